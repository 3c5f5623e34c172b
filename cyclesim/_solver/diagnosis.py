"""Turning a failed search into an error that says which input to change, and to what."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._equations.layout import Floats, Indices
from .._equations.shapes import reversed_sides
from .._errors import CyclesimError, SolveError, listing
from .._flowsheet.doubts import doubtful_numbers
from .._flowsheet.points import Point
from .._flowsheet.typed import setting_at, wording_of
from .._quantities.wording import unit_of
from .feasibility import LARGEST, Reach, Remedy, Solver, Trials, along_scale, extremes, furthest, straight, works
from .independence import hidden_dependence
from .influence import Lead, leads, leads_at_limit
from .inputs import Input, input_at
from .problem import Failure, Problem
from .symptoms import is_proof, symptoms

_ALLOWANCE, _ALLOWANCE_A_ROW = 4000, 150
"""The effort that may go into trial solves, at each of four stages."""
_MOST_ALLOWED = 25_000
"""Where the search itself was dear, so are the trials, and they get as much as it took, up to this."""
_NAMED, _MOST_UNDONE = 3, 6
_LONGEST = 420
"""Characters. Beyond them a message gets no further symptom."""
_VANISHED = 5e-3
_PRESSURE_LEFT, _COLLAPSED = 0.7, 1e-3
"""Of a pressure in a network that works: where a channel may choke, and where a search has drawn it empty."""
_FINE, _ROUGH = 2e-4, 2e-3
"""How closely a limit is found: after a change, as a share of that; from nothing, on the input's scale."""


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
    def step(self) -> float:
        one = self.remedy.input
        return float(np.copysign(one.step_to(self.reach.z[one.variable]), self.remedy.step))

    @property
    def suspicion(self) -> float:
        return self.remedy.input.suspicion(self.step)


class _Diagnosis:
    def __init__(self, problem: Problem, failure: Failure, solver: Solver) -> None:
        self._problem, self._failure, self._wording = problem, failure, wording_of(problem.sheet)
        self._trials, self._may_try = Trials(problem, failure, solver), len(problem.rows) <= LARGEST
        self._whole = "network" if problem.system.network_rows.any() else "plant"
        self._allowance = max(_ALLOWANCE + _ALLOWANCE_A_ROW * len(problem.rows), min(problem.log.spent, _MOST_ALLOWED))
        self._has_limit = False
        self._reaches: list[Reach] = []

    def explanation(self, origins: Sequence[Floats]) -> Explanation:
        error = self._error(origins)
        if not self._reaches and (dependence := hidden_dependence(self._problem, self._failure)):
            return Explanation(dependence, is_conclusive=False)
        root = next((reach.z for reach in self._reaches if reach.has_arrived), None)
        return Explanation(error, root is None and self._has_limit, bool(self._failure.faults), root)

    def _runs_out_of_pressure(self, start: Floats, end: Floats, share: float = _PRESSURE_LEFT) -> bool:
        system = self._problem.system
        p = system.root[np.concatenate([family.variables("p") for family in system.layout.of_type(Point)])]
        lowest_given = self._problem.values[p[system.fixed[p]]].min(initial=np.inf)
        return bool((end[p] < np.minimum(share * start[p], lowest_given)).any())

    def _error(self, origins: Sequence[Floats]) -> SolveError:
        problem, failure = self._problem, self._failure
        told, found = symptoms(problem, failure, self._wording), leads(problem, failure)
        self._renew_allowance()
        advice, paths = next(filter(None, map(self._since, origins)), ("", []))
        if not paths and self._may_try:
            limits, found = self._search(found)
            advice, paths = self._advice(limits), [limit.remedy.input.path for limit in limits]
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
            self._renew_allowance()
            ways = ((r, straight(problem, r.z, np.array([r.input.variable]))) for r in remedies[:_NAMED])
            advice = self._advice([_Limit(r, self._followed(r.z, way, _FINE)) for r, way in ways], with_extremes=True)
            return advice, [remedy.input.path for remedy in remedies] + paths
        self._renew_allowance()
        z = self._followed(start, straight(problem, start, changed), _FINE).z
        if z is start:
            return None
        limits = (f"{one.path} = {self._limit(one, z, start)}" for one in inputs)
        called = "the design point" if origin is problem.design_point else "the last solution"
        reach = f"{listing(limits, most=_MOST_UNDONE)}{self._where(start, z)}"
        return f"From {called} it can be followed as far as about {reach}.", paths

    def _search(self, found: list[Lead]) -> tuple[list[_Limit], list[Lead]]:
        """The derivatives at a failure lead to one plant that works; those at its limit are a far better guide."""
        if not (first := self._trials.remedies(found, enough=1)):
            return [], found
        self._renew_allowance()
        limit = self._limit_of(first[0])
        if limit.reach.has_arrived or not limit.reach.is_at_limit:
            return [limit], found
        known = Lead(first[0].input, limit.step)
        found = [*found, *leads_at_limit(self._problem, known, limit.reach.z, limit.reach.beyond)]
        found.sort(key=lambda lead: -lead.suspicion)
        self._renew_allowance()
        remedies = self._trials.remedies(found, _NAMED, [first[0]._replace(step=limit.step)])
        self._renew_allowance()
        others = [self._limit_of(remedy) for remedy in remedies[:_NAMED] if remedy.z is not first[0].z]
        return sorted([limit, *others], key=lambda limit: -limit.suspicion)[:_NAMED], found

    def _limit_of(self, remedy: Remedy) -> _Limit:
        distance = abs(remedy.input.step_to(remedy.z[remedy.input.variable]))
        return _Limit(remedy, self._followed(remedy.z, along_scale(remedy), _ROUGH / max(distance, 0.1)))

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

    def _followed(self, start: Floats, way: Callable[[Floats, float], None], finest: float) -> Reach:
        reach = furthest(self._problem, start, way, finest)
        self._reaches.append(reach)
        # In a network Newton's method also stops where a flow merely turns round.
        is_sure = self._whole == "plant" or self._failure.faults or reach.beyond
        self._has_limit |= reach.is_at_limit and bool(is_sure or self._runs_out_of_pressure(start, reach.z))
        self._has_limit |= self._whole == "network" and self._runs_out_of_pressure(start, self._failure.z, _COLLAPSED)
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
