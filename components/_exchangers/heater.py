"""One stream, heated or cooled by something outside the plant."""

from cyclesim import symbols
from cyclesim.modelling import (
    POWER,
    PRESSURE_DIFFERENCE,
    Component,
    Conditions,
    Equations,
    Flowing,
    Guess,
    Guesses,
    Inlet,
    Outlet,
    Quantity,
    Value,
    derived,
    law,
)

from .losses import loss_law, loss_quantity


class Passage(Component):
    """An inlet and an outlet, with a loss of pressure between them."""

    inlet = Inlet()
    outlet = Outlet()
    loss = loss_quantity("dp")

    @derived(PRESSURE_DIFFERENCE, "pressure lost", at_least=0)
    def dp(self) -> Value:
        return self.inlet.p - self.outlet.p

    def equations(self) -> Equations:
        yield "pressure loss", self.outlet.p - (1 - self.loss) * self.inlet.p

    def conditions(self) -> Conditions:
        yield Flowing(self.inlet, "outlet")

    @law("loss", "dp")
    def friction(self) -> Equations:
        yield "loss law", loss_law(self.inlet, self.loss, self.design.inlet, self.design.loss)


class Heater(Passage):
    """Adds heat, which counts in `plant.heat_input`."""

    symbol = symbols.HEATER

    Q = Quantity(POWER, "heat added", at_least=0)
    heat_flow = (None, "inlet")

    def equations(self) -> Equations:
        yield from super().equations()
        yield "energy balance", self.Q - self.inlet.m * (self.outlet.h - self.inlet.h)

    def plant_heat(self) -> Value:
        return self.Q

    def guesses(self) -> Guesses:
        yield Guess(self.outlet.h - self.inlet.h, 2e5, spread=1.5e5, rank=3)


class Cooler(Passage):
    """Removes heat."""

    symbol = symbols.COOLER

    Q = Quantity(POWER, "heat removed", at_least=0)
    heat_flow = ("inlet", None)

    def equations(self) -> Equations:
        yield from super().equations()
        yield "energy balance", self.Q - self.inlet.m * (self.inlet.h - self.outlet.h)

    def guesses(self) -> Guesses:
        yield Guess(self.inlet.h - self.outlet.h, 1e5, spread=8e4, rank=3)
