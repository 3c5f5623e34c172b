"""Turning a failed search into an error that says which input to change, and to what."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._equations.layout import Floats, Indices
from .._equations.shapes import reversed_sides
from .._errors import CyclesimError, SolveError, listing
from .._flowsheet.doubts import doubtful_numbers
from .._flowsheet.points import Point
from .._flowsheet.typed import setting_at, wording_of
from .._quantities.wording import unit_of
from .feasibility import LARGEST, Reach, Remedy, Solver, Trials, extremes, furthest, works
from .independence import hidden_dependence
from .influence import leads
from .inputs import Input, input_at
from .problem import Failure, Problem
from .symptoms import is_proof, symptoms

_ALLOWANCE, _ALLOWANCE_A_ROW = 4000, 150
"""The effort that may go into trial solves, and as much again into finding limits: a few first solves' worth."""
_MOST_ALLOWED = 25_000
"""Where the search itself was dear, so are the trials, and they get as much as it took, up to this."""
_NAMED, _MOST_UNDONE = 3, 6
_LONGEST = 420
"""Characters. Beyond them a message gets no further symptom."""
_VANISHED = 5e-3
_FINE, _ROUGH = 2e-4, 2e-3
"""Of the way from a plant that works: how closely a limit is found after a change, and from nothing."""


class Explanation(NamedTuple):
    error: CyclesimError
    is_conclusive: bool
    """Whether a plant that works was followed to a limit short of the fixed values, so that more search is in vain."""
    is_of_a_root: bool = False
    """Whether it explains why a root was refused, which tells more than why none was found."""
    root: Floats | None = None
    """If the plant that works could be followed all the way."""


def explain(problem: Problem, failure: Failure, origins: Sequence[Floats], solver: Solver) -> Explanation:
    """`origins` are earlier solutions, the latest first."""
    values = problem.values.copy()
    try:
        return _Diagnosis(problem, failure, solver).explanation(origins)
    finally:
        problem.values[:] = values
        problem.log.allow(None)


class _Limit(NamedTuple):
    remedy: Remedy
    reach: Reach

    @property
    def suspicion(self) -> float:
        one = self.remedy.input
        return one.suspicion(np.copysign(one.step_to(self.reach.z[one.variable]), self.remedy.step))


