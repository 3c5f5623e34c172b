"""Steady readings of a plant, and the network's predictions of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._equations.layout import Floats
from ..._errors import InputError, SolveError, listing
from ..._files.table_reader import read_table
from ..._quantities.dimensions import NUMBER, Dimension
from ..._quantities.units import to_si
from ..._results.result import Result
from ..arguments import present_values, require_distinct
from ..parametric import ParametricModel
from ..point_tables import EMPTY, from_table

if TYPE_CHECKING:
    from ..._network import Network


class Readings:
    """`measured` and `deviations` have a row for each reading and a column for each of `paths`; NaN where unused."""

    def __init__(self, network: "Network", source: Any, measured: Any) -> None:
        if not isinstance(measured, Mapping) or not measured:
            raise InputError("measured is a dict of paths and standard deviations, such as {'stack.T': '2 K'}.")
        self.paths: list[str] = list(measured)
        self.dimensions = [network._sheet.place(path).quantity.dimension for path in self.paths]
        self.table = table = read_table(source, expected=self.paths, what="readings")
        self.measured = np.column_stack(
            [table.numbers(*each) for each in zip(self.paths, self.dimensions, strict=True)]
        )
        self.deviations = np.column_stack(
            [self._deviations(column, written) for column, written in enumerate(measured.values())]
        )
        self.conditions = from_table(network._sheet, table, skipped=[table.find(path) or path for path in self.paths])
        for row, reason in self.conditions.out_of_range().items():
            raise InputError(f"{table.place(row)}: {reason}")
        self.incomplete = sorted(
            {row for column in self.conditions.columns for row in np.flatnonzero(column.codes == EMPTY).tolist()}
        )
        self.measured[self.incomplete] = np.nan
        if np.isnan(self.measured).all():
            raise InputError(f"{table.name}: no row has both a measurement and a value in every column that is set.")
        self.index = self._index(source)

    def _deviations(self, column: int, written: Any) -> Floats:
        """A percentage is a share of the reading, unless the quantity is itself a pure number."""
        path, values = self.paths[column], self.measured[:, column]
        dimension: Dimension = replace(self.dimensions[column], difference=True)
        relative = bool(dimension.unit) and isinstance(written, str) and written.strip().endswith("%")
        deviation = to_si(written, NUMBER if relative else dimension, f"The standard deviation of {path}")
        if deviation <= 0:
            raise InputError(f"The standard deviation of {path} must be above 0; got {written!r}.")
        for row in np.flatnonzero(values == 0).tolist() if relative else ():
            raise InputError(f"{self.table.place(row, path)}: a reading of 0 needs a deviation with a unit, not in %.")
        return deviation * np.abs(values) if relative else np.full(len(values), deviation)

    def _index(self, source: Any) -> "pd.Index[Any]":
        if isinstance(source, pd.DataFrame) and len(source) == len(self.table):
            return source.index
        for heading, labels in self.conditions.labels.items():
            return pd.Index(labels, name=heading)
        return pd.RangeIndex(len(self.table))


class Predictions:
    """The network at every reading. Each one starts from its own last solution."""

    def __init__(self, network: "Network", readings: Readings, fitted: list[str], first: Floats) -> None:
        conditions = [column.path for column in readings.conditions.columns if column.quantity is not None]
        if both := [path for path in fitted if path in conditions]:
            raise InputError(f"{listing(both)} cannot be both fitted and set by a column of {readings.table.name}.")
        require_distinct(network._sheet, [*conditions, *fitted])
        self._readings, self._fitted = readings, fitted
        self._cases: list[tuple[int, ParametricModel, Floats]] = []
        self.results: dict[int, Result] = {}
        present = dict(zip(conditions, present_values(network, conditions), strict=True))
        unused = np.flatnonzero(np.isnan(readings.measured).all(axis=1)).tolist()
        for settings, paths, rows, values in readings.conditions.variants(unused):
            anchor = np.array([present[path] for path in paths])
            anchor = np.where(np.isnan(anchor), values[0], anchor)
            model = ParametricModel(network, [*paths, *fitted], [*anchor, *first], settings)
            model.require(readings.paths)
            if own := model.first_solution():
                model.start = own.result._z
            self._cases += [(row, model, own) for row, own in zip(rows.tolist(), values, strict=True)]

    def at(self, parameters: Floats) -> tuple[Floats, Floats]:
        """What the instruments would read, by reading and quantity, and its jacobian by the parameters."""
        readings = self._readings
        computed = np.full(readings.measured.shape, np.nan)
        jacobian = np.zeros((*computed.shape, len(parameters)))
        for row, model, conditions in self._cases:
            start = self.results[row]._z if row in self.results else model.start
            try:
                result = model.solve(np.concatenate([conditions, parameters]), start).result
                computed[row] = [result[path] for path in readings.paths]
                jacobian[row] = result._jacobian(readings.paths, self._fitted)
            except SolveError as error:
                raise SolveError(f"{readings.table.place(row)}: {error}") from None
            undefined = ~np.isfinite(computed[row] + jacobian[row].sum(axis=1)) & ~np.isnan(readings.measured[row])
            for column in np.flatnonzero(undefined):
                raise SolveError(f"{readings.table.place(row)}: {readings.paths[column]} is undefined there.")
            self.results[row] = result
        return computed, jacobian
