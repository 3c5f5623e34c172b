"""Which fixed quantities of a frozen plant only served to size its equipment.

The laws leave the plant some freedoms, found from the Jacobian at the design point. They go to the fixed quantities
that a plant is most likely to be run by, and the rest are surplus. Then each quantity that the user names, such as
the load, displaces one that moves it without much disturbance. A count of equations would not do: it would let a plant
follow its load by choking its cooling water.
"""

from collections.abc import Collection, Iterator, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .._equations.kinds import holds_default
from .._equations.layout import Floats, Indices
from .._equations.rows import Block
from .._equations.system import System
from .._flowsheet.changes import apply_changes, parse_changes
from .._flowsheet.channel import Channel
from .._flowsheet.component import Component
from .._flowsheet.flowsheet import Flowsheet, Place, path_of
from .._flowsheet.points import Node, Stream
from .._quantities.dimensions import ANGULAR_SPEED, FORCE, POWER, PRESSURE
from .._quantities.settings import Link
from .initial_guess import Guesser
from .ranges import Ranges

_LEVERAGES = (0.1, 0.01, 1e-6)
"""A quantity takes a freedom if it goes through this share of its span while no flow or pressure more than doubles.
Each value is tried on all of them before the next."""
_FREE_SHARE = 0.5
"""A share of a flow that can change by so much of itself is set at will, and does not merely drift with the load."""
_SPANS = {"T": 30.0, "superheat": 30.0, "subcooling": 30.0, "x": 0.05, "h": 1e5, "s": 300.0}
"""How far a state may move in service, in SI. For any other quantity it is its own size."""
_DRIVEN_SPAN = 10.0
"""How much further a controlled state, such as a firing temperature, may be driven to follow a load."""
_TOLERATED = 2.0
"""A way of following a load may disturb the plant so many times as much as the gentlest does."""
_REGULARISATION, _REFINEMENTS, _ROUNDING = 1e-12, 3, 1e-9


class Priority(IntEnum):
    """Which fixed quantity is kept first."""

    NEWLY_FIXED = 0
    FLOW_FROM_OUTSIDE = 1
    PHASE = 2
    """A quality or a superheat, which a level or an expansion valve holds."""
    CONTROLLED_STATE = 3
    """What leaves a component with a free duty, such as a boiler."""
    LOAD = 4
    """A power, a thrust or a duty. It is kept before all others, and has this rank if something named displaces it."""
    RETURN_TEMPERATURE = 5
    """Of a stream that enters the plant for one exchanger, such as cooling water. It stands for that stream's flow."""
    FLOW = 6
    PRESSURE = 7
    SIZING = 8
    """What leaves an exchanger, or a pressure at a turbine."""


class Choice(NamedTuple):
    priority: Priority
    path: str
    place: Place


def free_surplus(frozen: Flowsheet, settings: Mapping[str, Any]) -> Flowsheet:
    """A copy with the settings applied, and with whatever is then surplus freed."""
    sheet, changes = frozen.copy(), parse_changes(frozen, settings)
    apply_changes(sheet, changes)
    sheet.freed = tuple(_surplus(frozen, sheet, [path_of(sheet.owner(one.component), one.key) for one in changes]))
    for path in sheet.freed:
        _hold(sheet, path, free=True)
    return sheet


def _surplus(before: Flowsheet, after: Flowsheet, named: Collection[str]) -> list[str]:
    """The paths to free in a frozen flowsheet, given as it was before and after the `named` paths were set."""
    sheet = after.copy()
    controllers = [one for one in sheet.controllers() if one.drive and one.measure]
    for controller in controllers:  # in its place, its drive stands at the design value
        controller._store("bypassed", True)
    for controller in controllers:
        _hold(sheet, controller.drive)
    given = {_identity(sheet, path): path for path in (*named, *(controller.drive for controller in controllers))}
    measured = {_identity(sheet, controller.measure) for controller in controllers} - given.keys()

    choices = {_identity(sheet, choice.path): choice for choice in _choices(sheet)}
    for identity, path in given.items():
        if _is_fixed(sheet, path) and not _is_fixed(before, path) and _is_at_design(sheet, path):
            choices[identity] = Choice(Priority.NEWLY_FIXED, path, sheet.place(path))
    for path in (controller.measure for controller in controllers if _is_fixed(sheet, controller.measure)):
        choices.setdefault(_identity(sheet, path), Choice(Priority.SIZING, path, sheet.place(path)))
    for identity, choice in choices.items():
        _hold(sheet, choice.path, free=identity in measured)
    contested = [choice for identity, choice in choices.items() if identity not in measured]
    contested.sort(key=lambda choice: (choice.priority is not Priority.LOAD, choice.priority))
    pinned = [choices[identity] for identity in given if identity in choices]
    kept = _Freedoms(System(sheet), contested).shared_out(pinned) if contested else []
    return [choice.path for choice in choices.values() if choice not in kept]


