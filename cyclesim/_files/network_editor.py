"""Saving a network. One that was loaded is saved as its own file, edited, so that comments and subsystems stay.

The file is read again and compared with the network, and tomlkit edits what differs. The outcome is read back: if it
is not the network, the network is written out afresh.
"""

import os
import re
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, MutableMapping
from typing import Any, NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Comment, Table, Whitespace

from .._errors import CyclesimError, InputError, InputWarning
from .._flowsheet.component import Component
from .._flowsheet.flowsheet import Flowsheet, SourceFile, path_of
from .._flowsheet.named_formula import NamedFormula
from .._flowsheet.points import Node
from .._quantities.quantity import Assumed
from .._quantities.settings import FREE, Link
from .epanet import is_epanet_file
from .network_reader import NetworkReader, section_name
from .network_writer import (
    FORMAT,
    as_toml,
    as_written,
    entry_of,
    network_text,
    require_known_types,
    strung_paths,
    tables_of,
)
from .text import as_path, write_atomically
from .toml_document import comments_in, parse_toml

MAX_EDITED_LENGTH = 2_000_000
"""Characters. tomlkit would take minutes over a longer file, so that is written afresh."""

_Container = MutableMapping[str, Any]
_Setting = tuple[str, str]
"""A component's name, and the key of one of its settings or options."""
_OPENING_COMMENTS = re.compile(r"(?:[ \t]*#.*\n)*")


def save_network(sheet: Flowsheet, path: str | os.PathLike[str]) -> None:
    if is_epanet_file(path):
        raise InputError(f"{os.fspath(path)}: EPANET files are read, but not written. End the name with .toml.")
    require_known_types(sheet)
    source = sheet.source
    text = _edited(source, sheet, as_path(path).stem) if source and len(source.text) <= MAX_EDITED_LENGTH else None
    if not text:
        text = network_text(sheet)
        if source and any(section_name(key) == "subsystems" for key in parse_toml(source.text)):
            message = f"{os.fspath(path)}: the subsystems of {source.path.name} are written out as their components."
            warnings.warn(message, InputWarning, stacklevel=3)
    write_atomically(path, _with_comments_of(source.text, text) if source else text)


def _with_comments_of(source: str, text: str) -> str:
    """A comment whose line has gone moves to the end."""
    kept = set(comments_in(text))
    lost = "".join(f"{comment}\n" for comment in comments_in(source) if comment not in kept)
    return f"{text}\n{lost}" if lost else text


def _edited(source: SourceFile, sheet: Flowsheet, stem: str) -> str | None:
    """The file's text with the network's changes, or None if edits cannot express them."""
    try:
        reader = NetworkReader(source.path)
        before, after = _Contents.of(reader.read(source.text)), _Contents.of(sheet)
        editor = _Editor(_with_room(source.text, before, after, stem), sheet)
        editor.embed(reader.named_files)
        editor.change(before, after)
        text = editor.document.as_string()
        return text if _Contents.of(NetworkReader(source.path.with_name(f"{stem}.toml")).read(text)) == after else None
    except CyclesimError, TOMLKitError:
        return None


class _Contents(NamedTuple):
    """All that a file says of a network, in a form that does not depend on how it says it."""

    name: str
    types: dict[str, str]
    connections: set[tuple[str, str, str, str]]
    equations: set[str]
    settings: dict[_Setting, Any]
    tables: dict[tuple[str, ...], dict[str, Any]]

    @classmethod
    def of(cls, sheet: Flowsheet) -> "_Contents":
        settings = {
            (component.name, key): _comparable(as_written(component, key, value))
            for component in sheet.owners()
            for key, value in (component._settings | component._options).items()
            if not (value is FREE and _is_free_unless_given(component, key))
            if not (isinstance(component, NamedFormula) and component.is_written(value))
        }
        types = {name: type(component).__name__ for name, component in sheet.components.items()}
        tables = {heading: _comparable(table) for heading, table in tables_of(sheet).items()}
        return cls(sheet.name, types, set(sheet.connections()), set(sheet.equations), settings, tables)

    def changed_settings(self, before: "_Contents") -> list[_Setting]:
        """Those of new components are left out, as they come with their components."""
        return [
            setting
            for setting in before.settings | self.settings
            if before.settings.get(setting) != self.settings.get(setting)
            and (setting[0] in before.types or setting[0] not in self.types)
        ]


