"""Writing a network file."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import tomli_w

from .._errors import InputError
from .._flowsheet.changes import parse_changes
from .._flowsheet.component import Component, FluidSetting
from .._flowsheet.flowsheet import Flowsheet, path_of
from .._flowsheet.freezing import AUTO, without_auto
from .._flowsheet.plant import PLANT
from .._flowsheet.registry import installed_types
from .._quantities.settings import FREE, Link, Written, is_word

FORMAT = 1

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


def written_table(sheet: Flowsheet, values: Mapping[str, Any]) -> dict[str, Any]:
    """Off-design settings, checked, in the form that a file holds."""
    if not isinstance(values, Mapping):
        raise InputError(f"An off-design table is a dict of paths and values; got {type(values).__name__}.")
    settings, is_auto = without_auto(values)
    return ({AUTO: True} if is_auto else {}) | {
        change.path: as_written(sheet.owner(change.component), change.key, change.parsed)
        for change in parse_changes(sheet, settings, keep_design=True)
    }


def as_written(component: Component, key: str, parsed: Any) -> Any:
    """A setting or an option, as the user would write it."""
    if parsed is FREE or parsed is None:
        return "free"
    if key in component._declared_options and not is_word(parsed, "design"):
        return component._declared_options[key].written(parsed)
    if isinstance(parsed, FluidSetting):
        return _plain(parsed.written)
    if isinstance(parsed, Link):
        link = {"link": parsed.path, "factor": parsed.factor, "offset": parsed.offset}
        return {name: value for name, value in link.items() if (name, value) not in (("factor", 1), ("offset", 0))}
    return parsed.text if isinstance(parsed, Written) else parsed


def _plain(value: Any) -> Any:
    """A fluid's table may hold numpy numbers and pint quantities."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if hasattr(value, "units"):
        return pint_text(value)
    return value if isinstance(value, str) else float(value)


def pint_text(value: Any) -> str:
    """A quantity of pint, as a file holds a number with its unit."""
    return f"{float(value.magnitude)!r} {value.units:~C}".strip()


def network_text(sheet: Flowsheet) -> str:
    return "".join(f"{line}\n" for line in _lines(sheet))


def require_known_types(sheet: Flowsheet) -> None:
    for component in sheet.components.values():
        cls = type(component)
        if installed_types().get(cls.__name__, cls) is not cls:
            raise InputError(
                f"{component.name}: its class would be read back as cyclesim's own {cls.__name__}. Rename the class."
            )


def tables_of(sheet: Flowsheet) -> dict[tuple[str, ...], Mapping[str, Any]]:
    """The tables that follow [components] and [set], each under the parts of its heading."""
    formulas = {name: formula.written for name, formula in sheet.formulas.items()}
    plain: dict[str, Mapping[str, Any]] = {"formulas": formulas, "ports": sheet.aliases, "positions": sheet.positions}
    tables: dict[tuple[str, ...], Mapping[str, Any]] = {(name,): table for name, table in plain.items() if table}
    tables |= {("off_design", name): table for name, table in sheet.tables.items()}
    tables |= {("transient", name): table for name, table in sheet.transients.items()}
    if sheet.design is not None:
        tables["design",] = _by_element(sheet.design)
    return tables


def _lines(sheet: Flowsheet) -> Iterator[str]:
    yield from (f"# {' '.join(omission.split())}" for omission in sheet.omissions)
    yield _pair("format", FORMAT)
    yield _pair("name", sheet.name)
    yield from _list("paths", list(strung_paths(sheet)))
    if sheet.equations:
        yield from _list("equations", list(sheet.equations))
    yield "\n[components]"
    on_ports = {f"{PLANT}.{key}": as_written(sheet.plant, key, value) for key, value in sheet.plant._settings.items()}
    for name, component in sheet.components.items():
        yield _pair(name, entry_of(sheet, component, on_ports))
    for name, formula in sheet.formulas.items():
        for key, setting in formula._settings.items():
            if not formula.is_written(setting):
                on_ports[name] = as_written(formula, key, setting)
    for heading, table in (({("set",): on_ports} if on_ports else {}) | tables_of(sheet)).items():
        yield f"\n[{'.'.join(map(_key, heading))}]"
        yield from (_pair(key, value) for key, value in table.items())


def entry_of(sheet: Flowsheet, component: Component, on_ports: dict[str, Any]) -> dict[str, Any]:
    """What is given of a component. What is given of its ports reads better in [set], so it goes to `on_ports`."""
    entry = {"type": type(component).__name__}
    for key, value in (component._settings | component._options).items():
        short = path_of(component, key).removeprefix(f"{component.name}.") if "." in key else key
        far = sheet.far_side(component, key)
        # In [set] it would replace what is given at the stream's other end.
        if "." in short and not (far and far[1] in far[0]._settings):
            on_ports[f"{component.name}.{short}"] = as_written(component, key, value)
        else:
            entry[short] = as_written(component, key, value)
    return entry


def _by_element(design: Mapping[str, float]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for path, value in design.items():
        element, _, quantity = path.rpartition(".")
        if element.endswith(".Y"):
            element, quantity = element.removesuffix(".Y"), f"Y.{quantity}"
        table.setdefault(element, {})[quantity] = value
    return table


def strung_paths(sheet: Flowsheet, only: Iterable[tuple[str, str, str, str]] | None = None) -> Iterator[list[str]]:
    """The connections, or `only` some, strung into paths where a component is passed straight through."""

    def step(name: str, port: str) -> str:
        side, _, end = port.rpartition("_")
        plain = port == "" or (end in ("inlet", "outlet") and sheet.components[name]._port(port) is not None)
        short = f"{name}.{side}" if side else name
        return short if plain and not (side and short in sheet.components) else f"{name}.{port}"

    connections = sheet.connections() if only is None else only
    edges = [(step(a, outlet), step(b, inlet), bool(inlet)) for a, outlet, b, inlet in connections]
    entered = {target for _, target, by_port in edges if by_port}
    onward = {edge[0]: edge for edge in edges if edge[0] in entered}
    for source, target, _ in [edge for edge in edges if edge[0] not in entered] + list(onward.values()):
        if source not in entered or source in onward:
            onward.pop(source, None)
            steps = [source, target]
            while steps[-1] in onward:
                steps.append(onward.pop(steps[-1])[1])
            yield steps


def _list(key: str, items: list[Any]) -> Iterator[str]:
    yield from (f"{key} = [", *(f"    {as_toml(item, key)}," for item in items), "]")


def _key(key: str) -> str:
    return key if _BARE_KEY.fullmatch(key) else as_toml(key, "")


def _pair(key: str, value: Any, within: str = "") -> str:
    return f"{_key(key)} = {as_toml(value, within + key)}"


def as_toml(value: Any, place: str) -> str:
    """A value on one line, so that each component keeps to its own. Only a map's text takes several."""
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, str):
        if value.isprintable() and '"' not in value and "\\" not in value:
            return f'"{value}"'
        return tomli_w.dumps({"v": value}, multiline_strings=place.endswith(".text") and "\r" not in value)[4:-1]
    if isinstance(value, int):
        return str(value).lower()
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pair(str(key), item, f'{place}.') for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(as_toml(item, place) for item in value)}]"
    if isinstance(value, np.ndarray | np.generic):
        return as_toml(value.tolist(), place)
    raise InputError(f"{place}: a network file cannot hold a {type(value).__name__}. Give its Option a `write`.")
