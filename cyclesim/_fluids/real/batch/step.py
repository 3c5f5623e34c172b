"""One step of Newton's method on density and temperature, for many flashes of one pure fluid.

A state in one phase steps from its last tangent. One that is in the dome, near it or new is then
set against the saturated states at its pressure. What is left as NaN is for the general search.
"""

from collections.abc import Sequence
from math import nan

import numpy as np
from CoolProp import CoolProp

from ....maths import Value, absolute, log, maximum, minimum, where
from ..dome import clapeyron, edge, two_phase
from ..equation_of_state import EquationOfState
from ..library import open_state
from ..row import ASKED, DISTANCE, GIVEN, KIND, TANGENT, WIDTH
from ..tangent import GREATEST_STEP, NEAR, STILL, STILL_P, Tangent
from .helmholtz import ENERGIES, Helmholtz
from .kernel import Kernel, Table
from .outline import Outline

_AIM = 8
"""Density, temperature, x, the two inputs and their kind; then whether to go there, and whether the dome is near."""
_GO, _DOUBT = 6, 7
_GREATEST_P_REACH = 1e-3
"""Well within the outline's margin."""


def stepper_of(fluid: EquationOfState) -> "Stepper | None":
    """None if CoolProp's equation for the fluid cannot be read, or is not reproduced."""
    try:
        stepper = Stepper(fluid)
    except (LookupError, ValueError):
        return None
    return stepper if stepper.agrees() else None


