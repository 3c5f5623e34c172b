"""Chemical equilibrium of an ideal gas: the composition of least Gibbs energy.

The iteration is that of Gordon and McBride, NASA RP-1311 (1994), chapters 2 and 3. Its unknowns are the logarithms of
the amounts, and each step solves for one potential an element. The same matrix gives the derivatives of the answer.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, cached_property
from math import nan
from typing import NamedTuple

import casadi
import numpy as np

from .._errors import InputError, listing
from .._expressions import column, elements, is_symbolic, quick, symbol
from ..maths import Value, absolute, clip, exp, expm1, log, maximum, minimum, where
from . import species as ideal
from .implicit import Compiled, Floats, Numerical, held
from .species import GAS_CONSTANT, IN_EQUILIBRIUM, STANDARD_P, Fractions, Species, in_order

_SCARCEST = 1e-12
"""In mol/kg. An element is never quite absent, so that its species have logarithms."""
_REGULARISATION = 1e-13
"""In a cold stoichiometric gas only traces tell the potentials apart, and the matrix is singular to rounding."""
_TOLERANCE = 1e-13
"""On the square of a step, which is about what the step leaves unbalanced of an element."""
_SAME, _CLOSE = 1e-9, 0.02
"""Relative distances from the last answer, within which its tangent is exact to rounding, and a good start."""
_STEPS = 120
_LOG_TRACE, _LOG_TRACE_LIMIT = -18.42, -9.21
"""A mole fraction under 1e-8 is a trace, which may rise to 1e-4 in one step."""
_COLDEST, _HOTTEST = 100.0, 6000.0


def equilibrium_species(entering: Collection[Species], inert: Collection[Species] = ()) -> frozenset[Species]:
    """The species of a gas in equilibrium that is made of those `entering`, of which the `inert` pass unchanged."""
    present = _elements_of(one for one in entering if one not in inert)
    made = frozenset(one for one in IN_EQUILIBRIUM if one not in inert and _elements_of([one]) <= present)
    return made | frozenset(one for one in entering if one in inert)


def at_temperature(
    flows: Mapping[Species, Value], p: Value, T: Value, inert: frozenset[Species], near: Fractions
) -> Fractions:
    """The flow of each species in equilibrium. The search starts from the mass fractions `near`."""
    flow = sum(flows.values())
    problem = _problem(frozenset(flows), inert.intersection(flows), isentropic=False)
    Y, _ = problem.solve({one: part / flow for one, part in flows.items()}, p, log(T), near, T)
    return Fractions({one: flow * fraction for one, fraction in Y.items()})


def at_entropy(Y: Fractions, p: Value, s: Value, nasa: bool, near: Fractions, near_T: Value) -> tuple[Fractions, Value]:
    """The mass fractions in equilibrium, and the temperature. `nasa` says which heat capacities `s` comes from."""
    return _problem(frozenset(Y), frozenset(), isentropic=True, nasa=nasa).solve(Y, p, s / GAS_CONSTANT, near, near_T)


def _elements_of(species: Iterable[Species]) -> set[str]:
    return {element for one in species for element, _ in one.atoms}


@cache
def _problem(
    entering: frozenset[Species], inert: frozenset[Species], isentropic: bool, nasa: bool = True
) -> "_Problem":
    return _Problem(entering, inert, isentropic, nasa)


class _Step(NamedTuple):
    """Changes in the logarithms of each amount, of their total and of the temperature."""

    amounts: list[Value]
    total: Value
    T: Value


class _Problem:
    """Equilibrium among some species. Amounts are in mol/kg, and an inert species counts as an element of its own.

    What is *given* is the amount of each element, ln p, and ln T or else s/R.
    An *iterate* is the logarithms of each amount, of their total and of T.
    """

    def __init__(self, entering: frozenset[Species], inert: frozenset[Species], isentropic: bool, nasa: bool) -> None:
        self.species, self._isentropic = in_order(equilibrium_species(entering, inert)), isentropic
        self._fits = [ideal.coefficients_of(one, nasa) * one.molar_mass / GAS_CONSTANT for one in self.species]
        self._atoms = {
            one: {f"inert {one.name}": 1.0} if one in inert else dict(one.atoms) for one in {*entering, *self.species}
        }
        self.elements = sorted({element for one in entering for element in self._atoms[one]})
        self._counts = [[self._atoms[one].get(element, 0.0) for element in self.elements] for one in self.species]
        if lost := [name for name, *counts in zip(self.elements, *self._counts, strict=True) if not any(counts)]:
            raise InputError(f"no gas in equilibrium could hold its {listing(lost)}, and there is no soot")
        self._given = len(self.elements) + 2
        answers = len(self.species) + 1
        self._numerical = Numerical(self._iterate, self._given + answers, answers * (1 + self._given))

    def solve(
        self, Y: Mapping[Species, Value], p: Value, thermal: Value, near: Fractions, near_T: Value
    ) -> tuple[Fractions, Value]:
        """The mass fractions and the temperature, as a tangent to the converged answer."""
        given = [*self._element_amounts(Y), log(p / STANDARD_P), thermal]
        start = [*(near[one] / one.molar_mass for one in self.species), near_T]
        count = len(start)
        found = self._numerical.of(*given, *start)
        answers = found[:count]
        if is_symbolic(*found):
            derivatives, moved = casadi.reshape(column(found[count:]), count, -1), column(given)
            answers = elements(quick(column(answers) + casadi.mtimes(derivatives, moved - held(moved))))
        *amounts, T = answers
        return Fractions({one: n * one.molar_mass for one, n in zip(self.species, amounts, strict=True)}), T

    def _element_amounts(self, Y: Mapping[Species, Value]) -> list[Value]:
        """Carbon beyond what the gas can hold is left out, so the fractions then add up to less than 1."""
        amounts: dict[str, Value] = dict.fromkeys(self.elements, 0.0)
        for one, fraction in Y.items():
            for element, count in self._atoms[one].items():
                amounts[element] = amounts[element] + fraction * (count / one.molar_mass)
        amounts = {element: maximum(amount, 0.0) + _SCARCEST for element, amount in amounts.items()}
        if "C" in amounts:
            amounts["C"] = minimum(amounts["C"], self._carbon_capacity(amounts))
        return list(amounts.values())

    def _carbon_capacity(self, amounts: Mapping[str, Value]) -> Value:
        """As CO and CH4, once the sulphur has taken hydrogen or, failing that, oxygen."""
        names = {one.name for one in self.species if "C" in self._atoms[one]}
        spare_hydrogen = amounts.get("H", 0.0) - 2 * amounts.get("S", 0.0)
        spare_oxygen = amounts.get("O", 0.0) + minimum(spare_hydrogen, 0.0)
        by_oxygen = spare_oxygen * (1.0 if "CO" in names else 0.5 if "CO2" in names else 0.0)
        by_hydrogen = maximum(spare_hydrogen, 0.0) / 4 if "CH4" in names else 0.0
        return maximum((1 - 1e-12) * (by_oxygen + by_hydrogen), 0.1 * _SCARCEST)

    def _iterate(self, inputs: Floats, outputs: Floats) -> None:
        """A solver asks again and again near one state, so the last tangent may be the answer, or a close start."""
        begin, step, finish = self._compiled
        (asked, *_), (iterate, distance, predicted) = begin.arguments, begin.results
        asked[:] = inputs
        begin.call()
        if distance[0] < _SAME:
            outputs[:], outputs[: len(predicted)] = finish.results[0], predicted
            return
        next_iterate, error = step.results
        for _ in range(2):
            for _ in range(_STEPS):
                step.call()
                iterate[:] = next_iterate
                if not error[0] > _TOLERANCE:
                    break
            if error[0] <= _TOLERANCE:
                finish.call()
                outputs[:] = finish.results[0]
                return
            asked[self._given :] = finish.results[1][:] = nan  # try again from an even mixture
            begin.call()
        outputs[:] = nan

    @cached_property
    def _compiled(self) -> tuple[Compiled, Compiled, Compiled]:
        """They share their arrays: each reads what the one before has written, and the first what the last has."""
        count = len(self.species) + 1
        asked, iterate = symbol("a", self._given + count), symbol("x", count + 1)
        given, offered = elements(asked)[: self._given], elements(asked)[self._given :]
        tangent, before = symbol("t", count * (1 + self._given)), symbol("b", self._given)
        moved = column(given) - before
        distance = casadi.sum1(casadi.fabs(moved) / (casadi.fabs(before) + np.eye(self._given)[-2]))
        predicted = tangent[:count] + casadi.mtimes(casadi.reshape(tangent[count:], count, -1), moved)
        start = elements(quick(casadi.if_else(distance < _CLOSE, predicted, column(offered))))
        system = _Linearised(self.species, self._fits, self._counts, self._isentropic, given, elements(iterate))
        next_iterate, error = system.advance()

        begin = Compiled([asked, tangent, before], [column(self._first_iterate(given, start)), distance, predicted])
        shared = [begin.arguments[0], begin.results[0]]
        step = Compiled([asked, iterate], [column(next_iterate), error], reading=shared)
        finish = Compiled([asked, iterate], [column(system.tangent()), column(given)], shared, begin.arguments[1:])
        finish.results[1][:] = nan
        return begin, step, finish

    def _first_iterate(self, given: Sequence[Value], start: Sequence[Value]) -> list[Value]:
        """No species starts with more of an element than there is. A NaN in `start` stands for no idea."""
        amounts = []
        for counts, offered in zip(self._counts, start, strict=False):
            most = minimum(*(amount / count for amount, count in zip(given, counts, strict=False) if count))
            amounts.append(where(absolute(offered) >= 0, clip(absolute(offered), 1e-25 * most, most), 0.3 * most))
        log_T = log(where(start[-1] > 0, clip(start[-1], 200.0, 4000.0), 1500.0))
        return [*map(log, amounts), log(sum(amounts)), log_T]


class _Linearised:
    """Newton's equations at one iterate.

    With π the elements' potentials, and μ and H a species' potential and enthalpy, all over RT,

        Δln nⱼ = −μⱼ + Σ aᵢⱼπᵢ + Δln n + Hⱼ Δln T

    is put into the balances of the elements, of the total amount and, if it is given, of the entropy.
    That entropy is by the mixture's `own_fits`, in units of R, as the state's is.
    """

    def __init__(
        self,
        species: Sequence[Species],
        own_fits: Sequence[Floats],
        counts: Sequence[Sequence[float]],
        isentropic: bool,
        given: Sequence[Value],
        iterate: Sequence[Value],
    ) -> None:
        *self._elements, log_p, self._thermal = given
        *self._logs, self._log_total, log_T = iterate
        self._log_T = log_T if isentropic else self._thermal
        self._counts, self._isentropic, self._T = counts, isentropic, exp(self._log_T)
        self._amounts, self._total = [exp(one) for one in self._logs], exp(self._log_total)
        T = clip(self._T, _COLDEST, _HOTTEST)
        nasa_fits = [IN_EQUILIBRIUM.get(one, one).coefficients * one.molar_mass / GAS_CONSTANT for one in species]
        log_pressures = [own - self._log_total + log_p for own in self._logs]
        self._H = [ideal.enthalpy(T, fit) / T for fit in nasa_fits]
        self._potentials = [
            H - ideal.standard_entropy(T, fit) + partial
            for H, fit, partial in zip(self._H, nasa_fits, log_pressures, strict=True)
        ]
        entropies = [ideal.standard_entropy(T, fit) - part for fit, part in zip(own_fits, log_pressures, strict=True)]
        self._columns = [[*own, 1.0, H][: len(own) + 1 + isentropic] for own, H in zip(counts, self._H, strict=True)]
        self._rows = [[*own, 1.0, S][: len(own) + 1 + isentropic] for own, S in zip(counts, entropies, strict=True)]
        diagonal = [*(_REGULARISATION * amount for amount in self._elements), -self._total]
        if isentropic:
            diagonal.append(_dot(self._amounts, [ideal.heat_capacity(T, fit) for fit in own_fits]))
        matrix = [self._balanced([own[number] for own in self._columns]) for number in range(len(diagonal))]
        for number, extra in enumerate(diagonal):
            matrix[number][number] += extra
        self._solve = _factored([list(row) for row in zip(*matrix, strict=True)])

    def _balanced(self, changes: Sequence[Value]) -> list[Value]:
        """What changes in ln nⱼ do to each balance."""
        moles = [n * change for n, change in zip(self._amounts, changes, strict=True)]
        return [_dot(moles, weights) for weights in zip(*self._rows, strict=True)]

    def _step(self, direct: Sequence[Value], wanted: Sequence[Value]) -> _Step:
        """`direct` is the part of each Δln nⱼ that is known, and `wanted` what each balance is to gain."""
        solution = self._solve([gain - part for gain, part in zip(wanted, self._balanced(direct), strict=False)])
        amounts = [known + _dot(own, solution) for known, own in zip(direct, self._columns, strict=True)]
        return _Step(amounts, solution[len(self._elements)], solution[-1] if self._isentropic else 0.0)

    def advance(self) -> tuple[list[Value], Value]:
        """The next iterate, and the square of the full step."""
        have = self._balanced([1.0] * len(self._amounts))
        missing = self._total - have[len(self._elements)]
        goals = [*self._elements, self._total, self._thermal + missing]
        wanted = [goal - part for goal, part in zip(goals, have, strict=False)]
        step = self._step([-potential for potential in self._potentials], wanted)
        longest, error = 2.5 * maximum(absolute(step.total), absolute(step.T)), step.total**2 + step.T**2
        for own, n, change, counts in zip(self._logs, self._amounts, step.amounts, self._counts, strict=True):
            share = own - self._log_total
            as_trace = (change - step.total) / (_LOG_TRACE_LIMIT - share)
            longest = maximum(longest, where(share > _LOG_TRACE, change / 2, as_trace))
            scarcity = _dot(counts, [1 / amount for amount in self._elements])
            error += n * scarcity * (expm1(minimum(change, 300.0)) - minimum(change, 300.0))
        damping = 1 / maximum(longest, 1.0)
        logs = [maximum(own + damping * change, -250.0) for own, change in zip(self._logs, step.amounts, strict=True)]
        return [*logs, self._log_total + damping * step.total, self._log_T + damping * step.T], error

    def tangent(self) -> list[Value]:
        """The amounts and T, and then their derivatives by each thing given."""
        count, size = len(self._amounts), len(self._elements) + 2
        units, none = np.eye(size).tolist(), [0.0] * size
        steps = [self._step([0.0] * count, unit) for unit in units[:-2]]
        steps.append(self._step([-1.0] * count, [*none[:-1], self._total]))
        steps.append(self._step([0.0] * count, units[-1]) if self._isentropic else self._step(self._H, none))
        values = [*self._amounts, self._T]
        return values + [v * d for step in steps for v, d in zip(values, [*step.amounts, step.T], strict=True)]


def _dot(first: Iterable[Value], second: Iterable[Value]) -> Value:
    return sum(a * b for a, b in zip(first, second, strict=True) if not (_is_zero(a) or _is_zero(b)))


def _is_zero(value: Value) -> bool:
    return bool(value.is_zero() if is_symbolic(value) else value == 0)


def _factored(matrix: list[list[Value]]) -> Callable[[Sequence[Value]], list[Value]]:
    """Gaussian elimination. The elements' block is positive definite and comes first, so no rows need change place."""
    size = len(matrix)
    for pivot in range(size):
        for row in matrix[pivot + 1 :]:
            row[pivot] = row[pivot] / matrix[pivot][pivot]
            for number in range(pivot + 1, size):
                row[number] = row[number] - row[pivot] * matrix[pivot][number]

    def solve(right: Sequence[Value]) -> list[Value]:
        x = list(right)
        for number, row in enumerate(matrix):
            x[number] = x[number] - _dot(row[:number], x[:number])
        for number, row in reversed(list(enumerate(matrix))):
            x[number] = (x[number] - _dot(row[number + 1 :], x[number + 1 :])) / row[number]
        return x

    return solve
