"""The condenser, and Laskowski's relations for it off design."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from cyclesim import InputError, symbols
from cyclesim.maths import Value, clip, expm1, log, log_mean, maximum, minimum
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
    Switch,
    Unless,
    derived,
    is_word,
    law,
)

from ..relations.laskowski import Beckman, CondenserRelation, LiquidProperties, TubeBundle, generic_relation
from ..relations.laskowski._relations import relation_named
from .exchanger import Exchanger

Relation = CondenserRelation | TubeBundle | str
"""A name stands for that relation with generic coefficients."""

_TUBES = "tubes"
_NEARLY_FREEZING = 273.65


def _read_relation(value: Any, place: str) -> Relation:
    value = getattr(value, "relation", value)  # a fit stands for its relation
    if isinstance(value, CondenserRelation | TubeBundle):
        return value
    table = {"model": value} if isinstance(value, str) else value
    if not isinstance(table, Mapping) or "model" not in table:
        raise InputError(f"{place} is a name such as 'beckman', or a table with a `model`; got {value!r}.")
    sizes = {key: item for key, item in table.items() if key != "model"}
    if is_word(table["model"], _TUBES):
        return TubeBundle.from_dict(sizes, place)
    if sizes:
        return CondenserRelation.from_dict(table, place)
    try:
        return relation_named(table["model"], place).model
    except InputError as error:
        raise InputError(f"{error} The model '{_TUBES}' takes their sizes; with none, Goldberg's law holds.") from None


def _write_relation(relation: Relation) -> str | dict[str, Any]:
    return relation if isinstance(relation, str) else {"model": _TUBES, **relation.to_dict()}


class Condenser(Exchanger):
    """Condenses its hot stream, which it takes to be all at the saturation temperature of its inlet pressure."""

    symbol = symbols.CONDENSER

    hot_exponent = Quantity(FRACTION, "off design: n of the hot side's Nu ∝ Reⁿ", default=0)
    relation = Option(
        "off design, in place of Goldberg's law: a TubeBundle, or one of Laskowski's relations, fitted or by name",
        read=_read_relation,
        write=_write_relation,
    )
    scale_relation = Switch("whether `relation` is scaled to meet the design point", True)

    freed = ("Q", "effectiveness", "ttd")

    @derived(TEMPERATURE_DIFFERENCE, "saturation temperature less cold outlet temperature")
    def ttd(self) -> Value:
        return self._condensate.T - self.cold_outlet.T

    @derived(TEMPERATURE_DIFFERENCE, "of the condensate, below its bubble point", default=0, at_least=0)
    def subcooling(self) -> Value:
        return self.hot_outlet.saturated(0.0).T - self.hot_outlet.T

    @subcooling.when_fixed
    def _subcooled(self, subcooling: Value) -> Equations:
        yield "subcooling", self.hot_outlet.h - self.hot_outlet.boiling("its hot side").subcooled(subcooling).h

    @property
    def _condensate(self) -> State:
        condensate: State = self.hot_inlet.boiling("its hot side").saturated(0.0)
        return condensate

    def _approach(self) -> Value:
        return self._condensate.T - self.cold_inlet.T

    def _transfer_units(self, UA: Value) -> Value:
        return UA * (self.cold_outlet.T - self.cold_inlet.T) / maximum(self.Q, 1e-30)

    def greatest_heat(self) -> Value:
        return self.cold_inlet.m * (self.cold_outlet.at(T=self._condensate.T).h - self.cold_inlet.h)

    def conductance(self) -> Value:
        return self.Q / log_mean(self._approach(), self.ttd)

    def rating(self, UA: Value) -> Equations:
        # The rise is divided out, or no rise at all would be a root.
        units = maximum(self._transfer_units(UA), 1e-12)
        passed = UA * self._approach() * -expm1(-units) / units
        # Over the steam flow, since otherwise no flow and no heat would be a root too.
        yield "UA", (self.Q - passed) / (self.hot_inlet.m + 1e-12)

    def conditions(self) -> Conditions:
        yield self.hot_inlet.below_critical("its hot side")
        yield from self.law_conditions()
        yield from self.idle_sides()
        yield Expect(self.ttd + 1e-6, "its cold stream leaves {:.3g} K above saturation, so it has no UA", -self.ttd)
        coolest_steam = self.hot_outlet.saturated(0.0).T
        yield Unless(minimum(coolest_steam - self.cold_outlet.T, self.hot_outlet.T - self.cold_inlet.T), self.uncrossed)

    def guesses(self) -> Guesses:
        saturation = self._condensate.T
        yield Guess(self.cold_outlet.temperature_gap(saturation - 0.3 * self._approach()), 0, spread=2, rank=2)
        yield Guess(saturation - self.cold_outlet.T, 5, spread=4, rank=2)
        yield Guess(self._approach(), 20, spread=15, rank=2)
        yield Guess(saturation - self.hot_inlet.fluid.usual_temperature(), 15, spread=20, rank=2)
        yield Guess(self.hot_inlet.h - self.hot_inlet.saturated(0.95).h, 0, spread=3e4, rank=3)

    def property_factor(self, side: str, exponent: Value) -> Value:
        return 1.0 if side == "hot" else super().property_factor(side, exponent)

    @law("UA", "U", "effectiveness", "ttd")
    def heat_transfer(self) -> Equations:
        design = self.design
        if self.relation is None:
            UA = design.UA * self.conductance_ratio()
        else:
            UA = self._related_UA()
            if self.scale_relation:
                UA = UA * design.UA / design._related_UA()
        yield from self.conductance_law(UA)

    def validity(self) -> Conditions:
        if self.relation is None:
            yield from super().validity()
        elif isinstance(self.relation, TubeBundle):
            reynolds = self.relation.water_reynolds(self._crowded(self.cold_inlet.m), _liquid(self.mean_state("cold")))
            yield Expect(reynolds - 1e4, "its water's Re is {:.0f}, and Dittus–Boelter holds from 10,000", reynolds)
        else:
            yield from self._relation_holds("here")
            if self.scale_relation:
                yield from self.design._relation_holds("at design")

    def _relation_holds(self, when: str) -> Conditions:
        if isinstance(self._short_relation, Beckman):
            water_T = self.cold_inlet.T
            message = f"Beckman's law breaks down as the water nears 0 °C, and {when} it enters at {{:.1f}} °C"
            yield Require(water_T - _NEARLY_FREEZING, message, water_T - 273.15)
            yield Expect(water_T - Beckman.COLDEST_WATER + 1e-6, message, water_T - 273.15)
        effectiveness = self._related_effectiveness()
        message = (
            f"its {self._short_relation.model} relation does not hold {when}: it gives an effectiveness of {{:.4g}}"
        )
        yield Require(effectiveness * (1 - effectiveness), message, effectiveness)

    def _related_UA(self) -> Value:
        """What the relation gives for a whole, clean condenser, less what plugs and deposits take."""
        water_flow = self._crowded(self.cold_inlet.m)
        if isinstance(self.relation, TubeBundle):
            water, condensate = (_liquid(state) for state in (self.mean_state("cold"), self._condensate))
            UA = self.relation.UA(water_flow, water, self._crowded(self.hot_inlet.m), condensate)
        else:
            heat_capacity = (self.cold_outlet.h - self.cold_inlet.h) / (self.cold_outlet.T - self.cold_inlet.T)
            UA = -log(1 - clip(self._related_effectiveness(), 1e-3, 1 - 1e-6)) * water_flow * heat_capacity
        return UA * self.fouling_factor * (1 - self.plugged)

    def _related_effectiveness(self) -> Value:
        relation, water_T = self._short_relation, self.cold_inlet.T
        water_T = maximum(water_T, _NEARLY_FREEZING) if isinstance(relation, Beckman) else water_T
        return relation.effectiveness(water_T, self._condensate.T, self._crowded(self.cold_inlet.m))

    @cached_property
    def _short_relation(self) -> CondenserRelation:
        if isinstance(self.relation, CondenserRelation):
            return self.relation
        design = self.design
        return generic_relation(
            self.relation,
            maximum(design.cold_inlet.T, _NEARLY_FREEZING),
            design.cold_outlet.T,
            design._condensate.T,
            design._crowded(design.cold_inlet.m),
            steam_share=self.hot_share,
            wall_share=self.wall_share,
            flow_exponent=self.cold_exponent,
        )

    def _crowded(self, flow: Value) -> Value:
        """The flow that would load all the tubes as this one loads those left open."""
        return flow / (1 - self.plugged)


def _liquid(state: State) -> LiquidProperties:
    return LiquidProperties(state.rho, state.viscosity, state.conductivity, state.cp)
