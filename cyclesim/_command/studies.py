"""The commands that run a study. Each prints CSV in SI, and says all else on standard error."""

import argparse
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from .._errors import InputError, SolveError
from .._network import Network
from .._studies.answers import Optimum
from .._studies.arguments import dimension_of
from .loading import add_network_arguments, network_from
from .outputs import OUTPUT, deliver, say, warn
from .status import SUCCESS
from .study_options import read_bounds, read_constraints, read_correlations, read_fitted, read_pairs, read_values
from .subcommand import add_command, add_repeated

if TYPE_CHECKING:
    import pandas as pd


def add_commands(subparsers: Any) -> None:
    parser = _command(subparsers, sweep, "solve at many points")
    points = parser.add_mutually_exclusive_group(required=True)
    add_repeated(points, "--vary", "PATH=VALUES", "a list, 4,6,8, or FROM:TO:COUNT; every combination is solved")
    points.add_argument("--points", metavar="TABLE", help="a CSV or .xlsx file with a row for each point")
    add_repeated(parser, "--show", "PATH", "a quantity to report, or 'warnings'", required=True)
    _add_workers(parser)
    parser.add_argument(
        "-o", "--output", metavar=OUTPUT, help="write OUT.csv as the sweep goes, and go on from what it already holds"
    )

    parser = _command(subparsers, optimize, "find the best point, or the trade-off between two goals")
    add_repeated(parser, "--minimize", "PATH", "a quantity or a formula to make least")
    add_repeated(parser, "--maximize", "PATH", "a quantity or a formula to make greatest")
    add_repeated(parser, "--vary", "PATH=LOW:HIGH", "a quantity to choose")
    add_repeated(parser, "--subject-to", "LIMIT", 'as in "turbine.outlet.T<=650 degC", with <=, >= or =')
    add_repeated(parser, "--show", "PATH", "another quantity to report")
    parser.add_argument("--cases", metavar="CASES", help="a TOML file with a table for each operating case")
    _add_workers(parser)
    parser.add_argument("--starts", type=int, default=1, metavar="N", help="search from so many points")
    parser.add_argument("--points", type=int, default=11, metavar="N", help="points of a trade-off (default: 11)")
    _add_output(parser)

    parser = _command(subparsers, calibrate, "fit quantities to a table of readings")
    _add_readings(parser, must_fit=True)
    parser.add_argument("--drop-outliers", action="store_true", help="fit again without the outliers")
    parser.add_argument("--residuals", metavar=OUTPUT, help="also write the residuals to OUT.csv or OUT.xlsx")
    _add_output(parser)

    parser = _command(subparsers, reconcile, "correct each of a table of readings so that it obeys the network")
    _add_readings(parser, must_fit=False)
    _add_correlations(parser)
    add_repeated(parser, "--show", "PATH", "another quantity to report, with its error")
    _add_output(parser)

    parser = _command(subparsers, uncertainty, "carry the deviations of fixed quantities over to results")
    add_repeated(parser, "--deviation", "PATH=DEVIATION", 'an uncertain input, as in "air.T=2 K"', required=True)
    _add_correlations(parser)
    add_repeated(parser, "--show", "PATH", "a quantity to report", required=True)
    _add_output(parser)


def _add_workers(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, default=1, metavar="N", help="the number of local processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="the scheduler of a Dask cluster to run on")


def _add_readings(parser: argparse.ArgumentParser, must_fit: bool) -> None:
    parser.add_argument("readings", metavar="READINGS", help="a CSV or .xlsx file with a row for each steady reading")
    add_repeated(parser, "--fit", "PATH[=LOW:HIGH]", "a quantity to find", required=must_fit)
    add_repeated(parser, "--measured", "PATH=DEVIATION", 'a column to compare, as in "stack.T=2 K"', required=True)


def _add_correlations(parser: argparse.ArgumentParser) -> None:
    add_repeated(parser, "--correlation", "PATH,PATH=R", 'between two errors, as in "feed1.m,feed2.m=0.4"')


def _add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar=OUTPUT, help="write the table to OUT.csv or OUT.xlsx instead")


def sweep(args: argparse.Namespace) -> int:
    network = network_from(args)
    axes = {
        path: read_values(network, path, text) for path, text in read_pairs(args.vary, "--vary", "compressor.pr=4,6,8")
    }
    with _cluster(args.scheduler) as client:
        table = network.sweep(axes or args.points, args.show, workers=args.workers, executor=client, file=args.output)
    if args.output is None:
        deliver(table, None, "sweep")
    _report_failures(table, "point")
    return SUCCESS


