"""A wall between two pipes."""

from functools import cached_property
from typing import Any

from cyclesim import symbols
from cyclesim.maths import Value, absolute, minimum, where
from cyclesim.modelling import (
    AREA,
    CONDUCTANCE,
    CONDUCTIVITY,
    LENGTH,
    POWER,
    TEMPERATURE,
    Component,
    Equations,
    Members,
    Option,
    Quantity,
    derived,
)

from ..relations import ntu
from .pipe import Pipe


class Wall(Component):
    """Passes heat between two Pipes through a film, the wall and a film in series: Tarasov's (1)–(3).

    The mean temperature difference is the exact one for that UA, so that no flow is too small for it.
    A pipe with several walls gives each the share of its flow that the wall has of their area.
    """

    symbol = symbols.WALL

    between = Members("the two Pipes", of=Pipe, count=2)
    arrangement = Option("how the two flows pass each other", "counter", choices=ntu.ARRANGEMENTS)
    thickness = Quantity(LENGTH, "thickness", at_least=0, typical=1e-3)
    conductivity = Quantity(CONDUCTIVITY, "thermal conductivity", typical=20)
    area = Quantity(AREA, "surface of one face", typical=0.1)
    Q = Quantity(POWER, "heat passed from the first pipe to the second")

    @derived(CONDUCTANCE, "of the two films and the wall")
    def UA(self) -> Value:
        first, second = self._pipes
        return self.area / (
            1 / first.film_coefficient + self.thickness / self.conductivity + 1 / second.film_coefficient
        )

    @derived(TEMPERATURE, "mean temperature of the surface in the first pipe")
    def T1(self) -> Value:
        return self._surface(1)

    @derived(TEMPERATURE, "mean temperature of the surface in the second pipe")
    def T2(self) -> Value:
        return self._surface(-1)

    @cached_property
    def _pipes(self) -> Any:
        return self.between

    def _entering(self, pipe: Any) -> Value:
        """The upstream node's temperature; in a still pipe, midway between the two."""
        return pipe.outlet.T + (pipe.inlet.T - pipe.outlet.T) * (1 + pipe.m / pipe.through_flow) / 2

    def _capacity(self, pipe: Any, cp: Value) -> Value:
        share = self.area / sum(wall.area for wall in (*pipe.walls_in, *pipe.walls_out))
        return share * pipe.through_flow * cp

    @cached_property
    def _capacities(self) -> list[Value]:
        """With each mean heat capacity over the change of temperature that those at the entries would give."""
        rough = [self._capacity(pipe, pipe.upstream.cp) for pipe in self._pipes]
        heat = self._heat(*rough)
        return [
            self._capacity(pipe, pipe.mean_heat_capacity(self._entering(pipe) + taken / capacity))
            for pipe, taken, capacity in zip(self._pipes, (-heat, heat), rough, strict=True)
        ]

    def _most_heat(self) -> Value:
        """What would bring either flow to the other's temperature."""
        first, second = self._pipes
        capacities = (
            self._capacity(pipe, pipe.mean_heat_capacity(self._entering(other)))
            for pipe, other in ((first, second), (second, first))
        )
        return minimum(*capacities) * absolute(self._entering(first) - self._entering(second))

    def _heat(self, one: Value, other: Value) -> Value:
        first, second = self._pipes
        difference = self._entering(first) - self._entering(second)
        smaller, greater = where(one < other, one, other), where(one < other, other, one)
        hot_is_smaller = (other - one) * difference > 0
        effectiveness = ntu.effectiveness(self.UA / smaller, smaller / greater, self.arrangement, 1, hot_is_smaller)
        return effectiveness * smaller * difference

    def _surface(self, sign: int) -> Value:
        """The two fluids' mean temperatures are Q/UA apart; the steadier fluid's is midway between its ends."""
        first, second = self._pipes
        one, other = self._capacities
        from_first = self._entering(first) - self.Q / (2 * one)
        from_second = self._entering(second) + self.Q / (2 * other) + self.Q / self.UA
        mean = (one * from_first + other * from_second) / (one + other)
        if sign > 0:
            return mean - self.Q / (self.area * first.film_coefficient)
        return mean - self.Q / self.UA + self.Q / (self.area * second.film_coefficient)

    def equations(self) -> Equations:
        heat, most = self._heat(*self._capacities), self._most_heat()
        yield "heat flow", self.Q - where(absolute(heat) <= most, heat, where(heat > 0, most, -most))
