"""What measured temperatures say about a surface, and how errors carry: Goldberg's (19), (20), (23), (24)."""

from math import prod

import casadi
import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value, is_symbolic, sqrt

from .._numbers import checked, elementwise, require_same_length, warn_where
from ..ntu import greatest_effectiveness
from .curves import relative_duty, required_ntu


def least_difference(*duties: Value) -> Value:
    """Hot outlet minus cold inlet, over the difference of the inlets: (1 − Q̄₁)(1 − Q̄₂)…

    The hot stream crosses the sections in turn, and each has fresh coolant. A measured value above the
    one from the clean curves shows fouling. Goldberg (2004), (19) and (20).
    """
    require_same_length((f"duty {number}", duty) for number, duty in enumerate(duties, start=1))
    return prod(1 - checked("duty", duty, "from 0 to 1") for duty in duties)


@elementwise
def surface_condition(
    hot_inlet: Value,
    hot_outlet: Value,
    cold_inlet: Value,
    cold_outlet: Value,
    clean_ntu: Value,
    arrangement: str = "counter",
    passes: int = 1,
) -> Value:
    """The fouling factor B, present over clean UA, from four steady temperatures.

    They give Q̄ and W̄, hence N by `required_ntu`, and B = N/`clean_ntu`. That is the clean surface's
    UA/C_hot at the present flows, N₀ · `conductance_ratio`/Ḡ_hot. Temperatures that the arrangement cannot
    produce raise an InputError. Goldberg (2004), chapter 4, with (13).
    """
    hot, cold = checked("hot_inlet", hot_inlet, "finite"), checked("cold_inlet", cold_inlet, "finite")
    difference = checked("hot_inlet − cold_inlet", hot - cold)
    fall = checked("hot_inlet − hot_outlet", hot - checked("hot_outlet", hot_outlet, "finite"))
    rise = checked("cold_outlet − cold_inlet", checked("cold_outlet", cold_outlet, "finite") - cold, "0 or more")
    if not is_symbolic(difference, fall, rise):
        _require_possible(fall / difference, rise / difference, arrangement, passes)
    return required_ntu(fall / difference, rise / fall, arrangement, passes) / checked("clean_ntu", clean_ntu)


def _require_possible(fall: Value, rise: Value, arrangement: str, passes: int) -> None:
    """Each stream's change of temperature is over the difference of the inlets."""
    shown = np.maximum(fall, rise)
    most = greatest_effectiveness(np.minimum(fall, rise) / shown, arrangement, passes, fall >= rise)
    if (beyond := np.flatnonzero(shown >= most)).size:
        first = beyond[0]
        which = f" at index {first}" if np.ndim(shown) else ""
        raise InputError(
            f"The temperatures{which} show an effectiveness of {np.ravel(shown)[first]:.4f}, but at their capacity "
            f"ratio '{arrangement}' reaches at most {np.ravel(most)[first]:.4f}. Check the thermometers, the order "
            "of the four temperatures, and the arrangement and passes."
        )


@elementwise
def surface_condition_error(
    hot_inlet: Value,
    hot_outlet: Value,
    cold_inlet: Value,
    cold_outlet: Value,
    deviation: Value,
    arrangement: str = "counter",
    passes: int = 1,
) -> Value:
    """The relative standard error of `surface_condition`, to first order: σ √Σ(∂ ln B/∂t)².

    Each of the four thermometers errs independently, with the standard `deviation` σ in kelvin.
    """
    readings = (hot_inlet, hot_outlet, cold_inlet, cold_outlet)
    found = surface_condition(*readings, 1.0, arrangement, passes)
    t = casadi.SX.sym("t", 4)
    derivatives = casadi.gradient(surface_condition(t[0], t[1], t[2], t[3], 1.0, arrangement, passes), t)
    spread = sqrt(_evaluate(casadi.sumsqr(derivatives), t, *readings))
    return checked("deviation", deviation, "0 or more") * spread / found


@elementwise
def outlet_error(
    hot_ntu: Value,
    hot_over_cold: Value,
    conductance_error: Value,
    arrangement: str = "counter",
    passes: int = 1,
) -> Value:
    """The hot outlet's error, over the difference of the inlets, from a small relative error in UA.

    It is −N ∂Q̄/∂N · ΔUA/UA. In counterflow that is −x eˣ (1 − W̄)/(eˣ − W̄)² · ΔUA/UA with x = N(1 − W̄),
    Goldberg (2004), (23). A RangeWarning says where the error in UA is too large for that to be within 0.01.
    """
    n, w = checked("hot_ntu", hot_ntu, "0 or more"), checked("hot_over_cold", hot_over_cold, "0 or more")
    x = casadi.SX.sym("x", 2)
    derivative = casadi.gradient(relative_duty(x[0], x[1], arrangement, passes), x)[0]
    relative = checked("conductance_error", conductance_error, "finite")
    error = -n * _evaluate(derivative, x, n, w) * relative
    if not is_symbolic(error):
        right, wrong = (relative_duty(n * share, w, arrangement, passes) for share in (1, np.maximum(1 + relative, 0)))
        message = "An error of {:.3g} in UA is not small: the outlet's is {:.3g}, and the first order gives {:.3g}."
        warn_where(abs(right - wrong - error) > 0.01, message, relative, right - wrong, error)
    return error


def section_error_ratio(duty: Value) -> Value:
    """The air's error after the first of two equal sections over that after both: 1/(2(1 − Q̄)), Q̄ < 1.

    Both have the same error in UA, and water in parallel. Above Q̄ = 0.5 the second section takes back more
    of the first one's error than it adds. Goldberg (2004), (24).
    """
    return 1 / (2 * (1 - checked("duty", duty, "from 0 to below 1")))


def _evaluate(expression: Value, symbols: Value, *values: Value) -> Value:
    """An expression in a vector of symbols, at floats, arrays or other symbols."""
    function = casadi.Function("derivative", casadi.vertsplit(symbols), [expression])
    if is_symbolic(*values):
        return function(*values)
    return np.vectorize(lambda *point: float(function(*point)), otypes=[float])(*values)[()]
