"""Effectiveness and number of transfer units (NTU) of a two-stream exchanger, each from the other.

Throughout, N = UA/C_min, C = C_min/C_max, and ε is the heat passed over C_min times the difference of the
inlet temperatures. The textbook forms are 0/0 at C = 0, C = 1 or N = 0. They are rearranged here around
(eˣ − 1)/x and ln(1 + x)/x, so that values and derivatives stay finite at all three.
"""

from collections.abc import Callable
from numbers import Integral
from typing import NamedTuple

import numpy as np

from cyclesim import InputError
from cyclesim.maths import (
    Value,
    absolute,
    exp,
    expm1,
    exprel,
    inlined,
    is_symbolic,
    log1p,
    maximum,
    minimum,
    sqrt,
    tanh,
    where,
)
from cyclesim.modelling import suggestion

from ._numbers import as_floats, elementwise

__all__ = ["ARRANGEMENTS", "area", "effectiveness", "greatest_effectiveness", "ntu", "ntu_expression"]

ARRANGEMENTS = (
    "counter", "parallel", "cross", "cross, hot mixed", "cross, cold mixed", "cross, both mixed", "shell",
)  # fmt: skip
"""The flow arrangements. In "cross" neither stream is mixed; "shell" is one shell with two tube passes."""


@elementwise
def effectiveness(
    ntu: Value,
    capacity_ratio: Value,
    arrangement: str = "counter",
    passes: int = 1,
    hot_is_smaller: Value = True,
) -> Value:
    """The effectiveness ε at N = `ntu` ≥ 0 and C = `capacity_ratio`, from 0 to 1.

        counter       (1 − e^(−N(1 − C))) / (1 − C e^(−N(1 − C)))
        parallel      (1 − e^(−N(1 + C))) / (1 + C)
        cross         (2/π) ∫ sin²θ (1 − e^(−ND))/D dθ from 0 to π, D = 1 + C − 2√C cos θ
        C_min mixed   1 − exp(−(1 − e^(−CN))/C)
        C_max mixed   (1 − exp(−C(1 − e^(−N))))/C
        both mixed    1 / (1/(1 − e^(−N)) + C/(1 − e^(−CN)) − 1/N)
        shell         2 / (1 + C + S coth(NS/2)), S = √(1 + C²)

    `passes` equal units share the NTU in overall counterflow, each stream mixing between them.
    `hot_is_smaller` says whether the hot stream has C_min; it matters only where one stream is mixed.
    These are the exact solutions for constant U and heat capacities, of which Goldberg (2004) gives the
    cases C = 0 and 1 as (4)–(8). The integral is evaluated to better than 1e-6 up to N = 1e6.

    >>> float(effectiveness(3.0, 1.0))
    0.75
    """
    _check_layout(arrangement, passes)
    n, c = _checked("ntu", ntu), _checked("capacity_ratio", capacity_ratio, most=1)
    if arrangement == "counter":
        return _counter(n, c)
    one = _either(arrangement, hot_is_smaller, lambda unit, _: unit.effectiveness(n / passes, c))
    return _chained(one, c, passes)


@elementwise
def greatest_effectiveness(
    capacity_ratio: Value, arrangement: str = "counter", passes: int = 1, hot_is_smaller: Value = True
) -> Value:
    """The effectiveness that no surface, however large, exceeds.

    It is the limit N → ∞ of `effectiveness`, except with both streams mixed: there ε peaks at a finite N.
    """
    _check_layout(arrangement, passes)
    c = _checked("capacity_ratio", capacity_ratio, most=1)
    one = _either(arrangement, hot_is_smaller, lambda unit, _: unit.greatest(c))
    return _chained(one, c, passes)


@elementwise
def ntu(
    effectiveness: Value,
    capacity_ratio: Value,
    arrangement: str = "counter",
    passes: int = 1,
    hot_is_smaller: Value = True,
) -> Value:
    """The NTU that gives an effectiveness; the smaller one where there are two.

    Raises an InputError, with the most that the arrangement can reach, where there is none.

    >>> float(ntu(0.75, 1.0))
    3.0
    """
    n = ntu_expression(effectiveness, capacity_ratio, arrangement, passes, hot_is_smaller)
    if is_symbolic(n):
        return n
    wanted = _checked("effectiveness", effectiveness)
    if np.isfinite(n).all():
        return n
    first = np.argmin(np.isfinite(n))
    e, c, hot = (np.broadcast_to(x, np.shape(n)).flat[first] for x in (wanted, capacity_ratio, hot_is_smaller))
    most = greatest_effectiveness(c, arrangement, passes, hot)
    layout = f"'{arrangement}'" + (f" in {passes} passes" if passes > 1 else "")
    advice = "Ask for less." if most > 1 - 1e-9 or e >= 1 else "Ask for less, add passes or use 'counter'."
    raise InputError(
        f"No surface gives an effectiveness of {e:.6g}: at a capacity ratio of {c:.4g}, "
        f"the arrangement {layout} reaches at most {most:.4f}. {advice}"
    )


