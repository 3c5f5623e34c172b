"""Looking for the value of one input at which a refused plant works, which tells the user what to ask for instead."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from .._equations.layout import Floats, Indices
from .influence import TOWARDS_USUAL, Lead, solved_rows
from .inputs import Input, input_at
from .problem import Failure, Problem

LARGEST = 600
"""No trial solves are made on more equations than this."""
_BEYOND = (0.03, 0.35, 0.9, 1.8)
"""On an input's scale: how far past the estimate of its limit each trial lies."""
_TRUSTED = 2.0
"""On that scale: an estimate from derivatives is no guide beyond this."""
_SAFE_DISTANCE = 8.0
_DOUBT = 0.7
"""A lead that looks so much less likely than the remedies in hand may still turn out better."""
_NEAR_LIMIT, _LONG_STRIDE = 0.07, 0.1
"""Shares of a way."""
_TRIES, _STEPS, _TOLERANCE = 40, 8, 1e-5

Solver = Callable[[Floats | None], Floats | None]
"""Gives a physical solution at the problem's present values, from a start or from nothing, if it finds one soon."""


class Remedy(NamedTuple):
    """The plant works, as `z`, once the input has moved by about `step` along its scale."""

    input: Input
    step: float
    z: Floats

    @property
    def suspicion(self) -> float:
        return self.input.suspicion(self.step)


