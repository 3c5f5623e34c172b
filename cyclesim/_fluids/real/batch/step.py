"""One step of Newton's method on density and temperature, for many flashes of one pure fluid.

A step has three stages, each a formula that is run on every row:

    aim      from the last tangent, the density and temperature to try next
    land     the tangent there
    place    only for a state that is in the dome, near it or new: set it against the saturated states

A row that is left with the distance NaN is for the general search.
"""

from collections.abc import Callable, Sequence
from math import nan
from typing import NamedTuple

import numpy as np

from ....maths import Value, absolute, log, maximum, minimum, where
from ..backend import Backend
from ..dome import Edge, beside, clapeyron, edge, edge_margin, is_between, lever_rule
from ..pure import PureFluid
from ..row import ASKED, DISTANCE, FAR_FROM_EDGE, GIVEN, KIND, P_TOLERANCE, TANGENT, VALUE_TOLERANCE, WIDTH
from ..tangent import NEAR, STEP_LIMIT, Tangent
from .helmholtz import ENERGIES, Helmholtz
from .kernel import Kernel, Table
from .outline import Outline

_GREATEST_P_TOLERANCE = 1e-3
"""Relative, and well within the outline's margin."""
AGREEMENT = 1e-9


class _Aim(NamedTuple):
    rho: Value
    T: Value
    x: Value
    p: Value
    value: Value = 0.0
    kind: Value = 0.0
    is_worth_trying: Value = 0.0
    needs_placing: Value = 0.0


_AIM_WIDTH = len(_Aim._fields)
_WORTH_TRYING, _NEEDS_PLACING = (_Aim._fields.index(name) for name in ("is_worth_trying", "needs_placing"))


def batch_step(fluid: Backend) -> Callable[[Table], None] | None:
    """The fluid's step, or None unless it is a pure one whose equation can be read and is reproduced."""
    if not (isinstance(fluid, PureFluid) and fluid.is_pure):
        return None
    try:
        step = BatchStep(fluid)
    except LookupError, ValueError:
        return None
    return step if step.agrees_with_coolprop() else None


class BatchStep:
    def __init__(self, fluid: PureFluid) -> None:
        self._fluid = fluid
        self._helmholtz, self._outline = Helmholtz(fluid.name, fluid.limits), Outline(fluid)
        self._aim = Kernel(self._aimed, WIDTH)
        self._land = Kernel(self._landed, _AIM_WIDTH, ENERGIES)
        self._place = Kernel(_placed, WIDTH, 2 * WIDTH)

    def agrees_with_coolprop(self) -> bool:
        """A check of the equation in the liquid, in the gas and near the critical point."""
        fluid, limits = self._fluid, self._fluid.limits
        cold_T = (limits.coldest + limits.critical_T) / 2
        hot_T = min(1.01 * limits.critical_T, limits.hottest_tried)
        _, liquid_rho, vapour_rho = fluid.saturation_at(cold_T)
        states = np.array([(liquid_rho, cold_T), (vapour_rho, cold_T), (liquid_rho / 3, hot_T)])
        energies = list(self._helmholtz.energies(states).T)
        compared = slice(1, Tangent._fields.index("x"))
        ours = np.array(self._helmholtz.tangent(states[:, 0], states[:, 1], 0.0, energies)[compared])
        theirs = np.array([fluid.evaluate(rho, T, 0.0)[compared] for rho, T in states]).T
        return bool((np.abs(ours - theirs) <= AGREEMENT * np.abs(theirs).max(axis=1, keepdims=True)).all())

    def __call__(self, rows: Table) -> None:
        aims = self._aim(rows)
        to_place = aims[:, _NEEDS_PLACING].nonzero()[0]
        if not len(to_place):
            rows[:] = self._land(aims, self._helmholtz.energies(aims[:, :2]))
            return
        # The saturated states at each distinct pressure land in the same batch as the rows that are tried.
        to_try = aims[:, _WORTH_TRYING].nonzero()[0]
        pressures: dict[float, int] = {}
        boiling_p = np.minimum(rows[:, ASKED.start].take(to_place), self._fluid.limits.highest_boiling_p)
        pressure_of = [pressures.setdefault(p, len(pressures)) for p in boiling_p.tolist()]
        edge_aims = np.array([self._edge_aims(p) for p in pressures]).reshape(-1, _AIM_WIDTH)
        aims = np.concatenate([aims.take(to_try, 0), edge_aims])
        landed = self._land(aims, self._helmholtz.energies(aims[:, :2]))
        rows[:, DISTANCE] = nan
        rows[to_try] = landed[: len(to_try)]
        edges = landed[len(to_try) :].reshape(-1, 2 * WIDTH).take(pressure_of, 0)
        rows[to_place] = self._place(rows.take(to_place, 0), edges)

    def _edge_aims(self, p: float) -> tuple[float, ...]:
        """The aims for the saturated liquid and vapour, side by side."""
        try:
            p = self._fluid.nearest_boiling_p(p)
            T, _, liquid_rho, vapour_rho = self._fluid.boiling_point(p)
        except ValueError:
            T = liquid_rho = vapour_rho = nan
        return _Aim(liquid_rho, T, 0.0, p) + _Aim(vapour_rho, T, 1.0, p)

    def _aimed(self, row: Sequence[Value]) -> _Aim:
        last, (p, value), kind = Tangent(*row[TANGENT]), row[ASKED], row[KIND]
        swelling, warming = departure(last, kind, p, value)
        share = minimum(1.0, STEP_LIMIT / size(swelling, warming))
        rho = 1 / (last.v * (1 + share * swelling))
        T = last.T * (1 + share * warming)
        x, is_one_phase, is_clear_of_dome = self._outline.placing(rho, T, p)
        is_in_range = (self._fluid.limits.coldest <= T) * (self._fluid.limits.hottest_tried >= T)
        is_other_phase = where(x, _is_kind(kind, "T of liquid"), _is_kind(kind, "T of vapour"))
        can_step = _equals(last.wet, 0) * (1 - _is_kind(kind, "x")) * (1 - is_other_phase) * is_in_range
        return _Aim(rho, T, x, p, value, kind, can_step * is_one_phase, 1 - can_step * is_clear_of_dome)

    def _landed(self, aimed: Sequence[Value], energies: Sequence[Value]) -> list[Value]:
        aim = _Aim(*aimed)
        near = self._helmholtz.tangent(aim.rho, aim.T, aim.x, energies)
        distance = where(near.is_stable, size(*departure(near, aim.kind, aim.p, aim.value)), nan)
        # Clear of the dome, each input may use up half of what is left before the tangent is no longer near.
        allowed = (NEAR - distance) / 2
        _, by_p, by_h = _plane(near, aim.kind)
        p_tolerance = minimum(allowed / size(*near.departure(1.0, -by_p / by_h)), _GREATEST_P_TOLERANCE * aim.p)
        value_tolerance = allowed * by_h / size(*near.departure(0.0, 1.0))
        return [*near, aim.p, aim.value, p_tolerance, value_tolerance, *FAR_FROM_EDGE, distance, aim.kind]


