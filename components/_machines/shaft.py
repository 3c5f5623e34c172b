"""The shaft."""

from cyclesim.maths import Value
from cyclesim.modelling import ANGULAR_SPEED, FRACTION, POWER, Component, Equations, MemberOf, Members, Quantity

from .machine import Machine
from .turbine import Turbine


class Shaft(Component):
    """Carries machines, and delivers what its turbines have left after driving the others."""

    machines = Members("the turbines, compressors and pumps on it", of=Machine, exclusive=True)
    power = Quantity(POWER, "net power delivered")
    efficiency = Quantity(FRACTION, "share of the turbines' power that is not lost", default=1, above=0, typical=0.99)
    speed = Quantity(ANGULAR_SPEED, "speed of rotation, which maps and curves follow", optional=True, above=0)
    coupled_to = MemberOf("machines")

    def equations(self) -> Equations:
        driving = sum(machine.shaft_power() for machine in self.machines if isinstance(machine, Turbine))
        driven = sum(-machine.shaft_power() for machine in self.machines if not isinstance(machine, Turbine))
        yield "power balance", self.power + driven - self.efficiency * driving

    def shaft_power(self) -> Value:
        return self.power

    def plant_power(self) -> Value:
        return 0.0 if self.coupled_to else self.power
