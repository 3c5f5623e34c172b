"""The maps of a compressor and of a turbine."""

from dataclasses import dataclass, field
from os import PathLike
from typing import ClassVar, Self

import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value, interpolate, is_symbolic
from cyclesim.modelling import read_text

from ..._readers import map_text
from .._numbers import as_floats, elementwise, warn_where
from . import _generic
from ._grid import Grid


@dataclass(frozen=True)
class _Map:
    """Tables against map speed and β, the coordinate that runs from 0 to 1 along each speed line.

    Between the tables' points a not-a-knot bicubic spline holds. Off the map it goes on along its
    tangents, so that a solver can cross the edge; numbers that lie there draw a RangeWarning.
    Two maps are equal if their tables are.
    """

    _machine: ClassVar[str]

    _tables: tuple[Grid, ...] = field(repr=False)
    name: str = field(compare=False)
    """What messages call the map: usually its file."""

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Self:
        """The map in a file. See `parse` for the format."""
        return cls.parse(read_text(path), str(path))

    @classmethod
    def parse(cls, text: str, name: str = "map") -> Self:
        """The map in a text; an InputError names `name` and the line at fault.

        After any title lines come tables, each a name on a line of its own and then numbers, row after
        row; a row may wrap. The first number is the size, rows + columns/1000, headings included.

        - `Mass Flow`, `Efficiency` and a compressor's `Pressure Ratio`: β along the top, speed down the side.
        - A compressor's `Surge Line`: a row of flows, then a number as padding and the pressure ratios.
        - A turbine's `Min Pressure Ratio` and `Max Pressure Ratio`: likewise, with speeds in the first row.
        """
        if not isinstance(text, str):
            raise InputError(
                f"{name}: parse() takes the text of a map, not {type(text).__name__}; read() takes a path."
            )
        tables = map_text.parse_tables(text, name, cls._machine)
        return cls._of({table: Grid.of(*numbers) for table, numbers in tables.items()}, name)

    def text(self) -> str:
        """The map as the text of a file, from which `parse` makes an equal map."""
        tables = {
            name: map_text.Numbers(grid.rows, grid.columns, grid.values)
            for name, grid in zip(map_text.TABLES[self._machine], self._tables, strict=True)
        }
        return map_text.write_tables(f"{self._machine} map", tables)

    @property
    def speeds(self) -> tuple[float, float]:
        """The least and the greatest speed that every table covers."""
        axes = self._speed_axes()
        return max(axis[0] for axis in axes), min(axis[-1] for axis in axes)

    @elementwise
    def flow(self, speed: Value, beta: Value) -> Value:
        """The corrected flow, in the map's own unit."""
        self._warn_if_off(speed, beta)
        return self._table(map_text.FLOW).at(speed, beta)

    @elementwise
    def efficiency(self, speed: Value, beta: Value) -> Value:
        """The isentropic efficiency."""
        self._warn_if_off(speed, beta)
        return self._table(map_text.EFFICIENCY).at(speed, beta)

    @classmethod
    def _of(cls, tables: dict[str, Grid], name: str) -> Self:
        return cls(tuple(tables[table] for table in map_text.TABLES[cls._machine]), name)

    def _table(self, name: str) -> Grid:
        return self._tables[map_text.TABLES[self._machine].index(name)]

    def _speed_axes(self) -> list[tuple[float, ...]]:
        return [table.rows for table in self._tables if len(table.rows) > 1]

    def _warn_if_off(self, speed: Value, beta: Value) -> None:
        if is_symbolic(speed, beta):
            return
        for label, given, (low, high) in ("speed", speed, self.speeds), ("β", beta, (0, 1)):
            values = as_floats(f"{self.name}: {label}", given).ravel()
            outside = (values < low - 1e-9) | (values > high + 1e-9)
            warn_where(outside, "{}: {} {:.4g} is off the map ({:g} to {:g}).", self.name, label, values, low, high)


