"""Checking a relation's arguments, and warning of its range. Symbols have no value yet, and pass unchecked."""

import inspect
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import wraps
from itertools import combinations
from types import FrameType
from typing import Any

import numpy as np

from cyclesim import InputError, RangeWarning
from cyclesim.maths import Value, is_symbolic
from cyclesim.modelling import suggestion

TOLERANCE = 0.02
"""The share by which a simplification may be wrong before it warns."""
_RULES: dict[str, Callable[[Value], Value]] = {
    "finite": np.isfinite,
    "positive": lambda x: np.isfinite(x) & (x > 0),
    "0 or more": lambda x: np.isfinite(x) & (x >= 0),
    "above 0": lambda x: x > 0,  # infinity included
    "from 0 to 1": lambda x: (x >= 0) & (x <= 1),
    "from 0 to below 1": lambda x: (x >= 0) & (x < 1),
    "above 0 and at most 1": lambda x: (x > 0) & (x <= 1),
}


def as_floats(name: str, value: Value) -> Value:
    """An array, or the symbol that it is."""
    if is_symbolic(value):
        return value
    # NumPy would take None for NaN, and drop a pint quantity's unit.
    if value is not None and not hasattr(value, "magnitude"):
        with suppress(TypeError, ValueError):
            return np.asarray(value, dtype=float)
    raise InputError(f"{name} must be a number in SI, or an array of them, not {value!r}.")


def checked(name: str, value: Value, rule: str = "positive") -> Value:
    """The value as a float, an array or a symbol, or an InputError where it breaks the rule."""
    if is_symbolic(value):
        return value
    x = as_floats(name, value)
    valid = _RULES[rule](x)
    if not valid.all():
        raise InputError(f"{name} must be {rule}, not {x[~valid][0]:g}.")
    return x[()]


def checked_span(name: str, ends: Value) -> tuple[float, float]:
    """The least and the greatest of a range, which may be open above."""
    x = as_floats(name, ends)
    if x.shape != (2,) or not 0 <= x[0] < x[1]:
        raise InputError(f"{name} must be two rising numbers from 0 up, the least and the greatest, not {ends!r}.")
    return float(x[0]), float(x[1])


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    """Raise an InputError unless the value is one of the choices."""
    if value not in choices:
        raise InputError(f"{name} cannot be '{value}'.{suggestion(str(value), choices)}")


def elementwise[**P, R](relation: Callable[P, R]) -> Callable[P, R]:
    """Makes a relation refuse arrays that do not broadcast, those in the records that it is given included.

    An argument whose name ends in "limits" is a range, and no array of operating points.
    """
    positional = list(inspect.signature(relation).parameters)

    @wraps(relation)
    def checking(*args: P.args, **kwargs: P.kwargs) -> R:
        require_same_length([*zip(positional, args, strict=False), *kwargs.items()])
        return relation(*args, **kwargs)

    return checking


def require_same_length(named: Iterable[tuple[str, Any]]) -> None:
    for (first, shape), (second, other) in combinations(_shapes(named), 2):
        if any(1 != a != b != 1 for a, b in zip(shape[::-1], other[::-1], strict=False)):
            sizes = [" × ".join(map(str, one)) for one in (shape, other)]
            raise InputError(
                f"{first} has {sizes[0]} values and {second} has {sizes[1]}. Arrays of operating points must not "
                "differ in length; a single number serves for all."
            )


def _shapes(named: Iterable[tuple[str, Any]]) -> Iterator[tuple[str, tuple[int, ...]]]:
    for name, value in named:
        if isinstance(value, float | int | str) or name.startswith("_") or name.endswith("limits"):
            continue
        prefix = "" if name == "self" else f"{name}."
        if is_dataclass(value):
            yield from _shapes((prefix + field.name, getattr(value, field.name)) for field in fields(value))
        elif hasattr(value, "_fields"):
            yield from _shapes((prefix + field, getattr(value, field)) for field in value._fields)
        elif not is_symbolic(value):
            with suppress(TypeError, ValueError):  # what is no array at all is refused by the relation itself
                yield name, np.shape(value)


def warn_where(outside: Value, message: str, *values: Value) -> None:
    """A RangeWarning at the caller's line, if `outside` holds anywhere. The first such `values` fill the message."""
    if is_symbolic(outside, *values) or not np.any(outside):
        return
    first = np.argmax(outside)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    shown = (np.broadcast_to(value, np.shape(outside)).flat[first] for value in values)
    warnings.warn(message.format(*shown) if values else message, RangeWarning, stacklevel=level)


def warn_outside(value: Value, limits: tuple[float, float], message: str) -> None:
    """The message is filled with the first value outside the limits, and then with the two limits."""
    if not is_symbolic(value):
        warn_where((value < limits[0]) | (value > limits[1]), message, value, *limits)
