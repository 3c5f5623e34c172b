"""The base of all equipment."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from .._errors import CyclesimError, InputError, suggestion
from .._fluids.parsing import parse_fluid
from .._fluids.species import Species
from .._fluids.state import Fluid, State
from .._quantities.conditions import Conditions, Equations, Guesses
from .._quantities.quantity import Quantity
from .._quantities.settings import is_word, parse_setting
from .._synonyms import meanings
from ..maths import Value, where
from ..symbols import PLAIN_BOX, Symbol
from .declarations import Cells, Law, MemberOf, Members, Option, Port, Switch
from .transfers import Transfers

FLUID = "fluid"
BYPASSED = "bypassed"
_BOOKKEEPING = frozenset(("name", "_settings", "_options", "_joined"))
_NUMBERED = re.compile(r"(\D+)([1-9]\d{0,5})")


@dataclass(frozen=True)
class FluidSetting:
    fluid: Fluid
    written: Any


class Component:
    """A piece of equipment: ports, quantities and options as class attributes, and its `equations`.

    The keyword arguments fix quantities and choose options. The methods run once for each kind
    of component, on symbols, so they use `cyclesim.maths` and never branch on a quantity's value.
    """

    bypassed = Switch("lets every stream pass unchanged, and sets aside what was fixed")
    shafts = MemberOf("machines")

    symbol: ClassVar[Symbol] = PLAIN_BOX
    """How a flowsheet draws it."""
    held: ClassVar[tuple[str, ...]] = ()
    """Quantities that keep their design value off design, unless a law governs them."""
    freed: ClassVar[tuple[str, ...]] = ()
    """Design choices that are freed off design, beside those that a law governs."""
    freed_if_needed: ClassVar[tuple[str, ...]] = ()
    """Those that freezing with `auto` may free, like a port's quantities, where the laws leave no room for them."""
    heat_flow: ClassVar[tuple[str | None, str | None]] = (None, None)
    """The inlets of the stream that gives up the heat `Q` and of the one that takes it, for `plant.cop`."""
    compresses_vapour: ClassVar[bool] = False
    pumps_liquid: ClassVar[bool] = False

    _declared: ClassVar[dict[str, Quantity]] = {}
    _declared_ports: ClassVar[dict[str, Port]] = {}
    _declared_options: ClassVar[dict[str, Option]] = {}
    _declared_laws: ClassVar[dict[str, Law]] = {}
    _stream_type: ClassVar[type["Component"]]
    _is_checked: ClassVar[bool] = False
    _scope: Any = None

    def __init_subclass__(cls) -> None:
        attributes = {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}
        cls._declared = {n: v for n, v in attributes.items() if isinstance(v, Quantity)}
        cls._declared_ports = {v.name: v for v in attributes.values() if isinstance(v, Port)}
        cls._declared_options = {n: v for n, v in attributes.items() if isinstance(v, Option)}
        cls._declared_laws = {n: v for n, v in attributes.items() if isinstance(v, Law)}
        cls._is_checked = False

    def __init__(self, name: str, /, **given: Any) -> None:
        if not self._is_checked:  # not when it is defined, since a base class may leave names to its subclasses
            self._check_class()
        self.name = checked_name(name)
        self._settings: dict[str, Any] = {}
        self._options: dict[str, Any] = {}
        self._joined: dict[str, tuple[str, str]] = {}
        """For each connected port, the component and the port at the other end."""
        for key, value in given.items():
            known = self._key(key)
            self._store(known, self._parse(known, value, f"{self.name}.{key}"))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    def equations(self) -> Equations:
        """The component's physics."""
        return iter(())

    def conditions(self) -> Conditions:
        """What a solution must meet beside the declared bounds, and the laws that the engine checks anyway."""
        return iter(())

    def transfers(self) -> Transfers:
        """What it moves between its sides, reacts and holds. The engine adds these to its balances."""
        return iter(())

    def guesses(self) -> Guesses:
        """What is usual for such a component, to steer the first guess. None are needed."""
        return iter(())

    def species_leaving(self, entering: frozenset[Species]) -> frozenset[Species] | None:
        """The species that may leave, if the component changes a gas's composition by `convert`."""
        return None

    def convert(self, flows: Mapping[Species, Value]) -> Mapping[Species, Value]:
        """The mass flow of each species that leaves, given those that enter."""
        return flows

    def shaft_power(self) -> Value:
        """The power that it gives to a shaft: by default its `power`, negative if its streams gain enthalpy."""
        if not self._does_work():
            raise InputError(f"a {type(self).__name__} gives and takes no power")
        power = self._scope.named("power")
        return where(self._gain("h") > 0, -power, power)

    def heat_added(self) -> Value:
        """The heat that its streams take from outside the network, for the check of its energy balance.

        None leaves that to its `Q`, with either sign. Less its `shaft_power`, it is what the streams may gain.
        """
        return None

    def plant_power(self) -> Value:
        """What the component adds to `plant.power`: its shaft power, unless a shaft counts that."""
        return self.shaft_power() if self._does_work() and not self.shafts else 0.0

    def plant_heat(self) -> Value:
        """What the component adds to `plant.heat_input`."""
        return 0.0

    def plant_latent_heat(self) -> Value:
        """What the component adds to `plant.heat_input_hhv`, beyond its `plant_heat`."""
        return 0.0

    def plant_fuel(self) -> Value:
        """The flow of fuel that the component adds to that of `plant.tsfc`."""
        return 0.0

    def plant_thrust(self) -> Value:
        """What the component adds to `plant.thrust`."""
        return 0.0

    def given(self, name: str) -> bool:
        """Whether an optional or derived quantity is fixed, linked or governed by a law."""
        if self._quantity(name) is None and self._declaration(name) is None:
            raise self._misspelt("given", name, self._declared)
        return name in (self._settings if self._scope is None else self._scope.kind.present)

    @property
    def off_design(self) -> bool:
        """Whether any of its laws is in force."""
        return bool(self._scope.kind.laws)

    def follows(self, law: str) -> bool:
        """Whether the law of that name is in force."""
        if not hasattr(type(self), law):
            raise self._misspelt("follows", law, self._declared_laws)
        return law in self._scope.kind.laws

    @property
    def design(self) -> Self:
        """Inside a law: this component at its design point."""
        view: Self = self._scope.at_design()
        return view

    @property
    def in_time(self) -> bool:
        """Whether its equations are wanted for a run in time. Most need only `rate`, and never ask."""
        return bool(self._scope is not None and self._scope.in_time)

    @property
    def start(self) -> Self:
        """In time: this component in the steady solution that the run starts from. Otherwise itself."""
        view: Self = self._scope.at_start()
        return view

    @classmethod
    def _check_class(cls) -> None:
        named = [
            ("held", cls.held),
            ("freed", cls.freed),
            *(("@law", law.governs) for law in cls._declared_laws.values()),
        ]
        named += [("twin", (quantity.twin,)) for quantity in cls._declared.values() if quantity.twin]
        for place, names in named:
            if isinstance(names, str):
                raise InputError(f"In the class {cls.__name__}, {place} is a tuple of names; write ('{names}',).")
            for name in names:
                if name not in cls._declared:
                    raise cls._misspelt(place, name, cls._declared)
        cls._is_checked = True

    @classmethod
    def _misspelt(cls, place: str, name: str, valid: Iterable[str]) -> InputError:
        return InputError(
            f"In the class {cls.__name__}, {place} names '{name}', which it lacks.{suggestion(name, valid)}"
        )

    @classmethod
    @contextmanager
    def _blamed(cls, name: str) -> Iterator[None]:
        """Names the component, and for a mistake in its code the class, in an error from its methods."""
        try:
            yield
        except CyclesimError as error:
            raise InputError(f"{name}: {error}{'' if str(error).endswith(('.', '?')) else '.'}") from None
        except (TypeError, AttributeError, LookupError, NotImplementedError, RuntimeError) as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(
                f"{name}: the equations of its class, {cls.__name__}, cannot be written down. {cause}"
            ) from error

    @classmethod
    def _is_built_in(cls) -> bool:
        return cls.__module__.startswith("cyclesim.")

    @classmethod
    def _view(cls, scope: Any, options: dict[str, Any], attributes: Mapping[str, Any]) -> Self:
        """The component as its own methods see it."""
        view = object.__new__(cls)
        view.__dict__.update(attributes, _scope=scope, _options=options)
        return view

    def _attributes(self) -> dict[str, Any]:
        """What a user's class keeps on the object, beside its quantities and options."""
        return {name: value for name, value in vars(self).items() if name not in _BOOKKEEPING}

    def _own_fluids(self) -> dict[str, Fluid]:
        """Of the connected outlets that declare one."""
        ports = ((name, self._port(name)) for name in self._joined)
        return {name: port.fluid for name, port in ports if port is not None and port.fluid is not None}

    def _given_fluids(self) -> Iterator[tuple[str, Fluid]]:
        """Each port at which its class or the user names the fluid."""
        for port, fluid in self._own_fluids().items():
            if f"{port}.{FLUID}" not in self._settings:
                yield port, fluid
        for port in self._joined:
            if (setting := self._settings.get(f"{port}.{FLUID}")) is not None:
                yield port, setting.fluid

    @classmethod
    def _donor(cls, side: str, transferring: Collection[str]) -> str:
        """The side that feeds a side's outlets: itself, or the first with an inlet if all it has are drains."""
        ports = cls._declared_ports.values()
        if side in transferring or not all(port.fluid for port in ports if port.side == side):
            return side
        return next((port.side for port in ports if port.is_inlet), side)

    @classmethod
    def _does_work(cls) -> bool:
        return "power" in cls._declared and bool(cls._declared_ports)

    @classmethod
    def _has_conditions(cls) -> bool:
        return cls.conditions is not Component.conditions or len(cls._declared_ports) > 1

    @classmethod
    def _has_guesses(cls) -> bool:
        return cls.guesses is not Component.guesses or len(cls._declared_ports) > 1

    def _gain(self, name: str) -> Value:
        """How much more of a specific property leaves with the streams than enters."""
        entering, leaving = (sum(port.m * getattr(port, name) for port in self._streams(end)) for end in (True, False))
        return leaving - entering

    def _streams(self, inlets: bool, side: str | None = None) -> list[State]:
        ports = (p for p in self._declared_ports.values() if p.is_inlet == inlets and side in (None, p.side))
        return [state for port in ports for state in self._scope.states(port.name)]

    @classmethod
    def _port(cls, name: str) -> Port | None:
        """The declaration of a port called `inlet` or `outlet2`."""
        numbered = _NUMBERED.fullmatch(name)
        if numbered and (port := cls._declared_ports.get(numbered[1])) and port.numbered:
            return port
        port = cls._declared_ports.get(name)
        return None if port is None or port.numbered else port

    @classmethod
    def _quantity(cls, name: str) -> Quantity | None:
        """The declaration of a quantity; a formula with an argument stands for `name1`, `name2` and so on."""
        if name in cls._declared:
            return None if cls._declared[name].is_family else cls._declared[name]
        numbered = _NUMBERED.fullmatch(name)
        if numbered and (family := cls._declared.get(numbered[1])) and family.is_family:
            return family.of(name, int(numbered[2]))
        return None

    @classmethod
    def _quantity_names(cls, count: int = 2) -> list[str]:
        """The public quantities, with `count` members of each numbered family."""
        names: list[str] = []
        for name, quantity in cls._declared.items():
            if not name.startswith("_"):
                names += [f"{name}{n + 1}" for n in range(count)] if quantity.is_family else [name]
        return names

    def _port_names(self) -> list[str]:
        """Every port that must be connected."""
        names: list[str] = []
        for name, port in self._declared_ports.items():
            numbers = [int(p.removeprefix(name)) for p in self._joined if port.numbered and self._port(p) is port]
            names += [f"{name}{n + 1}" for n in range(max(numbers, default=1))] if port.numbered else [name]
        return [name for name in names if name in self._joined or not getattr(self._port(name), "optional", False)]

    def _numbered_ports(self) -> int:
        return sum(getattr(self._port(name), "numbered", False) for name in self._joined)

    def _cell_count(self, in_time: bool = False) -> int:
        option = self._declared_options.get("cells")
        if not isinstance(option, Cells) or self.bypassed:
            return 0
        is_cut = (in_time or not option.in_time_only) and (option.needs is None or option.needs in self._settings)
        return self._options.get("cells", option.default) if is_cut else 0

    def _family_size(self) -> int:
        """How many there are of each numbered quantity."""
        return self._numbered_ports() or self._cell_count()

    def _key(self, written: str) -> str:
        """The key under which a quantity, an option or a port's quantity is kept."""
        if not written.startswith("_") and (self._quantity(written) or written in self._declared_options):
            return written
        port, _, rest = written.partition(".")
        stream = self._stream_type
        of_stream = [*stream._quantity_names(), FLUID]
        if self._port(port) and rest:
            if rest == FLUID or (stream._quantity(rest) and not rest.startswith("_")):
                return written
            raise InputError(f"{self.name}.{written}: a port has no '{rest}'.{suggestion(rest, of_stream)}")
        ports = self._port_names()
        if len(self._declared_ports) == len(ports) == 1 and (written == FLUID or stream._quantity(written)):
            return f"{ports[0]}.{written}"
        raise self._unknown(written, ports, of_stream)

    def _unknown(self, written: str, ports: list[str], of_stream: Iterable[str]) -> InputError:
        valid = [*self._quantity_names(), *self._declared_options]
        if len(ports) == 1:
            valid += of_stream
        if (
            "." in written
            or written in of_stream
            or self._port(written)
            or any("." in one for one in meanings(written))
        ):
            valid += [f"{port}.{name}" for port in reversed(ports) for name in of_stream]
        near = suggestion(f"{ports[-1]}.{written}" if ports and written in of_stream else written, valid)
        return InputError(f"{self.name}.{written}: a {type(self).__name__} has no '{written}'.{near}")

    def _declaration(self, key: str) -> Quantity | None:
        """The quantity kept under a key; None for an option or a fluid."""
        return self._quantity(key) or self._stream_type._quantity(key.partition(".")[2])

    def _parse(self, key: str, value: Any, place: str) -> Any:
        if key in self._declared_options:
            option = self._declared_options[key]
            return option.default if value is None or is_word(value, "free") else option.parse(value, place)
        if (quantity := self._declaration(key)) is not None:
            return parse_setting(value, quantity, place)
        if value is None or is_word(value, "free"):
            return None
        return FluidSetting(parse_fluid(value, place), dict(value) if isinstance(value, Mapping) else value)

    def _store(self, key: str, parsed: Any) -> None:
        if key in self._declared_options:
            self._options = {**self._options, key: parsed}  # a new dict, since copies share it
            if parsed == self._declared_options[key].default:
                del self._options[key]
        elif parsed is None:
            self._settings.pop(key, None)
        else:
            self._settings[key] = parsed

    def _members(self) -> dict[str, Members]:
        return {name: option for name, option in self._declared_options.items() if isinstance(option, Members)}

    @classmethod
    def _blank(cls, name: str) -> Self:
        """One with nothing given, made without the checks that a user's name needs."""
        blank = object.__new__(cls)
        blank.name, blank._settings, blank._options, blank._joined = name, {}, {}, {}
        return blank

    def _copy(self) -> Self:
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__)
        other._settings, other._joined = dict(self._settings), dict(self._joined)
        return other


def checked_name(name: object) -> str:
    if not isinstance(name, str) or not all(part.strip() for part in name.split(".")):
        raise InputError(f"A component's name is text that is not empty; got {name!r}.")
    return name.strip()
