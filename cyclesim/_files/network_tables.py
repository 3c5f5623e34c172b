"""A cooling network from two tables, read a column at a time."""

import gc
import math
import os
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, listing, suggestion
from .._flowsheet.channel import Channel
from .._flowsheet.circuits import cooling_networks
from .._flowsheet.component import FLUID, Component, checked_name
from .._flowsheet.flowsheet import Flowsheet
from .._flowsheet.plant import PLANT
from .._flowsheet.points import Node
from .._flowsheet.registry import component_type
from .._flowsheet.wiring import connect
from .._quantities.dimensions import LENGTH, Dimension
from .._quantities.quantity import Quantity
from .._quantities.settings import parse_setting
from .._quantities.units import conversion
from .network_reader import beside
from .table import Table
from .table_reader import read_table

_OF_NODES = ("name", "type")
_OF_CHANNELS = ("name", "type", "from", "to")
_AXES = ("x", "y")
_EMPTY_PART = re.compile(r"[.\n]\s*[.\n]")

_Rows = NDArray[np.intp]


def flowsheet_from_tables(name: str, nodes: Any, channels: Any, fluid: Any) -> Flowsheet:
    if not isinstance(name, str):
        raise InputError(f"A network's name is text; got {name!r}.")
    sheet = Flowsheet(name)
    with _collector_paused():
        node_table = read_table(nodes, expected=_OF_NODES, what="nodes")
        channel_table = read_table(channels, expected=_OF_CHANNELS, what="channels")
        # On its own, x is a node's vapour quality.
        axes = _AXES if all(map(node_table.find, _AXES)) else ()
        added_nodes = _add(sheet, node_table, _folder_of(nodes), Node, axes)
        if axes:
            sheet.positions = _positions(node_table, added_nodes)
        node_ends = {name: (name, "") for name in sheet.components}
        added_channels = _add(sheet, channel_table, _folder_of(channels), Channel)
        _join(sheet, channel_table, added_channels, node_ends)
        _require_no_stray_sides(channel_table, added_channels)
        if fluid is not None:
            _give_fluid(added_nodes, added_channels, fluid)
    return sheet


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The rows make many objects and no garbage, and looking for some would take half the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _folder_of(source: Any) -> Path:
    return Path(source).parent if isinstance(source, str | os.PathLike) else Path()


def _add(
    sheet: Flowsheet, table: Table, folder: Path, base: type[Component], axes: tuple[str, ...] = ()
) -> list[Component]:
    own = _OF_CHANNELS if base is Channel else _OF_NODES
    for heading in own:
        if table.find(heading) is None:
            raise InputError(f"{table.name} has no column '{heading}'; it has {listing(table.headings) or 'none'}.")
    if not len(table):
        raise InputError(f"{table.name} has headings but no rows.")
    names, written = _names(table, "name"), table.text("type")
    _require_new(sheet, table, names)
    numbers = {type_name: number for number, type_name in enumerate(dict.fromkeys(written))}
    kinds = np.fromiter(map(numbers.__getitem__, written), np.intp, len(written))
    types = [_type(table, written.index(type_name), type_name, base) for type_name in numbers]
    members = [types[kind]._blank(name) for kind, name in zip(kinds.tolist(), names, strict=True)]
    by_row = np.fromiter(members, object, len(members))
    side_ends = (heading for cls in types for _, *headings in _side_columns(cls) for heading in headings)
    read_apart = set(map(table.find, (*own, *axes, *side_ends)))
    columns = [_Column(table, heading, folder) for heading in table.without_notes() if heading not in read_apart]
    for number in numbers.values():
        rows, taken = np.flatnonzero(kinds == number), dict[str, str]()
        for column in columns:
            column.give(rows, by_row, taken)
    sheet.components.update(zip(names, members, strict=True))
    return members


def _positions(table: Table, nodes: list[Component]) -> dict[str, tuple[float, float]]:
    x, y = (table.numbers(axis, LENGTH) for axis in _AXES)
    for row in np.flatnonzero(np.isnan(x) != np.isnan(y))[:1].tolist():
        empty = "x" if np.isnan(x[row]) else "y"
        raise InputError(f"{table.place(row, empty)}: the cell is empty; a position needs both x and y.")
    pairs = zip(nodes, zip(x.tolist(), y.tolist(), strict=True), strict=True)
    return {node.name: position for node, position in pairs if not math.isnan(position[0])}


