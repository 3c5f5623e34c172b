"""Reading a user's settings in full before any of them is applied, so that a bad one changes nothing."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from .._errors import InputError, SpecificationError
from .._quantities.settings import FREE, Link, is_word
from .component import BYPASSED
from .feedback import PATH_OF, Feedback
from .flowsheet import Flowsheet, Place


class Change(NamedTuple):
    path: str
    component: str
    key: str
    parsed: Any


def parse_changes(sheet: Flowsheet, values: Mapping[str, Any], keep_design: bool = False) -> list[Change]:
    """With `keep_design`, the word "design" is left for the network that will be frozen later."""
    if not isinstance(values, Mapping):
        raise InputError(
            f"set() takes a dict of paths and values, such as {{'air.m': 70}}; got {type(values).__name__}."
        )
    changes: dict[Any, Change] = {}
    for path, target, value in _with_demands(sheet, list(_flattened(sheet, values)), keep=keep_design):
        component, key = sheet.locate(target)
        if keep_design and is_word(value, "design"):
            changes[component.name, key] = Change(path, component.name, key, "design")
            continue
        if sheet.design is not None and is_word(value, "design"):
            value = _design_value(sheet, sheet.design, path)
        change = Change(path, component.name, key, component._parse(key, value, path))
        if isinstance(change.parsed, Link):
            require_path(sheet, change.parsed.path, f"the link of {path}")
        far = sheet.far_side(component, key)
        other = far and changes.pop((far[0].name, far[1]), None)
        if other and other.parsed not in (FREE, None):
            if change.parsed in (FREE, None):  # freed under one name and fixed under the other
                change = other
            elif change.parsed != other.parsed:
                raise fixed_twice(other.path, path)
        changes[change.component, change.key] = change
    return list(changes.values())


def demand_setpoints(sheet: Flowsheet, paths: list[str], among: list[Feedback] | None = None) -> dict[str, str]:
    """Those of some inputs that a controller in service takes as its `demand`, each with the path of its setpoint."""
    found = {}
    for controller in (one for one in (sheet.controllers() if among is None else among) if one.demand):
        for path in paths:
            with suppress(InputError):  # an option, or a wrong path that is reported where it is used
                if sheet.place(path) == sheet.place(controller.measure):
                    found[path] = f"{controller.name}.setpoint"
    return found


def _with_demands(sheet: Flowsheet, given: list[tuple[str, Any]], keep: bool) -> Iterator[tuple[str, str, Any]]:
    """Each path, the path that its value goes to, and that value. With `keep`, every value stays where it is."""
    values, demanding = dict(given), []
    for controller in () if keep else sheet.components.values():
        if isinstance(controller, Feedback) and controller.demand:
            switch = f"{controller.name}.{BYPASSED}"
            if not controller._parse(BYPASSED, values.get(switch, controller.bypassed), switch):
                demanding.append(controller)
    setpoints = demand_setpoints(sheet, list(values), demanding)
    for path, value in given:
        setpoint = setpoints.get(path)
        if setpoint is None:
            yield path, path, value
            continue
        controller = sheet.split(setpoint)[0]
        if not (value is None or is_word(value, "free")):
            if controller.bypassed:  # it is only now put in service, so its measure may still be fixed
                yield path, path, "free"
            yield path, setpoint, value
        elif controller.bypassed or setpoint in values:
            yield path, path, value
        else:
            raise InputError(
                f"{path} is the demand of {controller.name}, which needs one. For the most that its limits allow, "
                f"ask for more than that; to set {controller._options['drive']} yourself, bypass {controller.name}."
            )


def fixed_twice(first: str, second: str) -> SpecificationError:
    return SpecificationError(f"{first} and {second} are one quantity of one stream, fixed twice. Free one.")


def require_path(sheet: Flowsheet, path: str, within: str) -> None:
    """Refuse a path that no way of connecting the components could make a number."""
    try:
        component, _ = sheet.split(path)
        is_wired = all(port in component._joined for port in component._port_names())
        (sheet.place if is_wired and not any(p.numbered for p in component._declared_ports.values()) else sheet.locate)(
            path
        )
    except InputError as error:
        raise InputError(f"In {within}: {error}") from None


def apply_changes(sheet: Flowsheet, changes: list[Change]) -> None:
    """A stream's quantity has a path from either end, and the latest setting replaces the other."""
    for change in changes:
        component = sheet.owner(change.component)
        if far := sheet.far_side(component, change.key):
            far[0]._settings.pop(far[1], None)
        component._store(change.key, change.parsed)


def _flattened(sheet: Flowsheet, values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads an unquoted dotted path as nested tables."""
    for key, value in values.items():
        path = f"{prefix}{key}" if prefix else key
        if isinstance(value, Mapping) and value and "link" not in value and not _takes_a_table(sheet, path):
            if str(path).count(".") > 50:
                raise InputError(f"{str(path)[:80]}…: the tables are nested too deeply.")
            yield from _flattened(sheet, value, f"{path}.")
        else:
            yield path, value


def _takes_a_table(sheet: Flowsheet, path: str) -> bool:
    try:
        sheet.locate(path)
    except InputError:
        return False
    return True


def design_place(sheet: Flowsheet, path: str) -> Place | None:
    """The quantity whose design value the word "design" stands for at `path`, if there is one."""
    place = sheet.place(path)
    if f"{place.element}.{place.quantity.name}" in (sheet.design or {}):
        return place
    component, key = sheet.locate(path)
    stand_in = getattr(component._quantity(key), "dimension", None)
    if stand_in in PATH_OF and (aim := component._options.get(PATH_OF[stand_in])):
        return design_place(sheet, aim)  # of a controller that was not in service: what it would hold or move
    return None


def _design_value(sheet: Flowsheet, design: Mapping[str, float], path: str) -> float:
    if (place := design_place(sheet, path)) is None:
        raise InputError(f"{path} has no value at the design point.")
    element, quantity = place
    return min(max(design[f"{element}.{quantity.name}"], quantity.lowest), quantity.highest)
