"""The T–Q diagram of an exchanger or a chain of them."""

from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .._errors import InputError, listing, suggestion
from .._flowsheet.component import Component
from .._quantities import dimensions as dim
from .._results.result import Result
from ._axes import BLUE, FAINT, GREY, INK, RED, axes_or_new, axis_title, finish, legend_below, require_result
from ._labels import Callouts
from ._states import Floats, phase_changes, state_of, stream_value
from ._wording import Units, shortened

_PORTS = ("hot_inlet", "hot_outlet", "cold_inlet", "cold_outlet")


class _Profile(NamedTuple):
    """From the hot stream's outlet to its inlet."""

    heat: Floats
    hot: Floats
    cold: Floats


def tq_diagram(
    result: Result, exchangers: str | Sequence[str] | None = None, ax: Axes | None = None, *, units: str = "engineering"
) -> Axes:
    """Both streams' temperatures against the heat passed, with the pinch marked.

    `exchangers` is a name or several, which are drawn from the coldest on. By default it is the longest
    chain along one hot stream.
    """
    shown = Units(units)
    chain = _chosen(require_result(result, "tq_diagram"), exchangers)
    profiles = sorted(((_profile(result, one), one.name) for one in chain), key=lambda one: tuple(one[0].hot[[0, -1]]))
    unit, watts = shown.power_unit(sum(profile.heat[-1] for profile, _ in profiles))
    ax, passed, pinches, names = axes_or_new(ax), 0.0, [], []
    for profile, name in profiles:
        heat = (passed + profile.heat) / watts
        hot, cold = (shown.convert(T, dim.TEMPERATURE) for T in (profile.hot, profile.cold))
        ax.fill_between(heat, cold, hot, color="#f1f4f7", linewidth=0, zorder=0.4)
        ax.plot(heat, hot, color=RED, linewidth=1.8, gid="hot")
        ax.plot(heat, cold, color=BLUE, linewidth=1.8, gid="cold")
        if passed:
            ax.axvline(heat[0], color=FAINT, linewidth=0.9, linestyle="--", zorder=1)
        at = int(np.argmin(profile.hot - profile.cold))
        pinches.append((profile.hot[at] - profile.cold[at], heat[at], cold[at], hot[at]))
        along = heat[0] + (heat[-1] - heat[0]) * np.array([0.5, 0.35, 0.65])
        names.append((name, np.column_stack([along, np.interp(along, heat, hot)])))
        passed += profile.heat[-1]
    least, where, *ends = min(pinches)
    ax.plot([where, where], ends, "-o", color=INK, linewidth=1.2, markersize=3.5, zorder=4, gid="pinch")
    pinch = f"pinch {shown.text(float(f'{least:.3g}'), dim.TEMPERATURE_DIFFERENCE)}"
    Callouts.of(ax).add(pinch, [(where, end) for end in ends], bold=True)
    for name, anchors in names if len(names) > 1 else ():
        Callouts.of(ax).add(name, anchors, GREY)
    ax.margins(0.04, 0.1)
    key = [Line2D([], [], color=colour, label=label) for colour, label in ((RED, "hot side"), (BLUE, "cold side"))]
    legend_below(ax, key)
    title = shortened(names[0][0], 40) if len(names) == 1 else f"{len(names)} exchangers"
    return finish(
        ax, f"T–Q diagram: {title}", f"Heat passed [{unit}]", axis_title("Temperature", dim.TEMPERATURE, shown)
    )


def chains_of(result: Result) -> list[list[str]]:
    """The working exchangers, grouped where one's hot stream enters the next; the longest chain first."""
    found = {name: c for name, c in _exchangers(result).items() if _duty(result, c) > 0}
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(found)
    for name, exchanger in found.items():
        following, port = exchanger._joined["hot_outlet"]
        if following in found and port == "hot_inlet":
            graph.add_edge(name, following)
    chains = [[name for name in found if name in chain] for chain in nx.connected_components(graph)]
    return sorted(chains, key=lambda chain: (-len(chain), -sum(_duty(result, found[name]) for name in chain)))


def _exchangers(result: Result) -> dict[str, Component]:
    components = result._readout.model.sheet.components
    return {name: component for name, component in components.items() if all(p in component._joined for p in _PORTS)}


def _chosen(result: Result, names: str | Sequence[str] | None) -> list[Component]:
    known = _exchangers(result)
    if names is None:
        names = next(iter(chains_of(result)), [])
        if not names:
            raise InputError(f"'{result.name}' has no exchanger that passes heat between two streams.")
    if isinstance(names, Axes) or not (isinstance(names, str) or (isinstance(names, Sequence) and names)):
        raise InputError(f"tq_diagram() takes an exchanger's name or a list of them; got {names!r}.")
    names = list(dict.fromkeys([names] if isinstance(names, str) else map(str, names)))
    for name in names:
        if name not in known:
            raise InputError(f"'{name}' is not an exchanger between two streams.{suggestion(name, known)}")
    working = [known[name] for name in names if _duty(result, known[name]) > 0]
    if not working:
        raise InputError(f"No heat passes in {listing(names)}, so there is nothing to draw.")
    return working


def _duty(result: Result, exchanger: Component) -> float:
    inlet, outlet = (result._readout.model.sheet.stream_at(exchanger, port) for port in _PORTS[:2])
    drop = stream_value(result, inlet, "h") - stream_value(result, outlet, "h")
    return stream_value(result, inlet, "m") * drop if drop > 1e-6 else 0.0


def _profile(result: Result, exchanger: Component) -> _Profile:
    """As in counterflow, unless it is arranged in parallel."""
    sheet = result._readout.model.sheet
    hot_in, hot_out, cold_in, cold_out = (state_of(result, sheet.stream_at(exchanger, port)) for port in _PORTS)
    if exchanger._options.get("arrangement") == "parallel":
        cold_in, cold_out = cold_out, cold_in
    shares = np.unique([*np.linspace(0, 1, 61), *phase_changes(hot_out, hot_in), *phase_changes(cold_in, cold_out)])
    hot, cold = (
        np.array([float(start.between(end, share).T) for share in shares])
        for start, end in ((hot_out, hot_in), (cold_in, cold_out))
    )
    return _Profile(shares * _duty(result, exchanger), hot, cold)
