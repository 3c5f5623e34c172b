"""The equations of a whole network: numbered, rid of aliases, and ready to be evaluated."""

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

import numpy as np

from .._flowsheet.channel import Channel
from .._flowsheet.flowsheet import Flowsheet, Place
from .._flowsheet.points import Node, Stream, Term
from .._flowsheet.roles import MASS, RELATION, Label, Role
from .elements import Relation
from .evaluator import FlashesByFluid
from .groups import Group, groups_of
from .kinds import FLOW, HEIGHT
from .layout import Indices, Layout, Mask
from .parts import EquationsPart
from .rows import Rows
from .scope import HOMOTOPY


def _has_simple_form(group: Group) -> bool:
    """A cooling network's are left to its own search, which needs them by degrees."""
    return group.template.has_simple_form and not issubclass(group.family.kind.type, Channel | Node | Stream)


class System:
    """Variables that an equation merely equates are one: `root` maps each to the one that is kept."""

    def __init__(
        self,
        sheet: Flowsheet,
        kept: Collection[Place] = (),
        simplified: bool = False,
        start: Mapping[str, float] | None = None,
    ) -> None:
        self.layout = layout = Layout(sheet, kept, start)
        self.flashes: FlashesByFluid = {}
        groups = (group for family in layout.families for group in groups_of(layout, family, EquationsPart()))
        self.groups = [group for group in groups if group.template.labels]
        self.has_homotopy = any(HOMOTOPY in group.template.addresses for group in self.groups)
        self.has_simple_forms = any(map(_has_simple_form, self.groups))
        if simplified:
            self.groups = [simple for group in self.groups for simple in self._simplified(group)]
        self.labels: list[str | Label] = []
        self._targets = self._number_rows()
        self.active = np.ones(self.count, bool)
        """The rows that Newton's method sees."""
        self.root = self._merge_aliases()
        self.fixed = layout.fixed
        self.has_rate = self._with_rates()
        self.stored = self.has_rate & ~self.fixed
        """In time: the variables that are known at each instant, while their rates are solved for."""
        self.fixed |= self.stored
        self.inventories: set[int] = set()
        """The closed circuits that store mass, and so keep all their balances."""
        self.spare = self._drop_one_balance_of_each_closed_circuit()
        self.equations = self.rows_by(~self.fixed)
        rows, variables = self.equations.incidence
        self.incidence = rows[self.active[rows]], variables[self.active[rows]]
        self.unknown = self._states() & ~self.fixed
        self.unknown[self.incidence[1]] = True

    def _simplified(self, group: Group) -> Iterable[Group]:
        if not _has_simple_form(group):
            return [group]
        return groups_of(self.layout, group.family, EquationsPart(simplified=True), group.elements)

    def rows_by(self, by: Mask) -> Rows:
        targets = np.concatenate([np.zeros(0, np.intp), *(target.ravel() for target in self._targets)])
        return Rows(self.groups, targets, self.count, self.root, by, self.flashes)

    @cached_property
    def by_fixed(self) -> Rows:
        """The equations with their slopes by the fixed variables."""
        return self.rows_by(self.fixed)

    @cached_property
    def fixed_incidence(self) -> tuple[Indices, Indices]:
        """Each row and fixed variable that depend on each other. Unlike `by_fixed`, it compiles nothing."""
        size, keys = len(self.root), [self.root[:0]]
        for group, targets in zip(self.groups, self._targets, strict=True):
            outputs, columns = group.template.pattern
            rows, variables = targets[:, outputs], group.variables[:, columns]
            roots = self.root[variables]
            is_entry = (variables >= 0) & self.fixed[roots] & (rows < self.count)
            keys.append(rows[is_entry] * size + roots[is_entry])
        rows, variables = np.divmod(np.unique(np.concatenate(keys)), size)
        return rows, variables

    def describe(self, row: int) -> str:
        owner, label = self.layout.names[self.row_element[row]], self.labels[self.row_label[row]]
        return owner if label == RELATION else f"the {label} of {owner}"

    def rows_of(self, group: Group, label: Label) -> Indices:
        return self._targets[self.groups.index(group)][:, group.template.labels.index(label)]

    def rows_with(self, role: Role) -> Mask:
        has_role = [isinstance(label, Label) and label.role is role for label in self.labels]
        rows: Mask = np.array(has_role, bool)[self.row_label]
        return rows

    @cached_property
    def network_rows(self) -> Mask:
        """The channels' flow laws and the nodes' balances."""
        return self._is_node_balance | self.rows_with(Role.FLOW_LAW)

    @cached_property
    def stream_flows(self) -> Indices:
        """The variable of each stream's flow."""
        return self._flows(Stream)

    @cached_property
    def flows(self) -> Indices:
        return np.concatenate([self.stream_flows, self.channel_flows])

    @cached_property
    def channel_flows(self) -> Indices:
        return self._flows(Channel)

    def _flows(self, cls: type[Stream | Channel]) -> Indices:
        flows: Indices = self.root[
            np.concatenate([self.root[:0], *(f.variables("m") for f in self.layout.of_type(cls))])
        ]
        return flows

    def _number_rows(self) -> list[Indices]:
        """The row of each output. A term goes to its node's balance, or past the last row if there is none."""
        targets, elements, labels, balances = [], [], [], []
        node_rows: dict[Label, Indices] = {}
        self.count = 0
        for group in self.groups:
            target = np.full((len(group.elements), len(group.template.labels)), -1, np.intp)
            for output, label in enumerate(group.template.labels):
                if isinstance(label, Term):
                    continue
                label = label if isinstance(label, Label) else str(label)
                target[:, output] = self.count + np.arange(len(target))
                self.count += len(target)
                if label not in self.labels:
                    self.labels.append(label)
                is_balance = issubclass(group.family.kind.type, Node) and isinstance(label, Label)
                if is_balance and isinstance(label, Label):
                    node_rows.setdefault(label, np.full(len(self.layout.names), -1))[group.elements] = target[:, output]
                elements.append(group.elements)
                labels.append(self.labels.index(label))
                balances.append(is_balance)
            targets.append(target)
        for group, target in zip(self.groups, targets, strict=True):
            for output, label in enumerate(group.template.labels):
                if isinstance(label, Term) and label.balance in node_rows:
                    nodes = group.family.links[label.link][group.elements - group.family.first, 0]
                    target[:, output] = node_rows[label.balance][nodes]
            target[target < 0] = self.count
        sizes = [len(some) for some in elements]
        self.row_element: Indices = np.concatenate([np.zeros(0, np.intp), *elements])
        self.row_label: Indices = np.repeat(np.array(labels, np.intp), sizes)
        self._is_node_balance: Mask = np.repeat(np.array(balances, bool), sizes)
        return targets

    def _merge_aliases(self) -> Indices:
        """An equality between two fixed variables stays a row, where the analysis finds the conflict."""
        fixed, root = self.layout.fixed, np.arange(self.layout.size)
        aliases: dict[int, list[int]] = {}
        for group, target in zip(self.groups, self._targets, strict=True):
            for output, *ends in self._equalities(group):
                for row, pair in zip(target[:, output].tolist(), group.variables[:, ends], strict=True):
                    kept, merged = sorted(root[pair].tolist(), key=lambda variable: not fixed[variable])
                    if kept != merged and not fixed[merged]:
                        aliases.setdefault(kept, []).extend(moved := [merged, *aliases.pop(merged, ())])
                        root[moved] = kept
                    self.active[row] = kept != merged and fixed[merged]
        return root

    def _with_rates(self) -> Mask:
        layout, found = self.layout, np.zeros(self.layout.size, bool)
        if layout.in_time:
            self.root[layout.first_rate :] = self.root[: layout.first_rate] + layout.first_rate
            for group in self.groups:
                rates = group.variables[group.variables >= layout.first_rate]
                found[self.root[rates - layout.first_rate]] = True
                layout.storing.update([group.family.kind] if len(rates) else [])
        return found

    @staticmethod
    def _equalities(group: Group) -> list[tuple[int, int, int]]:
        if issubclass(group.family.kind.type, Relation | Node | Channel):
            return []
        return [found for found in group.template.equalities if not isinstance(group.template.labels[found[0]], Term)]

    def _drop_one_balance_of_each_closed_circuit(self) -> Indices:
        """What leaves one part of a closed circuit enters another, so its last mass balance says nothing new."""
        layout, circuits, spare = self.layout, self.layout.circuits, {}
        for group, target in zip(self.groups, self._targets, strict=True) if circuits.closed else ():
            for output in (n for n, label in enumerate(group.template.labels) if label == MASS):
                outputs, columns = group.template.pattern
                terms = group.variables[:, columns[outputs == output]]
                own = group.elements[:, None]
                owners = np.where(terms < 0, own, layout.owner(terms))
                points = np.hstack([owners, own]).tolist()
                stores = np.asarray(((terms >= layout.first_rate) & ~self.fixed[self.root[terms]]).any(axis=1))
                for row, owners, is_storing in zip(target[:, output].tolist(), points, stores.tolist(), strict=True):
                    names = (layout.names[owner] for owner in owners)
                    circuit = next((circuits.circuit[name] for name in names if name in circuits.circuit), None)
                    if self.active[row] and circuit in circuits.closed:
                        spare[circuit] = row
                        self.inventories.update([circuit] if is_storing else [])
        rows = np.array([row for circuit, row in spare.items() if circuit not in self.inventories], np.intp)
        self.active[rows] = False
        return rows

    def _states(self) -> Mask:
        """The variables that describe a stream or a node, which must be determined even if no equation has them."""
        states = np.zeros(self.layout.size, bool)
        for cls, unused in ((Stream, (HEIGHT,)), (Node, (FLOW, HEIGHT))):
            for family in self.layout.of_type(cls):
                slots = [slot for slot in range(len(family.kind.state_names)) if slot not in unused]
                states[family.table(self.root)[:, slots]] = True
        return states
