"""The two-stream and matrix equations against closed forms, steady and in time."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import ncx2

from cyclesim._errors import InputError, RangeWarning
from cyclesim.components.relations.goldberg import matrix_steady, matrix_transient, relative_duty


@pytest.mark.parametrize(
    ("angle", "arrangement", "within"),
    [(0, "parallel", 1e-5), (np.pi / 2, "cross", 3e-4), (np.pi, "counter", 1e-5)],
)
@pytest.mark.parametrize(("n1", "n2", "w"), [(1, 1, 1), (3, 2, 0.4), (4, 9, 2), (10, 10, 1)])
def test_steady_outlets_are_the_closed_forms(angle, arrangement, within, n1, n2, w):
    duty = relative_duty(1 / (1 / n1 + w / n2), w, arrangement)
    assert 1 - matrix_steady(n1, n2, w, angle).hot_outlet == pytest.approx(duty, abs=within)


@pytest.mark.parametrize(("angle", "aspect"), [(0.5, 1), (2.2, 0.5), (2.9, 2)])
def test_an_oblique_stream_warms_along_each_chord(angle, aspect):
    # Over a matrix at one temperature, a streamline nears it exponentially in its length. Those that cross
    # between opposite edges have the full length; those that cut a corner have every length up to it.
    small, large = sorted([abs(aspect * np.cos(angle)), np.sin(angle)])
    longest, cut = 2 * (small + large) / large, 2 * small / (small + large)
    left = (1 - cut) * np.exp(-longest) + cut * -np.expm1(-longest) / longest
    assert matrix_steady(1, 2, 1e8, angle, aspect=aspect).cold_outlet == pytest.approx(1 - left, abs=1e-3)


def test_counterflow_is_best_and_energy_balances_at_every_angle():
    fields = [matrix_steady(4, 3, 0.7, angle, 400, 300, cells=16) for angle in np.linspace(0, np.pi, 7)]
    assert min(fields, key=lambda field: field.hot_outlet) is fields[-1]
    for field in fields:
        assert 0.7 * (400 - field.hot_outlet) == pytest.approx(field.cold_outlet - 300)
        assert 4 * (field.hot - field.matrix).mean() == pytest.approx(400 - field.hot_outlet)


def single_blow(time, n, residence, matrix_time):
    """Schumann's outlet for a unit step into a cold matrix, which is Marcum's Q function."""
    return ncx2.sf(2 * n, 2, 2 * n * (time - residence) / matrix_time) if time > residence else 0.0


def test_a_step_in_either_stream_alone_is_schumanns_solution():
    times, step = [1, 5, 15, 40, 90], [(0, 0), (0, 1)]
    sizes = {"matrix_capacity": 10, "hot_residence": 2, "cold_residence": 3, "cells": 100}
    hot, _ = matrix_transient(3, 0, 0.5, np.pi, step, 0, times, **sizes)
    _, cold = matrix_transient(0, 3, 0.5, np.pi, 0, step, times, **sizes)
    assert hot == pytest.approx([single_blow(t, 3, 2, 20) for t in times], abs=1e-4)
    assert cold == pytest.approx([single_blow(t, 3, 3, 10) for t in times], abs=1e-4)


def test_a_table_is_duhamels_integral_of_it():
    times, table = [0, 20, 40, 90], [(5, 300), (25, 400), (30, 400), (30, 350)]
    hot, _ = matrix_transient(3, 0, 1, 0, table, 300, times, matrix_capacity=20, cells=100)
    for t, ours in zip(times, hot, strict=True):
        ramp = quad(lambda since: 5 * single_blow(since, 3, 1, 20), max(t - 25, 1), max(t - 5, 1))[0]
        assert ours == pytest.approx(300 + ramp - 50 * single_blow(t - 30, 3, 1, 20), abs=0.01)


@pytest.mark.parametrize(("angle", "arrangement"), [(0, "parallel"), (np.pi / 2, "cross"), (np.pi, "counter")])
def test_a_transient_runs_from_one_closed_form_to_the_other(angle, arrangement):
    inlets = [(0, 400), (0, 500)], [(0, 300), (10, 280)]
    hot, cold = matrix_transient(3, 2, 0.5, angle, *inlets, [0, 1e4], matrix_capacity=50, cells=20)
    fall = relative_duty(1 / (1 / 3 + 0.5 / 2), 0.5, arrangement) * np.array([100, 220])
    assert [400, 500] - hot == pytest.approx(fall, rel=2e-3)
    assert cold - [300, 280] == pytest.approx(0.5 * fall, rel=2e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: matrix_steady(1, 1, 1, 90), "radians"),
        (lambda: matrix_steady([1, 2], 1, 1, 0), "one number"),
        (lambda: matrix_steady(1, 1, 1, 0, cells=1), "cells"),
        (lambda: matrix_transient(1, 1, 1, 0, [(1, 0), (0, 1)], 0, [1], matrix_capacity=1), "order of time"),
        (lambda: matrix_transient(1, 1, 1, 0, 1, 0, [1], matrix_capacity=0), "matrix_capacity"),
    ],
)
def test_bad_input_says_what_is_wrong(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("ramp", [(0, 1e-9), (0.3, 0.1 + 0.2)])
def test_a_brief_ramp_ends_at_the_steady_state(ramp):
    hot, _ = matrix_transient(3, 2, 1, np.pi, list(zip(ramp, (0, 1), strict=True)), 0, [1e3, 1e7], matrix_capacity=5)
    assert hot == pytest.approx(1 / (1 + 1.2), abs=1e-4)  # balanced counterflow at N = 1/(1/3 + 1/2)


@pytest.mark.parametrize(("n1", "n2", "w"), [(30, 30, 0.5), (30, 30, 2)])
def test_too_few_cells_draw_a_warning(n1, n2, w):
    with pytest.warns(RangeWarning, match="Give cells=40"):
        matrix_steady(n1, n2, w, np.pi / 2, cells=4)
