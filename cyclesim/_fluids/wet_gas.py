"""A gas whose water condenses: what is beyond x·p = p_sat(T) travels with it as liquid, at the same T and p.

Its properties are those of the gas with all its water as vapour, plus what condensing changes. Nothing dissolves
and nothing freezes.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property

import casadi
import numpy as np

from .._expressions import quick, symbol
from .._quantities.conditions import Condition, Expect
from ..maths import Value, exp, is_symbolic, log, log1p, maximum, minimum, where
from . import species as ideal
from .humidity import (
    TRIPLE_T,
    dew_point,
    liquid_enthalpy,
    liquid_entropy,
    liquid_volume,
    pressure_over_liquid,
    rough_dew_point,
)
from .ideal_gas import Composition, GasState, NonIdealState, Residual
from .implicit import held
from .real_gas import temperature_at
from .species import GAS_CONSTANT, STANDARD_P, WATER
from .state import Departure

HIGHEST_CONDENSING_P = 10e5
"""There a real gas holds some 3 % more vapour than x·p = p_sat allows."""
_LEAST_GAS = 1e-5
"""In moles to a mole of water. Pure steam would condense at one temperature, which would not tell its states apart."""
_SPAN = 1.0
"""In kelvin."""
_STEPS = 4
_LIQUID_EXCESS_CP = 42.0
"""Over the vapour's, in J/(mol K). It only steers a search."""


class _Condensation:
    """Of a kilogram that holds `water` moles of water and `others` moles of other gases."""

    def __init__(self, p: Value, T: Value, water: Value, others: Value, nasa: bool) -> None:
        self._steam = ideal.coefficients_of(WATER, nasa)
        self._p, self._T, self._water, self._others = p, T, water, others
        pressure = pressure_over_liquid(T)
        self._saturated = others * pressure / maximum(p - pressure, 0.1 * _LEAST_GAS * p)

    @cached_property
    def vapour(self) -> Value:
        return minimum(self._water, self._saturated)

    @cached_property
    def latent_heat(self) -> Value:
        """Of a mole."""
        return (ideal.enthalpy(self._T, self._steam) - liquid_enthalpy(self._p, self._T)) * WATER.molar_mass

    def enthalpy(self, vapour: Value) -> Value:
        """What h gains if only `vapour` moles of the water are not liquid."""
        return (vapour - self._water) * self.latent_heat

    def entropy(self, vapour: Value) -> Value:
        """What s gains likewise: the liquid's own, less that of mixing."""
        steam = ideal.standard_entropy(self._T, self._steam) * WATER.molar_mass
        steam -= GAS_CONSTANT * log(self._p / STANDARD_P)
        change = (self._water - vapour) * (liquid_entropy(self._p, self._T) * WATER.molar_mass - steam)
        return change + GAS_CONSTANT * (self._mixing(vapour) - self._mixing(self._water))

    def _mixing(self, vapour: Value) -> Value:
        whole = self._others + vapour
        return whole * log(whole) - vapour * log(maximum(vapour, 1e-30))

    def of_saturated_gas(self, given: str) -> Value:
        """The gain in h or s, continued smoothly past the dew point."""
        return (self.enthalpy if given == "h" else self.entropy)(self._saturated)


