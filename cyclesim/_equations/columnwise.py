"""Running a traced function for thousands of elements, one operation at a time on whole columns.

CasADi's own interpreter takes the elements one by one. NumPy's vector loops are some five times
quicker, once there are enough elements to pay for calling them.
"""

from collections.abc import Callable
from typing import Any

import casadi
import numpy as np

from .layout import Floats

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
    casadi.OP_LT: np.less, casadi.OP_LE: np.less_equal, casadi.OP_EQ: np.equal, casadi.OP_NE: np.not_equal,
    casadi.OP_NOT: np.logical_not, casadi.OP_AND: np.logical_and, casadi.OP_OR: np.logical_or,
    casadi.OP_TWICE: lambda x, out: np.add(x, x, out), casadi.OP_IF_ELSE_ZERO: _if_else_zero,
}  # fmt: skip
_TRANSFERS = (casadi.OP_CONST, casadi.OP_INPUT, casadi.OP_OUTPUT)


def columnwise(function: Any, count: int, argument: Floats, results: list[Floats]) -> Callable[[], None] | None:
    """A call that fills `results` from `argument`, as the mapped function would; None if an operation is unknown."""
    numbers = range(function.n_instructions())
    operations = [function.instruction_id(number) for number in numbers]
    if not set(operations) <= {*_OPERATIONS, *_TRANSFERS}:
        return None
    program = [
        (
            operation,
            function.instruction_input(n),
            function.instruction_output(n),
            operation == casadi.OP_CONST and function.instruction_constant(n),
        )
        for n, operation in zip(numbers, operations, strict=True)
    ]
    tables = [array.reshape(count, -1) for array in (argument, *results)]
    size = -(-count // -(-count // _CHUNK))
    work = np.empty((function.sz_w(), size))
    steps = [
        step
        for start in range(0, count, size)
        for step in _steps(program, [table[start : start + size] for table in tables], work[:, : count - start])
    ]

    def call() -> None:
        with np.errstate(all="ignore"):
            for operation, operands in steps:
                operation(*operands)

    return call


def _steps(program: list[Any], tables: list[Floats], work: Floats) -> list[Step]:
    """CasADi's work vector becomes a column for each entry; an entry that holds a constant stays a number."""
    columns, (argument, *results) = list(work), tables
    held: list[Any] = list(columns)
    steps: list[Step] = []
    for operation, inputs, outputs, constant in program:
        if operation == casadi.OP_OUTPUT:
            steps.append((np.copyto, (results[outputs[0]][:, outputs[1]], held[inputs[0]])))
        elif operation == casadi.OP_CONST:
            held[outputs[0]] = constant
        else:
            target = columns[outputs[0]]
            if operation == casadi.OP_INPUT:
                steps.append((np.copyto, (target, argument[:, inputs[1]])))
            else:
                steps.append((_OPERATIONS[operation], (*(held[source] for source in inputs), target)))
            held[outputs[0]] = target
    return steps
