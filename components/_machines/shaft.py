"""The shaft."""

from cyclesim import InputError, symbols
from cyclesim.maths import Value, maximum
from cyclesim.modelling import ANGULAR_SPEED, FRACTION, POWER, Component, Equations, Members, Quantity

from .compressor import Compressor
from .pump import Pump
from .turbine import Turbine


class Shaft(Component):
    """Carries machines, and delivers what its turbines have left after driving the others.

        power = efficiency Σ P_turbines − Σ P_driven

    Source: the first law. The loss is a share of the turbines' power at every load.
    """

    symbol = symbols.SHAFT

    machines = Members("the turbines, compressors and pumps on it", of=Component, exclusive=True)
    power = Quantity(POWER, "net power delivered")
    efficiency = Quantity(FRACTION, "share of the turbines' power that is not lost", default=1, above=0, typical=0.99)
    speed = Quantity(ANGULAR_SPEED, "speed of rotation, which maps and curves follow", optional=True, above=0)

    def equations(self) -> Equations:
        if any(isinstance(machine, Shaft) for machine in self.machines):
            raise InputError("a Shaft cannot be among its machines; list that Shaft's own machines instead")
        net = sum(machine.shaft_power() for machine in self.machines)
        yield "power balance", self.power - net + (1 - self.efficiency) * sum(map(_driving, self.machines))

    def shaft_power(self) -> Value:
        return self.power

    def plant_power(self) -> Value:
        return 0.0 if self.shafts else self.power


def _driving(machine: Component) -> Value:
    if isinstance(machine, Turbine | Compressor | Pump):  # its part is known, which keeps the balance smooth
        return machine.shaft_power() if isinstance(machine, Turbine) else 0.0
    return maximum(machine.shaft_power(), 0.0)