class WetGasState(NonIdealState):
    """`gamma` and the transport properties are those of its gas, since drops follow a quick change too slowly."""

    @cached_property
    def _moles(self) -> tuple[Value, Value]:
        """Of water, and of all else."""
        water = maximum(self.Y[WATER] / WATER.molar_mass, 0.0)
        return water, maximum(self.composition.moles - water, _LEAST_GAS * water)

    @cached_property
    def _condensation(self) -> _Condensation:
        return _Condensation(self.p, self.T, *self._moles, self.fluid.nasa)

    @cached_property
    def liquid(self) -> Value:
        return (self._moles[0] - self._condensation.vapour) * WATER.molar_mass if WATER in self.Y else 0.0

    @cached_property
    def liquid_h(self) -> Value:
        return liquid_enthalpy(self.p, self.T)

    @cached_property
    def gas(self) -> GasState:
        """Its gaseous phase."""
        mixture = replace(self.fluid, condensing=False)
        if WATER not in self.Y:
            return mixture.at(self.p, self.T, list(self.Y.values()))
        Y = [(y - self.liquid if one == WATER else y) / (1 - self.liquid) for one, y in self.Y.items()]
        return replace(mixture, fractions=None).at(self.p, self.T, Y)

    @cached_property
    def residual(self) -> Residual:
        return Residual(*((1 - self.liquid) * part for part in self.gas.residual)) if self.fluid.real else Residual()

    @cached_property
    def h(self) -> Value:
        condensing = self._condensation.enthalpy(self._condensation.vapour) if WATER in self.Y else 0.0
        return ideal.enthalpy(self.T, self.composition.coefficients) + condensing + self.residual.h

    @cached_property
    def s(self) -> Value:
        condensing = self._condensation.entropy(self._condensation.vapour) if WATER in self.Y else 0.0
        return GasState(self.composition, self.p, self.T).s + condensing + self.residual.s

    @cached_property
    def rho(self) -> Value:
        return 1 / ((1 - self.liquid) / self.gas.rho + self.liquid * liquid_volume(self.T))

    @cached_property
    def cp(self) -> Value:
        """With the latent heat. As a mean over a short span, it has no jump at the dew point."""
        return (self.at(T=self.T + _SPAN / 2).h - self.at(T=self.T - _SPAN / 2).h) / _SPAN

    @property
    def frozen_cp(self) -> Value:
        return self.gas.cp

    @cached_property
    def gamma(self) -> Value:
        return self.gas.gamma

    @cached_property
    def viscosity(self) -> Value:
        return self.gas.viscosity

    @cached_property
    def conductivity(self) -> Value:
        return self.gas.conductivity

    @property
    def relative_humidity(self) -> Value:
        return self.gas.relative_humidity

    @cached_property
    def neglected(self) -> Departure | None:
        of_gas = self.gas.neglected
        return None if of_gas is None else Departure(of_gas.volume, (1 - self.liquid) * of_gas.h)

    def _temperature(self, given: str, p: Value, value: Value) -> Value:
        if self.fluid.real:
            return temperature_at(self, given, p, value)
        dry_T = GasState(self.composition, self.p, self.T).at(p=p, **{given: value}).T
        if WATER not in self.Y:
            return dry_T
        if given == "s":
            value = value + self.R * log(p / STANDARD_P) - self.composition.mixing_entropy
        return _wet_temperature(given, self.fluid.nasa)(dry_T, value, p, *self._moles, self.composition)

    def conditions(self) -> Iterator[Condition]:
        yield from self.gas.range_conditions()
        if WATER in self.Y:
            is_wet = self.liquid > 1e-9
            yield Expect(
                where(is_wet, HIGHEST_CONDENSING_P - self.p, 0.0),
                "water condenses at {:.4g} bar; above 10 bar a real gas keeps several per cent more of it as vapour",
                self.p / 1e5,
            )
            yield Expect(
                where(is_wet, self.T - TRIPLE_T + 0.01, 0.0),
                "at {:.1f temperature} its condensate would freeze, but is kept as a supercooled liquid",
                self.T,
            )


def _nearer_vapour(
    vapour: Value, given: str, nasa: bool, value: Value, p: Value, water: Value, others: Value, coefficients: Value
) -> Value:
    """One step towards the moles of vapour that a saturated gas holds when its h, or its standard s, has the `value`.

    In T the problem has a pole where water boils. In the vapour n it is nearly a·n + b·ln n = c, for the latent and
    the sensible heat, and the step is exact where either of the two is all that counts.
    """
    T = rough_dew_point(p * vapour / (vapour + others))
    condensation = _Condensation(p, T, water, others, nasa)
    if given == "h":
        shortfall = value - ideal.enthalpy(T, coefficients) - condensation.enthalpy(vapour)
    else:
        shortfall = T * (value - ideal.standard_entropy(T, coefficients) - condensation.entropy(vapour))
    latent_heat = condensation.latent_heat
    cp = ideal.heat_capacity(T, coefficients) + (water - vapour) * _LIQUID_EXCESS_CP
    latent, sensible = latent_heat * vapour, cp * GAS_CONSTANT * T * T / latent_heat * others / (vapour + others)
    share, step = latent / (latent + sensible), shortfall / (latent + sensible)
    return vapour * exp(maximum(log1p(maximum(share * step, -0.98)) / share, -6.0))


@cache
def _wet_temperature(given: str, nasa: bool) -> Callable[[Value, Value, Value, Value, Value, Composition], Value]:
    """The temperature at which h, or the standard entropy, has a value."""
    names = ("T", "dry_T", "value", "p", "water", "others")
    T, dry_T, value, p, water, others = (symbol(name) for name in names)
    coefficients = symbol("c", len(WATER.coefficients))
    as_vapour = (ideal.enthalpy if given == "h" else ideal.standard_entropy)(T, coefficients)
    excess = as_vapour + _Condensation(p, T, water, others, nasa).of_saturated_gas(given) - value
    arguments = [value, p, water, others, coefficients]
    residual = casadi.Function("residual", [T, *arguments], [excess, casadi.gradient(excess, T)])

    vapour = water
    for _ in range(_STEPS):
        vapour = minimum(_nearer_vapour(vapour, given, nasa, *arguments), water)
    root = held(dew_point(p * vapour / (vapour + others)))
    left, derivative = map(quick, residual(root, *arguments))
    is_wet = pressure_over_liquid(dry_T) * (water + others) < p * water
    answer = where(is_wet, maximum(root - left / held(derivative), dry_T), dry_T)
    compiled = casadi.Function("wet_temperature", [dry_T, *arguments], [answer])

    def temperature(
        dry_T: Value, value: Value, p: Value, water: Value, others: Value, composition: Composition
    ) -> Value:
        scalars = [dry_T, value, p, water, others]
        if is_symbolic(*scalars):
            return quick(compiled(*scalars, composition.coefficients))
        arrays = np.broadcast_arrays(*scalars)
        found = compiled(*(np.atleast_2d(array) for array in arrays), composition.coefficients)
        return np.array(found).reshape(arrays[0].shape)[()]

    return temperature
