"""The equilibrium reactor."""

from collections.abc import Mapping

from cyclesim import InputError, symbols
from cyclesim.modelling import (
    POWER,
    Conditions,
    Equations,
    Guess,
    Guesses,
    Option,
    Quantity,
    Species,
    Value,
    equilibrium_species,
    species_named,
)

from .._piping.pressure_loss import Passage
from .equilibrium import equilibrium_conditions, soot_limit


def _read_species(names: object, place: str) -> tuple[Species, ...]:
    if not isinstance(names, list | tuple):
        raise InputError(f"{place} is a list of species, such as ['CH4', 'NH3']; got {names!r}.")
    try:
        return tuple(dict.fromkeys(map(species_named, names)))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


class Reactor(Passage):
    """Brings a gas to chemical equilibrium: a reformer, a shift converter, a methanator, an ammonia cracker.

        G(Y₂, T₂, p₂) is least, for the elements that enter        Q = ṁ (h₂ − h₁)

    Fix the outlet's temperature, or `Q`, which is 0 for an adiabatic bed. A catalyst that leaves a species alone is
    stated by `inert`.

    Range: N2, O2, Ar, He, CO2, H2O, CO, H2, OH, H, O, NO, CH4, NH3, SO2 and H2S as ideal gases, to 3500 K. Heavier
    fuels are reformed completely. There is no soot; it warns where the equilibrium would hold some.
    Source: the method of Gordon and McBride, NASA RP-1311.
    """

    symbol = symbols.REACTOR

    Q = Quantity(POWER, "heat added; negative if it is removed")
    inert = Option(
        "species that pass unchanged", (), read=_read_species, write=lambda species: [one.name for one in species]
    )

    def equations(self) -> Equations:
        yield "energy balance", self.Q - self.inlet.m * (self.outlet.h - self.inlet.h)

    def species_leaving(self, entering: frozenset[Species]) -> frozenset[Species]:
        return equilibrium_species(entering, self.inert)

    def convert(self, flows: Mapping[Species, Value]) -> Mapping[Species, Value]:
        return dict(self.outlet.equilibrated(flows, self.inert))

    def heat_added(self) -> Value:
        return self.Q

    def conditions(self) -> Conditions:
        yield from super().conditions()
        yield from equilibrium_conditions(self.outlet)
        if not self.inert:  # a catalyst that makes no methane makes no carbon either
            yield from soot_limit(self.outlet)

    def guesses(self) -> Guesses:
        yield Guess(self.outlet.T - self.inlet.T, 0, spread=200, rank=3)
