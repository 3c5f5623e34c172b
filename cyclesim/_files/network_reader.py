"""Reading a network file, which is TOML."""

import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._errors import CyclesimError, InputError, suggestion
from .._flowsheet.changes import apply_changes, parse_changes, require_path
from .._flowsheet.component import Component
from .._flowsheet.flowsheet import Flowsheet, path_of
from .._flowsheet.formula import parse_formula
from .._flowsheet.plant import PLANT
from .._flowsheet.registry import component_type
from .._flowsheet.wiring import connect_all
from .._quantities.settings import Link
from .network_writer import FORMAT, written_table
from .text import read_text

_SECTIONS: dict[str, type] = {
    "format": int, "name": str, "paths": list, "equations": list,
    "components": dict, "set": dict, "off_design": dict, "design": dict,
}  # fmt: skip


def read_network(path: str | os.PathLike[str]) -> Flowsheet:
    text = read_text(path)
    try:
        return _flowsheet(_document(text), Path(path))
    except CyclesimError as error:
        raise type(error)(f"{os.fspath(path)}{_line_of(str(error), text)}: {error}") from None


def _line_of(message: str, text: str) -> str:
    """The line that defines the path or the component which a message starts with, if just one does."""
    subject = re.match(r"[^\s:,]+", message)
    for key in (subject[0], subject[0].partition(".")[0]) if subject else ():
        found = list(re.finditer(rf"""^[ \t]*["']?{re.escape(key)}["']?[ \t]*=""", text, re.MULTILINE))
        if found:
            return f", line {text.count(chr(10), 0, found[0].start()) + 1}" if len(found) == 1 else ""
    return ""


def _document(text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"this is not valid TOML: {error}.{_toml_hint(str(error), text)}") from None
    except RecursionError:
        raise InputError("its lists or tables are nested too deeply.") from None
    sections = {key.strip().casefold(): value for key, value in document.items()}
    version = sections.get("format", FORMAT)
    if version != FORMAT or isinstance(version, bool):
        raise InputError(
            f"format is {version!r}, but this release of cyclesim reads format {FORMAT}; a later one needs an upgrade."
        )
    if len(sections) < len(document):
        raise InputError("a section is there twice, in different letter case.")
    for key, value in sections.items():
        if key not in _SECTIONS:
            raise InputError(f"{key} is not part of a network file.{suggestion(key, _SECTIONS)}")
        if key != "format" and not isinstance(value, _SECTIONS[key]):
            raise InputError(f"{key} must be {({list: 'a list', dict: 'a table', str: 'text'})[_SECTIONS[key]]}.")
    if not sections.get("components"):
        raise InputError("it has no [components].")
    return sections


def _toml_hint(message: str, text: str) -> str:
    at = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(at[1]) - 1] if at else ""
    if re.search("[“”‘’]", line):
        return ' Use straight quotes, ".'
    if re.search(r"=\s*-?\d+,\d", line):
        return " A number takes a decimal point."
    return (
        ' A value with a unit needs quotes, as in "15 degC".' if re.search(r"=\s*-?[\d.]+ *[^\d\s.,}\]#]", line) else ""
    )


def _flowsheet(document: dict[str, Any], path: Path) -> Flowsheet:
    sheet = Flowsheet(document.get("name", path.stem))
    for name, entry in document["components"].items():
        component = _component(name, entry, path.parent)
        if component.name in sheet.components or component.name == PLANT:
            raise InputError(f"{name}: that name is taken.")
        sheet.components[component.name] = component
    paths = document.get("paths", [])
    if not all(isinstance(steps, list) for steps in paths):
        raise InputError('paths is a list of lists, such as [["air", "compressor", "stack"]].')
    connect_all(sheet, paths)
    if "design" in document:
        sheet.design = _design(document["design"])
    apply_changes(sheet, parse_changes(sheet, _beside(sheet, document.get("set", {}), path.parent)))
    for component in sheet.components.values():
        for key, link in component._settings.items():
            if isinstance(link, Link):
                require_path(sheet, link.path, f"the link of {path_of(component, key)}")
    for text in document.get("equations", []):
        formula = parse_formula(text)
        for term in formula.paths:
            require_path(sheet, term, f"the equation '{text}'")
        sheet.equations[text.strip()] = formula
    for name, table in document.get("off_design", {}).items():
        with _within(f"[off_design.{name}]"):
            sheet.tables[name] = written_table(sheet, _beside(sheet, table, path.parent))
    return sheet


@contextmanager
def _within(section: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"in {section}, {error}") from None


def _component(name: str, entry: Any, folder: Path) -> Component:
    given = {key.strip(): value for key, value in entry.items()} if isinstance(entry, dict) else {}
    named = [key for key in given if key.casefold() == "type"]
    if len(named) != 1:
        raise InputError(
            f'{name} needs one type, as in {name} = {{ type = "Turbine" }}; in quotes if its name has a dot.'
        )
    cls = component_type(given.pop(named[0]), name)
    for port in [key for key, value in given.items() if cls._port(key) and isinstance(value, dict)]:
        given |= {f"{port}.{key}": value for key, value in given.pop(port).items()}
    return cls(name, **{key: _located(cls, key, value, folder) for key, value in given.items()})


def _located(cls: type[Component], key: str, value: Any, folder: Path) -> Any:
    """A file's path counts from the network file's folder; a bare word, such as "generic", is left alone."""
    option = cls._declared_options.get(key)
    if option is None or not option.file or not isinstance(value, str):
        return value
    path = folder / value.strip().replace("\\", "/")
    return path if re.search(r"[./\\]", value) or path.is_file() else value


def _beside(sheet: Flowsheet, table: Any, folder: Path) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError("it must be a table of paths and values.")
    owners = {path: sheet.components.get(path.rpartition(".")[0], sheet.plant) for path in table}
    return {path: _located(type(owners[path]), path.rpartition(".")[2], value, folder) for path, value in table.items()}


def _design(table: dict[str, Any]) -> dict[str, float]:
    design = {}
    for element, values in table.items():
        if not isinstance(values, dict) or not all(type(value) in (int, float) for value in values.values()):
            raise InputError(f"in [design], {element} must be a table of numbers in SI.")
        design |= {f"{element}.{name}": float(value) for name, value in values.items()}
    return design
