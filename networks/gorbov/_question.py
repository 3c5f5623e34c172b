"""What both searches are asked, checked and in SI."""

from collections.abc import Iterable
from typing import Any

from cyclesim import InputError
from cyclesim.components import TubularRegenerator
from cyclesim.modelling import FRACTION, RATIO, Dimension, to_si


def read_efficiency(value: Any) -> float:
    efficiency = to_si(value, FRACTION, "efficiency")
    if not 0 < efficiency < 1:
        raise InputError(f"efficiency is {efficiency:g}, but must be between 0 and 1, such as 0.4 or '40 %'.")
    return efficiency


def read_range(value: Any, dimension: Dimension, place: str) -> tuple[float, float]:
    """A pair of bounds; a single value is both."""
    ends = value if isinstance(value, tuple | list) else (value, value)
    if len(ends) != 2:
        raise InputError(f"{place} is one value or a pair, (lowest, highest); got {value!r}.")
    low, high = (to_si(end, dimension, place) for end in ends)
    if low > high:
        raise InputError(f"The bounds of {place} are in the wrong order; write the lower one first.")
    return low, high


def read_pr(value: Any) -> tuple[float, float]:
    low, high = read_range(value, RATIO, "pr")
    if low <= 1:
        raise InputError(f"pr is {low:g}, but must be above 1.")
    return low, high


def read_passes(value: int | Iterable[int] | None, regenerator: TubularRegenerator) -> list[int]:
    if value is None:
        return [regenerator.passes]
    choices = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not choices:
        raise InputError("passes is empty; give at least one number of passes.")
    return [TubularRegenerator.passes.parse(choice, "passes") for choice in choices]
