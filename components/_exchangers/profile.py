"""The temperature difference along an exchanger, through boiling and near the critical point.

The heat passed is cut into equal panels, and cut again wherever a stream starts or ends boiling, or a gas
reaches its dew point.
Within a panel ΔT is smooth, so a parabola through its ends and middle stands for it, and both its
least value and the integral of its inverse have closed forms.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from cyclesim.maths import Value, absolute, atan2, clip, each, inlined, log, maximum, minimum, polynomial, sqrt, where
from cyclesim.modelling import Require, State, species_named

Ends = tuple[State, State]

CROSS_TOLERANCE = 1e-4
"""In kelvin: what rounding may leave below zero at a pinch that has closed."""

_LOWEST_DEW_POINT = 150.0
"""It stands in for that of a dry gas, which has none."""

_NODES = -np.cos(np.linspace(0, np.pi, 9))
"""Chebyshev's, on −1 to 1. A polynomial through a gas's temperatures there is as near as the panels' parabolas."""


class Profile:
    """`hot` and `cold` each give a stream's states at the hot stream's inlet, and then at its outlet."""

    def __init__(self, hot: Ends, cold: Ends) -> None:
        panels = max(_panels(hot[0]), _panels(cold[0]))
        edges: list[Value] = [panel / panels for panel in range(panels + 1)]
        self._ends = {"hot": hot, "cold": cold}
        self._corners = {side: list(_phase_changes(*ends)) for side, ends in self._ends.items()}
        for corner in chain(*self._corners.values()):
            edges = [0.0, *each(lambda left, right, at=corner: clip(at, left, right), edges[:-1], edges[1:]), 1.0]
        self._widths = [right - left for left, right in pairwise(edges)]
        self._middles = middles = [(left + right) / 2 for left, right in pairwise(edges)]

        hot_T, cold_T = _temperature(*hot, 2 * len(middles)), _temperature(*cold, 2 * len(middles))
        inside = each(lambda share: hot_T(share) - cold_T(share), edges[1:-1] + middles)
        at_edges = [hot[0].T - cold[0].T, *inside[: -len(middles)], hot[1].T - cold[1].T]
        first, last = at_edges[:-1], at_edges[1:]
        self._controls = first, each(_control, first, inside[-len(middles) :], last), last
        self.pinch = minimum(*at_edges, *each(_vertex, *self._controls))

    def mean_difference(self, pinch: Value) -> Value:
        """Q/UA, were the streams moved apart or together until their least difference is `pinch`."""
        return 1 / sum(self._conductances(pinch))

    def two_phase_share(self, side: str, pinch: Value) -> Value:
        """The share of that UA over which the stream of a side, whose fluid boils, is wet."""
        (start, _), (bubble, dew) = self._ends[side], self._corners[side]
        conductances = self._conductances(pinch)
        wet = each(lambda at, UA: where((at - bubble) * (dew - at) > 0, UA, 0.0), self._middles, conductances)
        return where(start.p < start.fluid.critical_p, sum(wet) / sum(conductances), 0.0)

    def _conductances(self, pinch: Value) -> list[Value]:
        """Each panel's UA, over the whole heat."""
        shift = pinch - self.pinch

        def per_heat(width: Value, *controls: Value) -> Value:
            return width * _mean_inverse(*(control + shift for control in controls))

        return each(per_heat, self._widths, *self._controls)

    def uncrossed(self) -> Require:
        return Require(
            self.pinch + CROSS_TOLERANCE,
            "the temperatures cross inside it: the least ΔT, its pinch, would be {:.4g} K. Ask it for less heat, "
            "or fix a temperature difference instead of an outlet temperature",
            self.pinch,
        )


def _control(first: Value, middle: Value, last: Value) -> Value:
    """The b of the parabola a(1 − t)² + 2bt(1 − t) + ct² through three values."""
    return 2 * middle - (first + last) / 2


@inlined
def _vertex(a: Value, b: Value, c: Value) -> Value:
    """The least of that parabola if it lies inside the panel, and otherwise b."""
    fall, rise = maximum(a - b, 0.0), maximum(c - b, 0.0)
    return b + fall * rise / (fall + rise + 1e-100)


@inlined
def _mean_inverse(a: Value, b: Value, c: Value) -> Value:
    """∫dt over that parabola, from 0 to 1. For a straight line it is one over the logarithmic mean."""
    discriminant = b * b - a * c
    level = absolute(discriminant) < 1e-3 * b * absolute(b) * where(a < 0, -1.0, 1.0)
    root = sqrt(absolute(discriminant) + level)
    angle = where(discriminant > 0, log((b + root) ** 2 / (a * c)) / 2, atan2(root, b))
    return where(level, polynomial([1, 1 / 3, 1 / 5, 1 / 7], discriminant / (b * b)) / b, angle / root)


def _temperature(start: State, end: State, points: int) -> Callable[[Value], Value]:
    """A stream's T against the share of the heat. A gas that is asked at many `points` is interpolated."""
    if not start.fluid.species or not _is_smooth(start) or points <= len(_NODES) + 1:
        return lambda share: start.between(end, share).T
    inside = each(lambda share: start.between(end, share).T, ((_NODES[1:-1] + 1) / 2).tolist())
    rises = [T - start.T for T in (*inside, end.T)]
    return lambda share: start.T + _through_nodes(rises, 2 * share - 1)


@inlined
def _through_nodes(rises: Sequence[Value], x: Value) -> Value:
    """The polynomial that is 0 at the first of the nodes, and takes the `rises` at the others."""
    weights = np.linalg.inv(np.vander(_NODES, increasing=True))[:, 1:].tolist()
    return polynomial([sum(w * rise for w, rise in zip(row, rises, strict=True)) for row in weights], x)


def _is_smooth(gas: State) -> bool:
    """Whether it is an ideal one with no dew point."""
    return not (gas.fluid.is_flashed or _may_condense(gas))


def _may_condense(gas: State) -> bool:
    return gas.fluid.condensing and species_named("H2O") in gas.Y


def _panels(state: State) -> int:
    """More as the heat capacity varies more."""
    if state.fluid.boils:
        return 12
    if state.fluid.species and not _is_smooth(state):
        return 8
    return 1 if state.fluid.has_constant_cp else 3


def _saturated(state: State) -> list[State]:
    """The states at its pressure at which its T against h has a corner."""
    if state.fluid.boils:
        return [state.saturated(0.0), state.saturated(1.0)]
    if _may_condense(state):
        return [state.at(T=maximum(state.dew_point, _LOWEST_DEW_POINT))]
    return []


def _phase_changes(start: State, end: State) -> Iterator[Value]:
    """The shares of the heat at which the stream is saturated; 0 or 1 if it is not so inside."""
    for at_start, at_end in zip(_saturated(start), _saturated(end), strict=True):
        first, last = start.h - at_start.h, end.h - at_end.h
        crosses = first * last < 0
        yield where(
            crosses,
            clip(first / where(crosses, first - last, 1.0), 0.0, 1.0),
            where(first * first < last * last, 0.0, 1.0),
        )
