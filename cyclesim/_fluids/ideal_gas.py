"""The state of an ideal mixture of gases."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import nan
from typing import NamedTuple, Self

import casadi
import numpy as np

from .._expressions import column, elements, inlined, quick
from .._quantities.conditions import Condition, Expect, Require
from ..maths import Value, absolute, exp, is_symbolic, log, maximum, polynomial, where
from . import equilibrium
from . import species as ideal
from .humidity import CRITICAL_T, dew_point, saturation_pressure
from .implicit import held
from .species import GAS_CONSTANT, KNEE, STANDARD_P, WATER, Fractions, Species
from .state import Departure, Fluid, State

FITTED_RANGE = (150.0, 3500.0)
GREATEST_DEPARTURE = 0.35
"""Of the enthalpy from the ideal gas's, over RT. The density is then about a tenth out, wherever the gas goes next."""


@dataclass(frozen=True)
class Mixture(Fluid):
    """What a state needs of its mixture. `GasMixture` adds the choice of a model for the states."""

    species: tuple[Species, ...]
    fractions: tuple[float, ...] | None = None
    condensing: bool = False
    real: bool = False
    nasa: bool = False
    """Whether it has NASA's heat capacities. CoolProp's, carried on to 3000 K, put a flame in oxygen 7 K out."""

    @abstractmethod
    def at(self, p: Value, T: Value, fractions: Sequence[Value] = ()) -> "GasState": ...


class Composition:
    """What follows from a composition alone, shared by all the states that have it."""

    def __init__(self, mixture: Mixture, fractions: Sequence[Value]) -> None:
        self.mixture = mixture
        self.Y = Fractions(zip(mixture.species, fractions, strict=True))
        self.symbolic = is_symbolic(*fractions)
        self._fractions = column(fractions) if self.symbolic else np.array(fractions)

    def by_mass(self, values: Sequence[Value]) -> Value:
        """Σ Y × the value of each species."""
        table = np.array(values, float).T
        if self.symbolic:
            return quick(casadi.mtimes(_matrix(table.tobytes(), len(values)), self._fractions))
        return table @ self._fractions

    @cached_property
    def coefficients(self) -> Value:
        return self.by_mass([ideal.coefficients_of(one, self.mixture.nasa) for one in self.Y])

    @cached_property
    def moles(self) -> Value:
        return self.by_mass([1 / one.molar_mass for one in self.Y])

    @cached_property
    def critical(self) -> Value:
        """The temperature, pressure and acentric factor, by Kay's rule."""
        return self.by_mass([np.array(one.critical) / one.molar_mass for one in self.Y]) / self.moles

    @cached_property
    def mixing_entropy(self) -> Value:
        moles = (y / one.molar_mass for one, y in self.Y.items())
        return -GAS_CONSTANT * sum(n * log(maximum(n / self.moles, 1e-30)) for n in moles)

    def transport(self, T: Value, fits: Sequence[Sequence[float]], power: float = 0.5) -> Value:
        """A mean, weighted by mole fraction × a power of the molar mass. The root is Herning and Zipperer's."""
        weights = [y * one.molar_mass ** (power - 1) for one, y in self.Y.items()]
        log_T = log(T / KNEE)
        return sum(w * exp(polynomial(fit, log_T)) for w, fit in zip(weights, fits, strict=True)) / sum(weights)


@lru_cache(maxsize=256)
def _matrix(numbers: bytes, columns: int) -> Value:
    return casadi.SX(casadi.DM(np.frombuffer(numbers).reshape(-1, columns)))


class Residual(NamedTuple):
    """Per kilogram, beyond the ideal gas at the same p and T."""

    h: Value = 0.0
    s: Value = 0.0
    v: Value = 0.0