def _names(table: Table, heading: str) -> list[str]:
    """An accent may be typed as part of its letter or after it, and the two must match."""
    names = table.text(heading)
    return names if "".join(names).isascii() else [unicodedata.normalize("NFC", name) for name in names]


def _type(table: Table, row: int, written: str, base: type[Component]) -> type[Component]:
    place = table.place(row, "type")
    if not written:
        raise InputError(f"{place}: the cell is empty; every row needs its type.")
    cls = component_type(written, place)
    lies_between = base is Channel and [option.count for option in cls._blank("")._members().values()] == [2]
    if not (issubclass(cls, base) or lies_between or (base is Channel and _side_columns(cls))):
        raise InputError(f"{place}: a {cls.__name__} is not a {base.__name__.lower()}.")
    return cls


def _side_columns(cls: type[Component]) -> list[tuple[str, str, str]]:
    """For each side of equipment that a flow passes through, its name and the headings of its two nodes."""
    ports = cls._declared_ports.values()
    sides = dict.fromkeys(port.side for port in ports if port.is_inlet)
    passed = [side for side in sides if any(port.side == side and not port.is_inlet for port in ports)]
    return [(side, f"{side}_from", f"{side}_to") if n else (side, "from", "to") for n, side in enumerate(passed)]


def _join(sheet: Flowsheet, table: Table, members: list[Component], node_ends: dict[str, tuple[str, str]]) -> None:
    """A channel's `from` and `to` are nodes; those of a wall are the channels that it lies between."""
    sources, targets = _names(table, "from"), _names(table, "to")
    for row, (member, source, target) in enumerate(zip(members, sources, targets, strict=True)):
        if isinstance(member, Channel):
            try:
                member._joined = {"inlet": node_ends[source], "outlet": node_ends[target]}
            except KeyError:
                raise _loose_end(table, row, member, node_ends, "node") from None
        elif member._declared_ports:
            _join_equipment(sheet, table, row, member, node_ends)
        else:
            ((key, option),) = member._members().items()
            if not all(isinstance(sheet.components.get(end), option.of) for end in (source, target)):
                fitting = {name for name, other in sheet.components.items() if isinstance(other, option.of)}
                raise _loose_end(table, row, member, fitting, option.of.__name__)
            member._store(key, member._parse(key, [source, target], f"{table.place(row)}: {member.name}"))


def _join_equipment(sheet: Flowsheet, table: Table, row: int, member: Component, nodes: Collection[str]) -> None:
    for side, *headings in _side_columns(type(member)):
        if not all(map(table.find, headings)):
            columns = listing(f"'{heading}'" for heading in headings)
            raise InputError(f"{table.place(row)}: the {side} side of {member.name} needs the columns {columns}.")
        source, target = (_names(table, heading)[row] for heading in headings)
        if source not in nodes or target not in nodes:
            raise _loose_end(table, row, member, nodes, "node", headings)
        try:
            connect(sheet, [source, f"{member.name}.{side}" if side else member.name, target])
        except InputError as error:
            raise InputError(f"{table.place(row)}: {error}") from None


def _require_no_stray_sides(table: Table, members: list[Component]) -> None:
    used = {
        cls: [heading for _, *pair in _side_columns(cls)[1:] for heading in pair] for cls in set(map(type, members))
    }
    for heading in filter(table.find, sorted({heading for headings in used.values() for heading in headings})):
        for row in np.flatnonzero(table.filled(heading)).tolist():
            if heading not in used[cls := type(members[row])]:
                raise InputError(f"{table.place(row, heading)}: a {cls.__name__} has no '{heading}'.")


def _loose_end(
    table: Table, row: int, member: Component, known: Collection[str], kind: str, ends: Sequence[str] = ("from", "to")
) -> InputError:
    heading = next(heading for heading in ends if _names(table, heading)[row] not in known)
    end, place = _names(table, heading)[row], table.place(row, heading)
    if not end:
        return InputError(f"{place}: the cell is empty; {member.name} needs a {kind} at each end.")
    return InputError(f"{place}: {member.name} ends at '{end}', which is no {kind}.{suggestion(end, known)}")


def _require_new(sheet: Flowsheet, table: Table, names: list[str]) -> None:
    distinct = set(names)
    if (
        len(distinct) < len(names)
        or PLANT in distinct
        or not distinct.isdisjoint(sheet.components)
        or "" in distinct
        or ("." in (joined := "\n".join(["", *names, ""])) and _EMPTY_PART.search(joined))
    ):
        seen = {PLANT, *sheet.components}
        for row, name in enumerate(names):
            try:
                if checked_name(name) in seen:
                    raise InputError(f"The name '{name}' is taken.")
            except InputError as error:
                raise InputError(f"{table.place(row, 'name')}: {error}") from None
            seen.add(name)


