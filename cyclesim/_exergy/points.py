"""The state and the exergy of every stream and node, in arrays by element number."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._equations.layout import Family, Floats, Indices
from .._flowsheet.points import Point, Stream
from .._fluids.real.fluid import numerically
from .._fluids.species import SPECIES, STANDARD_P, STANDARD_T
from .._fluids.state import Fluid, State
from . import fuels
from .environment import Environment

if TYPE_CHECKING:
    from .._results.result import Result


class Points:
    """Per kilogram. `s` holds the entropy of a fuel known by analysis, which the solver has no need of."""

    def __init__(self, result: "Result", environment: Environment) -> None:
        self._result, self._environment, self._layout = result, environment, result._readout.layout
        self.m, self.p, self.T, self.h, self.s, self.physical, self.chemical = np.zeros((7, len(self._layout.names)))
        for family in self._layout.of_type(Point):
            self._read(family)
        self.exergy = self.physical + self.chemical

    def _read(self, family: Family) -> None:
        rows, fluid, environment = family.elements, family.kind.fluid, self._environment
        assert fluid is not None
        for name in ("p", "T", "h", "s", "m") if issubclass(family.kind.type, Stream) else ("p", "T", "h", "s"):
            getattr(self, name)[rows] = self._result._column(family, name)
        fractions = self._fractions(family)
        at_rest = environment.at_rest(fluid, fractions)
        self.physical[rows] = self.h[rows] - environment.T * self.s[rows] - at_rest

        Y = dict(zip(fluid.varying, fractions, strict=True)) or fluid.composition or {}
        if fluid.as_reactant != fluid:  # CoolProp's zeros are its own
            self.chemical[rows] = sum(environment.gibbs(one, environment.p) - environment.potential(one) for one in Y)
        elif fluid.heating_value and not Y:  # with no analysis, nothing better is known
            self.chemical[rows] = fluid.heating_value
        elif Y:
            missing = _missing_entropy(fluid, Y)
            self.s[rows] += missing
            in_air = sum(fraction * environment.potential(one) for one, fraction in Y.items())
            self.chemical[rows] = at_rest - environment.T * missing - in_air

    def _fractions(self, family: Family) -> list[Floats]:
        assert family.kind.fluid is not None
        return [self._result._column(family, f"Y.{one.name}") for one in family.kind.fluid.varying]

    def _states(self, points: Indices, p: Floats, h: Floats) -> Iterator[tuple[Indices, State]]:
        """The fluids of `points` at other pressures and enthalpies, a family at a time."""
        numbers = self._layout.family_of[points]
        for number in np.unique(numbers):
            family, rows = self._layout.families[number], np.flatnonzero(numbers == number)
            fluid, own = family.kind.fluid, points[rows]
            assert fluid is not None
            fractions = [column[own - family.first] for column in self._fractions(family)]
            state = fluid.state(self.p[own], getattr(self, fluid.unknown)[own], fractions, numerically)
            yield rows, state.at(p=p[rows], h=h[rows])

    def elsewhere(self, points: Indices, p: Floats, h: Floats, *names: str) -> Floats:
        """A row for each property named, of the fluids of `points` at the pressures `p` and enthalpies `h`."""
        values = np.empty((len(names), len(points)))
        for rows, state in self._states(points, p, h):
            for row, name in zip(values, names, strict=True):
                row[rows] = getattr(state, name)
        return values

    def entropy_gain(self, points: Indices, p: Floats, h: Floats) -> Floats:
        """From the states of `points` to the pressures `p` and enthalpies `h`."""
        before, after = (self.elsewhere(points, *at, "s")[0] for at in ((self.p[points], self.h[points]), (p, h)))
        return np.asarray(after - before)

    def along(self, points: Indices, p: Floats, h: Floats, stations: int = 5) -> tuple[Floats, Floats]:
        """The mean of 1/T, and friction's entropy −∫v dp/T, on the straight way from `points` to `p` and `h`."""
        coldness, friction = np.zeros((2, len(points)))
        start_p, start_h = self.p[points], self.h[points]
        for place, weight in zip(*np.polynomial.legendre.leggauss(stations), strict=True):
            share = (place + 1) / 2
            here = start_p + share * (p - start_p), start_h + share * (h - start_h)
            T, rho = self.elsewhere(points, *here, "T", "rho")
            coldness += weight / 2 / T
            friction += weight / 2 * (start_p - p) / (rho * T)
        return coldness, friction


def _missing_entropy(fluid: Fluid, Y: Any) -> Any:
    """What must be added to the fluid's own entropy, for the fuels by analysis in it."""

    def counted(fuel: Any) -> Any:
        is_gas = bool(fluid.species)
        return fuel.standard_s if is_gas else fluid.state(STANDARD_P, STANDARD_T, (), numerically).s

    analysed = (one for one in Y if one.name not in SPECIES)
    return sum(Y[fuel] * (fuels.standard_entropy(fuel) - counted(fuel)) for fuel in analysed)
