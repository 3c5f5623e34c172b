"""From the derivatives at a failure: which fixed inputs bear on it, and how far each would have to move."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._equations.layout import Floats, Indices, Mask
from .._equations.rows import Block
from .._equations.system import System
from .checks import Finding
from .inputs import Input, input_at, is_users
from .linear import least_squares_step
from .problem import Failure, Problem

_FARTHEST = 5.0
"""On an input's scale: no larger change is considered."""
TOWARDS_USUAL = 0.6
"""Of the way from a strange value to a usual one."""
_PROBE = 1e-4
_MOST_FAULTS, _MOST_INPUTS = 3, 60
_UNLIKELY_WAY = 1.0
"""Added to the distance of a step that the derivatives do not point to."""


class Lead(NamedTuple):
    """A change that may mend the plant: `step` along the scale of an input."""

    input: Input
    step: float
    discount: float = 0.0

    @property
    def suspicion(self) -> float:
        return self.input.suspicion(self.step) - self.discount


def solved_rows(problem: Problem, z: Floats) -> Mask:
    """The rows that `z` has every variable of. A search from nothing leaves NaN in those that it did not reach."""
    rows, variables = problem.system.incidence
    solved = problem.system.active.copy()
    solved[rows[np.isnan(z[variables])]] = False
    return solved & ~np.isnan(z[problem.matching.variable_of])


def leads(problem: Problem, failure: Failure) -> list[Lead]:
    """The likeliest first."""
    found = _from_faults(problem, failure) if failure.faults else _from_residuals(problem, failure)
    found = [max(lead, _stopped_at_usual(lead), key=lambda one: one.suspicion) for lead in found]
    return sorted(found, key=lambda lead: -lead.suspicion)


def _stopped_at_usual(lead: Lead) -> Lead:
    """Derivatives taken at an absurd value say little. Most of the way to a usual one will do, if anything does."""
    usual = TOWARDS_USUAL * lead.input.step_to_usual
    return Lead(lead.input, usual, lead.discount + _UNLIKELY_WAY / 2) if 0 < usual / (lead.step or 1) < 1 else lead


def _inputs(problem: Problem, variables: Indices) -> list[Input]:
    layout = problem.system.layout
    return [input_at(layout, v, problem.values[v]) for v in variables.tolist() if is_users(layout, v)]


def _by_inputs(problem: Problem, z: Floats, rows: Indices, inputs: list[Input]) -> sparse.csc_array:
    """The derivatives of the rows by each input's position on its scale."""
    block = Block(problem.system.by_fixed, rows, np.array([one.variable for one in inputs], np.intp))
    entries = np.nan_to_num(block.evaluate(z)[1], posinf=0.0, neginf=0.0) * _rates(inputs)[block.entry_column]
    return sparse.csc_array((entries, (block.entry_row, block.entry_column)), (len(rows), len(inputs)))


def _rates(inputs: list[Input]) -> Floats:
    return np.array([(one.moved(_PROBE) - one.moved(-_PROBE)) / (2 * _PROBE) for one in inputs])


def _nearest_fixed(problem: Problem, failure: Failure) -> Indices:
    """All the fixed variables; in a large network, those of the elements nearest to the faults."""
    system, layout = problem.system, problem.system.layout
    fixed = np.flatnonzero(system.fixed & ~layout.by_default)
    if len(fixed) <= 5 * _MOST_INPUTS:
        return fixed
    (rows, variables), (fixed_rows, their_fixed) = system.incidence, system.by_fixed.incidence
    sources = [fault.source for fault in failure.faults if fault.source is not None]
    elements = [layout.owner(source) if isinstance(source, int) else source[0] for source in sources]
    near, found = np.isin(system.row_element, elements), fixed[np.isin(layout.owner(fixed), elements)]
    for _ in range(_MOST_INPUTS):
        found = np.union1d(found, np.intersect1d(their_fixed[near[fixed_rows]], fixed))
        if len(found) >= _MOST_INPUTS:
            break
        near[rows[np.isin(variables, variables[near[rows]])]] = True
    return found[: 5 * _MOST_INPUTS]


def _around(system: System, faults: list[Finding]) -> set[int]:
    """The components that the faults are in or next to, and their streams."""
    layout, sources = system.layout, [fault.source for fault in faults if fault.source is not None]
    faulty = {int(layout.owner(source)) if isinstance(source, int) else source[0] for source in sources}
    near = set(faulty)
    for family in layout.families:
        ports = [targets for link, targets in family.links.items() if link in family.kind.type._declared_ports]
        if ports:
            with_ports = np.column_stack([family.elements, *ports])
            near.update(with_ports[np.isin(with_ports, list(faulty)).any(axis=1)].ravel().tolist())
    return near