class _Diagnosis:
    def __init__(self, problem: Problem, failure: Failure, solver: Solver) -> None:
        self._problem, self._failure, self._wording = problem, failure, wording_of(problem.sheet)
        self._trials, self._may_try = Trials(problem, failure, solver), len(problem.rows) <= LARGEST
        self._whole = "network" if problem.system.network_rows.any() else "plant"
        self._allowance = max(_ALLOWANCE + _ALLOWANCE_A_ROW * len(problem.rows), min(problem.log.spent, _MOST_ALLOWED))
        self._reaches: list[Reach] = []

    def explanation(self, origins: Sequence[Floats]) -> Explanation:
        error = self._error(origins)
        if not self._reaches and (dependence := hidden_dependence(self._problem, self._failure)):
            return Explanation(dependence, is_conclusive=False)
        root = next((reach.z for reach in self._reaches if reach.has_arrived), None)
        # In a network Newton's method also stops where a flow merely turns round.
        is_limit = self._whole == "plant" or self._failure.faults or any(r.meets_fault for r in self._reaches)
        is_conclusive = bool(root is None and self._reaches and (is_limit or self._has_collapsed))
        return Explanation(error, is_conclusive, bool(self._failure.faults), root)

    @property
    def _has_collapsed(self) -> bool:
        """Whether the search drew a pressure down to almost nothing."""
        layout, z = self._problem.system.layout, self._failure.z
        p = z[self._problem.system.root[np.concatenate([family.variables("p") for family in layout.of_type(Point)])]]
        return bool(np.nanmin(p, initial=np.inf) < 1e-3 * np.nanmax(p, initial=0.0))

    def _error(self, origins: Sequence[Floats]) -> SolveError:
        problem, failure = self._problem, self._failure
        told, found = symptoms(problem, failure, self._wording), leads(problem, failure)
        self._renew_allowance()
        advice, paths = next(filter(None, map(self._since, origins)), ("", []))
        if not paths and self._may_try:
            remedies = self._trials.remedies(found)
            limits = sorted(self._limited(remedies, _ROUGH), key=lambda limit: -limit.suspicion)
            advice, paths = self._advice(limits), [r.input.path for r in (*(one.remedy for one in limits), *remedies)]
        # A lead that failed is weak evidence against it, and none if all the trials failed.
        in_vain = self._trials.tried if paths else []
        paths += [lead.input.path for lead in sorted(found, key=lambda lead: (lead in in_vain) - lead.suspicion)]
        doubts = doubtful_numbers(problem.sheet)
        paths = list(dict.fromkeys([*(path for path in doubts if path in paths), *paths, *doubts]))
        if paths and paths[0] in doubts:
            advice = ""
        elif paths and not advice:
            told[0] += f" This depends most on {listing(paths[: _NAMED + 1])}."
        headline = "There is no physical solution." if is_proof(problem, failure) else "No solution was found."
        hints = [f"{path}: {doubts[path]}" for path in paths if path in doubts][:2]
        hints += reversed_sides(
            problem.system, failure.z, [fault.source[0] for fault in failure.faults if isinstance(fault.source, tuple)]
        )
        sentences = [headline, *hints, *filter(None, [advice]), told[0]]
        for symptom in told[1:]:
            if len(" ".join([*sentences, symptom])) <= _LONGEST:
                sentences.append(symptom)
        return SolveError(" ".join(sentences), paths=paths)

    def _renew_allowance(self) -> None:
        self._problem.log.allow(self._allowance)

    def _since(self, origin: Floats) -> tuple[str, list[str]] | None:
        """Only what has changed since a solution is in doubt."""
        problem, goal = self._problem, self._problem.values
        changed = np.flatnonzero(problem.system.fixed & (np.abs(origin - goal) > 1e-9 * np.abs(goal)))
        inputs = [input_at(problem.system.layout, variable, goal[variable]) for variable in changed.tolist()]
        inputs = [one for one in inputs if not one.quantity.name.startswith("_")]
        inputs.sort(key=lambda one: -abs(one.step_to(origin[one.variable])))
        paths, start = [one.path for one in inputs], np.where(np.isnan(origin), goal, origin)
        if not inputs or (self._may_try and not works(problem, start)):
            return None
        if not self._may_try:
            return f"Since the last solution, {listing(paths, most=_MOST_UNDONE)} changed.", paths
        changed = np.array([one.variable for one in inputs])
        if len(inputs) <= _MOST_UNDONE and (remedies := self._trials.undoing(start, changed)):
            advice = self._advice(self._limited(remedies, _FINE), with_extremes=True)
            return advice, [remedy.input.path for remedy in remedies] + paths
        self._renew_allowance()
        z = self._followed(start, changed, _FINE).z
        if z is start:
            return None
        limits = (f"{one.path} = {self._limit(one, z, start)}" for one in inputs)
        called = "the design point" if origin is problem.design_point else "the last solution"
        reach = f"{listing(limits, most=_MOST_UNDONE)}{self._where(start, z)}"
        return f"From {called} it can be followed as far as about {reach}.", paths

    def _limited(self, remedies: list[Remedy], finest: float) -> list[_Limit]:
        """The first few, each followed back towards the user's value for as far as the plant works."""
        self._renew_allowance()
        return [_Limit(r, self._followed(r.z, np.array([r.input.variable]), finest)) for r in remedies[:_NAMED]]

    def _advice(self, limits: list[_Limit], with_extremes: bool = False) -> str:
        if not limits:
            return ""
        first, one = limits[0], limits[0].remedy.input
        given = self._wording.setting(one.value, one.quantity.dimension, self._typed(one))
        is_short, where = first.remedy.step > 0, self._where(first.remedy.z, first.reach.z) if with_extremes else ""
        excess = "less than the {} needs; it must be" if is_short else "more than the {} allows; it can be"
        advice = f"{one.path} of {given} is {excess.format(self._whole)} {self._bound(*first)}{where}."
        if not first.reach.is_at_limit:
            working = self._limit(one, first.reach.z, first.remedy.z)
            advice = f"{one.path} of {given} is too {'low' if is_short else 'high'}; it works at {working}."
        others = [f"{limit.remedy.input.path} {self._bound(*limit)}" for limit in limits[1:]]
        return f"{advice} Or make {', or '.join(others)}." if others else advice

    def _followed(self, start: Floats, changed: Indices, finest: float) -> Reach:
        reach = furthest(self._problem, start, changed, finest)
        if reach.is_at_limit:
            self._reaches.append(reach)
        return reach

    def _bound(self, remedy: Remedy, reach: Reach) -> str:
        return f"{'at least' if remedy.step > 0 else 'at most'} {self._limit(remedy.input, reach.z, remedy.z)}"

    def _limit(self, one: Input, z: Floats, working: Floats) -> str:
        """Rounded towards what works."""
        towards = z[one.variable] + np.sign(working[one.variable] - one.value)
        return self._wording.number(z[one.variable], one.quantity.dimension, unit_of(self._typed(one)), towards)

    def _typed(self, one: Input) -> object:
        return setting_at(self._problem.sheet, one.path)

    def _where(self, start: Floats, end: Floats) -> str:
        phrases = list(self._values(start, end, extremes(self._problem, start, end)[:2]))
        return f", where {listing(phrases)}" if phrases else ""

    def _values(self, start: Floats, z: Floats, variables: Indices) -> Iterator[str]:
        layout = self._problem.system.layout
        for variable in variables.tolist():
            if (place := layout.place(variable)).quantity.name.startswith("_"):
                continue
            if abs(z[variable]) < _VANISHED * abs(start[variable]):
                yield f"{layout.path(place)} falls to nothing"
            else:
                yield f"{layout.path(place)} is {self._wording.number(z[variable], place.quantity.dimension)}"
