"""Two streams and the matrix between them, at any angle, steady and in time: Goldberg's (1)–(3).

      ∂t₁/∂φ +   ∂t₁/∂ξ              = N₁ (t_m − t₁)
    r ∂t₂/∂φ + u ∂t₂/∂ξ + v ∂t₂/∂ψ   = N₂ (t_m − t₂)
    C_m ∂t_m/∂φ                      = N₁ (t₁ − t_m) + (N₂/W̄)(t₂ − t_m)

The hot stream, 1, runs along ξ through a rectangular core, 0 ≤ ξ, ψ ≤ 1. The cold one, 2, crosses it at
the angle i and enters by every edge that faces it. (u, v) ∝ (a cos i, sin i), with a the core's width over
its length, and |u| + v = 1 so that C_cold is the whole cold stream's at every angle. Each N is that side's
αF/C, W̄ = C_hot/C_cold, φ is time over the hot stream's residence time, and r the cold one's over it.
Properties are constant, neither stream mixes, and nothing conducts along the core.

Finite volumes with second-order upwind faces conserve the energy exactly. These functions take floats only.
"""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cyclesim import InputError, SolveError

from .._numbers import checked, warn_where

type _Array = NDArray[np.float64]
type _Inlet = float | Sequence[tuple[float, float]] | _Array
_LEAST_CELLS = 5


class MatrixField(NamedTuple):
    """The mixed outlet temperatures, and each cell's temperatures, indexed [along ξ, along ψ]."""

    hot_outlet: float
    cold_outlet: float
    hot: _Array
    cold: _Array
    matrix: _Array


class _Core(NamedTuple):
    """capacity · dt/dφ = feed · inlets − balance · t and outlets = drain · t, for t = (t₁, t₂, t_m)."""

    balance: Any
    feed: _Array
    drain: _Array
    shape: tuple[int, int]


def matrix_steady(
    hot_ntu: float,
    cold_ntu: float,
    hot_over_cold: float,
    angle: float,
    hot_inlet: float = 1.0,
    cold_inlet: float = 0.0,
    *,
    aspect: float = 1.0,
    cells: int | None = None,
) -> MatrixField:
    """The steady temperatures, with N₁ = `hot_ntu`, N₂ = `cold_ntu`, W̄ = `hot_over_cold` and a = `aspect`.

    `angle` is in radians: 0 is parallel flow, π/2 cross flow and π counterflow. There the outlets are those
    of `relative_duty` at N = 1/(1/N₁ + W̄/N₂); with the default inlets, Q̄ = 1 − `hot_outlet`.
    `cells` along each side default to 400 at 0 and π, where one row serves, and otherwise to 40.
    Fewer than 5, than twice that N or than twice NW̄ draw a RangeWarning. Goldberg (2004), (1)–(3).
    """
    core = _core(hot_ntu, cold_ntu, hot_over_cold, angle, aspect, cells)
    inlets = [_number("hot_inlet", hot_inlet, "finite"), _number("cold_inlet", cold_inlet, "finite")]
    t = _steady(core, inlets)
    hot_outlet, cold_outlet = core.drain @ t
    hot, cold, matrix = t.reshape(3, *core.shape)
    return MatrixField(float(hot_outlet), float(cold_outlet), hot, cold, matrix)


def matrix_transient(
    hot_ntu: float,
    cold_ntu: float,
    hot_over_cold: float,
    angle: float,
    hot_inlet: _Inlet,
    cold_inlet: _Inlet,
    times: ArrayLike,
    *,
    matrix_capacity: float,
    hot_residence: float = 1.0,
    cold_residence: float = 1.0,
    aspect: float = 1.0,
    cells: int | None = None,
) -> tuple[_Array, _Array]:
    """The hot and the cold outlet temperature at `times`, in seconds, as the inlet temperatures change.

    An inlet is a constant, or rows of (time, temperature) joined by straight lines and level beyond the
    ends. A time given twice is a step: [(0, 300), (0, 400)]. The core starts steady at the first rows.
    A residence time is the mass of that fluid in the core over its flow. `matrix_capacity` is C_m, the
    heat capacity of the matrix over that of the hot fluid in the core. The rest is as in `matrix_steady`.
    A sharp front is spread over a few cells, and rings slightly. Goldberg (2004), (1)–(3).
    """
    core = _core(hot_ntu, cold_ntu, hot_over_cold, angle, aspect, cells)
    tables = [_table("hot_inlet", hot_inlet), _table("cold_inlet", cold_inlet)]
    at = np.asarray(checked("times", times, "finite"))
    hot_time, cold_time = _number("hot_residence", hot_residence), _number("cold_residence", cold_residence)
    matrix_time = _number("matrix_capacity", matrix_capacity) * hot_time
    capacity = np.repeat([hot_time, cold_time, matrix_time], np.prod(core.shape))

    # The equations are linear, so one step response for each inlet serves a table of any length.
    outlets = np.zeros((*at.shape, 2)) + core.drain @ _steady(core, [table[0, 1] for table in tables])
    for feed, table in zip(core.feed.T, tables, strict=True):
        horizon = at.max(initial=-np.inf) - table[0, 0]
        if horizon <= 0 or np.ptp(table[:, 1]) == 0:
            continue
        step = _step_response(core, capacity, feed, horizon)
        ramp = step.antiderivative()
        for start, duration, change in zip(table[:, 0], *np.diff(table, axis=0).T, strict=False):
            since = np.maximum(at - start, 0)
            # A brief ramp counts as a step, since the difference of its integrals would be lost in rounding.
            brief = duration <= 1e-6 * since
            mean = (ramp(since) - ramp(np.maximum(since - duration, 0))) / (duration or 1.0)
            outlets += change * np.where(brief[..., np.newaxis], step(np.maximum(since - duration / 2, 0)), mean)
    return outlets[..., 0], outlets[..., 1]


