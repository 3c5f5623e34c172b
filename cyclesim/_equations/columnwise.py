"""Running a traced function for thousands of elements, one operation at a time on whole columns.

CasADi's own interpreter takes the elements one by one. NumPy's vector loops are some five times
quicker, once there are enough elements to pay for calling them. They also run only the operations that the wanted
results need, so the flows of a network are found without working out its heat.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import casadi
import numpy as np

from .layout import Floats, Indices, Mask

FEWEST = 300
_CHUNK = 5000
"""So many elements at a time keep the working columns in the processor's cache."""

Step = tuple[Callable[..., Any], tuple[Any, ...]]


def _if_else_zero(condition: Floats, value: Floats, out: Floats) -> None:
    out[:] = np.where(condition, value, 0.0)


_OPERATIONS: dict[int, Callable[..., Any]] = {
    casadi.OP_ADD: np.add, casadi.OP_SUB: np.subtract, casadi.OP_MUL: np.multiply, casadi.OP_DIV: np.divide,
    casadi.OP_NEG: np.negative, casadi.OP_INV: np.reciprocal, casadi.OP_SQ: np.square, casadi.OP_SQRT: np.sqrt,
    casadi.OP_EXP: np.exp, casadi.OP_EXPM1: np.expm1, casadi.OP_LOG: np.log, casadi.OP_LOG1P: np.log1p,
    casadi.OP_POW: np.power, casadi.OP_CONSTPOW: np.power, casadi.OP_TANH: np.tanh, casadi.OP_SIGN: np.sign,
    casadi.OP_FABS: np.abs, casadi.OP_ATAN2: np.arctan2, casadi.OP_FMIN: np.fmin, casadi.OP_FMAX: np.fmax,
    casadi.OP_FLOOR: np.floor, casadi.OP_SIN: np.sin, casadi.OP_COS: np.cos, casadi.OP_ATAN: np.arctan,
    casadi.OP_LT: np.less, casadi.OP_LE: np.less_equal, casadi.OP_EQ: np.equal, casadi.OP_NE: np.not_equal,
    casadi.OP_NOT: np.logical_not, casadi.OP_AND: np.logical_and, casadi.OP_OR: np.logical_or,
    casadi.OP_TWICE: lambda x, out: np.add(x, x, out), casadi.OP_IF_ELSE_ZERO: _if_else_zero,
}  # fmt: skip
_TRANSFERS = (casadi.OP_CONST, casadi.OP_INPUT, casadi.OP_OUTPUT)


class Instruction(NamedTuple):
    """One of CasADi's, on the entries of its work vector. A transfer has the number of an argument or a result."""

    operation: int
    inputs: list[int]
    outputs: list[int]
    constant: float


class Program:
    def __init__(self, function: Any) -> None:
        self.width: int = function.sz_w()
        self.instructions = [
            Instruction(
                operation := function.instruction_id(n),
                function.instruction_input(n),
                function.instruction_output(n),
                operation == casadi.OP_CONST and function.instruction_constant(n),
            )
            for n in range(function.n_instructions())
        ]
        self._pruned: dict[tuple[bytes, ...], list[Instruction]] = {}

    def needed_for(self, wanted: Sequence[Mask]) -> list[Instruction]:
        """`wanted` chooses among the entries of each result."""
        key = tuple(mask.tobytes() for mask in wanted)
        if key not in self._pruned:
            kept, live = [], set[int]()
            for instruction in reversed(self.instructions):
                operation, inputs, outputs, _ = instruction
                if wanted[outputs[0]][outputs[1]] if operation == casadi.OP_OUTPUT else outputs[0] in live:
                    kept.append(instruction)
                    live.difference_update(() if operation == casadi.OP_OUTPUT else outputs)
                    live.update(() if operation == casadi.OP_INPUT else inputs)
            self._pruned[key] = kept[::-1]
        return self._pruned[key]


@lru_cache(maxsize=256)
def program_of(function: Any) -> Program | None:
    """With each repeated expression worked out once. None if NumPy has no counterpart of some operation."""
    argument = function.sx_in(0)
    program = Program(casadi.Function("columns", [argument], function.call([argument]), {"cse": True}))
    is_known = {instruction.operation for instruction in program.instructions} <= {*_OPERATIONS, *_TRANSFERS}
    return program if is_known else None


class Columnwise:
    """A program that reads its arguments from the `sources` in `memory`. These and `results` have a row an element."""

    def __init__(self, program: Program, memory: Floats, sources: Indices, results: Sequence[Floats]) -> None:
        self._program, self._memory, self._sources, self._results = program, memory, sources, results
        self._size = -(-len(sources) // -(-len(sources) // _CHUNK))
        self._readings: dict[tuple[int, int], Floats | Indices] = {}

    @cached_property
    def _work(self) -> Floats:
        return np.empty((self._program.width, self._size))

    def call(self, wanted: Sequence[Mask] | None = None) -> Callable[[], None]:
        """What fills the `wanted` columns of each result, or else all."""
        instructions = self._program.instructions if wanted is None else self._program.needed_for(wanted)
        steps = [
            step for start in range(0, len(self._sources), self._size) for step in self._steps(instructions, start)
        ]

        def run() -> None:
            with np.errstate(all="ignore"):
                for operation, operands in steps:
                    operation(*operands)

        return run

    def _steps(self, instructions: list[Instruction], start: int) -> list[Step]:
        """CasADi's work vector becomes a column for each entry; an entry that holds a constant stays a number."""
        results = [table[start : start + self._size] for table in self._results]
        columns = list(self._work[:, : len(self._sources) - start])
        held: list[Any] = list(columns)
        steps: list[Step] = []
        for operation, inputs, outputs, constant in instructions:
            if operation == casadi.OP_OUTPUT:
                steps.append((np.copyto, (results[outputs[0]][:, outputs[1]], held[inputs[0]])))
            elif operation == casadi.OP_CONST:
                held[outputs[0]] = constant
            else:
                target = columns[outputs[0]]
                if operation == casadi.OP_INPUT:
                    steps.append(self._read(inputs[1], start, target))
                else:
                    steps.append((_OPERATIONS[operation], (*[held[source] for source in inputs], target)))
                held[outputs[0]] = target
        return steps

    def _read(self, argument: int, start: int, target: Floats) -> Step:
        """An element's own variables lie at even strides, and so need no table of places."""
        if (argument, start) not in self._readings:
            places = self._sources[start : start + self._size, argument].copy()
            first, last, stride = places[0], places[-1], places[1] - places[0]
            is_even = stride >= 0 and (places[1:] - places[:-1] == stride).all()
            self._readings[argument, start] = self._memory[first : last + 1 : stride or 1] if is_even else places
        reading = self._readings[argument, start]
        if reading.dtype == np.intp:
            return self._memory.take, (reading, None, target, "wrap")
        return np.copyto, (target, reading)
