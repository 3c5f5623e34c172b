"""From a design at which some operating case has no solution, to one at which all have."""

import numpy as np

from ..._equations.layout import Floats
from .objective import Objective

_STRIDES = (0.25, 0.125, 0.0625)
_MOST_ROUNDS = 8


def restored(objective: Objective, at: Floats) -> Floats | None:
    """A place in the box near `at` where every case solves, or None if none is found.

    A case that fails has no gradient, but it can go some share of the way from the design point. A compass search
    raises that share, along the design's coordinates and those of the cases that fail.
    """
    shortfalls = objective.shortfalls(at) if objective.cases else None
    if shortfalls is None:
        return None
    strides = list(_STRIDES)
    for _ in range(_MOST_ROUNDS):
        before = shortfalls.sum()
        failing = [own for own, short in zip(objective.coordinates, [1.0, *shortfalls], strict=True) if short]
        for axis in (axis for own in failing for axis in range(own.start, own.stop)):
            if not shortfalls.any():
                return at
            at, shortfalls = _along(objective, at, shortfalls, axis, strides[0])
        if not shortfalls.any():
            return at
        if shortfalls.sum() == before:
            strides.pop(0)
        if not strides:
            break
    return None


def _along(objective: Objective, at: Floats, shortfalls: Floats, axis: int, stride: float) -> tuple[Floats, Floats]:
    """The better of `at` and its neighbours along one axis, with its shortfalls."""
    for step in (stride, -stride):
        trial = at.copy()
        trial[axis] = np.clip(at[axis] + step, 0, 1)
        found = None if trial[axis] == at[axis] else objective.shortfalls(trial)
        if found is not None and found.sum() < shortfalls.sum():
            return trial, found
    return at, shortfalls
