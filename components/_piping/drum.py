"""The steam drum."""

from collections.abc import Iterator

from cyclesim import InputError, symbols
from cyclesim.modelling import (
    FRACTION,
    HEAT_CAPACITY,
    PRESSURE,
    RATIO,
    TEMPERATURE_DIFFERENCE,
    VOLUME,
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
    Transfers,
    Value,
    derived,
    law,
    rate,
)

from .separator import separable

_LEAST_SHARE = 1e-6


class Drum(Component):
    """Turns feedwater into saturated steam. Its water is boiled on the way from `downcomer` to `riser`.

    In natural circulation buoyancy makes up for friction, so give the evaporator no loss of pressure.
    With a loss, put a Pump in the downcomer. `liquid` gives saturated water, as to a feed pump, and so does
    `blowdown`; neither need be connected.

        ṁ_steam (h″ − h′) = ṁ_feed (h_feed − h′) + ṁ_riser (h_riser − h′) − (dU/dt − h′ dM/dt)

    all at the feedwater's pressure. With a `volume` it holds the mass M and, with its wall, the energy U of water,
    steam and metal, all at saturation; so its `level` does not swell with the bubbles under it.
    Off design the downcomer keeps its volume flow. Range: a pure fluid below its critical pressure. It warns of steam
    in its feedwater. Source: the first law, with perfect separation.
    """

    symbol = symbols.DRUM

    inlet = Inlet()
    outlet = Outlet()
    downcomer = Outlet()
    riser = Inlet()
    blowdown = Outlet(optional=True)
    liquid = Outlet(optional=True)

    volume = Quantity(VOLUME, "in time: of its water and steam, with those of its risers", optional=True)
    level = Quantity(FRACTION, "in time: the liquid's share of the volume; the default is an assumption", default=0.5)
    wall_capacity = Quantity(HEAT_CAPACITY, "in time: the metal's mass times its specific heat", default=0)

    freed = ("approach",)
    freed_if_needed = ("p",)

    @derived(PRESSURE, "pressure")
    def p(self) -> Value:
        return self.outlet.p

    @derived(TEMPERATURE_DIFFERENCE, "saturation temperature less that of the feedwater", at_least=0)
    def approach(self) -> Value:
        return self.inlet.saturated(0.0).T - self.inlet.T

    @approach.when_fixed
    def _approach(self, approach: Value) -> Equations:
        yield "approach", self.inlet.h - self.inlet.boiling("a Drum").subcooled(approach).h

    @derived(RATIO, "flow in the downcomer over steam flow", at_least=1)
    def circulation_ratio(self) -> Value:
        return self.downcomer.m / self.outlet.m

    @circulation_ratio.when_fixed
    def _circulation(self, ratio: Value) -> Equations:
        yield "circulation ratio", self.downcomer.m - ratio * self.outlet.m

    @derived(FRACTION, "share of the feedwater that is blown down", below=1)
    def blowdown_fraction(self) -> Value:
        return 0.0 if self.blowdown is None else self.blowdown.m / self.inlet.m

    @blowdown_fraction.when_fixed
    def _blown_down(self, fraction: Value) -> Equations:
        if self.blowdown is None:
            raise InputError("blowdown_fraction needs its blowdown port to be connected")
        yield "blowdown", self.blowdown.m - fraction * self.inlet.m

    def equations(self) -> Equations:
        feed, steam, water = self.inlet.boiling("a Drum"), self.outlet, self.downcomer
        leaving = [(steam, 1.0), *((port, 0.0) for port in (water, self.blowdown, self.liquid) if port is not None)]
        for outlet, x in leaving:
            yield "pressure", outlet.p - feed.p
            yield "saturation", outlet.h - feed.saturated(x).h
        brought = feed.m * (feed.h - water.h) + self.riser.m * (self.riser.h - water.h)
        stored = sum(rate(held.energy) - water.h * rate(held.mass) for held in self._contents())
        yield "energy balance", steam.m * (steam.h - water.h) - brought + stored

    def transfers(self) -> Transfers:
        yield from self._contents()

    def _contents(self) -> Iterator[Holdup]:
        if self.volume is not None:
            water, steam = self.inlet.saturated(0.0), self.inlet.saturated(1.0)
            water_mass, steam_mass = self.volume * self.level * water.rho, self.volume * (1 - self.level) * steam.rho
            energy = water_mass * water.u + steam_mass * steam.u + self.wall_capacity * water.T
            yield Holdup(mass=water_mass + steam_mass, energy=energy)

    @law("circulation_ratio")
    def circulation(self) -> Equations:
        """A pump moves much the same volume at any load, and so does buoyancy once the risers hold much steam."""
        yield "circulation", self.downcomer.V - self.design.downcomer.V

    def conditions(self) -> Conditions:
        yield from separable(self.inlet, "a Drum")
        if self.volume is None:
            yield Require(-self.wall_capacity, "its wall_capacity needs a volume")
        else:
            yield Require(self.level - _LEAST_SHARE, "it runs dry")
            yield Require(1 - _LEAST_SHARE - self.level, "it fills with water")
        message = "its feedwater arrives with a quality of {:.3g}, so the economiser before it steams"
        yield Expect(1e-4 - self.inlet.x, message, self.inlet.x)
        yield Require(
            self.riser.p - self.inlet.p * (1 - 1e-9),
            "its riser returns at {:.4g} bar, below its own {:.4g} bar; put a Pump in the downcomer or, "
            "for natural circulation, give the evaporator no loss of pressure",
            self.riser.p / 1e5,
            self.inlet.p / 1e5,
        )
        yield Require(
            self.outlet.h + 1e-3 - self.riser.h,
            "its risers would boil dry at a circulation_ratio of {:.3g}; raise it",
            self.circulation_ratio,
        )

    def guesses(self) -> Guesses:
        yield Guess(self.downcomer.m / self.outlet.m, 6, spread=4, rank=2)
        yield Guess(self.inlet.h - self.inlet.saturated(0.0).h, -4e4, spread=3e4, rank=2)
        yield Guess(self.riser.h - self.inlet.saturated(0.17).h, 0, spread=3e4, rank=2)
        share, spread = (0.99, 0.01) if self.liquid is None else (0.15, 0.1)
        yield Guess(self.outlet.m / self.inlet.m, share, spread=spread, rank=2)
