"""Water vapour in a gas."""

from .._expressions import inlined
from ..maths import Value, clip, exp, minimum, where

CRITICAL_T, _CRITICAL_P = 647.096, 22.064e6
_TRIPLE_T, _TRIPLE_P = 273.16, 611.657
# Coefficient and exponent: Wagner and Pruss (1993) over liquid, IAPWS (2011) over ice.
_LIQUID = (
    (-7.85951783, 1.0), (1.84408259, 1.5), (-11.7866497, 3.0),
    (22.6807411, 3.5), (-15.9618719, 4.0), (1.80122502, 7.5),
)  # fmt: skip
_ICE = ((-21.2144006, 0.00333333333), (27.3203819, 1.20666667), (-6.1059813, 1.70333333))


@inlined
def saturation_pressure(T: Value) -> Value:
    """The pressure of water vapour over liquid or, below 0.01 °C, over ice."""
    warm, cold = clip(T, _TRIPLE_T, CRITICAL_T - 1e-6) / CRITICAL_T, minimum(T / _TRIPLE_T, 1.0)
    over_liquid = _CRITICAL_P * exp(sum(a * (1 - warm) ** n for a, n in _LIQUID) / warm)
    over_ice = _TRIPLE_P * exp(sum(a * cold**n for a, n in _ICE) / cold)
    return where(T < _TRIPLE_T, over_ice, over_liquid)
