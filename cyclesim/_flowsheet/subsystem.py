"""A group of components, defined once and placed many times."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from .._errors import InputError, suggestion
from .._quantities.settings import Link
from . import wiring
from .changes import apply_changes, parse_changes, require_path
from .component import Component, checked_name
from .feedback import PATH_OF, Feedback
from .flowsheet import Flowsheet, path_of
from .formula import parse_formula
from .plant import PLANT
from .points import Node

_WORD = re.compile(r"""'[^']+'|"[^"]+"|[\w.]+""")


class Subsystem:
    """Drawn as a network is, and added to one as a component is, under its name and a dot.

        stage = Subsystem("stage").add(Compressor("compressor", pr=3, eta_s=0.85), Cooler("cooler"))
        stage.connect("compressor", "cooler").expose(inlet="compressor", outlet="cooler")
        net.add(stage.named("lp"), stage.named("hp").set({"compressor.pr": 2}))
        net.connect("air", "lp", "hp", "receiver")

    Its links and equations name its own components, or `plant`. Tie it to others from the network.
    """

    def __init__(self, name: str) -> None:
        self._sheet = Flowsheet(checked_name(name))

    @property
    def name(self) -> str:
        return self._sheet.name

    def named(self, name: str) -> Self:
        """An independent copy under another name."""
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__)
        other._sheet = replace(self._sheet.copy(), name=checked_name(name))
        return other

    def add(self, *parts: "Component | Subsystem") -> Self:
        """Add copies of components and of other subsystems."""
        self._sheet = with_parts(self._sheet, parts)
        return self

    def connect(self, *path: "str | Component | Subsystem") -> Self:
        """Join each step to the next, as `Network.connect` does."""
        self._sheet = with_path(self._sheet, path)
        return self

    def set(self, values: Mapping[str, Any]) -> Self:
        """Fix, link or free quantities by their paths within the subsystem. It is all or none."""
        changes = parse_changes(self._sheet, values)
        for change in changes:
            if change.component == PLANT:
                raise InputError(f"{change.path} belongs to the whole network, so a subsystem cannot set it.")
        apply_changes(self._sheet, changes)
        return self

    def require(self, equation: str) -> Self:
        """Add an equation, of which every placed copy gets its own."""
        formula = parse_formula(equation)
        for path in formula.paths:
            require_path(self._sheet, path, f"the equation '{equation}'")
        self._sheet.equations[equation.strip()] = formula
        return self

    def expose(self, /, **ports: str) -> Self:
        """Give names of its own to inner ports, sides or nodes: `expose(inlet="compressor", bleed="tap.outlet2")`.

        A path passes through `inlet` and `outlet`, and through `hot_inlet` and `hot_outlet` as the side `hot`.
        """
        sheet = with_parts(self._sheet, ())
        for name, inner in ports.items():
            add_port(sheet, name, inner)
        self._sheet = sheet
        return self

    def placed_in(self, sheet: Flowsheet) -> None:
        """What `add` calls: copy everything into a flowsheet, or else nothing."""
        own = self._sheet
        if not own.components:
            raise InputError(f"The subsystem '{self.name}' has no components.")
        components = {self._outer(name): self._placed(component) for name, component in own.components.items()}
        aliases = {self._outer(name): self._outer(inner) for name, inner in own.aliases.items()}
        for name in (self.name, *components, *aliases):
            require_unused(sheet, name)
        texts = [self._outer_equation(text, formula.paths) for text, formula in own.equations.items()]
        sheet.equations.update({text: parse_formula(text) for text in texts})
        sheet.components.update(components)
        sheet.aliases.update(aliases)

    def __repr__(self) -> str:
        return f"<Subsystem '{self.name}': {len(self._sheet.components)} components>"

    def _outer(self, name: str) -> str:
        return f"{self.name}.{name}"

    def _outer_path(self, path: str) -> str:
        return path if self._sheet.split(path)[0] is self._sheet.plant else self._outer(path)

    def _placed(self, component: Component) -> Component:
        placed = component._copy()
        placed.name = self._outer(component.name)
        placed._joined = {port: (self._outer(other), its) for port, (other, its) in component._joined.items()}
        for key, link in component._settings.items():
            if isinstance(link, Link):
                require_path(self._sheet, link.path, f"the link of {path_of(placed, key)}, which must stay inside it")
                placed._settings[key] = replace(link, path=self._outer_path(link.path))
        for option in PATH_OF.values() if isinstance(component, Feedback) else ():
            if (path := component._options.get(option)) is not None:
                require_path(self._sheet, path, f"{placed.name}.{option}, which must stay inside it")
                placed._store(option, self._outer_path(path))
        for key in component._members():
            names = component._options.get(key, ())
            for name in names:
                if name not in self._sheet.components:
                    offer = suggestion(name, self._sheet.components)
                    raise InputError(f"{placed.name}.{key}: the subsystem has no component '{name}'.{offer}")
            placed._store(key, tuple(map(self._outer, names)))
        return placed

    def _outer_equation(self, text: str, paths: Collection[str]) -> str:
        def outer(word: re.Match[str]) -> str:
            if word[0].strip("'\"") not in paths:
                return word[0]
            path = self._outer_path(word[0].strip("'\""))
            return path if re.fullmatch(r"[\w.]+", path) else f'"{path}"' if "'" in path else f"'{path}'"

        return _WORD.sub(outer, text)


