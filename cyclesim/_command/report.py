"""`cyclesim report`."""

import argparse
from typing import Any

from .._display.spelling import printable
from .._files.text import as_path
from .loading import add_network_arguments, add_units_argument, network_from
from .outputs import OUTPUT
from .status import SUCCESS
from .subcommand import add_command


def add_commands(subparsers: Any) -> None:
    summary = "solve a network file and write one HTML page with its figures, flowsheet, diagrams and tables"
    parser = add_command(subparsers, report, summary)
    add_network_arguments(parser)
    add_units_argument(parser)
    parser.add_argument("-o", "--output", metavar=OUTPUT, help="the page to write (default: FILE, ending in .html)")


def report(args: argparse.Namespace) -> int:
    network, source = network_from(args), as_path(args.file)
    page = source.with_suffix(".html") if args.output is None else as_path(args.output)
    result = network.solve()

    from .. import plots

    print(f"Wrote {printable(str(plots.report(result, page, units=args.units)))}")
    return SUCCESS
