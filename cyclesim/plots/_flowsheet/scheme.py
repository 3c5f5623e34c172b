"""What a flowsheet shows: its items, the lines between them, and their captions."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isfinite, nan
from typing import Literal, NamedTuple

import networkx as nx

from ..._errors import InputError
from ..._flowsheet.channel import Channel
from ..._flowsheet.component import Component
from ..._flowsheet.flowsheet import Flowsheet
from ..._flowsheet.points import Node
from ..._network import Network
from ..._quantities import dimensions as dim
from ..._results.result import Result
from ...symbols import Symbol
from .._axes import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, TEAL
from .._wording import Units, wrapped
from .placing import Topology

_STATE = {"p": dim.PRESSURE, "T": dim.TEMPERATURE, "m": dim.MASS_FLOW}
_DUTIES = ("power", "Q", "heat_input")
_COLOURS = {"water": BLUE, "steam": RED, "air": TEAL, "gas mixture": ORANGE}
_CRITICAL_ENTHALPY = 2.084e6
"""Of water, in J/kg: with more, a stream is mostly steam at any pressure."""
_SPARE_COLOURS = (PURPLE, GREEN, "#8a6d00", "#a03c78")
_TEE = Symbol(((-2, 0), (0, -2), (2, 0), (0, 2)), INK, junction=True)
_NETWORK = Symbol(
    ((-16, -16), (16, -16), (16, 16), (-16, 16)),
    "#dcecf9",
    tuple(line for at in (-8, 0, 8) for line in (((-11, at), (11, at)), ((at, -11), (at, 11)))),
    junction=True,
)


class Line(NamedTuple):
    """One line of a caption."""

    text: str
    colour: str = INK
    bold: bool = False


@dataclass
class Item:
    symbol: Symbol
    caption: list[Line]
    ports: list[str] = field(default_factory=list)
    choked: bool = False
    bypassed: bool = False


@dataclass
class Wire:
    ends: tuple[int, int, int, int]
    caption: list[Line]
    colour: str
    flow: int = 1
    """1 as drawn, −1 against it, 0 where nothing flows."""
    arrow: Literal["end", "start", None] = "end"
    """A channel has one arrow, where its flow leaves it."""


class Subject:
    """A network or a result. Of a network, only the numbers that the user fixed are known."""

    def __init__(self, source: object, picture: str) -> None:
        if not isinstance(source, Network | Result):
            raise InputError(f"{picture}() takes a Network or a Result; got {type(source).__name__}.")
        self.result = source if isinstance(source, Result) else None
        self.sheet: Flowsheet = source._readout.model.sheet if isinstance(source, Result) else source._sheet

    def value(self, component: Component, key: str) -> float:
        if self.result is not None:
            return self.result._at(self.result._readout.spot_of(self.sheet.place_of(component, key)))
        for owner, its_key in filter(None, [(component, key), self.sheet.far_side(component, key)]):
            if isinstance(setting := owner._settings.get(its_key), float):
                return setting
        return nan

    def is_choked(self, component: Component) -> bool:
        return component._quantity("choked") is not None and self.value(component, "choked") == 1

    def networks(self) -> list[set[str]]:
        """The names in each connected cooling network, its walls included."""
        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(name for name, c in self.sheet.components.items() if isinstance(c, Node | Channel))
        graph.add_edges_from([(a, b) for a, _, b, _ in self.sheet.connections() if a in graph and b in graph])
        graph.add_edges_from([(owner, member) for owner, member in self.links() if member in graph])
        return list(nx.connected_components(graph))

    def links(self) -> Iterator[tuple[str, str]]:
        """Each shaft or wall, with each component that it names."""
        for component in self.sheet.components.values():
            for option in component._members():
                named = component._options.get(option, ())
                yield from ((component.name, member) for member in named if member in self.sheet.components)


class Scheme:
    """With `folded`, each cooling network is one item, but for the nodes at which streams join it."""

    def __init__(self, subject: Subject, units: Units, folded: bool = False) -> None:
        self._subject, self._units = subject, units
        self.items: list[Item] = []
        self.wires: list[Wire] = []
        self.fluids: dict[str, str] = {}
        """The colour of each fluid, for the key."""
        components, number = subject.sheet.components, dict[str, int]()
        connections = list(subject.sheet.connections())
        of_streams = [ends for ends in connections if not any(isinstance(components[n], Channel) for n in ends[::2])]
        for names in subject.networks() if folded else ():
            number |= dict.fromkeys(names.difference(*(ends[::2] for ends in of_streams)), len(self.items))
            if number.keys() & names:
                self.items.append(self._network_item([components[name] for name in names]))
        inside = set(number)
        channels = [c for name, c in components.items() if isinstance(c, Channel) and name not in inside]
        self._still = 1e-7 * max([0.0, *(abs(subject.value(channel, "m")) for channel in channels)])
        for name, component in components.items():
            if name not in inside:
                number[name] = len(self.items)
                self.items.append(self._item(component))
        drawn_off: dict[tuple[int, int], float] = defaultdict(float)
        for source, outlet, target, inlet in connections:
            if source not in inside and target not in inside:
                ends = self._ends(number[source], outlet, number[target], inlet)
                self.wires.append(self._wire(ends, components[source if outlet else target], outlet or inlet))
            elif source not in inside:
                drawn_off[number[source], number[target]] += subject.value(components[target], "m")
            elif target not in inside:
                drawn_off[number[target], number[source]] -= subject.value(components[source], "m")
        self.wires += [self._net_flow(self._ends(node, "", box, ""), flow) for (node, box), flow in drawn_off.items()]
        self.links = [(number[a], number[b]) for a, b in subject.links() if number[a] != number[b]]
        for index, item in enumerate(self.items[:]):
            if item.symbol.junction and len(item.ports) > 4:
                self._draw_out(index)

    def topology(self) -> Topology:
        return Topology(
            tuple(item.symbol for item in self.items),
            tuple(tuple(item.ports) for item in self.items),
            tuple(wire.ends for wire in self.wires),
            tuple(self.links),
        )

    def _ends(self, source: int, outlet: str, target: int, inlet: str) -> tuple[int, int, int, int]:
        """Gives each of the two items a port."""
        self.items[source].ports.append(outlet)
        start = len(self.items[source].ports) - 1
        self.items[target].ports.append(inlet)
        return source, start, target, len(self.items[target].ports) - 1

    def _net_flow(self, ends: tuple[int, int, int, int], flow: float) -> Wire:
        """All the channels between a node and its folded network."""
        if not isfinite(flow):
            return Wire(ends, [], INK, arrow=None)
        return Wire(ends, [Line(self._units.text(abs(flow), dim.MASS_FLOW), BLUE)], BLUE, -1 if flow < 0 else 1)

    def _draw_out(self, junction: int) -> None:
        """Turns a junction with more lines than it has sides into a header: a row of tees, one for each branch."""
        names, self.items[junction].ports = self.items[junction].ports, []
        ends = [(wire, at) for wire in self.wires for at in (0, 2) if wire.ends[at] == junction]
        ends.sort(key=lambda end: names[end[0].ends[end[1] + 1]] not in ("inlet", "outlet"))  # the main line first
        holder = junction
        for rank, (wire, at) in enumerate(ends):
            if (3 if len(ends) == 5 else 2) <= rank < len(ends) - 1:
                last, holder = holder, len(self.items)
                self.items.append(Item(_TEE, [], ["inlet"]))
                self.items[last].ports.append("outlet1")
                self.wires.append(Wire((last, len(self.items[last].ports) - 1, holder, 0), [], wire.colour, arrow=None))
            numbers = list(wire.ends)
            numbers[at : at + 2] = holder, len(self.items[holder].ports)
            wire.ends = numbers[0], numbers[1], numbers[2], numbers[3]
            self.items[holder].ports.append("branch" if rank else "inlet")

    def _item(self, component: Component) -> Item:
        subject, bypassed = self._subject, bool(component.bypassed)
        caption = [Line(text, bold=True) for text in wrapped(component.name)]
        if bypassed:
            caption.append(Line("bypassed", GREY))
        elif isinstance(component, Node):
            caption += self._state(component, "", "pT", INK)
        elif isinstance(component, Channel):
            if isfinite(flow := abs(subject.value(component, "m"))):
                caption.append(Line(self._units.text(flow, dim.MASS_FLOW) if flow > self._still else "no flow", BLUE))
        else:
            duties = (subject.value(component, name) for name in _DUTIES if component._quantity(name))
            caption += [Line(self._units.text(duty, dim.POWER), GREY) for duty in duties if isfinite(duty)][:1]
        choked = not bypassed and subject.is_choked(component)
        caption += [Line("choked", RED, bold=True)] * choked
        return Item(component.symbol, caption, choked=choked, bypassed=bypassed)

    def _network_item(self, members: list[Component]) -> Item:
        channels = [member for member in members if isinstance(member, Channel)]
        choked = sum(map(self._subject.is_choked, channels))
        caption = [Line("cooling network", bold=True), Line(f"{len(channels)} channels", GREY)]
        return Item(_NETWORK, caption + [Line(f"{choked} choked", RED, bold=True)] * bool(choked))

    def _wire(self, ends: tuple[int, int, int, int], component: Component, port: str) -> Wire:
        if isinstance(component, Channel):
            flow = self._subject.value(component, "m")
            sense = 0 if abs(flow) <= self._still else -1 if flow < 0 else 1
            colour = GREY if not sense else BLUE if self._subject.result else INK
            return Wire(ends, [], colour, sense, "start" if sense == (1 if port == "outlet" else -1) else None)
        colour = self._colour(component, port)
        return Wire(ends, self._state(component, f"{port}.", "pTm", colour), colour)

    def _state(self, component: Component, prefix: str, names: str, colour: str) -> list[Line]:
        values = {name: self._subject.value(component, prefix + name) for name in names}
        if abs(values.get("m", 1.0)) < 1e-12:
            return [Line("no flow", GREY)]
        return [Line(self._units.text(v, _STATE[name]), colour) for name, v in values.items() if isfinite(v)]

    def _colour(self, component: Component, port: str) -> str:
        subject = self._subject
        if subject.result is None:
            return INK
        fluid = subject.result._readout.layout.circuits.fluid[subject.sheet.stream_at(component, port)]
        name = fluid.name
        if name == "Water":
            name = "steam" if subject.value(component, f"{port}.h") > _CRITICAL_ENTHALPY else "water"
        spare = _SPARE_COLOURS[len(self.fluids.keys() - _COLOURS.keys()) % len(_SPARE_COLOURS)]
        return self.fluids.setdefault(name, _COLOURS.get(name, spare))
