"""The pipe: friction, weight, rotation, and heat from outside or through walls."""

from functools import cached_property
from math import ceil, lcm, pi
from typing import Any

from cyclesim import InputError, symbols
from cyclesim.maths import Value, absolute, exp, expm1, homotopy, log, log_mean, maximum, minimum, where
from cyclesim.modelling import (
    ANGULAR_SPEED,
    AREA,
    FILM_COEFFICIENT,
    LENGTH,
    NUMBER,
    POWER,
    RATIO,
    TEMPERATURE,
    VELOCITY,
    Conditions,
    Expect,
    MemberOf,
    Option,
    Quantity,
    State,
    assumed,
    derived,
)

from ..relations import friction, gas_flow
from .contents import Contents
from .course import Cell, Gain, Pressures, follow, mean_approach, state_near, still_density
from .equivalent_duct import EquivalentDuct
from .given import all_or_none, read_count
from .lining import FRICTION_LAWS, Lining
from .resistance import Resistance, gamma_of, is_liquid
from .surroundings import Surroundings

_LEAST_SHARE_OF_FRICTION = 0.1
"""Cooling raises a gas's total pressure, which may make up for no more than the rest of its friction."""
_GREATEST_U = 5e4
"""In W/(m²·K): that of steam condensing against fast water, with room to spare."""
_NOTABLE_LOSS, _NOTABLE_THICKENING = 0.01, 0.3
"""A share of the pressure; and the change of ln μ, to the mean, at which one segment's friction is 2 % out."""


