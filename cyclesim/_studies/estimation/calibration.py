"""Fitting a network's parameters to readings, by weighted least squares."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..._equations.layout import Floats, Mask
from ..._errors import InputError, listing
from ..answers import Calibration
from ..arguments import path_list
from .deviations import Deviations
from .fitting import Fit, Parameters, best_fit
from .predictions import Predictions
from .readings import Readings
from .statistics import Covariance, covariance, outliers

if TYPE_CHECKING:
    from ..._network import Network

_UNLIKELY = 1e-3


def calibrate(network: "Network", source: Any, fit: Any, measured: Any, drop_outliers: bool) -> Calibration:
    readings = Readings(network, source, Deviations(network._sheet, measured, "measured"))
    parameters = Parameters(network, path_list(fit, "fit"), fit)
    if not parameters.paths:
        raise InputError("fit is a list of the paths to find, such as ['compressor.eta_s']; it is empty.")
    predictions, used = Predictions(network, readings, parameters), ~np.isnan(readings.measured)

    def misfit(values: Floats) -> tuple[Floats, Floats]:
        predictions.move_to(values)
        deviations = readings.deviations[used]
        residuals = (readings.measured - predictions.computed)[used] / deviations
        return residuals, -predictions.jacobian[used] / deviations[:, None]

    found, wild = best_fit(parameters, misfit, parameters.first), np.zeros_like(used)
    residuals, jacobian = misfit(found.values)
    wild[used] = outliers(residuals, jacobian * parameters.sizes)
    if drop_outliers and wild.any():
        used[wild] = False
        found = best_fit(parameters, misfit, found.values)
        residuals, jacobian = misfit(found.values)
    spread, paths = covariance(jacobian * parameters.sizes), parameters.paths
    chi_square, freedom = float(residuals @ residuals), len(residuals) - spread.rank
    misses, (rows, columns) = readings.measured - predictions.computed, np.nonzero(wild)
    return Calibration(
        values=dict(zip(paths, found.values.tolist(), strict=True)),
        errors=dict(zip(paths, (spread.errors * parameters.sizes).tolist(), strict=True)),
        correlations=pd.DataFrame(spread.correlations, index=paths, columns=paths),
        confounded=[tuple(paths[number] for number in group) for group in spread.groups],
        residuals=pd.DataFrame(misses, index=readings.index, columns=readings.paths),
        outliers=pd.DataFrame(
            {
                "reading": readings.index[rows],
                "quantity": [readings.paths[column] for column in columns],
                "measured": readings.measured[wild],
                "computed": predictions.computed[wild],
                "deviations": misses[wild] / readings.deviations[wild],
            }
        ),
        chi_square=chi_square,
        degrees_of_freedom=freedom,
        warnings=[
            *_of_parameters(parameters, found, spread),
            *_of_readings(readings, predictions, wild, drop_outliers),
            *_of_misfit(chi_square, freedom),
        ],
    )


def _of_parameters(parameters: Parameters, found: Fit, spread: Covariance) -> Iterator[str]:
    for number in np.flatnonzero(spread.idle):
        yield f"No measured quantity depends on {parameters.paths[number]}, so the readings say nothing of it."
    for group in spread.groups:
        how = "cannot" if np.isinf(spread.errors[group]).any() else "can barely"
        names = listing(parameters.paths[number] for number in group)
        yield f"The readings {how} tell {names} apart. Measure something that they affect differently, or fit fewer."
    for path in parameters.on_limits(found.values):
        yield f"{path} ended on its limit, so the standard errors are only a guide."
    if found.obstacle:
        yield f"The fit was stopped by values at which a reading does not solve. {found.obstacle}"


def _of_readings(readings: Readings, predictions: Predictions, wild: Mask, dropped: bool) -> Iterator[str]:
    if readings.incomplete:
        places = listing((readings.table.place(row) for row in readings.incomplete), most=3)
        yield f"Left out, for an empty cell in a column that is set: {places}."
    if wild.any():
        places = listing(
            (readings.table.place(row, readings.paths[c]) for row, c in np.argwhere(wild).tolist()), most=3
        )
        yield f"Outliers, {'left out of' if dropped else 'still in'} the fit: {places}."
    findings = [(row, finding) for row, some in sorted(predictions.findings.items()) for finding in some]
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
