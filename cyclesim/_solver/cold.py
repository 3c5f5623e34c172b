"""Solving from nothing: single equations in their order, and each loop of them from first guesses."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .._equations.layout import Floats, Indices, Mask
from .._equations.rows import Block
from .checks import Finding
from .guessing import with_one_unknown
from .network_search import NetworkSearch
from .newton import TOLERANCE, Newton
from .singles import STARTS, solve_singles

if TYPE_CHECKING:
    from .model import Model

ATTEMPTS = 40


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
        self._patience = patience
        self._model, self._system = model, model.system
        self._loop_of = model.matching.loops(model.system.network_rows & model.system.active)

    def solve(self, z: Floats) -> Floats:
        """`z` holds the fixed values, and NaN elsewhere."""
        z = self._after_singles(z)
        while np.isnan(z[self._system.unknown]).any():
            loops = self._ready_loops(z)
            try:
                z = self._solve_loop(z, np.concatenate(loops), 1 if len(loops) > 1 else ATTEMPTS)
            except Failure:
                if len(loops) == 1:
                    raise
                for loop in loops:
                    z = self._solve_loop(z, loop, ATTEMPTS)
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
        model, variables = self._model, self._model.matching.variable_of[rows]
        failures: list[Failure] = []
        starts: list[Floats] = []
        search: Newton | NetworkSearch
        if self._system.network_rows[rows].any():
            search, attempts = (
                NetworkSearch(self._system, rows, variables, model.newton_on),
                min(attempts, 3 + 300 // len(rows)),
            )
        else:
            search = model.newton_on(Block(self._system.equations, rows, variables))
        for attempt in range(attempts):
            guessed, start = known.copy(), known.copy()
            model.guesser.guess(guessed, variables, attempt)
            start[variables] = guessed[variables]
            starts += [start] * (len(starts) < 8)
            for z, converged in _tries(search, start, attempt):
                try:
                    if not converged:
                        raise Failure(z, rows=rows, starts=starts)
                    return self._after_singles(z)
                except Failure as failure:
                    failures.append(failure)
            if sum(failure.rows is not rows for failure in failures) >= self._patience:
                break
        raise min(failures, key=lambda failure: (failure.rows is rows, not failure.faults, len(failure.faults)))


def _tries(search: Newton | NetworkSearch, start: Floats, attempt: int) -> Iterator[tuple[Floats, bool]]:
    """The ways from one first guess to a root: where each ends, and whether it is one."""
    z, bounded = start.copy(), attempt % 4 != 2  # a root out of bounds is no answer, but explains why there is none
    if isinstance(search, NetworkSearch):
        if bounded:
            yield z, search.solve(z)
            return
        search = search.whole
    converged = search.solve(z, bounded=bounded)
    yield z, converged
    if not converged:
        z = start.copy()
        yield z, search.follow(z, start, bounded=bounded, strides=16)
