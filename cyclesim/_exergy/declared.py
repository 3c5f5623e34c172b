"""What components declare of their work and heat, in numbers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._equations.evaluator import Evaluator
from .._equations.groups import groups_of
from .._equations.layout import Family, Floats
from .._equations.parts import Output
from ..maths import Value

if TYPE_CHECKING:
    from .._results.result import Result


@dataclass(frozen=True)
class _Reading:
    formula: Callable[[Any], Value]

    def outputs(self, view: Any) -> Iterator[Output]:
        yield Output(self.formula.__name__, self.formula(view))


def read(result: "Result", family: Family, *formulas: Callable[[Any], Value]) -> Sequence[Floats]:
    """Each formula's value for every member of a family. It sees a component as its own equations do."""
    model, columns = result._readout.model, []
    with model.lock:
        for formula in formulas:
            part: Any = _Reading(formula)
            groups = list(groups_of(result._readout.layout, family, part))
            evaluator = Evaluator(groups, model.system.root, None, model.system.flashes)
            evaluator.plan()(result._z)
            columns.append(evaluator.outputs[np.argsort(np.concatenate([group.elements for group in groups]))])
    return columns
