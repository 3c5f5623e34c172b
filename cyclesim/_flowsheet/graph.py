"""A flowsheet as a networkx graph, and a graph as components and paths."""

from collections.abc import Mapping
from typing import Any

import networkx as nx

from .._errors import InputError
from .component import Component
from .flowsheet import Flowsheet


def graph_of(sheet: Flowsheet, values: Mapping[str, Mapping[str, float]] | None = None) -> "nx.MultiDiGraph[str]":
    """With `values`, those of each component and stream by its name, the nodes and the edges carry them."""
    values = values or {}

    def carried(source: str, outlet: str, target: str, inlet: str) -> Mapping[str, float]:
        """A stream's state; or, where a channel meets a node, the channel's flow."""
        name, port = (source, outlet) if outlet else (target, inlet)
        return values.get(f"{name}.{port}") or ({"m": values[name]["m"]} if values else {})

    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph(name=sheet.name)
    graph.add_nodes_from(
        (name, {"component": component, "type": type(component).__name__, **values.get(name, {})})
        for name, component in sheet.components.items()
    )
    graph.add_edges_from(
        (source, target, {"outlet": outlet or None, "inlet": inlet or None, **carried(source, outlet, target, inlet)})
        for source, outlet, target, inlet in sheet.connections()
    )
    nx.freeze(graph)
    return graph


def contents_of(graph: Any) -> tuple[list[Component], list[list[str]]]:
    """A graph's components, and a path for each edge."""
    if not isinstance(graph, nx.DiGraph):
        raise InputError(f"from_graph takes a networkx DiGraph or MultiDiGraph; got {type(graph).__name__}.")
    components = {node: data.get("component", node) for node, data in graph.nodes(data=True)}
    for node, component in components.items():
        if not isinstance(component, Component):
            raise InputError(
                f"The graph's node {node!r} is not a component, and has none as its 'component' attribute."
            )

    def step(node: Any, port: str | None) -> str:
        return f"{components[node].name}.{port}" if port else components[node].name

    edges = graph.edges(data=True)
    return list(components.values()), [[step(a, d.get("outlet")), step(b, d.get("inlet"))] for a, b, d in edges]