class CompressorMap(_Map):
    """A compressor's flow, efficiency and pressure ratio against speed and β, and its surge line.

    >>> generic = CompressorMap.generic()
    >>> round(float(generic.pressure_ratio(*generic.design_point)), 3)
    8.0
    """

    _machine = "compressor"

    @classmethod
    def generic(cls) -> Self:
        """A multistage axial compressor of fixed geometry, taken as one mean stage, on air.

        N is the corrected speed and φ the stage's flow coefficient, each over its design value.
        At design the pressure ratio is 8, the flow 1 and the surge margin 20 %.

        - β throttles the stage: φ = 1 + 0.45 (0.8 − β). It stalls at β = 1, which is the surge line.
        - Euler's equation at fixed leaving angles gives the work: ΔT/T₁ ∝ N² (1 + 0.9 (1 − φ)).
        - Incidence, mismatch of the stages and, above design speed, shocks cost polytropic efficiency:
          η_p = 0.9 − 0.6 (φ − 1)² − 0.4 (1 − N)² − 1.6 max(N − 1, 0)². Then π = (1 + ΔT/T₁)^(3.5 η_p).
        - The stage draws in proportion to φ N ρ, with ρ a third of the way up the temperature rise on the
          design polytrope. That sets the inlet's Mach number, 0.55 at design, and the flow is the inlet's
          isentropic flow at that Mach number. So the speed lines steepen and crowd as the speed rises.

        The constants are assumptions, not those of any machine. Speeds run from 0.45 to 1.2, and the map
        is meant for scaling to design pressure ratios from 2 to 30.
        """
        return cls._of(_generic.compressor_tables(), "generic compressor map")

    @property
    def design_point(self) -> tuple[float, float] | None:
        """The speed and β at which the generic map is designed; None for others, as a file has none."""
        return _generic.COMPRESSOR_DESIGN if self == self.generic() else None

    @elementwise
    def pressure_ratio(self, speed: Value, beta: Value) -> Value:
        """Outlet over inlet pressure."""
        self._warn_if_off(speed, beta)
        return self._table(map_text.PRESSURE_RATIO).at(speed, beta)

    def surge_pressure_ratio(self, flow: Value) -> Value:
        """The surge line at a flow in the map's unit: straight between its points, and beyond its ends."""
        line = self._table(map_text.SURGE_LINE)
        return interpolate(as_floats(f"{self.name}: flow", flow), line.columns, line.values[0])


class TurbineMap(_Map):
    """A turbine's flow, efficiency and pressure ratio against speed and β."""

    _machine = "turbine"

    @classmethod
    def generic(cls) -> Self:
        """A multistage axial turbine of fixed geometry, on a gas with γ = 4/3.

        N is the corrected speed over its design value. At design the pressure ratio π is 4 and the flow 1.

        - β takes π from 1.3 to 8.5, so π − 1 from a tenth of its design value to 2.5 times it.
        - The flow follows Stodola's ellipse at every speed: it is proportional to √(1 − 1/π²).
        - The efficiency depends on ν, blade speed over isentropic jet speed, which is 1 at design and
          proportional to N/√(1 − π^(−1/4)). Incidence losses grow as (ν − 1)²: η = 0.9 · 2ν/(1 + ν²).

        The constants are assumptions, not those of any machine. Speeds run from 0.3 to 1.5.
        """
        return cls._of(_generic.turbine_tables(), "generic turbine map")

    @property
    def design_point(self) -> tuple[float, float] | None:
        """The speed and β at which the generic map is designed; None for others, as a file has none."""
        return _generic.TURBINE_DESIGN if self == self.generic() else None

    @elementwise
    def pressure_ratio(self, speed: Value, beta: Value) -> Value:
        """Inlet over outlet pressure: min + β (max − min), with the limits at this speed."""
        self._warn_if_off(speed, beta)
        least, most = (limit.along(speed) for limit in self._limits())
        return least + (beta if is_symbolic(beta) else np.asarray(beta)[()]) * (most - least)

    def _limits(self) -> tuple[Grid, Grid]:
        return self._table(map_text.MIN_PRESSURE_RATIO), self._table(map_text.MAX_PRESSURE_RATIO)

    def _speed_axes(self) -> list[tuple[float, ...]]:
        return super()._speed_axes() + [limit.columns for limit in self._limits()]
