"""Exact derivatives of a solution, from the converged Jacobian: J dz = −(∂r/∂p) dp."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from .._equations.evaluator import Evaluator
from .._equations.groups import Group, groups_of
from .._equations.layout import Floats, Indices, Layout
from .._equations.parts import ValuePart
from .._equations.rows import Block, Rows
from .._equations.scope import Route
from .._errors import SolveError
from .._fluids.real_gas import forget_states
from .._solver.model import Model
from .readout import Readout, Spot

DesignValue = tuple[str, str]
"""An element, and the name of one of its quantities at the design point."""
_INWARDS = 3e-9
"""The step from a bound that takes a saturated state past the width of the dome's edge."""


def jacobian(readout: Readout, z: Floats, outputs: Sequence[Spot], inputs: Sequence[Spot]) -> Floats:
    """A row for each output and a column for each fixed input.

    An input on a bound, such as x = 1, can move one way only, and that may lead into the dome, where the derivatives
    are others than on its edge. They are then taken a hair's breadth along that way.
    """
    model, variables = readout.model, [spot.variable or 0 for spot in inputs]
    moves = _movements(model, z, variables)
    table = np.array([readout.change(z, spot, moves) for spot in outputs])
    for column, (spot, variable) in enumerate(zip(inputs, variables, strict=True)):
        inwards = int(z[variable] == spot.quantity.at_least) - int(z[variable] == spot.quantity.at_most)
        if inwards and model.system.flashes:
            inside = z + inwards * _INWARDS * moves[:, column]
            with model.lock, np.errstate(all="ignore"):
                model.checks.plan(z)  # which holds a tangent of every stream and node
                enters_dome = model.checks.plan.changes_phase(inside)
            if enters_dome:
                moves_inside = _movements(model, inside, [variable])
                table[:, column] = [readout.change(inside, output, moves_inside)[0] for output in outputs]
    return table


def _movements(model: Model, z: Floats, fixed: Sequence[int]) -> Floats:
    """A column for each fixed variable: how every variable moves with it."""
    moves = np.zeros((len(z), len(fixed)))
    moves[fixed, np.arange(len(fixed))] = 1.0
    with model.lock, np.errstate(all="ignore"):
        _move_unknowns(model, z, Block(model.system.by_fixed, model.rows, np.unique(fixed)), moves)
    return moves


class Sensitivity:
    """Some `outputs` of a model with their derivatives by some fixed variables, compiled for use at many solutions.

    The laws of a frozen network hold its design values as constants. With `by_design` they are taken as variables
    too, numbered after the model's own, and as further inputs. `design_values` lists them.
    """

    def __init__(self, model: Model, outputs: Sequence[Spot], inputs: Iterable[int], by_design: bool = False) -> None:
        system, layout = model.system, model.system.layout
        self._model = model
        derived = [spot for spot in outputs if spot.variable is None]
        groups = [
            next(groups_of(layout, spot.family, ValuePart(spot.quantity.name), spot.family.elements[[spot.member]]))
            for spot in derived
        ]
        equations, numbers = system.groups, dict[DesignValue, int]()
        if by_design:
            equations = [_with_design_variables(layout, group, numbers) for group in equations]
            groups = [_with_design_variables(layout, group, numbers) for group in groups]
        self.design_values = list(numbers)
        design = layout.design or {}
        self._constants = np.array([design[f"{element}.{name}"] for element, name in numbers])
        root = np.concatenate([system.root, layout.size + np.arange(len(numbers))])
        self._inputs = root[[*inputs, *numbers.values()]]
        is_input = np.zeros(len(root), bool)
        is_input[self._inputs] = True
        rows = Rows(equations, system.equations.targets, system.count, root, is_input, system.flashes)
        self._by_inputs = Block(rows, model.rows, np.flatnonzero(is_input))
        is_moving = is_input.copy()
        is_moving[model.unknowns] = True
        self._derived = Evaluator(groups, root, is_moving, system.flashes)
        self._evaluate = self._derived.plan()
        self._entries = np.flatnonzero(self._derived.slope_variable < len(root))
        self._entry_variables = self._derived.slope_variable[self._entries]
        self._sums = 1.0 * (self._derived.slope_output[self._entries] == np.arange(len(derived))[:, None])
        after = iter(range(len(root), len(root) + len(derived)))
        self._places = np.array([next(after) if s.variable is None else s.variable for s in outputs], np.intp)

    def at(self, z: Floats, seeds: Floats) -> tuple[Floats, Floats, Floats]:
        """The outputs at a solution, how they move with each column of changes to the inputs, and how `z` does."""
        extended = np.concatenate([z, self._constants]) if len(self._constants) else z
        moves = np.zeros((len(extended), seeds.shape[1]))
        moves[self._inputs] = seeds
        with self._model.lock, np.errstate(all="ignore"):
            _move_unknowns(self._model, extended, self._by_inputs, moves)
            if not len(self._sums):
                return z[self._places], moves[self._places], moves
            self._evaluate(extended)
            terms = self._derived.slopes[self._entries, None] * moves[self._entry_variables]
            values = np.concatenate([extended, self._derived.outputs])
            return values[self._places], np.concatenate([moves, self._sum(terms)])[self._places], moves

    def _sum(self, terms: Floats) -> Floats:
        """The terms of each derived output added up. One that is undefined must not spoil the others."""
        sums: Floats = self._sums @ terms
        if np.isfinite(sums).all():
            return sums
        return np.array([terms[own > 0].sum(axis=0) for own in self._sums])


def _move_unknowns(model: Model, z: Floats, by_inputs: Block, moves: Floats) -> None:
    """Fill in the unknowns' rows of `moves`, given those of the inputs."""
    if not len(model.rows):
        return
    for flashes in model.system.flashes.values():
        flashes.sharpen()
    forget_states()
    entries = by_inputs.evaluate(z)[1]
    solve = model.newton.linearised(z[: model.system.layout.size])
    if solve is None:
        raise SolveError(
            "This solution has no derivatives: some quantity in it, such as an idle stream's, is undefined."
        )
    for column, seed in enumerate(moves[by_inputs.variables[by_inputs.entry_column]].T):
        # An infinite derivative by one input, as of a root at zero, says nothing of the others.
        terms = np.where(seed != 0, entries * seed, 0.0)
        change = np.asarray(np.bincount(by_inputs.entry_row, terms, len(model.rows)), float)
        moves[model.unknowns, column] = -solve(change)


def _with_design_variables(layout: Layout, group: Group, numbers: dict[DesignValue, int]) -> Group:
    """The group with a variable in place of each design value, which is entered in `numbers` if it is new."""
    if group.constants is None:
        return group
    variables: Indices = group.variables.copy()
    for row, position in np.argwhere(variables < 0).tolist():
        route, name = group.template.addresses[position][:2]
        element = layout.names[_end_of(layout, int(group.elements[row]), route)]
        if f"{element}.{name}" in (layout.design or {}):
            variables[row, position] = numbers.setdefault((element, str(name)), layout.size + len(numbers))
    return replace(group, variables=variables)


def _end_of(layout: Layout, element: int, route: Route) -> int:
    for link, index in route:
        family = layout.family(element)
        element = int(family.links[link][element - family.first, index])
    return element
