"""The whole network, as the owner of the `plant` quantities."""

from math import nan
from typing import Any

from .._quantities import dimensions as dim
from .._quantities.conditions import Equations
from .._quantities.quantity import Quantity, derived
from ..maths import Value, where
from .component import Component

PLANT = "plant"
ROLES = ("plant_power", "plant_heat", "plant_latent_heat", "plant_fuel", "plant_thrust")
GIVERS, TAKERS = "heat givers", "heat takers"
"""Components in which the refrigerant, the fluid of a closed circuit with a compressor, loses or gains heat."""


class Plant(Component):
    """Sums over every component."""

    _homotopy = Quantity(dim.NUMBER, "1 for the simple forms of the equations, and 0 in any answer", default=0)

    def _total(self, role: str) -> Any:
        return sum((getattr(member, role)() for member in self._scope.partners(role)), 0.0)

    def _duties(self, link: str) -> Any:
        members = self._scope.partners(link)
        return sum(member.Q for member in members) if members else nan

    @derived(dim.POWER, "net power of the shafts, and of the machines on no shaft")
    def power(self) -> Value:
        return self._total("plant_power")

    @derived(dim.POWER, "heat input of the combustors and heaters", at_least=0)
    def heat_input(self) -> Value:
        return self._total("plant_heat")

    @derived(dim.FRACTION, "power over heat input")
    def efficiency(self) -> Value:
        return _ratio(self.power, self.heat_input)

    @efficiency.when_fixed
    def _efficiency(self, efficiency: Value) -> Equations:
        yield "efficiency", efficiency * self.heat_input - self.power

    @derived(dim.HEAT_RATE, "heat input over power")
    def heat_rate(self) -> Value:
        return where(self.heat_input > 0, _ratio(self.heat_input, self.power), nan)

    @heat_rate.when_fixed
    def _heat_rate(self, heat_rate: Value) -> Equations:
        yield "heat rate", heat_rate * self.power - self.heat_input

    @derived(dim.POWER, "heat input, with the fuels at their higher heating value", at_least=0)
    def heat_input_hhv(self) -> Value:
        return self.heat_input + self._total("plant_latent_heat")

    @derived(dim.FRACTION, "power over heat_input_hhv")
    def efficiency_hhv(self) -> Value:
        return _ratio(self.power, self.heat_input_hhv)

    @efficiency_hhv.when_fixed
    def _efficiency_hhv(self, efficiency: Value) -> Equations:
        yield "efficiency", efficiency * self.heat_input_hhv - self.power

    @derived(dim.FORCE, "thrust of the nozzles, less the drag of the intakes")
    def thrust(self) -> Value:
        return self._total("plant_thrust") if self._scope.partners("plant_thrust") else nan

    @derived(dim.SPECIFIC_FUEL_CONSUMPTION, "flow of fuel over thrust")
    def tsfc(self) -> Value:
        return nan if self.thrust is nan else _ratio(self._total("plant_fuel"), self.thrust)

    @tsfc.when_fixed
    def _tsfc(self, tsfc: Value) -> Equations:
        yield "specific fuel consumption", tsfc * self.thrust - self._total("plant_fuel")

    @derived(dim.RATIO, "of a heat pump: heat that the refrigerant gives off, over the power absorbed")
    def cop(self) -> Value:
        return _ratio(self._duties(GIVERS), -self.power)

    @derived(dim.RATIO, "of a chiller: heat that the refrigerant takes up, over the power absorbed")
    def cooling_cop(self) -> Value:
        return _ratio(self._duties(TAKERS), -self.power)


def _ratio(gain: Value, cost: Value) -> Value:
    if gain is nan or (isinstance(cost, float) and cost <= 0):
        return nan
    return where(cost > 0, gain / cost, nan)
