"""Fitting a network's parameters to readings, by weighted least squares."""

from collections import Counter
from collections.abc import Iterator, Mapping
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import chdtrc

from ..._equations.layout import Floats, Mask
from ..._errors import InputError, SolveError, listing
from ..._quantities.quantity import Quantity
from ..answers import Calibration
from ..arguments import path_list, present_values, read_bounds, settable
from .readings import Predictions, Readings
from .statistics import Uncertainty, outliers, uncertainty

if TYPE_CHECKING:
    from ..._network import Network

_TETHER = 1e-4
"""A pull to the first values, too weak to matter except where the readings leave a direction open."""
_UNLIKELY = 1e-3


class _Fit:
    """The optimiser sees each parameter over its own size, and each residual over its deviation."""

    def __init__(self, network: "Network", readings: Readings, fit: Any) -> None:
        self.paths, self.readings = path_list(fit, "fit"), readings
        if not self.paths:
            raise InputError("fit is a list of the paths to find, such as ['compressor.eta_s']; it is empty.")
        quantities = [settable(network._sheet, path) for path in self.paths]
        self.low, self.high = np.array([_range(quantity) for quantity in quantities]).T
        if isinstance(fit, Mapping) and (bounded := {path: pair for path, pair in fit.items() if pair is not None}):
            for path, low, high in read_bounds(network._sheet, bounded):
                self.low[self.paths.index(path)], self.high[self.paths.index(path)] = low, high
        first = np.clip(present_values(network, self.paths), self.low, self.high)
        for number in np.flatnonzero(np.isnan(first)):
            raise InputError(f"{self.paths[number]} has no value for the fit to start from. Give it one with set().")
        usual = np.array([quantity.typical or quantity.dimension.typical for quantity in quantities])
        self.sizes = np.where(first != 0, np.abs(first), usual)
        self.predictions = Predictions(network, readings, self.paths, first)
        self._first = first / self.sizes
        self._at, self.obstacle = np.zeros(0), ""
        self._move(self._first)

    @property
    def values(self) -> Floats:
        return np.clip(self._at * self.sizes, self.low, self.high)

    def run(self, used: Mask) -> None:
        def residuals(at: Floats) -> Floats:
            try:
                self._move(at)
            except SolveError as error:  # from a NaN the optimiser steps back
                self.obstacle = str(error)
                return np.full(used.sum() + len(at), np.nan)
            return np.concatenate([self.residuals[used], _TETHER * (at - self._first)])

        def jacobian(at: Floats) -> Floats:
            self._move(at)
            return np.vstack([self.jacobian[used], _TETHER * np.eye(len(at))])

        self.obstacle = ""
        low, high = self.low / self.sizes, self.high / self.sizes
        # The optimiser's first step is as long as its start is far from zero, so it works on 1 + the change.
        shift = self._at - 1
        answer = least_squares(
            lambda x: residuals(x + shift),
            np.ones(len(shift)),
            lambda x: jacobian(x + shift),
            (np.minimum(low - shift, 1), np.maximum(high - shift, 1)),
            ftol=1e-12,
            xtol=1e-10,
            gtol=1e-10,
        )
        if not answer.success:
            raise SolveError("The fit did not settle. Start it from better values, or fit fewer parameters.")
        self._move(answer.x + shift)
        if answer.optimality < 1e-2 * np.linalg.norm(answer.jac):
            self.obstacle = ""

    def _move(self, at: Floats) -> None:
        if not np.array_equal(at, self._at):
            readings = self.readings
            self.computed, jacobian = self.predictions.at(np.clip(at * self.sizes, self.low, self.high))
            self.residuals = (readings.measured - self.computed) / readings.deviations
            self.jacobian = -jacobian * self.sizes / readings.deviations[..., None]
            self._at = at.copy()


def _range(quantity: Quantity) -> tuple[float, float]:
    """A declaration marks an open end by the largest float, which the optimiser would take for a real bound."""
    return quantity.lowest if quantity.lowest > -1e300 else -inf, quantity.highest if quantity.highest < 1e300 else inf