def ntu_expression(
    effectiveness: Value,
    capacity_ratio: Value,
    arrangement: str = "counter",
    passes: int = 1,
    hot_is_smaller: Value = True,
) -> Value:
    """`ntu` for a traced equation, which cannot raise: NaN where the effectiveness is out of reach.

    It is a closed form, except for "cross" and "cross, both mixed", which take a fixed number of steps.
    """
    _check_layout(arrangement, passes)
    c = _checked("capacity_ratio", capacity_ratio, most=1)
    e = effectiveness if is_symbolic(effectiveness) else as_floats("effectiveness", effectiveness)[()]
    possible = (e >= 0) * (e < 1)
    one = _chained(where(possible, e, 0.0), c, 1 / passes)

    def invert(unit: _Unit, in_use: Value) -> Value:
        # A branch that is not taken gets ε = 0, since a NaN in it would spoil the derivative.
        within = possible * in_use
        if unit.ntu is not _both_mixed_ntu:  # whose iteration finds its own limit, at less cost
            within = within * (one < unit.greatest(c))
        return where(within, unit.ntu(where(within, one, 0.0), c), np.nan)

    return passes * _either(arrangement, hot_is_smaller, invert)


@elementwise
def area(
    effectiveness: Value,
    capacity_ratio: Value,
    arrangement: str = "counter",
    passes: int = 1,
    hot_is_smaller: Value = True,
    *,
    smaller_capacity: Value,
    coefficient: Value,
) -> Value:
    """The surface, in m², that gives an effectiveness: F = N C_min/U, Goldberg's (4)–(8) at any C.

    `smaller_capacity` is C_min in W/K, and `coefficient` the overall U in W/(m² K).
    """
    capacity = _checked("smaller_capacity", smaller_capacity, positive=True)
    u = _checked("coefficient", coefficient, positive=True)
    return ntu(effectiveness, capacity_ratio, arrangement, passes, hot_is_smaller) * capacity / u


def _check_layout(arrangement: str, passes: int) -> None:
    if arrangement not in ARRANGEMENTS:
        raise InputError(f"There is no arrangement '{arrangement}'.{suggestion(str(arrangement), ARRANGEMENTS)}")
    if not isinstance(passes, Integral) or passes < 1:
        raise InputError(f"passes must be a whole number, 1 or more, not {passes!r}.")


def _checked(name: str, value: Value, most: float = np.inf, positive: bool = False) -> Value:
    if is_symbolic(value):
        return value
    x = as_floats(name, value)
    valid = np.isfinite(x) & (x > 0 if positive else x >= 0) & (x <= most)
    if not valid.all():
        wanted = "positive" if positive else f"from 0 to {most:g}" if most < np.inf else "0 or more"
        raise InputError(f"{name} must be finite and {wanted}, not {x[~valid][0]:g}.")
    return x[()]


def _logrel(x: Value) -> Value:
    """ln(1 + x)/x, smooth through x = 0."""
    return 1 / exprel(log1p(x))


def _counter(n: Value, c: Value) -> Value:
    reduced = n * exprel(n * (c - 1))
    return reduced / (1 + c * reduced)


def _counter_ntu(e: Value, c: Value) -> Value:
    odds = e / maximum(1 - e, 1e-16)
    return odds * _logrel(odds * (1 - c))


def _chained(e: Value, c: Value, units: float) -> Value:
    """ε of equal units in overall counterflow: the NTU of their counterflow equivalents add."""
    return e if units == 1 else _counter(units * _counter_ntu(e, c), c)


# The trapezoidal rule in ln tan(θ/2) resolves the peak at θ ≈ 1/√N alike for every N.
_ANGLES = 2 * np.arctan(np.exp(np.linspace(-11.0, 6.5, 64)))
_WEIGHTS = np.sin(_ANGLES) ** 3 / np.sum(np.sin(_ANGLES) ** 3)
_CHORDS_SQUARED = 4 * np.sin(_ANGLES / 2) ** 2


@inlined
def _traced_integral(n: Value, root: Value) -> Value:
    ds = ((1 - root) ** 2 + root * chord for chord in _CHORDS_SQUARED.tolist())
    return -sum(weight * expm1(-n * d) / d for weight, d in zip(_WEIGHTS.tolist(), ds, strict=True))


