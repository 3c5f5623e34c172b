"""The studies, as methods of a network. Each loads its machinery when it is first called."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast, overload

if TYPE_CHECKING:
    import pandas as pd

    from .._network import Network
    from .answers import Calibration, Optimum, Reconciliation

    TableSource = pd.DataFrame | str | os.PathLike[str]
    Cases = Mapping[str, Mapping[str, Any]] | str | os.PathLike[str]
    Fitted = Sequence[str] | Mapping[str, Sequence[Any] | None]
    Correlations = Sequence[tuple[str, str, float]]


class Studies:
    """The methods of a network that solve it many times. None of them changes it."""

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
        vary: Mapping[str, Sequence[Any]] | None = None,
        subject_to: Mapping[str, Any] | None = None,
        starts: int = 1,
        cases: "Cases | None" = None,
        workers: int = 1,
        executor: Any = None,
    ) -> "Optimum":
        """The result at which one quantity is least or greatest, or a SolveError if the problem is infeasible.

        `vary` gives each quantity to choose its (lowest, highest). `subject_to` gives any quantity such
        a pair, with None for an open end, or one value to meet. The search is local: it starts from the
        network's own values and, with `starts` above 1, from points spread over the bounds.

        A formula, written as for `define`, may stand for the goal or a key of `subject_to`. `cases` gives each
        operating case any of `weight`, `off_design`, `set`, `vary` and `subject_to`, in a dict or a TOML file.
        Each trial design is frozen and solved for every case, on `workers` or an `executor` as in `sweep`.
        `total(x)` is the sum of weight × x over the cases, and paths outside it are the design's.
        """
        from .optimization.optimize import Question, optimize
        from .optimization.problem import read_goals

        question = Question(vary, subject_to, cases, starts, workers, executor)
        return optimize(cast("Network", self), read_goals(minimize, maximize), question)

    def trade_off(
        self,
        *,
        minimize: str | Sequence[str] | None = None,
        maximize: str | Sequence[str] | None = None,
        vary: Mapping[str, Sequence[Any]] | None = None,
        subject_to: Mapping[str, Any] | None = None,
        points: int = 11,
        outputs: Sequence[str] = (),
        starts: int = 1,
        cases: "Cases | None" = None,
        workers: int = 1,
        executor: Any = None,
    ) -> "pd.DataFrame":
        """The Pareto front between two goals, from the optimum of one to that of the other.

        A row holds both goals, the varied quantities, the `outputs` and any `warnings`. Goals that do not
        conflict give one row. The other arguments are those of `optimize`.
        """
        from .optimization.optimize import Question, trade_off
        from .optimization.problem import read_goals

        question = Question(vary, subject_to, cases, starts, workers, executor)
        return trade_off(cast("Network", self), read_goals(minimize, maximize), question, points, outputs)

    def calibrate(
        self,
        readings: "TableSource",
        fit: "Fitted",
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

    @overload
    def reconcile(
        self,
        readings: Mapping[str, Any],
        measured: Mapping[str, Any],
        fit: "Fitted" = (),
        correlations: "Correlations" = (),
    ) -> "Reconciliation": ...

    @overload
    def reconcile(
        self,
        readings: "TableSource",
        measured: Mapping[str, Any],
        fit: "Fitted" = (),
        correlations: "Correlations" = (),
        *,
        outputs: Sequence[str] = (),
    ) -> "pd.DataFrame": ...

    def reconcile(
        self,
        readings: "Mapping[str, Any] | TableSource",
        measured: Mapping[str, Any],
        fit: "Fitted" = (),
        correlations: "Correlations" = (),
        *,
        outputs: Sequence[str] = (),
    ) -> "Reconciliation | pd.DataFrame":
        """The state that obeys the network and is nearest to a steady reading, after VDI 2048.

        `measured` gives the standard deviation of each meter; any other reading is set. A fixed quantity is adjusted
        if it is measured or in `fit`, and is otherwise exact. `correlations` lists (path, path, coefficient).
        A table of readings gives a table, with the value and the error of all those paths and of the `outputs`.
        """
        from .estimation.reconciliation import reconcile

        return reconcile(cast("Network", self), readings, measured, fit, correlations, outputs)

    def uncertainty(
        self, outputs: Sequence[str], deviations: Mapping[str, Any], correlations: "Correlations" = ()
    ) -> "pd.DataFrame":
        """How uncertain the `outputs` are, to first order, given the standard `deviations` of some fixed quantities.

        Each output has a row with its `value`, its `standard deviation`, and each input's share of its variance.
        """
        from .estimation.uncertainty import uncertainty

        return uncertainty(cast("Network", self), outputs, deviations, correlations)
