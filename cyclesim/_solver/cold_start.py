"""Solving from nothing: scalar equations in their order, and each block of the others from initial guesses."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._equations.layout import Floats, Indices, Mask
from .._quantities.conditions import Flowing
from .._quantities.quantity import Derived
from .block_search import BlockSearch, Outcome
from .checks import Finding
from .initial_guess import with_one_unknown
from .newton import TOLERANCE
from .problem import Failure, Problem
from .scalar import STARTS, solve_scalar_equations

_ATTEMPTS, _ROUNDS = 40, 5
_EFFORT, _IMPATIENT_EFFORT = 120_000, 50_000
"""After so much a search is given up; the second is for one that is only a start, or that follows a refusal."""
_EFFORT_BEFORE_REVIEW = 4000
"""Most plants are solved with less."""
_MOST_REVIEWS, _REVIEW_GROWTH = 2, 3
_LEAST_ATTEMPTS = 3
_NETWORK_PATIENCE = 3
"""A network seldom has a second root."""
_MOST_DOUBTFUL = 3
"""With so many roots that each bring a doubt, the least doubtful is taken."""
_VANISHING = 1e-2
"""Of the floor of a flow, a duty or a power."""


class ColdStart:
    def __init__(self, problem: Problem, patience: int, for_plants: Sequence[Any], for_networks: Sequence[Any]) -> None:
        """It gives up on a block after finding `patience` roots that are not physical."""
        self._problem, self._system, self._patience = problem, problem.system, patience
        self._for_plants, self._for_networks = for_plants, for_networks
        self._enough = problem.log.effort + (_EFFORT if patience > 2 else _IMPATIENT_EFFORT)
        self._review_at, self._reviews = problem.log.spent + _EFFORT_BEFORE_REVIEW, 0
        self._round = self._blocks_solved = 0
        self._block_of = problem.matching.blocks(problem.system.network_rows & problem.system.active)

    @property
    def _is_spent(self) -> bool:
        return self._problem.log.effort > self._enough or self._problem.log.is_spent

    def solve(self) -> Floats:
        """A block may fail for the root that an earlier one chose, hence the rounds."""
        start, failures = self._after_scalars(self._problem.values), []
        for number in range(_ROUNDS):
            self._round, self._blocks_solved = number, 0
            try:
                return self._through_blocks(start)
            except Failure as failure:
                failures.append(failure)
                is_worth_another = self._blocks_solved and self._patience > 2 and not self._system.network_rows.any()
                if self._is_spent or not is_worth_another:
                    break
        raise failures[0]

    def _through_blocks(self, z: Floats) -> Floats:
        while np.isnan(z[self._system.unknown]).any():
            blocks = self._ready_blocks(z)
            if len(blocks) > 1 and not self._round:
                with suppress(Failure):  # side by side is quicker, where it works
                    z, blocks = self._solve_block(z, np.concatenate(blocks), attempts=1), []
            for block in blocks:
                z = self._solve_block(z, block, _ATTEMPTS // (1 + self._round))
        return z

    def _outcomes(self, search: BlockSearch, attempts: int) -> Iterator[Outcome]:
        strategies = (
            self._for_networks if search.is_network else self._for_plants if attempts > 1 else self._for_plants[:1]
        )
        if self._problem.log.ceiling is not None:  # a trial, which is worth only the likeliest attempts
            attempts = min(attempts, 1 if search.is_network else 2)
            slowest = BlockSearch.network_homotopy, BlockSearch.residual_continuation
            strategies = [one for one in strategies if one.run not in slowest]
        for count in range(attempts):
            yield from search.attempt(self._round * _ATTEMPTS + count, strategies)
            if (self._is_spent and (count + 1 >= _LEAST_ATTEMPTS or search.is_network)) or self._problem.log.is_spent:
                return

    def _unsolved(self, z: Floats) -> Mask:
        unsolved: Mask = self._system.active & np.isnan(z[self._problem.matching.variable_of])
        return unsolved

    def _after_scalars(self, known: Floats) -> Floats:
        failures = []
        for strides in STARTS:
            try:
                return self._solve_scalars(known.copy(), strides)
            except Failure as failure:
                failures.append(failure)
                if not np.isnan(known[self._system.unknown]).any():
                    break
        raise failures[0]

    def _solve_scalars(self, z: Floats, strides: float) -> Floats:
        """Solve every equation that has one unknown left, for as long as there are any; then check what is known."""
        system, problem = self._system, self._problem
        allowed = system.active & ~system.network_rows
        stuck = None
        while stuck is None:
            rows, variables = with_one_unknown(system.incidence, allowed, z)
            if not len(rows):
                break
            solved = solve_scalar_equations(
                system.equations, rows, variables, z, problem.ranges, TOLERANCE, strides=strides
            )
            if not solved.all():
                stuck = Failure(z.copy(), rows=rows[~solved])
                z[variables[~solved]] = np.nan
        if faults := problem.checks.verdict(z, partial=bool(np.isnan(z[system.unknown]).any())).faults:
            raise Failure(z, faults)
        if stuck:
            raise stuck
        return z

    def _ready_blocks(self, z: Floats) -> list[Indices]:
        """The rows of each block that waits for no other."""
        (rows, variables), block_of = self._system.incidence, self._block_of
        waits = np.isnan(z[variables]) & (block_of[rows] != block_of[self._problem.matching.row_of[variables]])
        ready = np.flatnonzero(self._unsolved(z) & ~np.isin(block_of, block_of[rows[waits]]))
        ready = ready[np.argsort(block_of[ready], kind="stable")]
        return np.split(ready, np.flatnonzero(np.diff(block_of[ready])) + 1)

    def _solve_block(self, known: Floats, rows: Indices, attempts: int) -> Floats:
        """Try ever bolder guesses until a root passes the checks."""
        search = BlockSearch(self._problem, known, rows, np.flatnonzero(self._unsolved(known)))
        failures: list[Failure] = []
        doubtful: list[tuple[int, Floats]] = []
        for z, converged in self._outcomes(search, attempts):
            try:
                if not converged:
                    raise Failure(z, rows=rows, starts=search.starts)
                z = self._after_scalars(z)
                self._refuse_standstill(known, z)
                doubtful.append((0 if search.is_network else self._doubts(known, z), z))
                if not doubtful[-1][0] or len(doubtful) >= _MOST_DOUBTFUL:
                    break
            except Failure as failure:
                failures.append(failure)
            if attempts > 1 and not doubtful and search.has_tried_the_usual:
                self._review_if_due(failures, rows, search.is_network)
            patience = min(self._patience, _NETWORK_PATIENCE) if search.is_network else self._patience
            if self._problem.log.is_spent or sum(failure.rows is not rows for failure in failures) >= patience:
                break
        if not doubtful:
            raise _most_telling(failures, rows) if failures else Failure(known, rows=rows, starts=search.starts)
        self._blocks_solved += 1
        return min(doubtful, key=lambda pair: pair[0])[1]

    def _review_if_due(self, failures: list[Failure], rows: Indices, is_network: bool) -> None:
        """Once a root has been refused twice or much effort spent, and again at the first root after that.

        A network's second strategy is the expensive one, so it is reviewed at once.
        """
        log, last = self._problem.log, failures[-1]
        if self._reviews >= _MOST_REVIEWS or log.ceiling is not None:
            return
        is_repeated = any(f.faults and np.allclose(f.z, last.z, rtol=1e-4, equal_nan=True) for f in failures[:-1])
        is_first_root = bool(last.faults) and not any(f.faults for f in failures[:-1])
        if log.spent > self._review_at or (is_first_root if self._reviews else is_network or is_repeated):
            before = log.effort
            self._problem.review(_most_telling(failures, rows))
            self._enough += log.effort - before
            self._review_at, self._reviews = _REVIEW_GROWTH * log.spent, self._reviews + 1

    def _refuse_standstill(self, known: Floats, z: Floats) -> None:
        """A component at rest meets almost any specification, so that is an answer only where something was shut."""
        if self._system.network_rows.any():
            return
        idle = [found for found in self._problem.checks.verdict(z, partial=True).warnings if found.condition is Flowing]
        if idle and not self._something_is_shut(known):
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
        ranges, checks = self._problem.ranges, self._problem.checks
        found = np.flatnonzero(np.isnan(known) & ranges.extensive & (ranges.lowest == 0))
        warnings = len(checks.verdict(z, partial=True).warnings)
        warnings -= warnings and len(checks.verdict(known, partial=True).warnings)
        return warnings + int((z[found] < _VANISHING * ranges.floor(found, z)).sum())


def _most_telling(failures: list[Failure], rows: Indices) -> Failure:
    """The root with the fewest faults; failing that, a later block's failure."""
    return min(failures, key=lambda failure: (failure.rows is rows, not failure.faults, len(failure.faults)))
