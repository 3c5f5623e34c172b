"""Conditions that change in time, solved as a series of steady states."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cyclesim import InputError, Network, SolveError
from cyclesim.modelling import TIME, Dimension, Table, read_table, to_si

from ._arguments import items

if TYPE_CHECKING:
    import pandas as pd


def solve_in_time(net: Network, schedule: Any, outputs: Sequence[str], *, times: Any = None) -> pd.DataFrame:
    """A steady state for each row of `schedule`, or at each of `times`, along straight lines between the rows.

    `schedule` is a pandas table, a CSV file or a workbook: a column `time`, and one for each path that changes,
    such as `cooler.coolant_T [degC]`. An empty cell lies on the line between its neighbours. The table returned is
    in SI, indexed by time: the inputs, the `outputs`, `warnings`, and `error`, which is "" where the state solved.
    No heat or mass is stored between the states, and the network is left as it was.
    """
    import pandas as pd

    table = read_table(schedule, expected=("time",), what="schedule")
    given = _times_of(table)
    asked = given if times is None else np.array([to_si(t, TIME, "times") for t in items(times, "times", "times")])
    for time in asked[(asked < given[0]) | (asked > given[-1])][:1]:
        raise InputError(f"times: {time:g} s is outside the schedule, which runs from {given[0]:g} to {given[-1]:g} s.")
    inputs = {
        path: np.interp(asked, *_points(table, path, _dimension(net, path), given))
        for path in table.headings
        if path != table.find("time")
    }
    if not inputs:
        raise InputError(f"{table.name}: beside 'time' it needs a column for a path, such as 'cooler.coolant_T'.")
    outputs = [outputs] if isinstance(outputs, str) else items(outputs, "outputs", "paths")
    for path in outputs:
        _dimension(net, path)

    net, rows = net.copy(), []
    for index, time in enumerate(asked):
        settings = {path: float(values[index]) for path, values in inputs.items()}
        try:
            result = net.set(settings).solve()
        except InputError as error:
            raise InputError(f"{table.name}, at {time:g} s: {error}") from None
        except SolveError as error:
            rows.append(dict.fromkeys(outputs, np.nan) | settings | {"warnings": "", "error": str(error)})
        else:
            notes = {"warnings": " ".join(result.warnings), "error": ""}
            rows.append({path: result[path] for path in outputs} | settings | notes)
    columns = list(dict.fromkeys([*inputs, *outputs, "warnings", "error"]))
    return pd.DataFrame(rows, pd.Index(asked, name="time"), columns)


def _dimension(net: Network, path: str) -> Dimension:
    dimension: Dimension = net._sheet.place(path).quantity.dimension
    return dimension


def _times_of(table: Table) -> Any:
    times = table.numbers("time", TIME)
    if not len(times):
        raise InputError(f"{table.name} has no rows.")
    for row, time in enumerate(times):
        if np.isnan(time) or (row and time <= times[row - 1]):
            raise InputError(f"{table.place(row, 'time')}: each row needs a time, later than that of the row before.")
    return times


def _points(table: Table, path: str, dimension: Dimension, times: Any) -> tuple[Any, Any]:
    values = table.numbers(path, dimension)
    for row in (0, len(values) - 1):
        if np.isnan(values[row]):
            raise InputError(f"{table.place(row, path)}: the first and the last row need a value.")
    return times[~np.isnan(values)], values[~np.isnan(values)]
