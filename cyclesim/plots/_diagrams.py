"""T–s, h–s and log p–h diagrams of a circuit, over the fluid's saturation dome."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .._equations.layout import Floats
from .._flowsheet.component import Component
from .._fluids.state import State
from .._quantities import dimensions as dim
from .._results.result import Result
from ._axes import FAINT, GREY, INK, SERIES, axes_or_new, axis_title, finish, legend_below, require_result
from ._labels import Callouts
from ._states import Circuit, chosen_circuit, does_work, state_of, static_ends, stream_value, way_between
from ._wording import Units, number, shortened

_AXES = {
    "T": ("Temperature", dim.TEMPERATURE),
    "s": ("Specific entropy", dim.SPECIFIC_HEAT),
    "h": ("Specific enthalpy", dim.SPECIFIC_ENERGY),
    "p": ("Pressure", dim.PRESSURE),
}
_CYCLE = "cycle"
_MINOR = 0.25
"""Of the main flow."""
_STYLES: dict[str, dict[str, Any]] = {
    "main": {"linewidth": 1.8},
    "minor": {"linewidth": 0.9, "alpha": 0.6},
    "joining": {"linewidth": 0.9, "alpha": 0.6, "linestyle": ":"},
}


class _Curve(NamedTuple):
    component: Component
    points: Floats
    kind: str
    """Of `_STYLES`. A small stream that joins another gas has no one way to the mixture, so it is drawn straight."""


def ts_diagram(result: Result, ax: Axes | None = None, *, fluid: str | None = None, units: str = "engineering") -> Axes:
    """Temperature against entropy.

    `fluid` picks the circuit: by its fluid ("water"), a component ("gas_turbine") or a side ("condenser.cold").
    By default it is the working fluid and, of two, the one that boils.
    """
    return _diagram(require_result(result, "ts_diagram"), ax, fluid, Units(units), "sT")


def hs_diagram(result: Result, ax: Axes | None = None, *, fluid: str | None = None, units: str = "engineering") -> Axes:
    """Enthalpy against entropy, with `fluid` as in `ts_diagram`."""
    return _diagram(require_result(result, "hs_diagram"), ax, fluid, Units(units), "sh")


def ph_diagram(result: Result, ax: Axes | None = None, *, fluid: str | None = None, units: str = "engineering") -> Axes:
    """Pressure, on a logarithmic axis, against enthalpy, with `fluid` as in `ts_diagram`."""
    return _diagram(require_result(result, "ph_diagram"), ax, fluid, Units(units), "hp")


def _diagram(result: Result, ax: Axes | None, fluid: str | None, units: Units, names: str) -> Axes:
    circuit = chosen_circuit(result, fluid)
    return draw_circuit(result, circuit, axes_or_new(ax), units, names)


def draw_circuit(result: Result, circuit: Circuit, ax: Axes, units: Units, names: str) -> Axes:
    """`names` holds the letters of the two properties, x first."""
    states = {stream: state_of(result, stream) for stream in circuit.streams}
    earlier = sum(line.get_gid() == _CYCLE for line in ax.lines)
    colour = SERIES[earlier % len(SERIES)]
    ends = list(static_ends(result, states))
    curves = _curves(result, circuit, states, ends, names, units)
    for curve in curves:
        ax.plot(*curve.points.T, color=colour, zorder=3, **_STYLES[curve.kind])
    corners = _points([*states.values(), *(state for _, _, state in ends)], names, units)
    ax.plot(*corners.T, "o", color=colour, markerfacecolor="white", markersize=4.5, zorder=4, gid=_CYCLE)
    if circuit.fluid.boils and not earlier:
        thinnest = min((state for state in states.values() if state.fluid.boils), key=lambda state: state.p)
        if handles := _draw_dome(ax, thinnest, names, units):
            legend_below(ax, handles)
    if "p" in names:
        _logarithmic(ax)
    ax.margins(0.09, 0.07)
    _name_curves(ax, curves, np.ptp(corners, axis=0), colour if earlier else INK, names != "sh")
    titles = [axis_title(*_AXES[name], units) for name in names]
    kind = "log p–h" if "p" in names else f"{names[1]}–{names[0]}"
    return finish(ax, f"{kind} diagram: {shortened(circuit.fluid.name, 40)}", *titles)


def _curves(
    result: Result,
    circuit: Circuit,
    states: dict[str, State],
    ends: list[tuple[Component, str, State]],
    names: str,
    units: Units,
) -> list[_Curve]:
    """The main flow is that of the most powerful machine: neither a fan's bypass nor a drum's circulation."""
    flows = {stream: stream_value(result, stream, "m") for stream in states}
    machines = [(abs(result[f"{one.name}.power"]), flows[end]) for one, _, end in circuit.processes if does_work(one)]
    least = _MINOR * (max(machines)[1] if machines else max(flows.values()))
    curves = []
    for component, start, end in circuit.processes:
        kind = "main" if min(flows[start], flows[end]) > least else "minor"
        if flows[start] < _MINOR * flows[end] and dict(states[start].Y) != dict(states[end].Y):
            kind, way = "joining", [states[start], states[end]]
        else:
            way = way_between(states[start], states[end], does_work(component))
        curves.append(_Curve(component, _points(way, names, units), kind))
    for component, stream, static in ends:
        way = way_between(states[stream], static, with_work=True)
        curves.append(_Curve(component, _points(way, names, units), "main" if flows[stream] > least else "minor"))
    return curves


def _name_curves(ax: Axes, curves: list[_Curve], span: Floats, colour: str, minor_too: bool) -> None:
    """The longest first. Junctions go unnamed, and a component is named once, unless it has two sides."""

    def rank(curve: _Curve) -> tuple[bool, float]:
        return curve.kind != "main", -np.abs((curve.points[-1] - curve.points[0]) / np.maximum(span, 1e-9)).sum()

    named = set()
    for component, points, kind in sorted(curves, key=rank):
        is_new = component not in named or "hot_inlet" in component._joined
        if is_new and not component.symbol.junction and (kind == "main" or (kind == "minor" and minor_too)):
            named.add(component)
            middle_first = [round(share * (len(points) - 1)) for share in (0.5, 0.35, 0.65, 0.2, 0.8)]
            Callouts.of(ax).add(component.name, points[middle_first], colour)


def _points(states: list[State], names: str, units: Units) -> Floats:
    columns = [
        units.convert(np.array([float(getattr(state, name)) for state in states]), _AXES[name][1]) for name in names
    ]
    points = np.column_stack(columns)
    return points.compress(np.isfinite(points).all(axis=1), axis=0)


def _draw_dome(ax: Axes, thinnest: State, names: str, units: Units) -> list[Line2D]:
    critical_p = thinnest.fluid.critical_p
    lowest = max(1.01 * thinnest.fluid.lowest_boiling_p, 0.3 * min(thinnest.p, critical_p))
    if lowest >= critical_p:
        return []
    # The pressures crowd towards the critical point, where the dome turns.
    pressures = critical_p * (lowest / critical_p) ** (np.linspace(1, 0.002, 60) ** 2.5)
    isobars = [thinnest.at(p=p, h=thinnest.h) for p in pressures]
    lines = {x: _points([isobar.saturated(x) for isobar in isobars], names, units) for x in (0, 0.2, 0.4, 0.6, 0.8, 1)}
    dome = np.vstack([lines.pop(0), lines.pop(1)[::-1]])
    ax.fill(*dome.T, color="#f1f4f7", linewidth=0, zorder=0.4)
    handles = ax.plot(*dome.T, color=GREY, linewidth=1.1, label="saturation", zorder=2)
    for line in lines.values():
        quality = ax.plot(*line.T, color=FAINT, linewidth=0.6, gid="background", label="quality 0.2, 0.4, 0.6, 0.8")
    return handles + quality


def _logarithmic(ax: Axes) -> None:
    ax.set_yscale("log")
    low, high = ax.dataLim.intervaly
    steps = (1,) if high > 300 * low else (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 4, 5, 7)
    ax.yaxis.set_major_locator(LogLocator(subs=steps))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 3)))
    ax.yaxis.set_minor_formatter(NullFormatter())
