"""The T–Q diagram of an exchanger or a chain of them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .._equations.layout import Floats
from .._errors import InputError, listing, suggestion
from .._flowsheet.component import Component
from .._flowsheet.flowsheet import Flowsheet
from .._fluids.state import State
from .._quantities import dimensions as dim
from .._results.result import Result
from ._axes import BLUE, FAINT, GREY, INK, RED, axes_or_new, axis_title, finish, legend_below, require_result
from ._labels import Callouts
from ._states import does_work, phase_changes, state_of, stream_value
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
            ax.axvline(heat[0], color=FAINT, linewidth=0.9, linestyle="--", zorder=1, gid="background")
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
    graph.add_edges_from((name, following) for name in found for following in _followers(result, found, name))
    chains = [[name for name in found if name in chain] for chain in nx.connected_components(graph)]
    return sorted(chains, key=lambda chain: (-len(chain), -sum(_duty(result, found[name]) for name in chain)))


def _followers(result: Result, exchangers: Mapping[str, Component], name: str) -> Iterator[str]:
    """The exchangers that its hot stream enters next. A gas may pass ducts, burners and junctions on its way."""
    sheet = result._readout.model.sheet
    is_gas = result._readout.layout.circuits.fluid[sheet.stream_at(exchangers[name], "hot_outlet")].species
    ahead = [exchangers[name]._joined["hot_outlet"]]
    for following, port in ahead:
        component = sheet.components[following]
        if following in exchangers:
            yield from [following] * (port == "hot_inlet")
        elif is_gas and port and not does_work(component):
            outlets = (end for own, end in component._joined.items() if own.startswith("outlet"))
            ahead += [end for end in outlets if end not in ahead]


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
    """What the hot side gives up, the drains that enter it included."""
    sheet = result._readout.model.sheet
    leaving = stream_value(result, sheet.stream_at(exchanger, "hot_outlet"), "h")
    drops = [
        (stream_value(result, one, "m"), stream_value(result, one, "h") - leaving)
        for one in _hot_inlets(sheet, exchanger)
    ]
    return sum(flow * drop for flow, drop in drops) if drops[0][1] > 1e-6 else 0.0


def _hot_inlets(sheet: Flowsheet, exchanger: Component) -> list[str]:
    """The streams that enter the hot side, the main one first."""
    declared = ((name, exchanger._port(name)) for name in exchanger._joined if name != "hot_inlet")
    others = [name for name, port in declared if port and port.is_inlet and port.side == "hot"]
    return [sheet.stream_at(exchanger, port) for port in ("hot_inlet", *others)]


def _profile(result: Result, exchanger: Component) -> _Profile:
    """As in counterflow, unless it is arranged in parallel."""
    sheet = result._readout.model.sheet
    hot_in, hot_out, cold_in, cold_out = (state_of(result, sheet.stream_at(exchanger, port)) for port in _PORTS)
    if exchanger._options.get("arrangement") == "parallel":
        cold_in, cold_out = cold_out, cold_in
    # Of the heat, and of the hot stream's way, at the corners of the one against the other.
    heat_shares, hot_shares = _with_drains(result, exchanger, hot_out, hot_in)
    corners = np.interp(phase_changes(hot_out, hot_in), hot_shares, heat_shares)
    shares = np.unique([*np.linspace(0, 1, 61), *corners, *phase_changes(cold_in, cold_out)])
    hot = np.array([float(hot_out.between(hot_in, share).T) for share in np.interp(shares, heat_shares, hot_shares)])
    cold = np.array([float(cold_in.between(cold_out, share).T) for share in shares])
    return _Profile(shares * _duty(result, exchanger), hot, cold)


def _with_drains(result: Result, exchanger: Component, outlet: State, inlet: State) -> tuple[Floats, Floats]:
    """Drains give up their heat while the steam condenses, and are then cooled with its condensate."""
    streams = _hot_inlets(result._readout.model.sheet, exchanger)
    if len(streams) == 1 or not inlet.fluid.boils:
        return np.array([0.0, 1.0]), np.array([0.0, 1.0])
    steam, *drains = (stream_value(result, stream, "m") for stream in streams)
    liquid, vapour = np.clip([inlet.saturated(x).h - outlet.h for x in (0.0, 1.0)], 0, drop := inlet.h - outlet.h)
    duty = _duty(result, exchanger)
    heat = np.array([0, (steam + sum(drains)) * liquid, duty - steam * (drop - vapour), duty])
    return np.maximum.accumulate(heat / duty), np.array([0, liquid, vapour, drop]) / drop
