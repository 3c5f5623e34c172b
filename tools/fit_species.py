"""Fit the ideal-gas species to CoolProp, and write the table that the package ships.

The table lets a gas turbine be solved without importing CoolProp. Run: python tools/fit_species.py
"""

import json
from pathlib import Path

import numpy as np
from CoolProp import CoolProp

TABLE = Path(__file__).parents[1] / "cyclesim" / "_fluids" / "species.json"
KNEE, DEGREE, STANDARD_T, DILUTE = 700.0, 9, 298.15, 1e-6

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
# CoolProp has no transport model for CO; nitrogen has its mass and its electrons.
TRANSPORT_OF = {"CarbonMonoxide": "Nitrogen"}


def dilute(name: str, output: str, temperatures: np.ndarray) -> np.ndarray:
    state = CoolProp.AbstractState("HEOS", name)
    state.specify_phase(CoolProp.iphase_gas)
    values = []
    for temperature in temperatures:
        state.update(CoolProp.DmassT_INPUTS, DILUTE, temperature)
        values.append(getattr(state, output)())
    return np.array(values)


def enthalpy_fit(name: str) -> list[float]:
    """The a of h = h₀ + T Σ aₖyᵏ, y = T/(T + KNEE), fitted to c_p in J/(mol K)."""
    T = np.geomspace(40, 6000, 400)
    y, k = (T / (T + KNEE))[:, None], np.arange(DEGREE + 1)
    cp = dilute(name, "cp0molar", T)
    # The far ends weigh just enough to keep c_p sensible where a Newton step may stray.
    weight = np.where((T > 180) & (T < 2600), 1.0, 0.02) / cp
    basis = y**k * (1 + k * (1 - y))
    return list(np.linalg.lstsq(basis * weight[:, None], cp * weight, rcond=None)[0])


def transport_fit(name: str, output: str) -> list[float]:
    """The logarithm of a dilute-gas property, as a quadratic in ln(T/KNEE)."""
    name = TRANSPORT_OF.get(name, name)
    T = np.geomspace(280 if name == "Water" else 230, min(1.5 * CoolProp.PropsSI("Tmax", name), 1800), 60)
    return list(np.polynomial.polynomial.polyfit(np.log(T / KNEE), np.log(dilute(name, output, T)), 2))


def main() -> None:
    standard = np.array([STANDARD_T])
    steam_at_one_bar = dilute("Water", "smolar", standard) + 8.314462618 * np.log(dilute("Water", "p", standard) / 1e5)
    table = {
        "source": f"Fitted by tools/fit_species.py to CoolProp {CoolProp.get_global_param_string('version')}",
        "knee": KNEE,
        "steam": {"h": dilute("Water", "hmolar", standard)[0], "s": steam_at_one_bar[0]},
        "species": {
            formula: {
                "coolprop": name,
                "aliases": CoolProp.get_aliases(name),
                "atoms": atoms,
                "formation_enthalpy": CoolProp.PropsSI("HFORMATION", name),
                "standard_entropy": entropy,
                "critical": [CoolProp.PropsSI(key, name) for key in ("Tcrit", "pcrit", "acentric")],
                "enthalpy": enthalpy_fit(name),
                "viscosity": transport_fit(name, "viscosity"),
                "conductivity": transport_fit(name, "conductivity"),
            }
            for formula, (name, atoms, entropy) in SPECIES.items()
        },
    }
    TABLE.write_text(json.dumps(table, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
