"""A smooth curve through a table of points: a pump's pressure rise, an efficiency against load."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import casadi
import numpy as np
from numpy.typing import NDArray

from cyclesim import InputError, RangeWarning
from cyclesim.maths import Value, clip, is_symbolic, maximum, minimum, polynomial
from cyclesim.modelling import NUMBER, Dimension

from .._readers.curve_points import read_points
from ._numbers import as_floats

__all__ = ["Curve"]


@dataclass(frozen=True)
class Curve:
    """y(x) through points, by the shape-preserving cubic (PCHIP), which never overshoots them.

    Beyond its ends it goes on along its tangents, and numbers that lie there draw a RangeWarning.
    Make one with `Curve.of`. Two curves are equal if their points are.

    >>> curve = Curve.of([[0, 0], [1, 2], [2, 4]])
    >>> float(curve(0.5))
    1.0
    """

    _xs: tuple[float, ...]
    _ys: tuple[float, ...]
    name: str = field(compare=False)
    """What messages call the curve."""

    @classmethod
    def of(cls, source: object, place: str = "curve", x: Dimension = NUMBER, y: Dimension = NUMBER) -> Self:
        """From a list of [x, y] pairs, or a DataFrame or the path of a CSV or Excel file with two columns.

        Values are numbers in SI or strings with units; a table's headings may give the units, as in
        `flow [m3/h]`. x comes first, unless the units show otherwise, and must rise or fall throughout.
        An InputError begins with `place`.
        """
        if isinstance(source, Curve):
            source = source.pairs()
        try:
            points = read_points(source, x, y)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        return cls(tuple(point.x for point in points), tuple(point.y for point in points), place)

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest x of its points."""
        return self._xs[0], self._xs[-1]

    def pairs(self) -> list[list[float]]:
        """The points in SI, from which `Curve.of` makes an equal curve."""
        return [[x, y] for x, y in zip(self._xs, self._ys, strict=True)]

    def __call__(self, x: Value) -> Value:
        """y at a float, an array or a symbol."""
        first, last = self.span
        if not is_symbolic(x):
            x = as_floats(f"{self.name}: x", x)
            slack = 1e-9 * (last - first)
            if (outside := x[(x < first - slack) | (x > last + slack)]).size:
                message = f"{self.name}: {outside[0]:.4g} is beyond the curve ({first:g} to {last:g})."
                warnings.warn(message, RangeWarning, stacklevel=2)

        # Each interval adds the rise over as much of it as lies below x, so none has to be searched for.
        coefficients, (first_slope, last_slope) = self._cubics
        beyond_starts = (x if is_symbolic(x) else x[..., np.newaxis]) - np.array(self._xs[:-1])
        covered = clip(beyond_starts, 0.0, np.diff(self._xs))
        rises = covered * polynomial(list(coefficients), covered)
        inside = self._ys[0] + (casadi.sum1(rises) if is_symbolic(x) else rises.sum(axis=-1))
        return inside + first_slope * minimum(x - first, 0.0) + last_slope * maximum(x - last, 0.0)

    @cached_property
    def _cubics(self) -> tuple[NDArray[np.float64], list[float]]:
        """Each interval's coefficients of the first, second and third power, and the slopes at the ends."""
        from scipy.interpolate import PchipInterpolator

        spline = PchipInterpolator(self._xs, self._ys)
        return spline.c[2::-1], spline(self.span, nu=1).tolist()