class GasState(State):
    """An ideal gas, all of whose water is vapour."""

    fluid: Mixture

    def __init__(self, composition: Composition, p: Value, T: Value) -> None:
        self.composition, self.fluid, self.p, self.T = composition, composition.mixture, p, T

    @property
    def Y(self) -> Fractions:
        return self.composition.Y

    @cached_property
    def residual(self) -> Residual:
        return Residual()

    @cached_property
    def R(self) -> Value:
        return GAS_CONSTANT * self.composition.moles

    @cached_property
    def h(self) -> Value:
        return ideal.enthalpy(self.T, self.composition.coefficients)

    @cached_property
    def cp(self) -> Value:
        return ideal.heat_capacity(self.T, self.composition.coefficients)

    @cached_property
    def s(self) -> Value:
        standard = ideal.standard_entropy(self.T, self.composition.coefficients)
        return standard - self.R * log(self.p / STANDARD_P) + self.composition.mixing_entropy

    @cached_property
    def rho(self) -> Value:
        return self.p / (self.R * self.T)

    @cached_property
    def gamma(self) -> Value:
        return self.cp / (self.cp - self.R)

    @cached_property
    def viscosity(self) -> Value:
        return self.composition.transport(self.T, [one.viscosity_fit for one in self.Y])

    @cached_property
    def conductivity(self) -> Value:
        # Beside hydrogen or helium the square root gives a fifth too little, and the cube root is within 4 %.
        power = 1 / 3 if any(one.name in ("H2", "He") for one in self.Y) else 1 / 2
        return self.composition.transport(self.T, [one.conductivity_fit for one in self.Y], power)

    @property
    def relative_humidity(self) -> Value:
        return where(self.T < CRITICAL_T, self._water_pressure / saturation_pressure(self.T), nan)

    @property
    def dew_point(self) -> Value:
        if WATER not in self.Y:
            return nan
        return where(self._water_pressure > 1e-3, dew_point(self._water_pressure), nan)

    @cached_property
    def _water_pressure(self) -> Value:
        return self.p * self.Y[WATER] / (WATER.molar_mass * self.composition.moles)

    def with_composition(self, Y: Mapping[Species, Value]) -> "GasState":
        mixture = replace(self.fluid, species=ideal.in_order(list(Y)), fractions=None)
        return mixture.at(self.p, self.T, [Y[one] for one in mixture.species])

    def equilibrated(self, flows: Mapping[Species, Value], inert: Collection[Species] = ()) -> Fractions:
        return equilibrium.at_temperature(flows, self.p, self.T, frozenset(inert), near=self.Y)

    def isentropic_equilibrium(self, p: Value, near: State | None = None) -> "GasState":
        as_ideal = GasState(self.composition, self.p, self.T)
        near = near or self
        Y, T = equilibrium.at_entropy(self.Y, p, as_ideal.s, self.fluid.nasa, near=near.Y, near_T=near.T)
        return self.at(p=p, T=T).with_composition(Y)

    def at(self, *, p: Value = None, T: Value = None, h: Value = None, s: Value = None) -> Self:
        p = self.p if p is None else p
        if h is not None:
            return self._with_enthalpy(p, h, self.T, steps=4)
        if s is not None:
            return self._with_entropy(p, s + self.R * log(p / STANDARD_P) - self.composition.mixing_entropy)
        return type(self)(self.composition, p, self.T if T is None else T)

    def isentropic(self, p: Value) -> Self:
        standard = ideal.standard_entropy(self.T, self.composition.coefficients)
        return self._with_entropy(p, standard + self.R * log(p / self.p))

    def between(self, other: Self, share: Value) -> Self:
        """Hermite's cubic through the two ends is so near that one Newton step is enough."""
        rise, gain = other.T - self.T, other.h - self.h
        bulge = (1 - share) * (gain / self.cp - rise) - share * (gain / other.cp - rise)
        T = self.T + share * (rise + (1 - share) * bulge)
        return self._with_enthalpy(self.p + share * (other.p - self.p), self.h + share * gain, T, steps=1)

    def _with_enthalpy(self, p: Value, h: Value, T: Value, steps: int) -> Self:
        state = type(self)(self.composition, p, self._root(ideal.closer_to_enthalpy, h, T, steps))
        state.h = h
        return state

    def _with_entropy(self, p: Value, standard_entropy: Value) -> Self:
        return type(self)(self.composition, p, self._root(ideal.closer_to_entropy, standard_entropy, self.T, steps=4))

    def _root(self, step: Callable[..., Value], goal: Value, T: Value, steps: int) -> Value:
        """Of several steps only the last is differentiated, since by then the way there no longer matters."""
        for _ in range(steps - 1):
            T = step(T, goal, self.composition.coefficients)
        return step(held(T) if steps > 1 else T, goal, self.composition.coefficients)

    @cached_property
    def neglected(self) -> Departure | None:
        arguments = self.T, self.p, self.R, self.composition.critical
        if is_symbolic(*arguments):
            return Departure(*elements(_traced_departure(*arguments)))
        return _departure(*arguments)

    def conditions(self) -> Iterator[Condition]:
        yield from self.range_conditions()
        if WATER in self.Y:
            saturation = self.relative_humidity
            yield Expect(
                1.0001 - saturation,
                "at {:.1f temperature} the gas is below its dew point (relative humidity {:.0%}); its water is kept "
                "as vapour unless you set condensing = true on its Source",
                self.T,
                saturation,
            )

    def range_conditions(self) -> Iterator[Condition]:
        """Those that do not concern its water."""
        coldest, hottest = FITTED_RANGE
        yield Require(self.T - 40, "the gas would be at {:.1f temperature}, far too cold to be a gas", self.T)
        yield Expect(
            (self.T - coldest) * (hottest - self.T),
            "{:.0f temperature} is outside the range of the gas properties, {:.0f temperature} to {:.0f temperature}",
            self.T,
            coldest,
            hottest,
        )
        if self.neglected is not None:
            yield Expect(
                GREATEST_DEPARTURE - absolute(self.neglected.h) / (self.R * self.T),
                "at {:.4g} bar and {:.0f temperature} the mixture is far from the ideal gas that it is taken for; "
                "set real = true on its Source",
                self.p / 1e5,
                self.T,
            )


