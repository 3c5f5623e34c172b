"""A compressor's or turbine's map, scaled to the machine, with its operating line."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .._equations.layout import Floats
from .._errors import InputError, RangeWarning, listing, suggestion
from .._quantities.dimensions import MASS_FLOW
from .._results.result import Result
from ._axes import BLUE, GREY, INK, RED, axes_or_new, axis_title, finish, legend_below, require_result
from ._columns import solved_column
from ._history import times_of
from ._labels import Callouts
from ._wording import Units, number, shortened

if TYPE_CHECKING:
    import pandas as pd

_EFFICIENCIES = LinearSegmentedColormap.from_list("efficiency", ["#fbfbf2", "#e6f1cf", "#8fcb9b"])
_ARROW_PITCH = 0.1
"""Along a path, as a share of the map's size."""


def machine_map(
    result: Result,
    machine: str,
    ax: Axes | None = None,
    *,
    line: "Sequence[Result] | pd.DataFrame | None" = None,
    units: str = "engineering",
) -> Axes:
    """Speed lines, efficiency and the surge line, scaled through the design point, with the point of `result`.

    The operating `line` is a list of results, or the table of a sweep or of a run in time that has the machine's
    `corrected_flow` and `pr`. A run's path has arrows, and the times of its ends and its furthest points.
    A turbine's speed lines would coincide, so its flow is multiplied by its corrected speed. A compressor's
    map is that at the guide vanes of `result`.
    """
    shown, machines = Units(units), mapped_machines(require_result(result, "machine_map"))
    if not isinstance(machine, str) or machine not in machines:
        raise InputError(f"'{result.name}' has no machine {machine!r} with a map.{suggestion(str(machine), machines)}")
    scaled = _ScaledMap(result, machines[machine], shown)
    operating = None if line is None else scaled.points_of(line)
    ax = axes_or_new(ax)
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        handles = scaled.draw(ax)
    if operating is not None and (times := times_of(line)) is not None:
        handles += _draw_path(ax, operating, times, shown)
    elif operating is not None:
        handles += ax.plot(*operating.T, "-o", color=BLUE, markersize=3.5, label="operating line", zorder=4)
    handles += ax.plot(*scaled.design, "*", color=INK, markersize=11, label="design point", zorder=5)
    if result._readout.model.sheet.design is not None:
        point = scaled.points_of([result]).T
        handles += ax.plot(*point, "D", color=BLUE, mfc="white", markersize=6, label="this point", zorder=5)
    ax.use_sticky_edges = False
    ax.margins(0.07)
    legend_below(ax, handles)
    flow = "Corrected flow" if scaled.surges else "Corrected flow × relative corrected speed"
    vanes = "" if abs(scaled.vanes - 1) < 1e-6 else f", with its vanes at {number(scaled.vanes, 3)}"
    return finish(ax, f"Map: {shortened(machine, 40)}{vanes}", axis_title(flow, MASS_FLOW, shown), "Pressure ratio [–]")


