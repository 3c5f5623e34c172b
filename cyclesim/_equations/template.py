"""One part of one kind of component, traced once and compiled with its exact Jacobian."""

from functools import cached_property
from typing import Any, NamedTuple

import casadi
import numpy as np

from .._expressions import column, elements
from .._fluids.real.tangent import SIZE
from .._fluids.real.transport import narrowed
from .._operators import TRACER
from ..maths import Value
from .kinds import Kind
from .layout import Indices, Layout, Mask
from .parts import EquationsPart, Part
from .scope import Moment, Trace

_LONG_TRACE, _MANY_ROWS = 200, 40


class FlashSlot(NamedTuple):
    """`plain` gives each input as a position among the arguments or as a number, if both are so simple."""

    fluid: str
    given: str
    level: int
    plain: tuple[int | float, ...] | None


class Template:
    """Its argument is the variables at `addresses`, then a tangent for each of `flashes`."""

    def __init__(self, layout: Layout, element: int, part: Part) -> None:
        trace = Trace(layout, part == EquationsPart(simplified=True))
        outputs = _run(trace, element, part)
        self.labels = [output.label for output in outputs]
        self.has_simple_form = trace.has_simple_form
        self.facts = {route: fact for route, fact in trace.facts.items() if route}
        self.is_built_in = all(fact.type._is_built_in() for fact in trace.facts.values() if isinstance(fact, Kind))
        """Whether it ran no code of a user's, which may have changed by the next network."""
        requests = [value for request in trace.requests for value in (request.p, request.value)]
        self._outputs, self._requests = _dense(column([output.expression for output in outputs])), column(requests)
        self._everything = casadi.vertcat(self._requests, self._outputs) if requests else self._outputs
        used = {s.element_hash() for s in casadi.symvar(self._everything)} if outputs else set()
        symbols = {address: s for address, s in trace.symbols.items() if s.element_hash() in used}
        self.addresses = list(symbols)
        self._variables, self._tangents = column(list(symbols.values())), column(trace.tangents)
        self._argument = casadi.vertcat(self._variables, self._tangents) if requests else self._variables
        self._position = {s.element_hash(): position for position, s in enumerate(symbols.values())}
        self.flashes, self.needs = self._order_flashes(trace)
        self._functions: dict[bytes, tuple[Any, Indices, Indices]] = {}

    @cached_property
    def pattern(self) -> tuple[Indices, Indices]:
        """The output and the variable of each dependence."""
        return _pairs(casadi.jacobian_sparsity(self._outputs, self._variables))

    @cached_property
    def equalities(self) -> list[tuple[int, int, int]]:
        """Outputs that are just one variable less another, with those two."""
        found = []
        for number, output in enumerate(elements(self._outputs)):
            if output.is_op(casadi.OP_SUB):
                first, second = (self._position.get(output.dep(side).element_hash()) for side in (0, 1))
                if first is not None and second is not None:
                    found.append((number, first, second))
        return [(n, a, b) for n, a, b in found if all(self.addresses[i].moment is Moment.NOW for i in (a, b))]

    def function(self, by: Mask) -> tuple[Any, Indices, Indices]:
        """A function that gives the outputs and their slopes `by` some variables; then the place of each slope."""
        key = by.tobytes()
        if key not in self._functions:
            chosen = np.flatnonzero(by)
            slopes, rows, columns = casadi.SX(0, 1), chosen[:0], chosen[:0]
            if len(chosen) and self.labels:
                # CasADi picks its mode by counting directions. In a long trace a few rows hold nearly all the work,
                # and going backwards from them halves it; but not if it is long for having many cells.
                is_short = casadi.n_nodes(self._outputs) < _LONG_TRACE
                options = {"allow_forward": is_short or len(self.labels) > _MANY_ROWS}
                jacobian = casadi.jacobian(self._outputs, self._variables[chosen.tolist()], options)
                (rows, columns), slopes = _pairs(jacobian.sparsity()), jacobian.nz[:]
            outputs = [self._outputs, slopes if slopes.is_column() else slopes.T]
            self._functions[key] = casadi.Function("part", [self._argument], outputs), rows, chosen[columns]
        return self._functions[key]

    @cached_property
    def flash_inputs(self) -> Any:
        return casadi.Function("flash_inputs", [self._argument], [_dense(self._requests)])

    def _order_flashes(self, trace: Trace) -> tuple[list[FlashSlot], Mask]:
        """A flash comes a level after those that its inputs depend on. Also: which flashes each output needs."""
        count = len(trace.requests)
        needs, after = np.zeros((len(self.labels), count), bool), np.zeros((count, count), bool)
        if not count:
            return [], needs
        rows, columns = _pairs(casadi.jacobian_sparsity(self._everything, self._tangents))
        of_request = rows < 2 * count
        after[rows[of_request] // 2, columns[of_request] // SIZE] = True
        needs[rows[~of_request] - 2 * count, columns[~of_request] // SIZE] = True
        used = np.bincount(columns, minlength=count * SIZE).reshape(count, SIZE).tolist()
        slots: list[FlashSlot] = []
        for number, request in enumerate(trace.requests):
            inputs = [self._plain(value) for value in (request.p, request.value)]
            plain = tuple(value for value in inputs if value is not None)
            level = 1 + max((slots[earlier].level for earlier in after[number].nonzero()[0].tolist()), default=0)
            given = narrowed(request.given, used[number])
            slots.append(FlashSlot(request.fluid, given, *((0, plain) if len(plain) == 2 else (level, None))))
        for number in reversed(range(count)):
            if slots[number].level:
                needs[needs[:, number]] |= after[number]
        return slots, needs

    def _plain(self, value: Value) -> int | float | None:
        return float(casadi.DM(value)) if value.is_constant() else self._position.get(value.element_hash())


def _dense(expression: Value) -> Value:
    return expression if expression.is_dense() else casadi.densify(expression)


def _pairs(sparsity: Any) -> tuple[Indices, Indices]:
    rows, columns = sparsity.get_triplet()
    return np.array(rows, np.intp), np.array(columns, np.intp)


def _run(trace: Trace, element: int, part: Part) -> list[Any]:
    outer = TRACER.set(trace)
    try:
        with trace.layout.family(element).kind.type._blamed(trace.layout.names[element]):
            return list(part.outputs(trace.scope((), element, Moment.NOW).view))
    finally:
        TRACER.reset(outer)
