"""Joining each controller to what it reads and what it sets. Both become links, which the engine already knows."""

from .._errors import InputError
from .._quantities.quantity import Derived
from .._quantities.settings import Link, Written, parse_setting
from .changes import Change, apply_changes
from .feedback import PATH_OF, Feedback
from .flowsheet import Flowsheet, Place


def with_signals(sheet: Flowsheet) -> Flowsheet:
    """A copy in which the links stand, and each path of a controller is replaced by its dimension."""
    controllers = sheet.controllers()
    if not controllers:
        return sheet
    places = {controller.name: _places(sheet, controller) for controller in controllers}
    for controller in controllers:
        _read_units(sheet, controller)
    wired, drivers = sheet.copy(), dict[tuple[str, str], str]()
    for controller in controllers:
        name, (measure, drive), copy = controller.name, places[controller.name], wired.components[controller.name]
        if (other := drivers.setdefault((drive.element, drive.quantity.name), name)) != name:
            raise InputError(
                f"{other} and {name} both drive {controller.drive}. Let one drive the other's limit or setpoint."
            )
        owner, key = sheet.locate(controller.drive)
        if (given := _given(sheet, controller.drive)) is not None:
            copy._settings["_given"] = given
        copy._settings["measured"] = Link(controller.measure)
        copy._options = copy._options | {"measure": measure.quantity.dimension, "drive": drive.quantity.dimension}
        if controller.demand:  # its warning names both
            copy._options["demand"] = controller.measure, controller.drive
        apply_changes(wired, [Change(controller.drive, owner.name, key, Link(f"{name}.output"))])
    return wired


def _places(sheet: Flowsheet, controller: Feedback) -> list[Place]:
    places = []
    for option in PATH_OF.values():
        if (path := getattr(controller, option)) is None:
            raise InputError(f"{controller.name} needs a {option}: the path of a quantity, such as 'turbine.outlet.T'.")
        try:
            places.append(sheet.place(path))
            if option == "drive" and sheet.locate(path)[0].bypassed and "." not in sheet.locate(path)[1]:
                raise InputError(f"{path} is set aside, since its component is bypassed. Bypass the controller too.")
        except InputError as error:
            raise InputError(f"{controller.name}.{option}: {error}") from None
    if isinstance(places[1].quantity, Derived) and not places[1].quantity.fixable:
        raise InputError(f"{controller.name}.drive: {controller.drive} is only reported; it cannot be set.")
    return places


def _read_units(sheet: Flowsheet, controller: Feedback) -> None:
    """A value such as "500 degC" was kept as text, since its dimension was not known when it was given."""
    for key, setting in controller._settings.items():
        if isinstance(setting, float | Link) and controller._declared[key].dimension in PATH_OF:
            written = setting.text if isinstance(setting, Written) else setting
            quantity = sheet.place_of(controller, key).quantity
            controller._settings[key] = parse_setting(written, quantity, f"{controller.name}.{key}")


def _given(sheet: Flowsheet, path: str) -> float | None:
    """What fixes a quantity now: a setting at either end of its stream, its design value, or its default."""
    owner, key = sheet.locate(path)
    element, quantity = sheet.place(path)
    far = sheet.far_side(owner, key)
    values = owner._settings.get(key), far and far[0]._settings.get(far[1])
    fallbacks = (sheet.design or {}).get(f"{element}.{quantity.name}"), quantity.default
    return next((float(value) for value in (*values, *fallbacks) if isinstance(value, float | int)), None)
