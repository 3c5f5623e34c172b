"""The everyday units, so that reading them does not have to wait for pint to load."""

from collections.abc import Iterable
from math import pi, prod
from typing import NamedTuple

ATMOSPHERE = 101325.0
"""The pressure, in Pa, that gauge pressures are measured from."""


class Unit(NamedTuple):
    """A unit in terms of the base units: SI = factor * value + offset."""

    factor: float
    powers: frozenset[tuple[str, float]]
    offset: float = 0.0
    only_difference: bool = False
    quotient_of: frozenset[tuple[str, float]] = frozenset()
    """The powers that cancel in a pure number: those of energy in kJ/kWh, and of mass in g/kg."""


def product(terms: Iterable[tuple[Unit, float]]) -> Unit:
    """Units raised to powers and multiplied. Offsets drop out, unless the unit stands alone."""
    listed = list(terms)
    if len(listed) == 1 and listed[0][1] == 1:
        return listed[0][0]
    factor, powers = prod(unit.factor**exponent for unit, exponent in listed), _powers(listed)
    above_the_line = [(unit, exponent) for unit, exponent in listed if exponent > 0]
    return Unit(factor, powers, quotient_of=frozenset() if powers else _powers(above_the_line))


def _powers(terms: list[tuple[Unit, float]]) -> frozenset[tuple[str, float]]:
    powers: dict[str, float] = {}
    for unit, exponent in terms:
        for base, power in unit.powers:
            powers[base] = powers.get(base, 0) + power * exponent
    return frozenset(item for item in powers.items() if item[1])


SYMBOLS: dict[str, Unit] = {}


def _define(factors: dict[str, float], **powers: float) -> None:
    for spellings, factor in factors.items():
        SYMBOLS.update(dict.fromkeys(spellings.split(), Unit(factor, frozenset(powers.items()))))


_INCH = 0.0254
_FOOT = 0.3048
_POUND = 0.45359237
_GRAVITY = 9.80665
_POUND_FORCE = _POUND * _GRAVITY
_US_GALLON = 231 * _INCH**3
_OIL_BARREL = 42 * _US_GALLON
_MM_MERCURY = 13.5951 * _GRAVITY
# The International Table values, which steam tables use.
_BTU = 1055.05585262
_CALORIE = 4.1868

_PRESSURES = {
    "Pa": 1,
    "hPa": 1e2,
    "kPa": 1e3,
    "MPa": 1e6,
    "bar": 1e5,
    "mbar": 1e2,
    "psi": _POUND_FORCE / _INCH**2,
    "ksc": 1e4 * _GRAVITY,
    "mmHg": _MM_MERCURY,
    "cmHg": 10 * _MM_MERCURY,
    "inHg": 25.4 * _MM_MERCURY,
    "mmH2O": _GRAVITY,
    "cmH2O": 10 * _GRAVITY,
    "mH2O": 1e3 * _GRAVITY,
    "inH2O": 25.4 * _GRAVITY,
    "ftH2O": 304.8 * _GRAVITY,
}
"""Those that may end in g, for gauge, or a, for absolute. ksc is kgf/cm²."""

