"""A regenerator whose performance follows from its tubes."""

from dataclasses import fields, replace
from functools import cached_property
from typing import Any

from cyclesim import InputError
from cyclesim.maths import absolute, maximum, minimum, where
from cyclesim.modelling import (
    AREA,
    CONDUCTANCE,
    DENSITY,
    FILM_COEFFICIENT,
    FRACTION,
    LENGTH,
    MASS,
    NUMBER,
    RATIO,
    VELOCITY,
    Conditions,
    Dimension,
    Equations,
    Expect,
    Guess,
    Guesses,
    Option,
    Quantity,
    Require,
    State,
    Value,
    derived,
)

from ..relations import ntu
from ..relations._numbers import TOLERANCE
from ..relations.gorbov import Bundle, Flow, Tubes
from ..relations.gorbov._bundle import COLD_REYNOLDS, HOT_REYNOLDS, LEAST_ROWS, acceleration_share
from .arrangement import read_passes
from .heat_exchanger import Regenerator

_COUNT = Dimension("number of tubes", "", 50, above=0, extensive=True)
_TUBE_QUANTITIES = tuple(field.name for field in fields(Tubes) if field.name != "passes")
_CROSS_FLOWS = tuple(name for name in ntu.ARRANGEMENTS if name.startswith("cross"))
_ABSENT: Any = None


