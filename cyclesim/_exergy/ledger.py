"""The books of an exergy balance: what each component does, and what crosses the plant's boundary."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .environment import Environment
from .flight import Flight
from .points import Points

if TYPE_CHECKING:
    from .._results.result import Result

CONSUMER = "consumer"
"""The kind of the heat that a district network is there to deliver."""


class Crossing(NamedTuple):
    """Exergy that enters the plant by heat or work, in W; negative if it leaves."""

    name: str
    kind: str
    exergy: float


class Opening(NamedTuple):
    """A flow `m` that enters the plant with its `exergy`, both negative if it leaves, and the point that it passes."""

    name: str
    point: int
    m: float
    exergy: float


class Ledger:
    """By element number, in W and W/K. `generated` comes from entropy balances alone."""

    def __init__(self, result: "Result", environment: Environment, flight: Flight) -> None:
        self.result, self.T0, self.flight = result, environment.T, flight
        self.sheet, self.layout = result._readout.model.sheet, result._readout.layout
        self.points = Points(result, environment)
        self.generated, self.work, self.heat = np.zeros((3, len(self.layout.names)))
        self.inside = np.zeros(len(self.layout.names), bool)
        """The components that are part of the plant, as a Source or a Boundary is not."""
        self.crossings: list[Crossing] = []
        self.openings: list[Opening] = []

    def cross(self, element: int, kind: str, exergy: float) -> None:
        if exergy:
            self.crossings.append(Crossing(self.layout.names[element], kind, float(exergy)))

    def open(self, element: int, point: int, m: float, exergy: float) -> None:
        self.openings.append(Opening(self.layout.names[element], int(point), float(m), float(exergy)))

    def circuit(self, point: int) -> Hashable:
        return self.layout.circuits.circuit[self.layout.names[point]]
