"""Writing a network file."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w

from .._errors import InputError
from .._flowsheet.changes import parse_changes
from .._flowsheet.component import FluidSetting
from .._flowsheet.flowsheet import Flowsheet, path_of
from .._flowsheet.plant import PLANT
from .._quantities.settings import FREE, Link, Written, is_word
from .text import write_atomically

FORMAT = 1


def written_table(sheet: Flowsheet, values: Mapping[str, Any]) -> dict[str, Any]:
    """Off-design settings, checked, in the form that a file holds."""
    if not isinstance(values, Mapping):
        raise InputError(f"An off-design table is a dict of paths and values; got {type(values).__name__}.")
    table = {}
    for change in parse_changes(sheet, values, keep_design=True):
        component = sheet.components.get(change.component, sheet.plant)
        option = component._declared_options.get(change.key)
        table[change.path] = (
            option.written(change.parsed) if option and change.parsed is not None else _written(change.parsed)
        )
    return table


def _written(setting: Any) -> Any:
    if isinstance(setting, FluidSetting):
        return _plain(setting.written)
    if isinstance(setting, Link):
        link = {"link": setting.path, "factor": setting.factor, "offset": setting.offset}
        return {key: value for key, value in link.items() if (key, value) not in (("factor", 1), ("offset", 0))}
    if setting is FREE or setting is None:
        return "free"
    return setting.text if isinstance(setting, Written) else setting if is_word(setting, "design") else float(setting)


def _plain(value: Any) -> Any:
    """A fluid's table may hold numpy numbers and pint quantities."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    return (
        value
        if isinstance(value, str)
        else f"{value.magnitude!s} {value.units:~}"
        if hasattr(value, "units")
        else float(value)
    )


def write_network(sheet: Flowsheet, path: str | os.PathLike[str]) -> None:
    try:
        text = "".join(f"{line}\n" for line in _lines(sheet))
    except TypeError as error:
        raise InputError(f"{os.fspath(path)}: an option cannot be written to a network file: {error}") from None
    write_atomically(path, text)


def _lines(sheet: Flowsheet) -> Iterator[str]:
    yield _pair("format", FORMAT)
    yield _pair("name", sheet.name)
    yield from ("paths = [", *(f"    {_inline(steps)}," for steps in strung_paths(sheet)), "]")
    if sheet.equations:
        yield _pair("equations", list(sheet.equations))
    yield "\n[components]"
    on_ports = {f"{PLANT}.{key}": _written(setting) for key, setting in sheet.plant._settings.items()}
    for name, component in sheet.components.items():
        entry = {"type": type(component).__name__}
        for key, setting in component._settings.items():
            short = path_of(component, key).removeprefix(f"{name}.")
            (on_ports if "." in short else entry)[f"{name}.{short}" if "." in short else short] = _written(setting)
        entry |= {key: component._declared_options[key].written(value) for key, value in component._options.items()}
        yield _pair(name, entry)
    tables = {"set": on_ports} if on_ports else {}
    tables |= {f"off_design.{_key(name)}": table for name, table in sheet.tables.items()}
    if sheet.design is not None:
        tables["design"] = {}
        for path, value in sheet.design.items():
            element, quantity = re.split(r"\.(?=Y\.[^.]+$|[^.]+$)", path, maxsplit=1)
            tables["design"].setdefault(element, {})[quantity] = value
    for heading, table in tables.items():
        yield from (f"\n[{heading}]", *(_pair(key, value) for key, value in table.items()))


def strung_paths(sheet: Flowsheet) -> Iterator[list[str]]:
    """The connections, strung into paths where a component is passed straight through."""

    def step(name: str, port: str) -> str:
        side, _, end = port.rpartition("_")
        plain = port == "" or (end in ("inlet", "outlet") and sheet.components[name]._port(port) is not None)
        return (f"{name}.{side}" if side else name) if plain else f"{name}.{port}"

    edges = [(step(a, outlet), step(b, inlet), bool(inlet)) for a, outlet, b, inlet in sheet.connections()]
    entered = {target for _, target, by_port in edges if by_port}
    onward = {edge[0]: edge for edge in edges if edge[0] in entered}
    for source, target, _ in [edge for edge in edges if edge[0] not in entered] + list(onward.values()):
        if source not in entered or onward.pop(source, None):
            steps = [source, target]
            while steps[-1] in onward:
                steps.append(onward.pop(steps[-1])[1])
            yield steps


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).rpartition(" = ")[0]


def _pair(key: str, value: Any) -> str:
    return f"{_key(key)} = {_inline(value)}"


def _inline(value: Any) -> str:
    """A value on one line, so that each component keeps to its own."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pair(key, item) for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"v": value}, multiline_strings=isinstance(value, str) and len(value) > 200)[4:-1]
