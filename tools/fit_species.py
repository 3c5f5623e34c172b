"""Fit the ideal-gas species and liquid water, and write the table that the package ships.

The table lets a gas turbine be solved without importing CoolProp. Its data are CoolProp's and, for the species in
`FROM_NASA`, those of McBride, Gordon and Reno, NASA TM-4513 (1993), read from Cantera's copy.
Run: python tools/fit_species.py
"""

import json
from pathlib import Path
from typing import Any

import cantera
import numpy as np
from CoolProp import CoolProp

TABLE = Path(__file__).parents[1] / "cyclesim" / "_fluids" / "species.json"
KNEE, DEGREE, STANDARD_T, DILUTE = 700.0, 9, 298.15, 1e-6
GAS_CONSTANT = 8.314462618

# CoolProp's name, the atoms, and the standard entropy at 25 °C and 1 bar in J/(mol K)
# (CODATA key values and the NIST-JANAF tables), which CoolProp does not hold.
SPECIES = {
    "N2": ("Nitrogen", {"N": 2}, 191.609),
    "O2": ("Oxygen", {"O": 2}, 205.152),
    "Ar": ("Argon", {"Ar": 1}, 154.846),
    "CO2": ("CarbonDioxide", {"C": 1, "O": 2}, 213.785),
    "H2O": ("Water", {"H": 2, "O": 1}, 188.835),
    "CO": ("CarbonMonoxide", {"C": 1, "O": 1}, 197.660),
    "H2": ("Hydrogen", {"H": 2}, 130.680),
    "He": ("Helium", {"He": 1}, 126.153),
    "CH4": ("Methane", {"C": 1, "H": 4}, 186.25),
    "C2H6": ("Ethane", {"C": 2, "H": 6}, 229.2),
    "C3H8": ("n-Propane", {"C": 3, "H": 8}, 270.3),
    "C4H10": ("n-Butane", {"C": 4, "H": 10}, 309.9),
    "iC4H10": ("IsoButane", {"C": 4, "H": 10}, 295.4),
}
NASA = {species.name: species for species in cantera.Species.list_from_file("nasa_gas.yaml")}
NUIG = {species.name: species for species in cantera.Species.list_from_file("example_data/n-hexane-NUIG-2015.yaml")}
# These have their atoms and entropy from NASA's table or, for hexane, from the NUI Galway mechanism of 2015.
SPECIES |= {
    formula: (name, {element: int(n) for element, n in source.composition.items()}, source.thermo.s(STANDARD_T) / 1e3)
    for formula, name, source in (
        ("C5H12", "n-Pentane", NASA["C5H12,n-pentane"]),
        ("iC5H12", "Isopentane", NASA["C5H12,i-pentane"]),
        ("C6H14", "n-Hexane", NUIG["NC6H14"]),
        ("CH3OH", "Methanol", NASA["CH3OH"]),
        ("C2H5OH", "Ethanol", NASA["C2H5OH"]),
        ("NH3", "Ammonia", NASA["NH3"]),
        ("H2S", "HydrogenSulfide", NASA["H2S"]),
        ("SO2", "SulfurDioxide", NASA["SO2"]),
        *((radical, None, NASA[radical]) for radical in ("OH", "H", "O", "NO")),
    )
}
# Their heat capacity and enthalpy of formation are NASA's too, since they are needed at the temperature of a flame.
FROM_NASA = ("NH3", "H2S", "SO2", "OH", "H", "O", "NO")
IN_EQUILIBRIUM = ("N2", "O2", "Ar", "He", "CO2", "H2O", "CO", "H2", "CH4", *FROM_NASA)
# What CoolProp lacks is only ever a trace, so a like molecule lends it critical constants and transport properties.
STAND_IN = {"OH": "Water", "H": "Hydrogen", "O": "Oxygen", "NO": "Nitrogen"}
# CoolProp has no transport model for CO; nitrogen has its mass and its electrons.
TRANSPORT_OF = {"CarbonMonoxide": "Nitrogen"}
ESTIMATED_TRANSPORT = ("HydrogenSulfide", "SulfurDioxide")
LIQUID_RANGE = (273.16, 620.0)


def dilute(name: str, output: str, temperatures: np.ndarray) -> np.ndarray:
    state = CoolProp.AbstractState("HEOS", name)
    state.specify_phase(CoolProp.iphase_gas)
    values = []
    for temperature in temperatures:
        state.update(CoolProp.DmassT_INPUTS, DILUTE, temperature)
        values.append(getattr(state, output)())
    return np.array(values)


def heat_capacity(formula: str, temperatures: np.ndarray, from_nasa: bool) -> np.ndarray:
    """In J/(mol K). Below the range of NASA's polynomials it is CoolProp's, or else level."""
    name = SPECIES[formula][0]
    if not from_nasa:
        return dilute(name, "cp0molar", temperatures)
    thermo = NASA[formula].thermo
    cp = np.array([thermo.cp(T) / 1e3 for T in np.clip(temperatures, thermo.min_temp, thermo.max_temp)])
    return cp if name is None else np.where(temperatures < thermo.min_temp, dilute(name, "cp0molar", temperatures), cp)


