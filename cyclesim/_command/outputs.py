"""What a command puts out, which must overwrite neither one of its inputs nor another of its outputs."""

import argparse
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from .._display.spelling import printable
from .._errors import InputError
from .._files.text import is_same_file

if TYPE_CHECKING:
    import pandas as pd

OUTPUT = "OUT"
"""The metavar that marks an option as a file to be written, in any subcommand."""


def require_distinct_files(parser: argparse.ArgumentParser, args: argparse.Namespace) -> None:
    """Checked before any work. Files that the arguments do not name, such as maps, are guarded as they are read."""
    given = [(action, getattr(args, action.dest, None)) for action in parser._actions]
    texts = [(action, value) for action, value in given if isinstance(value, str) and value not in ("", "-")]
    for output, path in texts:
        if output.metavar != OUTPUT:
            continue
        for other, other_path in texts:
            if other is not output and is_same_file(path, other_path):
                name = other.option_strings[-1] if other.option_strings else other.metavar
                role = "the network file itself" if other.dest == "file" else f"also given as {name}"
                raise InputError(f"{path} is {role}, and is left as it is. Name another output.")


def deliver(table: "pd.DataFrame", output: str | None, name: str) -> None:
    """Write a table to a file, as the sheet `name` if that is a workbook, or else print it as CSV."""
    from .._files.export import write_tables
    from .._studies.sweeps.journal import cell_text, csv_text

    if output is not None:
        write_tables(output, {name: table})
        return
    rows = [table.columns.tolist(), *table.to_numpy(object).tolist()]
    print(csv_text(map(cell_text, row) for row in rows), end="")


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}")
