"""One formula for the effectiveness of every flow scheme, which can be turned round for the surface."""

from functools import cache
from typing import NamedTuple

import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value, exprel, is_symbolic, log1p, maximum, sqrt

from .. import ntu as exact
from .._numbers import checked, elementwise

FITTED_NTU_PER_PASS = 3.0


class FlowScheme(NamedTuple):
    """The coefficients p_e1 … p_e4 of (41) and (42). W is the smaller heat capacity rate over the larger."""

    p1: Value
    p2: Value
    p3: Value
    p4: Value

    @staticmethod
    def of_index(index: Value) -> "FlowScheme":
        """(38), (39): an `index` p_e of 1 is counterflow, 0 parallel flow, and 0.5 a shell with two tube passes."""
        return FlowScheme(0.0, 1.0, 2 - 4 * checked("index", index, "from 0 to 1"), 1.0)

    @staticmethod
    def fitted(arrangement: str = "cross", passes: int = 6, hot_is_smaller: bool = False) -> "FlowScheme":
        """Fitted to `ntu.effectiveness` with these arguments, for every W and up to 3 transfer units a pass."""
        exact.effectiveness(1.0, 1.0, arrangement, passes)  # refuses what cannot be a key of the cache
        return _fit(arrangement, passes, bool(hot_is_smaller))

    @elementwise
    def effectiveness(self, ntu: Value, capacity_ratio: Value) -> Value:
        """(42): ε = 2(E − 1) / ((z + b)E + (z − b)), with E = exp(z NTU) and b = p₄W + 1.

        >>> round(float(FlowScheme.of_index(1).effectiveness(3.0, 1.0)), 6)
        0.75
        """
        n, (z, b) = checked("ntu", ntu, "0 or more"), self._terms(capacity_ratio)
        reduced = n * exprel(-z * n)
        return 2 * reduced / (2 + (b - z) * reduced)

    @elementwise
    def greatest_effectiveness(self, capacity_ratio: Value) -> Value:
        """The limit of (42) for an endless surface."""
        return 2 / sum(self._terms(capacity_ratio))

    @elementwise
    def ntu(self, effectiveness: Value, capacity_ratio: Value) -> Value:
        """The logarithm in (50): NTU = ln((2 + ε(z − b)) / (2 − ε(z + b))) / z."""
        e, (z, b) = checked("effectiveness", effectiveness, "from 0 to below 1"), self._terms(capacity_ratio)
        room = 2 - e * (z + b)
        if not is_symbolic(room) and np.any(room <= 0):
            asked, most = (np.broadcast_to(x, np.shape(room)).flat[np.argmin(room)] for x in (e, 2 / (z + b)))
            raise InputError(
                f"No surface gives an effectiveness of {asked:.6g}: this flow scheme reaches at most {most:.4f}. "
                "Ask for less, or add passes."
            )
        return 2 * e / room / exprel(log1p(2 * e * z / room))

    def _terms(self, capacity_ratio: Value) -> tuple[Value, Value]:
        """z of (41), and b."""
        w = checked("capacity_ratio", capacity_ratio, "from 0 to 1")
        squared = ((self.p1 * w + self.p2) * w + self.p3) * w + 1
        return sqrt(maximum(squared, 1e-24)), self.p4 * w + 1


@cache
def _fit(arrangement: str, passes: int, hot_is_smaller: bool) -> FlowScheme:
    from scipy.optimize import least_squares

    # The points crowd towards W = 1, where regenerators work and the surface is most sensitive to ε.
    n, w = np.meshgrid(np.linspace(0, FITTED_NTU_PER_PASS * passes, 25)[1:], 1 - np.linspace(0, 1, 21) ** 2)
    wanted = exact.effectiveness(n, w, arrangement, passes, hot_is_smaller)

    def errors(p: Value) -> Value:
        return (FlowScheme(*p).effectiveness(n, w) / wanted - 1).ravel()

    return FlowScheme(*least_squares(errors, FlowScheme.of_index(0.8), gtol=1e-12).x.tolist())
