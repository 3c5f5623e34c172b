"""From the derivatives at a failure: which fixed inputs bear on it, and how far each would have to move."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._equations.layout import Floats, Indices, Mask
from .._equations.rows import Block
from .._equations.system import System
from .._flowsheet.roles import Role
from .._quantities.dimensions import TEMPERATURE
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
    is_safe: bool = False
    """Whether the input cannot be moved too far that way."""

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
    if failure.faults or failure.rows is None:
        return _ranked(_from_faults(problem, failure))
    return _ranked([*_excessive_demands(problem, failure.rows), *_from_residuals(problem, failure)])


def _ranked(found: list[Lead]) -> list[Lead]:
    found = [max(lead, _stopped_at_usual(lead), key=lambda one: one.suspicion) for lead in found]
    return sorted(found, key=lambda lead: -lead.suspicion)


def _stopped_at_usual(lead: Lead) -> Lead:
    """Derivatives taken at an absurd value say little. Most of the way to a usual one will do, if anything does."""
    usual = TOWARDS_USUAL * lead.input.step_to_usual * (abs(lead.input.step_to_usual) > 2 * lead.input.spread)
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
    (rows, variables), (fixed_rows, their_fixed) = system.incidence, system.fixed_incidence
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


def _movements(problem: Problem, z: Floats, inputs: list[Input]) -> Iterator[Floats]:
    """For each input, how the variables of a root move with a step along its scale."""
    rows = np.flatnonzero(solved_rows(problem, z))
    unknowns = problem.matching.variable_of[rows]
    solve = problem.newton_on(rows, unknowns).linearised(z) if len(rows) and inputs else None
    by_inputs = None if solve is None else _by_inputs(problem, z, rows, inputs)
    for column, (one, rate) in enumerate(zip(inputs, _rates(inputs), strict=True)):
        move = np.zeros(len(z))
        move[one.variable] = rate
        if solve is not None and by_inputs is not None:
            move[unknowns] = -solve(by_inputs[:, [column]].toarray().ravel())
        yield move


def _relative(problem: Problem, z: Floats, move: Floats, variables: Indices) -> Floats:
    scale = np.abs(z[variables]) + problem.ranges.floor(variables, z)
    return np.nan_to_num(move[variables] / scale, posinf=0.0, neginf=0.0)


def _damped(step: float) -> float:
    """Far from the limit a margin bends, and mostly towards it."""
    return float(np.copysign(min(2 * np.log1p(abs(step) / 2), _FARTHEST), step))


def _by_share(share: float) -> float:
    """The step of an input that has a share of the strongest one's influence, where nothing says how far to go."""
    return float(min(0.3 - 0.4 * np.log(share), _FARTHEST))


def _from_faults(problem: Problem, failure: Failure) -> list[Lead]:
    """Each margin of a refused root is followed along the root's derivatives, to where it would be zero."""
    z, faults, layout = failure.z, failure.faults[:_MOST_FAULTS], problem.system.layout
    near = _around(problem.system, faults)
    inputs = _inputs(problem, _nearest_fixed(problem, failure))
    inputs = [replace(one, is_at_fault=int(layout.owner(one.variable)) in near) for one in inputs]
    margins = [problem.checks.margin_of(fault) for fault in faults]
    local = problem.unknowns[np.isin(layout.owner(problem.unknowns), list(near))]
    here, found, influence = np.array([margin(z) for margin in margins]), [], []
    # A flow that meets a fixed power turns negative by way of infinity, so the way back may be the other one.
    may_be_pole = any(isinstance(fault.source, int) and problem.ranges.extensive[fault.source] for fault in faults)
    for one, move in zip(inputs, _movements(problem, z, inputs), strict=True):
        influence.append(np.abs(_relative(problem, z, move, local)).max(initial=0.0))
        steps = -here * _PROBE / (np.array([margin(z + _PROBE * move) for margin in margins]) - here)
        if len(steps := steps[np.abs(steps) < 1e3]):
            helped = steps[np.sign(steps[0]) * steps >= 0]
            step = _damped(helped[np.abs(helped).argmax()])
            discount = _UNLIKELY_WAY * (np.isfinite(here).sum() - len(helped))
            found += [Lead(one, step, discount), *[Lead(one, -step, discount + _UNLIKELY_WAY)] * may_be_pole]
    if found or not any(influence):
        return found or _towards_usual(inputs)
    # A condition that is a mere yes or no is mostly one of phase. So temperatures are tried first, either way.
    for one, share in zip(inputs, np.array(influence) / max(influence), strict=True):
        if share > 1e-6:
            step = _by_share(1.0 if one.quantity.dimension is TEMPERATURE else share / 4)
            is_own = any(isinstance(f.source, tuple) and f.source[0] == layout.owner(one.variable) for f in faults)
            discount = 0.0 if is_own else _UNLIKELY_WAY / 2
            found += [Lead(one, -step, discount), Lead(one, step, discount + _UNLIKELY_WAY)]
    return found


