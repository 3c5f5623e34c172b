"""The consumers of a heating or a cooling network."""

from functools import cached_property
from typing import ClassVar

from cyclesim import InputError, symbols
from cyclesim.maths import Value, absolute, sqrt, where
from cyclesim.modelling import (
    POWER,
    PRESSURE_DIFFERENCE,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    Channel,
    Conditions,
    Equations,
    Expect,
    Quantity,
    Require,
    State,
    derived,
)

_USUAL_CHANGE = 1e5
"""In J/kg: some 24 K of water. It only scales the equations."""
_STILL = 1e-9
"""In kg/s."""


class Consumer(Channel):
    """A load with its control valve, from a supply line to a return line. Two of Q, m, T_return and dT are given."""

    symbol = symbols.CONSUMER

    dp_min = Quantity(PRESSURE_DIFFERENCE, "least difference of pressure that it needs, for the warning", default=0)

    resists = False
    sets_flow = True
    warming: ClassVar[int]
    """1 if it warms its flow, and −1 if it cools it."""

    @derived(POWER, "duty", at_least=0)
    def Q(self) -> Value:
        return self.warming * self.gained

    @derived(TEMPERATURE, "temperature of what it returns")
    def T_return(self) -> Value:
        return self.outlet.at(h=self.inlet.h + self._gain - self.lift).T

    @derived(TEMPERATURE_DIFFERENCE, "between its supply and its return", above=0)
    def dT(self) -> Value:
        return self.warming * (self.T_return - self.inlet.T)

    # The first that is given of T_return, dT and Q says what the flow gains, and so needs no equation.

    @T_return.when_fixed
    def _return_temperature(self, T_return: Value) -> Equations:
        yield from ()

    @dT.when_fixed
    def _temperature_difference(self, dT: Value) -> Equations:
        if self.given("T_return"):
            yield "temperature difference", self.warming * (self.T_return - self.inlet.T) - dT

    @Q.when_fixed
    def _duty(self, Q: Value) -> Equations:
        yield from ()

    def flow_law(self) -> Value:
        """Q = m Δh with both factors positive, written so that a supply which falls short asks for more flow."""
        if not (self.given("Q") and (self.given("T_return") or self.given("dT"))):
            return None
        usual_flow = self.Q / _USUAL_CHANGE
        change = usual_flow * self.warming * self._gain / _USUAL_CHANGE
        law = self.m + change - sqrt((self.m - change) ** 2 + 4 * usual_flow**2 + 1e-60)
        return where(self.Q > 0, law, self.m)

    def pressure_deficit(self) -> Value:
        raise InputError("a consumer's flow never turns round, so it takes no one_way")

    def delivered(self, source: State, sense: int) -> Value:
        return self._gain if sense > 0 else 0.0

    @cached_property
    def flow_scale(self) -> Value:
        return 10 * absolute(self.Q) / _USUAL_CHANGE + 1e-6 if self.given("Q") else 1.0

    @cached_property
    def _gain(self) -> Value:
        if self.closed:
            return 0.0
        if self.given("T_return") or self.given("dT"):
            T = self.T_return if self.given("T_return") else self.inlet.T + self.warming * self.dT
            return self.outlet.at(T=T).h + self.lift - self.inlet.h
        if not self.given("Q"):
            raise InputError("give it two of Q, m, T_return and dT")
        return self.warming * self.Q / self.through_flow

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.closed:
            return
        flows = self.m > _STILL
        yield Require(self.m + _STILL, "its flow would be {:.4g} kg/s, from the return to the supply", self.m)
        if self.given("Q"):
            yield Require(where(flows, 0.0, 1e-3 - self.Q), "it has a duty of {:.4g} W, but no flow", self.Q)
        if self.given("T_return"):
            side = "warmer" if self.warming > 0 else "colder"
            message = f"its supply arrives at {{:.1f}} K, {side} than its T_return of {{:.1f}} K"
            yield Require(where(flows, self.warming * self._gain + 1e-6, 0.0), message, self.inlet.T, self.T_return)
        available = self.dp - self.inlet.rho * self.lift
        message = "the network leaves it {:.3g} bar where it needs {:.3g} bar, so it would not get this flow"
        yield Expect(where(flows, available - self.dp_min + 1e-3, 0.0), message, available / 1e5, self.dp_min / 1e5)


class HeatConsumer(Consumer):
    """A consumer of a heating network, with its control valve. Give two of `Q`, `m`, and `T_return` or `dT`.

        Q = m (h₁ − h₂ − g(z₂ − z₁))        dT = T₁ − T_return

    The valve is ideal: it takes up whatever difference of pressure there is, and warns below `dp_min`. With a
    temperature given and Q = 0 it passes nothing. Source: the first law.
    """

    warming = -1


class CoolingConsumer(Consumer):
    """A consumer of a cooling network, with its control valve. Give two of `Q`, `m`, and `T_return` or `dT`.

        Q = m (h₂ − h₁ + g(z₂ − z₁))        dT = T_return − T₁

    The valve is ideal: it takes up whatever difference of pressure there is, and warns below `dp_min`. With a
    temperature given and Q = 0 it passes nothing. Source: the first law.
    """

    warming = 1
