"""What a flowsheet shows: its items, the lines between them, and their captions."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import isfinite
from typing import Literal

from ..._errors import InputError
from ..._flowsheet.channel import Channel
from ..._flowsheet.component import Component
from ...symbols import Symbol
from .._axes import BLUE, GREY, INK
from .._figures import plant_figures
from .._wording import Units
from .captions import Captions, Text
from .pins import pinned_cells
from .routing import Signal, Tap
from .subject import Subject
from .topology import Ends, Port, Topology

_TEE = Symbol(((-2, 0), (0, -2), (2, 0), (0, 2)), INK, junction=True)
_NETWORK = Symbol(
    ((-16, -16), (16, -16), (16, 16), (-16, 16)),
    "#dcecf9",
    tuple(line for at in (-8, 0, 8) for line in (((-11, at), (11, at)), ((at, -11), (at, 11)))),
    junction=True,
)
_MAIN_PORTS = ("inlet", "outlet", "inlet1", "outlet1")


@dataclass
class Item:
    symbol: Symbol
    caption: list[Text]
    name: str = ""
    ports: list[Port] = field(default_factory=list)
    choked: bool = False
    bypassed: bool = False


@dataclass
class Wire:
    ends: Ends
    caption: list[Text]
    colour: str
    flow: int = 1
    """1 as drawn, −1 against it, 0 where nothing flows."""
    arrow: Literal["end", "start", None] = "end"
    """A channel has one arrow, where its flow leaves it."""
    is_gas: bool = False


class Scheme:
    """With `folded`, each cooling network is one item, but for the nodes at which streams join it."""

    def __init__(self, subject: Subject, units: Units, folded: bool = False) -> None:
        self._subject = subject
        self.items: list[Item] = []
        self.wires: list[Wire] = []
        self._number: dict[str, int] = {}
        self._wire_at: dict[tuple[str, str], int] = {}
        components, connections = subject.sheet.components, list(subject.sheet.connections())
        of_streams = [ends for ends in connections if not any(isinstance(components[n], Channel) for n in ends[::2])]
        flows = [subject.value(c, "m") for c in components.values() if isinstance(c, Channel)]
        flows += [subject.value(components[source], f"{outlet}.m") for source, outlet, _, _ in of_streams if outlet]
        self._captions = Captions(subject, units, flows)
        self.fluids = self._captions.fluids
        self.figures = plant_figures(subject.result, units) if subject.result and of_streams else []
        joined = {name for ends in of_streams for name in ends[::2]}
        for names in subject.networks() if folded else ():
            if names - joined:
                self._number |= dict.fromkeys(names - joined, len(self.items))
                self.items.append(Item(_NETWORK, self._captions.of_network([components[name] for name in names])))
        inside = set(self._number)
        for name, component in components.items():
            if name not in inside and not subject.is_idle(component):
                self._number[name] = len(self.items)
                self.items.append(self._item(component))
        self._connect(connections, inside)
        number = self._number
        self.links = list(dict.fromkeys((number[a], number[b]) for a, b in subject.links() if number[a] != number[b]))
        self.signals = [
            self._signal(index, components[item.name], *item.symbol.signal)
            for index, item in enumerate(self.items)
            if item.symbol.signal
        ]
        for index, item in enumerate(self.items[:]):
            if item.symbol.junction and len(item.ports) > 4:
                self._draw_out(index)

    def topology(self) -> Topology:
        return Topology(
            tuple(item.symbol for item in self.items),
            tuple(tuple(item.ports) for item in self.items),
            tuple(wire.ends for wire in self.wires),
            tuple(self.links),
            pinned_cells([self._subject.sheet.positions.get(item.name) for item in self.items]),
        )

    def _item(self, component: Component) -> Item:
        symbol, bypassed = self._subject.symbol(component), bool(component.bypassed)
        choked = not bypassed and self._subject.is_choked(component)
        return Item(symbol, self._captions.of_component(component, symbol), component.name, [], choked, bypassed)

    def _connect(self, connections: list[tuple[str, str, str, str]], inside: set[str]) -> None:
        subject, components, number = self._subject, self._subject.sheet.components, self._number
        drawn_off: dict[tuple[int, int], float] = defaultdict(float)
        for source, outlet, target, inlet in connections:
            if source not in inside and target not in inside:
                ports = _port(components[source], outlet), _port(components[target], inlet)
                ends = self._ends(number[source], ports[0], number[target], ports[1])
                self._wire_at[source, outlet] = self._wire_at[target, inlet] = len(self.wires)
                self.wires.append(self._wire(ends, components[source if outlet else target], outlet or inlet))
            elif source not in inside:
                drawn_off[number[source], number[target]] += subject.value(components[target], "m")
            elif target not in inside:
                drawn_off[number[target], number[source]] -= subject.value(components[source], "m")
        for (node, box), flow in drawn_off.items():
            self.wires.append(self._net_flow(self._ends(node, Port(""), box, Port("")), flow))

    def _ends(self, source: int, outlet: Port, target: int, inlet: Port) -> Ends:
        """Gives each of the two items a port."""
        self.items[source].ports.append(outlet)
        start = len(self.items[source].ports) - 1
        self.items[target].ports.append(inlet)
        return Ends(source, start, target, len(self.items[target].ports) - 1)

    def _wire(self, ends: Ends, component: Component, port: str) -> Wire:
        flow = self._subject.value(component, "m" if isinstance(component, Channel) else f"{port}.m")
        sense = 0 if abs(flow) <= self._captions.still else -1 if flow < 0 else 1
        if isinstance(component, Channel):
            colour = GREY if not sense else BLUE if self._subject.result else INK
            return Wire(ends, [], colour, sense, "start" if sense == (1 if port == "outlet" else -1) else None)
        colour, fluid = self._captions.colour(component, port), self._subject.fluid(component, port)
        is_gas = fluid is None or bool(fluid.species)
        return Wire(ends, self._captions.of_stream(component, port, colour), colour, is_gas=is_gas)

    def _net_flow(self, ends: Ends, flow: float) -> Wire:
        """All the channels between a node and its folded network."""
        if not isfinite(flow):
            return Wire(ends, [], INK, arrow=None)
        return Wire(ends, [Text(self._captions.flow(abs(flow)), BLUE)], BLUE, -1 if flow < 0 else 1)

    def _signal(self, item: int, instrument: Component, read: str, set_: str) -> Signal:
        return Signal(item, self._tap(instrument, read, acts=False), self._tap(instrument, set_, acts=True))

    def _tap(self, instrument: Component, option: str, acts: bool) -> Tap | None:
        """The stream or the item that the path in an option belongs to. A figure of the whole plant has none.

        A signal that `acts` on the flow through a valve or a pump leads to that, and not to its stream.
        """
        try:
            component, key = self._subject.sheet.locate(instrument._options.get(option))
        except InputError:
            return None
        port, dot, _ = key.partition(".")
        if dot and (component.name, port) in self._wire_at and not (acts and len(component._joined) <= 2):
            return Tap(self._wire_at[component.name, port], is_wire=True)
        return (
            Tap(self._number[component.name])
            if component.name in self._number and component is not instrument
            else None
        )

    def _draw_out(self, junction: int) -> None:
        """Turns a junction with more lines than it has sides into a header: a row of tees, one for each branch."""
        ports, self.items[junction].ports = self.items[junction].ports, []
        ends = [(wire, at) for wire in self.wires for at in (0, 2) if wire.ends[at] == junction]
        ends.sort(key=lambda end: ports[end[0].ends[end[1] + 1]].name not in _MAIN_PORTS)
        holder = junction
        for rank, (wire, at) in enumerate(ends):
            if (3 if len(ends) == 5 else 2) <= rank < len(ends) - 1:
                last, holder = holder, len(self.items)
                self.items.append(Item(_TEE, []))
                header = self._ends(last, Port("outlet9" if last == junction else "outlet"), holder, Port("inlet"))
                self.wires.append(Wire(header, [], wire.colour, arrow=None))
            numbers = list(wire.ends)
            port = ports[numbers[at + 1]] if holder == junction else Port("branch")
            numbers[at : at + 2] = holder, len(self.items[holder].ports)
            wire.ends = Ends(*numbers)
            self.items[holder].ports.append(port)


def _port(component: Component, name: str) -> Port:
    declaration = component._port(name) if name else None
    return Port(name, declaration.side if declaration else "")
