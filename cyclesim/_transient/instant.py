"""The network at one instant: what is stored is known, and its rates and everything else are solved for."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._equations.kinds import UNKNOWN
from .._equations.layout import Floats
from .._equations.rows import Block
from .._equations.system import System
from .._errors import InputError, SolveError, SpecificationError, listing
from .._files.schedules import Schedule
from .._flowsheet.changes import apply_changes, demand_setpoints, parse_changes
from .._flowsheet.flowsheet import Flowsheet
from .._quantities.quantity import Derived
from .._quantities.settings import FREE, parse_setting
from .._results.readout import Readout
from .._results.result import Result
from .._solver.checks import worded
from .._solver.model import Model, Solution
from .._solver.network_search import NetworkSearch
from .._solver.newton import TOLERANCE, Newton
from .._solver.problem import Failure
from .._solver.scalar import solve_scalar_equations
from .specification import cannot_run, paths_of, pressures_set_by_inventory

_NEAR_REST = 1e-3
"""A last step of a flow that has all but stopped, which is 1e-7 of the greatest. Its law jumps by less as it turns."""


class Instant(Model):
    """That it is square shows that the equations are of index one, which is what the integrator needs."""

    def __init__(self, steady: Result, inputs: Mapping[str, Schedule | None], start: Mapping[str, Any]) -> None:
        sheet = steady._flowsheet()
        _forget_freed_storage(sheet, steady)
        demands = demand_setpoints(sheet, [path for path, schedule in inputs.items() if schedule])
        inputs = {demands.get(path, path): schedule for path, schedule in inputs.items()}
        schedules = {path: one.starting_at(_steady_value(steady, path)) for path, one in inputs.items() if one}
        _apply(sheet, {path: steady[path] if path in schedules else "free" for path in inputs})
        kept, at_start = [sheet.place(path) for path in (*schedules, *start)], steady._design_values()
        if steady._readout.layout.circuits.closed:
            following = pressures_set_by_inventory(System(sheet, kept, start=at_start), kept[: len(schedules)])
            _apply(sheet, dict.fromkeys(following, "free"))
        try:
            super().__init__(sheet, kept, start=at_start)
        except SpecificationError as error:
            raise cannot_run(System(sheet, kept, start=at_start), error) from None
        self.readout = Readout(self)
        self.schedules = {self._input(path, schedule): schedule for path, schedule in schedules.items()}
        """By their variables."""
        self.stored = np.flatnonzero(self.system.stored)
        self.rates = self.stored + self.system.layout.first_rate
        self.all_variables = self.system.rows_by(~self.system.fixed | self.system.stored)
        self.at_rest = self._at_rest(steady)
        self.values[self.system.fixed] = self.at_rest[self.system.fixed]
        self._start_from(start)

    @property
    def stored_paths(self) -> list[str]:
        return paths_of(self.system, self.stored)

    def follow(self, near: Floats) -> Solution:
        """The solution that continues from one nearby. No other is searched for, as a plant cannot leap to it."""
        failures: list[Failure] = []
        self.log.begin()
        if found := self._from(near, failures):
            return found
        if not failures and (z := self._in_stages(near)) is not None and (found := self._judged(z, failures)):
            return found
        if not failures:
            raise SolveError(
                "no solution was found that continues the run. What stores nothing follows at once, and may have "
                "come to a turning point; more storage there, or an integral_time on a controller, may pass it."
            )
        faults = failures[0].faults
        raise SolveError(" ".join(worded(faults)[:3]), paths=[fault.element for fault in faults])

    def _in_stages(self, near: Floats) -> Floats | None:
        """When a flow starts, the temperatures of the nodes that store nothing jump, and must be found after it."""
        if not self.system.network_rows.any():
            return None
        search, z = NetworkSearch(self, self.rows, self.unknowns), self.started_from(near)
        return z if search.in_turn(z, _NEAR_REST) and search.whole.undamped(z, _NEAR_REST) else None

    def _input(self, path: str, schedule: Schedule) -> int:
        variable = self.readout.spot(path).variable
        if variable is None or not self.system.fixed[variable]:
            raise InputError(
                f"{path} cannot be an input: a controller drives it, or its component is bypassed or closed."
            )
        if self.system.has_rate[variable] and len(schedule.steps):
            raise InputError(
                f"{path} is stored, or tied to what is, so it cannot step at {schedule.steps[0]:g} s. "
                "Ramp it from 'start', or free it and give it a value in start."
            )
        return variable

    def _at_rest(self, steady: Result) -> Floats:
        """The steady solution, with what only a run stores, such as a wall's temperatures, settled too."""
        system, layout, before = self.system, self.system.layout, steady._readout
        z = layout.vector_from(before.layout, steady._z[before.model.system.root])
        for variable in np.flatnonzero(np.isnan(z) & (system.unknown | system.stored))[: layout.first_rate].tolist():
            place = layout.place(variable)
            if (
                variable < layout.first_rate
                and isinstance(place.quantity, Derived)
                and place.element in before.layout.number
            ):
                z[variable] = steady._at(before.spot_of(place))
        z[layout.first_rate :] = 0.0
        np.copyto(z, self.values, where=np.isnan(z))
        new = np.flatnonzero(np.isnan(z) & (system.unknown | system.stored))
        z[new] = np.where(self.ranges.lowest[new] < 0, 0.0, self.ranges.start(new, z))
        settling = new[system.stored[new]]
        variables = np.append(np.setdiff1d(self.unknowns, settling + layout.first_rate), settling)
        newton = Newton(Block(self.all_variables, self.rows, variables), self.ranges, self.diagonal, self.log)
        with np.errstate(all="ignore"):
            if len(new) and not newton.solve(z):
                unsettled = sorted({layout.place(variable).element for variable in new.tolist()})
                raise SolveError(f"No steady state was found for {listing(unsettled)}.")
            self._require_regular(z)
        return z

    def _require_regular(self, z: Floats) -> None:
        ideal = [one for one in self.sheet.controllers() if not one.given("integral_time")]
        if ideal and len(self.stored) and self.newton.is_singular(z):
            paths = [f"{one.name}.integral_time" for one in ideal]
            raise SpecificationError(
                "This cannot run in time: a controller with no integral_time holds its setpoint at every instant, and "
                f"cannot if what it measures is stored. Give a gain and {listing(paths, 'or', most=5)}.",
                paths=paths,
            )

    def _start_from(self, start: Mapping[str, Any]) -> None:
        """A real fluid stores its enthalpy, so a temperature is turned into that, at the new pressure."""
        system, layout, indirect = self.system, self.system.layout, []
        z, fractions = self.values.copy(), dict[str, list[int]]()
        for path, written in start.items():
            place, variable = self.sheet.place(path), self.readout.spot(path).variable
            value, element = parse_setting(written, place.quantity, f"start: {path}"), layout.number[place.element]
            state = int(system.root[layout.base[element] + UNKNOWN]) if layout.family(element).kind.fluid else variable
            if variable is None or state is None or not isinstance(value, float):
                raise self._not_stored(path)
            if system.fixed[variable] and not system.stored[variable]:
                raise self._not_stored(path)
            z[variable] = value
            if place.quantity.name.startswith("Y."):
                fractions.setdefault(place.element, []).append(variable)
            if not system.stored[variable]:
                rows, variables = system.incidence
                own = rows[(variables == variable) & (system.row_element[rows] == element)]
                if not (system.stored[state] and len(own) == 1):
                    raise self._not_stored(path)
                indirect.append((own, np.array([state])))
        for name, given in fractions.items():
            self._make_whole(z, name, given)
        with np.errstate(all="ignore"):
            for row, state_variable in indirect:
                if not solve_scalar_equations(self.all_variables, row, state_variable, z, self.ranges, TOLERANCE).all():
                    raise InputError(
                        f"start: the fluid has no such state at {layout.names[system.row_element[row[0]]]}."
                    )
        self.values[self.stored] = z[self.stored]

    def _make_whole(self, z: Floats, element: str, given: list[int]) -> None:
        """The mass fractions that are not given share what is left, as they did."""
        layout = self.system.layout
        family, base = layout.family(layout.number[element]), layout.base[layout.number[element]]
        every = [self.system.root[base + slot] for name, slot in family.kind.slots.items() if name.startswith("Y.")]
        others, left = np.setdiff1d(every, given), 1 - z[given].sum()
        if left < -1e-9 or (left > 1e-9 and not z[others].sum() > 1e-9):
            raise InputError(f"start: the mass fractions of {element} add up to {1 - left:.6g}, not to 1.")
        z[others] *= left / (z[others].sum() or 1.0)

    def _not_stored(self, path: str) -> InputError:
        others = f"These can: {listing(self.stored_paths)}." if self.stored_paths else "Nothing here can."
        return InputError(
            f"start: {path} is not stored, or is fixed, so it cannot be given a value to start from. {others}"
        )


def _steady_value(steady: Result, path: str) -> float:
    if not np.isfinite(value := steady[path]):
        raise InputError(f"The input {path} has no value in the steady solution. Give it one there.")
    return value


def _forget_freed_storage(sheet: Flowsheet, steady: Result) -> None:
    """A volume or an inertia that was freed has no steady value, and so is as if never given."""
    for component in sheet.components.values():
        for key in [key for key, setting in component._settings.items() if setting is FREE]:
            if getattr(component._quantity(key), "optional", False) and np.isnan(steady[f"{component.name}.{key}"]):
                del component._settings[key]


def _apply(sheet: Flowsheet, values: Mapping[str, Any]) -> None:
    apply_changes(sheet, parse_changes(sheet, values))
