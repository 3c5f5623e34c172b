"""What the user typed: the units of a flowsheet's numbers, and the setting behind a path."""

from .._quantities.settings import Written
from .._quantities.wording import Wording, unit_of
from .flowsheet import Flowsheet


def wording_of(sheet: Flowsheet) -> Wording:
    return Wording(
        (quantity.dimension, unit_of(setting))
        for component in sheet.owners()
        for key, setting in component._settings.items()
        if isinstance(setting, Written) and (quantity := component._declaration(key)) is not None
    )


def setting_at(sheet: Flowsheet, path: str) -> object:
    """What was set there, from either end if it is a stream's; None if nothing was."""
    component, key = sheet.locate(path)
    far = sheet.far_side(component, key)
    return component._settings.get(key, far and far[0]._settings.get(far[1]))
