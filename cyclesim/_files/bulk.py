"""A cooling network from two tables, read a column at a time."""

import re
from typing import Any

import numpy as np

from .._errors import InputError, suggestion
from .._flowsheet.channel import Channel
from .._flowsheet.circuits import DisjointSets
from .._flowsheet.component import FLUID, Component, checked_name
from .._flowsheet.flowsheet import Flowsheet
from .._flowsheet.plant import PLANT
from .._flowsheet.points import Node
from .._flowsheet.registry import component_type
from .._quantities.quantity import Quantity
from .._quantities.settings import parse_setting
from .tables import Table, read_table

_ODD_NAME = re.compile(r"^$|^\.|\.$|\.\s*\.", re.MULTILINE)


def flowsheet_from_tables(name: str, nodes: Any, channels: Any, fluid: Any) -> Flowsheet:
    sheet = Flowsheet(name)
    node_table = read_table(nodes, expected=("name", "type"), what="nodes")
    channel_table = read_table(channels, expected=("name", "type", "from", "to"), what="channels")
    _add(sheet, node_table, ("name", "type"), Node)
    known = dict(sheet.components)
    added = _add(sheet, channel_table, ("name", "type", "from", "to"), Channel)
    for row, (member, source, target) in enumerate(zip(added, *map(channel_table.text, ("from", "to")), strict=True)):
        if isinstance(member, Channel):
            if source not in known or target not in known:
                heading, end = ("from", source) if source not in known else ("to", target)
                place = channel_table.place(row, heading)
                raise InputError(f"{place}: {member.name} ends at '{end}', which is no node.{suggestion(end, known)}")
            member._joined = {"inlet": (source, ""), "outlet": (target, "")}
        else:  # something that lies between two channels, such as a wall
            (key,) = member._members()
            member._store(key, member._parse(key, [source, target], channel_table.place(row)))
    if fluid is not None:
        _give_fluid(list(known.values()), added, fluid)
    return sheet


def _add(sheet: Flowsheet, table: Table, own: tuple[str, ...], base: type[Component]) -> list[Component]:
    for heading in own:
        if table.find(heading) is None:
            raise InputError(f"{table.name} has no column '{heading}'; it has {', '.join(table.headings)}.")
    names, written = table.text("name"), np.array(table.text("type"), object)
    _require_new(sheet, table, names)
    members: list[Any] = [None] * len(names)
    headings = [heading for heading in table.headings if heading not in map(table.find, own)]
    for type_name in dict.fromkeys(written.tolist()):
        rows = np.flatnonzero(written == type_name)
        cls = component_type(type_name, table.place(rows[0], "type"))
        lies_between = base is Channel and not cls._declared_ports and len(cls("any")._members()) == 1
        if not (issubclass(cls, base) or lies_between):
            raise InputError(f"{table.place(rows[0], 'type')}: a {cls.__name__} is not a {base.__name__.lower()}.")
        for row in rows.tolist():
            members[row] = cls._blank(names[row])
        for heading in headings:
            _fill(table, heading, rows, members)
    sheet.components.update(zip(names, members, strict=True))
    return members


def _require_new(sheet: Flowsheet, table: Table, names: list[str]) -> None:
    distinct = set(names)
    if (
        len(distinct) < len(names)
        or PLANT in distinct
        or distinct & sheet.components.keys()
        or _ODD_NAME.search("\n".join(names))
    ):
        seen = {PLANT, *sheet.components}
        for row, name in enumerate(names):
            try:
                if checked_name(name) in seen:
                    raise InputError(f"The name '{name}' is taken.")
            except InputError as error:
                raise InputError(f"{table.place(row, 'name')}: {error}") from None
            seen.add(name)


def _fill(table: Table, heading: str, rows: Any, members: list[Any]) -> None:
    """Give one column to the members of one type."""
    first = members[rows[0]]
    valid = [
        *first._quantity_names(),
        *first._declared_options,
        *([FLUID] if isinstance(first, Node) else []),
    ]
    key = heading if heading in valid else next((name for name in valid if name.casefold() == heading.casefold()), None)
    quantity = None if key is None else first._quantity(key)
    if key is not None and quantity is not None and (values := _numbers(table, heading, quantity, rows)) is not None:
        given = rows[~np.isnan(values[rows])]
        for row, value in zip(given.tolist(), values[given].tolist(), strict=True):
            members[row]._settings[key] = value
        return
    cells, unit = table.cells(heading), table.unit(heading)
    for row in (row for row in rows.tolist() if cells[row] is not None):
        place = f"{table.place(row, heading)}, {members[row].name}.{key or heading}"
        if key is None:
            raise InputError(f"{place}: a {type(first).__name__} has no '{heading}'.{suggestion(heading, valid)}")
        cell = f"{cells[row]!r} {unit}" if unit and isinstance(cells[row], float) else cells[row]
        members[row]._store(key, members[row]._parse(key, cell, place))


def _numbers(table: Table, heading: str, quantity: Quantity, rows: Any) -> Any:
    """The column in SI, or None if some cell needs a closer look."""
    try:
        values = table.numbers(heading, quantity.dimension)
        given = values[rows][~np.isnan(values[rows])]
        for extreme in (given.min(), given.max()) if len(given) else ():
            parse_setting(float(extreme), quantity, heading)
    except InputError:
        return None
    return values


def _give_fluid(nodes: list[Component], channels: list[Component], fluid: Any) -> None:
    """To every open node of each connected part that has no fluid of its own."""
    setting = nodes[0]._parse(FLUID, fluid, FLUID) if nodes else None
    parts = DisjointSets()
    if any(FLUID in node._settings for node in nodes):
        for channel in channels:
            if channel._joined:
                parts.join(channel._joined["inlet"][0], channel._joined["outlet"][0])
    served = {parts.root(node.name) for node in nodes if FLUID in node._settings}
    open_nodes = [node for node in nodes if isinstance(node, Node) and (node.is_open or "p" in node._settings)]
    for node in open_nodes or nodes[:1]:
        if parts.root(node.name) not in served:
            node._store(FLUID, setting)
