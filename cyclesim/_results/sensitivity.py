"""Exact derivatives of a solution by its fixed quantities, from the converged Jacobian."""

from collections.abc import Sequence

import numpy as np

from .._equations.layout import Floats
from .._equations.rows import Block
from .._errors import SolveError
from .._solver.model import Model


def movements(model: Model, z: Floats, fixed: Sequence[int]) -> Floats:
    """A column for each fixed variable: how every variable moves with it. From J dx = −∂r/∂p."""
    moves = np.zeros((len(z), len(fixed)))
    moves[fixed, np.arange(len(fixed))] = 1.0
    if not len(model.rows):
        return moves
    with model.lock, np.errstate(all="ignore"):
        for flashes in model.system.flashes.values():
            flashes.sharpen()
        distinct, column = np.unique(fixed, return_inverse=True)
        pushes = Block(model.system.by_fixed, model.rows, distinct)
        right = np.zeros((len(model.rows), len(distinct)))
        np.add.at(right, (pushes.entry_row, pushes.entry_column), pushes.evaluate(z)[1])
        solve = model.newton.linearised(z)
        if solve is None:
            raise SolveError(
                "This solution has no derivatives: some quantity in it, such as an idle stream's, is undefined."
            )
        moves[model.unknowns] = -np.column_stack([solve(push) for push in right.T])[:, column]
    return moves
