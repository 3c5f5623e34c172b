"""Joining components along a path."""

from collections.abc import Collection, Sequence
from itertools import count, pairwise

from .._errors import InputError, listing, suggestion
from .channel import Channel
from .component import Component
from .flowsheet import Flowsheet
from .points import Node


def connect(sheet: Flowsheet, steps: Sequence[str], reserved: Collection[str] = ()) -> None:
    """Join each step to the next, all or none. No port in `reserved` is handed out as the next unused."""
    if len(steps) < 2:
        raise InputError(f"A path joins two components or more; got {list(steps)}.")
    made: list[tuple[Component, str]] = []
    try:
        for before, after in pairwise(steps):
            source, outlet = _end(sheet, before, False, reserved)
            target, inlet = _end(sheet, after, True, reserved)
            _require_joinable(source, target)
            for component, port, other in (
                (source, outlet, (target.name, inlet)),
                (target, inlet, (source.name, outlet)),
            ):
                if port:
                    component._joined[port] = other
                    made.append((component, port))
    except InputError:
        for component, port in made:
            del component._joined[port]
        raise


def _require_joinable(source: Component, target: Component) -> None:
    if isinstance(source, Node) and isinstance(target, Node):
        raise InputError(f"{source.name} and {target.name} are both nodes; put a channel between them.")
    for channel, other in ((source, target), (target, source)):
        if isinstance(channel, Channel) and not isinstance(other, Node):
            raise InputError(f"The channel {channel.name} must end at a node; put one between it and {other.name}.")


def _end(sheet: Flowsheet, step: str, inlet: bool, reserved: Collection[str]) -> tuple[Component, str]:
    """The port by which a path enters or leaves a step; empty for a node."""
    end = "inlet" if inlet else "outlet"
    if sheet.aliases and isinstance(step, str) and (name := step.strip()) not in sheet.components:
        step = next((port for port in (f"{name}.{end}", f"{name}_{end}") if port in sheet.aliases), step)
    component, detail = sheet.split(step)
    if isinstance(component, Node) and not detail:
        return component, ""
    named = component._port(detail)
    if named is not None and named.is_inlet == inlet:
        return component, _unused(component, detail)
    side = detail if named is None else named.side
    ports = [p for p in component._declared_ports.values() if p.side == side and p.is_inlet == inlet]
    main = [port for port in ports if port.name.endswith(end)] or ports
    if len(main) != 1:
        raise _no_such_end(component, step, detail if named is None else "", end)
    if not main[0].numbered:
        return component, _unused(component, main[0].name)
    names = (f"{main[0].name}{number}" for number in count(1))
    return component, next(n for n in names if n not in component._joined and f"{component.name}.{n}" not in reserved)


def _unused(component: Component, port: str) -> str:
    if port in component._joined:
        other = ".".join(filter(None, component._joined[port]))
        raise InputError(f"{component.name}.{port} is already connected to {other}; a port takes one stream.")
    return port


def _no_such_end(component: Component, step: str, detail: str, end: str) -> InputError:
    ports, kind = component._declared_ports.values(), type(component).__name__
    sides = list(dict.fromkeys(port.side for port in ports if port.side))
    if detail and detail not in sides:
        return InputError(
            f"{step}: a {kind} has no port '{detail}'.{suggestion(detail, sides + component._port_names())}"
        )
    choices = sides or [port.name for port in ports if port.is_inlet == (end == "inlet")]
    if not choices or detail:
        return InputError(
            f"{step}: a {kind} has no {end} there, so a path cannot {'enter' if end == 'inlet' else 'leave'} it."
        )
    return InputError(f"{step}: say which way, {listing((f'{component.name}.{c}' for c in choices), 'or')}.")


def require_complete(sheet: Flowsheet) -> None:
    """Refuse loose ports and nodes."""
    if not sheet.components:
        raise InputError(f"The network '{sheet.name}' has no components.")
    loose: list[str] = []
    reached = set()
    for component in sheet.components.values():
        joined = component._joined
        if isinstance(component, Channel) and len(joined) == 2:
            reached.add(joined["inlet"][0])
            reached.add(joined["outlet"][0])
        elif component._declared_ports:
            loose += [f"{component.name}.{port}" for port in component._port_names() if port not in joined]
            reached.update(other for other, _ in joined.values())
    loose += [name for name, node in sheet.components.items() if name not in reached and isinstance(node, Node)]
    if loose:
        raise InputError(f"{listing(loose)} {'is' if len(loose) == 1 else 'are'} not connected.")


def connect_all(sheet: Flowsheet, paths: Sequence[Sequence[str]]) -> None:
    """A port that any of the paths names is kept for it, whichever path comes first."""
    reserved = {step.strip() for steps in paths for step in steps if isinstance(step, str)}
    for steps in paths:
        connect(sheet, steps, reserved)
