"""The quantities that could be freed or fixed, in the user's paths, the likeliest first."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._errors import CyclesimError
from .._flowsheet.channel import Channel
from .._flowsheet.flowsheet import Place
from .._flowsheet.points import Node, Point, Stream
from .._quantities.quantity import Assumed, Derived
from .elements import Relation
from .groups import groups_of
from .kinds import PRESSURE
from .layout import Family, Indices, Mask
from .parts import ValuePart
from .system import System

_NAMED = 40
"""Of a long list, no more than this many are looked up."""
_LINK = "the link of "


class Given(NamedTuple):
    """Something that could be freed. `label` is its path, with a word on why it is fixed if the user did not."""

    path: str
    label: str
    variable: int | None = None


class Candidate(NamedTuple):
    """A quantity that could be fixed."""

    path: str
    element: int
    name: str


def fixed_in(system: System, rows: Mask) -> list[Given]:
    """The fixed quantities, links and defaults that take part in some rows."""
    layout = system.layout
    row, variable = system.fixed_incidence
    variables = np.setdiff1d(variable[rows[row]], layout.homotopy)
    elements = np.unique(system.row_element[rows])
    links = [layout.names[e] for e in elements[:5000].tolist() if layout.family(e).kind.type is Relation]
    own = variables[~layout.by_default[variables]][: 100 * _NAMED].tolist()
    own.sort(key=lambda variable: _reluctance(layout.place(variable), system))
    found = [Given(path := layout.path(layout.place(variable)), path, variable) for variable in own]
    found += [Given(link.removeprefix(_LINK).partition(" to ")[0] * link.startswith(_LINK), link) for link in links]
    for variable in variables[layout.by_default[variables]][: 10 * _NAMED].tolist():
        place = layout.place(variable)
        # A model's own constants have no typical value to be solved from, and nobody frees them.
        if place.quantity.typical is not None or isinstance(place.quantity, Derived):
            found.append(Given(layout.path(place), f"{layout.path(place)} (by default)", variable))
    return found


def _reluctance(place: Place, system: System) -> int:
    """Ports before components; and among these, what is more often solved than given."""
    if issubclass(system.layout.family(system.layout.number[place.element]).kind.type, Point):
        return 1 if place.element in system.layout.terminals and place.quantity.name != "m" else 0
    return 0 if isinstance(place.quantity, Derived) or place.quantity.dimension.extensive else 2


def variables_in(system: System, rows: Mask) -> Mask:
    """Fixed or not."""
    held = np.zeros(system.layout.size, bool)
    for row, variable in (system.incidence, system.fixed_incidence):
        held[variable[rows[row]]] = True
    return held


def zero_losses(system: System, rows: Mask) -> Iterator[Given]:
    """The losses that are zero, and so tie together pressures that the rows hold."""
    layout, held = system.layout, variables_in(system, rows)
    for family in layout.families:
        for name in sorted(family.kind.zero):
            inlets = family.links.get(name.removesuffix("loss").removesuffix("dp") + "inlet", family.links.get("inlet"))
            for member in (
                () if inlets is None else np.flatnonzero(held[system.root[layout.base[inlets[:, 0]] + PRESSURE]])
            ):
                path = f"{family.members[member].name}.{name}"
                yield Given(path, f"{path} (0 unless freed)")


def candidate_at(system: System, element: str, name: str) -> Candidate:
    """A stream that starts or ends at the outside is better known by its Source or Sink."""
    layout = system.layout
    return Candidate(f"{layout.terminals.get(element, element)}.{name}", layout.number[element], name)


def candidates(system: System, undetermined: Mask) -> list[Candidate]:
    """Quantities that could be fixed to determine the rest: those of components first, then of ports."""
    ranked, layout = [], system.layout
    for family in layout.families:
        moving = family.table(undetermined[system.root])
        for rank, name, members in (*_stored(family, moving), *_derived(system, family, undetermined)):
            for n in members[:_NAMED].tolist():
                owner = family.members[n].name
                ranked.append((rank - 0.5 * (owner in layout.terminals), candidate_at(system, owner, name)))
    return list(dict.fromkeys(one for _, one in sorted(ranked, key=lambda pair: pair[0])))


def _stored(family: Family, moving: Mask) -> Iterator[tuple[int, str, Indices]]:
    cls = family.kind.type
    for name, slot in family.kind.slots.items():
        if not name.startswith(("_", "Y.")) and name not in family.kind.present.difference(family.kind.state_names):
            if issubclass(cls, Stream):
                rank = 1
            else:
                rank = 4 if issubclass(cls, Channel | Node) and name in ("m", "p", "T", "h") else 0
                rank += 2 * bool(cls._declared.get(name) and cls._declared[name].dimension.extensive)
            yield (
                rank,
                "T" if issubclass(cls, Point) and name == "h" else name,
                np.flatnonzero(moving[:, slot]),
            )


def _derived(system: System, family: Family, undetermined: Mask) -> Iterator[tuple[int, str, Indices]]:
    cls = family.kind.type
    if issubclass(cls, Point | Channel):
        return
    for name in cls._quantity_names(family.members[0]._numbered_ports()):
        quantity = cls._quantity(name)
        if isinstance(quantity, Derived) and quantity.fixable and not isinstance(quantity, Assumed):
            try:
                groups = [] if name in family.kind.present else list(groups_of(system.layout, family, ValuePart(name)))
            except CyclesimError:
                continue
            for group in groups:
                used = group.variables[:, group.template.pattern[1]]
                moves = (undetermined[system.root[used]] & (used >= 0)).any(axis=1)
                yield (
                    2 if family.members[0].name == "plant" else 3,
                    name,
                    group.elements[moves] - family.first,
                )
