"""Numbers in messages, in the units that the reader uses.

A field of a message whose format names a dimension, as in "{:pressure}" or "{:.2f temperature}", takes a value in
SI and writes it with a unit. So does one that is followed by a unit with only one meaning, as in "{:.3g} kg/s",
whose value is in that unit. Any other field is formatted as Python does it.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from .._errors import InputError
from . import dimensions as dim
from .dimensions import Dimension
from .numerals import split_numeral
from .settings import Written
from .unit_systems import display_unit
from .units import conversion

DIGITS = 4
_BY_NAME = {one.name: one for one in vars(dim).values() if isinstance(one, Dimension)}
_FIELD_FORMAT = re.compile(r"(?:(\.\d+[fg]) )?(.*)", re.DOTALL)
_US_CUSTOMARY = re.compile(r"psi|°\s*[FR]|deg\s*[FR]|^F$|lb|Btu|\bft|\bin\b|gpm|hp", re.IGNORECASE)
_CONVERTIBLE = {
    "bar": dim.PRESSURE,
    "°C": dim.TEMPERATURE,
    "kg/s": dim.MASS_FLOW,
    "m³/s": dim.VOLUME_FLOW,
    "W/K": dim.CONDUCTANCE,
    "W": dim.POWER,
}
"""Not K, which may be a temperature or a difference."""
_FIELD_AND_UNIT = re.compile(r"\{:(\.\d+[fg])\} (" + "|".join(_CONVERTIBLE) + r")(?![\w/·*])")
_PREFIXED = ("W", "W/K", "J/kg")
"""SI units that get a prefix to suit the value, if the user has typed none."""
_asked_system: ContextVar[str | None] = ContextVar("asked_system", default=None)


@contextmanager
def messages_in(system: str | None) -> Iterator[None]:
    """Word messages in a system of units, whatever units the user typed. None leaves them to follow those."""
    token = _asked_system.set(system)
    try:
        yield
    finally:
        _asked_system.reset(token)


def unit_of(setting: object) -> str:
    """The unit that a number was typed with, if any."""
    parts = split_numeral(setting.text) if isinstance(setting, Written) else None
    return parts[1] if parts else ""


def field_for(dimension: Dimension) -> str:
    """A field of a message that takes a value of the dimension, which may be the user's own."""
    if dimension.unit and dimension.name in _BY_NAME and _BY_NAME[dimension.name].unit == dimension.unit:
        return f"{{:{dimension.name}}}"
    return f"{{:.6g}} {dimension.unit}".strip()


class Wording:
    """Writes each dimension in the unit that the user typed most often for it."""

    def __init__(self, typed: Iterable[tuple[Dimension, str]] = ()) -> None:
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        for dimension, unit in typed:
            if unit and dimension.unit:
                counts[dimension.name][unit] += 1
        self._typed = {name: units.most_common(1)[0][0] for name, units in counts.items()}
        telling = [self._typed[one.name] for one in (dim.PRESSURE, dim.TEMPERATURE) if one.name in self._typed]
        self._is_us = bool(telling) and all(map(_US_CUSTOMARY.search, telling))

    def number(self, value: float, dimension: Dimension, unit: str = "", towards: float | None = None) -> str:
        """With its unit, which is `unit` unless a system is asked for. A limit is rounded `towards` what is allowed."""
        if not math.isfinite(value):
            return f"an undefined {dimension.name}"
        shown, unit = self._converted(value, dimension, unit)
        if towards is not None:
            shown = float(Context(DIGITS, ROUND_FLOOR if towards < value else ROUND_CEILING).create_decimal(shown))
        return f"{_numeral(shown)} {unit}".strip()

    def setting(self, value: float, dimension: Dimension, typed: object) -> str:
        """A fixed value as the user typed it and, if another system is asked for, in that too."""
        if not (isinstance(typed, Written) and typed == value):
            return self.number(value, dimension)
        factors = {conversion(unit, dimension, "") for unit in (unit_of(typed), self._unit(value, dimension, ""))}
        if _asked_system.get() is None or len(factors) == 1 or not dimension.unit:
            return typed.text
        return f"{typed.text} ({self.number(value, dimension)})"

    def filled(self, text: str, values: Sequence[float]) -> str:
        if not len(values):
            return text
        return _FIELD_AND_UNIT.sub(r"{:\1 \2}", text).format(*(_Field(value, self) for value in values))

    def _converted(self, value: float, dimension: Dimension, unit: str, insist: bool = True) -> tuple[float, str]:
        """Unless one `insist`s on `unit`, a unit that the user typed comes first."""
        unit = self._unit(value, dimension, unit if insist or dimension.name not in self._typed else "")
        try:
            factor, offset = conversion(unit, dimension, "")
        except InputError:  # a dimension of the user's, whose unit only pint may know
            return value, dimension.unit
        return (value - offset) / factor, unit

    def _unit(self, value: float, dimension: Dimension, preferred: str) -> str:
        if system := _asked_system.get():
            return display_unit(dimension, system)
        if unit := preferred or self._typed.get(dimension.name):
            return unit
        if self._is_us:
            return display_unit(dimension, "US")
        if dimension.unit in _PREFIXED:
            return ("M" if abs(value) >= 1e7 else "k" if abs(value) >= 1e4 else "") + dimension.unit
        return display_unit(dimension, "engineering" if dimension.unit == "Pa" else "SI")


class _Field:
    def __init__(self, value: float, wording: Wording) -> None:
        self._value, self._wording = value, wording

    def __format__(self, written: str) -> str:
        match = _FIELD_FORMAT.fullmatch(written)
        assert match is not None
        digits, name, value = match[1], match[2], self._value
        dimension = _CONVERTIBLE.get(name) or _BY_NAME.get(name)
        if dimension is None:
            return format(value, written) if math.isfinite(value) else "undefined"
        if name in _CONVERTIBLE:
            factor, offset = conversion(name, dimension, "")
            value = factor * value + offset
        if not math.isfinite(value):
            return self._wording.number(value, dimension)
        shown, unit = self._wording._converted(value, dimension, name if name == "°C" else "", insist=False)
        if name == "bar" and conversion(unit, dimension, "")[1]:  # it may be a difference, which has no gauge
            shown, unit = self._wording._converted(value, dimension, "psia" if self._wording._is_us else "bar")
        keeps_digits = digits and digits.endswith("f") and (unit == name or dimension is dim.TEMPERATURE)
        return f"{format(shown, digits) if keeps_digits else _numeral(shown)} {unit}".strip()

    def __repr__(self) -> str:
        return repr(self._value)


def _numeral(value: float) -> str:
    """To a few digits, and with no exponent at the sizes that people write out."""
    rounded = float(f"{value:.{DIGITS}g}") + 0.0
    return f"{rounded:.0f}" if 1e3 <= abs(rounded) < 1e9 else f"{rounded:g}"
