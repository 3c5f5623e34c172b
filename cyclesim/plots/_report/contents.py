"""A result's key figures and tables, for the report and the notebook alike."""

from functools import partial
from math import inf, isfinite

import numpy as np

from ..._flowsheet.points import Node
from ..._quantities.dimensions import MASS_FLOW, POWER
from ..._results import presentation, tables
from ..._results.result import Result
from .._wording import Units, number
from . import markup

_OTHER_FIGURES = {"heat_rate": "Heat rate", "efficiency_hhv": "Efficiency, HHV", "thrust": "Thrust", "tsfc": "TSFC"}


def key_figures(result: Result, units: Units) -> list[tuple[str, str]]:
    figures = []
    power, heat, efficiency = (result[f"plant.{name}"] for name in ("power", "heat_input", "efficiency"))
    if abs(power) > 1e-6:
        figures.append(("Net power" if power > 0 else "Power absorbed", units.text(abs(power), POWER)))
    if heat > 0:
        figures.append(("Heat input", units.text(heat, POWER)))
    if efficiency > 1e-9:
        figures.append(("Efficiency", percent(efficiency)))
    for name, unit, (value,) in presentation.plant(result, units.system).columns:
        if name in _OTHER_FIGURES and 0 < value < inf:
            figures.append((_OTHER_FIGURES[name], f"{number(value)} {unit}" if unit else percent(value)))
    for label, name in (("COP, heating", "cop"), ("COP, cooling", "cooling_cop")):
        if isfinite(cop := result[f"plant.{name}"]):
            figures.append((label, number(cop)))
    channels = tables.channels(result)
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


def result_tables(result: Result, units: Units, most: int) -> dict[str, str]:
    """By title."""
    system = units.system
    listings = {
        "Streams": [presentation.streams(result, system, also=("rho", "V", "dew_point"))],
        "Composition": [presentation.composition(result)],
        "Equipment": presentation.equipment(result, system),
        "Controllers": [presentation.controllers(result, system, partial(number, digits=5))],
        "Nodes": [presentation.nodes(result, system)],
        "Channels": [presentation.channels(result, system)],
        "Formulas": [presentation.formulas(result)],
    }
    found = {title: "".join(markup.table(listing, most) for listing in some) for title, some in listings.items()}
    return {title: content for title, content in found.items() if content}
