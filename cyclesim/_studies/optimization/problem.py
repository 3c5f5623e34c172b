"""A question for the optimiser, as the user puts it, checked and in SI."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..._errors import InputError
from ..._flowsheet.flowsheet import Flowsheet
from ..arguments import Limits, is_sequence, read_pair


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


def read_constraints(sheet: Flowsheet, subject_to: Any) -> list[Limits]:
    """A pair is a range, with None for an open end. A single value is to be met exactly."""
    if subject_to is None:
        return []
    if not isinstance(subject_to, Mapping):
        raise InputError("subject_to is a dict of paths and limits, such as {'turbine.outlet.T': (None, '650 degC')}.")
    return [
        read_pair(sheet, path, limits if is_sequence(limits) else (limits, limits), "limits")
        for path, limits in subject_to.items()
    ]
