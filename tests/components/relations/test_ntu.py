"""ε–NTU against the ht library, Mason's series and closed forms, on numbers and on symbols."""

import casadi
import ht
import numpy as np
import pint
import pytest
from scipy.special import gammainc, ive

from cyclesim._errors import InputError
from cyclesim.components.relations.ntu import (
    ARRANGEMENTS,
    area,
    effectiveness,
    greatest_effectiveness,
    ntu,
    ntu_expression,
)

HT_NAMES = [
    ("counter", True, "counterflow"),
    ("parallel", True, "parallel"),
    ("cross", True, "crossflow"),
    ("cross, hot mixed", True, "crossflow, mixed Cmin"),
    ("cross, hot mixed", False, "crossflow, mixed Cmax"),
    ("cross, cold mixed", True, "crossflow, mixed Cmax"),
    ("cross, cold mixed", False, "crossflow, mixed Cmin"),
    ("shell", True, "S&T"),
]
POINTS = [(n, c) for n in (0.05, 0.7, 2.0, 5.0) for c in (0.02, 0.4, 0.9, 0.999)]


def traced(relation, arrangement, passes=1):
    """The relation through CasADi, as (x, ratio, hot_is_smaller) → value, and its two slopes."""
    x, c, hot = (casadi.SX.sym(name) for name in "xch")
    y = relation(x, c, arrangement, passes, hot > 0.5)
    function = casadi.Function("f", [x, c, hot], [casadi.vertcat(y, casadi.gradient(y, casadi.vertcat(x, c)))])
    return lambda *point: function(*point).full().ravel()


@pytest.mark.parametrize(("arrangement", "hot", "name"), HT_NAMES)
def test_agrees_with_ht_both_ways(arrangement, hot, name):
    forward, inverse = traced(effectiveness, arrangement), traced(ntu_expression, arrangement)
    for n, c in POINTS:
        e = ht.effectiveness_from_NTU(n, c, name)
        assert effectiveness(n, c, arrangement, 1, hot) == pytest.approx(e, abs=1e-7)
        assert forward(n, c, hot)[0] == pytest.approx(e, abs=1e-7)
        assert ntu(e, c, arrangement, 1, hot) == pytest.approx(n, abs=1e-4)
        assert inverse(e, c, hot)[0] == pytest.approx(n, abs=1e-4)


def test_both_mixed_agrees_with_ht():
    forward = traced(effectiveness, "cross, both mixed")
    for n, c in POINTS:
        e = ht.temperature_effectiveness_basic(c, n, "crossflow, mixed 1&2")
        assert effectiveness(n, c, "cross, both mixed") == pytest.approx(e, abs=1e-10)
        assert forward(n, c, True)[0] == pytest.approx(e, abs=1e-10)


@pytest.mark.parametrize("passes", [2, 5])
def test_shells_in_series_agree_with_ht(passes):
    for n, c in POINTS:
        e = ht.effectiveness_from_NTU(n, c, "S&T", n_shell_tube=passes)
        assert effectiveness(n, c, "shell", passes) == pytest.approx(e, abs=1e-10)
        assert ntu(e, c, "shell", passes) == pytest.approx(n, rel=1e-8)


@pytest.mark.parametrize("n", [1e-3, 1.0, 8.0, 60.0, 700.0, 1e4])
def test_unmixed_cross_flow_is_the_exact_series(n):
    terms = np.arange(1, n + 12 * np.sqrt(n) + 40)
    for c in (1e-9, 2e-7, 1e-3, 0.3, 0.9, 0.99, 1.0):
        series = np.sum(gammainc(terms, n) * gammainc(terms, c * n)) / (c * n)
        assert effectiveness(n, c, "cross") == pytest.approx(series, abs=1e-7)


def test_balanced_unmixed_cross_flow_is_the_bessel_form():
    n = np.logspace(-3, 6, 200)
    assert effectiveness(n, 1, "cross") == pytest.approx(1 - ive(0, 2 * n) - ive(1, 2 * n), abs=1e-7)


