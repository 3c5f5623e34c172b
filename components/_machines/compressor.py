"""The compressor."""

from cyclesim import InputError, symbols
from cyclesim.maths import log
from cyclesim.modelling import NUMBER, Conditions, Expect, Guess, Guesses, Value, derived

from ..relations.maps import CompressorMap
from .driven import DrivenMachine
from .mapped import MappedMachine, map_option


class Compressor(DrivenMachine, MappedMachine):
    """Raises the pressure of a gas, adiabatically."""

    symbol = symbols.COMPRESSOR

    map = map_option(CompressorMap)
    compresses_vapour = True

    @derived(NUMBER, "the surge line's pressure ratio at this corrected flow, over pr, less 1")
    def surge_margin(self) -> Value:
        if self.map is None:
            raise InputError("surge_margin needs a map")
        design = self.design if self.off_design else self
        on_map = self.map.flow(*self.anchor) * self.corrected_flow / design.corrected_flow
        share = (self.map.surge_pressure_ratio(on_map) - 1) / (self.map.pressure_ratio(*self.anchor) - 1)
        return (1 + (design.pr - 1) * share) / self.pr - 1

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.map is not None:
            yield Expect(self.surge_margin, "it is beyond its surge line: the margin is {:.1%}", self.surge_margin)
        if self.inlet.fluid.boils:
            yield Expect(self.inlet.x - 0.999, "it draws liquid or wet vapour, of quality {:.3f}", self.inlet.x)

    def guesses(self) -> Guesses:
        yield Guess(log(self.pr), 1.5, spread=1.3, rank=2)
        if self.inlet.fluid.boils:
            yield Guess(self.inlet.h - self.inlet.saturated(1.0).h, 1e4, spread=9e3, rank=2)
