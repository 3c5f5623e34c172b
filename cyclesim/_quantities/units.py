"""Turns values as users give them into SI, and back."""

import math
import sys
import warnings
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, InputWarning, is_typing_slip, listing
from .dimensions import Dimension
from .numerals import is_doubtful, numeral_value, split_numeral
from .unit_parser import UnitTextError, readings, unknown_words
from .unit_systems import usual_units
from .unit_table import SYMBOLS, Unit

MAX_VALUE_LENGTH = 100
"""The most characters in a number with its unit."""

_COMPOUND_SUGGESTIONS = ("t/h", "kg/h", "lb/h", "m³/h", "L/s", "L/min", "MJ/kg", "mm²", "cm²", "kgf/cm²")
_ENERGIES = (SYMBOLS["J"].powers, SYMBOLS["W"].powers)
_NOT_BY_MASS = (SYMBOLS["mol"].powers, SYMBOLS["L"].powers)
_EER = SYMBOLS["Btu"].factor / SYMBOLS["Wh"].factor
"""The energy efficiency ratio, in Btu/Wh, is the one quotient of energies that is a cop."""
_HOTTEST = 5000.0
"""K. No temperature that a user means lies above it."""
_OF_A_USUAL_SIZE = ("Pa", "rad/s", "J/kg", "J/(kg*K)", "J/J")
"""The SI units of quantities that are seldom a hundred times less than is typical."""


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


def from_si[Values: (float, NDArray[np.float64])](value: Values, unit: str, dimension: Dimension, place: str) -> Values:
    """A float or an array in SI, expressed in `unit`."""
    factor, offset = conversion(unit, dimension, place)
    return (value - offset) / factor


def doubt_about(text: str, dimension: Dimension) -> str:
    """A warning if the point in a valid value may have been meant to mark thousands, as in 36.000 kg/h; else "".

    It may if the decimals end in a zero, which nobody needs, or if they make the value absurdly small.
    """
    numeral, unit = split_numeral(text.strip()) or ("", "")
    if not (dimension.unit and is_doubtful(numeral)):
        return ""
    factor, offset = conversion(unit, dimension, "")
    decimal = numeral_value(numeral, "")
    small, large = factor * decimal + offset, factor * 1000 * decimal + offset
    is_absolute = not dimension.difference
    highest = _HOTTEST if dimension.unit == "K" else dimension.at_most
    is_possible = max(dimension.above, dimension.at_least) < large <= highest
    is_absurd = is_absolute and dimension.unit in _OF_A_USUAL_SIZE and abs(small) < dimension.typical / 100
    if not (is_possible and (numeral.endswith("0") or is_absurd)):
        return ""
    plain = f"{decimal:g}" if numeral.endswith("0") else f"{numeral}0"
    return (
        f"'{text.strip()}' is read with a decimal point. If the point marks thousands, write"
        f" {numeral.replace('.', '')}; if not, write {plain}."
    )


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
    except OverflowError, ValueError:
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
    number = factor * numeral_value(numeral, place) + offset
    if doubt := doubt_about(text, dimension):
        warnings.warn(f"{place}: {doubt}", InputWarning, stacklevel=2)
    return number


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
            _require_same_quotient(text, unit, target, dimension)
            offset = 0.0 if dimension.difference else unit.offset
            return unit.factor / target.factor, offset / target.factor
        per_second = per_second or any(unit.powers == SYMBOLS["Hz"].powers for unit in meanings)
    if unknown := unknown_words(text):
        raise UnitTextError(f"'{unknown[0]}' is not a known unit.{_advice(text, dimension)}")
    raise UnitTextError(_misfit(text, dimension, per_second))


def _require_same_quotient(text: str, unit: Unit, target: Unit, dimension: Dimension) -> None:
    """Pure numbers all convert to each other, yet a heat rate is no efficiency, nor a share of moles one of mass."""
    if target.quotient_of in _ENERGIES:
        if unit.quotient_of not in _ENERGIES and unit.factor != 1:
            raise UnitTextError(_misfit(text, dimension))
    elif unit.quotient_of in _ENERGIES and not math.isclose(unit.factor, 1):
        if not (math.isclose(unit.factor, _EER) and dimension.at_most > 1):
            raise UnitTextError(f"'{text}' is a unit of heat rate, not of a {dimension.name}.{_choices(dimension)}")
    elif unit.quotient_of in _NOT_BY_MASS and not dimension.unit:
        raise UnitTextError(f"'{text}' counts moles or volumes, which a {dimension.name} may not.{_choices(dimension)}")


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
    """A sentence, with a leading space, that offers the unit for which the text is a slip, or else the usual ones."""
    try:
        powers = _si_unit(dimension).powers
    except UnitTextError:
        return _choices(dimension)
    meant = {
        unit: candidate
        for candidate in (*_COMPOUND_SUGGESTIONS, *SYMBOLS, *usual_units(dimension))
        if is_typing_slip(text, candidate)
        for unit in next(readings(candidate))
        if unit.powers == powers
    }
    # Of two sizes, such as MW and mW, neither is offered.
    return f" Did you mean '{meant.popitem()[1]}'?" if len(meant) == 1 else _choices(dimension)


def _choices(dimension: Dimension) -> str:
    if not dimension.unit:
        return " Give a plain number, or one in %."
    units = listing((f"'{unit}'" for unit in usual_units(dimension)), "or")
    return f" Use a unit such as {units}."
