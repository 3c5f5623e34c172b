"""How a component declares its ports, its options and its off-design laws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

from .._errors import InputError, suggestion
from .._fluids.parsing import parse_fluid
from .._fluids.state import Fluid
from .._quantities.conditions import Equations
from .._quantities.quantity import not_assignable
from .._quantities.settings import is_word

_MOST_CELLS = 10_000


class Port:
    """Where a stream joins a component. In the equations it is that stream's `State`.

    Ports whose names start alike (`hot_inlet`, `hot_outlet`) form a side, and all others form one
    more, unless a `side` is given. The engine conserves mass and composition along each side.
    An `optional` port may stay unconnected, and is then None.
    """

    is_inlet: ClassVar[bool]
    numbered: ClassVar[bool] = False
    fluid: Fluid | None = None

    def __init__(self, *, side: str | None = None, optional: bool = False) -> None:
        self._given_side, self.optional = side, optional

    def __set_name__(self, owner: type, name: str) -> None:
        self.attribute = name
        self.name = name.removesuffix("s") if self.numbered else name
        side, _, end = self.name.rpartition("_")
        self.side = self._given_side or (side if end in ("inlet", "outlet") else "")

    def __get__(self, component: Any, owner: type | None = None) -> Any:
        if component is None or component._scope is None:
            return self
        states = component._scope.states(self.name)
        value = component.__dict__[self.attribute] = states if self.numbered else next(iter(states), None)
        return value


class Inlet(Port):
    is_inlet = True


class Outlet(Port):
    """With a `fluid`, it always carries that, as a drain does water. What it takes is missing from the side's other
    outlets or, if it has a side to itself and no `Transfer` feeds that, from the side of the first inlet.

    One that `is_basin` is open to the air, so that what its water has fallen is not regained as pressure."""

    is_inlet = False

    def __init__(
        self, *, side: str | None = None, optional: bool = False, fluid: object = None, is_basin: bool = False
    ) -> None:
        super().__init__(side=side, optional=optional)
        self.is_basin = is_basin
        self.fluid = None if fluid is None else parse_fluid(fluid, "An Outlet's fluid")


class Inlets(Inlet):
    """As many as are connected: `inlets = Inlets()` gives inlet1, inlet2, … and a list in the equations."""

    numbered = True


class Outlets(Outlet):
    """As many as are connected: `outlets = Outlets()` gives outlet1, outlet2, … and a list in the equations."""

    numbered = True


class Option:
    """A choice that shapes the equations and that the solver never varies.

    It is one of `choices`, or whatever `read(value, place)` makes of the user's value, which must be
    hashable; `write` turns that back into something that a network file can hold. With `file`, text in a
    network file is a path from that file's folder.
    """

    def __init__(
        self,
        description: str,
        default: Any = None,
        *,
        choices: Sequence[str] = (),
        read: Callable[[Any, str], Any] | None = None,
        write: Callable[[Any], Any] | None = None,
        file: bool = False,
    ) -> None:
        self.description, self.default, self.choices = description, default, tuple(choices)
        self._read, self._write, self.file = read, write, file

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, component: Any, owner: type | None = None) -> Any:
        return self if component is None else component._options.get(self.name, self.default)

    def __set__(self, component: Any, value: Any) -> None:
        raise not_assignable(component, self.name)

    def parse(self, value: Any, place: str) -> Any:
        if self._read is not None:
            return self._read(value, place)
        if not self.choices:
            return tuple(value) if isinstance(value, list) else value
        for choice in self.choices:
            if "".join(str(value).casefold().split()) == "".join(choice.casefold().split()):
                return choice
        raise InputError(f"{place} cannot be {value!r}.{suggestion(str(value), self.choices)}")

    def written(self, value: Any) -> Any:
        return value if self._write is None else self._write(value)


class Switch(Option):
    """An option that is true or false."""

    def __init__(self, description: str, default: bool = False) -> None:
        super().__init__(description, default)

    def parse(self, value: Any, place: str) -> bool:
        if isinstance(value, bool):
            return value
        if is_word(value, "true") or is_word(value, "false"):
            return is_word(value, "true")
        raise InputError(f"{place} is true or false; got {value!r}.")


class Cells(Option):
    """The option `cells`: into how many a component is cut, each with its own quantities that are `per_cell`.

    With `in_time_only` a steady solve has no cells, and with `needs` there are none until that quantity is given.
    """

    def __init__(self, description: str, default: int, *, in_time_only: bool = False, needs: str | None = None) -> None:
        super().__init__(description, default)
        self.in_time_only, self.needs = in_time_only, needs

    def parse(self, value: Any, place: str) -> int:
        count = str(value).strip().removesuffix(".0")
        if not (count.isascii() and count.isdecimal() and 1 <= int(count[:9]) <= _MOST_CELLS):
            raise InputError(f"{place} is a whole number from 1 to {_MOST_CELLS}; got {value!r}.")
        return int(count)


class GasModel(Switch):
    """On a source: `condensing` or `real`, as its attribute is named, for all the gas downstream."""


class Members(Option):
    """An option that names other components, of the type `of`. In the equations it is a list of them."""

    def __init__(self, description: str, *, of: type, count: int | None = None, exclusive: bool = False) -> None:
        super().__init__(description, ())
        self.of, self.count, self.exclusive = of, count, exclusive

    def __get__(self, component: Any, owner: type | None = None) -> Any:
        if component is None or component._scope is None:
            return super().__get__(component, owner)
        return component._scope.partners(self.name)

    def parse(self, value: Any, place: str) -> tuple[str, ...]:
        if not isinstance(value, list | tuple):
            raise InputError(f"{place} is a list of component names; got {value!r}.")
        names = tuple(str(getattr(member, "name", member)).strip() for member in value)
        if len(set(names)) < len(names):
            raise InputError(f"{place} names a component twice.")
        return names


def membership(option: str, position: int | None) -> str:
    return f"in {option}" if position is None else f"in {option} {position}"


class MemberOf:
    """In the equations, the list of components whose `Members` option called `option` names this one.

    If that option has a fixed `count`, give the `position` in it.
    """

    def __init__(self, option: str, position: int | None = None) -> None:
        self.link = membership(option, position)

    def __get__(self, component: Any, owner: type | None = None) -> Any:
        return self if component is None or component._scope is None else component._scope.partners(self.link)


class AllOf:
    """In the equations, the list of all the network's components of one type."""

    def __init__(self, of: type) -> None:
        self.of = of

    def __set_name__(self, owner: type, name: str) -> None:
        self.link = name

    def __get__(self, component: Any, owner: type | None = None) -> Any:
        return self if component is None or component._scope is None else component._scope.partners(self.link)


@cache
def all_of(cls: type) -> list[AllOf]:
    """Those that a class declares."""
    return [value for base in cls.__mro__ for value in vars(base).values() if isinstance(value, AllOf)]


@dataclass(frozen=True)
class Law:
    """Equations that take the place of design choices once the hardware is frozen."""

    method: Callable[[Any], Equations]
    governs: tuple[str, ...]
    applies: Callable[[Any], object]


def law(
    *governs: str, applies: Callable[[Any], object] = lambda component: True
) -> Callable[[Callable[[Any], Equations]], Law]:
    """Declare a method as an off-design law, in which `self.design` is the component at its design point.

    Freezing frees the quantities that it `governs`, and fixing one of them switches it
    off. `applies` may look at the component's options.
    """
    return lambda method: Law(method, governs, applies)
