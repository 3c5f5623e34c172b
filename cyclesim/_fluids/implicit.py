"""Properties that take an iteration, inside a traced equation.

An iteration must not be differentiated step by step. Its answer is `held`, or comes from a `Numerical` function, and
the trace takes it for a constant. The exact derivatives come from what follows: a last Newton step, or a tangent.
"""

import threading
from collections.abc import Callable, Sequence
from typing import Any

import casadi
import numpy as np
from numpy.typing import NDArray

from .._expressions import Value, column, elements, is_symbolic, quick, unary

Floats = NDArray[np.float64]

_WHOLE = 2.0**200
"""Times this, any number that matters is a whole one."""


def held(value: Value) -> Value:
    """The same value with no derivative. CasADi has no such operation on scalars, but a floor's derivative is zero."""
    return unary(casadi.OP_FLOOR, quick(casadi.SX(value)) * _WHOLE) / _WHOLE if is_symbolic(value) else value


class Compiled:
    """A traced function of vectors, on arrays of its own: fill its `arguments`, call it, and read its `results`.

    It may be given the arrays of another, for `reading` its arguments from or `writing` its results to.
    """

    def __init__(
        self,
        arguments: Sequence[Value],
        results: Sequence[Value],
        reading: Sequence[Floats] = (),
        writing: Sequence[Floats] = (),
    ) -> None:
        function = casadi.Function("compiled", list(arguments), [casadi.densify(result) for result in results])
        self.arguments = list(reading) or [np.zeros(argument.numel()) for argument in arguments]
        self.results = list(writing) or [np.zeros(result.numel()) for result in results]
        self._buffer, self.call = function.buffer()
        for number, array in enumerate(self.arguments):
            self._buffer.set_arg(number, array.data)
        for number, array in enumerate(self.results):
            self._buffer.set_res(number, array.data)


class Numerical(casadi.Callback):  # type: ignore[misc]
    """`function(inputs, outputs)` fills one array from another. It may be used on symbols, floats or arrays.

    Traces refer to it, so it must be kept for good.
    """

    def __init__(self, function: Callable[[Floats, Floats], None], inputs: int, outputs: int) -> None:
        super().__init__()
        self._function, self._inputs, self._outputs = function, inputs, outputs
        self._lock = threading.Lock()  # the function may keep work arrays
        self.construct(f"numerical_{id(self)}", {})  # CasADi takes callbacks of one name for one function

    def _traced(self, inputs: Value) -> Value:
        """Unless the answer is held too, CasADi 3.7 cannot compile a Jacobian that has it in several places."""
        return held(self.call([held(inputs)])[0])

    def of(self, *inputs: Value) -> list[Value]:
        """The outputs. Where any input is a row or an array, so is each of them."""
        if is_symbolic(*inputs):
            width = max(value.numel() for value in inputs if is_symbolic(value))
            if width == 1:
                return elements(self._traced(column(inputs)))
            table = casadi.vcat([casadi.repmat(casadi.SX(v), 1, width // casadi.SX(v).numel()) for v in inputs])
            answers = casadi.hcat([self._traced(one) for one in casadi.horzsplit(table)])
            return [quick(one) for one in casadi.vertsplit(answers)]
        cases = np.stack(np.broadcast_arrays(*inputs), axis=-1).astype(float)
        results = np.empty((*cases.shape[:-1], self._outputs))
        with self._lock:
            for index in np.ndindex(cases.shape[:-1]):
                self._function(cases[index], results[index])
        return list(np.moveaxis(results, -1, 0))

    def get_sparsity_in(self, number: int) -> Any:
        return casadi.Sparsity.dense(self._inputs)

    def get_sparsity_out(self, number: int) -> Any:
        return casadi.Sparsity.dense(self._outputs)

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Sequence[Any], results: Sequence[Any]) -> int:
        with self._lock:
            self._function(np.frombuffer(arguments[0]), np.frombuffer(results[0]))
        return 0

    def has_jac_sparsity(self, output: int, argument: int) -> bool:
        return True

    def get_jac_sparsity(self, output: int, argument: int, symmetric: bool) -> Any:
        return casadi.Sparsity(self._outputs, self._inputs)

    def has_forward(self, directions: int) -> bool:
        return True

    def get_forward(self, directions: int, name: str, inputs: list[str], outputs: list[str], options: Any) -> Any:
        return self._zero(name, (self._inputs, directions), (self._outputs, directions), inputs, outputs)

    def has_reverse(self, directions: int) -> bool:
        return True

    def get_reverse(self, directions: int, name: str, inputs: list[str], outputs: list[str], options: Any) -> Any:
        return self._zero(name, (self._outputs, directions), (self._inputs, directions), inputs, outputs)

    def _zero(self, name: str, seeds: tuple[int, int], derivatives: tuple[int, int], *names: list[str]) -> Any:
        arguments = [casadi.SX.sym("a", *shape) for shape in ((self._inputs,), (self._outputs,), seeds)]
        return casadi.Function(name, arguments, [casadi.SX.zeros(*derivatives)], *names)
