"""Ideal-gas mixtures, which can mix and burn."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Self

import casadi
import numpy as np

from .._expressions import column, inlined, quick
from .._quantities.conditions import Condition, Expect, Require
from ..maths import Value, absolute, exp, is_symbolic, log, maximum, polynomial, where
from . import species as ideal
from .humidity import CRITICAL_T, saturation_pressure
from .species import GAS_CONSTANT, KNEE, SPECIES, STANDARD_P, WATER, Fractions, Species
from .state import Fluid, Linearise, State

FITTED_RANGE = (150.0, 2600.0)
GREATEST_DEPARTURE = 0.35
"""Of the enthalpy from the ideal gas's, over RT; the density is then about a tenth out."""


@dataclass(frozen=True)
class GasMixture(Fluid):
    """A mixture of the given mass fractions or, without them, of fractions that the solver finds."""

    species: tuple[Species, ...]
    fractions: tuple[float, ...] | None = None

    @classmethod
    def of(cls, fractions: Mapping[Species, float]) -> Self:
        species = ideal.in_order([one for one, fraction in fractions.items() if fraction > 0])
        total = sum(fractions.values())
        return cls(species, tuple(fractions[one] / total for one in species))

    @property
    def name(self) -> str:
        if self == AIR:
            return "air"
        return self.species[0].name if len(self.species) == 1 else "gas mixture"

    @property
    def composition(self) -> Mapping[Species, float] | None:
        return None if self.fractions is None else dict(zip(self.species, self.fractions, strict=True))

    @property
    def varying(self) -> tuple[Species, ...]:
        return self.species if self.fractions is None else ()

    def usual_fractions(self) -> list[float]:
        shares = [dict(zip(AIR.species, AIR.fractions or (), strict=True)).get(one, 0.0) + 0.01 for one in self.varying]
        return [share / sum(shares) for share in shares]

    def span(self) -> tuple[float, float, float]:
        return 20.0, 300.0, 6000.0

    def state(self, p: Value, unknown: Value, fractions: Sequence[Value], linearise: Linearise) -> "GasState":
        return GasState(_Blend(self, self.fractions or fractions), p, unknown)


AIR = GasMixture.of({SPECIES["N2"]: 0.7553, SPECIES["O2"]: 0.2314, SPECIES["Ar"]: 0.0129, SPECIES["CO2"]: 0.0004})


class _Blend:
    """What follows from a composition alone, shared by all the states that have it."""

    def __init__(self, mixture: GasMixture, fractions: Sequence[Value]) -> None:
        self.mixture = mixture
        self.Y = Fractions(zip(mixture.species, fractions, strict=True))
        self.symbolic = is_symbolic(*fractions)
        self._fractions = column(fractions) if self.symbolic else np.array(fractions)

    def by_mass(self, values: Sequence[Value]) -> Value:
        """Σ Y × the value of each species."""
        table = np.array(values).T
        if self.symbolic:
            return quick(casadi.mtimes(casadi.DM(np.atleast_2d(table)), self._fractions))
        return table @ self._fractions

    def by_mole(self, values: Sequence[float]) -> Value:
        return self.by_mass([v / one.molar_mass for v, one in zip(values, self.Y, strict=True)]) / self.moles

    @cached_property
    def coefficients(self) -> Value:
        return self.by_mass([one.coefficients for one in self.Y])

    @cached_property
    def moles(self) -> Value:
        return self.by_mass([1 / one.molar_mass for one in self.Y])

    @cached_property
    def mixing_entropy(self) -> Value:
        moles = (y / one.molar_mass for one, y in self.Y.items())
        return -GAS_CONSTANT * sum(n * log(maximum(n / self.moles, 1e-30)) for n in moles)

    def transport(self, T: Value, fits: Sequence[Sequence[float]]) -> Value:
        """Herning and Zipperer's mean, weighted by mole fraction × √(molar mass)."""
        weights = [y / one.molar_mass**0.5 for one, y in self.Y.items()]
        log_T = log(T / KNEE)
        return sum(w * exp(polynomial(fit, log_T)) for w, fit in zip(weights, fits, strict=True)) / sum(weights)


