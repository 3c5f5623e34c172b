"""A sweep's unit of work, which any thread, process or machine solves in the same way."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._equations.layout import Floats, Indices
from ..._errors import CyclesimError
from ..._solver.checks import Finding, worded
from ..arguments import one_line
from ..parametric import ParametricModel, Solution
from ..workers import Parcel
from .branch import Branch, Walk
from .ordering import predictor_weights
from .simultaneous import SimultaneousSolver, cells_of, is_suitable

if TYPE_CHECKING:
    from ..._network import Network


@dataclass(frozen=True)
class Setup:
    """What the batches of one variant share. Their branch is that of the solution at the `anchor` values."""

    number: int
    settings: dict[str, Any]
    paths: list[str]
    anchor: Floats
    outermost: Floats


@dataclass(frozen=True)
class Batch:
    """Neighbouring points, in the order in which they are solved."""

    setup: Setup
    rows: Indices
    values: Floats

    def only(self, position: int) -> "Batch":
        return replace(self, rows=self.rows[position : position + 1], values=self.values[position : position + 1])


class Answers(NamedTuple):
    """The outputs, warnings and error of each of some rows of a sweep."""

    rows: Indices
    outputs: Floats
    warnings: list[str]
    errors: list[str]
    changed_branch: bool = False


class Job:
    """A sweep's network and what to read from it, in a form that is cheap to send."""

    def __init__(self, network: "Network", outputs: list[str], with_warnings: bool) -> None:
        self.outputs, self._with_warnings, self._parcel = outputs, with_warnings, Parcel(network)

    def solver(self, setup: Setup) -> "_BatchSolver":
        build = partial(_BatchSolver, setup=setup, outputs=self.outputs, with_warnings=self._with_warnings)
        return self._parcel.built(setup.number, build)

    def release(self) -> None:
        self._parcel.release()

    def failed(self, rows: Indices, reason: str) -> Answers:
        return Answers(rows, np.full((len(rows), len(self.outputs)), np.nan), [""] * len(rows), [reason] * len(rows))

    def solve(self, batch: Batch) -> Answers:
        try:
            solver = self.solver(batch.setup)
        except CyclesimError as error:
            return self.failed(batch.rows, one_line(error))
        answers = self.failed(batch.rows, "")._replace(changed_branch=solver.branch.changed)
        solver.solve(batch.values, answers)
        return answers


class _BatchSolver:
    """What a worker builds once for all the batches of a variant."""

    def __init__(self, network: "Network", setup: Setup, outputs: list[str], with_warnings: bool) -> None:
        self._model = ParametricModel(network, setup.paths, setup.anchor, setup.settings)
        self._model.require(outputs)
        self.branch, self._outputs, self._with_warnings = Branch(self._model, setup.outermost), outputs, with_warnings
        self._simultaneous: SimultaneousSolver | None = None

    @cached_property
    def _is_suitable(self) -> bool:
        return is_suitable(self._model.model)

    def solve(self, values: Floats, answers: Answers) -> None:
        """Fill in the `answers`: the cells' leaders alone, their followers at once, and whatever is left alone."""
        cells, is_left = cells_of(values), np.ones(len(values), bool)
        if cells and not self._is_suitable:
            cells = []
        leaders = np.array([cell.leader for cell in cells], np.intp)
        led = [(cell, found) for cell, found in zip(cells, self._walk(values, leaders, answers), strict=True) if found]
        is_left[leaders] = False
        if led:
            if self._simultaneous is None or self._simultaneous.count < len(values):
                self._simultaneous = SimultaneousSolver(self._model, self._outputs, len(values), self._with_warnings)
            positions, outputs, findings = self._simultaneous.solve(values, led)
            answers.outputs[positions], is_left[positions] = outputs, False
            for position in positions.tolist() if self._with_warnings else ():
                answers.warnings[position] = self._warnings(findings.get(position, []))
        self._walk(values, np.flatnonzero(is_left), answers)

    def _walk(self, values: Floats, positions: Indices, answers: Answers) -> list[Solution | None]:
        """Solve some of the points one after another."""
        walk, solutions = Walk(self.branch), list[Solution | None]()
        for position, weights in zip(positions.tolist(), predictor_weights(values[positions]), strict=True):
            try:
                solution = walk.step(values[position], weights)
                answers.outputs[position] = [solution.result[path] for path in self._outputs]
            except CyclesimError as error:
                answers.errors[position] = one_line(error)
                solutions.append(None)
            else:
                if self._with_warnings:
                    answers.warnings[position] = self._warnings(solution.result._findings)
                solutions.append(solution)
        return solutions

    def _warnings(self, findings: list[Finding]) -> str:
        return one_line(" ".join([*self._model.readout.input_warnings, *worded(findings)]))
