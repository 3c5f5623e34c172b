"""An equation or a formula that the user writes as text. It is parsed into steps, and never executed."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from graphlib import CycleError, TopologicalSorter
from math import inf, nan
from typing import Any

from .. import maths
from .._errors import InputError, suggestion
from ..maths import Value

LONGEST, DEEPEST = 100_000, 100
TOTAL = "total"


def _extreme(choose: Callable[[Value, Value], Value], a: Value, b: Value) -> Value:
    """CasADi's own minimum and maximum pass over a NaN, which would hide an undefined quantity."""
    return choose(a, b) + maths.where(maths.absolute(a) + maths.absolute(b) < inf, 0.0, nan)


_OF_ONE = {"sqrt": maths.sqrt, "exp": maths.exp, "log": maths.log, "abs": maths.absolute}
_OF_SEVERAL = {"min": partial(_extreme, maths.minimum), "max": partial(_extreme, maths.maximum)}
FUNCTIONS: dict[str, Callable[..., Value]] = {**_OF_ONE, **_OF_SEVERAL}
_OPERATIONS: dict[str, Callable[..., Value]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "**": operator.pow, **FUNCTIONS,
}  # fmt: skip
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w.]))
    |(?P<name>\w+(?:\.\w+)*|'[^']+'|"[^"]+")|(?P<sign>\*\*|==|[-+*/()=,]))""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Operand:
    """A quantity in a formula, by its place among the formula's paths."""

    path: int


@dataclass(frozen=True)
class Earlier:
    """The value of a named formula that was worked out before, by its place on the stack."""

    place: int


@dataclass(frozen=True)
class Total:
    """The weighted sum of a formula over the operating cases."""

    formula: "Formula"


Step = float | Operand | Earlier | Total | str


@dataclass(frozen=True)
class Formula:
    """Steps in postfix order, of which a string is an operation. For an equation they give left less right side."""

    paths: tuple[str, ...]
    steps: tuple[Step, ...]

    @classmethod
    def linear(cls, path: str, other: str, factor: float, offset: float) -> "Formula":
        return cls((path, other), (Operand(0), float(factor), Operand(1), "*", float(offset), "+", "-"))

    @classmethod
    def of_path(cls, path: str) -> "Formula":
        return cls((path,), (Operand(0),))

    @property
    def totals(self) -> list["Formula"]:
        """What it sums over the operating cases."""
        return [step.formula for step in self.steps if isinstance(step, Total)]

    @property
    def all_paths(self) -> list[str]:
        """Its paths, with those inside its totals."""
        return [*self.paths, *(path for total in self.totals for path in total.paths)]

    def residual(
        self,
        values: Sequence[Value],
        constant: Callable[[float], Value],
        totals: Mapping["Formula", Value] | None = None,
    ) -> Value:
        """Its value, given that of each path. Without operating cases a total is undefined."""
        stack: list[Value] = []
        for step in self.steps:
            if isinstance(step, str):
                arguments = [stack.pop() for _ in range(1 if step in _OF_ONE else 2)]
                stack.append(_OPERATIONS[step](*reversed(arguments)))
            elif isinstance(step, Operand):
                stack.append(values[step.path])
            elif isinstance(step, Earlier):
                stack.append(stack[step.place])
            elif isinstance(step, Total):
                stack.append(constant(nan) if totals is None else totals[step.formula])
            else:
                stack.append(constant(step))
        return stack[-1]

    def expanded(self, named: Mapping[str, "Formula"]) -> "Formula":
        """The same without the `named` formulas among its paths. Each that it needs is worked out once, first."""
        needed = in_order_of_use(named, self.paths)
        earlier = {name: Earlier(place) for place, name in enumerate(needed)}
        operands: dict[str, Operand] = {}
        steps: list[Step] = []
        for formula in (*(named[name] for name in needed), self):
            for step in formula.steps:
                if isinstance(step, Operand):
                    path = formula.paths[step.path]
                    step = earlier.get(path) or operands.setdefault(path, Operand(len(operands)))
                steps.append(step)
        return Formula(tuple(operands), tuple(steps))


def in_order_of_use(named: Mapping[str, Formula], wanted: Iterable[str]) -> list[str]:
    """The `named` formulas that are `wanted` or that those use, each after all that it uses. A circle is an error."""
    uses: dict[str, list[str]] = {}
    waiting = [name for name in wanted if name in named]
    while waiting:
        if (name := waiting.pop()) not in uses:
            uses[name] = [path for path in named[name].paths if path in named]
            waiting += uses[name]
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = " → ".join(reversed(error.args[1]))
        raise InputError(f"Formulas cannot use each other in a circle: {circle}. Use require() for that.") from None


def parse_formula(text: Any) -> Formula:
    """An equation, with its two sides."""
    if not isinstance(text, str) or len(text) > LONGEST:
        raise InputError(f"An equation is text of up to {LONGEST} characters, such as 'a.m + b.m = 2.5'.")
    return _Parser(text, "equation").equation()


def parse_expression(text: Any) -> Formula:
    """A formula that has a value, such as a cost."""
    if not isinstance(text, str) or len(text) > LONGEST:
        raise InputError(f"A formula is text of up to {LONGEST} characters, such as '100 * regenerator.UA**0.7'.")
    return _Parser(text, "formula").expression()


class _Parser:
    """Recursive descent, with Python's precedence."""

    def __init__(self, text: str, noun: str) -> None:
        self._noun, self._may_total = noun, noun == "formula"
        self._text, self._position, self._depth = text.strip(), 0, 0
        self._paths: list[str] = []
        self._steps: list[Step] = []
        self._advance()

    def _fault(self, cause: str) -> InputError:
        return InputError(f"In the {self._noun} '{self._text[:200]}': {cause}")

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

    def expression(self) -> Formula:
        self._sum()
        if self._token in ("=", "=="):
            raise self._fault("a formula has no '='. To impose an equation, use require().")
        if self._kind != "end":
            raise self._unexpected("the end")
        return Formula(tuple(self._paths), tuple(self._steps))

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
        elif not self._takes("("):
            self._steps.append(Operand(len(self._paths)))
            self._paths.append(token.strip("'\""))
        elif token == TOTAL:
            self._total()
        else:
            self._call(token)

    def _total(self) -> None:
        if not self._may_total:
            raise self._fault("total() sums over operating cases, so it cannot stand in an equation or in a total().")
        outer = self._paths, self._steps
        self._paths, self._steps, self._may_total = [], [], False
        self._sum()
        self._expect(")")
        total = Total(Formula(tuple(self._paths), tuple(self._steps)))
        (self._paths, self._steps), self._may_total = outer, True
        self._steps.append(total)

    def _call(self, function: str) -> None:
        if function not in FUNCTIONS:
            raise self._fault(f"there is no function '{function}'.{suggestion(function, [*FUNCTIONS, TOTAL])}")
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
