"""What every exchanger between two streams has, and how its UA changes off design."""

from collections.abc import Iterator
from functools import cached_property
from math import nan
from typing import ClassVar

from cyclesim import symbols
from cyclesim.maths import Value, absolute, maximum, minimum, where
from cyclesim.modelling import (
    AREA,
    CONDUCTANCE,
    FILM_COEFFICIENT,
    FRACTION,
    POWER,
    PRESSURE_DIFFERENCE,
    RATIO,
    Component,
    Conditions,
    Equations,
    Expect,
    Flowing,
    Inlet,
    Option,
    Outlet,
    Quantity,
    Require,
    State,
    Switch,
    assumed,
    derived,
    law,
)

from ..relations import goldberg
from .losses import loss_law, loss_quantity
from .profile import Profile

CROSS_TOLERANCE = 1e-4
"""In kelvin: what rounding may leave below zero at a pinch that has closed."""

_LIQUID_DENSITY = 400.0


class Exchanger(Component):
    """Passes heat from a hot stream to a cold one."""

    symbol = symbols.EXCHANGER

    hot_inlet = Inlet()
    hot_outlet = Outlet()
    cold_inlet = Inlet()
    cold_outlet = Outlet()
    Q = Quantity(POWER, "heat passed", at_least=0)
    hot_loss = loss_quantity("hot_dp", " on the hot side")
    cold_loss = loss_quantity("cold_dp", " on the cold side")

    hot_exponent = Quantity(FRACTION, "off design: n of the hot side's Nu ∝ Reⁿ", default=0.8)
    cold_exponent = Quantity(FRACTION, "off design: n of the cold side's Nu ∝ Reⁿ", default=0.8)
    hot_share = Quantity(FRACTION, "off design: the hot film's share of the design resistance", default=0.5)
    wall_share = Quantity(FRACTION, "off design: the wall's share of the design resistance", default=0)
    fouling_factor = Quantity(RATIO, "off design: U over that of the clean surface", default=1)
    plugged = Quantity(FRACTION, "off design: share of the tubes that are plugged", default=0, below=1)
    tube_side = Option("the stream that plugged tubes hold back", "cold", choices=("hot", "cold"))
    property_correction = Switch("whether the films follow the fluids' properties off design", True)

    held: ClassVar[tuple[str, ...]] = ("area",)
    heat_flow = ("hot_inlet", "cold_inlet")

    @derived(CONDUCTANCE, "the integral of dQ/ΔT", above=0)
    def UA(self) -> Value:
        return self.conductance()

    @UA.when_fixed
    def _rated(self, UA: Value) -> Equations:
        yield from self.rating(UA)

    @assumed(FILM_COEFFICIENT, "overall heat transfer coefficient, UA over the area that is not plugged", above=0)
    def U(self) -> Value:
        return self.UA / (self.area * (1 - self.plugged)) if self.given("area") else nan

    @derived(AREA, "surface, known if U is", above=0)
    def area(self) -> Value:
        return self.UA / (self.U * (1 - self.plugged)) if self.given("U") else nan

    @area.when_fixed
    def _sized(self, area: Value) -> Equations:
        """Without U the area constrains nothing, and U is reported."""
        if self.given("U"):
            UA = self.U * area * (1 - self.plugged)
            yield from [("area", self.UA - UA)] if self.given("UA") else self.rating(UA)

    @property
    def rated(self) -> bool:
        """Whether its UA is known beforehand, or found along with the outlets."""
        return self.given("UA") or (self.given("U") and self.given("area"))

    @derived(FRACTION, "Q over the most that the two inlets allow")
    def effectiveness(self) -> Value:
        most = self.greatest_heat()
        return where(most > 0.1 * minimum(self.hot_inlet.m, self.cold_inlet.m), self.Q / most, nan)

    @effectiveness.when_fixed
    def _effective(self, effectiveness: Value) -> Equations:
        yield "effectiveness", self.Q - effectiveness * self.greatest_heat()

    @derived(PRESSURE_DIFFERENCE, "pressure lost on the hot side", at_least=0)
    def hot_dp(self) -> Value:
        return self.hot_inlet.p - self.hot_outlet.p

    @derived(PRESSURE_DIFFERENCE, "pressure lost on the cold side", at_least=0)
    def cold_dp(self) -> Value:
        return self.cold_inlet.p - self.cold_outlet.p

    def equations(self) -> Equations:
        yield "hot side's energy balance", self.Q - self.hot_inlet.m * (self.hot_inlet.h - self.hot_outlet.h)
        yield "cold side's energy balance", self.Q - self.cold_inlet.m * (self.cold_outlet.h - self.cold_inlet.h)
        yield "hot side's pressure loss", self.hot_outlet.p - (1 - self.hot_loss) * self.hot_inlet.p
        yield "cold side's pressure loss", self.cold_outlet.p - (1 - self.cold_loss) * self.cold_inlet.p

    def conductance(self) -> Value:
        """UA, from the states at the ports."""
        raise NotImplementedError

    def rating(self, UA: Value) -> Equations:
        """What a given UA does, in a form that has a value even where the temperatures cross."""
        raise NotImplementedError

    def greatest_heat(self) -> Value:
        raise NotImplementedError

    @cached_property
    def profile(self) -> Profile:
        return Profile((self.hot_inlet, self.hot_outlet), (self.cold_outlet, self.cold_inlet))

    def idle_sides(self) -> Conditions:
        yield Flowing(self.hot_inlet, "hot_outlet")
        yield Flowing(self.cold_inlet, "cold_outlet")

    def uncrossed(self) -> Iterator[Require]:
        yield Require(
            self.profile.pinch + CROSS_TOLERANCE,
            "the temperatures cross inside it: the least ΔT, its pinch, would be {:.4g} K. Ask it for less heat, "
            "or fix a temperature difference instead of an outlet temperature",
            self.profile.pinch,
        )

    @law("hot_loss", "hot_dp")
    def hot_friction(self) -> Equations:
        yield "hot side's loss law", self._loss_law("hot")

    @law("cold_loss", "cold_dp")
    def cold_friction(self) -> Equations:
        yield "cold side's loss law", self._loss_law("cold")

    def _loss_law(self, side: str) -> Value:
        now, then = ((getattr(view, f"{side}_inlet"), getattr(view, f"{side}_loss")) for view in (self, self.design))
        crowding = goldberg.plugged_loss_factor(self.newly_plugged()) if side == self.tube_side else 1.0
        return loss_law(*now, *then, crowding)

    def conductance_law(self, UA: Value) -> Equations:
        """`UA` is that of the surface as designed; another `area` scales it."""
        yield "off-design UA", self.UA - UA * (self.area / self.design.area if self.given("area") else 1.0)

    def conductance_ratio(self) -> Value:
        """Goldberg's law. Fouling and plugging count from what they were at design."""
        design = self.design
        return goldberg.conductance_ratio(
            self._relative_flow("hot"),
            self._relative_flow("cold"),
            hot_exponent=self.hot_exponent,
            cold_exponent=self.cold_exponent,
            hot_properties=self.property_factor("hot", self.hot_exponent),
            cold_properties=self.property_factor("cold", self.cold_exponent),
            hot_share=self.hot_share,
            wall_share=self.wall_share,
            fouling_factor=self.fouling_factor / design.fouling_factor,
            plugged=self.newly_plugged(),
            tube_side=self.tube_side,
        )

    def law_conditions(self) -> Conditions:
        if self.follows("heat_transfer"):
            if self.given("area"):
                message = "it had no area at design to compare this one with; give U or area there"
                yield Require(where(self.design.area > 0, 0.0, -1.0), message)
            yield Require(1 + 1e-9 - self.hot_share - self.wall_share, "hot_share and wall_share add up to more than 1")
            yield from self.validity()
        elif "heat_transfer" in self._declared_laws:
            message = "its fouling_factor has no effect, since the law for UA is switched off; free what is fixed"
            yield Expect(where(absolute(self.fouling_factor - self.design.fouling_factor) > 0, -1.0, 0.0), message)

    def validity(self) -> Conditions:
        """Where the law for UA holds."""
        for side in ("hot", "cold"):
            yield self._within_flow_limits(side)

    def _within_flow_limits(self, side: str) -> Expect:
        """A film with no exponent, such as a condensing one, does not follow the flow and has no limits."""
        flow = self._relative_flow(side) / (1 - self.newly_plugged() if side == self.tube_side else 1.0)
        is_liquid = getattr(self.design, f"{side}_inlet").rho > _LIQUID_DENSITY
        limits = zip(goldberg.LIQUID_FLOW_LIMITS, goldberg.GAS_FLOW_LIMITS, strict=True)
        least, most = (where(is_liquid, *pair) for pair in limits)
        margin = (flow - least) * (most - flow) + 1e-12
        message = f"its {side} flow is {{:.3g}} of the design flow; the law for UA holds from {{:g}} to {{:g}}"
        return Expect(getattr(self, f"{side}_exponent") * margin, message, flow, least, most)

    def mean_state(self, side: str) -> State:
        state: State = getattr(self, f"{side}_inlet").between(getattr(self, f"{side}_outlet"), 0.5)
        return state

    def property_factor(self, side: str, exponent: Value) -> Value:
        if not (self.property_correction and getattr(self, f"{side}_inlet").fluid.has_transport):
            return 1.0
        now, then = self._film_state(side), self.design._film_state(side)
        return goldberg.property_factor(
            now.viscosity / then.viscosity, now.prandtl / then.prandtl, now.conductivity / then.conductivity, exponent
        )

    def _film_state(self, side: str) -> State:
        """At the mean temperature; a real fluid, which may boil, is taken at its mean enthalpy."""
        inlet: State = getattr(self, f"{side}_inlet")
        if inlet.fluid.is_flashed:
            return self.mean_state(side)
        return inlet.at(T=(inlet.T + getattr(self, f"{side}_outlet").T) / 2)

    def newly_plugged(self) -> Value:
        return 1 - (1 - self.plugged) / (1 - self.design.plugged)

    def _relative_flow(self, side: str) -> Value:
        return maximum(getattr(self, f"{side}_inlet").m / getattr(self.design, f"{side}_inlet").m, 1e-12)
