"""From a fluid as the user writes it to a `Fluid`."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from .._errors import InputError, listing, slip_suggestion, suggestion
from .._quantities import dimensions as dim
from .._quantities.units import doubt_about, to_si
from .gas import AIR, GasMixture
from .real.fluid import CoolPropFluid, RealFluid
from .simple import Fuel, Liquid, PerfectGas
from .species import COOLPROP_NAME, SPECIES, SPECIES_BY_ALIAS, Species
from .state import Fluid

_TRANSPORT = {"viscosity": dim.VISCOSITY, "conductivity": dim.CONDUCTIVITY}
_PER_KELVIN = dim.Dimension("coefficient of thermal expansion", "1/K", difference=True)
_EXPANSION = {"expansion": _PER_KELVIN, "T_reference": dim.TEMPERATURE}
_ELEMENTS = dict.fromkeys("CHONS", dim.FRACTION)
# The numbers that each model needs, and those that it may be given.
_MODELS = {
    "perfect gas": ({"R": dim.SPECIFIC_HEAT, "cp": dim.SPECIFIC_HEAT}, _TRANSPORT),
    "liquid": ({"rho": dim.DENSITY, "cp": dim.SPECIFIC_HEAT}, _TRANSPORT | _EXPANSION),
    "fuel": ({"lhv": dim.SPECIFIC_ENERGY}, {**_ELEMENTS, "cp": dim.SPECIFIC_HEAT, "rho": dim.DENSITY}),
}
_NATURAL_GAS = '{ basis = "mole", CH4 = 0.92, C2H6 = 0.05, N2 = 0.02, CO2 = 0.01 }, or take "CH4" for it'
_OIL = '{ model = "fuel", C = 0.86, H = 0.14, lhv = "43 MJ/kg" }'
_EXAMPLES = {
    **dict.fromkeys(("naturalgas", "fuelgas", "ng", "lng"), _NATURAL_GAS),
    **dict.fromkeys(("kerosene", "jeta", "jetfuel", "diesel", "fueloil"), _OIL),
    "biogas": '{ basis = "mole", CH4 = 0.6, CO2 = 0.4 }',
    "syngas": '{ basis = "mole", CO = 0.5, H2 = 0.35, CO2 = 0.15 }',
    "fluegas": "{ air = 0.85, CO2 = 0.08, H2O = 0.07 }",
    **dict.fromkeys(("humidair", "moistair"), '{ air = 0.99, H2O = 0.01 }, or give "air" a relative_humidity'),
}
"""For names that stand for no one fluid, by their letters alone."""
_MOST_ATOMS = 0.2
"""A greater fraction of H or O is surely meant as H2 or O2, or as a fuel's analysis."""
_ROUNDING = 5e-3
"""Fractions that miss 1 by no more than this are taken to be rounded, and are scaled to it."""


def parse_fluid(written: object, place: str) -> Fluid:
    if isinstance(written, str):
        return _named(written.strip(), place)
    if isinstance(written, Mapping) and written:
        table = {str(key).strip(): value for key, value in written.items()}
        return _modelled(table, place) if "model" in table else _mixture(table, place)
    raise InputError(f"{place}: a fluid is a name such as 'air' or 'water', or a table; got {written!r}.")


def doubts_about_fluid(written: object) -> list[str]:
    """The warnings about the numbers in a valid fluid's table."""
    table = {str(key).strip(): value for key, value in written.items()} if isinstance(written, Mapping) else {}
    needed, optional = _MODELS.get(str(table.get("model")).strip().casefold(), ({}, {}))
    texts = [(table[key], kind) for key, kind in (needed | optional).items() if isinstance(table.get(key), str)]
    return [doubt for text, kind in texts if (doubt := doubt_about(text, kind))]


def _named(name: str, place: str) -> Fluid:
    if name.casefold() == "air":
        return AIR
    species = SPECIES_BY_ALIAS.get(name.casefold())
    if species and species.name in COOLPROP_NAME:  # it may turn out to be a fuel, which needs no CoolProp
        return RealFluid(COOLPROP_NAME[species.name])
    if example := _EXAMPLES.get("".join(filter(str.isalpha, name.casefold()))):
        raise InputError(f"{place}: '{name}' has no one composition, so give yours, as in {example}.")
    from .real.names import coolprop_name

    known = coolprop_name(name, place)
    return CoolPropFluid(known) if known.startswith("INCOMP::") else RealFluid(known, may_be_fitted="::" not in name)


