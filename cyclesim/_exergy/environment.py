"""The surroundings that exergy is measured against: humid air, in which every element has a potential."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import log
from typing import Any, Self

from .._errors import InputError
from .._fluids import species as ideal
from .._fluids.humidity import saturation_pressure
from .._fluids.real.fluid import numerically
from .._fluids.species import GAS_CONSTANT, SPECIES, STANDARD_P, WATER, Species
from .._fluids.state import Fluid
from .._quantities import dimensions as dim
from .._quantities.units import to_si

_DRY_AIR = {"N2": 75.78e3, "O2": 20.39e3, "Ar": 906.0, "CO2": 33.5, "He": 0.485}
"""The partial pressures of Szargut's reference atmosphere; only their proportions are used."""
_ORDER = (("O", "O2"), ("N", "N2"), ("Ar", "Ar"), ("He", "He"), ("C", "CO2"), ("H", "H2O"))
"""Each element and the gas that holds it in the air; oxygen comes before its compounds."""
_SULPHUR_DIOXIDE = 313.4e3
"""Its chemical exergy in J/mol, after Szargut. The air holds no sulphur; his reference for it is in sea water."""
_COLDEST, _HOTTEST = 180.0, 370.0


@dataclass(frozen=True)
class Environment:
    T: float
    p: float
    relative_humidity: float

    @classmethod
    def of(cls, T: Any, p: Any, relative_humidity: Any) -> Self:
        """From values as the user writes them."""
        made = cls(
            to_si(T, dim.TEMPERATURE, "exergy: T"),
            to_si(p, dim.PRESSURE, "exergy: p"),
            to_si(relative_humidity, dim.FRACTION, "exergy: relative_humidity"),
        )
        if not _COLDEST <= made.T <= _HOTTEST:
            raise InputError(
                f"exergy: T is {made.T:g} K, but the surroundings must be between {_COLDEST:g} and {_HOTTEST:g} K. "
                "A bare number is in kelvin; write '15 degC' for Celsius."
            )
        if not 0 < made.relative_humidity <= 1:
            raise InputError(
                f"exergy: relative_humidity is {made.relative_humidity:g}, but must be above 0 and at most 1."
            )
        if not made._vapour_pressure < made.p:
            raise InputError(
                f"exergy: p is {made.p:g} Pa, but must exceed that of the air's water vapour, "
                f"{made._vapour_pressure:.0f} Pa. A bare number is in pascals; write '1 bar' for bar."
            )
        return made

    @property
    def _vapour_pressure(self) -> float:
        return self.relative_humidity * float(saturation_pressure(self.T))

    def gibbs(self, species: Species, p: float) -> float:
        """h − T₀s of a pure ideal gas at T₀ and `p`."""
        s = ideal.standard_entropy(self.T, species.coefficients)
        s -= GAS_CONSTANT / species.molar_mass * log(p / STANDARD_P)
        return float(ideal.enthalpy(self.T, species.coefficients) - self.T * s)

    @cached_property
    def _of_elements(self) -> Mapping[str, float]:
        """The chemical potential of a mole of each element."""
        dry = (self.p - self._vapour_pressure) / sum(_DRY_AIR.values())
        pressures = {name: dry * share for name, share in _DRY_AIR.items()} | {WATER.name: self._vapour_pressure}
        potentials: dict[str, float] = {}
        for element, name in _ORDER:
            gas = SPECIES[name]
            atoms = dict(gas.atoms)
            others = sum(count * potentials[other] for other, count in atoms.items() if other != element)
            potentials[element] = (self.gibbs(gas, pressures[name]) * gas.molar_mass - others) / atoms[element]
        dioxide = SPECIES["SO2"]
        potentials["S"] = self.gibbs(dioxide, self.p) * dioxide.molar_mass - _SULPHUR_DIOXIDE - 2 * potentials["O"]
        return potentials

    def potential(self, species: Species) -> float:
        """h − T₀s of a kilogram of the species once its atoms have become part of the air."""
        return sum(count * self._of_elements[element] for element, count in species.atoms) / species.molar_mass

    def at_rest(self, fluid: Fluid, fractions: Any = ()) -> Any:
        """h − T₀s of a fluid at T₀ and p₀. One that would freeze is carried there with its last heat capacity."""
        coldest, hottest = fluid.temperature_range
        T = min(max(self.T, coldest + 0.1), hottest - 0.1)
        state = fluid.state(self.p, fluid.span()[1], fractions, numerically).at(T=T)
        beyond = 0.0 if T == self.T else state.cp * (self.T - T - self.T * log(self.T / T))
        return state.h - self.T * state.s + beyond
