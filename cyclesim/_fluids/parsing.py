"""From a fluid as the user writes it to a `Fluid`."""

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
_ELEMENTS = dict.fromkeys("CHON", dim.FRACTION)
# The numbers that each model needs, and those that it may be given.
_MODELS = {
    "perfect gas": ({"R": dim.SPECIFIC_HEAT, "cp": dim.SPECIFIC_HEAT}, _TRANSPORT),
    "liquid": ({"rho": dim.DENSITY, "cp": dim.SPECIFIC_HEAT}, _TRANSPORT),
    "fuel": ({"lhv": dim.SPECIFIC_ENERGY}, {**_ELEMENTS, "cp": dim.SPECIFIC_HEAT, "rho": dim.DENSITY}),
}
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
    if name.casefold() in SPECIES_BY_ALIAS:  # it may turn out to be a fuel, which needs no CoolProp
        return RealFluid(COOLPROP_NAME[SPECIES_BY_ALIAS[name.casefold()].name])
    from .real.names import coolprop_name

    known = coolprop_name(name, place)
    return CoolPropFluid(known) if known.startswith("INCOMP::") else RealFluid(known)


def _mixture(table: dict[str, Any], place: str) -> GasMixture:
    basis = str(table.pop("basis", "mass")).strip().casefold()
    if basis not in ("mass", "mole"):
        raise InputError(f"{place}: the basis is 'mass' or 'mole', not '{basis}'.")
    fractions: dict[Species, float] = {}
    for name, value in table.items():
        species = SPECIES_BY_ALIAS.get(name.casefold())
        if species is None:
            offer = slip_suggestion(name, SPECIES_BY_ALIAS) or f" It takes {listing(SPECIES, most=len(SPECIES))}."
            raise InputError(f"{place}: a gas mixture cannot hold '{name}'.{offer}")
        if species in fractions:
            raise InputError(f"{place}: {species.name} is given twice.")
        fractions[species] = to_si(value, dim.FRACTION, f"{place}.{name}")
    _require_whole({species.name: fraction for species, fraction in fractions.items()}, place)
    return GasMixture.of({one: f * (one.molar_mass if basis == "mole" else 1) for one, f in fractions.items()})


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
        if numbers[key] <= 0 and key not in _ELEMENTS:
            raise InputError(f"{place}.{key} must be above 0; got {numbers[key]:g}.")
    if missing := [key for key in needed if key not in numbers]:
        raise InputError(f"{place}: a {model} needs {listing(missing)}.")
    if model == "fuel":
        return _fuel(numbers, place)
    if model == "perfect gas" and numbers["cp"] <= numbers["R"]:
        raise InputError(f"{place}: cp must exceed R; both are in J/(kg K).")
    return (PerfectGas if model == "perfect gas" else Liquid)(**numbers)


def _fuel(numbers: dict[str, float], place: str) -> Fuel:
    shares = {element: numbers[element] for element in _ELEMENTS if numbers.get(element)}
    _require_whole(shares, place)
    total = sum(shares.values())
    fuel = Fuel(
        rho=numbers.get("rho", 820.0),
        cp=numbers.get("cp", 2000.0),
        elements=tuple((element, share / total) for element, share in shares.items()),
        heating_value=numbers["lhv"],
    )
    if not fuel.vapour.combustion:
        raise InputError(f"{place}: a fuel of these elements cannot burn.")
    if fuel.heating_value < 1e5:
        raise InputError(f"{place}.lhv is {fuel.heating_value:g} J/kg; give a unit, as in '42.8 MJ/kg'.")
    return fuel
