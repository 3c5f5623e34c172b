"""An exchanger's surface: its size, its condition, and how its UA changes off design."""

from math import nan

from cyclesim.maths import Value, absolute, maximum, where
from cyclesim.modelling import (
    AREA,
    FILM_COEFFICIENT,
    FRACTION,
    RATIO,
    Characteristic,
    Conditions,
    Equations,
    Expect,
    Option,
    Quantity,
    Require,
    State,
    Switch,
    assumed,
    derived,
)

from .._piping.pressure_loss import PressureLoss
from ..relations import goldberg

_LIQUID_DENSITY = 400.0
_WET_FILM_ERROR = 0.05
"""Of UA, which is then worth about 2 % of the heat."""


class Surface(Characteristic):
    """UA = U × area × (1 − plugged), for a component with a `UA`, a `rating` by it and a law `heat_transfer`."""

    fouling_factor = Quantity(RATIO, "off design: U over that of the clean surface", default=1)
    plugged = Quantity(FRACTION, "off design: share of the tubes that are plugged", default=0, below=1)
    tube_side = Option("the stream that plugged tubes hold back", "cold", choices=("hot", "cold"))

    @assumed(FILM_COEFFICIENT, "overall heat transfer coefficient, UA over the area that is not plugged", above=0)
    def U(self) -> Value:
        return self.found_U()

    def found_U(self) -> Value:
        return self.component.UA / (self.area * (1 - self.plugged)) if self.component.given("area") else nan

    @property
    def has_films(self) -> bool:
        return False

    @property
    def knows_U(self) -> bool:
        """Whether U is known without the area."""
        return bool(self.component.given("U"))

    @derived(AREA, "surface, known if U or the films are", above=0)
    def area(self) -> Value:
        return self.component.UA / (self.U * (1 - self.plugged)) if self.knows_U else nan

    @area.when_fixed
    def _sized(self, area: Value) -> Equations:
        """Without U the area constrains nothing, and U is reported."""
        exchanger = self.component
        if self.knows_U and not exchanger.follows("heat_transfer"):
            UA = self.U * area * (1 - self.plugged)
            yield from [("area", exchanger.UA - UA)] if exchanger.given("UA") else exchanger.rating(UA)

    @property
    def enlargement(self) -> Value:
        """The area over that at design."""
        return self.area / self.design.area if self.component.given("area") else 1.0

    @property
    def newly_plugged(self) -> Value:
        """The share of the tubes that were open at design, and are no longer."""
        return 1 - (1 - self.plugged) / (1 - self.design.plugged)

    def conditions(self) -> Conditions:
        if not (self.component.follows("heat_transfer") or self.has_films):
            message = "its fouling_factor has no effect, since the law for UA is switched off; free what is fixed"
            yield Expect(where(absolute(self.fouling_factor - self.design.fouling_factor) > 0, -1.0, 0.0), message)
        elif self.component.given("area") and not self.has_films:
            message = "it had no area at design to compare this one with; give U or area there"
            yield Require(where(self.design.area > 0, 0.0, -1.0), message)


class TubeLoss(PressureLoss):
    """The loss on one side of a `surface`, which grows as that side's tubes are plugged."""

    def narrowing(self) -> Value:
        surface = self.component.surface
        return goldberg.plugged_loss_factor(surface.newly_plugged) if self.side == surface.tube_side else 1.0


