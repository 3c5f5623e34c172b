"""The entropy generated in a cooling network: by friction in channels, across walls, and by mixing in nodes."""

from typing import Any

import numpy as np

from .._equations.layout import Family, Floats, Indices
from .._flowsheet.channel import Channel
from .._flowsheet.points import GRAVITY, Node, Stream
from ..maths import Value, where
from .declared import read
from .ledger import CONSUMER, Crossing, Ledger


def enter_networks(ledger: Ledger) -> None:
    network = _Network(ledger)
    for family in ledger.layout.of_type(Channel):
        network.enter_channels(family)
    network.enter_streams()
    network.enter_walls()
    network.enter_outside_heat()
    for family in ledger.layout.of_type(Node):
        network.enter_nodes(family)


def _potential(node: Any) -> Value:
    return GRAVITY * node.z


def _supply(node: Any) -> Value:
    return node.supply()


def _heat(node: Any) -> Value:
    return node.heat()


def _rotor_work(node: Any) -> Value:
    return getattr(node, "windage", 0.0)


def _gain(channel: Any) -> Value:
    return where(channel.m >= 0, channel.delivered(channel.inlet, 1), channel.delivered(channel.outlet, -1))


def _lift(channel: Any) -> Value:
    return channel.lift


def _turns(cls: Any) -> bool:
    return cls.work is not Channel.work


def _work(channel: Any) -> Value:
    """What the flow gains is heat, unless the channel has a `Q` that says otherwise or can do work."""
    if channel._quantity("Q") is not None:
        return channel.gained - channel.Q if channel.work() is not None else 0.0
    return channel.gained if _turns(type(channel)) or channel._does_work() else 0.0


def _shaft_work(view: Any) -> Value:
    return -view.shaft_power() if view.shafts or view._does_work() else 0.0


def _paid(ledger: Ledger, family: Family) -> Floats:
    """The work that a Shaft or the plant's own power pays for, and that so does not cross the boundary here."""
    return read(ledger.result, family, _shaft_work)[0]


