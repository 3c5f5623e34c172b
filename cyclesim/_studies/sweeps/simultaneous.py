"""Many points solved at once, each from a solution close by.

The points are sorted into small cells. One point of each cell, its leader, is solved alone. All the others then take
steps of the chord method together: Newton's method with the Jacobian of their leader. They meet the tolerance and the
conditions of a lone solve, and any that does not is left to one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._equations.copies import Copies
from ..._equations.groups import groups_of
from ..._equations.layout import Floats, Indices, Mask
from ..._equations.parts import ValuePart
from ..._solver.checks import Finding
from ..._solver.model import Model
from ..._solver.screen import Screen
from ..._solver.warm_start import ERROR, LAST_STEP
from ..parametric import SHORT_STEP, ParametricModel, Solution
from .ordering import relative

_CELL_WIDTHS = (0.02, 0.04, 0.08)
"""Of each swept quantity's greatest magnitude. Narrow cells need fewer steps, and wide ones fewer leaders."""
_AMPLE_CELL, _SMALLEST_CELL = 40, 5
_FEWEST_POINTS = 40
_MOST_UNKNOWNS = 400
_MOST_STEPS = 20
_CONTRACTION = 0.5
"""A step must be shorter than the last by this factor, as in a warm start."""


class Cell(NamedTuple):
    """Points that lie close together, by their positions in a batch."""

    leader: int
    followers: Indices


class Settled(NamedTuple):
    """The points that were solved, by position, with their outputs. `findings` has those with warnings."""

    positions: Indices
    outputs: Floats
    findings: dict[int, list[Finding]]


def is_suitable(model: Model) -> bool:
    """Whether its equations are few, and plain arithmetic.

    A real fluid or an equilibrium is worked out state by state, so the chord method's further steps would only cost.
    """
    if model.system.flashes or not 0 < len(model.rows) <= _MOST_UNKNOWNS:
        return False
    templates = (group.template for group in model.system.groups)
    return not any(each.function(np.zeros(len(each.addresses), bool))[0].find_functions() for each in templates)


def cells_of(values: Floats) -> list[Cell]:
    """The cells that hold enough points to pay."""
    if len(values) < _FEWEST_POINTS:
        return []
    scaled = relative(values)
    scaled -= scaled.min(axis=0)
    for width in _CELL_WIDTHS:
        number = np.zeros(len(values), np.intp)
        for column in (scaled // width).astype(np.intp).T:
            number = np.unique(number * (column.max() + 1) + column, return_inverse=True)[1]
        if len(values) >= _AMPLE_CELL * (number.max() + 1):
            break
    cells = []
    for members in np.split(np.argsort(number, kind="stable"), np.cumsum(np.bincount(number))[:-1]):
        if len(members) >= _SMALLEST_CELL:
            central = np.abs(scaled[members] - scaled[members].mean(axis=0)).sum(axis=1).argmin()
            cells.append(Cell(int(members[central]), np.delete(members, central)))
    return sorted(cells, key=lambda cell: cell.leader)


class SimultaneousSolver:
    """A model's equations, conditions and `outputs`, compiled for `count` points."""

    def __init__(self, model: ParametricModel, outputs: Sequence[str], count: int, with_warnings: bool) -> None:
        self._model, self.count, system = model, count, model.model.system
        self._equations = Copies(system, system.groups, count)
        targets = system.equations.targets
        sums = sparse.csr_array((np.ones(len(targets)), (targets, np.arange(len(targets)))))
        self._sums = sums[model.model.rows]
        self._screen = Screen(model.model, count, with_warnings)
        spots = [model.readout.spot(path) for path in outputs]
        derived = [
            next(groups_of(system.layout, s.family, ValuePart(s.quantity.name), s.family.elements[[s.member]]))
            for s in spots
            if s.variable is None
        ]
        self._derived = Copies(system, derived, count)
        after = iter(range(system.layout.size, system.layout.size + len(derived)))
        self._places = [next(after) if spot.variable is None else spot.variable for spot in spots]

    def solve(self, values: Floats, cells: Sequence[tuple[Cell, Solution]]) -> Settled:
        """The followers of some cells, given the solution of each leader."""
        model = self._model
        positions = np.concatenate([cell.followers for cell, _ in cells])
        leaders = np.array([solution.result._z for _, solution in cells])
        counts = np.array([len(cell.followers) for cell, _ in cells])
        starts = np.repeat(leaders, counts, axis=0)
        z = starts.copy()
        z[:, model.variables] = values[positions][:, model.live]
        findings = {}
        with np.errstate(all="ignore"):
            is_solved = self._chord_method(z, leaders, counts) & (model.distances(starts, z) < SHORT_STEP)
            for number in np.flatnonzero(is_solved & (self._screen.doubtful(z) | model.model.has_controllers)).tolist():
                checked = model.checked(values[positions[number]], z[number])
                is_solved[number] = checked is not None
                if checked is not None and checked.result._findings:
                    findings[int(positions[number])] = checked.result._findings
            outputs = np.hstack([z, self._derived(z)])[:, self._places]
        return Settled(positions[is_solved], outputs[is_solved], findings)

    def _chord_method(self, z: Floats, leaders: Floats, counts: Indices) -> Mask:
        """Moves the unknowns within each row of `z`, and says which rows are now solved."""
        unknowns, ends = self._model.model.unknowns, np.cumsum(counts)
        inverses = [self._inverse_jacobian(leader) for leader in leaders]
        floors = [self._model.model.ranges.floor(unknowns, leader) for leader in leaders]
        scale = np.abs(z[:, unknowns]) + np.repeat(floors, counts, axis=0)
        is_solved, is_moving, last = np.zeros(len(z), bool), np.ones(len(z), bool), np.full(len(z), np.inf)
        for number in range(_MOST_STEPS):
            residuals = np.split((self._sums @ self._equations(z).T).T, ends[:-1])
            steps = np.concatenate([own @ inverse.T for own, inverse in zip(residuals, inverses, strict=True)])
            length = np.abs(steps / scale).max(axis=1)
            is_moving &= length < np.clip(_CONTRACTION * last, ERROR, 1.0)
            z[:, unknowns] -= np.where(is_moving[:, None], steps, 0.0)
            error_left = length * (np.minimum(2 * length / last, 1.0) if number else 1.0)
            is_solved |= is_moving & (length < LAST_STEP) & (error_left < ERROR)
            is_moving, last = is_moving & ~is_solved, length
            if not is_moving.any():
                break
        return is_solved

    def _inverse_jacobian(self, z: Floats) -> Floats:
        """All NaN if there is none, which leaves a cell's points to be solved alone."""
        solve, identity = self._model.model.newton.linearised(z), np.eye(len(self._model.model.rows))
        return np.nan * identity if solve is None else np.column_stack([solve(column) for column in identity])
