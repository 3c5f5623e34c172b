"""A real fluid's heat capacity, speed of sound and transport properties near one state, as planes over p and h."""

from collections.abc import Sequence
from math import nan
from typing import Any

from .backend import Backend, Properties
from .tangent import SIZE, UNDEFINED, Tangent

ALL_PROPERTIES, FLOW_PROPERTIES = PROPERTY_RECORDS = "all properties", "all but the conductivity"
"""Given in place of h, these ask for a record, which is as long as a tangent: for each of the `Properties`,
its plane's value at p = h = 0 and its derivatives by p and h."""

_RELATIVE_V, _RELATIVE_P, _ENTHALPY = 1e-6, 1e-5, 0.1
"""The greatest changes of volume, of pressure and of enthalpy over which derivatives are taken."""


def read(record: Sequence[Any], name: str, p: Any, h: Any) -> Any:
    """The property `name` at `p` and `h`."""
    start = 3 * Properties._fields.index(name)
    origin, by_p, by_h = record[start : start + 3]
    return origin + by_p * p + by_h * h


def narrowed(given: str, used: Sequence[int]) -> str:
    """What to ask for, if only some entries of the answer are used. The conductivity is the most expensive by far."""
    return FLOW_PROPERTIES if given == ALL_PROPERTIES and not any(used[-3:]) else given


def record_at(
    backend: Backend, given: str, near: Tangent, p: float, h: float, older: Sequence[float] = ()
) -> Sequence[float]:
    """The record at `p` and `h`. Its derivatives are those of an `older` record, or else differences."""
    if not near.T > 0:
        return UNDEFINED
    conducting, record = given == ALL_PROPERTIES, [nan] * SIZE
    try:
        here = backend.properties(near, p, h, conducting)
        if older:
            record[:] = older[:SIZE]
        else:
            dp = min(_RELATIVE_V * near.v / (abs(near.v_p) or 1e-30), _RELATIVE_P * p)
            dh = -_ENTHALPY if backend.limits.hottest_tried - 0.01 <= near.T else _ENTHALPY
            for first, step, there in (1, dp, (p + dp, h)), (2, dh, (p, h + dh)):
                values = backend.properties(near, *there, conducting)
                record[first::3] = [(value - base) / step for value, base in zip(values, here, strict=True)]
    except ValueError, ArithmeticError:
        return UNDEFINED
    for start, value in zip(range(0, SIZE, 3), here, strict=True):
        record[start] = value - record[start + 1] * p - record[start + 2] * h
    return record
