"""How the options of a study are written on the command line: lists, ranges, bounds, limits and correlations."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._errors import InputError
from .._network import Network
from .._studies.arguments import number_for

_CONSTRAINT = re.compile(r"([^<>=]+)(<=?|>=?|==?)([^<>=]+)")


def read_pairs(entries: Iterable[str], flag: str, example: str) -> Iterable[tuple[str, str]]:
    pairs: dict[str, str] = {}
    for entry in entries:
        path, _, text = (part.strip() for part in entry.partition("="))
        if not (path and text):
            raise InputError(f"{flag} is written as in {flag} \"{example}\"; got '{entry}'.")
        if path in pairs:
            raise InputError(f"{flag} names {path} twice.")
        pairs[path] = text
    return pairs.items()


def read_values(network: Network, path: str, text: str) -> list[Any]:
    from .._studies.point_tables import MOST_POINTS

    component, key = network._sheet.locate(path)
    is_number = component._declaration(key) is not None
    if not (is_number and ":" in text):
        values = [value.strip() for value in text.split(",")]
        if is_number:
            _require_units_throughout(path, values)
        return [int(value) if value.isdecimal() and not is_number else value for value in values]
    *ends, count = (part.strip() for part in text.split(":"))
    if len(ends) != 2 or not count.isdecimal() or not 2 <= float(count) <= MOST_POINTS:
        raise InputError(f"--vary {path}: a range is FROM:TO:COUNT, as in 4:20:9, with 2 or more points; got '{text}'.")
    _require_units_throughout(path, ends)
    first, last = (number_for(network._sheet, path, end, path) for end in ends)
    return list(np.linspace(first, last, int(count)).tolist())


def read_bounds(path: str, text: str) -> list[str]:
    ends = [end.strip() for end in text.split(":")]
    if len(ends) != 2 or not all(ends):
        raise InputError(f"The bounds of {path} are LOW:HIGH, as in 2:20; got '{text}'.")
    _require_units_throughout(path, ends)
    return ends


def read_fitted(entries: Iterable[str]) -> dict[str, list[str] | None]:
    parts = (entry.partition("=") for entry in entries)
    return {path.strip(): read_bounds(path, bounds) if bounded else None for path, bounded, bounds in parts}


def read_correlations(entries: Iterable[str]) -> list[Any]:
    correlations = []
    for paths, coefficient in read_pairs(entries, "--correlation", "feed1.m,feed2.m=0.4"):
        if paths.count(",") != 1:
            raise InputError(f"--correlation names two paths, as in \"feed1.m,feed2.m=0.4\"; got '{paths}'.")
        correlations.append((*(path.strip() for path in paths.split(",")), coefficient))
    return correlations


def _require_units_throughout(path: str, values: list[str]) -> None:
    """In "10,20 degC" the 10 would be kelvins, which nobody means."""
    from .._quantities.numerals import split_numeral

    units = {parts[1] for parts in map(split_numeral, values) if parts}
    if "" in units and len(units) > 1:
        raise InputError(f"{path}: write the unit after every value, or after none for SI; got {', '.join(values)}.")


def read_constraints(entries: Iterable[str]) -> dict[str, list[str | None]]:
    limits: dict[str, list[str | None]] = {}
    for entry in entries:
        if not (found := _CONSTRAINT.fullmatch(entry)):
            raise InputError(f"--subject-to is PATH<=VALUE, PATH>=VALUE or PATH=VALUE, in quotes; got '{entry}'.")
        path, sign, value = (part.strip() for part in found.groups())
        ends = limits.setdefault(path, [None, None])
        for side in {">": [0], "<": [1], "=": [0, 1]}[sign[0]]:
            if ends[side] is not None:
                raise InputError(f"--subject-to limits {path} twice on the same side.")
            ends[side] = value
    return limits
