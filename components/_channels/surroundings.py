"""What a pipe exchanges heat with, where that has one temperature."""

from functools import cached_property
from typing import Any, NamedTuple

from cyclesim.maths import Value, absolute, expm1, where
from cyclesim.modelling import State

from .resistance import is_liquid


class Passing(NamedTuple):
    heat: Value
    """In J/kg."""
    units: Value
    """The number of transfer units."""


def secant_heat_capacity(first: State, second: State, cp: Value) -> Value:
    """Δh/ΔT between two states at one pressure, which becomes `cp` as they meet."""
    if first.fluid.has_constant_cp:
        return cp
    rise, gain, near = second.T - first.T, second.h - first.h, 1e-3 * cp
    return (gain * gain + near * near) / (absolute(rise * gain) + near * near / cp)


class Surroundings:
    """At the temperature `T`, behind the pipe's `U` or else its film, all over the wetted surface 4AL/D."""

    def __init__(self, pipe: Any, T: Value) -> None:
        self._pipe, self.T = pipe, T
        self._surface_per_flow = 4 * pipe.area * pipe.length / (pipe.diameter * pipe.through_flow)
        self._ends, self.settled = (pipe.inlet, pipe.outlet), (pipe.inlet.at(T=T), pipe.outlet.at(T=T))

    def conductance(self, state: State) -> Value:
        """UA/m of the whole pipe, if the fluid had that state all along it."""
        pipe = self._pipe
        return (pipe.lining.film(state) if pipe.U is None else pipe.U) * self._surface_per_flow

    @cached_property
    def heat_capacity(self) -> Value:
        """The mean, from the entry's temperature to theirs."""
        return where(self._pipe.is_forward, *self._heat_capacities)

    @cached_property
    def in_one_piece(self) -> list[Passing]:
        """For a flow from the inlet, and for one from the outlet. It is exact for a constant c_p and U."""
        conductance, ways = self.conductance(self._pipe.entry), []
        for sense, source, cp in zip((1, -1), self._ends, self._heat_capacities, strict=True):
            near, far = self.settled[::sense]
            units = conductance / cp + 1e-12
            drift, approach = sense * self._pipe.work_forwards - (far.h - near.h), expm1(-units)
            ways.append(Passing((source.h - near.h) * approach - drift * (1 + approach / units), units))
        return ways

    @cached_property
    def _heat_capacities(self) -> list[Value]:
        ends = zip(self._ends, self.settled, strict=True)
        # A liquid's c_p at their temperature has been worked out already.
        return [secant_heat_capacity(end, settled, (settled if is_liquid(end) else end).cp) for end, settled in ends]
