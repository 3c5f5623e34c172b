"""Putting labels where they cover nothing."""

import unicodedata
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.text import Annotation, Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from ._axes import GREY, INK, plain
from ._wording import drawable, shortened

Boxes = NDArray[np.float64]
"""A row for each box: left, bottom, right, top."""
FONT = "DejaVu Sans"
"""It comes with matplotlib, so a drawing measures the same everywhere."""


@lru_cache(maxsize=4096)
def text_width(text: str, size: float, bold: bool = False) -> float:
    """In points, with room for hinting, and for wide characters that a browser has and the font lacks."""
    font = FontProperties(family=FONT, size=size, weight="bold" if bold else "normal")
    with warnings.catch_warnings(action="ignore"):
        width = text_to_path.get_text_width_height_descent(drawable(text), font, ismath=False)[0]
    return 1.04 * width + 0.45 * size * sum(unicodedata.east_asian_width(c) in "WF" for c in text)


def clashes(boxes: Boxes, others: Boxes, gap: float = 0.0) -> NDArray[np.bool_]:
    """For each of `boxes` and each of `others`, whether they come within `gap`."""
    a, b = boxes.reshape(-1, 1, 4), others.reshape(1, -1, 4)
    return np.asarray(((a[..., :2] < b[..., 2:] + gap) & (b[..., :2] < a[..., 2:] + gap)).all(axis=2))


class _Covered:
    """What many boxes cover of a frame, as a summed-area table of cells: a question costs the same for any number."""

    def __init__(self, frame: Boxes, cell: float, boxes: Boxes, gap: float) -> None:
        self._origin, self._cell = np.tile(frame[:2], 2), cell
        self._shape = np.ceil((frame[2:] - frame[:2]) / cell).astype(int) + 1
        left, bottom, right, top = self._cells(boxes + gap * np.array([-1, -1, 1, 1]))
        corners = np.zeros(self._shape + 1, int)
        for x, y, sign in ((left, bottom, 1), (right, bottom, -1), (left, top, -1), (right, top, 1)):
            np.add.at(corners, (x, y), sign)
        is_covered = corners.cumsum(axis=0).cumsum(axis=1) > 0
        self._sums = np.pad(is_covered.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))

    def touches(self, boxes: Boxes) -> NDArray[np.bool_]:
        (left, bottom, right, top), sums = self._cells(boxes), self._sums
        return np.asarray(sums[right, top] - sums[left, top] - sums[right, bottom] + sums[left, bottom] > 0)

    def _cells(self, boxes: Boxes) -> NDArray[np.intp]:
        return np.asarray(np.clip(np.round((boxes - self._origin) / self._cell), 0, np.tile(self._shape, 2)), np.intp).T


def first_free(choices: Sequence[Boxes], order: Sequence[int], gap: float) -> dict[int, int]:
    """Gives each label in turn the first of its choices that no earlier label is near, if there is one."""
    taken, chosen = np.empty((0, 4)), {}
    for label in order:
        free = np.flatnonzero(~clashes(choices[label], taken, gap).any(axis=1))
        if free.size:
            chosen[label] = int(free[0])
            taken = np.vstack([taken, choices[label][free[0]]])
    return chosen


class ScaledText(Text):
    """Text whose height is in data units, so that a drawing holds together in axes of any size."""

    def __init__(self, x: float, y: float, text: str, height: float, **style: Any) -> None:
        super().__init__(x, y, plain(text), fontsize=height, family=FONT, usetex=False, parse_math=True, **style)
        self._height = height
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        self._rescale()
        super().draw(renderer)

    def get_window_extent(self, renderer: RendererBase | None = None, dpi: float | None = None) -> Bbox:
        self._rescale()
        return super().get_window_extent(renderer, dpi)

    def _rescale(self) -> None:
        (_, low), (_, high) = self.get_transform().transform([(0, 0), (0, self._height)])
        size = max(abs(high - low) * 72 / self.figure.dpi, 1.0)
        if size != self.get_fontsize():
            self.set_fontsize(size)


_COMPASS = np.array([(0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)], float)
_DISTANCES = (5.0, 13.0, 24.0, 38.0)
_MOST_CALLOUTS = 48
"""No chart has room for more."""


