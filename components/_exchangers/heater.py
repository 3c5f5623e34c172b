"""One stream, heated or cooled by something outside the plant."""

from cyclesim import symbols
from cyclesim.maths import Value
from cyclesim.modelling import POWER, Equations, Guess, Guesses, Quantity

from .._piping.pressure_loss import Passage


class Heater(Passage):
    """Adds heat, which counts in `plant.heat_input`.

        Q = ṁ (h₂ − h₁)        p₂ = (1 − loss) p₁

    Off design Δp ∝ ṁ²/ρ₁. Range: any fluid, in any phase. Source: the first law.
    """

    symbol = symbols.HEATER
    heat_flow = (None, "inlet")

    Q = Quantity(POWER, "heat added", at_least=0)

    def equations(self) -> Equations:
        yield "energy balance", self.Q - self.inlet.m * (self.outlet.h - self.inlet.h)

    def plant_heat(self) -> Value:
        return self.Q

    def guesses(self) -> Guesses:
        yield Guess(self.outlet.h - self.inlet.h, 2e5, spread=1.5e5, rank=3)


class Cooler(Passage):
    """Removes heat.

        Q = ṁ (h₁ − h₂)        p₂ = (1 − loss) p₁

    Off design Δp ∝ ṁ²/ρ₁. Range: any fluid, in any phase. Source: the first law.
    """

    symbol = symbols.COOLER
    heat_flow = ("inlet", None)

    Q = Quantity(POWER, "heat removed", at_least=0)

    def equations(self) -> Equations:
        yield "energy balance", self.Q - self.inlet.m * (self.inlet.h - self.outlet.h)

    def guesses(self) -> Guesses:
        yield Guess(self.inlet.h - self.outlet.h, 1e5, spread=8e4, rank=3)