class Trials:
    """Solves with one input changed. Each solution that works is the start for the next."""

    def __init__(self, problem: Problem, failure: Failure, solver: Solver) -> None:
        self._problem, self._solver = problem, solver
        self._refused = failure.z if failure.faults else None
        rows = np.flatnonzero(solved_rows(problem, failure.z)) if failure.faults else problem.rows[:0]
        self._reached = problem.newton_on(rows, problem.matching.variable_of[rows]) if len(rows) else None
        """On the equations that the search had solved when it met the faults."""
        self._working: Floats | None = None
        self.tried: list[Lead] = []
        """Those that were followed in vain."""

    def remedies(self, leads: list[Lead], enough: int, known: Sequence[Remedy] = ()) -> list[Remedy]:
        """Follow the leads in their order, while effort is left. The likeliest remedy comes first."""
        found = list(known)
        for lead in leads:
            is_outdone = len(found) >= enough and (enough == 1 or lead.suspicion + _DOUBT < found[enough - 1].suspicion)
            if is_outdone or self._problem.log.is_spent:
                break
            if all(remedy.input.variable != lead.input.variable for remedy in found) and lead not in self.tried:
                if remedy := self._follow(lead):
                    found = sorted([*found, remedy], key=lambda remedy: -remedy.suspicion)
                elif not self._problem.log.is_spent:
                    self.tried.append(lead)
        return found

    def undoing(self, origin: Floats, changed: Indices) -> list[Remedy]:
        """Of several changes since the solution `origin`, those that it is enough to take back."""
        problem, found = self._problem, []
        for variable in changed.tolist():
            if problem.log.is_spent:
                break
            one = input_at(problem.system.layout, variable, problem.values[variable])
            with self._changed(one, origin[variable]):
                z = origin if len(changed) == 1 else self._solver(origin)
            if z is not None:
                found.append(Remedy(one, one.step_to(origin[variable]), z))
        return sorted(found, key=lambda remedy: -abs(remedy.step))

    def _follow(self, lead: Lead) -> Remedy | None:
        """The refused root may lie on a branch that never becomes physical, so the best leads get a fresh search."""
        estimate, remedy = min(abs(lead.step), _TRUSTED), None
        if self._working is not None or self._refused is not None:
            distances = [1.05 * estimate + margin for margin in _BEYOND]
            remedy = self._along(lead, self._continued, [*distances, 0.5 * estimate])
        if remedy is None and self._working is None:
            near = max(estimate + _BEYOND[1], TOWARDS_USUAL * lead.input.step_to_usual * np.sign(lead.step))
            distances = [near] if self._refused is not None else [near, near + _BEYOND[2]]
            remedy = self._along(lead, self._fresh, [_SAFE_DISTANCE] if lead.is_safe else distances)
        return remedy

    def _along(self, lead: Lead, solution: Callable[[], Floats | None], distances: list[float]) -> Remedy | None:
        short = 0.0
        for distance in distances:
            if self._problem.log.is_spent:
                break
            with self._changed(lead.input, lead.input.moved(np.copysign(distance, lead.step))):
                z = solution()
            if z is not None:
                self._working = z
                step = (short + distance) / 2 if 0 < short < distance else min(abs(lead.step), distance)
                return Remedy(lead.input, float(np.copysign(step, lead.step)), z)
            short = distance
        return None

    def _fresh(self) -> Floats | None:
        """A search from nothing. It gets only a share of the effort that is left, since it may well fail."""
        log, ceiling = self._problem.log, self._problem.log.ceiling
        log.allow(None if ceiling is None else (ceiling - log.effort) // 2)
        try:
            return self._solver(None)
        finally:
            log.ceiling = ceiling

    def _continued(self) -> Floats | None:
        problem = self._problem
        if self._working is not None and _converges(problem, z := problem.started_from(self._working)):
            return None if problem.checks.verdict(z).faults else z
        if self._refused is not None:
            z = problem.started_from(self._refused)
            missing = problem.unknowns[np.isnan(z[problem.unknowns])]
            if self._reached is None or self._reached.solve(z, steps=_STEPS, bounded=False, tolerance=_TOLERANCE):
                if problem.checks.verdict(z, partial=bool(len(missing))).faults:
                    return None
                if self._working is not None:
                    z[missing] = self._working[missing]
                elif len(missing):
                    problem.guesser.guess(z, missing)
                if works(problem, z):
                    return z
        return None

    @contextmanager
    def _changed(self, one: Input, value: float) -> Iterator[None]:
        self._problem.values[one.variable] = value
        try:
            yield
        finally:
            self._problem.values[one.variable] = one.value


def _converges(problem: Problem, z: Floats, steps: int = _STEPS) -> bool:
    """Past the bounds, since a root beyond one is found sooner than Newton's method gives up before it."""
    return not len(problem.rows) or problem.newton.solve(z, steps=steps, bounded=False, tolerance=_TOLERANCE)


def works(problem: Problem, z: Floats) -> bool:
    return _converges(problem, z) and not problem.checks.verdict(z).faults


class Reach(NamedTuple):
    """The last physical solution on a way, and what ends the way there."""

    z: Floats
    has_arrived: bool = False
    beyond: Failure | None = None
    """The root a little further on, which is not physical; None if Newton's method finds none."""
    is_at_limit: bool = True
    """False if the effort ran out well before the end was found."""


def furthest(problem: Problem, start: Floats, way: Callable[[Floats, float], None], finest: float) -> Reach:
    """From the solution `start` to the fixed values. `way` sets those at a share of it, found to within `finest`."""
    z, done, barrier, beyond = start, 0.0, 1.0, None
    for _ in range(_TRIES):
        if barrier - done < finest or problem.log.is_spent:
            break
        is_long = barrier - done > _LONG_STRIDE
        way(trial := z.copy(), share := (done + barrier) / 2)
        if _converges(problem, trial, _STEPS if is_long else _STEPS // 2):
            if faults := problem.checks.verdict(trial).faults:
                barrier, beyond = share, Failure(trial, faults)
            else:
                z, done = trial, share
        elif not problem.log.is_spent:
            way(halfway := z.copy(), (done + share) / 2)  # the stride may only have been too long
            if is_long and works(problem, halfway):
                z, done = halfway, (done + share) / 2
            else:
                barrier, beyond = share, None
    if barrier == 1 and problem.newton.solve(last := problem.started_from(z), steps=_STEPS):
        faults = problem.checks.verdict(last).faults
        return Reach(z, beyond=Failure(last, faults)) if faults else Reach(last, has_arrived=True)
    return Reach(z, beyond=beyond, is_at_limit=barrier - done < _NEAR_LIMIT)


def straight(problem: Problem, start: Floats, changed: Indices) -> Callable[[Floats, float], None]:
    """The way on which the changed values all move in step."""

    def way(z: Floats, share: float) -> None:
        z[changed] = start[changed] + share * (problem.values[changed] - start[changed])

    return way


def along_scale(remedy: Remedy) -> Callable[[Floats, float], None]:
    """The way back from a remedy, which may lie orders of magnitude away."""
    one = remedy.input
    step = one.step_to(remedy.z[one.variable])

    def way(z: Floats, share: float) -> None:
        z[one.variable] = one.moved((1 - share) * step)

    return way


def extremes(problem: Problem, start: Floats, end: Floats) -> Indices:
    """The unknowns that have all but vanished on the way, or have grown manifold; flows first."""
    ranges, unknowns = problem.ranges, problem.unknowns
    unknowns = unknowns[(ranges.lowest[unknowns] >= 0) & (start[unknowns] > ranges.floor(unknowns, start))]
    growth = (end[unknowns] - ranges.lowest[unknowns]) / (start[unknowns] - ranges.lowest[unknowns])
    extreme: Indices = unknowns[(growth < 0.05) | (growth > 10)]
    is_flow = np.isin(extreme, problem.system.flows)
    return np.append(extreme[is_flow], extreme[~is_flow])
