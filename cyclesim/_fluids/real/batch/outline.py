"""A rough outline of the two-phase dome, which tells cheaply that a state is well clear of it."""

import numpy as np
from numpy.polynomial import polynomial as poly

from ....maths import Value, log, maximum, polynomial, where
from ..pure import PureFluid

_SAMPLES, _DEGREE = 40, 8
_MARGIN = 0.01
"""In the logarithm of a pressure or a density, beyond the error of its fit."""


class Outline:
    """Polynomials in ∛(1 − T/T_c) for the logarithms of the boiling pressure and of the two densities."""

    def __init__(self, fluid: PureFluid) -> None:
        self._critical_T = fluid.limits.critical_T
        coldness = np.linspace(0.02, self._coldness(fluid.limits.coldest + 0.03), _SAMPLES)
        T = self._critical_T * (1 - coldness**3)
        logarithms = np.log([fluid.saturation_at(temperature) for temperature in T])
        self._middle_log_rho = float(logarithms[0, 1:].mean())
        # The factor takes out the 1/T of Clausius and Clapeyron.
        factor = (T / self._critical_T)[:, None]
        self._fits = poly.polyfit(coldness, logarithms * factor, _DEGREE).T
        fitted = np.array(self._logarithms(T)).T
        margins = _MARGIN + 2 * np.abs(fitted - logarithms).max(axis=0)
        # A wide margin is the safe side for the pressure, and a narrow one for the densities.
        self._margins = [float(margins[0]), *np.minimum(margins[1:], 5 * _MARGIN).tolist()]

    def _coldness(self, T: Value) -> Value:
        return maximum(1 - T / self._critical_T, 0.0) ** (1 / 3)

    def _logarithms(self, T: Value) -> list[Value]:
        coldness, factor = self._coldness(T), self._critical_T / T
        return [polynomial(fit.tolist(), coldness) * factor for fit in self._fits]

    def placing(self, rho: Value, T: Value, p: Value) -> tuple[Value, Value, Value]:
        """Of a state that is to have the pressure `p`: its `x`, whether its density is that of one phase,
        and whether that phase is surely the stable one."""
        (boiling, liquid, vapour), margins, log_rho = self._logarithms(T), self._margins, log(rho)
        is_gas = self._critical_T < T
        is_liquid = (log_rho > self._middle_log_rho) * (1 - is_gas)
        outside = where(is_liquid, log_rho - liquid + margins[1], vapour - log_rho + margins[2]) > 0
        clear = (2 * is_liquid - 1) * (log(p) - boiling) > margins[0]
        return 1 - is_liquid, maximum(is_gas, outside), maximum(is_gas, outside * clear)
