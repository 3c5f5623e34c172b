"""Single states of a real fluid, each found on its own."""

import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .tangent import EXACT, UNDEFINED, Tangent
from .transport import PROPERTY_RECORDS, record_at

if TYPE_CHECKING:
    from .library import Library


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
    """Gives a tangent or a record of properties, and starts each search from its last answer."""

    def __init__(self, fluid: str, given: str) -> None:
        self._library, self._given = library(fluid), given
        self._last: Tangent | None = None

    def __call__(self, p: float, value: float) -> Sequence[float]:
        is_record = self._given in PROPERTY_RECORDS
        if not (p > 0 and value == value):
            return UNDEFINED
        found = self._library.tangent("h" if is_record else self._given, p, value, self._last, EXACT)
        if found is UNDEFINED:
            return found
        self._last = found
        return record_at(self._library, self._given, found, p, value) if is_record else found
