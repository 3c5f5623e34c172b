"""A real fluid's properties near one state, to first order."""

from math import nan
from typing import Any, NamedTuple


class Tangent(NamedTuple):
    """A state, with the slopes of T, specific volume and quality by p and by h.

    The entropy needs no slopes, since T ds = dh − v dp. The fields are floats or symbols.
    """

    p: Any
    h: Any
    s: Any
    T: Any
    T_p: Any
    T_h: Any
    v: Any
    v_p: Any
    v_h: Any
    x: Any
    x_p: Any
    x_h: Any

    def enthalpy_step(self, given: str, dp: Any, value: Any) -> Any:
        """The change of h that, with the change `dp`, takes the property `given` to `value`."""
        if given == "h":
            return value - self.h
        if given == "s":
            return self.T * (value - self.s) + self.v * dp
        if given == "x":
            return (value - self.x - self.x_p * dp) / self.x_h
        return (value - self.T - self.T_p * dp) / self.T_h

    def departure(self, dp: Any, dh: Any) -> tuple[Any, Any]:
        """The relative changes of volume and of temperature that go with those of p and h."""
        return (self.v_p * dp + self.v_h * dh) / self.v, (self.T_p * dp + self.T_h * dh) / self.T


def single_phase(rho: Any, T: Any, x: Any, p: Any, h: Any, s: Any, cv: Any, p_T: Any, p_rho: Any) -> Tangent:
    """From what an equation of state gives at a density and a temperature. `x` is 0 for a liquid, or else 1."""
    v = 1 / rho
    h_T, h_rho = cv + p_T * v, (p_rho - T * p_T * v) * v
    inverse = 1 / (p_rho * h_T - p_T * h_rho)
    return Tangent(
        p, h, s,
        T, -h_rho * inverse, p_rho * inverse,
        v, -h_T * inverse * v * v, p_T * inverse * v * v,
        x, 0.0, 0.0,
    )  # fmt: skip


SIZE = len(Tangent._fields)
UNDEFINED = Tangent(*[nan] * SIZE)

NEAR, EXACT = 1e-6, 1e-10
"""How near to the state asked for a tangent is taken, relatively. Its values are then out by the
square of that, and its slopes in proportion, which only a derivative can notice."""
GREATEST_STEP = 0.3
"""Of the volume and the temperature together, in a search."""
STILL_P = 1e-6
STILL = {"h": 0.1, "s": 3e-4, "T": 1e-4, "x": 1e-7}
"""While p (relatively) and the other input stay this near to those flashed, the tangent is kept, even at
the edge of the dome, which a state may then cross by so much unseen."""
