"""Reading and checking the arguments that the studies share: paths, numbers and bounds."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._equations.layout import Floats
from .._errors import CyclesimError, InputError
from .._flowsheet.flowsheet import Flowsheet
from .._flowsheet.named_formula import FORMULA
from .._quantities.dimensions import Dimension
from .._quantities.quantity import Quantity
from .._quantities.settings import is_word, parse_setting
from .._quantities.units import to_si

if TYPE_CHECKING:
    from .._network import Network


class Limits(NamedTuple):
    """The range, in SI, that a varied or constrained quantity must stay in."""

    path: str
    low: float
    high: float


def path_list(paths: Any, argument: str) -> list[str]:
    """One path or several, without repeats."""
    if isinstance(paths, str):
        return [paths]
    listed = list(paths) if isinstance(paths, Iterable) else [paths]
    if not all(isinstance(path, str) for path in listed):
        raise InputError(f"{argument} is a list of paths, such as ['plant.power']; got {paths!r}.")
    return list(dict.fromkeys(listed))


def require_distinct(sheet: Flowsheet, paths: Iterable[str]) -> None:
    """Refuse two paths to one quantity, as a stream has from its two ends."""
    seen: dict[tuple[str, str], str] = {}
    for path in paths:
        element, quantity = sheet.place(path)
        if (other := seen.setdefault((element, quantity.name), path)) != path:
            raise InputError(f"{other} and {path} are the same quantity. Keep one of them.")


def settable(sheet: Flowsheet, path: str) -> Quantity:
    """The declaration of a number that can be fixed."""
    quantity: Quantity = sheet.place_of(*sheet.locate(path)).quantity
    if not getattr(quantity, "fixable", True):
        parse_setting(0.0, quantity, path)
    return quantity


def number_for(sheet: Flowsheet, path: str, value: Any, place: str) -> float:
    """A value of the quantity at `path` in SI. Off design it may be the word "design"."""
    if is_word(value, "design"):
        element, quantity = sheet.place(path)
        if sheet.design is None:
            raise InputError(f"{place}: 'design' has a meaning only in a network made by off_design().")
        if f"{element}.{quantity.name}" not in sheet.design:
            raise InputError(f"{path} has no value at the design point.")
        return sheet.design[f"{element}.{quantity.name}"]
    return to_si(value, dimension_of(sheet, path), place)


def present_values(network: "Network", paths: Sequence[str]) -> Floats:
    """What the network has at `paths`: the number fixed, or else the one solved, or else NaN."""
    sheet, values = network._sheet, np.full(len(paths), np.nan)
    for number, path in enumerate(paths):
        component, key = sheet.locate(path)
        far = sheet.far_side(component, key)
        setting = component._settings.get(key, far[0]._settings.get(far[1]) if far else None)
        if isinstance(setting, float):
            values[number] = setting
    if np.isnan(values).any():
        with suppress(CyclesimError):
            solved = network.copy().solve()
            for number in np.flatnonzero(np.isnan(values)).tolist():
                quantity = sheet.place(paths[number]).quantity
                values[number] = np.clip(solved[paths[number]], quantity.lowest, quantity.highest)
    return values


def dimension_of(sheet: Flowsheet, text: str) -> Dimension:
    """The dimension of a path, or of a formula that stands in for one."""
    try:
        quantity: Quantity = sheet.place(text).quantity
    except InputError:
        return FORMULA
    return quantity.dimension


def amount(sheet: Flowsheet, text: str, value: float) -> str:
    return f"{value:.6g} {dimension_of(sheet, text).unit}".strip()


def whole_number(value: Any, argument: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{argument} is a whole number, at least {least}; got {value!r}.")
    return int(value)


def read_bounds(sheet: Flowsheet, vary: Any) -> list[Limits]:
    """The bounds in a `vary` dict. One that cannot be reached, such as a pressure ratio of 1, is moved just inside."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("vary is a dict of paths and their bounds, such as {'compressor.pr': (2, 20)}.")
    require_distinct(sheet, vary)
    bounds = []
    for path, pair in vary.items():
        quantity = settable(sheet, path)
        _, low, high = read_pair(sheet, path, pair, "bounds")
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


def is_sequence(value: Any) -> bool:
    return (isinstance(value, Sequence) and not isinstance(value, str)) or np.ndim(value) == 1


def read_pair(sheet: Flowsheet, path: str, pair: Any, what: str) -> Limits:
    """The (lowest, highest) of a path or a formula, with None for an open end."""
    if not is_sequence(pair) or len(pair) != 2:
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


def one_line(message: object) -> str:
    """A message as the cell of a table."""
    return " ".join(str(message).split())