@pytest.mark.parametrize("passes", [1, 3])
@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_values_and_slopes_at_the_edges(arrangement, passes):
    forward = traced(effectiveness, arrangement, passes)
    for hot in (True, False):
        for c in (0.0, 1e-12, 1e-6, 1 - 1e-12, 1.0):
            assert forward(0, c, hot) == pytest.approx([0, 1, 0], abs=1e-5)
            for n in (1e-9, 40.0, 900.0):
                assert np.isfinite(forward(n, c, hot)).all()
        assert forward(2, 0, hot)[0] == pytest.approx(1 - np.exp(-2))
        assert forward(2, 0, hot) == pytest.approx(forward(2, 1e-5, hot), abs=1e-4)
        assert forward(2, 1, hot) == pytest.approx(forward(2, 1 - 1e-5, hot), abs=1e-4)


@pytest.mark.parametrize("passes", [1, 3])
@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_the_inverse_reaches_the_limit_and_no_further(arrangement, passes):
    inverse = traced(ntu_expression, arrangement, passes)
    forward = traced(effectiveness, arrangement, passes)
    for hot in (True, False):
        for c in (0.0, 1e-3, 0.1, 0.6, 1.0):
            most = greatest_effectiveness(c, arrangement, passes, hot)
            scan = effectiveness(np.logspace(-1, 8, 1500), c, arrangement, passes, hot)
            assert most - 1e-4 < scan.max() <= most + 1e-12
            for e in most * np.array([0, 0.3, 0.9, 0.999]):
                n, by_e, by_c = inverse(e, c, hot)
                back, slope_n, slope_c = forward(n, c, hot)
                assert back == pytest.approx(e, abs=1e-9)
                assert slope_n > 0
                assert [by_e, by_c] == pytest.approx([1 / slope_n, -slope_c / slope_n], rel=1e-4, abs=1e-6)
            assert np.isnan([inverse(e, c, hot)[0] for e in (-0.1, most + 1e-5, 1.0, 1.3)]).all()


def test_both_mixed_peaks_and_takes_the_smaller_root():
    assert greatest_effectiveness(1, "cross, both mixed") == pytest.approx(0.5645, abs=5e-5)
    assert ntu(effectiveness(8, 1, "cross, both mixed"), 1, "cross, both mixed") < 2.98


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_arrays_broadcast(arrangement):
    n, c = np.array([[0.5], [1.5]]), [0, 0.5, 1]
    e = effectiveness(n, c, arrangement, 2, np.array([True, False, True]))
    assert e[1, 1] == pytest.approx(effectiveness(1.5, 0.5, arrangement, 2, False))
    assert ntu(e, c, arrangement, 2, np.array([True, False, True])) == pytest.approx(np.tile(n, 3))


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_symbols_mix_with_numbers(arrangement):
    x = casadi.SX.sym("x")
    for relation in (effectiveness, ntu):
        both = casadi.vertcat(relation(x, 0.4, arrangement, 2), relation(0.4, x, arrangement, 2))
        values = casadi.Function("f", [x], [both])(0.4).full()
        assert values == pytest.approx(relation(0.4, 0.4, arrangement, 2))


def test_area_of_a_balanced_counterflow_exchanger():
    assert area(0.8, 1, smaller_capacity=70e3, coefficient=100) == pytest.approx(700 * 0.8 / 0.2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ntu([0.3, 0.6], 1, "parallel"), "0.6: .* at most 0.5000"),
        (lambda: ntu(0.6, 1, "cross, both mixed"), "at most 0.5645"),
        (lambda: ntu("high", 0.5), "effectiveness must be a number"),
        (lambda: effectiveness(None, 0.5), "not None"),
        (lambda: area(0.5, 1, smaller_capacity="70 kW/K", coefficient=1), "smaller_capacity must be a number in SI"),
        (lambda: area(0.5, 1, smaller_capacity=pint.Quantity(70, "kW/K"), coefficient=1), "a number in SI"),
        (lambda: ntu(1, 0.5), "at most 1.0000"),
        (lambda: ntu(-0.1, 0.5), "effectiveness must be"),
        (lambda: effectiveness(-1, 0.5), "ntu must be"),
        (lambda: effectiveness(float("nan"), 0.5), "ntu must be"),
        (lambda: effectiveness(1, 1.2), "from 0 to 1"),
        (lambda: effectiveness(1, 1, "counterflow"), "Did you mean 'counter'"),
        (lambda: effectiveness(1, 1, passes=1.5), "whole number"),
        (lambda: area(0.5, 1, smaller_capacity=1, coefficient=0), "coefficient must be"),
    ],
)
def test_bad_input_says_what_is_wrong(call, message):
    with pytest.raises(InputError, match=message):
        call()
