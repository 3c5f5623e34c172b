"""The edge of the region in which a network solves, felt out as a plane so that a search can slide along it."""

from typing import NamedTuple

import numpy as np

from ..._equations.layout import Floats
from .objective import Objective

_NEAR = 1e-4
"""Of the box: an edge farther away than this is not in the way."""
_FARTHEST = 300 * _NEAR
_HALVINGS = 16


class Edge(NamedTuple):
    """The plane through `touch`, which solves, with an outward unit `normal`. `beyond` does not solve."""

    touch: Floats
    normal: Floats
    beyond: Floats

    def clearance(self, at: Floats) -> float:
        return float(self.normal @ (self.touch - at))


def edge_near(objective: Objective, here: Floats) -> Edge | None:
    """The edge beside a point, if any. From just inside, a plane meets each axis at 1 / that part of its normal."""
    directions = [sign * axis for axis in np.eye(len(here)) for sign in (-1.0, 1.0)]
    blocked = [direction for direction in directions if objective.point(here + _NEAR * direction) is None]
    if not blocked:
        return None
    inside = np.clip(here - _NEAR * np.sum(blocked, axis=0), 0, 1)
    if objective.point(inside) is None:
        inside = here
    normal, settled = np.zeros(len(here)), np.zeros(len(here), bool)
    for direction in directions:
        if (distance := _distance(objective, inside, direction)) is not None:
            normal += direction / distance
            settled |= direction != 0
    # Along an axis that runs into a bound first, the tilt shows in how the distance changes a little way back.
    across = blocked[0]
    gap = _distance(objective, inside, across) or _NEAR
    for direction in directions:
        if not settled @ np.abs(direction) and not _in_box(inside + _FARTHEST * direction):
            back = inside - 10 * _NEAR * direction
            if objective.point(back) is not None and (farther := _distance(objective, back, across)) is not None:
                normal += direction * (farther - gap) / (10 * _NEAR * gap)
    length = np.linalg.norm(normal)
    return Edge(here, normal / length if length else across, here + _NEAR * across)


def _in_box(at: Floats) -> bool:
    return bool(((at >= 0) & (at <= 1)).all())


def _distance(objective: Objective, start: Floats, direction: Floats) -> float | None:
    """How far the network solves in a direction, by bisection. None if it does as far as is looked."""
    solves, fails = 0.0, _FARTHEST
    if objective.point(start + fails * direction) is not None:
        return None
    for _ in range(_HALVINGS):
        middle = (solves + fails) / 2
        solves, fails = (solves, middle) if objective.point(start + middle * direction) is None else (middle, fails)
    return (solves + fails) / 2
