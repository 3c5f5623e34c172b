"""SUNDIALS IDA, a variable-order BDF method with error control, on the network's residuals and exact Jacobian."""

import warnings
from contextlib import redirect_stdout
from typing import Any

import numpy as np
from scipy import sparse

from .._equations.layout import Floats
from .._equations.plan import Care
from .._equations.rows import Block
from .instant import Instant

_ALGEBRAIC_SLACK = 1e3
"""What stores nothing is only solved for, and need not be integrated so closely. Each row is solved again."""
_LARGEST_DENSE = 80


class Integrator:
    """IDA's y is the stored variables and then the algebraic ones, each over its scale."""

    def __init__(self, instant: Instant, tolerance: float) -> None:
        self._instant, self._tolerance = instant, tolerance
        self._variables = np.append(instant.stored, np.setdiff1d(instant.unknowns, instant.rates))
        size, self._count = len(self._variables), len(instant.stored)
        self._block = block = Block(instant.all_variables, instant.rows, np.append(self._variables, instant.rates))
        self._is_by_rate = block.entry_column >= size
        places, self._slots = np.unique(block.entry_column % size * size + block.entry_row, return_inverse=True)
        self._columns, self._rows = np.divmod(places, size)
        self._inputs = np.array(list(instant.schedules), np.intp)
        self._since, self._levels, self._ramps = 0.0, np.zeros(len(self._inputs)), np.zeros(len(self._inputs))

    def follow_inputs(self, time: float) -> None:
        """Take up the piece of each input that begins at `time`."""
        pieces = [schedule.piece_after(time) for schedule in self._instant.schedules.values()]
        self._since, (self._levels, self._ramps) = time, np.array(pieces).reshape(-1, 2).T

    def set_inputs(self, z: Floats, time: float) -> None:
        z[self._inputs] = self._levels + self._ramps * (time - self._since)
        z[self._inputs + self._instant.system.layout.first_rate] = self._ramps

    def restart(self, time: float, z: Floats) -> None:
        """From a solution of the instant, with no memory of the steps before it."""
        from sksundae.ida import IDA

        instant, block, size = self._instant, self._block, len(self._variables)
        self._z = z.copy()
        self._scale = np.abs(z[self._variables]) + instant.ranges.floor(self._variables, z)
        self._entry_scale = self._scale[block.entry_column % size]
        sizes = np.bincount(block.entry_row, np.abs(block.evaluate(z)[1]) * self._entry_scale, size)
        self._weights = 1 / np.where(sizes > 0, sizes, 1.0)
        self._entry_scale *= self._weights[block.entry_row]
        options: dict[str, Any] = {}
        if size > _LARGEST_DENSE:
            pattern = (np.ones(len(self._rows)), (self._rows.astype(np.int32), self._columns.astype(np.int32)))
            options = {"linsolver": "sparse", "sparsity": sparse.csc_matrix(pattern, (size, size))}
        absolute = self._tolerance * np.where(np.arange(size) < self._count, 0.1, _ALGEBRAIC_SLACK)
        with warnings.catch_warnings(
            action="ignore"
        ):  # that it uses our Jacobian, and not differences over the pattern
            self._ida = IDA(self._residuals, jacfn=self._jacobian, rtol=self._tolerance, atol=absolute, **options)
        rates = np.zeros(size)
        rates[: self._count] = z[instant.rates]
        self._ida.init_step(time, z[self._variables] / self._scale, rates / self._scale)

    def step(self, towards: float) -> float | None:
        """One step, which does not pass `towards`. Gives the time reached, or None if there is no way on."""
        with redirect_stdout(None):  # it prints its failures, from which the run may well recover
            reached = self._ida.step(towards, "onestep", tstop=towards)
        return float(reached.t) if reached.success else None

    def moment(self, z: Floats) -> float:
        """A time so short that a straight line follows what is stored to within the tolerance."""
        fastest = np.abs(z[self._instant.rates] / self._scale[: self._count]).max()
        return float(np.sqrt(self._tolerance) / 10 / (fastest + 1e-300))

    def at(self, time: float) -> Floats:
        """Every variable, at a time within the last step."""
        found = self._ida.step(time, "normal")
        return self._unpacked(time, found.y, found.yp).copy()

    def _unpacked(self, time: float, y: Floats, rates: Floats) -> Floats:
        z = self._z
        z[self._variables] = y * self._scale
        z[self._instant.rates] = (rates * self._scale)[: self._count]
        self.set_inputs(z, time)
        return z

    def _residuals(self, time: float, y: Floats, rates: Floats, out: Floats) -> None:
        residuals = self._block.evaluate_nearby(self._unpacked(time, y, rates), Care.EXACT, False)[0] * self._weights
        out[:] = np.where(np.isfinite(residuals), residuals, 1e6)  # so that IDA tries a shorter step

    def _jacobian(self, time: float, y: Floats, rates: Floats, _: Floats, by_rate: float, out: Floats) -> None:
        entries = np.nan_to_num(self._block.evaluate(self._unpacked(time, y, rates))[1]) * self._entry_scale
        merged = np.bincount(self._slots, np.where(self._is_by_rate, by_rate * entries, entries))
        if out.ndim == 1:
            out[:] = merged
        else:
            out[:] = 0.0
            out[self._rows, self._columns] = merged
