"""Refusing a specification whose count is right, but in which some quantities only repeat others."""

import numpy as np

from .._equations.candidates import candidates, fixed_in
from .._equations.gaps import Gaps
from .._equations.layout import Floats, Indices
from .._equations.rows import Block
from .._equations.system import System
from .._errors import SpecificationError
from .._flowsheet.roles import RELATION
from .freedoms import OFFERED, choice, dense_jacobian
from .problem import Failure, Problem
from .ranges import Ranges

_LARGEST_EXAMINED = 600
_SIZES = np.geomspace(0.1, 1e5, 7)


def require_a_size(system: System, ranges: Ranges, z: Floats) -> None:
    """Ratios and temperatures alone leave a plant's size open, however many are fixed."""
    sized = (np.abs(z[ranges.extensive & system.fixed]) > 0).any() or system.layout.design or system.network_rows.any()
    flows = np.unique(system.stream_flows)
    if (
        sized
        or system.fixed[flows].any()
        or RELATION in system.labels
        or not len(flows)
        or _knows_a_size(system, ranges, z)
    ):
        return
    possible = candidates(system, ranges.extensive & system.unknown)
    sizes = [one for one in possible if _is_extensive(system, one.element, one.name)]
    to_fix = [one.path for one in sorted(sizes, key=lambda one: one.path != "plant.power")]
    to_free = fixed_in(system, system.active)
    raise SpecificationError(
        f"Nothing sets the size of the plant: fix {choice(to_fix[:3])}. One quantity is then too many, such as "
        f"{choice([one.label for one in to_free[:2]])}.",
        paths=[*to_fix, *filter(None, (one.path for one in to_free))],
    )


def _knows_a_size(system: System, ranges: Ranges, z: Floats) -> bool:
    """Whether some equation is no mere power of the plant's size, as one is not that reads a curve of the flow."""
    unknowns = np.flatnonzero(system.unknown)
    block, z = Block(system.equations, np.flatnonzero(system.active), unknowns), z.copy()
    z[unknowns] = ranges.start(unknowns, z) * np.random.default_rng(0).uniform(0.9, 1.1, len(unknowns))
    residuals = np.array([block.evaluate(np.where(ranges.extensive, size * z, z))[0].copy() for size in _SIZES])
    return bool((np.abs(residuals[:-2] * residuals[2:] / residuals[1:-1] ** 2 - 1) > 1e-3).any())


def _is_extensive(system: System, element: int, name: str) -> bool:
    quantity = system.layout.family(element).kind.type._quantity(name)
    return quantity is not None and quantity.dimension.extensive


def require_independence(problem: Problem, z: Floats) -> None:
    """Refuse a root that is one of a whole line of them."""
    if not 0 < len(problem.rows) <= _LARGEST_EXAMINED or _has_idle_stream(problem.system, z):
        return
    if problem.newton.is_singular(z) and (error := _dependence(problem, z, problem.rows)):
        raise error


def _has_idle_stream(system: System, z: Floats) -> bool:
    """Such a stream leaves something open in any specification."""
    flows = np.abs(z[system.stream_flows])
    return bool((flows <= 1e-9 * np.fmax.reduce(flows, initial=0.0)).any())


def hidden_dependence(problem: Problem, failure: Failure) -> SpecificationError | None:
    """An error if the rows that found no root repeat each other wherever one looks, so that it is no accident."""
    if failure.faults or failure.rows is None or len(failure.rows) > _LARGEST_EXAMINED:
        return None
    errors = []
    for start in failure.starts:
        if _has_idle_stream(problem.system, start) or (error := _dependence(problem, start, failure.rows)) is None:
            return None
        errors.append(error)
    return errors[0] if len({frozenset(error.paths) for error in errors}) == 1 else None


def _dependence(problem: Problem, z: Floats, rows: Indices) -> SpecificationError | None:
    """An error if, at `z`, some rows only repeat what the others say, so that the count of them misleads.

    One row that is flat there and unmet, as a pinch is that exceeds an end's ΔT, is a matter of its value instead.
    """
    system, variables = problem.system, problem.matching.variable_of[rows]
    residuals, matrix = dense_jacobian(Block(system.equations, rows, variables), z)
    matrix *= np.abs(z[variables]) + problem.ranges.floor(variables, z)
    sizes = np.abs(matrix).sum(axis=1) + 1e-300
    matrix /= sizes[:, None]
    if not np.isfinite(matrix).all():
        return None
    left, values, right = np.linalg.svd(matrix)
    repeated, moves = np.zeros(system.count, bool), np.zeros(system.layout.size)
    repeated[rows[np.abs(left[:, -1]) > 1e-6]] = True
    moves[variables] = np.where(np.abs(right[-1]) > 1e-6, right[-1], 0.0)
    if values[-1] > 1e-13 or system.network_rows[repeated].any() or not (possible := candidates(system, moves != 0)):
        return None
    if repeated.sum() == 1 and abs(left[:, -1] @ (residuals / sizes)) > 1e-6:
        return None
    gap, givens = Gaps(problem.sheet, system).first(moves), fixed_in(system, repeated)
    usual = [one for one in possible if gap and (system.layout.names[one.element], one.name) in gap.usual]
    to_free, to_fix = (
        [one.label for one in givens[: OFFERED - 2]],
        [one.path for one in dict.fromkeys(usual + possible)],
    )
    repeats = f"free {choice(to_free)}, one of which repeats the rest" if givens else "two equations repeat each other"
    return SpecificationError(
        f"As many quantities are fixed as are needed, but they are not independent: {repeats}. That leaves "
        f"{gap.words if gap else to_fix[0]} undetermined: fix {choice(to_fix[: OFFERED - len(to_free)])}.",
        paths=[*filter(None, (one.path for one in givens)), *to_fix],
    )
