"""The shaft."""

from cyclesim import InputError, symbols
from cyclesim.maths import Value, maximum
from cyclesim.modelling import (
    ANGULAR_SPEED,
    FRACTION,
    MOMENT_OF_INERTIA,
    POWER,
    Component,
    Equations,
    Members,
    Quantity,
    rate,
)

from .compressor import Compressor
from .pump import Pump
from .turbine import Turbine


class Shaft(Component):
    """Carries machines, and delivers what its turbines have left after driving the others.

        inertia ω dω/dt = efficiency Σ P_turbines − Σ P_driven − power

    Source: the first law. The loss is a share of the turbines' power at every load.
    """

    symbol = symbols.SHAFT

    machines = Members("the turbines, compressors and pumps on it", of=Component, exclusive=True)
    power = Quantity(POWER, "net power delivered")
    efficiency = Quantity(FRACTION, "share of the turbines' power that is not lost", default=1, above=0, typical=0.99)
    speed = Quantity(ANGULAR_SPEED, "speed of rotation, which maps and curves follow", optional=True, above=0)
    inertia = Quantity(MOMENT_OF_INERTIA, "in time: of all that turns with it", optional=True)

    @property
    def freed_if_needed(self) -> tuple[str, ...]:  # type: ignore[override]
        """A spool that drives no load finds its own speed."""
        return ("speed",) if self.power == 0 else ()

    def equations(self) -> Equations:
        if any(isinstance(machine, Shaft) for machine in self.machines):
            raise InputError("a Shaft cannot be among its machines; list that Shaft's own machines instead")
        net = sum(machine.shaft_power() for machine in self.machines)
        lost = (1 - self.efficiency) * sum(map(_driving, self.machines))
        yield "power balance", self.power - net + lost + self._accelerating_power()

    def _accelerating_power(self) -> Value:
        if self.inertia is None:
            return 0.0
        if self.speed is None:
            raise InputError("an inertia needs a speed")
        return self.inertia * self.speed * rate(self.speed)

    def shaft_power(self) -> Value:
        return self.power

    def plant_power(self) -> Value:
        return 0.0 if self.shafts else self.power


def _driving(machine: Component) -> Value:
    if isinstance(machine, Turbine | Compressor | Pump):  # its part is known, which keeps the balance smooth
        return machine.shaft_power() if isinstance(machine, Turbine) else 0.0
    return maximum(machine.shaft_power(), 0.0)
