"""A network of any size as dots and lines: coloured by pressure, as thick as the flow, with arrows."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from ..._flowsheet.channel import Channel
from ..._flowsheet.points import Node
from ..._quantities.dimensions import MASS_FLOW, PRESSURE
from .._axes import GREY, INK, RED, axis_title, legend_below, plain
from .._labels import Callouts
from .._wording import Units, shortened
from .distances import positioned
from .subject import Subject

OVERVIEW_SIZE = (9.0, 6.5)
_MOST_LABELS, _ARROWS_ACROSS = 12, 36
_PRESSURES = ListedColormap(colormaps["viridis"](np.linspace(0.85, 0, 128)))


class Overview:
    """Its lines are the channels, the streams that join their nodes and, with `whole`, all other streams."""

    def __init__(self, subject: Subject, units: Units, whole: bool = False) -> None:
        self._subject, self._units = subject, units
        components = subject.sheet.components
        pairs, self._channels = [], [c for c in components.values() if isinstance(c, Channel) and len(c._joined) == 2]
        flows = [subject.value(channel, "m") for channel in self._channels]
        pressures = []
        for channel in self._channels:
            pairs.append((channel._joined["inlet"][0], channel._joined["outlet"][0]))
            pressures.append(sum(subject.value(components[end], "p") for end in pairs[-1]) / 2)
        for source, outlet, target, inlet in subject.sheet.connections():
            touches_node = not (outlet and inlet)
            of_channel = any(isinstance(components[end], Channel) for end in (source, target))
            if not of_channel and (touches_node or whole):
                owner, port = components[source if outlet else target], outlet or inlet
                pairs.append((source, target))
                flows.append(subject.value(owner, f"{port}.m"))
                pressures.append(subject.value(owner, f"{port}.p"))
        nodes = [name for name, component in components.items() if isinstance(component, Node)]
        number = {name: n for n, name in enumerate(dict.fromkeys([*nodes, *(end for pair in pairs for end in pair)]))}
        edges = [(number[a], number[b]) for a, b in pairs]
        self._members = [components[name] for name in number]
        self._points = positioned([subject.sheet.positions.get(name) for name in number], edges)
        self._lines = _bowed(self._points, edges)
        self._flows, self._pressures = np.array(flows), np.array(pressures)

    def draw(self, ax: Axes) -> Axes:
        ax.set_axis_off()
        ax.set_aspect("equal", adjustable="datalim")
        ax.margins(0.12, 0.07)
        solved, fineness = self._subject.result is not None, min(1.0, 9 / len(self._members) ** 0.5)
        lines = LineCollection(list(self._lines), colors=GREY, linewidths=0.3 + fineness, capstyle="round")
        if solved and len(self._lines):
            share = np.abs(self._flows) / max(np.abs(self._flows).max(), 1e-300)
            lines = LineCollection(
                list(self._lines), cmap=_PRESSURES, linewidths=(0.2 + fineness) * (0.9 + 3 * share**0.5)
            )
            lines.set_array(pressures := self._units.convert(self._pressures, PRESSURE))
            crowded = len(self._lines) > 100  # then a few extreme pressures would leave the rest one colour
            lines.set_clim(*np.percentile(pressures, (2, 98) if crowded else (0, 100)))
            title = axis_title("Pressure", PRESSURE, self._units)
            bar = ax.figure.colorbar(lines, ax=ax, shrink=0.6, label=title, extend="both" if crowded else "neither")
            bar.ax.ticklabel_format(useOffset=False)
            self._draw_arrows(ax, share > 1e-7)
        ax.add_collection(lines)
        ax.scatter(self._points[:, 0], self._points[:, 1], s=14 * fineness**2, color=INK, linewidths=0, zorder=3)
        Callouts.of(ax).shunned = _along(self._lines)
        handles = self._mark_choked(ax) + self._mark_members(ax) + self._mark_fittings(ax)
        if handles:
            legend_below(ax, handles)
        title = f"{shortened(self._subject.sheet.name)}: {len(self._channels) or len(self._lines):,} "
        title += ("channels" if self._channels else "streams") + (", thicker with more flow" if solved else "")
        ax.set_title(plain(title), loc="left", fontsize=11, fontweight="bold", color=INK, wrap=True)
        ax.autoscale_view()
        return ax

    def _draw_arrows(self, ax: Axes, flowing: NDArray[np.bool_]) -> None:
        """Where the lines crowd, only the greatest flow in each neighbourhood has an arrow."""
        by_flow = np.array([n for n in np.argsort(-np.abs(self._flows)) if flowing[n]], np.intp)
        patch = max(np.ptp(self._points, axis=0).max(), 1e-9) / _ARROWS_ACROSS
        shown = by_flow[np.unique(self._lines[by_flow, 1] // patch, axis=0, return_index=True)[1]]
        ways = (self._lines[shown, 2] - self._lines[shown, 0]) * np.sign(self._flows[shown, None])
        ways /= np.maximum(np.hypot(*ways.T), 1e-12)[:, None]
        length = 0.13 if len(shown) < 50 else 0.095 if len(shown) < 150 else 0.075
        head: dict[str, Any] = {"width": length / 6, "headwidth": 4.5, "headlength": 6, "headaxislength": 5}
        ax.quiver(*self._lines[shown, 1].T, *ways.T, color=INK, pivot="middle", units="inches", scale=1 / length,
                  scale_units="inches", minshaft=1, zorder=4, **head)  # fmt: skip

    def _mark_choked(self, ax: Axes) -> list[Line2D]:
        choked = [n for n, channel in enumerate(self._channels) if self._subject.is_choked(channel)]
        if not choked:
            return []
        ax.add_collection(LineCollection(list(self._lines[choked]), colors=RED, linewidths=3, zorder=2.5, gid="choked"))
        for n in sorted(choked, key=lambda n: -abs(self._flows[n]))[:_MOST_LABELS]:
            flow = self._units.text(abs(self._flows[n]), MASS_FLOW)
            Callouts.of(ax).add(f"{self._channels[n].name}\n{flow}", self._lines[n, 1], RED)
        style: dict[str, Any] = {
            "mfc": "none",
            "mec": RED,
            "ms": 11 if len(choked) < 50 else 5,
            "label": f"choked ({len(choked)})",
        }
        return ax.plot(*self._lines[choked, 1].T, "o", zorder=5, **style)

    def _mark_fittings(self, ax: Axes) -> list[Line2D]:
        """Channels whose symbol has a `marker`, such as pumps and valves, would be lost among the pipes."""
        kinds: dict[tuple[str, str], list[int]] = {}
        for n, channel in enumerate(self._channels):
            if channel.symbol.marker:
                kinds.setdefault(channel.symbol.marker, []).append(n)
        handles = []
        for (label, marker), members in kinds.items():
            style: dict[str, Any] = {"marker": marker, "ms": 6.5 if len(members) < 50 else 3, "label": plain(label)}
            handles += ax.plot(*self._lines[members, 1].T, ls="none", mfc="white", mec=INK, zorder=5, **style)
        return handles

    def _mark_members(self, ax: Axes) -> list[Line2D]:
        """Boundaries and equipment are marked and named; in a small network, the other nodes are named too."""
        handles, named = [], []
        boundaries = [n for n, member in enumerate(self._members) if isinstance(member, Node) and member.is_open]
        equipment = [n for n, member in enumerate(self._members) if not isinstance(member, Node)]
        for group, marker, label in ((boundaries, "s", "boundary"), (equipment, "D", "equipment")):
            if group:
                size = 7 if len(group) < 50 else 3
                handles += ax.plot(*self._points[group].T, marker, mfc="white", mec=INK, ms=size, zorder=5, label=label)
                named += group[:_MOST_LABELS]
        if len(self._members) <= 2 * _MOST_LABELS:
            named += [n for n in range(len(self._members)) if n not in named]
        for n in named:
            member = self._members[n]
            p = self._subject.value(member, "p") if isinstance(member, Node) else np.nan
            text = member.name + (f"\n{self._units.text(p, PRESSURE)}" if np.isfinite(p) else "")
            Callouts.of(ax).add(text, self._points[n])
        return handles


def _along(lines: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points along the lines, some 10,000 in all."""
    shares = np.linspace(0, 1, int(np.clip(5000 / max(len(lines), 1), 1, 20)))[:, None, None, None]
    points: NDArray[np.float64] = (lines[:, :2] + shares * np.diff(lines, axis=1)).reshape(-1, 2)
    return points[:: len(points) // 10_000 + 1]


def _bowed(points: NDArray[np.float64], edges: list[tuple[int, int]]) -> NDArray[np.float64]:
    """Start, middle and end of each line. Those that join the same two nodes bow apart."""
    ends = points[np.array(edges, np.intp).reshape(-1, 2)]
    seen: dict[frozenset[int], int] = {}
    bows = np.zeros(len(edges))
    for n, (a, b) in enumerate(edges):
        rank = seen[frozenset((a, b))] = seen.get(frozenset((a, b)), -1) + 1
        bows[n] = 0.2 * ((rank + 1) // 2) ** 0.5 * (-1) ** rank * (1 if a < b else -1)
    middles = ends.mean(axis=1) + bows[:, None] * (ends[:, 1] - ends[:, 0])[:, ::-1] * (1, -1)
    return np.stack([ends[:, 0], middles, ends[:, 1]], axis=1)
