"""What a compressor and a pump have in common."""

from cyclesim.modelling import (
    FRACTION,
    POWER,
    PRESSURE_DIFFERENCE,
    RATIO,
    Equations,
    Quantity,
    Value,
    derived,
)

from .machine import Machine, flow_work_over_T, polytropic_ratio


class DrivenMachine(Machine):
    """Raises the pressure of a fluid."""

    pr = Quantity(RATIO, "outlet over inlet pressure", above=1)
    power = Quantity(POWER, "shaft power absorbed", at_least=0)

    freed = ("pr", "dp", "eta_poly")

    @derived(PRESSURE_DIFFERENCE, "pressure gained", above=0)
    def dp(self) -> Value:
        return self.outlet.p - self.inlet.p

    @derived(FRACTION, "polytropic efficiency", above=0, typical=0.88)
    def eta_poly(self) -> Value:
        return polytropic_ratio(self.inlet, self.outlet)

    @eta_poly.when_fixed
    def _polytropic(self, eta: Value) -> Equations:
        created = self.outlet.s - self.inlet.s
        yield "eta_poly", eta * created - (1 - eta) * flow_work_over_T(self.inlet, self.outlet)

    def equations(self) -> Equations:
        yield from super().equations()
        rise = self.outlet.h - self.inlet.h
        ideal_rise = self.inlet.isentropic(p=self.outlet.p).h - self.inlet.h
        yield "pressure ratio", self.outlet.p - self.pr * self.inlet.p
        yield "efficiency", self.eta_s * rise - ideal_rise
        yield "power", self.power - self.inlet.m * rise

    def shaft_power(self) -> Value:
        return -self.power
