"""The separator."""

from cyclesim import symbols
from cyclesim.maths import complementary
from cyclesim.modelling import Component, Conditions, Equations, Expect, Guess, Guesses, Inlet, Outlet, State

_WIDE = 1e5
"""In J/kg: a large difference of enthalpy."""


class Separator(Component):
    """Parts a wet stream into saturated liquid and saturated vapour. A stream of one phase leaves as it came.

        h_liquid = min(h′, h)        h_vapour = max(h″, h)        ṁ_vapour (h_vapour − h_liquid) = ṁ (h − h_liquid)

    Range: a pure fluid below its critical pressure; it warns of a blend. Source: the lever rule.
    """

    symbol = symbols.SEPARATOR

    inlet = Inlet()
    liquid = Outlet()
    vapour = Outlet()

    def equations(self) -> Equations:
        inlet, liquid, vapour = self.inlet.boiling("a Separator"), self.liquid, self.vapour
        bubble, dew = inlet.saturated(0.0).h, inlet.saturated(1.0).h
        yield "pressure", liquid.p - inlet.p
        yield "pressure", vapour.p - inlet.p
        yield "saturation", complementary((bubble - liquid.h) / _WIDE, (inlet.h - liquid.h) / _WIDE)
        yield "saturation", complementary((vapour.h - dew) / _WIDE, (vapour.h - inlet.h) / _WIDE)
        yield "energy balance", vapour.m * (vapour.h - liquid.h) - inlet.m * (inlet.h - liquid.h)

    def conditions(self) -> Conditions:
        yield from separable(self.inlet, "a Separator")

    def guesses(self) -> Guesses:
        yield Guess(self.inlet.h - self.inlet.saturated(0.3).h, 0, spread=3e4, rank=3)
        yield Guess(self.liquid.h - self.inlet.saturated(0.0).h, 0, spread=1e3, rank=1)
        yield Guess(self.vapour.h - self.inlet.saturated(1.0).h, 0, spread=1e3, rank=1)


def separable(state: State, what: str) -> Conditions:
    """That the fluid has two phases here, of one composition."""
    yield state.below_critical(what)
    glide = state.saturated(1.0).T - state.saturated(0.0).T
    message = "its blend has a glide of {:.3g} K, so its phases would differ in composition, which is left out"
    yield Expect(1 - glide, message, glide)