def _is_fixed(sheet: Flowsheet, path: str) -> bool:
    component, key = sheet.locate(path)
    ends = filter(None, [(component, key), sheet.far_side(component, key)])
    if any(isinstance(owner._settings.get(name), float | Link) for owner, name in ends):
        return not component.bypassed
    quantity = component._quantity(key)
    return quantity is not None and not component.bypassed and holds_default(quantity, component._settings)


def _is_at_design(sheet: Flowsheet, path: str) -> bool:
    element, quantity = sheet.place(path)
    return f"{element}.{quantity.name}" in (sheet.design or ())


def _identity(sheet: Flowsheet, path: str) -> tuple[str, str]:
    """The same for both names of a stream's quantity."""
    component, key = sheet.locate(path)
    far = sheet.far_side(component, key)
    return min((component.name, key), (far[0].name, far[1])) if far else (component.name, key)


def _hold(sheet: Flowsheet, path: str, free: bool = False) -> None:
    """Fix a path at its design value, in place of any link, or free it."""
    assert sheet.design is not None
    (component, key), (element, quantity) = sheet.locate(path), sheet.place(path)
    if far := sheet.far_side(component, key):
        far[0]._settings.pop(far[1], None)
    design_value = sheet.design.get(f"{element}.{quantity.name}")
    component._store(key, component._parse(key, "free", path) if free else design_value)


def _choices(sheet: Flowsheet) -> Iterator[Choice]:
    for component in (*sheet.components.values(), sheet.plant):
        for key, setting in () if isinstance(component, Channel | Node) else component._settings.items():
            if isinstance(setting, float | Link) and (priority := _priority(sheet, component, key)) is not None:
                path = path_of(component, key)
                if _is_at_design(sheet, path):
                    yield Choice(priority, path, sheet.place(path))


def _priority(sheet: Flowsheet, component: Component, key: str) -> Priority | None:
    """None for what is never freed."""
    if (own := component._quantity(key)) is not None:
        is_load = own.dimension in (POWER, FORCE) and component._settings[key] != 0 and key not in component.held
        if is_load and not component.bypassed:
            return Priority.LOAD
        if component.bypassed or key.rstrip("0123456789") not in component.freed_if_needed:
            return None
        return {PRESSURE: Priority.PRESSURE, ANGULAR_SPEED: Priority.SIZING}.get(own.dimension, Priority.FLOW)
    port, _, name = key.partition(".")
    ends = [component, sheet.components[component._joined[port][0]]]
    upstream, downstream = ends[::-1] if getattr(component._port(port), "is_inlet", False) else ends
    enters, leaves = map(_is_terminal, (upstream, downstream))
    if name in ("m", "V"):
        return Priority.FLOW_FROM_OUTSIDE if enters or leaves else Priority.FLOW
    if enters or (leaves and name == "p") or name not in ("p", *_SPANS):
        return None
    if name in ("x", "superheat"):
        return Priority.PHASE
    if _passes_heat_between_streams(upstream):
        is_return = leaves and _is_fed_from_outside(sheet, upstream, next(iter(downstream._joined.values()))[1])
        return Priority.RETURN_TEMPERATURE if is_return else Priority.SIZING
    if name == "p":
        return Priority.SIZING if _governs(upstream, "pr") or _governs(downstream, "pr") else Priority.PRESSURE
    return Priority.CONTROLLED_STATE


def _is_terminal(component: Component) -> bool:
    return len(component._declared_ports) <= 1


def _is_fed_from_outside(sheet: Flowsheet, exchanger: Component, outlet: str) -> bool:
    """Whether all that the side of this outlet is joined to lies outside the plant."""
    ports = exchanger._declared_ports
    side = (name for name in exchanger._joined if name in ports and ports[name].side == ports[outlet].side)
    return outlet in ports and all(_is_terminal(sheet.components[exchanger._joined[name][0]]) for name in side)


def _governs(component: Component, quantity: str) -> bool:
    return any(quantity in law.governs and law.applies(component) for law in component._declared_laws.values())


def _passes_heat_between_streams(component: Component) -> bool:
    return len({port.side for port in component._declared_ports.values()}) > 1


