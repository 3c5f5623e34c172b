"""A question for the optimiser, as the user puts it, checked and in SI."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..._errors import CyclesimError, InputError, suggestion
from ..._files.network_writer import written_table
from ..._files.text import read_text
from ..._files.toml_document import flattened, parse_toml
from ..._flowsheet.changes import parse_changes
from ..._flowsheet.flowsheet import Flowsheet
from ..._quantities.dimensions import NUMBER
from ..._quantities.units import to_si
from ..arguments import Limits, is_sequence, read_bounds, read_pair, require_distinct
from .formulas import read_formula

_OF_A_CASE = ("weight", "off_design", "set", "vary", "subject_to")


class Goal(NamedTuple):
    """`sign` times a path or a formula is to be least."""

    path: str
    sign: float


@dataclass(frozen=True)
class Case:
    """One way in which a design is run. Its `set` is split into `numbers`, in SI, and the other `settings`."""

    name: str
    weight: float
    table: str | Mapping[str, Any] | None
    settings: dict[str, Any]
    numbers: dict[str, float]
    bounds: list[Limits]
    constraints: list[Limits]

    @property
    def varied(self) -> list[str]:
        return [limits.path for limits in self.bounds]

    @property
    def given(self) -> dict[str, float]:
        """The numbers that it keeps. One that it also varies is only where the search starts."""
        return {path: number for path, number in self.numbers.items() if path not in self.varied}

    @property
    def structure(self) -> str:
        """What cases must have in common to share one compiled model."""
        return repr((self.table, self.settings, list(self.given), self.varied, [c.path for c in self.constraints]))


def read_goals(minimize: Any, maximize: Any) -> list[Goal]:
    goals: list[Goal] = []
    for paths, sign in ((maximize, -1.0), (minimize, 1.0)):
        if paths is not None:
            goals += [Goal(path, sign) for path in (paths if isinstance(paths, list | tuple) else [paths])]
    return goals


def read_constraints(sheet: Flowsheet, subject_to: Any) -> list[Limits]:
    """The limits in a `subject_to` dict: a pair, with None for an open end, or one value to be met exactly."""
    if subject_to is None:
        return []
    if not isinstance(subject_to, Mapping):
        raise InputError("subject_to is a dict of paths and limits, such as {'turbine.outlet.T': (None, '650 degC')}.")
    constraints = []
    for text, limits in subject_to.items():
        read_formula(sheet, text)
        constraints.append(read_pair(sheet, text, limits if is_sequence(limits) else (limits, limits), "limits"))
    return constraints


def read_cases(sheet: Flowsheet, cases: Any) -> list[Case]:
    """The operating cases in a dict, or in a TOML file that has a table for each."""
    if cases is None:
        return []
    if isinstance(cases, str | os.PathLike):
        text = read_text(cases)
        try:
            return read_cases(sheet, parse_toml(text))
        except CyclesimError as error:
            raise type(error)(f"{os.fspath(cases)}: {error}") from None
    if not isinstance(cases, Mapping) or not cases:
        raise InputError("cases has a table for each case, such as {'winter': {'weight': 3000, 'set': {…}}}.")
    found = []
    for name, entry in cases.items():
        try:
            found.append(_read_case(sheet, name, entry))
        except CyclesimError as error:
            raise type(error)(f"In the case '{name}': {error}") from None
    return found


def _read_case(sheet: Flowsheet, name: str, entry: Any) -> Case:
    if not isinstance(entry, Mapping):
        raise InputError(f"a case is a table with any of {', '.join(_OF_A_CASE)}; got {entry!r}.")
    for key in entry:
        if key not in _OF_A_CASE:
            raise InputError(f"a case has no '{key}'.{suggestion(str(key), _OF_A_CASE)}")
    weight = to_si(entry.get("weight", 1), NUMBER, "its weight")
    if weight < 0:
        raise InputError(f"its weight is {weight:g}, but must be at least 0.")
    table = entry.get("off_design")
    if isinstance(table, str) and table not in sheet.tables:
        raise InputError(f"there is no off-design table '{table}'.{suggestion(table, sheet.tables)}")
    if not isinstance(table, str | None):
        table = written_table(sheet, table)
    given = entry.get("set", {})
    changes = parse_changes(sheet, given, keep_design=True)
    numbers = {
        change.path: float(change.parsed)
        for change in changes
        if isinstance(change.parsed, float) and sheet.owner(change.component)._declaration(change.key)
    }
    settings = {path: value for path, value in written_table(sheet, given).items() if path not in numbers}
    bounds = read_bounds(sheet, _by_path(entry["vary"])) if entry.get("vary") else []
    constraints = read_constraints(sheet, _by_path(entry.get("subject_to")))
    if any(read_formula(sheet, limits.path).totals for limits in constraints):
        raise InputError("a total() is over all cases, so its limits belong in the subject_to of the design.")
    case = Case(name, weight, table, settings, numbers, bounds, constraints)
    require_distinct(sheet, [*case.given, *case.varied])
    return case


def _by_path(table: Any) -> Any:
    return dict(flattened(table)) if isinstance(table, Mapping) else table
