"""Finding the states of many pumps, check valves and regulating valves at once.

Newton's method on min(m, deficit) = 0 takes each channel for wholly open or wholly shut, and with dozens of them it
goes round in circles. A primal-dual interior-point method leaves every one partly open, and closes in on all the
corners together (S. J. Wright, Primal-Dual Interior-Point Methods, 1997). Its pairs are

    m · held = μ                      one way: the flow, and the pressure that is held back
    throttled · spare = ν             regulating: deficit − open deficit, and deficit − excess

and each keeps both its members positive while the barriers μ and ν fall to nothing.
"""

from typing import Self

import numpy as np

from .._equations.groups import groups_of
from .._equations.kinds import Kind
from .._equations.layout import Floats, Indices, Mask
from .._equations.parts import SwitchPart
from .._equations.rows import Block, Rows
from .._equations.system import System
from .._flowsheet.channel import Channel
from .._flowsheet.roles import Role
from .newton import Newton

_PRESSURE = 1e5
"""In Pa: what every slack starts from."""
_FLOW = 0.05
"""Of a channel's flow scale: about 1 m/s of water, or half of a pump's rated flow."""
_FIRST_SMOOTHING = 0.05
"""The homotopy parameter of the first step, which makes every loss linear at about that flow."""
_FIRST_BARRIER, _BARRIER_RATIO = 0.1, 0.1
_KEPT = 0.05
"""No step leaves less than this share of a flow or a slack."""
_UNSETTLED, _SETTLED = 0.5, 0.05
"""Of the sum of all flows: after a greater change the barrier stays, and after a lesser one the states may be found."""
_STEPS = 50


def _is_one_way(kind: Kind) -> bool:
    return getattr(kind.type, "always_one_way", False) or ("one_way", True) in kind.options


def _regulates(kind: Kind) -> bool:
    return getattr(kind.type, "deficits", None) is not Channel.deficits


class Switches:
    """The channels of a block that find their own state, and where their laws lie in its Jacobian."""

    def __init__(self, system: System, block: Block, rows: Indices, columns: Indices) -> None:
        layout, self.count = system.layout, len(rows)
        self.rows, self.columns = rows, columns
        """Of each one's flow law and flow, within the block."""
        elements = system.row_element[block.rows[rows]]
        families = layout.family_of[elements]
        self.is_one_way: Mask = np.array([_is_one_way(family.kind) for family in layout.families])[families]
        self.regulates: Mask = np.array([_regulates(family.kind) for family in layout.families])[families]
        groups = [
            group
            for number in np.unique(families).tolist()
            for group in groups_of(layout, layout.families[number], SwitchPart(), elements[families == number])
        ]
        number_of = np.zeros(len(layout.names), np.intp)
        number_of[elements] = np.arange(self.count)
        targets = np.concatenate([(number_of[g.elements, None] + self.count * np.arange(3)).ravel() for g in groups])
        outputs = Rows(groups, targets, 3 * self.count, system.root, ~system.fixed, system.flashes)
        self.deficits = Block(outputs, np.arange(2 * self.count), block.variables)
        """Each one's deficit when wide open, and then each one's excess."""
        self._flow_scales = Block(outputs, np.arange(2 * self.count, 3 * self.count), block.variables[:0])
        self._own_entries = np.flatnonzero(np.isin(block.entry_row, rows))
        self._block = block
        self._deficit_entries = self._entries_at(rows[self.deficits.entry_row % self.count], self.deficits.entry_column)
        self._flow_entries = self._entries_at(rows, columns)

    @classmethod
    def within(cls, system: System, block: Block) -> Self | None:
        """A channel whose flow is fixed has no state to find."""
        layout = system.layout
        flow_of = np.full(len(layout.names), -1)
        for family in layout.of_type(Channel):
            if ("closed", True) not in family.kind.options and (_is_one_way(family.kind) or _regulates(family.kind)):
                flow_of[family.elements] = system.root[family.variables("m")]
        column_of = np.full(layout.size + 1, -1)
        column_of[block.variables] = np.arange(len(block.variables))
        columns = column_of[flow_of[system.row_element[block.rows]]]
        rows = np.flatnonzero(system.rows_with(Role.FLOW_LAW)[block.rows] & (columns >= 0))
        return cls(system, block, rows, columns[rows]) if len(rows) else None

    def flow_scales(self, z: Floats) -> Floats:
        return self._flow_scales.evaluate(z)[0]

    def replace_derivatives(self, entries: Floats, of_deficits: Floats, by_flow: Floats) -> None:
        entries[self._own_entries] = 0.0
        np.add.at(entries, self._deficit_entries, of_deficits)
        entries[self._flow_entries] += by_flow

    def _entries_at(self, rows: Indices, columns: Indices) -> Indices:
        """A switch's law is made of its deficits and its flow, so it has an entry wherever they have."""
        own, size = self._own_entries, len(self._block.rows)
        places = self._block.entry_row[own] * size + self._block.entry_column[own]
        order = np.argsort(places)
        return np.asarray(own[order[np.searchsorted(places[order], rows * size + columns)]])


