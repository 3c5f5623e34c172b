"""Building CasADi expressions cheaply, since tracing is most of the cost of a first solve."""

from collections.abc import Callable, Sequence
from functools import lru_cache, wraps
from typing import Any

import casadi
import numpy as np

type Value = Any
"""A float, a numpy array or a CasADi symbol."""


def is_symbolic(*values: Value) -> bool:
    """Whether any of the values is a symbol, so that it cannot be compared or validated."""
    return any(isinstance(value, casadi.SX) for value in values)


def is_comparison(value: Value) -> bool:
    if isinstance(value, casadi.SX):
        return bool(value.is_scalar() and value.op() in (casadi.OP_EQ, casadi.OP_NE, casadi.OP_LT, casadi.OP_LE))
    return isinstance(value, bool | np.bool_)


def quick(expression: Value) -> Value:
    """The same expression, as an `Expression`."""
    expression.__class__ = Expression
    return expression


@lru_cache(maxsize=4096)
def constant(value: float) -> Value:
    """It is shared, so it must not be changed in place."""
    return quick(casadi.SX(value))


def unary(operation: int, x: Value) -> Value:
    return quick(casadi.SX.unary(operation, x))


def binary(operation: int, x: Value, y: Value) -> Value:
    return quick(casadi.SX.binary(operation, x, y))


def _operator(name: str, operation: int, reflected: bool = False) -> Callable[[Value, Value], Value]:
    general, apply = getattr(casadi.SX, name), casadi._casadi.SX_binary

    def method(self: Value, other: Value) -> Value:
        if type(other) is not Expression:
            if not isinstance(other, float | int):
                return general(self, other)
            other = constant(other)
        answer = apply(operation, other, self) if reflected else apply(operation, self, other)
        answer.__class__ = Expression
        return answer

    return method


class Expression(casadi.SX):  # type: ignore[misc]
    """An SX whose arithmetic skips CasADi's search among overloads, which is five sixths of its cost."""

    __add__, __radd__ = _operator("__add__", casadi.OP_ADD), _operator("__radd__", casadi.OP_ADD, True)
    __sub__, __rsub__ = _operator("__sub__", casadi.OP_SUB), _operator("__rsub__", casadi.OP_SUB, True)
    __mul__, __rmul__ = _operator("__mul__", casadi.OP_MUL), _operator("__rmul__", casadi.OP_MUL, True)
    __truediv__ = _operator("__truediv__", casadi.OP_DIV)
    __rtruediv__ = _operator("__rtruediv__", casadi.OP_DIV, True)
    __pow__ = _operator("__pow__", casadi.OP_POW)
    __lt__, __gt__ = _operator("__lt__", casadi.OP_LT), _operator("__gt__", casadi.OP_LT, True)
    __le__, __ge__ = _operator("__le__", casadi.OP_LE), _operator("__ge__", casadi.OP_LE, True)

    def __neg__(self) -> Value:
        return unary(casadi.OP_NEG, self)

    def __bool__(self) -> bool:
        raise TypeError("an equation cannot branch on a quantity's value; use cyclesim.maths.where")

    def __float__(self) -> float:
        raise TypeError("a quantity has no value while it is traced; use the functions of cyclesim.maths")


def symbol(name: str, *shape: int) -> Value:
    return quick(casadi.SX.sym(name, *shape))


def elements(expression: Value) -> list[Value]:
    """The scalars of a dense vector."""
    return [expression] if expression.is_scalar() else list(map(quick, expression.elements()))


def _as_expression(value: Value) -> Value:
    if isinstance(value, casadi.SX):
        return value
    return constant(value) if isinstance(value, float) else casadi.SX(value)


def column(values: Sequence[Value]) -> Value:
    parts = list(map(_as_expression, values))
    if len(parts) < 2:  # spares a call that costs as much as ten operations
        return quick(casadi.SX(parts[0]) if parts else casadi.SX(0, 1))
    return quick(casadi.vcat(parts))


def row(values: Sequence[Value]) -> Value:
    """The values side by side, so that one operation acts on all of them."""
    if not is_symbolic(*values):
        return np.hstack(values)
    return quick(casadi.hcat(list(map(_as_expression, values))))


def inlined(function: Callable[..., Value]) -> Callable[..., Value]:
    """Trace `function` once, and on symbols paste that trace instead of running the Python again.

    A row of symbols in place of a scalar gives a row of answers; a column is one vector argument.
    """
    traces: dict[tuple[int, ...], Any] = {}

    @wraps(function)
    def call(*arguments: Value) -> Value:
        if not is_symbolic(*arguments):
            return function(*arguments)
        given = [column(one) if isinstance(one, list) else _as_expression(one) for one in arguments]
        heights = tuple(argument.size1() for argument in given)
        if heights not in traces:
            symbols = [symbol("a", height) for height in heights]
            answer = function(*(s if s.is_scalar() else elements(s) for s in symbols))
            traces[heights] = casadi.Function("inlined", symbols, [answer])
        return quick(traces[heights].call(given)[0])

    return call
