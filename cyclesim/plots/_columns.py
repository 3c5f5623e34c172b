"""The columns of a sweep's table or of a history, and what they measure."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._equations.layout import Floats
from .._errors import InputError, suggestion
from .._flowsheet.component import Component
from .._flowsheet.plant import PLANT, Plant
from .._quantities.dimensions import POWER, Dimension
from ._axes import plain
from ._flowsheet.subject import Subject
from ._wording import Units, shortened

if TYPE_CHECKING:
    import pandas as pd


class Column(NamedTuple):
    name: str
    values: Floats
    unit: str

    @property
    def title(self) -> str:
        return plain(f"{shortened(self.name)} [{self.unit or '–'}]")


def solved_column(table: "pd.DataFrame", name: str) -> Floats:
    """In SI, and NaN where the point failed."""
    return np.where(failed_rows(table), np.nan, numbers_of(table, name))


def failed_rows(table: "pd.DataFrame") -> np.ndarray:
    """A table that went through a CSV file has NaN for no error."""
    errors = table["error"] if "error" in table.columns else [""] * len(table)
    return np.array([isinstance(error, str) and error != "" for error in errors], bool)


def require_column(table: "pd.DataFrame", name: str) -> None:
    if not hasattr(table, "columns"):
        raise InputError(f"Expected the table that sweep() or simulate() returns; got {type(table).__name__}.")
    if not isinstance(name, str) or name not in table.columns:
        raise InputError(f"The table has no column {name!r}.{suggestion(str(name), map(str, table.columns))}")
    if not len(table):
        raise InputError("The table has no rows.")


def numbers_of(table: "pd.DataFrame", name: str) -> Floats:
    require_column(table, name)
    try:
        return table[name].to_numpy(float)
    except TypeError, ValueError:
        raise InputError(f"The column '{name}' does not hold numbers.") from None


def shown_column(table: "pd.DataFrame", name: str, network: object, units: Units, solved: bool = False) -> Column:
    values = numbers_of(table, name)
    values = solved_column(table, name) if solved else values
    dimension = dimension_of(table, name, network)
    if dimension is None:
        return Column(name, values, "SI")
    if dimension.unit == POWER.unit:
        unit, watts = units.power_unit(np.abs(values[np.isfinite(values)]).max(initial=0.0))
        return Column(name, values / watts, unit)
    return Column(name, units.convert(values, dimension), units.unit(dimension))


def dimension_of(table: "pd.DataFrame", path: str, network: object = None) -> Dimension | None:
    """None for a column of the user's own, or where the types of component disagree on the name."""
    if isinstance(noted := table.attrs.get("dimensions", {}).get(path), Dimension):
        return noted
    if network is not None:
        sheet = Subject(network, "network=").sheet
        try:
            dimension: Dimension = sheet.place(path).quantity.dimension
        except InputError:
            return None
        return dimension
    owner, _, name = path.rpartition(".")
    name = f"Y.{name}" if owner.endswith(".Y") else name
    kinds = [Plant] if owner == PLANT else _with_subclasses(Component)
    quantities = [quantity for kind in kinds if owner and (quantity := kind._quantity(name))]
    meanings: dict[object, Dimension] = {
        (one.dimension.unit, one.dimension.difference): one.dimension for one in quantities
    }
    return next(iter(meanings.values())) if len(meanings) == 1 else None


def _with_subclasses(kind: type[Component]) -> list[type[Component]]:
    return [kind, *(one for subclass in kind.__subclasses__() for one in _with_subclasses(subclass))]
