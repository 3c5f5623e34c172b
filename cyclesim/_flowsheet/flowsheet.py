"""Everything that the user has said of a network, and the meaning of a dotted path in it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from .._errors import InputError, listing, suggestion
from .._fluids.parsing import doubts_about_fluid
from .._quantities.quantity import Quantity
from .._quantities.settings import Bare, Written
from .channel import Channel
from .component import Component, FluidSetting
from .feedback import PATH_OF, Feedback
from .formula import Formula
from .named_formula import VALUE, Computed, NamedFormula
from .plant import PLANT, Plant
from .points import Node


class Place(NamedTuple):
    """A quantity as the engine holds it: on a component, or on the stream named by one of its ports."""

    element: str
    quantity: Quantity


class SourceFile(NamedTuple):
    """A network file as it was when it was read."""

    path: Path
    text: str


@dataclass
class Flowsheet:
    name: str
    components: dict[str, Component] = field(default_factory=dict)
    plant: Plant = field(default_factory=lambda: Plant(PLANT))
    equations: dict[str, Formula] = field(default_factory=dict)
    formulas: dict[str, NamedFormula] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    """The ports of subsystems, and the inner ports that they stand for."""
    design: dict[str, float] | None = None
    """Every value at the design point, once the hardware is frozen."""
    freed: tuple[str, ...] = ()
    """The paths that were found to be surplus on freezing it."""
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Named sets of off-design settings, as written."""
    transients: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Named sets of arguments for `simulate`, as written. Copies share it, so replace it whole."""
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Where components stand in a picture: x to the right, y upwards. Copies share it, so replace it whole."""
    omissions: tuple[str, ...] = ()
    """What the file that it was read from holds and the network does not model. Each result warns of them."""
    fits_liquids: bool = True
    """Whether a fit may stand for a real liquid in a large network. It ends with a solution that is past the fit."""
    source: SourceFile | None = None
    """The network file that it was read from, whose comments and layout `save` keeps."""

    def copy(self) -> "Flowsheet":
        return replace(
            self,
            components={name: component._copy() for name, component in self.components.items()},
            plant=self.plant._copy(),
            equations=dict(self.equations),
            formulas={name: formula._copy() for name, formula in self.formulas.items()},
            aliases=dict(self.aliases),
            tables={name: dict(table) for name, table in self.tables.items()},
        )

    def owners(self) -> Iterator[Component]:
        yield from self.components.values()
        yield self.plant
        yield from self.formulas.values()

    def owner(self, name: str) -> Component:
        """The component or the named formula of that name, or else the plant."""
        return self.components.get(name) or self.formulas.get(name) or self.plant

    def definitions(self) -> dict[str, Formula]:
        """The named formulas that are worked out from other quantities."""
        return {name: one.definition for name, one in self.formulas.items() if isinstance(one, Computed)}

    def split(self, path: object) -> tuple[Component, str]:
        """The component that a path starts with, whose name may hold dots too, and the rest."""
        if not isinstance(path, str):
            raise InputError(f"A path is text such as 'turbine.power'; got {path!r}.")
        name, rest = path.strip(), ""
        if self.formulas and (formula := self.formulas.get(name.removesuffix(f".{VALUE}"))):
            return formula, VALUE
        while name:
            if name in self.aliases:
                return self.split(self.aliases[name] + rest)
            if name in self.components or name == PLANT:
                return self.components.get(name, self.plant), rest[1:]
            name, _, last = name.rpartition(".")
            rest = f".{last}{rest}"
        names = [*self.components, *self.aliases, *self.formulas, PLANT]
        depth = max(name.count(".") for name in names) + 1
        written = ".".join(path.strip().split(".")[: max(min(depth, path.count(".")), 1)])
        raise InputError(f"{path}: there is no component '{written}'.{suggestion(written, names)}")

    def locate(self, path: object) -> tuple[Component, str]:
        """The component that keeps a path's setting, and the key that it is kept under."""
        component, rest = self.split(path)
        if not rest:
            valid = ["m"] if len(component._declared_ports) == 1 else component._quantity_names() or ["…"]
            raise InputError(f"'{path}' is a component; name one of its quantities, such as '{path}.{valid[0]}'.")
        return component, component._key(rest)

    def stream_at(self, component: Component, port: str) -> str:
        """A stream is named after the outlet that it leaves or, coming from a node, the inlet that it enters."""
        if port not in component._joined:
            raise InputError(f"{component.name}.{port} is not connected.")
        other, its_port = component._joined[port]
        declaration = component._port(port)
        if its_port and declaration is not None and declaration.is_inlet:
            return f"{other}.{its_port}"
        return f"{component.name}.{port}"

    def place(self, path: object) -> Place:
        component, rest = self.split(path)
        port, _, of_node = rest.partition(".")
        if isinstance(component, Channel) and of_node and port in component._joined:
            return self.place(f"{component._joined[port][0]}.{of_node}")
        return self.place_of(*self.locate(path))

    def place_of(self, component: Component, key: str) -> Place:
        if (own := component._quantity(key)) is not None:
            return Place(component.name, self._in_its_unit(component, own) if own.dimension in PATH_OF else own)
        quantity = component._declaration(key)
        if quantity is None:
            raise InputError(f"{path_of(component, key)} is not a number.")
        return Place(self.stream_at(component, key.partition(".")[0]), quantity)

    def _in_its_unit(self, controller: Component, quantity: Quantity) -> Quantity:
        """A controller's setpoint has the dimension of what it measures, which may be another's setpoint."""
        owner, end = controller, quantity
        for _ in self.components:
            path = owner._options.get(PATH_OF[end.dimension])
            if not isinstance(path, str):
                break
            owner, key = self.split(path)
            end = owner._quantity(key) or self.place(path).quantity
            if end.dimension not in PATH_OF:
                return quantity.measured_as(end.dimension)
        return quantity

    def controllers(self) -> list[Feedback]:
        """Those in service."""
        return [one for one in self.components.values() if isinstance(one, Feedback) and not one.bypassed]

    def far_side(self, component: Component, key: str) -> tuple[Component, str] | None:
        """Where the same quantity of the same stream is kept, if it was set from the stream's other end."""
        port, _, name = key.partition(".")
        if not name or port not in component._joined or isinstance(component, Channel | Node):
            return None
        other, its_port = component._joined[port]
        return (self.components[other], f"{its_port}.{name}") if its_port else None

    def ports(self) -> Iterator[tuple[Component, str, str]]:
        """Each port that a stream joins, and that stream."""
        for component in self.components.values():
            if not isinstance(component, Channel):
                yield from ((component, port, self.stream_at(component, port)) for port in component._joined)

    def fixed_paths(self) -> list[str]:
        """What the user has fixed at a number, and no controller has taken over."""
        driven = [self.locate(controller.drive) for controller in self.controllers() if controller.drive]
        driven += filter(None, [self.far_side(*end) for end in driven])
        return [
            path_of(component, key)
            for component in self.owners()
            for key, setting in component._settings.items()
            if isinstance(setting, float) and ("." in key or not component.bypassed) and (component, key) not in driven
        ]

    def input_warnings(self) -> list[str]:
        """What its file held and it omits, and the numbers that may have been meant otherwise."""
        paths: dict[str, list[str]] = {}
        for component in self.owners():
            for key, setting in component._settings.items():
                if isinstance(setting, Written | Bare | FluidSetting):
                    doubts = (
                        doubts_about_fluid(setting.written) if isinstance(setting, FluidSetting) else [setting.doubt]
                    )
                    for doubt in filter(None, doubts):
                        paths.setdefault(doubt, []).append(path_of(component, key))
        return [*self.omissions, *(f"{listing(places, most=3)}: {doubt}" for doubt, places in paths.items())]

    def connections(self) -> Iterator[tuple[str, str, str, str]]:
        """Source, its port, target, its port. A node has no ports, so there the port is empty."""
        for component in self.components.values():
            for port, (other, its_port) in component._joined.items():
                declaration = component._port(port)
                if declaration is not None and not declaration.is_inlet:
                    yield component.name, port, other, its_port
                elif not its_port:
                    yield other, "", component.name, port


def path_of(component: Component, key: str) -> str:
    """The path of a setting, as short as the user can write it."""
    if isinstance(component, NamedFormula):
        return component.name
    port, _, rest = key.partition(".")
    if rest and list(component._declared_ports) == [port] and component._quantity(rest) is None:
        return f"{component.name}.{rest}"
    return f"{component.name}.{key}"
