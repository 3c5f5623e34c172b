"""The points of a curve, from a list of pairs or from a table of two columns."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from os import PathLike
from typing import NamedTuple

import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value
from cyclesim.modelling import Dimension, listing, read_table, to_si


class Point(NamedTuple):
    x: float
    y: float
    place: str


def read_points(source: object, x: Dimension, y: Dimension) -> list[Point]:
    """In SI, with x rising."""
    is_table = isinstance(source, str | PathLike) or hasattr(source, "columns")
    points = _rising(list(_from_table(source, x, y) if is_table else _from_pairs(source, x, y)))
    for point in points:
        _check_bounds(point.x, x, point.place)
        _check_bounds(point.y, y, point.place)
    return points


def _from_pairs(pairs: object, x: Dimension, y: Dimension) -> Iterator[Point]:
    if isinstance(pairs, np.ndarray):
        pairs = pairs.tolist()
    if not isinstance(pairs, Sequence):
        raise InputError(f"give a list of [x, y] pairs, a DataFrame or the path of a table, not {pairs!r}.")
    if len(pairs) < 2:
        raise InputError("a curve needs at least two [x, y] pairs.")
    for number, pair in enumerate(pairs, start=1):
        place = f"point {number}"
        if not isinstance(pair, list | tuple | np.ndarray) or len(pair) != 2:
            raise InputError(f"{place}: expected a pair [{x.name}, {y.name}], not {pair!r}.")
        yield Point(to_si(pair[0], x, place), to_si(pair[1], y, place), place)


def _from_table(source: Value, x: Dimension, y: Dimension) -> Iterator[Point]:
    table = read_table(source)
    headings = table.without_notes()
    if len(headings) != 2:
        found = listing(f"'{heading}'" for heading in headings) or "none"
        raise InputError(f"{table.name}: a curve has two columns, {x.name} then {y.name}, but found {found}.")
    if len(table) < 2:
        raise InputError(f"{table.name}: a curve needs at least two rows of numbers.")
    (first, second), fits = headings, table.has_unit_of
    first_is_y = fits(first, y) and not fits(first, x) if table.unit(first) else not fits(second, y)
    if first_is_y and fits(second, x):
        headings.reverse()
    columns = table.numbers(headings[0], x), table.numbers(headings[1], y)
    for row, pair in enumerate(zip(*columns, strict=True)):
        for heading, value in zip(headings, pair, strict=True):
            if np.isnan(value):
                raise InputError(f"{table.place(row, heading)}: the cell is empty. Fill it, or remove the row.")
        yield Point(float(pair[0]), float(pair[1]), table.place(row))


def _rising(points: list[Point]) -> list[Point]:
    # Sorting would hide a mistyped x.
    direction = 1 if points[-1].x > points[0].x else -1
    for before, after in pairwise(points):
        if (after.x - before.x) * direction <= 0:
            raise InputError(
                f"{after.place}: x must rise or fall throughout, but {after.x:g} follows {before.x:g} in SI."
            )
    return points[::direction]


def _check_bounds(value: float, dimension: Dimension, place: str) -> None:
    for broken, rule, limit in (
        (value <= dimension.above, "above", dimension.above),
        (value < dimension.at_least, "at least", dimension.at_least),
        (value > dimension.at_most, "at most", dimension.at_most),
    ):
        if broken:
            bound = f"{limit:g} {dimension.unit}".strip()
            raise InputError(f"{place}: the {dimension.name} must be {rule} {bound}, not {value:g}.")
