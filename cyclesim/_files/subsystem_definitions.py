"""The subsystems that a network file defines: which places which, and how much that comes to."""

from typing import Any

from .._errors import InputError
from .._flowsheet.registry import component_type

MAX_DEPTH = 20
MAX_PLACED = 1_000_000
"""The most components, ports and equations that placing a file's subsystems may make."""


class Definitions:
    """Measured before any is built, since a few lines that place each other can stand for billions."""

    def __init__(self, sections: dict[str, dict[str, Any]]) -> None:
        self.sections = sections
        self._by_folded = {_folded(name): name for name in sections}
        self._sizes: dict[str, int] = {}
        self._depths: dict[str, int] = {}

    def meant_by(self, type_name: str) -> str | None:
        """A subsystem's exact name wins over a type of component, so that a later release's types break no file."""
        if type_name in self.sections:
            return type_name
        name = self._by_folded.get(_folded(type_name)) if self.sections else None
        return None if name is None or _is_component_type(type_name) else name

    def in_order(self, whole: dict[str, Any]) -> list[str]:
        """Each after those that it places. `whole` is the network's own sections."""
        if not self.sections:
            return []
        for name in self.sections:
            self._measure(name, ())
        if sum(self._sizes[name] for name in (*self.sections, *self._placed_by(whole))) > MAX_PLACED:
            raise InputError(f"its subsystems come to more than {MAX_PLACED:,} components, ports and equations.")
        return list(self._sizes)

    def _measure(self, name: str, within: tuple[str, ...]) -> None:
        if name in within:
            raise InputError(
                f"the subsystem '{name}' contains itself: {' → '.join(within[within.index(name) :])} → {name}."
            )
        if len(within) + self._depths.get(name, 1) > MAX_DEPTH:
            raise InputError(f"its subsystems are nested more than {MAX_DEPTH} deep.")
        if name not in self._sizes:
            placed = self._placed_by(self.sections[name])
            for inner in placed:
                self._measure(inner, (*within, name))
            own = sum(len(self.sections[name].get(key, ())) for key in ("components", "ports", "equations"))
            self._sizes[name] = own + sum(self._sizes[inner] for inner in placed)
            self._depths[name] = 1 + max((self._depths[inner] for inner in placed), default=0)

    def _placed_by(self, sections: dict[str, Any]) -> list[str]:
        types = filter(None, map(type_in, sections["components"].values()))
        return [name for name in map(self.meant_by, types) if name is not None]


def type_in(entry: Any) -> str | None:
    """The type that a component's entry names."""
    pairs = entry.items() if isinstance(entry, dict) else ()
    return next((value for key, value in pairs if key.strip().casefold() == "type" and isinstance(value, str)), None)


def _folded(name: str) -> str:
    return "".join(name.replace("_", " ").split()).casefold()


def _is_component_type(name: str) -> bool:
    try:
        component_type(name, "")
    except InputError:
        return False
    return True
