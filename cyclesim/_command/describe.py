"""`cyclesim describe`."""

import argparse
from typing import Any

from .._flowsheet.component import Component
from .._flowsheet.plant import PLANT, Plant
from .._flowsheet.points import Stream
from .._flowsheet.registry import component_type, installed_types

_NOT_EQUIPMENT: dict[str, type[Component]] = {"port": Stream, PLANT: Plant}


def add_commands(subparsers: Any) -> None:
    summary = "list the types of component, or one type's ports, quantities and options"
    parser = subparsers.add_parser("describe", help=summary, description=summary)
    parser.add_argument("type", nargs="?", metavar="TYPE", help="such as Turbine; or 'port', or 'plant'")
    parser.set_defaults(run=describe)


def describe(args: argparse.Namespace) -> int:
    from .._display import reference
    from .._display.page import Column, Page

    page = Page()
    if args.type is None:
        types = dict(sorted(installed_types().items()))
        page.line("For one of these, or for what every port or the plant has: cyclesim describe TYPE|port|plant")
        summaries = [reference.paragraphs(cls)[0].replace("`", "") for cls in types.values()]
        page.prose_table(Column("type", list(types)), Column("what it is", summaries))
        return 0
    word = args.type.strip().casefold()
    cls = _NOT_EQUIPMENT.get(word) or component_type(args.type, "describe")
    page.line(word if word in _NOT_EQUIPMENT else cls.__name__, "bold")
    for paragraph in (*reference.paragraphs(cls), *([] if word in _NOT_EQUIPMENT else [reference.connections(cls)])):
        page.paragraph(paragraph.replace("`", ""))
    for section in reference.sections(cls):
        rows = [[cell.replace("`", "") for cell in row] for row in section.rows]
        page.prose_table(*map(Column, section.headings, zip(*rows, strict=True)))
    if frozen := reference.off_design(cls):
        page.paragraph(frozen.replace("`", ""))
    return 0
