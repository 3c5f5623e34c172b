"""A real fluid's heat capacity and transport properties near one state, as planes over p and h."""

from collections.abc import Sequence
from math import nan
from typing import TYPE_CHECKING, Any

from .tangent import SIZE, UNDEFINED, Tangent

if TYPE_CHECKING:
    from .library import Library

CP, GAMMA, VISCOSITY, CONDUCTIVITY = range(4)
ALL_PROPERTIES, FLOW_PROPERTIES = PROPERTY_RECORDS = "all properties", "all but the conductivity"
"""Given in place of h, these ask for a record: each property's value at p = h = 0, and its slopes by p and h."""


def read(record: Sequence[Any], number: int, p: Any, h: Any) -> Any:
    origin, by_p, by_h = record[3 * number : 3 * number + 3]
    return origin + by_p * p + by_h * h


def narrowed(given: str, used: Sequence[int]) -> str:
    """What to ask for, if only some entries of the answer are used. The conductivity is the dearest by far."""
    return FLOW_PROPERTIES if given == ALL_PROPERTIES and not any(used[3 * CONDUCTIVITY :]) else given


def record_at(
    source: "Library", given: str, near: Tangent, p: float, h: float, older: Sequence[float] = ()
) -> Sequence[float]:
    """Its slopes are those of an `older` record, or else differences."""
    if not near.T > 0:
        return UNDEFINED
    conducting, record = given == ALL_PROPERTIES, [nan] * SIZE
    try:
        here = source.properties(near, p, h, conducting)
        if older:
            record[:] = older[:SIZE]
        else:
            dp = min(1e-6 * near.v / (abs(near.v_p) or 1e-30), 1e-5 * p)
            dh = -0.1 if source.limits.hottest_tried - 0.01 <= near.T else 0.1
            for first, step, there in (1, dp, (p + dp, h)), (2, dh, (p, h + dh)):
                values = source.properties(near, *there, conducting)
                record[first::3] = [(value - base) / step for value, base in zip(values, here, strict=True)]
    except (ValueError, ArithmeticError):
        return UNDEFINED
    for start in range(0, SIZE, 3):
        record[start] = here[start // 3] - record[start + 1] * p - record[start + 2] * h
    return record
