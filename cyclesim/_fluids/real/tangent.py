"""A real fluid's properties near one state, to first order."""

from math import nan
from typing import Any, NamedTuple


class Tangent(NamedTuple):
    """A state, with the derivatives of s, T, specific volume and quality by p and by h. Floats or symbols.

    `wet` is 1 inside the two-phase dome. Outside it `x` is 0 for a liquid and 1 for a vapour, or, where the dome
    may be near, the quality continued past those values.
    """

    p: Any
    h: Any
    s: Any
    s_p: Any
    s_h: Any
    T: Any
    T_p: Any
    T_h: Any
    v: Any
    v_p: Any
    v_h: Any
    x: Any
    x_p: Any
    x_h: Any
    wet: Any

    def plane(self, given: str) -> tuple[Any, Any, Any]:
        """The property that is `given`, and its derivatives by p and by h."""
        if given == "h":
            return self.h, 0.0, 1.0
        if given == "s":
            return self.s, self.s_p, self.s_h
        if given == "x":
            return self.x, self.x_p, self.x_h
        return self.T, self.T_p, self.T_h

    def enthalpy_step(self, given: str, dp: Any, value: Any) -> Any:
        """The change of h that, with the change `dp`, takes the property `given` to `value`."""
        if given == "h":
            return value - self.h
        here, by_p, by_h = self.plane(given)
        return (value - here - by_p * dp) / by_h

    def departure(self, dp: Any, dh: Any) -> tuple[Any, Any]:
        """The relative changes of volume and of temperature that go with those of p and h."""
        return (self.v_p * dp + self.v_h * dh) / self.v, (self.T_p * dp + self.T_h * dh) / self.T

    @property
    def is_stable(self) -> Any:
        """Whether heating warms it and compression at constant temperature shrinks it, as in any real phase."""
        return (self.T_h > 0) * (self.v_p * self.T_h < self.v_h * self.T_p)


def single_phase(rho: Any, T: Any, x: Any, p: Any, h: Any, s: Any, cv: Any, p_T: Any, p_rho: Any) -> Tangent:
    """The tangent from what an equation of state gives at a density and a temperature."""
    v = 1 / rho
    h_T = cv + p_T * v
    h_rho = (p_rho - T * p_T * v) * v
    inverse = 1 / (p_rho * h_T - p_T * h_rho)  # of the determinant of ∂(p, h)/∂(ρ, T)
    return Tangent(
        p, h,
        s, -v / T, 1 / T,
        T, -h_rho * inverse, p_rho * inverse,
        v, -h_T * inverse * v * v, p_T * inverse * v * v,
        x, 0.0, 0.0,
        0.0,
    )  # fmt: skip


SIZE = len(Tangent._fields)
UNDEFINED = Tangent(*[nan] * SIZE)

ROUGH, NEAR, EXACT = 3e-3, 1e-6, 1e-10
"""How far a tangent may be from the state asked for, as the relative changes of volume and temperature together.

Its values are out by the square of that, and its derivatives in proportion. ROUGH serves Newton's method far from
the root, NEAR a solution, and EXACT the derivatives of a solution.
"""
STEP_LIMIT = 0.3
"""The longest step of a search for a state, in the same measure."""
