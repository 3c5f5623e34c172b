"""The entry point: it reads the arguments, and turns every error into a message and an exit status."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .. import __version__
from .._display.spelling import SPELL_OUT
from .._errors import CyclesimError, InputWarning, SolveError, suggestion
from .._files.text import protecting_inputs
from .._quantities.wording import messages_in
from . import describe, example, report, simulate, solve, studies
from .outputs import require_distinct_files, say, warn
from .status import BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, NO_SOLUTION, PIPE_CLOSED


class _Parser(argparse.ArgumentParser):
    """Refuses abbreviations, which a new option would break, and offers the nearest choice."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"allow_abbrev": False, **options})

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            offer = suggestion(str(value), map(str, action.choices))
            raise argparse.ArgumentError(action, f"there is no '{value}'.{offer}")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cyclesim",
        description="Thermodynamic cycles and cooling networks, solved without starting values.",
        epilog="To begin: cyclesim example gas-turbine, then cyclesim solve gas-turbine.toml. "
        "Exit status: 0 solved, 1 no solution, 2 bad input or specification.",
    )
    parser.add_argument("--version", action="version", version=f"cyclesim {__version__}")
    parser.add_argument("--traceback", action="store_true", help="show where in the code an error arose")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (solve, report, simulate, studies, describe, example):
        module.add_commands(subparsers)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:  # the process is the command's own
        os.environ.setdefault("CYCLESIM_LAZY_COOLPROP", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    args = argparse.Namespace(traceback=False)
    try:
        status = _run(arguments, args)
        print(end="", flush=True)  # so that a closed pipe or a full disk shows here, not at exit
    except BrokenPipeError:
        _discard_output()
        return PIPE_CLOSED
    except (Exception, KeyboardInterrupt) as error:
        if args.traceback:
            raise
        status, message = _status_and_message(error)
        say(f"cyclesim: {message}")
        _discard_output()
    return status


def _run(arguments: Sequence[str] | None, args: argparse.Namespace) -> int:
    parser = build_parser()
    try:
        parser.parse_args(arguments, args)
    except SystemExit as stop:  # after --help, --version or a usage message
        return int(stop.code or 0)
    if "run" not in args:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    require_distinct_files(args.parser, args)
    with protecting_inputs(), _showing_input_warnings(), messages_in(getattr(args, "units_of_messages", None)):
        return int(args.run(args))


@contextmanager
def _showing_input_warnings() -> Iterator[None]:
    """Print each once, as a sentence, without the place in the code that Python would add."""
    show_others, shown = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_others(message, category, *place, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            warn([str(message)])

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def _status_and_message(error: BaseException) -> tuple[int, str]:
    if isinstance(error, CyclesimError):
        return NO_SOLUTION if isinstance(error, SolveError) else BAD_INPUT, str(error)
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED, "interrupted."
    if isinstance(error, OSError):
        return BAD_INPUT, f"{error.filename or 'the output'}: {error.strerror or error}."
    if isinstance(error, MemoryError):
        return INTERNAL_ERROR, "out of memory."
    cause = f"{type(error).__name__}: {error}"
    return INTERNAL_ERROR, f"internal error ({cause}). To see where, put --traceback before the command."


def _discard_output() -> None:
    """Output that cannot be delivered would fail again, loudly, when Python exits."""
    try:
        print(end="", flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
