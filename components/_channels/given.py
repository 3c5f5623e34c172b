"""Checks of what a channel is given."""

from numbers import Real
from typing import Any

from cyclesim import InputError
from cyclesim.modelling import Component, listing

_MOST_SEGMENTS = 100


def all_or_none(component: Component, *names: str) -> bool:
    """Whether the quantities are given; an error if only some of them are."""
    missing = [name for name in names if not component.given(name)]
    if 0 < len(missing) < len(names):
        raise InputError(f"{listing(names)} go together, but it has no {listing(missing, 'or')}")
    return not missing


def read_count(value: Any, place: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value not in range(1, _MOST_SEGMENTS + 1):
        raise InputError(f"{place} is a whole number from 1 to {_MOST_SEGMENTS}; got {value!r}.")
    return round(float(value))
