"""The combustor."""

from collections.abc import Callable, Mapping

from cyclesim import InputError, symbols
from cyclesim.modelling import (
    FRACTION,
    POWER,
    RATIO,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Inlet,
    Quantity,
    Require,
    Species,
    Value,
    derived,
    species_named,
)

from .._piping.pressure_loss import Passage

OXYGEN = species_named("O2")
DISSOCIATION_T = 1900.0


class Combustor(Passage):
    """Burns completely whatever can burn, in the fuel and in the main stream alike."""

    symbol = symbols.COMBUSTOR

    fuel = Inlet()
    efficiency = Quantity(FRACTION, "share of the heat input that the gas keeps", default=1, above=0, typical=0.99)

    @derived(POWER, "fuel flow × lower heating value at 25 °C", at_least=0)
    def heat_input(self) -> Value:
        return self._entering(lambda species: species.heating_value)

    @derived(RATIO, "oxygen supplied over oxygen needed")
    def excess_air(self) -> Value:
        return self._oxygen_supplied() / self._oxygen_needed()

    @excess_air.when_fixed
    def _excess_air(self, excess_air: Value) -> Equations:
        yield "excess air", excess_air * self._oxygen_needed() - self._oxygen_supplied()

    def equations(self) -> Equations:
        if not any(species.combustion for port in (self.inlet, self.fuel) for species in port.Y):
            raise InputError(f"nothing in its fuel, {self.fuel.fluid.name}, can burn")
        yield from super().equations()
        entering = self.inlet.m * self.inlet.h + self.fuel.m * self.fuel.h
        lost = (1 - self.efficiency) * self.heat_input
        yield "energy balance", (self.inlet.m + self.fuel.m) * self.outlet.h + lost - entering

    def species_leaving(self, entering: frozenset[Species]) -> frozenset[Species]:
        return frozenset(product for species in entering for product in species.combustion or [species])

    def convert(self, flows: Mapping[Species, Value]) -> Mapping[Species, Value]:
        leaving: dict[Species, Value] = {}
        for species, flow in flows.items():
            for product, share in (species.combustion or {species: 1.0}).items():
                leaving[product] = leaving.get(product, 0.0) + share * flow
        return leaving

    def heat_added(self) -> Value:
        return (self.efficiency - 1) * self.heat_input

    def plant_heat(self) -> Value:
        return self.heat_input

    def conditions(self) -> Conditions:
        supplied, needed, flame = self._oxygen_supplied(), self._oxygen_needed(), self.outlet.T
        yield Require(
            supplied - needed * (1 - 1e-9),
            "there is too little oxygen to burn the fuel: excess_air would be {:.4g}, and must be at least 1",
            supplied / needed,
        )
        yield Require(
            self.fuel.p - self.inlet.p * (1 - 1e-9),
            "its fuel comes at {:.4g} bar, too little to enter at {:.4g} bar; raise the fuel's pressure",
            self.fuel.p / 1e5,
            self.inlet.p / 1e5,
        )
        yield Expect(
            DISSOCIATION_T - flame,
            "dissociation is left out, so a real flame would be cooler than {:.0f} K",
            flame,
        )

    def guesses(self) -> Guesses:
        yield Guess(self._oxygen_needed() / self._oxygen_supplied(), 0.3, spread=0.25, rank=1)
        yield Guess(self.outlet.T, 1350, spread=300, rank=3)

    def _entering(self, per_kilogram: Callable[[Species], float]) -> Value:
        return sum(
            port.m
            * sum(per_kilogram(species) * fraction for species, fraction in port.Y.items() if per_kilogram(species))
            for port in (self.inlet, self.fuel)
        )

    def _oxygen_supplied(self) -> Value:
        return self._entering(lambda species: float(species == OXYGEN))

    def _oxygen_needed(self) -> Value:
        return self._entering(lambda species: -species.combustion.get(OXYGEN, 0.0))
