"""`cyclesim solve` and `cyclesim check`."""

import argparse
import json
import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from .._display.spelling import printable
from .._results.result import Result
from .._solver.log import LOGGER
from .loading import add_network_arguments, add_units_argument, network_from
from .outputs import OUTPUT, say
from .status import BAD_INPUT, SUCCESS
from .subcommand import add_command


def add_commands(subparsers: Any) -> None:
    parser = add_command(subparsers, solve, "solve a network file and print its tables")
    add_network_arguments(parser)
    add_units_argument(parser)
    parser.add_argument("--json", action="store_true", help="print every path with its value in SI, as one object")
    parser.add_argument(
        "-o", "--output", metavar=OUTPUT, help="also write the tables to OUT.xlsx or, for OUT.csv, to a file each"
    )
    parser.add_argument("-v", "--verbose", action="store_true", help="show what the solver tries, as it goes")

    parser = add_command(subparsers, check, "say what is fixed, missing or in conflict, without solving")
    add_network_arguments(parser)


def solve(args: argparse.Namespace) -> int:
    with _logging_to_stderr() if args.verbose else nullcontext():
        result = network_from(args).solve()
    written = [] if args.output is None else result.export(args.output, args.units)
    if args.json:
        print(_as_json(result))
    else:
        from .._display.terminal import print_result

        print_result(result, args.units)
    for path in written:
        say(f"Wrote {path}")
    return SUCCESS


@contextmanager
def _logging_to_stderr() -> Iterator[None]:
    handler, level = logging.StreamHandler(), LOGGER.level
    LOGGER.addHandler(handler)
    LOGGER.setLevel(logging.INFO)
    try:
        yield
    finally:
        LOGGER.removeHandler(handler)
        LOGGER.setLevel(level)


def _as_json(result: Result) -> str:
    values = {path: value if math.isfinite(value) else None for path, value in result.to_dict().items()}
    return json.dumps({"values": values, "warnings": result.warnings})


def check(args: argparse.Namespace) -> int:
    from .._display.terminal import print_network

    network = network_from(args)
    specification = network.check()
    print_network(network)
    print(f"\n{printable(str(specification))}")
    return SUCCESS if specification.ok else BAD_INPUT
