"""Lines and contours from the table of a sweep."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.tri import Triangulation

from .._errors import InputError, suggestion
from .._flowsheet.component import Component
from .._flowsheet.plant import PLANT, Plant
from .._network import Network
from .._quantities.dimensions import POWER, Dimension
from .._results.result import Result
from ._axes import INK, RED, SERIES, axes_or_new, finish, legend, legend_below, plain
from ._flowsheet.scheme import Subject
from ._states import Floats
from ._wording import Units, number, shortened

if TYPE_CHECKING:
    import pandas as pd

_MOST_IN_LEGEND = 12


class _Column(NamedTuple):
    name: str
    values: Floats
    unit: str

    @property
    def title(self) -> str:
        return plain(f"{shortened(self.name)} [{self.unit or '–'}]")


def sweep_lines(
    table: "pd.DataFrame",
    x: str,
    y: str,
    ax: Axes | None = None,
    *,
    by: str | None = None,
    network: Network | Result | None = None,
    units: str = "engineering",
) -> Axes:
    """The column `y` against `x`, with a line for each value of `by`. A point that failed leaves a gap.

    Each column's unit follows from its path; give the `network` where that could mean several things.
    """
    shown = Units(units)
    across, up = _column(table, x, network, shown), _column(table, y, network, shown, solved=True)
    labels = [y] * len(table)
    if by is not None:
        _require_column(table, by)
        if table[by].dtype.kind in "fiu":
            key = _column(table, by, network, shown)
            labels = [f"{number(value, 6)} {key.unit}".strip() for value in key.values]
        else:
            labels = [shortened(str(value), 30) for value in table[by]]
    groups = {plain(label): np.flatnonzero(np.array(labels) == label) for label in dict.fromkeys(labels)}
    ax, handles = axes_or_new(ax), []
    shades = colormaps["viridis"](np.linspace(0, 0.9, len(groups)))
    for index, (label, rows) in enumerate(groups.items()):
        colour = SERIES[len(ax.lines) % len(SERIES)] if len(groups) <= len(SERIES) else tuple(shades[index])
        style = "." if len(np.unique(across.values[rows])) < len(rows) else "-o" if len(rows) < 40 else "-"
        handles += ax.plot(across.values[rows], up.values[rows], style, color=colour, markersize=4, label=label)
    if by is not None:
        some = handles[:: -(-len(handles) // _MOST_IN_LEGEND)]
        legend(ax, some, title=plain(shortened(by, 30)), loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    failed = int(_failed(table).sum())
    return finish(ax, f"{failed} of {len(table)} points did not solve" if failed else "", across.title, up.title)


def sweep_contours(
    table: "pd.DataFrame",
    x: str,
    y: str,
    z: str,
    ax: Axes | None = None,
    *,
    network: Network | Result | None = None,
    units: str = "engineering",
) -> Axes:
    """Contours of the column `z` over `x` and `y`, which need not form a grid. Failed points are crossed out."""
    shown = Units(units)
    across, up = (_column(table, name, network, shown) for name in (x, y))
    height = _column(table, z, network, shown, solved=True)
    points = np.column_stack([across.values, up.values])
    placed = np.isfinite(points).all(axis=1)
    points, values = points[placed], height.values[placed]
    if len(np.unique(points, axis=0)) < len(points):
        raise InputError(f"Several rows share one {x} and {y}; select the rows for one value of the other inputs.")
    if len(points) < 3 or np.linalg.matrix_rank((points - points[0]) / np.maximum(np.ptp(points, axis=0), 1e-300)) < 2:
        raise InputError(f"Contours need both {x} and {y} to vary; sweep_lines() draws a sweep of one input.")
    triangles = Triangulation(*((points - points.min(axis=0)) / np.ptp(points, axis=0)).T).triangles
    missing = ~np.isfinite(values)
    if missing[triangles].any(axis=1).all():
        raise InputError(f"Too few neighbouring points solved to draw contours of {z}.")
    mesh = Triangulation(points[:, 0], points[:, 1], triangles, mask=missing[triangles].any(axis=1))
    values = np.where(missing, np.nanmean(values), values)
    ax = axes_or_new(ax)
    bands = ax.tricontourf(mesh, values, levels=12, cmap="viridis", alpha=0.85)
    ax.tricontour(mesh, values, levels=list(bands.levels), colors="white", linewidths=0.5, linestyles="solid")
    ax.figure.colorbar(bands, ax=ax, label=height.title)
    ax.plot(*points[~missing].T, ".", color=INK, markersize=2 if len(points) < 1000 else 0, clip_on=False)
    if missing.any():
        crosses = ax.plot(*points[missing].T, "x", color=RED, label="no solution", clip_on=False)
        legend_below(ax, crosses)
    finish(ax, "", across.title, up.title).grid(False)
    return ax


def solved_column(table: "pd.DataFrame", name: str) -> Floats:
    """In SI, and NaN where the point failed."""
    return np.where(_failed(table), np.nan, _numbers(table, name))


def _failed(table: "pd.DataFrame") -> np.ndarray:
    """A table that went through a CSV file has NaN for no error."""
    errors = table["error"] if "error" in table.columns else [""] * len(table)
    return np.array([isinstance(error, str) and error != "" for error in errors], bool)


def _require_column(table: "pd.DataFrame", name: str) -> None:
    if not hasattr(table, "columns"):
        raise InputError(f"Expected the table that sweep() returns; got {type(table).__name__}.")
    if not isinstance(name, str) or name not in table.columns:
        raise InputError(f"The table has no column {name!r}.{suggestion(str(name), map(str, table.columns))}")
    if not len(table):
        raise InputError("The table has no rows.")


def _numbers(table: "pd.DataFrame", name: str) -> Floats:
    _require_column(table, name)
    try:
        return table[name].to_numpy(float)
    except (TypeError, ValueError):
        raise InputError(f"The column '{name}' does not hold numbers.") from None


def _column(table: "pd.DataFrame", name: str, network: object, units: Units, solved: bool = False) -> _Column:
    values = _numbers(table, name)
    values = solved_column(table, name) if solved else values
    dimension = _dimension(name, network)
    if dimension is None:
        return _Column(name, values, "SI")
    if dimension.unit == POWER.unit:
        unit, watts = units.power_unit(np.abs(values[np.isfinite(values)]).max(initial=0.0))
        return _Column(name, values / watts, unit)
    return _Column(name, units.convert(values, dimension), units.unit(dimension))


def _dimension(path: str, network: object) -> Dimension | None:
    """None for a column of the user's own, or where the types of component disagree on the name."""
    if network is not None:
        sheet = Subject(network, "network=").sheet
        try:
            dimension: Dimension = sheet.place(path).quantity.dimension
        except InputError:
            return None
        return dimension
    owner, _, name = path.rpartition(".")
    name = f"Y.{name}" if owner.endswith(".Y") else name
    kinds = [Plant] if owner == PLANT else _with_subclasses(Component)
    quantities = [quantity for kind in kinds if owner and (quantity := kind._quantity(name))]
    meanings: dict[object, Dimension] = {
        (one.dimension.unit, one.dimension.difference): one.dimension for one in quantities
    }
    return next(iter(meanings.values())) if len(meanings) == 1 else None


def _with_subclasses(kind: type[Component]) -> list[type[Component]]:
    return [kind, *(one for subclass in kind.__subclasses__() for one in _with_subclasses(subclass))]
