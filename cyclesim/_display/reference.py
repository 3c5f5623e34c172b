"""What a type of component declares, as rows of text for `cyclesim describe` and for the manual."""

import inspect
import math
import re
import sys
import textwrap
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from .._flowsheet.channel import Channel
from .._flowsheet.component import BYPASSED, Component
from .._flowsheet.declarations import Members, Option
from .._flowsheet.points import Node, Point
from .._quantities.quantity import Assumed, Derived, Quantity
from .._quantities.unit_systems import display_unit


class Section(NamedTuple):
    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]


class Block(NamedTuple):
    """A paragraph or an item of a list on one line, or else equations as they are laid out."""

    text: str
    is_code: bool = False


class Group(NamedTuple):
    title: str
    description: str
    types: dict[str, type[Component]]


def groups(types: Mapping[str, type[Component]]) -> list[Group]:
    """The types by the package that defines them, which gives each group its title and its description."""
    found: dict[str, Group] = {}
    for name, cls in sorted(types.items()):
        package = cls.__module__.rpartition(".")[0] or cls.__module__
        title = package.rpartition(".")[2].replace("_", " ").strip().capitalize()
        description = (inspect.getdoc(sys.modules.get(package)) or "").partition("\n")[0]
        found.setdefault(package, Group(title, description, {})).types[name] = cls
    return sorted(found.values(), key=lambda group: group.title)


def blocks(cls: type[Component]) -> list[Block]:
    """The class's docstring. What is indented in it, or is an example, is code."""
    first, _, rest = (cls.__doc__ or "").strip().partition("\n\n")
    if rest and "=" in rest and not re.search(r"^    |^>>>|[a-z][.:;]$", rest, re.MULTILINE):
        rest = textwrap.indent(rest, "    ")  # Python has dedented equations that no prose follows
    found = []
    for part in re.split(r"\n\s*\n", f"{first}\n\n{rest}".strip()):
        if part.startswith(">>>"):
            found.append(Block(part, is_code=True))
            continue
        for is_code, run in groupby(part.splitlines(), key=lambda line: line.startswith("    ")):
            text = "\n".join(run)
            if is_code:
                found.append(Block(textwrap.dedent(text), is_code=True))
            else:
                found += [Block(" ".join(item.split())) for item in re.split(r"\n(?=- )", text)]
    return found


def summary(cls: type[Component]) -> str:
    """The first paragraph of the class's docstring."""
    return next((block.text for block in blocks(cls)), "")


def connections(cls: type[Component]) -> str:
    if issubclass(cls, Node):
        return "A node, which any number of channels and streams may join. It has a port's `fluid`, `p`, `T` and so on."
    if issubclass(cls, Channel):
        return "A channel: its `inlet` and its `outlet` each join a node."
    ports = [f"`{n}1`, `{n}2`, …" if port.numbered else f"`{n}`" for n, port in cls._declared_ports.items()]
    direct = " It takes that port's quantities directly." if len(ports) == 1 and "…" not in ports[0] else ""
    return f"Ports: {', '.join(ports)}{'' if ports[-1].endswith('…') else '.'}{direct}" if ports else "It has no ports."


def sections(cls: type[Component]) -> list[Section]:
    """Its quantities and its options. `bypassed`, which every component has, is left out."""
    of_state = Point._declared if issubclass(cls, Node) else {}
    quantities = [
        _quantity_row(quantity, cls)
        for name, quantity in cls._declared.items()
        if not name.startswith("_") and quantity is not of_state.get(name)
    ]
    options = [_option_row(option) for name, option in cls._declared_options.items() if name != BYPASSED]
    both = (
        Section(("quantity", "SI unit", "default", "range", "meaning"), quantities),
        Section(("option", "default", "meaning"), options),
    )
    return [section for section in both if section.rows]


def off_design(cls: type[Component]) -> str:
    """What freezing the hardware does to its quantities; empty if nothing."""
    governed = dict.fromkeys(name for law in cls._declared_laws.values() for name in law.governs)
    groups = {
        "governed by a law where one applies": governed,
        "freed": [name for name in cls.freed if name not in governed],
        "held": cls.held,
    }
    said = [
        f"{what}: {', '.join(f'`{name}`' for name in public)}"
        for what, names in groups.items()
        if (public := [name for name in names if not name.startswith("_")])
    ]
    return f"Off design, {'; '.join(said)}." if said else ""


def _quantity_row(quantity: Quantity, cls: type[Component]) -> tuple[str, ...]:
    name = quantity.name
    if cls._quantity(name) is None:
        name = "Y.O2, …" if name == "Y" else f"{name}1, …"
    default = "" if quantity.default is None else f"{quantity.default:g}"
    if isinstance(quantity, Assumed) or quantity.optional:
        default = default or "optional"
    reported = " (reported only)" if isinstance(quantity, Derived) and not quantity.fixable else ""
    limits = ", ".join(_limits(quantity))
    return name, display_unit(quantity.dimension, "SI"), default, limits, quantity.description + reported


def _limits(quantity: Quantity) -> Iterator[str]:
    if math.isfinite(lower := max(quantity.above, quantity.at_least)):
        yield f"{'>' if lower == quantity.above else '≥'} {lower:g}"
    if math.isfinite(upper := min(quantity.below, quantity.at_most)):
        yield f"{'<' if upper == quantity.below else '≤'} {upper:g}"


def _option_row(option: Option) -> tuple[str, ...]:
    default = "" if option.default in (None, ()) else str(option.default)
    meaning = option.description
    if option.choices:
        meaning += ": " + ", ".join(f'"{choice}"' for choice in option.choices)
    elif isinstance(option, Members):
        meaning += ", as a list of names"
    return option.name, default.lower() if isinstance(option.default, bool) else default, meaning
