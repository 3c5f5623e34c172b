"""Finding a type of component by its name, among the packages that offer some."""

import sys
from functools import cache
from importlib.metadata import entry_points
from types import ModuleType

from .._errors import InputError, suggestion
from .component import Component

ENTRY_POINTS = "cyclesim.components"


@cache
def installed_types() -> dict[str, type[Component]]:
    """An entry point is one class, or a module whose `__all__` lists some."""
    types: dict[str, type[Component]] = {}
    for entry in entry_points(group=ENTRY_POINTS):
        found = entry.load()
        offered = (
            {n: getattr(found, n) for n in found.__all__} if isinstance(found, ModuleType) else {entry.name: found}
        )
        types |= {name: cls for name, cls in offered.items() if isinstance(cls, type) and issubclass(cls, Component)}
    return types


def _defined_by_users(base: type[Component]) -> dict[str, type[Component]]:
    types = {}
    for cls in base.__subclasses__():
        if not cls._is_built_in():
            types[cls.__name__] = cls
        types |= _defined_by_users(cls)
    return types


def component_type(name: object, place: str) -> type[Component]:
    """An installed type, or one that the running program has defined, in any letter case."""
    # Searching the entry points takes as long as a small solve, so what is loaded already is asked first.
    loaded = sys.modules.get(ENTRY_POINTS)
    if name in getattr(loaded, "__all__", ()):
        own: type[Component] = getattr(loaded, str(name))
        return own
    types = _defined_by_users(Component) | installed_types()
    written = "".join(str(name).replace("_", " ").split()).casefold()
    found = types.get(str(name)) or next((cls for known, cls in types.items() if known.casefold() == written), None)
    if found is None:
        raise InputError(f"{place}: there is no component type '{name}'.{suggestion(str(name), types)}")
    return found
