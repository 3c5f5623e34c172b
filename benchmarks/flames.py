"""Seeded flames in equilibrium, each solved from nothing and set against Cantera: python -m benchmarks.flames [COUNT]

Cantera has the same sixteen species, from `nasa_gas.yaml` at its true standard pressure of 1 bar. The reactants'
enthalpies are its own too, with CoolProp's residual for a fuel that comes as a liquid.
"""

import sys
from collections import Counter
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import cantera
import numpy as np
from CoolProp.CoolProp import PropsSI
from scipy.optimize import brentq

from cyclesim import Network, Result, SolveError
from cyclesim.components import Combustor, Sink, Source

PRODUCTS = ("N2", "O2", "Ar", "He", "CO2", "H2O", "CO", "H2", "OH", "H", "O", "NO", "CH4", "NH3", "SO2", "H2S")
CANTERA_NAMES = {
    "C4H10": "C4H10,n-butane",
    "iC4H10": "C4H10,isobutane",
    "C5H12": "C5H12,n-pentane",
    "iC5H12": "C5H12,i-pentane",
}
GASES = ("H2", "CO", "CH4", "C2H6", "C3H8", "NH3", "H2S", "CH3OH", "C2H5OH", *CANTERA_NAMES)
LIQUIDS = {"ammonia": "NH3", "methanol": "CH3OH", "ethanol": "C2H5OH"}
FUELS: tuple[Any, ...] = (
    *({gas: 1.0} for gas in GASES),
    *LIQUIDS,
    {"CH4": 0.8, "C2H6": 0.08, "C3H8": 0.03, "H2S": 0.03, "CO2": 0.03, "N2": 0.029, "He": 0.001},
    {"CO": 0.6, "H2": 0.04, "CO2": 0.26, "H2O": 0.1},
    {"model": "fuel", "C": 0.86, "H": 0.14, "lhv": 43.1e6},
    {"model": "fuel", "C": 0.84, "H": 0.11, "O": 0.015, "N": 0.005, "S": 0.03, "lhv": 40.2e6},
)
"""Every fuel but hexane, which Cantera's file lacks."""
AIR = {"N2": 0.7553, "O2": 0.2314, "Ar": 0.0129, "CO2": 0.0004}
OXIDANTS = (AIR, AIR, AIR, {"O2": 1.0}, {"O2": 0.3, "CO2": 0.6, "H2O": 0.1})
FUEL_T, FUEL_P = 298.15, 70e5
ALLOWED_KELVIN, ALLOWED_IMBALANCE = 3.0, 1e-9


class Flame(NamedTuple):
    fuel: Any
    oxidant: Mapping[str, float]
    T: float
    p: float
    excess_air: float

    @classmethod
    def seeded(cls, seed: int) -> "Flame":
        random = np.random.default_rng(seed)
        p, excess_air = np.exp(random.uniform(np.log([1e5, 0.4]), np.log([60e5, 5]))).tolist()
        oxidant = OXIDANTS[random.integers(len(OXIDANTS))]
        return cls(FUELS[seed % len(FUELS)], oxidant, random.uniform(290, 900), p, excess_air)

    def solve(self) -> Result:
        burner = Combustor("burner", excess_air=self.excess_air, equilibrium=True)
        net = Network().connect(Source("air", fluid=self.oxidant, T=self.T, p=self.p, m=1), burner, Sink("products"))
        return net.connect(Source("fuel", fluid=self.fuel, T=FUEL_T, p=FUEL_P), "burner.fuel").solve()

    def by_cantera(self) -> Any:
        """The products. They start as atoms and the simplest molecules, with the reactants' elements and enthalpy."""
        (air, air_h), (fuel, fuel_h) = elements_and_enthalpy(self.oxidant, self.T), _fuel(self.fuel)
        is_gas = isinstance(self.fuel, Mapping) and "model" not in self.fuel
        oxygen = sum(gas.get("O2", 0.0) for gas in (self.oxidant, self.fuel if is_gas else {})) / (2 * _weight("O"))
        flow = oxygen / (self.excess_air * _oxygen_demand(fuel))
        atoms = Counter({element: air[element] + flow * fuel[element] for element in {*air, *fuel}})
        gas = products()
        gas.TPX = 1500, self.p, _simplest(atoms)
        return _heated(gas, (air_h + flow * fuel_h) / (1 + flow))


@cache
def _species() -> dict[str, Any]:
    found = {one.name: one for one in cantera.Species.list_from_file("nasa_gas.yaml")}
    for name in PRODUCTS:
        fit = found[name].thermo
        found[name].thermo = cantera.NasaPoly2(fit.min_temp, fit.max_temp, 1e5, fit.coeffs)
    return found


