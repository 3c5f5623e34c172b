"""The ways of finding a root of equations that must be solved together."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._equations.layout import Floats, Indices
from .._equations.rows import Block
from .network_search import NetworkSearch
from .newton import Newton
from .settling import Settling

if TYPE_CHECKING:
    from .model import Model

_GREATEST_EFFORT = 250_000
"""Some seconds, after which an impossible plant is given up."""

Outcomes = Iterator[tuple[Floats, bool]]
"""Where each search ended, and whether that is a root."""


class LoopSearch:
    """`rows` are the loop, `unsolved` are it and all that waits for it, and `known` holds the rest."""

    def __init__(self, model: "Model", known: Floats, rows: Indices, unsolved: Indices) -> None:
        self._model, self._known, self._rows, self._unsolved = model, known, rows, unsolved
        self._variables = model.matching.variable_of[rows]
        self.starts: list[Floats] = []
        """Some first guesses, at which a failure can be examined."""

    def roots(self, attempts: int) -> Outcomes:
        if self._model.system.network_rows[self._rows].any():
            return self._of_network(min(attempts, 1 if len(self._rows) > 10_000 else 3 + 300 // len(self._rows)))
        return self._of_plant(attempts)

    def _of_plant(self, attempts: int) -> Outcomes:
        evaluator = self._model.system.equations.evaluator
        enough = evaluator.effort + _GREATEST_EFFORT
        for attempt in range(attempts):
            if evaluator.effort > enough and attempt > 2:
                return
            start = self._guessed(attempt)
            z, bounded = start.copy(), attempt % 5 != 2  # a root out of bounds is no answer, but says why there is none
            converged = self._newton.solve(z, bounded=bounded)
            yield z, converged
            if attempts == 1:
                return
            if attempt % 2 == 0 and not self._model.system.network_rows[self._unsolved].any():
                z = self._settled(attempt)
                yield z, self._newton.solve(z)
            elif not converged:
                z = start.copy()
                yield z, self._newton.follow(z, start, strides=12)

    def _of_network(self, attempts: int) -> Outcomes:
        search = NetworkSearch(self._model.system, self._rows, self._model.matching, self._model.newton_on)
        for attempt in range(attempts):
            z = self._guessed(attempt)
            yield z, search.whole.solve(z, bounded=False) if attempt == 2 else search.solve(z)

    @cached_property
    def _newton(self) -> Newton:
        return self._model.newton_on(Block(self._model.system.equations, self._rows, self._variables))

    @cached_property
    def _settling(self) -> Settling:
        model, variables = self._model, self._model.matching.variable_of[self._unsolved]
        return Settling(model.system, model.ranges, model.guesser.hints, self._unsolved, variables)

    def _guessed(self, attempt: int) -> Floats:
        z = self._known.copy()
        self._model.guesser.guess(z, self._variables, attempt)
        if len(self.starts) < 8:
            self.starts.append(self._loop_only(z))
        return self._loop_only(z)

    def _settled(self, attempt: int) -> Floats:
        z = self._known.copy()
        self._model.guesser.guess(z, self._model.matching.variable_of[self._unsolved], attempt)
        self._settling.settle(z, np.random.default_rng(attempt), min(1.0, attempt / 4))
        return self._loop_only(z)

    def _loop_only(self, guessed: Floats) -> Floats:
        z = self._known.copy()
        z[self._variables] = guessed[self._variables]
        return z
