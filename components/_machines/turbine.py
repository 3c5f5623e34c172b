"""The turbine."""

from cyclesim import symbols
from cyclesim.maths import log, maximum
from cyclesim.modelling import (
    FRACTION,
    POWER,
    RATIO,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Quantity,
    Value,
    derived,
    law,
)

from ..relations.maps import TurbineMap
from .machine import flow_work_over_T, polytropic_ratio
from .mapped import MappedMachine, has_map, map_option


class Turbine(MappedMachine):
    """Expands a fluid, adiabatically, for work."""

    symbol = symbols.TURBINE

    pr = Quantity(RATIO, "inlet over outlet pressure", above=1)
    power = Quantity(POWER, "shaft power delivered", at_least=0)
    map = map_option(TurbineMap)

    freed = ("eta_poly",)

    @derived(FRACTION, "polytropic efficiency", above=0, typical=0.85)
    def eta_poly(self) -> Value:
        return 1 / polytropic_ratio(self.inlet, self.outlet)

    @eta_poly.when_fixed
    def _polytropic(self, eta: Value) -> Equations:
        created = self.outlet.s - self.inlet.s
        yield "eta_poly", created + (1 - eta) * flow_work_over_T(self.inlet, self.outlet)

    def equations(self) -> Equations:
        yield from super().equations()
        drop = self.inlet.h - self.outlet.h
        ideal_drop = self.inlet.h - self.inlet.isentropic(p=self.outlet.p).h
        yield "pressure ratio", self.inlet.p - self.pr * self.outlet.p
        yield "efficiency", drop - self.eta_s * ideal_drop
        yield "power", self.power - self.inlet.m * drop

    def shaft_power(self) -> Value:
        return self.power

    @law("pr", applies=lambda turbine: not has_map(turbine))
    def stodola(self) -> Equations:
        flow = self.inlet.m / self.design.inlet.m
        yield "Stodola's law", flow**2 - self._swallowing() / self.design._swallowing()

    def _swallowing(self) -> Value:
        return self.inlet.p * self.inlet.rho * (1 - (self.outlet.p / self.inlet.p) ** 2)

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.follows("stodola"):
            load = maximum(self.inlet.m / self.design.inlet.m, self.inlet.p / self.design.inlet.p)
            yield Expect(2 - load, "its flow or inlet pressure is {:.3g} times that at design", load)

    def guesses(self) -> Guesses:
        if self.inlet.fluid.boils:
            yield Guess(log(self.pr), 2.5, spread=2.4, rank=3)
            yield Guess(self.inlet.h - self.inlet.saturated(1.0).h, 2e5, spread=1.9e5, rank=3)
        else:
            yield Guess(log(self.pr), 1.5, spread=1.3, rank=2)
            yield Guess(self.inlet.T, 1200, spread=300, rank=3)
