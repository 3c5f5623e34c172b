"""The pipe: friction, weight, rotation, and heat from outside or through walls."""

from functools import cached_property
from itertools import accumulate
from math import lcm, pi
from typing import Any

from cyclesim import InputError, symbols
from cyclesim.maths import Value, absolute, exp, expm1, homotopy, log, log_mean, maximum, minimum, sqrt, where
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
    Require,
    State,
    assumed,
    derived,
)

from ..relations import friction, gas_flow
from .contents import Contents
from .course import Cell, Gain, Surroundings, follow, secant_heat_capacity, state_near
from .equivalent_duct import Stretch, equivalent_loss, low_speed_losses
from .given import all_or_none, read_count
from .resistance import LEAST_GAS_LOSS, Resistance, compression, gamma_of, is_liquid

_FRICTION_LAWS = {"Colebrook": friction.friction_factor, "Swamee-Jain": friction.swamee_jain_factor}
_LEAST_SHARE_OF_FRICTION = 0.1
"""Cooling raises a gas's total pressure, which may make up for no more than the rest of its friction."""


class Pipe(Resistance):
    """A duct of constant section, which follows its fluid's properties along its length.

        −dp = (f dx/D + dζ + dv/v by heat) ρc²/2 + ρg dz − ρω²r dr
        dh = U (4A/D)(T_ambient − T) dx/m + the heat of its Walls − g dz + ω²r dr

    p, h and T are totals, c is the speed, and ζ is spread evenly. With no heat a gas follows Fanno's law, and
    it chokes at the exit. f is 64/Re up to Re 2000 and Colebrook's (1939) from 4000, for k/D up to 0.05. The film
    is Gnielinski's (1976), and never below Nu = 3.66. Both are for developed flow in a round tube.
    """

    symbol = symbols.PIPE

    length = Quantity(LENGTH, "length", at_least=0, typical=1)
    diameter = Quantity(LENGTH, "hydraulic diameter", above=0)
    roughness = Quantity(LENGTH, "sand roughness", default=0, at_least=0, typical=2e-5)
    zeta = Quantity(NUMBER, "sum of the local loss coefficients", default=0, at_least=0, typical=1)
    hazen_williams = Quantity(RATIO, "Hazen and Williams's C, in place of the roughness", optional=True, typical=120)
    friction_multiplier = Quantity(RATIO, "multiplies the friction factor, for fouling or calibration", default=1)
    film_multiplier = Quantity(RATIO, "multiplies the correlation's film coefficient", default=1)
    U = Quantity(FILM_COEFFICIENT, "to T_ambient or T_wall, on the wetted surface 4AL/D", optional=True)
    T_ambient = Quantity(TEMPERATURE, "temperature of the surroundings", optional=True)
    T_wall = Quantity(TEMPERATURE, "temperature of the wetted surface", optional=True)
    speed = Quantity(ANGULAR_SPEED, "speed of rotation; states are then in the rotating frame", optional=True)
    inlet_radius = Quantity(LENGTH, "the inlet's distance from the axis", optional=True, at_least=0)
    outlet_radius = Quantity(LENGTH, "the outlet's distance from the axis", optional=True, at_least=0)
    friction_law = Option("for a roughness; EPANET has the second", "Colebrook", choices=tuple(_FRICTION_LAWS))
    segments = Option("in which it follows its fluid; by default 1 to 12, as the fluid needs", read=read_count)
    contents = Contents()
    walls_out = MemberOf("between", 0)
    walls_in = MemberOf("between", 1)

    @assumed(AREA, "flow area; by default that of a circle")
    def area(self) -> Value:
        return pi / 4 * self.diameter * self.diameter

    @assumed(FILM_COEFFICIENT, "between the fluid and the wall; by default the mean of Gnielinski's", above=0)
    def film_coefficient(self) -> Value:
        return sum(cell.share * self.film_at(cell.state) for cell in self.course)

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

    # Friction and film at one state

    @property
    def creep(self) -> float:
        """Laminar friction is linear by itself."""
        return 1e-5 if self.given("hazen_williams") else 1e-7

    def film_at(self, state: State) -> Value:
        if self.given("film_coefficient"):
            return self.film_coefficient
        nusselt = friction.nusselt_number(self._reynolds_at(state), state.prandtl, self._friction_at(state))
        return self.film_multiplier * nusselt * state.conductivity / self.diameter

    def _reynolds_at(self, state: State) -> Value:
        return self.pace * self.diameter / (self.area * state.viscosity)

    @cached_property
    def _frictions(self) -> dict[State, Value]:
        return {}

    def _friction_at(self, state: State) -> Value:
        if state not in self._frictions:
            if self.hazen_williams is None:
                factor = _FRICTION_LAWS[self.friction_law](self._reynolds_at(state), self.roughness / self.diameter)
            else:
                speed = self.pace / (state.rho * self.area)
                factor = friction.hazen_williams_factor(speed, self.diameter, self.hazen_williams)
            self._frictions[state] = factor
        return self._frictions[state]

    # The states along it

    @cached_property
    def course(self) -> list[Cell]:
        """Its cells, in the order in which the flow passes them."""
        count = self._segment_count()
        heating = [Gain()] * count
        for position, walls in enumerate((self.walls_out, self.walls_in)):
            for wall in walls:
                added = zip(heating, wall.heating(position, count), strict=True)
                heating = [Gain(old.total + new.total, old.mean + new.mean) for old, new in added]
        return follow(self._entry, self._pressure_at, self._work_until, heating, self.surroundings, not self.walls)

    @cached_property
    def surroundings(self) -> Surroundings | None:
        if self._outside_T is None:
            return None
        capacity = where(self.is_forward, *self._capacities_to_outside)
        return Surroundings(self._outside_T, self._conductance_at, capacity)

    @cached_property
    def walls(self) -> list[Any]:
        return [*self.walls_out, *self.walls_in]

    def _segment_count(self) -> int:
        """As many as keep it within about 2 % of a hundred."""
        fluid = self.inlet.fluid
        if self.walls:
            return lcm(*(wall.cell_count for wall in self.walls), 6 if fluid.is_flashed else 3)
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
        return bool(self.walls) or self._outside_T is not None

    @cached_property
    def _entry(self) -> State:
        """What a Wall heats in a still pipe comes from both ends alike."""
        return self.entering(mixed=bool(self.walls))

    @cached_property
    def _work_forwards(self) -> Value:
        """What rotation and the fall add to the enthalpy between inlet and outlet."""
        work = self.work()
        return -self.lift if work is None else work - self.lift

    @cached_property
    def _work_along(self) -> Value:
        return self._sense * self._work_forwards

    @cached_property
    def _sense(self) -> Value:
        return where(self.is_forward, 1.0, -1.0)

    def _work_until(self, x: Value) -> Value:
        """The height and the radius change evenly along it."""
        if not self.given("speed"):
            return x * self._work_along
        return x * self._work_along - x * (1 - x) * (self.speed * (self.outlet_radius - self.inlet_radius)) ** 2 / 2

    @cached_property
    def _back_p(self) -> Value:
        return where(self.is_forward, self.outlet.p, self.inlet.p)

    @cached_property
    def _exit_p(self) -> Value:
        """That of the node, unless a gas chokes above it."""
        entering, node_p = self.upstream, self._back_p
        if is_liquid(entering) or not entering.fluid.is_flashed:
            return node_p
        sonic_p = absolute(self.m) / self.area * sqrt(entering.p / entering.rho / gas_flow.sonic_flux(1.4))
        return maximum(node_p, minimum((1 - entering.liquidness) * sonic_p, entering.p))

    def _pressure_at(self, x: Value) -> Value:
        """Roughly, for the properties: a liquid's falls evenly, and so does the square of a gas's."""
        entering = self.upstream
        even = entering.p + x * (self._exit_p - entering.p)
        if is_liquid(entering) or not entering.fluid.is_flashed:
            return even
        left = self._exit_p / self._frictionless_p(1.0)
        of_gas = self._frictionless_p(x) * sqrt(1 + x * (left * left - 1))
        return of_gas + entering.liquidness * (even - of_gas)

    def _frictionless_p(self, x: Value) -> Value:
        return self.upstream.p * exp(compression(self.upstream, self._work_until(x)))

    @cached_property
    def _exit(self) -> State:
        return state_near(self.course[-1].state, self._exit_p, self.course[-1].h_end)

    # Momentum

    def liquid_loss(self) -> Value:
        return sum(loss / cell.state.rho for loss, cell in zip(self._losses, self.course, strict=True))

    def gas_law(self) -> Value:
        """Fanno's law from the exit back. From the entry on, each of many short pipes would seem to choke."""
        loss, leaving, back_p = self._gas_loss, self._exit, self._back_p
        flux = ((self.m / self.area) ** 2 + 1e-20) * leaving.p / (leaving.rho * back_p * back_p)
        needed = gas_flow.fanno_drop(flux, loss, self.gamma)
        if self._entry_flux_ratio is not None:
            needed = maximum(needed, log(flux / self._sonic_entry(self.gamma)) / 2)
        drive = self.mean_density / self.pressure_scale * back_p**2 * self._sense * expm1(2 * self._sense * self.drop)
        resistance = homotopy(expm1(2 * needed) / flux, loss)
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
        return [cell.share * (self._friction_at(cell.state) * slenderness + self.zeta) for cell in self.course]

    @cached_property
    def _unregained(self) -> Value:
        """What is added to K so that cooling never makes up for all the friction."""
        pairs = zip(self._friction_losses, self.course, strict=True)
        spare = sum(((1 - _LEAST_SHARE_OF_FRICTION) * loss + cell.swelling) / cell.state.rho for loss, cell in pairs)
        return maximum(-spare, 0.0) * len(self.course) / sum(1 / cell.state.rho for cell in self.course)

    @cached_property
    def _gas_loss(self) -> Value:
        """The K of a level, adiabatic duct that passes as much, and has the exit's p/ρ all along."""
        rise, leaving = sum(self._rises), self._exit.p / self._exit.rho
        stretches = [
            Stretch(loss, cell.state.p / cell.state.rho / leaving, rise - risen + own / 2)
            for loss, cell, own, risen in zip(
                self._losses, self.course, self._rises, accumulate(self._rises), strict=True
            )
        ]
        slow = sum(low_speed_losses(stretches))
        if not (self._is_heated or self.given("speed")):
            return maximum(slow, LEAST_GAS_LOSS)
        sonic_p_squared = (self.m / self.area) ** 2 * leaving / gas_flow.sonic_flux(self.gamma)
        ends = self.upstream.p * exp(rise), self._back_p
        fast = equivalent_loss(stretches, *(sonic_p_squared / (p * p) for p in ends))
        return maximum(fast + self.smoothing * (slow - fast), _LEAST_SHARE_OF_FRICTION * slow, LEAST_GAS_LOSS)

    @property
    def gas(self) -> State:
        return self._exit

    @cached_property
    def gamma(self) -> Value:
        return gamma_of(self.course[-1].state)

    @cached_property
    def weight(self) -> Value:
        return sum(cell.work * cell.state.rho for cell in self.course) * self._sense * self._reversal

    @cached_property
    def rise(self) -> Value:
        return sum(self._rises) * self._sense * self._reversal

    @cached_property
    def _rises(self) -> list[Value]:
        """Of ln p in each cell, by weight and rotation."""
        rises = [cell.work * cell.state.rho / cell.state.p for cell in self.course]
        for number, cell in enumerate(self.course if self.inlet.fluid.is_flashed else ()):
            # It is a dense fluid's ρ that is even within a cell, and not its ρ/p.
            low, middle, high = map(self._frictionless_p, (cell.start, (cell.start + cell.end) / 2, cell.end))
            rises[number] *= (low + 4 * middle + high) / (6 * log_mean(low, high))
        return rises

    @cached_property
    def _reversal(self) -> Value:
        """A factor that takes a column smoothly from the one end's fluid to the other's, as the flow turns round."""
        if isinstance(self.inlet.rho, float):
            return 1.0
        waiting = where(self.is_forward, self.outlet.rho, self.inlet.rho)
        arriving = self.upstream.rho if is_liquid(self.inlet) else self._exit.rho
        of_inlet = self.by_direction(1.0, 0.0)
        share = where(self.is_forward, 1 - of_inlet, of_inlet)
        if self._outside_T is not None:  # a slow flow soon forgets where it came from
            share *= exp(-self._conductance_at(self.course[0].state) / self.upstream.cp)
        return 1 + share * (waiting / arriving - 1)

    def flux(self, drop: Value, gamma: Value) -> Value:
        flux = gas_flow.fanno_flux(drop, self._gas_loss, gamma)
        return flux if self._entry_flux_ratio is None else minimum(flux, self._sonic_entry(gamma))

    def choking_drop(self, gamma: Value) -> Value:
        return gas_flow.fanno_choking_drop(self._gas_loss, gamma)

    def is_choked(self, drop: Value, gamma: Value) -> Value:
        at_entry = self._entry_flux_ratio is not None and self.flux(drop, gamma) >= self._sonic_entry(gamma)
        return maximum(super().is_choked(drop, gamma), at_entry)

    def fastest_flux(self, drop: Value, gamma: Value) -> Value:
        at_exit, ratio = super().fastest_flux(drop, gamma), self._entry_flux_ratio
        return at_exit if ratio is None else maximum(at_exit, ratio * self.flux(drop, gamma))

    @cached_property
    def _entry_flux_ratio(self) -> Value:
        """The flux by the entry's own totals, over `flux`. Only cooling or rotation can make the entry the fastest."""
        if not (self._is_heated or self.given("speed")):
            return None
        entry, leaving = self.upstream, self._exit
        return exp(2 * sum(self._rises)) * entry.p / entry.rho * leaving.rho / leaving.p

    def _sonic_entry(self, gamma: Value) -> Value:
        return gas_flow.sonic_flux(gamma) / self._entry_flux_ratio

    # Heat

    def delivered(self, source: State, sense: int) -> Value:
        return (self.contents.delivered if self.contents.is_storing else self.steady_gain)(source, sense)

    def steady_gain(self, source: State, sense: int) -> Value:
        work = self.work()
        gain = 0.0 if work is None else sense * work
        for position, walls in enumerate((self.walls_out, self.walls_in)):
            gain += sum(sum(wall.gains(position)) for wall in walls)
        if self.walls:
            gain += self._entry.h - source.h
        if self._outside_T is None:
            return gain
        in_one_piece = self._heat_in_one_piece(source, sense)
        if len(self.course) == 1:
            return gain + in_one_piece
        along = sum(cell.heat for cell in self.course)
        return gain + where(self.is_forward, *(along, in_one_piece)[::sense])

    def _heat_in_one_piece(self, source: State, sense: int) -> Value:
        """Exact for a constant c_p. For other fluids it serves the trace that seeps against the flow."""
        near, far = self._at_outside_T[::sense]
        units = self._conductance_at(self.course[0].state) / self._capacities_to_outside[sense < 0] + 1e-12
        drift, approach = sense * self._work_forwards - (far.h - near.h), expm1(-units)
        return (source.h - near.h) * approach - drift * (1 + approach / units)

    @cached_property
    def _outside_T(self) -> Value:
        if self.T_wall is None:
            return self.T_ambient if all_or_none(self, "U", "T_ambient") else None
        if self.T_ambient is not None:
            raise InputError("give it T_wall, or U and T_ambient, but not both")
        return self.T_wall

    def _conductance_at(self, state: State) -> Value:
        coefficient = self.film_at(state) if self.U is None else self.U
        return coefficient * self._surface_per_flow

    @cached_property
    def _surface_per_flow(self) -> Value:
        return 4 * self.area * self.length / (self.diameter * self.through_flow)

    @cached_property
    def _at_outside_T(self) -> tuple[State, State]:
        return self.inlet.at(T=self._outside_T), self.outlet.at(T=self._outside_T)

    @cached_property
    def _capacities_to_outside(self) -> list[Value]:
        ends = zip((self.inlet, self.outlet), self._at_outside_T, strict=True)
        return [secant_heat_capacity(end, outside, end.cp) for end, outside in ends]

    # Range

    def expansion(self) -> Value:
        return self._dynamic_pressure / self._exit.p

    def lowest_pressure(self) -> Value:
        return minimum(self.inlet.p, self.outlet.p) - self.m * self.velocity_through(self.area) / (2 * self.area)

    @property
    def _dynamic_pressure(self) -> Value:
        return (self.m / self.area) ** 2 / (2 * self._exit.rho)

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.closed:
            return
        if self.hazen_williams is not None:
            yield Require(-self.roughness, "it has both a roughness and hazen_williams; give it one")
            yield Expect(self.upstream.liquidness - 0.5, "Hazen and Williams's law is for water, not a gas")
        share = self.roughness / self.diameter
        yield Expect(0.05 - share, "its roughness is {:.3g} of its diameter; Colebrook's law holds up to 0.05", share)
