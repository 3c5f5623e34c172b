"""States of CoolProp's incompressible liquids and brines."""

from collections.abc import Sequence
from math import inf

import numpy as np

from ..humidity import saturation_pressure
from ..library import CoolProp, open_state
from .backend import Backend, Limits, Properties, transport
from .tangent import UNDEFINED, Tangent

_STEPS = 30
_DIFFERENCE = 1e-3
"""In kelvin, for the derivatives by temperature."""
_CLEAR_OF_BOILING = 1.001
"""CoolProp refuses a liquid below its vapour pressure, so it is asked at no less than so many times that."""


class Incompressible(Backend):
    """A tangent's `x` is 1 where CoolProp says that the liquid would boil, which the check of the answer reads."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._state = state = open_state(name)
        self._is_solution = "[" in name
        try:
            freezing_T = state.keyed_output(CoolProp.iT_freeze) + 1e-3 if self._is_solution else 0.0
        except ValueError:  # lithium bromide and the ice slurries have none
            freezing_T = 0.0
        self.limits = Limits(max(state.Tmin(), freezing_T), state.Tmax(), state.Tmax())
        state.update(CoolProp.PT_INPUTS, 1e8, state.Tmax())  # a concentration out of range shows here

    def tangent(self, given: str, p: float, value: float, last: Tangent | None, distance: float) -> Tangent:
        T = (self.limits.coldest + self.limits.hottest) / 2 if last is None else last.T
        try:
            for _ in range(_STEPS):
                near = self.evaluate(p, T)
                dp = p - near.p
                T = self._within_range(T + near.T_p * dp + near.T_h * near.enthalpy_step(given, dp, value))
                if abs(T - near.T) < 10 * distance:
                    return near
        except ValueError, ArithmeticError:
            pass
        return UNDEFINED

    def properties(self, near: Tangent, p: float, h: float, conducting: bool) -> Properties:
        T = self._within_range(near.T + near.T_p * (p - near.p) + near.T_h * (h - near.h))
        self._state.update(CoolProp.PT_INPUTS, max(p, _CLEAR_OF_BOILING * self._boiling_p(T)), T)
        return Properties(self._state.cpmass(), inf, inf, *transport(self._state, conducting))

    def bubble_points(self) -> Sequence[tuple[float, float]]:
        """Where CoolProp has none for a solution, those of the water that it is made with."""
        temperatures = np.linspace(self.limits.coldest, self.limits.hottest, 60).tolist()
        known = [(T, p) for T in temperatures if (p := self._boiling_p(T)) > 0]
        if known or not self._is_solution:
            return known
        return [(T, float(saturation_pressure(T))) for T in temperatures]

    def _within_range(self, T: float) -> float:
        return min(max(T, self.limits.coldest), self.limits.hottest)

    def _boiling_p(self, T: float) -> float:
        try:
            self._state.update(CoolProp.QT_INPUTS, 0.0, T)
        except ValueError:  # most have no vapour pressure curve
            return 0.0
        return float(self._state.p())

    def evaluate(self, p: float, T: float) -> Tangent:
        state, boiling_p = self._state, self._boiling_p(T)
        x = float(p < boiling_p)
        p = max(p, _CLEAR_OF_BOILING * boiling_p)
        dT = _DIFFERENCE if self.limits.hottest > T + _DIFFERENCE else -_DIFFERENCE
        state.update(CoolProp.PT_INPUTS, p, T + dT)
        warmer_h, warmer_v = state.hmass(), 1 / state.rhomass()
        state.update(CoolProp.PT_INPUTS, p, T)
        h, v = state.hmass(), 1 / state.rhomass()
        T_h = dT / (warmer_h - h)
        v_T = (warmer_v - v) / dT
        T_p = -(v - T * v_T) * T_h
        return Tangent(p, h, state.smass(), -v / T, 1 / T, T, T_p, T_h, v, v_T * T_p, v_T * T_h, x, 0.0, 0.0, 0.0)