def optimize(args: argparse.Namespace) -> int:
    import pandas as pd

    network, goals = network_from(args), [*args.maximize, *args.minimize]
    if len(goals) not in (1, 2):
        raise InputError("Give one goal with --minimize or --maximize, or two for the trade-off between them.")
    if not (args.vary or args.cases):
        raise InputError('Give what to choose, as in --vary "compressor.pr=2:20".')
    _require_paths(network, args.show)
    question: dict[str, Any] = {
        "minimize": args.minimize,
        "maximize": args.maximize,
        "vary": {path: read_bounds(path, text) for path, text in read_pairs(args.vary, "--vary", "compressor.pr=2:20")},
        "subject_to": read_constraints(args.subject_to),
        "starts": args.starts,
        "cases": args.cases,
        "workers": args.workers,
    }
    with _cluster(args.scheduler) as client:
        question["executor"] = client
        if len(goals) == 2:
            deliver(network.trade_off(**question, points=args.points, outputs=args.show), args.output, "trade-off")
            return SUCCESS
        best = network.optimize(**question)
    shown = [*goals, *best.varied, *question["subject_to"], *args.show]
    rows = [("", *row) for row in _choice_rows(network, best, shown)]
    for name, case in best.cases.items():
        rows += [(name, *row) for row in _choice_rows(network, case, [*case._values, *args.show])]
    table = pd.DataFrame(rows, columns=["case", "quantity", "value", "unit", "binding"])
    deliver(table if best.cases else table.drop(columns="case"), args.output, "optimum")
    warn(best.warnings)
    return SUCCESS


def _choice_rows(network: Network, best: Optimum, paths: list[str]) -> list[tuple[str, float, str, str]]:
    return [(path, best[path], _unit(network, path), best.binding.get(path, "")) for path in dict.fromkeys(paths)]


def calibrate(args: argparse.Namespace) -> int:
    import pandas as pd

    network = network_from(args)
    measured = dict(read_pairs(args.measured, "--measured", "stack.T=2 K"))
    found = network.calibrate(args.readings, read_fitted(args.fit), measured, drop_outliers=args.drop_outliers)
    rows = [(path, value, found.errors[path], _unit(network, path)) for path, value in found.values.items()]
    deliver(pd.DataFrame(rows, columns=["quantity", "value", "standard error", "unit"]), args.output, "calibration")
    if args.residuals is not None:
        deliver(found.residuals, args.residuals, "residuals")
    say(f"Chi-square is {found.chi_square:.4g} on {found.degrees_of_freedom} degrees of freedom.")
    warn(found.warnings)
    return SUCCESS


def reconcile(args: argparse.Namespace) -> int:
    measured = dict(read_pairs(args.measured, "--measured", "stack.T=2 K"))
    correlations = read_correlations(args.correlation)
    source: str = args.readings
    table = network_from(args).reconcile(source, measured, read_fitted(args.fit), correlations, outputs=args.show)
    deliver(table.reset_index() if table.index.name else table, args.output, "reconciliation")
    _report_failures(table, "reading")
    if failed := int((~table["passed"] & (table["error"] == "")).sum()):
        say(f"{failed} of {len(table)} readings fail the chi-square test. With sound meters, one in twenty does.")
    return SUCCESS


def uncertainty(args: argparse.Namespace) -> int:
    network, deviations = network_from(args), dict(read_pairs(args.deviation, "--deviation", "air.T=2 K"))
    table = network.uncertainty(args.show, deviations, read_correlations(args.correlation))
    table.insert(2, "unit", [_unit(network, path) for path in table.index])
    deliver(table.reset_index(), args.output, "uncertainty")
    warn(table.attrs["warnings"])
    return SUCCESS


def _report_failures(table: "pd.DataFrame", row: str) -> None:
    errors = [error for error in table["error"] if error]
    if len(errors) == len(table):
        raise SolveError(f"No {row} solved. At the first: {errors[0]}")
    if errors:
        say(f"{len(errors)} of {len(table)} {row}s did not solve; the column 'error' says why.")


def _command(subparsers: Any, run: Any, summary: str) -> argparse.ArgumentParser:
    parser = add_command(subparsers, run, summary)
    add_network_arguments(parser)
    return parser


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
    return dimension_of(network._sheet, path).unit
