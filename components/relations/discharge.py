"""The discharge coefficient of a hole, after McGreehan and Schotsch (1988), ASME 87-GT-162."""

from cyclesim.maths import Value, clip, exp, maximum, minimum, sqrt

__all__ = ["hole_coefficient", "with_cross_flow"]

LEAST_REYNOLDS, MOST_LENGTH, MOST_CROSS_FLOW = 1e4, 10.0, 4.0
"""The range of Re, of length over diameter, and of the cross flow's speed over the jet's."""


def hole_coefficient(reynolds: Value, length: Value, corner_radius: Value = 0.0) -> Value:
    """That of a hole fed from rest, with its `length` and its entry's `corner_radius` r in diameters.

        1 − cd = (0.4115 − 372/Re) (0.008 + 0.992 e^(−5.5r − 3.5r²)) (1 + 1.3 e^(−1.606 l²)) (0.435 + 0.021 l)

    l = `length` − r is the straight part. It is held at its values for l = 10 and for Re = 3000.

    >>> round(float(hole_coefficient(1e5, 2.0)), 3)
    0.805
    """
    sharp = 0.4115 - 372 / maximum(reynolds, 3000.0)
    corner = 0.008 + 0.992 * exp(-(5.5 + 3.5 * corner_radius) * corner_radius)
    straight = clip(length - corner_radius, 0.0, MOST_LENGTH)
    return 1 - sharp * corner * (1 + 1.3 * exp(-1.606 * straight * straight)) * (0.435 + 0.021 * straight)


def with_cross_flow(cd: Value, speed_ratio: Value) -> Value:
    """What is left of `cd` if the fluid crosses the entry at `speed_ratio` times the speed of the ideal jet.

        cd (e^(−R^1.2) + 0.5 R^0.6 √(0.6/cd) e^(−0.5 R^0.9))        R = speed_ratio (0.6/cd)³

    >>> round(float(with_cross_flow(0.6, 1.0)), 3)
    0.403
    """
    R = clip(speed_ratio, 1e-12, MOST_CROSS_FLOW) * (0.6 / cd) ** 3
    return minimum(cd * (exp(-(R**1.2)) + 0.5 * R**0.6 * sqrt(0.6 / cd) * exp(-0.5 * R**0.9)), 1.0)