class Stepper:
    def __init__(self, fluid: EquationOfState) -> None:
        self._fluid, state = fluid, open_state(fluid.name)
        state.specify_phase(CoolProp.iphase_gas)
        self._helmholtz, self._outline = Helmholtz(state, fluid.limits), Outline(fluid)
        self._aim = Kernel(self._aimed, WIDTH)
        self._land = Kernel(self._landed, _AIM, ENERGIES)
        self._place = Kernel(self._placed, WIDTH, 2 * WIDTH)

    def agrees(self) -> bool:
        """With CoolProp, in the liquid, around the critical point and in the gas."""
        fluid, limits = self._fluid, self._fluid.limits
        cold, critical = (limits.coldest + limits.critical_T) / 2, min(1.01 * limits.critical_T, limits.hottest_tried)
        _, liquid_rho, vapour_rho = fluid.saturation_at(cold)
        states = np.array([(liquid_rho, cold), (vapour_rho, cold), (liquid_rho / 3, critical)])
        energies = list(self._helmholtz.energies(states).T)
        ours = np.array(self._helmholtz.tangent(states[:, 0], states[:, 1], 0.0, energies)[1:9])
        theirs = np.array([fluid.evaluate(rho, T, 0.0)[1:9] for rho, T in states]).T
        return bool((np.abs(ours - theirs) <= 1e-9 * np.abs(theirs).max(axis=1, keepdims=True)).all())

    def step(self, rows: Table) -> None:
        """Take each row a step nearer to what it has been asked."""
        aims = self._aim(rows)
        doubtful = aims[:, _DOUBT].nonzero()[0]
        if not len(doubtful):
            rows[:] = self._land(aims, self._helmholtz.energies(aims[:, :2]))
            return
        going = aims[:, _GO].nonzero()[0]
        pressures: dict[float, int] = {}
        boiling_p = np.minimum(rows[:, ASKED.start].take(doubtful), self._fluid.highest_boiling_p)
        edges_of = [pressures.setdefault(p, len(pressures)) for p in boiling_p.tolist()]
        aims = np.concatenate([aims.take(going, 0), np.array([self._edges(p) for p in pressures]).reshape(-1, _AIM)])
        landed = self._land(aims, self._helmholtz.energies(aims[:, :2]))
        rows[:, DISTANCE] = nan
        rows[going] = landed[: len(going)]
        edges = landed[len(going) :].reshape(-1, 2 * WIDTH).take(edges_of, 0)
        rows[doubtful] = self._place(rows.take(doubtful, 0), edges)

    def _edges(self, p: float) -> tuple[float, ...]:
        """The aims for the saturated liquid and vapour."""
        try:
            p = self._fluid.nearest_boiling_p(p)
            T, _, liquid_rho, vapour_rho = self._fluid.boiling_point(p)
        except ValueError:
            T = liquid_rho = vapour_rho = nan
        return liquid_rho, T, 0.0, p, 0.0, 0.0, 0.0, 0.0, vapour_rho, T, 1.0, p, 0.0, 0.0, 0.0, 0.0

    def _aimed(self, row: Sequence[Value]) -> list[Value]:
        last, (p, value), kind, limits = Tangent(*row[TANGENT]), row[ASKED], row[KIND], self._fluid.limits
        swelling, warming = _departure(last, kind, p, value)
        share = minimum(1.0, GREATEST_STEP / (absolute(swelling) + absolute(warming)))
        rho, T = 1 / (last.v * (1 + share * swelling)), last.T * (1 + share * warming)
        x, outside, clear = self._outline.placing(rho, T, p)
        in_range = (limits.coldest_tried <= T) * (limits.hottest_tried >= T)
        is_ruled_out = _is(kind, where(x, GIVEN.index("T of liquid"), GIVEN.index("T of vapour")))
        possible = _is(last.x_h, 0) * (1 - _is(kind, GIVEN.index("x"))) * (1 - is_ruled_out) * in_range
        return [rho, T, x, p, value, kind, possible * outside, 1 - possible * clear]

    def _landed(self, aim: Sequence[Value], energies: Sequence[Value]) -> list[Value]:
        rho, T, x, p, value, kind, *_ = aim
        near = self._helmholtz.tangent(rho, T, x, energies)
        is_stable = (near.T_h > 0) * (near.v_p * near.T_h < near.v_h * near.T_p)
        distance = where(is_stable, _size(*_departure(near, kind, p, value)), nan)
        # Clear of the dome, the inputs may move until the tangent is no longer near.
        left, by_h = (NEAR - distance) / 2, _size(*near.departure(0.0, 1.0))
        h_by_p, h_by_value = _by_kind(kind, 0.0, near.v, -near.T_p / near.T_h), _by_kind(kind, 1.0, T, 1 / near.T_h)
        p_reach = minimum(left / _size(*near.departure(1.0, h_by_p)), _GREATEST_P_REACH * p)
        return [*near, p, value, p_reach, left / (by_h * h_by_value), distance, kind]

    def _placed(self, row: Sequence[Value], edges: Sequence[Value]) -> list[Value]:
        stepped, (p, value), kind = Tangent(*row[TANGENT]), row[ASKED], row[KIND]
        liquid, vapour, edge_p = Tangent(*edges[TANGENT]), Tangent(*edges[WIDTH:][TANGENT]), edges[ASKED][0]
        low, high = (_by_kind(kind, side.h, side.s, side.T) for side in (liquid, vapour))
        is_x, of_liquid, of_vapour = (_is(kind, GIVEN.index(given)) for given in ("x", "T of liquid", "T of vapour"))
        is_wet = maximum(is_x, (low < value) * (value < high))
        slope, x = clapeyron(liquid, vapour), where(is_x, value, (value - low) / (high - low))
        wet = two_phase(edge(liquid, slope), edge(vapour, slope), p, x, edge_p, log(p / edge_p))

        is_vapour = maximum(of_vapour, (value > low) * (1 - of_liquid))
        is_past_edge = maximum(of_liquid * (value >= low), of_vapour * (value <= high))
        holds = (row[DISTANCE] >= 0) * _is(stepped.x, is_vapour) * (1 - is_past_edge)
        dry = _either(holds, stepped, _either(is_vapour, vapour, liquid))
        distance = where(maximum(is_wet, is_past_edge), 0.0, _size(*_departure(dry, kind, p, value)))
        distance = where(maximum(is_x, _is(p, edge_p)) * (low <= high), distance, nan)
        still = where(is_x, STILL["x"], _by_kind(kind, STILL["h"], STILL["s"], STILL["T"]))
        reach = where(distance < NEAR, still, -1.0)
        return [*_either(is_wet, wet, dry), p, value, STILL_P * p, reach, distance, kind]


def _is(a: Value, b: Value) -> Value:
    return absolute(a - b) <= 0


def _by_kind(kind: Value, for_h: Value, for_s: Value, for_T: Value) -> Value:
    return where(kind < GIVEN.index("s"), for_h, where(kind < GIVEN.index("T"), for_s, for_T))


def _either(condition: Value, first: Tangent, second: Tangent) -> Tangent:
    return Tangent(*(where(condition, a, b) for a, b in zip(first, second, strict=True)))


def _departure(near: Tangent, kind: Value, p: Value, value: Value) -> tuple[Value, Value]:
    dp = p - near.p
    return near.departure(dp, _by_kind(kind, *(near.enthalpy_step(given, dp, value) for given in "hsT")))


def _size(swelling: Value, warming: Value) -> Value:
    return absolute(swelling) + absolute(warming)
