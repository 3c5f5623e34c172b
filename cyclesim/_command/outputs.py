"""Refusing an output that would overwrite one of the command's inputs, or another of its outputs."""

import argparse

from .._errors import InputError
from .._files.text import is_same_file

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
