"""Heat exchangers at variable conditions, after Goldberg (2004)."""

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

__all__ = [
    "FLOW_EXPONENT",
    "GAS_FLOW_LIMITS",
    "HEATING_FLOW_LIMITS",
    "HOT_SHARE",
    "LIQUID_FLOW_LIMITS",
    "PRANDTL_EXPONENT",
    "WALL_SHARE",
    "conductance_ratio",
    "flow_limits",
    "plugged_loss_factor",
    "property_factor",
]
