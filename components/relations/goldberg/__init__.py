"""Heat exchangers at variable conditions.

After L. Goldberg, Mathematical Models for Design of Gas Turbine Heat Exchangers, thesis summary, Riga
Technical University, 2004. Equation numbers are that summary's.
"""

from typing import TYPE_CHECKING, Any

from .conductance import (
    FLOW_EXPONENT,
    GAS_FLOW_LIMITS,
    HEATING_FLOW_LIMITS,
    HOT_SHARE,
    LIQUID_FLOW_LIMITS,
    PRANDTL_EXPONENT,
    WALL_SHARE,
    conductance_ratio,
    flow_limits,
    plugged_loss_factor,
    property_factor,
)
from .cooler import CoolerTemperatures, air_cooler
from .curves import duty_curve, outlet_temperatures, relative_duty, required_ntu
from .fouling import cleaning_interval, fouling_factor, fouling_resistance
from .matrix import MatrixField, matrix_steady, matrix_transient
from .monitoring import (
    least_difference,
    outlet_error,
    section_error_ratio,
    surface_condition,
    surface_condition_error,
)

if TYPE_CHECKING:
    from cyclesim.plots import duty_curves as plot_duty_curves

__all__ = [
    "FLOW_EXPONENT",
    "GAS_FLOW_LIMITS",
    "HEATING_FLOW_LIMITS",
    "HOT_SHARE",
    "LIQUID_FLOW_LIMITS",
    "PRANDTL_EXPONENT",
    "WALL_SHARE",
    "CoolerTemperatures",
    "MatrixField",
    "air_cooler",
    "cleaning_interval",
    "conductance_ratio",
    "duty_curve",
    "flow_limits",
    "fouling_factor",
    "fouling_resistance",
    "least_difference",
    "matrix_steady",
    "matrix_transient",
    "outlet_error",
    "outlet_temperatures",
    "plot_duty_curves",
    "plugged_loss_factor",
    "property_factor",
    "relative_duty",
    "required_ntu",
    "section_error_ratio",
    "surface_condition",
    "surface_condition_error",
]


def __getattr__(name: str) -> Any:
    """`plot_duty_curves` is `plots.duty_curves`, which is imported only when asked for, as it brings matplotlib."""
    if name != "plot_duty_curves":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from cyclesim.plots import duty_curves

    return duty_curves
