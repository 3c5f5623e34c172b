"""Elementary functions that take floats, arrays or the symbols of a traced equation alike.

A relation written with these serves a script and the solver both. Python's `if`, `min` and `max`
cannot see a symbol's value: use `where`, `minimum` and `maximum`.
"""

from ._expressions import Value, inlined, is_symbolic
from ._functions import (
    absolute,
    atan2,
    clip,
    each,
    exp,
    expm1,
    exprel,
    interpolate,
    log,
    log1p,
    log_mean,
    maximum,
    minimum,
    polynomial,
    sin,
    smoothstep,
    sqrt,
    tanh,
    where,
)
from ._operators import complementary, homotopy, rate

__all__ = [
    "Value",
    "absolute",
    "atan2",
    "clip",
    "complementary",
    "each",
    "exp",
    "expm1",
    "exprel",
    "homotopy",
    "inlined",
    "interpolate",
    "is_symbolic",
    "log",
    "log1p",
    "log_mean",
    "maximum",
    "minimum",
    "polynomial",
    "rate",
    "sin",
    "smoothstep",
    "sqrt",
    "tanh",
    "where",
]
