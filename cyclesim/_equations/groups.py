"""A template applied to the elements that it fits."""

from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass
from math import nan

import numpy as np

from .kinds import Kind
from .layout import Family, Floats, Indices, Layout
from .parts import Part
from .scope import HOMOTOPY, Moment, Route
from .template import Template

_KEPT_KINDS = 4000
_templates: OrderedDict[tuple[Kind, Part], list[Template]] = OrderedDict()


@dataclass(eq=False)
class Group:
    """A row of `variables` for each element; −1 stands for the design value at that place in `constants`."""

    template: Template
    family: Family
    elements: Indices
    variables: Indices
    constants: Floats | None


def groups_of(layout: Layout, family: Family, part: Part, elements: Indices | None = None) -> Iterator[Group]:
    """Trace the part for as few of the family's elements as their surroundings allow."""
    elements = family.elements if elements is None else elements
    key = family.kind, part
    shared, own = _templates.setdefault(key, []), layout.templates.setdefault(key, [])
    templates = shared + own
    _templates.move_to_end(key)
    if len(_templates) > _KEPT_KINDS:
        _templates.popitem(last=False)
    tried = 0
    while len(elements):
        if tried == len(templates):
            templates.append(Template(layout, int(elements[0]), part))
            (shared if templates[-1].is_built_in else own).append(templates[-1])
        template, tried = templates[tried], tried + 1
        reached = _fitting(layout, family, template, elements)
        if len(reached[()]):
            yield _bind(layout, family, template, reached)
            elements = elements[:0] if len(reached[()]) == len(elements) else np.setdiff1d(elements, reached[()])


def _fitting(layout: Layout, family: Family, template: Template, elements: Indices) -> dict[Route, Indices]:
    """The elements of which the template's facts are true, and where each route leads from them."""
    reached: dict[Route, Indices] = {(): elements}
    for route, fact in template.facts.items():
        origins, (link, index) = reached[route[:-1]], route[-1]
        owner = layout.family(origins[0])
        reached[route] = owner.links[link][origins - owner.first, index]
        families = layout.family_of[reached[route]]
        kinds = {number: layout.families[number].kind for number in set(families.tolist())}
        misfits = [n for n, kind in kinds.items() if (kind if isinstance(fact, Kind) else kind.fluid) != fact]
        if misfits:
            fits = ~np.isin(families, misfits)
            reached = {route: ends[fits] for route, ends in reached.items()}
            if not fits.any():
                break
    return reached


def _bind(layout: Layout, family: Family, template: Template, reached: dict[Route, Indices]) -> Group:
    variables = np.full((len(reached[()]), len(template.addresses)), -1, np.intp)
    constants = None
    bases = {route: layout.base[ends] for route, ends in reached.items()}
    for position, (route, slot, moment) in enumerate(template.addresses):
        if (route, slot, moment) == HOMOTOPY:
            variables[:, position] = layout.homotopy
        elif isinstance(slot, int):
            variables[:, position] = bases[route] + slot + layout.first_rate * (moment is Moment.RATE)
        else:
            constants = np.zeros(variables.shape) if constants is None else constants
            absent = 0.0 if slot.startswith("Y.") else nan
            known = (layout.design if moment is Moment.DESIGN else layout.start) or {}
            constants[:, position] = [known.get(f"{layout.names[end]}.{slot}", absent) for end in reached[route]]
    return Group(template, family, reached[()], variables, constants)
