"""One step of Newton's method on temperature, for many flashes of one incompressible liquid.

In CoolProp's model the volume depends on T alone, and h and s are linear in p. So five polynomials in T reproduce it.
A row that is left with the distance NaN, as near boiling or an end of the range, is for the general search.
"""

from collections.abc import Sequence
from math import nan

import numpy as np
from numpy.polynomial import chebyshev
from numpy.polynomial.polynomial import polyder

from ....maths import Value, clip, polynomial, where
from ..incompressible import Incompressible
from ..row import ASKED, FAR_FROM_EDGE, KIND, P_TOLERANCE, TANGENT, VALUE_TOLERANCE, WIDTH
from ..tangent import NEAR, Tangent
from .kernel import Kernel, Table
from .step import AGREEMENT, by_kind, departure, size

_DEGREE = 24
_PRESSURES = (5e7, 1e8)
"""Above any liquid's vapour pressure."""
_CLEAR_OF_BOILING = 1.1
"""Times the fitted vapour pressure."""


class LiquidStep:
    def __init__(self, liquid: Incompressible) -> None:
        self._liquid, self._coldest, self._hottest = liquid, liquid.limits.coldest, liquid.limits.hottest
        nodes, (low_p, high_p) = chebyshev.chebpts1(_DEGREE + 1), _PRESSURES
        low, high = (self._sampled(p, nodes) for p in _PRESSURES)
        h_p, s_p = (high.h - low.h) / (high_p - low_p), (high.s - low.s) / (high_p - low_p)
        columns = low.v, low.h - low_p * h_p, h_p, low.s - low_p * s_p, s_p
        self._fits = [chebyshev.cheb2poly(_without_noise(chebyshev.chebfit(nodes, one, _DEGREE))) for one in columns]
        self._kernel = Kernel(self._stepped, WIDTH)

    def agrees_with_coolprop(self) -> bool:
        """Between the nodes of the fit, and at another pressure."""
        p = 2e7
        theirs = self._sampled(p, np.linspace(-1, 1, 12))
        ours = self._tangent(p, theirs.T)
        pairs = ((ours.v, theirs.v), (ours.h, theirs.h), (ours.s, theirs.s))
        return all(np.abs(mine - its).max() <= AGREEMENT * np.abs(its).max() for mine, its in pairs)

    def __call__(self, rows: Table) -> None:
        rows[:] = self._kernel(rows)

    def _sampled(self, p: float, places: Table) -> Tangent:
        temperatures = np.interp(places, (-1, 1), (self._coldest, self._hottest))
        return Tangent(*np.array([self._liquid.evaluate(p, T) for T in temperatures.tolist()]).T)

    def _tangent(self, p: Value, T: Value) -> Tangent:
        stretch = 2 / (self._hottest - self._coldest)
        place = (T - self._coldest) * stretch - 1
        v, h_0, h_p, s_0, s_p = (polynomial(fit.tolist(), place) for fit in self._fits)
        v_T, h_0_T, h_p_T = (polynomial((stretch * polyder(fit)).tolist(), place) for fit in self._fits[:3])
        T_h = 1 / (h_0_T + p * h_p_T)
        T_p = -h_p * T_h
        return Tangent(p, h_0 + p * h_p, s_0 + p * s_p, -v / T, 1 / T, T, T_p, T_h, v, v_T * T_p, v_T * T_h, 0, 0, 0, 0)

    def _stepped(self, row: Sequence[Value]) -> list[Value]:
        last, (p, value), kind = Tangent(*row[TANGENT]), row[ASKED], row[KIND]
        T = last.T * (1 + departure(last, kind, p, value)[1])
        near = self._tangent(p, clip(T, self._coldest, self._hottest))  # the general search may start from it
        is_plain = (
            (self._coldest <= T) * (self._hottest >= T) * (p > _CLEAR_OF_BOILING * self._liquid.vapour_pressure(T))
        )
        distance = where(is_plain, size(*departure(near, kind, p, value)), nan)
        tolerance = where(distance < NEAR, by_kind(kind, *(VALUE_TOLERANCE[given] for given in "hsT")), -1.0)
        return [*near, p, value, P_TOLERANCE * p, tolerance, *FAR_FROM_EDGE, distance, kind]


def _without_noise(series: Table) -> Table:
    """Its last terms are only rounding, which a power series would magnify."""
    return np.asarray(chebyshev.chebtrim(series, 1e-13 * np.abs(series).max()), np.float64)


def liquid_step(liquid: Incompressible) -> LiquidStep | None:
    """None unless the fit reproduces the liquid."""
    try:
        step = LiquidStep(liquid)
    except ValueError, ArithmeticError:
        return None
    return step if step.agrees_with_coolprop() else None
