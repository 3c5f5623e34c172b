"""`cyclesim example`."""

import argparse
import sys
from importlib import resources
from pathlib import Path
from typing import Any

from .._errors import InputError, suggestion
from .outputs import OUTPUT
from .status import SUCCESS
from .subcommand import add_command


def add_commands(subparsers: Any) -> None:
    parser = add_command(subparsers, example, "write a ready network file to start from, or list them")
    parser.add_argument("name", nargs="?", metavar="NAME", help="such as gas-turbine")
    parser.add_argument("-o", "--output", metavar=OUTPUT, help="the file to write, in place of NAME.toml; - prints it")


def examples() -> dict[str, str]:
    """The text of each file. Its first line is a comment that says what it is."""
    files = sorted((resources.files("cyclesim.networks") / "examples").iterdir(), key=lambda file: file.name)
    return {file.name.removesuffix(".toml"): file.read_text("utf-8") for file in files if file.name.endswith(".toml")}


def example(args: argparse.Namespace) -> int:
    texts = examples()
    if args.name is None:
        from .._display.page import Column, Page

        page = Page()
        page.line("To write one of these to NAME.toml: cyclesim example NAME")
        summaries = [text.partition("\n")[0].lstrip("# ") for text in texts.values()]
        page.prose_table(Column("name", list(texts)), Column("what it is", summaries))
        return SUCCESS
    name = "-".join(args.name.casefold().removesuffix(".toml").replace("_", " ").split())
    if name not in texts:
        raise InputError(f"There is no example '{args.name}'.{suggestion(name, texts)}")
    if args.output == "-":
        sys.stdout.write(texts[name])
    else:
        path = Path(f"{name}.toml" if args.output is None else args.output)
        _write_new(path, texts[name])
        print(f"Wrote {path}. To solve it: cyclesim solve {path}")
    return SUCCESS


def _write_new(path: Path, text: str) -> None:
    try:
        stream = path.open("x", encoding="utf-8")
    except FileExistsError:
        raise InputError(f"{path} is there already, and is left as it is. Name another file with -o.") from None
    try:
        with stream:
            stream.write(text)
    except OSError as error:
        path.unlink()
        raise InputError(f"{path}: the file cannot be written: {error.strerror}.") from None
