"""Saying, in the user's paths, which fixed quantities conflict and which are missing."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from .._errors import CyclesimError, SpecificationError, listing
from .._flowsheet.channel import Channel
from .._flowsheet.flowsheet import Place
from .._flowsheet.points import Node, Point, Stream
from .._flowsheet.roles import Label
from .._quantities.quantity import Assumed, Derived
from .elements import Relation
from .groups import groups_of
from .kinds import PRESSURE, UNKNOWN
from .layout import Family, Indices, Mask
from .natural import natural_partners, parts
from .parts import ValuePart
from .structure import Matching
from .system import System

_NAMED = 40
"""Of a long list, no more than this many are looked up."""


@dataclass(frozen=True)
class Specification:
    """Whether a network has just enough fixed quantities. Its text says what to change."""

    fixed: list[str] = field(default_factory=list)
    """The paths that the user fixed; defaults and links are not among them."""
    too_many: int = 0
    conflicting: list[str] = field(default_factory=list)
    too_few: int = 0
    undetermined: list[str] = field(default_factory=list)
    advice: str = ""

    @property
    def ok(self) -> bool:
        return not (self.too_many or self.too_few)

    def __str__(self) -> str:
        sentences = []
        if self.too_many:
            sentences.append(
                f"{_count(self.too_many)} too many fixed. These conflict: {listing(self.conflicting, most=_NAMED)}. "
                f"Free {'one' if self.too_many == 1 else self.too_many} of them."
            )
        if self.too_few:
            sentences.append(
                f"{_count(self.too_few)} too few fixed. "
                f"These are undetermined: {listing(self.undetermined, most=_NAMED)}. "
                f"Fix {'one' if self.too_few == 1 else self.too_few} of them."
            )
        return "\n".join(filter(None, [self.advice, *sentences])) or "Just enough quantities are fixed."


def _count(number: int) -> str:
    return "One quantity" if number == 1 else f"{number} quantities"


def match(system: System) -> Matching:
    """A network that is open to a fixed pressure in each of its parts needs no search, if all its flows are free."""
    layout, partners = system.layout, natural_partners(system)
    nodes, part = parts(layout)
    anchored = np.isin(part, part[system.fixed[system.root[layout.base[nodes] + PRESSURE]]]).all()
    trusted = anchored and (partners[system.network_rows & system.active] >= 0).all()
    return Matching.of(*system.incidence, (system.count, layout.size), partners if trusted else None)


def require_square(system: System, matching: Matching) -> None:
    found = examine(system, matching)
    if not found.ok:
        raise SpecificationError(str(found), paths=[*found.conflicting, *found.undetermined])


def examine(system: System, matching: Matching, fixed: list[str] | None = None) -> Specification:
    surplus, loose = system.active & (matching.variable_of < 0), system.unknown & (matching.row_of < 0)
    adrift = _without_pressure(system)
    return Specification(
        fixed or [],
        int(surplus.sum()),
        fixed_in(system, matching.needed_by(surplus)) if surplus.any() else [],
        int(loose.sum()) or bool(adrift),
        adrift or (candidates(system, matching.depending_on(loose)) if loose.any() else []),
        f"The part with {listing((p.removesuffix('.p') for p in adrift), most=5)} has no pressure boundary."
        if adrift
        else _incomplete_classes(system, matching.depending_on(loose)),
    )


def _incomplete_classes(system: System, undetermined: Mask) -> str:
    """A class of the user's whose outlet is undetermined, and which seems to lack the equation for it."""
    layout = system.layout
    for group in system.groups:
        family, cls = group.family, group.family.kind.type
        ports = [
            family.links[name]
            for name, port in cls._declared_ports.items()
            if not port.is_inlet and name in family.links
        ]
        if cls._is_built_in() or issubclass(cls, Channel) or not ports or len(ports) == len(cls._declared_ports):
            continue
        outlets = np.hstack(ports)
        if not undetermined[system.root[layout.base[outlets][..., None] + (PRESSURE, UNKNOWN)]].any():
            continue
        used = {address.slot for address in group.template.addresses if not address.route}
        stored = (name for name, slot in family.kind.slots.items() if slot not in used and name not in family.kind.zero)
        unused = [name for name in stored if name not in vars(cls.__base__) and not cls._declared[name].optional]
        written, needed = sum(not isinstance(label, Label) for label in group.template.labels), 2 * outlets.shape[1]
        if written < needed or (unused and not cls._declared_laws):
            cause = f"none has {listing(unused, 'or')} in it" if unused else f"its outlets need {needed}"
            return f"The class {cls.__name__} seems to have an equation too few: it gives {written}, and {cause}."
    return ""