_define({"% percent": 1e-2, "‰": 1e-3, "ppm": 1e-6, "dimensionless": 1})
_define(
    {
        "m meter metre meters metres": 1,
        "km": 1e3,
        "dm": 0.1,
        "cm": 1e-2,
        "mm": 1e-3,
        "μm um micron": 1e-6,
        "in inch inches": _INCH,
        "ft foot feet": _FOOT,
    },
    meter=1,
)
_define(
    {
        "L l liter litre liters litres": 1e-3,
        "mL ml": 1e-6,
        "gal": _US_GALLON,
        "kgal": 1e3 * _US_GALLON,
        "bbl": _OIL_BARREL,
    },
    meter=3,
)
_define(
    {
        "gpm": _US_GALLON / 60,
        "gph": _US_GALLON / 3600,
        "gpd": _US_GALLON / 86400,
        "MGD": 1e6 * _US_GALLON / 86400,
        "bpd": _OIL_BARREL / 86400,
        "cfs": _FOOT**3,
        "cfm acfm": _FOOT**3 / 60,
        "cfh acfh": _FOOT**3 / 3600,
        "lps": 1e-3,
        "lpm": 1e-3 / 60,
        "lph": 1e-3 / 3600,
        "MLD": 1e3 / 86400,
        "cmh": 1 / 3600,
    },
    meter=3,
    second=-1,
)
_define({"fpm": _FOOT / 60}, meter=1, second=-1)
_define(
    {"kg kilogram": 1, "g": 1e-3, "t tonne tonnes": 1e3, "lb lbm lbs": _POUND, "klb": 1e3 * _POUND},
    kilogram=1,
)
_define(
    {"tph": 1e3 / 3600, "tpd": 1e3 / 86400, "pph": _POUND / 3600, "kpph": 1e3 * _POUND / 3600},
    kilogram=1,
    second=-1,
)
_define(
    {"s sec second seconds": 1, "min minute minutes": 60, "h hr hour hours": 3600, "d day days": 86400},
    second=1,
)
_define({"mol": 1, "kmol": 1e3}, mole=1)
_define({"Hz": 1}, second=-1)
# The radian counts as a base unit, so that Hz never passes for rad/s.
_define({"rad radian": 1, "deg ° degree degrees": pi / 180, "rev revolution": 2 * pi}, radian=1)
_define({"rpm": 2 * pi / 60, "krpm": 2e3 * pi / 60, "rps": 2 * pi}, radian=1, second=-1)
_define({"N": 1, "kN": 1e3, "MN": 1e6, "lbf": _POUND_FORCE, "kgf": _GRAVITY}, kilogram=1, meter=1, second=-2)
_define(
    {
        **_PRESSURES,
        "pascal": 1,
        "bars": 1e5,
        "mPa": 1e-3,
        "μPa uPa": 1e-6,
        "atm": ATMOSPHERE,
        "ata": 1e4 * _GRAVITY,
        "torr": ATMOSPHERE / 760,
    },
    kilogram=1,
    meter=-1,
    second=-2,
)
_define({"cP": 1e-3}, kilogram=1, meter=-1, second=-1)
_define(
    {
        "J joule": 1,
        "kJ": 1e3,
        "MJ": 1e6,
        "GJ": 1e9,
        "mJ": 1e-3,
        "Wh": 3600,
        "kWh": 3.6e6,
        "MWh": 3.6e9,
        "cal": _CALORIE,
        "kcal": 1e3 * _CALORIE,
        "Mcal": 1e6 * _CALORIE,
        "Gcal": 1e9 * _CALORIE,
        "Btu": _BTU,
        "kBtu": 1e3 * _BTU,
        "MMBtu": 1e6 * _BTU,
    },
    kilogram=1,
    meter=2,
    second=-2,
)
_define(
    {
        "W watt watts": 1,
        "kW kWe kWel kWt kWth": 1e3,
        "MW MWe MWel MWt MWth": 1e6,
        "GW GWe GWt GWth": 1e9,
        "mW": 1e-3,
        "hp bhp shp": 550 * _FOOT * _POUND_FORCE,
        "PS": 75 * _GRAVITY,
        "TR": 12000 * _BTU / 3600,
    },
    kilogram=1,
    meter=2,
    second=-3,
)
_define({"K kelvin °K degK": 1, "°R degR R rankine": 5 / 9}, kelvin=1)

for _letter, _name, _factor, _zero in (("C", "celsius", 1, 273.15), ("F", "fahrenheit", 5 / 9, 459.67)):
    _degree = Unit(_factor, SYMBOLS["K"].powers)
    for _symbol in (f"°{_letter}", f"deg{_letter}", _letter, _name):
        SYMBOLS[_symbol] = _degree._replace(offset=_zero * _factor)
    for _symbol in (f"delta_deg{_letter}", f"Δ°{_letter}"):
        SYMBOLS[_symbol] = _degree._replace(only_difference=True)

for _symbol in _PRESSURES:
    SYMBOLS[f"{_symbol}g"] = SYMBOLS[_symbol]._replace(offset=ATMOSPHERE)
    SYMBOLS[f"{_symbol}a"] = SYMBOLS[_symbol]
SYMBOLS["atü"] = SYMBOLS["atg"] = SYMBOLS["kscg"]
SYMBOLS["psid"] = SYMBOLS["psi"]._replace(only_difference=True)

_TON = "may be a metric, short or long ton. Write 't', 'lb' or, for refrigeration, 'TR'"
_STANDARD_VOLUME = "is a volume at reference conditions, which vary. Give the flow by mass"
_MULTIPLE = "may count thousands or millions. Write the number out, in a unit without the prefix"
AMBIGUOUS = {
    **dict.fromkeys(("ton", "tons", "mt"), _TON),
    **dict.fromkeys(("scf", "scfm", "scfh", "scfd", "mscf", "mscfd", "mmscf", "mmscfd"), _STANDARD_VOLUME),
    **dict.fromkeys(("nl", "sl", "nml", "nlpm", "slpm", "slm", "sccm", "scmh", "ncmh"), _STANDARD_VOLUME),
    **dict.fromkeys(("mgal", "mbbl", "mcf", "mpph"), _MULTIPLE),
    **dict.fromkeys(("va", "kva", "mva"), "is an apparent power. Multiply it by the power factor, and write watts"),
    **dict.fromkeys(("barrel", "barrels"), "has several sizes. Write 'bbl' for that of 42 US gallons"),
    "mbtu": "may be a thousand or a million Btu. Write 'kBtu' or 'MMBtu'",
    "mlb": "may be a thousand or a million pounds. Write 'klb' or 'lb'",
}
"""Symbols, in lower case, that mean different things to different people, and what to say of each."""
AMBIGUOUS_CUBED = {
    **dict.fromkeys(("nm", "sm", "rm"), _STANDARD_VOLUME),
    **dict.fromkeys(("km", "gm", "tm"), "may be a multiple of m³, or the cube of a multiple of m. Write it in m³"),
}
AMBIGUOUS_CAPITALS = ("Mm", "Mbar", "Ml", "ML")
"""Their M stands for a million, but is as often a slip for m."""
