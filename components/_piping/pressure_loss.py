"""The loss of pressure along one side of a component."""

from cyclesim.maths import Value, absolute
from cyclesim.modelling import (
    FRACTION,
    PRESSURE_DIFFERENCE,
    Characteristic,
    Component,
    Conditions,
    Equations,
    Expect,
    Flowing,
    Inlet,
    Outlet,
    Quantity,
    derived,
    law,
)


class PressureLoss(Characteristic):
    """p₂ = (1 − loss) p₁, and off design Δp ∝ ṁ²/ρ₁: turbulent flow with a constant loss coefficient."""

    loss = Quantity(FRACTION, "pressure lost over inlet pressure", default=0, twin="dp", below=1, typical=0.02)

    @derived(PRESSURE_DIFFERENCE, "pressure lost", at_least=0)
    def dp(self) -> Value:
        return self.inlet.p - self.outlet.p

    def equations(self) -> Equations:
        yield self._labelled("pressure loss"), self.outlet.p - (1 - self.loss) * self.inlet.p

    @law("loss", "dp")
    def friction(self) -> Equations:
        inlet, design = self.inlet, self.design
        head = (inlet.m / design.inlet.m) ** 2 * design.inlet.rho / inlet.rho
        yield self._labelled("loss law"), self.loss * inlet.p - self.narrowing() * design.loss * design.inlet.p * head

    def conditions(self) -> Conditions:
        if self.component.follows(self.named("friction")) and self.inlet.fluid.species:
            # A gas expands as it loses pressure, which adds about half the square of the loss.
            error = absolute(self.loss**2 - self.design.loss**2) / 2
            message = f"its {self.named('loss')} of {{:.0%}} is too great for Δp ∝ m²/ρ; a gas would lose more"
            yield Expect(0.02 - error, message, self.loss)

    def narrowing(self) -> Value:
        """The loss coefficient over that at design."""
        return 1.0

    def _labelled(self, equation: str) -> str:
        return f"{self.side} side's {equation}" if self.side else equation


class Passage(Component):
    """An inlet and an outlet, with a loss of pressure between them."""

    inlet = Inlet()
    outlet = Outlet()
    pressure_loss = PressureLoss()

    def conditions(self) -> Conditions:
        yield Flowing(self.inlet, "outlet")
