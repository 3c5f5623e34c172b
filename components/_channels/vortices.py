"""Rotating cavities and the change of frame, which change the pressure and resist no flow."""

from cyclesim import symbols
from cyclesim.maths import Value, absolute, log, where
from cyclesim.modelling import ANGULAR_SPEED, LENGTH, NUMBER, POWER, VELOCITY, Channel, Quantity, State, derived

from .resistance import by_phase, column_density, compression


class Reversible(Channel):
    """Its flow is given `work` with no loss. The rest of the network sets that flow."""

    resists = False
    flow_scale = 0.01

    @derived(POWER, "what the rotor gives its flow")
    def rotor_power(self) -> Value:
        return self.gained

    def work(self) -> Value:
        """∫dp/ρ from the inlet to the outlet, at one height."""
        raise NotImplementedError

    def gas_rise(self, source: State, work: Value) -> Value:
        """The rise of ln p in a gas that comes from `source` and is given `work`."""
        return compression(source, work)

    def delivered(self, source: State, sense: int) -> Value:
        return sense * self.work()

    def shaft_power(self) -> Value:
        return -self.gained

    def flow_law(self) -> Value:
        return self.pressure_deficit()

    def pressure_deficit(self) -> Value:
        return by_phase(self, self._liquid_law, self._gas_law)

    def _liquid_law(self) -> Value:
        work = self.work() - self.lift
        return -self.dp - work * self.by_direction(column_density(self.inlet, work), column_density(self.outlet, -work))

    def _gas_law(self) -> Value:
        inlet, outlet, work, lift = self.inlet, self.outlet, self.work(), self.lift
        forward = self.gas_rise(inlet, work) + compression(inlet, -lift)
        backward = self.gas_rise(outlet, -work) + compression(outlet, lift)
        return inlet.p * (log(outlet.p / inlet.p) - self.by_direction(forward, -backward))


class FrameChange(Reversible):
    """From the totals of the fixed frame, at the inlet, to those that a rotor sees, at the outlet.

        h₂ − h₁ = u²/2 − uc        s₂ = s₁        u = speed × radius

    Air that swirls at c = u arrives u²/2 cooler. Draw it from the fixed node to the rotating one, whichever way
    the air flows; the work from one to another is then Euler's. Source: the velocity triangle.
    """

    symbol = symbols.FRAME_CHANGE

    speed = Quantity(ANGULAR_SPEED, "the rotor's speed")
    radius = Quantity(LENGTH, "distance from the axis", at_least=0, typical=0.3)
    swirl_velocity = Quantity(VELOCITY, "c, the fluid's tangential velocity in the fixed frame", typical=100)

    @derived(VELOCITY, "c − u, the tangential velocity that the rotor sees")
    def relative_swirl(self) -> Value:
        return self.swirl_velocity - self.speed * self.radius

    def work(self) -> Value:
        u = self.speed * self.radius
        return u * u / 2 - u * self.swirl_velocity


class Vortex(Reversible):
    """A cavity in radial equilibrium: dp/ρ = c² dr/r."""

    inlet_radius = Quantity(LENGTH, "the inlet's distance from the axis", above=0, typical=0.2)
    outlet_radius = Quantity(LENGTH, "the outlet's distance from the axis", above=0, typical=0.3)


class ForcedVortex(Vortex):
    """Fluid that turns as a solid body, at `swirl_ratio` × the rotor's speed. It warms as it flows outwards.

        h₂ − h₁ = (swirl_ratio × speed)² (r₂² − r₁²)/2        s₂ = s₁

    Its states are those in the frame that turns with the fluid. Source: radial equilibrium.
    """

    symbol = symbols.FORCED_VORTEX

    speed = Quantity(ANGULAR_SPEED, "the rotor's speed")
    swirl_ratio = Quantity(NUMBER, "the fluid's speed over the rotor's; the default is an assumption", default=1)

    def work(self) -> Value:
        return (self.swirl_ratio * self.speed) ** 2 * (self.outlet_radius**2 - self.inlet_radius**2) / 2


class FreeVortex(Vortex):
    """Fluid that keeps its angular momentum, and its temperature.

        ∫dp/ρ = c₁² (1 − r₁²/r₂²)/2        T₂ = T₁

    Its pressures are those of chambers that recover none of the swirl. Source: radial equilibrium, as in CalculiX.
    """

    symbol = symbols.FREE_VORTEX

    swirl_velocity = Quantity(VELOCITY, "tangential velocity at the inlet radius", typical=100)

    def work(self) -> Value:
        return self.swirl_velocity**2 * (1 - (self.inlet_radius / self.outlet_radius) ** 2) / 2

    def gas_rise(self, source: State, work: Value) -> Value:
        rise = compression(source, absolute(work))
        return where(work >= 0, rise, -rise)

    def delivered(self, source: State, sense: int) -> Value:
        return source.liquidness * sense * self.work()
