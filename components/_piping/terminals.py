"""Where a stream enters the plant, and where it leaves."""

from collections.abc import Mapping

from cyclesim import InputError, symbols
from cyclesim.modelling import (
    FRACTION,
    Component,
    Conditions,
    GasModel,
    Inlet,
    Outlet,
    Require,
    Species,
    State,
    Value,
    assumed,
    saturation_pressure,
    species_named,
)

WATER = species_named("H2O")


class Source(Component):
    """Feeds the plant. Its quantities are those of its outlet: `fluid`, `m`, `p`, `T` and so on.

    A `relative_humidity` φ adds water to a dry gas, until its mole fraction is

        x = φ p_sat(T) / p

    Range: an ideal mixture of air and vapour, which near 1 bar holds about 0.5 % less water than a real one.
    Source: p_sat of Wagner and Pruss (1993) over liquid, and of IAPWS (2011) over ice.
    """

    symbol = symbols.SOURCE

    outlet = Outlet()
    condensing = GasModel("in all gas downstream, water beyond saturation travels as liquid")
    real = GasModel("all gas downstream is a real mixture, by CoolProp's multi-fluid model")

    @assumed(FRACTION, "adds water vapour to a dry gas; over ice below 0 °C")
    def relative_humidity(self) -> Value:
        return self.still_gas().relative_humidity

    def still_gas(self) -> State:
        """The state that `relative_humidity` is of."""
        state: State = self.outlet
        return state

    def species_leaving(self, entering: frozenset[Species]) -> frozenset[Species] | None:
        return entering | {WATER} if self.given("relative_humidity") else None

    def convert(self, flows: Mapping[Species, Value]) -> Mapping[Species, Value]:
        if WATER in flows:
            raise InputError("relative_humidity adds water to a dry gas, but this fluid has water already")
        moles = sum(flow / species.molar_mass for species, flow in flows.items())
        share = self._vapour_pressure() / self.still_gas().p
        return {
            **{species: flow * (1 - share) for species, flow in flows.items()},
            WATER: share * moles * WATER.molar_mass,
        }

    def _vapour_pressure(self) -> Value:
        return self.relative_humidity * saturation_pressure(self.still_gas().T)

    def conditions(self) -> Conditions:
        if self.given("relative_humidity"):
            message = "that relative_humidity needs {:.4g} bar of water vapour, more than the whole pressure"
            yield Require(self.still_gas().p - self._vapour_pressure(), message, self._vapour_pressure() / 1e5)


class Sink(Component):
    """Takes a stream out of the plant. Its quantities are those of its inlet."""

    symbol = symbols.SINK

    inlet = Inlet()
