"""Rotating cavities, which raise the pressure outwards and resist no flow."""

from cyclesim import symbols
from cyclesim.maths import Value, absolute, log, where
from cyclesim.modelling import ANGULAR_SPEED, LENGTH, NUMBER, VELOCITY, Channel, Quantity, State

from .resistance import by_phase, column_density, compression


class Vortex(Channel):
    """The rest of the network sets its flow."""

    inlet_radius = Quantity(LENGTH, "the inlet's distance from the axis", above=0, typical=0.2)
    outlet_radius = Quantity(LENGTH, "the outlet's distance from the axis", above=0, typical=0.3)

    resists = False
    flow_scale = 0.01

    def work(self) -> Value:
        """∫c²/r dr from the inlet to the outlet."""
        raise NotImplementedError

    def gas_rise(self, source: State, work: Value) -> Value:
        """The rise of ln p in a gas that comes from `source` and is given `work`."""
        raise NotImplementedError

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


class ForcedVortex(Vortex):
    """Fluid that turns as a solid body, at `swirl_ratio` × the rotor's speed. It warms as it flows outwards."""

    symbol = symbols.FORCED_VORTEX

    speed = Quantity(ANGULAR_SPEED, "the rotor's speed")
    swirl_ratio = Quantity(NUMBER, "the fluid's speed over the rotor's", default=1)

    def work(self) -> Value:
        return (self.swirl_ratio * self.speed) ** 2 * (self.outlet_radius**2 - self.inlet_radius**2) / 2

    def gas_rise(self, source: State, work: Value) -> Value:
        return compression(source, work)

    def delivered(self, source: State, sense: int) -> Value:
        return sense * self.work()


class FreeVortex(Vortex):
    """Fluid that keeps its angular momentum, and its temperature."""

    symbol = symbols.FREE_VORTEX

    swirl_velocity = Quantity(VELOCITY, "tangential velocity at the inlet radius", typical=100)

    def work(self) -> Value:
        return self.swirl_velocity**2 * (1 - (self.inlet_radius / self.outlet_radius) ** 2) / 2

    def gas_rise(self, source: State, work: Value) -> Value:
        rise = compression(source, absolute(work))
        return where(work >= 0, rise, -rise)

    def delivered(self, source: State, sense: int) -> Value:
        return source.liquidness * sense * self.work()
