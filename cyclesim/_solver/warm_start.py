"""Plain Newton steps from a nearby solution, which is all that a small change needs.

What an iteration spends follows what it can gain. Far from the root the properties of real fluids
may be rough, and an expensive Jacobian serves a second step. Only an exact evaluation ends the search.
"""

from math import inf

import numpy as np

from .._equations.layout import Floats
from .._equations.plan import Care
from .linear import Solve
from .newton import PHASE_CHANGES, TOLERANCE, Newton

ERROR = 1e-13
"""What may be left after a last step that is longer than the tolerance, or taken with an old Jacobian."""
LAST_STEP = 30 * TOLERANCE
"""No such step may be longer."""
_FAR = 5e-3
"""Tangents that are to move so far cannot be in place after one step, and nor can Newton's method."""
_FACTORS_HOLD = 0.2
"""After a longer step the Jacobian is too different to be used again."""
_SCALES_HOLD = 0.5
"""Once the solution has moved so far, the equations are scaled afresh."""
_EXPENSIVE = 12_000
"""The operations in a Jacobian for which sparing it is worth an iteration more."""
_LOCAL = 0.25
"""The root mean square of a step that takes a few variables far, as a controller leaving its limit does."""
_STEPS = 30
_TINY = 1e-100
"""Lets one step be divided by another."""
_largest = np.maximum.reduce


class WarmStart:
    """It keeps its scaling from one solution to the next, and also the factors of an expensive Jacobian."""

    def __init__(self, newton: Newton) -> None:
        self._newton, self._block = newton, newton.block
        self._is_expensive = newton.block.operations > _EXPENSIVE
        self._scaled_at: Floats | None = None
        self._factors: tuple[Floats, Solve] | None = None
        """With the solution that they led to."""

    def __call__(self, z: Floats, switches: int = 0) -> bool:
        """Moves the block's variables within `z`, and says whether they now solve it.

        Each step must be much shorter than the last, except one for each of the `switches`.
        """
        variables = self._block.variables
        if self._scaled_at is None:
            self._scale, self._weights = self._newton.scales(z, self._block.evaluate(z)[1])
            self._entry_weights = self._weights[self._block.entry_row] * self._scale[self._block.entry_column]
            self._scaled_at, self._factors, self._travelled = z[variables], None, 0.0
        (origin, solve), self._factors = self._factors or (z, None), None
        solve = self._iterate(z, solve if solve and self._apart(z[variables], origin) < _FAR else None, switches)
        if solve and self._is_expensive:
            self._factors = z[variables], solve
        if self._travelled > _SCALES_HOLD:
            self._travelled = self._apart(z[variables], self._scaled_at)
        if solve is None or self._travelled > _SCALES_HOLD:
            self._scaled_at = None
        return solve is not None

    def _apart(self, first: Floats, second: Floats) -> float:
        return float(_largest(abs(first - second) / self._scale))

    def _iterate(self, z: Floats, solve: Solve | None, switches: int, changes: int = PHASE_CHANGES) -> Solve | None:
        """Returns the last factors, or None if it fails."""
        care, last, longest = Care.ROUGH, inf, 1.0
        for count in range(_STEPS):
            self._newton.log.iterations += 1
            is_fresh = solve is None
            residuals, entries, is_exact = self._block.evaluate_nearby(z, care, slopes=is_fresh)
            solve = solve or self._newton.factor(entries * self._entry_weights)
            if solve is None:
                return None
            step = solve(residuals * self._weights)
            length = float(_largest(abs(step))) + _TINY
            if not length < max(longest, TOLERANCE * is_fresh):
                if not (is_fresh and care is Care.EXACT):
                    solve, care = None, Care.EXACT
                    continue
                if not (switches and step @ step < _LOCAL**2 * len(step)):
                    return None
                switches, last = switches - 1, inf
            z[self._block.variables] -= step * self._scale
            self._travelled += length
            # The share of this step that is left as error: Newton's rate squares, and an old Jacobian's stays.
            rate = 1.0 if last == inf else (length / last) ** 2 if is_fresh else 2 * length / last
            if is_exact and ((is_fresh and length < TOLERANCE) or (length < LAST_STEP and rate * length < ERROR)):
                # Past an edge of the dome the equations are others, so the search starts again in the new phase.
                is_across = changes and self._block.plan.changes_phase(z)
                return self._iterate(z, None, 0, changes - 1) if is_across else solve
            # New factors, or the last solve's, get a second step; further ones only if the next will be the last.
            factors_hold = length < _FACTORS_HOLD if is_fresh or not count else rate**2 * length < 10 * ERROR
            if not (self._is_expensive and factors_hold):
                solve = None
            # A step on frozen tangents has not seen their error, so the next may be longer.
            last, longest = length, longest if care is Care.FROZEN else length / 2
            care = _care_after(care, length, with_old_factors=solve is not None)
        return None


def _care_after(care: Care, length: float, with_old_factors: bool) -> Care:
    if care is Care.FROZEN:
        return Care.EXACT if with_old_factors else Care.ROUGH
    if length < _FAR:
        return Care.EXACT
    return Care.FROZEN if with_old_factors else Care.ROUGH
