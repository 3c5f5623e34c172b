"""`cyclesim sweep`, `optimize` and `calibrate`. Each prints CSV in SI, and says all else on standard error."""

import argparse
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from .._display.spelling import printable
from .._errors import InputError, SolveError
from .._network import Network
from .loading import add_network_arguments, network_from

if TYPE_CHECKING:
    import pandas as pd

_CONSTRAINT = re.compile(r"([^<>=]+)(<=?|>=?|==?)([^<>=]+)")


def add_commands(subparsers: Any) -> None:
    parser = _command(subparsers, sweep, "solve at many points")
    points = parser.add_mutually_exclusive_group(required=True)
    _repeated(points, "--vary", "PATH=VALUES", "a list, 4,6,8, or FROM:TO:COUNT; every combination is solved")
    points.add_argument("--points", metavar="TABLE", help="a CSV or .xlsx file with a row for each point")
    _repeated(parser, "--show", "PATH", "a quantity to report, or 'warnings'", required=True)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, default=1, metavar="N", help="the number of local processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="the scheduler of a Dask cluster to run on")
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="write OUT.csv as the sweep goes, and go on from what it already holds"
    )

    parser = _command(subparsers, optimize, "find the best point, or the trade-off between two goals")
    _repeated(parser, "--minimize", "PATH", "a quantity to make least")
    _repeated(parser, "--maximize", "PATH", "a quantity to make greatest")
    _repeated(parser, "--vary", "PATH=LOW:HIGH", "a quantity to choose", required=True)
    _repeated(parser, "--subject-to", "LIMIT", 'as in "turbine.outlet.T<=650 degC", with <=, >= or =')
    _repeated(parser, "--show", "PATH", "another quantity to report")
    parser.add_argument("--starts", type=int, default=1, metavar="N", help="search from so many points")
    parser.add_argument("--points", type=int, default=11, metavar="N", help="points of a trade-off (default: 11)")
    parser.add_argument("-o", "--output", metavar="OUT", help="write the table to OUT.csv or OUT.xlsx instead")

    parser = _command(subparsers, calibrate, "fit quantities to a table of readings")
    parser.add_argument("readings", metavar="READINGS", help="a CSV or .xlsx file with a row for each steady reading")
    _repeated(parser, "--fit", "PATH[=LOW:HIGH]", "a quantity to find", required=True)
    _repeated(parser, "--measured", "PATH=DEVIATION", 'a column to compare, as in "stack.T=2 K"', required=True)
    parser.add_argument("--drop-outliers", action="store_true", help="fit again without the outliers")
    parser.add_argument("--residuals", metavar="OUT", help="also write the residuals to OUT.csv or OUT.xlsx")
    parser.add_argument("-o", "--output", metavar="OUT", help="write the table to OUT.csv or OUT.xlsx instead")


def sweep(args: argparse.Namespace) -> int:
    network = network_from(args)
    axes = {path: _values(network, path, text) for path, text in _pairs(args.vary, "--vary", "compressor.pr=4,6,8")}
    with _cluster(args.scheduler) as client:
        table = network.sweep(axes or args.points, args.show, workers=args.workers, executor=client, file=args.output)
    if args.output is None:
        _print_csv(table)
    errors = [error for error in table["error"] if error]
    if len(errors) == len(table):
        raise SolveError(f"No point solved. At the first: {errors[0]}")
    if errors:
        _say(f"{len(errors)} of {len(table)} points did not solve; the column 'error' says why.")
    return 0


def optimize(args: argparse.Namespace) -> int:
    import pandas as pd

    network, goals = network_from(args), [*args.maximize, *args.minimize]
    if len(goals) not in (1, 2):
        raise InputError("Give one goal with --minimize or --maximize, or two for the trade-off between them.")
    _require_paths(network, args.show)
    question: dict[str, Any] = {
        "minimize": args.minimize,
        "maximize": args.maximize,
        "vary": {path: _bounds(path, text) for path, text in _pairs(args.vary, "--vary", "compressor.pr=2:20")},
        "subject_to": _constraints(args.subject_to),
        "starts": args.starts,
    }
    if len(goals) == 2:
        _deliver(network.trade_off(**question, points=args.points, outputs=args.show), args.output, "trade-off")
        return 0
    best = network.optimize(**question)
    paths = dict.fromkeys([*goals, *best.varied, *question["subject_to"], *args.show])
    rows = [(path, best[path], _unit(network, path), best.binding.get(path, "")) for path in paths]
    _deliver(pd.DataFrame(rows, columns=["quantity", "value", "unit", "binding"]), args.output, "optimum")
    for warning in best.warnings:
        _say(f"Warning: {warning}")
    return 0


