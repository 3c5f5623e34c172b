"""A pipe's wetted surface: its friction factor and its film coefficient, at any state of the fluid."""

from math import inf
from typing import Any

from cyclesim.maths import Value, maximum, minimum, sqrt, where
from cyclesim.modelling import Conditions, Expect, Require, State

from ..relations import friction
from .given import all_or_none

FRICTION_LAWS = {"Colebrook": friction.friction_factor, "Swamee-Jain": friction.swamee_jain_factor}
_DEVELOPED_GRAETZ = 5.0
"""Up to this Re Pr D/L, a laminar flow's mean film is within a tenth of the developed one."""


class Lining:
    """Smooth, rough or ribbed, as the pipe's quantities say."""

    def __init__(self, pipe: Any) -> None:
        self._pipe = pipe
        self._frictions: dict[State, Value] = {}
        is_ribbed = all_or_none(pipe, "rib_height", "rib_pitch")
        self._ribs = (pipe.rib_height / pipe.diameter, pipe.rib_pitch / pipe.rib_height) if is_ribbed else None

    def friction(self, state: State) -> Value:
        """Darcy's f."""
        if state not in self._frictions:
            factor = self._friction_without_ribs(state)
            ribbed = self._ribs and maximum(factor, friction.ribbed_friction_factor(*self._ribs))
            self._frictions[state] = factor if ribbed is None else ribbed
        return self._frictions[state]

    def film(self, state: State) -> Value:
        pipe = self._pipe
        if pipe.given("film_coefficient"):
            return pipe.film_coefficient
        if self._ribs:
            nusselt = friction.ribbed_nusselt_number(self._reynolds(state), state.prandtl, *self._ribs)
        else:
            nusselt = friction.nusselt_number(self._reynolds(state), state.prandtl, self.friction(state))
        return pipe.film_multiplier * nusselt * state.conductivity / pipe.diameter

    def _reynolds(self, state: State) -> Value:
        pipe = self._pipe
        return pipe.pace * pipe.diameter / (pipe.area * state.viscosity)

    def _friction_without_ribs(self, state: State) -> Value:
        pipe = self._pipe
        if pipe.hazen_williams is None:
            return FRICTION_LAWS[pipe.friction_law](self._reynolds(state), pipe.roughness / pipe.diameter)
        return friction.hazen_williams_factor(pipe.pace / (state.rho * pipe.area), pipe.diameter, pipe.hazen_williams)

    def conditions(self) -> Conditions:
        pipe = self._pipe
        if pipe.hazen_williams is not None:
            yield Require(-pipe.roughness, "it has both a roughness and hazen_williams; give it one")
            yield Expect(pipe.upstream.liquidness - 0.5, "Hazen and Williams's law is for water, not a gas")
        share = pipe.roughness / pipe.diameter
        yield Expect(0.05 - share, "its roughness is {:.3g} of its diameter; Colebrook's law holds up to 0.05", share)
        if self._ribs:
            yield from self._range_of_ribs(*self._ribs)
        has_wall_T = pipe.T_wall is not None and not pipe.given("U")
        if pipe.given("film_coefficient"):
            return
        if (has_wall_T or pipe.walls) and (doubt := pipe.inlet.fluid.conductivity_doubt):
            yield Expect(-pipe.flows, doubt)
        if has_wall_T:
            graetz = pipe.Re * pipe.upstream.prandtl * pipe.diameter / maximum(pipe.length, 1e-12)
            is_laminar = pipe.flows * (pipe.Re < friction.LAMINAR_END) * (pipe.length > 0)
            message = (
                "it is laminar and short (Graetz number {:.3g}), so after an entry its film is higher than the "
                "developed one that it takes; give a film_coefficient"
            )
            yield Expect(where(is_laminar, _DEVELOPED_GRAETZ - graetz, 0.0), message, graetz)

    def _range_of_ribs(self, height: Value, pitch: Value) -> Conditions:
        roughness = height * self._pipe.Re * sqrt(friction.ribbed_friction_factor(height, pitch) / 8)
        for name, value, least, most in (
            ("height over the diameter", height, 0.01, 0.04),
            ("pitch over their height", pitch, 10, 40),
            ("roughness Reynolds number", where(self._pipe.flows, roughness, 35.0), 35, inf),
        ):
            span = f"from {least:g} to {most:g}" if most < inf else f"above {least:g}"
            margin = minimum(value / least - 0.999, 1.001 - value / most)
            yield Expect(margin, f"its ribs' {name} is {{:.3g}}, and their relation holds {span}", value)
