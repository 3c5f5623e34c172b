"""A turbine stage with cooled blades."""

from typing import Any

from cyclesim.maths import Value, where
from cyclesim.modelling import (
    FRACTION,
    NUMBER,
    RATIO,
    TEMPERATURE,
    Conditions,
    Equations,
    Guess,
    Guesses,
    Inlet,
    Quantity,
    Require,
    derived,
    law,
)

from .polytropic import polytropic_ratio
from .turbine import Turbine, swallowing

_ABSENT: Any = None


class CooledTurbine(Turbine):
    """A stage whose coolant joins the gas. The stator's share expands through the rotor; the rest does no work.

        P = η_s (ṁ_gas Δh_s,gas + stator_share ṁ_coolant Δh_s,coolant), both expanding from rotor_inlet_T
        (ṁ c_p)_coolant/(ṁ c_p)_gas = cooling_constant φ/(1 − φ)        φ = (T_gas − metal_T)/(T_gas − T_coolant)

    Off design the coolant follows Stodola's law, as the gas does.

    Range: convective cooling, with a coolant that is colder than the gas and at a pressure to enter it. The loss of
    mixing belongs in η_s. Source: a heat balance of blades that have one temperature.
    """

    coolant = Inlet()
    rotor_inlet_T = Quantity(TEMPERATURE, "temperature of the gas once the stator's coolant has joined it")
    stator_share = Quantity(
        FRACTION,
        "share of the coolant that joins the gas ahead of the rotor; the default is an assumption",
        default=0.6,
    )
    cooling_constant = Quantity(
        RATIO,
        "Stanton number × blade surface over flow area, over the cooling efficiency; the default is an assumption",
        default=0.07,
    )

    # It expands no steam.
    wet_expansion = eta_dry = baumann = exhaust_loss = _ABSENT

    @derived(NUMBER, "coolant flow over gas flow", at_least=0)
    def coolant_ratio(self) -> Value:
        return self.coolant.m / self.inlet.m

    @coolant_ratio.when_fixed
    def _coolant_ratio(self, ratio: Value) -> Equations:
        yield "coolant ratio", self.coolant.m - ratio * self.inlet.m

    @derived(TEMPERATURE, "temperature of the blades")
    def metal_T(self) -> Value:
        heating, cooling = self._conductances()
        return (heating * self.inlet.T + cooling * self.coolant.T) / (heating + cooling)

    @metal_T.when_fixed
    def _metal_temperature(self, metal_T: Value) -> Equations:
        heating, cooling = self._conductances()
        yield "blade heat balance", heating * (self.inlet.T - metal_T) - cooling * (metal_T - self.coolant.T)

    def _conductances(self) -> tuple[Value, Value]:
        return self.cooling_constant * self.inlet.m * self.inlet.cp, self.coolant.m * self.coolant.cp

    @derived(FRACTION, "polytropic efficiency of the gas's own expansion", above=0, typical=0.85)
    def eta_poly(self) -> Value:
        expanded = self.inlet.at(p=self.outlet.p, h=self.inlet.h - self.eta_s * self.ideal_drop)
        return 1 / polytropic_ratio(self.inlet, expanded)

    def equations(self) -> Equations:
        inlet, coolant, outlet = self.inlet, self.coolant, self.outlet
        gas, joined = (state.at(p=inlet.p, T=self.rotor_inlet_T) for state in (inlet, coolant))
        stator_flow = self.stator_share * coolant.m
        ideal_power = inlet.m * self.isentropic_drop(gas) + stator_flow * self.isentropic_drop(joined)
        yield "mixing in the stator", inlet.m * (inlet.h - gas.h) + stator_flow * (coolant.h - joined.h)
        yield "pressure ratio", inlet.p - self.pr * outlet.p
        yield "efficiency", self.power - self.eta_s * ideal_power
        yield "energy balance", inlet.m * (inlet.h - outlet.h) + coolant.m * (coolant.h - outlet.h) - self.power

    @law("coolant_ratio", "metal_T")
    def cooling_holes(self) -> Equations:
        """They pass the coolant by Stodola's law too, from its own supply to the stage's outlet."""
        design = self.design
        share = self.coolant.m**2 / swallowing(self.coolant, self.outlet)
        yield "cooling holes", share - design.coolant.m**2 / swallowing(design.coolant, design.outlet)

    def conditions(self) -> Conditions:
        yield from super().conditions()
        needed = where(self.stator_share > 0, self.inlet.p, self.outlet.p)
        yield Require(
            self.coolant.p - needed * (1 - 1e-9),
            "its coolant comes at {:.4g} bar, too little to enter at {:.4g} bar; take it from a higher pressure",
            self.coolant.p / 1e5,
            needed / 1e5,
        )
        yield Require(
            self.inlet.T - self.coolant.T,
            "its coolant, at {:.0f temperature}, would be hotter than the gas, at {:.0f temperature}",
            self.coolant.T,
            self.inlet.T,
        )

    def guesses(self) -> Guesses:
        yield from super().guesses()
        yield Guess(self.coolant.m / self.inlet.m, 0.08, spread=0.07, rank=2)
        yield Guess(self.inlet.T - self.rotor_inlet_T, 40, spread=30, rank=3)
