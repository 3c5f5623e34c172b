"""The network: the one object through which a user draws, fixes and solves."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from ._equations.layout import Floats
from ._equations.specification import Specification
from ._errors import CyclesimError, InputError, SolveError, suggestion
from ._flowsheet import wiring
from ._flowsheet.changes import Change, apply_changes, parse_changes, require_path
from ._flowsheet.component import Component
from ._flowsheet.definitions import require_unneeded, with_formulas
from ._flowsheet.doubts import mention_doubts
from ._flowsheet.flowsheet import Flowsheet
from ._flowsheet.formula import parse_formula
from ._flowsheet.freezing import freeze, without_auto
from ._flowsheet.plant import PLANT
from ._flowsheet.subsystem import Subsystem, with_parts, with_path
from ._quantities.dimensions import NUMBER
from ._quantities.plausibility import plausible_bounds
from ._quantities.settings import is_in_doubt
from ._quantities.units import to_si
from ._results.readout import Readout
from ._results.result import Result
from ._solver.freedoms import examine
from ._solver.model import ASTRAY, Model
from ._studies.methods import Studies

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    TableSource = pd.DataFrame | str | os.PathLike[str]


class _Knob(NamedTuple):
    """A fixed number that can change without the equations changing."""

    settings: dict[str, Any]
    key: str
    variable: int
    lowest: float
    highest: float


class Network(Studies):
    """A graph of components, with what is known of it."""

    def __init__(self, name: str = "network") -> None:
        if not isinstance(name, str):
            raise InputError(f"A network's name is text; got {name!r}.")
        self._adopt(Flowsheet(name))

    def _adopt(self, sheet: Flowsheet) -> None:
        self._sheet = sheet
        self._readout: Readout | None = None
        self._knobs: dict[str, _Knob] = {}
        self._graph: nx.MultiDiGraph[str] | None = None
        self._last: Result | None = None

    @classmethod
    def _of(cls, sheet: Flowsheet) -> Self:
        network = cls.__new__(cls)
        network._adopt(sheet)
        return network

    @classmethod
    def from_graph(cls, graph: "nx.DiGraph[Any]", name: str | None = None) -> Self:
        """From a graph whose nodes are components, or have one as their `component` attribute.

        An edge's `outlet` and `inlet` attributes name the ports or sides, where there is a choice.
        """
        from ._flowsheet.graph import contents_of

        components, paths = contents_of(graph)
        network = cls(name or graph.name or "network").add(*components)
        wiring.connect_all(network._sheet, paths)
        return network

    @classmethod
    def from_tables(
        cls, nodes: "TableSource", channels: "TableSource", fluid: Any = None, name: str = "network"
    ) -> Self:
        """A cooling network from two pandas tables, CSV files or workbooks.

        The columns are `name`, `type`, for channels `from` and `to`, and one for each quantity, with
        an optional unit as in `p [bar]`. An empty cell is a quantity not given.
        """
        from ._files.network_tables import flowsheet_from_tables

        return cls._of(flowsheet_from_tables(name, nodes, channels, fluid))

    @property
    def name(self) -> str:
        return self._sheet.name

    @property
    def graph(self) -> "nx.MultiDiGraph[str]":
        """A node for each component and an edge for each connection. Change it through `add` and `connect`."""
        if self._graph is None:
            from ._flowsheet.graph import graph_of

            self._graph = graph_of(self._sheet)
        return self._graph

    def add(self, *components: Component | Subsystem) -> Self:
        """Add copies of the components or placed subsystems, so that one object can serve many networks."""
        if self._sheet.aliases or self._sheet.formulas or any(isinstance(part, Subsystem) for part in components):
            self._sheet = with_parts(self._restructure(), components)
            return self
        added: dict[str, Component] = {}
        for component in components:
            if not isinstance(component, Component):
                raise InputError(f"add() takes components, such as Turbine('turbine'); got {component!r}.")
            name = component.name
            if name == PLANT:
                raise InputError(f"The name '{PLANT}' stands for the whole network; give the component another.")
            if name in added or name in self._sheet.components:
                raise InputError(f"There is already a component called '{name}'.")
            added[name] = component._copy()
            added[name]._joined = {}
        self._restructure().components.update(added)
        return self

    def connect(self, *path: str | Component | Subsystem) -> Self:
        """Join each step to the next: a component, a side such as "hx.hot", or a port such as "split.outlet2"."""
        if self._sheet.aliases or any(isinstance(step, Subsystem) for step in path):
            self._sheet = with_path(self._restructure(), path)
            return self
        new = {s.name: s for s in path if isinstance(s, Component) and s.name not in self._sheet.components}
        self.add(*new.values())
        try:
            wiring.connect(
                self._sheet, [step.name if isinstance(step, Component | Subsystem) else step for step in path]
            )
        except InputError:
            for name in new:
                del self._sheet.components[name]
            raise
        return self

    def set(self, values: Mapping[str, Any]) -> Self:
        """Fix, link or free quantities, and choose fluids and options, by their paths. It is all or none."""
        knobs = self._knobs
        if type(values) is dict and self._readout is not None:
            for path, value in values.items():
                knob = knobs.get(path)
                if knob is None or type(value) not in _PLAIN or not knob.lowest <= value <= knob.highest:
                    break
            else:
                fixed = self._readout.model.values
                for path, value in values.items():
                    settings, key, variable, _, _ = knobs[path]
                    settings[key] = fixed[variable] = float(value)
                return self
        changes = parse_changes(self._sheet, values)
        turned = [self._knob(change) for change in changes]
        if self._readout is None or None in turned:
            apply_changes(self._restructure(), changes)
            return self
        for change, knob in zip(changes, filter(None, turned), strict=True):
            knob.settings[knob.key] = self._readout.model.values[knob.variable] = change.parsed
            knobs[change.path] = knob
        return self

    @property
    def positions(self) -> Mapping[str, tuple[float, float]]:
        """The components that are pinned in its picture, each with its x and y."""
        return MappingProxyType(self._sheet.positions)

    def pin(self, positions: Mapping[str, Sequence[float] | None]) -> Self:
        """Place components in the picture at (x, y), x to the right and y upwards. None unpins one."""
        if not isinstance(positions, Mapping):
            raise InputError(f"pin() takes a dict such as {{'turbine': (3, 0)}}; got {type(positions).__name__}.")
        pinned, known = dict(self._sheet.positions), self._sheet.components
        for name, position in positions.items():
            if name not in known:
                raise InputError(f"There is no component '{name}' to pin.{suggestion(str(name), known)}")
            if position is None:
                pinned.pop(name, None)
            elif isinstance(position, list | tuple | np.ndarray) and len(position) == 2:
                x, y = (to_si(number, NUMBER, f"The position of {name}") for number in position)
                pinned[name] = x, y
            else:
                raise InputError(f"The position of {name} is two numbers, (x, y); got {position!r}.")
        self._restructure().positions = pinned
        return self

    def require(self, equation: str) -> Self:
        """Add an equation in paths and SI numbers, such as "fuel.m + reheat_fuel.m = 2.5"."""
        formula = parse_formula(equation)
        for path in formula.paths:
            require_path(self._sheet, path, f"the equation '{equation}'")
        self._restructure().equations[equation.strip()] = formula
        return self

    def define(self, name: str, formula: str | float) -> Self:
        """Name a formula in paths and SI numbers, such as "100 * regenerator.UA**0.7". The name is then a path.

        A plain number, such as a price, makes a fixed quantity that can be set, swept or freed.
        """
        if not isinstance(name, str):
            raise InputError(f"define() takes a name and a formula; got {name!r} for the name.")
        defined = with_formulas(self._sheet, {name: formula})[name]
        self._restructure().formulas[name] = defined
        return self

    def release(self, equation: str) -> Self:
        """Remove an equation that `require` added, or by its name a formula that `define` did."""
        if str(equation) in self._sheet.formulas:
            require_unneeded(self._sheet, equation)
            del self._restructure().formulas[equation]
            return self
        if str(equation).strip() not in self._sheet.equations:
            raise InputError(f"There is no equation '{equation}'.{suggestion(str(equation), self._sheet.equations)}")
        del self._restructure().equations[equation.strip()]
        return self

    def check(self) -> Specification:
        """What is fixed, missing or in conflict, found without solving."""
        return examine(self._sheet)

    def solve(self) -> Result:
        """Find every quantity that is not fixed, starting from the last solution if there is one."""
        try:
            return self._solved()
        except CyclesimError as error:
            mention_doubts(error, self._sheet)
            raise

    def _solved(self) -> Result:
        if self._readout is None:
            self._readout = Readout(Model(self._sheet))
        readout, last = self._readout, self._last
        start = last._z if last is not None and last._readout is readout else self._carried_start(readout.model)
        try:
            result = Result(readout, *readout.model.solve(start))
        except SolveError:
            if (past_fit := self._past_fit(readout.model)) is None:
                raise
            result = past_fit
        if ASTRAY not in result._findings:  # or the next solve would go on from there
            self._last = result
        return result

    def _past_fit(self, fitted: Model) -> Result | None:
        """A real liquid may have left the range of its fit. If its full model passes the checks there, it is kept."""
        if fitted.refused is None or not fitted.system.layout.circuits.has_fits:
            return None
        model = Model(replace(self._sheet.copy(), fits_liquids=False))
        start = model.system.layout.vector_from(fitted.system.layout, fitted.refused)
        with np.errstate(all="ignore"):
            found = model.solve(None) if np.isnan(start[model.unknowns]).any() else model.continued(start)
        if found is None:
            return None
        self._sheet, self._readout, self._knobs, self._graph = model.sheet, Readout(model), {}, None
        return Result(self._readout, *found)

    def off_design(self, result: Result, settings: str | Mapping[str, Any] | None = None, auto: bool = False) -> Self:
        """A new network with the hardware of `result` frozen, and with the named table or the dict applied.

        With `auto`, or `auto = true` in the table, it also frees what only served to size the equipment. It keeps
        what comes from outside the plant and what `settings` names, so name the load there. See `freed`.
        """
        if not isinstance(result, Result):
            raise InputError(f"off_design() takes the Result of solve(); got {type(result).__name__}.")
        sheet = result._flowsheet()
        if sheet.components.keys() != self._sheet.components.keys():
            raise InputError(f"That result is of another network, '{sheet.name}', not of '{self.name}'.")
        sheet.tables = {name: dict(table) for name, table in self._sheet.tables.items()}
        sheet.positions, sheet.transients = self._sheet.positions, self._sheet.transients
        for name, formula in self._sheet.formulas.items():  # also those defined since the solve
            if name not in sheet.formulas or sheet.formulas[name].text != formula.text:
                sheet.formulas[name] = formula._copy()
        if isinstance(settings, str) and settings not in sheet.tables:
            raise InputError(f"There is no off-design table '{settings}'.{suggestion(settings, sheet.tables)}")
        if sheet.design is None:
            freeze(sheet, result._design_values())
        table, table_is_auto = without_auto(sheet.tables[settings] if isinstance(settings, str) else settings or {})
        if auto or table_is_auto:
            from ._solver.surplus import free_surplus

            return self._of(free_surplus(sheet, table))
        return self._of(sheet).set(table)

    @property
    def freed(self) -> list[str]:
        """The paths that `off_design` freed, with `auto`, when it made this network."""
        return list(self._sheet.freed)

    def define_off_design(self, name: str, settings: Mapping[str, Any]) -> Self:
        """Keep a table of settings, to be saved with the network and applied by `off_design(result, name)`."""
        from ._files.network_writer import written_table

        self._sheet.tables[str(name)] = written_table(self._sheet, settings)
        return self

    def simulate(
        self,
        name: str | None = None,
        *,
        until: Any = None,
        times: Sequence[Any] | None = None,
        outputs: Sequence[str] | None = None,
        inputs: "Mapping[str, Any] | TableSource | None" = None,
        start: Mapping[str, Any] | None = None,
        off_design: str | None = None,
        tolerance: float | None = None,
        max_steps: int | None = None,
        progress: bool | None = None,
    ) -> "pd.DataFrame":
        """A run in time from the steady solution: a table in SI of the `outputs`, indexed by `time`.

        Each of `inputs` fixes its path to a value or a list of (time, value), or is "free". `start` replaces stored
        values. What is not given comes from the transient called `name`, and `off_design` first freezes the design
        with that table. A SolveError or a KeyboardInterrupt has the `time` and the `history` so far.
        """
        from ._files.schedules import arguments_of
        from ._transient.run import simulate

        given = {"until": until, "times": times, "outputs": outputs, "inputs": inputs, "start": start}
        given |= {"off_design": off_design, "tolerance": tolerance, "max_steps": max_steps}
        arguments = arguments_of(self._sheet, name, {key: one for key, one in given.items() if one is not None})
        network = self.copy()
        if (table := arguments.pop("off_design", None)) is not None and network._sheet.design is None:
            network = network.off_design(network.solve(), table)
        return simulate(network.solve(), **arguments, progress=progress)

    def define_transient(self, name: str, **arguments: Any) -> Self:
        """Keep arguments of `simulate`, to be saved with the network and applied by `simulate(name)`."""
        from ._files.transient_table import written_transient

        self._sheet.transients = {**self._sheet.transients, str(name): written_transient(self._sheet, arguments)}
        return self

    def copy(self) -> Self:
        """An independent network, whose first solve starts from this one's last solution."""
        other = self._of(self._sheet.copy())
        other._last = self._last
        return other

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a network file, with the comments and subsystems of the one that it was loaded from.

        If that fails, an older file of the name is left whole.
        """
        from ._files.network_editor import save_network

        save_network(self._sheet, path)

    def __copy__(self) -> Self:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self._sheet,), {"_last": self._last}

    def __repr__(self) -> str:
        return f"<Network '{self.name}': {len(self._sheet.components)} components>"

    def __str__(self) -> str:
        from ._display.terminal import network_text

        return network_text(self)

    def _repr_html_(self) -> str:
        from ._display.notebook import network_html

        return network_html(self)

    def _restructure(self) -> Flowsheet:
        """The flowsheet, to be changed. Results keep the old one."""
        if self._readout is not None:
            self._sheet, self._readout, self._knobs = self._sheet.copy(), None, {}
        self._graph = None
        return self._sheet

    def _knob(self, change: Change) -> _Knob | None:
        if self._readout is None or not isinstance(change.parsed, float) or np.isnan(change.parsed):
            return None
        sheet, layout = self._sheet, self._readout.layout
        component, key = sheet.owner(change.component), change.key
        far = sheet.far_side(component, key)
        if far and far[1] in far[0]._settings:
            if key in component._settings:
                return None
            component, key = far
        if not isinstance(component._settings.get(key), float) or component.bypassed:
            return None
        if is_in_doubt(change.parsed) or is_in_doubt(component._settings[key]):  # the model's warnings change
            return None
        place = sheet.place_of(component, key)
        quantity, variable = place.quantity, layout.slot(place)
        if (
            variable is None
            or not layout.fixed[variable]
            or (quantity.twin and 0 in (change.parsed, component._settings[key]))
        ):
            return None
        lowest = max(quantity.lowest, np.nextafter(0, 1)) if quantity.twin else max(quantity.lowest, -_LARGEST)
        floor = layout.circuits.floors.get((place.element, quantity.name), lowest)
        if change.parsed < floor:
            return None
        least, most = plausible_bounds(quantity)  # a number beyond these is parsed, which may cast doubt on it
        return _Knob(
            component._settings, key, variable, max(lowest, floor, least), min(quantity.highest, most, _LARGEST)
        )

    def _carried_start(self, model: Model) -> Floats | None:
        """The last solution, or else the design point, in the variables of a new structure."""
        return (
            model.design_point if self._last is None else model.completed(self._last._carried_to(model.system.layout))
        )


_PLAIN = (float, int, np.float64)
_LARGEST = 1e300


def load(path: str | os.PathLike[str]) -> Network:
    """Read a network file or, if its name ends in .inp, an EPANET file at time zero."""
    from ._files.epanet import is_epanet_file
    from ._files.network_reader import read_network

    if is_epanet_file(path):
        from ._files.epanet.reader import read_epanet

        return Network._of(read_epanet(path, solve=lambda sheet: Network._of(sheet).solve()))
    return Network._of(read_network(path))
