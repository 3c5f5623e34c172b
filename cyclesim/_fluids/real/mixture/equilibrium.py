"""Two phases of a mixture in equilibrium, by Newton's method on their partial densities.

The unknowns are the logarithms of each species' moles per cubic metre in the first phase and in the second, then
ln T, ln p, and the second phase's share of the moles. The equations are

    ln f′ᵢ = ln f″ᵢ        p′ = p″ = p        (1 − share) x′ᵢ + share x″ᵢ = zᵢ

which leaves two things to be held. No phase needs a search for its density, so none can land on a wrong root.
"""

from math import exp, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...library import CoolProp, open_state, reference_offsets

Floats = NDArray[np.float64]
Held = tuple[int, int]

LOG_T, LOG_P, SHARE, H, S, V, CONTRAST = range(-7, 0)
"""Places in an equilibrium's `values`, which end with what follows from the unknowns: h, s and v per kilogram,
and the logarithm of the first phase's reduced density over the second's, which is 0 at a critical point."""
_DERIVED = 4

_DIFFERENCE = 1e-7
"""In the logarithm of a density or the temperature, for the Jacobian."""
_LAST_STEP = 1e-6
"""After a Newton step so short, about its square is left."""
_ITERATIONS = 8
_STEP_LIMIT = 0.7
_TEMPERATURE_WEIGHT = 10.0
"""A change of ln T moves the fugacities about so many times as much as the same change of another unknown."""
_CONTINUATION_STEPS, _SHORTEST_STEP = 60, 1e-3
LEAST_CONTRAST = 0.01
"""Phases that are more alike leave the Jacobian too nearly singular."""


class Equilibrium(NamedTuple):
    """A solution, and two directions in which its `values` can move and stay one."""

    values: Floats
    directions: Floats
    is_stable: bool = True

    def derivatives(self, held: Held) -> Floats:
        """A column for each of the two values `held`: the derivatives of all values by it."""
        (a, b), (c, d) = self.directions[held[0]].tolist(), self.directions[held[1]].tolist()
        determinant = a * d - b * c
        derivatives: Floats = self.directions @ (np.array([[d, -b], [-c, a]]) / determinant)
        return derivatives

    def towards(self, held: Held, targets: tuple[float, float]) -> Floats:
        """The change of all values, to first order, that takes those `held` to their `targets`."""
        change: Floats = self.derivatives(held) @ (targets - self.values[list(held)])
        return change


def swapped(values: Floats) -> Floats:
    """The values of the same equilibrium, with its phases in the other order."""
    first, second = np.split(values[:LOG_T], 2)
    values = np.concatenate([second, first, values[LOG_T:]])
    values[SHARE], values[CONTRAST] = 1 - values[SHARE], -values[CONTRAST]
    return values


def length(change: Floats) -> float:
    """The size of a change of the unknowns, which come first in `change`; 1 is as far as Newton's method sees."""
    return float(max(np.abs(change[:H]).max(), _TEMPERATURE_WEIGHT * abs(change[LOG_T])))


