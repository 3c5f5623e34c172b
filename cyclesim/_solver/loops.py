"""The ways of finding a root of equations that must be solved together."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._equations.layout import Floats, Indices
from .._equations.rows import Block
from .._equations.system import System
from .network_search import NetworkSearch
from .newton import Newton
from .settling import Settling

if TYPE_CHECKING:
    from .model import Model

Outcomes = Iterator[tuple[Floats, bool]]
"""Where each search ended, and whether that is a root."""


class Effort:
    """Some seconds of work, after which an impossible plant is given up. It is counted, so that every run is alike."""

    def __init__(self, system: System) -> None:
        self._evaluator = system.equations.evaluator
        self._enough = self._evaluator.effort + 300_000

    @property
    def is_spent(self) -> bool:
        return self._evaluator.effort > self._enough


class LoopSearch:
    """`rows` are the loop, `unsolved` are it and all that waits for it, and `known` holds the rest."""

    def __init__(self, model: "Model", known: Floats, rows: Indices, unsolved: Indices, effort: Effort) -> None:
        self._model, self._known, self._rows, self._unsolved, self._effort = model, known, rows, unsolved, effort
        self._variables = model.matching.variable_of[rows]
        self.is_network = bool(model.system.network_rows[rows].any())
        self.starts: list[Floats] = []
        """Some first guesses, at which a failure can be examined."""

    def roots(self, attempts: range) -> Outcomes:
        for attempt in attempts:
            yield from self._of_network(attempt) if self.is_network else self._of_plant(attempt, len(attempts) > 1)
            if self._effort.is_spent and (attempt > attempts.start + 1 or self.is_network):
                return

    def _of_plant(self, attempt: int, thorough: bool) -> Outcomes:
        start = self._guessed(attempt)
        z, bounded = start.copy(), attempt % 5 != 2  # a root out of bounds is no answer, but says why there is none
        converged = self._newton.solve(z, bounded=bounded)
        yield z, converged
        if thorough and attempt % 2 == 0 and not self._model.system.network_rows[self._unsolved].any():
            z = self._settled(attempt)
            yield z, self._newton.solve(z)
        elif thorough and not converged:
            z = start.copy()
            yield z, self._newton.follow(z, start, strides=12)

    def _of_network(self, attempt: int) -> Outcomes:
        z = self._guessed(attempt)
        yield z, self._network.whole.solve(z, bounded=False) if attempt == 2 else self._network.solve(z)

    @cached_property
    def _network(self) -> NetworkSearch:
        return NetworkSearch(self._model.system, self._rows, self._model.matching, self._model.newton_on)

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
