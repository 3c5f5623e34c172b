"""The paper's fits to its own optima, for a first look at a plain-tube regenerator."""

import warnings

import numpy as np

from cyclesim import RangeWarning
from cyclesim.maths import Value, exp, is_symbolic, polynomial, where

from ..goldberg._checks import checked

_LEAST_GAIN, _GREATEST_GAIN = 1.2, 3.5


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
    if not is_symbolic(gain):
        outside = np.extract((gain < _LEAST_GAIN) | (gain > _GREATEST_GAIN), gain)
        if outside.size:
            message = f"A gain of {outside[0]:.3g} is outside the estimate's range, {_LEAST_GAIN} to {_GREATEST_GAIN}."
            warnings.warn(message, RangeWarning, stacklevel=3)
    return gain
