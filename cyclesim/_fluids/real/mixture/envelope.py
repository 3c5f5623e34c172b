"""A mixture's phase envelope: its dew and bubble points, traced in one line through the critical point.

This is Michelsen's continuation. The first phase is the mixture itself, and the second the first drop or bubble.
"""

from collections.abc import Iterator
from functools import cache
from math import exp, log
from typing import NamedTuple

import numpy as np

from ...library import CoolProp, open_state
from .equilibrium import CONTRAST, LOG_P, LOG_T, SHARE, Equilibrium, Floats, H, PhaseEquilibria, V

_STARTING_PRESSURES = 1e5, 3e4, 3e5, 1e4, 1e6
_LOWEST_P, _HIGHEST_P = 10.0, 1e8
_STEP_LIMITS = {LOG_T: 0.06, LOG_P: 1.5, CONTRAST: 1.5}
_CRITICAL_STEP = 0.08
"""In contrast. Steps shrink to this on the way to the critical point, and then one leaps over it."""
_MAIN_SPECIES, _DROP_STEP = 2.5, 0.5
"""In the logarithm of a partial density: how far below the greatest, and the longest step."""
_MOST_POINTS, _SHORTEST_STEP = 300, 0.01
_SUBDIVISIONS = 16


class Crossing(NamedTuple):
    """The values of an equilibrium where an isobar meets the envelope, and the envelope's d ln T/d ln p there."""

    values: Floats
    steepness: float


class Envelope:
    """`points` has a row of an equilibrium's values for each of many points, from the coldest dew point on."""

    def __init__(self, points: Floats, demixing_T: float) -> None:
        self.points = points
        self.demixing_T = demixing_T
        """The highest temperature at which a phase on the envelope is not stable in itself."""
        self._log_p, self._T = points[:, LOG_P].copy(), np.exp(points[:, LOG_T])
        self.hottest_point = int(self._T.argmax())
        self._log_density = np.maximum.accumulate(-np.log(points[:, V]))
        # A bubble line may rise again where it is cold, so the top is the first maximum of the pressure.
        upper = points[self.hottest_point :]
        top = upper[np.append(np.diff(upper[:, LOG_P]) < 0, True).argmax()]
        self.lowest_p, self.highest_p = exp(self._log_p[0]), exp(top[LOG_P])
        self.is_retrograde = bool(top[CONTRAST] < 0)
        first_bubble = int((points[:, CONTRAST] > 0).argmax())
        self.is_closed = first_bubble > 0
        if self.is_closed:
            dew, bubble = points[first_bubble - 1 : first_bubble + 1]
            top = dew + (bubble - dew) * dew[CONTRAST] / (dew[CONTRAST] - bubble[CONTRAST])
        self.critical_T, self.critical_p = exp(top[LOG_T]), exp(top[LOG_P])

    def crossings(self, p: float) -> list[Crossing]:
        """Where the isobar meets the envelope, hottest first. It has two phases after an odd number of them."""
        excess = self._log_p - log(p)
        is_above = excess > 0
        numbers = (is_above[1:] != is_above[:-1]).nonzero()[0].tolist() if p > self.lowest_p else []
        found = {}
        for number in numbers:
            before = self.points[number]
            change = self.points[number + 1] - before
            values = before - change * (excess[number] / change[LOG_P])
            found[number] = Crossing(values, change[LOG_T] / change[LOG_P])
        # The enthalpy orders them even at an azeotrope. Where either of two liquids can form, the dew line
        # has a loop, of which only the hottest crossing is stable.
        numbers.sort(key=lambda number: -found[number].values[H])
        looped = [number for number in numbers if number < self.hottest_point][1:]
        return [found[number] for number in numbers if number not in looped]

    def temperature_at(self, rho: float) -> float:
        """The temperature below which the mixture parts at this density."""
        return float(np.interp(log(rho), self._log_density, self._T, right=0.0))


@cache
def envelope_of(name: str, coldest: float) -> Envelope:
    """The envelope of the mixture `name`, down to the temperature `coldest` on either side."""
    equilibria = PhaseEquilibria(name)
    start = _first_dew_point(name, equilibria)
    down, up = (list(_traced(equilibria, start, sense, coldest)) for sense in (-1, 1))
    if down:  # a supercooled liquid may turn back at its spinodal
        del down[1 + int(np.argmin([end.values[LOG_P] for _, end in down])) :]
    points = [*(row for rows, _ in reversed(down) for row in rows[::-1]), start.values]
    points += [row for rows, _ in up for row in rows]
    unstable = [exp(end.values[LOG_T] + _STEP_LIMITS[LOG_T]) for _, end in down + up if not end.is_stable]
    return Envelope(np.array(points), max(unstable, default=0.0))


