"""Solving a network whose consumers take whatever flow meets their duty.

At a low load the mains' loss of heat sets the flow, and a little too little of it arrives cold. Flows and temperatures
taken in turn then swing to and fro, and Newton's method on the whole overshoots. So only the consumers' flows take
Newton's steps, which are limited, and the rest of the network is solved afresh for each.
"""

from collections.abc import Callable

import numpy as np

from .._equations.evaluator import Evaluator
from .._equations.groups import groups_of
from .._equations.layout import Floats, Indices
from .._equations.parts import FormulaPart
from .._equations.system import System
from .._flowsheet.channel import Channel
from .._flowsheet.roles import Role
from .newton import TOLERANCE, Newton

_FIRST_FLOW = 0.03
"""Of a consumer's flow scale. Too little does no harm, where too much might drain the network of pressure."""
_GROWTH = 4.0
"""The greatest factor by which a flow changes in one step. It is less for one that swings to and fro."""
_NEAR = 0.02
_IDLE = 1e-7
"""Of the greatest flow, and at least so many kg/s: a step that only brings an idle consumer to rest."""
_STEPS, _RETREATS = 60, 6


class Thermostats:
    """The flow laws, among `rows`, of the channels that set their own flow, if that is among `variables`."""

    def __init__(self, system: System, rows: Indices, variables: Indices) -> None:
        self._system, layout = system, system.layout
        self._families = [family for family in layout.of_type(Channel) if getattr(family.kind.type, "sets_flow", False)]
        self.rows = self.flows = rows[:0]
        if self._families:
            flow_of = np.full(len(layout.names), -1)
            for family in self._families:
                flow_of[family.elements] = system.root[family.variables("m")]
            flows = flow_of[system.row_element[rows]]
            chosen = system.rows_with(Role.FLOW_LAW)[rows] & np.isin(flows, variables)
            self.rows, self.flows = rows[chosen], flows[chosen]

    def guess(self, z: Floats) -> None:
        system, layout = self._system, self._system.layout
        groups = [group for family in self._families for group in groups_of(layout, family, FormulaPart("flow_scale"))]
        evaluator, scale_of = Evaluator(groups, system.root, None, system.flashes), np.zeros(len(layout.names))
        evaluator.plan()(z)
        scale_of[np.concatenate([group.elements for group in groups])] = evaluator.outputs
        z[self.flows] = _FIRST_FLOW * scale_of[system.row_element[self.rows]]

    def settle(self, z: Floats, whole: Newton, solve_rest: Callable[[Floats], bool]) -> bool:
        """From a `z` that solves all but the thermostats' own laws."""
        change, retreats = np.zeros(len(z)), 0
        growth, factor = np.full(len(self.flows), _GROWTH), np.ones(len(self.flows))
        for _ in range(_STEPS):
            whole.log.iterations += 1
            residuals, entries = whole.block.evaluate(z)
            if (solve := whole.linearised(z, entries)) is None:
                return False
            change[whole.block.variables] = -solve(residuals)
            last, m, step = z.copy(), z[self.flows], change[self.flows]
            if (np.abs(step) <= _NEAR * m + _IDLE * max(m.max(), 1.0)).all() and whole.undamped(z, TOLERANCE, steps=8):
                return True
            has_turned = step * (factor - 1) < 0
            growth = np.where(has_turned, np.maximum(growth**0.5, 1 + _NEAR), np.minimum(growth**1.3, _GROWTH))
            factor = np.clip(1 + step / m, 1 / growth, growth)
            z[self.flows] = m * factor
            while not solve_rest(z):
                z[:], factor, retreats = last, np.sqrt(factor), retreats + 1
                if retreats > _RETREATS:
                    return False
                z[self.flows] = m * factor
        return False
