"""The physical model solved on its own, with the properties of water and steam."""

import warnings
from dataclasses import dataclass

import numpy as np

from cyclesim import InputError, RangeWarning, SolveError
from cyclesim.maths import Value

from .._numbers import elementwise, warn_where
from . import _water
from ._checks import ZERO_CELSIUS, require_above, require_warmer_steam
from ._tubes import TubeBundle, condenser_effectiveness

_DENSE_STEAM_T = 570.0
"""In K. The vapour has 6 % of its liquid's density there, which lowers the film coefficient by 2 %."""


@dataclass(frozen=True, eq=False)
class Rating:
    """A condenser's state at one operating point, or at an array of them, in SI."""

    water_inlet_T: Value
    water_outlet_T: Value
    water_flow: Value
    steam_T: Value
    steam_flow: Value
    Q: Value
    UA: Value

    @property
    def effectiveness(self) -> Value:
        """The water's rise over the most it could be."""
        return (self.water_outlet_T - self.water_inlet_T) / (self.steam_T - self.water_inlet_T)


@elementwise
def rate_condenser(
    bundle: TubeBundle,
    water_inlet_T: Value,
    water_flow: Value,
    *,
    steam_flow: Value = None,
    steam_T: Value = None,
    steam_enthalpy: Value = None,
) -> Rating:
    """Solve equations (2)–(4) and (7)–(9) at a given `steam_flow` or a given `steam_T`, on floats or arrays.

    Q = m_water c_p (T_out − T_in) = m_steam (h_steam − h_liquid) = ε m_water c_p (T_steam − T_in)

    The steam enters with `steam_enthalpy` (on the steam tables' reference; by default dry and saturated)
    and leaves as saturated liquid.
    """
    if not isinstance(bundle, TubeBundle):
        raise InputError(f"bundle must be a TubeBundle, not a {type(bundle).__name__}.")
    if (steam_flow is None) == (steam_T is None):
        raise InputError("Give either steam_flow or steam_T: the other follows from the heat balance.")
    flow_given = steam_T is None
    require_above(ZERO_CELSIUS, "K", water_inlet_T=water_inlet_T)
    require_above(0, "kg/s", water_flow=water_flow)
    if flow_given:
        require_above(0, "kg/s", steam_flow=steam_flow)
        steam_T = np.add(water_inlet_T, 10.0)
    else:
        require_above(ZERO_CELSIUS, "K", steam_T=steam_T)
        steam_flow = np.divide(water_flow, 60.0)
    if steam_enthalpy is not None:
        require_above(0, "J/kg", steam_enthalpy=steam_enthalpy)

    point = _same_shape(water_inlet_T, water_flow, steam_T, steam_flow, steam_enthalpy)
    inlet_T, water_flow, steam_T, steam_flow = point[:4]
    require_warmer_steam(inlet_T, steam_T)
    rating = Rating(inlet_T, inlet_T, water_flow, steam_T, steam_flow, Q=0 * inlet_T, UA=0 * inlet_T)

    # Substitution converges fast, as UA depends but weakly on the temperatures and the steam flow.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RangeWarning)  # only the answer's range matters
        for _ in range(100):
            last, rating = rating, _improved(rating, bundle, steam_enthalpy, flow_given)
            if np.allclose([rating.Q, rating.UA], [last.Q, last.UA], rtol=1e-10, atol=0):
                break
        else:
            raise SolveError("The condenser's heat balance did not settle.")
    message = "Steam at {:.0f} K is too dense for Nusselt's film, which neglects its buoyancy."
    warn_where(rating.steam_T > _DENSE_STEAM_T, message, rating.steam_T)
    return _improved(rating, bundle, steam_enthalpy, flow_given)


def _same_shape(*values: Value) -> list[Value]:
    arrays = [np.asarray(value, dtype=float) for value in values if value is not None]
    return [array.copy()[()] for array in np.broadcast_arrays(*arrays)]


def _improved(now: Rating, bundle: TubeBundle, steam_enthalpy: Value, flow_given: bool) -> Rating:
    """One pass through the equations, with the properties of the pass before."""
    inlet_T, steam_T, steam_flow = now.water_inlet_T, now.steam_T, now.steam_flow
    if np.any(steam_T >= _water.CRITICAL_T):
        if flow_given:
            raise SolveError("This much steam cannot condense here, even at its critical temperature.")
        raise InputError(f"steam_T must be below the critical temperature, {_water.CRITICAL_T} K.")
    entering = _water.enthalpy(steam_T, 1) if steam_enthalpy is None else np.asarray(steam_enthalpy)
    released = entering - _water.enthalpy(steam_T, 0)
    if np.any(released <= 0):
        raise InputError(
            "steam_enthalpy, in J/kg, is below that of the condensate: either it is too low, "
            "or there is far too much steam for the water."
        )

    water = _water.liquid(np.maximum((inlet_T + now.water_outlet_T) / 2, _water.TRIPLE_T))
    UA = bundle.UA(now.water_flow, water, steam_flow, _water.liquid(steam_T))
    capacity = now.water_flow * water.cp
    per_kelvin = condenser_effectiveness(UA, capacity) * capacity
    if flow_given:
        Q = steam_flow * released
        steam_T = inlet_T + Q / per_kelvin
    else:
        Q = per_kelvin * (steam_T - inlet_T)
        steam_flow = Q / released
    return Rating(inlet_T, inlet_T + Q / capacity, now.water_flow, steam_T, steam_flow, Q, UA)
