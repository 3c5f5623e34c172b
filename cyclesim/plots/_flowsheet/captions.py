"""What is written beside a flowsheet's symbols and streams, and in which colours."""

from collections.abc import Callable, Iterable, Sequence
from math import isfinite
from typing import NamedTuple

from ..._flowsheet.channel import Channel
from ..._flowsheet.component import Component
from ..._flowsheet.points import Node
from ..._fluids.state import Fluid
from ..._quantities import dimensions as dim
from ..._quantities.quantity import Quantity
from ...symbols import Symbol
from .._axes import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, TEAL
from .._wording import Units, wrapped
from .subject import Subject

_STATE = {"p": dim.PRESSURE, "T": dim.TEMPERATURE, "h": dim.SPECIFIC_ENERGY, "m": dim.MASS_FLOW}
_COLOURS = {"water": BLUE, "steam": RED, "air": TEAL, "gas mixture": ORANGE}
_CRITICAL_ENTHALPY = 2.084e6
"""Of water, in J/kg: with more, a stream is mostly steam at any pressure."""
_LEAN_FUEL = 2e6
"""In J/kg: a mixture with a greater heating value is a fuel. Blast-furnace gas has little more."""
_DRY_AIR = {"N2": 0.755, "O2": 0.231}
_SPARE_COLOURS = (PURPLE, GREEN, "#8a6d00", "#a03c78")
_WET = 5e-4
"""The least share of either phase for which a quality is shown."""
_STILL = 1e-7
"""Of the greatest flow: what is less counts as none."""


class Text(NamedTuple):
    """One line of a caption."""

    text: str
    colour: str = INK
    bold: bool = False


class Captions:
    def __init__(self, subject: Subject, units: Units, flows: Sequence[float]) -> None:
        self._subject, self._units = subject, units
        self.still = max(_STILL * max((abs(flow) for flow in flows if isfinite(flow)), default=0.0), 1e-12)
        self.fluids: dict[str, str] = {}
        """The colour of each fluid, for the key."""

    def of_component(self, component: Component, symbol: Symbol) -> list[Text]:
        subject = self._subject
        caption = [Text(text, bold=True) for text in wrapped(component.name)]
        if component.bypassed:
            return [*caption, Text("bypassed", GREY)]
        if isinstance(component, Node):
            caption += self._state(component, "", "pT", INK)
        elif isinstance(component, Channel):
            if component._options.get("closed"):
                return [*caption, Text("closed", GREY)]
            if isfinite(flow := abs(subject.value(component, "m"))):
                caption.append(Text(self.flow(flow) if flow > self.still else "no flow", BLUE))
        caption += self._figure(component, filter(None, map(component._quantity, symbol.shows)))
        if symbol.signal:
            caption += self._of_instrument(component, symbol.signal[0])
        return caption + [Text("choked", RED, bold=True)] * subject.is_choked(component)

    def of_network(self, members: Sequence[Component]) -> list[Text]:
        channels = [member for member in members if isinstance(member, Channel)]
        choked = sum(map(self._subject.is_choked, channels))
        caption = [Text("cooling network", bold=True), Text(f"{len(channels)} channels", GREY)]
        return caption + [Text(f"{choked} choked", RED, bold=True)] * bool(choked)

    def of_stream(self, component: Component, port: str, colour: str) -> list[Text]:
        """p, T and m; for a fluid that boils also h and, where it is wet, its quality; for a wet gas its liquid."""
        subject, fluid = self._subject, self._subject.fluid(component, port)
        if abs(subject.value(component, f"{port}.m")) <= self.still:
            return [Text("no flow", GREY)]
        boils = fluid is None or fluid.boils
        caption = self._state(component, f"{port}.", "pThm" if boils else "pTm", colour)
        if boils:
            quality = subject.value(component, f"{port}.x")
            if _WET < quality < 1 - _WET or (fluid is None and isfinite(quality)):
                caption.append(Text(f"x = {quality:.3f}" if fluid else f"x = {quality:g}", colour))
        elif fluid and fluid.condensing and (liquid := subject.value(component, f"{port}.liquid")) > _WET:
            caption.append(Text(f"{100 * liquid:.3g} % liquid", colour))
        return caption

    def flow(self, flow: float) -> str:
        return self._units.text(flow, dim.MASS_FLOW)

    def colour(self, component: Component, port: str) -> str:
        if (fluid := self._subject.fluid(component, port)) is None:
            return INK
        name = self._name_in_key(fluid, lambda key: self._subject.value(component, f"{port}.{key}"))
        spare = _SPARE_COLOURS[len(self.fluids.keys() - _COLOURS.keys()) % len(_SPARE_COLOURS)]
        return self.fluids.setdefault(name, _COLOURS.get(name, spare))

    @staticmethod
    def _name_in_key(fluid: Fluid, value: Callable[[str], float]) -> str:
        """Steam is told from water, and air and fuel from other mixtures."""
        if fluid.name == "Water":
            quality = value("x")
            return "steam" if (quality > 0.5 if isfinite(quality) else value("h") > _CRITICAL_ENTHALPY) else "water"
        if len(fluid.species) < 2 or fluid.heating_value:
            return fluid.name
        Y = {species.name: value(f"Y.{species.name}") for species in fluid.species}
        if sum(Y[species.name] * species.heating_value for species in fluid.species) > _LEAN_FUEL:
            return "fuel"
        dry = 1 - Y.get("H2O", 0.0)
        is_air = all(abs(Y.get(name, 0.0) - dry * share) < 0.005 * dry for name, share in _DRY_AIR.items())
        return "air" if is_air else fluid.name

    def _figure(self, component: Component, quantities: Iterable[Quantity]) -> list[Text]:
        """The first that is not zero. It is named, unless it is a power or a force, which its unit explains."""
        for quantity in quantities:
            value, dimension = self._subject.value(component, quantity.name), quantity.dimension
            if isfinite(value) and abs(value) > _STILL * dimension.typical:
                name = "" if dimension.unit in (dim.POWER.unit, dim.FORCE.unit) else f"{quantity.name} "
                return [Text(name + self._units.text(value, dimension), GREY)]
        return []

    def _state(self, component: Component, prefix: str, names: str, colour: str) -> list[Text]:
        values = {name: self._subject.value(component, prefix + name) for name in names}
        return [Text(self._units.text(v, _STATE[name]), colour) for name, v in values.items() if isfinite(v)]

    def _of_instrument(self, component: Component, option: str) -> list[Text]:
        """What it reads, and whether what it sets rests on a limit."""
        result, path = self._subject.result, component._options.get(option)
        if result is None or not isinstance(path, str):
            return []
        reading = Text(self._units.text(result[path], self._subject.sheet.place(path).quantity.dimension), GREY)
        limit = result.active_limits.get(component.name)
        return [reading, Text(f"at {limit} limit", RED)] if limit else [reading]
