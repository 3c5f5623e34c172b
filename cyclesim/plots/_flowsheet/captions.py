"""What is written beside a flowsheet's symbols and streams, and in which colours."""

from collections.abc import Sequence
from math import isfinite
from typing import NamedTuple

from ..._flowsheet.channel import Channel
from ..._flowsheet.component import Component
from ..._flowsheet.points import Node
from ..._quantities import dimensions as dim
from ...symbols import Symbol
from .._axes import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, TEAL
from .._wording import Units, wrapped
from .subject import Subject

_STATE = {"p": dim.PRESSURE, "T": dim.TEMPERATURE, "h": dim.SPECIFIC_ENERGY, "m": dim.MASS_FLOW}
_COLOURS = {"water": BLUE, "steam": RED, "air": TEAL, "gas mixture": ORANGE}
_CRITICAL_ENTHALPY = 2.084e6
"""Of water, in J/kg: with more, a stream is mostly steam at any pressure."""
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
            if isfinite(flow := abs(subject.value(component, "m"))):
                caption.append(Text(self.flow(flow) if flow > self.still else "no flow", BLUE))
        else:
            shown = [
                (subject.value(component, name), one) for name in symbol.shows if (one := component._quantity(name))
            ]
            caption += [Text(self._units.text(v, one.dimension), GREY) for v, one in shown if isfinite(v)][:1]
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
        elif fluid and fluid.species and component._declaration(f"{port}.liquid"):
            if (liquid := subject.value(component, f"{port}.liquid")) > _WET:
                caption.append(Text(f"{100 * liquid:.3g} % liquid", colour))
        return caption

    def flow(self, flow: float) -> str:
        return self._units.text(flow, dim.MASS_FLOW)

    def colour(self, component: Component, port: str) -> str:
        if (fluid := self._subject.fluid(component, port)) is None:
            return INK
        name = fluid.name
        if name == "Water":
            name = "steam" if self._subject.value(component, f"{port}.h") > _CRITICAL_ENTHALPY else "water"
        spare = _SPARE_COLOURS[len(self.fluids.keys() - _COLOURS.keys()) % len(_SPARE_COLOURS)]
        return self.fluids.setdefault(name, _COLOURS.get(name, spare))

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
