"""The lines, arrows and coils that a flowsheet is drawn with. All in points."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from .compass import Points

_GAP = 3.5
"""On either side of a line that passes over another."""


class Stroke(PathPatch):
    """A path whose line's width is in data units too. With a `fill` it is closed."""

    def __init__(self, path: Points | Path, colour: str, width: float, zorder: float, fill: str | None = None) -> None:
        if not isinstance(path, Path):
            path = Path(np.vstack([path, path[:1]]), closed=True) if fill else Path(path)
        super().__init__(path, edgecolor=colour, facecolor=fill or "none", zorder=zorder, joinstyle="round")
        self._width = width
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        self.set_linewidth(self._width * abs(self.get_transform().get_matrix()[0, 0]) * 72 / self.figure.dpi)
        super().draw(renderer)


def arrow(tip: Points, way: Points, colour: str, size: float = 1.0, zorder: float = 3.5) -> Stroke:
    back, across = tip - (1 + 6.5 * size) * way, size * way[::-1] * (2.5, -2.5)
    return Stroke(np.array([tip - way, back + across, back - across]), colour, 0.6, zorder, colour)


def ring(centre: Points, radius: float) -> Points:
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    return np.asarray(centre + radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def direction(start: Points, end: Points) -> Points:
    """Of a level or upright run."""
    return np.sign((end - start).round(6))


def with_gaps(corners: Points, crossings: Sequence[Points]) -> Path:
    """A line that breaks off at each crossing on its level runs. The crossings are in the line's own order."""
    pieces, waiting = [[corners[0]]], list(crossings)
    for start, end in pairwise(corners):
        way = direction(start, end)
        while (
            waiting
            and waiting[0][1] == start[1] == end[1]
            and (waiting[0][0] - start[0]) * (end[0] - waiting[0][0]) > 0
        ):
            middle = waiting.pop(0)
            if (middle - _GAP * way - pieces[-1][-1]) @ way > 0:
                pieces[-1].append(middle - _GAP * way)
            pieces.append([middle + _GAP * way])
        pieces[-1].append(end)
    return Path.make_compound_path(*(Path(np.array(piece)) for piece in pieces))


def leaving(outline: Points, inside: Points, outside: Points) -> tuple[Points, Points]:
    """The direction of a level or upright line that starts inside an outline, and the point at which it leaves it."""
    outward = direction(inside, outside)
    along, across = (outline - inside) @ outward, (outline - inside) @ (outward[::-1] * (1, -1))
    reach = 0.0
    for a, b in pairwise([*range(len(outline)), 0]):
        if across[a] * across[b] <= 0 and across[a] != across[b]:
            reach = max(reach, along[a] + (along[b] - along[a]) * across[a] / (across[a] - across[b]))
    return outward, inside + reach * outward


def coil(centre: Points, ends: Sequence[tuple[Points, Points]]) -> Points:
    """A zigzag between two ports, each as `leaving` gives it: straight across, or in and back if they share a side."""
    if len(ends) != 2:
        return np.asarray(centre + np.array([(-9, 0), (-4, 7), (4, -7), (9, 0)]))
    (outward, start), (other_outward, end) = ends
    if (outward == other_outward).all():
        sideways, edge = direction(start, end) * (1 - np.abs(outward)), (start - centre) @ outward
        loops = [(-7, edge - 8), (-4, 6 - edge), (0, edge - 9), (4, 6 - edge), (7, edge - 8)]
        inner = [centre + aside * sideways + out * outward for aside, out in loops]
        return np.array([start, start - 3 * outward, *inner, end - 3 * outward, end])
    across = (end - start)[::-1] * (1, -1) / np.hypot(*(end - start))
    zigzag = ((0, 0), (0.22, 0), (0.37, 6), (0.63, -6), (0.78, 0), (1, 0))
    return np.array([start + share * (end - start) + aside * across for share, aside in zigzag])
