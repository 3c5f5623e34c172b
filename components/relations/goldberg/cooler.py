"""The two-section air cooler, rated from one section's dimensionless curves: Goldberg's (19)–(22)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value, is_symbolic

from .._numbers import TOLERANCE, check_choice, checked, elementwise, warn_where
from .conductance import HEATING_FLOW_LIMITS, LIQUID_FLOW_LIMITS
from .curves import duty_curve, outlet_temperatures


class CoolerTemperatures(NamedTuple):
    """The temperatures that leave each section. The air crosses the first, then the second."""

    air_between: Value
    air_outlet: Value
    first_water_outlet: Value
    second_water_outlet: Value


class _Section(NamedTuple):
    duty: Value
    hot_over_cold: Value


@elementwise
def air_cooler(
    air_flow: Value,
    water_flow: Value,
    air_inlet: Value,
    water_inlet: Value,
    design_ntu: Value,
    design_ratio: Value,
    water: str = "parallel",
    *,
    heating_flow: Value = 0.2,
    heating_inlet: Value = None,
    air_properties: Callable[[Value], Value] | None = None,
    water_properties: Callable[[Value], Value] | None = None,
    arrangement: str = "counter",
    passes: int = 1,
    **law: Any,
) -> CoolerTemperatures:
    """The temperatures in a cooler of two equal sections, each with the `duty_curve` of N₀ and W̄₀.

    The flows are those through one section, over design. `water` is

    - "parallel": each section takes `water_flow` at `water_inlet`;
    - "series": one such stream crosses the second section and then the first, so half the supply serves;
    - "heating": the first section heats a stream of its own, `heating_flow` (0.2 is an assumption) at
      `heating_inlet`.

    `air_properties` and `water_properties` give a stream's `property_factor` at a mean temperature. They
    are read once, at the temperatures found without them, so nothing is iterated. `law` goes to
    `conductance_ratio`; the water's limits are LIQUID_FLOW_LIMITS, or HEATING_FLOW_LIMITS where it is heated.
    Without `water_properties`, a RangeWarning says where the water's warming changes its film enough to move
    a section's heat by 2 %. Heat capacities are constant and the air is dry.
    Goldberg (2004), (20)–(22), for unequal Q̄ as well.
    """
    check_choice("water", water, ("parallel", "series", "heating"))
    heating = water == "heating"
    if heating != (heating_inlet is not None):
        raise InputError("Give heating_inlet, the heated water's temperature, with water='heating' and only then.")
    air_flow, water_flow = checked("air_flow", air_flow), checked("water_flow", water_flow)
    for name, function in ("air_properties", air_properties), ("water_properties", water_properties):
        if function is not None and not callable(function):
            raise InputError(f"{name} must be a function that gives the property factor at a temperature.")
    design_ratio = checked("design_ratio", design_ratio, "0 or more")
    air_inlet = checked("air_inlet", air_inlet, "finite")
    water_inlet = checked("water_inlet", water_inlet, "finite")
    first_flow = checked("heating_flow", heating_flow) if heating else water_flow
    first_supply = checked("heating_inlet", heating_inlet, "finite") if heating else water_inlet

    def section(flow: Value, air: Value = air_flow, **settings: Any) -> _Section:
        duty = duty_curve(air, flow, design_ntu, design_ratio, arrangement, passes, **settings)
        return _Section(duty, design_ratio * air / flow)

    def rate(first: _Section, second: _Section) -> tuple[CoolerTemperatures, Value]:
        first_inlet = _water_between(first, second, air_inlet, water_inlet) if water == "series" else first_supply
        air_between, first_outlet = outlet_temperatures(*first, air_inlet, first_inlet)
        air_outlet, second_outlet = outlet_temperatures(*second, air_between, water_inlet)
        return CoolerTemperatures(air_between, air_outlet, first_outlet, second_outlet), first_inlet

    def corrected(flow: Value, limits: tuple[float, float], air_mean: Value, water_mean: Value) -> _Section:
        settings: dict[str, Any] = {"cold_limits": limits} | law
        if air_properties:
            settings["hot_properties"] = air_properties(air_mean)
        if water_properties:
            settings["cold_properties"] = water_properties(water_mean)
        return section(flow, **settings)

    unwarned = law | {"hot_limits": None, "cold_limits": None}
    t, first_inlet = rate(section(first_flow, **unwarned), section(water_flow, **unwarned))
    first = corrected(
        first_flow,
        HEATING_FLOW_LIMITS if heating else LIQUID_FLOW_LIMITS,
        (air_inlet + t.air_between) / 2,
        (first_inlet + t.first_water_outlet) / 2,
    )
    second = corrected(
        water_flow,
        LIQUID_FLOW_LIMITS,
        (t.air_between + t.air_outlet) / 2,
        (water_inlet + t.second_water_outlet) / 2,
    )
    found = rate(first, second)[0]
    if water_properties is None and "cold_properties" not in law and not is_symbolic(*found):
        # The design point is taken to have these inlet temperatures, so only the flows move the water's mean.
        design = section(1.0, air=1.0, **unwarned)
        design_mean = water_inlet + design.duty * design.hot_over_cold * (air_inlet - water_inlet) / 2
        means = (first_inlet + t.first_water_outlet) / 2, (water_inlet + t.second_water_outlet) / 2
        films = [_water_film(mean) / _water_film(design_mean) for mean in means]
        better, _ = rate(
            *(section(m, cold_properties=f, **unwarned) for m, f in zip((first_flow, water_flow), films, strict=True))
        )
        _warn_of_water(air_inlet, found, better)
    return found


def _water_film(T: Value) -> Value:
    """In proportion to μ⁻⁰·⁸ Pr⁰·⁴ λ of liquid water, within 3 % from 5 to 100 °C."""
    return np.clip(T, 273.15, 423.15) - 203.15


def _warn_of_water(air_inlet: Value, found: CoolerTemperatures, better: CoolerTemperatures) -> None:
    message = "The water's temperature changes its film enough to move a section's heat by {:.0%}. "
    message += "Give water_properties."
    errors = (abs(a - b) / np.maximum(abs(air_inlet - b), 1e-9) for a, b in zip(found[:2], better[:2], strict=True))
    worst = np.maximum(*errors)
    warn_where(worst > TOLERANCE, message, worst)


def _water_between(first: _Section, second: _Section, air_inlet: Value, water_inlet: Value) -> Value:
    """The water that passes from the second section to the first, from (11) and (12) of both at once."""
    warming = second.duty * second.hot_over_cold
    return water_inlet + (air_inlet - water_inlet) * warming * (1 - first.duty) / (1 - first.duty * warming)
