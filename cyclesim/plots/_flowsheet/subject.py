"""What a picture may ask of the network or the result that it shows."""

from collections.abc import Iterator
from functools import partial
from math import nan

import networkx as nx

from ..._errors import InputError
from ..._flowsheet.channel import Channel
from ..._flowsheet.component import Component
from ..._flowsheet.flowsheet import Flowsheet
from ..._flowsheet.points import Node
from ..._fluids.state import Fluid
from ..._network import Network
from ..._results.result import Result
from ...symbols import Symbol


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
        return self.fixed(component, key)

    def fixed(self, component: Component, key: str) -> float:
        """The number at which the user fixed it, from either end of its stream, or else NaN."""
        for owner, its_key in filter(None, [(component, key), self.sheet.far_side(component, key)]):
            if isinstance(setting := owner._settings.get(its_key), float):
                return setting
        return nan

    def fluid(self, component: Component, port: str) -> Fluid | None:
        if self.result is None:
            return None
        return self.result._readout.layout.circuits.fluid[self.sheet.stream_at(component, port)]

    def symbol(self, component: Component) -> Symbol:
        variant = component.symbol.variant
        return (variant and variant(partial(self.fixed, component))) or component.symbol

    def is_idle(self, component: Component) -> bool:
        """Whether it is an instrument that is bypassed, and so has nothing to show."""
        return bool(component.symbol.signal and component.bypassed and len(component._joined) == 0)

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