class _Column:
    """One column of quantities or options. Its heading may mean something else to each type in the table."""

    def __init__(self, table: Table, heading: str, folder: Path) -> None:
        self._table, self._heading, self._folder = table, heading, folder
        self._in_si: dict[Dimension, NDArray[np.float64] | None] = {}

    def give(self, rows: _Rows, members: NDArray[Any], taken: dict[str, str]) -> None:
        """To the members in `rows`, which are of one type. `taken` has the heading of each key that was given."""
        first, heading = members[rows[0]], self._heading
        valid = [*first._quantity_names(), *first._declared_options, *([FLUID] if isinstance(first, Node) else [])]
        key = next((name for name in (heading, *valid) if name in valid and name.casefold() == heading.casefold()), "")
        if not key and "." in heading:
            port, _, name = heading.casefold().partition(".")
            of_ports = (other for other in first._stream_type._quantity_names() if other.casefold() == name)
            for written in (heading, f"{port}.{next(of_ports, name)}"):
                with suppress(InputError):
                    key = key or first._key(written)
        if not key:
            ends = [end for _, *pair in _side_columns(type(first))[1:] for end in pair]
            for row in rows[self._filled[rows]][:1].tolist():
                place, kind = self._table.place(row, heading), type(first).__name__
                raise InputError(f"{place}: a {kind} has no '{heading}'.{suggestion(heading, valid + ends)}")
            return
        if taken.setdefault(key, heading) != heading:
            raise InputError(f"{self._table.name}: both '{taken[key]}' and '{heading}' are {key}. Keep one of them.")
        quantity = first._declaration(key)
        if quantity is not None and (values := self._plain_numbers(quantity, rows)) is not None:
            given = rows[~np.isnan(values[rows])]
            for member, value in zip(members[given].tolist(), values[given].tolist(), strict=True):
                member._settings[key] = value
        else:
            self._give_one_by_one(key, quantity, rows, members)

    def _plain_numbers(self, quantity: Quantity, rows: _Rows) -> NDArray[np.float64] | None:
        """The column in SI, or None if some cell needs a closer look."""
        try:
            if quantity.dimension not in self._in_si:
                self._in_si[quantity.dimension] = None
                self._in_si[quantity.dimension] = self._table.numbers(self._heading, quantity.dimension)
            if (values := self._in_si[quantity.dimension]) is not None:
                given = values[rows][~np.isnan(values[rows])]
                for extreme in (given.min(), given.max()) if len(given) else ():
                    parse_setting(float(extreme), quantity, self._heading)
        except InputError:
            return None
        return values

    def _give_one_by_one(self, key: str, quantity: Quantity | None, rows: _Rows, members: NDArray[Any]) -> None:
        table, heading, parsed = self._table, self._heading, dict[object, Any]()
        for row in rows[self._filled[rows]].tolist():
            member, cell = members[row], self._cells[row]
            same = (type(cell), cell) if isinstance(cell, str | float) else row
            if same not in parsed:
                place = f"{table.place(row, heading)}: {member.name}.{key}"
                if quantity is not None and isinstance(cell, float):
                    factor, offset = conversion(table.unit(heading) or "", quantity.dimension, place)
                    cell = factor * cell + offset
                elif isinstance(cell, float) and table.unit(heading) not in (None, "", "-"):
                    cell = f"{cell!r} {table.unit(heading)}"
                parsed[same] = member._parse(key, beside(self._folder, type(member), key, cell), place)
            member._store(key, parsed[same])

    @cached_property
    def _cells(self) -> list[object]:
        return self._table.cells(self._heading)

    @cached_property
    def _filled(self) -> NDArray[np.bool_]:
        return self._table.filled(self._heading)


def _give_fluid(nodes: list[Component], channels: list[Component], fluid: Any) -> None:
    """To every open node of each connected part that has no fluid of its own."""
    setting = nodes[0]._parse(FLUID, fluid, FLUID)
    with_fluid = [node.name for node in nodes if FLUID in node._settings]
    network_of = cooling_networks([*nodes, *channels]) if with_fluid else {}
    served = {network_of.get(name) for name in with_fluid}
    open_nodes = [node for node in nodes if isinstance(node, Node) and (node.is_open or "p" in node._settings)]
    for node in open_nodes or nodes[:1]:
        if network_of.get(node.name, node.name) not in served:
            node._store(FLUID, setting)
