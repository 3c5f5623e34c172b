"""The valve."""

from cyclesim import symbols
from cyclesim.modelling import (
    PRESSURE_DIFFERENCE,
    RATIO,
    Component,
    Equations,
    Guess,
    Guesses,
    Inlet,
    Outlet,
    Quantity,
    Value,
    derived,
)


class Valve(Component):
    """Throttles a stream at constant enthalpy."""

    symbol = symbols.VALVE

    inlet = Inlet()
    outlet = Outlet()
    pr = Quantity(RATIO, "outlet over inlet pressure", at_most=1)

    @derived(PRESSURE_DIFFERENCE, "pressure lost", at_least=0)
    def dp(self) -> Value:
        return self.inlet.p - self.outlet.p

    def equations(self) -> Equations:
        yield "pressure ratio", self.outlet.p - self.pr * self.inlet.p
        yield "energy balance", self.outlet.h - self.inlet.h

    def guesses(self) -> Guesses:
        boils = self.inlet.fluid.boils
        yield Guess(self.pr, 0.4 if boils else 0.95, spread=0.3 if boils else 0.04, rank=3)
        if boils:
            yield Guess(self.inlet.h - self.inlet.saturated(0.0).h, -1e4, spread=1e4, rank=3)