def _draw_path(ax: Axes, points: Floats, times: Floats, units: Units) -> list[Line2D]:
    known = np.isfinite(points).all(axis=1)
    points, times = points[known], times[known]
    handles = ax.plot(*points.T, color=BLUE, linewidth=1.6, label="path in time", zorder=4)
    if len(points) < 2:
        return handles
    on_page = points / np.maximum(np.ptp(ax.dataLim.get_points(), axis=0), 1e-300)
    along = np.r_[0, np.hypot(*np.diff(on_page, axis=0).T).cumsum()]
    for distance in np.arange(_ARROW_PITCH / 2, along[-1], max(_ARROW_PITCH, along[-1] / 8)):
        tail, tip = ([np.interp(at, along, column) for column in points.T] for at in (distance - 1e-3, distance))
        head = {"arrowstyle": "-|>", "color": BLUE, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", (tip[0], tip[1]), (tail[0], tail[1]), arrowprops=head, zorder=4).set_in_layout(False)
    unit, seconds = units.time_unit(times[-1] - times[0])
    marked: list[int] = []
    for row in (0, len(points) - 1, *points.argmax(axis=0)[::-1], *points.argmin(axis=0)):
        if all(np.hypot(*(on_page[row] - on_page[other])) > 0.03 for other in marked):
            marked.append(row)
            Callouts.of(ax).add(f"{number(times[row] / seconds, 3)} {unit}", points[row], BLUE, bold=True)
    ax.plot(*points[marked].T, "o", color=BLUE, markersize=3.5, zorder=4)
    return handles


def mapped_machines(result: Result) -> dict[str, Any]:
    components = result._readout.model.sheet.components
    return {name: c for name, c in components.items() if c._options.get("map") is not None and not c.bypassed}


class _ScaledMap:
    def __init__(self, result: Result, machine: Any, units: Units) -> None:
        self._name, self._map, self._anchor, self._units = machine.name, machine.map, machine.scaled_map.anchor, units
        self.surges = hasattr(self._map, "surge_pressure_ratio")
        design = result._readout.model.sheet.design or result
        self._flow, self._pr, self._eta = (design[f"{machine.name}.{n}"] for n in ("corrected_flow", "pr", "eta_s"))
        self.design = units.convert(self._flow, MASS_FLOW), self._pr
        self.vanes, self._factors = 1.0, np.ones(3)
        """How far the guide vanes are open, and what that does to the flow, pr − 1 and the efficiency."""
        if machine._quantity("vanes") is not None:
            self.vanes, a, b = (result[f"{machine.name}.{name}"] for name in ("vanes", "vane_pressure", "vane_loss"))
            opening = np.array([self.vanes, design[path] if (path := f"{machine.name}.vanes") in design else 1.0])
            now, then = np.transpose([opening, 1 - a * (1 - opening), 1 - b * (1 - opening) ** 2])
            self._factors = now / then

    def points_of(self, line: Any) -> Floats:
        paths = [f"{self._name}.{name}" for name in ("corrected_flow", "pr", "corrected_speed")[: 3 - self.surges]]
        if hasattr(line, "columns"):
            if missing := [path for path in paths if path not in line.columns]:
                raise InputError(f"The table has no column for {listing(missing)}. Ask for it among the outputs.")
            columns = [solved_column(line, path) for path in paths]
        elif isinstance(line, Sequence) and all(isinstance(point, Result) for point in line):
            columns = [np.array([point[path] for point in line]) for path in paths]
        else:
            raise InputError(
                f"line is a list of results or the table of a sweep or of a run; got {type(line).__name__}."
            )
        flow = columns[0] if self.surges else columns[0] * columns[2]
        return np.column_stack([self._units.convert(flow, MASS_FLOW), columns[1]])

    def draw(self, ax: Axes) -> list[Line2D]:
        slowest, fastest = np.array(self._map.speeds) / self._anchor[0]
        betas = np.linspace(0, 1, 41)
        flow, pr, eta = self._at(*np.meshgrid(np.linspace(slowest, fastest, 60), betas))
        levels = MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(max(eta.min(), eta.max() - 0.2), eta.max())
        bands = ax.contourf(flow, pr, eta, levels, cmap=_EFFICIENCIES, extend="min", zorder=0.6)
        ax.figure.colorbar(bands, ax=ax, label="Isentropic efficiency [–]")
        speeds = np.round(np.arange(0, fastest + 1e-9, 0.1 if fastest - slowest < 0.85 else 0.2), 1)
        speeds = speeds[speeds >= slowest - 1e-9]
        for speed in speeds if len(speeds) > 2 else np.linspace(slowest, fastest, 5):
            curve = np.column_stack(self._at(np.full_like(betas, speed), betas)[:2])
            ax.plot(*curve.T, color=GREY, linewidth=0.9, gid="background")
            Callouts.of(ax).add(f"{number(100 * speed, 3)} %", curve[np.argmax(curve[:, 1])], GREY)
        handles = [Line2D([], [], color=GREY, linewidth=0.9, label="corrected speed")]
        if self.surges:
            least, most = (self._map.flow(speed, 1.0) for speed in self._map.speeds)
            flows = np.linspace(least, most, 80)
            surge = self._scaled(flows, self._map.surge_pressure_ratio(flows))
            handles += ax.plot(*surge, color=RED, linewidth=1.6, label="surge line")
        return handles

    def _at(self, relative_speed: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
        point = relative_speed * self._anchor[0], beta
        flow, pr = self._scaled(self._map.flow(*point), self._map.pressure_ratio(*point))
        eta = self._factors[2] * self._eta * self._map.efficiency(*point) / self._map.efficiency(*self._anchor)
        return flow if self.surges else flow * relative_speed, pr, eta

    def _scaled(self, flow: Floats, pr: Floats) -> tuple[Floats, Floats]:
        rise = self._factors[1] * (pr - 1) / (self._map.pressure_ratio(*self._anchor) - 1)
        return self._factors[0] * self.design[0] * flow / self._map.flow(*self._anchor), 1 + (self._pr - 1) * rise
