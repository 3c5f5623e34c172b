"""The pipe: friction, heat from outside or through walls, and rotation."""

from functools import cached_property
from math import pi

from cyclesim import InputError, symbols
from cyclesim.maths import Value, absolute, expm1, minimum, where
from cyclesim.modelling import (
    ANGULAR_SPEED,
    AREA,
    FILM_COEFFICIENT,
    LENGTH,
    NUMBER,
    POWER,
    RATIO,
    TEMPERATURE,
    VELOCITY,
    Conditions,
    Expect,
    MemberOf,
    Option,
    Quantity,
    Require,
    State,
    assumed,
    derived,
)

from ..relations import gas_flow
from ..relations.friction import friction_factor, hazen_williams_factor, nusselt_number, swamee_jain_factor
from .given import all_or_none
from .resistance import Resistance


class Pipe(Resistance):
    """A duct of constant section, with K = fL/D + ζ. A gas in it follows Fanno's law."""

    symbol = symbols.PIPE

    length = Quantity(LENGTH, "length", at_least=0, typical=1)
    diameter = Quantity(LENGTH, "hydraulic diameter", above=0)
    roughness = Quantity(LENGTH, "sand roughness", default=0, at_least=0, typical=2e-5)
    zeta = Quantity(NUMBER, "sum of the local loss coefficients", default=0, at_least=0, typical=1)
    hazen_williams = Quantity(RATIO, "Hazen and Williams's C, in place of the roughness", optional=True, typical=120)
    friction_multiplier = Quantity(RATIO, "multiplies the friction factor, for fouling or calibration", default=1)
    film_multiplier = Quantity(RATIO, "multiplies the correlation's film coefficient", default=1)
    U = Quantity(FILM_COEFFICIENT, "heat transfer coefficient to T_ambient or T_wall, on πDL", optional=True)
    T_ambient = Quantity(TEMPERATURE, "temperature of the surroundings", optional=True)
    T_wall = Quantity(TEMPERATURE, "temperature of the wetted surface", optional=True)
    speed = Quantity(ANGULAR_SPEED, "speed of rotation; states are then in the rotating frame", optional=True)
    inlet_radius = Quantity(LENGTH, "the inlet's distance from the axis", optional=True, at_least=0)
    outlet_radius = Quantity(LENGTH, "the outlet's distance from the axis", optional=True, at_least=0)
    friction_law = Option("for a roughness; EPANET has the second", "Colebrook", choices=("Colebrook", "Swamee-Jain"))
    walls_out = MemberOf("between", 0)
    walls_in = MemberOf("between", 1)

    @property
    def creep(self) -> float:
        """Laminar friction is linear by itself."""
        return 1e-5 if self.given("hazen_williams") else 1e-7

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
        return self.film_multiplier * nusselt * self.upstream.conductivity / self.diameter

    @derived(VELOCITY, "volume flow at the entry over the area; negative if reversed")
    def velocity(self) -> Value:
        return self.velocity_through(self.area)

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
        if self.hazen_williams is not None:
            return hazen_williams_factor(
                self.pace / (self.upstream.rho * self.area), self.diameter, self.hazen_williams
            )
        law = friction_factor if self.friction_law == "Colebrook" else swamee_jain_factor
        return law(self._reynolds, self.roughness / self.diameter)

    def section(self) -> Value:
        return self.area

    def loss_coefficient(self) -> Value:
        return self.friction_multiplier * self._friction * self.length / self.diameter + self.zeta

    def flux(self, drop: Value, gamma: Value) -> Value:
        return gas_flow.fanno_flux(drop, self.loss_coefficient(), gamma)

    def choking_drop(self, gamma: Value) -> Value:
        return gas_flow.fanno_choking_drop(self.loss_coefficient(), gamma)

    def work(self) -> Value:
        if not all_or_none(self, "speed", "inlet_radius", "outlet_radius"):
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
            gain += self._heat_from_outside(source, *outside)
        return gain

    def mean_heat_capacity(self, T: Value) -> Value:
        """Of the flow, between the temperature that it enters at and `T`."""
        entering = self.upstream
        if isinstance(entering.cp, float):
            return entering.cp
        near = absolute(T - entering.T) < 0.01
        return where(near, entering.cp, (entering.at(T=T).h - entering.h) / where(near, 1.0, T - entering.T))

    def _heat_from_outside(self, source: State, conductance: Value, temperature: Value) -> Value:
        """T nears that outside exponentially, at the mean heat capacity on the way, and never passes it."""
        units = conductance / self.through_flow
        if isinstance(source.cp, float):
            return source.cp * (source.T - temperature) * expm1(-units / source.cp)
        reached = self.upstream if source.fluid.is_flashed else source
        return self._share_of_the_way * (reached.at(T=temperature).h - source.h)

    @cached_property
    def _share_of_the_way(self) -> Value:
        """How much of the enthalpy between the entering flow and the surroundings the flow takes up."""
        conductance, temperature = self._surroundings() or (0.0, 0.0)
        units, entering = conductance / self.through_flow, self.upstream
        cp = self.mean_heat_capacity(entering.T - (temperature - entering.T) * expm1(-units / entering.cp))
        return minimum(-cp * expm1(-units / cp) / self.mean_heat_capacity(temperature), 1.0)

    def _surroundings(self) -> tuple[Value, Value] | None:
        """The conductance to what surrounds the pipe, and its temperature."""
        if self.T_wall is None:
            return (
                (self.U * pi * self.diameter * self.length, self.T_ambient)
                if all_or_none(self, "U", "T_ambient")
                else None
            )
        if self.T_ambient is not None:
            raise InputError("give it T_wall, or U and T_ambient, but not both")
        if self.U is not None:
            return self.U * pi * self.diameter * self.length, self.T_wall
        return self.film_coefficient * 4 * self.area / self.diameter * self.length, self.T_wall

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.closed:
            return
        if self.hazen_williams is not None:
            yield Require(-self.roughness, "it has both a roughness and hazen_williams; give it one")
            yield Expect(self.upstream.liquidness - 0.5, "Hazen and Williams's law is for water, not a gas")
        share = self.roughness / self.diameter
        yield Expect(0.05 - share, "its roughness is {:.3g} of its diameter; Colebrook's law holds up to 0.05", share)