class GoldbergLaw(Characteristic):
    """The UA of a `surface` off design: two films with Nu ∝ Reⁿ Pr^0.4, and a wall, in series."""

    hot_exponent = Quantity(FRACTION, "off design: n of the hot side's Nu ∝ Reⁿ; Dittus and Boelter's", default=0.8)
    cold_exponent = Quantity(FRACTION, "off design: n of the cold side's Nu ∝ Reⁿ; Dittus and Boelter's", default=0.8)
    hot_share = Quantity(
        FRACTION, "off design: the hot film's share of the design resistance; the default is an assumption", default=0.5
    )
    wall_share = Quantity(
        FRACTION, "off design: the wall's share of the design resistance; the default is an assumption", default=0
    )
    property_correction = Switch("whether the films follow the fluids' properties off design", True)

    def conductance(self) -> Value:
        """Fouling and plugging count from what they were at design."""
        surface = self.component.surface
        ratio = goldberg.conductance_ratio(
            self.relative_flow("hot"),
            self.relative_flow("cold"),
            hot_exponent=self.hot_exponent,
            cold_exponent=self.cold_exponent,
            hot_properties=self.property_factor("hot", self.hot_exponent),
            cold_properties=self.property_factor("cold", self.cold_exponent),
            hot_share=self.hot_share,
            wall_share=self.wall_share,
            fouling_factor=surface.fouling_factor / surface.design.fouling_factor,
            plugged=surface.newly_plugged,
            tube_side=surface.tube_side,
        )
        return self.component.design.UA * ratio * surface.enlargement

    def hot_resistance_share(self) -> Value:
        """The share of the whole resistance that lies between the hot stream and the middle of the wall."""
        films = {"hot": self.hot_share, "cold": 1 - self.hot_share - self.wall_share}
        for side in films if self.component.follows("heat_transfer") else ():
            films[side] /= self.relative_film(side) * self.property_factor(side, getattr(self, f"{side}_exponent"))
        return (films["hot"] + self.wall_share / 2) / (films["hot"] + self.wall_share + films["cold"])

    def relative_flow(self, side: str) -> Value:
        return maximum(self._ends(side)[0].m / self.design._ends(side)[0].m, 1e-12)

    def relative_film(self, side: str) -> Value:
        """A film coefficient over that at design, by its flow alone."""
        return self._flow_per_tube(side) ** getattr(self, f"{side}_exponent")

    def _flow_per_tube(self, side: str) -> Value:
        surface = self.component.surface
        return self.relative_flow(side) / (1 - surface.newly_plugged if side == surface.tube_side else 1.0)

    def property_factor(self, side: str, exponent: Value) -> Value:
        if not (self.property_correction and self._ends(side)[0].fluid.has_transport):
            return 1.0
        now, then = self._film_state(side), self.design._film_state(side)
        return goldberg.property_factor(
            now.viscosity / then.viscosity, now.prandtl / then.prandtl, now.conductivity / then.conductivity, exponent
        )

    def _ends(self, side: str) -> tuple[State, State]:
        return getattr(self.component, f"{side}_inlet"), getattr(self.component, f"{side}_outlet")

    def _film_state(self, side: str) -> State:
        """At the mean temperature; a real fluid, which may boil, is taken at its mean enthalpy."""
        inlet, outlet = self._ends(side)
        return inlet.between(outlet, 0.5) if inlet.fluid.is_flashed else inlet.at(T=(inlet.T + outlet.T) / 2)

    def conditions(self) -> Conditions:
        if self.component.follows("heat_transfer"):
            yield Require(1 + 1e-9 - self.hot_share - self.wall_share, "hot_share and wall_share add up to more than 1")
            yield from self.validity()

    def validity(self) -> Conditions:
        yield self._within_flow_limits("hot", self.hot_exponent)
        yield self._within_flow_limits("cold", self.cold_exponent)
        if self._ends("hot")[0].fluid.condensing:
            # After Silver, Bell and Ghaly, a wet gas's film resists only the sensible share of the heat.
            error = self.hot_share * absolute(self._sensible_share() / self.design._sensible_share() - 1)
            message = (
                "more or less water condenses in it than at design, which changes its hot film; "
                "the law for UA leaves that out, and may be out by about {:.0%}"
            )
            yield Expect(_WET_FILM_ERROR - error, message, error)

    def _sensible_share(self) -> Value:
        inlet, outlet = self._ends("hot")
        return (inlet.T - outlet.T) * (inlet.frozen_cp + outlet.frozen_cp) / 2 / (inlet.h - outlet.h)

    def _within_flow_limits(self, side: str, exponent: Value) -> Expect:
        """A film with no exponent, such as a condensing one, does not follow the flow and has no limits."""
        flow = self._flow_per_tube(side)
        is_liquid = self.design._ends(side)[0].rho > _LIQUID_DENSITY
        limits = zip(goldberg.LIQUID_FLOW_LIMITS, goldberg.GAS_FLOW_LIMITS, strict=True)
        least, most = (where(is_liquid, *pair) for pair in limits)
        margin = (flow - least) * (most - flow) + 1e-12
        message = f"its {side} flow is {{:.3g}} of the design flow; the law for UA holds from {{:g}} to {{:g}}"
        return Expect(exponent * margin, message, flow, least, most)
