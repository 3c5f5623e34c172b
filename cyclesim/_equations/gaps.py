"""Saying in words what nothing sets, from a way in which the unknowns can move with every equation still met."""

from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np

from .._errors import listing
from .._flowsheet.channel import Channel
from .._flowsheet.component import Component
from .._flowsheet.flowsheet import Flowsheet
from .._flowsheet.points import Node, Point
from .._quantities.quantity import Derived
from .._quantities.settings import FREE
from .layout import Floats
from .shapes import Line, lines_of
from .system import System

_USUALLY_GIVEN = ("ttd", "pinch", "effectiveness", "pr", "UA", "Q", "dp", "power")
"""Of a component, in this order, where it has them."""
_SIDE_EFFECT = 0.05
"""Of the greatest change in a temperature: a smaller one is no cause, but follows, as from a change of composition."""


class Gap(NamedTuple):
    """What nothing sets, the variable that stands for it, and the elements and names that would usually set it."""

    words: str
    variable: int
    usual: list[tuple[str, str]]


class Gaps:
    def __init__(self, sheet: Flowsheet, system: System) -> None:
        self._sheet, self._system, self._lines = sheet, system, lines_of(sheet, system)

    def first(self, moves: Floats) -> Gap | None:
        """`moves` is each variable's change over its size. What is rarely left to the solver is suspected first."""
        self._moves = moves
        searches = (
            self._load,
            self._parameters,
            self._supplies,
            self._pressures,
            self._temperatures,
            self._divisions,
            self._flows,
        )
        return next((gap for search in searches for gap in search()), None)

    def _name(self, line: Line) -> str:
        return self._system.layout.names[line.element]

    def _of(self, component: str, names: tuple[str, ...] = _USUALLY_GIVEN) -> list[tuple[str, str]]:
        return [(component, name) for name in names if self._sheet.components[component]._quantity(name)]

    def _is_source(self, line: Line) -> bool:
        return len(self._sheet.components[line.source[0]]._declared_ports) == 1

    def _load(self) -> Iterator[Gap]:
        """Off design, what the user has freed at a port is what would set the operating point."""
        for line in self._lines if self._sheet.design is not None else ():
            if self._moves[line.m] and (freed := list(self._freed())):
                yield Gap("the operating point", line.m, [*freed, ("plant", "power"), ("plant", "heat_input")])

    def _freed(self) -> Iterator[tuple[str, str]]:
        for component in self._sheet.components.values():
            for key, setting in component._settings.items():
                if setting is FREE and "." in key:
                    place = self._sheet.place_of(component, key)
                    yield place.element, place.quantity.name

    def _boils(self, line: Line) -> bool:
        fluid = self._system.layout.family(line.element).kind.fluid
        return fluid is not None and fluid.boils

    def _feeds(self, component: str) -> list[tuple[str, str]]:
        return [(self._name(one), "m") for one in self._lines if one.target[0] == component and self._is_source(one)]

    def _parameters(self) -> Iterator[Gap]:
        """An efficiency, a length or a coefficient, unless the component was given something in its place."""
        layout = self._system.layout
        for variable in np.flatnonzero(self._moves)[:5000].tolist():
            family = layout.family(int(layout.owner(variable)))
            cls, quantity = family.kind.type, family.kind.quantities[variable - layout.base[layout.owner(variable)]]
            if quantity is None or quantity.name.startswith("_") or isinstance(quantity, Derived):
                continue
            element, name = layout.place(variable).element, quantity.name
            if issubclass(cls, Node):
                is_parameter = cls.is_open and name == "p"
            elif issubclass(cls, Channel):
                is_parameter = name not in ("m", "dp") and not quantity.dimension.extensive
            else:
                has_stand_in = family.kind.laws or any(
                    isinstance(cls._quantity(n), Derived) for n in family.kind.present
                )
                is_typical = quantity.typical is not None or not cls._is_built_in()
                is_parameter = is_typical and name != "pr" and not (has_stand_in or issubclass(cls, Point))
            if is_parameter and not quantity.dimension.extensive:
                yield Gap(f"the {_short(quantity.description)} of {element}", variable, [(element, name)])

    def _supplies(self) -> Iterator[Gap]:
        for line in self._lines:
            if self._is_source(line) and self._moves[line.state] and not self._moves[line.p]:
                yield Gap(f"the temperature of {line.source[0]}", line.state, [(self._name(line), "T")])

    def _pressures(self) -> Iterator[Gap]:
        loose = [line for line in self._lines if self._moves[line.p]]
        graph = nx.Graph((line.source, line.target) for line in loose)
        for sides in nx.connected_components(graph):
            group = [line for line in loose if line.source in sides]
            entered, left = {line.target for line in group}, {line.source for line in group}
            firsts = [line for line in group if line.source not in entered]
            lasts = [line for line in group if line.target not in left]
            starts, ends = (
                list(dict.fromkeys(names)) for names in ([a.source[0] for a in firsts], [b.target[0] for b in lasts])
            )
            inner = list(dict.fromkeys(line.target[0] for line in group))
            place = f"in the circuit of {listing(inner, most=3)}"
            if starts and ends:
                place = f"between {listing(starts, most=2)} and {listing(ends, most=2)}"
            usual = [(self._name(line), "p") for line in (*filter(self._is_source, firsts), *lasts, *firsts, *group)]
            of_ends = [one for name in (*starts, *ends) for one in self._of(name, ("pr",))]
            condensing = [one for name in inner for one in self._of(name, ("ttd",))]
            coolants = [line for line in self._lines if (line.source[0], "ttd") in condensing and line not in group]
            condensing += [one for line in coolants for one in ((self._name(line), "T"), *self._feeds(line.source[0]))]
            yield Gap(f"the pressure {place}", group[0].p, [*condensing, *usual[:1], *of_ends, *usual[1:2]])

    def _temperatures(self) -> Iterator[Gap]:
        """At a component whose outlet is open though its inlets are not; in a ring, at one that adds any heat."""
        most = max((abs(self._moves[line.state]) for line in self._lines), default=0.0)
        loose = [line for line in self._lines if abs(self._moves[line.state]) > _SIDE_EFFECT * most]
        entered, entered_sides = {line.target[0] for line in loose}, {line.target for line in loose}
        loose.sort(key=lambda line: (line.source[0] in entered, line.source in entered_sides, self._is_rated(line)))
        for line in loose:
            name = line.source[0]
            outlets = [(self._name(one), "T") for one in loose if one.source[0] == name]
            what, feeds = "state" if self._boils(line) else "temperature", self._feeds(name)
            if None not in self._sheet.components[name].heat_flow:
                yield Gap(f"the outlet temperatures of {name}", line.state, [*self._of(name), *outlets, *feeds])
                continue
            outlets += [(self._name(line), "x")] * self._boils(line)
            mixes = sum(one.target == line.source for one in self._lines) > 1
            if mixes and (division := next(self._divisions(), None)):
                yield Gap(f"{division.words}, or the {what} after {name}", line.state, [*outlets, *division.usual])
            else:
                yield Gap(f"the {what} after {name}", line.state, [*outlets, *feeds, *self._of(name)])

    def _is_rated(self, line: Line) -> bool:
        """Whether the component that it leaves was told how well it works."""
        component: Component = self._sheet.components[line.source[0]]
        given = component._settings.keys() & {*_USUALLY_GIVEN, "eta_s", "eta_poly"}
        return bool(given) or len(component._joined) < 2

    def _divisions(self) -> Iterator[Gap]:
        for side in dict.fromkeys(line.source for line in self._lines):
            outlets = [line for line in self._lines if line.source == side]
            if len(outlets) > 1 and np.ptp(self._moves[[line.m for line in outlets]]) > 1e-3:
                flows = [(self._name(line), "m") for line in reversed(outlets)]
                variable = max(outlets, key=lambda line: abs(self._moves[line.m])).m
                yield Gap(f"how the flow divides at {side[0]}", variable, [*self._of(side[0], ("fraction2",)), *flows])

    def _flows(self) -> Iterator[Gap]:
        loose = [line for line in self._lines if self._moves[line.m]]
        loose.sort(key=lambda line: not self._is_source(line))
        for line in loose[:1]:
            usual = [(self._name(line), "m")]
            if len(loose) == len(self._lines):
                duties = [one for name in self._sheet.components for one in self._of(name, ("Q",))]
                yield Gap(
                    "the size of the plant", line.m, [*usual, ("plant", "power"), ("plant", "heat_input"), *duties]
                )
            else:
                yield Gap(f"the flow from {line.source[0]} to {line.target[0]}", line.m, usual)


def _short(description: str) -> str:
    return description.partition(",")[0].partition(";")[0].removeprefix("the ")
