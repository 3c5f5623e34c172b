"""The states of a fluid along a pipe, cell by cell.

In each cell T is taken as linear in h and p about the cell's mean state, and dh/dx = UA (T_ambient − T)/m + the other
gains is solved exactly. So the error is of second order in the cells, and no flow is too small for them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from cyclesim.maths import Value, absolute, exp, expm1, exprel, log1p, log_mean, maximum, minimum, sqrt, where
from cyclesim.modelling import State

from ..relations.gas_flow import sonic_flux
from .resistance import compression, is_liquid
from .surroundings import Surroundings

_MOST_UNITS = 300.0
"""Beyond so many transfer units the cells crowd no closer to the entry."""
_PRESSURE_STEP, _ENTHALPY_STEP = 1e-3, 0.01
"""For differences: a share of the pressure, and kelvin."""


class Gain(NamedTuple):
    """What a kilogram gains in one cell, in J/kg: by its end, and on average along it."""

    total: Value = 0.0
    mean: Value = 0.0


@dataclass(frozen=True)
class Cell:
    start: Value
    end: Value
    """As shares of the length, from where the flow enters."""
    state: State
    h_start: Value
    h_end: Value
    heat: Value
    """From the surroundings, in J/kg."""
    wall_heat: Value
    work: Value

    @property
    def share(self) -> Value:
        return self.end - self.start

    @cached_property
    def swelling(self) -> Value:
        """The dv/v that its heat causes."""
        state = self.state
        step = _ENTHALPY_STEP * state.cp
        expansion = state.rho / state_near(state, state.p, state.h + step).rho - 1
        return expansion * (self.heat + self.wall_heat) / step


class Pressures:
    """Along a pipe, near enough for its properties: a liquid's falls evenly, and so does the square of a gas's."""

    def __init__(self, entry: Any, back_p: Value, mass_flux: Value, work: Callable[[Value], Value]) -> None:
        self._entry, self._work = entry, work
        self._matter = entry.fluid.is_flashed and not is_liquid(entry)
        """Whether the properties depend on them much."""
        self.at_exit = back_p
        if self._matter:  # a gas may choke above the back pressure
            sonic_p = mass_flux * sqrt(entry.p / entry.rho / sonic_flux(1.4))
            self.at_exit = maximum(back_p, minimum((1 - entry.liquidness) * sonic_p, entry.p))

    def __call__(self, x: Value) -> Value:
        entry = self._entry
        even = entry.p + x * (self.at_exit - entry.p)
        if not self._matter:
            return even
        left = self.at_exit / self._frictionless(1.0)
        of_gas = self._frictionless(x) * sqrt(1 + x * (left * left - 1))
        return of_gas + entry.liquidness * (even - of_gas)

    def rise(self, cell: Cell) -> Value:
        """Of ln p in a cell, by weight and rotation."""
        rise = cell.work * cell.state.rho / cell.state.p
        if not self._matter:
            return rise
        # It is a dense fluid's ρ that is even within a cell, and not its ρ/p.
        low, middle, high = map(self._frictionless, (cell.start, (cell.start + cell.end) / 2, cell.end))
        return rise * (low + 4 * middle + high) / (6 * log_mean(low, high))

    def _frictionless(self, x: Value) -> Value:
        return self._entry.p * exp(compression(self._entry, self._work(x)))


def follow(
    entry: State,
    pressure: Pressures,
    work: Callable[[Value], Value],
    heating: Sequence[Gain],
    surroundings: Surroundings | None,
    graded: bool,
) -> list[Cell]:
    """One cell for each of `heating`. `work` is what rotation and weight have given by a share of the length, in J/kg.

    `graded` cells are shorter near the entry, where a flow that soon reaches its surroundings changes most.
    """
    count, cells, h, known = len(heating), list[Cell](), entry.h, entry
    edges: list[Value] = [number / count for number in range(count + 1)]
    if surroundings is not None:
        exchange = _Exchange(entry, surroundings, surroundings.heat_capacity)
        if graded:
            units = exchange.conductance / exchange.cp
            growth = log1p(units / (1 + units / _MOST_UNITS))
            edges[1:-1] = [x * exprel(growth * x) / exprel(growth) for x in edges[1:-1]]
    for (start, end), heated in zip(pairwise(edges), heating, strict=True):
        share, ends = end - start, (pressure(start), pressure(end))
        mean_p = (ends[0] + 4 * pressure((start + end) / 2) + ends[1]) / 6
        worked = work(end) - work(start)
        gain, mean_h, heat = worked + heated.total, h + worked / 2 + heated.mean, 0.0
        if surroundings is None:
            known = state_near(known, mean_p, mean_h)
        else:
            known = state_near(known, mean_p, mean_h + exchange.heat(h, gain, ends, share).mean)
            exchange = _Exchange(known, surroundings, known.cp)
            heat = exchange.heat(h, gain, ends, share).total
        cells.append(Cell(start, end, known, h, h + gain + heat, heat, heated.total, worked))
        h = cells[-1].h_end
    return cells


def state_near(known: State, p: Value, h: Value) -> State:
    """The state at p and h; for a fluid whose h is a smooth formula in T, to first order from one that is `known`."""
    if known.fluid.unknown == "h" or known.fluid.condensing:
        return known.at(p=p, h=h)
    return known.at(p=p, T=known.T + (h - known.at(p=p).h) / known.cp)


def still_density(first: State, second: State) -> Value:
    """Δp/∫v dp of a column at rest between two states. It is exact for a polytropic gas."""
    if is_liquid(first):
        return (first.rho + second.rho) / 2
    if not first.fluid.is_flashed:
        return log_mean(first.p, second.p) / log_mean(first.p / first.rho, second.p / second.rho)
    # A dense fluid is not polytropic, so it takes Simpson's rule. Its enthalpy changes as ∫v dp does.
    share = (3 * second.rho + first.rho) / (4 * (first.rho + second.rho))
    middle = first.at(p=(first.p + second.p) / 2, h=first.h + share * (second.h - first.h))
    return 6 / (1 / first.rho + 4 / middle.rho + 1 / second.rho)


def mean_approach(units: Value) -> Value:
    """The mean of (1 − e^(−Nx))/(1 − e^(−N)) over x from 0 to 1: ½ for a line, and 1 for a step at the entry."""
    is_small = absolute(units) < 1e-2
    safe = where(is_small, 1.0, units)
    return where(is_small, 0.5 + units / 12, -1 / expm1(-safe) - 1 / safe)


class _Exchange:
    """Heat from the surroundings, with the fluid's properties of one state."""

    def __init__(self, state: State, surroundings: Surroundings, cp: Value) -> None:
        self._state, self._outside, self.cp = state, surroundings.T, cp
        self.conductance = surroundings.conductance(state)
        dp = _PRESSURE_STEP * state.p
        self._joule_thomson = (state_near(state, state.p + dp, state.h).T - state.T) / dp

    def heat(self, h: Value, gain: Value, pressures: tuple[Value, Value], share: Value) -> Gain:
        """Of a cell that the flow enters with `h`, and in which it has another `gain`."""
        state, cp = self._state, self.cp
        entering_T = state.T + (h - state.h) / cp + self._joule_thomson * (pressures[0] - state.p)
        drift = gain + cp * self._joule_thomson * (pressures[1] - pressures[0])
        units = self.conductance * share / cp
        remaining, to_gain = exprel(-units), cp * (self._outside - entering_T)
        return Gain(
            to_gain * units * remaining - drift * (1 - remaining),
            to_gain * (1 - remaining) - drift * (0.5 - remaining * mean_approach(units)),
        )
