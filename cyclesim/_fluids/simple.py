"""Fluids with constant properties: the perfect gas, the model liquid and a fuel known by analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Self

from .._errors import InputError
from ..maths import Value, exp, log
from .species import ATOMIC_MASS, SPECIES, STANDARD_P, STANDARD_T, Species
from .state import Fluid, Linearise, State

_AIR_PRANDTL, _WATER_CONDUCTIVITY = 0.71, 0.6
_AIR_R, _WATER_CP, _ALIKE = 287.0, 4190.0, 0.05
"""A fluid within this share of them is taken to be air, or water."""


@dataclass(frozen=True)
class PerfectGas(Fluid):
    """h = c_pT. Without a conductivity it has the Prandtl number of air."""

    R: float
    cp: float
    viscosity: float | None = None
    conductivity: float | None = None

    has_constant_cp = is_perfect_gas = True

    @property
    def name(self) -> str:
        return "perfect gas"

    @property
    def has_transport(self) -> bool:
        return self.viscosity is not None

    @property
    def conductivity_doubt(self) -> str:
        is_known = self.conductivity or abs(self.R / _AIR_R - 1) < _ALIKE
        return "" if is_known else "its gas is not air, but is given air's Prandtl number; add its conductivity"

    def state(self, p: Value, unknown: Value, fractions: Sequence[Value], linearise: Linearise) -> State:
        return _PerfectGasState(self, p, unknown)


@dataclass(frozen=True)
class Liquid(Fluid):
    """An incompressible liquid, which may expand with heat. Without a conductivity it has that of water.

        v = (1 + β (T − T₀))/ρ        h = c_p T + p (1 − β T₀)/ρ        s = c_p ln T − β p/ρ

    β is its `expansion`, and T₀ the `T_reference` at which its density is `rho`. The terms in p follow from v(T).
    """

    rho: float
    cp: float
    viscosity: float | None = None
    conductivity: float | None = None
    expansion: float = 0.0
    T_reference: float = 293.15

    has_constant_cp = True
    is_compressible = False
    is_liquid = True

    @property
    def name(self) -> str:
        return "liquid"

    @property
    def has_transport(self) -> bool:
        return self.viscosity is not None

    @property
    def conductivity_doubt(self) -> str:
        is_known = self.conductivity or abs(self.cp / _WATER_CP - 1) < _ALIKE
        return "" if is_known else "its liquid is not water, but is given water's conductivity; add its own"

    @property
    def enthalpy_offset(self) -> float:
        return 0.0

    def state(self, p: Value, unknown: Value, fractions: Sequence[Value], linearise: Linearise) -> State:
        return _LiquidState(self, p, unknown)


@dataclass(frozen=True)
class Fuel(Liquid):
    """A liquid of the given elements by mass, which joins a gas as one heavy species.

    With no elements it can burn only in a perfect gas.
    """

    elements: tuple[tuple[str, float], ...] = ()
    heating_value: float = 0.0

    @property
    def name(self) -> str:
        return "fuel"

    @cached_property
    def vapour(self) -> Species:
        molar_mass = 0.17  # as of kerosene; it matters only for fuel that is mixed but not yet burnt
        atoms = tuple((element, molar_mass * share / ATOMIC_MASS[element]) for element, share in self.elements)
        like = replace(SPECIES["C4H10"], name="fuel", molar_mass=molar_mass, atoms=atoms, enthalpy_fit=(self.cp,))
        return replace(like, standard_h=like.standard_h - like.heating_value + self.heating_value, standard_s=0.0)

    @property
    def composition(self) -> Mapping[Species, float] | None:
        return {self.vapour: 1.0} if self.elements else None

    @property
    def enthalpy_offset(self) -> float:
        return self.vapour.standard_h - self.cp * STANDARD_T - STANDARD_P / self.rho


class _ConstantState(State):
    fluid: PerfectGas | Liquid

    def __init__(self, fluid: PerfectGas | Liquid, p: Value, T: Value) -> None:
        self.fluid, self.p, self.T, self.cp = fluid, p, T, fluid.cp

    @cached_property
    def viscosity(self) -> Value:
        if self.fluid.viscosity is None:
            raise InputError(f"the {self.fluid.name} needs a viscosity here: add one to its table")
        return self.fluid.viscosity


class _PerfectGasState(_ConstantState):
    fluid: PerfectGas

    def __init__(self, fluid: PerfectGas, p: Value, T: Value) -> None:
        super().__init__(fluid, p, T)
        self.h = fluid.cp * T
        self.rho = p / (fluid.R * T)
        self.gamma = fluid.cp / (fluid.cp - fluid.R)

    @cached_property
    def s(self) -> Value:
        return self.cp * log(self.T / STANDARD_T) - self.fluid.R * log(self.p / STANDARD_P)

    @cached_property
    def conductivity(self) -> Value:
        return self.fluid.conductivity or self.cp * self.viscosity / _AIR_PRANDTL

    def at(self, *, p: Value = None, T: Value = None, h: Value = None, s: Value = None) -> Self:
        p = self.p if p is None else p
        if h is not None:
            T = h / self.cp
        elif s is not None:
            T = STANDARD_T * exp((s + self.fluid.R * log(p / STANDARD_P)) / self.cp)
        return type(self)(self.fluid, p, self.T if T is None else T)


class _LiquidState(_ConstantState):
    fluid: Liquid

    def __init__(self, fluid: Liquid, p: Value, T: Value) -> None:
        super().__init__(fluid, p, T)
        self.h = fluid.cp * T + self._h_of_pressure(p)
        self.rho = fluid.rho / (1 + fluid.expansion * (T - fluid.T_reference)) if fluid.expansion else fluid.rho
        self.gamma = inf
        self.conductivity = fluid.conductivity or _WATER_CONDUCTIVITY

    def _h_of_pressure(self, p: Value) -> Value:
        fluid = self.fluid
        return p * (1 - fluid.expansion * fluid.T_reference) / fluid.rho + fluid.enthalpy_offset

    def _s_of_pressure(self, p: Value) -> Value:
        return -self.fluid.expansion / self.fluid.rho * (p - STANDARD_P)

    @cached_property
    def s(self) -> Value:
        return self.cp * log(self.T / STANDARD_T) + self._s_of_pressure(self.p)

    @property
    def liquidness(self) -> Value:
        return 1.0

    def at(self, *, p: Value = None, T: Value = None, h: Value = None, s: Value = None) -> Self:
        p = self.p if p is None else p
        if h is not None:
            T = (h - self._h_of_pressure(p)) / self.cp
        elif s is not None:
            T = STANDARD_T * exp((s - self._s_of_pressure(p)) / self.cp)
        return type(self)(self.fluid, p, self.T if T is None else T)
