"""The models behind the generic maps, for a user who has no map of the machine."""

import numpy as np

from cyclesim.maths import Value

from ..._readers.map_text import EFFICIENCY, FLOW, MAX_PRESSURE_RATIO, MIN_PRESSURE_RATIO, PRESSURE_RATIO, SURGE_LINE
from ._grid import Grid

COMPRESSOR_DESIGN = (1.0, 0.8)
TURBINE_DESIGN = (1.0, 0.375)


def compressor_tables() -> dict[str, Grid]:
    """The tables of the model that `CompressorMap.generic` states."""
    speeds = np.array([0.45, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2])
    betas = np.array([0.0, 0.2, 0.4, 0.6, 0.8, 1.0])
    flow, efficiency, pressure_ratio = _compressor(speeds[:, np.newaxis], betas)
    surge_flow, _, surge_pressure_ratio = _compressor(np.linspace(0.45, 1.2, 16), 1.0)
    return {
        FLOW: _rounded(speeds, betas, flow),
        EFFICIENCY: _rounded(speeds, betas, efficiency),
        PRESSURE_RATIO: _rounded(speeds, betas, pressure_ratio),
        SURGE_LINE: _rounded([0.0], surge_flow, surge_pressure_ratio),
    }


def _compressor(speed: Value, beta: Value) -> tuple[Value, Value, Value]:
    """Flow over its design value, isentropic efficiency and pressure ratio."""
    exponent = 3.5  # γ/(γ − 1) of air
    design_ratio, design_polytropic, design_mach = 8.0, 0.9, 0.55
    design_rise = design_ratio ** (1 / (exponent * design_polytropic)) - 1

    phi = 1 + 0.45 * (COMPRESSOR_DESIGN[1] - beta)
    rise = design_rise * speed**2 * (1 + 0.9 * (1 - phi))
    mismatch = 0.4 * (1 - speed) ** 2 + 1.6 * np.maximum(speed - 1, 0) ** 2
    polytropic = design_polytropic - 0.6 * (phi - 1) ** 2 - mismatch
    pressure_ratio = (1 + rise) ** (exponent * polytropic)
    efficiency = ((1 + rise) ** polytropic - 1) / rise

    density = ((3 + rise) / (3 + design_rise)) ** (exponent * design_polytropic - 1)
    mach = design_mach * phi * speed * density
    return _flow_function(mach) / _flow_function(design_mach), efficiency, pressure_ratio


def _flow_function(mach: Value) -> Value:
    """The corrected flow of air through a fixed area, up to a constant."""
    return mach / (1 + 0.2 * mach**2) ** 3


def turbine_tables() -> dict[str, Grid]:
    """The tables of the model that `TurbineMap.generic` states."""
    least, most = 1.3, 8.5
    speeds = np.array([0.3, 0.45, 0.6, 0.8, 1.0, 1.25, 1.5])
    betas = np.array([0.0, 0.025, 0.06, 0.11, 0.175, 0.26, 0.375, 0.53, 0.74, 1.0])
    ratio, design_ratio = least + betas * (most - least), least + TURBINE_DESIGN[1] * (most - least)

    flow = np.sqrt((1 - ratio**-2) / (1 - design_ratio**-2))
    ideal_drop = (1 - ratio**-0.25) / (1 - design_ratio**-0.25)
    velocity_ratio = speeds[:, np.newaxis] / np.sqrt(ideal_drop)
    efficiency = 0.9 * 2 * velocity_ratio / (1 + velocity_ratio**2)

    ends = speeds[[0, -1]]  # enough for what does not depend on speed
    return {
        MIN_PRESSURE_RATIO: _rounded([0.0], ends, [least, least]),
        MAX_PRESSURE_RATIO: _rounded([0.0], ends, [most, most]),
        FLOW: _rounded(ends, betas, [flow, flow]),
        EFFICIENCY: _rounded(speeds, betas, efficiency),
    }


def _rounded(rows: Value, columns: Value, values: Value) -> Grid:
    """Five decimals keep the text short, and the same on every platform."""
    return Grid.of(np.round(rows, 5), np.round(columns, 5), np.round(values, 5))
