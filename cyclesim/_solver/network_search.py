"""Solving a block that holds a cooling network.

A temperature jumps when a flow reverses, and a choked flow has no slope, neither of which Newton's
method can foresee. So flows and temperatures are first solved in turn, under smoother laws.
"""

from functools import cached_property

import numpy as np

from .._equations.kinds import FLOW, HEIGHT, PRESSURE
from .._equations.layout import Floats, Indices, Mask
from .._equations.structure import Matching
from .._equations.system import System
from .._flowsheet.channel import Channel
from .._flowsheet.points import Node
from .._flowsheet.roles import Role
from .interior_point import InteriorPoint, Switches
from .newton import TOLERANCE, Newton
from .problem import Problem
from .thermostats import Thermostats
from .warm_start import WarmStart

_LINEAR, _SMOOTH = 1.0, 0.2
"""Values of the homotopy parameter."""
_ROUGH = 0.03
"""The tolerance of a solve that is only a start for the next."""
_CLOSE = 1e-3
"""That of one whose derivatives the next step needs."""
_BARRIERS = (1e-4, 1e-6, 1e-8)
_SETTLED = 0.1
"""After a step that changes the flows by this share they are near enough to carry the heat."""
_FORCED = 0.2
"""Flows that heat changes by less than this share are not driven by buoyancy."""
LARGE_NETWORK = 2000
"""Flow laws and balances."""
_TURNS, _SLOWEST_RATE, _FACTORS_SERVE = 14, 0.25, 0.1
"""Stages go on in turn while each turn shrinks the step so much, and keep their factors after a step so short."""
_ERROR = 0.05 * TOLERANCE
"""What may be left after the last turn: as much as after a chord step of Newton's method."""
_SLOW_STEPS = 6
"""Among thousands of flows some are near rest, where so many of Newton's steps may fail to shrink."""
_VANISHED = 1e-3
_LEAST_EFFORT = 100_000