class _Freedoms:
    """The ways in which the design point can move, were all the `choices` free. Variables are over their scales."""

    def __init__(self, system: System, choices: list[Choice]) -> None:
        layout, ranges = system.layout, Ranges(system)
        z = _design_point(system, ranges)
        chosen = np.array([layout.slot(choice.place) for choice in choices], np.intp)
        variables = np.concatenate([chosen, np.flatnonzero(system.unknown)])
        scale = np.abs(z[variables]) + ranges.floor(variables, z)
        pressures = [system.root[family.variables("p")] for family in layout.of_type(Stream)]
        self._choices = choices
        self._moves = _free_moves(_jacobian(system, z, variables) @ sparse.diags_array(scale), len(choices))
        self._spans = [_SPANS.get(c.place.quantity.name, size) / size for c, size in zip(choices, scale, strict=False)]
        self._sizes = np.abs(z[variables]) / scale
        self._is_flow_or_pressure = np.isin(variables, np.concatenate([system.flows, *pressures]))

    def shared_out(self, pinned: list[Choice]) -> list[Choice]:
        """The choices that can stay fixed together, with all the `pinned` ones among them."""
        kept: list[int] = []
        new = [number for number, choice in enumerate(self._choices) if choice.priority is Priority.NEWLY_FIXED]
        for least in _LEVERAGES:
            for number in range(len(self._choices)):
                if number not in (*kept, *new) and self._leverage(number, kept) > least:
                    kept.append(number)
        numbers = [self._choices.index(choice) for choice in pinned]
        for load in [number for number in kept if self._choices[number].priority is Priority.LOAD]:
            kept = self._without_waste(load, kept, numbers)
        for number in (number for number in numbers if number not in kept):
            if self._leverage(number, kept) <= _LEVERAGES[-1] and (gentle := self._gentle(number, kept, numbers)):
                kept.remove(max(gentle, key=lambda other: self._choices[other].priority))
            kept.append(number)
        return [self._choices[number] for number in kept]

    def _without_waste(self, load: int, kept: list[int], pinned: list[int]) -> list[int]:
        """Where only a bleed or a split is left to follow a load, a gentler way takes its place if there is one."""
        others = [number for number in kept if number != load]
        for number, choice in enumerate(self._choices):
            is_share = choice.priority is Priority.FLOW and choice.place.quantity.highest <= 1
            if is_share and number not in kept and self._leverage(number, others) > _FREE_SHARE * self._sizes[number]:
                gentle = self._gentle(load, [*others, number], pinned)
                if gentle and number not in gentle:
                    return [other for other in (*kept, number) if other != gentle[0]]
        return kept

    def _leverage(self, number: int, kept: list[int]) -> float:
        """The share of its span that a choice can go through, with those kept at rest."""
        derivatives = np.linalg.lstsq(self._moves[:, kept], self._moves[:, number], rcond=None)[0]
        move = self._moves[:, number] - self._moves[:, kept] @ derivatives
        if np.linalg.norm(move) < _ROUNDING:
            return 0.0
        return float(move[number] / self._spans[number] / self._disturbance(move))

    def _gentle(self, number: int, kept: list[int], pinned: list[int]) -> list[int]:
        """Those kept that could move a choice with little disturbance, the gentlest first."""
        moves = self._moves[:, kept] @ np.linalg.pinv(self._moves[np.ix_(kept, kept)])  # by each, the others at rest
        costs = {}
        for other, move in zip(kept, moves.T, strict=True):
            if other not in pinned and abs(move[number]) > _ROUNDING:
                costs[other] = max(self._disturbance(move), self._strain(other)) / abs(move[number])
        most = _TOLERATED * min(costs.values(), default=0.0)
        return [other for other in sorted(costs, key=costs.__getitem__) if costs[other] <= most]

    def _strain(self, number: int) -> float:
        """How many of its spans a state goes through in doubling; a flow or a pressure shows as a disturbance."""
        choice = self._choices[number]
        if choice.place.quantity.name not in _SPANS:
            return 0.0
        reach = _DRIVEN_SPAN if choice.priority is Priority.CONTROLLED_STATE else 1.0
        return float(1 / (self._spans[number] * reach))

    def _disturbance(self, move: Floats) -> float:
        """The greatest relative change of any flow or pressure."""
        return float(np.abs(move[self._is_flow_or_pressure]).max(initial=1e-300))


def _design_point(system: System, ranges: Ranges) -> Floats:
    layout = system.layout
    assert layout.design is not None
    z = layout.vector_of(layout.design)
    z = np.where(np.isnan(z), layout.values, z)
    if len(missing := np.flatnonzero(system.unknown & np.isnan(z))):
        with np.errstate(all="ignore"):
            Guesser(system, ranges).guess(z, missing)
    return z


def _jacobian(system: System, z: Floats, variables: Indices) -> sparse.csr_array:
    rows, is_column = np.flatnonzero(system.active), np.zeros(system.layout.size, bool)
    is_column[variables] = True
    block = Block(system.rows_by(is_column), rows, variables)
    with np.errstate(all="ignore"):
        entries = np.nan_to_num(block.evaluate(z)[1], posinf=0.0, neginf=0.0)
    return sparse.csr_array((entries, (block.entry_row, block.entry_column)), shape=(len(rows), len(variables)))


def _free_moves(jacobian: sparse.csr_array, count: int) -> Floats:
    """A column for each of the first `count` variables: a unit change of it, projected on the null space."""
    height, width = jacobian.shape
    jacobian = sparse.diags_array(1 / (abs(jacobian).sum(axis=1) + 1e-300)) @ jacobian
    blocks = [[sparse.eye_array(width), jacobian.T], [jacobian, -_REGULARISATION * sparse.eye_array(height)]]
    factors = splu(sparse.block_array(blocks, format="csc"))
    moves: Floats = np.eye(width + height, count)
    for _ in range(_REFINEMENTS):  # each takes out more of what the regularisation lets through
        moves = factors.solve(moves)
        moves[width:] = 0.0
    return moves[:width]