@cache
def products() -> Any:
    return cantera.Solution(thermo="ideal-gas", species=[_species()[name] for name in PRODUCTS])


def _heated(gas: Any, h: float) -> Any:
    """To the enthalpy `h`, in equilibrium all the way."""

    def excess(T: float) -> float:
        gas.TP = T, gas.P
        gas.equilibrate("TP")
        return float(gas.h - h)

    excess(brentq(excess, 400, 4500, xtol=1e-4))
    return gas


def _weight(element: str) -> float:
    return float(cantera.Element(element).weight)


def elements_and_enthalpy(Y: Mapping[str, float], T: float) -> tuple[Counter[str], float]:
    """Of a kilogram of ideal gas, in kmol and J."""
    atoms, h = Counter[str](), 0.0
    for name, fraction in Y.items():
        species = _species()[CANTERA_NAMES.get(name, name)]
        moles = fraction / species.molecular_weight
        atoms.update({element: moles * count for element, count in species.composition.items()})
        h += moles * species.thermo.h(T)
    return atoms, h


def _fuel(fuel: Any) -> tuple[Counter[str], float]:
    if isinstance(fuel, str):
        atoms, h = elements_and_enthalpy({LIQUIDS[fuel]: 1.0}, FUEL_T)
        return atoms, h + PropsSI("H", "T", FUEL_T, "P", FUEL_P, fuel) - PropsSI("H", "T", FUEL_T, "P", 1, fuel)
    if "model" not in fuel:
        return elements_and_enthalpy(fuel, FUEL_T)
    atoms = Counter({element: fuel.get(element, 0.0) / _weight(element) for element in "CHONS"})
    burnt = {"CO2": atoms["C"], "H2O": atoms["H"] / 2, "SO2": atoms["S"]}
    formed = sum(moles * _species()[name].thermo.h(FUEL_T) for name, moles in burnt.items())
    return atoms, formed + fuel["lhv"] + (FUEL_P - 1e5) / 820


def _oxygen_demand(atoms: Counter[str]) -> float:
    return atoms["C"] + atoms["H"] / 4 + atoms["S"] - atoms["O"] / 2


def _simplest(atoms: Counter[str]) -> dict[str, float]:
    """Any mixture of the products that has these elements."""
    as_sulphide = min(atoms["S"], atoms["H"] / 2)
    oxygen = atoms["O"] - 2 * (atoms["S"] - as_sulphide)
    monoxide = min(atoms["C"], oxygen)
    methane = atoms["C"] - monoxide
    hydrogen = atoms["H"] - 2 * as_sulphide - 4 * methane
    moles = {"CO": monoxide, "CH4": methane, "H2S": as_sulphide, "SO2": atoms["S"] - as_sulphide}
    return moles | {"O": oxygen - monoxide, "H": hydrogen, "N2": atoms["N"] / 2, "Ar": atoms["Ar"], "He": atoms["He"]}


def imbalance(result: Result, inlets: list[str], outlets: list[str], heat: float = 0.0) -> float:
    """The worst of the elements' balances, over the flow, and the energy's, over the enthalpy that is carried."""
    gained, carried = Counter[str](), [-heat]
    for sign, places in ((-1, inlets), (1, outlets)):
        for state in map(result.state, places):
            carried.append(sign * state.m * state.h)
            for species, fraction in state.Y.items():
                moles = sign * state.m * fraction / species.molar_mass
                gained.update({element: moles * count * _weight(element) / 1e3 for element, count in species.atoms})
    flow = sum(result[f"{place}.m"] for place in inlets)
    return float(max(*(abs(gain) / flow for gain in gained.values()), abs(sum(carried)) / sum(map(abs, carried))))


def main(count: int = 500) -> None:
    errors, imbalances = [], []
    for seed, flame in enumerate(map(Flame.seeded, range(count))):
        try:
            result = flame.solve()
        except SolveError as error:
            print(f"  seed {seed}, {flame}: {error}")
            continue
        errors.append(abs(result["products.T"] - flame.by_cantera().T))
        imbalances.append(imbalance(result, ["air", "fuel"], ["products"]))
        if errors[-1] > ALLOWED_KELVIN or imbalances[-1] > ALLOWED_IMBALANCE:
            print(f"  seed {seed}, {flame}: {errors[-1]:.2f} K out at {result['products.T']:.0f} K")
    print(f"{len(errors)} of {count} flames solve from nothing")
    print(f"  from Cantera: at most {max(errors):.2f} K, median {np.median(errors):.2f} K (at most {ALLOWED_KELVIN:g})")
    print(f"  elements and energy balance to {max(imbalances):.0e} (at most {ALLOWED_IMBALANCE:g})")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
