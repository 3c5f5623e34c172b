"""A result's tables as people read them, in a terminal or a report. DataFrames and exports keep the plain numbers."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._flowsheet.component import Component
from .._quantities import dimensions as dim
from .._quantities.dimensions import Dimension
from .._quantities.unit_systems import display_unit
from .._quantities.units import from_si
from . import tables

if TYPE_CHECKING:
    from .result import Result

_NOISE = 1e-10
"""Of a dimension's typical size, or of the greatest in a column: what is less is the rounding error of a zero."""
_SATURATED = 1e-3
"""In K: a stream further than this from saturation has no quality."""
_SMALLER_UNITS = {
    (dim.LENGTH.unit, "m"): (3.0, "mm"),
    (dim.LENGTH.unit, "ft"): (3.0, "in"),
    (dim.AREA.unit, "m²"): (0.1, "mm²"),
    (dim.AREA.unit, "ft²"): (0.1, "in²"),
    (dim.VOLUME_FLOW.unit, "m³/s"): (1.0, "m³/h"),
}
"""For a column whose values all stay under so much in SI, the unit that suits it better."""
_CUSTOMARY_UNITS = {"Kv": "m³/h"}
"""Of the quantities that are quoted in one unit whatever their size."""
_OFFTAKE = 0.05
"""Of the heat input: an engine with thrust and less shaft power than this only drives its accessories."""
_OF_STREAMS = ("to", "fluid", "m", "p", "T", "h", "s", "x", "liquid")
_OF_CONTROLLERS = ("measure", "setpoint", "measured", "drive", "output", "low", "high")


class Column(NamedTuple):
    """Numbers in the unit, with NaN for none; or else words, or truths."""

    name: str
    unit: str
    values: Any


class Listing(NamedTuple):
    heading: str
    """What a row is."""
    names: list[str]
    columns: list[Column]


def streams(result: "Result", system: str, also: tuple[str, ...] = ()) -> Listing:
    table = tables.streams(result)
    columns = _with_quality_only_where_saturated(table.columns)
    if np.isfinite(columns.get("liquid", np.nan)).any():  # a gas that may condense
        also = (*also, "dew_point")
    if not np.nansum(columns.get("liquid", 0.0)) > 0:
        columns.pop("liquid", None)
    table.columns = {name: columns[name] for name in (*_OF_STREAMS, *also) if name in columns}
    return _listed("stream", table, system)


def composition(result: "Result") -> Listing:
    table = tables.streams(result)
    fractions = {name[2:]: column for name, column in table.columns.items() if name.startswith("Y.")}
    rows = np.flatnonzero(np.isfinite(list(fractions.values())).any(axis=0) if fractions else [])
    columns = [Column(name, "mass %", (100 * column[rows]).round(4)) for name, column in fractions.items()]
    return Listing("stream", [table.names[row] for row in rows], columns)


def equipment(result: "Result", system: str) -> Iterator[Listing]:
    """One for each type. Controllers have their own."""
    sheet, table = result._readout.model.sheet, tables.equipment(result)
    types, controllers = np.array(table.columns.pop("type")), [one.name for one in sheet.controllers()]
    for kind in dict.fromkeys(types.tolist()):
        if (rows := (types == kind) & ~np.isin(table.names, controllers)).any():
            yield _listed(kind, _without_defaults(table, sheet.components, rows), system)


def controllers(result: "Result", system: str, figure: Callable[[float], str]) -> Listing:
    """Each has units of its own, so its numbers are given as text, written by `figure`."""
    sheet, limits = result._readout.model.sheet, result.active_limits
    members = sheet.controllers()

    def cell(controller: Component, name: str) -> str:
        if name in controller._declared_options:
            return str(controller._options.get(name, ""))
        if controller._quantity(name) is None or np.isnan(value := result[f"{controller.name}.{name}"]):
            return ""
        column = _converted(name, np.array([value]), sheet.place_of(controller, name).quantity.dimension, system)
        return f"{figure(column.values[0])} {column.unit}".rstrip()

    columns = [Column(name, "", [cell(member, name) for member in members]) for name in _OF_CONTROLLERS]
    columns.append(Column("at limit", "", [limits.get(member.name, "") for member in members]))
    return Listing("controller", [member.name for member in members], columns)


