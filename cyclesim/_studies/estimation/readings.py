"""A table of steady readings: what was measured in each row, and under which conditions."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..._equations.layout import Floats, Indices
from ..._errors import InputError, listing
from ..._files.table_reader import read_table
from ..arguments import present_values, require_distinct
from ..point_tables import EMPTY, from_table
from .deviations import Deviations

if TYPE_CHECKING:
    from ..._network import Network


class Conditions(NamedTuple):
    """Readings that share their equations: the `settings`, and in each of `rows` the `values` of `paths`.

    `anchor` is what the network itself has at those paths.
    """

    settings: dict[str, Any]
    paths: list[str]
    anchor: Floats
    rows: Indices
    values: Floats


class Readings:
    """`measured` and `deviations` have a row for each reading and a column for each of `paths`; NaN where unused."""

    def __init__(self, network: "Network", source: Any, meters: Deviations) -> None:
        self._network, self.paths = network, meters.paths
        self.table = table = read_table(source, expected=self.paths, what="readings")
        columns = zip(self.paths, meters.dimensions, strict=True)
        self.measured = np.column_stack([table.numbers(path, dimension) for path, dimension in columns])
        self.deviations = meters.of(self.measured)
        for row, column in np.argwhere(self.deviations == 0).tolist():
            raise zero_reading(table.place(row, self.paths[column]))
        self.points = from_table(network._sheet, table, skipped=[table.find(path) or path for path in self.paths])
        for row, reason in self.points.out_of_range().items():
            raise InputError(f"{table.place(row)}: {reason}")
        self.incomplete = sorted(
            {row for column in self.points.columns for row in np.flatnonzero(column.codes == EMPTY).tolist()}
        )
        self.measured[self.incomplete] = np.nan
        if np.isnan(self.measured).all():
            raise InputError(f"{table.name}: no row has both a measurement and a value in every column that is set.")
        self.index = self._index(source)

    def conditions(self, fitted: list[str]) -> Iterator[Conditions]:
        """The rows that have a measurement, by what they set. None of that may be `fitted`."""
        numeric = [column.path for column in self.points.columns if column.quantity is not None]
        if both := [path for path in fitted if path in numeric]:
            raise InputError(f"{listing(both)} cannot be both fitted and set by a column of {self.table.name}.")
        require_distinct(self._network._sheet, [*numeric, *fitted])
        present = dict(zip(numeric, present_values(self._network, numeric), strict=True))
        unused = np.flatnonzero(np.isnan(self.measured).all(axis=1)).tolist()
        for settings, paths, rows, values in self.points.variants(unused):
            anchor = np.array([present[path] for path in paths])
            yield Conditions(settings, paths, np.where(np.isnan(anchor), values[0], anchor), rows, values)

    def _index(self, source: Any) -> "pd.Index[Any]":
        if isinstance(source, pd.DataFrame) and len(source) == len(self.table):
            return source.index
        for heading, labels in self.points.labels.items():
            return pd.Index(labels, name=heading)
        return pd.RangeIndex(len(self.table))


def zero_reading(place: str) -> InputError:
    return InputError(f"{place}: a reading of 0 needs a deviation with a unit, not in %.")
