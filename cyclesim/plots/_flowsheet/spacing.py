"""Spacing the grid just widely enough for every caption to have a place beside its owner. All in points."""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._labels import Boxes, clashes, first_free, text_width
from .compass import turned
from .placing import Placement
from .poses import Cell
from .routing import TRACKS, Routes
from .scheme import Line, Scheme

Points = NDArray[np.float64]
TEXT_SIZE, LINE_HEIGHT = 8.0, 10.0
_GAP = 3.5
_LEAST_WITH_STATES = (92, 82)
_PITCHES = sorted(
    product((72, 82, 92, 102, 114, 128, 146, 170, 210, 300), (72, 82, 92, 104, 120, 144, 180, 260)),
    key=lambda pitch: pitch[0] ** 1.5 * pitch[1] * max(pitch[1] / pitch[0], pitch[0] / pitch[1] / 1.4, 1),
)


class Caption(NamedTuple):
    lines: list[Line]
    box: Points
    align: str


class Geometry(NamedTuple):
    centres: Points
    bodies: Boxes
    wires: list[Points]
    links: list[Points]
    captions: list[Caption]
    pitch: Points


class _Spot(NamedTuple):
    """The lower left corner of a caption, and how its lines align."""

    x: float
    y: float
    align: str


def space(scheme: Scheme, placement: Placement, routes: Routes) -> Geometry:
    """Should no spacing be enough, the captions without a place are left out."""
    outlines = [turned(i.symbol.outline, pose.turn) for i, pose in zip(scheme.items, placement.poses, strict=True)]
    halves = np.array([np.abs(outline).max(axis=0) for outline in outlines])
    wires, links = ([_corners(line) for line in lines] for lines in (routes.wires, routes.links))
    least = _LEAST_WITH_STATES if any(wire.caption for wire in scheme.wires) else (0, 0)
    tried = []
    for pitch in (pitch for pitch in _PITCHES if pitch[0] >= least[0] and pitch[1] >= least[1]):
        step = np.array(pitch) / TRACKS
        centres = np.array(routes.centres) * step
        bodies = np.hstack([centres - halves, centres + halves])
        geometry = Geometry(centres, bodies, [w * step for w in wires], [w * step for w in links], [], step)
        if _captioned(scheme, geometry, insist=False):
            return geometry
        tried.append(geometry)
    for geometry in tried[::5]:
        _captioned(scheme, geometry, insist=True)
    return max(tried, key=lambda one: len(one.captions))


def _corners(points: list[Cell]) -> Points:
    array = np.array(points, float)
    return array.compress(np.r_[True, np.diff(array, 2, axis=0).any(axis=1), True], axis=0)


def _covering(start: Points, end: Points) -> Boxes:
    """A box for a level or upright run, and several for a slanting one."""
    points = np.linspace(start, end, 9 if (start != end).all() else 2)
    return np.hstack([np.minimum(points[:-1], points[1:]), np.maximum(points[:-1], points[1:])])


def _captioned(scheme: Scheme, geometry: Geometry, insist: bool) -> bool:
    """Adds the captions to the geometry, if they all fit."""
    runs = [_covering(a, b) for w in geometry.wires + geometry.links for a, b in pairwise(w)]
    obstacles = np.vstack([geometry.bodies, *runs])
    texts = [item.caption for item in scheme.items] + [wire.caption for wire in scheme.wires]
    captions, choices, aligns = [], [], []
    for number, lines in enumerate(texts):
        if not lines:
            continue
        width, height = max(text_width(line.text, TEXT_SIZE, line.bold) for line in lines), LINE_HEIGHT * len(lines)
        if number < len(scheme.items):
            spots = _around(geometry.bodies[number], width, height, len(scheme.items[number].ports) > 4)
        else:
            spots = _along(geometry.wires[number - len(scheme.items)], width, height)
        boxes = np.array([(x, y, x + width, y + height) for x, y, _ in spots])
        blocked = clashes(boxes, obstacles, _GAP - 0.6).any(axis=1)
        if number < len(scheme.items):  # a name must be plainly nearer to its own symbol than to any other
            blocked |= np.delete(clashes(boxes, geometry.bodies, 3 * _GAP), number, axis=1).any(axis=1)
        usable = np.flatnonzero(~blocked)
        if not usable.size and not insist:
            return False
        captions.append(lines)
        choices.append(boxes[usable])
        aligns.append([spots[index].align for index in usable])
    order = list(range(len(choices)))
    for _ in range(8):
        chosen = first_free(choices, order, gap=6.5)
        if len(chosen) == len(order):
            break
        order.sort(key=chosen.__contains__)  # those left out choose first next time
    if len(chosen) < len(order) and not insist:
        return False
    geometry.captions.extend(Caption(captions[n], choices[n][at], aligns[n][at]) for n, at in sorted(chosen.items()))
    return True


def _around(body: Points, width: float, height: float, crowded: bool) -> list[_Spot]:
    """Lines leave the corners of a `crowded` item too, so its caption may stand further off."""
    left, bottom, right, top = body + _GAP * np.array([-1, -1, 1, 1])
    x, y = (left + right) / 2, (bottom + top) / 2
    below, above = bottom - height, top
    beside = list(product((0, 10, 20) if crowded else (0,), (y - _GAP - height, y + _GAP)))
    return [
        *(_Spot(x - width / 2, at, "center") for at in (below, above)),
        _Spot(right, y - height / 2, "left"),
        _Spot(left - width, y - height / 2, "right"),
        *(_Spot(x + 2 * _GAP, at, "left") for at in (below, above)),
        *(_Spot(x - 2 * _GAP - width, at, "right") for at in (below, above)),
        *(_Spot(right + away, at, "left") for away, at in beside),
        *(_Spot(left - away - width, at, "right") for away, at in beside),
    ]


def _along(corners: Points, width: float, height: float) -> list[_Spot]:
    """Beside the middle of the longest straight run, if possible."""
    runs = sorted(pairwise(corners), key=lambda run: -np.abs(run[1] - run[0]).sum())
    spots = []
    for shares in ((0.5,), (0.42, 0.58, 0.33, 0.67), (0.22, 0.78)):
        for (a, b), share in product(runs, shares):
            x, y = a + share * (b - a)
            if a[1] == b[1]:
                spots += [_Spot(x - width / 2, at, "center") for at in (y + _GAP, y - _GAP - height)]
            else:
                spots += [
                    _Spot(x + _GAP + 1.5, y - height / 2, "left"),
                    _Spot(x - _GAP - 1.5 - width, y - height / 2, "right"),
                ]
    return spots
