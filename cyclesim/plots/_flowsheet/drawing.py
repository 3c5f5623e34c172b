"""Drawing a flowsheet with symbols. One unit of the axes is one point at its natural size."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from .._axes import GREY, INK, PAPER, RED
from .._labels import ScaledText, text_width
from .._wording import shortened
from .compass import turned
from .placing import place
from .routing import route
from .scheme import Item, Scheme, Wire
from .spacing import LINE_HEIGHT, TEXT_SIZE, Caption, Points, space

_MARGIN, _KEY_HEIGHT, _KEY_LINE = 10.0, 24.0, 16.0
_DASHES = (0, (4, 2.5))


class _Stroke(PathPatch):
    """A path whose line's width is in data units too."""

    def __init__(self, points: Points, colour: str, width: float, zorder: float, fill: str | None = None) -> None:
        path = Path(np.vstack([points, points[:1]]), closed=True) if fill else Path(points)
        super().__init__(path, edgecolor=colour, facecolor=fill or "none", zorder=zorder, joinstyle="round")
        self._width = width
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        self.set_linewidth(self._width * abs(self.get_transform().get_matrix()[0, 0]) * 72 / self.figure.dpi)
        super().draw(renderer)


class Drawing:
    """A scheme, laid out."""

    def __init__(self, scheme: Scheme) -> None:
        topology = scheme.topology()
        self._scheme, self._placement = scheme, place(topology)
        self._routes = route(topology, self._placement)
        self._geometry = geometry = space(scheme, self._placement, self._routes)
        boxes = [geometry.bodies, *(caption.box for caption in geometry.captions)]
        points = np.vstack([*(box.reshape(-1, 2) for box in boxes), *geometry.wires, *geometry.links])
        self._key = {shortened(name, 30): colour for name, colour in scheme.fluids.items()}
        self._low = points.min(axis=0) - _MARGIN - (0, _KEY_HEIGHT * bool(self._key))
        self._high = points.max(axis=0) + _MARGIN
        self._high[0] = max(self._high[0], self._low[0] + _MARGIN + sum(map(_key_width, self._key)))

    @property
    def size(self) -> tuple[float, float]:
        """In inches."""
        width, height = (self._high - self._low) / 72
        return float(width), float(height)

    def draw(self, ax: Axes) -> Axes:
        geometry = self._geometry
        ax.set(xlim=(self._low[0], self._high[0]), ylim=(self._low[1], self._high[1]), aspect="equal")
        ax.set_axis_off()
        for corners in geometry.links:
            ax.add_artist(_Stroke(corners, "#a4adb8", 2.6, 1))
        for wire, corners in zip(self._scheme.wires, geometry.wires, strict=True):
            self._draw_wire(ax, wire, corners)
        self._draw_crossings(ax)
        for item, pose, centre in zip(self._scheme.items, self._placement.poses, geometry.centres, strict=True):
            _draw_item(ax, item, pose.turn, centre)
        for caption in geometry.captions:
            _draw_caption(ax, caption)
        x, y = self._low + _MARGIN + (0, 3)
        for name, colour in self._key.items():
            ax.add_artist(_Stroke(np.array([(x, y), (x + _KEY_LINE, y)]), colour, 1.6, 2))
            ax.add_artist(ScaledText(x + _KEY_LINE + 4, y - 2.8, name, TEXT_SIZE, color=GREY))
            x += _key_width(name)
        return ax

    def _draw_wire(self, ax: Axes, wire: Wire, corners: Points) -> None:
        line = _Stroke(corners, wire.colour, 1.3, 2)
        if not wire.flow:
            line.set_linestyle(_DASHES)
        ax.add_artist(line)
        if wire.arrow:
            at_end = wire.arrow == "end"
            first, second = corners[:: wire.flow][-2:] if at_end else corners[:: wire.flow][:2]
            way = (second - first) / np.hypot(*(second - first))
            body = self._geometry.bodies[wire.ends[2 if (wire.flow > 0) == at_end else 0]]
            reach = ((body[2:] - body[:2]) / 2 / np.maximum(np.abs(way), 1e-9)).min()
            tip = second - reach * way if at_end else first + min(reach + 16, np.hypot(*(second - first))) * way
            across = way[::-1] * (2.5, -2.5)
            head = np.array([tip - way, tip - 7.5 * way + across, tip - 7.5 * way - across])
            ax.add_artist(_Stroke(head, wire.colour, 0.6, 3.5, wire.colour))

    def _draw_crossings(self, ax: Axes) -> None:
        """Where two streams cross, the upright one passes over a gap in the other."""
        level, upright = set(), {}
        for wire, points in zip(self._scheme.wires, self._routes.wires, strict=True):
            for (before, point), (_, after) in pairwise(pairwise(points)):
                if before[1] == after[1]:
                    level.add(point)
                elif before[0] == after[0]:
                    upright[point] = wire.colour
        for point in sorted(level & upright.keys()):
            bridge = np.array(point) * self._geometry.pitch + [(0, -3), (0, 3)]
            ax.add_artist(_Stroke(bridge, PAPER, 7, 2.4))
            ax.add_artist(_Stroke(bridge + np.array([(0, -1), (0, 1)]), upright[point], 1.3, 2.5))


def _key_width(name: str) -> float:
    return _KEY_LINE + 18 + text_width(name, TEXT_SIZE)


def _draw_item(ax: Axes, item: Item, turn: int, centre: Points) -> None:
    symbol, colour = item.symbol, RED if item.choked else GREY if item.bypassed else INK
    fill = "#fbd5d5" if item.choked else PAPER if item.bypassed else symbol.fill
    body = _Stroke(centre + turned(symbol.outline, turn), colour, 1.8 if item.choked else 1.1, 3, fill)
    if item.bypassed:
        body.set_linestyle(_DASHES)
    ax.add_artist(body)
    for detail in symbol.details:
        ax.add_artist(_Stroke(centre + turned(detail, turn), colour, 1.0, 3.2))
    if symbol.letter:
        ax.add_artist(ScaledText(centre[0], centre[1] - 4.3, symbol.letter, 12, ha="center", color=colour, zorder=4))


def _draw_caption(ax: Axes, caption: Caption) -> None:
    left, _, right, top = caption.box
    x = {"left": left, "center": (left + right) / 2, "right": right}[caption.align]
    for number, (text, colour, bold) in enumerate(caption.lines):
        y, weight = top - LINE_HEIGHT * (number + 0.77), "bold" if bold else "normal"
        ax.add_artist(ScaledText(x, y, text, TEXT_SIZE, ha=caption.align, color=colour, weight=weight, zorder=5))
