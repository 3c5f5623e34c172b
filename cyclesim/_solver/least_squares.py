"""A search that sees the whole plant at once: the most usual plant that meets the equations.

It minimises the residuals together with the departures from what the components call usual, and
gives the latter less weight at each stage. They carry it over level stretches and singular points,
and steer it to the physical one of several roots, since what follows a loop counts too.
"""

import numpy as np
from scipy import sparse

from .._equations.layout import Floats, Indices
from .._equations.rows import Block
from .._equations.system import System
from .initial_guess import Hints
from .linear import least_squares_step
from .ranges import Ranges

_WEIGHTS = (0.1, 0.03, 0.01, 3e-3, 1e-3, 1e-4)
_STEPS = 7


class RegularisedLeastSquares:
    def __init__(self, system: System, ranges: Ranges, hints: Hints, rows: Indices, variables: Indices) -> None:
        self._ranges, self._variables = ranges, variables
        self._equations = Block(system.equations, rows, variables)
        touched = np.unique(hints.rows.incidence[0][np.isin(hints.rows.incidence[1], variables)])
        chosen = touched[hints.confident[touched]]
        self._hints, self._spreads = Block(hints.rows, chosen, variables), hints.spreads[chosen]
        self._typical = np.flatnonzero(np.isfinite(ranges.typical[variables]))
        self._low = np.maximum(ranges.lowest, ranges.hard_lowest)[variables]
        self._high = np.minimum(ranges.highest, ranges.hard_highest)[variables]

    def minimise(self, z: Floats, random: np.random.Generator, boldness: float) -> None:
        shifts = boldness * random.uniform(-1, 1, len(self._spreads) + len(self._typical))
        for weight in _WEIGHTS:
            damping = 1e-4
            for _ in range(_STEPS):
                moved, damping = self._step(z, weight, shifts, damping)
                if moved < 0.02:
                    break

    def _departures(self, z: Floats, shifts: Floats) -> tuple[Floats, Floats]:
        """In spreads, with their derivatives. A guess that has no value here says nothing."""
        values, entries = self._hints.evaluate(z)
        typical = self._ranges.typical[self._variables[self._typical]]
        spreads = np.append(self._spreads, np.where(typical > 0.5, 0.1, 1.0) * typical)
        departures = np.append(values, z[self._variables[self._typical]] - typical) / spreads - shifts
        derivatives = np.append(entries, np.ones(len(typical))) / spreads[self._hint_places[0]]
        return np.nan_to_num(departures, nan=0.0, posinf=0.0, neginf=0.0), np.nan_to_num(
            derivatives, nan=0.0, posinf=0.0, neginf=0.0
        )

    @property
    def _hint_places(self) -> tuple[Indices, Indices]:
        rows = np.append(self._hints.entry_row, len(self._spreads) + np.arange(len(self._typical)))
        return rows, np.append(self._hints.entry_column, self._typical)

    def _step(self, z: Floats, weight: float, shifts: Floats, damping: float) -> tuple[float, float]:
        """One step of Levenberg and Marquardt's method. Gives its length, and the damping for the next."""
        block, start, count = self._equations, z[self._variables], len(self._variables)
        residuals, entries = block.evaluate(z)
        departures, derivatives = self._departures(z, shifts)
        scale = np.abs(start) + self._ranges.floor(self._variables, z)
        sizes = np.bincount(block.entry_row, np.abs(entries) * scale[block.entry_column], count) + np.abs(residuals)
        if not np.isfinite(sizes).all():
            return 0.0, damping
        # Many guesses are far out for any one plant, so the farther one is, the less it pulls.
        weights = np.append(1 / np.where(sizes > 0, sizes, 1.0), weight / np.sqrt(1 + departures**2))
        rows = np.append(block.entry_row, count + self._hint_places[0])
        columns = np.append(block.entry_column, self._hint_places[1])
        scaled = np.append(entries, derivatives) * weights[rows] * scale[columns]
        matrix = sparse.csc_array((scaled, (rows, columns)), shape=(len(weights), count))
        errors = np.append(residuals, departures) * weights
        step_limit = np.minimum(self._ranges.step_limit[self._variables], 3.0)
        for _ in range(6):
            step = -least_squares_step(matrix, errors, damping)
            step /= max(1.0, (np.abs(step) / step_limit).max())
            z[self._variables] = np.clip(
                start + step * scale, start + 0.7 * (self._low - start), start + 0.7 * (self._high - start)
            )
            left = np.append(block.evaluate(z)[0], self._departures(z, shifts)[0]) * weights
            if left @ left < errors @ errors:
                return float(np.abs(step).max()), max(damping / 10, 1e-10)
            damping *= 12
        z[self._variables] = start
        return 0.0, damping
