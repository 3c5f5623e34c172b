"""Where the lattice's lines lie on the page, along one axis."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .compass import Points

DOOR = 7.0
"""Points from an item's centre line to the doors on either side of it."""


class Ruler:
    """The lines start close together, and are only ever moved apart. The steps from an item to its doors are rigid."""

    def __init__(self, first: int, last: int, centres: Iterable[int]) -> None:
        self._first = first
        self._lines = np.arange(first, last + 1, dtype=float)
        self._steps, self._elastic = np.full(last - first, 0.01), np.ones(last - first)
        for centre in centres:
            rigid = slice(centre - first - 1, centre - first + 1)
            self._steps[rigid], self._elastic[rigid] = DOOR, 0.0
        self._places = np.r_[0.0, self._steps.cumsum()]
        self._slack = np.r_[0.0, self._elastic.cumsum()]

    def at(self, lines: ArrayLike) -> Points:
        """In points. A line may have a fraction."""
        return np.asarray(np.interp(lines, self._lines, self._places))  # type: ignore[arg-type]

    def slack(self, lines: ArrayLike) -> Points:
        """The elastic steps before each line. Two lines can be moved apart if this differs."""
        return np.asarray(np.interp(lines, self._lines, self._slack))  # type: ignore[arg-type]

    def keep_apart(self, low: float, high: float, distance: float) -> None:
        self.widen(low, high, distance - float(np.diff(self.at([low, high]))[0]))

    def widen(self, low: float, high: float, extra: float) -> None:
        """Shares `extra` points among the elastic steps between two lines."""
        span = slice(max(math.floor(low) - self._first, 0), math.ceil(high) - self._first)
        starts = self._lines[:-1][span]
        covered = (np.minimum(starts + 1, high) - np.maximum(starts, low)) * self._elastic[span]
        if extra > 0 and covered.any():
            self._steps[span] += extra * covered / (covered @ covered)
            self._places = np.r_[0.0, self._steps.cumsum()]
