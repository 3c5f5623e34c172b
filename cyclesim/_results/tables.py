"""A result as tables. They are plain columns here, so that printing them needs no pandas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._equations.layout import Family, Layout
from .._flowsheet.channel import Channel
from .._flowsheet.named_formula import Computed
from .._flowsheet.plant import Plant
from .._flowsheet.points import Node
from .._quantities.dimensions import Dimension
from .._quantities.unit_systems import display_unit
from .._quantities.units import from_si
from .readout import quantity_names

if TYPE_CHECKING:
    import pandas as pd

    from .result import Result


@dataclass
class Table:
    """Columns in SI. Those with a dimension hold numbers."""

    names: list[str]
    columns: dict[str, Any] = field(default_factory=dict)
    dimensions: dict[str, Dimension] = field(default_factory=dict)

    def in_units(self, system: str) -> dict[str, Any]:
        """The columns converted, under headings that name the unit."""
        converted = {}
        for name, column in self.columns.items():
            unit = display_unit(self.dimensions[name], system) if name in self.dimensions else ""
            converted[f"{name} [{unit}]" if unit else name] = (
                from_si(column, unit, self.dimensions[name], name) if unit else column
            )
        return converted

    def frame(self, system: str | None = None) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(
            self.columns if system is None else self.in_units(system), pd.Index(self.names, name="name")
        )


def _gathered(result: "Result", names: list[str], first: Sequence[str] = (), **text: Sequence[str]) -> Table:
    """The quantities of some elements; a column in which none has a value is left out, unless it is in `first`."""
    layout, table = result._readout.layout, Table(names, dict(text))
    table.columns |= {name: np.full(len(names), np.nan) for name in first}
    elements = np.array([layout.number[name] for name in names], np.intp)
    for number in dict.fromkeys(layout.family_of[elements].tolist()):
        family: Family = layout.families[number]
        rows = np.flatnonzero(layout.family_of[elements] == number)
        for name in filter(partial(_is_of_interest, layout, family), quantity_names(family)):
            values, quantity = (
                result._column(family, name)[elements[rows] - family.first],
                family.kind.type._quantity(name),
            )
            if quantity is not None and (name in first or not np.isnan(values).all()):
                if table.dimensions.setdefault(name, quantity.dimension).unit != quantity.dimension.unit:
                    name = f"{name} of {family.kind.type.__name__}"
                    table.dimensions[name] = quantity.dimension
                table.columns.setdefault(name, np.full(len(names), np.nan))[rows] = values
    return table


def _is_of_interest(layout: Layout, family: Family, name: str) -> bool:
    """An off-design law's constants are left out of a design result, while they keep their defaults."""
    quantity = family.kind.type._declared.get(name)
    if layout.design is not None or quantity is None or not quantity.description.startswith("off design"):
        return True
    return name not in family.kind.slots or not layout.by_default[family.variables(name)].all()


def _of_type(result: "Result", cls: Any) -> list[Any]:
    return [c for c in result._readout.model.sheet.components.values() if isinstance(c, cls)]


def streams(result: "Result") -> Table:
    sheet, layout = result._readout.model.sheet, result._readout.layout
    ends = {
        f"{source}.{outlet}" if outlet else f"{target}.{inlet}": (source, target)
        for source, outlet, target, inlet in sheet.connections()
        if not isinstance(sheet.components[source if outlet else target], Channel)
    }
    text = {
        "from": [source for source, _ in ends.values()],
        "to": [target for _, target in ends.values()],
        "fluid": [layout.circuits.fluid[name].name for name in ends],
    }
    return _gathered(result, list(ends), ("m", "p", "T", "h", "s", "rho", "V", "x"), **text)


def components(result: "Result") -> Table:
    members = _of_type(result, object)
    return _gathered(result, [c.name for c in members], type=[type(c).__name__ for c in members])


def equipment(result: "Result") -> Table:
    """The components that are not part of a cooling network."""
    members = [c for c in _of_type(result, object) if not isinstance(c, Node | Channel)]
    return _gathered(result, [c.name for c in members], type=[type(c).__name__ for c in members])


def nodes(result: "Result") -> Table:
    members = _of_type(result, Node)
    return _gathered(result, [c.name for c in members], ("p", "T"), type=[type(c).__name__ for c in members])


def channels(result: "Result") -> Table:
    members = _of_type(result, Channel)
    text = {
        "type": [type(c).__name__ for c in members],
        "from": [c._joined["inlet"][0] for c in members],
        "to": [c._joined["outlet"][0] for c in members],
    }
    table = _gathered(result, [c.name for c in members], ("m", "dp", "choked"), **text)
    flows = table.columns["m"]
    table.columns["choked"] = table.columns["choked"] == 1
    table.columns["reversed"] = flows < -1e-9 * np.abs(flows).max(initial=0.0)
    table.dimensions.pop("choked", None)
    return table


def plant(result: "Result") -> Table:
    return _gathered(result, [family.members[0].name for family in result._readout.layout.of_type(Plant)])


def formulas(result: "Result") -> Table:
    """The named formulas. Their values are in SI, whatever the other tables' units."""
    named = result._readout.model.sheet.formulas
    texts = [formula.text if isinstance(formula, Computed) else "" for formula in named.values()]
    return Table(list(named), {"value": np.array([result[name] for name in named]), "formula": texts})


TABLES: dict[str, Callable[["Result"], Table]] = {
    "plant": plant, "streams": streams, "components": components, "nodes": nodes, "channels": channels,
    "formulas": formulas,
}  # fmt: skip


def frames(result: "Result", system: str) -> dict[str, "pd.DataFrame"]:
    tables = {name: make(result) for name, make in (TABLES | {"components": equipment}).items()}
    return {name: table.frame(system) for name, table in tables.items() if table.names}
