"""Checks of a solved cooling network that no one element can make: trapped fluid, and heat with nowhere to go."""

from collections.abc import Iterator

import numpy as np

from .._equations.evaluator import Evaluator
from .._equations.groups import groups_of
from .._equations.kinds import PRESSURE
from .._equations.layout import Floats, Indices, Mask
from .._equations.natural import parts
from .._equations.parts import FormulaPart
from .._equations.system import System
from .._flowsheet.channel import Channel
from .._flowsheet.points import Node, Stream

_STILL = 1e-10
"""Of the greatest flow, and at least this many kg/s: a node through which less passes is stagnant."""


class Stagnation:
    def __init__(self, system: System) -> None:
        self._system, layout, nothing = system, system.layout, np.zeros(0, np.intp)
        ends = [(f, link) for f in layout.of_type(Channel) for link in ("inlet", "outlet")]
        ends += [(f, link) for f in layout.of_type(Stream) for link in ("from node", "to node") if link in f.links]
        nodes = [family.links[link][:, 0] for family, link in ends]
        self._nodes = np.concatenate([nothing, *nodes])
        self._flows = system.root[np.concatenate([nothing, *(family.variables("m") for family, _ in ends)])]
        of_streams = [family.links[link][:, 0] for family, link in ends if link.endswith("node")]
        self._joined_to_streams = np.concatenate([nothing, *of_streams])
        self._trapped: tuple[list[int], list[Indices]] = [], []
        self._heats: dict[int, tuple[Indices, Evaluator]] = {}

    def trapped(self, shut: list[int]) -> list[Indices]:
        """The nodes of each part that the `shut` channels cut off from every fixed pressure."""
        if shut != self._trapped[0]:
            system, layout = self._system, self._system.layout
            nodes, part = parts(layout, without=shut)
            is_held = system.fixed[system.root[layout.base[nodes] + PRESSURE]] | np.isin(nodes, self._joined_to_streams)
            self._trapped = shut, [nodes[part == number] for number in np.setdiff1d(part, part[is_held])]
        return self._trapped[1]

    def heated(self, z: Floats) -> Iterator[tuple[int, float]]:
        """Each node that is heated or cooled though nothing flows through it, with its heat."""
        if len(self._nodes):
            flows = np.abs(z[self._flows])
            passing = np.bincount(self._nodes, flows, len(self._system.layout.names))
            yield from self.heats(z, among=passing <= _STILL * max(flows.max(), 1.0))

    def heats(self, z: Floats, among: Mask | None = None) -> Iterator[tuple[int, float]]:
        """Each node that is given heat, with that. One whose temperature is held takes only what its flows need."""
        layout = self._system.layout
        among = np.ones(len(layout.names), bool) if among is None else among
        for family in layout.of_type(Node):
            if (
                issubclass(family.kind.type, Node)
                and family.kind.type.heat is not Node.heat
                and family.kind not in layout.storing
                and "T" not in family.kind.present
                and among[family.elements].any()
            ):
                if family.first not in self._heats:
                    groups = list(groups_of(layout, family, FormulaPart("heat")))
                    evaluator = Evaluator(groups, self._system.root, None, self._system.flashes)
                    self._heats[family.first] = np.concatenate([group.elements for group in groups]), evaluator
                nodes, evaluator = self._heats[family.first]
                evaluator.plan()(z)
                heat = evaluator.outputs[: len(nodes)]
                chosen = among[nodes] & (np.abs(heat) > 1e-6)
                yield from zip(nodes[chosen].tolist(), heat[chosen].tolist(), strict=True)