def enthalpy_fit(formula: str, from_nasa: bool) -> list[float]:
    """The a of h = h₀ + T Σ aₖyᵏ, y = T/(T + KNEE), fitted to c_p in J/(mol K)."""
    T = np.geomspace(40, 6000, 400)
    y, k = (T / (T + KNEE))[:, None], np.arange(DEGREE + 1)
    cp = heat_capacity(formula, T, from_nasa)
    # The far ends weigh just enough to keep c_p sensible where a Newton step may stray.
    weight = np.where((T > 180) & ((3600 if from_nasa else 2600) > T), 1.0, 0.02) / cp
    basis = y**k * (1 + k * (1 - y))
    return list(np.linalg.lstsq(basis * weight[:, None], cp * weight, rcond=None)[0])


def estimated_transport(name: str, output: str, T: np.ndarray) -> np.ndarray:
    """Chung's viscosity of a dilute gas, without its polar term, and the modified Eucken conductivity."""
    T_c, rho_c, acentric, M = (CoolProp.PropsSI(key, name) for key in ("Tcrit", "rhomolar_critical", "acentric", "M"))
    reduced = 1.2593 * T / T_c
    collision = 1.16145 * reduced**-0.14874 + 0.52487 * np.exp(-0.7732 * reduced) + 2.16178 * np.exp(-2.43787 * reduced)
    viscosity = 40.785e-7 * (1 - 0.2756 * acentric) * np.sqrt(1e3 * M * T) / ((1e6 / rho_c) ** (2 / 3) * collision)
    cv = dilute(name, "cp0molar", T) - GAS_CONSTANT
    return viscosity if output == "viscosity" else viscosity / M * (1.32 * cv + 1.77 * GAS_CONSTANT)


def transport_fit(name: str, output: str) -> list[float]:
    """The logarithm of a dilute-gas property, as a quadratic in ln(T/KNEE)."""
    name = TRANSPORT_OF.get(name, name)
    T = np.geomspace(280 if name == "Water" else 230, min(1.5 * CoolProp.PropsSI("Tmax", name), 1800), 60)
    values = (estimated_transport if name in ESTIMATED_TRANSPORT else dilute)(name, output, T)
    return list(np.polynomial.polynomial.polyfit(np.log(T / KNEE), np.log(values), 2))


def library_reference(name: str) -> dict[str, float]:
    """The molar h and s that CoolProp gives the ideal gas at 25 °C and 1 bar."""
    standard = np.array([STANDARD_T])
    s = dilute(name, "smolar", standard) + GAS_CONSTANT * np.log(dilute(name, "p", standard) / 1e5)
    return {"h": dilute(name, "hmolar", standard)[0], "s": s[0]}


def liquid_water() -> dict[str, Any]:
    """Saturated water's h, s, v and (∂v/∂T)ₚ, as polynomials in a T that goes from −1 to 1 over the range."""
    x = np.cos(np.linspace(0, np.pi, 300))
    T = np.interp(x, (-1, 1), LIQUID_RANGE)
    h, s, rho, expansion = CoolProp.PropsSI(
        ["H", "S", "D", "ISOBARIC_EXPANSION_COEFFICIENT"], "T", T, "Q", 0, "Water"
    ).T
    weight = np.where(T < 460, 1.0, 0.01)  # up to the dew point at 10 bar
    fits = {"h": (h, 15), "s": (s, 15), "v": (1 / rho, 6), "v_T": (expansion / rho, 8)}
    return {"range": LIQUID_RANGE} | {
        key: list(np.polynomial.polynomial.polyfit(x, values, degree, w=weight))
        for key, (values, degree) in fits.items()
    }


def entry(formula: str) -> dict[str, Any]:
    name, atoms, entropy = SPECIES[formula]
    like = name or STAND_IN[formula]
    from_nasa = formula in FROM_NASA
    return {
        "coolprop": name,
        "aliases": CoolProp.get_aliases(name) if name else [],
        "atoms": atoms,
        "formation_enthalpy": NASA[formula].thermo.h(STANDARD_T) / 1e3
        if from_nasa
        else CoolProp.PropsSI("HFORMATION", name),
        "standard_entropy": entropy,
        "coolprop_reference": name and library_reference(name),
        "critical": [CoolProp.PropsSI(key, like) for key in ("Tcrit", "pcrit", "acentric")],
        "enthalpy": enthalpy_fit(formula, from_nasa),
        "viscosity": transport_fit(like, "viscosity"),
        "conductivity": transport_fit(like, "conductivity"),
    }


def nasa_entry(formula: str) -> dict[str, Any]:
    """An equilibrium constant needs all its species from one source."""
    thermo = NASA[formula].thermo
    h, s = thermo.h(STANDARD_T) / 1e3, thermo.s(STANDARD_T) / 1e3
    return {"formation_enthalpy": h, "standard_entropy": s, "enthalpy": enthalpy_fit(formula, from_nasa=True)}


def main() -> None:
    version = CoolProp.get_global_param_string("version")
    table = {
        "source": f"Fitted by tools/fit_species.py to CoolProp {version} and NASA TM-4513 (McBride, Gordon and Reno)",
        "knee": KNEE,
        "liquid_water": liquid_water(),
        "species": {formula: entry(formula) for formula in SPECIES},
        "equilibrium": {formula: nasa_entry(formula) for formula in IN_EQUILIBRIUM},
    }
    TABLE.write_text(json.dumps(table, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
