"""Short channels: the orifice, and the local loss."""

from math import pi

from cyclesim import symbols
from cyclesim.maths import Value, maximum, sqrt
from cyclesim.modelling import AREA, LENGTH, NUMBER, RATIO, VELOCITY, Equations, Quantity, derived

from ..relations import gas_flow
from .resistance import Resistance


class Opening(Resistance):
    """A channel of one section, given as its area or as a circle's diameter."""

    area = Quantity(AREA, "flow area")

    @derived(LENGTH, "diameter of a circle of that area", above=0)
    def diameter(self) -> Value:
        return sqrt(4 * self.area / pi)

    @derived(VELOCITY, "volume flow at the entry over the area; negative if reversed")
    def velocity(self) -> Value:
        return self.velocity_through(self.area)

    @diameter.when_fixed
    def _circle(self, diameter: Value) -> Equations:
        yield "diameter", self.area - pi / 4 * diameter**2


class Orifice(Opening):
    """Passes `cd` × the isentropic flow to a throat at the downstream pressure, or at Mach 1."""

    symbol = symbols.ORIFICE

    cd = Quantity(RATIO, "discharge coefficient", at_most=1, typical=0.7)

    def section(self) -> Value:
        return self.cd * self.area

    def loss_coefficient(self) -> Value:
        return 1.0

    def flux(self, drop: Value, gamma: Value) -> Value:
        return gas_flow.nozzle_flux(drop, gamma)

    fastest_flux = flux

    def choking_drop(self, gamma: Value) -> Value:
        return gas_flow.nozzle_choking_drop(gamma)


class Restriction(Opening):
    """A bend, a branch or a valve, which loses `zeta` dynamic pressures."""

    symbol = symbols.RESTRICTION

    zeta = Quantity(NUMBER, "loss coefficient", at_least=0, typical=2)

    def section(self) -> Value:
        return self.area

    def loss_coefficient(self) -> Value:
        return self.zeta

    def flux(self, drop: Value, gamma: Value) -> Value:
        return gas_flow.restriction_flux(drop, maximum(self.zeta, 1e-7), gamma)

    def choking_drop(self, gamma: Value) -> Value:
        return gas_flow.restriction_choking_drop(maximum(self.zeta, 1e-7), gamma)
