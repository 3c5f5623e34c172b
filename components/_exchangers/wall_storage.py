"""The heat that an exchanger's wall stores, which delays its outlets in a run."""

from functools import cached_property
from typing import Any

from cyclesim import InputError
from cyclesim.maths import Value, clip, exprel
from cyclesim.modelling import (
    HEAT_CAPACITY,
    SPECIFIC_ENERGY,
    TEMPERATURE,
    Cells,
    Characteristic,
    Equations,
    Outlet,
    Quantity,
    State,
    derived,
    rate,
)

_LEAST_FLOW = 1e-9
"""In kg/s."""
_LEAST_CHANGE = 10.0
"""In J/kg: over less, a stream's own heat capacity stands in for its mean one."""
_USUAL_CP = 2e3
_STEEPEST = 300.0
"""The exponent of a profile, beyond which its derivative would overflow."""


class SettledOutlet(Outlet):
    """Its exchanger's equations read it as it would be once the wall had settled, and so hold in time too."""

    def __get__(self, exchanger: Any, owner: type | None = None) -> Any:
        outlet = super().__get__(exchanger, owner)
        if outlet is self or not exchanger.storage.is_storing:
            return outlet
        settled = outlet.at(h=outlet.h - getattr(exchanger, f"_{self.side}_lag")[-1])
        settled.m = outlet.m
        vars(exchanger)[self.attribute] = settled
        return settled


class WallStorage(Characteristic):
    """The wall in equal cells along the surface, each θ warmer than it would be if settled at the present inlets.

    Along a cell, a stream's own departure δT from its settled temperature nears θ exponentially:

        δT_out = θ + (δT_in − θ) exp(−G/ṁc_p)        (wall_capacity/cells) dT_wall/dt = Σ ṁc_p (δT_in − δT_out)

    G is that side's film with half the wall, for one cell. In a steady state θ = 0, so storage alters no rating.
    """

    wall_capacity = Quantity(HEAT_CAPACITY, "in time: the wall's mass times its specific heat", optional=True, above=0)
    cells = Cells("in time: how many the wall is cut into", 20, in_time_only=True, needs="wall_capacity")
    _wall_T = Quantity(TEMPERATURE, "of each cell of the wall", per_cell=True)
    _hot_lag = Quantity(SPECIFIC_ENERGY, "c_p δT as the hot stream leaves each cell, in its order", per_cell=True)
    _cold_lag = Quantity(SPECIFIC_ENERGY, "c_p δT as the cold stream leaves each cell, in its order", per_cell=True)

    @property
    def is_storing(self) -> bool:
        return bool(self.component.in_time and self.component.given("wall_capacity"))

    @derived(TEMPERATURE, "the wall's mean temperature, if it has a wall_capacity", fixable=False)
    def wall_T(self) -> Value:
        if self.wall_capacity is None:
            raise InputError("wall_T needs a wall_capacity")
        return sum(self._wall_T if self.is_storing else self._settled_wall()) / self.cells

    def equations(self) -> Equations:
        if not self.is_storing:
            return
        if not self.component.rated:
            raise InputError(
                "a wall_capacity acts only where UA is fixed or follows its law; fix UA, or freeze the plant"
            )
        excess = [T - settled for T, settled in zip(self._wall_T, self._settled_wall(), strict=True)]
        heating, along = [0.0] * self.cells, range(self.cells)
        for side, share, order in (
            ("hot", self._hot_share, along),
            ("cold", 1 - self._hot_share, along if self._is_parallel else reversed(along)),
        ):
            conductance, inverse_capacity = self.component.UA / (self.cells * share), self._inverse_capacity(side)
            mean_conductance = conductance * exprel(-conductance * inverse_capacity)
            flow, lags = self._flow(side), getattr(self, f"_{side}_lag")
            for cell, entering, leaving in zip(order, [0.0, *lags], lags, strict=False):
                taken = mean_conductance * (excess[cell] - entering * flow * inverse_capacity)
                yield f"a cell's {side} stream", flow * (leaving - entering) - taken
                heating[cell] -= taken
        for T, heat in zip(self._wall_T, heating, strict=True):
            yield "a cell's heat", self.wall_capacity / self.cells * rate(T) - heat

    @property
    def _is_parallel(self) -> bool:
        return bool(self.component.arrangement == "parallel" and self.component.passes == 1)

    def _ends(self, side: str) -> tuple[State, State]:
        return getattr(self.component, f"{side}_inlet"), getattr(self.component, f"{side}_outlet")

    def _flow(self, side: str) -> Value:
        return self._ends(side)[0].m + _LEAST_FLOW

    def _inverse_capacity(self, side: str) -> Value:
        """1/ṁc_p, with the mean heat capacity. It is 0 for a stream that only boils or condenses."""
        inlet, outlet = self._ends(side)
        change, own_cp = outlet.h - inlet.h, _USUAL_CP if inlet.fluid.is_flashed else inlet.cp
        per_joule = ((outlet.T - inlet.T) * change + _LEAST_CHANGE**2 / own_cp) / (change**2 + _LEAST_CHANGE**2)
        return clip(per_joule, 0.0, 1.0) / self._flow(side)

    @cached_property
    def _hot_share(self) -> Value:
        """The share of the whole resistance that lies between the hot stream and the middle of the wall."""
        law = self.component.part_load
        return 0.5 if law is None else clip(law.hot_resistance_share(), 1e-3, 1 - 1e-3)

    def _settled_wall(self) -> list[Value]:
        """At the middle of each cell, from the hot inlet on. ΔT is exponential along the surface."""
        cold_sense = 1 if self._is_parallel else -1
        decay = self.component.UA * (self._inverse_capacity("hot") + cold_sense * self._inverse_capacity("cold"))
        decay, hot, cold = clip(decay, -_STEEPEST, _STEEPEST), self._ends("hot"), self._ends("cold")[::cold_sense]
        temperatures = []
        for cell in range(self.cells):
            position = (cell + 0.5) / self.cells
            passed = position * exprel(-decay * position) / exprel(-decay)
            hot_T, cold_T = (_temperature(start, end, passed) for start, end in (hot, cold))
            temperatures.append(hot_T - self._hot_share * (hot_T - cold_T))
        return temperatures


def _temperature(start: State, end: State, passed: Value) -> Value:
    """After a share of the heat has passed; straight between the ends, unless the stream may boil."""
    return start.between(end, passed).T if start.fluid.boils else start.T + passed * (end.T - start.T)
