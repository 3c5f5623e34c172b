"""Water in a gas: the pressure of its vapour, and the properties of its liquid."""

from functools import cache

import numpy as np

from .._expressions import inlined
from ..maths import Value, clip, exp, log, minimum, polynomial, sqrt, where
from .species import LIQUID_WATER

CRITICAL_T, _CRITICAL_P = 647.096, 22.064e6
TRIPLE_T, _TRIPLE_P = 273.16, 611.657
_LIQUID = (-7.85951783, 1.84408259, -11.7866497, 22.6807411, -15.9618719, 1.80122502)
"""Wagner and Pruss (1993), for the powers 1, 1.5, 3, 3.5, 4 and 7.5."""
_ICE = ((-21.2144006, 0.00333333333), (27.3203819, 1.20666667), (-6.1059813, 1.70333333))
"""Coefficient and exponent: IAPWS (2011)."""
_COLDEST_DEW = 150.0
_SUPERCOOLED_CP = 4220.0
"""That of water at its triple point."""


def _log_pressure(T: Value) -> Value:
    """ln(p/p_c) over liquid."""
    t = 1 - T / CRITICAL_T
    root, cube = sqrt(t), t * t * t
    a = _LIQUID
    return (t * (a[0] + a[1] * root) + cube * (a[2] + a[3] * root + t * (a[4] + a[5] * cube * root))) * CRITICAL_T / T


@inlined
def pressure_over_liquid(T: Value) -> Value:
    """That of saturated vapour; below 0.01 °C, over supercooled water."""
    return _CRITICAL_P * exp(_log_pressure(clip(T, _COLDEST_DEW, CRITICAL_T - 1e-6)))


@inlined
def saturation_pressure(T: Value) -> Value:
    """The pressure of water vapour over liquid or, below 0.01 °C, over ice."""
    cold = minimum(T / TRIPLE_T, 1.0)
    over_ice = _TRIPLE_P * exp(sum(a * cold**n for a, n in _ICE) / cold)
    return where(T < TRIPLE_T, over_ice, pressure_over_liquid(T))


@cache
def _dew_fit() -> list[float]:
    """1/T as a polynomial in ln(p/p_c), against which it is nearly straight."""
    T = np.geomspace(_COLDEST_DEW, CRITICAL_T, 200)
    return list(
        np.polynomial.Polynomial.fit(_log_pressure(T), 1 / T, 10, w=np.where((T > 230) & (T < 560), 30.0, 1.0))
        .convert()
        .coef
    )


def rough_dew_point(vapour_pressure: Value) -> Value:
    """Within a few hundredths of a kelvin."""
    return 1 / polynomial(_dew_fit(), log(clip(vapour_pressure / _CRITICAL_P, 1e-12, 0.99)))


@inlined
def dew_point(vapour_pressure: Value) -> Value:
    """The inverse of `pressure_over_liquid`. What the fit gets wrong at its own answer is taken off, twice."""
    T = goal = rough_dew_point(vapour_pressure)
    for _ in range(2):
        T = T + goal - 1 / polynomial(_dew_fit(), _log_pressure(T))
    return T


def _liquid_fit(name: str, T: Value) -> Value:
    coldest, hottest = LIQUID_WATER["range"]
    return polynomial(LIQUID_WATER[name], (2 * T - coldest - hottest) / (hottest - coldest))


@inlined
def liquid_enthalpy(p: Value, T: Value) -> Value:
    """That of the saturated liquid, carried to `p` by dh = (v − T ∂v/∂T) dp."""
    fitted = clip(T, *LIQUID_WATER["range"])
    compression = (_liquid_fit("v", fitted) - fitted * _liquid_fit("v_T", fitted)) * (p - pressure_over_liquid(T))
    return _liquid_fit("h", fitted) + _SUPERCOOLED_CP * (T - fitted) + compression


@inlined
def liquid_entropy(p: Value, T: Value) -> Value:
    """That of the saturated liquid, carried to `p` by ds = −∂v/∂T dp."""
    fitted = clip(T, *LIQUID_WATER["range"])
    compression = -_liquid_fit("v_T", fitted) * (p - pressure_over_liquid(T))
    return _liquid_fit("s", fitted) + _SUPERCOOLED_CP * log(T / fitted) + compression


@inlined
def liquid_volume(T: Value) -> Value:
    return _liquid_fit("v", clip(T, *LIQUID_WATER["range"]))
