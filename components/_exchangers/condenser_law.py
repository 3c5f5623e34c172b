"""How a condenser's UA changes off design: by Goldberg's law, by its tubes, or by one of Laskowski's relations."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from cyclesim import InputError
from cyclesim.maths import Value, absolute, clip, log, maximum
from cyclesim.modelling import FRACTION, Conditions, Expect, Option, Quantity, Require, State, Switch, is_word

from ..relations.laskowski import Beckman, CondenserRelation, LiquidProperties, TubeBundle, generic_relation
from ..relations.laskowski._generic import Point, steam_error
from ..relations.laskowski._relations import relation_named
from ..relations.laskowski._tubes import LAMINAR_FILM, LIGHT_VAPOUR
from .surface import GoldbergLaw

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


class CondenserLaw(GoldbergLaw):
    """The UA of a Condenser off design. Its condensing film follows neither the flow nor the properties."""

    hot_exponent = Quantity(
        FRACTION, "off design: n of the hot side's Nu ∝ Reⁿ; the default is an assumption", default=0
    )
    relation = Option(
        "off design, in place of Goldberg's law: a TubeBundle, or one of Laskowski's relations, fitted or by name",
        read=_read_relation,
        write=_write_relation,
    )
    scale_relation = Switch("whether `relation` is scaled to meet the design point", True)

    def conductance(self) -> Value:
        if self.relation is None:
            return super().conductance()
        scale = self.component.design.UA / self.design._related_UA() if self.scale_relation else 1.0
        return self._related_UA() * scale * self.component.surface.enlargement

    def property_factor(self, side: str, exponent: Value) -> Value:
        return 1.0 if side == "hot" else super().property_factor(side, exponent)

    def _related_UA(self) -> Value:
        """What the relation gives for a whole, clean condenser, less what plugs and deposits take."""
        condenser = self.component
        if isinstance(self.relation, TubeBundle):
            UA = self.relation.UA(self._water_flow, self._water, self._steam_flow, _liquid(condenser.condensate))
        else:
            inlet, outlet = condenser.cold_inlet, condenser.cold_outlet
            heat_capacity = (outlet.h - inlet.h) / (outlet.T - inlet.T)
            UA = -log(1 - clip(self._related_effectiveness(), 1e-3, 1 - 1e-6)) * self._water_flow * heat_capacity
        return UA * condenser.fouling_factor * (1 - condenser.plugged)

    def _related_effectiveness(self) -> Value:
        relation, water_T = self._short_relation, self.component.cold_inlet.T
        water_T = maximum(water_T, _NEARLY_FREEZING) if isinstance(relation, Beckman) else water_T
        return relation.effectiveness(water_T, self.component.condensate.T, self._water_flow)

    @cached_property
    def _short_relation(self) -> CondenserRelation:
        if isinstance(self.relation, CondenserRelation):
            return self.relation
        design = self.component.design
        return generic_relation(
            self.relation,
            maximum(design.cold_inlet.T, _NEARLY_FREEZING),
            design.cold_outlet.T,
            design.condensate.T,
            self.design._water_flow,
            steam_share=self.hot_share,
            wall_share=self.wall_share,
            flow_exponent=self.cold_exponent,
        )

    @property
    def _water_flow(self) -> Value:
        """The flow that would load all the tubes as this one loads those left open."""
        return self.component.cold_inlet.m / (1 - self.component.plugged)

    @property
    def _steam_flow(self) -> Value:
        return self.component.hot_inlet.m / (1 - self.component.plugged)

    @property
    def _water(self) -> LiquidProperties:
        return _liquid(self.component.cold_inlet.between(self.component.cold_outlet, 0.5))

    def validity(self) -> Conditions:
        if self.relation is None:
            yield from super().validity()
        elif isinstance(self.relation, TubeBundle):
            reynolds = self.relation.water_reynolds(self._water_flow, self._water)
            yield Expect(reynolds - 1e4, "its water's Re is {:.0f}, and Dittus–Boelter holds from 10,000", reynolds)
            film = self.relation.film_reynolds(self._steam_flow, _liquid(self.component.condensate))
            yield Expect(LAMINAR_FILM - film, "its condensate's Re is {:.0f}, too great for Nusselt's film", film)
            liquid, vapour = self.component.condensate, self.component.hot_inlet.saturated(1.0)
            message = "its vapour has {:.0f} % of its liquid's density, too much for Nusselt's film"
            yield Expect(LIGHT_VAPOUR - vapour.rho / liquid.rho, message, 100 * vapour.rho / liquid.rho)
        else:
            yield from self._relation_holds("here")
            if self.scale_relation:
                yield from self.design._relation_holds("at design")
            if isinstance(self.relation, str):
                yield self._near_generic_condenser()

    def _near_generic_condenser(self) -> Expect:
        """A relation by name alone has only the generic condenser's value and derivatives at design."""
        condenser, design = self.component, self.component.design
        effectiveness = clip(self._related_effectiveness(), 1e-3, 1 - 1e-6)
        now = Point(condenser.cold_inlet.T, condenser.condensate.T, self._water_flow, effectiveness)
        at_design = (design.cold_outlet.T - design.cold_inlet.T) / (design.condensate.T - design.cold_inlet.T)
        then = Point(design.cold_inlet.T, design.condensate.T, self.design._water_flow, at_design)
        error = steam_error(now, then, self.hot_share, self.wall_share, self.cold_exponent)
        message = f"so far from design its {self.relation} relation puts the steam {{:+.1f}} K out; give it its tubes"
        return Expect(1 - absolute(error), message, error)

    def _relation_holds(self, when: str) -> Conditions:
        if isinstance(self._short_relation, Beckman):
            water_T = self.component.cold_inlet.T
            message = f"Beckman's law breaks down as the water nears 0 °C, and {when} it enters at {{:.1f}} °C"
            yield Require(water_T - _NEARLY_FREEZING, message, water_T - 273.15)
            yield Expect(water_T - Beckman.COLDEST_WATER + 1e-6, message, water_T - 273.15)
        effectiveness = self._related_effectiveness()
        message = (
            f"its {self._short_relation.model} relation does not hold {when}: it gives an effectiveness of {{:.4g}}"
        )
        yield Require(effectiveness * (1 - effectiveness), message, effectiveness)
        flow, (least, most) = self._water_flow / self._short_relation.reference_flow, self._short_relation.FLOWS
        message = (
            f"{when} its water flow is {{:.3g}} of the reference; the {self._short_relation.model} relation holds from "
            f"{least:g} to {most:g}"
        )
        yield Expect((flow - least) * (most - flow) + 1e-9, message, flow)


def _liquid(state: State) -> LiquidProperties:
    return LiquidProperties(state.rho, state.viscosity, state.conductivity, state.cp)
