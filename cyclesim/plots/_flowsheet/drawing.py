"""Drawing a flowsheet with symbols. One unit of the axes is one point at its natural size."""

from collections.abc import Collection, Iterator
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from .._axes import GREY, INK, PAPER, RED
from .._labels import ScaledText, text_width
from .._wording import shortened
from .captions import Text
from .compass import Points, turned
from .placing import place
from .routing import corners, route
from .scheme import Scheme, Wire
from .spacing import LINE_HEIGHT, TEXT_SIZE, Caption, space
from .strokes import Stroke, arrow, coil, direction, leaving, ring, with_gaps

_MARGIN, _KEY_HEIGHT, _KEY_LINE, _FIGURES, _FIGURE_SIZE = 10.0, 24.0, 16.0, 30.0, 10.5
_DASHES = (0, (4, 2.5))
_SHAFT, _DUCT, _SIGNAL = "#a4adb8", "#fcefdf", "#55606c"
_LONG_RUN, _TICK = 260.0, 2.5
_LEAST_BANKS = 2
"""Exchangers in a row along a gas that are drawn inside a duct."""


class Drawing:
    """A scheme, laid out."""

    def __init__(self, scheme: Scheme) -> None:
        topology = scheme.topology()
        self._scheme, self._placement = scheme, place(topology)
        self._routes = routes = route(topology, self._placement, scheme.signals)
        for hub, member in routes.remote:
            scheme.items[member].caption.append(Text(f"on {shortened(scheme.items[hub].name, 20)}", GREY))
        self._geometry = geometry = space(scheme, self._placement, routes)
        self._wires = [geometry.points(corners(line)) for line in routes.wires]
        self._wire_at = {wire.ends[at : at + 2]: (n, not at) for n, wire in enumerate(scheme.wires) for at in (0, 2)}
        others = [geometry.points(line) for line in (*routes.links, *routes.readings, *routes.commands)]
        self._bodies = [centre + outline for centre, outline in zip(geometry.centres, geometry.outlines, strict=True)]
        points = np.vstack(
            [*self._bodies, *self._wires, *others, *(one.box.reshape(2, 2) for one in geometry.captions)]
        )
        self._key = {shortened(name, 30): colour for name, colour in scheme.fluids.items()}
        self._low = points.min(axis=0) - _MARGIN - (0, _KEY_HEIGHT * bool(self._key) + _FIGURES * bool(scheme.figures))
        self._high = points.max(axis=0) + _MARGIN
        footer = max(sum(map(_key_width, self._key)), sum(_figure_width(*figure) for figure in scheme.figures))
        self._high[0] = max(self._high[0], self._low[0] + _MARGIN + footer)

    @property
    def size(self) -> tuple[float, float]:
        """In inches."""
        width, height = (self._high - self._low) / 72
        return float(width), float(height)

    def draw(self, ax: Axes) -> Axes:
        geometry = self._geometry
        ax.set(xlim=(self._low[0], self._high[0]), ylim=(self._low[1], self._high[1]), aspect="equal")
        ax.set_axis_off()
        if ducts := list(self._ducts()):
            ax.add_collection(PolyCollection(ducts, facecolors=_DUCT, zorder=0.5, gid="duct"), autolim=False)
        for line in self._routes.links:
            ax.add_artist(Stroke(geometry.points(corners(line)), _SHAFT, 2.6, 1))
        self._draw_wires(ax)
        self._draw_signals(ax)
        for number in range(len(self._scheme.items)):
            self._draw_item(ax, number)
        for caption in geometry.captions:
            _draw_caption(ax, caption)
        self._draw_footer(ax)
        return ax

    def _draw_footer(self, ax: Axes) -> None:
        """The key to the colours, and above it the plant's figures."""
        x, y = self._low + _MARGIN + (0, 18)
        for name, figure in self._scheme.figures:
            ax.add_artist(ScaledText(x, y + 13, name, TEXT_SIZE, color=GREY))
            ax.add_artist(ScaledText(x, y, figure, _FIGURE_SIZE, color=INK, weight="bold"))
            x += _figure_width(name, figure)
        x, y = self._low + _MARGIN + (0, 3)
        for name, colour in self._key.items():
            ax.add_artist(Stroke(np.array([(x, y), (x + _KEY_LINE, y)]), colour, 1.6, 2))
            ax.add_artist(ScaledText(x + _KEY_LINE + 4, y - 2.8, name, TEXT_SIZE, color=GREY))
            x += _key_width(name)

    def _ducts(self) -> Iterator[Points]:
        """A band behind each row of exchangers that a gas crosses."""
        items, gas = self._scheme.items, {wire.ends[2:] for wire in self._scheme.wires if wire.is_gas}
        for train in self._placement.trains:
            inlets = zip(train.items, (inlet for inlet, _ in train.ports), strict=True)
            banks = [item for item, inlet in inlets if items[item].symbol.train == "duct" and (item, inlet) in gas]
            if train.kind == "duct" and len(banks) >= _LEAST_BANKS:
                centres = self._geometry.centres[banks]
                (left, bottom), (right, top) = centres.min(axis=0) - (21, 18), centres.max(axis=0) + np.array([21, 18])
                yield np.array([(left, bottom), (right, bottom), (right, top), (left, top)])

    def _draw_wires(self, ax: Axes) -> None:
        """Where two streams cross, the upright one passes through a gap in the other."""
        runs = [list(zip(line, line[1:], line[2:], strict=False)) for line in self._routes.wires]
        upright = {point for run in runs for before, point, after in run if before[0] == after[0]}
        for wire, points, run in zip(self._scheme.wires, self._wires, runs, strict=True):
            crossed = [point for before, point, after in run if before[1] == after[1] and point in upright]
            crossings = list(self._geometry.points(crossed)) if crossed else []
            ax.add_artist(line := Stroke(with_gaps(points, crossings), wire.colour, 1.3, 2))
            line.set(gid="stream", linestyle="solid" if wire.flow else _DASHES)
            if wire.arrow:
                self._draw_arrows(ax, wire, points[:: wire.flow], crossings)

    def _draw_arrows(self, ax: Axes, wire: Wire, points: Points, crossings: list[Points]) -> None:
        """The points are in the order of the flow. A long run has an arrow of its own, to lead the eye."""
        upstream, downstream = (wire.ends.source, wire.ends.target)[:: wire.flow]
        if wire.arrow == "end":
            outward, edge = leaving(self._bodies[downstream], points[-1], points[-2])
            ax.add_artist(arrow(edge, -outward, wire.colour))
        else:
            outward, edge = leaving(self._bodies[upstream], points[0], points[1])
            ax.add_artist(arrow(edge + min(16, np.hypot(*(points[1] - edge))) * outward, outward, wire.colour))
        for start, end in pairwise(points):
            tip = (2 * start + end) / 3
            if np.hypot(*(end - start)) > _LONG_RUN and all(np.hypot(*(tip - one)) > 14 for one in crossings):
                ax.add_artist(arrow(tip, direction(start, end), wire.colour, size=0.9, zorder=2.5))

    def _draw_signals(self, ax: Axes) -> None:
        """Thin and dashed, with a ring where a stream is read and an arrow at what is set."""
        routes, signals = self._routes, self._scheme.signals
        taps = [(one.read, False) for one in signals if one.read] + [(one.set, True) for one in signals if one.set]
        for (tap, is_set), line in zip(taps, routes.readings + routes.commands, strict=True):
            points = self._geometry.points(corners(line))
            ax.add_artist(Stroke(points, _SIGNAL, 0.7, 1.5)).set(gid="signal", linestyle=(0, (5, 3)))
            if is_set:
                body = ring(points[-1], 0.5) if tap.is_wire else self._bodies[tap.number]
                outward, edge = leaving(body, points[-1], points[-2])
                ax.add_artist(arrow(edge, -outward, _SIGNAL, size=0.7, zorder=3.4))
            elif tap.is_wire:
                ax.add_artist(Stroke(ring(points[-1], 2), _SIGNAL, 0.7, 3.4, PAPER))

    def _draw_item(self, ax: Axes, number: int) -> None:
        item, pose, centre = self._scheme.items[number], self._placement.poses[number], self._geometry.centres[number]
        symbol, colour = item.symbol, RED if item.choked else GREY if item.bypassed else INK
        fill = "#fbd5d5" if item.choked else PAPER if item.bypassed else symbol.fill
        body = Stroke(self._bodies[number], colour, 1.8 if item.choked else 1.1, 3, fill)
        if item.bypassed:
            body.set_linestyle(_DASHES)
        ax.add_artist(body).set_label(item.name)
        for detail in symbol.details:
            ax.add_artist(Stroke(centre + turned(detail, pose.turn, pose.mirror), colour, 1.0, 3.2))
        if symbol.coil:
            ax.add_artist(Stroke(coil(centre, list(self._port_edges(number, symbol.coil))), colour, 1.0, 3.2))
        if symbol.letter:
            ax.add_artist(
                ScaledText(centre[0], centre[1] - 4.3, symbol.letter, 12, ha="center", color=colour, zorder=4)
            )

    def _port_edges(self, item: int, names: Collection[str]) -> Iterator[tuple[Points, Points]]:
        for number, port in enumerate(self._scheme.items[item].ports):
            if port.name in names:
                wire, at_start = self._wire_at[item, number]
                yield leaving(self._bodies[item], *self._wires[wire][:: 1 if at_start else -1][:2])


def _key_width(name: str) -> float:
    return _KEY_LINE + 18 + text_width(name, TEXT_SIZE)


def _figure_width(name: str, figure: str) -> float:
    return 16 + max(text_width(name, TEXT_SIZE), text_width(figure, _FIGURE_SIZE, bold=True))


def _draw_caption(ax: Axes, caption: Caption) -> None:
    """A small wedge on a stream's line points to its caption, since another line may pass as near."""
    if (point := caption.stream_point) is not None:
        way = direction(point, np.clip(point, caption.box[:2], caption.box[2:]))
        colour, along = caption.lines[0].colour, _TICK * way[::-1]
        ax.add_artist(Stroke(np.array([point - along, point + _TICK * way, point + along]), colour, 0.3, 2, colour))
    left, _, right, top = caption.box
    x = {"left": left, "center": (left + right) / 2, "right": right}[caption.align]
    for number, (text, colour, bold) in enumerate(caption.lines):
        y, weight = top - LINE_HEIGHT * (number + 0.77), "bold" if bold else "normal"
        ax.add_artist(ScaledText(x, y, text, TEXT_SIZE, ha=caption.align, color=colour, weight=weight, zorder=5))
