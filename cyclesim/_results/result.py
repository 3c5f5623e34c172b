"""A solved network."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._equations.layout import Family, Floats, Layout
from .._errors import InputError
from .._flowsheet.changes import demand_setpoints
from .._flowsheet.flowsheet import Flowsheet, path_of
from .._flowsheet.graph import graph_of
from .._flowsheet.plant import PLANT
from .._fluids.real.fluid import numerically
from .._fluids.state import State
from .._quantities.units import from_si
from .._solver.checks import Finding, worded
from .._solver.model import Model
from .readout import Readout, Spot, quantity_names
from .sensitivity import jacobian

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from .._exergy.balance import ExergyBalance


class Result:
    """Every quantity of a network at one solution, by its path and in SI. It never changes.

    A quantity that has no meaning there, such as the vapour quality of air, is NaN.
    """

    __slots__ = ("_columns", "_findings", "_readout", "_statistics", "_z")

    def __init__(self, readout: Readout, z: Floats, findings: list[Finding]) -> None:
        self._readout, self._z, self._findings = readout, z, findings
        self._statistics = readout.model.log.last
        self._columns: dict[tuple[Family, str], Floats] = {}

    def __getitem__(self, path: str) -> float:
        try:
            spot = self._readout.spots[path]
        except KeyError, TypeError:
            spot = self._readout.spot(path)
        return self._at(spot)

    def __contains__(self, path: object) -> bool:
        try:
            self._readout.spot(str(path))
        except InputError:
            return False
        return True

    def __iter__(self) -> Iterator[str]:
        return iter(self.to_dict())

    def keys(self) -> list[str]:
        """Every path."""
        return list(self)

    def get(self, path: str, unit: str = "") -> float:
        """A quantity in the given unit, such as "MW" or "degC"."""
        return float(from_si(self[path], unit, self._readout.spot(path).quantity.dimension, path))

    def state(self, place: str) -> State:
        """The fluid at a port, a Source, a Sink or a node, as a component's equations see it but in numbers."""
        spot = self._readout.spot(f"{place}.p")
        if (fluid := spot.family.kind.fluid) is None:
            raise InputError(f"{place} has no one state; name one of its ports.")
        stored = (self._column(spot.family, name).item(spot.member) for name in spot.family.kind.state_names)
        p, unknown, m, z, *fractions = stored
        state = fluid.state(p, unknown, fractions, numerically)
        state.m, state.z = m, z
        return state

    @property
    def name(self) -> str:
        """The network's name."""
        return self._readout.model.sheet.name

    @property
    def warnings(self) -> list[str]:
        """Where a model is stretched, and where the input is in doubt."""
        return [
            *self._readout.input_warnings,
            *(worded(self._findings, self._readout.wording) if self._findings else ()),
        ]

    @property
    def active_limits(self) -> dict[str, str]:
        """Each controller that rests on a limit, and whether that is its "low" or its "high"."""
        states = {one.name: self[f"{one.name}.at_limit"] for one in self._readout.model.sheet.controllers()}
        return {name: "high" if state > 0 else "low" for name, state in states.items() if state}

    @property
    def statistics(self) -> dict[str, Any]:
        """What the solve took: `iterations`, `evaluations`, `seconds`, and the `strategies` in the order tried."""
        return self._statistics._asdict() | {"strategies": list(self._statistics.strategies)}

    @property
    def streams(self) -> "pd.DataFrame":
        """A row for each stream, named after the outlet that it leaves."""
        return self._table("streams")

    @property
    def components(self) -> "pd.DataFrame":
        """A row for each component, and a column for each quantity that any of them has."""
        return self._table("components")

    @property
    def nodes(self) -> "pd.DataFrame":
        """A row for each node of a cooling network."""
        return self._table("nodes")

    @property
    def channels(self) -> "pd.DataFrame":
        """A row for each channel. `reversed` and `choked` are true or false, so they select rows."""
        return self._table("channels")

    @property
    def graph(self) -> "nx.MultiDiGraph[str]":
        """The network's graph, with each component's quantities on its node and each stream's on its edge."""
        return graph_of(self._flowsheet(), self._by_name())

    def tables(self, units: str = "SI") -> dict[str, "pd.DataFrame"]:
        """The tables that have rows, in "SI", "engineering" or "US" units, which the headings name."""
        from .tables import frames

        return frames(self, units)

    def export(self, path: str | os.PathLike[str], units: str = "SI") -> list[Path]:
        """Write the tables to an .xlsx workbook or, for NAME.csv, to NAME-streams.csv and so on."""
        from .._files.export import write_tables

        return write_tables(path, self.tables(units))

    def to_dict(self) -> dict[str, float]:
        """Every path with its value."""
        sheet, of_elements = self._readout.model.sheet, self._by_name()
        values = {
            f"{name}.{key}": v
            for name, own in of_elements.items()
            if name in sheet.components or name == PLANT
            for key, v in own.items()
        }
        values |= {name: self[name] for name in sheet.formulas}
        for component, port, stream in sheet.ports():
            for name, value in of_elements[stream].items():
                values[f"{component.name}.{port}.{name}"] = value
                values.setdefault(path_of(component, f"{port}.{name}"), value)
        for port, inner in sheet.aliases.items():
            values |= {port + path[len(inner) :]: v for path, v in values.items() if path.startswith(f"{inner}.")}
        return values

    def derivative(self, of: str, by: str) -> float:
        """The exact slope of the quantity `of` by the fixed quantity `by`, in SI, the other fixed ones held."""
        return float(self._jacobian([of], [by])[0, 0])

    def derivatives(self, of: Sequence[str], by: Sequence[str] | None = None) -> "pd.DataFrame":
        """A row for each quantity in `of` and a column for each in `by`: by default, all that the user fixed."""
        import pandas as pd

        rows = [of] if isinstance(of, str) else list(of)
        columns = self._readout.model.sheet.fixed_paths() if by is None else [by] if isinstance(by, str) else list(by)
        return pd.DataFrame(self._jacobian(rows, columns), index=rows, columns=columns)

    def __repr__(self) -> str:
        return f"<Result of '{self.name}'>"

    def __str__(self) -> str:
        from .._display.terminal import result_text

        return result_text(self)

    def _repr_html_(self) -> str:
        from .._display.notebook import result_html

        return result_html(self)

    def exergy(
        self,
        T: Any = None,
        p: Any = None,
        *,
        relative_humidity: Any = 0.7,
        useful: Sequence[str] | None = None,
    ) -> "ExergyBalance":
        """Where the exergy goes, against surroundings of air: by default an Intake's, or else at 25 °C and 1 atm.

        `useful` names the outflows that are products.
        """
        from .._exergy.balance import exergy_balance

        return exergy_balance(self, T, p, relative_humidity=relative_humidity, useful=useful)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._flowsheet(), self._stored(), self._findings)

    def _by_name(self) -> dict[str, dict[str, float]]:
        """The public quantities of each component and each stream."""
        values: dict[str, dict[str, float]] = {}
        for family in self._readout.layout.families:
            columns = {name: self._column(family, name).tolist() for name in quantity_names(family)}
            for index, member in enumerate(family.members):
                values[member.name] = {name: column[index] for name, column in columns.items()}
        return values

    def _at(self, spot: Spot) -> float:
        if spot.variable is not None:
            return self._z.item(spot.variable)
        return self._column(spot.family, spot.quantity.name).item(spot.member)

    def _column(self, family: Family, name: str) -> Floats:
        column = self._columns.get((family, name))
        if column is None:
            column = self._columns[family, name] = self._readout.column(self._z, family, name)
        return column

    def _table(self, name: str) -> "pd.DataFrame":
        from .tables import TABLES

        return TABLES[name](self).frame()

    def _jacobian(self, of: Sequence[str], by: Sequence[str]) -> Floats:
        readout, model = self._readout, self._readout.model
        setpoints = demand_setpoints(model.sheet, list(by))
        by = [setpoints.get(path, path) for path in by]
        outputs, inputs = ([readout.spot(path) for path in paths] for paths in (of, by))
        if any(spot.quantity.name in spot.family.kind.zero for spot in inputs):
            kept = Model(self._flowsheet(), [model.sheet.place(path) for path in by])  # with those zeros as variables
            return Result(Readout(kept), self._carried_to(kept.system.layout), [])._jacobian(of, by)
        for path, spot in zip(by, inputs, strict=True):
            slot = readout.layout.slot(model.sheet.place(path))
            if slot is None or not model.system.fixed[spot.variable]:
                raise InputError(f"{path} is not fixed, so nothing can be derived by it.")
        if not (inputs and outputs):
            return np.zeros((len(outputs), len(inputs)))
        return jacobian(readout, self._z, outputs, inputs)

    def _flowsheet(self) -> Flowsheet:
        """The flowsheet that was solved. The network may have changed its numbers since, so they are put back."""
        sheet = self._readout.model.sheet.copy()
        for component in sheet.owners():
            for key, setting in component._settings.items():
                if isinstance(setting, float) and ("." in key or not component.bypassed):
                    solved = self._at(self._readout.spot_of(sheet.place_of(component, key)))
                    component._settings[key] = setting if solved == setting else solved
        return sheet

    def _stored(self) -> dict[str, float]:
        """The solver's own variables, by element and name."""
        return self._by_element(lambda family: list(family.kind.slots))

    def _design_values(self) -> dict[str, float]:
        return self._by_element(quantity_names)

    def _by_element(self, names_of: Callable[[Family], list[str]]) -> dict[str, float]:
        return {
            f"{member.name}.{name}": value
            for family in self._readout.layout.families
            for name in names_of(family)
            for member, value in zip(family.members, self._column(family, name).tolist(), strict=True)
            if np.isfinite(value)
        }

    def _carried_to(self, layout: Layout) -> Floats:
        """This solution in the variables of another structure; NaN for those that it says nothing of."""
        old, z = self._readout.layout, np.full(layout.size, np.nan)
        for family in layout.families:
            before = np.array([old.number.get(member.name, -1) for member in family.members])
            for number in np.unique(old.family_of[before[before >= 0]]):
                source, same = old.families[number], (before >= 0) & (old.family_of[before] == number)
                if (source.kind.type, source.kind.fluid) == (family.kind.type, family.kind.fluid):
                    for name, slot in family.kind.slots.items():
                        if source.kind.type._quantity(name):
                            family.table(z)[same, slot] = self._column(source, name)[before[same] - source.first]
        return z


def _restored(sheet: Flowsheet, stored: dict[str, float], findings: list[Finding]) -> Result:
    model = Model(sheet)
    return Result(Readout(model), model.system.layout.vector_of(stored), findings)
