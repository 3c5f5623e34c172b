"""Newton's method on one block: scaled, bounded and damped."""

import numpy as np
from scipy import sparse

from .._equations.layout import Floats
from .._equations.plan import Care
from .._equations.rows import Block
from .linear import Diagonal, Solve, factoring, least_squares_step
from .log import Log
from .ranges import Ranges

TOLERANCE = 1e-7
"""A relative step this small is taken and is the last; the error left is about its square."""
PHASE_CHANGES = 2
"""So often a last step that crosses an edge of the dome is followed by more. After that it is only rounding."""
_ROUNDING = 2e-14
"""Scaled residuals this small are solved, even where the Jacobian is singular."""
_CRAWL = 1e-3
"""To take less than this share of a step is to stall."""
_VAST = 500_000
"""The operations in a Jacobian from which it pays to take chord steps, with old factors and no derivatives."""
_FACTORS_SERVE, _CHORD_RATE = 0.1, 0.05
"""A chord step is tried after a step so short, and taken if it is so much shorter again."""
_VANISHED = 1e-4
"""Of a positive variable's first value."""
_SOLVED = 1e-5
"""No scaled residual may be larger before the last step, or a short step only means a steep slope."""


class Newton:
    """Each method moves the block's variables within `z`, and says whether they now solve it."""

    def __init__(self, block: Block, ranges: Ranges, diagonal: Diagonal, log: Log) -> None:
        self.log = log
        self.block, self._ranges, self.factor = block, ranges, factoring(block, diagonal)
        variables = block.variables
        self._hard = ranges.hard_lowest[variables], ranges.hard_highest[variables]
        self._declared = (
            np.maximum(ranges.lowest[variables], self._hard[0]),
            np.minimum(ranges.highest[variables], self._hard[1]),
        )
        self._is_vast = block.operations > _VAST
        self._positive = np.flatnonzero(self._hard[0] == 0)
        self._step_limit = ranges.step_limit[variables]
        self._may_rest = ranges.has_switches & (self._declared[0] > self._hard[0])
        """A switch puts a variable on its bound in one step, which a mere approach would take ten for."""
        self._factors: tuple[Solve | None, Floats, Floats] | None = None
        self.collapsed: Floats | None = None
        """Where the last `undamped` ended, if that was because a pressure or a size kept falling towards zero."""

    def undamped(self, z: Floats, tolerance: float, steps: int = 40) -> bool:
        """Full steps, each variable limited on its own. It suits flows in a network, whose laws are monotone,
        and where one awkward channel would otherwise hold back all the others. A failure leaves `z` alone."""
        block, start = self.block, z[self.block.variables]
        solve, length, scale, weights = None, np.inf, start, start
        self.collapsed = None
        for _ in range(steps):
            self.log.iterations += 1
            step = None
            if solve is not None and self._is_vast and length < _FACTORS_SERVE:
                step = -solve(block.evaluate_nearby(z, Care.EXACT, False)[0] * weights)
                step = step if np.abs(step).max() < _CHORD_RATE * length else None
            if step is None:
                residuals, entries = block.evaluate(z)
                # Near the end the last factors will do, if the step that they give is the last.
                step = -solve(residuals * weights) if solve is not None and length < 1e-3 else None
                step = step if step is not None and np.abs(step).max() < tolerance else None
            if step is None:
                solve, scale, weights = self._factored(z, entries)
                if np.abs(residuals * weights).max() < _ROUNDING:  # at rest the flows are all noise, and never settle
                    return True
                step = None if solve is None else -solve(residuals * weights)
            if step is None or self.log.is_spent or not np.isfinite(length := np.abs(step).max()):
                break
            self._move(z, self._limited(step) * scale)
            if length < tolerance:
                return True
            if self.has_collapsed(z, start):
                break
        z[block.variables] = start
        return False

    def step(self, z: Floats, afresh: bool) -> float:
        """One undamped step, with new factors or with those of the last. Returns its length, or NaN."""
        self.log.iterations += 1
        if afresh or self._factors is None:
            residuals, entries = self.block.evaluate(z)
            self._factors = self._factored(z, entries)
        else:
            residuals = self.block.evaluate_nearby(z, Care.EXACT, False)[0]
        solve, scale, weights = self._factors
        if solve is None or not np.isfinite(length := np.abs(step := -solve(residuals * weights)).max()):
            return np.nan
        self._move(z, self._limited(step) * scale)
        return float(length)

    def _limited(self, step: Floats) -> Floats:
        limit = np.where(np.isfinite(self._step_limit), np.minimum(self._step_limit, 0.5), np.inf)
        return step.clip(-limit, limit)

    def take_step(self, z: Floats, step: Floats) -> None:
        """As much of it as each variable's own limit allows."""
        variables = self.block.variables
        limit = self._step_limit * (np.abs(z[variables]) + self._ranges.floor(variables, z))
        self._move(z, np.clip(step, -limit, limit))

    def _move(self, z: Floats, step: Floats) -> None:
        """No variable goes more than half way to a bound."""
        x, (low, high) = z[self.block.variables], self._declared
        lowest, highest = (x + low) / 2, (x + high) / 2
        z[self.block.variables] = (x + step).clip(lowest, highest)

    def has_collapsed(self, z: Floats, start: Floats) -> bool:
        """Whether a pressure or a size has all but vanished since `start`. It notes that in `collapsed`."""
        has_vanished = (z[self.block.variables[self._positive]] < _VANISHED * start[self._positive]).any()
        self.collapsed = z.copy() if has_vanished else None
        return bool(has_vanished)

    def linearised(self, z: Floats, entries: Floats | None = None) -> Solve | None:
        """Solves with the Jacobian at `z`, or with other `entries` in its places, unless that is singular."""
        solve, scale, weights = self._factored(z, self.block.evaluate(z)[1] if entries is None else entries)
        return None if solve is None else lambda right: scale * solve(right * weights)

    def is_singular(self, z: Floats) -> bool:
        """Whether an error in the residuals of the size of rounding could move the solution visibly."""
        solve, scale, _ = self._factored(z, self.block.evaluate(z)[1])
        return solve is None or not np.abs(solve(np.cos(np.arange(len(scale))))).max() < 1e11

    def _factored(self, z: Floats, entries: Floats) -> tuple[Solve | None, Floats, Floats]:
        """The scaled Jacobian's factors, with the scales of its variables and the weights of its rows."""
        block = self.block
        scale, weights = self.scales(z, entries)
        return self.factor(entries * weights[block.entry_row] * scale[block.entry_column]), scale, weights

    def scales(self, z: Floats, entries: Floats, floor: Floats | None = None) -> tuple[Floats, Floats]:
        """Each variable's scale, and for each row one over the size of its terms."""
        block = self.block
        scale = np.abs(z[block.variables]) + (self._ranges.floor(block.variables, z) if floor is None else floor)
        sizes = np.bincount(block.entry_row, np.abs(entries) * scale[block.entry_column], len(block.rows))
        return scale, 1 / np.where(sizes > 0, sizes, 1.0)

    def solve(
        self,
        z: Floats,
        *,
        bounded: bool = True,
        offset: Floats | float = 0.0,
        steps: int = 40,
        tolerance: float = TOLERANCE,
    ) -> bool:
        """Make the residuals equal `offset`. Unless `bounded`, the declared bounds may be passed."""
        block, floor, stalls = self.block, self._ranges.floor(self.block.variables, z), 0
        residuals, entries = block.evaluate(z)
        changes = PHASE_CHANGES if tolerance <= TOLERANCE else 0
        for _ in range(steps):
            self.log.iterations += 1
            scale, weights = self.scales(z, entries, floor)
            errors = (residuals - offset) * weights
            worst = np.abs(errors).max()
            if self.log.is_spent or not (np.isfinite(worst) and np.isfinite(weights.sum()) and weights.all()):
                return False
            if worst < _ROUNDING:
                return True
            scaled = entries * weights[block.entry_row] * scale[block.entry_column]
            solve = self.factor(scaled)
            step = None if solve is None else -solve(errors)
            if step is not None and np.abs(step).max() < tolerance and worst < max(_SOLVED, tolerance):
                z[block.variables] += step * scale
                if not (changes and block.plan.changes_phase(z)):
                    return True
                residuals, entries, changes = *block.evaluate(z), changes - 1
                continue
            if step is None or not np.abs(step).max() < 1e10:
                matrix = sparse.csc_array((scaled, (block.entry_row, block.entry_column)), shape=(len(scale),) * 2)
                solve, step = None, -least_squares_step(matrix, errors, 1e-10 + 1e-4 * worst**2)
            residuals, entries, improved = self._advance(z, step, scale, weights, errors, solve, offset, bounded)
            if not improved and worst < 1e3 * _ROUNDING:
                return True
            stalls += not improved
            if stalls > 3:
                return False
        return False

    def _advance(
        self,
        z: Floats,
        step: Floats,
        scale: Floats,
        weights: Floats,
        errors: Floats,
        solve: Solve | None,
        offset: Floats | float,
        bounded: bool,
    ) -> tuple[Floats, Floats, bool]:
        """Take as much of the step as lessens either the residuals or the next step (Deuflhard's test)."""
        block, (low, high) = self.block, self._declared if bounded else self._hard
        start = z[block.variables]
        low, high = np.minimum(low, start), np.maximum(high, start)
        nearest, farthest = start + 0.85 * (low - start), start + 0.85 * (high - start)
        room = np.where(step < 0, start - low, high - start) / scale
        share = 1 / max(1.0, (np.abs(step) / self._step_limit)[room > 0.01].max(initial=0.0))
        for _ in range(7):
            ahead = start + share * step * scale
            lands = (np.abs(ahead - np.clip(ahead, low, high)) <= _ROUNDING * scale) & self._may_rest
            z[block.variables] = np.where(lands, np.clip(ahead, low, high), np.clip(ahead, nearest, farthest))
            residuals, entries = block.evaluate(z)
            left, enough = (residuals - offset) * weights, 1 - 0.1 * share
            if np.isfinite(entries.sum()):
                if left @ left <= enough * (errors @ errors):
                    return residuals, entries, share > _CRAWL
                if solve is not None and (after := solve(left)) @ after <= enough * (step @ step):
                    return residuals, entries, share > _CRAWL
            share *= 0.4
        return residuals, entries, False

    def continuation(
        self, z: Floats, origin: Floats, *, bounded: bool = True, strides: int = 40, first: float = 0.25
    ) -> bool:
        """Continuation: from `origin`, move the fixed values to those of `z` and the residuals to zero, by degrees."""
        variables, goal, here = self.block.variables, z.copy(), origin.copy()
        goal[variables] = origin[variables]
        offset, done, stride = self.block.evaluate(here)[0], 0.0, first
        trend = np.zeros(len(variables))
        for _ in range(strides):
            ahead = min(1.0, done + stride)
            trial = goal.copy() if ahead == 1 else origin + ahead * (goal - origin)
            low, high = self._declared if bounded else self._hard
            predicted = here[variables] + trend * (ahead - done)
            trial[variables] = np.where((low < predicted) & (predicted < high), predicted, here[variables])
            accuracy = TOLERANCE if ahead == 1 else 1e-3
            if self.solve(
                trial,
                bounded=bounded,
                offset=(1 - ahead) * offset,
                steps=7 + 8 * (ahead == 1),
                tolerance=accuracy,
            ):
                trend = (trial[variables] - here[variables]) / (ahead - done)
                here, done, stride = trial, ahead, 1.7 * stride
            else:
                stride = 0.35 * (ahead - done)
            if done == 1 or stride < 2e-3 or self.log.is_spent:
                break
        z[variables] = here[variables]
        return done == 1
