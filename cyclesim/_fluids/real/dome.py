"""The two-phase states between a saturated liquid and its vapour, on floats or symbols."""

from typing import Any, NamedTuple

from .tangent import Tangent


class Edge(NamedTuple):
    """A saturated state, and the slopes of its T, h and v along the saturation line."""

    state: Tangent
    T_p: Any
    h_p: Any
    v_p: Any


def clapeyron(liquid: Tangent, vapour: Tangent) -> Any:
    """The slope of a pure fluid's boiling point by pressure."""
    return vapour.T * (vapour.v - liquid.v) / (vapour.h - liquid.h)


def edge(state: Tangent, T_p: Any) -> Edge:
    h_p = (T_p - state.T_p) / state.T_h
    return Edge(state, T_p, h_p, state.v_p + state.v_h * h_p)


def two_phase(liquid_edge: Edge, vapour_edge: Edge, p: Any, x: Any, edge_p: Any, log_ratio: Any) -> Tangent:
    """The lever rule. A blend's temperature glides in step with its quality.

    Past either end of the saturation line `edge_p` is not `p`, and only the temperature goes on,
    in step with `log_ratio`, ln(p/edge_p).
    """
    liquid, vapour, on_line = liquid_edge.state, vapour_edge.state, log_ratio == 0
    latent, glide, swelling = vapour.h - liquid.h, vapour.T - liquid.T, vapour.v - liquid.v
    T_by_log_p = (liquid_edge.T_p + x * (vapour_edge.T_p - liquid_edge.T_p)) * edge_p
    x_p = -(liquid_edge.h_p + x * (vapour_edge.h_p - liquid_edge.h_p)) / latent * on_line
    v_p = (liquid_edge.v_p + x * (vapour_edge.v_p - liquid_edge.v_p)) * on_line
    return Tangent(
        p, liquid.h + x * latent, liquid.s + x * (vapour.s - liquid.s),
        liquid.T + x * glide + T_by_log_p * log_ratio, T_by_log_p / p + glide * x_p, glide / latent,
        liquid.v + x * swelling, v_p + swelling * x_p, swelling / latent,
        x, x_p, 1 / latent,
    )  # fmt: skip
