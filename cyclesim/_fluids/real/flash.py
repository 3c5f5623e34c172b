"""One state of a real fluid that the solver keeps asking for."""

import threading
from math import nan
from typing import TYPE_CHECKING

from .tangent import CONDUCTIVITY, FLOW_PROPERTIES, UNDEFINED, Tangent

if TYPE_CHECKING:
    from .library import Library

# While the inputs stay this near to those last flashed, the tangent is exact to rounding.
_STILL_P = 1e-6
_STILL = {"h": 0.1, "s": 3e-4, "T": 1e-4, "x": 1e-7}
# How near to the state asked for a tangent is taken, relatively. Its values are then out by the
# square of that, and its slopes in proportion, which only a derivative can notice.
_NEAR, _EXACT = 1e-6, 1e-10
_SLOPES_HOLD = 0.02
"""Within this share of the temperature and the volume, a transport property keeps its slopes for Newton's method."""


class _Libraries(threading.local):
    """A CoolProp state cannot be shared between threads."""

    def __init__(self) -> None:
        self.by_name: dict[str, Library] = {}


_libraries = _Libraries()


def library(name: str) -> "Library":
    if name not in _libraries.by_name:
        # Imported here, since CoolProp takes seconds to load and gas mixtures do without it.
        from .equation_of_state import EquationOfState
        from .incompressible import Incompressible

        _libraries.by_name[name] = (Incompressible if name.startswith("INCOMP::") else EquationOfState)(name)
    return _libraries.by_name[name]


class Flash:
    """Remembers its last answer, both to return it again and to start the next search from it."""

    __slots__ = (
        "_fluid",
        "_given",
        "_last",
        "_nearness",
        "_p",
        "_properties",
        "_record",
        "_sloped",
        "_still",
        "_value",
    )

    def __init__(self, fluid: str, given: str) -> None:
        self._fluid = fluid
        self._properties = given if given in (FLOW_PROPERTIES, CONDUCTIVITY) else None
        self._given = "h" if self._properties else given
        self._still = _STILL[self._given[0]]
        self._last: Tangent | None = None
        self._record: tuple[float, ...] = UNDEFINED
        self.sharpen()

    def sharpen(self) -> None:
        """Have the next answer taken afresh at the very state asked for."""
        self._p = self._value = nan
        self._nearness, self._sloped = _EXACT, UNDEFINED

    def __call__(self, p: float, value: float) -> tuple[float, ...]:
        if abs(p - self._p) <= _STILL_P * p and abs(value - self._value) <= self._still:
            return self._record
        if not (p > 0 and value == value):
            return UNDEFINED
        source = _libraries.by_name.get(self._fluid) or library(self._fluid)
        found = source.tangent(self._given, p, value, self._last, self._nearness)
        if found is UNDEFINED:
            return found
        self._p, self._value, self._last, self._nearness = p, value, found, _NEAR
        if self._properties is None:
            self._record = found
        elif abs(found.T / self._sloped.T - 1) + abs(found.v / self._sloped.v - 1) < _SLOPES_HOLD:
            self._record = source.property_record(self._properties, found, p, value, self._record)
        else:
            self._record, self._sloped = source.property_record(self._properties, found, p, value), found
        return self._record
