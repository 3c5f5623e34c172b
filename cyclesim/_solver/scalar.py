"""Equations that have one unknown left, solved side by side by a bracketed Newton's method."""

import numpy as np

from .._equations.layout import Floats, Indices, Mask
from .._equations.rows import Block, Rows
from .newton import PHASE_CHANGES, TOLERANCE
from .ranges import Ranges

STARTS = (0.0, 1.0, -1.0, 2.2, 0.4)
"""Where to start, in strides from the usual value. An equation may have a second root, which is not physical."""


def solve_scalar_equations(
    source: Rows,
    rows: Indices,
    variables: Indices,
    z: Floats,
    ranges: Ranges,
    tolerance: float,
    offset: Floats | float = 0.0,
    strides: float = 0.0,
) -> Mask:
    """Solve each row for its variable, within `z`. Says which were solved."""
    block, count = Block(source, rows, variables), len(rows)
    low, high, step_limit = ranges.hard_lowest[variables], ranges.hard_highest[variables], ranges.step_limit[variables]
    floor, x = ranges.floor(variables, z), ranges.start(variables, z)
    if strides:
        x = np.clip(
            np.where(floor > 0, x + 2 * strides * (np.abs(x) + floor), x * (1 + step_limit) ** (1.5 * strides)),
            low,
            high,
        )
    stride = 0.5 * (np.abs(x) + floor)
    below, above = np.full((2, count), np.nan)
    solved, last_move, last_defined = np.zeros(count, bool), np.full(count, np.inf), np.full(count, np.nan)
    changes = PHASE_CHANGES if tolerance <= TOLERANCE else 0
    for iteration in range(60):
        z[variables] = x
        residuals, entries = block.evaluate(z)
        residuals -= offset
        scale = np.abs(x) + floor
        step = np.where(residuals == 0, 0.0, -residuals / np.bincount(block.entry_row, entries, count))
        close = np.abs(step) <= tolerance * scale
        if changes and (solved & ~close).any():  # a last step has led across an edge of the dome
            solved, changes = solved & close, changes - 1
        if (close | solved).all():
            z[variables] = np.where(solved, x, x + step)
            if not (changes and block.plan.changes_phase(z)):
                return np.ones(count, bool)
            x, solved = z[variables], np.ones(count, bool)
            continue
        below, above = np.where(residuals < 0, x, below), np.where(residuals > 0, x, above)
        if not np.isfinite(step).all():
            # Across a level stretch keep going, and turn round if that leads nowhere. From no value, step back.
            onward = np.sign(last_move) * (-1 if iteration % 12 == 11 else 1) * 0.7 * scale
            back = np.where(np.isnan(last_defined), (-1.6) ** iteration * stride, (last_defined - x) / 2)
            step = np.where(np.isfinite(step), step, np.where(np.isfinite(residuals), onward, back))
            last_defined = np.where(np.isfinite(residuals), x, last_defined)
        else:
            last_defined = x
        ahead = np.clip(
            x + np.clip(step, -step_limit * scale, step_limit * scale), x + 0.85 * (low - x), x + 0.85 * (high - x)
        )
        middle = (below + above) / 2
        wayward = ((ahead - below) * (ahead - above) >= 0) | (np.abs(ahead - x) > 0.7 * np.abs(last_move))
        ahead = np.where(wayward & np.isfinite(middle + residuals) & ~close, middle, ahead)
        last_move, x = ahead - x, np.where(solved, x, ahead)
        solved |= close
        if (solved | (np.abs(last_move) <= 1e-13 * scale)).all():
            break
    z[variables] = x
    return solved
