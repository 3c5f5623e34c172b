"""Looking for a root of one block: equations that must be solved together."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._equations.layout import Floats, Indices
from .circulation import stirred
from .least_squares import RegularisedLeastSquares
from .network_search import NetworkSearch
from .newton import Newton
from .problem import Problem

Outcome = tuple[Floats, bool]
"""Where a search ended, and whether that is a root."""
Method = Callable[[Floats], bool]
"""Moves an initial guess towards a root, and says whether it got there."""

_STEPS_TO_SLOW_DOWN = 40
_STARTS_KEPT = 8
_CONTINUATION_STRIDES = 12
_ATTEMPTS_TO_FULL_BOLDNESS = 4


class BlockSearch:
    """`rows` are the block, `unsolved` are it and all that waits for it, and `known` holds the rest.

    Each public method after `attempt` is a strategy, which gives None if it has nothing to add.
    """

    def __init__(self, problem: Problem, known: Floats, rows: Indices, unsolved: Indices) -> None:
        self._problem, self._known, self._rows, self._unsolved = problem, known, rows, unsolved
        self._variables = problem.matching.variable_of[rows]
        self.is_network = bool(problem.system.network_rows[rows].any())
        self.has_tried_the_usual = not self.is_network
        """A network's first strategies are each for some networks only, so their failure says little."""
        self.starts: list[Floats] = []
        """Some initial guesses, at which a failure can be examined."""

    def attempt(self, number: int, strategies: Sequence[Any]) -> Iterator[Outcome]:
        self._attempt, self._is_spent = number, False
        self._start = self._block_only(self._guessed(self._variables))
        if len(self.starts) < _STARTS_KEPT:
            self.starts.append(self._start)
        for strategy in strategies:
            if strategy.on_attempt(number) and (run := strategy.run(self)) is not None:
                self._problem.log.trying(strategy.name, len(self._rows))
                z = self._start.copy()
                converged = run(z)
                self._is_spent |= converged
                yield z, converged

    def damped_newton(self) -> Method:
        return self._newton.solve

    def unbounded_newton(self) -> Method:
        return lambda z: self._newton.solve(z, bounded=False)

    def least_squares(self) -> Method | None:
        def run(z: Floats) -> bool:
            everything = self._guessed(self._problem.matching.variable_of[self._unsolved])
            boldness = min(1.0, self._attempt / _ATTEMPTS_TO_FULL_BOLDNESS)
            self._least_squares.minimise(everything, np.random.default_rng(self._attempt), boldness)
            z[:], self._is_spent = self._block_only(everything), True
            return self._newton.solve(z)

        return None if self._problem.system.network_rows[self._unsolved].any() else run

    def residual_continuation(self) -> Method | None:
        return (
            None
            if self._is_spent
            else lambda z: self._newton.continuation(z, self._start, strides=_CONTINUATION_STRIDES)
        )

    def consumers_outermost(self) -> Method | None:
        return self._network.consumers_outermost if len(self._network.thermostats.rows) else None

    def interior_point(self) -> Method | None:
        return None if self._network.switches is None else self._network.interior_point

    def stirred_loops(self) -> Method | None:
        def run(z: Floats) -> bool:
            z[:] = start
            return self._network.from_flows(z, _STEPS_TO_SLOW_DOWN)

        return None if (start := stirred(self._problem, self._network, self._start)) is None else run

    def staggered_iteration(self) -> Method:
        self.has_tried_the_usual = True
        return self._network.staggered_iteration

    def network_homotopy(self) -> Method | None:
        # A gas may only seem so, which the later attempts find out.
        is_drawn_empty = self._network.has_collapsed and (self._network.holds_only_liquids or not self._attempt)
        return None if self._is_spent or is_drawn_empty else self._network.homotopy

    @cached_property
    def _network(self) -> NetworkSearch:
        return NetworkSearch(self._problem, self._rows, self._variables)

    @cached_property
    def _newton(self) -> Newton:
        return self._problem.newton_on(self._rows, self._variables)

    @cached_property
    def _least_squares(self) -> RegularisedLeastSquares:
        problem, variables = self._problem, self._problem.matching.variable_of[self._unsolved]
        return RegularisedLeastSquares(problem.system, problem.ranges, problem.guesser.hints, self._unsolved, variables)

    def _guessed(self, variables: Indices) -> Floats:
        z = self._known.copy()
        self._problem.guesser.guess(z, variables, self._attempt)
        return z

    def _block_only(self, guessed: Floats) -> Floats:
        z = self._known.copy()
        z[self._variables] = guessed[self._variables]
        return z