def _mixture(table: dict[str, Any], place: str) -> GasMixture:
    basis = str(table.pop("basis", "mass")).strip().casefold()
    if basis not in ("mass", "mole"):
        raise InputError(f"{place}: the basis is 'mass' or 'mole', not '{basis}'.")
    shares: dict[str, float] = {}
    for written, value in table.items():
        name = _part_named(written, place)
        if name in shares:
            raise InputError(f"{place}: {name} is given twice.")
        shares[name] = to_si(value, dim.FRACTION, f"{place}.{written}")
        if name in ("H", "O") and shares[name] > _MOST_ATOMS:
            raise InputError(f"{place}: {name} is the free atom. The gas is {name}2.")
    _require_whole(shares, place)
    masses: dict[Species, float] = defaultdict(float)
    for name, share in shares.items():
        part = AIR.composition or {} if name == AIR.name else {SPECIES[name]: 1.0}
        molar_mass = 1 / sum(fraction / species.molar_mass for species, fraction in part.items())
        for species, fraction in part.items():
            masses[species] += share * fraction * (molar_mass if basis == "mole" else 1)
    return GasMixture.of(masses)


def _part_named(name: str, place: str) -> str:
    """The formula of a species, or "air"."""
    if name.casefold() == AIR.name:
        return AIR.name
    if (species := SPECIES_BY_ALIAS.get(name.casefold())) is None:
        parts = [AIR.name, *SPECIES]
        offer = slip_suggestion(name, [AIR.name, *SPECIES_BY_ALIAS]) or f" It takes {listing(parts, most=len(parts))}."
        raise InputError(f"{place}: a gas mixture cannot hold '{name}'.{offer}")
    return species.name


def _require_whole(fractions: Mapping[str, float], place: str) -> None:
    for name, fraction in fractions.items():
        if fraction < 0:
            raise InputError(f"{place}.{name}: a fraction cannot be negative; got {fraction:g}.")
    total = sum(fractions.values())
    if abs(total - 1) > _ROUNDING:
        hint = " Write percentages as '96 %' or as 0.96." if total > 50 else ""
        raise InputError(f"{place}: the fractions add up to {total:.6g}, not to 1.{hint}")


def _modelled(table: dict[str, Any], place: str) -> Fluid:
    model = str(table.pop("model")).strip().casefold()
    if model not in _MODELS:
        raise InputError(f"{place}: unknown fluid model '{model}'.{suggestion(model, _MODELS)}")
    needed, optional = _MODELS[model]
    known = needed | optional
    numbers = {}
    for key, value in table.items():
        if key not in known:
            raise InputError(f"{place}: a {model} has no '{key}'.{suggestion(key, known)}")
        numbers[key] = to_si(value, known[key], f"{place}.{key}")
        if numbers[key] <= 0 and key not in (*_ELEMENTS, "expansion"):
            raise InputError(f"{place}.{key} must be above 0; got {numbers[key]:g}.")
    if missing := [key for key in needed if key not in numbers]:
        raise InputError(f"{place}: a {model} needs {listing(missing)}.")
    if model == "fuel":
        return _fuel(numbers, place)
    if model == "liquid":
        return _liquid(numbers, place)
    if numbers["cp"] <= numbers["R"]:
        raise InputError(f"{place}: cp must exceed R; both are in J/(kg K).")
    return PerfectGas(**numbers)


def _liquid(numbers: dict[str, float], place: str) -> Liquid:
    liquid = Liquid(**numbers)
    if not 0 <= liquid.expansion <= 1 / liquid.T_reference:
        raise InputError(
            f"{place}.expansion must lie between 0 and an ideal gas's, {1 / liquid.T_reference:.3g} 1/K; "
            f"got {liquid.expansion:g}. Water's is 2.1e-4 1/K at 20 °C."
        )
    return liquid


def _fuel(numbers: dict[str, float], place: str) -> Fuel:
    shares = {element: numbers[element] for element in _ELEMENTS if numbers.get(element)}
    if shares:
        _require_whole(shares, place)
    total = sum(shares.values())
    fuel = Fuel(
        rho=numbers.get("rho", 820.0),
        cp=numbers.get("cp", 2000.0),
        elements=tuple((element, share / total) for element, share in shares.items()),
        heating_value=numbers["lhv"],
    )
    if shares and fuel.vapour.oxygen_demand < 1e-9:
        raise InputError(f"{place}: a fuel of these elements cannot burn.")
    if fuel.heating_value < 1e5:
        raise InputError(f"{place}.lhv is {fuel.heating_value:g} J/kg; give a unit, as in '42.8 MJ/kg'.")
    return fuel
