"""The entropy that ordinary components generate, and the work and heat that they exchange."""

from math import isclose
from typing import Any

import numpy as np

from .._flowsheet.channel import Channel
from .._flowsheet.circuits import sides
from .._flowsheet.component import Component
from .._flowsheet.points import Node
from ..maths import Value
from .declared import read
from .ledger import Ledger

_RESIDUE = 1e-8
"""Of the enthalpy that flows through: a smaller gap in an energy balance is the solver's, and is no heat."""

Side = tuple[list[int], list[int]]


def enter_equipment(ledger: Ledger) -> None:
    for family in ledger.layout.families:
        first = family.members[0]
        if first.name in ledger.sheet.components and not isinstance(first, Channel | Node):
            (taken,) = read(ledger.result, family, _work_taken)
            for member, work in zip(family.members, taken.tolist(), strict=True):
                _enter(ledger, member, work)


def _work_taken(view: Any) -> Value:
    """What the machines that it carries give it, less what it passes on to a shaft or to the plant."""
    if view.bypassed:
        return 0.0
    carried = view.machines if "machines" in view._members() else ()
    given = view.shaft_power() if view.shafts else view.plant_power()
    return sum(machine.shaft_power() for machine in carried) - given


def _enter(ledger: Ledger, component: Component, work: float) -> None:
    points, element = ledger.points, ledger.layout.number[component.name]
    through = _through_sides(ledger, component)
    ledger.inside[element] = bool(through) or not component._declared_ports
    if not ledger.inside[element]:
        ledger.cross(element, "power", -work)  # one that ends its stream is outside, and so is its power
        return
    inlets, outlets = ([point for side in through for point in side[end]] for end in (0, 1))
    if _burns_in_a_perfect_gas(ledger, inlets, outlets):
        entering, leaving = (points.m[end] @ points.exergy[end] for end in (inlets, outlets))
        ledger.work[element], ledger.generated[element] = work, (entering + work - leaving) / ledger.T0
        return
    energy, entropy = (
        float(points.m[outlets] @ values[outlets] - points.m[inlets] @ values[inlets])
        for values in (points.h, points.s)
    )
    turnover = abs(work) + points.m[inlets] @ (np.abs(points.h[inlets]) + 1e3 * points.T[inlets])
    heat = energy - work if abs(energy - work) > _RESIDUE * turnover else 0.0
    carried = _entropy_of_heat(ledger, through, heat, work) if heat else 0.0
    ledger.work[element], ledger.heat[element], ledger.generated[element] = work, heat, entropy - carried
    if abs(exergy := heat - ledger.T0 * carried) > 1e-12 * abs(heat):
        ledger.cross(element, "heat", exergy)


def _burns_in_a_perfect_gas(ledger: Ledger, inlets: list[int], outlets: list[int]) -> bool:
    """Its h and s then share no zero with the fuel's, so what is destroyed can only be what is missing."""
    fluids = (ledger.layout.family(point).kind.fluid for point in outlets)
    return all(fluid and fluid.is_perfect_gas for fluid in fluids) and bool(ledger.points.chemical[inlets].any())


def _through_sides(ledger: Ledger, component: Component) -> list[Side]:
    """The sides that a flow passes through. The others are entered as openings of the plant."""
    number, points, through = ledger.layout.number, ledger.points, []
    named = sides(ledger.sheet, component).values()
    found = [([number[name] for name in inlets], [number[name] for name in outlets]) for inlets, outlets in named]
    whole = [point for inlets, _ in found for point in inlets], [point for _, outlets in found for point in outlets]
    entering, leaving = (points.m[end].sum() for end in whole)
    if all(whole) and not all(map(all, found)) and isclose(entering, leaving, rel_tol=1e-7, abs_tol=1e-15):
        return [whole]  # a side with one end is a drain or a feed of the others
    for inlets, outlets in found:
        if inlets and outlets:
            through.append((inlets, outlets))
            continue
        for point in inlets + outlets:
            m = points.m[point] if outlets else -points.m[point]
            ledger.open(number[component.name], point, m, m * points.exergy[point])
    return through


def _entropy_of_heat(ledger: Ledger, through: list[Side], heat: float, work: float) -> float:
    """What `heat` from outside brings. Where it is all that happens to the streams, it crosses at their
    own temperatures, and only friction destroys. Any other leak ends in the surroundings."""
    points, fluid_of = ledger.points, ledger.layout.circuits.fluid
    inlets, outlets = (np.array([point for side in through for point in side[end]], np.intp) for end in (0, 1))
    passages = all(
        len(ins) == len(outs) == 1 and fluid_of[ledger.layout.names[ins[0]]] == fluid_of[ledger.layout.names[outs[0]]]
        for ins, outs in through
    )
    if through and passages and not work and (heat * (points.h[outlets] - points.h[inlets]) >= 0).all():
        _, friction = points.along(inlets, points.p[outlets], points.h[outlets], stations=12)
        return float(points.m[inlets] @ (points.s[outlets] - points.s[inlets] - friction))
    temperatures = [ledger.T0, *points.T[inlets], *points.T[outlets]]
    return float(heat / (max(temperatures) if heat > 0 else min(temperatures)))
