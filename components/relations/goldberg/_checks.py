"""Checks of numeric arguments. Symbols have no value yet, and pass unchecked."""

import warnings
from collections.abc import Callable

import numpy as np

from cyclesim import InputError, RangeWarning
from cyclesim.maths import Value, is_symbolic
from cyclesim.modelling import suggestion

from .._numbers import as_floats

_RULES: dict[str, Callable[[Value], Value]] = {
    "finite": np.isfinite,
    "positive": lambda x: np.isfinite(x) & (x > 0),
    "0 or more": lambda x: np.isfinite(x) & (x >= 0),
    "above 0": lambda x: x > 0,  # infinity included
    "from 0 to 1": lambda x: (x >= 0) & (x <= 1),
    "from 0 to below 1": lambda x: (x >= 0) & (x < 1),
    "above 0 and at most 1": lambda x: (x > 0) & (x <= 1),
}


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


def warn_outside(side: str, value: Value, limits: tuple[float, float] | None) -> None:
    """Give a RangeWarning where a relative flow leaves the limits of its film correlation."""
    if limits is None or is_symbolic(value):
        return
    x, (low, high) = np.asarray(value), checked_span(f"{side}_limits", limits)
    outside = (x < low) | (x > high)
    if outside.any():
        warnings.warn(
            f"The {side} flow is {x[outside][0]:.3g} of design, outside the range {low:.3g} to {high:.3g} "
            "in which its film coefficient follows a power law.",
            RangeWarning,
            stacklevel=3,
        )