class Callouts(Artist):
    """Labels of a chart that find a free place each time it is drawn. The earlier ones choose first.

    One with no room is left out. Every line in the axes is kept clear, unless its gid is "background".
    """

    zorder = -1  # drawn, and so placed, before the labels themselves

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax
        self._labels: list[tuple[Annotation, NDArray[np.float64]]] = []
        self.shunned = np.empty((0, 2))
        """Points, in data units, that a label covers only if it must."""
        self.set_in_layout(False)

    @classmethod
    def of(cls, ax: Axes) -> "Callouts":
        """Those of the axes, so that two pictures in one keep clear of each other."""
        for artist in ax.artists:
            if isinstance(artist, cls):
                return artist
        ax.add_artist(callouts := cls(ax))
        return callouts

    def add(self, text: str, anchors: Any, colour: str = INK, bold: bool = False) -> None:
        """A label for any one of the points `anchors`, the first preferred."""
        if len(self._labels) >= _MOST_CALLOUTS:
            return
        points = np.array(anchors, float).reshape(-1, 2)
        label = self._ax.annotate(
            plain("\n".join(shortened(line, 40) for line in text.split("\n"))),
            tuple(points[0]),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=8,
            color=colour,
            fontweight="bold" if bold else "normal",
            arrowprops={"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 1},
            bbox={"boxstyle": "square,pad=0.08", "facecolor": "white", "edgecolor": "none", "alpha": 0.8},
            zorder=6,
        )
        label.set_in_layout(False)
        self._labels.append((label, points))

    def draw(self, renderer: RendererBase) -> None:
        point = self._ax.figure.dpi / 72
        frame = np.array(self._ax.bbox.extents)
        ink = _Covered(frame, point, self._ink(renderer, point), 1.5 * point)
        shunned = _Covered(frame, point, np.tile(self._ax.transData.transform(self.shunned), 2), 3 * point)
        choices, places = [], []
        for label, anchors in self._labels:
            label.set_visible(True)
            label.xy = tuple(anchors[0])
            half = np.array(Text.get_window_extent(label, renderer).size) / 2
            options = [
                (index, way * (half + distance * point / np.hypot(*way)), distance)
                for distance in _DISTANCES
                for index in range(len(anchors))
                for way in _COMPASS
            ]
            pixels = self._ax.transData.transform(anchors)
            centres = np.array([pixels[index] + offset for index, offset, _ in options])
            boxes = np.hstack([centres - half, centres + half])
            inside = (boxes[:, :2] > frame[:2] + point).all(axis=1) & (boxes[:, 2:] < frame[2:]).all(axis=1)
            usable = np.flatnonzero(inside & ~ink.touches(boxes))
            usable = usable[np.argsort(shunned.touches(boxes)[usable], kind="stable")]
            choices.append(boxes[usable])
            places.append([options[i] for i in usable])
        chosen = first_free(choices, range(len(choices)), 4 * point)
        for number, (label, anchors) in enumerate(self._labels):
            label.set_visible(number in chosen)
            if number in chosen and label.arrow_patch is not None:
                index, offset, distance = places[number][chosen[number]]
                label.xy, label.xyann = tuple(anchors[index]), tuple(offset / point)
                label.arrow_patch.set_visible(distance > _DISTANCES[0])

    def _ink(self, renderer: RendererBase, point: float) -> Boxes:
        """Small boxes along every line, and that of the legend."""
        boxes = [np.empty((0, 4))]
        for line in self._ax.lines:
            pixels = line.get_transform().transform(np.asarray(line.get_xydata()))
            pixels = pixels[np.isfinite(pixels).all(axis=1)]
            if line.get_gid() == "background" or not len(pixels):
                continue
            if line.get_linestyle() != "None":
                along = np.r_[0, np.hypot(*np.diff(pixels, axis=0).T).cumsum()]
                steps = np.linspace(0, along[-1], min(int(along[-1] / (3 * point)) + 2, 2000))
                pixels = np.column_stack([np.interp(steps, along, column) for column in pixels.T])
            radius = point * (line.get_markersize() / 2 if line.get_linestyle() == "None" else 0.7)
            boxes.append(np.hstack([pixels - radius, pixels + radius]))
        if (legend := self._ax.get_legend()) is not None:
            boxes.append(np.array([legend.get_window_extent(renderer).extents]))
        return np.vstack(boxes)
