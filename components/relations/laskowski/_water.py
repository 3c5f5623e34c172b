"""Saturated water and steam, from CoolProp, on arrays."""

import numpy as np

from cyclesim.maths import Value

from ._tubes import LiquidProperties

TRIPLE_T, CRITICAL_T = 273.16, 647.096


def liquid(T: Value) -> LiquidProperties:
    """Saturated liquid, which stands for cooling water too: a few bar change its c_p by under 0.05 %."""
    return LiquidProperties(*_saturated(["Dmass", "viscosity", "conductivity", "Cpmass"], "T", T, 0))


def enthalpy(T: Value, quality: float) -> Value:
    return _saturated(["Hmass"], "T", T, quality)[0]


def saturation_temperature(p: Value) -> Value:
    return _saturated(["T"], "P", p, 0)[0]


def _saturated(outputs: list[str], given: str, values: Value, quality: float) -> Value:
    from CoolProp.CoolProp import PropsSImulti

    flat = np.ravel(values).tolist()
    rows = PropsSImulti(outputs, given, flat, "Q", [quality] * len(flat), "HEOS", ["Water"], [1.0])
    return np.transpose(rows).reshape(len(outputs), *np.shape(values))
