"""A result's key figures, each as a name and a text."""

from math import inf, isfinite

import numpy as np

from .._flowsheet.points import Node
from .._quantities.dimensions import MASS_FLOW, POWER
from .._results import presentation, tables
from .._results.result import Result
from ._wording import Units, number

_OTHER_FIGURES = {
    "efficiency": "Efficiency",
    "heat_rate": "Heat rate",
    "efficiency_hhv": "Efficiency, HHV",
    "thrust": "Thrust",
    "tsfc": "TSFC",
}


def key_figures(result: Result, units: Units) -> list[tuple[str, str]]:
    return plant_figures(result, units) + _network_figures(result, units)


def plant_figures(result: Result, units: Units) -> list[tuple[str, str]]:
    figures = []
    power, heat = result["plant.power"], result["plant.heat_input"]
    if abs(power) > max(1e-6, 1e-9 * heat):
        figures.append(("Net power" if power > 0 else "Power absorbed", units.text(abs(power), POWER)))
    if heat > 0:
        figures.append(("Heat input", units.text(heat, POWER)))
    for name, unit, (value,) in presentation.plant(result, units.system).columns:
        if name in _OTHER_FIGURES and 0 < value < inf:
            figures.append((_OTHER_FIGURES[name], f"{number(value)} {unit}" if unit else percent(value)))
    for label, name in (("COP, heating", "cop"), ("COP, cooling", "cooling_cop")):
        if isfinite(cop := result[f"plant.{name}"]):
            figures.append((label, number(cop)))
    return figures


def _network_figures(result: Result, units: Units) -> list[tuple[str, str]]:
    figures, channels = [], tables.channels(result)
    if channels.names:
        components = result._readout.model.sheet.components.values()
        flows = [result[f"{c.name}.m"] for c in components if isinstance(c, Node) and c.is_open and c._quantity("m")]
        if (supplied := sum(flow for flow in flows if flow > 0)) > 1e-7 * np.abs(channels.columns["m"]).max():
            figures.append(("Flow from boundaries", units.text(supplied, MASS_FLOW)))
        figures.append(("Channels", f"{len(channels.names):,}"))
        figures += [(name.capitalize(), f"{channels.columns[name].sum():,}") for name in ("choked", "reversed")]
    return figures


def percent(share: float) -> str:
    return f"{number(100 * share)} %"
