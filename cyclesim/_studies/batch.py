"""A sweep's unit of work, which any thread, process or machine solves in the same way."""

import threading
import uuid
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._equations.layout import Floats, Indices
from .._errors import CyclesimError
from .._results.result import Result
from .probe import Probe
from .route import DEPTH, WEIGHTS, foresight

if TYPE_CHECKING:
    from .._network import Network

_held = threading.local()
"""Each thread's latest probe, since a worker is handed many batches of one sweep."""


@dataclass(frozen=True)
class Setup:
    """What the batches of one variant share. Each begins from the solution at the `anchor` values."""

    number: int
    settings: dict[str, Any]
    paths: list[str]
    anchor: Floats


@dataclass(frozen=True)
class Batch:
    setup: Setup
    rows: Indices
    values: Floats

    def only(self, position: int) -> "Batch":
        return replace(self, rows=self.rows[position : position + 1], values=self.values[position : position + 1])


class Answers(NamedTuple):
    rows: Indices
    outputs: Floats
    warnings: list[str]
    errors: list[str]


class Job:
    """A network and what to read from it, in a form that is cheap to send."""

    def __init__(self, network: "Network", outputs: list[str], with_warnings: bool) -> None:
        self.outputs, self._with_warnings, self._token = outputs, with_warnings, uuid.uuid4()
        self._network = partial(type(network)._of, network._sheet.copy())
        self._last = None
        if network._last is not None:
            restore, parts = network._last.__reduce__()
            self._last = partial(restore, *parts)

    def probe(self, setup: Setup) -> Probe:
        if getattr(_held, "key", None) != (self._token, setup.number):
            network = self._network()
            network._last = self._last() if self._last else None
            probe = Probe(network, setup.paths, setup.anchor, setup.settings)
            probe.require(self.outputs)
            probe.settle()
            _held.key, _held.probe = (self._token, setup.number), probe
        held: Probe = _held.probe
        return held

    def release(self) -> None:
        _held.__dict__.clear()

    def failed(self, rows: Indices, reason: str) -> Answers:
        return Answers(rows, np.full((len(rows), len(self.outputs)), np.nan), [""] * len(rows), [reason] * len(rows))

    def solve(self, batch: Batch) -> Answers:
        try:
            probe = self.probe(batch.setup)
        except CyclesimError as error:
            return self.failed(batch.rows, _one_line(error))
        answers, walk = self.failed(batch.rows, ""), _Walk(probe)
        for position, (values, depth) in enumerate(zip(batch.values, foresight(batch.values).tolist(), strict=True)):
            try:
                result = walk.step(values, depth)
                answers.outputs[position] = [result[path] for path in self.outputs]
            except CyclesimError as error:
                answers.errors[position] = _one_line(error)
            else:
                if self._with_warnings:
                    answers.warnings[position] = _one_line(" ".join(result.warnings))
        return answers


class _Walk:
    """From point to point, with the last few solutions in hand."""

    def __init__(self, probe: Probe) -> None:
        self._probe, self._last = probe, probe.start
        self._history = np.zeros((DEPTH, probe.readout.layout.size))
        self._unbroken = 0

    def step(self, values: Floats, depth: int) -> Result:
        known, self._unbroken = self._unbroken, 0
        result = None
        if 1 < depth <= known:
            result = self._probe.continued(values, WEIGHTS[depth] @ self._history)
        if result is None:
            result = self._probe.solve(values, self._last)
        self._history[1:] = self._history[:-1]
        self._history[0] = self._last = result._z
        self._unbroken = known + 1
        return result


def _one_line(message: object) -> str:
    return " ".join(str(message).split())
