"""What the condenser models ask of their arguments. Symbols pass unchecked."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, Field, field, fields
from typing import Any, Self, cast

import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value, is_symbolic
from cyclesim.modelling import Dimension, listing, suggestion, to_si

ZERO_CELSIUS = 273.15


def as_numbers(name: str, value: Value) -> Value:
    """The value, fit for arithmetic: a list becomes an array."""
    if is_symbolic(value):
        return value
    # NumPy would drop a pint quantity's unit.
    if not hasattr(value, "magnitude"):
        with suppress(ValueError):
            if (array := np.asarray(value)).dtype.kind in "iuf":
                return array if isinstance(value, Sequence) else value
    raise InputError(f"{name} must be a number in SI, or an array of them, not {value!r}.")


def require_above(limit: float, unit: str, **values: Value) -> list[Value]:
    """The values `as_numbers`, or an InputError unless each is finite and above `limit` throughout."""
    values = {name: as_numbers(name, value) for name, value in values.items()}
    for name, value in values.items():
        if is_symbolic(value):
            continue
        numbers = np.ravel(value)
        if (bad := numbers[~(np.isfinite(numbers) & (numbers > limit))]).size:
            raise InputError(f"{name} must be above {f'{limit:g} {unit}'.strip()}, not {bad[0]:g}.")
    return list(values.values())


def require_warmer_steam(water_inlet_T: Value, steam_T: Value) -> None:
    if not is_symbolic(water_inlet_T, steam_T) and np.any(np.less_equal(steam_T, water_inlet_T)):
        raise InputError("steam_T must be above water_inlet_T, or no steam condenses.")


def entry(dimension: Dimension, default: Any = MISSING) -> Any:
    """A field of a `Record`."""
    return field(default=default, metadata={"dimension": dimension})


class Record:
    """A frozen dataclass of numbers that can stand as a table in a network file."""

    def __post_init__(self) -> None:
        for item in _entries(self):
            if not is_symbolic(value := getattr(self, item.name)):
                object.__setattr__(self, item.name, to_si(value, item.metadata["dimension"], item.name))

    def to_dict(self) -> dict[str, str | float]:
        """A plain table, in SI, that `from_dict` reads back."""
        return {item.name: getattr(self, item.name) for item in _entries(self)}

    @classmethod
    def from_dict(cls, table: object, place: str = "condenser") -> Self:
        """Built from a table of numbers in SI or strings with units. An InputError begins with `place`."""
        names = [item.name for item in _entries(cls)]
        if not isinstance(table, Mapping):
            raise InputError(f"{place}: give a table of {listing(names)}, not {table!r}.")
        for key in table:
            if key not in names:
                raise InputError(f"{place}: there is no '{key}'.{suggestion(str(key), names)}")
        needed = [item.name for item in _entries(cls) if item.default is MISSING]
        if missing := [name for name in needed if name not in table]:
            raise InputError(f"{place}: give {listing(missing)} too.")
        try:
            return cls(**table)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None


def _entries(record: Record | type[Record]) -> tuple[Field[Any], ...]:
    return fields(cast(Any, record))
