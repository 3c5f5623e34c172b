"""The numbers that the user fixed, each on a scale on which changes of different kinds can be compared."""

from dataclasses import dataclass
from math import exp, inf, log

import numpy as np

from .._equations.layout import Floats, Layout
from .._quantities import dimensions as dim
from .._quantities.quantity import Quantity

_TEMPERATURE_STRETCH = 5.0
"""A fifth more absolute temperature changes a plant about as much as twice the flow or the pressure."""
_LIKELY_ERROR = 0.8
"""On the scale: the size of a usual mistake."""
_MEANT_WITHIN = np.linspace(0.0, 1.5, 7)
"""On the scale: how far inside the range that works the intended value may lie."""
_NEARNESS = 0.4
_ROOM_T, _ATMOSPHERE = 293.15, 101325.0


@dataclass(frozen=True)
class Input:
    """Its scale is logarithmic in the distance from each bound, so that no step passes one."""

    variable: int
    path: str
    quantity: Quantity
    value: float
    usual: float | None = None
    spread: float = inf
    """On the scale: how widely plants differ from the `usual` value."""
    is_at_fault: bool = False
    """Whether it was set on the component that fails, or on one of its streams."""

    def moved(self, step: float) -> float:
        """The value that lies `step` along the scale."""
        low, high = self._bounds
        if not (self.value and low < self.value < high):
            return float(np.clip(self.value + 0.3 * step * self.quantity.dimension.typical, low, high))
        odds = exp(self._position(self.value) + step / self._stretch)
        if high < inf:
            return high - 1 / odds if low == -inf else (low + high * odds) / (1 + odds)
        return low + odds

    def step_to(self, value: float) -> float:
        low, high = self._bounds
        if not (self.value and low < self.value < high and low < value < high):
            return (value - self.value) / (0.3 * self.quantity.dimension.typical)
        return self._stretch * (self._position(value) - self._position(self.value))

    def suspicion(self, step: float) -> float:
        """The logarithm of the odds that this input is the mistake, if the plant works from `step` onwards.

        A small change is likelier than a large one, and one from a strange value to a usual one likelier still.
        """
        steps = step + np.copysign(_MEANT_WITHIN, step)
        odds = np.exp(-np.abs(steps) / _LIKELY_ERROR) * self._frequency(steps) / self._frequency(np.zeros(1))
        return log(odds.mean() + 1e-300) + _NEARNESS * self.is_at_fault

    @property
    def step_to_usual(self) -> float:
        low, high = self._bounds
        is_comparable = self.usual is not None and low < self.usual < high and low < self.value < high
        return self.step_to(self.usual or 0.0) if is_comparable else 0.0

    def _frequency(self, steps: Floats) -> Floats:
        """Student's distribution, whose long tails allow for plants that are unusual on purpose."""
        return (1 + ((steps - self.step_to_usual) / self.spread) ** 2 / 3) ** -2.0

    @property
    def _bounds(self) -> tuple[float, float]:
        """A value keeps its sign. A loss, declared only to be below 1, thus lies between 0 and 1."""
        quantity = self.quantity
        low, high = max(quantity.above, quantity.at_least), min(quantity.below, quantity.at_most)
        return (max(low, 0.0), high) if self.value > 0 else (low, min(high, 0.0)) if self.value < 0 else (low, high)

    @property
    def _stretch(self) -> float:
        return _TEMPERATURE_STRETCH if self.quantity.dimension.name == dim.TEMPERATURE.name else 1.0

    def _position(self, value: float) -> float:
        low, high = self._bounds
        return (log(value - low) if low > -inf else 0.0) - (log(high - value) if high < inf else 0.0)


def is_users(layout: Layout, variable: int) -> bool:
    return not layout.by_default[variable] and not layout.place(variable).quantity.name.startswith("_")


def input_at(layout: Layout, variable: int, value: float) -> Input:
    place = layout.place(variable)
    usual = _usual(layout, place.element, place.quantity)
    return Input(variable, layout.path(place), place.quantity, float(value), *usual)


def _usual(layout: Layout, element: str, quantity: Quantity) -> tuple[float | None, float]:
    """Temperatures and sizes inside a plant can be anything, but those of its surroundings cannot."""
    kind, name = layout.family(layout.number[element]).kind, quantity.dimension.name
    if kind.fluid is not None and element in layout.terminals:
        if name == dim.TEMPERATURE.name and not _gives_heat(layout, element):
            return _ROOM_T, 0.5
        if name == dim.PRESSURE.name and any(species.name == "O2" for species in kind.fluid.species):
            return _ATMOSPHERE, 0.5
    if kind.fluid is not None and name == dim.TEMPERATURE.name and _is_drawn_in(layout, element):
        return _ROOM_T, 0.5
    if name == dim.FRACTION.name:
        return (0.7, 1.5) if quantity.typical is None else (quantity.typical, 0.6 if quantity.typical > 0.5 else 1.0)
    if quantity.typical is not None:
        return quantity.typical, 1.5
    return {
        dim.TEMPERATURE_DIFFERENCE.name: (10.0, 0.9),
        dim.PRESSURE.name: (1e6, 2.0),
        dim.PRESSURE_DIFFERENCE.name: (3e4, 1.5),
        dim.RATIO.name: (5.0 if quantity.above == 1 else 1.0, 1.2),
    }.get(name, (None, inf))


def _gives_heat(layout: Layout, stream: str) -> bool:
    """Whether the stream enters the hot side of an exchanger."""
    hot_inlets = (family.links.get(family.kind.type.heat_flow[0] or "", ()) for family in layout.families)
    return any(layout.number[stream] in np.ravel(inlets) for inlets in hot_inlets)


def _is_drawn_in(layout: Layout, stream: str) -> bool:
    """Whether the stream enters a compressor, which is fed as cold as the surroundings allow."""
    inlets = (family.links.get("inlet", ()) for family in layout.families if family.kind.type.compresses_vapour)
    return any(layout.number[stream] in np.ravel(some) for some in inlets)