def limits(result: "Result") -> list[str]:
    """A sentence for each controller that rests on a limit."""
    components = result._readout.model.sheet.components
    return [
        f"{name} rests on its {limit} limit of {components[name]._options['drive']}, "
        f"and does not hold {components[name]._options['measure']}."
        for name, limit in result.active_limits.items()
    ]


def nodes(result: "Result", system: str) -> Listing:
    table = tables.nodes(result)
    columns = _with_quality_only_where_saturated(table.columns)
    table.columns = {name: column for name, column in columns.items() if _tells_nodes_apart(name, column)}
    return _listed("node", _without_defaults(table, result._readout.model.sheet.components), system)


def channels(result: "Result", system: str) -> Listing:
    table = _without_defaults(tables.channels(result), result._readout.model.sheet.components)
    return _listed("channel", table, system)


def plant(result: "Result", system: str) -> Listing:
    """Without the figures that say nothing: a higher heating value with no fuel, or a jet engine's shaft efficiency."""
    table, idle = tables.plant(result), set[str]()
    if np.isclose(result["plant.heat_input_hhv"], result["plant.heat_input"]):
        idle |= {"heat_input_hhv", "efficiency_hhv"}
    if result["plant.thrust"] > 0 and not result["plant.efficiency"] > _OFFTAKE:
        idle |= {"efficiency", "efficiency_hhv", "heat_rate"}
    table.columns = {name: column for name, column in table.columns.items() if name not in idle}
    return _listed("plant", table, system)


def formulas(result: "Result") -> Listing:
    table = tables.formulas(result)
    return Listing("formula", table.names, [Column(name, "", values) for name, values in table.columns.items()])


def _with_quality_only_where_saturated(columns: Mapping[str, Any]) -> dict[str, Any]:
    shown = dict(columns)
    if "x" in shown:
        off = np.fmax(*(shown.get(name, np.nan) for name in ("superheat", "subcooling")))
        shown["x"] = np.where(off > _SATURATED, np.nan, shown["x"])
    return shown


def _tells_nodes_apart(name: str, column: Any) -> bool:
    return bool(np.ptp(column) > 1e-9) if name.startswith("Y.") else name not in ("h", "s")


def _without_defaults(
    table: tables.Table, components: Mapping[str, Component], rows: Any = slice(None)
) -> tables.Table:
    """The chosen rows, without the columns in which every row has its default. A humidity's is zero."""
    names = np.array(table.names, object)[rows].tolist()
    types = {type(components[name]) for name in names}
    columns = {}
    for name, column in table.columns.items():
        values = np.asarray(column)[rows]
        quantities = filter(None, (cls._quantity(name) for cls in types))
        defaults = {0.0 if name == "relative_humidity" else quantity.default for quantity in quantities}
        if name not in table.dimensions or len(defaults) != 1 or (values[~np.isnan(values)] != defaults.pop()).any():
            columns[name] = values
    return tables.Table(names, columns, table.dimensions)


def _listed(heading: str, table: tables.Table, system: str) -> Listing:
    columns = [
        _converted(name.partition(" of ")[0], values, table.dimensions[name], system)
        if name in table.dimensions
        else Column(name, "", values)
        for name, values in table.columns.items()
    ]
    return Listing(heading, table.names, columns)


def _converted(name: str, values: Any, dimension: Dimension, system: str) -> Column:
    unit, sizes = display_unit(dimension, system), np.abs(values)
    largest = sizes[np.isfinite(sizes)].max(initial=0.0)
    values = np.where(sizes < _NOISE * max(dimension.typical, largest), 0.0, values)
    most, smaller = _SMALLER_UNITS.get((dimension.unit, unit), (0.0, unit))
    if str(system).strip().casefold() != "si":
        unit = _CUSTOMARY_UNITS.get(name, unit) if dimension.unit == dim.VOLUME_FLOW.unit else unit
        unit = smaller if largest < most and name not in _CUSTOMARY_UNITS else unit
    converted = from_si(values, unit, dimension, name) if unit else values
    if dimension.name == dim.TEMPERATURE.name:  # whose noise shows at 0 °C
        converted = converted.round(8)
    return Column(name, unit, converted)
