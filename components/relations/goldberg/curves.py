"""An exchanger's dimensionless curves, which rate it without iteration: Goldberg's (10)–(15).

Everything is counted on the hot stream, whichever is the smaller: N = UA/C_hot, W̄ = C_hot/C_cold, and
the relative duty Q̄ is the hot stream's fall in temperature over the difference of the inlets.
"""

from typing import Any

import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value, is_symbolic, where

from .._numbers import checked, elementwise
from ..ntu import effectiveness, ntu
from .conductance import conductance_ratio


def _smaller_stream(hot_over_cold: Value) -> tuple[Value, Value, Value]:
    """C_hot/C_min, C_min/C_max, and whether the hot stream has C_min."""
    w = checked("hot_over_cold", hot_over_cold, "0 or more")
    hot_is_smaller = w <= 1
    scale = where(hot_is_smaller, 1.0, w)
    return scale, where(hot_is_smaller, w, 1 / scale), hot_is_smaller


@elementwise
def relative_duty(hot_ntu: Value, hot_over_cold: Value, arrangement: str = "counter", passes: int = 1) -> Value:
    """Q̄ at N = `hot_ntu` ≥ 0 and W̄ = `hot_over_cold` ≥ 0.

    In counterflow Q̄ = (eˣ − 1)/(eˣ − W̄) with x = N(1 − W̄), which is Goldberg (2004), (10). The other
    arrangements follow their own exact ε–NTU relations.
    """
    scale, ratio, hot_is_smaller = _smaller_stream(hot_over_cold)
    n = checked("hot_ntu", hot_ntu, "0 or more") * scale
    return effectiveness(n, ratio, arrangement, passes, hot_is_smaller) / scale


@elementwise
def required_ntu(duty: Value, hot_over_cold: Value, arrangement: str = "counter", passes: int = 1) -> Value:
    """The N = UA/C_hot that gives a relative duty, or an InputError where none does.

    In counterflow N = ln((1 − Q̄W̄)/(1 − Q̄))/(1 − W̄), which is Goldberg (2004), (13). Its ratio to the N
    of another arrangement is the factor on N with which the counterflow curves serve that arrangement.
    """
    scale, ratio, hot_is_smaller = _smaller_stream(hot_over_cold)
    return ntu(checked("duty", duty, "0 or more") * scale, ratio, arrangement, passes, hot_is_smaller) / scale


@elementwise
def outlet_temperatures(duty: Value, hot_over_cold: Value, hot_inlet: Value, cold_inlet: Value) -> tuple[Value, Value]:
    """The hot and the cold outlet, t_hot − Q̄Δ and t_cold + Q̄W̄Δ, where Δ = t_hot − t_cold at the inlets.

    Heat capacities are constant. Goldberg (2004), (11) and (12).
    """
    hot, cold = checked("hot_inlet", hot_inlet, "finite"), checked("cold_inlet", cold_inlet, "finite")
    duty = checked("duty", duty, "from 0 to 1")
    warming = duty * checked("hot_over_cold", hot_over_cold, "0 or more")
    if not is_symbolic(warming) and np.any(warming > 1 + 1e-9):
        raise InputError(
            f"duty × hot_over_cold is {np.nanmax(warming):g}, but above 1 the cold stream would pass the hot inlet's "
            "temperature. The duty is counted on the hot stream: take it from relative_duty."
        )
    return hot - duty * (hot - cold), cold + warming * (hot - cold)


@elementwise
def duty_curve(
    hot_flow: Value,
    cold_flow: Value,
    design_ntu: Value,
    design_ratio: Value,
    arrangement: str = "counter",
    passes: int = 1,
    **law: Any,
) -> Value:
    """Q̄(Ḡ_hot, Ḡ_cold) of an exchanger with N₀ = `design_ntu` and W̄₀ = `design_ratio`.

        N = N₀ (UA/UA₀)/Ḡ_hot        W̄ = W̄₀ Ḡ_hot/Ḡ_cold

    Heat capacities keep their design values. `law` goes to `conductance_ratio`, whose limits apply.
    Goldberg (2004), (10), (14), (15) and (18).
    """
    hot, cold = checked("hot_flow", hot_flow), checked("cold_flow", cold_flow)
    n = checked("design_ntu", design_ntu, "0 or more") * conductance_ratio(hot, cold, **law) / hot
    return relative_duty(n, checked("design_ratio", design_ratio, "0 or more") * hot / cold, arrangement, passes)
