"""The studies, as methods of a network. Each loads its machinery when it is first called."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    import pandas as pd

    from .._network import Network
    from .answers import Calibration, Optimum

    TableSource = pd.DataFrame | str | os.PathLike[str]


class Studies:
    """None of these changes the network."""

    def sweep(
        self,
        points: "Mapping[str, Any] | TableSource",
        outputs: Sequence[str],
        *,
        workers: int = 1,
        executor: Any = None,
        file: str | os.PathLike[str] | None = None,
        progress: bool | None = None,
    ) -> "pd.DataFrame":
        """A table in SI of the inputs, the `outputs` and `error`, which is "" where the point solved.

        `points` is a dict of paths and values, for every combination, or a table with a row for each point.
        The output "warnings" gives each point's warnings. `workers` local processes share the work, or else
        an `executor`: a `concurrent.futures.Executor` or a Dask `Client`. A CSV `file` is written as the sweep
        goes, and the same call goes on from it after an interruption. `progress` is shown on a terminal.
        """
        from .sweeps.sweep import sweep

        return sweep(cast("Network", self), points, outputs, workers, executor, file, progress)

    def optimize(
        self,
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        vary: Mapping[str, Sequence[Any]],
        subject_to: Mapping[str, Any] | None = None,
        starts: int = 1,
    ) -> "Optimum":
        """The result at which one quantity is least or greatest, or a SolveError if the problem is infeasible.

        `vary` gives each quantity to choose its (lowest, highest). `subject_to` gives any quantity such
        a pair, with None for an open end, or one value to meet. The search is local: it starts from the
        network's own values and, with `starts` above 1, from points spread over the bounds.
        """
        from .optimization.optimize import optimize
        from .optimization.problem import read_goals

        return optimize(cast("Network", self), read_goals(minimize, maximize), vary, subject_to, starts)

    def trade_off(
        self,
        *,
        minimize: str | Sequence[str] | None = None,
        maximize: str | Sequence[str] | None = None,
        vary: Mapping[str, Sequence[Any]],
        subject_to: Mapping[str, Any] | None = None,
        points: int = 11,
        outputs: Sequence[str] = (),
        starts: int = 1,
    ) -> "pd.DataFrame":
        """The best compromises between two goals, from the optimum of one to that of the other.

        A row holds both goals, the varied quantities, the `outputs` and any `warnings`. Goals that do not
        conflict give one row. The other arguments are those of `optimize`.
        """
        from .optimization.optimize import trade_off
        from .optimization.problem import read_goals

        goals = read_goals(minimize, maximize)
        return trade_off(cast("Network", self), goals, vary, subject_to, starts, points, outputs)

    def calibrate(
        self,
        readings: "TableSource",
        fit: Sequence[str] | Mapping[str, Sequence[Any] | None],
        measured: Mapping[str, Any],
        *,
        drop_outliers: bool = False,
    ) -> "Calibration":
        """The values of the `fit` paths that explain a table of steady readings best.

        The columns in `measured` are compared, each weighted by the standard deviation given, such as "0.5 K"
        or "1 %". The other columns are set. `fit` may be a dict that gives paths their (lowest, highest).
        """
        from .estimation.calibration import calibrate

        return calibrate(cast("Network", self), readings, fit, measured, drop_outliers)