def with_parts(sheet: Flowsheet, parts: Iterable[Component | Subsystem]) -> Flowsheet:
    """A flowsheet to take the place of `sheet`, whose components it shares. A fault leaves `sheet` as it was."""
    draft = replace(
        sheet, components=dict(sheet.components), equations=dict(sheet.equations), aliases=dict(sheet.aliases)
    )
    for part in parts:
        if isinstance(part, Subsystem):
            part.placed_in(draft)
        elif isinstance(part, Component):
            require_unused(draft, part.name)
            draft.components[part.name] = part._copy()
            draft.components[part.name]._joined = {}
        else:
            raise InputError(f"add() takes components and subsystems; got {part!r}.")
    return draft


def with_path(sheet: Flowsheet, path: Sequence[str | Component | Subsystem]) -> Flowsheet:
    """Likewise, with the steps of a path joined, and those added that are not there yet."""
    parts = {step.name: step for step in path if isinstance(step, Component | Subsystem)}
    draft = with_parts(sheet, [part for part in parts.values() if not _is_added(part, sheet)])
    steps = [step.name if isinstance(step, Component | Subsystem) else step for step in path]
    wiring.connect(draft, steps, set(draft.aliases.values()))
    return draft


def _is_added(part: Component | Subsystem, sheet: Flowsheet) -> bool:
    """Whether a flowsheet already has a component, or a placed subsystem, of that name."""
    if isinstance(part, Component):
        return part.name in sheet.components
    return any(part._outer(name) in sheet.components for name in part._sheet.components)


def require_unused(sheet: Flowsheet, name: str) -> None:
    if name == PLANT:
        raise InputError(f"The name '{PLANT}' stands for the whole network; choose another.")
    if name in sheet.components or name in sheet.aliases:
        raise InputError(f"There is already a {'port' if name in sheet.aliases else 'component'} called '{name}'.")
    if name in sheet.formulas:
        raise InputError(f"There is already a formula called '{name}'.")
    if f"{name}.inlet" in sheet.aliases or f"{name}.outlet" in sheet.aliases:
        raise InputError(f"There is already a subsystem called '{name}'.")


def add_port(sheet: Flowsheet, name: str, inner: object) -> None:
    """Let `name` stand for a port, a side or a node. A name that says which way picks a component's port."""
    name = checked_name(name)
    require_unused(sheet, name)
    owners = [name[:dot] for dot, character in enumerate(name) if character == "."]
    if taken := [owner for owner in owners if owner in sheet.components or owner in sheet.aliases or owner == PLANT]:
        raise InputError(f"The port '{name}' would hide a part of '{taken[0]}'; choose another name.")
    if not isinstance(inner, str):
        raise InputError(f"The port '{name}' stands for an inner one, such as 'compressor.inlet'; got {inner!r}.")
    try:
        sheet.aliases[name] = _inner_port(sheet, inner.strip(), re.split(r"[._]", name)[-1])
    except InputError as error:
        raise InputError(f"For the port '{name}': {error}") from None


def _inner_port(sheet: Flowsheet, inner: str, way: str) -> str:
    directed = way in ("inlet", "outlet")
    if directed:
        inner = next((port for port in (f"{inner}.{way}", f"{inner}_{way}") if port in sheet.aliases), inner)
    component, detail = sheet.split(inner)
    ports, kind = component._declared_ports.values(), type(component).__name__
    if isinstance(component, Node) and not detail:
        return component.name
    if directed and (not detail or detail in (port.side for port in ports)):
        detail = f"{detail}_{way}".removeprefix("_")
    named = component._port(detail)
    if named is None and detail not in (port.side for port in ports):
        choices = [f"{port.name}1" if port.numbered else port.name for port in ports]
        raise InputError(f"{inner}: a {kind} has no port '{detail}'.{suggestion(detail, choices)}")
    if directed and named is not None and named.is_inlet != (way == "inlet"):
        raise InputError(f"{inner} is not an {way}.")
    return f"{component.name}.{detail}".removesuffix(".")
