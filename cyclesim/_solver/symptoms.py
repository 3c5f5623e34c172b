"""What goes wrong in a failed search, in words, and whether that shows there to be no solution."""

import numpy as np

from .._equations.layout import Floats, Indices, Mask
from .._equations.rows import Block
from .._equations.system import System
from .._errors import listing
from .._flowsheet.roles import Role
from .._quantities.wording import Wording
from .checks import Finding, worded
from .influence import demands, solved_rows
from .problem import Failure, Problem

_MOST_FAULTS, _MOST_PROVED = 2, 200


def symptoms(problem: Problem, failure: Failure, wording: Wording) -> list[str]:
    """At least one sentence."""
    if failure.faults or failure.rows is None:
        first_of_each: dict[str, Finding] = {}
        for fault in failure.faults:
            first_of_each.setdefault(fault.element.partition(".")[0], fault)
        return worded(list(first_of_each.values())[:_MOST_FAULTS], wording)
    system, z, rows = problem.system, failure.z, failure.rows
    row, variable = system.incidence
    chosen = np.zeros(system.count, bool)
    chosen[rows] = True
    variables = np.unique(variable[chosen[row]])
    block = Block(system.equations, rows, variables)
    residuals, entries = block.evaluate(z)
    scale = np.abs(z[variables]) + problem.ranges.floor(variables, z)
    sizes = np.bincount(block.entry_row, np.abs(entries) * scale[block.entry_column], len(rows))
    errors = np.nan_to_num(np.abs(residuals) / (sizes + np.abs(residuals) + 1e-300), nan=2.0)
    # A node's balance only passes on what is wrong with a channel's law.
    order = np.lexsort((-errors, (errors > 1) & ~system.rows_with(Role.FLOW_LAW)[rows], errors <= 1))
    unmet = f"As given, {system.describe(rows[order[0]])} cannot be {'evaluated' if errors.max() > 1 else 'met'}."
    if errors.max() > 1:
        return [unmet]
    return [unmet, *_about_demands(problem, rows), *_at_bounds(problem, z, variables, wording)]


def _about_demands(problem: Problem, rows: Indices) -> list[str]:
    layout = problem.system.layout
    paths = [layout.path(layout.place(variable)) for variable in demands(problem, rows)[:1].tolist()]
    return [f"The channels may choke, or lack the pressure for a fixed flow such as {path}." for path in paths]


def _at_bounds(problem: Problem, z: Floats, variables: Indices, wording: Wording) -> list[str]:
    ranges, layout = problem.ranges, problem.system.layout
    near = 1e-2 * ranges.floor(variables, z) + 1e-4 * np.abs(ranges.usual[variables]) * ~ranges.extensive[variables]
    phrases = []
    for word, bounds in (
        ("falls", np.maximum(ranges.lowest, ranges.hard_lowest)),
        ("rises", np.minimum(ranges.highest, ranges.hard_highest)),
    ):
        for variable in variables[np.abs(z[variables] - bounds[variables]) < near][:2]:
            place = layout.place(variable)
            if not place.quantity.name.startswith("_"):
                limit = wording.number(bounds[variable], place.quantity.dimension)
                phrases.append(f"{layout.path(place)} {word} to its limit of {limit}")
    return [f"On the way {listing(phrases)}."] * bool(phrases)


def is_proof(problem: Problem, failure: Failure) -> bool:
    """Whether a fault follows from the fixed values by equations that are each linear in one unknown.

    Those have one root only, so no search could find another.
    """
    if len(problem.rows) > _MOST_PROVED or problem.system.has_homotopy:
        return False
    system, z = problem.system, failure.z
    rows, variables = system.incidence
    certain, open_rows = np.where(system.fixed, z, np.nan), solved_rows(problem, z)
    while failure.faults:
        missing = np.isnan(certain[variables]) & open_rows[rows]
        alone = missing & (np.bincount(rows[missing], minlength=system.count)[rows] == 1)
        if not alone.any():
            break
        open_rows[rows[alone]] = False
        linear = variables[alone][_are_linear(system, z, rows[alone], variables[alone])]
        certain[linear] = z[linear]
    return bool(failure.faults and problem.checks.verdict(certain, partial=True).faults)


def _are_linear(system: System, z: Floats, rows: Indices, variables: Indices) -> Mask:
    """Whether each row has the same slope by its variable at values far apart. No row holds another's variable."""
    block, slopes = Block(system.equations, rows, np.unique(variables)), []
    for factor in (1.0, 0.3, 3.0, -0.5, -2.0):
        probe = z.copy()
        probe[variables] = factor * z[variables] + (factor - 1) * (z[variables] == 0)
        slopes.append(np.bincount(block.entry_row, block.evaluate(probe)[1], len(rows)))
    linear: Mask = (slopes[0] != 0) & np.isclose(slopes[1:], slopes[0], rtol=1e-9, atol=0).all(axis=0)
    return linear
