"""Friction and heat transfer in a duct."""

from math import log as ln
from math import pi

from cyclesim.maths import Value, clip, exp, inlined, log, maximum, sqrt, where
from cyclesim.modelling import GRAVITY

__all__ = [
    "friction_factor",
    "hazen_williams_factor",
    "nusselt_number",
    "ribbed_friction_factor",
    "ribbed_nusselt_number",
    "swamee_jain_factor",
]

LAMINAR_END, TURBULENT_START = 2000.0, 4000.0
LAMINAR_NUSSELT = 3.66
_CORNER = 0.045
"""Half the width, in ln Re, over which each corner of the friction law is rounded."""


def _colebrook(reynolds: Value, roughness: Value) -> Value:
    """1/√f from 1/√f = −2 log₁₀(k/3.7D + 2.51/(Re √f)), by Newton's method from Swamee and Jain's fit."""
    scale, rough, viscous = 2 / ln(10), roughness / 3.7, 2.51 / reynolds
    x = -scale * log(rough + 5.74 * reynolds**-0.9)
    for _ in range(2):
        inner = rough + viscous * x
        x = x - (x + scale * log(inner)) / (1 + scale * viscous / inner)
    return x


def _ramp(x: Value) -> Value:
    """max(x, 0), with a parabola for its corner."""
    rounded = clip(x + _CORNER, 0.0, 2 * _CORNER)
    return rounded * rounded / (4 * _CORNER) + maximum(x - _CORNER, 0.0)


@inlined
def friction_factor(reynolds: Value, relative_roughness: Value) -> Value:
    """Darcy's f: 64/Re up to Re 2000, Colebrook's from 4000, and between them a straight line in log–log.

    The corners are rounded within 5 % of those Re. Colebrook (1939); k/D up to 0.05.

    >>> round(float(friction_factor(1e5, 1e-4)), 5)
    0.01851
    """
    log_re, first, second = log(reynolds), ln(LAMINAR_END), ln(TURBULENT_START)
    past_first, past_second = _ramp(log_re - first), _ramp(log_re - second)
    turbulent = -2 * log(_colebrook(TURBULENT_START * exp(past_second), relative_roughness))
    at_start = -2 * log(_colebrook(TURBULENT_START, relative_roughness))
    share = (past_first - past_second) / (second - first)
    laminar = ln(64) - (log_re - past_first)
    return exp(laminar + share * (at_start - ln(64 / LAMINAR_END)) + turbulent - at_start)


@inlined
def swamee_jain_factor(reynolds: Value, relative_roughness: Value) -> Value:
    """Darcy's f as EPANET has it: 64/Re up to Re 2000, and 0.25/log₁₀²(k/3.7D + 5.74/Re^0.9) from 4000.

    Between them it is the cubic in Re that meets both with their derivatives. Swamee and Jain (1976); within 3 %
    of Colebrook's.

    >>> round(float(swamee_jain_factor(1e5, 1e-4)), 5)
    0.01845
    """

    def turbulent(re: Value) -> tuple[Value, Value]:
        viscous = 5.74 * re**-0.9
        inner = relative_roughness / 3.7 + viscous
        f = (ln(10) / 2 / log(inner)) ** 2
        return f, 1.8 * f * viscous / (inner * log(inner) * re)

    span, first, (last, last_derivative) = TURBULENT_START - LAMINAR_END, 64 / LAMINAR_END, turbulent(TURBULENT_START)
    t, rise = clip((reynolds - LAMINAR_END) / span, 0.0, 1.0), last - first
    bulge = (1 - t) * (-first * span / LAMINAR_END - rise) - t * (last_derivative * span - rise)
    slower = where(reynolds < LAMINAR_END, 64 / reynolds, first + t * (rise + (1 - t) * bulge))
    return where(reynolds < TURBULENT_START, slower, turbulent(maximum(reynolds, TURBULENT_START))[0])


def hazen_williams_factor(velocity: Value, diameter: Value, coefficient: Value) -> Value:
    """Darcy's f that gives Hazen and Williams's loss of head, 10.66683 L V^1.852/(C^1.852 d^4.871) in SI.

    The constant is EPANET's (Rossman, 2000). It is an empirical law for cold water in turbulent flow.

    >>> round(float(hazen_williams_factor(1.0, 0.2, 120)), 4)
    0.0247
    """
    return 2 * GRAVITY * 10.66683 * (pi / 4 / coefficient) ** 1.852 * velocity**-0.148 * diameter**-0.167


@inlined
def nusselt_number(reynolds: Value, prandtl: Value, friction: Value) -> Value:
    """Gnielinski's Nu = (f/8)(Re − 1000) Pr / (1 + 12.7 √(f/8) (Pr^⅔ − 1)), never below the laminar 3.66.

    Gnielinski (1976); Re from 3000 to 5e6, Pr from 0.5 to 2000. It falls to the laminar value
    along a straight line between Re 3000 and 2300.

    >>> round(float(nusselt_number(1e5, 0.7, 0.018)), 1)
    178.7
    """
    eighth = clip(friction / 8, 0.0, 0.0125)
    turbulent = eighth * (reynolds - 1000) * prandtl / (1 + 12.7 * sqrt(eighth) * (prandtl ** (2 / 3) - 1))
    return _from_laminar(reynolds, turbulent)


def ribbed_friction_factor(relative_height: Value, pitch_ratio: Value) -> Value:
    """Darcy's f of a tube with square transverse ribs, of height e/D and pitch p/e, once the flow is fully rough.

        √(8/f) = 2.5 ln(D/2e) − 3.75 + 0.95 (p/e)^0.53

    Webb, Eckert and Goldstein (1971); e/D from 0.01 to 0.04, p/e from 10 to 40, and e⁺ = (e/D) Re √(f/8) above 35.

    >>> round(float(ribbed_friction_factor(0.02, 10)), 4)
    0.1416
    """
    return 8 / maximum(_rib_function(pitch_ratio) - 2.5 * log(2 * relative_height) - 3.75, 1.0) ** 2


def ribbed_nusselt_number(reynolds: Value, prandtl: Value, relative_height: Value, pitch_ratio: Value) -> Value:
    """Nu of that tube, on its smooth surface, for Pr from 0.7 to 38. In laminar flow it falls to 3.66.

        Nu = (f/8) Re Pr / (1 + √(f/8) (4.5 e⁺^0.28 Pr^0.57 − 0.95 (p/e)^0.53))

    >>> round(float(ribbed_nusselt_number(3e4, 0.71, 0.02, 10)))
    168
    """
    eighth = ribbed_friction_factor(relative_height, pitch_ratio) / 8
    thermal = 4.5 * maximum(relative_height * reynolds * sqrt(eighth), 10.0) ** 0.28 * prandtl**0.57
    turbulent = eighth * reynolds * prandtl / maximum(1 + sqrt(eighth) * (thermal - _rib_function(pitch_ratio)), 0.3)
    return _from_laminar(reynolds, turbulent)


def _rib_function(pitch_ratio: Value) -> Value:
    return 0.95 * pitch_ratio**0.53


def _from_laminar(reynolds: Value, turbulent: Value) -> Value:
    return LAMINAR_NUSSELT + clip((reynolds - 2300) / 700, 0.0, 1.0) * maximum(turbulent - LAMINAR_NUSSELT, 0.0)
