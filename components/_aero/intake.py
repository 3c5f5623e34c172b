"""The intake of a flying engine."""

from cyclesim import InputError, symbols
from cyclesim.maths import where
from cyclesim.modelling import (
    FORCE,
    FRACTION,
    LENGTH,
    NUMBER,
    PRESSURE,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    VELOCITY,
    Conditions,
    Equations,
    Expect,
    Quantity,
    State,
    Value,
    assumed,
    derived,
)

from .._piping.terminals import Source
from .atmosphere import HIGHEST, LOWEST, standard_atmosphere

_SHOCKED_MACH = 1.3
"""There a normal shock loses 2 % of the total pressure."""


class Intake(Source):
    """Takes in air in flight, and brings it to rest. It has a Source's quantities too, such as `fluid` and `m`.

        V = mach a₀        h = h₀ + V²/2        p = recovery p(h, s₀)        drag = ṁ V

    0 is the still air, which `relative_humidity` is of. Give `ambient_p` and `ambient_T` for a day of your own.

    Range: −5 to 32 km. The `recovery` is yours to give, also where shocks would lower it; it warns of a
    recovery of 1 above Mach 1.3.
    Source: the U.S. Standard Atmosphere, 1976.
    """

    symbol = symbols.INTAKE

    altitude = Quantity(LENGTH, "geopotential altitude", default=0, at_least=LOWEST, at_most=HIGHEST, typical=5e3)
    mach = Quantity(NUMBER, "Mach number of flight", default=0, twin="velocity", at_least=0, typical=0.6)
    dT = Quantity(TEMPERATURE_DIFFERENCE, "how much warmer the day is than the standard", default=0)
    recovery = Quantity(FRACTION, "total pressure over the isentropic one", default=1, above=0, typical=0.99)

    @assumed(PRESSURE, "static pressure of the air around it; by default the standard atmosphere's")
    def ambient_p(self) -> Value:
        return standard_atmosphere(self.altitude)[0]

    @assumed(TEMPERATURE, "static temperature of the air around it; by default the standard atmosphere's plus dT")
    def ambient_T(self) -> Value:
        return standard_atmosphere(self.altitude)[1] + self.dT

    @derived(VELOCITY, "speed of flight", at_least=0)
    def velocity(self) -> Value:
        return self.mach * self.still_gas().sound_speed

    @derived(FORCE, "ram drag", at_least=0)
    def drag(self) -> Value:
        return self.outlet.m * self.velocity

    def still_gas(self) -> State:
        state: State = self.outlet.at(p=self.ambient_p, T=self.ambient_T)
        return state

    def equations(self) -> Equations:
        if self.outlet.fluid.has_constant_cp and self.outlet.liquidness:
            raise InputError("an Intake takes in a gas, not a liquid")
        ambient = self.still_gas()
        total_h = ambient.h + self.velocity**2 / 2
        yield "ram heating", self.outlet.h - total_h
        yield "ram compression", ambient.isentropic(p=self.outlet.p / self.recovery).h - total_h

    def conditions(self) -> Conditions:
        yield from super().conditions()
        message = "at Mach {:.3g} shocks would cost it total pressure, but its recovery is 1"
        yield Expect(where(self.recovery < 1, 0.0, _SHOCKED_MACH - self.mach), message, self.mach)

    def plant_thrust(self) -> Value:
        return -self.drag
