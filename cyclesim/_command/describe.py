"""`cyclesim describe`."""

import argparse
from typing import Any

from .._flowsheet.component import Component
from .._flowsheet.plant import PLANT, Plant
from .._flowsheet.points import Stream
from .._flowsheet.registry import component_type, installed_types
from .status import SUCCESS
from .subcommand import add_command

_NOT_EQUIPMENT: dict[str, type[Component]] = {"port": Stream, PLANT: Plant}


def add_commands(subparsers: Any) -> None:
    parser = add_command(
        subparsers, describe, "list the types of component, or one type's ports, quantities and options"
    )
    parser.add_argument("type", nargs="?", metavar="TYPE", help="such as Turbine; or 'port', or 'plant'")


def describe(args: argparse.Namespace) -> int:
    from .._display import reference
    from .._display.page import Column, Page

    page = Page()
    if args.type is None:
        page.line("For one of these, or for what every port or the plant has: cyclesim describe TYPE|port|plant")
        for title, _, types in reference.groups(installed_types()):
            summaries = [reference.summary(cls).replace("`", "") for cls in types.values()]
            page.prose_table(Column(title, list(types)), Column("", summaries))
        return SUCCESS
    word = args.type.strip().casefold()
    cls = _NOT_EQUIPMENT.get(word) or component_type(args.type, "describe")
    page.line(word if word in _NOT_EQUIPMENT else cls.__name__, "bold")
    for text, is_code in reference.blocks(cls):
        if is_code:
            page.code(text)
        else:
            page.paragraph(text.replace("`", ""))
    if word not in _NOT_EQUIPMENT:
        page.paragraph(reference.connections(cls).replace("`", ""))
    for section in reference.sections(cls):
        rows = [[cell.replace("`", "") for cell in row] for row in section.rows]
        page.prose_table(*map(Column, section.headings, zip(*rows, strict=True), strict=False))
    if frozen := reference.off_design(cls):
        page.paragraph(frozen.replace("`", ""))
    return SUCCESS
