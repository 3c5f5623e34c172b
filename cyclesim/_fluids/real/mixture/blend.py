"""States of a blend or real mixture of fixed overall composition."""

from collections.abc import Sequence
from functools import lru_cache
from math import exp, log
from typing import Any, NamedTuple

import numpy as np

from ....maths import smoothstep
from ...library import CoolProp, open_state
from ..backend import Limits, Properties, transport
from ..dome import EDGE_WIDTH, Edge, beside, edge, lever_rule
from ..equation_of_state import EXTRAPOLATED, EquationOfState
from ..tangent import UNDEFINED, Tangent
from .envelope import Crossing, envelope_of
from .equilibrium import CONTRAST, LOG_P, LOG_T, SHARE, Equilibrium, H, PhaseEquilibria, S, V, swapped

_PLACES = {"h": H, "s": S, "x": SHARE, "T": LOG_T}
_COLDEST = 0.7
"""A mixture freezes below the mean of its species' triple points. It is followed down to this share of that mean."""
_CLEARANCE = 0.3
"""In kelvin: more than the error of the traced envelope, and than a last Newton step."""
_FALSE_ROOT = 3.0
"""In kelvin. A root that lies deeper under the envelope, at its own density, is one of the equation's false ones."""
_WELL_INSIDE = 1e-6
"""In quality. So far inside, a wet state needs no comparison with the edges."""
_NEARLY_CRITICAL = 0.1
"""In contrast. Next to such an edge a straight line may stand for an equilibrium that cannot be found."""
_LATENT_HEAT = 2e5
"""In J/kg, a usual one: the scale on which the quality is continued outside the dome."""
_FAR_OUT = 3e6
"""In J/kg: more than lies between any edge and the coldest state."""
_GAS_TO_LIQUID = 0.5, 1.8
"""In reduced density: where the rule for transport properties changes."""
_KEPT = 2048


class _Boundary(NamedTuple):
    """A bubble or dew point. Its equilibrium has the liquid first, and is None next to the critical point."""

    edge: Edge
    contrast: float
    equilibrium: Equilibrium | None

    @property
    def state(self) -> Tangent:
        return self.edge.state


