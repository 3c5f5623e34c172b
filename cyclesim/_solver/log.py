"""What a solve has tried and spent: `result.statistics`, and the same for the logger "cyclesim" as it goes."""

import logging
from time import perf_counter
from typing import NamedTuple

from .._equations.evaluator import Evaluator

LOGGER = logging.getLogger("cyclesim")


class Statistics(NamedTuple):
    iterations: int = 0
    evaluations: int = 0
    """Of the residuals, whole or in part."""
    seconds: float = 0.0
    strategies: tuple[str, ...] = ()
    """In the order tried."""


class Log:
    """One serves a problem and the easier ones that are solved on the way to it."""

    def __init__(self) -> None:
        self.last = Statistics()
        self.evaluators: list[Evaluator] = []
        self.ceiling: int | None = None
        """The effort at which every search stops, while trial solves are made."""
        self.begin()

    def begin(self) -> None:
        self.iterations, self._began, self._strategies = 0, perf_counter(), list[str]()
        del self.evaluators[1:]
        self._effort_before = self.evaluators[0].effort if self.evaluators else 0
        for evaluator in self.evaluators:
            evaluator.evaluations = 0

    @property
    def effort(self) -> int:
        """The work done so far. Unlike the time taken, it is the same in every run."""
        return sum(evaluator.effort for evaluator in self.evaluators)

    @property
    def spent(self) -> int:
        """The effort of this solve."""
        return self.effort - self._effort_before

    @property
    def is_spent(self) -> bool:
        return self.ceiling is not None and self.effort > self.ceiling

    def allow(self, effort: int | None) -> None:
        """So much more from now on; None for no limit."""
        self.ceiling = None if effort is None else self.effort + effort

    def trying(self, strategy: str, rows: int) -> None:
        self._strategies.append(strategy)
        if LOGGER.isEnabledFor(logging.INFO):
            LOGGER.info("%s on %d equations, after %d iterations", strategy, rows, self.iterations)

    def end(self, outcome: str) -> None:
        evaluations = sum([evaluator.evaluations for evaluator in self.evaluators])
        self.last = Statistics(self.iterations, evaluations, perf_counter() - self._began, tuple(self._strategies))
        if LOGGER.isEnabledFor(logging.INFO):
            LOGGER.info("%s: %d iterations, %d evaluations, %.3g s", outcome, *self.last[:3])
