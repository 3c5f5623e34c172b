"""The history of a run in time."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes

from .._equations.layout import Floats
from .._errors import InputError
from .._quantities.dimensions import POWER, TIME, Dimension
from .._quantities.units import to_si
from ._axes import CHART_SIZE, finish, legend_beside, next_colours, plain
from ._columns import dimension_of, numbers_of
from ._wording import Units, shortened

if TYPE_CHECKING:
    import pandas as pd

_PANEL_HEIGHT, _LEGEND_ROWS = 1.75, 7
_LEAST_SPAN = 1e-3
"""Of an axis, over its values, lest the integrator's error in a steady quantity fill the panel."""
_WITH_UNIT = re.compile(r"(.*?)\s*\[(.*)\]\s*")
"""A heading as a file has it."""
_TIME_UNITS, _POWER_UNITS = (WeakKeyDictionary[Axes, tuple[str, float]]() for _ in range(2))
"""These multiples suit the first run in some axes, and a second one must take the same."""


class _Panel(NamedTuple):
    title: str
    unit: str
    """As a heading gives it, where there is no dimension to convert by."""
    dimension: Dimension | None


def history(
    table: "pd.DataFrame",
    paths: str | Sequence[str] | None = None,
    ax: Axes | Sequence[Axes] | None = None,
    *,
    units: str = "engineering",
) -> list[Axes]:
    """The `paths` of the table that `simulate` returns, by default all, against time. Returns the panels.

    Quantities of one dimension share a panel, and pure numbers share one by name. `ax` holds axes for each
    panel: those of an earlier call, to compare two runs. A heading such as "drum.p [bar]" keeps its unit.
    """
    shown, times = Units(units), times_of(table)
    if times is None:
        raise InputError("history() takes the table that simulate() returns, or one with a 'time' column in seconds.")
    panels = _panels(table, paths)
    axes = _axes_for(ax, len(panels))
    time_unit, seconds = _TIME_UNITS.setdefault(axes[-1], shown.time_unit(np.ptp(times)))
    for one, (panel, names) in zip(axes, panels.items(), strict=True):
        values, unit = _converted(one, np.array([numbers_of(table, name) for name in names]), panel, shown)
        for colour, name, column in zip(next_colours(one, len(names)), names, values, strict=True):
            label = plain(shortened(_split(name)[0], 40))
            one.plot(times / seconds, column, "-" if len(times) > 1 else "o", color=colour, linewidth=1.6, label=label)
        legend_beside(one, one.lines, 2 * _LEGEND_ROWS, ncols=1 + (len(one.lines) > _LEGEND_ROWS))
        _scale(one)
        finish(one, "", f"Time [{time_unit}]" * (one is axes[-1]), plain(f"{panel.title}\n[{unit or '–'}]"))
    return axes


def times_of(table: Any) -> Floats | None:
    """In seconds, from a table's index or its column `time`. None if it is no history."""
    if not hasattr(table, "columns"):
        return None
    for heading in (*table.index.names, *table.columns):
        name, unit = _split(heading)
        if name == "time":
            times = numbers_of(table if heading in table.columns else table.index.to_frame(), heading)
            return times * to_si(f"1 {unit}", TIME, "time") if unit else times
    return None


def _split(heading: object) -> tuple[str, str]:
    parts = _WITH_UNIT.fullmatch(str(heading))
    return (parts[1], parts[2]) if parts else (str(heading), "")


def _panels(table: "pd.DataFrame", paths: str | Sequence[str] | None) -> dict[_Panel, list[str]]:
    headings = {_split(heading)[0]: heading for heading in table.columns}
    if paths is None:
        paths = [name for name, heading in headings.items() if name != "time" and table[heading].dtype.kind in "fiub"]
    if not isinstance(paths, str) and not (np.iterable(paths) and len(paths := list(paths))):
        raise InputError(f"history() needs a column to draw: a path or a list of them; got {paths!r}.")
    panels: dict[tuple[str, str], tuple[_Panel, list[str]]] = {}
    for path in dict.fromkeys([paths] if isinstance(paths, str) else map(str, paths)):
        heading = headings.get(path, path)
        numbers_of(table, heading)  # refuses what it lacks before any figure is made
        panel = _panel_of(table, heading)
        panels.setdefault(panel[:2], (panel, []))[1].append(heading)
    return dict(panels.values())


def _panel_of(table: "pd.DataFrame", heading: str) -> _Panel:
    path, unit = _split(heading)
    dimension, name = dimension_of(table, path), shortened(path.rpartition(".")[2].rstrip("0123456789") or path, 20)
    title = dimension.name.capitalize() if dimension and dimension.unit else "Y" if ".Y." in path else name
    if unit or dimension is None:
        return _Panel(title, unit or "SI", None)
    return _Panel(title, dimension.unit, dimension)


def _axes_for(ax: Any, count: int) -> list[Axes]:
    if ax is None:
        from matplotlib import pyplot

        size = CHART_SIZE[0] + 1.2, max(0.6 + _PANEL_HEIGHT * count, 3.6)
        figure, ax = pyplot.subplots(count, sharex=True, figsize=size, layout="constrained")
        figure.align_ylabels()
    axes = list(np.ravel(np.array(ax, object)))
    if len(axes) != count or not all(isinstance(one, Axes) for one in axes):
        raise InputError(f"These paths take {count} panel{'s' * (count > 1)}; give ax as many matplotlib Axes.")
    return axes


def _converted(ax: Axes, values: Floats, panel: _Panel, units: Units) -> tuple[Floats, str]:
    if panel.dimension is None:
        return values, panel.unit
    if panel.dimension.unit == POWER.unit:
        largest = np.abs(values[np.isfinite(values)]).max(initial=0.0)
        unit, watts = _POWER_UNITS.setdefault(ax, units.power_unit(largest))
        return values / watts, unit
    return units.convert(values, panel.dimension), units.unit(panel.dimension)


def _scale(ax: Axes) -> None:
    ax.margins(0, 0.08)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.autoscale(axis="y")
    low, high = ax.get_ylim()
    middle = (low + high) / 2
    if high - low < (least := max(_LEAST_SPAN * abs(middle), 1e-9)):
        ax.set_ylim(middle - least / 2, middle + least / 2)