class _Network:
    """Gathers, by element number, what arrives at each node and the heat that each channel takes."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.points = ledger, ledger.points
        size = len(ledger.layout.names)
        self.potential, self.coldness, self.outside_heat = np.zeros((3, size))
        self.arriving_m, self.arriving_exergy, self.leaving_m, self.mixing = np.zeros((4, size))
        for family in ledger.layout.of_type(Node):
            (self.potential[family.elements],) = read(ledger.result, family, _potential)

    def _arrive(self, nodes: Indices, m: Floats, s: Floats, exergy: Floats) -> None:
        np.add.at(self.arriving_m, nodes, m)
        np.add.at(self.arriving_exergy, nodes, m * exergy)
        np.add.at(self.mixing, nodes, m * (self.points.s[nodes] - s))

    def enter_channels(self, family: Family) -> None:
        ledger, points, rows = self.ledger, self.points, family.elements
        flow = ledger.result._column(family, "m")
        inlet, outlet = family.links["inlet"][:, 0], family.links["outlet"][:, 0]
        m, source, target = np.abs(flow), np.where(flow >= 0, inlet, outlet), np.where(flow >= 0, outlet, inlet)
        gain, lift, work = read(ledger.result, family, _gain, _lift, _work)
        p, h = points.p[target], points.h[source] + gain - np.where(flow >= 0, lift, -lift)
        entropy = points.entropy_gain(source, p, h)
        exergy = points.exergy[source] + h - points.h[source] - ledger.T0 * entropy
        self._arrive(target, m, points.s[source] + entropy, exergy)
        np.add.at(self.leaving_m, source, m)

        heat = np.where(np.isclose(m * gain, work, rtol=1e-12, atol=0), 0.0, m * gain - work)
        heated = heat != 0
        self.coldness[rows] = 1 / points.T[source]
        self.coldness[rows[heated]] = points.along(source[heated], p[heated], h[heated])[0]
        generated = m * entropy - heat * self.coldness[rows]
        if _turns(family.kind.type) and not getattr(family.kind.type, "resists", True):
            # With no resistance it is reversible: the swirl, which no node keeps, answers for the whole change.
            work, generated = work - ledger.T0 * generated, np.zeros(len(rows))
        ledger.inside[rows], ledger.generated[rows], ledger.work[rows], ledger.heat[rows] = True, generated, work, heat
        self.outside_heat[rows], paid = heat, _paid(ledger, family)
        for index in np.flatnonzero(np.abs(work - paid) > 1e-9 * np.abs(work)):
            ledger.cross(rows[index], "rotation", work[index] - paid[index])

    def enter_streams(self) -> None:
        """Those between nodes and ordinary components, which stand at the height of the node that feeds them."""
        points, gained, gross = self.points, 0.0, 0.0
        for family in self.ledger.layout.of_type(Stream):
            rows = family.elements
            for link, sign in (("to node", 1), ("from node", -1)):
                if link in family.links:
                    nodes = family.links[link][:, 0]
                    level = self.potential[
                        family.links["level"][:, 0] if sign > 0 and "level" in family.links else nodes
                    ]
                    if sign > 0:
                        exergy = points.exergy[rows] + level - self.potential[nodes]
                        self._arrive(nodes, points.m[rows], points.s[rows], exergy)
                    else:
                        np.add.at(self.leaving_m, nodes, points.m[rows])
                    gained += sign * float(points.m[rows] @ level)
                    gross += float(points.m[rows] @ np.abs(level))
        if abs(gained) > 1e-9 * gross:
            self.ledger.crossings.append(Crossing("heights", "height", gained))

    def enter_walls(self) -> None:
        """A component that names two channels passes its `Q` from the first to the second."""
        ledger = self.ledger
        for family in ledger.layout.families:
            for name, option in family.members[0]._members().items():
                if option.count == 2 and issubclass(option.of, Channel) and family.kind.type._quantity("Q"):
                    Q, (first, second) = ledger.result._column(family, "Q"), family.links[name].T
                    ledger.generated[family.elements] += Q * (self.coldness[second] - self.coldness[first])
                    np.add.at(self.outside_heat, first, Q)
                    np.add.at(self.outside_heat, second, -Q)

    def enter_outside_heat(self) -> None:
        ledger = self.ledger
        for element in np.flatnonzero(np.abs(self.outside_heat) > 1e-8 * np.abs(ledger.heat)).tolist():
            kind = CONSUMER if getattr(ledger.layout.family(element).kind.type, "sets_flow", False) else "heat"
            ledger.cross(element, kind, self.outside_heat[element] * (1 - ledger.T0 * self.coldness[element]))

    def enter_nodes(self, family: Family) -> None:
        ledger, points, rows = self.ledger, self.points, family.elements
        supply, heat, work = read(ledger.result, family, _supply, _heat, _rotor_work)
        heat, unpaid = heat - work, work - _paid(ledger, family)
        exergy = points.exergy[rows] + self.potential[rows]
        if getattr(family.kind.type, "is_open", False):  # what arrives leaves the plant as it is, unmixed
            m = self.leaving_m[rows] - self.arriving_m[rows]
            arriving = self.arriving_exergy[rows] + self.arriving_m[rows] * self.potential[rows]
            for index, node in enumerate(rows):
                ledger.open(node, node, m[index], self.leaving_m[node] * exergy[index] - arriving[index])
            return
        ledger.inside[rows], ledger.heat[rows], ledger.work[rows] = True, heat, work
        for index in np.flatnonzero(unpaid).tolist():
            ledger.cross(rows[index], "rotation", unpaid[index])
        ledger.generated[rows] = self.mixing[rows] - heat / points.T[rows]
        for index in np.flatnonzero(supply).tolist():
            ledger.open(rows[index], rows[index], supply[index], supply[index] * exergy[index])
        for index in np.flatnonzero(heat).tolist():
            ledger.cross(rows[index], "heat", heat[index] * (1 - ledger.T0 / points.T[rows[index]]))
