"""The elements sorted into families of one kind, and their variables laid out in one vector."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._flowsheet.channel import Channel
from .._flowsheet.component import Component
from .._flowsheet.flowsheet import Flowsheet, Place
from .._flowsheet.plant import PLANT
from .._flowsheet.points import Node, Point
from .._flowsheet.signals import with_signals
from .elements import gather_elements, settings_of
from .kinds import Kind, active_laws, holds_default, present_quantities, zero_losses

type Floats = NDArray[np.float64]
type Indices = NDArray[np.intp]
type Mask = NDArray[np.bool_]


@dataclass(eq=False)
class Family:
    """Elements of one kind. They are numbered from `first`, and their variables from `start`."""

    kind: Kind
    members: list[Component] = field(default_factory=list)
    first: int = 0
    start: int = 0
    links: dict[str, Indices] = field(default_factory=dict)
    """For each link, a row of element numbers a member."""

    @property
    def elements(self) -> Indices:
        return np.arange(self.first, self.first + len(self.members))

    def table(self, vector: NDArray[Any]) -> NDArray[Any]:
        """A view of a vector over all variables, with a row for each member and a column for each slot."""
        shape = len(self.members), len(self.kind.slots)
        return vector[self.start : self.start + shape[0] * shape[1]].reshape(shape)

    def variables(self, name: str) -> Indices:
        return self.start + self.kind.slots[name] + len(self.kind.slots) * np.arange(len(self.members))


class Layout:
    """`values` holds what is `fixed`, and NaN elsewhere. `kept` places are stored even where they could be left out.

    For a run in time, `start` holds the steady values, and the rate of each variable stands `first_rate` after it.
    """

    def __init__(
        self, sheet: Flowsheet, kept: Collection[Place] = (), start: Mapping[str, float] | None = None
    ) -> None:
        self.start, self.in_time = start, start is not None
        self.storing: set[Kind] = set()
        """Those whose equations have a rate in them."""
        elements = gather_elements(with_signals(sheet), kept)
        self.design, self.circuits, self._paths = sheet.design, elements.circuits, elements.paths
        self._links, self._wanted = elements.links, elements.wanted
        self._far_ends = elements.far_ends
        self.templates: dict[Any, list[Any]] = {}
        """The traces that no other network may use."""
        batches = self._batches(elements.owners)
        self.families = self._families(batches)
        self.names = [member.name for family in self.families for member in family.members]
        self.number = dict(zip(self.names, range(len(self.names)), strict=True))
        sizes = [len(family.members) for family in self.families]
        self.family_of = np.repeat(np.arange(len(sizes)), sizes)
        widths = np.repeat([len(family.kind.slots) for family in self.families], sizes)
        self.base: Indices = np.cumsum(widths) - widths
        self.first_rate = int(widths.sum())
        self.size = self.first_rate * (1 + self.in_time)
        self.values = np.full(self.size, np.nan)
        self.by_default = np.zeros(self.size, bool)
        for family in self.families:
            family.start = int(self.base[family.first])
            self._number_links(family)
        for kind, batch in batches:
            self._fill(kind, batch)
        if self.in_time:  # what is fixed stands still, until an input says otherwise
            self.values[self.first_rate :], self.by_default[self.first_rate :] = (
                0 * self.values[: self.first_rate],
                True,
            )
        self.fixed: Mask = ~np.isnan(self.values)
        self.homotopy = int(self.family(self.number[PLANT]).variables("_homotopy")[0])
        """The variable that is the homotopy parameter."""

    @cached_property
    def terminals(self) -> dict[str, str]:
        """The Source or Sink of each stream that has one."""
        ends = (m for f in self.families if len(f.kind.type._declared_ports) == 1 for m in f.members)
        return {stream: end.name for end in ends for port in end._joined for stream in self._links[end.name][port]}

    def family(self, element: int) -> Family:
        return self.families[int(self.family_of[element])]

    def of_type(self, cls: type[Component]) -> Iterator[Family]:
        return (family for family in self.families if issubclass(family.kind.type, cls))

    def slot(self, place: Place) -> int | None:
        """The variable that stores a quantity, if one does."""
        element = self.number[place.element]
        position = self.family(element).kind.slots.get(place.quantity.name)
        return None if position is None else int(self.base[element]) + position

    def vector_of(self, values: Mapping[str, float]) -> Floats:
        """Values by element and name, as a vector of variables; NaN for those not among them."""
        z = np.full(self.size, np.nan)
        for family in self.families:
            for name, slot in family.kind.slots.items():
                family.table(z)[:, slot] = [values.get(f"{member.name}.{name}", np.nan) for member in family.members]
        return z

    def vector_from(self, other: "Layout", values: Floats) -> Floats:
        """The variables of another layout of the same flowsheet, as this one's; NaN for those that it lacks."""
        z = np.full(self.size, np.nan)
        for family in self.families:
            there = np.array([other.number.get(member.name, -1) for member in family.members])
            for number in np.unique(other.family_of[there[there >= 0]]):
                same, slots = (there >= 0) & (other.family_of[there] == number), other.families[number].kind.slots
                for name in family.kind.slots.keys() & slots.keys():
                    family.table(z)[same, family.kind.slots[name]] = values[other.base[there[same]] + slots[name]]
        return z

    def owner(self, variables: Any) -> Any:
        return np.searchsorted(self.base, variables % self.first_rate, side="right") - 1

    def place(self, variable: int) -> Place:
        element = int(self.owner(variable))
        quantity = self.family(element).kind.quantities[variable % self.first_rate - self.base[element]]
        assert quantity is not None
        return Place(self.names[element], quantity)

    def path(self, place: Place) -> str:
        """A quantity's path, as the user wrote it if it was set."""
        name = place.quantity.name
        return self._paths.get((place.element, name)) or f"{self.terminals.get(place.element, place.element)}.{name}"

    def label(self, element: int) -> str:
        """An element's name; a stream's gives both of its ends, since the user may know it by either."""
        name = self.names[element]
        return f"{name} (to {self._far_ends[name]})" if name in self._far_ends else name

    def _batches(self, owners: list[Component]) -> list[tuple[Kind, list[Component]]]:
        """Elements of one kind that were also given the same things, so that arrays can be filled at once."""
        batches: dict[Any, list[Component]] = defaultdict(list)
        fluids, special = self.circuits.fluid, {*self._wanted, *self.circuits.supplied, *self._links}
        is_plain = {
            cls: issubclass(cls, Channel | Node) and cls._is_built_in() and not cls._declared_laws
            for cls in set(map(type, owners))
        }
        for owner in owners:
            if is_plain[type(owner)] and owner.name not in special:
                options = tuple(owner._options.items()) if owner._options else ()
                batches[type(owner), options, id(fluids.get(owner.name)), tuple(owner._settings)].append(owner)
            else:
                batches[self._kind(owner), tuple(owner._settings)].append(owner)
        return [
            (key[0] if isinstance(key[0], Kind) else self._kind(alike[0]), alike)
            for key, batch in batches.items()
            for alike in _by_types_of_settings(batch)
        ]

    def _kind(self, owner: Component) -> Kind:
        links = self._links.get(owner.name, {})
        wanted, laws = self._wanted.get(owner.name, ()), active_laws(owner, self.design)
        counts = {link: len(names) for link, names in links.items()}
        if isinstance(owner, Channel):
            counts |= {"inlet": 1, "outlet": 1}
        is_source = "outlet" in links and len(owner._joined) == 1
        return Kind(
            type(owner),
            tuple(sorted((name, value) for name, value in owner._options.items() if name not in links)),
            present_quantities(owner, wanted, laws),
            zero_losses(owner, wanted),
            laws,
            tuple(sorted(counts.items())),
            self.circuits.fluid[owner.name] if isinstance(owner, Point) else None,
            self.circuits.supplied.get(links["outlet"][0] if is_source else owner.name),
            self.in_time,
            owner._cell_count(self.in_time),
            tuple((name, id(value)) for name, value in owner._attributes().items()),
        )

    @staticmethod
    def _families(batches: list[tuple[Kind, list[Component]]]) -> list[Family]:
        families: dict[Kind, Family] = {}
        for kind, batch in batches:
            families.setdefault(kind, Family(kind)).members += batch
        first = 0
        for family in families.values():
            family.first, first = first, first + len(family.members)
        return list(families.values())

    def _number_links(self, family: Family) -> None:
        number = self.number
        for link, count in family.kind.links:
            if link in ("inlet", "outlet") and issubclass(family.kind.type, Channel):
                targets = [number[member._joined[link][0]] for member in family.members]
            else:
                targets = [number[name] for member in family.members for name in self._links[member.name][link]]
            family.links[link] = np.array(targets, np.intp).reshape(len(family.members), count)

    def _fill(self, kind: Kind, batch: list[Component]) -> None:
        first, settings = self.number[batch[0].name], batch[0]._settings
        bases = self.base[first : first + len(batch)]
        if kind.bypassed:
            for slot, quantity in enumerate(kind.quantities):
                if quantity and quantity.dimension.extensive and not issubclass(kind.type, Channel):
                    self.values[bases + slot], self.by_default[bases + slot] = 0.0, True
            return
        given = list(settings_of(batch))
        for position, (name, setting) in enumerate(settings.items()):
            if isinstance(setting, float) and (quantity := kind.type._quantity(name)) is not None:
                require_member(batch[0], quantity)
                self.values[bases + kind.slots[quantity.name]] = given[position :: len(settings)]
        for name, quantity in kind.type._declared.items():
            if holds_default(quantity, settings):
                self.values[bases + kind.slots[name]] = quantity.default
                self.by_default[bases + kind.slots[name]] = True


def _by_types_of_settings(batch: list[Component]) -> Iterable[list[Component]]:
    """Those with a number where others have a link, or leave it free, are of another kind."""
    if len(batch) == 1 or set(map(type, settings_of(batch))) <= {float}:
        return [batch]
    parts = defaultdict(list)
    for owner in batch:
        parts[tuple(map(type, owner._settings.values()))].append(owner)
    return parts.values()


def require_member(component: Component, quantity: Any) -> None:
    """Refuse `fraction3` on a component with two outlets."""
    number = quantity.arguments[0] if quantity.arguments else None
    if isinstance(number, int) and number > component._family_size():
        what = "cell" if quantity.per_cell else "port"
        raise InputError(f"{component.name}.{quantity.name}: it has no {what} number {number}.")
