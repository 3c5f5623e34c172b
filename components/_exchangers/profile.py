"""The temperature difference along an exchanger, through boiling and near the critical point.

The heat passed is cut into equal panels, and cut again wherever a stream starts or ends boiling.
Within a panel ΔT is smooth, so a parabola through its ends and middle stands for it.
"""

from collections.abc import Iterator

import casadi
import numpy as np

from cyclesim._fluids.gas import GasState
from cyclesim._symbols import quick, row
from cyclesim.maths import Value, clip, log, maximum, minimum, where
from cyclesim.modelling import State

Ends = tuple[State, State]


class Profile:
    """`hot` and `cold` each give a stream's states at the hot stream's inlet, and then at its outlet."""

    def __init__(self, hot: Ends, cold: Ends) -> None:
        panels, samples = max(_resolution(hot[0]), _resolution(cold[0]))
        edges = quick(casadi.SX(np.linspace(0, 1, panels + 1)[None]))
        for corner in (*_phase_changes(*hot), *_phase_changes(*cold)):
            edges = _inserted(edges, corner)
        count = edges.numel() - 1
        inside = row([edges[1:-1], (edges[:-1] + edges[1:]) / 2] if count > 1 else [edges[1] / 2])
        within = hot[0].between(hot[1], inside).T - cold[0].between(cold[1], inside).T
        at_edges = row([hot[0].T - cold[0].T, *([within[: count - 1]] if count > 1 else []), hot[1].T - cold[1].T])
        t = np.linspace(0, 1, samples + 1)[:, None]
        parabola = np.hstack([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)])
        self._dT = casadi.mtimes(casadi.DM(parabola), casadi.vertcat(at_edges[:-1], within[count - 1 :], at_edges[1:]))
        self._widths = (edges[1:] - edges[:-1]) / samples
        self.pinch = quick(casadi.mmin(self._dT))

    def mean_difference(self, pinch: Value) -> Value:
        """Q/UA, were the streams moved apart or together until their least difference is `pinch`."""
        dT = self._dT - self.pinch + pinch
        first, second = dT[:-1, :], dT[1:, :]
        total, gap = first + second, first - second
        # One over the logarithmic mean; a series serves where the two are alike.
        spread = gap / total
        alike = spread * spread < 1e-6
        inverse = where(alike, (2 + spread * spread * (2 / 3)) / total, log(first / second) / (gap + alike))
        return 1 / quick(casadi.dot(self._widths, casadi.sum1(inverse)))


def _resolution(state: State) -> tuple[int, int]:
    """Panels, and logarithmic means in each: more as the heat capacity varies more."""
    if state.fluid.boils:
        return 12, 6
    return (3, 6) if isinstance(state, GasState) or state.fluid.unknown == "h" else (1, 1)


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
