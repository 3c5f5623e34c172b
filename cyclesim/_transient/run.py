"""A run in time: from one corner of the inputs to the next, with every step checked and every row solved."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._display.progress import progress_bar
from .._equations.layout import Floats
from .._errors import InputError, SolveError
from .._files.schedules import read_inputs, read_times
from .._results.result import Result
from .._solver.checks import Finding, worded
from .instant import Instant
from .integrator import Integrator

if TYPE_CHECKING:
    import pandas as pd

TOLERANCE = 1e-8
MAX_STEPS = 100_000
_CRAWLING = 40
"""If so many steps gain less than a moment, the integrator is stuck."""
_BRIEF = 1e-4
"""Of the time between two corners of the inputs: while they change, a moment is no longer."""
_MOST_LEAPS = 200
"""In a row."""
_BISECTIONS = 20


def simulate(
    steady: Result,
    *,
    until: Any = None,
    times: Any = None,
    outputs: Sequence[str] | None = None,
    inputs: Any = None,
    start: Mapping[str, Any] | None = None,
    tolerance: float = TOLERANCE,
    max_steps: int = MAX_STEPS,
    progress: bool | None = None,
) -> "pd.DataFrame":
    end, rows = read_times(until, times)
    if not isinstance(start or {}, Mapping):
        raise InputError(f"start is a dict of stored quantities, such as {{'vessel.p': '9 bar'}}; got {start!r}.")
    if not (
        isinstance(tolerance, float) and 1e-12 <= tolerance <= 1e-2 and isinstance(max_steps, int) and max_steps > 0
    ):
        raise InputError("tolerance is from 1e-12 to 0.01, and max_steps is a whole number above 0.")
    schedules = read_inputs(steady._readout.model.sheet, {} if inputs is None else inputs)
    instant = Instant(steady, schedules, start or {})
    shown = (
        [outputs] if isinstance(outputs, str) else [*instant.stored_paths, *schedules] if outputs is None else outputs
    )
    run = _Run(instant, list(dict.fromkeys(shown)), rows, Integrator(instant, tolerance), max_steps)
    try:
        with np.errstate(all="ignore"), progress_bar(progress, end) as run.show_progress:
            run.until(end)
    except (SolveError, KeyboardInterrupt) as stop:
        if isinstance(stop, SolveError):
            stop.args = (f"At {run.time:.6g} s: {stop}",)
        vars(stop).update(time=run.time, history=run.history())
        raise
    return run.history()


class _Run:
    def __init__(
        self,
        instant: Instant,
        outputs: list[str],
        times: Floats,
        integrator: Integrator,
        max_steps: int,
    ) -> None:
        self._instant, self._outputs, self._times, self._integrator = instant, outputs, times, integrator
        self._max_steps = max_steps
        self.show_progress: Callable[[float, str], None] = lambda time, words: None
        self._spots = [instant.readout.spot(path) for path in outputs]
        self._rows: list[list[float]] = []
        self._warnings: dict[tuple[str, str], str] = {}
        self.time, self._steps, self._z = 0.0, 0, instant.at_rest

    def history(self) -> "pd.DataFrame":
        import pandas as pd

        index = pd.Index(self._times[: len(self._rows)], name="time")
        history = pd.DataFrame(self._rows, index, self._outputs, dtype=float)
        dimensions = {path: spot.quantity.dimension for path, spot in zip(self._outputs, self._spots, strict=True)}
        history.attrs.update(warnings=list(self._warnings.values()), steps=self._steps, dimensions=dimensions)
        return history

    def until(self, end: float) -> None:
        instant = self._instant
        schedules = instant.schedules
        corners = np.unique([0.0, end, *(time for one in schedules.values() for time in one.times if time < end)])
        # A change of a stored input's rate is a step for whatever supplies that rate.
        jumps = {0.0}.union(*(s.times if instant.system.has_rate[v] else s.steps for v, s in schedules.items()))
        for corner, following in zip(corners.tolist(), [*corners[1:].tolist(), None], strict=True):
            self.time = corner
            self._integrator.follow_inputs(corner)
            self._solve_instant(self._z, has_jumped=corner in jumps)
            self._record_rows_at(corner)
            if following is not None and len(instant.stored):
                if corner in jumps:
                    self._integrator.restart(corner, self._z)
                self._integrate(following, end)
            elif following is not None:
                self._record_rows_up_to(following)

    def _integrate(self, corner: float, end: float) -> None:
        begun = self.time
        times, leaps = deque([-np.inf], maxlen=_CRAWLING), 0
        while self.time < corner:
            if self._steps >= self._max_steps:
                raise SolveError(
                    f"the run has taken its limit of {self._max_steps} steps, and is {self.time / end:.1%} through. "
                    "Something may chatter, as a controller of too high a gain does; or raise max_steps or tolerance."
                )
            self._steps += 1
            if (reached := self._integrator.step(corner)) is not None and reached > self.time:
                self._take_step(reached)
                self.show_progress(reached, f"{reached:.4g} of {end:.4g} s")
                if reached < corner and self._integrator.needs_a_restart(self._z):
                    self._solve_instant(self._z)
                    self._integrator.restart(reached, self._z)
            times.append(self.time)
            moment, brief = self._integrator.moment(self._z), _BRIEF * (corner - begun)
            if reached is None or not self._integrator.inputs_are_level:
                moment = min(moment, brief)  # or else it may be long, as when a check valve dithers at rest
            if self.time < corner and (reached is None or self.time - times[0] < moment):
                if (leaps := leaps + (moment <= brief)) > _MOST_LEAPS:
                    raise SolveError("the integrator finds no way on. Something stored may be at the end of its range.")
                self._leap(min(self.time + moment, corner))
                times = deque([-np.inf], maxlen=_CRAWLING)
            elif len(times) == _CRAWLING:
                leaps = 0

    def _leap(self, time: float) -> None:
        """An Euler step, too short to matter to what is stored, over a jump or a pole of something that is not.

        It is implicit if it can be, since an explicit one would overshoot a vessel's coming to rest.
        """
        instant = self._instant
        for goal in [*self._times[len(self._rows) : np.searchsorted(self._times, time)].tolist(), time]:
            self._solve_instant(self._z)
            if goal == self.time or (z := self._integrator.backward_euler(self._z, self.time, goal)) is None:
                z = self._z.copy()
                z[instant.stored] += (goal - self.time) * z[instant.rates]
            self.time = goal
            self._solve_instant(z)
            if goal < time:
                self._record_rows_at(goal)
        self._integrator.restart(time, self._z)

    def _take_step(self, reached: float) -> None:
        integrator, begun = self._integrator, self.time
        z = integrator.at(reached)
        faults, warnings = self._instant.checks.verdict(z)
        if faults and self._error_at(reached):  # or else it was only the integrator's slack
            broken = reached
            for _ in range(_BISECTIONS):
                middle = (begun + broken) / 2
                begun, broken = (begun, middle) if self._error_at(middle) else (middle, broken)
            self._record_rows_up_to(begun)
            self.time = broken
            raise self._error_at(broken) or SolveError(" ".join(worded(faults)[:3]))
        self._record_rows_up_to(reached)
        self.time, self._z = reached, z
        if any((warning.element, warning.text) not in self._warnings for warning in warnings):
            self._solve_instant(z)  # a warning too may be only slack

    def _error_at(self, time: float) -> SolveError | None:
        try:
            self._instant.follow(self._known(self._integrator.at(time), time))
        except SolveError as error:
            return error
        return None

    def _record_rows_up_to(self, time: float) -> None:
        for row_time in self._times[len(self._rows) : np.searchsorted(self._times, time)].tolist():
            self.time = row_time
            self._solve_instant(self._integrator.at(row_time) if len(self._instant.stored) else self._z)
            self._record_rows_at(row_time)

    def _known(self, z: Floats, time: float) -> Floats:
        """Hands the instant what is stored in `z`, and the inputs."""
        instant = self._instant
        if z is not instant.at_rest:  # or else `start` may have replaced them
            instant.values[instant.stored] = z[instant.stored]
        self._integrator.set_inputs(instant.values, time)
        return z

    def _solve_instant(self, near: Floats, has_jumped: bool = False) -> None:
        """Only after a jump may the solution be one that does not continue from the last."""
        instant, near = self._instant, self._known(near, self.time)
        self._z, warnings = instant.solve(near) if has_jumped else instant.follow(near)
        self._note(warnings)

    def _record_rows_at(self, time: float) -> None:
        if len(self._rows) < len(self._times) and self._times[len(self._rows)] == time:
            result = Result(self._instant.readout, self._z, [])
            self._rows.append([result._at(spot) for spot in self._spots])

    def _note(self, warnings: list[Finding]) -> None:
        """Each warning once, as it first stood."""
        for warning in warnings:
            if (warning.element, warning.text) not in self._warnings:
                self._warnings[warning.element, warning.text] = f"From {self.time:.4g} s, {warning}"