class PhaseEquilibria:
    """The equilibria of one mixture."""

    def __init__(self, name: str) -> None:
        self._state = state = open_state(name)
        self.fractions = np.array(state.get_mole_fractions())
        self._molar_mass = state.molar_mass()
        self._offsets = np.array([*reference_offsets(state), 0.0])
        state.specify_phase(CoolProp.iphase_gas)  # evaluate the equation, whatever the phase
        count = self._count = len(self.fractions)
        self._balanced = np.delete(np.arange(count), self.fractions.argmax())  # the last balance would be redundant
        self._shifts = np.vstack([np.zeros(count + 1), _DIFFERENCE * np.eye(count + 1)])

    @np.errstate(all="ignore")
    def solve(self, guess: Floats, held: Held, last_step: float = _LAST_STEP) -> Equilibrium | None:
        """The equilibrium that shares the two values `held` with the `guess`, if Newton's method finds it."""
        values, places, count = guess.copy(), list(held), len(guess) - _DERIVED
        right = np.zeros((count, 3))
        right[-2:, 1:] = np.eye(2)
        for _ in range(_ITERATIONS):
            try:
                residuals, jacobian, gradients, is_stable = self._linearised(values)
                right[:, 0] = *-residuals, *(guess[places] - values[places])
                moves = gradients @ np.linalg.solve(np.vstack([jacobian, gradients[places]]), right)
            except ValueError:  # from CoolProp, or a singular matrix
                return None
            step = length(moves[:, 0])
            if not step < 10 * _STEP_LIMIT:
                return None
            values += moves[:, 0] * (_STEP_LIMIT / max(step, _STEP_LIMIT))
            if step < last_step:
                is_same_branch = values[CONTRAST] * np.sign(guess[CONTRAST]) > LEAST_CONTRAST
                return Equilibrium(values, moves[:, 1:], is_stable) if is_same_branch else None
        return None

    def follow(self, start: Equilibrium, p: float, given: int, value: float, coldest: float) -> Equilibrium | None:
        """The equilibrium at `p` and at `value` in the place `given`, by continuation. It stops below `coldest`."""
        here, limit = start, _STEP_LIMIT
        for _ in range(_CONTINUATION_STEPS):
            held = LOG_P, given
            change = here.towards(held, (log(p), value))
            if here.values[LOG_T] < log(coldest) and change[LOG_T] < 0:
                held = LOG_P, LOG_T
                change = here.towards(held, (log(p), here.values[LOG_T]))
            step = length(change)
            if step < _LAST_STEP**2:
                return here
            found = self.solve(here.values + change * min(1.0, limit / step), held)
            if found is None:
                limit = min(limit, step) / 3
                if limit < _SHORTEST_STEP:
                    break
            elif step <= limit:
                return found
            else:
                here, limit = found, 1.5 * limit
        return None

    def phases(self, equilibrium: Equilibrium) -> list[tuple[list[float], float]]:
        """The mole fractions and the molar density of each phase."""
        densities = np.exp(equilibrium.values[:LOG_T]).reshape(2, -1)
        return [((row / row.sum()).tolist(), float(row.sum())) for row in densities]

    def _linearised(self, values: Floats) -> tuple[Floats, Floats, Floats, bool]:
        """The residuals and their Jacobian, the derivatives of all `values` by the unknowns, and whether each
        phase is stable in itself. The derived `values` are brought up to date."""
        n, share, p = self._count, values[SHARE], exp(values[LOG_P])
        by_T, by_p, by_share = 2 * n, 2 * n + 1, 2 * n + 2
        # A row for each output of a phase: its value, and then its derivatives by all the unknowns.
        first, second = np.zeros((2, 2 * n + 5, 2 * n + 4))
        for outputs, own in (first, slice(0, n)), (second, slice(n, 2 * n)):
            value, derivatives = self._phase(values[own], values[LOG_T])
            outputs[:, -1], outputs[:, own], outputs[:, by_T] = value, derivatives[:, :n], derivatives[:, n]
        fugacities, fractions, pressure, density, totals = slice(n), slice(n, 2 * n), 2 * n, 2 * n + 1, slice(-3, None)
        is_stable = np.linalg.det(first[:n, :n]) > 0 and np.linalg.det(second[:n, n : 2 * n]) > 0

        difference = first - second
        mean = first - share * difference
        mean[:, by_share] = -difference[:, -1]
        pressures = np.array([first[pressure], second[pressure]]) / p
        pressures[:, by_p] = -1.0
        pressures[:, -1] -= 1.0
        balances = mean[fractions] / self.fractions[:, None]
        balances[:, -1] -= 1.0
        equations = np.vstack([difference[fugacities], pressures, balances[self._balanced]])

        derived = np.vstack([mean[totals] / self._molar_mass, difference[density]])
        values[H:] = derived[:, -1]
        values[H:CONTRAST] -= self._offsets
        gradients = np.vstack([np.eye(2 * n + 3), derived[:, :-1]])
        return equations[:, -1], equations[:, :-1], gradients, bool(is_stable)

    def _phase(self, log_densities: Floats, log_T: float) -> tuple[Floats, Floats]:
        """A phase's ln fᵢ, xᵢ, p, ln δ, and molar h, s and v; then their derivatives by its inputs."""
        state, rows = self._state, []
        for *densities, T in np.exp(self._shifts + np.append(log_densities, log_T)).tolist():
            density = sum(densities)
            fractions = [part / density for part in densities]
            state.set_mole_fractions(fractions)
            state.update(CoolProp.DmolarT_INPUTS, density, T)
            logarithms = map(log, state.fugacities())
            totals = state.hmolar(), state.smolar(), 1 / density
            rows.append([*logarithms, *fractions, state.p(), log(state.delta()), *totals])
        table = np.array(rows)
        return table[0], (table[1:] - table[0]).T / _DIFFERENCE
