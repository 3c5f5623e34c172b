"""Turning a failed search into an error that says what to change."""

import numpy as np

from .._equations.layout import Floats, Indices, Mask
from .._equations.rows import Block
from .._equations.specification import candidates, fixed_in
from .._equations.system import System
from .._errors import CyclesimError, SolveError, SpecificationError, listing
from .._flowsheet.roles import RELATION, Role
from .checks import worded
from .problem import Failure, Problem
from .ranges import Ranges

_LARGEST_EXAMINED = 600


def explain(problem: Problem, failure: Failure) -> CyclesimError:
    system, ranges = problem.system, problem.ranges
    if failure.faults or failure.rows is None:
        return SolveError("There is no physical solution. " + " ".join(worded(failure.faults)[:4]))
    z, rows = failure.z, failure.rows
    if failure.starts and len(rows) <= _LARGEST_EXAMINED:
        errors_at = [_dependence(problem, start, rows) for start in failure.starts]
        if errors_at[0] and len(set(map(str, errors_at))) == 1:  # wherever one looks, so it is no accident
            return errors_at[0]
    row, variable = system.incidence
    chosen = np.zeros(system.count, bool)
    chosen[rows] = True
    variables = np.unique(variable[chosen[row]])
    block = Block(system.equations, rows, variables)
    residuals, entries = block.evaluate(z)
    scale = np.abs(z[variables]) + ranges.floor(variables, z)
    sizes = np.bincount(block.entry_row, np.abs(entries) * scale[block.entry_column], len(rows))
    errors = np.nan_to_num(np.abs(residuals) / (sizes + np.abs(residuals) + 1e-300), nan=2.0)
    worst = [system.describe(rows[n]) for n in np.argsort(-errors)[:3] if errors[n] >= 0.3 * errors.max()]
    verb = "cannot be evaluated" if errors.max() > 1 else "cannot be met"
    advice = _about_demands(system, z, chosen)
    if system.network_rows[rows].any() or len(rows) > 200:
        chosen[rows[errors < 0.3 * errors.max()]] = False
    return SolveError(
        f"No solution was found: {listing(worst)} {verb}.{_at_bounds(system, ranges, z, variables)}{advice} "
        f"Check {listing(fixed_in(system, chosen) or ['what is fixed upstream'])}."
    )


def _about_demands(system: System, z: Floats, rows: Mask) -> str:
    """A fixed flow in a cooling network is the usual reason that it has no solution."""
    row, variable = system.by_fixed.incidence
    fixed = np.unique(variable[(rows & system.network_rows & system.rows_with(Role.MASS))[row]])
    greatest = fixed[np.argsort(-np.abs(z[fixed]))[:5]]
    paths = [system.layout.path(system.layout.place(variable)) for variable in greatest if z[variable]]
    if not paths:
        return ""
    return f" The channels cannot pass the flow fixed by {listing(paths)}: they choke, or lack the pressure for it."


def _at_bounds(system: System, ranges: Ranges, z: Floats, variables: Indices) -> str:
    near = 1e-2 * ranges.floor(variables, z) + 1e-4 * np.abs(ranges.usual[variables]) * ~ranges.extensive[variables]
    phrases = []
    for word, bounds in (
        ("falls", np.maximum(ranges.lowest, ranges.hard_lowest)),
        ("rises", np.minimum(ranges.highest, ranges.hard_highest)),
    ):
        for variable in variables[np.abs(z[variables] - bounds[variables]) < near][:3]:
            place = system.layout.place(variable)
            if not place.quantity.name.startswith("_"):
                phrases.append(f"{system.layout.path(place)} {word} to its limit of {bounds[variable]:.4g}")
    return f" On the way {listing(phrases)}." if phrases else ""


def require_a_size(system: System, ranges: Ranges, z: Floats) -> None:
    """Ratios and temperatures alone leave a plant's size open, however many are fixed."""
    sized = (np.abs(z[ranges.extensive & system.fixed]) > 0).any() or system.layout.design or system.network_rows.any()
    flows = np.unique(system.stream_flows)
    if sized or system.fixed[flows].any() or RELATION in system.labels or not len(flows):
        return
    loose = ranges.extensive & system.unknown
    raise SpecificationError(
        f"Nothing sets the size of the plant, so {listing(candidates(system, loose), most=6)} are undetermined. "
        f"Fix one of them, and free one of {listing(fixed_in(system, system.active), 'or')}."
    )


def require_independence(problem: Problem, z: Floats) -> None:
    """Refuse a root that is one of a whole line of them. Only an idle stream may leave something open."""
    flows = np.abs(z[problem.system.stream_flows])
    if not 0 < len(problem.rows) <= _LARGEST_EXAMINED or (flows <= 1e-9 * flows.max(initial=0.0)).any():
        return
    if problem.newton.is_singular(z) and (error := _dependence(problem, z, problem.rows)):
        raise error


def _dependence(problem: Problem, z: Floats, rows: Indices) -> CyclesimError | None:
    """An error if, at `z`, some rows only repeat what the others say, so that the count of them misleads."""
    system, variables = problem.system, problem.matching.variable_of[rows]
    block = Block(system.equations, rows, variables)
    matrix = np.zeros((len(rows), len(rows)))
    np.add.at(matrix, (block.entry_row, block.entry_column), block.evaluate(z)[1])
    matrix *= np.abs(z[variables]) + problem.ranges.floor(variables, z)
    matrix /= np.abs(matrix).sum(axis=1, keepdims=True) + 1e-300
    if not np.isfinite(matrix).all():
        return None
    left, values, right = np.linalg.svd(matrix)
    repeated, loose = np.zeros(system.count, bool), np.zeros(system.layout.size, bool)
    repeated[rows[np.abs(left[:, -1]) > 1e-6]], loose[variables[np.abs(right[-1]) > 1e-6]] = True, True
    if values[-1] > 1e-13 or system.network_rows[repeated].any() or not candidates(system, loose):
        return None
    return SpecificationError(
        f"As many quantities are fixed as are needed, but these are not independent: "
        f"{listing(fixed_in(system, repeated))}. These are left undetermined: {listing(candidates(system, loose))}. "
        "Free one of the first, and fix one of the second."
    )