class Pipe(Resistance):
    """A duct of constant section, which follows its fluid's properties along its length.

        −dp = (f dx/D + dζ + dv/v by heat) ρc²/2 + ρg dz − ρω²r dr
        dh = U (4A/D)(T_ambient − T) dx/m + the heat of its Walls − g dz + ω²r dr

    p, h and T are totals, c is the speed, and ζ is spread evenly. With no heat a gas follows Fanno's law, and it
    chokes at the exit. f is 64/Re up to Re 2000. The film is never below Nu = 3.66.

    Range: developed flow of one phase, and k/D up to 0.05. Friction and film are those of a round tube, at the
    fluid's own temperature and with no effect of rotation. Source: Colebrook (1939) for f, Gnielinski (1976)
    for the film, and Webb, Eckert and Goldstein (1971) for both with ribs.
    """

    symbol = symbols.PIPE
    is_quadratic = False

    length = Quantity(LENGTH, "length", at_least=0, typical=1)
    diameter = Quantity(LENGTH, "hydraulic diameter", above=0)
    roughness = Quantity(LENGTH, "sand roughness; by default it is smooth", default=0, at_least=0, typical=2e-5)
    zeta = Quantity(NUMBER, "sum of the local loss coefficients", default=0, at_least=0, typical=1)
    hazen_williams = Quantity(RATIO, "Hazen and Williams's C, in place of the roughness", optional=True, typical=120)
    rib_height = Quantity(LENGTH, "of square ribs across the flow", optional=True, above=0, typical=2e-4)
    rib_pitch = Quantity(LENGTH, "distance from rib to rib", optional=True, above=0, typical=2e-3)
    friction_multiplier = Quantity(RATIO, "multiplies the friction factor, for fouling or calibration", default=1)
    film_multiplier = Quantity(RATIO, "multiplies the correlation's film coefficient", default=1)
    U = Quantity(FILM_COEFFICIENT, "to T_ambient or T_wall, on the wetted surface 4AL/D", optional=True)
    T_ambient = Quantity(TEMPERATURE, "temperature of the surroundings", optional=True)
    T_wall = Quantity(TEMPERATURE, "temperature of the wetted surface", optional=True)
    speed = Quantity(ANGULAR_SPEED, "speed of rotation; states are then in the rotating frame", optional=True)
    inlet_radius = Quantity(LENGTH, "the inlet's distance from the axis", optional=True, at_least=0)
    outlet_radius = Quantity(LENGTH, "the outlet's distance from the axis", optional=True, at_least=0)
    friction_law = Option("for a roughness; EPANET has the second", "Colebrook", choices=tuple(FRICTION_LAWS))
    segments = Option("in which it follows its fluid; by default 1 to 12, as the fluid needs", read=read_count)
    contents = Contents()
    walls_out = MemberOf("between", 0)
    walls_in = MemberOf("between", 1)

    @assumed(AREA, "flow area; by default that of a circle")
    def area(self) -> Value:
        return pi / 4 * self.diameter * self.diameter

    @assumed(FILM_COEFFICIENT, "between the fluid and the wall; by default the mean of Gnielinski's", above=0)
    def film_coefficient(self) -> Value:
        return sum(cell.share * self.lining.film(cell.state) for cell in self.course)

    @derived(VELOCITY, "volume flow at the entry over the area; negative if reversed")
    def velocity(self) -> Value:
        return self.velocity_through(self.area)

    @derived(NUMBER, "Reynolds number at the entry", at_least=0)
    def Re(self) -> Value:
        return absolute(self.m) * self.diameter / (self.area * self.upstream.viscosity)

    @derived(POWER, "heat taken up by the flow")
    def Q(self) -> Value:
        work, gained = self.work(), self.gained + self.contents.warming
        return gained if work is None else gained - self.m * work

    def section(self) -> Value:
        return self.area

    def work(self) -> Value:
        """What rotation adds to the enthalpy between inlet and outlet; None if it stands still."""
        if not all_or_none(self, "speed", "inlet_radius", "outlet_radius"):
            return None
        return self.speed**2 * (self.outlet_radius**2 - self.inlet_radius**2) / 2

    def shaft_power(self) -> Value:
        if (work := self.work()) is None:
            raise InputError("a Pipe takes power from a Shaft only if it has a speed and its two radii")
        return -self.m * work

    @cached_property
    def lining(self) -> Lining:
        return Lining(self)

    @cached_property
    def surroundings(self) -> Surroundings | None:
        if self.T_wall is None:
            return Surroundings(self, self.T_ambient) if all_or_none(self, "U", "T_ambient") else None
        if self.T_ambient is not None:
            raise InputError("give it T_wall, or U and T_ambient, but not both")
        return Surroundings(self, self.T_wall)

    @property
    def creep(self) -> float:
        """Laminar friction is linear by itself."""
        return 1e-5 if self.given("hazen_williams") else 1e-7

    # The states along it

    @cached_property
    def course(self) -> list[Cell]:
        """Its cells, in the order in which the flow passes them."""
        count, surroundings = self._segment_count(), self.surroundings
        heating = [Gain()] * count
        for position, walls in enumerate((self.walls_out, self.walls_in)):
            for wall in walls:
                added = zip(heating, wall.heating(position, count), strict=True)
                heating = [Gain(old.total + new.total, old.mean + new.mean) for old, new in added]
        if surroundings is not None and count == 1:
            heat, units = (where(self.is_forward, *ways) for ways in zip(*surroundings.in_one_piece, strict=True))
            heating, surroundings = [Gain(heat, heat * mean_approach(units))], None
        return follow(self.entry, self._pressures, self._work_until, heating, surroundings, not self.walls)

    @cached_property
    def walls(self) -> list[Any]:
        return [*self.walls_out, *self.walls_in]

    def _segment_count(self) -> int:
        """As many as keep it within about 2 % of a hundred."""
        fluid = self.inlet.fluid
        if self.walls:
            shared = lcm(*(wall.cell_count for wall in self.walls))
            least = max(self.segments or (6 if fluid.is_flashed else 3), 1 if self.surroundings is None else 2)
            return shared * ceil(least / shared)
        if self.segments:
            return int(self.segments)
        if not self._is_heated:
            return 1 if is_liquid(self.inlet) else 4 if self.given("speed") else 2 if fluid.is_flashed else 1
        has_one_film = fluid.has_constant_cp or self.given("U") or self.given("film_coefficient")
        if fluid.is_flashed:
            return 6 if has_one_film else 12
        return 1 if is_liquid(self.inlet) and has_one_film else 4

    @cached_property
    def _is_heated(self) -> bool:
        return bool(self.walls) or self.surroundings is not None

    @cached_property
    def entry(self) -> State:
        """What a Wall heats in a still pipe comes from both ends alike."""
        return self.entering(mixed=bool(self.walls))

    @cached_property
    def work_forwards(self) -> Value:
        """What rotation and the fall add to the enthalpy between inlet and outlet."""
        work = self.work()
        return -self.lift if work is None else work - self.lift

    @cached_property
    def _sense(self) -> Value:
        return where(self.is_forward, 1.0, -1.0)

    def _work_until(self, x: Value) -> Value:
        """The height and the radius change evenly along it."""
        even = x * self._sense * self.work_forwards
        if not self.given("speed"):
            return even
        return even - x * (1 - x) * (self.speed * (self.outlet_radius - self.inlet_radius)) ** 2 / 2

    @cached_property
    def _back_p(self) -> Value:
        return where(self.is_forward, self.outlet.p, self.inlet.p)

    @cached_property
    def _pressures(self) -> Pressures:
        return Pressures(self.upstream, self._back_p, absolute(self.m) / self.area, self._work_until)

    @cached_property
    def _exit(self) -> State:
        return state_near(self.course[-1].state, self._pressures.at_exit, self.course[-1].h_end)

    # Momentum

    def liquid_loss(self) -> Value:
        return sum(loss / cell.state.rho for loss, cell in zip(self._losses, self.course, strict=True))

    def gas_law(self) -> Value:
        duct, sense = self._duct, self._sense
        resistance = homotopy(expm1(2 * duct.needed_drop()) / duct.exit_flux, duct.loss)
        drive = self.mean_density / self.pressure_scale * self._back_p**2 * sense * expm1(2 * sense * self.drop)
        return self.slow_gas_loss(resistance) - self.area**2 * homotopy(drive, self.linear_drive)

    @cached_property
    def _losses(self) -> list[Value]:
        """Each cell's share of K = fL/D + ζ. A flow that swells with heat loses as if K were greater by dv/v."""
        if is_liquid(self.inlet) or not self._is_heated:
            return self._friction_losses
        losses = [loss + cell.swelling for loss, cell in zip(self._friction_losses, self.course, strict=True)]
        return [loss + self._unregained / len(losses) for loss in losses]

    @cached_property
    def _friction_losses(self) -> list[Value]:
        slenderness = self.friction_multiplier * self.length / self.diameter
        return [cell.share * (self.lining.friction(cell.state) * slenderness + self.zeta) for cell in self.course]

    @cached_property
    def _unregained(self) -> Value:
        """What is added to K so that cooling never makes up for all the friction."""
        pairs = zip(self._friction_losses, self.course, strict=True)
        spare = sum(((1 - _LEAST_SHARE_OF_FRICTION) * loss + cell.swelling) / cell.state.rho for loss, cell in pairs)
        return maximum(-spare, 0.0) * len(self.course) / sum(1 / cell.state.rho for cell in self.course)

    @cached_property
    def _duct(self) -> EquivalentDuct:
        along = self.course, self._losses, self._rises
        ends = self.upstream, self._exit, self._back_p
        is_uneven = self._is_heated or self.given("speed")
        return EquivalentDuct(*along, *ends, self.m / self.area, self.gamma, is_uneven, self.smoothing)

    @property
    def gas(self) -> State:
        return self._exit

    @cached_property
    def gamma(self) -> Value:
        return gamma_of(self.course[-1].state)

    @cached_property
    def weight(self) -> Value:
        flowing = self._sense * sum(cell.work * cell.state.rho for cell in self.course)
        if isinstance(self.inlet.rho, float):
            return flowing
        return self._near_rest(flowing, self.work_forwards * self._density_at_rest)

    @cached_property
    def rise(self) -> Value:
        still = self.work_forwards * self._density_at_rest / log_mean(self.inlet.p, self.outlet.p)
        return self._near_rest(self._sense * sum(self._rises), still)

    @cached_property
    def _rises(self) -> list[Value]:
        """Of ln p in each cell, by weight and rotation."""
        return [self._pressures.rise(cell) for cell in self.course]

    def _near_rest(self, flowing: Value, still: Value) -> Value:
        """As the flow turns round, its column goes smoothly through one that is the same from either end."""
        return still + absolute(self.by_direction(1.0, -1.0)) * (flowing - still)

    @cached_property
    def _density_at_rest(self) -> Value:
        """That between the two ends' fluids, unless it has had time to reach the temperature of the surroundings."""
        density, outside = still_density(self.inlet, self.outlet), self.surroundings
        if outside is None:
            return density
        settled = still_density(*outside.settled)
        return settled + (density - settled) * exp(-sum(way.units for way in outside.in_one_piece) / 2)

    def flux(self, drop: Value, gamma: Value) -> Value:
        return self._duct.flux(drop)

    def choking_drop(self, gamma: Value) -> Value:
        return gas_flow.fanno_choking_drop(self._duct.loss, gamma)

    def is_choked(self, drop: Value, gamma: Value) -> Value:
        at_entry = self._duct.entry_flux(drop) >= (1 - 1e-12) * gas_flow.sonic_flux(gamma)
        return maximum(super().is_choked(drop, gamma), at_entry)

    def fastest_flux(self, drop: Value, gamma: Value) -> Value:
        return maximum(super().fastest_flux(drop, gamma), self._duct.entry_flux(drop))

    # Heat

    def delivered(self, source: State, sense: int) -> Value:
        return (self.contents.delivered if self.contents.is_storing else self.steady_gain)(source, sense)

    def steady_gain(self, source: State, sense: int) -> Value:
        work = self.work()
        gain = 0.0 if work is None else sense * work
        for position, walls in enumerate((self.walls_out, self.walls_in)):
            gain += sum(sum(wall.gains(position)) for wall in walls)
        if self.walls:
            gain += self.entry.h - source.h
        if self.surroundings is None:
            return gain
        # With many cells, the heat in one piece serves only what seeps, against the flow or in a still pipe.
        in_one_piece = self.surroundings.in_one_piece[sense < 0].heat
        if len(self.course) == 1:
            return gain + in_one_piece
        moving = self.m * self.m / (self.through_flow * self.through_flow)
        along = in_one_piece + moving * (sum(cell.heat for cell in self.course) - in_one_piece)
        return gain + where(self.is_forward, *(along, in_one_piece)[::sense])

    # Range

    def expansion(self) -> Value:
        return (self.m / self.area) ** 2 / (2 * self._exit.rho * self._exit.p)

    def lowest_pressure(self) -> Value:
        return minimum(self.inlet.p, self.outlet.p) - self.m * self.velocity_through(self.area) / (2 * self.area)

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.closed:
            return
        yield from self.lining.conditions()
        if self._is_heated:
            yield from self.range_of_leaving(self._exit)
        if self.given("area") and self.given("U"):
            tubes = self.area / (pi / 4 * self.diameter**2)
            message = "its U of {:.3g} W/(m²·K) is beyond any wall's. It acts on all {:.0f} tubes; give that of one"
            yield Expect(where(tubes > 2, _GREATEST_U - self.U, 0.0), message, self.U, tubes)
        if self.T_wall is not None and self.inlet.fluid.boils and self.surroundings is not None:
            changes = absolute(self.surroundings.settled[0].x - self.entry.x) > 0.5
            yield Expect(
                -self.flows * changes, "its fluid would boil or condense on its wall, which its film leaves out"
            )
        if self._is_heated and not is_liquid(self.inlet):
            message = "cooling would raise its total pressure, which is left out, so it would pass more than this"
            yield Expect(-self.flows * (self._unregained > 0), message)
        elif self._is_heated and len(self.course) == 1 and not self.inlet.fluid.has_constant_cp:
            matters = absolute(self.dp + self.weight) > _NOTABLE_LOSS * self.pressure_scale
            ratio = self.course[0].state.viscosity / self.upstream.viscosity
            margin = where(matters * (self.Re < friction.LAMINAR_END), _NOTABLE_THICKENING - absolute(log(ratio)), 0.0)
            message = "its mean viscosity is {:.3g} of its entry's, which one segment cannot follow; set segments = 6"
            yield Expect(margin, message, ratio)
