"""Reading a network file, which is TOML."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from .._errors import CyclesimError, InputError, listing, suggestion
from .._flowsheet import wiring
from .._flowsheet.changes import apply_changes, demand_setpoints, parse_changes, require_path
from .._flowsheet.component import FLUID, Component
from .._flowsheet.definitions import with_formulas
from .._flowsheet.doubts import doubt_odd_temperatures
from .._flowsheet.flowsheet import Flowsheet, SourceFile, path_of
from .._flowsheet.formula import parse_formula
from .._flowsheet.freezing import AUTO, without_auto
from .._flowsheet.registry import component_type
from .._flowsheet.subsystem import Subsystem, add_port, require_unused
from .._quantities.settings import Link, is_word
from .network_writer import FORMAT, written_table
from .subsystem_definitions import Definitions, type_in
from .text import as_path, read_text
from .toml_document import flattened, line_of, parse_toml
from .transient_table import written_transient

_OF_SUBSYSTEM: dict[str, type] = {"paths": list, "equations": list, "components": dict, "ports": dict, "set": dict}
_OF_FILE = _OF_SUBSYSTEM | {
    "format": int,
    "name": str,
    "subsystems": dict,
    "off_design": dict,
    "transient": dict,
    "design": dict,
    "positions": dict,
    "formulas": dict,
}
_KINDS: dict[type, str] = {list: "a list", dict: "a table", str: "text"}
_NAMED_TABLES = ("subsystems", "off_design", "transient")


def read_network(path: str | os.PathLike[str]) -> Flowsheet:
    text, file = read_text(path), as_path(path)
    reader = NetworkReader(file)
    try:
        sheet = reader.read(text)
    except CyclesimError as error:
        raise type(error)(f"{os.fspath(path)}{reader.whereabouts(text, str(error))}: {error}") from None
    doubt_odd_temperatures(sheet)
    if "#" in text or reader.has_subsystems:  # else it holds nothing that writing it afresh would lose
        sheet.source = SourceFile(file.absolute(), text)
    return sheet


def section_name(written: str) -> str:
    return re.sub("[- ]", "_", written.strip().casefold())


def beside(folder: Path, cls: type[Component], key: str, value: Any) -> Any:
    """A file's path counts from the folder of the file that names it; a bare word, such as "generic", is no path."""
    option = cls._declared_options.get(key)
    if option is None or not option.file or not isinstance(value, str):
        return value
    path = folder / os.path.expanduser(value.strip().replace("\\", "/"))
    return path if re.search(r"[./\\]", value) or os.path.isfile(path) else value


