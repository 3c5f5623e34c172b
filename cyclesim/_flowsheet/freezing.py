"""Swapping each component's design choices for its off-design laws."""

from collections.abc import Mapping
from typing import Any

from .._errors import InputError
from .._quantities.settings import FREE
from .characteristic import Characteristic, characteristics_of
from .component import Component
from .flowsheet import Flowsheet

AUTO = "auto"
"""The key by which a table of off-design settings asks for the surplus to be freed."""


def without_auto(table: Any) -> tuple[Any, bool]:
    """The settings of a table, and whether it asks for that. What is no table is left for its reader to refuse."""
    switch = table.get(AUTO) if isinstance(table, Mapping) else None
    if isinstance(switch, str) and switch.strip().casefold() in ("true", "false", "yes", "no", "on", "off"):
        raise InputError(f"{AUTO} is true or false, without quotes; got {switch!r}.")
    if not isinstance(switch, bool):  # any other value is for a formula of that name
        return table, False
    return {path: value for path, value in table.items() if path != AUTO}, switch


def freeze(sheet: Flowsheet, design: dict[str, float]) -> None:
    sheet.design = design
    for component in sheet.components.values():
        if not component.bypassed and (component._declared_laws or component.held or component.freed):
            _freeze(component, design)


def _freeze(component: Component, design: dict[str, float]) -> None:
    settings = component._settings
    parts: list[Component | Characteristic] = [component, *characteristics_of(component)]
    for name in (name for part in parts for name in part.held):
        if (value := design.get(f"{component.name}.{name}")) is not None:
            settings[name] = value
    governed = [name for law in component._declared_laws.values() if law.applies(component) for name in law.governs]
    for name in (*(name for part in parts for name in part.freed), *governed):
        quantity = component._declared[name]
        if quantity.twin and abs(design.get(f"{component.name}.{name}", 1.0)) < 1e-12:
            settings[name] = 0.0  # no loss at design is none at any flow
        elif quantity.default is not None:
            settings[name] = FREE
        else:
            settings.pop(name, None)
