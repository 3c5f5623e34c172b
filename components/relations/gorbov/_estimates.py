"""The paper's fits to its own optima, for a first look at a plain-tube regenerator."""

from cyclesim.maths import Value, exp, polynomial, where

from .._numbers import checked, warn_outside

_FITTED_GAINS = 1.2, 3.5


def estimated_effectiveness(gain: Value) -> Value:
    """(63): the effectiveness of the lightest regenerator that gives C_η = `gain`, from 1.2 to 3.5."""
    return polynomial((-11.39, 28.40, -27.75, 14.49, -4.228, 0.6516, -0.0414), _fitted(gain))


def estimated_specific_mass(gain: Value) -> Value:
    """(64), (65): that regenerator's mass over W_min, in kg per W/K. It steps down by 13 % at C_η = 2.1."""
    gain = _fitted(gain)
    per_kilowatt = where(gain <= 2.1, 35.0 * gain**6.5, 140.79 * exp(1.5654 * gain))
    return per_kilowatt / 1000


def _fitted(gain: Value) -> Value:
    gain = checked("gain", gain)
    warn_outside(gain, _FITTED_GAINS, "A gain of {:.3g} is outside the estimate's range, {} to {}.")
    return gain
