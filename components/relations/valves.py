"""The flow through a valve of a given Kv, after IEC 60534-2-1, for turbulent flow and no reducers."""

from cyclesim.maths import Value, minimum, sqrt

__all__ = ["choking_drop", "expansion_factor", "mass_flow"]

_WATER_DENSITY, _BAR = 999.103, 1e5
"""Kv is the volume flow of water at 15 °C that loses 1 bar."""
_AIR_GAMMA = 1.4
_LINEAR_DROP = 1e-3
"""In Pa: below it the flow goes with the drop, so that its derivative is finite."""


def choking_drop(gamma: Value, xT: Value) -> Value:
    """The Δp/p₁ beyond which a gas's flow no longer grows: F_γ x_T, with F_γ = γ/1.4.

    `xT` is that ratio for air, which the valve's maker gives.
    """
    return gamma / _AIR_GAMMA * xT


def expansion_factor(drop: Value, gamma: Value, xT: Value) -> Value:
    """Y = 1 − x/(3 F_γ x_T) of a gas at x = `drop` = Δp/p₁. It falls to 2/3, where the valve chokes.

    >>> round(float(expansion_factor(0.35, 1.4, 0.7)), 4)
    0.8333
    """
    return 1 - minimum(drop / choking_drop(gamma, xT), 1.0) / 3


def mass_flow(Kv: Value, dp: Value, density: Value, expansion: Value = 1.0) -> Value:
    """ṁ = Kv Y √(999.103 ρ₁ Δp/1 bar), with Kv in m³/s and the sign of `dp`.

    A liquid has Y = 1. For a gas, give its `expansion_factor`, and a `dp` of at most p₁ × its `choking_drop`.

    >>> round(float(mass_flow(0.001, 1e5, 999.103)), 6)
    0.999103
    """
    root = dp / sqrt(sqrt(dp * dp + _LINEAR_DROP**2))
    return Kv * expansion * root * sqrt(_WATER_DENSITY * density / _BAR)