def _comparable(value: Any) -> Any:
    """Tuples and arrays as the lists that a file gives back."""
    if isinstance(value, Mapping):
        return {str(key): _comparable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_comparable(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _is_free_unless_given(component: Component, key: str) -> bool:
    quantity = component._declaration(key)
    assert quantity is not None
    is_special = isinstance(quantity, Assumed) or (isinstance(component, Node) and key == "T")
    return quantity.default is None and not quantity.optional and not is_special


def _with_room(text: str, before: _Contents, after: _Contents, stem: str) -> str:
    """The text with the plain keys that the changes need. tomlkit would put them below the first heading's comment."""
    needed: dict[str, Any] = {"format": FORMAT}
    if after.name != stem:
        needed["name"] = after.name
    if after.connections - before.connections:
        needed["paths"] = []
    if after.equations - before.equations:
        needed["equations"] = []
    present = set(map(section_name, parse_toml(text)))
    added = "".join(f"{key} = {as_toml(value, key)}\n" for key, value in needed.items() if key not in present)
    opening = _OPENING_COMMENTS.match(text)
    assert opening is not None
    return f"{opening[0]}{added}{text[opening.end() :].rstrip()}\n"


class _Editor:
    """Makes a document say what `sheet` holds."""

    def __init__(self, text: str, sheet: Flowsheet) -> None:
        self.document, self._sheet = tomlkit.parse(text), sheet

    def embed(self, files: Mapping[tuple[str, str], Callable[[], Any]]) -> None:
        """Put maps and curves in place of their files' names, so that the saved file stands alone."""
        for table, key, path in list(_entries(self.document, lambda path: False)) if files else ():
            if isinstance(table[key], str) and (content := files.get((path.rpartition(".")[2], str(table[key])))):
                _put(table, key, content())

    def change(self, before: _Contents, after: _Contents) -> None:
        self._change_settings(after.changed_settings(before), after.settings)
        self._add_components([name for name in after.types if name not in before.types])
        new_connections = [one for one in self._sheet.connections() if one not in before.connections]
        self._change_list("paths", (), list(strung_paths(self._sheet, new_connections)))
        new_equations = [text for text in self._sheet.equations if text not in before.equations]
        self._change_list("equations", before.equations - after.equations, new_equations)
        for heading in before.tables | after.tables:
            if before.tables.get(heading) != after.tables.get(heading):
                self._change_table(heading, before.tables.get(heading, {}), after.tables.get(heading, {}))

    def _change_settings(self, changed: list[_Setting], values: Mapping[_Setting, Any]) -> None:
        """Each is changed where the file gives it. One that the file does not give goes to [set]."""
        places = self._places_of_settings() if changed else {}
        for setting in changed:
            name, key = setting
            component = self._sheet.owner(name)
            stored = (component._settings | component._options).get(key)
            # In the entry of a placed subsystem, a name would count from that subsystem.
            names_others = isinstance(stored, Link) or key in component._members()
            usable = [
                (table, own) for table, own, is_inner in places.get(setting, ()) if not (is_inner and names_others)
            ]
            far = self._sheet.far_side(component, key)
            is_given_at_far_end = far is not None and (far[0].name, far[1]) in values
            if stored is None and (is_given_at_far_end or not _is_unset_by_free(component, key)):
                for table, own in usable:
                    del table[own]
            else:
                table, own = usable[-1] if usable else (self._section("set"), path_of(component, key))
                _put(table, own, values.get(setting, "free"))

    def _places_of_settings(self) -> dict[_Setting, list[tuple[_Container, str, bool]]]:
        """The tables and keys that give each setting, in the order applied, and whether each is within a subsystem."""
        found: dict[_Setting, list[tuple[_Container, str, bool]]] = {}
        entries = [(f"{name.strip()}.", entry) for name, entry in self._section("components").items()]
        for prefix, entry in [*entries, ("", self._find("set") or {})]:
            is_inner = bool(prefix) and prefix[:-1] not in self._sheet.components
            for table, key, path in _entries(entry, lambda path: self._setting_at(path) is not None, prefix):
                if setting := self._setting_at(path):
                    found.setdefault(setting, []).append((table, key, is_inner))
        return found

    def _setting_at(self, path: str) -> _Setting | None:
        try:
            component, key = self._sheet.locate(path)
        except InputError:
            return None
        return component.name, key

    def _add_components(self, names: list[str]) -> None:
        on_ports: dict[str, Any] = {}
        for name in names:
            _put(self._section("components"), name, entry_of(self._sheet, self._sheet.components[name], on_ports))
        for path, value in on_ports.items():
            _put(self._section("set"), path, value)

    def _change_list(self, name: str, removed: Collection[str], added: list[Any]) -> None:
        items = self._find(name)
        for index in reversed(range(len(items or ()) if removed else 0)):
            if items[index].strip() in removed:
                del items[index]
        for item in added:
            items.append(tomlkit.value(as_toml(item, name)))

    def _change_table(self, heading: tuple[str, ...], before: Mapping[str, Any], after: Mapping[str, Any]) -> None:
        section = self._section(*heading)
        places = {path: (table, key) for table, key, path in _entries(section, lambda path: path in before)}
        for path, (table, key) in places.items():
            if path not in after:
                del table[key]
        for path, value in after.items():
            if path not in before or before[path] != value:
                _put(*places.get(path, (section, path)), value)

    def _find(self, name: str) -> Any:
        return next((item for key, item in self.document.items() if section_name(key) == name), None)

    def _section(self, name: str, *inner: str) -> _Container:
        """The table under that heading, which is added if it is missing."""
        if self._find(name) is None:
            self.document[name] = tomlkit.table(is_super_table=bool(inner))
        section: _Container = self._find(name)
        for key in inner:
            section = section.setdefault(key, tomlkit.table())
        return section


def _is_unset_by_free(component: Component, key: str) -> bool:
    """Whether "free" leaves it as if it had never been given, which is so for options and fluids too."""
    return component._declaration(key) is None or _is_free_unless_given(component, key)


def _entries(
    table: _Container, is_value: Callable[[str], bool], prefix: str = ""
) -> Iterator[tuple[_Container, str, str]]:
    """Each value in nested tables: the table that holds it, its key there, and its dotted path."""
    for key, value in table.items():
        path = prefix + key.strip()
        if isinstance(value, MutableMapping) and not is_value(path):
            yield from _entries(value, is_value, f"{path}.")
        else:
            yield table, key, path


def _put(table: _Container, key: str, value: Any) -> None:
    """Set a key. A new one goes above the comments at the table's end, which belong to the next heading."""
    body = table.value.body if isinstance(table, Table) and key not in table else []
    trailing = []
    while body and isinstance(body[-1][1], Comment | Whitespace):
        trailing.append(body.pop())
    table[key] = tomlkit.value(as_toml(value, key))
    body.extend(reversed(trailing))
