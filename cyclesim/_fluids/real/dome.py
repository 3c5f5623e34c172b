"""The edges of the two-phase dome and the lever rule between them, on floats or symbols."""

from typing import Any, NamedTuple

from .tangent import Tangent

EDGE_WIDTH = 1e-10
"""In quality. A state no deeper in the dome is one phase, so that rounding never decides a saturated state's side."""


class Edge(NamedTuple):
    """A saturated state, and the derivatives of its T, h, s and v by pressure along the saturation line."""

    state: Tangent
    T_p: Any
    h_p: Any
    s_p: Any
    v_p: Any


def clapeyron(liquid: Tangent, vapour: Tangent) -> Any:
    """The derivative of a pure fluid's boiling point by pressure."""
    return vapour.T * (vapour.v - liquid.v) / (vapour.h - liquid.h)


def edge(state: Tangent, T_p: Any) -> Edge:
    """The edge at a saturated `state`, whose temperature rises by `T_p` with the pressure."""
    h_p = (T_p - state.T_p) / state.T_h
    return Edge(state, T_p, h_p, state.s_p + state.s_h * h_p, state.v_p + state.v_h * h_p)


def is_between(low: Any, value: Any, high: Any) -> Any:
    """Whether a property's `value` is inside the dome, whose edges have the values `low` and `high`."""
    width = EDGE_WIDTH * (high - low)
    return (low + width < value) * (value < high - width)


def lever_rule(liquid_edge: Edge, vapour_edge: Edge, p: Any, x: Any, edge_p: Any, log_ratio: Any) -> Tangent:
    """The state of quality `x`, each property being in proportion between those of the edges.

    Past either end of the saturation line `edge_p` is not `p`, and only the temperature goes on,
    in step with `log_ratio`, ln(p/edge_p).
    """
    liquid, vapour = liquid_edge.state, vapour_edge.state
    is_on_line = log_ratio == 0
    x_h = 1 / (vapour.h - liquid.h)
    x_p = -(liquid_edge.h_p + x * (vapour_edge.h_p - liquid_edge.h_p)) * x_h * is_on_line
    # The rise of each property across the dome, and its derivative at constant quality.
    s_x = vapour.s - liquid.s
    T_x = vapour.T - liquid.T
    v_x = vapour.v - liquid.v
    s_p = (liquid_edge.s_p + x * (vapour_edge.s_p - liquid_edge.s_p)) * is_on_line
    v_p = (liquid_edge.v_p + x * (vapour_edge.v_p - liquid_edge.v_p)) * is_on_line
    T_by_log_p = (liquid_edge.T_p + x * (vapour_edge.T_p - liquid_edge.T_p)) * edge_p
    return Tangent(
        p, liquid.h + x * (vapour.h - liquid.h),
        liquid.s + x * s_x, s_p + s_x * x_p, s_x * x_h,
        liquid.T + x * T_x + T_by_log_p * log_ratio, T_by_log_p / p + T_x * x_p, T_x * x_h,
        liquid.v + x * v_x, v_p + v_x * x_p, v_x * x_h,
        x, x_p, x_h,
        1.0,
    )  # fmt: skip


def beside(state: Tangent, nearest: Edge, p: Any, x_h: Any) -> Tangent:
    """The one-phase `state`, with the quality continued to it from the `nearest` edge at the pressure `p`."""
    x_p = -nearest.h_p * x_h
    x = nearest.state.x + x_p * (state.p - p) + x_h * (state.h - nearest.state.h)
    return Tangent(*state[:-4], x, x_p, x_h, 0.0)


def edge_margin(near: Tangent, plane: tuple[Any, Any, Any], p: Any, value: Any) -> tuple[Any, Any, Any]:
    """How much quality parts a state from the nearer edge, with the derivatives of that by `p` and by `value`.

    The tangent serves while the margin stays positive. `plane` is that of the property whose `value` is given.
    """
    here, by_p, by_h = plane
    x_value = near.x_h / by_h
    x_p = near.x_p - x_value * by_p
    x = near.x + x_p * (p - near.p) + x_value * (value - here)
    edge_x = x > 0.5
    away = (1 - 2 * edge_x) * (2 * near.wet - 1)  # +1 if more vapour takes it away from the edge, or else −1
    margin = away * (x - edge_x)
    return margin * (margin > 0) + EDGE_WIDTH, away * x_p, away * x_value
