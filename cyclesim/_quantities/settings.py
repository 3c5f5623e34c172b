"""What the user can say of a quantity: a value, a link to another, or that it is free."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from math import nan
from typing import Any, Self

from .._errors import InputError, suggestion
from .dimensions import NUMBER, OF_DRIVE, OF_MEASURE
from .numerals import split_numeral
from .plausibility import doubt_about_bare
from .quantity import Derived, Quantity
from .units import doubt_about, to_si


class Free(Enum):
    FREE = "free"


FREE = Free.FREE


@dataclass(frozen=True)
class Link:
    """Ties a quantity to `factor` × the quantity at `path` + `offset`. The offset may carry a unit."""

    path: str
    factor: Any = 1
    offset: Any = 0


class Written(float):
    """A number that remembers the user's spelling, so that a saved file keeps the units."""

    text: str
    doubt: str = ""
    """A warning, if the text may have been meant otherwise."""

    @classmethod
    def of(cls, value: float, text: str, doubt: str = "") -> Self:
        number = cls(value)
        number.text, number.doubt = text, doubt
        return number


class Bare(float):
    """A number with no unit that was probably not meant in SI."""

    doubt: str

    @classmethod
    def of(cls, value: float, doubt: str) -> Self:
        number = cls(value)
        number.doubt = doubt
        return number


Setting = float | Link | Free


def is_word(value: object, word: str) -> bool:
    return isinstance(value, str) and value.strip().casefold() == word


def parse_setting(value: object, quantity: Quantity, place: str) -> Setting:
    if value is None or value is FREE or is_word(value, "free"):
        return FREE
    if isinstance(quantity, Derived) and not quantity.fixable:
        raise InputError(f"{place} is only reported; it cannot be fixed.")
    if isinstance(value, Link | Mapping):
        return _parse_link(value, quantity, place)
    if is_word(value, "design"):
        raise InputError(f"{place}: 'design' has a meaning only in a network made by off_design().")
    if isinstance(value, str) and quantity.dimension in (OF_MEASURE, OF_DRIVE):
        return Written.of(nan, value.strip())  # read once the controller's paths are known
    number = to_si(value, quantity.dimension, place)
    is_bare = isinstance(value, float | int) or (isinstance(value, str) and _is_numeral(value))
    doubt = doubt_about_bare(number, quantity) if is_bare else ""
    if not quantity.lowest <= number <= quantity.highest:
        hint = quantity.hint_for(number) or (f" {doubt}" if doubt else "")
        raise InputError(f"{place} is {quantity.range_broken_by(number)}.{hint}")
    if isinstance(value, str):
        return Written.of(number, value.strip(), doubt_about(value, quantity.dimension) or doubt)
    return Bare.of(number, doubt) if doubt else number


def _is_numeral(text: str) -> bool:
    return text.strip()[-1:].isdigit() and not (split_numeral(text.strip()) or ("", "?"))[1]


def is_in_doubt(setting: object) -> bool:
    return isinstance(setting, Written | Bare) and bool(setting.doubt)


def _parse_link(link: Link | Mapping[str, Any], quantity: Quantity, place: str) -> Link:
    if isinstance(link, Mapping):
        for key in link:
            if key not in ("link", "factor", "offset"):
                raise InputError(f"{place}: a link has no '{key}'.{suggestion(str(key), ('link', 'factor', 'offset'))}")
        link = Link(link.get("link", ""), link.get("factor", 1), link.get("offset", 0))
    if not isinstance(link.path, str) or not link.path.strip():
        raise InputError(f"{place}: a link needs the path of another quantity, as in {{ link = 'air.p' }}.")
    offset = link.offset
    if not (isinstance(offset, str) and quantity.dimension in (OF_MEASURE, OF_DRIVE)):  # or it too is read later
        offset = to_si(offset, replace(quantity.dimension, difference=True), f"{place}, the link's offset")
    return Link(link.path.strip(), to_si(link.factor, NUMBER, f"{place}, the link's factor"), offset)
