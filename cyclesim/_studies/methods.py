"""The studies, as methods of a network. Each loads its machinery when it is first called."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    import pandas as pd

    from .._network import Network
    from .optimum import Optimum


class Studies:
    """None of these changes the network."""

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
        from .optimize import optimize
        from .problem import read_goals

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
        from .optimize import trade_off
        from .problem import read_goals

        goals = read_goals(minimize, maximize)
        return trade_off(cast("Network", self), goals, vary, subject_to, starts, points, outputs)
