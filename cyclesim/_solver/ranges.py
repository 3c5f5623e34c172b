"""For each variable: its bounds, its scale, and a value to start from."""

from functools import lru_cache

import numpy as np

from .._equations.kinds import FRACTIONS, UNKNOWN
from .._equations.layout import Floats, Indices
from .._equations.system import System
from .._flowsheet.points import Point
from .._quantities.quantity import Quantity

_USUAL_TIME = 100.0
"""In seconds: to change by its own size in so long is a usual rate for a variable."""


class Ranges:
    """`lowest` and `highest` are the declared bounds; the `hard` ones are where properties stop existing."""

    def __init__(self, system: System) -> None:
        layout, root = system.layout, system.root
        self._flows, self.has_switches = system.flows, system.has_homotopy
        self.is_fraction = np.zeros(layout.size, bool)
        table, self.extensive = np.empty((8, layout.size)), np.empty(layout.size, bool)
        for family in layout.families:
            columns = np.array([_column(quantity) for quantity in family.kind.quantities]).reshape(-1, 9).T
            fluid = family.kind.fluid
            if fluid is not None and issubclass(family.kind.type, Point):
                columns[2, UNKNOWN], columns[4, UNKNOWN], columns[3, UNKNOWN] = fluid.span()
                # Fractions follow linearly from the flows, and a bound at zero would only slow them.
                columns[:2, FRACTIONS : len(family.kind.state_names)] = [[-np.inf], [np.inf]]
                columns[4, FRACTIONS : len(family.kind.state_names)] = fluid.usual_fractions()
                family.table(self.is_fraction)[:, FRACTIONS : len(family.kind.state_names)] = True
            for row, values in zip((*table, self.extensive), columns, strict=True):
                family.table(row)[:] = values
        if layout.in_time:
            sizes = np.abs(table[4, : layout.first_rate]) + table[6, : layout.first_rate]
            *of_rate, self.extensive[layout.first_rate :] = _column(None)
            table[:, layout.first_rate :] = np.array(of_rate)[:, None]
            table[6:8, layout.first_rate :] = sizes / _USUAL_TIME, np.full(len(sizes), np.inf)
        merged = np.flatnonzero(root != np.arange(layout.size))
        self.own_lowest, self.own_highest = table[:2].copy() if len(merged) else table[:2]
        for row, tighter in zip(table, (np.maximum, np.minimum) * 2, strict=False):
            tighter.at(row, root[merged], row[merged])
        self.lowest, self.highest, self.hard_lowest, self.hard_highest = table[:4]
        self.usual, self.typical, self._floor, self.step_limit = table[4:8]
        self._fixed_sizes = np.flatnonzero(self.extensive & system.fixed)
        self.greatest_flow = 0.0
        """Of a run so far. It keeps a scale for the flows while all are at rest."""

    def plant_size(self, z: Floats) -> float:
        """The flow, in kg/s, that the fixed flows, powers and conductances suggest."""
        sizes = np.abs(z[self._fixed_sizes] / self.usual[self._fixed_sizes])
        return float(np.exp(np.log(sizes[sizes > 0]).mean())) if sizes.any() else 1.0

    def start(self, variables: Indices, z: Floats) -> Floats:
        values: Floats = self.usual[variables] * np.where(self.extensive[variables], self.plant_size(z), 1.0)
        return values

    def floor(self, variables: Indices, z: Floats, least_flow: float = 0.0) -> Floats:
        """What is added to a variable's magnitude to give its scale, so that one near zero has a scale too."""
        least_flow = max(least_flow, self.greatest_flow)
        largest = np.fmax.reduce(np.abs(z[self._flows]), initial=least_flow) or self.plant_size(z)
        floors: Floats = self._floor[variables] * np.where(self.extensive[variables], largest, 1.0)
        return floors


@lru_cache(maxsize=1024)
def _column(quantity: Quantity | None) -> tuple[float, ...]:
    """Four bounds, the usual value, the declared typical one, floor, step limit, and whether it is extensive."""
    if quantity is None:
        return (-np.inf, np.inf, -np.inf, np.inf, 0, np.nan, 1, 1, False)
    dimension = quantity.dimension
    low, high = max(quantity.above, quantity.at_least), min(quantity.below, quantity.at_most)
    usual = dimension.typical if quantity.typical is None else quantity.typical
    if not low < usual < high:
        usual = (low + high) / 2 if high - low < np.inf else low + dimension.typical if low > -np.inf else high - 1
    positive = quantity.above >= 0 and not dimension.extensive
    floor = 0.0 if positive else dimension.typical * (1e-4 if dimension.extensive else 0.3)
    # How far one step may move it, over its scale. The equations are all but linear in flows and powers.
    step_limit = (
        np.inf if dimension.extensive else 0.5 if dimension.unit == "K" and positive else 3.0 if positive else 1.5
    )
    typical = np.nan if quantity.typical is None else quantity.typical
    hard_low = 0.0 if dimension.above >= 0 or (positive and dimension.unit) else -np.inf
    return (low, high, hard_low, np.inf, usual, typical, floor, step_limit, dimension.extensive)