class InteriorPoint:
    """One descent of the barrier, from the initial guess in `z`, which it moves."""

    def __init__(self, system: System, newton: Newton, switches: Switches, z: Floats) -> None:
        self._newton, self._switches, self._z, self._homotopy = newton, switches, z, system.layout.homotopy
        self._flows, self._all_flows = newton.block.variables[switches.columns], system.channel_flows
        self._usual_flows = _FLOW * switches.flow_scales(z)
        self._start = z[newton.block.variables]
        z[self._flows[switches.is_one_way]] = self._usual_flows[switches.is_one_way]
        self._slacks = np.full((3, switches.count), _PRESSURE)
        """Held back, throttled and spare."""
        self._barrier, self._steps = _FIRST_BARRIER, 0

    def descend(self, barrier: float) -> bool:
        """Until the barrier is so low, and the flows have settled."""
        z = self._z
        while self._steps < _STEPS:
            z[self._homotopy] = 0.0 if self._steps else _FIRST_SMOOTHING
            before = z[self._all_flows]
            if not self._step() or self._newton.has_collapsed(z, self._start):
                return False
            change = np.nansum(np.abs(z[self._all_flows] - before)) / (np.nansum(np.abs(z[self._all_flows])) + 1e-30)
            if change < _UNSETTLED or not self._steps:
                self._barrier *= _BARRIER_RATIO
            self._steps += 1
            if self._barrier < barrier and change < _SETTLED:
                return True
        return False

    def _step(self) -> bool:
        newton, switches, z = self._newton, self._switches, self._z
        is_one_way, regulates, deficits = switches.is_one_way, switches.regulates, switches.deficits
        held, throttled, spare = self._slacks
        m = np.where(is_one_way, z[self._flows], 1.0)
        # Before a dead end the flow must vanish, and an unbounded μ/m would drive the pressure there up without end.
        pushing = is_one_way * _PRESSURE * np.minimum(self._barrier * self._usual_flows / m, 1.0)
        # Linearised, the pair of a regulating valve makes its deficit a weighted mean of the two, and an offset.
        openness = np.where(regulates, spare / (throttled + spare), 1.0)
        weights = np.append(openness, 1 - openness)
        offset = regulates * (self._barrier * _PRESSURE**2 + throttled * spare) / (throttled + spare)

        def deficit_of(both: Floats) -> Floats:
            return (weights * both).reshape(2, -1).sum(axis=0) + offset  # type: ignore[no-any-return]

        newton.log.iterations += 1
        residuals, entries = newton.block.evaluate(z)
        both, derivatives = deficits.evaluate(z)
        residuals[switches.rows] = deficit_of(both) - pushing
        switches.replace_derivatives(entries, derivatives * weights[deficits.entry_row], is_one_way * held / m)
        solve = newton.linearised(z, entries)
        if solve is None or not np.isfinite((step := -solve(residuals)).sum()):
            return False
        both += np.bincount(deficits.entry_row, derivatives * step[deficits.entry_column], len(both))
        deficit = deficit_of(both)
        aimed = np.vstack([deficit, deficit - both.reshape(2, -1)])
        is_paired = np.vstack([is_one_way, regulates, regulates])
        self._slacks = np.where(is_paired, np.maximum(aimed, _KEPT * self._slacks), _PRESSURE)
        newton.take_step(z, step)
        z[self._flows[is_one_way]] = np.maximum(z[self._flows], _KEPT * m)[is_one_way]
        return True
