"""The pump."""

from typing import Any

from cyclesim import InputError, symbols
from cyclesim.maths import log
from cyclesim.modelling import (
    LENGTH,
    PRESSURE_DIFFERENCE,
    VOLUME_FLOW,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Option,
    law,
)

from ..relations.curves import Curve
from .driven import DrivenMachine


def _read_curve(value: Any, place: str) -> Curve:
    """Only the curve's shape counts, so it may give a head or a pressure."""
    try:
        return Curve.of(value, place, VOLUME_FLOW, LENGTH)
    except InputError as as_head:
        try:
            return Curve.of(value, place, VOLUME_FLOW, PRESSURE_DIFFERENCE)
        except InputError as as_pressure:
            raise (as_pressure if "length" in str(as_head) else as_head) from None


class Pump(DrivenMachine):
    """Raises the pressure of a liquid, adiabatically."""

    symbol = symbols.PUMP

    curve = Option(
        "off design: head or pressure rise against volume flow, scaled to the design point",
        read=_read_curve,
        write=Curve.pairs,
        file=True,
    )

    @law("pr", "dp", applies=lambda pump: pump.curve is not None)
    def head(self) -> Equations:
        design_head = self.design.dp / self.design.inlet.rho
        head = design_head * self.relative_speed() ** 2 * self.on_curve(self.curve)
        yield "pump curve", self.dp / self.inlet.rho - head

    def curves(self) -> dict[str, Curve]:
        return super().curves() | ({"curve": self.curve} if self.follows("head") else {})

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.inlet.fluid.boils:
            yield Expect(1e-6 - self.inlet.x, "it draws vapour, of quality {:.3g}, and would cavitate", self.inlet.x)

    def guesses(self) -> Guesses:
        yield Guess(log(self.pr), 2.5, spread=2.4, rank=3)
        if self.inlet.fluid.boils:
            yield Guess(self.inlet.h - self.inlet.saturated(0.0).h, -5e3, spread=5e3, rank=2)
