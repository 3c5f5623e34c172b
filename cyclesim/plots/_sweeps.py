"""Lines and contours from the table of a sweep."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.tri import Triangulation

from .._errors import InputError
from .._network import Network
from .._results.result import Result
from ._axes import INK, RED, axes_or_new, finish, legend_below, legend_beside, next_colours, plain
from ._columns import failed_rows, require_column, shown_column
from ._wording import Units, number, shortened

if TYPE_CHECKING:
    import pandas as pd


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
    across, up = shown_column(table, x, network, shown), shown_column(table, y, network, shown, solved=True)
    labels = [y] * len(table)
    if by is not None:
        require_column(table, by)
        if table[by].dtype.kind in "fiu":
            key = shown_column(table, by, network, shown)
            labels = [f"{number(value, 6)} {key.unit}".strip() for value in key.values]
        else:
            labels = [shortened(str(value), 30) for value in table[by]]
    groups = {plain(label): np.flatnonzero(np.array(labels) == label) for label in dict.fromkeys(labels)}
    ax, handles = axes_or_new(ax), []
    for colour, (label, rows) in zip(next_colours(ax, len(groups)), groups.items(), strict=True):
        style = "." if len(np.unique(across.values[rows])) < len(rows) else "-o" if len(rows) < 40 else "-"
        handles += ax.plot(across.values[rows], up.values[rows], style, color=colour, markersize=4, label=label)
    if by is not None:
        legend_beside(ax, handles, title=plain(shortened(by, 30)))
    failed = int(failed_rows(table).sum())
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
    across, up = (shown_column(table, name, network, shown) for name in (x, y))
    height = shown_column(table, z, network, shown, solved=True)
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
