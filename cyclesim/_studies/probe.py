"""A private copy of a network, in which a few chosen numbers are turned and the rest stays compiled."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from .._equations.layout import Floats
from .._errors import CyclesimError, InputError, SolveError
from .._flowsheet.flowsheet import Flowsheet
from .._quantities.quantity import Quantity
from .._quantities.settings import is_word, parse_setting
from .._quantities.units import to_si
from .._results.readout import Readout
from .._results.result import Result
from .._solver.model import Model

if TYPE_CHECKING:
    from .._network import Network


class Probe:
    """Solves for any values of `paths`, which it fixes as `Network.set` would, first at `values`."""

    def __init__(
        self,
        network: "Network",
        paths: Sequence[str],
        values: Iterable[float],
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.paths, self.first = list(paths), np.array(list(values), float)
        own = network.copy().set({**(settings or {}), **dict(zip(self.paths, self.first.tolist(), strict=True))})
        places = [own._sheet.place(path) for path in self.paths]
        self.model = Model(own._sheet, places)
        self.readout = Readout(self.model)
        self.start = own._carried_start(self.model)
        slots = [self.readout.layout.slot(place) for place in places]
        # A bypassed component's numbers have no variable, and no effect.
        self._live = np.array([number for number, slot in enumerate(slots) if slot is not None], np.intp)
        self._variables = np.array([slot for slot in slots if slot is not None], np.intp)

    def solve(self, values: Floats, start: Floats | None) -> Result:
        """The solution that continues from `start`, or a SolveError."""
        self.model.values[self._variables] = values[self._live]
        return Result(self.readout, *self.model.solve(start))

    def continued(self, values: Floats, start: Floats) -> Result | None:
        """The same without the fresh start that `solve` falls back on, which makes a failure far cheaper."""
        self.model.values[self._variables] = values[self._live]
        if not len(self.model.rows):
            return self.solve(values, start)
        with np.errstate(all="ignore"):
            found = self.model.continued(start)
        return None if found is None else Result(self.readout, *found)

    def settle(self) -> None:
        """Start from the solution at the first values from now on, if there is one."""
        with suppress(SolveError):
            self.start = self.solve(self.first, self.start)._z

    def require(self, outputs: Iterable[str]) -> None:
        """Refuse paths that cannot be read."""
        for path in outputs:
            self.readout.spot(path)


def path_list(paths: Any, argument: str) -> list[str]:
    """One path or several, without repeats."""
    if isinstance(paths, str):
        return [paths]
    listed = list(paths) if isinstance(paths, Iterable) else [paths]
    if not all(isinstance(path, str) for path in listed):
        raise InputError(f"{argument} is a list of paths, such as ['plant.power']; got {paths!r}.")
    return list(dict.fromkeys(listed))


def require_distinct(sheet: Flowsheet, paths: Iterable[str]) -> None:
    """A stream's quantity has a path from either end, and only one of them can be set."""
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
    element, quantity = sheet.place(path)
    if is_word(value, "design"):
        if sheet.design is None:
            raise InputError(f"{place}: 'design' has a meaning only in a network made by off_design().")
        if f"{element}.{quantity.name}" not in sheet.design:
            raise InputError(f"{path} has no value at the design point.")
        return sheet.design[f"{element}.{quantity.name}"]
    return to_si(value, quantity.dimension, place)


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


def amount(value: float, quantity: Quantity) -> str:
    return f"{value:.6g} {quantity.dimension.unit}".strip()


def whole_number(value: Any, argument: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{argument} is a whole number, at least {least}; got {value!r}.")
    return int(value)
