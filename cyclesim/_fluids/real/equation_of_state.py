"""States of a Helmholtz fluid, found by Newton's method on density and temperature.

CoolProp evaluates (ρ, T) some thirty times faster than it flashes (p, h), and a solver's next
state is near its last. Past the ends of the fluid's range the tangent at that end is returned, so
that the solver can converge and the check of the answer can say what is wrong.
"""

from functools import cached_property
from math import log
from typing import TYPE_CHECKING

from CoolProp import CoolProp

from .dome import Edge, clapeyron, edge, two_phase
from .library import Library, Properties, open_state
from .tangent import GREATEST_STEP, UNDEFINED, Tangent, single_phase

if TYPE_CHECKING:
    from .batch.step import Stepper

_P, _T, _RHO = CoolProp.iP, CoolProp.iT, CoolProp.iDmass
_KEPT_PRESSURES = 4096


class EquationOfState(Library):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._state.specify_phase(CoolProp.iphase_gas)  # evaluate the equation, whatever the phase
        self._saturation = open_state(name)
        single = len(self._state.fluid_names()) == 1
        self.pure = single and self._state.fluid_param_string("pure") == "true"
        # CoolProp finds a blend's saturated states less surely near its critical point.
        self.highest_boiling_p = self.limits.critical_p * (1 - 1e-5 if self.pure else 0.98 if single else 0.85)
        self._nearness = 0.0
        self._boiling_points: dict[float, tuple[float, float, float, float]] = {}
        self._edges: dict[float, tuple[Edge, Edge]] = {}

    @cached_property
    def stepper(self) -> "Stepper | None":
        from .batch.step import stepper_of

        return stepper_of(self) if self.pure else None

    def tangent(self, given: str, p: float, value: float, last: Tangent | None, nearness: float) -> Tangent:
        self._nearness = nearness
        try:
            if given == "x":
                return self._two_phase(p, value)
            if last is not None and not last.x_h:
                found = self._iterate(given, p, value, last, steps=6)
                if found is not None and self._is_stable(found, p):
                    return found
            return self._from_saturation(given, p, value) or self._from_library(given, p, value)
        except (ValueError, ArithmeticError):
            return UNDEFINED

    def evaluate(self, rho: float, T: float, x: float) -> Tangent:
        state = self._state
        state.update(CoolProp.DmassT_INPUTS, rho, T)
        p_T, p_rho = state.first_partial_deriv(_P, _T, _RHO), state.first_partial_deriv(_P, _RHO, _T)
        return single_phase(rho, T, x, state.p(), state.hmass(), state.smass(), state.cvmass(), p_T, p_rho)

    def _iterate(self, given: str, p: float, value: float, near: Tangent, steps: int) -> Tangent | None:
        coldest, hottest = self.limits.coldest_tried, self.limits.hottest_tried
        for _ in range(steps):
            dp = p - near.p
            dh = near.enthalpy_step(given, dp, value)
            dT = near.T_p * dp + near.T_h * dh
            if not coldest <= near.T + dT <= hottest:
                dT = min(max(near.T + dT, coldest), hottest) - near.T
                dh = (dT - near.T_p * dp) / near.T_h
            swelling = (near.v_p * dp + near.v_h * dh) / near.v
            step = abs(swelling) + abs(dT / near.T)
            if step < self._nearness:
                return near
            share = min(1.0, GREATEST_STEP / step)
            near = self.evaluate(1 / (near.v * (1 + share * swelling)), near.T + share * dT, near.x)
            if not near.T_h > 0:
                return None
        return None

    def _is_stable(self, state: Tangent, p: float) -> bool:
        """Whether a root of the equation lies outside the dome, on the side that its `x` says."""
        if p >= self.highest_boiling_p:
            if self.limits.critical_T <= state.T or not self.pure:
                return True
            self._saturation.update(CoolProp.QT_INPUTS, 0.0, max(state.T, self.limits.coldest))
            return bool(self._saturation.rhomass() * state.v < 1.001 or self.limits.critical_T - 0.01 < state.T)
        bubble_T, dew_T, liquid_rho, vapour_rho = self.boiling_point(max(p, self.limits.lowest_boiling_p))
        # A margin wider than the last Newton step, so that the state asked for is on this side too.
        T: float = state.T
        if state.x == 0:
            return bool(bubble_T - T > 0.5 and liquid_rho * state.v < 1.02 and p > self.limits.lowest_boiling_p)
        return T - dew_T > 0.01 and vapour_rho * state.v > 0.98

    def _from_saturation(self, given: str, p: float, value: float) -> Tangent | None:
        """Tell the phase from the saturated states at p, and walk along the isobar from the nearer."""
        liquid, vapour = (side.state for side in self._saturated(p))
        low, high = (getattr(side, given[0]) for side in (liquid, vapour))
        if p >= self.highest_boiling_p:
            start = liquid if value < low and p < 3 * liquid.p else vapour
            found = self._iterate(given, p, value, start, steps=40)
            if found is None or not self._is_stable(found, p):
                return None
            return found._replace(x=float(self.limits.critical_T < found.T))
        if given == "T of liquid":  # past the edge, its tangent goes on
            return self._iterate(given, p, value, liquid, steps=40) if value < low else liquid
        if given == "T of vapour":
            is_outside = value > high or p < vapour.p * 0.999
            return self._iterate(given, p, value, vapour, steps=40) if is_outside else vapour
        if p < vapour.p * 0.999:  # below the triple point the vapour is all but ideal
            vapour = self.evaluate(p / (vapour.p * vapour.v), vapour.T, 1.0)
            high = getattr(vapour, given[0])
            if given[0] == "T":
                return self._iterate(given, p, value, vapour, steps=40)
            if low < value < high:
                high = getattr(self._saturated(p)[1].state, given)
                return self._two_phase(p, (value - low) / (high - low))
        if low < value < high:
            return self._two_phase(p, (value - low) / (high - low))
        return self._iterate(given, p, value, liquid if value <= low else vapour, steps=40)

    def _from_library(self, given: str, p: float, value: float) -> Tangent:
        key = {"h": CoolProp.iHmass, "s": CoolProp.iSmass, "T": CoolProp.iT}[given[0]]
        self._saturation.update(*CoolProp.generate_update_pair(CoolProp.iP, p, key, value))
        T = self._saturation.T()
        x = (self.limits.critical_T if p >= self.highest_boiling_p else self._saturated(p)[0].state.T) < T
        return self.evaluate(self._saturation.rhomass(), T, float(x))

    def saturation_at(self, T: float) -> tuple[float, float, float]:
        """A pure fluid's boiling pressure, and the densities of its liquid and its vapour."""
        state = self._saturation
        state.update(CoolProp.QT_INPUTS, 0.0, T)
        return state.p(), state.rhomass(), state.saturated_vapor_keyed_output(CoolProp.iDmass)

    def nearest_boiling_p(self, p: float) -> float:
        return min(max(p, self.limits.lowest_boiling_p), self.highest_boiling_p)

    def boiling_point(self, p: float) -> tuple[float, float, float, float]:
        """Bubble and dew temperature, then the densities there."""
        state = self._saturation
        if self.pure:
            state.update(CoolProp.PQ_INPUTS, p, 0.0)
            T = state.T()
            return T, T, state.rhomass(), state.saturated_vapor_keyed_output(CoolProp.iDmass)
        if p not in self._boiling_points:
            if len(self._boiling_points) > _KEPT_PRESSURES:
                self._boiling_points.clear()
            state.update(CoolProp.PQ_INPUTS, p, 0.0)
            bubble_T, liquid_rho = state.T(), state.rhomass()
            state.update(CoolProp.PQ_INPUTS, p, 1.0)
            self._boiling_points[p] = bubble_T, state.T(), liquid_rho, state.rhomass()
        return self._boiling_points[p]

    def _saturated(self, p: float) -> tuple[Edge, Edge]:
        """The liquid and vapour edges of the dome at the nearest pressure that has them."""
        p = self.nearest_boiling_p(p)
        if p in self._edges:
            return self._edges[p]
        bubble_T, dew_T, liquid_rho, vapour_rho = self.boiling_point(p)
        liquid, vapour = self.evaluate(liquid_rho, bubble_T, 0.0), self.evaluate(vapour_rho, dew_T, 1.0)
        if self.pure:
            bubble_slope = dew_slope = clapeyron(liquid, vapour)
        else:
            lower = self.boiling_point(p * (1 - 1e-5))
            bubble_slope, dew_slope = (bubble_T - lower[0]) / (1e-5 * p), (dew_T - lower[1]) / (1e-5 * p)
        if len(self._edges) > _KEPT_PRESSURES:
            self._edges.clear()
        edges = self._edges[p] = edge(liquid, bubble_slope), edge(vapour, dew_slope)
        return edges

    def _two_phase(self, p: float, x: float) -> Tangent:
        nearest_p = self.nearest_boiling_p(p)
        return two_phase(*self._saturated(p), p, x, nearest_p, log(p / nearest_p))

    def properties(self, near: Tangent, p: float, h: float, conducting: bool) -> Properties:
        """Inside the dome: those of the two phases, weighted by the quality, which keeps them continuous."""
        dp, dh = p - near.p, h - near.h
        if not near.x_h:
            swelling, warming = near.departure(dp, dh)
            return self._of_one_phase(1 / (near.v * (1 + swelling)), near.T * (1 + warming), p, conducting)
        x, p = near.x + near.x_p * dp + near.x_h * dh, self.nearest_boiling_p(p)
        bubble_T, dew_T, liquid_rho, vapour_rho = self.boiling_point(p)
        liquid = self._of_one_phase(liquid_rho, bubble_T, p, conducting)
        vapour = self._of_one_phase(vapour_rho, dew_T, p, conducting)
        return [a + x * (b - a) for a, b in zip(liquid, vapour, strict=True)]

    def _of_one_phase(self, rho: float, T: float, p: float, conducting: bool) -> Properties:
        self._state.update(CoolProp.DmassT_INPUTS, rho, T)
        return self._read(rho * self._state.speed_sound() ** 2 / p, conducting)
