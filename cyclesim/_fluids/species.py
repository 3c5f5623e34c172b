"""The ideal-gas species that mixtures are made of, and how they burn.

Enthalpy includes that of formation, so Σ m·h is conserved through a flame. The zero of each
element is free to choose. Hydrogen's is placed so that H2O has the enthalpy and entropy of
CoolProp's water, which lets real water or steam join a gas with no conversion. Carbon's makes
the enthalpy of CO2 zero at 25 °C, like that of N2 and O2.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import polynomial as poly
from numpy.typing import NDArray

from .._errors import InputError, suggestion
from .._expressions import inlined
from ..maths import Value, clip, exp, log, polynomial

GAS_CONSTANT = 8.314462618
STANDARD_T = 298.15
STANDARD_P = 1e5
ATOMIC_MASS = {
    "C": 0.0120107,
    "H": 0.00100794,
    "O": 0.0159994,
    "N": 0.0140067,
    "S": 0.032065,
    "Ar": 0.039948,
    "He": 0.0040026,
}

_TABLE = json.loads(Path(__file__).with_name("species.json").read_text(encoding="utf-8"))
KNEE: float = _TABLE["knee"]
LIQUID_WATER: Mapping[str, Sequence[float]] = _TABLE["liquid_water"]
LATENT_HEAT = 2441.7e3
"""Of water at 25 °C, by which a higher heating value exceeds the lower."""
_TERMS = len(_TABLE["species"]["N2"]["enthalpy"])

# Where each part stands in a vector of coefficients. A mixture's vector is Σ Y × that of each species.
_H0, _S0, _CP_HOT = 0, 1, 2
_ENTHALPY = slice(3, 3 + _TERMS)
_CP = slice(_ENTHALPY.stop, _ENTHALPY.stop + _TERMS + 1)
_ENTROPY = slice(_CP.stop, None)
_BURNT = ("N2", "O2", "Ar", "He", "CO2", "H2O", "SO2")


@inlined
def enthalpy(T: Value, coefficients: Value) -> Value:
    """h = h₀ + T·P(y), with y = T/(T + KNEE), which keeps c_p bounded at any temperature."""
    return coefficients[_H0] + T * polynomial(coefficients[_ENTHALPY], T / (T + KNEE))


@inlined
def heat_capacity(T: Value, coefficients: Value) -> Value:
    return polynomial(coefficients[_CP], T / (T + KNEE))


@inlined
def standard_entropy(T: Value, coefficients: Value) -> Value:
    """∫ c_p dT/T, at the standard pressure."""
    y = T / (T + KNEE)
    logarithms = coefficients[_CP.start] * log(y) - coefficients[_CP_HOT] * log(1 - y)
    return coefficients[_S0] + logarithms + polynomial(coefficients[_ENTROPY], y)


@inlined
def closer_to_enthalpy(T: Value, h: Value, coefficients: Value) -> Value:
    """One Newton step from T towards the temperature at which the enthalpy is `h`."""
    return clip(T + (h - enthalpy(T, coefficients)) / heat_capacity(T, coefficients), 10.0, 2e4)


@inlined
def closer_to_entropy(T: Value, s: Value, coefficients: Value) -> Value:
    """One Newton step, in ln T, towards the temperature at which the standard entropy is `s`."""
    return T * exp(clip((s - standard_entropy(T, coefficients)) / heat_capacity(T, coefficients), -3.0, 3.0))


@dataclass(frozen=True)
class Species:
    """One ideal gas; every property is per kilogram."""

    name: str
    molar_mass: float
    atoms: tuple[tuple[str, float], ...]
    standard_h: float
    standard_s: float
    enthalpy_fit: tuple[float, ...] = field(repr=False)
    viscosity_fit: tuple[float, ...] = field(repr=False)
    conductivity_fit: tuple[float, ...] = field(repr=False)
    critical: tuple[float, ...] = field(repr=False)
    """Temperature, pressure and acentric factor."""

    def __hash__(self) -> int:
        return hash(self.name)

    @cached_property
    def coefficients(self) -> NDArray[np.float64]:
        a = np.zeros(_TERMS)
        a[: len(self.enthalpy_fit)] = self.enthalpy_fit
        k = np.arange(_TERMS)
        cp = np.append(a * (1 + k), 0.0) - np.append(0.0, a * k)
        # dT/T = dy/(y(1 − y)): the ends of c_p integrate to logarithms, the rest to a polynomial.
        cold, hot = cp[0], cp.sum()
        rest = np.cumsum(poly.polysub(cp, [cold, hot - cold]))[1:-1]
        integral = np.zeros(_TERMS)
        integral[1 : len(rest) + 1] = rest / np.arange(1, len(rest) + 1)
        vector = np.concatenate([[0.0, 0.0, hot], a, cp, integral])
        vector[_H0] = self.standard_h - enthalpy(STANDARD_T, vector)
        vector[_S0] = self.standard_s - standard_entropy(STANDARD_T, vector)
        return vector

    def enthalpy(self, T: Value) -> Value:
        """As an ideal gas, with that of formation."""
        return enthalpy(T, self.coefficients)

    @cached_property
    def combustion(self) -> dict["Species", float]:
        """Kilograms made (negative: used) by burning one kilogram completely; empty if that leaves it as it is."""
        if self.name in _BURNT:
            return {}
        moles = {element: count / self.molar_mass for element, count in self.atoms}
        carbon, hydrogen, oxygen, nitrogen, sulphur = (moles.get(element, 0.0) for element in "CHONS")
        oxygen_used = carbon + hydrogen / 4 + sulphur - oxygen / 2
        made = {"CO2": carbon, "H2O": hydrogen / 2, "N2": nitrogen / 2, "SO2": sulphur, "O2": -oxygen_used}
        return {SPECIES[name]: n * SPECIES[name].molar_mass for name, n in made.items() if n}

    @cached_property
    def oxygen_demand(self) -> float:
        """Kilograms of O2 that burning one kilogram takes; negative for NO and OH, which give some up."""
        return -self.combustion.get(OXYGEN, 0.0)

    @cached_property
    def heating_value(self) -> float:
        """The lower heating value at 25 °C."""
        products = sum(mass * product.standard_h for product, mass in self.combustion.items())
        return self.standard_h - products if self.combustion else 0.0

    @cached_property
    def higher_heating_value(self) -> float:
        """With the water that it forms condensed, at 25 °C."""
        return self.heating_value + LATENT_HEAT * self.combustion.get(WATER, 0.0)


def _tabulated(name: str) -> Species:
    entry, water = _TABLE["species"][name], _TABLE["species"]["H2O"]
    steam = water["coolprop_reference"]
    atoms: Mapping[str, int] = entry["atoms"]
    molar_mass = sum(ATOMIC_MASS[element] * count for element, count in atoms.items())
    as_water, as_carbon_dioxide = atoms.get("H", 0) / 2, atoms.get("C", 0)
    h = (
        entry["formation_enthalpy"]
        + as_water * (steam["h"] - water["formation_enthalpy"])
        - as_carbon_dioxide * _TABLE["species"]["CO2"]["formation_enthalpy"]
    )
    s = entry["standard_entropy"] + as_water * (steam["s"] - water["standard_entropy"])
    return Species(
        name,
        molar_mass,
        tuple(atoms.items()),
        h / molar_mass,
        s / molar_mass,
        tuple(a / molar_mass for a in entry["enthalpy"]),
        tuple(entry["viscosity"]),
        tuple(entry["conductivity"]),
        tuple(entry["critical"]),
    )


SPECIES = {name: _tabulated(name) for name in _TABLE["species"]}
COOLPROP_NAME: dict[str, str] = {
    name: entry["coolprop"] for name, entry in _TABLE["species"].items() if entry["coolprop"]
}
SPECIES_BY_ALIAS = {
    alias.casefold(): SPECIES[name]
    for name, entry in _TABLE["species"].items()
    for alias in (name, entry["coolprop"] or name, *entry["aliases"])
}
OXYGEN, WATER = SPECIES["O2"], SPECIES["H2O"]
RADICALS = frozenset(SPECIES[name] for name in ("OH", "H", "O", "NO"))
"""What only dissociation makes."""


def _from_nasa(species: Species) -> Species:
    entry, molar_mass = _TABLE["equilibrium"][species.name], species.molar_mass
    h, s = entry["formation_enthalpy"] / molar_mass, entry["standard_entropy"] / molar_mass
    return replace(species, standard_h=h, standard_s=s, enthalpy_fit=tuple(a / molar_mass for a in entry["enthalpy"]))


IN_EQUILIBRIUM = {SPECIES[name]: _from_nasa(SPECIES[name]) for name in _TABLE["equilibrium"]}
"""The species of a gas in equilibrium, each with its twin of NASA TM-4513's data, which gives its Gibbs energy."""


