"""Moving the lattice's lines just far enough apart for every symbol, line and caption. All in points.

A caption takes the first free place beside its owner. Where it has none, the rows or the columns
there are widened by the least that makes one, so that a crowded corner does not blow up the whole sheet.
"""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from .._labels import Boxes, text_width
from .captions import Text
from .compass import Cell, Points, turned
from .lattice import PER_CELL
from .placing import Placement
from .routing import Routes, corners
from .ruler import Ruler
from .scheme import Scheme

TEXT_SIZE, LINE_HEIGHT = 8.0, 9.6
_GAP = 3.5
"""From a caption to its owner. It keeps further from all else, so that it is plain whose it is."""
_FROM_LINES, _FROM_BODIES, _FROM_CAPTIONS = 5.0, 6.0, 7.0
_TRACK, _ARROW, _LEAST_PITCH = 11.0, 11.0, (62.0, 58.0)
_PREFERENCE, _MOST_ROUNDS = 0.6, 12
"""The points of widening that a caption's next place must save, and how often all are placed afresh."""
_OUTWARD = np.array([-1, -1, 1, 1])


class Caption(NamedTuple):
    lines: list[Text]
    box: Points
    align: str
    stream_point: Points | None
    """Where on its stream's line it stands, if it is a stream's."""


class Geometry(NamedTuple):
    centres: Points
    outlines: list[Points]
    captions: list[Caption]
    rulers: tuple[Ruler, Ruler]

    def points(self, line: Sequence[Cell]) -> Points:
        return np.column_stack([ruler.at(along) for ruler, along in zip(self.rulers, np.transpose(line), strict=True)])


class _Spot(NamedTuple):
    """A place for a caption: a point of the lattice, the way from there to its lower left corner, and how it aligns."""

    anchor: tuple[float, float]
    dx: float
    dy: float
    align: str


def space(scheme: Scheme, placement: Placement, routes: Routes) -> Geometry:
    """Should no widening give a caption a place, it is left out."""
    poses = zip(scheme.items, placement.poses, strict=True)
    outlines = [turned(item.symbol.outline, pose.turn, pose.mirror) for item, pose in poses]
    bodies = np.array([np.r_[outline.min(axis=0), outline.max(axis=0)] for outline in outlines])
    lines = [corners(line) for line in (*routes.wires, *routes.links, *routes.readings, *routes.commands)]
    rulers = _rulers(placement, routes.centres, bodies, lines, any(wire.caption for wire in scheme.wires))
    page = _Page(rulers, routes.centres, bodies, lines)
    for number, wire in sorted(enumerate(scheme.wires), key=lambda one: len(routes.wires[one[0]])):
        page.ask(wire.caption, _along(lines[number], *_size(wire.caption)), len(bodies) + number)
    for number, item in enumerate(scheme.items):
        page.ask(item.caption, _around(routes.centres[number], bodies[number], *_size(item.caption)), number)
    for left in reversed(range(_MOST_ROUNDS)):
        if (captions := page.fill(may_widen=left > 0)) is not None:
            break
    geometry = Geometry(np.empty(0), outlines, captions or [], rulers)
    return geometry._replace(centres=geometry.points(routes.centres))


def _rulers(
    placement: Placement, centres: list[Cell], bodies: Boxes, lines: list[list[Cell]], has_states: bool
) -> tuple[Ruler, Ruler]:
    """With room for the symbols, their arrows and the lines."""
    rulers = []
    for axis in (0, 1):
        used = sorted({point[axis] for line in (centres, *lines) for point in line})
        cells = sorted({centres[item][axis] for item in placement.cells})
        ruler = Ruler(used[0] - PER_CELL, used[-1] + PER_CELL, cells)
        for item, (centre, body) in enumerate(zip(centres, bodies, strict=True)):
            steps = 2 if item in placement.cells else 1
            ruler.keep_apart(centre[axis] - steps, centre[axis], _ARROW - body[axis])
            ruler.keep_apart(centre[axis], centre[axis] + steps, _ARROW + body[axis + 2])
        for low, high in pairwise(used):
            ruler.keep_apart(low, high, _TRACK)
        for low, high in pairwise(cells):
            ruler.keep_apart(
                low, high, _LEAST_PITCH[axis] * (1.15 if has_states else 1) * min((high - low) / PER_CELL, 1)
            )
        rulers.append(ruler)
    return rulers[0], rulers[1]


class _Request(NamedTuple):
    lines: list[Text]
    spots: list[_Spot]
    anchors: Boxes
    offsets: Boxes
    owner: int


