"""A staggered bundle of plain tubes: air in several passes inside them, and gas once across them all."""

from dataclasses import dataclass, fields
from math import pi
from numbers import Integral

import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value, is_symbolic, minimum, sqrt

from .._numbers import TOLERANCE, checked, elementwise, warn_outside, warn_where

COLD_REYNOLDS, HOT_REYNOLDS = (1e4, 2e5), (1e3, 2e5)
"""Where the constants of (44) and (54) hold."""
LEAST_ROWS = 10
"""Žukauskas's film is that of a deep bundle. With fewer rows than this it is over 3 % too high."""


@dataclass(frozen=True)
class Flow:
    """One stream, in SI: `p` at its inlet, and the rest at its mean temperature `T`."""

    m: Value
    p: Value
    T: Value
    R: Value
    cp: Value
    viscosity: Value
    conductivity: Value

    @elementwise
    def __post_init__(self) -> None:
        for field in fields(self):
            checked(field.name, getattr(self, field.name))

    @property
    def capacity(self) -> Value:
        """The heat capacity rate W."""
        return self.m * self.cp

    @property
    def prandtl(self) -> Value:
        return self.cp * self.viscosity / self.conductivity

    @elementwise
    def reynolds(self, section: Value, diameter: Value) -> Value:
        return self.m * diameter / (section * self.viscosity)


@dataclass(frozen=True)
class Tubes:
    """The kind of surface, in SI. The paper gives only the six passes; the other defaults are assumed."""

    diameter: Value = 0.022
    """Outside."""
    wall: Value = 0.001
    transverse_pitch: Value = 1.5
    """s₁, across the gas flow, in diameters."""
    longitudinal_pitch: Value = 1.1
    """s₂, from row to row, in diameters."""
    passes: int = 6
    density: Value = 7900.0
    surface_factor: Value = 0.9
    """k_F: UA over that of the two clean films."""
    mass_factor: Value = 1.5
    """k_M: the whole regenerator's mass over that of the heated tubes."""
    length_factor: Value = 1.1
    """k_L: a tube's length with its bends, over its heated length."""
    bend_zeta: Value = 0.3
    """ζ of one return bend."""
    cold_zeta: Value = 1.5
    """Σ ζ_j (S/S_j)² of the air's way in and out."""
    hot_zeta: Value = 1.0
    """The same of the gas's."""

    @elementwise
    def __post_init__(self) -> None:
        if isinstance(self.passes, bool) or not isinstance(self.passes, Integral) or self.passes < 1:
            raise InputError(f"passes must be a whole number, 1 or more, not {self.passes!r}.")
        for field in fields(self):
            checked(field.name, getattr(self, field.name), "0 or more" if field.name.endswith("zeta") else "positive")
        for margin, message in self._clearances():
            if not is_symbolic(margin) and np.any(margin <= 0):
                raise InputError(f"Tubes: {message}.")

    @property
    def bore(self) -> Value:
        return self.diameter - 2 * self.wall

    @property
    def gap(self) -> Value:
        """The narrowest way past one tube of a row: beside it, or between it and two of the next row."""
        diagonal = sqrt(self.transverse_pitch**2 / 4 + self.longitudinal_pitch**2)
        return self.diameter * minimum(self.transverse_pitch - 1, 2 * (diagonal - 1))

    @property
    def mass_per_area(self) -> Value:
        """k_M ρ_M/ψ of (47) and (48): the regenerator's mass for each m² of outside surface."""
        return self.mass_factor * self.density * self.wall * (1 - self.wall / self.diameter)

    @elementwise
    def coefficient(self, hot: Flow, cold: Flow, hot_section: Value, cold_section: Value) -> Value:
        """(43)–(45): U on the outside surface, given each stream's flow area.

        Inside, Nu = 0.021 Re^0.8 Pr^0.43 (Mikheev); outside, 0.35 (s₁/s₂)^0.2 Re^0.6 Pr^0.36 (Žukauskas).
        A RangeWarning says where a Reynolds number is outside their range.
        """
        self._warn_of_reynolds("hot", hot.reynolds(hot_section, self.diameter))
        self._warn_of_reynolds("cold", cold.reynolds(cold_section, self.bore))
        return self._coefficient(hot, cold, hot_section, cold_section)

    @staticmethod
    def _warn_of_reynolds(side: str, reynolds: Value) -> None:
        message = f"The {side} side's Reynolds number is {{:.0f}}; the correlations hold from {{:g}} to {{:g}}."
        warn_outside(reynolds, HOT_REYNOLDS if side == "hot" else COLD_REYNOLDS, message)

    def _coefficient(self, hot: Flow, cold: Flow, hot_section: Value, cold_section: Value) -> Value:
        layout = minimum(self.transverse_pitch / self.longitudinal_pitch, 2.0) ** 0.2
        outside = 0.35 * layout * hot.reynolds(hot_section, self.diameter) ** 0.6 * hot.prandtl**0.36
        inside = 0.021 * cold.reynolds(cold_section, self.bore) ** 0.8 * cold.prandtl**0.43
        # α = Nu λ/d on a surface ∝ d, so each film's conductance is free of its own diameter.
        resistance = 1 / (outside * hot.conductivity) + 1 / (inside * cold.conductivity)
        return self.surface_factor / (resistance * self.diameter)

    def _clearances(self) -> list[tuple[Value, str]]:
        return [
            (self.bore, "the wall is so thick that it leaves no bore"),
            (
                minimum(self.gap / self.diameter, 2 * self.longitudinal_pitch - 1),
                "at these pitches, which are in diameters, the tubes touch",
            ),
        ]


