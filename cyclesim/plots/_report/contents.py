"""A result's key figures and tables, for the report and the notebook alike."""

from math import isfinite
from typing import Any

import numpy as np

from ..._flowsheet.points import Node
from ..._quantities.dimensions import MASS_FLOW, POWER
from ..._results import tables
from ..._results.result import Result
from .._states import Floats
from .._wording import Units, number
from . import markup

_OF_STREAMS = ("to", "fluid", "m", "p", "T", "h", "s", "rho", "V", "x")


def key_figures(result: Result, units: Units) -> list[tuple[str, str]]:
    figures = []
    power, heat, efficiency = (result[f"plant.{name}"] for name in ("power", "heat_input", "efficiency"))
    if abs(power) > 1e-6:
        figures.append(("Net power" if power > 0 else "Power absorbed", units.text(abs(power), POWER)))
    if heat > 0:
        figures.append(("Heat input", units.text(heat, POWER)))
    if efficiency > 1e-9:
        figures.append(("Efficiency", percent(efficiency)))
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
    streams = tables.streams(result)
    fractions = {name: column for name, column in streams.columns.items() if name.startswith("Y.")}
    streams.columns = {name: streams.columns[name] for name in _OF_STREAMS}
    found = {
        "Streams": markup.table("stream", streams.names, streams.in_units(units.system), most),
        "Composition": _composition(streams.names, fractions, most),
        "Equipment": _equipment(result, units, most),
    }
    for heading, table in (("node", tables.nodes(result)), ("channel", tables.channels(result))):
        table.columns = {
            name: column
            for name, column in table.columns.items()
            if not (_is_idle(name, column, 0.0) or name.startswith("Y.") or name == "relative_humidity")
        }
        found[f"{heading.capitalize()}s"] = markup.table(heading, table.names, table.in_units(units.system), most)
    formulas = tables.formulas(result)
    found["Formulas"] = markup.table("formula", formulas.names, formulas.columns, most)
    return {title: content for title, content in found.items() if content}


def _composition(streams: list[str], fractions: dict[str, Floats], most: int) -> str:
    if not fractions:
        return ""
    rows = np.flatnonzero(np.isfinite(list(fractions.values())).any(axis=0))
    columns = {f"{name[2:]} [mass %]": (100 * column[rows]).round(4) for name, column in fractions.items()}
    return markup.table("stream", [streams[row] for row in rows], columns, most)


def _equipment(result: Result, units: Units, most: int) -> str:
    """A table for each type, without the quantities that all have at their default."""
    equipment, components, parts = tables.equipment(result), result._readout.model.sheet.components, []
    types = np.array(equipment.columns.pop("type"))
    for kind in dict.fromkeys(types.tolist()):
        rows = np.flatnonzero(types == kind)
        table = tables.Table([equipment.names[row] for row in rows], {}, equipment.dimensions)
        for name, column in equipment.columns.items():
            quantity = components[table.names[0]]._quantity(name)
            if not _is_idle(name, column[rows], quantity.default if quantity else None):
                table.columns[name] = column[rows]
        parts.append(markup.table(kind, table.names, table.in_units(units.system), most))
    return "".join(parts)


def _is_idle(name: str, column: Any, default: float | None) -> bool:
    """Whether a column says nothing. A Source's humidity is zero unless it is given."""
    values = np.asarray(column)
    if values.dtype.kind != "f" or name in ("m", "dp"):
        return False
    return bool((np.isnan(values) | (values == (0.0 if name == "relative_humidity" else default))).all())
