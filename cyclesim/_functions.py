"""Elementary functions of floats, arrays and symbols alike."""

from collections.abc import Callable, Sequence
from functools import partial, reduce

import casadi
import numpy as np

from ._expressions import Value, binary, column, elements, is_symbolic, quick, unary


def _elementwise(operation: int, on_numbers: np.ufunc) -> Callable[[Value], Value]:
    def function(x: Value) -> Value:
        return unary(operation, x) if isinstance(x, casadi.SX) else on_numbers(x)

    return function


absolute = _elementwise(casadi.OP_FABS, np.abs)
exp = _elementwise(casadi.OP_EXP, np.exp)
expm1 = _elementwise(casadi.OP_EXPM1, np.expm1)
log = _elementwise(casadi.OP_LOG, np.log)
log1p = _elementwise(casadi.OP_LOG1P, np.log1p)
sin = _elementwise(casadi.OP_SIN, np.sin)
sqrt = _elementwise(casadi.OP_SQRT, np.sqrt)
tanh = _elementwise(casadi.OP_TANH, np.tanh)


def atan2(y: Value, x: Value) -> Value:
    """The angle of the point (x, y), from −π to π."""
    return binary(casadi.OP_ATAN2, y, x) if is_symbolic(y, x) else np.arctan2(y, x)


def each(function: Callable[..., Value], *lists: Sequence[Value]) -> list[Value]:
    """`map(function, *lists)` for a function that acts element by element; on symbols it runs once for all."""
    if not any(is_symbolic(*values) for values in lists):
        return list(map(function, *lists, strict=False))
    return elements(function(*(quick(column(values).T) for values in lists)))


def minimum(*values: Value) -> Value:
    """The least of the values, element by element."""
    return reduce(partial(binary, casadi.OP_FMIN) if is_symbolic(*values) else np.minimum, values)


def maximum(*values: Value) -> Value:
    """The greatest of the values, element by element."""
    return reduce(partial(binary, casadi.OP_FMAX) if is_symbolic(*values) else np.maximum, values)


def clip(x: Value, low: Value, high: Value) -> Value:
    """`x`, held between `low` and `high`."""
    return minimum(maximum(x, low), high)


def where(condition: Value, if_true: Value, if_false: Value) -> Value:
    """One value or the other. Keep both finite, or the one not taken spoils the derivative."""
    if is_symbolic(condition, if_true, if_false):
        if isinstance(condition, bool | np.bool_):
            return if_true if condition else if_false
        otherwise = binary(casadi.OP_IF_ELSE_ZERO, unary(casadi.OP_NOT, casadi.SX(condition)), if_false)
        return binary(casadi.OP_IF_ELSE_ZERO, condition, if_true) + otherwise
    return np.asarray(np.where(condition, if_true, if_false))[()]


def polynomial(coefficients: Sequence[Value], x: Value) -> Value:
    """c₀ + c₁x + c₂x² + …"""
    return reduce(lambda total, coefficient: total * x + coefficient, reversed(coefficients))


def exprel(x: Value) -> Value:
    """(eˣ − 1)/x, smooth through x = 0."""
    near_zero = absolute(x) < 1e-4
    safe = where(near_zero, 1.0, x)
    return where(near_zero, 1 + x * (1 / 2 + x / 6), expm1(safe) / safe)


def log_mean(a: Value, b: Value) -> Value:
    """(a − b)/ln(a/b) of two positive values, smooth through a = b."""
    return b * exprel(log(a / b))


def smoothstep(x: Value, start: Value, end: Value) -> Value:
    """0 up to `start`, 1 from `end`, and a cubic with level ends between them."""
    t = clip((x - start) / (end - start), 0.0, 1.0)
    return t * t * (3 - 2 * t)


def interpolate(x: Value, xs: Sequence[float], ys: Sequence[float]) -> Value:
    """Straight lines through the points, continued beyond the first and the last."""
    slopes = [(ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]) for i in range(len(xs) - 1)]
    total = ys[0] + slopes[0] * (x - xs[0])
    for corner, before, after in zip(xs[1:], slopes, slopes[1:], strict=False):
        total = total + (after - before) * maximum(x - corner, 0.0)
    return total
