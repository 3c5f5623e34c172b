"""The objective and the constraints over the unit box of all that is varied, with exact gradients."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..._equations.layout import Floats
from ..._errors import InputError, SolveError
from ..._results.result import Result
from ..._results.sensitivity import Sensitivity
from ..arguments import Limits
from ..parametric import ParametricModel, Solution
from ..workers import Workers
from .cases import CaseAnswer, CaseBatch, CaseJob, Effort, Request, Trial, Unmet
from .formulas import Formulas, read_formula, summands
from .problem import Case, Goal

if TYPE_CHECKING:
    from ..._network import Network

_NEARBY = 0.05
"""Of the box. After a longer step the cases start from the new design point, so as to stay on its branch."""
_REMEMBERED = 50
_BATCHES = 8


@dataclass
class Point:
    """A point of the box that solved. `values` holds the objective, then each constrained quantity."""

    at: Floats
    design: Solution
    cases: list[CaseAnswer]
    values: Floats
    gradients: Floats

    @cached_property
    def sizes(self) -> Floats:
        """How much each value changes across the box, judged from here."""
        change = np.maximum(np.linalg.norm(self.gradients, axis=1), 1e-3 * np.abs(self.values))
        return np.where(change > 0, change, 1.0)


class Objective:
    """The function that the optimiser sees. It remembers every point, and starts each from the nearest that solved.

    The box's coordinates, like the constraints, are those of the design followed by those of each case.
    """

    def __init__(
        self,
        network: "Network",
        model: ParametricModel,
        goal: Goal,
        bounds: Sequence[Limits],
        constraints: Sequence[Limits],
        cases: Sequence[Case],
        workers: Workers,
    ) -> None:
        sheet = network._sheet
        self.model, self.goal, self.cases, self._workers = model, goal, cases, workers
        self._formulas = Formulas([read_formula(sheet, text) for text in _texts(goal, constraints)])
        if self._formulas.totals and not cases:
            raise InputError("total() sums over operating cases. Give them as cases=.")
        outputs = [model.readout.spot(path) for path in self._formulas.paths]
        self._sensitivity = Sensitivity(model.model, outputs, model.variables)
        self._job = CaseJob(network, model.paths, model.first, summands(sheet, self._formulas.totals))
        self.bounds = [*bounds, *(limits for case in cases for limits in case.bounds)]
        self.constraints = [*constraints, *(limits for case in cases for limits in case.constraints)]
        self.coordinates = _slices([len(bounds), *(len(case.bounds) for case in cases)])
        self.rows = _slices([len(constraints), *(len(case.constraints) for case in cases)])
        self._lowest, self._highest = np.array([limits[1:] for limits in self.bounds]).T
        self.low, self.high = np.array([limits[1:] for limits in self.constraints]).reshape(-1, 2).T
        self.points: list[Point] = []
        self.failures = 0
        self.reasons: list[str] = []
        self._seen: dict[bytes, Point | None] = {}

    @cached_property
    def stretch(self) -> Floats:
        """A scale for each coordinate that evens out the curvature: a case's choice moves only its share of a total."""
        weights = np.array([case.weight for case in self.cases])
        shares = weights / weights.sum() if weights.any() else np.ones(len(weights))
        counts = [own.stop - own.start for own in self.coordinates]
        return np.repeat(np.sqrt([1.0, *np.maximum(shares, 0.1 / max(len(shares), 1))]), counts)

    def position_of(self, values: Floats) -> Floats:
        return np.asarray(np.clip((values - self._lowest) / (self._highest - self._lowest), 0, 1))

    def values_at(self, at: Floats) -> Floats:
        return np.asarray(np.clip((1 - at) * self._lowest + at * self._highest, self._lowest, self._highest))

    def point(self, at: Floats, afresh: bool = False) -> Point | None:
        """The point at a place in the box, or None. Only `afresh` is it solved if no neighbour leads there."""
        at = np.where(at < 1e-12, 0.0, np.where(at > 1 - 1e-12, 1.0, at))
        key = at.tobytes()
        if self._seen.get(key) is None and (afresh or key not in self._seen):
            try:
                point = self._solved(at, afresh)
            except SolveError as error:
                self.reasons.append(str(error))
                point = None
            if point is None:
                self.failures += 1
            else:
                self.points.append(point)
            self._seen[key] = point
        return self._seen[key]

    def excess(self, point: Point) -> Floats:
        """By how much each constrained quantity lies above (+) or below (−) its limits."""
        limited = point.values[1:]
        excess: Floats = limited - limited.clip(self.low, self.high)
        return excess

    def shortfalls(self, at: Floats) -> Floats | None:
        """For each case, the share of the way from the design point that it cannot go. None without a design."""
        try:
            design = self._design(at, self._nearest(at), afresh=True)
        except SolveError:
            return None
        answers = {} if design is None else self._answers(at, design, None, Effort.MEASURE)
        return np.array([getattr(answers.get(n), "shortfall", 0.0) for n in range(len(self.cases))])

    def case_results(self, point: Point) -> list[Result]:
        requests, trial = self._requests(point.at, None), Trial(point.design.values, point.design.result._z)
        return [self._job.result(trial, *pair) for pair in zip(requests, point.cases, strict=True)]

    def release(self) -> None:
        self._job.release()

    def _nearest(self, at: Floats) -> Point | None:
        recent = self.points[-_REMEMBERED:]
        return recent[np.abs(np.array([point.at for point in recent]) - at).sum(axis=1).argmin()] if recent else None

    def _design(self, at: Floats, nearest: Point | None, afresh: bool) -> Solution | None:
        values = self.values_at(at)[self.coordinates[0]]
        if nearest is None:
            return self.model.solve(values, self.model.start)
        if np.array_equal(values, nearest.design.values):
            return nearest.design
        found = self.model.on_branch(values, nearest.design)
        return self.model.solve(values, nearest.design.result._z) if afresh and found is None else found

    def _solved(self, at: Floats, afresh: bool) -> Point | None:
        nearest = self._nearest(at)
        design = self._design(at, nearest, afresh)
        if design is None:
            return None
        answers = self._answers(at, design, nearest, Effort.SEARCH if afresh else Effort.CONTINUE)
        for _, answer in sorted(answers.items()):
            if isinstance(answer, Unmet):
                raise SolveError(answer.reason)
        cases = [answer for _, answer in sorted(answers.items()) if isinstance(answer, CaseAnswer)]
        values, gradients = self._assembled(design, cases)
        for text, total in zip(_texts(self.goal, self.constraints), values + gradients.sum(axis=1), strict=True):
            if not np.isfinite(total):
                raise SolveError(f"{text} is undefined there.")
        values[0] *= self.goal.sign
        gradients[0] *= self.goal.sign
        return Point(at, design, cases, values, gradients * (self._highest - self._lowest))

    def _requests(self, at: Floats, nearest: Point | None) -> list[Request]:
        values, of_design = self.values_at(at), self.coordinates[0]
        if nearest is not None and np.abs(at - nearest.at)[of_design].max(initial=0.0) > _NEARBY:
            nearest = None
        return [
            Request(case, values[own], None if nearest is None else nearest.cases[number].z)
            for number, (case, own) in enumerate(zip(self.cases, self.coordinates[1:], strict=True))
        ]

    def _answers(
        self, at: Floats, design: Solution, nearest: Point | None, effort: Effort
    ) -> dict[int, CaseAnswer | Unmet]:
        """The cases at a design. Those for which nothing has changed since the `nearest` point are kept."""
        answers: dict[int, CaseAnswer | Unmet] = {}
        if nearest is not None and design is nearest.design:
            for number, own in enumerate(self.coordinates[1:]):
                if np.array_equal(at[own], nearest.at[own]):
                    answers[number] = nearest.cases[number]
        requests = self._requests(at, nearest)
        left = np.array([number for number in range(len(requests)) if number not in answers], np.intp)
        parts = np.array_split(left, 1 if self._workers.in_process else _BATCHES)
        trial = Trial(design.values, design.result._z)
        batches = [CaseBatch(trial, effort, rows, [requests[n] for n in rows]) for rows in parts if len(rows)]
        for some in self._workers.solve(self._job, batches):
            answers |= some
        return answers

    def _assembled(self, design: Solution, cases: list[CaseAnswer]) -> tuple[Floats, Floats]:
        """The objective and all constraints, with their derivatives by all that is varied."""
        count, width, of_design = len(self._formulas.totals), len(self.bounds), self.coordinates[0]
        totals, by_totals = np.zeros(count), np.zeros((count, width))
        values, gradients = np.zeros(1 + len(self.constraints)), np.zeros((1 + len(self.constraints), width))
        for case, answer, own, rows in zip(self.cases, cases, self.coordinates[1:], self.rows[1:], strict=True):
            spread = np.zeros((len(answer.values), width))
            spread[:, of_design], spread[:, own] = np.split(answer.gradients, [of_design.stop], axis=1)
            if case.weight:  # one that only sets limits need not have what is summed
                totals += case.weight * answer.values[:count]
                by_totals += case.weight * spread[:count]
            values[1:][rows], gradients[1:][rows] = answer.values[count:], spread[count:]
        read, derivatives, _ = self._sensitivity.at(design.result._z, self.model.seeds)
        by_paths = np.zeros((len(read), width))
        by_paths[:, of_design] = derivatives
        first = slice(1 + self.rows[0].stop)
        values[first], gradients[first] = self._formulas(np.append(read, totals), np.vstack([by_paths, by_totals]))
        return values, gradients


def _texts(goal: Goal, constraints: Sequence[Limits]) -> list[str]:
    return [goal.path, *(limits.path for limits in constraints)]


def _slices(lengths: list[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(lengths, initial=0))]