class _Page:
    """Whatever is on it is a box, each edge of which lies a fixed distance from a line of the lattice."""

    def __init__(
        self, rulers: tuple[Ruler, Ruler], centres: list[Cell], bodies: Boxes, lines: list[list[Cell]]
    ) -> None:
        self._rulers, self._items = rulers, len(bodies)
        self._requests: list[_Request] = []
        runs = [(number, *min(a, b), *max(a, b)) for number, line in enumerate(lines) for a, b in pairwise(line)]
        table = np.array(runs, float).reshape(-1, 5)
        self._anchors = np.vstack([np.tile(centres, 2), table[:, 1:]])
        self._offsets = np.vstack([bodies, np.zeros((len(runs), 4))])
        self._owners = np.r_[np.arange(len(bodies)), len(bodies) + table[:, 0]]
        self._margins = np.r_[np.full(len(bodies), _FROM_BODIES), np.full(len(runs), _FROM_LINES)]

    def ask(self, lines: list[Text], spots: list[_Spot], owner: int) -> None:
        if lines:
            corner = np.array([(spot.dx, spot.dy) for spot in spots])
            anchors = np.tile([spot.anchor for spot in spots], 2).astype(float)
            self._requests.append(_Request(lines, spots, anchors, np.hstack([corner, corner + _size(lines)]), owner))

    def fill(self, may_widen: bool) -> list[Caption] | None:
        """Places every caption. None if that took any widening, which may have spoilt an earlier one's place."""
        fixed, spare = len(self._anchors), len(self._requests)
        anchors, offsets = (np.vstack([part, np.zeros((spare, 4))]) for part in (self._anchors, self._offsets))
        owners = np.r_[self._owners, np.full(spare, -1)]
        margins = np.r_[self._margins, np.full(spare, _FROM_CAPTIONS)]
        boxes, captions, widened = self._at(anchors) + offsets, list[Caption](), False
        for request in self._requests:
            count = fixed + len(captions)
            wanted = self._at(request.anchors) + request.offsets
            around = np.r_[wanted[:, :2].min(axis=0), wanted[:, 2:].max(axis=0)] + _FROM_CAPTIONS * _OUTWARD
            near = np.flatnonzero(((boxes[:count, :2] < around[2:]) & (around[:2] < boxes[:count, 2:])).all(axis=1))
            margin = np.where(owners[near] == request.owner, _GAP - 0.1, margins[near])
            needs = self._needs(request.anchors, wanted, anchors[near], boxes[near] + margin[:, None] * _OUTWARD)
            widening = needs.max(axis=1, initial=0.0).sum(axis=1)
            if not may_widen:
                widening[widening > 0] = np.inf
            best = int(np.argmin(widening + np.where(widening > 0, 1e3, 0) + _PREFERENCE * np.arange(len(widening))))
            if np.isinf(widening[best]):
                continue
            anchors[count], offsets[count], boxes[count] = request.anchors[best], request.offsets[best], wanted[best]
            on_stream = wanted[best, :2] - request.offsets[best, :2] if request.owner >= self._items else None
            captions.append(Caption(request.lines, wanted[best], request.spots[best].align, on_stream))
            if widening[best]:
                self._widen(request.anchors[best], anchors[near], needs[best])
                boxes, widened = self._at(anchors) + offsets, True
        return None if widened else captions

    def _at(self, anchors: Boxes) -> Boxes:
        return np.column_stack([self._rulers[edge % 2].at(anchors[:, edge]) for edge in range(4)])

    def _needs(self, anchors: Boxes, wanted: Boxes, their_anchors: Boxes, theirs: Boxes) -> Boxes:
        """For each place and each box in its way: the least that it must move, as left, down, right or up."""
        facing = [2, 3, 0, 1]
        overlaps = (wanted[:, None] - theirs[None, :, facing]) * _OUTWARD
        slack, their_slack = (
            np.column_stack([self._rulers[edge % 2].slack(one[:, edge]) for edge in range(4)])
            for one in (anchors, their_anchors)
        )
        moves = np.where((their_slack[None, :, facing] - slack[:, None]) * _OUTWARD > 0.2, overlaps + 0.5, np.inf)
        least = moves.argmin(axis=2)[..., None] == np.arange(4)
        return np.where(least & (overlaps > 0).all(axis=2, keepdims=True), moves, 0.0)

    def _widen(self, anchor: Points, their_anchors: Boxes, needs: Boxes) -> None:
        for edge in np.flatnonzero(needs.any(axis=0)):
            ends = sorted((anchor[edge], their_anchors[needs[:, edge].argmax(), (edge + 2) % 4]))
            self._rulers[edge % 2].widen(ends[0], ends[1], needs[:, edge].max())


def _size(lines: list[Text]) -> tuple[float, float]:
    return max((text_width(line.text, TEXT_SIZE, line.bold) for line in lines), default=0), LINE_HEIGHT * len(lines)


def _around(centre: Cell, body: Points, width: float, height: float) -> list[_Spot]:
    left, bottom, right, top = body + _GAP * _OUTWARD
    below, above, aside = bottom - height, top, _FROM_LINES + 0.2
    places = [
        *((-width / 2, at, "center") for at in (below, above)),
        (right, -height / 2, "left"),
        (left - width, -height / 2, "right"),
    ]
    for shift, at in product((aside, aside + 7), (below, above)):  # clear of a line at the middle door, or at the next
        places += [(shift, at, "left"), (-shift - width, at, "right")]
    for at in (-aside - height, aside):
        places += [(right, at, "left"), (left - width, at, "right")]
    return [_Spot(centre, *place) for place in places]


def _along(line: list[Cell], width: float, height: float) -> list[_Spot]:
    """Beside the middle of the longest straight run, if possible."""
    runs = sorted(pairwise(line), key=lambda run: -abs(run[1][0] - run[0][0]) - 0.9 * abs(run[1][1] - run[0][1]))[:4]
    spots = []
    for shares in ((0.5,), (0.42, 0.58, 0.33, 0.67), (0.25, 0.75, 0.12, 0.88)):
        for ((x, y), (far_x, far_y)), share in product(runs, shares):
            anchor = x + share * (far_x - x), y + share * (far_y - y)
            if y == far_y:
                spots += [_Spot(anchor, -width / 2, at, "center") for at in (_GAP, -_GAP - height)]
            else:
                spots += [
                    _Spot(anchor, _GAP + 1, -height / 2, "left"),
                    _Spot(anchor, -_GAP - 1 - width, -height / 2, "right"),
                ]
    return spots
