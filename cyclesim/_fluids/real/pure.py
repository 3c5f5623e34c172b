"""States of a pure fluid, or of a blend such as R410A that CoolProp describes as one ("pseudo-pure")."""

from collections.abc import Sequence
from functools import lru_cache
from math import log

import numpy as np

from ..library import CoolProp, open_state
from .backend import Limits, Properties, transport
from .dome import Edge, beside, clapeyron, edge, is_between, lever_rule
from .equation_of_state import EXTRAPOLATED, EquationOfState
from .tangent import Tangent

_BELOW_TRIPLE_POINT = 0.02
"""In kelvin. Water is liquid at 0 °C, a hundredth of a kelvin below its triple point."""
_TOP_OF_DOME, _TOP_OF_PSEUDO_PURE_DOME = 1 - 1e-5, 0.99
"""The share of the critical pressure up to which CoolProp tells the saturated states apart."""
_LIQUID_CLEARANCE, _VAPOUR_CLEARANCE = 0.5, 0.01
"""In kelvin from saturation: more than a last Newton step, so that the state asked for is on the same side."""
_DENSITY_CLEARANCE = 0.02
"""A root whose density lies further inside the dome, relatively, is one of the equation's false ones."""
_PRESSURE_DIFFERENCE = 1e-6
_KEPT_PRESSURES = 4096