def fixed_in(system: System, rows: Mask) -> list[str]:
    """The fixed quantities and links that take part in some rows, the likeliest to be freed first."""
    layout = system.layout
    row, variable = system.by_fixed.incidence
    variables = np.setdiff1d(variable[rows[row]], layout.homotopy)
    elements = np.unique(system.row_element[rows])
    links = [layout.names[e] for e in elements[:5000] if layout.family(e).kind.type is Relation]
    places = [layout.place(v) for v in variables[~layout.by_default[variables]][: 100 * _NAMED]]
    places.sort(key=lambda place: _reluctance(place, system))
    # A model's own constants have no typical value to be solved from, and nobody frees them.
    defaults = [layout.place(v) for v in variables[layout.by_default[variables]][: 10 * _NAMED]]
    defaults = [d for d in defaults if d.quantity.typical is not None or isinstance(d.quantity, Derived)]
    lossless = [
        f"{layout.names[element]}.{name} (0 unless freed)"
        for element in _lossless_between(system, np.flatnonzero(rows))
        for name in sorted(layout.family(element).kind.zero)
    ]
    return [*map(layout.path, places), *links, *(f"{layout.path(d)} (by default)" for d in defaults), *lossless]


def _reluctance(place: Place, system: System) -> int:
    """Ports before components; and among these, what is more often solved than given."""
    if issubclass(system.layout.family(system.layout.number[place.element]).kind.type, Point):
        return 1 if place.element in system.layout.terminals and place.quantity.name != "m" else 0
    return 0 if isinstance(place.quantity, Derived) or place.quantity.dimension.extensive else 2


def _lossless_between(system: System, rows: Indices) -> list[int]:
    """Components whose want of a pressure loss ties together pressures that the rows hold."""
    layout, found = system.layout, []
    row, variable = system.rows_by(np.ones(layout.size, bool)).incidence
    held = set(variable[np.isin(row, rows)].tolist())
    for family in layout.families:
        for element in family.elements.tolist() if family.kind.zero else ():
            ports = [
                targets[element - family.first] for link, targets in family.links.items() if link.endswith("inlet")
            ]
            if held.intersection(system.root[layout.base[np.concatenate(ports)] + PRESSURE].tolist()):
                found.append(element)
    return found[:_NAMED]


def candidates(system: System, undetermined: Mask) -> list[str]:
    """Quantities that could be fixed to determine the rest: those of components first, then of ports."""
    ranked = []
    for family in system.layout.families:
        moving = family.table(undetermined[system.root])
        for rank, name, members in (*_stored(family, moving), *_derived(system, family, undetermined)):
            ranked += [(rank, _short_path(system, family.members[n].name, name)) for n in members[:_NAMED]]
    return list(dict.fromkeys(path for _, path in sorted(ranked, key=lambda pair: pair[0])))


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
                    1 if family.members[0].name == "plant" else 3,
                    name,
                    group.elements[moves] - family.first,
                )


def _short_path(system: System, element: str, name: str) -> str:
    """A stream that starts or ends at the outside is better known by its Source or Sink."""
    return f"{system.layout.terminals.get(element, element)}.{name}"


def _without_pressure(system: System) -> list[str]:
    """The pressures of a part of a cooling network in which nothing sets their level."""
    layout = system.layout
    nodes, part = parts(layout)
    if not len(nodes):
        return []
    tied = system.fixed.copy()
    rows, variables = system.incidence
    tied[variables[~system.network_rows[rows]]] = True
    shared = np.bincount(system.root, minlength=layout.size) > 1
    adrift = ~np.isin(part, part[(tied | shared)[system.root[layout.base[nodes] + PRESSURE]]])
    return [f"{layout.names[node]}.p" for node in nodes[np.isin(part, part[adrift][:1])][:_NAMED]]