def calibrate(network: "Network", source: Any, fit: Any, measured: Any, drop_outliers: bool) -> Calibration:
    readings = Readings(network, source, measured)
    fitted, used = _Fit(network, readings, fit), ~np.isnan(readings.measured)
    fitted.run(used)
    wild = np.zeros_like(used)
    wild[used] = outliers(fitted.residuals[used], fitted.jacobian[used])
    if drop_outliers and wild.any():
        used &= ~wild
        fitted.run(used)
    spread = uncertainty(fitted.jacobian[used])
    chi_square, freedom = float((fitted.residuals[used] ** 2).sum()), int(used.sum()) - spread.rank
    rows, columns = np.nonzero(wild)
    return Calibration(
        values=dict(zip(fitted.paths, fitted.values.tolist(), strict=True)),
        errors=dict(zip(fitted.paths, (spread.errors * fitted.sizes).tolist(), strict=True)),
        correlations=pd.DataFrame(spread.correlations, index=fitted.paths, columns=fitted.paths),
        confounded=[tuple(fitted.paths[number] for number in group) for group in spread.groups],
        residuals=pd.DataFrame(readings.measured - fitted.computed, index=readings.index, columns=readings.paths),
        outliers=pd.DataFrame(
            {
                "reading": readings.index[rows],
                "quantity": [readings.paths[column] for column in columns],
                "measured": readings.measured[wild],
                "computed": fitted.computed[wild],
                "deviations": fitted.residuals[wild],
            }
        ),
        chi_square=chi_square,
        degrees_of_freedom=freedom,
        warnings=[
            *_of_parameters(fitted, spread),
            *_of_readings(fitted, wild, drop_outliers),
            *_of_misfit(chi_square, freedom),
        ],
    )


def _of_parameters(fitted: _Fit, spread: Uncertainty) -> Iterator[str]:
    for number in np.flatnonzero(spread.idle):
        yield f"No measured quantity depends on {fitted.paths[number]}, so the readings say nothing of it."
    for group in spread.groups:
        how = "cannot" if np.isinf(spread.errors[group]).any() else "can barely"
        names = listing(fitted.paths[number] for number in group)
        yield f"The readings {how} tell {names} apart. Measure something that they affect differently, or fit fewer."
    for path, value, low, high, size in zip(
        fitted.paths, fitted.values, fitted.low, fitted.high, fitted.sizes, strict=True
    ):
        if min(value - low, high - value) < 1e-6 * size:
            yield f"{path} ended on its limit, so the standard errors are only a guide."
    if fitted.obstacle:
        yield f"The fit was stopped by values at which a reading does not solve. {fitted.obstacle}"


def _of_readings(fitted: _Fit, wild: Mask, dropped: bool) -> Iterator[str]:
    readings = fitted.readings
    if readings.incomplete:
        places = listing((readings.table.place(row) for row in readings.incomplete), most=3)
        yield f"Left out, for an empty cell in a column that is set: {places}."
    if wild.any():
        places = listing((readings.table.place(row, readings.paths[c]) for row, c in np.argwhere(wild)), most=3)
        yield f"Outliers, {'left out of' if dropped else 'still in'} the fit: {places}."
    findings = [
        (row, finding) for row, result in sorted(fitted.predictions.results.items()) for finding in result._findings
    ]
    counts = Counter((finding.element, finding.text) for _, finding in findings)
    for row, finding in findings:
        if count := counts.pop((finding.element, finding.text), 0):
            yield f"{readings.table.place(row)}: {finding}" + (f" Likewise at {count - 1} more." if count > 1 else "")


def _of_misfit(chi_square: float, freedom: int) -> Iterator[str]:
    if freedom > 0 and chdtrc(freedom, chi_square) < _UNLIKELY:
        yield (
            f"The residuals are {np.sqrt(chi_square / freedom):.2g} times the stated deviations. The network does not"
            " explain the readings, or they are noisier than stated; either way the standard errors are too small."
        )
