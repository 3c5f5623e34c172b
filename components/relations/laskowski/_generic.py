"""The short relations for a condenser of which only one operating point is known."""

from typing import NamedTuple

import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value, expm1, exprel, is_symbolic, log, maximum, sqrt

from ._checks import ZERO_CELSIUS, as_numbers, require_above
from ._relations import Beckman, CondenserRelation, FourCoefficient, ThreeCoefficient, relation_named

_FILM_DOUBLING = 70.0
"""In K. Through water's properties, either film's coefficient goes about as 70 + t, with t in °C."""


class _Derivatives(NamedTuple):
    """Of ln ε: by the water's inlet temperature, by the steam's, and by the logarithm of the water flow."""

    water: Value
    steam: Value
    flow: Value


def generic_relation(
    model: str,
    water_inlet_T: Value,
    water_outlet_T: Value,
    steam_T: Value,
    water_flow: Value,
    *,
    steam_share: Value = 0.5,
    wall_share: Value = 0.0,
    flow_exponent: Value = 0.8,
) -> CondenserRelation:
    """The relation that meets a generic condenser at one point, in its value and in its derivatives.

    There the resistance 1/UA divides into `steam_share`, `wall_share` and the water's remainder, with

        α_water ∝ mⁿ (70 + t_mean)        α_steam ∝ Q^(−⅓) (70 + t_steam)        t in °C

    after Dittus–Boelter, whose n is the default, and Nusselt. The default shares are assumptions. The
    three-coefficient relation keeps its own derivative by the flow.
    """
    kind = relation_named(model, "generic_relation")
    temperatures = {"water_inlet_T": water_inlet_T, "water_outlet_T": water_outlet_T, "steam_T": steam_T}
    films = {"steam_share": steam_share, "wall_share": wall_share, "flow_exponent": flow_exponent}
    for name, value in {**temperatures, "water_flow": water_flow, **films}.items():
        if not is_symbolic(value) and np.ndim(as_numbers(name, value)):
            raise InputError(f"{name} must be one number. For many operating points use fit_relation.")
    require_above(0, "kg/s", water_flow=water_flow)
    require_above(ZERO_CELSIUS, "K", **temperatures)
    if not is_symbolic(flow_exponent) and not 0 <= flow_exponent <= 1:
        raise InputError(f"flow_exponent must be from 0 to 1, not {flow_exponent:g}.")
    if not is_symbolic(water_inlet_T, water_outlet_T, steam_T) and not water_inlet_T < water_outlet_T < steam_T:
        raise InputError("water_outlet_T must lie between water_inlet_T and steam_T.")
    if not is_symbolic(steam_share, wall_share) and not 0 <= steam_share <= steam_share + wall_share <= 1:
        raise InputError("steam_share and wall_share cannot be negative, nor add up to more than 1.")

    t_in, t_out, t_steam = (T - ZERO_CELSIUS for T in (water_inlet_T, water_outlet_T, steam_T))
    rise, ttd = t_out - t_in, t_steam - t_out
    effectiveness = rise / (rise + ttd)
    by = _derivatives(t_in, t_out, t_steam, steam_share, 1 - steam_share - wall_share, flow_exponent)
    if kind is Beckman:
        return Beckman(by.steam * t_steam, by.water * t_in, by.flow, effectiveness, steam_T, water_inlet_T, water_flow)

    # The others describe ttd = (1 − ε)(t_steam − t_in), as a plane in the temperatures times a factor for the flow.
    by_water, by_steam = effectiveness - 1 - rise * by.water, 1 - effectiveness - rise * by.steam
    plane = by_water, by_steam, ttd - by_water * t_in - by_steam * t_steam
    if kind is ThreeCoefficient:
        return ThreeCoefficient(*plane, water_flow)
    # An effectiveness that does not change with the flow would take an infinite A₄.
    a4 = _inverse_exprel(ttd / maximum(-rise * by.flow, 1e-9 * ttd))
    a1, a2, a3 = (coefficient / -expm1(-a4) for coefficient in plane)
    return FourCoefficient(a1, a2, a3, a4, water_flow)


class Point(NamedTuple):
    """Of a condenser, in SI."""

    water_inlet_T: Value
    steam_T: Value
    water_flow: Value
    effectiveness: Value


def steam_error(point: Point, reference: Point, steam_share: Value, wall_share: Value, flow_exponent: Value) -> Value:
    """In K: the steam's temperature at a `point` of a relation, less what the generic condenser needs for its heat."""

    def films(at: Point) -> tuple[Value, Value]:
        rise = at.effectiveness * (at.steam_T - at.water_inlet_T)
        t_mean, t_steam = at.water_inlet_T + rise / 2 - ZERO_CELSIUS, at.steam_T - ZERO_CELSIUS
        water = at.water_flow**flow_exponent * (_FILM_DOUBLING + t_mean)
        return water, (at.water_flow * rise) ** (-1 / 3) * (_FILM_DOUBLING + t_steam)

    water, steam = (now / then for now, then in zip(films(point), films(reference), strict=True))
    resistance = steam_share / steam + wall_share + (1 - steam_share - wall_share) / water
    transfer_units = -log(1 - reference.effectiveness) * reference.water_flow / (point.water_flow * resistance)
    return (point.steam_T - point.water_inlet_T) * (1 + point.effectiveness / expm1(-transfer_units))


def _derivatives(
    t_in: Value, t_out: Value, t_steam: Value, steam_share: Value, water_share: Value, n: Value
) -> _Derivatives:
    """From ε = 1 − exp(−UA/mc), where UA depends on ε in turn, through the heat and the water's mean temperature."""
    rise, span = t_out - t_in, t_steam - t_in
    effectiveness = rise / span
    by_transfer_units = -log(1 - effectiveness) * (1 - effectiveness) / effectiveness

    # The derivatives of ln UA.
    by_mean_t = water_share / (_FILM_DOUBLING + t_in + rise / 2)
    by_steam_t = steam_share / (_FILM_DOUBLING + t_steam)
    by_heat = -steam_share / 3

    gain = 1 / (1 / by_transfer_units - by_heat - by_mean_t * rise / 2)
    return _Derivatives(
        water=gain * (by_mean_t * (1 - effectiveness / 2) - by_heat / span),
        steam=gain * (by_mean_t * effectiveness / 2 + by_heat / span + by_steam_t),
        flow=gain * (water_share * n + by_heat - 1),
    )


def _inverse_exprel(y: Value) -> Value:
    """The x with (eˣ − 1)/x = y, by Newton's method on the logarithm with a close stand-in for its derivative."""
    x = 2 * log(y)
    for _ in range(6):
        x = x - 2 * log(exprel(x) / y) / (1 + x / (1 + sqrt(25 + x * x)))
    return x
