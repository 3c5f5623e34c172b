"""Sides and quarter turns as numbers, anticlockwise from the east, and a symbol's declarations in those terms."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...symbols import Symbol

Cell = tuple[int, int]
Points = NDArray[np.float64]
EAST, NORTH, WEST, SOUTH = range(4)
STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))
_SIDES = {"right": EAST, "top": NORTH, "left": WEST, "bottom": SOUTH}


def allowed_sides(symbol: Symbol, port: str) -> tuple[int, ...]:
    """Before the symbol is turned, the preferred one first."""
    sides = symbol.sides.get(port) or symbol.sides.get(port.rstrip("0123456789"))
    if not sides:
        return tuple(range(4))
    return tuple(_SIDES[side] for side in ((sides,) if isinstance(sides, str) else sides))


def opposite(side: int) -> int:
    return (side + 2) % 4


def beside(point: Cell, side: int, steps: int = 1) -> Cell:
    return point[0] + steps * STEPS[side][0], point[1] + steps * STEPS[side][1]


def turned(points: Sequence[tuple[float, float]], turn: int, mirror: int = 1) -> Points:
    """The points upside down if `mirror` is −1, and then after so many quarter turns anticlockwise."""
    cos, sin = STEPS[turn]
    return np.array([(cos * x - sin * mirror * y, sin * x + cos * mirror * y) for x, y in points], float)
