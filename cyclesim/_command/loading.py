"""The arguments by which every command names a network: FILE, --set and --off-design."""

import argparse
import tomllib
from typing import Any

from .._errors import InputError, suggestion
from .._flowsheet.freezing import AUTO
from .._network import Network, load
from .._quantities.unit_systems import SYSTEMS
from .outputs import say
from .subcommand import add_repeated


def add_network_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a network file")
    add_repeated(
        parser, "--set", "PATH=VALUE", 'fix or free a quantity, as in --set "air.T=30 degC" or --set air.m=free'
    )
    parser.add_argument(
        "--off-design",
        metavar="NAME",
        help="freeze the hardware at the design point, then apply the file's [off_design.NAME] and any --set",
    )
    parser.add_argument(
        "--auto",
        action="store_true",
        help="freeze the hardware, and free what only served to size it; what the table and --set name is kept",
    )


class _AskedUnits(argparse.Action):
    """Messages follow the file's own units unless a system is asked for, so the default must be told apart."""

    def __call__(self, parser: Any, args: argparse.Namespace, system: Any, flag: str | None = None) -> None:
        args.units = args.units_of_messages = system


def add_units_argument(parser: argparse.ArgumentParser, shown: str = "the tables") -> None:
    by_folded = {system.casefold(): system for system in SYSTEMS}
    parser.add_argument(
        "--units",
        type=lambda written: by_folded.get(written.casefold(), written),
        choices=SYSTEMS,
        action=_AskedUnits,
        default="engineering",
        help=f"the units of {shown} (default: engineering) and of messages (default: those of the file)",
    )


def network_from(args: argparse.Namespace) -> Network:
    """The network that the arguments describe. With --off-design, --set applies to the frozen one."""
    settings = dict(map(_setting, args.set))
    network = load(args.file)
    tables = network._sheet.tables
    if args.off_design is not None and args.off_design not in tables:
        offer = suggestion(args.off_design, tables) or " Add one to the file, or leave the choice to --auto."
        raise InputError(f"{args.file} has no table [off_design.{args.off_design}].{offer}")
    table = tables.get(args.off_design, {})
    if args.auto or table.get(AUTO) is True:
        frozen = network.off_design(network.solve(), table | settings, auto=True)
        say(f"Freed: {', '.join(frozen.freed) or 'nothing'}.")
        return frozen
    if args.off_design is not None:
        network = network.off_design(network.solve(), args.off_design)
    return network.set(settings) if settings else network


def _setting(written: str) -> tuple[str, Any]:
    path, equals, value = (part.strip() for part in written.partition("="))
    if not (path and equals and value):
        raise InputError(f"--set takes PATH=VALUE, as in --set \"air.T=30 degC\"; got '{written}'.")
    return path, _value(value, path)


def _value(text: str, path: str) -> Any:
    """A value as a network file holds it, but text needs no quotes."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except ValueError, RecursionError:
        if text.startswith(("{", "[")):
            raise InputError(
                f"--set {path}: a table or a list is written as in a network file, with text in quotes, "
                f"such as {{ link = 'air.p', factor = 2 }}; got {text[:200]}."
            ) from None
        return text
    return value if isinstance(value, str | int | float | list | dict) else text
