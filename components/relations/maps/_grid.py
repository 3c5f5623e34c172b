"""A table of numbers over two axes, and the spline through it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import casadi
import numpy as np
from numpy.typing import ArrayLike, NDArray

from cyclesim.maths import Value, clip, is_symbolic, maximum, minimum


@dataclass(frozen=True)
class Grid:
    """`values[i][j]` stands at `rows[i]` and `columns[j]`, which both rise."""

    rows: tuple[float, ...]
    columns: tuple[float, ...]
    values: tuple[tuple[float, ...], ...]

    @classmethod
    def of(cls, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> Self:
        return cls(_floats(rows), _floats(columns), tuple(_floats(row) for row in np.atleast_2d(values)))

    def at(self, row: Value, column: Value) -> Value:
        """The not-a-knot bicubic spline through the values, continued along its tangents beyond the edges."""
        if is_symbolic(row, column):
            down, along = _basis(self.rows, casadi.SX(row)), _basis(self.columns, casadi.SX(column))
            return casadi.bilin(self._weights, down, along)
        row, column = np.broadcast_arrays(row, column)
        down, along = _basis(self.rows, row.ravel()), _basis(self.columns, column.ravel())
        return (down * (self._weights @ along)).sum(axis=0).reshape(row.shape)[()]

    def along(self, column: Value) -> Value:
        """The same spline, for a grid of one row."""
        return self.at(self.rows[0], column)

    @cached_property
    def _weights(self) -> NDArray[np.float64]:
        """The weight of each product of basis functions that takes the spline through every value."""
        down, along = _basis(self.rows, np.array(self.rows)), _basis(self.columns, np.array(self.columns))
        weights = np.linalg.solve(down.T, np.linalg.solve(along.T, np.transpose(self.values)).T)
        return np.asarray(weights, dtype=np.float64)


def _floats(values: ArrayLike) -> tuple[float, ...]:
    return tuple(float(value) for value in np.ravel(values))


def _basis(points: tuple[float, ...], x: Value) -> Value:
    """As many spline functions as there are points, one to a row, at a symbol or a row of numbers `x`.

    They are running sums of B-splines: a constant, then smooth steps from 0 to 1. Steps obey the
    Cox–de Boor recursion as B-splines do, in fewer operations, and need no search for the interval.
    Two points give a line and three a parabola.
    """
    stack = casadi.vertcat if is_symbolic(x) else lambda *rows: np.vstack(rows)
    zero, one = (0.0, 1.0) if is_symbolic(x) else (np.zeros(x.shape), np.ones(x.shape))
    degree = min(3, len(points) - 1)
    if degree == 0:
        return stack(one)

    # "Not a knot": the second point and the last but one are left out.
    knots = np.array([points[0], *points[2:-2], points[-1]])

    def ramps(at: Value, intervals: int) -> Value:
        padded = np.pad(knots, intervals - 1, mode="edge")[:, np.newaxis]
        start, end = padded[:-intervals], padded[intervals:]
        return (at - start) / (end - start)

    inside = clip(x, points[0], points[-1])
    steps = clip(ramps(x, 1), 0.0, 1.0)
    for intervals in range(2, degree + 1):
        earlier, later = stack(one, steps), stack(steps, zero)
        steps = later + ramps(inside, intervals) * (earlier - later)

    # Only the first step has a slope at the first knot, and only the last at the last.
    steps[0] += minimum(x - points[0], 0.0) * (degree / (knots[1] - knots[0]))
    steps[-1] += maximum(x - points[-1], 0.0) * (degree / (knots[-1] - knots[-2]))
    return stack(one, steps)