def _first_dew_point(name: str, equilibria: PhaseEquilibria) -> Equilibrium:
    """CoolProp's flash is sound at most low pressures."""
    state = open_state(name)
    for p in _STARTING_PRESSURES:
        try:
            state.update(CoolProp.PQ_INPUTS, p, 1.0)
        except ValueError:
            continue
        vapour = equilibria.fractions * state.saturated_vapor_keyed_output(CoolProp.iDmolar)
        liquid = np.array(state.mole_fractions_liquid()) * state.saturated_liquid_keyed_output(CoolProp.iDmolar)
        if (liquid > 0).all():
            guess = np.append(np.log([*vapour, *liquid, state.T(), p]), [0.0, 0.0, 0.0, 0.0, -1.0])
            if found := equilibria.solve(guess, (LOG_P, SHARE)):
                return found
    raise ValueError("it finds no dew point for this mixture")


def _traced(
    equilibria: PhaseEquilibria, start: Equilibrium, sense: int, coldest: float
) -> Iterator[tuple[Floats, Equilibrium]]:
    """The steps along the envelope, at first to higher or lower pressure as `sense` says: their points and ends."""
    here, scale = start, 1.0
    direction = sense * start.derivatives((LOG_P, SHARE))[:, 0]
    for _ in range(_MOST_POINTS):
        if not _LOWEST_P < exp(here.values[LOG_P]) < _HIGHEST_P or scale < _SHORTEST_STEP:
            return
        if here.values[LOG_T] < log(coldest) and direction[LOG_T] < 0:
            return
        held, step = _next_step(here.values, direction, scale)
        first = step * direction / abs(direction[held])
        found = equilibria.solve(here.values + first, (held, SHARE), _last_step(here.values))
        if found is None:
            scale /= 3
            continue
        last = first[held] * found.derivatives((held, SHARE))[:, 0]
        if _has_bent(first, last):
            scale /= 2
            continue
        yield _cubic(here.values, first, found.values, last), found
        here, direction, scale = found, last, min(1.0, 1.5 * scale)


def _last_step(values: Floats) -> float:
    """The points are only starts for an exact search, which needs them the better the nearer the critical point."""
    return 0.02 * min(abs(float(values[CONTRAST])), 1.0) ** 2


def _next_step(values: Floats, direction: Floats, scale: float) -> tuple[int, float]:
    """The value that changes fastest, which is the one to hold, and by how much it is to change."""
    contrast = values[CONTRAST]
    limits = _STEP_LIMITS | {CONTRAST: min(_STEP_LIMITS[CONTRAST], max(abs(contrast) / 2.5, _CRITICAL_STEP))}
    if contrast < 0:  # where the dew line folds, only the main species of the drop go on changing
        drop = np.arange(len(values[:LOG_T]) // 2, len(values[:LOG_T]))
        limits |= dict.fromkeys(drop[values[drop] > values[drop].max() - _MAIN_SPECIES].tolist(), _DROP_STEP)
    held = max(limits, key=lambda place: abs(direction[place]) / limits[place])
    if contrast * direction[CONTRAST] < 0 and abs(contrast) < 1.5 * _CRITICAL_STEP * scale**0.25:
        return CONTRAST, 2 * abs(contrast)
    return held, scale * limits[held]


def _has_bent(first: Floats, last: Floats) -> bool:
    """Whether the changes that the two ends of a step predict differ by too much for a cubic between them."""
    return any(abs(last[place] - first[place]) > limit / 2 for place, limit in _STEP_LIMITS.items())


def _cubic(start: Floats, first: Floats, end: Floats, last: Floats) -> Floats:
    """Points on Hermite's cubic, after `start` and up to `end`, where its derivatives are `first` and `last`."""
    t = np.linspace(0, 1, _SUBDIVISIONS + 1)[1:, None]
    chord = end - start
    return start + t * chord + t * (1 - t) * ((1 - t) * (first - chord) - t * (last - chord))