def _unmixed(n: Value, c: Value) -> Value:
    # √C has no derivative at 0, so the first two terms of the series in C stand in there.
    tiny = 1e-7
    root = sqrt(maximum(c, tiny))
    if is_symbolic(n, c):
        integral = _traced_integral(n, root)
    else:
        d = (1 - root[..., None]) ** 2 + root[..., None] * _CHORDS_SQUARED
        integral = -(expm1(-n[..., None] * d) / d) @ _WEIGHTS
    return where(c < tiny, -expm1(-n) - c * n * n * exp(-n) / 2, minimum(integral, 1.0))


def _both_mixed(n: Value, c: Value) -> Value:
    return n / (1 / exprel(-n) + 1 / exprel(-c * n) - 1)


def _both_mixed_peak(c: Value) -> Value:
    """dε/dN = 0 where f(N) + f(CN) = 1, with f(x) = (x/2)²/sinh²(x/2) falling: bisect for it."""
    n, step = 32.0, 16.0
    for _ in range(26):
        rising = exp(-n) / exprel(-n) ** 2 + exp(-c * n) / exprel(-c * n) ** 2 > 1
        n, step = n + where(rising, step, -step), step / 2
    return _both_mixed(n, c)


def _smaller_mixed_ntu(e: Value, c: Value) -> Value:
    reduced = -log1p(-e)
    return reduced * _logrel(-c * reduced)


def _shell(n: Value, c: Value) -> Value:
    s = sqrt(1 + c * c)
    t = tanh(n * s / 2)
    return 2 * t / ((1 + c) * t + s)


def _shell_ntu(e: Value, c: Value) -> Value:
    s = sqrt(1 + c * c)
    return log1p(2 * e * s / (2 - e * (1 + c + s))) / s


_Relation = Callable[[Value, Value], Value]
_DIFFERENCE = 1e-5


def _iterated(relation: _Relation, steps: int) -> _Relation:
    """The inverse (ε, C) → N of a relation by Newton's method, or NaN.

    It works on the counterflow NTU that is equivalent to N, which is concave in N and never above it. Starting
    from counterflow, with a backward difference, the steps therefore climb to the smaller root and do not pass it.
    """

    @inlined
    def closer(n: Value, wanted: Value, c: Value) -> Value:
        reached, behind = (_counter_ntu(relation(at, c), c) for at in (n, n * (1 - _DIFFERENCE)))
        derivative = (reached - behind) / (_DIFFERENCE * n + 1e-100)
        return n + where(derivative > 1e-12, (wanted - reached) / maximum(derivative, 1e-12), 0.0)

    def inverse(e: Value, c: Value) -> Value:
        n = wanted = _counter_ntu(e, c)
        for _ in range(steps):
            n = closer(n, wanted, c)
        return where(absolute(relation(n, c) - e) < 1e-9, n, np.nan)

    return inverse


class _Unit(NamedTuple):
    """One pass: ε(N, C), N(ε, C) and the greatest ε at C."""

    effectiveness: _Relation
    ntu: _Relation
    greatest: Callable[[Value], Value]


_both_mixed_ntu = _iterated(_both_mixed, steps=24)
_SMALLER_MIXED = _Unit(
    lambda n, c: -expm1(-n * exprel(-c * n)), _smaller_mixed_ntu, lambda c: -expm1(-1 / maximum(c, 1e-3))
)
_LARGER_MIXED = _Unit(
    lambda n, c: -expm1(-n) * exprel(c * expm1(-n)),
    lambda e, c: -log1p(-e * _logrel(-c * e)),
    lambda c: exprel(-c),
)
_UNITS = {
    "counter": _Unit(_counter, _counter_ntu, lambda c: 1 + 0 * c),
    "parallel": _Unit(
        lambda n, c: -expm1(-n * (1 + c)) / (1 + c),
        lambda e, c: -log1p(-e * (1 + c)) / (1 + c),
        lambda c: 1 / (1 + c),
    ),
    "cross": _Unit(_unmixed, _iterated(_unmixed, steps=9), lambda c: 1 + 0 * c),
    "cross, both mixed": _Unit(_both_mixed, _both_mixed_ntu, _both_mixed_peak),
    "shell": _Unit(_shell, _shell_ntu, lambda c: 2 / (1 + c + sqrt(1 + c * c))),
}


def _either(arrangement: str, hot_is_smaller: Value, evaluate: Callable[[_Unit, Value], Value]) -> Value:
    """`evaluate(unit, in_use)` for the arrangement's unit, which may depend on which stream has C_min."""
    if arrangement in _UNITS:
        return evaluate(_UNITS[arrangement], True)
    cold_is_smaller = where(hot_is_smaller, False, True)
    smaller, larger = hot_is_smaller, cold_is_smaller
    if arrangement == "cross, cold mixed":
        smaller, larger = larger, smaller
    return where(smaller, evaluate(_SMALLER_MIXED, smaller), evaluate(_LARGER_MIXED, larger))
