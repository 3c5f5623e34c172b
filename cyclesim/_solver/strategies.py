"""Every way of looking for a root, in the order in which they are tried. None of them knows a particular plant."""

from collections.abc import Callable
from enum import Enum
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from .._equations.layout import Floats
from .._errors import SpecificationError
from .block_search import BlockSearch
from .cold_start import ColdStart
from .control import ControlLoops
from .network_search import LARGE_NETWORK, NetworkSearch
from .problem import Failure, Problem
from .rating import rated_problems
from .warm_start import WarmStart

_FIRST_STRIDE_OFF_DESIGN = 0.2
"""There may be a second root off design, so the way from the last is taken in short strides."""
_EASY_PATIENCE = 2


class Search:
    """A problem, with what its strategies keep from one solve to the next."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.loops = problem, ControlLoops(problem)

    @cached_property
    def warm_start(self) -> WarmStart:
        return WarmStart(self.problem.newton)

    @cached_property
    def large_network(self) -> NetworkSearch | None:
        """The whole problem, if it is a large network whose flows can be found without its temperatures."""
        problem = self.problem
        if self.loops.count or problem.system.network_rows.sum() < LARGE_NETWORK:
            return None
        network = NetworkSearch(problem, problem.rows, problem.unknowns)
        return network if network.is_staged and network.flows_ignore_heat else None


def _flows_then_temperatures(search: Search, origin: Floats) -> Floats | None:
    if search.large_network is None:
        return None
    search.problem.log.trying("flows, then temperatures", len(search.problem.rows))
    z = search.problem.started_from(origin)
    return z if search.large_network.from_a_solution(z) else None


def _warm_start(search: Search, origin: Floats) -> Floats | None:
    problem = search.problem
    problem.log.trying("warm start", len(problem.rows))
    z = problem.started_from(origin)
    return z if search.warm_start(z, search.loops.count) else None


def _continuation(search: Search, origin: Floats) -> Floats | None:
    problem = search.problem
    problem.log.trying("continuation", len(problem.rows))
    z, first = problem.started_from(origin), 1.0 if problem.system.layout.design is None else _FIRST_STRIDE_OFF_DESIGN
    return z if problem.newton.continuation(z, np.where(np.isnan(origin), z, origin), first=first) else None


def _homotopy(search: Search, origin: Floats) -> Floats | None:
    """As a continuation, along which the switches are rounded and the simple forms fade out."""
    problem = search.problem
    if not problem.system.has_homotopy:
        return None
    problem.log.trying("homotopy", len(problem.rows))
    z = problem.started_from(origin)
    start = np.where(np.isnan(origin), z, origin)
    start[problem.system.layout.homotopy] = 1.0
    return z if problem.newton.continuation(z, start) else None


def _simple_forms_first(search: Search, patience: int) -> Floats | None:
    problem = search.problem
    if not problem.system.has_simple_forms or problem.system.layout.in_time:
        return None
    problem.log.trying("simple forms first", len(problem.rows))
    try:
        simple = Problem(problem.sheet, problem.kept, simplified=True, log=problem.log)
    except SpecificationError:  # as when a level has nothing but its controller to set it
        return None
    for _ in search.loops.starts(simple):
        if (origin := _solution_of_easier(problem, simple)) is not None and (z := _onwards(search, origin)) is not None:
            return z
    return None


def _rating_first(search: Search, patience: int) -> Floats | None:
    for rated in rated_problems(search.problem):
        search.problem.log.trying("rating first", len(rated.rows))
        origin = _solution_of_easier(search.problem, rated)
        if origin is not None and (z := _onwards(search, origin)) is not None:
            return z
    return None


def _solution_of_easier(problem: Problem, easier: Problem) -> Floats | None:
    """In the variables of `problem`. It is only a start, so it need not be physical."""
    try:
        z = _cold_start(easier, _EASY_PATIENCE)
    except Failure as failure:
        if not failure.faults:
            return None
        z = failure.z
    return problem.completed(problem.system.layout.vector_from(easier.system.layout, z[easier.system.root]))


def _onwards(search: Search, origin: Floats) -> Floats | None:
    origin = search.loops.primed(origin, afresh=True) if search.loops.count else origin
    roots = (strategy.run(search, origin) for strategy in strategies_for(Stage.FROM_A_SOLUTION))
    return next((z for z in roots if z is not None), None)


def _block_by_block(search: Search, patience: int) -> Floats:
    search.problem.log.trying("block by block", len(search.problem.rows))
    search.loops.forget()
    return _cold_start(search.problem, patience)


def _cold_start(problem: Problem, patience: int) -> Floats:
    return ColdStart(problem, patience, strategies_for(Stage.BLOCK), strategies_for(Stage.NETWORK)).solve()


class Stage(Enum):
    FROM_A_SOLUTION = "with the last solution or the design point to start from"
    FROM_NOTHING = "with none, or if those fail"
    BLOCK = "within 'block by block', on each block of a plant"
    NETWORK = "within 'block by block', on a block that holds a cooling network"


class Strategy(NamedTuple):
    """Within a block, the table is gone through once for each attempt, from ever bolder initial guesses."""

    name: str
    stage: Stage
    run: Callable[..., Any]
    on_attempt: Callable[[int], bool] = lambda attempt: True


def _is_unbounded(attempt: int) -> bool:
    """One attempt in five ignores the declared bounds: a root beyond them is no answer, but says why there is none."""
    return attempt % 5 == 2


STRATEGIES = (
    Strategy("flows, then temperatures", Stage.FROM_A_SOLUTION, _flows_then_temperatures),
    Strategy("warm start", Stage.FROM_A_SOLUTION, _warm_start),
    Strategy("continuation", Stage.FROM_A_SOLUTION, _continuation),
    Strategy("homotopy", Stage.FROM_A_SOLUTION, _homotopy),
    Strategy("simple forms first", Stage.FROM_NOTHING, _simple_forms_first),
    Strategy("rating first", Stage.FROM_NOTHING, _rating_first),
    Strategy("block by block", Stage.FROM_NOTHING, _block_by_block),
    Strategy("damped Newton", Stage.BLOCK, BlockSearch.damped_newton, lambda attempt: not _is_unbounded(attempt)),
    Strategy("unbounded Newton", Stage.BLOCK, BlockSearch.unbounded_newton, _is_unbounded),
    Strategy("regularised least squares", Stage.BLOCK, BlockSearch.least_squares, lambda attempt: attempt % 2 == 0),
    Strategy("residual continuation", Stage.BLOCK, BlockSearch.residual_continuation),
    Strategy("consumers outermost", Stage.NETWORK, BlockSearch.consumers_outermost, lambda attempt: attempt == 0),
    Strategy("interior point", Stage.NETWORK, BlockSearch.interior_point, lambda attempt: attempt == 0),
    Strategy("stirred loops", Stage.NETWORK, BlockSearch.stirred_loops, lambda attempt: attempt == 0),
    Strategy("staggered iteration", Stage.NETWORK, BlockSearch.staggered_iteration, lambda attempt: attempt != 2),
    Strategy("network homotopy", Stage.NETWORK, BlockSearch.network_homotopy, lambda attempt: attempt != 2),
    Strategy("unbounded Newton", Stage.NETWORK, BlockSearch.unbounded_newton, lambda attempt: attempt == 2),
)


@cache
def strategies_for(stage: Stage) -> list[Strategy]:
    return [strategy for strategy in STRATEGIES if strategy.stage is stage]
