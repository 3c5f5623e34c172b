"""The bundle that has a given effectiveness and given losses."""

from math import pi

import numpy as np

from cyclesim import SolveError
from cyclesim.maths import Value, is_symbolic, maximum, minimum

from .._numbers import TOLERANCE, checked, elementwise, warn_where
from ..ntu import ntu
from ._bundle import Bundle, Flow, Tubes
from ._multipass import FlowScheme


@elementwise
def regenerator_mass(
    tubes: Tubes,
    hot: Flow,
    cold: Flow,
    effectiveness: Value,
    hot_section: Value,
    cold_section: Value,
    scheme: FlowScheme | None = None,
) -> Value:
    """(50) times W_min: the mass in kg that gives an effectiveness, at these flow areas in m².

    The `scheme` is by default that of the tubes' passes, with neither stream mixed within a pass. A RangeWarning
    then says where its fit puts the surface more than 2 % out.
    """
    sections = checked("hot_section", hot_section), checked("cold_section", cold_section)
    area = _conductance(tubes, hot, cold, effectiveness, scheme) / tubes.coefficient(hot, cold, *sections)
    return area * tubes.mass_per_area


@elementwise
def size_bundle(
    tubes: Tubes,
    hot: Flow,
    cold: Flow,
    effectiveness: Value,
    hot_loss: Value,
    cold_loss: Value,
    scheme: FlowScheme | None = None,
) -> Bundle:
    """Solve (50) with (61) for each stream. It iterates, so it takes numbers and arrays but no symbols."""
    hot_drop, cold_drop = _squared_drop("hot_loss", hot_loss), _squared_drop("cold_loss", cold_loss)
    conductance = _conductance(tubes, hot, cold, checked("effectiveness", effectiveness), scheme)
    hot_section, cold_section = (20 * flow.m * (flow.R * flow.T) ** 0.5 / flow.p for flow in (hot, cold))
    for _ in range(100):
        area = conductance / tubes._coefficient(hot, cold, hot_section, cold_section)
        count = cold_section / (pi / 4 * tubes.bore**2)
        pass_length = area / (count * tubes.passes * pi * tubes.diameter)
        bundle = Bundle(tubes, count, hot_section / (tubes.gap * pass_length), pass_length)
        hot_excess, cold_excess = bundle._hot_drop(hot) / hot_drop, bundle._cold_drop(cold) / cold_drop
        if np.all(abs(hot_excess - 1) + abs(cold_excess - 1) < 1e-10):
            # Rated once through its own methods, for their warnings of range.
            bundle.conductance(hot, cold), bundle.hot_loss(hot), bundle.cold_loss(cold)
            return bundle
        # A loss falls as its flow area to a power between 1.5 and 2.8, so each step gains about a digit.
        hot_section, cold_section = hot_section * hot_excess**0.42, cold_section * cold_excess**0.42
    raise SolveError("No bundle was found that has this effectiveness and these losses.")


def _squared_drop(name: str, loss: Value) -> Value:
    loss = checked(name, checked(name, loss), "from 0 to below 1")
    return loss * (2 - loss)


def _conductance(tubes: Tubes, hot: Flow, cold: Flow, effectiveness: Value, scheme: FlowScheme | None) -> Value:
    smaller, larger = minimum(hot.capacity, cold.capacity), maximum(hot.capacity, cold.capacity)
    units = (scheme or FlowScheme.fitted("cross", tubes.passes)).ntu(effectiveness, smaller / larger)
    if scheme is None and not is_symbolic(units):
        error = units / np.maximum(ntu(effectiveness, smaller / larger, "cross", tubes.passes), 1e-300) - 1
        message = "At an effectiveness of {:.4g} the surface by (42) is {:+.0%} off that of exact cross flow."
        warn_where((abs(error) > TOLERANCE) & (units > 0), message, effectiveness, error)
    return smaller * units
