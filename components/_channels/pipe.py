"""The pipe: friction, heat from outside or through walls, and rotation."""

from functools import cached_property
from math import pi

from cyclesim import InputError
from cyclesim._errors import listing
from cyclesim.maths import Value, absolute, expm1
from cyclesim.modelling import (
    ANGULAR_SPEED,
    AREA,
    FILM_COEFFICIENT,
    LENGTH,
    NUMBER,
    POWER,
    TEMPERATURE,
    Conditions,
    Expect,
    MemberOf,
    Quantity,
    State,
    assumed,
    derived,
)

from ..relations import gas_flow
from ..relations.friction import friction_factor, nusselt_number
from .resistance import Resistance


class Pipe(Resistance):
    """A duct of constant section, with K = fL/D + ζ. A gas in it follows Fanno's law."""

    length = Quantity(LENGTH, "length", above=0, typical=1)
    diameter = Quantity(LENGTH, "hydraulic diameter", above=0)
    roughness = Quantity(LENGTH, "sand roughness", default=0, at_least=0, typical=2e-5)
    zeta = Quantity(NUMBER, "sum of the local loss coefficients", default=0, at_least=0, typical=1)
    U = Quantity(FILM_COEFFICIENT, "heat transfer coefficient to T_ambient or T_wall, on πDL", optional=True)
    T_ambient = Quantity(TEMPERATURE, "temperature of the surroundings", optional=True)
    T_wall = Quantity(TEMPERATURE, "temperature of the wetted surface", optional=True)
    speed = Quantity(ANGULAR_SPEED, "speed of rotation; states are then in the rotating frame", optional=True)
    inlet_radius = Quantity(LENGTH, "the inlet's distance from the axis", optional=True, at_least=0)
    outlet_radius = Quantity(LENGTH, "the outlet's distance from the axis", optional=True, at_least=0)
    walls_out = MemberOf("between", 0)
    walls_in = MemberOf("between", 1)

    creep = 1e-7  # laminar friction keeps the slope at zero flow

    @assumed(AREA, "flow area; by default that of a circle")
    def area(self) -> Value:
        return pi / 4 * self.diameter * self.diameter

    @assumed(
        FILM_COEFFICIENT,
        "between the fluid and the wall; by default Gnielinski's, with a laminar floor",
        above=0,
    )
    def film_coefficient(self) -> Value:
        nusselt = nusselt_number(self._reynolds, self.upstream.prandtl, self._friction)
        return nusselt * self.upstream.conductivity / self.diameter

    @derived(NUMBER, "Reynolds number", at_least=0)
    def Re(self) -> Value:
        return absolute(self.m) * self._reynolds / self.pace

    @derived(POWER, "heat taken up by the flow")
    def Q(self) -> Value:
        work = self.work()
        return self.gained if work is None else self.gained - self.m * work

    @cached_property
    def _reynolds(self) -> Value:
        return self.pace * self.diameter / (self.area * self.upstream.viscosity)

    @cached_property
    def _friction(self) -> Value:
        return friction_factor(self._reynolds, self.roughness / self.diameter)

    def section(self) -> Value:
        return self.area

    def loss_coefficient(self) -> Value:
        return self._friction * self.length / self.diameter + self.zeta

    def flux(self, drop: Value, gamma: Value) -> Value:
        return gas_flow.fanno_flux(drop, self.loss_coefficient(), gamma)

    def choking_drop(self, gamma: Value) -> Value:
        return gas_flow.fanno_choking_drop(self.loss_coefficient(), gamma)

    def work(self) -> Value:
        if not self._has_all("speed", "inlet_radius", "outlet_radius"):
            return None
        return self.speed**2 * (self.outlet_radius**2 - self.inlet_radius**2) / 2

    def delivered(self, source: State, sense: int) -> Value:
        work, flow = self.work(), self.through_flow
        gain = 0.0 if work is None else sense * work
        for wall in self.walls_in:
            gain += wall.Q / flow
        for wall in self.walls_out:
            gain -= wall.Q / flow
        if (outside := self._surroundings()) is not None:
            conductance, temperature = outside
            gain -= source.cp * (temperature - source.T) * expm1(-conductance / (flow * source.cp))
        return gain

    def _surroundings(self) -> tuple[Value, Value] | None:
        """The conductance to what surrounds the pipe, and its temperature."""
        if self.T_wall is None:
            return (
                (self.U * pi * self.diameter * self.length, self.T_ambient) if self._has_all("U", "T_ambient") else None
            )
        if self.T_ambient is not None:
            raise InputError("give it T_wall, or U and T_ambient, but not both")
        if self.U is not None:
            return self.U * pi * self.diameter * self.length, self.T_wall
        return self.film_coefficient * 4 * self.area / self.diameter * self.length, self.T_wall

    def _has_all(self, *names: str) -> bool:
        missing = [name for name in names if not self.given(name)]
        if 0 < len(missing) < len(names):
            raise InputError(f"{listing(names)} go together, but it has no {listing(missing, 'or')}")
        return not missing

    def conditions(self) -> Conditions:
        yield from super().conditions()
        share = self.roughness / self.diameter
        yield Expect(0.05 - share, "its roughness is {:.3g} of its diameter; Colebrook's law holds up to 0.05", share)
