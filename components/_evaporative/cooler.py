"""The evaporative cooler."""

from cyclesim import symbols
from cyclesim.maths import Value
from cyclesim.modelling import FRACTION, Conditions, Equations, Expect, Guess, Guesses, Inlet, Require, derived, law

from .._piping.pressure_loss import Passage
from .moist_air import FREEZING_T, MoistAir, pressed_in, require_water, wet_bulb_quantity


class EvaporativeCooler(Passage):
    """Cools air towards its wet bulb, adiabatically. The flow at `water` is what evaporates.

        T₁ − T₂ = effectiveness (T₁ − T_wet bulb)        ṁ₁ h₁ + ṁ_water h_water = ṁ₂ h₂

    Off design −ln(1 − effectiveness) ∝ ṁ^−0.2. Range: unsaturated air; it warns of icing. Source: adiabatic
    saturation, and a film coefficient that is assumed to go with ṁ^0.8.
    """

    symbol = symbols.EVAPORATIVE_COOLER

    water = Inlet()
    wet_bulb = wet_bulb_quantity()

    @derived(FRACTION, "the fall in temperature, over the inlet's less its wet bulb")
    def effectiveness(self) -> Value:
        return (self.inlet.T - self.outlet.T) / (self.inlet.T - self.wet_bulb)

    @effectiveness.when_fixed
    def _effectiveness(self, effectiveness: Value) -> Equations:
        yield "effectiveness", self.inlet.T - self.outlet.T - effectiveness * (self.inlet.T - self.wet_bulb)

    def equations(self) -> Equations:
        require_water(self.water, "water")
        inlet, water, outlet = self.inlet, self.water, self.outlet
        yield "wet bulb", MoistAir(inlet).wet_bulb_gap(self.wet_bulb)
        yield "energy balance", inlet.m * (inlet.h - outlet.h) + water.m * (water.h - outlet.h)

    @law("effectiveness")
    def wetted_surface(self) -> Equations:
        """1 − effectiveness = exp(−NTU), and a film coefficient that goes with m^0.8 makes NTU go with m^−0.2."""
        units = (self.design.inlet.m / self.inlet.m) ** 0.2
        yield "off-design effectiveness", 1 - self.effectiveness - (1 + 1e-12 - self.design.effectiveness) ** units

    def conditions(self) -> Conditions:
        humidity = self.outlet.relative_humidity
        yield pressed_in(self.water, self.inlet, "water")
        yield Require(1.005 - humidity, "the air cannot take up so much water: its humidity would be {:.1%}", humidity)
        yield Expect(self.wet_bulb - FREEZING_T, "it would ice up, at a wet bulb of {:.1f} °C", self.wet_bulb - 273.15)

    def guesses(self) -> Guesses:
        yield Guess(self.water.m / self.inlet.m, 0.003, spread=0.002, rank=2)
