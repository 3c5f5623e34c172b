"""Whether just enough is fixed: the pairing of equations with unknowns, and what the user is told of it."""

from dataclasses import dataclass, field

import numpy as np

from .._errors import listing
from .._flowsheet.channel import Channel
from .._flowsheet.roles import Label
from .kinds import PRESSURE, UNKNOWN
from .layout import Mask
from .natural import natural_partners, parts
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
    """What is unset or in conflict, in words, with the few quantities that are likeliest to help."""

    @property
    def ok(self) -> bool:
        return not (self.too_many or self.too_few)

    def __str__(self) -> str:
        return self.advice or "Just enough quantities are fixed."


def match(system: System) -> Matching:
    """A network that is open to a fixed pressure in each of its parts needs no search, if all its flows are free."""
    layout, partners = system.layout, natural_partners(system)
    nodes, part = parts(layout)
    anchored = np.isin(part, part[system.fixed[system.root[layout.base[nodes] + PRESSURE]]]).all()
    trusted = anchored and (partners[system.network_rows & system.active] >= 0).all()
    return Matching.of(*system.incidence, (system.count, layout.size), partners if trusted else None)


def incomplete_class(system: System, undetermined: Mask) -> str:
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


def without_pressure(system: System) -> list[str]:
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