class GasState(State):
    def __init__(self, blend: _Blend, p: Value, T: Value) -> None:
        self._blend, self.fluid, self.p, self.T = blend, blend.mixture, p, T

    @property
    def Y(self) -> Fractions:
        return self._blend.Y

    @cached_property
    def R(self) -> Value:
        return GAS_CONSTANT * self._blend.moles

    @cached_property
    def h(self) -> Value:
        return ideal.enthalpy(self.T, self._blend.coefficients)

    @cached_property
    def cp(self) -> Value:
        return ideal.heat_capacity(self.T, self._blend.coefficients)

    @cached_property
    def s(self) -> Value:
        standard = ideal.standard_entropy(self.T, self._blend.coefficients)
        return standard - self.R * log(self.p / STANDARD_P) + self._blend.mixing_entropy

    @cached_property
    def rho(self) -> Value:
        return self.p / (self.R * self.T)

    @cached_property
    def gamma(self) -> Value:
        return self.cp / (self.cp - self.R)

    @cached_property
    def viscosity(self) -> Value:
        return self._blend.transport(self.T, [one.viscosity_fit for one in self.Y])

    @cached_property
    def conductivity(self) -> Value:
        return self._blend.transport(self.T, [one.conductivity_fit for one in self.Y])

    @property
    def relative_humidity(self) -> Value:
        mole_fraction = self.Y.get(WATER, 0.0) / (WATER.molar_mass * self._blend.moles)
        return where(self.T < CRITICAL_T, mole_fraction * self.p / saturation_pressure(self.T), nan)

    def at(self, *, p: Value = None, T: Value = None, h: Value = None, s: Value = None) -> Self:
        p = self.p if p is None else p
        if h is not None:
            return self._with_enthalpy(p, h, self.T, steps=4)
        if s is not None:
            return self._with_entropy(p, s + self.R * log(p / STANDARD_P) - self._blend.mixing_entropy)
        return type(self)(self._blend, p, self.T if T is None else T)

    def isentropic(self, p: Value) -> Self:
        standard = ideal.standard_entropy(self.T, self._blend.coefficients)
        return self._with_entropy(p, standard + self.R * log(p / self.p))

    def between(self, other: Self, share: Value) -> Self:
        """Hermite's cubic through the two ends is so near that one Newton step is enough."""
        rise, gain = other.T - self.T, other.h - self.h
        bulge = (1 - share) * (gain / self.cp - rise) - share * (gain / other.cp - rise)
        T = self.T + share * (rise + (1 - share) * bulge)
        return self._with_enthalpy(self.p + share * (other.p - self.p), self.h + share * gain, T, steps=1)

    def _with_enthalpy(self, p: Value, h: Value, T: Value, steps: int) -> Self:
        for _ in range(steps):
            T = ideal.closer_to_enthalpy(T, h, self._blend.coefficients)
        state = type(self)(self._blend, p, T)
        state.h = h
        return state

    def _with_entropy(self, p: Value, standard_entropy: Value) -> Self:
        T = self.T
        for _ in range(4):
            T = ideal.closer_to_entropy(T, standard_entropy, self._blend.coefficients)
        return type(self)(self._blend, p, T)

    def conditions(self) -> Iterator[Condition]:
        coldest, hottest = FITTED_RANGE
        yield Require(self.T - 40, "the gas would be at {:.1f} K, far too cold to be a gas", self.T)
        yield Expect(
            (self.T - coldest) * (hottest - self.T),
            f"{{:.0f}} K is outside the range of the gas properties, {coldest:.0f} to {hottest:.0f} K",
            self.T,
        )
        T_c, p_c, acentric = (self._blend.by_mole([one.critical[i] for one in self.Y]) for i in range(3))
        yield Expect(
            GREATEST_DEPARTURE - _enthalpy_departure(self.T / T_c, self.p / p_c, acentric),
            "at {:.4g} bar and {:.0f} K the mixture is far from the ideal gas that it is taken for",
            self.p / 1e5,
            self.T,
        )
        if WATER in self.Y:
            saturation = self.relative_humidity
            yield Expect(
                1.0001 - saturation,
                "at {:.1f} K the gas is below its dew point (relative humidity {:.0%}); its water is kept as vapour",
                self.T,
                saturation,
            )


@inlined
def _enthalpy_departure(reduced_T: Value, reduced_p: Value, acentric: Value) -> Value:
    """|h − h_ideal|/RT from Abbott's form of Pitzer's second virial coefficient."""
    simple = 0.083 - 1.097 / reduced_T**1.6
    correction = 0.139 - 0.894 / reduced_T**4.2
    return absolute(reduced_p / reduced_T * (simple + acentric * correction))
