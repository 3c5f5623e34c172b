"""One local search: SciPy's SLSQP, kept to the points at which the network solves."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares, minimize

from ..._equations.layout import Floats, Mask
from .edge import Edge, edge_near
from .objective import Objective, Point

MET = 1e-8
"""Of a constraint's change across the box: by so much it may be passed."""
_WALL = 1e6
"""The scaled objective of a point that does not solve, from which the line search steps back."""
_PATIENCE = 40
"""Points that do not solve, after which one run of the optimiser is ended."""
_ROUNDS = 12


class Outcome(NamedTuple):
    """Where a local search ended, and the edge of what solves if that stopped it."""

    point: Point
    feasible: bool
    settled: bool = True
    edge: Edge | None = None


class _Blocked(Exception):
    """The optimiser keeps pressing into a region that does not solve."""


class LocalSearch:
    """The search from one start. It keeps the best point that it has visited."""

    def __init__(self, objective: Objective, start: Point) -> None:
        self._objective, self._best, self._sizes = objective, start, start.sizes.copy()

    def run(self) -> Outcome:
        """The optimiser is started afresh, with new scales, until that gains nothing."""
        edges: list[Edge] = []
        for _ in range(_ROUNDS):
            before, failures = self._best, self._objective.failures
            self._minimise([])
            if self._violation(self._best) > MET:
                self._seek_feasibility()
            edge = edge_near(self._objective, self._best.at) if self._objective.failures > failures else None
            if edge is not None:
                edges = [*edges[-len(before.at) :], edge]
                self._minimise(edges)
            (violation, cost), (old_violation, old_cost) = self._rank(self._best), self._rank(before)
            if violation > 0.99 * old_violation and old_cost - cost < (1e-10 if edge is None else 1e-6):
                return Outcome(self._best, violation <= MET, edge=edge)
            self._sizes[0] = self._best.sizes[0]
        return Outcome(self._best, self._violation(self._best) <= MET, settled=False, edge=edge)

    def _violation(self, point: Point) -> float:
        return float(np.linalg.norm(self._objective.excess(point) / self._sizes[1:]))

    def _rank(self, point: Point) -> tuple[float, float]:
        """Of two points within the tolerance, the one that leans on it must not win by that."""
        violation = self._violation(point)
        return max(violation, MET), point.values[0] / self._sizes[0] + 100 * violation

    def _visit(self, at: Floats) -> Point | None:
        point = self._objective.point(at)
        if point is not None and self._rank(point) < self._rank(self._best):
            self._best = point
        return point

    def _minimise(self, edges: list[Edge]) -> None:
        """One run of SLSQP, which works on the box's coordinates times the objective's `stretch`."""
        objective, start, sizes = self._objective, self._best, self._sizes
        allowed, stretch = objective.failures + _PATIENCE, objective.stretch
        origin = start.at * stretch

        def position(x: Floats) -> Floats:
            return start.at + (x - origin) / stretch

        def value(x: Floats) -> float:
            point = self._visit(position(x))
            if objective.failures > allowed:
                raise _Blocked
            return _WALL if point is None else float((point.values[0] - start.values[0]) / sizes[0])

        def gradients(x: Floats) -> Floats:
            point = self._visit(position(x))
            if point is None:
                raise _Blocked
            return point.gradients / sizes[:, None] / stretch

        def margins(rows: Mask, limits: Floats, sign: float) -> dict[str, Callable[[Floats], Floats]]:
            return {
                "fun": lambda x: (
                    sign * ((self._visit(position(x)) or start).values[1:] - limits)[rows] / sizes[1:][rows]
                ),
                "jac": lambda x: sign * gradients(x)[1:][rows],
            }

        def inside(edge: Edge) -> dict[str, Any]:
            return {
                "type": "ineq",
                "fun": lambda x: edge.clearance(position(x)),
                "jac": lambda x: -edge.normal / stretch,
            }

        exact = objective.low == objective.high
        constraints = [
            {"type": kind, **margins(rows, limits, sign)}
            for kind, rows, limits, sign in (
                ("eq", exact, objective.low, 1.0),
                ("ineq", np.isfinite(objective.low) & ~exact, objective.low, 1.0),
                ("ineq", np.isfinite(objective.high) & ~exact, objective.high, -1.0),
            )
            if rows.any()
        ]
        with suppress(_Blocked), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            minimize(
                value,
                origin,
                jac=lambda x: gradients(x)[0],
                bounds=[(0, end) for end in stretch],
                constraints=[*constraints, *map(inside, edges)],
                method="SLSQP",
                options={"ftol": 1e-12, "maxiter": 100},
            )

    def _seek_feasibility(self) -> None:
        """Least squares on what the constraints are missed by. Its trust region shrinks from a NaN."""
        objective, sizes = self._objective, self._sizes[1:]

        def misses(at: Floats) -> Floats:
            point = self._visit(at)
            return np.full(len(sizes), np.nan) if point is None else objective.excess(point) / sizes

        def gradients(at: Floats) -> Floats:
            point = self._visit(at) or self._best
            return np.where(objective.excess(point)[:, None] != 0, point.gradients[1:] / sizes[:, None], 0.0)

        start = np.clip(self._best.at, 1e-6, 1 - 1e-6)
        if self._visit(start) is not None:
            with np.errstate(all="ignore"):
                least_squares(misses, start, gradients, (0, 1), xtol=1e-12, ftol=1e-10, gtol=1e-15, max_nfev=60)