class NetworkSearch:
    def __init__(self, problem: Problem, rows: Indices, variables: Indices) -> None:
        system, paired = problem.system, problem.matching
        self._system, self._rows, self._variables, self._problem = system, rows, variables, problem
        in_rows, in_variables = np.zeros(system.count, bool), np.zeros(system.layout.size, bool)
        in_rows[rows], in_variables[variables] = True, True
        row, variable = system.incidence
        inside = in_rows[row] & in_variables[variable]
        is_hydraulic = system.network_rows & (system.rows_with(Role.FLOW_LAW) | system.rows_with(Role.MASS))
        # Outside the nodes' own balances a carried variable is taken as known, unless a row is there to find it.
        carried = _carried(system)
        weak = inside & carried[variable] & (is_hydraulic | ~system.network_rows)[row]
        weak |= inside & _of_walls(system)[variable] & is_hydraulic[row]
        likely = np.where(in_rows & system.network_rows, paired.variable_of, -1)
        likely[(is_hydraulic & carried[likely]) | ~in_variables[likely]] = -1
        for _ in range(2):
            strong = inside & ~weak
            matching = Matching.of(row[strong], variable[strong], (system.count, system.layout.size), likely)
            if not (surplus := in_rows & (matching.variable_of < 0)).any():
                break
            weak &= ~(matching.needed_by(surplus) & ~is_hydraulic)[row]
        hydraulic = matching.needed_by(in_rows & is_hydraulic)
        self.flows_ignore_heat = not (weak & hydraulic[row]).any()
        stages = [np.flatnonzero(chosen) for chosen in (hydraulic, in_rows & ~hydraulic)]
        self._smoothest: Floats | None = None
        self._effort_spent = 0
        """These two are of the staggered iteration, which the homotopy goes on from."""
        self._stages: list[Newton] = []
        """Flows, then temperatures; or nothing, if the flows cannot be had without the temperatures."""
        if (matching.variable_of[rows] >= 0).all() and all(map(len, stages)):
            self._stages = [problem.newton_on(some, matching.variable_of[some]) for some in stages]

    @cached_property
    def whole(self) -> Newton:
        return self._problem.newton_on(self._rows, self._variables)

    @property
    def is_staged(self) -> bool:
        return bool(self._stages)

    @cached_property
    def holds_only_liquids(self) -> bool:
        return all(family.kind.fluid and family.kind.fluid.is_liquid for family in self._system.layout.of_type(Node))

    @property
    def has_collapsed(self) -> bool:
        """Whether the last search drew more than the channels can pass, so that a pressure fell towards zero."""
        return bool(self._stages) and self._stages[0].collapsed is not None

    @cached_property
    def _hydraulic(self) -> Newton:
        return self._stages[0] if self._stages else self.whole

    @cached_property
    def switches(self) -> Switches | None:
        return Switches.within(self._system, self._hydraulic.block)

    def interior_point(self, z: Floats) -> bool:
        """Newton's method finishes from near the corners. If it cannot, the barrier is lowered further."""
        assert self.switches is not None
        flows, descent = self._hydraulic, InteriorPoint(self._system, self._hydraulic, self.switches, z)
        converged = any(descent.descend(barrier) and flows.undamped(z, TOLERANCE, steps=12) for barrier in _BARRIERS)
        z[self._system.layout.homotopy] = 0.0
        if not (converged and self._stages):
            return converged
        if self.flows_ignore_heat:
            return self._stages[1].solve(z)
        self._stagger(z, turns=2, share=1.0)
        return self.whole.undamped(z, TOLERANCE, steps=14)

    @cached_property
    def thermostats(self) -> Thermostats:
        return Thermostats(self._system, self._rows, self._variables)

    def consumers_outermost(self, z: Floats) -> bool:
        thermostats = self.thermostats
        rows, variables = np.setdiff1d(self._rows, thermostats.rows), np.setdiff1d(self._variables, thermostats.flows)
        rest = NetworkSearch(self._problem, rows, variables)
        thermostats.guess(z)
        if not (rest.staggered_iteration(z) if rest.switches is None else rest.interior_point(z)):
            return False
        return thermostats.settle(z, self.whole, lambda z: rest.in_turn(z, _CLOSE))

    def from_a_solution(self, z: Floats) -> bool:
        """Where the flows ignore heat. Each stage keeps its factors for the next call."""
        start = z.copy()
        if all(warm_start(z, _SLOW_STEPS) for warm_start in self._warm_starts):
            return True
        z[:] = start
        return self.in_turn(z)

    @cached_property
    def _warm_starts(self) -> list[WarmStart]:
        return [WarmStart(stage) for stage in self._stages]

    def in_turn(self, z: Floats, tolerance: float = TOLERANCE) -> bool:
        """From near a solution, the flows once and the temperatures once: all that it takes if flows ignore heat."""
        if not self._hydraulic.undamped(z, tolerance, steps=15):
            return self.switches is not None and self.interior_point(z)
        return not self._stages or self._stages[1].solve(z, tolerance=tolerance)

    def roughly_forced(self, z: Floats) -> bool:
        """The flows that the pressures drive at the present temperatures, under the linear laws."""
        z[self._system.layout.homotopy] = _LINEAR
        converged = self._stages[0].undamped(z, _ROUGH)
        z[self._system.layout.homotopy] = 0.0
        return converged

    def from_flows(self, z: Floats, steps: int = 12) -> bool:
        """The solution that the flows in `z` lead to, once the temperatures have followed them."""
        if not self._stages or self.flows_ignore_heat:
            return False
        self._stages[1].solve(z, steps=8, tolerance=_ROUGH)
        if self.whole.undamped(z, TOLERANCE, steps):
            return True
        self._stagger(z, turns=4, share=0.5)
        return self.whole.undamped(z, TOLERANCE, steps)

    def staggered_iteration(self, z: Floats) -> bool:
        log = self._problem.log
        self._smoothest, effort_before = z.copy(), log.effort
        converged = self._directly(z)
        self._effort_spent = log.effort - effort_before
        if not converged and self.has_collapsed:
            z[:] = self._stages[0].collapsed
        z[self._system.layout.homotopy] = 0.0
        return converged

    def homotopy(self, z: Floats) -> bool:
        converged = self._by_degrees(z)
        z[self._system.layout.homotopy] = 0.0
        return converged

    def _directly(self, z: Floats) -> bool:
        homotopy = self._system.layout.homotopy
        if not self._stages:
            for smoothing in (_LINEAR, _SMOOTH, 0.0):
                z[homotopy] = smoothing
                self.whole.undamped(z, _ROUGH)
            return self.whole.solve(z)
        flows, temperatures = self._stages
        sizes = flows.block.variables[self._problem.ranges.lowest[flows.block.variables] == 0]
        guessed = z[sizes]
        if not self.flows_ignore_heat and self.holds_only_liquids and self._as_forced_flow(z):
            return True
        z[homotopy] = _LINEAR
        flows.undamped(z, np.inf if self.flows_ignore_heat else 0.3)
        z[homotopy] = 0.0
        if self.flows_ignore_heat and flows.undamped(z, TOLERANCE) and temperatures.solve(z):
            return True
        for smoothing in (_SMOOTH, 0.0):
            z[self._system.layout.homotopy] = smoothing
            self._stagger(z, turns=2, share=1.0)
            if smoothing:
                # The smoothed laws resist more, so they may have asked for a length or a loss below zero.
                z[sizes] = np.where(z[sizes] < _VANISHED * guessed, guessed, z[sizes])
                self._smoothest = z.copy()
        if flows.collapsed is not None and not len(sizes) and self.holds_only_liquids:
            return False  # no change of temperature would give a liquid its pressure back
        if self.whole.undamped(z, TOLERANCE, steps=14):
            return True
        return flows.collapsed is None and self.whole.solve(z, steps=15)

    def _as_forced_flow(self, z: Floats) -> bool:
        """A pumped liquid feels its heat only a little, and needs no smoothing. If it feels more, `z` is left alone."""
        (flows, temperatures), system, trial = self._stages, self._system, z.copy()
        trial[system.layout.homotopy] = _LINEAR
        flows.undamped(trial, np.inf)
        trial[system.layout.homotopy] = 0.0
        for _ in range(12):
            before = trial[system.channel_flows]
            if not flows.undamped(trial, np.inf):
                return False
            unheated = trial[system.channel_flows]
            if np.abs(unheated - before).sum() < _SETTLED * np.abs(unheated).sum():
                break
        if len(self._rows) < LARGE_NETWORK or not self._converges_in_turn(trial):
            is_warm = temperatures.solve(trial, steps=4, tolerance=_ROUGH)
            if not (is_warm and self.whole.undamped(trial, TOLERANCE, 12)):
                return False
        if is_forced := np.abs(trial[system.channel_flows] - unheated).sum() < _FORCED * np.abs(unheated).sum():
            z[:] = trial
        return bool(is_forced)

    def _converges_in_turn(self, z: Floats) -> bool:
        """Block Gauss–Seidel. Factoring both stages together costs some four times as much as each on its own."""
        start, last = z.copy(), np.inf
        for turn in range(_TURNS):
            length = np.max([stage.step(z, afresh=last > _FACTORS_SERVE) for stage in reversed(self._stages)])
            rate = length / last
            if not rate < (_SLOWEST_RATE if turn > 2 else np.inf):
                break
            if turn and length < TOLERANCE and rate * length < (1 - rate) * _ERROR:
                return True
            last = length
        z[:] = start
        return False

    def _by_degrees(self, z: Floats) -> bool:
        """Take the smoothing away step by step. Where a branch of solutions ends, let the temperatures drift on."""
        z[:] = z if self._smoothest is None else self._smoothest
        smoothing, ratio, solved = _SMOOTH, 0.3, None
        log = self._problem.log
        enough = log.effort + max(10 * self._effort_spent, _LEAST_EFFORT)
        while log.effort < enough:
            z[self._system.layout.homotopy] = smoothing
            tolerance = 1e-3 if smoothing else TOLERANCE
            if not (
                self.whole.undamped(z, tolerance, steps=10)
                or self._after_drifting(z, tolerance, solved is None or ratio > 0.7)
            ):
                if solved is None or ratio > 0.7:
                    return False
                z[:], ratio = solved, ratio**0.4
            elif not smoothing:
                return True
            else:
                solved, ratio = z.copy(), max(ratio**1.5, 0.1)
            smoothing = solved[self._system.layout.homotopy] * ratio
            smoothing = smoothing if smoothing > 2e-5 else 0.0
        return False

    def _after_drifting(self, z: Floats, tolerance: float, persistently: bool) -> bool:
        if self.whole.solve(z, steps=12, tolerance=tolerance):
            return True
        for share in (0.5, 0.2, 0.5, 0.1) if persistently and self._stages else ():
            self._stagger(z, turns=12, share=share)
            if self.whole.undamped(z, tolerance, steps=12) or self.whole.solve(z, steps=15, tolerance=tolerance):
                return True
        return False

    def _stagger(self, z: Floats, turns: int, share: float) -> None:
        """The temperatures go only `share` of the way each turn, as if the nodes had heat capacity."""
        flows, temperatures = self._stages
        carried = temperatures.block.variables
        for _ in range(turns):
            if not flows.undamped(z, _ROUGH) and flows.collapsed is None:
                flows.solve(z, tolerance=_ROUGH, steps=15)
            if flows.collapsed is not None and (self.flows_ignore_heat or self.holds_only_liquids):
                return
            before = z[carried]
            temperatures.solve(z, steps=8, tolerance=_ROUGH)
            change = z[carried] - before
            z[carried] = before + share * change
            if (np.abs(change) <= 0.05 * share**2 * np.abs(before) + 0.01).all():
                return


def _carried(system: System) -> Mask:
    """The variables that the flows carry from node to node: temperature or enthalpy, and composition."""
    carried = np.zeros(system.layout.size, bool)
    for family in system.layout.of_type(Node):
        slots = [slot for slot in range(len(family.kind.state_names)) if slot not in (PRESSURE, FLOW, HEIGHT)]
        carried[family.table(system.root)[:, slots]] = True
    return carried


def _of_walls(system: System) -> Mask:
    """The variables of the components that pass heat between channels, which belong with the temperatures."""
    found = np.zeros(system.layout.size, bool)
    for family in system.layout.families:
        if any(issubclass(option.of, Channel) for option in family.members[0]._members().values()):
            found[family.table(system.root)] = True
    return found
