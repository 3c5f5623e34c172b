"""`cyclesim simulate`. It prints CSV in SI, and says all else on standard error."""

import argparse
import io
from typing import TYPE_CHECKING, Any

from .._errors import InputError, SolveError
from .._files.text import write_atomically
from .loading import add_network_arguments, add_units_argument, network_from
from .outputs import OUTPUT, deliver, warn
from .status import SUCCESS
from .subcommand import add_command, add_repeated

if TYPE_CHECKING:
    import pandas as pd


def add_commands(subparsers: Any) -> None:
    parser = add_command(subparsers, simulate, "run a network in time")
    add_network_arguments(parser)
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help="a [transient.NAME] of the file; its only one by default"
    )
    parser.add_argument("--until", metavar="TIME", help='how long to run, as in "10 min"')
    parser.add_argument(
        "--inputs", metavar="TABLE", help="a CSV or .xlsx file with a column of times and one for each input"
    )
    add_repeated(parser, "--free", "PATH", "free it for the run")
    parser.add_argument("--show", action="append", metavar="PATH", help="a quantity to report; may be repeated")
    parser.add_argument("--max-steps", type=int, metavar="N", help="give up after so many steps of the integrator")
    parser.add_argument("-o", "--output", metavar=OUTPUT, help="write the history to OUT.csv or OUT.xlsx instead")
    parser.add_argument("--plot", metavar=OUTPUT, help="also draw the history, as OUT.png, OUT.svg or OUT.pdf")
    add_units_argument(parser, "the plot")


def simulate(args: argparse.Namespace) -> int:
    from .._files.schedules import as_pairs

    if args.plot is not None:
        _picture_format(args.plot)
    network = network_from(args)
    transients = list(network._sheet.transients)
    name = transients[0] if args.name is None and len(transients) == 1 else args.name
    inputs = dict.fromkeys(args.free, "free") | as_pairs(network._sheet, args.inputs or {})
    try:
        history = network.simulate(name, until=args.until, inputs=inputs, outputs=args.show, max_steps=args.max_steps)
    except (SolveError, KeyboardInterrupt) as stop:
        if (so_far := getattr(stop, "history", None)) is not None and len(so_far):
            _write_and_draw(so_far, args)
        raise
    _write_and_draw(history, args)
    return SUCCESS


def _write_and_draw(history: "pd.DataFrame", args: argparse.Namespace) -> None:
    deliver(history.reset_index(), args.output, "history")
    if args.plot is not None:
        from .. import plots

        figure: Any = plots.history(history, units=args.units)[0].figure
        figure.savefig(picture := io.BytesIO(), format=_picture_format(args.plot))
        write_atomically(args.plot, picture.getvalue())
    warn(history.attrs["warnings"])


def _picture_format(path: str) -> str:
    if (suffix := path.rpartition(".")[2].lower()) not in ("png", "svg", "pdf"):
        raise InputError(f"--plot {path}: the name must end in .png, .svg or .pdf.")
    return suffix
