"""What every kind of CoolProp fluid offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np

from ...maths import Value, clip, exp, polynomial, sqrt
from .tangent import Tangent

_VAPOUR_PRESSURE_DEGREE = 11


class Limits(NamedTuple):
    """The range of a fluid's model."""

    coldest: float
    hottest: float
    hottest_tried: float
    """Up to here the model is extrapolated, with a warning."""
    highest_p: float = inf
    critical_T: float = inf
    critical_p: float = inf
    lowest_boiling_p: float = 0.0
    highest_boiling_p: float = inf
    """A mixture's cricondenbar, or else a little under the critical pressure."""
    is_retrograde: bool = False
    """Whether a mixture has dew points above its critical pressure, or else bubble points."""
    freezing_T: float = 0.0
    freezing_T_p: float = 0.0
    """Below `freezing_T` + `freezing_T_p` × p it may be solid, of which the model knows nothing."""
    demixing_T: float = 0.0
    """Below this its liquid may part into two, of which the model knows nothing either."""


class Properties(NamedTuple):
    """The properties that a tangent does not hold."""

    cp: float
    gamma: float
    sound_speed: float
    viscosity: float
    conductivity: float


def transport(state: Any, conducting: bool) -> tuple[float, float]:
    """The viscosity of a CoolProp state, and its conductivity if `conducting`. NaN stands for what is not had."""
    viscosity = conductivity = nan
    try:
        viscosity = state.viscosity()
        if conducting:
            conductivity = state.conductivity()
    except ValueError:  # many fluids have no model for them
        pass
    return viscosity, conductivity


class Backend(ABC):
    """One thread's access to one CoolProp fluid."""

    name: str
    limits: Limits

    @abstractmethod
    def tangent(self, given: str, p: float, value: float, last: Tangent | None, distance: float) -> Tangent:
        """A tangent within a relative `distance` of the state at `p` and at `value` of the property `given`.

        The search starts from the `last` one, but its answer does not depend on it. Past the ends of the fluid's
        range it is the tangent at that end, so that the solver can converge and the checks can name the fault.
        """

    @abstractmethod
    def properties(self, near: Tangent, p: float, h: float, conducting: bool) -> Properties:
        """The properties at a state close to a tangent. The conductivity is left out unless `conducting`."""

    @abstractmethod
    def bubble_points(self) -> Sequence[tuple[float, float]]:
        """The temperatures and pressures of dozens of states at which the liquid starts to boil, if known."""

    def vapour_pressure(self, T: Value) -> Value:
        """A formula for the pressure below which the liquid boils; 0 if unknown, and level past its range."""
        if self._vapour_pressure_fit is None:
            return 0.0
        coldest, hottest, coefficients = self._vapour_pressure_fit
        T = clip(T, coldest, hottest)
        return exp(polynomial(coefficients, _coldness(T, coldest, hottest)) / T)

    @cached_property
    def _vapour_pressure_fit(self) -> tuple[float, float, list[float]] | None:
        """Wagner's form: T ln p is a polynomial in the root of the distance from the line's hot end."""
        if len(points := self.bubble_points()) <= _VAPOUR_PRESSURE_DEGREE:
            return None
        T, p = np.array(points).T
        ends = float(T.min()), float(T.max())
        fit = np.polynomial.polynomial.polyfit(_coldness(T, *ends), T * np.log(p), _VAPOUR_PRESSURE_DEGREE)
        return *ends, fit.tolist()


def _coldness(T: Value, coldest: float, hottest: float) -> Value:
    """From −1 at the hot end to 1 at the cold one. The millikelvin keeps its derivative finite."""
    return 2 * sqrt((hottest + 1e-3 - T) / (hottest - coldest)) - 1