class PureFluid(EquationOfState):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._saturation = state = open_state(name)  # a second state, since an imposed phase stays
        self.is_pure = state.fluid_param_string("pure") == "true"
        self._edges = lru_cache(_KEPT_PRESSURES)(self._edges_at)
        coldest, critical_p = state.Tmin() - _BELOW_TRIPLE_POINT, state.p_critical()
        self.limits = Limits(
            coldest,
            state.Tmax(),
            EXTRAPOLATED * state.Tmax(),
            state.pmax(),
            state.T_critical(),
            critical_p,
            lowest_boiling_p=max(self.saturation_at(state.Tmin())[0], 1e-3),
            highest_boiling_p=critical_p * (_TOP_OF_DOME if self.is_pure else _TOP_OF_PSEUDO_PURE_DOME),
            freezing_T=coldest,
            freezing_T_p=self._melting_line(),
        )

    def _melting_line(self) -> float:
        """The mean rise of the melting point with pressure, up to ten times the critical one, or 0 if unknown."""
        state = self._saturation
        p = 10 * state.p_critical()
        try:
            return max(float(state.melting_line(CoolProp.iT, CoolProp.iP, p) - state.Tmin()) / p, 0.0)
        except ValueError:
            return 0.0

    def saturation_at(self, T: float) -> tuple[float, float, float]:
        """The pressure at which it starts to boil, and the densities of the liquid and the vapour there."""
        state = self._saturation
        state.update(CoolProp.QT_INPUTS, 0.0, T)
        return state.p(), state.rhomass(), state.saturated_vapor_keyed_output(CoolProp.iDmass) if self.is_pure else 0.0

    def bubble_points(self) -> Sequence[tuple[float, float]]:
        coldest, hottest = self._saturation.Tmin(), self.boiling_point(self.limits.highest_boiling_p)[0]
        temperatures = hottest - (hottest - coldest) * np.linspace(0.01, 0.9999, 40) ** 2
        return [(T, self.saturation_at(T)[0]) for T in temperatures.tolist()]

    def nearest_boiling_p(self, p: float) -> float:
        return min(max(p, self.limits.lowest_boiling_p), self.limits.highest_boiling_p)

    def boiling_point(self, p: float) -> tuple[float, float, float, float]:
        """The bubble and the dew temperature, and then the densities there."""
        state = self._saturation
        if self.is_pure:
            state.update(CoolProp.PQ_INPUTS, p, 0.0)
            T = state.T()
            return T, T, state.rhomass(), state.saturated_vapor_keyed_output(CoolProp.iDmass)
        (bubble_T, liquid_rho), (dew_T, vapour_rho) = self._pseudo_pure_edge(p, 0), self._pseudo_pure_edge(p, 1)
        return bubble_T, dew_T, liquid_rho, vapour_rho

    def _pseudo_pure_edge(self, p: float, x: int) -> tuple[float, float]:
        state = self._saturation
        try:
            state.update(CoolProp.PQ_INPUTS, p, x)
        except ValueError:  # near the critical point the equation may have no root on the fitted saturation line
            T = state.saturation_ancillary(CoolProp.iT, x, CoolProp.iP, p)
            return T, state.saturation_ancillary(CoolProp.iDmolar, x, CoolProp.iT, T) * state.molar_mass()
        return state.T(), state.rhomass()

    def _edges_at(self, p: float) -> tuple[Edge, Edge]:
        bubble_T, dew_T, liquid_rho, vapour_rho = self.boiling_point(p)
        liquid, vapour = self.evaluate(liquid_rho, bubble_T, 0.0), self.evaluate(vapour_rho, dew_T, 1.0)
        if self.is_pure:
            T_p = clapeyron(liquid, vapour)
            return edge(liquid, T_p), edge(vapour, T_p)
        dp = _PRESSURE_DIFFERENCE * p
        higher_bubble_T, higher_dew_T, *_ = self.boiling_point(p + dp)
        return edge(liquid, (higher_bubble_T - bubble_T) / dp), edge(vapour, (higher_dew_T - dew_T) / dp)

    def _saturated(self, p: float, x: float, last: Tangent | None = None) -> Tangent:
        edge_p = self.nearest_boiling_p(p)
        return lever_rule(*self._edges(edge_p), p, x, edge_p, log(p / edge_p))

    def _is_clear_of_dome(self, state: Tangent, p: float) -> bool:
        limits = self.limits
        if p >= limits.highest_boiling_p:
            is_named_rightly = p > limits.critical_p or (state.x > 0.5) == (limits.critical_T < state.T)
            return bool(is_named_rightly and self._is_denser_than_dome(state))
        bubble_T, dew_T, liquid_rho, vapour_rho = self.boiling_point(max(p, limits.lowest_boiling_p))
        if state.x > 0.5:
            return bool(state.T - dew_T > _VAPOUR_CLEARANCE and vapour_rho * state.v > 1 - _DENSITY_CLEARANCE)
        is_subcooled = bubble_T - state.T > _LIQUID_CLEARANCE and p > limits.lowest_boiling_p
        return bool(is_subcooled and liquid_rho * state.v < 1 + _DENSITY_CLEARANCE)

    def _is_denser_than_dome(self, state: Tangent) -> bool:
        """Whether a root above the dome's pressures is no false one."""
        if state.T > self._edges(self.limits.highest_boiling_p)[0].state.T - _LIQUID_CLEARANCE:
            return True
        liquid_rho = self.saturation_at(max(state.T, self._saturation.Tmin()))[1]
        return bool(liquid_rho * state.v < 1 + _DENSITY_CLEARANCE)

    def _search(self, given: str, p: float, value: float, last: Tangent | None, distance: float) -> Tangent | None:
        edge_p = self.nearest_boiling_p(p)
        edges = self._edges(edge_p)
        liquid, vapour = edges[0].state, edges[1].state
        low, high = liquid.plane(given)[0], vapour.plane(given)[0]
        if p >= self.limits.highest_boiling_p:
            start = liquid if value < low and p < 3 * edge_p else vapour
            return self._above_dome(given, p, value, start, distance)
        if p < edge_p and given != "T of liquid":
            return self._below_triple_point(given, p, value, distance)
        # A phase that is named goes on past its edge, along the tangent there.
        if given == "T of liquid" and value >= low:
            return liquid
        if given == "T of vapour" and value <= high:
            return vapour
        if is_between(low, value, high):
            return self._saturated(p, (value - low) / (high - low))
        nearest = edges[value > (low + high) / 2]
        found = self._iterate(given, p, value, nearest.state, distance) or self._by_coolprop(given, p, value)
        return beside(found, nearest, edge_p, 1 / (vapour.h - liquid.h))

    def _above_dome(self, given: str, p: float, value: float, start: Tangent, distance: float) -> Tangent:
        found = self._iterate(given, p, value, start, distance)
        if found is None or not self._is_denser_than_dome(found):
            found = self._by_coolprop(given, p, value)
        return found._replace(x=float(self.limits.critical_T < found.T))

    def _below_triple_point(self, given: str, p: float, value: float, distance: float) -> Tangent | None:
        """Only the vapour exists there. The dome goes on, too cold, so that the check of the answer refuses it."""
        liquid, vapour = (side.state for side in self._edges(self.limits.lowest_boiling_p))
        thinner = self.evaluate(p / (vapour.p * vapour.v), vapour.T, 1.0)  # it is all but ideal
        if given[0] == "T" or value >= thinner.plane(given)[0]:
            return self._iterate(given, p, value, thinner, distance)
        low, high = liquid.plane(given)[0], vapour.plane(given)[0]
        if value <= low:
            return self._iterate(given, p, value, liquid, distance)
        return self._saturated(p, (value - low) / (high - low))

    def _by_coolprop(self, given: str, p: float, value: float) -> Tangent:
        """The last resort for a state in one phase."""
        key, offset = {"h": (CoolProp.iHmass, self._h_offset), "s": (CoolProp.iSmass, self._s_offset)}.get(
            given, (CoolProp.iT, 0.0)
        )
        self._saturation.update(*CoolProp.generate_update_pair(CoolProp.iP, p, key, value + offset))
        return self.evaluate(self._saturation.rhomass(), self._saturation.T(), 0.0)

    def _of_one_phase(self, rho: float, T: float, p: float, conducting: bool) -> Properties:
        state = self._state
        state.update(CoolProp.DmassT_INPUTS, rho, T)
        speed = state.speed_sound()
        return Properties(state.cpmass(), rho * speed * speed / p, speed, *transport(state, conducting))

    def _of_both_phases(
        self, near: Tangent, p: float, h: float, conducting: bool
    ) -> tuple[Tangent, Properties, Properties]:
        wet = self._saturated(p, near.x + near.x_p * (p - near.p) + near.x_h * (h - near.h))
        edge_p = self.nearest_boiling_p(p)
        liquid, vapour = (
            self._of_one_phase(1 / side.state.v, side.state.T, edge_p, conducting) for side in self._edges(edge_p)
        )
        return wet, liquid, vapour
