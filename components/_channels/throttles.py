"""Short channels: the orifice, and the local loss."""

from functools import cached_property
from math import pi

from cyclesim import InputError, symbols
from cyclesim.maths import Value, absolute, exp, maximum, minimum, sin, sqrt, where
from cyclesim.modelling import (
    ANGLE,
    AREA,
    LENGTH,
    NUMBER,
    RATIO,
    VELOCITY,
    Conditions,
    Equations,
    Expect,
    Quantity,
    derived,
)

from ..relations import discharge, gas_flow
from .resistance import Resistance, by_phase

_LEAST_ZETA = 1e-7
_NOTABLE_EXPANSION = 0.04
"""Of (1 − cd) ln(p₁/p₂). A gas's jet contracts less as it expands, and here its cd has risen by about 3 %."""


class Opening(Resistance):
    """A channel of one section, given as its area or as a circle's diameter."""

    area = Quantity(AREA, "flow area")

    sizes = ("diameter",)

    @derived(LENGTH, "diameter of a circle of that area", above=0)
    def diameter(self) -> Value:
        return sqrt(4 * self.area / pi)

    @derived(VELOCITY, "volume flow at the entry over the area; negative if reversed")
    def velocity(self) -> Value:
        return self.velocity_through(self.area)

    @diameter.when_fixed
    def _circle(self, diameter: Value) -> Equations:
        yield "diameter", self.area - pi / 4 * diameter**2


class Orifice(Opening):
    """A hole, a row of holes or a pre-swirl nozzle, whose jet's kinetic energy is all lost.

        m = cd A ρc        c²/2 = h₁ − h(p₂, s₁), and at most Mach 1        swirl_velocity = c sin(angle)

    With a `length`, cd follows the hole's Re, length, corner radius and cross flow, and is the same either way.

    Range: Re above 10⁴, up to 10 diameters long, and a cross flow of up to 4c; it warns outside that, and where
    a gas expands much. Source: isentropic flow; McGreehan and Schotsch (1988) for cd.
    """

    symbol = symbols.ORIFICE

    cd = Quantity(RATIO, "discharge coefficient; give it, or a length", at_most=1, typical=0.7)
    angle = Quantity(ANGLE, "of the jet, from the rotor's axis", default=0, at_least=-pi / 2, at_most=pi / 2)
    length = Quantity(LENGTH, "of the hole, from which cd follows", optional=True, at_least=0, typical=0.005)
    hole_diameter = Quantity(LENGTH, "of each hole, if the area is that of many", optional=True, above=0)
    corner_radius = Quantity(LENGTH, "of the hole's entry; sharp if not given", optional=True, at_least=0, typical=5e-4)
    cross_velocity = Quantity(VELOCITY, "of the fluid across the hole's entry, as the hole sees it", optional=True)

    @derived(VELOCITY, "the jet's tangential velocity at the outlet; 0 if reversed")
    def swirl_velocity(self) -> Value:
        return where(self.m > 0, self._jet_velocity, 0.0) * sin(self.angle)

    def section(self) -> Value:
        return self.cd * self.area

    def loss_coefficient(self) -> Value:
        return 1.0

    def flux(self, drop: Value, gamma: Value) -> Value:
        return gas_flow.nozzle_flux(drop, gamma)

    fastest_flux = flux

    def choking_drop(self, gamma: Value) -> Value:
        return gas_flow.nozzle_choking_drop(gamma)

    def recovery(self) -> Value:
        return 1.0

    def equations(self) -> Equations:
        yield from super().equations()
        if self.length is not None:
            yield "discharge coefficient", self.cd - self._correlated_cd()
        elif shape := [name for name in ("hole_diameter", "corner_radius", "cross_velocity") if self.given(name)]:
            raise InputError(f"its {shape[0]} only acts on cd if it has a length; give it one, which may be 0")

    def _correlated_cd(self) -> Value:
        corner = 0.0 if self.corner_radius is None else self.corner_radius / self._bore
        cd = discharge.hole_coefficient(self._reynolds, self.length / self._bore, corner)
        return cd if self.cross_velocity is None else discharge.with_cross_flow(cd, self._cross_flow)

    @cached_property
    def _bore(self) -> Value:
        return self.diameter if self.hole_diameter is None else self.hole_diameter

    @cached_property
    def _reynolds(self) -> Value:
        return absolute(self.m) * self._bore / (self.area * self.upstream.viscosity)

    @cached_property
    def _cross_flow(self) -> Value:
        return absolute(self.cross_velocity) / self._jet_velocity

    @cached_property
    def _jet_velocity(self) -> Value:
        def thinning() -> Value:
            return exp(minimum(absolute(self.drop), self.choking_drop(self.gamma)) / self.gamma)

        return self.through_flow / (self.section() * self.upstream.rho) * by_phase(self, lambda: 1.0, thinning)

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.closed or self.length is None:
            return
        ranges = [
            ("Re", self._reynolds, self._reynolds - discharge.LEAST_REYNOLDS),
            ("length over diameter", self.length / self._bore, discharge.MOST_LENGTH * self._bore - self.length),
        ]
        if self.cross_velocity is not None:
            ranges += [("cross flow over its jet", self._cross_flow, discharge.MOST_CROSS_FLOW - self._cross_flow)]
        for name, value, margin in ranges:
            yield Expect(self.flows * margin, f"its {name} is {{:.3g}}, outside the range of its cd's relation", value)
        expansion = (1 - self.upstream.liquidness) * (1 - self.cd) * absolute(self.drop)
        message = "its cd is that of a slow gas; at a pressure ratio of {:.3g} the real one is higher"
        yield Expect(_NOTABLE_EXPANSION - expansion, message, exp(absolute(self.drop)))


class Restriction(Opening):
    """A bend, a branch or a fitting, which loses `zeta` dynamic pressures.

        liquid: p₁ − p₂ − ρg(z₂ − z₁) = ζ m|m|/2ρA²        gas: p₁/p₂ = (total over static pressure at the inlet)^ζ

    A gas chokes at the exit. Range: turbulent flow, in which ζ is constant. Source: the definition of ζ, and
    for a gas that of CalculiX's restrictors.
    """

    symbol = symbols.RESTRICTION

    zeta = Quantity(NUMBER, "loss coefficient", at_least=0, typical=2)

    def section(self) -> Value:
        return self.area

    def loss_coefficient(self) -> Value:
        return self.zeta

    def flux(self, drop: Value, gamma: Value) -> Value:
        return gas_flow.restriction_flux(drop, maximum(self.zeta, _LEAST_ZETA), gamma)

    def choking_drop(self, gamma: Value) -> Value:
        return gas_flow.restriction_choking_drop(maximum(self.zeta, _LEAST_ZETA), gamma)
