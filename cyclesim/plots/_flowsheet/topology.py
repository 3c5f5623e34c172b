"""All that a flowsheet's layout depends on. Items and their ports go by number."""

from typing import NamedTuple

from ...symbols import Symbol
from .compass import Cell


class Port(NamedTuple):
    name: str
    lane: str = ""
    """The stream through the item to which it belongs, such as "hot"."""


class Ends(NamedTuple):
    """Of a line, as it was connected."""

    source: int
    outlet: int
    target: int
    inlet: int


class Topology(NamedTuple):
    symbols: tuple[Symbol, ...]
    ports: tuple[tuple[Port, ...], ...]
    wires: tuple[Ends, ...]
    links: tuple[tuple[int, int], ...]
    """Each hub, such as a shaft or a wall, with each item that it names."""
    pins: tuple[Cell | None, ...]

    def part(self, items: list[int]) -> "Topology":
        """Some items, numbered afresh, and the lines and links between them."""
        new = {item: number for number, item in enumerate(items)}
        return Topology(
            tuple(self.symbols[item] for item in items),
            tuple(self.ports[item] for item in items),
            tuple(Ends(new[a], outlet, new[b], inlet) for a, outlet, b, inlet in self.wires if a in new),
            tuple((new[hub], new[member]) for hub, member in self.links if hub in new and member in new),
            tuple(self.pins[item] for item in items),
        )

    def hubs(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for hub, member in self.links:
            found.setdefault(hub, []).append(member)
        return found
