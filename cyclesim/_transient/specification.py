"""What a specification must give up to run in time, and why one cannot."""

from collections import defaultdict

import numpy as np

from .._equations.kinds import PRESSURE
from .._equations.layout import Indices
from .._equations.specification import match
from .._equations.system import System
from .._errors import SpecificationError, listing
from .._flowsheet.flowsheet import Place
from .._flowsheet.points import Point
from .._quantities.dimensions import FRACTION


def paths_of(system: System, variables: Indices | list[int]) -> list[str]:
    """As a user knows them: on the component that stores them, and a temperature for a real fluid's enthalpy."""
    layout = system.layout
    storing = (family for family in layout.families if family.kind in layout.storing)
    own = {int(system.root[v]): int(v) for family in storing for v in family.table(np.arange(layout.size)).ravel()}
    paths = (layout.path(layout.place(own.get(int(variable), int(variable)))) for variable in variables)
    return [path.removesuffix(".h") + ".T" if path.endswith(".h") else path for path in paths if "._" not in path]


def pressures_set_by_inventory(system: System, inputs: list[Place]) -> list[str]:
    """A closed circuit that stores mass keeps it, so a fixed pressure of it must follow.

    That is the lowest that is stored. Failing that, it is the only one, unless a level could follow instead.
    """
    layout, is_held = system.layout, system.fixed & ~system.stored
    if not (system.active & (match(system).variable_of < 0)).any():
        return []
    is_held[[system.root[slot] for place in inputs if (slot := layout.slot(place)) is not None]] = False
    pressures: dict[int, set[int]] = defaultdict(set)
    for family in layout.of_type(Point):
        for member, pressure in zip(family.members, family.table(system.root)[:, PRESSURE].tolist(), strict=True):
            if is_held[pressure] and (circuit := layout.circuits.circuit[member.name]) in system.inventories:
                pressures[circuit].add(pressure)
    chosen = []
    for fixed in pressures.values():
        if stored := [pressure for pressure in fixed if system.has_rate[pressure]]:
            chosen.append(min(stored, key=layout.values.__getitem__))
        elif len(fixed) == 1 and not _held_levels(system):
            chosen += fixed
    return paths_of(system, chosen)


def _held_levels(system: System) -> list[int]:
    held = np.flatnonzero(system.has_rate & ~system.stored).tolist()
    return [variable for variable in held if system.layout.place(variable).quantity.dimension is FRACTION]


def cannot_run(system: System, error: SpecificationError) -> SpecificationError:
    """`error` says what is too much or too little in the equations of one instant."""
    matching = match(system)
    surplus, loose = system.active & (matching.variable_of < 0), system.unknown & (matching.row_of < 0)
    rows, variables = system.fixed_incidence
    involved = np.unique(variables[matching.needed_by(surplus)[rows]]) if surplus.any() else variables[:0]
    stored = paths_of(system, involved[system.stored[involved]])
    held = paths_of(system, involved[system.has_rate[involved] & ~system.stored[involved]])
    if stored and surplus.sum() == loose.sum():
        given = set(paths_of(system, involved[~system.stored[involved]]))
        named = [*stored, *(path for path in error.paths if path in given)]
        cause = (
            f"{listing(stored, most=3)} is stored, yet follows at once from "
            f"{listing(named[len(stored) :] or ['what else is stored'], most=5)}. "
            "Take the storage away, or put a resistance between them; a plant frozen off design has its own."
        )
    elif surplus.sum() > loose.sum() and system.inventories and (levels := paths_of(system, _held_levels(system))):
        named = [*levels, *error.paths]
        cause = (
            "a closed circuit keeps its mass, so it cannot hold every level, and each input needs a quantity freed "
            f"too. Let {listing(levels, 'or', most=5)} move, by adding '{levels[-1]}': 'free' to the inputs."
        )
    elif surplus.sum() > loose.sum() and held:
        named = [*held, *error.paths]
        cause = (
            "each input fixes its quantity, so as many must be freed. "
            f"To let {listing(held, 'or', most=5)} move, add '{held[0]}': 'free' to the inputs."
        )
    else:
        named, cause = error.paths, f"with its inputs fixed or freed, it is not well specified. {error}"
    return SpecificationError(f"This cannot run in time: {cause}", paths=named)
