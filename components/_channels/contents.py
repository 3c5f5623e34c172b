"""The liquid that a pipe holds, which in a run delays what the pipe delivers."""

from functools import cached_property

from cyclesim import InputError
from cyclesim.maths import Value, absolute, exp, exprel, log1p, where
from cyclesim.modelling import (
    SPECIFIC_ENERGY,
    Cells,
    Characteristic,
    Conditions,
    Equations,
    Expect,
    Quantity,
    Require,
    State,
    rate,
)

_NOTICEABLE_LAG = 10.0
"""In kelvin. So much changes water's viscosity by a quarter, and a smooth pipe's friction by some per cent."""


class Contents(Characteristic):
    """Equal, mixed cells of constant mass M, each with the internal energy u. The flow may pass either way:

        M duᵢ/dt = |ṁ| (u_upstream − uᵢ) + (UA/c cells)(u_ambient − uᵢ) + S

    S holds friction and work, and is such that at rest the last cell delivers just what the steady pipe does.
    """

    cells = Cells("in time: how many mixed cells hold its liquid; the more, the nearer plug flow", 0, in_time_only=True)
    _u = Quantity(SPECIFIC_ENERGY, "the internal energy in each cell, from the inlet", per_cell=True)

    @property
    def is_storing(self) -> bool:
        return bool(self.cells and self.component.in_time and not self.component.closed)

    def delivered(self, source: State, sense: int) -> Value:
        """What the flow gains, if it arrives as the last cell is."""
        target, cell = (self.outlet, self._u[-1]) if sense > 0 else (self.inlet, self._u[0])
        return cell + target.p / self._density + sense * self.component.lift - source.h

    @property
    def warming(self) -> Value:
        """The heat that goes into storage, in W."""
        return self._cell_mass * sum(map(rate, self._u)) if self.is_storing else 0.0

    def equations(self) -> Equations:
        if not self.is_storing:
            return
        pipe = self.component
        if pipe.walls:
            raise InputError("with a Wall it can have no cells; cut it into pipes with a Plenum's volume between them")
        forwards, backwards = (pipe.through_flow + pipe.m) / 2, (pipe.through_flow - pipe.m) / 2
        (leak, ambient), u = self._exchange, [self._energy(self.inlet), *self._u, self._energy(self.outlet)]
        source = where(pipe.is_forward, self._source(self.inlet, 1), self._source(self.outlet, -1))
        for before, here, after in zip(u, u[1:], u[2:], strict=False):
            gain = forwards * (before - here) + backwards * (after - here) + leak * (ambient - here) + source
            yield "a cell's energy balance", gain - self._cell_mass * rate(here)

    def conditions(self) -> Conditions:
        if self.is_storing:
            pipe = self.component
            yield Require(
                pipe.upstream.liquidness - 0.5, "its cells hold only a liquid; give a Plenum a volume instead"
            )
            if not isinstance(pipe.upstream.rho, float):
                ends = where(pipe.is_forward, *(self._settled(*end) for end in ((self.inlet, 1), (self.outlet, -1))))
                lag = absolute(where(pipe.is_forward, self._u[-1], self._u[0]) - ends) / pipe.upstream.cp
                message = (
                    "its friction and weight are those of the liquid that enters, and what it holds is {:.0f} K off"
                )
                yield Expect(_NOTICEABLE_LAG - lag, message, lag)

    @cached_property
    def _density(self) -> Value:
        return self.component.start.upstream.rho

    @cached_property
    def _cell_mass(self) -> Value:
        return self._density * self.component.area * self.component.length / self.cells

    def _energy(self, state: State) -> Value:
        return state.h - state.p / self._density

    @cached_property
    def _exchange(self) -> tuple[Value, Value]:
        """A cell's UA/c, in kg/s, and the energy that it has at the temperature of the surroundings."""
        if (outside := self.component.surroundings) is None:
            return 0.0, 0.0
        units = outside.conductance(self.component.course[0].state) / outside.heat_capacity
        return units * self.component.through_flow / self.cells, self._energy(self.inlet.at(T=outside.T))

    def _settled(self, source: State, sense: int) -> Value:
        """The energy with which the steady pipe delivers."""
        pipe, target = self.component, self.outlet if sense > 0 else self.inlet
        return source.h + pipe.steady_gain(source, sense) - sense * pipe.lift - target.p / self._density

    def _source(self, source: State, sense: int) -> Value:
        """At rest each cell keeps exp(−decay) of the last one's excess over the surroundings, and adds its S."""
        (leak, ambient), flow = self._exchange, self.component.through_flow
        decay = log1p(leak / flow)
        wanting = self._settled(source, sense) - ambient - (self._energy(source) - ambient) * exp(-self.cells * decay)
        return flow * wanting * exprel(decay) / (self.cells * exprel(-self.cells * decay))
