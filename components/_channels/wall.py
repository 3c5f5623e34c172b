"""A wall between two pipes."""

from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from cyclesim import symbols
from cyclesim.maths import Value, absolute, exprel, maximum, minimum, tanh
from cyclesim.modelling import (
    AREA,
    CONDUCTANCE,
    CONDUCTIVITY,
    LENGTH,
    NUMBER,
    POWER,
    SPECIFIC_ENERGY,
    TEMPERATURE,
    Cells,
    Component,
    Conditions,
    Equations,
    Expect,
    Members,
    Option,
    Quantity,
    derived,
)

from ..relations import ntu
from .course import Gain, mean_approach
from .pipe import Pipe
from .surroundings import secant_heat_capacity

_STEEPEST = 50.0
"""The greatest exponent with which the heat flux is taken to fall along a pipe."""


class _Side(NamedTuple):
    """One flow in one cell of the wall."""

    T: Value
    """As it enters the cell."""
    cp: Value
    capacity: Value
    """That of the share of the flow which this wall has, in W/K."""
    film: Value
    rise: Value
    """Of its temperature, by this wall."""


class _Cell(NamedTuple):
    first: _Side
    second: _Side
    UA: Value
    heat: Value


class Wall(Component):
    """Passes heat between two Pipes through a film, the wall and a film in series.

        dQ = (T₁ − T₂) dA/(1/α₁ + δ/λ + 1/α₂)

    These are Tarasov, Lytvynenko and Myhaylova's (2019) (1)–(3), for a flat or thin wall that conducts nothing
    lengthwise. Counterflow and parallel flow are cut into cells, each with its own films and heat capacities and
    the exact effectiveness for its UA, so that no flow is too small for it. Other arrangements are one cell.
    A pipe with several walls gives each the share of its flow that the wall has of their area.
    """

    symbol = symbols.WALL

    between = Members("the two Pipes", of=Pipe, count=2)
    arrangement = Option("how the two flows pass each other", "counter", choices=ntu.ARRANGEMENTS)
    cells = Cells("in which it follows a real fluid that boils; other fluids need a half or a quarter as many", 12)
    thickness = Quantity(LENGTH, "thickness", at_least=0, typical=1e-3)
    conductivity = Quantity(CONDUCTIVITY, "thermal conductivity", typical=20)
    area = Quantity(AREA, "surface of one face", typical=0.1)
    Q = Quantity(POWER, "heat passed from the first pipe to the second")
    # Gains for each kilogram, unlike heat flows, stay sensible while the solver changes the flows.
    _first = Quantity(SPECIFIC_ENERGY, "what a kilogram of the first flow gains in each cell", typical=0, per_cell=True)
    _second = Quantity(SPECIFIC_ENERGY, "the same for the second", typical=0, per_cell=True)
    _decay = Quantity(NUMBER, "r of a heat flux that goes as e^(−rx) along the first flow", typical=0)

    @derived(CONDUCTANCE, "of the two films and the wall")
    def UA(self) -> Value:
        return sum(cell.UA for cell in self._pieces)

    @derived(TEMPERATURE, "mean temperature of the surface in the first pipe")
    def T1(self) -> Value:
        return sum(self._surfaces(cell)[0] for cell in self._pieces) / self.cell_count

    @derived(TEMPERATURE, "mean temperature of the surface in the second pipe")
    def T2(self) -> Value:
        return sum(self._surfaces(cell)[1] for cell in self._pieces) / self.cell_count

    def equations(self) -> Equations:
        for cell in self._pieces:
            yield "heat flow", cell.first.rise + cell.heat / cell.first.capacity
            yield "heat flow", cell.second.rise - cell.heat / cell.second.capacity
        yield "heat flow", self.Q - sum(cell.heat for cell in self._pieces)
        decay = sum(map(self._decay_in, self._pieces))
        yield "heat flow", self._decay - _STEEPEST * tanh(decay / _STEEPEST)

    @cached_property
    def cell_count(self) -> int:
        if self.arrangement not in ("counter", "parallel"):
            return 1
        fluids = [pipe.inlet.fluid for pipe in self._pipes]
        fewer = min(4 if not fluid.is_flashed else 1 if fluid.boils else 2 for fluid in fluids)
        return max(self.cells // fewer, 1)

    def gains(self, position: int) -> list[Value]:
        """What a kilogram in the first pipe (0) or the second (1) gains in each cell, along its flow."""
        return list((self._first, self._second)[position][: self.cell_count])

    def heating(self, position: int, count: int) -> list[Gain]:
        """The same, spread over the `count` cells of that pipe."""
        decay = (-1 if position and self.arrangement != "parallel" else 1) * self._decay / self.cell_count
        parts = count // self.cell_count
        reached = [0.0, *(n / parts * exprel(-decay * n / parts) / exprel(-decay) for n in range(1, parts)), 1.0]
        mean = mean_approach(decay / parts)
        totals = (gain * (after - before) for gain in self.gains(position) for before, after in pairwise(reached))
        return [Gain(total, total * mean) for total in totals]

    @cached_property
    def _pipes(self) -> Any:
        return self.between

    @cached_property
    def _pieces(self) -> list[_Cell]:
        firsts, seconds = self._sides(0), self._sides(1)
        cells = []
        for first, second in zip(firsts, seconds[:: 1 if self.arrangement == "parallel" else -1], strict=True):
            UA = self.area / self.cell_count / (1 / first.film + self.thickness / self.conductivity + 1 / second.film)
            smaller, greater = minimum(first.capacity, second.capacity), maximum(first.capacity, second.capacity)
            hot_is_smaller = (second.capacity - first.capacity) * (first.T - second.T) > 0
            effectiveness = ntu.effectiveness(UA / smaller, smaller / greater, self.arrangement, 1, hot_is_smaller)
            cells.append(_Cell(first, second, UA, effectiveness * smaller * (first.T - second.T)))
        return cells

    def _sides(self, position: int) -> list[_Side]:
        pipe, sides = self._pipes[position], []
        share, parts = self.area / sum(wall.area for wall in pipe.walls), len(pipe.course) // self.cell_count
        for number, gain in enumerate(self.gains(position)):
            cells, own = pipe.course[number * parts : (number + 1) * parts], gain / share
            middle, p = cells[parts // 2].state, sum(cell.state.p for cell in cells) / parts
            # Half of whatever else the flow gains in the cell comes before this wall, and half after it.
            h = (cells[0].h_start + cells[-1].h_end - own) / 2
            entering, leaving = middle.at(p=p, h=h), middle.at(p=p, h=h + own)
            cp = secant_heat_capacity(entering, leaving, middle.cp)
            film = sum(pipe.lining.film(cell.state) for cell in cells) / parts
            sides.append(_Side(entering.T, cp, share * pipe.through_flow * cp, film, own / cp))
        return sides

    def _decay_in(self, cell: _Cell) -> Value:
        sign = 1 if self.arrangement == "parallel" else -1
        return cell.UA * (1 / cell.first.capacity + sign / cell.second.capacity)

    def _surfaces(self, cell: _Cell) -> tuple[Value, Value]:
        """The two fluids' mean temperatures are Q/UA apart, and the steadier one's is the better known."""
        first, second, apart = cell.first, cell.second, cell.heat / cell.UA
        along = mean_approach(maximum(self._decay_in(cell), -_STEEPEST))
        from_first = first.T + along * first.rise
        from_second = second.T + (along if self.arrangement == "parallel" else 1 - along) * second.rise + apart
        mean = (first.capacity * from_first + second.capacity * from_second) / (first.capacity + second.capacity)
        flux = cell.heat * self.cell_count / self.area
        return mean - flux / first.film, mean - apart + flux / second.film

    def conditions(self) -> Conditions:
        if self.cell_count > 1:
            return
        for pipe, side in zip(self._pipes, self._pieces[0][:2], strict=True):
            if pipe.inlet.fluid.is_flashed:
                spread = maximum(*(absolute(cell.state.cp / side.cp - 1) for cell in pipe.course))
                message = (
                    "a heat capacity strays {:.0%} from its mean, and only counterflow and parallel flow follow it"
                )
                yield Expect(0.15 - spread, message, spread)
