"""Sides and quarter turns as numbers, anticlockwise from the east, and a symbol's declarations in those terms."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...symbols import Symbol

EAST, NORTH, WEST, SOUTH = range(4)
STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))
_SIDES = {"right": EAST, "top": NORTH, "left": WEST, "bottom": SOUTH}


def allowed_sides(symbol: Symbol, port: str) -> tuple[int, ...]:
    """Before the symbol is turned."""
    sides = symbol.sides.get(port) or symbol.sides.get(port.rstrip("0123456789")) or tuple(_SIDES)
    return tuple(_SIDES[side] for side in ((sides,) if isinstance(sides, str) else sides))


def turned(points: Sequence[tuple[float, float]], turn: int) -> NDArray[np.float64]:
    """The points after so many quarter turns anticlockwise."""
    cos, sin = STEPS[turn]
    return np.array([(cos * x - sin * y, sin * x + cos * y) for x, y in points], float)