class TubularRegenerator(Regenerator):
    """Coils of plain tube, with the cold stream in several passes inside and the hot one across them.

    Fix `tubes`, `tubes_across` and `pass_length` to rate it, or its effectiveness and both losses to size it.
    Off design the geometry is held, and the same equations apply.

        UA = fouling_factor k_F/(1/(αA)_hot + 1/(αA)_cold)        Q = ε(UA/C_min, C_min/C_max) C_min (T_hot − T_cold)

    The films α and both losses come from `relations.gorbov.Bundle`, at each stream's mean state.

    Range: one phase; it warns outside the Reynolds numbers of its correlations, below ten rows, and where a gas is
    fast enough for its acceleration to count. Source: Gorbov and Solomonuk,
    Decreasing the mass indices of gas turbine engines regenerators (2016). The six passes are that paper's, and every
    other default is an assumption.
    """

    tubes = Quantity(_COUNT, "coils in parallel; not rounded")
    tubes_across = Quantity(_COUNT, "coils side by side in one row; not rounded")
    pass_length = Quantity(LENGTH, "heated length of one pass", above=0)
    diameter = Quantity(LENGTH, "outside diameter of a tube", default=Tubes.diameter, above=0)
    wall = Quantity(LENGTH, "thickness of a tube's wall", default=Tubes.wall, above=0)
    transverse_pitch = Quantity(RATIO, "pitch within a row, in diameters", default=Tubes.transverse_pitch, above=1)
    longitudinal_pitch = Quantity(RATIO, "pitch of the rows, in diameters", default=Tubes.longitudinal_pitch, above=0.5)
    density = Quantity(DENSITY, "of the tubes' metal", default=Tubes.density)
    surface_factor = Quantity(RATIO, "k_F: UA over that of the two films", default=Tubes.surface_factor)
    mass_factor = Quantity(RATIO, "k_M: whole mass over that of the heated tubes", default=Tubes.mass_factor)
    length_factor = Quantity(RATIO, "k_L: a tube's whole length over its heated length", default=Tubes.length_factor)
    bend_zeta = Quantity(NUMBER, "loss coefficient of one return bend", default=Tubes.bend_zeta, at_least=0)
    cold_zeta = Quantity(NUMBER, "of the cold side's entry and exit", default=Tubes.cold_zeta, at_least=0)
    hot_zeta = Quantity(NUMBER, "of the hot side's entry and exit", default=Tubes.hot_zeta, at_least=0)
    hot_loss = Quantity(FRACTION, "pressure lost on the hot side, over inlet pressure", above=0, below=1, typical=0.02)
    cold_loss = Quantity(
        FRACTION, "pressure lost on the cold side, over inlet pressure", above=0, below=1, typical=0.02
    )
    fouling_factor = Quantity(RATIO, "U over that of the clean surface", default=1)
    plugged = Quantity(FRACTION, "share of the tubes that are plugged", default=0, below=1)
    arrangement = Option("which streams mix within a pass", "cross", choices=_CROSS_FLOWS)
    passes = Option("how often the cold stream crosses the hot one", Tubes.passes, read=read_passes)

    # The geometry takes the place of the laws that scale an exchanger from its design point, and of their inputs.
    surface = part_load = hot_friction = cold_friction = heat_transfer = _ABSENT
    hot_exponent = cold_exponent = hot_share = wall_share = tube_side = property_correction = _ABSENT
    hot_film = cold_film = hot_film_two_phase = cold_film_two_phase = _ABSENT

    held = ("tubes", "tubes_across", "pass_length", *_TUBE_QUANTITIES)
    freed = (
        *Regenerator.freed, "hot_loss", "cold_loss", "hot_dp", "cold_dp", "UA", "U", "area", "mass", "rows", "width",
        "depth", "hot_velocity", "cold_velocity", "hot_Re", "cold_Re",
    )  # fmt: skip

    @derived(MASS, "of the whole regenerator")
    def mass(self) -> Value:
        return self._bundle.mass

    @derived(AREA, "outside surface of the tubes")
    def area(self) -> Value:
        return self._bundle.area

    @derived(CONDUCTANCE, "of the open tubes", above=0)
    def UA(self) -> Value:
        return self.fouling_factor * self._open.conductance(self._flows["hot"], self._flows["cold"])

    @derived(FILM_COEFFICIENT, "on the outside surface of the open tubes", above=0)
    def U(self) -> Value:
        return self.UA / self._open.area

    @derived(NUMBER, "rows that the hot stream crosses, in all passes", above=0)
    def rows(self) -> Value:
        return self._bundle.rows

    @derived(LENGTH, "of the bundle, along a row", above=0)
    def width(self) -> Value:
        return self._bundle.width

    @derived(LENGTH, "of the bundle, along the hot flow", above=0)
    def depth(self) -> Value:
        return self._bundle.depth

    @derived(VELOCITY, "in the narrowest gap, at the mean state", above=0)
    def hot_velocity(self) -> Value:
        return self.hot_inlet.m / (self.mean_state("hot").rho * self._bundle.hot_section)

    @derived(VELOCITY, "in the tubes, at the mean state", above=0)
    def cold_velocity(self) -> Value:
        return self.cold_inlet.m / (self.mean_state("cold").rho * self._open.cold_section)

    @derived(NUMBER, "Reynolds number in the narrowest gap, on the outside diameter", above=0)
    def hot_Re(self) -> Value:
        return self._flows["hot"].reynolds(self._bundle.hot_section, self.diameter)

    @derived(NUMBER, "Reynolds number in the tubes", above=0)
    def cold_Re(self) -> Value:
        return self._flows["cold"].reynolds(self._open.cold_section, self._bundle.tubes.bore)

    @property
    def rated(self) -> bool:
        return self.given("UA") or (self.given("U") and self.given("area"))

    def equations(self) -> Equations:
        yield from super().equations()
        yield from self.rating(self.UA)
        hot, cold = self._bundle._hot_drop(self._flows["hot"]), self._open._cold_drop(self._flows["cold"])
        yield "friction across the tubes", self.hot_loss * (2 - self.hot_loss) - hot
        yield "friction in the tubes", self.cold_loss * (2 - self.cold_loss) - cold

    def conditions(self) -> Conditions:
        for margin, message in self._bundle.tubes._clearances():
            yield Require(margin, message)
        yield from super().conditions()
        for side, (least, most) in (("hot", HOT_REYNOLDS), ("cold", COLD_REYNOLDS)):
            reynolds = getattr(self, f"{side}_Re")
            message = f"its {side} side's Reynolds number is {{:.0f}}; the correlations hold from {least:g} to {most:g}"
            yield Expect((reynolds - least) * (most - reynolds), message, reynolds)
            yield from self._one_phase(side)
            yield self._slow_enough(side)
        message = f"its hot stream crosses {{:.2g}} rows; its film is that of {LEAST_ROWS} or more, and too high here"
        yield Expect(self.rows - LEAST_ROWS, message, self.rows)
        per_pass = self.tubes / self.tubes_across
        yield Expect(per_pass - 1, "a pass has {:.2g} rows of tubes, less than one; take fewer passes", per_pass)

    def _slow_enough(self, side: str) -> Expect:
        loss, inlet = getattr(self, f"{side}_loss"), getattr(self, f"{side}_inlet")
        section = self._bundle.hot_section if side == "hot" else self._open.cold_section
        share = (1 - inlet.liquidness) * acceleration_share(self._flows[side], section, loss * (2 - loss))
        message = f"its {side} flow is so fast that its acceleration, which is left out, adds {{:.0f}} % to its loss"
        return Expect(TOLERANCE - share, message, 100 * share)

    def _one_phase(self, side: str) -> Conditions:
        inlet, outlet = getattr(self, f"{side}_inlet"), getattr(self, f"{side}_outlet")
        if inlet.fluid.condensing:
            message = f"water condenses or evaporates on its {side} side, but its film is that of a dry gas"
            yield Expect(1e-4 - absolute(outlet.liquid - inlet.liquid), message)
        if inlet.fluid.boils:
            vapour = minimum(inlet.h - inlet.saturated(1.0).h, outlet.h - outlet.saturated(1.0).h)
            liquid = minimum(inlet.saturated(0.0).h - inlet.h, outlet.saturated(0.0).h - outlet.h)
            yield Require(
                where(inlet.p > inlet.fluid.critical_p, 0.0, maximum(vapour, liquid) + 1e-3),
                f"its {side} stream would boil or condense, which its correlations leave out; use a HeatExchanger",
            )

    def guesses(self) -> Guesses:
        yield from super().guesses()
        cold, hot, bundle = self.cold_inlet, self.hot_inlet, self._bundle
        yield Guess(bundle.cold_section / cold.V, 1 / 15, spread=0.04, rank=1)
        yield Guess(bundle.area / cold.m, 80, spread=60, rank=2)
        yield Guess(bundle.hot_section / hot.V, 1 / 20, spread=0.03, rank=2)

    def mean_state(self, side: str) -> State:
        state: State = getattr(self, f"{side}_inlet").between(getattr(self, f"{side}_outlet"), 0.5)
        return state

    @cached_property
    def _bundle(self) -> Bundle:
        tubes = Tubes(passes=self.passes, **{name: getattr(self, name) for name in _TUBE_QUANTITIES})
        return Bundle(tubes, self.tubes, self.tubes_across, self.pass_length)

    @cached_property
    def _open(self) -> Bundle:
        """Plugged tubes carry no air and no heat, but still weigh and still hold back the gas."""
        return replace(self._bundle, count=self.tubes * (1 - self.plugged))

    @cached_property
    def _flows(self) -> dict[str, Flow]:
        flows = {}
        for side in ("hot", "cold"):
            inlet = getattr(self, f"{side}_inlet")
            if not inlet.fluid.has_transport:
                raise InputError(f"its {side} fluid, {inlet.fluid.name}, needs a viscosity and a conductivity")
            mean = self.mean_state(side)
            R = mean.p / (mean.rho * mean.T)
            flows[side] = Flow(inlet.m, inlet.p, mean.T, R, mean.frozen_cp, mean.viscosity, mean.conductivity)
        return flows