class NonIdealState(GasState):
    """A gas whose h and s are not the ideal gas's, so that finding its temperature from them takes a search."""

    def at(self, *, p: Value = None, T: Value = None, h: Value = None, s: Value = None) -> Self:
        p = self.p if p is None else p
        if h is None and s is None:
            return type(self)(self.composition, p, self.T if T is None else T)
        given, value = ("s", s) if h is None else ("h", h)
        state = type(self)(self.composition, p, self._temperature(given, p, value))
        setattr(state, given, value)
        return state

    @abstractmethod
    def _temperature(self, given: str, p: Value, value: Value) -> Value:
        """That at which the pressure is `p`, and h or s has the `value`."""

    def isentropic(self, p: Value) -> Self:
        return self.at(p=p, s=self.s)

    def isentropic_equilibrium(self, p: Value, near: State | None = None) -> GasState:
        # At a given p and s the enthalpy is least in equilibrium, so an error in the composition hardly shows in it.
        # That allows for a real or wet gas to have the composition that the ideal one would reach.
        return super().isentropic_equilibrium(p, near).at(s=self.s)

    def between(self, other: Self, share: Value) -> Self:
        return self.at(p=self.p + share * (other.p - self.p), h=self.h + share * (other.h - self.h))


def _departure(T: Value, p: Value, R: Value, critical: Sequence[Value]) -> Departure:
    """From Abbott's form of Pitzer's second virial coefficient (Smith, Van Ness and Abbott)."""
    critical_T, critical_p, acentric = critical
    reduced_T, reduced_p = T / critical_T, p / critical_p
    simple, correction = reduced_T**-1.6, reduced_T**-4.2
    volume = 0.083 - 0.422 * simple + acentric * (0.139 - 0.172 * correction)
    enthalpy = 0.083 - 1.097 * simple + acentric * (0.139 - 0.894 * correction)
    return Departure(reduced_p / reduced_T * volume, R * critical_T * reduced_p * enthalpy)


_traced_departure = inlined(lambda *arguments: column(_departure(*arguments)))
