"""How a subcommand and its options are declared."""

import argparse
from collections.abc import Callable
from typing import Any


def add_command(subparsers: Any, run: Callable[[argparse.Namespace], int], summary: str) -> argparse.ArgumentParser:
    """The subcommand has the name of the function that runs it."""
    parser: argparse.ArgumentParser = subparsers.add_parser(run.__name__, help=summary, description=summary)
    parser.set_defaults(run=run, parser=parser)
    return parser


def add_repeated(parser: Any, flag: str, metavar: str, purpose: str, required: bool = False) -> None:
    parser.add_argument(
        flag, action="append", default=[], required=required, metavar=metavar, help=f"{purpose}; may be repeated"
    )