def leads_at_limit(problem: Problem, known: Lead, z: Floats, beyond: Failure | None) -> list[Lead]:
    """`known` just mends the plant, as `z`. These steps of the other inputs would do as much there.

    What ends its way is a fault of the root `beyond`; or else a fold, at which all inputs move the root in one way.
    """
    inputs = _inputs(problem, np.flatnonzero(problem.system.fixed & ~problem.system.layout.by_default))
    own = [one.variable for one in inputs].index(known.input.variable)
    moves = list(_movements(problem, z, inputs))
    if beyond is not None:
        margin = problem.checks.margin_of(beyond.faults[0])
        effects = np.array([margin(z + _PROBE * move) for move in moves]) - margin(z)
    else:
        relative = np.array([_relative(problem, z, move, problem.unknowns) for move in moves])
        effects = relative @ relative[own]
    steps = zip(inputs, known.step * effects[own] / effects, strict=True)
    return _ranked([Lead(one, _damped(step)) for one, step in steps if 0 < abs(step) < 1e3])


def demands(problem: Problem, rows: Indices) -> Indices:
    """The fixed flows in the balances of a cooling network's nodes among these rows, the greatest first."""
    system = problem.system
    row, variable = system.fixed_incidence
    balances = rows[(system.network_rows & system.rows_with(Role.MASS))[rows]]
    fixed: Indices = np.unique(variable[np.isin(row, balances)])
    fixed = fixed[(problem.values[fixed] != 0) & problem.ranges.extensive[fixed]]
    ranked: Indices = fixed[np.argsort(-np.abs(problem.values[fixed]), kind="stable")]
    return ranked


def _excessive_demands(problem: Problem, rows: Indices) -> list[Lead]:
    """A fixed flow is the usual reason that a network has no solution, and with almost none it is sure to have one."""
    flows = demands(problem, rows)
    largest = _inputs(problem, flows[:2])
    shares = (abs(one.value) / np.abs(problem.values[flows]).sum() for one in largest)
    return [
        Lead(one, -0.1 * np.sign(one.value), discount=-np.log(share) - _UNLIKELY_WAY, is_safe=True)
        for one, share in zip(largest, shares, strict=True)
    ]


def _from_residuals(problem: Problem, failure: Failure) -> list[Lead]:
    """Where a search stalls, what is left of the residuals is what no unknown can remove; but an input may."""
    system, z = problem.system, failure.z.copy()
    wanted = np.zeros(system.count, bool)
    wanted[failure.rows] = True
    rows = np.flatnonzero(problem.matching.needed_by(wanted) & system.active)
    unknowns = problem.matching.variable_of[rows]
    problem.guesser.guess(z, unknowns[np.isnan(z[unknowns])])
    fixed_rows, fixed = system.fixed_incidence
    fixed = np.unique(fixed[np.isin(fixed_rows, rows)])
    newton = problem.newton_on(rows, unknowns)
    block, (residuals, entries) = newton.block, newton.block.evaluate(z)
    scale, weights = newton.scales(z, entries)
    scaled = entries * weights[block.entry_row] * scale[block.entry_column]
    inputs = _inputs(problem, fixed[~system.layout.by_default[fixed]][:100_000])
    if not (inputs and np.isfinite(scaled).all() and np.isfinite(residuals).all()):
        broken = block.entry_row[~np.isfinite(scaled)], np.flatnonzero(~np.isfinite(residuals))
        near = system.fixed_incidence[1][np.isin(fixed_rows, rows[np.concatenate(broken)])]
        return _towards_usual(_inputs(problem, np.unique(near)[:_MOST_INPUTS]) or inputs[:_MOST_INPUTS])
    matrix = sparse.csc_array((scaled, (block.entry_row, block.entry_column)), shape=(len(rows),) * 2)
    left = residuals * weights - matrix @ least_squares_step(matrix, residuals * weights, 1e-4)
    slopes = (left * weights) @ _by_inputs(problem, z, rows, inputs)
    found = []
    for column in np.argsort(-np.abs(slopes))[:_MOST_INPUTS].tolist():
        if share := abs(slopes[column]) / np.abs(slopes).max():
            step = float(-np.sign(slopes[column]) * _by_share(share))
            found += [Lead(inputs[column], step), Lead(inputs[column], -step, _UNLIKELY_WAY)]
    return found or _towards_usual(inputs[:_MOST_INPUTS])


def _towards_usual(inputs: list[Input]) -> list[Lead]:
    """With no derivatives to go by, any of them may have to move either way."""
    return [Lead(one, step, _UNLIKELY_WAY) for one in inputs for step in (-0.5, 0.5)]
