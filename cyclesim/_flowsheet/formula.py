"""An equation that the user writes as text. It is parsed into a tree, and never executed."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .. import maths
from .._errors import InputError, suggestion
from ..maths import Value

LONGEST, DEEPEST = 100_000, 100
_OF_ONE = {"sqrt": maths.sqrt, "exp": maths.exp, "log": maths.log, "abs": maths.absolute}
_OF_SEVERAL = {"min": maths.minimum, "max": maths.maximum}
_FUNCTIONS: dict[str, Callable[..., Value]] = {**_OF_ONE, **_OF_SEVERAL}
_OPERATIONS: dict[str, Callable[..., Value]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "**": operator.pow, **_FUNCTIONS,
}  # fmt: skip
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w.]))
    |(?P<name>\w+(?:\.\w+)*|'[^']+'|"[^"]+")|(?P<sign>\*\*|==|[-+*/()=,]))""",
    re.VERBOSE,
)


class Operand(NamedTuple):
    """A quantity in a formula, by its place among the formula's paths."""

    path: int


Step = float | Operand | str


@dataclass(frozen=True)
class Formula:
    """Left less right side, in postfix order: a float is a number, an `Operand` stands for a path."""

    paths: tuple[str, ...]
    steps: tuple[Step, ...]

    @classmethod
    def linear(cls, path: str, other: str, factor: float, offset: float) -> "Formula":
        return cls((path, other), (Operand(0), float(factor), Operand(1), "*", float(offset), "+", "-"))

    def residual(self, values: Sequence[Value], constant: Callable[[float], Value]) -> Value:
        stack: list[Value] = []
        for step in self.steps:
            if isinstance(step, str):
                arguments = [stack.pop() for _ in range(1 if step in _OF_ONE else 2)]
                stack.append(_OPERATIONS[step](*reversed(arguments)))
            else:
                stack.append(values[step.path] if isinstance(step, Operand) else constant(step))
        return stack[0]


def parse_formula(text: Any) -> Formula:
    if not isinstance(text, str) or len(text) > LONGEST:
        raise InputError(f"An equation is text of up to {LONGEST} characters, such as 'a.m + b.m = 2.5'.")
    return _Parser(text).equation()


class _Parser:
    """Recursive descent, with Python's precedence."""

    def __init__(self, text: str) -> None:
        self._text, self._position, self._depth = text.strip(), 0, 0
        self._paths: list[str] = []
        self._steps: list[Step] = []
        self._advance()

    def _fault(self, cause: str) -> InputError:
        return InputError(f"In the equation '{self._text[:200]}': {cause}")

    def _advance(self) -> None:
        if self._position == len(self._text):
            self._kind, self._token = "end", "the end"
            return
        match = _TOKEN.match(self._text, self._position)
        if match is None:
            found = self._text[self._position :].lstrip()[0]
            raise self._fault(f"'{found}' is not allowed." + (" A power is written **." if found == "^" else ""))
        self._kind, self._position = str(match.lastgroup), match.end()
        self._token = match[self._kind]

    def _takes(self, *signs: str) -> str | None:
        sign = self._token
        if self._kind != "sign" or sign not in signs:
            return None
        self._advance()
        return sign

    def _expect(self, *signs: str) -> None:
        if not self._takes(*signs):
            raise self._unexpected(f"'{signs[0]}'")

    def _unexpected(self, expected: str) -> InputError:
        advice = "A decimal mark is a point." if self._token == "," else "Numbers are in SI, without units."
        found = "a comma" if self._token == "," else self._token
        return self._fault(f"expected {expected} but found {found}. {advice}")

    def equation(self) -> Formula:
        self._sum()
        self._expect("=", "==")
        self._sum()
        if self._kind != "end":
            raise self._unexpected("the end")
        if not self._paths:
            raise self._fault("it names no quantity.")
        return Formula(tuple(self._paths), (*self._steps, "-"))

    def _sum(self) -> None:
        self._product()
        while sign := self._takes("+", "-"):
            self._product()
            self._steps.append(sign)

    def _product(self) -> None:
        self._signed()
        while sign := self._takes("*", "/"):
            self._signed()
            self._steps.append(sign)

    def _signed(self) -> None:
        self._depth += 1
        if self._depth > DEEPEST:
            raise self._fault(f"it is nested more than {DEEPEST} deep.")
        if sign := self._takes("+", "-"):
            self._steps.append(0.0)
            self._signed()
            self._steps.append(sign)
        else:
            self._atom()
            if self._takes("**"):
                self._signed()
                self._steps.append("**")
        self._depth -= 1

    def _atom(self) -> None:
        if self._takes("("):
            self._sum()
            self._expect(")")
            return
        kind, token = self._kind, self._token
        if kind not in ("number", "name"):
            raise self._fault(f"expected a number or a path but found {token}.")
        self._advance()
        if kind == "number":
            self._steps.append(float(token))
        elif self._takes("("):
            self._call(token)
        else:
            self._steps.append(Operand(len(self._paths)))
            self._paths.append(token.strip("'\""))

    def _call(self, function: str) -> None:
        if function not in _FUNCTIONS:
            raise self._fault(f"there is no function '{function}'.{suggestion(function, _FUNCTIONS)}")
        self._sum()
        if function in _OF_ONE:
            if self._token == ",":
                raise self._fault(f"{function}() takes one value. A decimal mark is a point.")
            self._steps.append(function)
        elif self._token == ")":
            raise self._fault(f"{function}() takes two values or more, as in {function}(air.m, 50).")
        while self._takes(","):
            self._sum()
            self._steps.append(function)
        self._expect(")")
