"""The closed forms for one panel of an exchanger, against quadrature and a search."""

import casadi
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from cyclesim._expressions import elements, symbol
from cyclesim.components._exchangers.profile import _mean_inverse, _vertex

PANELS = [
    (10, 10, 10),
    (10, 15, 20),
    (10, 10.2, 10.1),
    (10, 10.006, 10),  # either side of where the series takes over
    (10, 10.004, 10),
    (1e-5, 5, 10),
    (10, 30, 5),
    (10, 2, 8),
    (10, 0, 10),
    (10, -8.9, 8),  # all but closed inside
]


def evaluated(function, controls):
    """The value, and its slopes by the three controls."""
    given = symbol("c", 3)
    answer = function(*elements(given))
    value, slopes = casadi.Function("f", [given], [answer, casadi.gradient(answer, given)])(controls)
    return float(value), np.ravel(slopes.full())


def weights(t):
    return np.array([(1 - t) ** 2, 2 * t * (1 - t), t**2])


@pytest.mark.parametrize("controls", PANELS)
def test_the_integral_of_the_inverse_and_its_slopes(controls):
    def integral(integrand):
        return quad(integrand, 0, 1, epsabs=0, epsrel=1e-11, limit=500, points=[1e-6, 1e-4, 1e-2])[0]

    value, slopes = evaluated(_mean_inverse, controls)
    assert value == approx(integral(lambda t: 1 / (weights(t) @ controls)), rel=1e-10)
    expected = [integral(lambda t, n=n: -weights(t)[n] / (weights(t) @ controls) ** 2) for n in range(3)]
    assert slopes == approx(expected, rel=1e-7)


@pytest.mark.parametrize("controls", PANELS)
def test_the_least_difference(controls):
    inside = minimize_scalar(lambda t: weights(t) @ controls, bounds=(0, 1), options={"xatol": 1e-10}).fun
    ends = controls[0], controls[2]
    assert min(evaluated(_vertex, controls)[0], *ends) == approx(min(inside, *ends), abs=1e-10)