def _core(
    hot_ntu: float, cold_ntu: float, hot_over_cold: float, angle: float, aspect: float, cells: int | None
) -> _Core:
    from scipy import sparse

    n1, n2 = _number("hot_ntu", hot_ntu, "0 or more"), _number("cold_ntu", cold_ntu, "0 or more")
    _number("hot_ntu + cold_ntu", n1 + n2)
    to_cold = n2 / _number("hot_over_cold", hot_over_cold)
    if not 0 <= _number("angle", angle, "finite") <= np.pi:
        raise InputError(f"angle must be in radians, from 0 (parallel flow) to π (counterflow), not {angle:g}.")
    if cells is not None and (not isinstance(cells, Integral) or cells < 2):
        raise InputError(f"cells must be a whole number, 2 or more, not {cells!r}.")
    u, v = _number("aspect", aspect) * np.cos(angle), np.sin(angle)
    u, v = np.array([u, v]) / (abs(u) + v)
    shape = (cells or 400, 1) if v < 1e-12 else (cells or 40, cells or 40)
    needed = np.ceil(max(2 * max(n1 * to_cold, n1 * n2) / (n1 + to_cold), _LEAST_CELLS))
    message = "With {} cells the temperatures may be 2 % out, or overshoot the inlets'. Give cells={:.0f}."
    warn_where(needed > shape[0], message, shape[0], needed)

    hot_transport, hot_feed, hot_drain = _stream(1.0, 0.0, shape)
    cold_transport, cold_feed, cold_drain = _stream(u, v, shape)
    same, none = sparse.identity(hot_feed.size), np.zeros(hot_feed.size)
    balance = sparse.bmat(
        [
            [hot_transport + n1 * same, None, -n1 * same],
            [None, cold_transport + n2 * same, -n2 * same],
            [-n1 * same, -to_cold * same, (n1 + to_cold) * same],
        ],
        format="csc",
    )
    balance.eliminate_zeros()
    feed = np.block([[hot_feed, none, none], [none, cold_feed, none]]).T
    drain = np.block([[hot_drain, none, none], [none, cold_drain, none]])
    return _Core(balance, feed, drain, shape)


def _stream(u: float, v: float, shape: tuple[int, int]) -> tuple[Any, _Array, _Array]:
    """u ∂/∂ξ + v ∂/∂ψ on the grid, each cell's share of the inlet, and its weight in the mixed outlet."""
    from scipy import sparse

    (along, feed_along, drain_along), (across, feed_across, drain_across) = map(_line, (u, v), shape, strict=True)
    feed = np.add.outer(feed_along, feed_across)
    drain = np.add.outer(drain_along / shape[1], drain_across / shape[0])
    return sparse.kronsum(across, along), feed.ravel(), drain.ravel()


def _line(speed: float, cells: int) -> tuple[Any, _Array, _Array]:
    """The same for one row of cells. Each face continues the line through the two values upstream of it."""
    from scipy import sparse

    # Faces by rows; the columns are the inlet, then the cells. The inlet is half a cell from the first.
    faces = sparse.diags([1.5, -0.5], [0, -1], shape=(cells + 1, cells + 1), format="lil")
    faces[0, 0], faces[1, 0], faces[1, 1] = 1, -1, 2
    flux = abs(speed) * faces.tocsr()
    outflow = cells * (flux[1:] - flux[:-1])
    order = np.arange(cells) if speed >= 0 else np.arange(cells)[::-1]
    feed, drain = -outflow[:, 0].toarray().ravel(), flux[-1, 1:].toarray().ravel()
    return outflow[:, 1:][order][:, order], feed[order], drain[order]


def _steady(core: _Core, inlets: Sequence[float]) -> _Array:
    from scipy.sparse.linalg import spsolve

    return np.asarray(spsolve(core.balance, core.feed @ inlets))


def _step_response(core: _Core, capacity: _Array, feed: _Array, horizon: float) -> Any:
    """Both outlets after a unit step at one inlet, as a spline in time."""
    from scipy import sparse
    from scipy.integrate import BDF
    from scipy.interpolate import CubicSpline

    rates, forcing = (sparse.diags(-1 / capacity) @ core.balance).tocsc(), feed / capacity
    solver = BDF(lambda _, t: rates @ t + forcing, 0, np.zeros(feed.size), horizon, jac=rates, rtol=1e-6, atol=1e-6)
    times, outlets = [0.0], [np.zeros(2)]
    while solver.status == "running":
        if failure := solver.step():
            raise SolveError(f"The matrix equations could not be followed past {solver.t:g} s: {failure}")
        # Points inside each step keep the spline as close as the integration itself.
        inside = np.linspace(solver.t_old, solver.t, 4)[1:]
        times.extend(inside)
        outlets.extend((core.drain @ solver.dense_output()(inside)).T)
    return CubicSpline(times, outlets)


def _number(name: str, value: float, rule: str = "positive") -> float:
    number = checked(name, value, rule)
    if not isinstance(number, float):
        raise InputError(f"{name} must be one number: the matrix equations take no arrays or symbols.")
    return number


def _table(name: str, inlet: _Inlet) -> _Array:
    rows = np.asarray(checked(name, inlet, "finite"))
    if rows.ndim == 0:
        return np.array([[0.0, rows]])
    if rows.ndim != 2 or rows.shape[1] != 2 or not len(rows) or (np.diff(rows[:, 0]) < 0).any():
        raise InputError(f"{name} must be a temperature, or rows of (time, temperature) in order of time.")
    return rows
