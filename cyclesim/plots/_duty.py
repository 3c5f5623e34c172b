"""An exchanger's dimensionless curves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..components.relations._numbers import check_choice, checked, checked_span
from ..components.relations.goldberg import duty_curve
from ._axes import axes_or_new, finish


def duty_curves(
    design_ntu: float,
    design_ratio: float,
    arrangement: str = "counter",
    passes: int = 1,
    *,
    against: str = "hot",
    span: tuple[float, float] = (0.3, 2.0),
    other_flows: Sequence[float] = (0.3, 0.5, 1.0, 2.0),
    ax: Axes | None = None,
    **law: Any,
) -> Axes:
    """`goldberg.duty_curve` over a span of the "hot" or the "cold" flow, a line for each of the other's flows.

    These are Goldberg's figures 5 and 6.
    """
    check_choice("against", against, ("hot", "cold"))
    other = "cold" if against == "hot" else "hot"
    flows = np.linspace(*checked_span("span", checked("span", span)), 101)
    others = np.reshape(checked("other_flows", other_flows), (-1, 1))
    hot, cold = (flows, others) if against == "hot" else (others, flows)
    duties = duty_curve(hot, cold, design_ntu, design_ratio, arrangement, passes, **law)
    ax = axes_or_new(ax)
    for flow, duty in zip(others.flat, duties, strict=True):
        ax.plot(flows, duty, label=f"{flow:g}")
    ax.set(xlim=span, ylim=(0, 1))
    ax.legend(title=f"{other} flow over design")
    return finish(ax, "", f"{against} flow over design", r"relative duty $\bar Q$")
