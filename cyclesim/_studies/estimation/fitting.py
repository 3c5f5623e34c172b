"""Weighted least squares over some of a network's numbers, within their bounds."""

from collections.abc import Callable, Mapping
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ..._equations.layout import Floats
from ..._errors import InputError, SolveError
from ..._quantities.quantity import Quantity
from ..arguments import present_values, read_bounds, settable

if TYPE_CHECKING:
    from ..._network import Network

_TETHER = 1e-4
"""A pull to the first values, too weak to matter except where the readings leave a direction open."""

Misfit = Callable[[Floats], tuple[Floats, Floats]]
"""From the parameters' values to residuals, each over its deviation, and their Jacobian; or a SolveError."""


class Parameters:
    """The numbers to be fitted, with their bounds, `first` values and `sizes`. `fit` may give some of them bounds."""

    def __init__(self, network: "Network", paths: list[str], fit: Any) -> None:
        self.paths = paths
        quantities = [settable(network._sheet, path) for path in paths]
        self.low, self.high = np.array([_range(quantity) for quantity in quantities]).reshape(-1, 2).T
        if isinstance(fit, Mapping) and (bounded := {path: pair for path, pair in fit.items() if pair is not None}):
            for path, low, high in read_bounds(network._sheet, bounded):
                self.low[paths.index(path)], self.high[paths.index(path)] = low, high
        self.first = self.clipped(present_values(network, paths))
        for number in np.flatnonzero(np.isnan(self.first)):
            raise InputError(f"{paths[number]} has no value for the fit to start from. Give it one with set().")
        usual = np.array([quantity.typical or quantity.dimension.typical for quantity in quantities])
        self.sizes: Floats = np.where(self.first != 0, np.abs(self.first), usual)

    def clipped(self, values: Floats) -> Floats:
        return np.clip(values, self.low, self.high)

    def on_limits(self, values: Floats) -> list[str]:
        room = np.minimum(values - self.low, self.high - values)
        return [self.paths[number] for number in np.flatnonzero(room < 1e-6 * self.sizes)]


class Fit(NamedTuple):
    """The best values. `obstacle` is the error of values that do not solve, if such ended the search."""

    values: Floats
    obstacle: str = ""


def best_fit(parameters: Parameters, misfit: Misfit, start: Floats) -> Fit:
    """The least sum of squares, from a `start` that solves."""
    sizes, obstacles = parameters.sizes, [""]
    if not len(sizes):
        return Fit(start)

    def values(x: Floats) -> Floats:
        # The optimiser's first step is as long as its start is far from zero, so it works on 1 + the change.
        return parameters.clipped(start + (x - 1) * sizes)

    count = len(misfit(start)[0]) + len(start)

    def residuals(x: Floats) -> Floats:
        try:
            return np.concatenate([misfit(values(x))[0], _TETHER * (x - 1)])
        except SolveError as error:  # from a NaN the optimiser steps back
            obstacles.append(str(error))
            return np.full(count, np.nan)

    def jacobian(x: Floats) -> Floats:
        return np.vstack([misfit(values(x))[1] * sizes, _TETHER * np.eye(len(x))])

    bounds = [1 + (end - start) / sizes for end in (parameters.low, parameters.high)]
    answer = least_squares(residuals, np.ones(len(start)), jacobian, bounds, ftol=1e-12, xtol=1e-10, gtol=1e-10)
    if not answer.success:
        raise SolveError("The fit did not settle. Start it from better values, or fit fewer parameters.")
    is_stationary = answer.optimality < 1e-2 * np.linalg.norm(answer.jac)
    return Fit(values(answer.x), "" if is_stationary else obstacles[-1])


def _range(quantity: Quantity) -> tuple[float, float]:
    """A quantity's bounds. Its declaration marks an open end by the largest float, which is no real bound."""
    return quantity.lowest if quantity.lowest > -1e300 else -inf, quantity.highest if quantity.highest < 1e300 else inf
