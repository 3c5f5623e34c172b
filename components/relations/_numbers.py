"""Taking a relation's argument as numbers."""

from contextlib import suppress

import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value, is_symbolic


def as_floats(name: str, value: Value) -> Value:
    """An array, or the symbol that it is."""
    if is_symbolic(value):
        return value
    # NumPy would take None for NaN, and drop a pint quantity's unit.
    if value is not None and not hasattr(value, "magnitude"):
        with suppress(TypeError, ValueError):
            return np.asarray(value, dtype=float)
    raise InputError(f"{name} must be a number in SI, or an array of them, not {value!r}.")
