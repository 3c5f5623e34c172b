"""A sweep's unit of work, which any thread, process or machine solves in the same way."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._equations.layout import Floats, Indices
from ..._errors import CyclesimError
from ..arguments import one_line
from ..parametric import ParametricModel
from ..workers import Parcel
from .branch import Branch, Walk
from .ordering import predictor_orders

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

    def branch(self, setup: Setup) -> Branch:
        def build(network: "Network") -> Branch:
            model = ParametricModel(network, setup.paths, setup.anchor, setup.settings)
            model.require(self.outputs)
            return Branch(model, setup.outermost)

        return self._parcel.built(setup.number, build)

    def release(self) -> None:
        self._parcel.release()

    def failed(self, rows: Indices, reason: str) -> Answers:
        return Answers(rows, np.full((len(rows), len(self.outputs)), np.nan), [""] * len(rows), [reason] * len(rows))

    def solve(self, batch: Batch) -> Answers:
        try:
            branch = self.branch(batch.setup)
        except CyclesimError as error:
            return self.failed(batch.rows, one_line(error))
        answers, walk = self.failed(batch.rows, "")._replace(changed_branch=branch.changed), Walk(branch)
        for position, order in enumerate(predictor_orders(batch.values).tolist()):
            try:
                result = walk.step(batch.values[position], order).result
                answers.outputs[position] = [result[path] for path in self.outputs]
            except CyclesimError as error:
                answers.errors[position] = one_line(error)
            else:
                if self._with_warnings:
                    answers.warnings[position] = one_line(" ".join(result.warnings))
        return answers
