"""Which way each controller's drive moves its measure, which decides the limit that it rests on."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from .._equations.layout import Floats, Mask
from .._errors import SpecificationError
from .._flowsheet.feedback import Feedback
from .._flowsheet.roles import Role
from .checks import Finding
from .problem import Problem

_NO_RESPONSE = 1e-9
"""A relative change of the measure, for one of the drive, that is only rounding."""
_CLEAR_REVERSAL = 1e-3
"""Of the response so far: a smaller one of the other sign, as at a shut valve, is not believed."""
_DRIFT = 0.1
"""After so great a relative move of the solution the responses are found again."""
_STARTS = (np.nan, 0.5, 1.0, 0.1)
"""Where between its limits a drive is held at first. NaN is the value that it was given, or else a limit."""
_BOTH_WAYS = "its drive moves its measure both ways, so the limit that it rests on is in doubt; give its gain"
_IDLE_HERE = "its drive does not move its measure here, so it holds nothing"


class ControlLoops:
    """The `response` of each controller: a derivative that the equations take as fixed, and that is 0 until found."""

    def __init__(self, problem: Problem) -> None:
        self._problem, system = problem, problem.system
        families = [
            family for family in system.layout.of_type(Feedback) if not (family.kind.bypassed or family.kind.in_time)
        ]
        self._responses, self._positions, measures, drives, setpoints = (
            np.concatenate([system.root[:0], *(family.variables(name) for family in families)])
            for name in ("_response", "_position", "measured", "output", "setpoint")
        )
        self.count = len(self._responses)
        self._found_at: Floats | None = None
        if self.count:
            self._measures, self._drives = system.root[measures], system.root[drives]
            self._setpoints = system.root[setpoints]
            driven = (problem.sheet.split(self._paths(loop)[1])[0] for loop in range(self.count))
            self._is_outer = np.array([isinstance(component, Feedback) for component in driven])
            """It drives another controller, which may rest on a limit and so pass nothing on."""
            rows = np.flatnonzero(system.rows_with(Role.CONTROL))
            self._rows = np.searchsorted(problem.rows, rows[np.argsort(system.row_element[rows])])

    def starts(self, simplified: Problem) -> Iterator[None]:
        """Hold the drives at one value after another. If at none of them a drive moves its measure, it never will."""
        is_idle, was_found = np.ones(self.count, bool), False
        for position in _STARTS if self.count else _STARTS[:1]:
            for problem in (simplified, self._problem):
                problem.values[self._positions] = -1.0 if np.isnan(position) else position
            self.forget()
            yield
            if self._found_at is not None:
                is_idle, was_found = is_idle & self.idle, True
        if was_found and is_idle.any():
            raise self._idle(int(is_idle.argmax()))

    @property
    def idle(self) -> Mask:
        """The loops whose drives have not been seen to move their measures."""
        is_idle: Mask = self._problem.values[self._responses] == 0
        return is_idle & ~self._is_outer if self.count else is_idle

    def forget(self) -> None:
        self._problem.values[self._responses], self._found_at = 0.0, None

    def primed(self, origin: Floats, afresh: bool = False) -> Floats:
        """`origin`, with the responses. The first time, they are found there with every drive held."""
        values = self._problem.values
        if afresh or self._found_at is None:
            start = np.where(np.isnan(origin), values, origin)
            start[self._responses] = 0.0
            found = self._derivatives(start, held=np.ones(self.count, bool))
            if found.any() and not found.all():  # the outer loop of a cascade acts only through a closed inner one
                found = np.where(found == 0, self._derivatives(start, held=found == 0), found)
            values[self._responses], self._found_at = found, start
        origin = origin.copy()
        origin[self._responses] = values[self._responses]
        return origin

    def confirm(self, z: Floats) -> list[Finding]:
        """The doubts about a root, which may move. An idle drive is an error, unless only here and with a gain."""
        doubts = self._follow_reversals(z)
        for loop in np.flatnonzero(self.idle).tolist():
            matching, disturbed = self._problem.matching, np.zeros(len(z), bool)
            disturbed[self._problem.unknowns[self._rows[loop]]] = True
            moved = matching.depending_on(disturbed)
            if moved[self._setpoints[loop]] and not moved[self._measures[loop]]:
                continue  # its measure is fixed, and its setpoint is solved for
            if moved[self._measures[loop]] and not moved[self._drives[loop]]:
                continue  # its drive is fixed, and something else is solved for to meet the setpoint
            if not moved[self._measures[loop]] or self._controller(loop).steers_blind:
                raise self._idle(loop)
            doubts.append(Finding(self._name(loop), _IDLE_HERE))
        return doubts

    def _follow_reversals(self, z: Floats) -> list[Finding]:
        """If a response has changed its sign on the way to the root `z`, `z` moves to the root that follows."""
        problem, unknowns = self._problem, self._problem.unknowns
        if self._found_at is not None:
            scale = np.abs(z[unknowns]) + problem.ranges.floor(unknowns, z)
            if (np.abs(z[unknowns] - self._found_at[unknowns]) < _DRIFT * scale).all():
                return []
        is_reversed = self._update(z)
        if is_reversed.any():
            other = problem.started_from(z)
            if problem.newton.continuation(other, other.copy(), first=1.0) and not self._update(other).any():
                z[:] = other
            else:
                problem.values[self._responses], self._found_at = z[self._responses], None
                return [Finding(self._name(loop), _BOTH_WAYS) for loop in np.flatnonzero(is_reversed).tolist()]
        return []

    def _update(self, z: Floats) -> Mask:
        """Says which responses are new or have changed their sign."""
        before, now = z[self._responses], self._derivatives(z, held=np.zeros(self.count, bool))
        is_clear = np.abs(now) > _CLEAR_REVERSAL * np.abs(before)
        self._problem.values[self._responses], self._found_at = np.where(is_clear, now, before), z.copy()
        is_reversed: Mask = is_clear & (before * now <= 0)
        return is_reversed

    def _derivatives(self, z: Floats, held: Mask) -> Floats:
        """Of each measure by its drive, found by disturbing that loop's equation. The `held` loops are open."""
        problem, block = self._problem, self._problem.newton.block
        entries = block.evaluate(z)[1]
        drive_of_row = np.full(len(block.rows), -1)
        drive_of_row[self._rows[held]] = self._drives[held]
        drives = drive_of_row[block.entry_row]
        entries = np.where(drives < 0, entries, block.variables[block.entry_column] == drives)
        solve, derivatives = problem.newton.linearised(z, entries), np.zeros(self.count)
        for loop in range(self.count) if solve else ():
            disturbance, moves = np.zeros(len(block.rows)), np.zeros(len(z))
            disturbance[self._rows[loop]] = 1.0
            moves[block.variables] = solve(disturbance) if solve else 0.0
            pair = np.array([self._measures[loop], self._drives[loop]])
            measure, drive = np.abs(moves[pair]) / (np.abs(z[pair]) + problem.ranges.floor(pair, z))
            if _NO_RESPONSE * drive < measure < drive / _NO_RESPONSE:
                derivatives[loop] = moves[pair[0]] / moves[pair[1]]
        return derivatives

    def _name(self, loop: int) -> str:
        return self._problem.system.layout.place(int(self._responses[loop])).element

    def _controller(self, loop: int) -> Feedback:
        return cast("Feedback", self._problem.sheet.components[self._name(loop)])

    def _paths(self, loop: int) -> tuple[str, str]:
        options = self._controller(loop)._options
        return options["measure"], options["drive"]

    def _idle(self, loop: int) -> SpecificationError:
        measure, drive = self._paths(loop)
        return SpecificationError(
            f"{self._name(loop)}: its drive does not move its measure: {measure} stays as it is whatever "
            f"{drive} does. Choose another drive, or free what holds the measure.",
            paths=[drive, measure],
        )
