"""The condenser, and Laskowski's relations for it off design."""

from collections.abc import Mapping
from typing import Any

from cyclesim._flowsheet.points import below_critical, boiling
from cyclesim.maths import Value, expm1, log, log_mean, maximum, minimum
from cyclesim.modelling import (
    FRACTION,
    TEMPERATURE_DIFFERENCE,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Option,
    Quantity,
    Require,
    State,
    Unless,
    derived,
    law,
)

from ..relations.laskowski import Beckman, CondenserRelation, LiquidProperties, TubeBundle
from .exchanger import Exchanger

_TUBES = "tubes"


def _read_relation(value: Any, place: str) -> CondenserRelation | TubeBundle:
    value = getattr(value, "relation", value)  # a fit stands for its relation
    if isinstance(value, CondenserRelation | TubeBundle):
        return value
    if isinstance(value, Mapping) and str(value.get("model")).strip().casefold() == _TUBES:
        return TubeBundle.from_dict({key: item for key, item in value.items() if key != "model"}, place)
    return CondenserRelation.from_dict(value, place)


def _write_relation(relation: CondenserRelation | TubeBundle) -> dict[str, Any]:
    return {"model": _TUBES, **relation.to_dict()}


class Condenser(Exchanger):
    """Condenses its hot stream, which it takes to be all at the saturation temperature of its inlet pressure."""

    hot_exponent = Quantity(FRACTION, "off design: n of the hot side's Nu ∝ Reⁿ", default=0)
    relation = Option(
        "off design, in place of Goldberg's law: a TubeBundle, or one of Laskowski's fitted relations",
        read=_read_relation,
        write=_write_relation,
    )

    freed = ("Q", "effectiveness", "ttd", "area")

    @derived(TEMPERATURE_DIFFERENCE, "saturation temperature less cold outlet temperature")
    def ttd(self) -> Value:
        return self._condensate.T - self.cold_outlet.T

    @derived(TEMPERATURE_DIFFERENCE, "of the condensate, below its bubble point", default=0, at_least=0)
    def subcooling(self) -> Value:
        return self.hot_outlet.saturated(0.0).T - self.hot_outlet.T

    @subcooling.when_fixed
    def _subcooled(self, subcooling: Value) -> Equations:
        yield (
            "subcooling",
            self.hot_outlet.h - boiling(self.hot_outlet, "its hot side").subcooled(subcooling).h,
        )

    @property
    def _condensate(self) -> State:
        return boiling(self.hot_inlet, "its hot side").saturated(0.0)

    def _approach(self) -> Value:
        return self._condensate.T - self.cold_inlet.T

    def _transfer_units(self, UA: Value) -> Value:
        return UA * (self.cold_outlet.T - self.cold_inlet.T) / self.Q

    def greatest_heat(self) -> Value:
        return self.cold_inlet.m * (self.cold_outlet.at(T=self._condensate.T).h - self.cold_inlet.h)

    def conductance(self) -> Value:
        return self.Q / log_mean(self._approach(), self.ttd)

    def rating(self, UA: Value) -> Equations:
        # The rise is divided out, or no rise at all would be a root.
        units = maximum(self._transfer_units(UA), 1e-12)
        yield "UA", self.Q - UA * self._approach() * -expm1(-units) / units

    def conditions(self) -> Conditions:
        yield below_critical(self.hot_inlet, "its hot side")
        yield from self.law_conditions()
        coolest_steam = self.hot_outlet.saturated(0.0).T
        yield Unless(minimum(coolest_steam - self.cold_outlet.T, self.hot_outlet.T - self.cold_inlet.T), self.uncrossed)
        if isinstance(self.relation, Beckman) and self.off_design:
            message = "Beckman's law breaks down as the water nears 0 °C, and here it enters at {:.1f} °C"
            yield Require(self.cold_inlet.T - 273.65, message, self.cold_inlet.T - 273.15)
            yield Expect(self.cold_inlet.T - Beckman.COLDEST_WATER, message, self.cold_inlet.T - 273.15)

    def guesses(self) -> Guesses:
        saturation = self._condensate.T
        yield Guess(self.cold_outlet.temperature_gap(saturation - 0.3 * self._approach()), 0, spread=2, rank=2)
        yield Guess(saturation - self.cold_outlet.T, 5, spread=4, rank=2)
        yield Guess(self._approach(), 20, spread=15, rank=3)
        yield Guess(self.hot_inlet.h - self.hot_inlet.saturated(0.95).h, 0, spread=3e4, rank=3)

    def property_factor(self, side: str, exponent: Value) -> Value:
        return 1.0 if side == "hot" else super().property_factor(side, exponent)

    @law("UA")
    def heat_transfer(self) -> Equations:
        """A relation is scaled to meet the design point, which leaves one that was fitted there as it is."""
        design = self.design
        if self.relation is None:
            ratio = self.conductance_ratio()
        else:
            fouling = self.fouling_factor / design.fouling_factor
            ratio = fouling * (1 - self.newly_plugged()) * self._related_UA() / design._related_UA()
        yield "off-design UA", self.UA - design.UA * ratio

    def _related_UA(self) -> Value:
        """The UA that the chosen relation gives, with the water crowded into the tubes left open."""
        water_flow = self.cold_inlet.m / (1 - self.plugged)
        if isinstance(self.relation, TubeBundle):
            water, condensate = (_liquid(state) for state in (self.mean_state("cold"), self._condensate))
            return self.relation.UA(water_flow, water, self.hot_inlet.m / (1 - self.plugged), condensate)
        water_T = maximum(self.cold_inlet.T, 273.65) if isinstance(self.relation, Beckman) else self.cold_inlet.T
        effectiveness = self.relation.effectiveness(water_T, self._condensate.T, water_flow)
        heat_capacity = (self.cold_outlet.h - self.cold_inlet.h) / (self.cold_outlet.T - self.cold_inlet.T)
        return -log(1 - effectiveness) * water_flow * heat_capacity


def _liquid(state: State) -> LiquidProperties:
    return LiquidProperties(state.rho, state.viscosity, state.conductivity, state.cp)