class Blend(EquationOfState):
    """Its quality is the vapour's share of the moles, as in CoolProp."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        state = self._state
        self._phase = open_state(name)
        self._species = [open_state(species) for species in state.fluid_names()]
        for other in self._phase, *self._species:
            other.specify_phase(CoolProp.iphase_gas)
        self._equilibria = PhaseEquilibria(name)
        self._boundaries = lru_cache(_KEPT)(self._boundaries_at)
        self._found: dict[tuple[float, float], Equilibrium] = {}
        """The equilibria behind recent tangents, by their p and h."""
        coldest = max(_COLDEST * state.Tmin(), min(species.Tmin() for species in self._species))
        self._envelope = envelope = envelope_of(name, coldest)
        # Species whose envelope has no critical point are too unlike to mix as liquids.
        second_liquid_T = sorted(species.T_critical() for species in self._species)[-2]
        self.limits = Limits(
            coldest,
            state.Tmax(),
            EXTRAPOLATED * state.Tmax(),
            state.pmax(),
            envelope.critical_T,
            envelope.critical_p,
            lowest_boiling_p=min((p for _, p in self.bubble_points()), default=envelope.lowest_p),
            highest_boiling_p=envelope.highest_p,
            is_retrograde=envelope.is_retrograde,
            freezing_T=state.Tmin(),
            demixing_T=envelope.demixing_T if envelope.is_closed else second_liquid_T,
        )

    def bubble_points(self) -> Sequence[tuple[float, float]]:
        points = self._envelope.points
        return [(exp(point[LOG_T]), exp(point[LOG_P])) for point in points[points[:, CONTRAST] > 0]]

    def _is_clear_of_dome(self, state: Tangent, p: float) -> bool:
        above = [exp(crossing.values[LOG_T]) - state.T for crossing in self._envelope.crossings(p)]
        count = sum(difference > 0 for difference in above)
        if count % 2 or any(abs(difference) < _CLEARANCE for difference in above):
            return False
        return (p > self.limits.critical_p or (state.x > 0.5) == (count == 0)) and self._is_true_root(state)

    def _is_true_root(self, state: Tangent) -> bool:
        return bool(state.is_stable and self._envelope.temperature_at(1 / state.v) - state.T < _FALSE_ROOT)

    def _search(self, given: str, p: float, value: float, last: Tangent | None, distance: float) -> Tangent | None:
        if found := self._from_last(given, p, value, last):
            return found
        boundaries = self._boundaries(p)
        if not boundaries:
            return self._without_dome(given, p, value, distance)
        # A phase that is named goes on past its edge, along the tangent there.
        if given == "T of vapour" and value <= boundaries[0].state.T:
            return boundaries[0].state
        if given == "T of liquid" and len(boundaries) > 1 and value >= boundaries[1].state.T:
            return boundaries[1].state

        above = [boundary.state.enthalpy_step(given, 0.0, value) for boundary in boundaries]  # in J/kg
        count = sum(enthalpy < 0 for enthalpy in above)
        around = range(max(count - 1, 0), min(count + 1, len(boundaries)))
        number = min(around, key=lambda number: abs(above[number]))
        if count % 2 and abs(above[number]) > EDGE_WIDTH * _LATENT_HEAT:
            return self._between(given[0], p, value, [boundaries[number] for number in around])
        nearest = boundaries[number]
        is_vapour_warmer = (number % 2 == 0) == (nearest.state.x == 1)
        found = self._iterate(given, p, value, nearest.state, distance)
        if found is None or not self._is_true_root(found):
            found = self._without_dome(given, p, value, distance)
        return found and beside(found, nearest.edge, p, (1 if is_vapour_warmer else -1) / _LATENT_HEAT)

    def _without_dome(self, given: str, p: float, value: float, distance: float) -> Tangent | None:
        """A state in one phase, reached from the envelope by compression alone, or as a thin gas."""
        points = self._envelope.points
        if p <= self._envelope.lowest_p:
            point = points[0].tolist()
            start = self.evaluate(p / exp(point[LOG_P]) / point[V], exp(point[LOG_T]), 1.0)
        else:
            upper = points[self._envelope.hottest_point :]
            point = upper[np.abs(upper[:, _PLACES[given[0]]] - _in_place(given[0], value)).argmin()].tolist()
            start = self.evaluate(1 / point[V], exp(point[LOG_T]), float(point[CONTRAST] < 0))
        found = self._iterate(given, p, value, start, distance)
        return found if found is not None and self._is_true_root(found) else None

    def _from_last(self, given: str, p: float, value: float, last: Tangent | None) -> Tangent | None:
        """The state, if it is well inside the dome and the `last` one leads to it."""
        start = last and self._found.get((last.p, last.h))
        if not start or given not in _PLACES or p > self.limits.highest_boiling_p:
            return None
        found = self._follow(start, given, p, value)
        return found if found is not None and _WELL_INSIDE < found.x < 1 - _WELL_INSIDE else None

    def _between(self, given: str, p: float, value: float, boundaries: Sequence[_Boundary]) -> Tangent | None:
        """The wet state between a warmer boundary and a colder one, or below one alone."""
        for start in sorted(boundaries, key=lambda boundary: abs(boundary.state.plane(given)[0] - value)):
            if start.equilibrium and (found := self._follow(start.equilibrium, given, p, value)):
                return found if given == "x" or -_WELL_INSIDE < found.x < 1 + _WELL_INSIDE else None
        if len(boundaries) < 2 or min(abs(boundary.contrast) for boundary in boundaries) > _NEARLY_CRITICAL:
            return None
        warm, cold = boundaries
        low, high = (0.0, 1.0) if given == "x" else (cold.state.plane(given)[0], warm.state.plane(given)[0])
        return lever_rule(cold.edge, warm.edge, p, (value - low) / (high - low), p, 0.0)

    def _saturated(self, p: float, x: float, last: Tangent | None) -> Tangent:
        """Above the critical pressure both edges are of one kind, and `x` runs from the colder to the warmer."""
        edge_p = min(max(p, 1.001 * self._envelope.lowest_p), (1 - 1e-5) * self.limits.highest_boiling_p)
        if 0 < x < 1 and p < self.limits.critical_p and (found := self._from_last("x", p, x, last)):
            return found
        boundaries = self._boundaries(edge_p)[:2]
        warm, cold = boundaries[0], boundaries[-1]
        if warm is not cold and (p != edge_p or warm.state.x == cold.state.x):
            return lever_rule(cold.edge, warm.edge, p, x, edge_p, log(p / edge_p))
        if warm is cold and x == 1 - warm.state.x:
            # The other edge is colder than the range. One far out stands for it, which the checks will refuse.
            far = warm.state._replace(h=warm.state.h - _FAR_OUT, T=0.9 * self.limits.coldest)
            return far._replace(x=x, x_h=1 / _LATENT_HEAT, wet=1.0)
        return self._between("x", edge_p, min(max(x, 0.0), 1.0), boundaries) or UNDEFINED

    def _boundaries_at(self, p: float) -> list[_Boundary]:
        """The bubble and dew points at `p`, hottest first."""
        return [self._boundary(crossing) for crossing in self._envelope.crossings(p)]

    def _boundary(self, crossing: Crossing) -> _Boundary:
        values, steepness = crossing
        is_dew_point = values[CONTRAST] < 0
        found = self._equilibria.solve(swapped(values) if is_dew_point else values, (LOG_P, SHARE))
        if found is not None and abs(exp(found.values[LOG_T]) - exp(values[LOG_T])) < _CLEARANCE:
            values, steepness = found.values, found.derivatives((LOG_P, SHARE))[LOG_T, 0]
        else:
            found = None
        T, p = exp(values[LOG_T]), exp(values[LOG_P])
        state = self.evaluate(1 / float(values[V]), T, float(is_dew_point))
        return _Boundary(edge(state, float(steepness) * T / p), float(values[CONTRAST]), found)

    def _follow(self, start: Equilibrium, given: str, p: float, value: float) -> Tangent | None:
        found = self._equilibria.follow(start, p, _PLACES[given], _in_place(given, value), self.limits.coldest)
        return found and self._tangent_of(found)

    def _tangent_of(self, equilibrium: Equilibrium) -> Tangent:
        values, derivatives = equilibrium.values.tolist(), equilibrium.derivatives((LOG_P, H)).tolist()
        p, T, v = exp(values[LOG_P]), exp(values[LOG_T]), values[V]
        (log_T_p, log_T_h), (v_p, v_h), (x_p, x_h) = (derivatives[place] for place in (LOG_T, V, SHARE))
        if len(self._found) > _KEPT:
            del self._found[next(iter(self._found))]
        self._found[p, values[H]] = equilibrium
        return Tangent(
            p, values[H],
            values[S], -v / T, 1 / T,
            T, T * log_T_p / p, T * log_T_h,
            v, v_p / p, v_h,
            values[SHARE], x_p / p, x_h,
            1.0,
        )  # fmt: skip

    def _of_one_phase(self, rho: float, T: float, p: float, conducting: bool) -> Properties:
        return self._of_phase(self._equilibria.fractions.tolist(), rho / self._state.molar_mass(), T, conducting)

    def _of_both_phases(
        self, near: Tangent, p: float, h: float, conducting: bool
    ) -> tuple[Tangent, Properties, Properties]:
        wet = self._search("h", p, h, near, 1.0)
        wet = wet if wet is not None and wet.wet else near
        if (equilibrium := self._found.get((wet.p, wet.h))) is None:  # next to the critical point the two are alike
            either = self._of_one_phase(1 / wet.v, wet.T, p, conducting)
            return wet, either, either
        liquid, vapour = (self._of_phase(*phase, wet.T, conducting) for phase in self._equilibria.phases(equilibrium))
        return wet, liquid, vapour

    def _of_phase(self, fractions: list[float], molar_density: float, T: float, conducting: bool) -> Properties:
        state = self._phase
        state.set_mole_fractions(fractions)
        state.update(CoolProp.DmolarT_INPUTS, molar_density, T)
        speed = state.speed_sound()
        gamma = state.rhomass() * speed**2 / state.p()
        return Properties(state.cpmass(), gamma, speed, *_transport(state, self._species, conducting))


def _transport(mixture: Any, species: Sequence[Any], conducting: bool) -> tuple[float, float]:
    """The geometric mean of the species' viscosities, and the arithmetic mean of their conductivities.

    CoolProp takes each species at the mixture's temperature and molar density. That suits a thin gas, but puts a
    liquid's species inside their domes or far into their solids. So as the density rises each is taken at the
    mixture's reduced temperature and density instead, and a liquid's conductivities are weighted by mass.
    """
    liquidness = float(smoothstep(mixture.delta(), *_GAS_TO_LIQUID))
    fractions, rows = np.array(mixture.get_mole_fractions()), []
    for one in species:
        density = mixture.rhomolar() * (one.rhomolar_reducing() / mixture.rhomolar_reducing()) ** liquidness
        one.update(
            CoolProp.DmolarT_INPUTS, density, mixture.T() * (one.T_reducing() / mixture.T_reducing()) ** liquidness
        )
        rows.append((*transport(one, conducting), one.molar_mass()))
    viscosities, conductivities, molar_masses = np.array(rows).T
    weights = fractions * molar_masses**liquidness
    return exp(fractions @ np.log(np.abs(viscosities))), float(weights @ conductivities / weights.sum())


def _in_place(given: str, value: float) -> float:
    """A property's value as an equilibrium holds it."""
    return log(max(value, 1.0)) if given == "T" else value
