"""The combustor."""

from collections.abc import Callable, Mapping
from math import nan

from cyclesim import InputError, symbols
from cyclesim.maths import sqrt
from cyclesim.modelling import (
    FRACTION,
    POWER,
    RATIO,
    TRICKLE,
    Branch,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Inlet,
    Quantity,
    Require,
    Species,
    State,
    Switch,
    Value,
    derived,
    equilibrium_species,
    species_named,
)

from .._piping.pressure_loss import Passage
from .equilibrium import equilibrium_conditions, equilibrium_option, soot_limit

OXYGEN = species_named("O2")
STANDARD_T = 298.15
DISSOCIATION_T = 1900.0
"""There dissociation cools a lean flame by some 15 K, 1 % of its rise."""
_HOTTEST_EXCESS_AIR = 0.9
"""Dissociation puts the hottest flame a little on the rich side, so the lean branch goes on to about here."""


class Combustor(Passage):
    """Burns a fuel in a stream of gas.

        (ṁ₁ + ṁ_f) h₂ = ṁ₁ h₁ + ṁ_f h_f − (1 − efficiency) heat_input

    Each h includes the enthalpy of formation. Whatever can burn, in the fuel and in the main stream alike, burns
    completely to CO2, H2O, N2 and SO2. With `equilibrium` the outlet has the least Gibbs energy instead, the flame may
    be rich, and `heat_input` counts the `fuel` port alone. A temperature then has two flames: the lean one is taken,
    unless `rich` is set.

    A perfect gas stays one, as in a textbook: give the outlet a `fluid` for other constants. It takes up the heat
    input, with every h counted from 25 °C.

    Range: complete combustion warns above 1900 K. Equilibrium holds to 3500 K and has no soot; it warns where there
    would be some. Source: the first law; the method of Gordon and McBride, NASA RP-1311.
    """

    symbol = symbols.COMBUSTOR

    fuel = Inlet()
    efficiency = Quantity(FRACTION, "share of the heat input that the gas keeps", default=1, above=0, typical=0.99)
    equilibrium = equilibrium_option("its gas leaves")
    rich = Switch("in equilibrium, of the two flames that have one temperature, take the one that is short of oxygen")

    @derived(POWER, "fuel flow × lower heating value at 25 °C", at_least=0)
    def heat_input(self) -> Value:
        if not self.fuel.Y:
            return self.fuel.m * self.fuel.fluid.heating_value
        return _carried(lambda species: species.heating_value, *self._fuelling())

    @derived(POWER, "fuel flow × higher heating value at 25 °C", at_least=0)
    def heat_input_hhv(self) -> Value:
        return _carried(lambda species: species.higher_heating_value, *self._fuelling()) if self.fuel.Y else nan

    @derived(RATIO, "oxygen supplied over oxygen needed")
    def excess_air(self) -> Value:
        return self._oxygen_supplied() / self._oxygen_needed()

    @excess_air.when_fixed
    def _excess_air(self, excess_air: Value) -> Equations:
        # Per kilogram of gas. In flows it would hold at rest too, and that false root draws a recycle towards it.
        shortage = excess_air * self._oxygen_needed() - self._oxygen_supplied()
        yield "excess air", shortage / sqrt(self.inlet.m**2 + self.fuel.m**2 + TRICKLE**2)

    def equations(self) -> Equations:
        self._require_fuel()
        entering = self.inlet.m * self.inlet.h + self.fuel.m * self.fuel.h
        yield "energy balance", (self.inlet.m + self.fuel.m) * self.outlet.h - entering - self.heat_added()

    def species_leaving(self, entering: frozenset[Species]) -> frozenset[Species]:
        if self.equilibrium:
            return equilibrium_species(entering)
        return frozenset(product for species in entering for product in species.combustion or [species])

    def convert(self, flows: Mapping[Species, Value]) -> Mapping[Species, Value]:
        if self.equilibrium:
            return dict(self.outlet.equilibrated(flows))
        leaving: dict[Species, Value] = {}
        for species, flow in flows.items():
            for product, share in (species.combustion or {species: 1.0}).items():
                leaving[product] = leaving.get(product, 0.0) + share * flow
        return leaving

    def heat_added(self) -> Value:
        if not self._is_textbook:
            return (self.efficiency - 1) * self.heat_input
        # A perfect gas has no enthalpy of formation, so the heat of reaction comes as if from outside.
        flow, fuel = self.inlet.m + self.fuel.m, self.fuel
        fuel_at_rest = sum(y * one.standard_h for one, y in fuel.Y.items()) if fuel.Y else fuel.at(T=STANDARD_T).h
        at_rest = self.inlet.m * self.inlet.at(T=STANDARD_T).h + fuel.m * fuel_at_rest
        return self.efficiency * self.heat_input + flow * self.outlet.at(T=STANDARD_T).h - at_rest

    def plant_heat(self) -> Value:
        return self.heat_input

    def plant_latent_heat(self) -> Value:
        return self.heat_input_hhv - self.heat_input

    def plant_fuel(self) -> Value:
        return self.fuel.m

    def conditions(self) -> Conditions:
        yield Require(
            self.fuel.p - self.inlet.p * (1 - 1e-9),
            "its fuel comes at {:.4g} bar, too little to enter at {:.4g} bar; raise the fuel's pressure",
            self.fuel.p / 1e5,
            self.inlet.p / 1e5,
        )
        if self.equilibrium:
            yield from equilibrium_conditions(self.outlet)
            yield from soot_limit(self.outlet)
            if not self.given("excess_air"):
                yield self._side_of_stoichiometric()
        elif not self._is_textbook:
            supplied, needed = self._oxygen_supplied(), self._oxygen_needed()
            yield Require(
                supplied - needed * (1 - 1e-9),
                "there is too little oxygen to burn the fuel: excess_air would be {:.4g}, and must be at least 1 "
                "unless you set equilibrium = true",
                supplied / needed,
            )
            yield Expect(
                DISSOCIATION_T - self.outlet.T,
                "dissociation is left out, so a real flame would be cooler than {:.0f temperature}; "
                "set equilibrium = true",
                self.outlet.T,
            )

    def guesses(self) -> Guesses:
        if self._is_textbook:
            yield Guess(self.fuel.m / self.inlet.m, 0.02, spread=0.015, rank=1)
        else:
            typical, spread = (2.0, 0.8) if self.rich else (0.3, 0.25)
            yield Guess(self._oxygen_needed() / self._oxygen_supplied(), typical, spread=spread, rank=1)
        yield Guess(self.outlet.T, 1350, spread=300, rank=3)

    def _side_of_stoichiometric(self) -> Branch:
        if self.rich:
            return Branch(1 - self.excess_air, "it is to be rich, but its excess_air is {:.3g}", self.excess_air)
        message = "its flame is rich, with an excess_air of {:.3g}; if that is meant, set rich = true"
        return Branch(self.excess_air - _HOTTEST_EXCESS_AIR, message, self.excess_air)

    @property
    def _is_textbook(self) -> bool:
        return not self.outlet.fluid.species

    def _fuelling(self) -> tuple[State, ...]:
        """The ports whose heating value is heat input."""
        return (self.fuel,) if self.equilibrium else (self.inlet, self.fuel)

    def _require_fuel(self) -> None:
        burns = any(species.oxygen_demand > 0 for port in (self.inlet, self.fuel) for species in port.Y)
        if not (burns or self.fuel.fluid.heating_value):
            raise InputError(f"nothing in its fuel, {self.fuel.fluid.name}, can burn")
        if self._is_textbook and (self.equilibrium or self.given("excess_air")):
            raise InputError("a perfect gas has no oxygen, so it has no excess_air and no equilibrium; use 'air'")
        if self.rich and not self.equilibrium:
            raise InputError("a rich flame needs equilibrium = true")

    def _oxygen_supplied(self) -> Value:
        return nan if self._is_textbook else _carried(lambda one: float(one == OXYGEN), self.inlet, self.fuel)

    def _oxygen_needed(self) -> Value:
        return nan if self._is_textbook else _carried(lambda one: one.oxygen_demand, self.inlet, self.fuel)


def _carried(per_kilogram: Callable[[Species], float], *ports: State) -> Value:
    """The flow of something that each species has a fixed amount of."""
    return sum(port.m * sum(per_kilogram(one) * y for one, y in port.Y.items() if per_kilogram(one)) for port in ports)