@cache
def coefficients_of(species: Species, nasa: bool) -> NDArray[np.float64]:
    """With `nasa`, those of NASA's heat capacity where there is one, from the same h and s at 25 °C."""
    if nasa and species in IN_EQUILIBRIUM:
        return replace(species, enthalpy_fit=IN_EQUILIBRIUM[species].enthalpy_fit).coefficients
    return species.coefficients


def coolprop_offsets(species: Species) -> tuple[float, float]:
    """What must be added to CoolProp's h and s of the pure fluid, to put them on the reference of the mixtures."""
    reference = _TABLE["species"][species.name]["coolprop_reference"]
    h, s = (reference[name] / species.molar_mass for name in "hs")
    return species.standard_h - h, species.standard_s - s


def species_named(name: "str | Species") -> Species:
    """By its formula or a common name, in any letter case."""
    if isinstance(name, Species):
        return name
    if (found := SPECIES_BY_ALIAS.get(str(name).strip().casefold())) is None:
        raise InputError(f"there is no species '{name}'.{suggestion(str(name), SPECIES)}")
    return found


class Fractions(dict[Species, Value]):
    """A number for each species, which may also be asked for by name: `Y["O2"]`. One that is absent has 0."""

    def __getitem__(self, species: Species | str) -> Value:
        return self.get(species, 0.0)

    def __contains__(self, species: Any) -> bool:
        return super().__contains__(species_named(species))

    def get(self, species: Species | str, default: Value = None) -> Value:
        return super().get(species_named(species), default)


def in_order(species: Sequence[Species] | frozenset[Species]) -> tuple[Species, ...]:
    """The species in one fixed order, so that equal mixtures compare equal."""
    return tuple(sorted(species, key=lambda one: (one.name, one.standard_h, one.atoms)))
