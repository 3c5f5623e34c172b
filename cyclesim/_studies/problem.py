"""A question for the optimiser, as the user puts it, checked and in SI."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._flowsheet.flowsheet import Flowsheet
from .probe import number_for, require_distinct, settable


class Limits(NamedTuple):
    path: str
    low: float
    high: float


class Goal(NamedTuple):
    """`sign` times the quantity is to be least."""

    path: str
    sign: float


def read_goals(minimize: Any, maximize: Any) -> list[Goal]:
    goals: list[Goal] = []
    for paths, sign in ((maximize, -1.0), (minimize, 1.0)):
        if paths is not None:
            goals += [Goal(path, sign) for path in (paths if isinstance(paths, list | tuple) else [paths])]
    return goals


def read_bounds(sheet: Flowsheet, vary: Any) -> list[Limits]:
    """A bound that the quantity may approach but not reach, such as a pressure ratio of 1, is moved just inside."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("vary is a dict of paths and their bounds, such as {'compressor.pr': (2, 20)}.")
    require_distinct(sheet, vary)
    bounds = []
    for path, pair in vary.items():
        quantity = settable(sheet, path)
        _, low, high = _read_pair(sheet, path, pair, "bounds")
        if not np.isfinite(high - low):
            raise InputError(f"The bounds of {path} need both ends, such as (2, 20); got {pair!r}.")
        if low == high:
            raise InputError(f"The bounds of {path} leave no room. To hold it at one value, use set().")
        margin = 1e-6 * (high - low)
        low, high = low + margin * (low == quantity.above), high - margin * (high == quantity.below)
        for end in (low, high):
            if not quantity.lowest <= end <= quantity.highest:
                raise InputError(f"A bound of {path} is {quantity.range_broken_by(end)}.{quantity.hint_for(end)}")
        bounds.append(Limits(path, low, high))
    return bounds


def read_constraints(sheet: Flowsheet, subject_to: Any) -> list[Limits]:
    """A pair is a range, with None for an open end. A single value is to be met exactly."""
    if subject_to is None:
        return []
    if not isinstance(subject_to, Mapping):
        raise InputError("subject_to is a dict of paths and limits, such as {'turbine.outlet.T': (None, '650 degC')}.")
    return [
        _read_pair(sheet, path, limits if _is_sequence(limits) else (limits, limits), "limits")
        for path, limits in subject_to.items()
    ]


def _is_sequence(value: Any) -> bool:
    return (isinstance(value, Sequence) and not isinstance(value, str)) or np.ndim(value) == 1


def _read_pair(sheet: Flowsheet, path: str, pair: Any, what: str) -> Limits:
    sheet.place(path)
    if not _is_sequence(pair) or len(pair) != 2:
        raise InputError(f"The {what} of {path} are a pair, (lowest, highest); got {pair!r}.")
    low, high = (
        open_end
        if end is None or (isinstance(end, float) and end == open_end)
        else number_for(sheet, path, end, f"The {what} of {path}")
        for end, open_end in zip(pair, (-inf, inf), strict=True)
    )
    if low > high:
        raise InputError(f"The {what} of {path} are in the wrong order; write the lower one first.")
    return Limits(path, low, high)
