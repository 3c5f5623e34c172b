"""Bringing a cooling network near its solution by solving for flows and for temperatures in turn.

A temperature jumps when a flow reverses, which Newton's method on the whole cannot foresee.
"""

from collections.abc import Callable

import numpy as np

from .._equations.kinds import FLOW, HEIGHT, PRESSURE
from .._equations.layout import Floats, Indices
from .._equations.rows import Block
from .._equations.structure import Matching
from .._equations.system import System
from .._flowsheet.channel import FLOW_LAW
from .._flowsheet.points import MASS, Node
from .newton import TOLERANCE, Newton

_EASINGS = (0.3, 0.02, 0.0)


class Staggered:
    """The two stages of a block; the second is None if the flows cannot be had without the temperatures."""

    def __init__(self, system: System, rows: Indices, variables: Indices, newton: Callable[[Block], Newton]) -> None:
        layout = system.layout
        in_rows, in_variables, carried = np.zeros(system.count, bool), *np.zeros((2, layout.size), bool)
        in_rows[rows], in_variables[variables] = True, True
        for family in layout.of_type(Node):
            slots = [slot for slot in range(len(family.kind.state_names)) if slot not in (PRESSURE, FLOW, HEIGHT)]
            carried[family.table(system.root)[:, slots]] = True
        row, variable = system.incidence
        inside = in_rows[row] & in_variables[variable]
        is_transport = system.network_rows & ~system.labelled(FLOW_LAW) & ~system.labelled(MASS)
        weak = inside & carried[variable] & system.labelled(FLOW_LAW)[row]
        self.independent = not weak.any()
        matching = Matching.of(row[inside & ~weak], variable[inside & ~weak], (system.count, layout.size))
        first = matching.needed_by(in_rows & system.network_rows & ~is_transport)
        stages = [np.flatnonzero(chosen) for chosen in (first, in_rows & ~first)]
        self._easings = system.easings
        self.stages: list[Newton] = []
        if (matching.variable_of[rows] >= 0).all() and all(map(len, stages)):
            self.stages = [newton(Block(system.equations, some, matching.variable_of[some])) for some in stages]

    def solve(self, z: Floats) -> bool:
        """Says whether that has solved the block outright, as it does where flows are blind to temperatures."""
        if not self.stages:
            return False
        flows, temperatures = self.stages
        if self.independent:
            return (flows.rush(z, TOLERANCE) or flows.solve(z)) and temperatures.solve(z)
        carried = temperatures.block.variables
        for ease in _EASINGS:
            z[self._easings] = ease
            for _ in range(6):
                flows.rush(z, 0.03) or flows.solve(z, tolerance=0.03)
                before = z[carried]
                temperatures.solve(z, steps=8, tolerance=0.03)
                if (np.abs(z[carried] - before) <= 0.05 * np.abs(before) + 0.01).all():
                    break
        return False
