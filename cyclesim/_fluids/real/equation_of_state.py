"""One-phase states of a Helmholtz fluid, found by Newton's method on density and temperature.

CoolProp evaluates (ρ, T) some thirty times faster than it flashes (p, h), and a solver's next state is near its last.
"""

from abc import abstractmethod
from math import sqrt

from ..library import CoolProp, open_state, reference_offsets
from .backend import Backend, Properties
from .tangent import STEP_LIMIT, UNDEFINED, Tangent, single_phase

_P, _T, _RHO = CoolProp.iP, CoolProp.iT, CoolProp.iDmass
_WARM_STEPS, _STEPS = 6, 40
EXTRAPOLATED = 1.5
"""An equation of state is used up to so many times its highest temperature, as in CoolProp's own flash."""


class EquationOfState(Backend):
    """A subclass knows the two-phase dome, and so tells which root of the equation is the fluid's state."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._state = open_state(name)
        self._state.specify_phase(CoolProp.iphase_gas)  # evaluate the equation, whatever the phase
        self._h_offset, self._s_offset = reference_offsets(self._state)

    def tangent(self, given: str, p: float, value: float, last: Tangent | None, distance: float) -> Tangent:
        try:
            if given == "x":
                return self._saturated(p, value, last)
            if last is not None and not last.wet:
                found = self._iterate(given, p, value, last, distance, _WARM_STEPS)
                if found is not None and self._is_clear_of_dome(found, p):
                    return found
            return self._search(given, p, value, last, distance) or UNDEFINED
        except ValueError, ArithmeticError:
            return UNDEFINED

    def properties(self, near: Tangent, p: float, h: float, conducting: bool) -> Properties:
        """Inside the dome the speed of sound is that of the phases in equilibrium. The others are means of the
        phases' own by the quality, which keeps them continuous."""
        if not near.wet:
            swelling, warming = near.departure(p - near.p, h - near.h)
            return self._of_one_phase(1 / (near.v * (1 + swelling)), near.T * (1 + warming), p, conducting)
        wet, liquid, vapour = self._of_both_phases(near, p, h, conducting)
        means = Properties(*(a + wet.x * (b - a) for a, b in zip(liquid, vapour, strict=True)))
        isentropic_v_p = wet.v_p - wet.v_h * wet.s_p / wet.s_h if wet.s_p else wet.v_p + wet.v_h * wet.v
        return means._replace(sound_speed=wet.v / sqrt(abs(isentropic_v_p)))

    def evaluate(self, rho: float, T: float, x: float) -> Tangent:
        """The tangent of one phase, stable or not."""
        state = self._state
        state.update(CoolProp.DmassT_INPUTS, rho, T)
        h, s = state.hmass() - self._h_offset, state.smass() - self._s_offset
        p_T, p_rho = state.first_partial_deriv(_P, _T, _RHO), state.first_partial_deriv(_P, _RHO, _T)
        return single_phase(rho, T, x, state.p(), h, s, state.cvmass(), p_T, p_rho)

    def _iterate(
        self, given: str, p: float, value: float, near: Tangent, distance: float, steps: int = _STEPS
    ) -> Tangent | None:
        """The root that Newton's method reaches from `near`, in that phase; None if it reaches none."""
        coldest, hottest = self.limits.coldest, self.limits.hottest_tried
        x = float(near.x > 0.5)
        for _ in range(steps):
            dp = p - near.p
            dh = near.enthalpy_step(given, dp, value)
            dT = near.T_p * dp + near.T_h * dh
            if not coldest <= near.T + dT <= hottest:
                dT = min(max(near.T + dT, coldest), hottest) - near.T
                dh = (dT - near.T_p * dp) / near.T_h
            swelling = (near.v_p * dp + near.v_h * dh) / near.v
            step = abs(swelling) + abs(dT / near.T)
            if step < distance:
                return near
            share = min(1.0, STEP_LIMIT / step)
            near = self.evaluate(1 / (near.v * (1 + share * swelling)), near.T + share * dT, x)
            if not near.T_h > 0:
                return None
        return None

    @abstractmethod
    def _is_clear_of_dome(self, state: Tangent, p: float) -> bool:
        """Whether a root of the equation surely lies outside the dome, on the side that its `x` says."""

    @abstractmethod
    def _search(self, given: str, p: float, value: float, last: Tangent | None, distance: float) -> Tangent | None:
        """The state in any phase, which the saturated states at `p` tell."""

    @abstractmethod
    def _saturated(self, p: float, x: float, last: Tangent | None) -> Tangent:
        """The state of quality `x`."""

    @abstractmethod
    def _of_one_phase(self, rho: float, T: float, p: float, conducting: bool) -> Properties: ...

    @abstractmethod
    def _of_both_phases(
        self, near: Tangent, p: float, h: float, conducting: bool
    ) -> tuple[Tangent, Properties, Properties]:
        """The wet state at `p` and `h`, and the properties of its liquid and its vapour."""
