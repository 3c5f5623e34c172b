"""A number with no unit is in SI. Here it is doubted where that makes it absurd."""

from math import inf
from typing import NamedTuple

from . import dimensions as dim
from .quantity import Quantity

_TYPED_DIGITS = 5
"""A number with more was worked out by a program, which knows its units."""


class Plausible(NamedTuple):
    """Outside these magnitudes in SI, a number was more likely meant in the unit `instead`."""

    least: float
    most: float
    instead: str


_BY_DIMENSION = {
    dim.PRESSURE.name: Plausible(500, inf, "bar"),  # water cannot even be liquid below 611 Pa
    dim.PRESSURE_DIFFERENCE.name: Plausible(3, inf, "bar"),
    dim.TEMPERATURE.name: Plausible(150, inf, "degC"),
    dim.ANGULAR_SPEED.name: Plausible(0, 2500, "rpm"),
}
_BY_NAME = {
    ("diameter", "m"): Plausible(0, 9, "mm"),
    ("inlet_radius", "m"): Plausible(0, 9, "mm"),
    ("outlet_radius", "m"): Plausible(0, 9, "mm"),
    ("roughness", "m"): Plausible(0, 0.0099, "mm"),
    ("clearance", "m"): Plausible(0, 0.02, "mm"),
    ("pitch", "m"): Plausible(0, 0.4, "mm"),
    ("thickness", "m"): Plausible(0, 0.9, "mm"),
    ("wall", "m"): Plausible(0, 0.2, "mm"),
    ("power", "W"): Plausible(999, inf, "MW"),
    ("rated_power", "W"): Plausible(999, inf, "MW"),
    ("heat_input", "W"): Plausible(999, inf, "MW"),
    ("h", "J/kg"): Plausible(5000, inf, "kJ/kg"),
}
_USUAL_RPM = (750, 900, 1000, 1200, 1450, 1500, 1750, 1800)
"""Those of motors and generators, which as rad/s would not be absurd."""


def plausible_range(quantity: Quantity) -> Plausible | None:
    return _BY_NAME.get((quantity.name, quantity.dimension.unit)) or _BY_DIMENSION.get(quantity.dimension.name)


def doubt_about_bare(number: float, quantity: Quantity) -> str:
    """A warning, or "" if the number is plausible in SI."""
    plausible = plausible_range(quantity)
    if plausible is None or not number:
        return ""
    is_rpm = plausible.instead == "rpm" and number in _USUAL_RPM
    if (plausible.least <= abs(number) <= plausible.most and not is_rpm) or not is_typed(number):
        return ""
    return without_unit(number, quantity.dimension.unit, plausible.instead)


def is_typed(number: float) -> bool:
    return float(f"{number:.{_TYPED_DIGITS}g}") == number


def without_unit(number: float, unit: str, instead: str) -> str:
    return f"{number:g} has no unit, so it is {number:g} {unit}. Write the unit, as in '{number:g} {instead}'."


def plausible_bounds(quantity: Quantity) -> tuple[float, float]:
    """Between these no number is doubted."""
    plausible = plausible_range(quantity)
    if plausible is None:
        return -inf, inf
    most = min(plausible.most, _USUAL_RPM[0] - 1) if plausible.instead == "rpm" else plausible.most
    return plausible.least or -most, most