def calibrate(args: argparse.Namespace) -> int:
    import pandas as pd

    network = network_from(args)
    entries = (entry.partition("=") for entry in args.fit)
    fit = {path.strip(): _bounds(path, bounds) if bounded else None for path, bounded, bounds in entries}
    measured = dict(_pairs(args.measured, "--measured", "stack.T=2 K"))
    found = network.calibrate(args.readings, fit, measured, drop_outliers=args.drop_outliers)
    rows = [(path, value, found.errors[path], _unit(network, path)) for path, value in found.values.items()]
    _deliver(pd.DataFrame(rows, columns=["quantity", "value", "standard error", "unit"]), args.output, "calibration")
    if args.residuals is not None:
        _deliver(found.residuals, args.residuals, "residuals")
    _say(f"Chi-square is {found.chi_square:.4g} on {found.degrees_of_freedom} degrees of freedom.")
    for warning in found.warnings:
        _say(f"Warning: {warning}")
    return 0


def _command(subparsers: Any, run: Any, summary: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(run.__name__, help=summary, description=summary)
    add_network_arguments(parser)
    parser.set_defaults(run=run)
    return parser


def _repeated(parser: Any, flag: str, metavar: str, purpose: str, required: bool = False) -> None:
    parser.add_argument(
        flag, action="append", default=[], required=required, metavar=metavar, help=f"{purpose}; may be repeated"
    )


def _pairs(entries: Iterable[str], flag: str, example: str) -> Iterable[tuple[str, str]]:
    pairs: dict[str, str] = {}
    for entry in entries:
        path, _, text = (part.strip() for part in entry.partition("="))
        if not (path and text):
            raise InputError(f"{flag} is written as in {flag} \"{example}\"; got '{entry}'.")
        if path in pairs:
            raise InputError(f"{flag} names {path} twice.")
        pairs[path] = text
    return pairs.items()


def _values(network: Network, path: str, text: str) -> list[Any]:
    from .._studies.arguments import number_for
    from .._studies.point_tables import MOST_POINTS

    component, key = network._sheet.locate(path)
    is_number = component._declaration(key) is not None
    if not (is_number and ":" in text):
        values = [value.strip() for value in text.split(",")]
        if is_number:
            _require_units_throughout(path, values)
        return [int(value) if value.isdecimal() and not is_number else value for value in values]
    *ends, count = (part.strip() for part in text.split(":"))
    if len(ends) != 2 or not count.isdecimal() or not 2 <= float(count) <= MOST_POINTS:
        raise InputError(f"--vary {path}: a range is FROM:TO:COUNT, as in 4:20:9, with 2 or more points; got '{text}'.")
    _require_units_throughout(path, ends)
    first, last = (number_for(network._sheet, path, end, path) for end in ends)
    return list(np.linspace(first, last, int(count)).tolist())


def _bounds(path: str, text: str) -> list[str]:
    ends = [end.strip() for end in text.split(":")]
    if len(ends) != 2 or not all(ends):
        raise InputError(f"The bounds of {path} are LOW:HIGH, as in 2:20; got '{text}'.")
    _require_units_throughout(path, ends)
    return ends


def _require_units_throughout(path: str, values: list[str]) -> None:
    """In "10,20 degC" the 10 would be kelvins, which nobody means."""
    from .._quantities.numerals import split_numeral

    units = {parts[1] for parts in map(split_numeral, values) if parts}
    if "" in units and len(units) > 1:
        raise InputError(f"{path}: write the unit after every value, or after none for SI; got {', '.join(values)}.")


def _constraints(entries: Iterable[str]) -> dict[str, list[str | None]]:
    limits: dict[str, list[str | None]] = {}
    for entry in entries:
        if not (found := _CONSTRAINT.fullmatch(entry)):
            raise InputError(f"--subject-to is PATH<=VALUE, PATH>=VALUE or PATH=VALUE, in quotes; got '{entry}'.")
        path, sign, value = (part.strip() for part in found.groups())
        ends = limits.setdefault(path, [None, None])
        for side in {">": [0], "<": [1], "=": [0, 1]}[sign[0]]:
            if ends[side] is not None:
                raise InputError(f"--subject-to limits {path} twice on the same side.")
            ends[side] = value
    return limits


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install cyclesim[dask].") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: {error}") from None
    with client:
        yield client


def _require_paths(network: Network, paths: Iterable[str]) -> None:
    for path in paths:
        network._sheet.place(path)


def _unit(network: Network, path: str) -> str:
    return str(network._sheet.place(path).quantity.dimension.unit)


def _deliver(table: "pd.DataFrame", output: str | None, name: str) -> None:
    from .._files.export import write_tables

    if output is None:
        _print_csv(table)
    else:
        write_tables(output, {name: table})


def _print_csv(table: "pd.DataFrame") -> None:
    from .._studies.sweeps.journal import cell_text, csv_text

    rows = [table.columns.tolist(), *table.to_numpy(object).tolist()]
    print(csv_text(map(cell_text, row) for row in rows), end="")


def _say(message: str) -> None:
    print(printable(message), file=sys.stderr)
