"""The stratified tank."""

from itertools import pairwise

from cyclesim import InputError, symbols
from cyclesim.maths import maximum, minimum
from cyclesim.modelling import (
    CONDUCTANCE,
    POWER,
    TEMPERATURE,
    VOLUME,
    Cells,
    Component,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Holdup,
    Inlet,
    Outlet,
    Quantity,
    Require,
    State,
    Transfers,
    Value,
    derived,
    rate,
)

_SEEPAGE = 1e-9
"""In kg/s: so much passes between the layers and from the inlet at rest, which gives a still tank a temperature."""


class Tank(Component):
    """A full tank of liquid in equal, mixed layers. `inlet` is at the top and `outlet` at the bottom; the optional
    side `draw` runs upwards. The net flow F passes from layer to layer, and each side keeps its flow and pressure.

        M dhᵢ/dt = max(F, 0)(hᵢ₋₁ − hᵢ) + max(−F, 0)(hᵢ₊₁ − hᵢ) − (UA/cells)(Tᵢ − T_ambient)

    Range: each layer keeps the mass M that it has at the start. The layers neither conduct nor overturn, and it warns
    of a cold one above a warm one. Source: the multi-node model, as in Duffie and Beckman's Solar Engineering.
    """

    symbol = symbols.TANK

    inlet = Inlet()
    outlet = Outlet()
    draw_inlet = Inlet(optional=True)
    draw_outlet = Outlet(optional=True)
    cells = Cells("how many layers it has", 1)
    volume = Quantity(VOLUME, "of all the layers")
    UA = Quantity(CONDUCTANCE, "to the surroundings", default=0)
    T_ambient = Quantity(TEMPERATURE, "of the surroundings", optional=True)
    T = Quantity(TEMPERATURE, "of the layer of this number, from the top", per_cell=True)

    @derived(POWER, "heat lost to the surroundings")
    def heat_loss(self) -> Value:
        return sum(map(self._loss, self.T))

    def _loss(self, T: Value) -> Value:
        return 0.0 if self.T_ambient is None else self.UA / self.cells * (T - self.T_ambient)

    def _layer(self, T: Value) -> State:
        layer: State = self.inlet.at(T=T)
        return layer

    def equations(self) -> Equations:
        inlet, draw = self.inlet, self.draw_inlet
        if (draw is None) != (self.draw_outlet is None) or (draw is not None and draw.fluid != inlet.fluid):
            raise InputError("its draw side needs both of its ports connected, and the same fluid as its inlet")
        h = [self._layer(T).h for T in self.T]
        gains = [-self._loss(T) for T in self.T]
        gains[0] += (inlet.m + _SEEPAGE) * (inlet.h - h[0])
        yield "pressure", self.outlet.p - inlet.p
        yield "outlet", self.outlet.h - h[-1]
        downwards = inlet.m
        if draw is not None:
            entering, downwards = self._layer(draw.T).h, inlet.m - draw.m
            gains[-1] += draw.m * (entering - h[-1])
            yield "draw's pressure", self.draw_outlet.p - draw.p
            yield "draw's outlet", self.draw_outlet.h - draw.h - (h[0] - entering)
        for upper, lower in pairwise(range(self.cells)):
            gains[lower] += (maximum(downwards, 0.0) + _SEEPAGE) * (h[upper] - h[lower])
            gains[upper] += (maximum(-downwards, 0.0) + _SEEPAGE) * (h[lower] - h[upper])
        for number, (gain, enthalpy) in enumerate(zip(gains, h, strict=True)):
            stored = self._mass(number) * rate(enthalpy, holding=inlet.p) if self.in_time else 0.0
            yield "a layer's energy balance", gain - stored

    def _mass(self, number: int) -> Value:
        return self.start._layer(self.start.T[number]).rho * self.volume / self.cells

    def transfers(self) -> Transfers:
        yield Holdup()

    def heat_added(self) -> Value:
        return -self.heat_loss

    def conditions(self) -> Conditions:
        if self.T_ambient is None:
            yield Require(-self.UA, "its UA needs a T_ambient")
        if self.cells > 1 and self.in_time:
            inversion = maximum(*(lower - upper for upper, lower in pairwise(self.T)))
            message = "a layer is {:.1f} K colder than the one below it; in a real tank they would overturn and mix"
            yield Expect(1 - inversion, message, inversion)
        if self.inlet.fluid.boils:
            margin = minimum(
                self.inlet.saturated(0.0).T - maximum(*self.T), self.inlet.saturated(0.0).h - self.inlet.h + 1.0
            )
            yield Require(margin, "it holds a liquid, which at {:.4g} bar would boil", self.inlet.p / 1e5)

    def guesses(self) -> Guesses:
        for T in self.T:
            yield Guess(T - self.inlet.T, 0, spread=5, rank=1)
