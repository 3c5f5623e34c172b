"""The wet cooling tower."""

from functools import cached_property
from itertools import pairwise

from cyclesim import symbols
from cyclesim.maths import Value, exp, exprel, log_mean, maximum, minimum
from cyclesim.modelling import (
    FRACTION,
    MASS_FLOW,
    NUMBER,
    POWER,
    PRESSURE_DIFFERENCE,
    RATIO,
    TEMPERATURE_DIFFERENCE,
    Component,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Inlet,
    Outlet,
    Quantity,
    Require,
    assumed,
    derived,
    law,
)

from .._piping.pressure_loss import PressureLoss
from .moist_air import MoistAir, pressed_in, require_water, wet_bulb_quantity

_INTERVALS = 12
_SIMPSON = [(1 if n in (0, _INTERVALS) else 4 if n % 2 else 2) / (3 * _INTERVALS) for n in range(_INTERVALS + 1)]
_LEAST_POTENTIAL = 1.0
"""In J/kg. Below it the mean potential goes on in a straight line, so that the solver can come back."""


class CoolingTower(Component):
    """Cools water by a counterflow of air, after Merkel. What evaporates is replaced through `makeup`.

        merkel = ∫dh_water/(h_s − h_air)        dW/dh_air = (W_s − W)/(h_s − h_air)

    h_s and W_s are the enthalpy and the humidity ratio of air saturated at the water's temperature. The basin is
    open, so the water leaves at the pressure of the entering air: a closed loop needs no other. Off design
    merkel ∝ water_air_ratio⁻ⁿ.

    Range: no drift and no blowdown; it warns of fog. Source: Merkel's theory, with a Lewis factor of 1.
    """

    symbol = symbols.COOLING_TOWER

    water_inlet = Inlet()
    water_outlet = Outlet(is_basin=True)
    air_inlet = Inlet()
    air_outlet = Outlet()
    makeup = Inlet(side="air")  # as much leaves with the air, so the water side keeps its mass
    Q = Quantity(POWER, "heat taken from the water", at_least=0)
    wet_bulb = wet_bulb_quantity()
    air_pressure_loss = PressureLoss("air")
    exponent = Quantity(
        NUMBER, "off design: n of merkel ∝ water_air_ratio⁻ⁿ; the default is an assumption", default=0.6, at_least=0
    )

    held = ("water_dp",)

    @derived(TEMPERATURE_DIFFERENCE, "cold water temperature less wet bulb", above=0)
    def approach(self) -> Value:
        return self.water_outlet.T - self.wet_bulb

    @derived(TEMPERATURE_DIFFERENCE, "hot less cold water temperature")
    def cooling_range(self) -> Value:
        return self.water_inlet.T - self.water_outlet.T

    @derived(RATIO, "water flow over dry air flow, L/G")
    def water_air_ratio(self) -> Value:
        return self.water_inlet.m / self._air.dry_flow

    @water_air_ratio.when_fixed
    def _water_air_ratio(self, ratio: Value) -> Equations:
        yield "water over air", self.water_inlet.m - ratio * self._air.dry_flow

    @derived(RATIO, "Merkel number, KaV/L = ∫dh_water/(h_saturated − h_air)", typical=1.5)
    def merkel(self) -> Value:
        return self._drop / self._mean_potential()

    @merkel.when_fixed
    def _rated(self, merkel: Value) -> Equations:
        yield "Merkel's integral", self._drop - merkel * self._mean_potential()

    @assumed(FRACTION, "relative humidity of the air that leaves; by default what the fill gives it", above=0)
    def exit_humidity(self) -> Value:
        return minimum(self._air.relative_humidity(self._uptake, self.air_outlet), 1.0)

    @derived(MASS_FLOW, "water evaporated", at_least=0)
    def evaporation(self) -> Value:
        return self.makeup.m

    @derived(PRESSURE_DIFFERENCE, "pressure that the water spends on the lift and the sprays")
    def water_dp(self) -> Value:
        return self.water_inlet.p - self.water_outlet.p

    @cached_property
    def _air(self) -> MoistAir:
        return MoistAir(self.air_inlet)

    @property
    def _drop(self) -> Value:
        return self.water_inlet.h - self.water_outlet.h

    @cached_property
    def _potentials(self) -> list[Value]:
        """The enthalpy of air saturated at the water's temperature, less that of the air, from the basin upwards."""
        return [self._air.enthalpy_to_saturate(T) - n * self._gain_per_interval for n, T in enumerate(self._water_Ts)]

    @cached_property
    def _water_Ts(self) -> list[Value]:
        cold, hot = self.water_outlet.T, self.water_inlet.T
        return [cold + n / _INTERVALS * (hot - cold) for n in range(_INTERVALS + 1)]

    @cached_property
    def _gain_per_interval(self) -> Value:
        return self._drop * self.water_inlet.m / self._air.dry_flow / _INTERVALS

    @cached_property
    def _uptake(self) -> Value:
        """The water that a kilogram of dry air gains. It nears saturation at the rate that its enthalpy does."""
        potentials = pairwise(maximum(potential, _LEAST_POTENTIAL) for potential in self._potentials)
        saturated, uptake = pairwise(map(self._air.uptake, self._water_Ts)), 0.0
        for ends, (below, above) in zip(potentials, saturated, strict=True):
            transfer_units = maximum(self._gain_per_interval, 0.0) / log_mean(*ends)
            uptake = above - (above - below) * exprel(-transfer_units) - (below - uptake) * exp(-transfer_units)
        return uptake

    def _mean_potential(self) -> Value:
        slowness = sum(w / maximum(one, _LEAST_POTENTIAL) for w, one in zip(_SIMPSON, self._potentials, strict=True))
        return 1 / slowness + minimum(minimum(*self._potentials) - _LEAST_POTENTIAL, 0.0)

    def equations(self) -> Equations:
        require_water(self.water_inlet, "water")
        require_water(self.makeup, "makeup")
        air, plume, makeup = self.air_inlet, self.air_outlet, self.makeup
        yield "wet bulb", self._air.wet_bulb_gap(self.wet_bulb)
        yield "basin pressure", self.water_outlet.p - air.p
        yield "heat from the water", self.Q - self.water_inlet.m * self._drop
        yield "heat to the air", self.Q - air.m * (plume.h - air.h) - makeup.m * (plume.h - makeup.h)
        yield "exit humidity", plume.relative_humidity - self.exit_humidity

    @law("merkel", "approach")
    def fill(self) -> Equations:
        loading = self.water_air_ratio / self.design.water_air_ratio
        yield "the fill's characteristic", self.merkel - self.design.merkel * loading**-self.exponent

    def conditions(self) -> Conditions:
        yield pressed_in(self.water_inlet, self.air_outlet, "water")
        yield pressed_in(self.makeup, self.air_outlet, "makeup")
        yield Require(
            minimum(*self._potentials),
            "the air would saturate before it has cooled the water from {:.1f} to {:.1f} °C, "
            "at a wet bulb of {:.1f} °C and a water_air_ratio of {:.3g}; give it more air or warmer water",
            self.water_inlet.T - 273.15,
            self.water_outlet.T - 273.15,
            self.wet_bulb - 273.15,
            self.water_air_ratio,
        )
        if not self.given("exit_humidity"):
            fog = self._uptake * self._air.dry_flow / maximum(self.makeup.m, 1e-12) - 1
            message = "its plume would carry fog, which is left out: it may lose {:.0%} more water"
            yield Expect(0.05 - fog, message, fog)

    def guesses(self) -> Guesses:
        water = self.water_inlet
        yield Guess(self.water_outlet.temperature_gap(self.wet_bulb + 8), 0, spread=4, rank=1)
        yield Guess(self._drop, 4e4, spread=2e4, rank=2)
        yield Guess(water.m / self.air_inlet.m, 1, spread=0.5, rank=2)
        yield Guess(self.makeup.m / water.m, 0.014, spread=0.008, rank=2)
        yield Guess(self.air_outlet.T - self.wet_bulb, 10, spread=5, rank=2)
