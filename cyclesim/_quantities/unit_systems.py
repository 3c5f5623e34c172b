"""The units in which results are shown."""

from .._errors import InputError, suggestion
from . import dimensions
from .dimensions import Dimension

SYSTEMS = ("SI", "engineering", "US")

_UNITS: dict[Dimension, tuple[str, str, str]] = {
    dimensions.HEAT_RATE: ("J/J", "kJ/kWh", "Btu/kWh"),
    dimensions.PRESSURE: ("Pa", "bar", "psia"),
    dimensions.PRESSURE_DIFFERENCE: ("Pa", "bar", "psi"),
    dimensions.TEMPERATURE: ("K", "°C", "°F"),
    dimensions.TEMPERATURE_DIFFERENCE: ("K", "K", "°F"),
    dimensions.SPECIFIC_ENERGY: ("J/kg", "kJ/kg", "Btu/lb"),
    dimensions.SPECIFIC_HEAT: ("J/(kg·K)", "kJ/(kg·K)", "Btu/(lb·°R)"),
    dimensions.DENSITY: ("kg/m³", "kg/m³", "lb/ft³"),
    dimensions.VISCOSITY: ("Pa·s", "mPa·s", "lb/(ft·h)"),
    dimensions.CONDUCTIVITY: ("W/(m·K)", "W/(m·K)", "Btu/(h·ft·°F)"),
    dimensions.MASS_FLOW: ("kg/s", "kg/s", "lb/s"),
    dimensions.VOLUME_FLOW: ("m³/s", "m³/s", "ft³/s"),
    dimensions.POWER: ("W", "kW", "Btu/h"),
    dimensions.FORCE: ("N", "kN", "lbf"),
    dimensions.SPECIFIC_FUEL_CONSUMPTION: ("kg/(N·s)", "g/(kN·s)", "lb/(lbf·h)"),
    dimensions.CONDUCTANCE: ("W/K", "kW/K", "Btu/(h·°F)"),
    dimensions.LENGTH: ("m", "m", "ft"),
    dimensions.AREA: ("m²", "m²", "ft²"),
    dimensions.FLOW_AREA: ("m²", "m²", "ft²"),
    dimensions.VOLUME: ("m³", "m³", "ft³"),
    dimensions.MASS: ("kg", "kg", "lb"),
    dimensions.HEAT_CAPACITY: ("J/K", "kJ/K", "Btu/°F"),
    dimensions.MOMENT_OF_INERTIA: ("kg·m²", "kg·m²", "lb·ft²"),
    dimensions.TIME: ("s", "s", "s"),
    dimensions.VELOCITY: ("m/s", "m/s", "ft/s"),
    dimensions.ANGLE: ("rad", "deg", "deg"),
    dimensions.ANGULAR_SPEED: ("rad/s", "rpm", "rpm"),
    dimensions.FILM_COEFFICIENT: ("W/(m²·K)", "W/(m²·K)", "Btu/(h·ft²·°F)"),
    dimensions.FOULING_RESISTANCE: ("m²·K/W", "m²·K/W", "h·ft²·°F/Btu"),
}
# By name, so that a dimension copied with other bounds keeps its units.
_BY_NAME = {(dimension.name, dimension.unit): units for dimension, units in _UNITS.items()}
_COLUMNS = {system.casefold(): column for column, system in enumerate(SYSTEMS)}


def display_unit(dimension: Dimension, system: str) -> str:
    """The unit of `dimension` in the system "SI", "engineering" or "US"; "" for a pure number."""
    column = _COLUMNS.get(str(system).strip().casefold())
    if column is None:
        raise InputError(f"There is no system of units '{system}'.{suggestion(str(system), SYSTEMS)}")
    units = _BY_NAME.get((dimension.name, dimension.unit))
    return units[column] if units else dimension.unit


def usual_units(dimension: Dimension) -> list[str]:
    """The units that the systems have for `dimension`, for messages."""
    return list(dict.fromkeys(display_unit(dimension, system) for system in SYSTEMS))
