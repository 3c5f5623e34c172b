"""Turns values as users give them into SI, and back."""

import difflib
import math
import sys
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, listing
from .dimensions import Dimension
from .numerals import numeral_value, split_numeral
from .unit_parser import UnitTextError, readings, unknown_words
from .unit_systems import usual_units
from .unit_table import SYMBOLS, Unit

MAX_VALUE_LENGTH = 100
"""The most characters in a number with its unit."""

_Values = TypeVar("_Values", float, NDArray[np.float64])
_COMPOUND_SUGGESTIONS = ("t/h", "kg/h", "lb/h", "m³/h", "L/s", "L/min", "MJ/kg", "mm²", "cm²", "kgf/cm²")


def to_si(value: object, dimension: Dimension, place: str) -> float:
    """A number (in SI), a string with a unit or a pint quantity, as a finite float in SI.

    The dimension's bounds are not checked. Errors begin with `place`.
    """
    if type(value) is float:
        number = value
    elif isinstance(value, str):
        number = _text_to_si(value, dimension, place)
    elif (pint := sys.modules.get("pint")) and isinstance(value, pint.facets.plain.PlainQuantity):
        number = _quantity_to_si(value, dimension, place)
    else:
        number = _as_float(value, place)
    if not math.isfinite(number):
        raise InputError(f"{place}: the value must be a finite number, not {number}.")
    return number


def conversion(unit: str, dimension: Dimension, place: str) -> tuple[float, float]:
    """The factor and offset for which SI = factor * value + offset. An empty unit stands for SI."""
    if not isinstance(unit, str):
        raise InputError(f"{place}: give the unit as text, not as {type(unit).__name__}.")
    _check_length(unit, place)
    try:
        return _conversion(unit.strip(), dimension)
    except UnitTextError as error:
        reason = str(error)
        raise InputError(f"{place}: {reason}{'' if reason.endswith(('.', '?')) else '.'}") from None


def from_si(value: _Values, unit: str, dimension: Dimension, place: str) -> _Values:
    """A float or an array in SI, expressed in `unit`."""
    factor, offset = conversion(unit, dimension, place)
    return (value - offset) / factor


def _check_length(text: str, place: str) -> None:
    if len(text) > MAX_VALUE_LENGTH:
        raise InputError(
            f"{place}: {text[:20]!r}… is too long for a value; the limit is {MAX_VALUE_LENGTH} characters."
        )


def _as_float(value: object, place: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | Decimal):
        given = value if value is None or isinstance(value, bool | np.bool_) else f"a {type(value).__name__}"
        raise InputError(f"{place}: expected a number, with or without a unit, not {given}.")
    try:
        return float(value)
    except (OverflowError, ValueError):
        raise InputError(f"{place}: the value must be a finite number.") from None


def _text_to_si(text: str, dimension: Dimension, place: str) -> float:
    _check_length(text, place)
    parts = split_numeral(text.strip())
    # A heading may give "-" or "1" as its unit, but after a number they are slips.
    if parts is None or parts[1] in ("-", "–", "−", "1"):
        example = f"1.5 {usual_units(dimension)[0]}".strip()
        raise InputError(f"{place}: {text!r} is not a number. Write it like '{example}'.")
    numeral, unit = parts
    factor, offset = conversion(unit, dimension, place)
    return factor * numeral_value(numeral, place) + offset


def _quantity_to_si(quantity: Any, dimension: Dimension, place: str) -> float:
    import pint

    make, unit = type(quantity), quantity.units
    quantity = make(_as_float(quantity.magnitude, place), unit)
    try:
        if dimension.difference:
            quantity = quantity - make(0.0, unit)
        elif [name[:6] for name, _ in quantity.unit_items()] == ["delta_"]:
            raise UnitTextError(_not_absolute(str(unit), dimension))
        number = float(quantity.m_as(dimension.unit))
        # pint takes the radian for a pure number, and so 50 Hz for 50 rad/s.
        given, wanted = (dict(q.to_root_units().unit_items()) for q in (quantity, make(1, dimension.unit)))
        if given.get("radian") != wanted.get("radian"):
            raise UnitTextError(_misfit(str(unit), dimension, per_second=given == {"second": -1}))
    except pint.PintError:
        raise InputError(f"{place}: {_misfit(str(unit), dimension)}") from None
    except UnitTextError as error:
        raise InputError(f"{place}: {error}") from None
    return number


@lru_cache(maxsize=4096)
def _conversion(text: str, dimension: Dimension) -> tuple[float, float]:
    if text in ("", dimension.unit):
        return 1.0, 0.0
    target = _si_unit(dimension)
    per_second = False
    for meanings in readings(text):
        fitting = {
            unit: spelling
            for unit, spelling in meanings.items()
            if unit.powers == target.powers and 0 < unit.factor < math.inf
        }
        if len(fitting) > 1:
            choices = listing((f"'{spelling}'" for spelling in fitting.values()), "or")
            raise UnitTextError(f"'{text}' is ambiguous, as letter case matters here. Write {choices}.")
        for unit in fitting:
            if unit.only_difference and not dimension.difference:
                raise UnitTextError(_not_absolute(text, dimension))
            offset = 0.0 if dimension.difference else unit.offset
            return unit.factor / target.factor, offset / target.factor
        per_second = per_second or any(unit.powers == SYMBOLS["Hz"].powers for unit in meanings)
    if unknown := unknown_words(text):
        raise UnitTextError(f"'{unknown[0]}' is not a known unit.{_advice(text, dimension)}")
    raise UnitTextError(_misfit(text, dimension, per_second))


def _si_unit(dimension: Dimension) -> Unit:
    for meanings in readings(dimension.unit):
        for unit in meanings:
            return unit
    raise UnitTextError(f"no other unit converts to '{dimension.unit}'")


def _not_absolute(text: str, dimension: Dimension) -> str:
    return f"'{text}' is a unit for differences, not for a {dimension.name}.{_choices(dimension)}"


def _misfit(text: str, dimension: Dimension, per_second: bool = False) -> str:
    if per_second and dimension.unit == "rad/s":
        return (
            f"'{text}' is ambiguous for a {dimension.name}, as it may count turns or radians."
            " Write 'rpm', 'rev/s' or 'rad/s'."
        )
    return f"'{text}' is not a unit of {dimension.name}.{_advice(text, dimension)}"


def _advice(text: str, dimension: Dimension) -> str:
    """A sentence, with a leading space, that offers the nearest unit of the right kind."""
    try:
        powers = _si_unit(dimension).powers
    except UnitTextError:
        return _choices(dimension)
    candidates = [
        candidate
        for candidate in (*usual_units(dimension), *SYMBOLS, *_COMPOUND_SUGGESTIONS)
        if candidate and any(unit.powers == powers for unit in next(readings(candidate)))
    ]
    # Of MW and mW, offer the one that is listed first.
    by_folded = {candidate.casefold(): candidate for candidate in reversed(candidates)}
    nearest = difflib.get_close_matches(text.casefold(), by_folded, n=1, cutoff=0.6)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else _choices(dimension)


def _choices(dimension: Dimension) -> str:
    if not dimension.unit:
        return " Give a plain number, or one in %."
    units = listing((f"'{unit}'" for unit in usual_units(dimension)), "or")
    return f" Use a unit such as {units}."