def _from_faults(problem: Problem, failure: Failure) -> list[Lead]:
    """Each margin of a refused root is followed along the root's derivatives, to where it would be zero."""
    z, faults = failure.z, failure.faults[:_MOST_FAULTS]
    inputs, rows = _inputs(problem, _nearest_fixed(problem, failure)), np.flatnonzero(solved_rows(problem, z))
    near = _around(problem.system, faults)
    inputs = [replace(one, is_at_fault=int(problem.system.layout.owner(one.variable)) in near) for one in inputs]
    unknowns, margins = problem.matching.variable_of[rows], [problem.checks.margin_of(fault) for fault in faults]
    solve = problem.newton_on(rows, unknowns).linearised(z) if len(rows) and inputs else None
    by_inputs = None if solve is None else _by_inputs(problem, z, rows, inputs)
    here, found = np.array([margin(z) for margin in margins]), []
    # A flow that meets a fixed power turns negative by way of infinity, so the way back may be the other one.
    may_be_pole = any(isinstance(fault.source, int) and problem.ranges.extensive[fault.source] for fault in faults)
    for column, (one, rate) in enumerate(zip(inputs, _rates(inputs), strict=True)):
        probe = z.copy()
        probe[one.variable] += _PROBE * rate
        if solve is not None and by_inputs is not None:
            probe[unknowns] -= _PROBE * solve(by_inputs[:, [column]].toarray().ravel())
        steps = -here * _PROBE / (np.array([margin(probe) for margin in margins]) - here)
        steps = np.where(np.abs(steps) < 1e3, steps, np.inf)
        if np.isfinite(steps).any():
            direction = np.sign(steps[np.isfinite(steps).argmax()])
            helped = steps[np.isfinite(steps) & (direction * steps >= 0)]
            # Far from the limit a margin bends, and mostly towards it.
            step = float(direction * min(2 * np.log1p(np.abs(helped).max() / 2), _FARTHEST))
            discount = _UNLIKELY_WAY * (np.isfinite(here).sum() - len(helped))
            found += [Lead(one, step, discount), *[Lead(one, -step, discount + _UNLIKELY_WAY)] * may_be_pole]
    return found or _towards_usual(inputs)


def _from_residuals(problem: Problem, failure: Failure) -> list[Lead]:
    """Where a search stalls, what is left of the residuals is what no unknown can remove; but an input may."""
    system, z = problem.system, failure.z.copy()
    wanted = np.zeros(system.count, bool)
    wanted[failure.rows] = True
    rows = np.flatnonzero(problem.matching.needed_by(wanted) & system.active)
    unknowns = problem.matching.variable_of[rows]
    problem.guesser.guess(z, unknowns[np.isnan(z[unknowns])])
    fixed_rows, fixed = system.by_fixed.incidence
    fixed = np.unique(fixed[np.isin(fixed_rows, rows)])
    newton = problem.newton_on(rows, unknowns)
    block, (residuals, entries) = newton.block, newton.block.evaluate(z)
    scale, weights = newton.scales(z, entries)
    scaled = entries * weights[block.entry_row] * scale[block.entry_column]
    inputs = _inputs(problem, fixed[~system.layout.by_default[fixed]][:100_000])
    if not (inputs and np.isfinite(scaled).all() and np.isfinite(residuals).all()):
        broken = block.entry_row[~np.isfinite(scaled)], np.flatnonzero(~np.isfinite(residuals))
        near = system.by_fixed.incidence[1][np.isin(fixed_rows, rows[np.concatenate(broken)])]
        return _towards_usual(_inputs(problem, np.unique(near)[:_MOST_INPUTS]) or inputs[:_MOST_INPUTS])
    matrix = sparse.csc_array((scaled, (block.entry_row, block.entry_column)), shape=(len(rows),) * 2)
    left = residuals * weights - matrix @ least_squares_step(matrix, residuals * weights, 1e-4)
    slopes = (left * weights) @ _by_inputs(problem, z, rows, inputs)
    found = []
    for column in np.argsort(-np.abs(slopes))[:_MOST_INPUTS].tolist():
        if share := abs(slopes[column]) / np.abs(slopes).max():
            step = float(-np.sign(slopes[column]) * min(0.3 + 0.4 * np.log(1 / share), _FARTHEST))
            found += [Lead(inputs[column], step), Lead(inputs[column], -step, _UNLIKELY_WAY)]
    return found or _towards_usual(inputs[:_MOST_INPUTS])


def _towards_usual(inputs: list[Input]) -> list[Lead]:
    """With no derivatives to go by, any of them may have to move either way."""
    return [Lead(one, step, _UNLIKELY_WAY) for one in inputs for step in (-0.5, 0.5)]
