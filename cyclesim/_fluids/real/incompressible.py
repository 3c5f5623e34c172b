"""States of CoolProp's incompressible liquids and brines."""

from CoolProp import CoolProp

from .library import Library, Properties
from .tangent import UNDEFINED, Tangent

_STIFFNESS = 1e4
"""Stands for the isentropic exponent, which is infinite."""


class Incompressible(Library):
    def tangent(self, given: str, p: float, value: float, last: Tangent | None, nearness: float) -> Tangent:
        coldest, hottest = self.limits.coldest_tried, self.limits.hottest_tried
        T = (coldest + hottest) / 2 if last is None else last.T
        try:
            for _ in range(30):
                near = self._evaluate(p, T)
                dp = p - near.p
                T += near.T_p * dp + near.T_h * near.enthalpy_step(given, dp, value)
                T = min(max(T, coldest), hottest)
                if abs(T - near.T) < 10 * nearness:
                    return near
        except (ValueError, ArithmeticError):
            pass
        return UNDEFINED

    def properties(self, near: Tangent, p: float, h: float, conducting: bool) -> Properties:
        T = near.T + near.T_p * (p - near.p) + near.T_h * (h - near.h)
        T = min(max(T, self.limits.coldest_tried), self.limits.hottest_tried)
        self._state.update(CoolProp.PT_INPUTS, max(p, self._vapour_pressure(T)), T)
        return self._read(_STIFFNESS, conducting)

    def _vapour_pressure(self, T: float) -> float:
        """Just above the pressure under which CoolProp refuses the liquid."""
        try:
            self._state.update(CoolProp.QT_INPUTS, 0.0, T)
        except ValueError:  # most have no vapour pressure curve
            return 0.0
        return float(self._state.p()) * 1.001

    def _evaluate(self, p: float, T: float) -> Tangent:
        """Its `x` is 1 where the liquid would boil, which the check of the answer reads."""
        state, least_p = self._state, self._vapour_pressure(T)
        x, p = float(p < least_p / 1.001), max(p, least_p)
        dT = 1e-3 if self.limits.hottest_tried - 1e-3 > T else -1e-3
        state.update(CoolProp.PT_INPUTS, p, T + dT)
        warmer_h, warmer_v = state.hmass(), 1 / state.rhomass()
        state.update(CoolProp.PT_INPUTS, p, T)
        h, v = state.hmass(), 1 / state.rhomass()
        T_h, v_T = dT / (warmer_h - h), (warmer_v - v) / dT
        T_p = -(v - T * v_T) * T_h
        return Tangent(p, h, state.smass(), T, T_p, T_h, v, v_T * T_p, v_T * T_h, x, 0.0, 0.0)
