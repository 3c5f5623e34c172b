"""The rarer units, which come from pint. It is asked only about words that everyone reads as it does.

Left to itself, pint puts any prefix before any symbol: am³ (actual cubic metres) would be cubic attometres, and
Mgal (often a thousand gallons) a million.
"""

import re
from functools import cache, lru_cache
from typing import Any

from .unit_table import Unit

_SI_SYMBOL = re.compile(
    r"[nμumcdhkMGT]?(?:g|s|m|Pa|J|Wh?|N|V|Ah?|Ω|ohm|K|mol|Hz|eV)|[μucdhk][Ll]|[μuk]bar|[km]?(?:S|H|Wb|lm|lx)"
)
_OTHER_SYMBOLS = re.compile(r"degRe|°Re|mi|yd|mph|kph|fps|ksi|kpsi|psf|kip|mTorr|c?St|P|cc|ha|yr|hrs|mins|secs|kgs|ppb")
_SHORTEST_NAME = 4
_OF_SEVERAL_SIZES = re.compile(
    r"ton|barrel|ounce|pint|quart|cup|gill|bushel|peck|hundredweight|quarter|stone|month|point|mil|therm|volt_ampere"
)
"""pint's own names for units whose size depends on the trade or the country."""


@lru_cache(maxsize=1024)
def rare_unit(word: str) -> Unit | None:
    """The unit of that name or symbol, or None if there is none or its meaning is in doubt."""
    import pint

    registry = _registry()
    try:
        name = registry.get_name(word)
        if not (_SI_SYMBOL.fullmatch(word) or _OTHER_SYMBOLS.fullmatch(word) or _is_spelt_out(word)):
            return None
        zero, one = (registry.Quantity(value, registry.UnitsContainer({name: 1})) for value in (0.0, 1.0))
        origin, step = zero.to_base_units(), (one - zero).to_base_units()
    except pint.PintError, ValueError:
        return None
    # Decibels and the like have no factor.
    if origin.magnitude and dict(origin.unit_items()) != {"kelvin": 1}:
        return None
    return Unit(step.magnitude, frozenset(step.unit_items()), origin.magnitude, name.startswith("delta_"))


def _is_spelt_out(word: str) -> bool:
    """Whether the word is a unit's name, after a prefix's name if any, as in kilowatts and short_ton."""
    for prefix, name, _ in _registry().parse_unit_name(word):
        rest = word.removeprefix(prefix).removesuffix("s")
        is_name = len(rest) >= _SHORTEST_NAME and (rest.islower() or "_" in rest)
        if word.startswith(prefix) and is_name and ("_" in rest or not _OF_SEVERAL_SIZES.fullmatch(name)):
            return True
    return False


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
