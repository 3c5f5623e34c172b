"""Solving a block that holds a cooling network.

A temperature jumps when a flow reverses, and a choked flow has no slope, neither of which Newton's
method can foresee. So flows and temperatures are first solved in turn, under smoother laws.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._equations.kinds import FLOW, HEIGHT, PRESSURE
from .._equations.layout import Floats, Indices, Mask
from .._equations.rows import Block
from .._equations.structure import Matching
from .._equations.system import System
from .._flowsheet.points import Node
from .._flowsheet.roles import Role
from .newton import TOLERANCE, Newton

_LINEAR, _SMOOTH, _ROUGH = 1.0, 0.2, 0.03


class NetworkSearch:
    def __init__(self, system: System, rows: Indices, paired: Matching, newton: Callable[[Block], Newton]) -> None:
        variables = paired.variable_of[rows]
        self._system, self._rows, self._variables, self._newton = system, rows, variables, newton
        in_rows, in_variables = np.zeros(system.count, bool), np.zeros(system.layout.size, bool)
        in_rows[rows], in_variables[variables] = True, True
        row, variable = system.incidence
        inside = in_rows[row] & in_variables[variable]
        is_hydraulic = system.network_rows & (system.rows_with(Role.FLOW_LAW) | system.rows_with(Role.MASS))
        # Outside the nodes' own balances a carried variable is taken as known, unless a row is there to find it.
        weak = inside & _carried(system)[variable] & (is_hydraulic | ~system.network_rows)[row]
        likely = np.where(in_rows & system.network_rows, paired.variable_of, -1)
        likely[is_hydraulic & _carried(system)[likely]] = -1
        for _ in range(2):
            strong = inside & ~weak
            matching = Matching.of(row[strong], variable[strong], (system.count, system.layout.size), likely)
            if not (surplus := in_rows & (matching.variable_of < 0)).any():
                break
            weak &= ~(matching.needed_by(surplus) & ~is_hydraulic)[row]
        hydraulic = matching.needed_by(in_rows & is_hydraulic)
        self._flows_ignore_heat = not (weak & hydraulic[row]).any()
        stages = [np.flatnonzero(chosen) for chosen in (hydraulic, in_rows & ~hydraulic)]
        self._stages: list[Newton] = []
        """Flows, then temperatures; or nothing, if the flows cannot be had without the temperatures."""
        if (matching.variable_of[rows] >= 0).all() and all(map(len, stages)):
            self._stages = [newton(Block(system.equations, some, matching.variable_of[some])) for some in stages]

    @cached_property
    def whole(self) -> Newton:
        return self._newton(Block(self._system.equations, self._rows, self._variables))

    def solve(self, z: Floats) -> bool:
        try:
            self._smoothest, self._effort_before = z.copy(), self._system.equations.evaluator.effort
            if self._directly(z):
                return True
            if self._stages and self._stages[0].collapsed is not None:  # more is drawn than the channels can pass
                z[:] = self._stages[0].collapsed
                return False
            return self._by_degrees(z)
        finally:
            z[self._system.layout.homotopy] = 0.0

    def _directly(self, z: Floats) -> bool:
        easings = self._system.layout.homotopy
        if not self._stages:
            for ease in (_LINEAR, _SMOOTH, 0.0):
                z[easings] = ease
                self.whole.rush(z, _ROUGH)
            return self.whole.solve(z)
        flows, temperatures = self._stages
        z[easings] = _LINEAR
        flows.rush(z, np.inf if self._flows_ignore_heat else 0.3)
        z[easings] = 0.0
        if self._flows_ignore_heat and flows.rush(z, TOLERANCE) and temperatures.solve(z):
            return True
        for ease in (_SMOOTH, 0.0):
            z[self._system.layout.homotopy] = ease
            self._take_turns(z, turns=2, share=1.0)
            if ease:
                self._smoothest = z.copy()
        if self.whole.rush(z, TOLERANCE, steps=14):
            return True
        return flows.collapsed is None and self.whole.solve(z, steps=15)

    def _by_degrees(self, z: Floats) -> bool:
        """Take the smoothing away step by step. Where a branch of solutions ends, let the temperatures drift on."""
        z[:] = self._smoothest
        ease, ratio, solved = _SMOOTH, 0.3, None
        evaluator = self._system.equations.evaluator
        enough = evaluator.effort + max(10 * (evaluator.effort - self._effort_before), 100_000)
        while evaluator.effort < enough:
            z[self._system.layout.homotopy] = ease
            tolerance = 1e-3 if ease else TOLERANCE
            if not (
                self.whole.rush(z, tolerance, steps=10)
                or self._after_drifting(z, tolerance, solved is None or ratio > 0.7)
            ):
                if solved is None or ratio > 0.7:
                    return False
                z[:], ratio = solved, ratio**0.4
            elif not ease:
                return True
            else:
                solved, ratio = z.copy(), max(ratio**1.5, 0.1)
            ease = solved[self._system.layout.homotopy] * ratio
            ease = ease if ease > 2e-5 else 0.0
        return False

    def _after_drifting(self, z: Floats, tolerance: float, persistently: bool) -> bool:
        if self.whole.solve(z, steps=12, tolerance=tolerance):
            return True
        for share in (0.5, 0.2, 0.5, 0.1) if persistently and self._stages else ():
            self._take_turns(z, turns=12, share=share)
            if self.whole.rush(z, tolerance, steps=12) or self.whole.solve(z, steps=15, tolerance=tolerance):
                return True
        return False

    def _take_turns(self, z: Floats, turns: int, share: float) -> None:
        """The temperatures go only `share` of the way each turn, as if the nodes had heat capacity."""
        flows, temperatures = self._stages
        carried = temperatures.block.variables
        for _ in range(turns):
            if not flows.rush(z, _ROUGH) and flows.collapsed is None:
                flows.solve(z, tolerance=_ROUGH, steps=15)
            if flows.collapsed is not None and self._flows_ignore_heat:
                return
            before = z[carried]
            temperatures.solve(z, steps=8, tolerance=_ROUGH)
            change = z[carried] - before
            z[carried] = before + share * change
            if (np.abs(change) <= 0.05 * share**2 * np.abs(before) + 0.01).all():
                return


def _carried(system: System) -> Mask:
    """The variables that the flows carry from node to node: temperature or enthalpy, and composition."""
    carried = np.zeros(system.layout.size, bool)
    for family in system.layout.of_type(Node):
        slots = [slot for slot in range(len(family.kind.state_names)) if slot not in (PRESSURE, FLOW, HEIGHT)]
        carried[family.table(system.root)[:, slots]] = True
    return carried