@dataclass(frozen=True)
class Bundle:
    """`count` coils of `tubes` in parallel, `across` of them side by side, each pass `pass_length` long."""

    tubes: Tubes
    count: Value
    across: Value
    pass_length: Value

    @elementwise
    def __post_init__(self) -> None:
        for name in ("count", "across", "pass_length"):
            checked(name, getattr(self, name))

    @property
    def area(self) -> Value:
        """The outside surface."""
        return self.count * self.tubes.passes * self.pass_length * pi * self.tubes.diameter

    @property
    def mass(self) -> Value:
        """(48), of the whole regenerator."""
        return self.area * self.tubes.mass_per_area

    @property
    def rows(self) -> Value:
        """How many the gas crosses, in all passes."""
        return self.tubes.passes * self.count / self.across

    @property
    def width(self) -> Value:
        return self.across * self.tubes.transverse_pitch * self.tubes.diameter

    @property
    def depth(self) -> Value:
        """Along the gas flow."""
        return self.rows * self.tubes.longitudinal_pitch * self.tubes.diameter

    @property
    def hot_section(self) -> Value:
        return self.across * self.tubes.gap * self.pass_length

    @property
    def cold_section(self) -> Value:
        return self.count * pi / 4 * self.tubes.bore**2

    @elementwise
    def conductance(self, hot: Flow, cold: Flow) -> Value:
        """UA, the kF of (43)."""
        message = "The gas crosses {:.2g} rows of tubes; its film is that of {} or more, and is too high here."
        warn_where(self.rows < LEAST_ROWS, message, self.rows, LEAST_ROWS)
        return self.area * self.tubes.coefficient(hot, cold, self.hot_section, self.cold_section)

    @elementwise
    def hot_loss(self, hot: Flow) -> Value:
        """(61) for the gas, with C_L/d = 5.4 + 3.4 rows and ξ = Re^−0.28."""
        self.tubes._warn_of_reynolds("hot", hot.reynolds(self.hot_section, self.tubes.diameter))
        return _loss(self._hot_drop(hot), hot, self.hot_section, "hot")

    @elementwise
    def cold_loss(self, cold: Flow) -> Value:
        """(61) for the air, with C_L/d = k_L L/d and Blasius's ξ = 0.3164 Re^−0.25."""
        self.tubes._warn_of_reynolds("cold", cold.reynolds(self.cold_section, self.tubes.bore))
        return _loss(self._cold_drop(cold), cold, self.cold_section, "cold")

    def _hot_drop(self, hot: Flow) -> Value:
        friction = (5.4 + 3.4 * self.rows) * hot.reynolds(self.hot_section, self.tubes.diameter) ** -0.28
        return _squared_drop(hot, self.hot_section, friction + self.tubes.hot_zeta)

    def _cold_drop(self, cold: Flow) -> Value:
        tubes = self.tubes
        length = tubes.length_factor * tubes.passes * self.pass_length
        friction = length / tubes.bore * 0.3164 * cold.reynolds(self.cold_section, tubes.bore) ** -0.25
        local = tubes.cold_zeta + (tubes.passes - 1) * tubes.bend_zeta
        return _squared_drop(cold, self.cold_section, friction + local)


def _squared_drop(flow: Flow, section: Value, resistance: Value) -> Value:
    """1 − (p_out/p_in)², which is δP(2 − δP)."""
    return resistance * (flow.m / section) ** 2 * flow.R * flow.T / flow.p**2


def acceleration_share(flow: Flow, section: Value, squared_drop: Value) -> Value:
    """What speeding up as it expands adds to an isothermal gas's loss: the square of its Mach number at the outlet."""
    return _squared_drop(flow, section, 1.0) / (1 - squared_drop)


def _loss(squared_drop: Value, flow: Flow, section: Value, side: str) -> Value:
    if not is_symbolic(squared_drop) and np.any(squared_drop >= 1):
        raise InputError(f"The bundle cannot pass that {side} flow: it would lose more than its whole pressure.")
    acceleration = acceleration_share(flow, section, squared_drop)
    message = f"The {side} flow is so fast that its acceleration, which (61) leaves out, adds {{:.0%}} to its loss."
    warn_where(acceleration > TOLERANCE, message, acceleration)
    return squared_drop / (1 + sqrt(1 - squared_drop))
