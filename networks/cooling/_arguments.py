"""Checks of the arguments from which a network is drawn."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

from cyclesim import InputError
from cyclesim.modelling import Dimension, to_si


def count(value: Any, name: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is a whole number, at least {least}; got {value!r}.")
    return int(value)


def size(value: Any, dimension: Dimension, name: str) -> float:
    number = to_si(value, dimension, name)
    if number <= 0:
        raise InputError(f"{name} must be above 0; got {value!r}.")
    return number


def items(values: Any, name: str, what: str) -> list[Any]:
    """A list that is not empty, from any sequence or array."""
    is_single = isinstance(values, str | Mapping) or getattr(values, "ndim", None) == 0
    if is_single or not isinstance(values, Iterable) or not (listed := list(values)):
        raise InputError(f"{name} is a list of {what}; got {values!r}.")
    return listed
