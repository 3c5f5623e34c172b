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


SIZE = len(Tangent._fields)
UNDEFINED = Tangent(*[nan] * SIZE)

FLOW_PROPERTIES = "cp, gamma, viscosity"
CONDUCTIVITY = "conductivity"
"""These two ask, at (p, h), for a record of p, h and then each property with its two slopes."""
