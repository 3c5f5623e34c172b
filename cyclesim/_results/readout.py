"""Reading quantities from a solution. Those that the solver never needed are traced when first asked for."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._equations.evaluator import Evaluator
from .._equations.groups import groups_of
from .._equations.layout import Family, Floats, Indices, require_member
from .._equations.parts import ValuePart
from .._flowsheet.doubts import left_off_the_shaft
from .._flowsheet.flowsheet import Place
from .._flowsheet.typed import wording_of
from .._quantities.quantity import Quantity
from .._quantities.wording import Wording
from .._solver.model import Model


class Spot(NamedTuple):
    """Where a path's value is found: in a `variable`, or else as a `member` of a family's derived column."""

    quantity: Quantity
    family: Family
    member: int
    variable: int | None


class _Formula(NamedTuple):
    evaluator: Evaluator
    evaluate: Callable[[Floats], None]
    output_of: Indices


class Readout:
    """Shared by all the results of one model."""

    def __init__(self, model: Model) -> None:
        self.model, self.layout = model, model.system.layout
        self.spots: dict[str, Spot] = {}
        self._formulas: dict[tuple[Family, str, bool], _Formula] = {}

    @cached_property
    def input_warnings(self) -> list[str]:
        sheet = self.model.sheet
        return [*sheet.input_warnings(), *left_off_the_shaft(sheet, self.layout.circuits)]

    @cached_property
    def wording(self) -> Wording:
        return wording_of(self.model.sheet)

    def spot(self, path: str) -> Spot:
        place = self.model.sheet.place(path)
        if path not in self.spots:
            self.spots[path] = self.spot_of(place)
        return self.spots[path]

    def spot_of(self, place: Place) -> Spot:
        element, slot = self.layout.number[place.element], self.layout.slot(place)
        family = self.layout.family(element)
        require_member(family.members[element - family.first], place.quantity)
        variable = None if slot is None else int(self.model.system.root[slot])
        return Spot(place.quantity, family, element - family.first, variable)

    def column(self, z: Floats, family: Family, name: str) -> Floats:
        """A quantity of every member of a family."""
        if name in family.kind.slots:
            return z[self.model.system.root[family.variables(name)]]
        with self.model.lock:
            evaluator, evaluate, output_of = self._formula(family, name, False)
            evaluate(z)
            return evaluator.outputs[output_of]

    def change(self, z: Floats, spot: Spot, moves: Floats) -> Floats:
        """How a quantity changes, to first order, with each column of changes to the variables."""
        if spot.variable is not None:
            return moves[spot.variable] + 0 * z[spot.variable]  # type: ignore[no-any-return]
        with self.model.lock:
            evaluator, evaluate, output_of = self._formula(spot.family, spot.quantity.name, True)
            evaluate(z)
            output = output_of[spot.member]
            own = (evaluator.slope_output == output) & (evaluator.slope_variable < len(z))
            return evaluator.slopes[own] @ moves[evaluator.slope_variable[own]] + 0 * evaluator.outputs[output]  # type: ignore[no-any-return]

    def _formula(self, family: Family, name: str, with_slopes: bool) -> _Formula:
        key = family, name, with_slopes
        if key not in self._formulas:
            system, groups = self.model.system, list(groups_of(self.layout, family, ValuePart(name)))
            evaluator = Evaluator(
                groups, system.root, np.ones(self.layout.size, bool) if with_slopes else None, system.flashes
            )
            order = np.argsort(np.concatenate([group.elements for group in groups]))
            self._formulas[key] = _Formula(evaluator, evaluator.plan(), order)
        return self._formulas[key]


def quantity_names(family: Family) -> list[str]:
    """The public quantities of a family's members, with the mass fractions that its fluid has."""
    fluid = family.kind.fluid
    names = [n for n in family.kind.type._quantity_names(family.members[0]._family_size()) if not n.startswith("Y.")]
    return names + [f"Y.{species.name}" for species in (fluid.species if fluid else ())]
