"""How far a plant can follow a change that is too much for it, which tells the user what to ask for instead."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from .._equations.layout import Floats, Indices
from .._errors import listing
from .problem import Problem

_LARGEST, _TRIES, _FINEST = 600, 40, 2e-4
_NAMED, _DIGITS = 8, 4


def how_far(problem: Problem, origin: Floats, called: str) -> str:
    """A sentence, with a leading space, on the furthest solution between `origin` and the fixed values; or nothing."""
    system, goal = problem.system, problem.values
    changed = np.flatnonzero(system.fixed & (np.abs(origin - goal) > 1e-9 * np.abs(goal)))
    start = np.where(np.isnan(origin), goal, origin)
    if not len(changed) or len(problem.rows) > _LARGEST or not _solves(problem, start):
        return ""
    z, done, stride = start, 0.0, 0.5
    for _ in range(_TRIES):
        trial, share = z.copy(), min(1.0, done + stride)
        trial[changed] = start[changed] + share * (goal[changed] - start[changed])
        if share < 1 and _solves(problem, trial):
            z, done = trial, share
        elif (stride := (share - done) / 2) < _FINEST:
            break
    else:
        return ""
    if not done:
        return ""
    limits = [(variable, _rounded_towards(start[variable], z[variable])) for variable in changed.tolist()]
    extremes = [(variable, z[variable]) for variable in _extremes(problem, start, z)[:2].tolist()]
    where = f", where {_worded(problem, extremes, 'is')}" if extremes else ""
    return f" From {called} it can be followed as far as about {_worded(problem, limits, '=')}{where}."


def _solves(problem: Problem, z: Floats) -> bool:
    return problem.newton.solve(z, steps=10) and not problem.checks.verdict(z).faults


def _extremes(problem: Problem, start: Floats, end: Floats) -> Indices:
    """The unknowns that have all but vanished on the way, or have grown manifold; flows first."""
    ranges, unknowns = problem.ranges, problem.unknowns
    unknowns = unknowns[(ranges.lowest[unknowns] >= 0) & (start[unknowns] > ranges.floor(unknowns, start))]
    growth = (end[unknowns] - ranges.lowest[unknowns]) / (start[unknowns] - ranges.lowest[unknowns])
    extreme: Indices = unknowns[(growth < 0.05) | (growth > 10)]
    is_flow = np.isin(extreme, problem.system.flows)
    return np.append(extreme[is_flow], extreme[~is_flow])


def _rounded_towards(start: float, limit: float) -> float:
    """So that the value quoted is one that can be reached."""
    return float(Context(_DIGITS, ROUND_FLOOR if start < limit else ROUND_CEILING).create_decimal(limit))


def _worded(problem: Problem, values: list[tuple[int, float]], verb: str) -> str:
    layout, phrases = problem.system.layout, []
    for variable, value in values:
        place, rounded = layout.place(variable), float(f"{value:.{_DIGITS}g}")
        phrases.append(f"{layout.path(place)} {verb} {rounded:g} {place.quantity.dimension.unit}".strip())
    return listing(phrases, most=_NAMED)
