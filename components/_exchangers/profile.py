"""The temperature difference along an exchanger, through boiling and near the critical point.

The heat passed is cut into equal panels, and cut again wherever a stream starts or ends boiling.
Within a panel ΔT is smooth, so a parabola through its ends and middle stands for it, and both its
least value and the integral of its inverse have closed forms.
"""

from collections.abc import Iterator

import casadi
import numpy as np

from cyclesim._expressions import binary, elements, quick, row, unary
from cyclesim.maths import Value, absolute, clip, inlined, log, maximum, minimum, polynomial, sqrt, where
from cyclesim.modelling import State

Ends = tuple[State, State]

_NODES = -np.cos(np.linspace(0, np.pi, 9))
"""Chebyshev's, on −1 to 1. A polynomial through a gas's temperatures there is as near as the panels' parabolas."""


class Profile:
    """`hot` and `cold` each give a stream's states at the hot stream's inlet, and then at its outlet."""

    def __init__(self, hot: Ends, cold: Ends) -> None:
        panels = max(_panels(hot[0]), _panels(cold[0]))
        edges = quick(casadi.SX(np.linspace(0, 1, panels + 1)[None]))
        for corner in (*_phase_changes(*hot), *_phase_changes(*cold)):
            edges = _inserted(edges, corner)
        count = edges.numel() - 1
        inside = row([edges[1:-1], (edges[:-1] + edges[1:]) / 2] if count > 1 else [edges[1] / 2])
        within = _temperatures(*hot, inside) - _temperatures(*cold, inside)
        at_edges = row([hot[0].T - cold[0].T, *([within[: count - 1]] if count > 1 else []), hot[1].T - cold[1].T])
        first, last = quick(at_edges[:-1]), quick(at_edges[1:])
        self._controls = first, quick(2 * within[count - 1 :] - (first + last) / 2), last
        self._widths = edges[1:] - edges[:-1]
        self.pinch = quick(casadi.mmin(casadi.hcat([at_edges, _vertex(*self._controls)])))

    def mean_difference(self, pinch: Value) -> Value:
        """Q/UA, were the streams moved apart or together until their least difference is `pinch`."""
        shift = pinch - self.pinch
        return 1 / quick(casadi.dot(self._widths, _mean_inverse(*(control + shift for control in self._controls))))


@inlined
def _vertex(a: Value, b: Value, c: Value) -> Value:
    """The least of the parabola a(1 − t)² + 2bt(1 − t) + ct² if that lies inside the panel, and otherwise b."""
    fall, rise = maximum(a - b, 0.0), maximum(c - b, 0.0)
    return b + fall * rise / (fall + rise + 1e-100)


@inlined
def _mean_inverse(a: Value, b: Value, c: Value) -> Value:
    """∫dt over that parabola, from 0 to 1. For a straight line it is one over the logarithmic mean."""
    discriminant = b * b - a * c
    level = absolute(discriminant) < 1e-3 * b * absolute(b) * unary(casadi.OP_SIGN, a)
    root = sqrt(absolute(discriminant) + level)
    angle = where(discriminant > 0, log((b + root) ** 2 / (a * c)) / 2, binary(casadi.OP_ATAN2, root, b))
    return where(level, polynomial([1, 1 / 3, 1 / 5, 1 / 7], discriminant / (b * b)) / b, angle / root)


def _temperatures(start: State, end: State, shares: Value) -> Value:
    is_smooth = bool(start.fluid.species)
    if not is_smooth or shares.numel() <= len(_NODES):
        return start.between(end, shares).T
    inside = start.between(end, quick(casadi.SX((_NODES[None, 1:-1] + 1) / 2))).T
    rises = row([inside, end.T]) - start.T
    coefficients = casadi.mtimes(rises, casadi.DM(np.linalg.inv(np.vander(_NODES, increasing=True)).T[1:]))
    return start.T + polynomial(elements(coefficients), 2 * shares - 1)


def _panels(state: State) -> int:
    """More as the heat capacity varies more."""
    if state.fluid.boils:
        return 12
    return 1 if state.fluid.has_constant_cp else 3


def _phase_changes(start: State, end: State) -> Iterator[Value]:
    """The shares of the heat at which the stream is saturated; 0 or 1 if it is not so inside."""
    for x in (0.0, 1.0) if start.fluid.boils else ():
        first, last = start.h - start.saturated(x).h, end.h - end.saturated(x).h
        crosses = first * last < 0
        yield where(
            crosses,
            clip(first / where(crosses, first - last, 1.0), 0.0, 1.0),
            where(first * first < last * last, 0.0, 1.0),
        )


def _inserted(edges: Value, corner: Value) -> Value:
    """The rising row `edges` with one more in its place, found without a branch."""
    return row([edges[0], maximum(edges[:-1], minimum(edges[1:], corner)), edges[-1]])