def _placed(row: Sequence[Value], edges: Sequence[Value]) -> list[Value]:
    """The row of a state that is wet, or else that of its step, or of the nearer edge if the step left its phase."""
    stepped, (p, value), kind = Tangent(*row[TANGENT]), row[ASKED], row[KIND]
    liquid, vapour = Tangent(*edges[TANGENT]), Tangent(*edges[WIDTH:][TANGENT])
    edge_p = edges[ASKED][0]
    T_p = clapeyron(liquid, vapour)
    liquid_edge, vapour_edge = edge(liquid, T_p), edge(vapour, T_p)
    low, high = _plane(liquid, kind)[0], _plane(vapour, kind)[0]
    is_x, of_liquid, of_vapour = (_is_kind(kind, given) for given in ("x", "T of liquid", "T of vapour"))

    is_wet = maximum(is_x, is_between(low, value, high))
    x = where(is_x, value, (value - low) / (high - low))
    wet = lever_rule(liquid_edge, vapour_edge, p, x, edge_p, log(p / edge_p))

    is_vapour = maximum(of_vapour, (value > (low + high) / 2) * (1 - of_liquid))
    is_past_edge = maximum(of_liquid * (value >= low), of_vapour * (value <= high))
    nearest = Edge(_either(is_vapour, vapour, liquid), *_chosen(is_vapour, vapour_edge[1:], liquid_edge[1:]))
    step_holds = (row[DISTANCE] >= 0) * _equals(stepped.x, is_vapour) * (1 - is_past_edge)
    dry = beside(_either(step_holds, stepped, nearest.state), nearest, p, wet.x_h)

    near = _either(is_wet, wet, dry)
    distance = where(maximum(is_wet, is_past_edge), 0.0, size(*departure(dry, kind, p, value)))
    has_dome = maximum(is_x, _equals(p, edge_p)) * (low <= high)
    distance = where(has_dome, distance, nan)
    tolerance = where(is_x, VALUE_TOLERANCE["x"], by_kind(kind, *(VALUE_TOLERANCE[given] for given in "hsT")))
    margin = _chosen(is_x, FAR_FROM_EDGE, edge_margin(near, _plane(near, kind), p, value))
    return [*near, p, value, P_TOLERANCE * p, where(distance < NEAR, tolerance, -1.0), *margin, distance, kind]


def _equals(a: Value, b: Value) -> Value:
    return absolute(a - b) <= 0


def _is_kind(kind: Value, given: str) -> Value:
    return _equals(kind, GIVEN.index(given))


def by_kind(kind: Value, for_h: Value, for_s: Value, for_T: Value) -> Value:
    return where(kind < GIVEN.index("s"), for_h, where(kind < GIVEN.index("T"), for_s, for_T))


def _chosen(condition: Value, first: Sequence[Value], second: Sequence[Value]) -> list[Value]:
    return [where(condition, a, b) for a, b in zip(first, second, strict=True)]


def _either(condition: Value, first: Tangent, second: Tangent) -> Tangent:
    return Tangent(*_chosen(condition, first, second))


def _plane(near: Tangent, kind: Value) -> tuple[Value, Value, Value]:
    here, by_p, by_h = (by_kind(kind, *parts) for parts in zip(*map(near.plane, "hsT"), strict=True))
    return here, by_p, by_h


def departure(near: Tangent, kind: Value, p: Value, value: Value) -> tuple[Value, Value]:
    here, by_p, by_h = _plane(near, kind)
    dp = p - near.p
    return near.departure(dp, (value - here - by_p * dp) / by_h)


def size(swelling: Value, warming: Value) -> Value:
    return absolute(swelling) + absolute(warming)
