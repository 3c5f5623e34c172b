"""One local search: SciPy's SLSQP, kept to the points at which the network solves."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, minimize

from .._equations.layout import Floats
from .landscape import Landscape, Site

MET = 1e-8
"""Of a constraint's change across the box: by so much it may be passed."""
_WALL = 1e6
"""The scaled objective of a point that does not solve, from which the line search steps back."""
_PATIENCE = 40
"""Points that do not solve, after which one run of the optimiser is ended."""
_ROUNDS = 8
_NUDGE = 1e-4


class Outcome(NamedTuple):
    site: Site
    feasible: bool
    doubt: str = ""
    """Why the point may not be a local optimum."""


class _Blocked(Exception):
    """The optimiser keeps pressing into a region that does not solve."""


class Descent:
    def __init__(self, land: Landscape, start: Site) -> None:
        self._land, self._best, self._sizes = land, start, start.sizes
        self._box = np.tile([0.0, 1.0], (len(start.at), 1))

    def run(self) -> Outcome:
        """The optimiser is started afresh, with new scales, until that gains nothing."""
        land, converged, obstacle = self._land, False, ""
        for _ in range(_ROUNDS):
            before, failures = self._best, len(land.failures)
            converged = self._minimise(self._box)
            if self._violation(self._best) > MET:
                self._seek_feasibility()
                if self._violation(self._best) > MET:
                    return Outcome(self._best, False)
                continue
            obstacle = ""
            if len(land.failures) > failures and (open_box := self._open_box()) is not None:
                obstacle = land.failures[-1]
                self._minimise(open_box)
            gain = abs(before.values[0] - self._best.values[0]) / self._sizes[0]
            if gain < (1e-6 if obstacle else 1e-10):
                converged = True
                break
            self._sizes[0] = self._best.sizes[0]
        if obstacle:
            doubt = f"the search ended at the edge of what solves, and a better point may lie along it ({obstacle})"
        else:
            doubt = "" if converged else "the search was still improving when it was ended"
        return Outcome(self._best, True, doubt)

    def _violation(self, site: Site) -> float:
        return float(np.linalg.norm(self._land.excess(site) / self._sizes[1:]))

    def _rank(self, site: Site) -> tuple[float, float]:
        """Of two points within the tolerance, the one that leans on it must not win by that."""
        violation = self._violation(site)
        return max(violation, MET), site.values[0] / self._sizes[0] + 100 * violation

    def _visit(self, at: Floats) -> Site | None:
        site = self._land.site(at)
        if site is not None and self._rank(site) < self._rank(self._best):
            self._best = site
        return site

    def _minimise(self, box: Floats) -> bool:
        land, start, sizes, allowed = self._land, self._best, self._sizes, len(self._land.failures) + _PATIENCE

        def objective(at: Floats) -> float:
            site = self._visit(at)
            if len(land.failures) > allowed:
                raise _Blocked
            return _WALL if site is None else float((site.values[0] - start.values[0]) / sizes[0])

        def slopes(at: Floats) -> Floats:
            site = self._visit(at)
            if site is None:
                raise _Blocked
            return site.slopes / sizes[:, None]

        def margins(rows: Floats, limits: Floats, sign: float) -> dict[str, Callable[[Floats], Floats]]:
            return {
                "fun": lambda at: sign * ((self._visit(at) or start).values[1:] - limits)[rows] / sizes[1:][rows],
                "jac": lambda at: sign * slopes(at)[1:][rows],
            }

        exact = land.low == land.high
        constraints = [
            {"type": kind, **margins(rows, limits, sign)}
            for kind, rows, limits, sign in (
                ("eq", exact, land.low, 1.0),
                ("ineq", np.isfinite(land.low) & ~exact, land.low, 1.0),
                ("ineq", np.isfinite(land.high) & ~exact, land.high, -1.0),
            )
            if rows.any()
        ]
        with suppress(_Blocked), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            answer = minimize(
                objective,
                start.at,
                jac=lambda at: slopes(at)[0],
                bounds=box,
                constraints=constraints,
                method="SLSQP",
                options={"ftol": 1e-12, "maxiter": 100},
            )
            return bool(answer.success)
        return False

    def _seek_feasibility(self) -> None:
        """Least squares on what the constraints are missed by. Its trust region shrinks from a NaN."""
        land, sizes = self._land, self._sizes[1:]

        def misses(at: Floats) -> Floats:
            site = self._visit(at)
            return np.full(len(sizes), np.nan) if site is None else land.excess(site) / sizes

        def slopes(at: Floats) -> Floats:
            site = self._visit(at) or self._best
            return site.slopes[1:] * ((land.excess(site) != 0) / sizes)[:, None]

        start = np.clip(self._best.at, 1e-6, 1 - 1e-6)
        if self._visit(start) is not None:
            with np.errstate(all="ignore"):
                least_squares(misses, start, slopes, (0, 1), xtol=1e-12, ftol=1e-10, gtol=1e-15, max_nfev=60)

    def _open_box(self) -> Floats | None:
        """The box, closed where a small step in one variable does not solve. None if every such step does."""
        box, here = self._box.copy(), self._best.at
        for variable, step in enumerate(_NUDGE * np.eye(len(here))):
            for side, sign in enumerate((-1, 1)):
                if self._land.site(here + sign * step) is None:
                    box[variable, side] = here[variable]
        return None if (box == self._box).all() else box
