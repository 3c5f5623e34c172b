"""The labyrinth seal."""

from math import nan, pi

from cyclesim import symbols
from cyclesim.maths import Value, absolute, maximum, minimum, where
from cyclesim.modelling import LENGTH, NUMBER, RATIO, VELOCITY, Quantity, derived

from ..relations import gas_flow
from .resistance import Resistance


class LabyrinthSeal(Resistance):
    """A straight-through seal of n fins, each with the clearance s.

        m = cd k πDs √(ρ₁p₁ (1 − r²)/(n − ln r))        r = p₂/p₁
        k² = (n/(n − 1))/(1 − ((n − 1)/n) (s/pitch)/(s/pitch + 0.02))

    The flow is held at its maximum, and at the gap's sonic flow. A liquid has K = n/(cd k)².

    Range: no windage, and no effect of rotation. Source: Martin (1908), with Hodkinson's (1939) carry-over k.
    """

    symbol = symbols.LABYRINTH_SEAL

    fins = Quantity(NUMBER, "number of fins", at_least=1, typical=4)
    diameter = Quantity(LENGTH, "diameter at the gap", above=0, typical=0.4)
    clearance = Quantity(LENGTH, "radial gap", above=0, typical=5e-4)
    pitch = Quantity(LENGTH, "distance between fins", above=0, typical=5e-3)
    cd = Quantity(RATIO, "discharge coefficient of one gap", at_most=1, typical=0.7)

    @derived(VELOCITY, "volume flow at the entry over the area; negative if reversed")
    def velocity(self) -> Value:
        return self.velocity_through(self.section())

    def section(self) -> Value:
        return pi * self.diameter * self.clearance

    def _coefficient_squared(self) -> Value:
        """(cd k)²."""
        after_first = maximum(self.fins - 1, 1.0) / maximum(self.fins, 2.0)
        openness = self.clearance / self.pitch
        carry_over = 1 / (after_first * (1 - after_first * openness / (openness + 0.02)))
        return self.cd**2 * (1 + (carry_over - 1) * minimum(self.fins - 1, 1.0))

    def loss_coefficient(self) -> Value:
        return self.fins / self._coefficient_squared()

    def flux(self, drop: Value, gamma: Value) -> Value:
        return minimum(
            self._coefficient_squared() * gas_flow.labyrinth_flux(drop, self.fins), gas_flow.sonic_flux(gamma)
        )

    def choking_drop(self, gamma: Value) -> Value:
        is_sonic = self.flux(absolute(self.drop), gamma) >= gas_flow.sonic_flux(gamma)
        return where(is_sonic, 0.0, gas_flow.labyrinth_choking_drop(self.fins))

    @derived(NUMBER, "undefined: the law knows no velocity in the gaps", fixable=False)
    def mach(self) -> Value:
        return nan
