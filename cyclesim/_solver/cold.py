"""Solving from nothing: single equations in their order, and each loop of them from first guesses."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .._equations.layout import Floats, Indices, Mask
from .._quantities.conditions import Flowing
from .._quantities.quantity import Derived
from .checks import Finding
from .guessing import with_one_unknown
from .loops import Effort, LoopSearch
from .newton import TOLERANCE
from .singles import STARTS, solve_singles

if TYPE_CHECKING:
    from .model import Model

ATTEMPTS, _ROUNDS = 40, 5


@dataclass
class Failure(Exception):
    """Why there is no answer: the `faults` of a root or, if none was found, where the search for `rows` ended."""

    z: Floats
    faults: list[Finding] = field(default_factory=list)
    rows: Indices | None = None
    starts: list[Floats] = field(default_factory=list)


class ColdStart:
    def __init__(self, model: "Model", patience: int) -> None:
        """It gives up on a loop after finding `patience` roots that are not physical."""
        self._patience, self._effort = patience, Effort(model.system)
        self._round = self._loops_solved = 0
        self._model, self._system = model, model.system
        self._loop_of = model.matching.loops(model.system.network_rows & model.system.active)

    def solve(self, fixed: Floats) -> Floats:
        """`fixed` is NaN elsewhere. A loop may fail for the root that an earlier one chose, hence the rounds."""
        start, failures = self._after_singles(fixed), []
        for number in range(_ROUNDS):
            self._round, self._loops_solved = number, 0
            try:
                return self._through_loops(start)
            except Failure as failure:
                failures.append(failure)
                if (
                    not self._loops_solved
                    or self._system.network_rows.any()
                    or self._effort.is_spent
                    or self._patience < 3
                ):
                    break
        raise failures[0]

    def _through_loops(self, z: Floats) -> Floats:
        while np.isnan(z[self._system.unknown]).any():
            loops = self._ready_loops(z)
            if len(loops) > 1 and not self._round:
                with suppress(Failure):  # side by side is quicker, where it works
                    z, loops = self._solve_loop(z, np.concatenate(loops), attempts=1), []
            for loop in loops:
                z = self._solve_loop(z, loop, ATTEMPTS // (1 + self._round))
        return z

    def _unsolved(self, z: Floats) -> Mask:
        unsolved: Mask = self._system.active & np.isnan(z[self._model.matching.variable_of])
        return unsolved

    def _after_singles(self, known: Floats) -> Floats:
        failures = []
        for strides in STARTS:
            try:
                return self._follow_singles(known.copy(), strides)
            except Failure as failure:
                failures.append(failure)
                if not np.isnan(known[self._system.unknown]).any():
                    break
        raise failures[0]

    def _follow_singles(self, z: Floats, strides: float) -> Floats:
        """Solve every equation that has one unknown left, for as long as there are any; then check what is known."""
        system, model = self._system, self._model
        allowed = system.active & ~system.network_rows
        stuck = None
        while stuck is None:
            rows, variables = with_one_unknown(system.incidence, allowed, z)
            if not len(rows):
                break
            solved = solve_singles(system.equations, rows, variables, z, model.ranges, TOLERANCE, strides=strides)
            if not solved.all():
                stuck = Failure(z.copy(), rows=rows[~solved])
                z[variables[~solved]] = np.nan
        if faults := model.checks.verdict(z, partial=bool(np.isnan(z[system.unknown]).any())).faults:
            raise Failure(z, faults)
        if stuck:
            raise stuck
        return z

    def _ready_loops(self, z: Floats) -> list[Indices]:
        """The rows of each loop that waits for no other."""
        (rows, variables), loop_of = self._system.incidence, self._loop_of
        waits = np.isnan(z[variables]) & (loop_of[rows] != loop_of[self._model.matching.row_of[variables]])
        ready = np.flatnonzero(self._unsolved(z) & ~np.isin(loop_of, loop_of[rows[waits]]))
        ready = ready[np.argsort(loop_of[ready], kind="stable")]
        return np.split(ready, np.flatnonzero(np.diff(loop_of[ready])) + 1)

    def _solve_loop(self, known: Floats, rows: Indices, attempts: int) -> Floats:
        """Try ever bolder guesses until a root passes the checks."""
        search = LoopSearch(self._model, known, rows, np.flatnonzero(self._unsolved(known)), self._effort)
        failures: list[Failure] = []
        doubtful: list[tuple[int, Floats]] = []
        for z, converged in search.roots(range(self._round * ATTEMPTS, self._round * ATTEMPTS + attempts)):
            try:
                if not converged:
                    raise Failure(z, rows=rows, starts=search.starts)
                z = self._after_singles(z)
                self._refuse_standstill(known, z)
                doubtful.append((self._doubts(known, z), z))
                if not doubtful[-1][0] or len(doubtful) > 2 or search.is_network:
                    break
            except Failure as failure:
                failures.append(failure)
            if sum(failure.rows is not rows for failure in failures) >= self._patience:
                break
        if not doubtful:
            raise min(failures, key=lambda failure: (failure.rows is rows, not failure.faults, len(failure.faults)))
        self._loops_solved += 1
        return min(doubtful, key=lambda pair: pair[0])[1]

    def _refuse_standstill(self, known: Floats, z: Floats) -> None:
        """A component at rest meets almost any specification, so that is an answer only where something was shut."""
        idle = [found for found in self._model.checks.verdict(z, partial=True).warnings if found.condition is Flowing]
        if idle and not self._system.network_rows.any() and not self._something_is_shut(known):
            raise Failure(z, [Finding(idle[0].element, "nothing would flow through it")])

    def _something_is_shut(self, known: Floats) -> bool:
        layout = self._system.layout
        at_limit = np.flatnonzero(self._system.fixed & ((known == 0) | (known == 1)))
        quantities = [(layout.place(variable).quantity, known[variable]) for variable in at_limit.tolist()]
        is_share = (isinstance(quantity, Derived) and quantity.arguments for quantity, _ in quantities)
        return any(is_share) or any(quantity.dimension.extensive and value == 0 for quantity, value in quantities)

    def _doubts(self, known: Floats, z: Floats) -> int:
        """How many new warnings a root brings, and how many flows, duties or powers it leaves at nothing.

        Such a root is physical, but if there is one with fewer, that is more likely the one that was meant.
        """
        ranges, checks = self._model.ranges, self._model.checks
        found = np.flatnonzero(np.isnan(known) & ranges.extensive & (ranges.lowest == 0))
        warnings = len(checks.verdict(z, partial=True).warnings)
        warnings -= warnings and len(checks.verdict(known, partial=True).warnings)
        return warnings + int((z[found] < 1e-2 * ranges.floor(found, z)).sum())