class NetworkReader:
    """Builds the flowsheet, and keeps track of where in the file it is."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._definitions = Definitions({})
        self._subsystems: dict[str, Subsystem] = {}
        self._types: dict[str, type[Component]] = {}
        self.named_files: dict[tuple[str, str], Callable[[], Any]] = {}
        """For each option and the file that it names, a function that gives the content as a network file holds it."""
        self._at()

    @property
    def has_subsystems(self) -> bool:
        return bool(self._subsystems)

    def _at(self, *keys: str, among: Iterable[str] = (), items: Iterable[Any] = ()) -> None:
        """What is being read: under these keys, one `among` a table's keys or one of a list's `items`."""
        self._keys, self._among, self._items = keys, among, items

    def whereabouts(self, text: str, message: str) -> str:
        """The line of what was being read; of several entries, the one that the message names first."""
        if not self._keys:
            return ""

        def named(candidates: Iterable[Any]) -> list[str]:
            found = {
                (match.start(), -len(name)): name
                for name in candidates
                if isinstance(name, str)
                and name.strip() in message
                and (match := re.search(rf"(?<!\w){re.escape(name.strip())}(?!\w)", message))
            }
            return [found[min(found)]] if found else []

        line = line_of(text, [*self._keys, *named(self._among)], *named(self._items))
        table = f", in [{self._keys[0]}.{self._keys[1]}]" if self._keys[0] in _NAMED_TABLES and self._keys[1:] else ""
        return f"{'' if line is None else f', line {line}'}{table}"

    def read(self, text: str) -> Flowsheet:
        document = parse_toml(text)
        version = next((value for key, value in document.items() if key.strip().casefold() == "format"), FORMAT)
        if isinstance(version, bool) or str(version).strip().removesuffix(".0") != str(FORMAT):
            self._at("format")
            advice = " Upgrade cyclesim to read it." if type(version) is int and version > FORMAT else ""
            raise InputError(f"the format is {version!r}, but this release reads format {FORMAT}.{advice}")
        sections = self._sections(document, _OF_FILE)
        self._define_subsystems(sections)
        sheet = Flowsheet(sections.get("name", self._path.stem))
        if "design" in sections:
            sheet.design = self._design(sections["design"])
        self._fill(sheet, sections)
        sheet.positions = dict(self._positions(sheet, sections.get("positions", {})))
        for name, table in sections.get("off_design", {}).items():
            self._at("off_design", name)
            written, is_auto = without_auto(table)
            settings = self._settings(sheet, written)
            self._at("off_design", name, among=settings)
            sheet.tables[name] = written_table(sheet, {AUTO: is_auto} | settings)
        sheet.transients = {
            name: self._transient(sheet, name, one) for name, one in sections.get("transient", {}).items()
        }
        return sheet

    def _transient(self, sheet: Flowsheet, name: str, table: Any) -> dict[str, Any]:
        self._at("transient", name)
        if not isinstance(table, dict):
            raise InputError("it must be a table of arguments, under a heading such as [transient.trip].")
        arguments = {section_name(key): value for key, value in table.items()}
        for key in ("inputs", "start"):
            if isinstance(arguments.get(key), dict):
                arguments[key] = dict(flattened(arguments[key]))
        if isinstance(arguments.get("inputs"), str):
            arguments["inputs"] = self._path.parent / arguments["inputs"].replace("\\", "/")
        self._at("transient", name, among=table)
        return written_transient(sheet, arguments)

    def _sections(self, table: Any, known: dict[str, type], *keys: str) -> dict[str, Any]:
        self._at(*keys)
        if not isinstance(table, dict):
            raise InputError("a subsystem is a table with components, paths and ports.")
        sections: dict[str, Any] = {}
        for written, value in table.items():
            self._at(*keys, written)
            key = section_name(written)
            if key not in known:
                whole = "a subsystem" if keys else "a network file"
                raise InputError(f"'{written}' is not part of {whole}.{suggestion(key, known)}")
            if key in sections:
                raise InputError(f"'{key}' is there twice, spelt in two ways.")
            if key != "format" and not isinstance(value, known[key]):
                raise InputError(f"{key} must be {_KINDS[known[key]]}.")
            sections[key] = value
        self._at(*keys)
        if "components" not in sections:
            raise InputError("it has no [components]." if not keys else "it has no components.")
        return sections

    def _define_subsystems(self, whole: dict[str, Any]) -> None:
        tables = whole.get("subsystems", {})
        self._definitions = Definitions(
            {name: self._sections(table, _OF_SUBSYSTEM, "subsystems", name) for name, table in tables.items()}
        )
        self._at()
        for name in self._definitions.in_order(whole):
            self._at("subsystems", name)
            subsystem = self._subsystems[name] = Subsystem(name)
            self._fill(subsystem._sheet, self._definitions.sections[name], "subsystems", name)
            if subsystem._sheet.plant._settings:
                raise InputError("plant quantities belong to the whole network, so a subsystem cannot set them.")

    def _fill(self, sheet: Flowsheet, sections: dict[str, Any], *keys: str) -> None:
        for name, entry in sections["components"].items():
            self._at(*keys, "components", name, among=entry if isinstance(entry, dict) else ())
            self._add(sheet, name, entry)
        for name, inner in flattened(sections.get("ports", {})):
            self._at(*keys, "ports", name)
            add_port(sheet, name, inner)
        self._connect(sheet, sections.get("paths", []), *keys, "paths")
        if "formulas" in sections:
            self._at("formulas", among=sections["formulas"])
            sheet.formulas = with_formulas(sheet, sections["formulas"])
        for component in sheet.components.values():
            for key, link in component._settings.items():
                if isinstance(link, Link):
                    self._at(*keys, "components", component.name, key)
                    require_path(sheet, link.path, f"the link of {path_of(component, key)}")
        for text in sections.get("equations", []):
            self._at(*keys, "equations", items=[text])
            formula = parse_formula(text)
            for term in formula.paths:
                require_path(sheet, term, f"the equation '{text}'")
            sheet.equations[text.strip()] = formula
        self._at(*keys, "set")
        settings = self._settings(sheet, sections.get("set", {}))
        self._at(*keys, "set", among=settings)
        # A demand's measure is free already, and to say so here must not free its setpoint.
        idle = demand_setpoints(sheet, [path for path, value in settings.items() if is_word(value, "free")])
        apply_changes(sheet, parse_changes(sheet, {path: settings[path] for path in settings if path not in idle}))

    def _connect(self, sheet: Flowsheet, paths: list[Any], *keys: str) -> None:
        self._at(*keys)
        if not all(isinstance(steps, list) and all(isinstance(step, str) for step in steps) for steps in paths):
            raise InputError('paths is a list of lists of names, such as [["air", "compressor", "stack"]].')
        # A port that is named anywhere is not handed out as the next unused.
        reserved = {*sheet.aliases.values(), *(step.strip() for steps in paths for step in steps)}
        for steps in paths:
            self._at(*keys, items=steps)
            wiring.connect(sheet, steps, reserved)

    def _add(self, sheet: Flowsheet, name: str, entry: Any) -> None:
        type_name = type_in(entry)
        if type_name is None:
            raise _no_type(name, entry)
        given = {key.strip(): value for key, value in entry.items() if key.strip().casefold() != "type"}
        if len(given) + 1 < len(entry):
            raise InputError(f"{name}: a key is there twice, spelt in two ways.")
        if (defined := self._definitions.meant_by(type_name)) is not None:
            subsystem = self._subsystems[defined].named(name)
            subsystem.set(self._settings(subsystem._sheet, given)).placed_in(sheet)
            return
        cls = self._types.get(type_name) or self._type(type_name, name)
        for key in [key for key, value in given.items() if isinstance(value, dict) and (key == "Y" or cls._port(key))]:
            for path, value in flattened(given.pop(key), f"{key}.", _is_setting):
                if given.setdefault(path, value) is not value:
                    raise InputError(f"{name}.{path} is given twice.")
        component = cls(name, **{key: self._beside(cls, key, value) for key, value in given.items()})
        require_unused(sheet, component.name)
        sheet.components[component.name] = component

    def _beside(self, cls: type[Component], key: str, value: Any) -> Any:
        path = beside(self._path.parent, cls, key, value)
        if path is not value:
            option = cls._declared_options[key]
            self.named_files[key, value] = lambda: option.written(option.parse(path, key))
        return path

    def _type(self, type_name: str, place: str) -> type[Component]:
        try:
            self._types[type_name] = component_type(type_name, place)
        except InputError as error:
            own = listing(self._definitions.sections)
            raise InputError(f"{error}{f' The subsystems are {own}.' if own else ''}") from None
        return self._types[type_name]

    def _settings(self, sheet: Flowsheet, table: Any, prefix: str = "") -> dict[str, Any]:
        """By whole paths, since TOML reads an unquoted dotted path as nested tables."""
        if not isinstance(table, dict):
            raise InputError("it must be a table of paths and values, under a heading such as [off_design.part_load].")
        settings: dict[str, Any] = {}
        for written, value in table.items():
            path = prefix + written.strip()
            self._among = [path]
            try:
                component, key = sheet.locate(path)
                found = {path: self._beside(type(component), key, value)}
            except InputError:
                if not (isinstance(value, dict) and value) or _is_setting("", value):
                    raise
                found = self._settings(sheet, value, f"{path}.")
            if twice := found.keys() & settings.keys():
                raise InputError(f"{min(twice)} is given twice.")
            settings |= found
        return settings

    def _positions(self, sheet: Flowsheet, table: dict[str, Any]) -> Iterator[tuple[str, tuple[float, float]]]:
        for name, pair in flattened(table):
            self._at("positions", name)
            if name not in sheet.components:
                raise InputError(f"in [positions], there is no component '{name}'.{suggestion(name, sheet.components)}")
            if not (isinstance(pair, list) and len(pair) == 2 and all(map(_is_finite_number, pair))):
                raise InputError(f"in [positions], {name} must be two numbers, [x, y]; got {pair!r}.")
            yield name, (float(pair[0]), float(pair[1]))

    def _design(self, table: dict[str, Any]) -> dict[str, float]:
        self._at("design")
        design = {}
        for path, value in flattened(table):
            if not _is_finite_number(value):
                self._at("design", path)
                raise InputError(f"in [design], {path} must be a finite number in SI; got {value!r}.")
            design[path] = float(value)
        return design


def _no_type(name: str, entry: Any) -> InputError:
    if isinstance(entry, dict) and (inner := next((key for key, value in entry.items() if type_in(value)), None)):
        return InputError(f'{name}.{inner}: a name with a dot needs quotes, as in "{name}.{inner}" = {{ type = … }}.')
    if name in _OF_FILE and not isinstance(entry, dict):
        return InputError(f"{name} must come before [components], or it counts as one.")
    return InputError(f'{name} needs a type, as in {name} = {{ type = "Turbine" }}.')


def _is_finite_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


def _is_setting(key: str, table: dict[str, Any]) -> bool:
    return key == FLUID or isinstance(table.get("link"), str)
