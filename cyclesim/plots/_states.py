"""The states of a result in numbers, and the way from one to the next through a component."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .._errors import InputError, suggestion
from .._flowsheet.component import Component
from .._flowsheet.flowsheet import Flowsheet
from .._fluids.real.fluid import numerically
from .._fluids.state import Fluid, State
from .._results.result import Result


class Process(NamedTuple):
    """From one stream to the next, both by name."""

    component: Component
    start: str
    end: str


class Circuit(NamedTuple):
    """Streams that flow into one another. `fluid` is that of the greatest flow."""

    fluid: Fluid
    processes: list[Process]

    @property
    def streams(self) -> list[str]:
        return list(dict.fromkeys(stream for process in self.processes for stream in process[1:]))

    @property
    def machines(self) -> int:
        return sum(does_work(process.component) for process in self.processes)


def does_work(component: Component) -> bool:
    return component._quantity("power") is not None


def stream_value(result: Result, stream: str, name: str) -> float:
    layout = result._readout.layout
    family = layout.family(layout.number[stream])
    return float(result._column(family, name)[layout.number[stream] - family.first])


def state_of(result: Result, stream: str) -> State:
    fluid = result._readout.layout.circuits.fluid[stream]
    fractions = [stream_value(result, stream, f"Y.{species.name}") for species in fluid.varying]
    p, unknown = (stream_value(result, stream, name) for name in ("p", fluid.unknown))
    return fluid.state(p, unknown, fractions, numerically)


def _processes(sheet: Flowsheet) -> Iterator[Process]:
    """From each inlet to each outlet on one side of a component, or of a node at which streams meet."""
    entering, leaving = (defaultdict[tuple[str, str], list[str]](list) for _ in range(2))
    for component, port, stream in sheet.ports():
        declaration, (other, its_port) = component._port(port), component._joined[port]
        assert declaration is not None
        if port != "fuel":
            (entering if declaration.is_inlet else leaving)[component.name, declaration.side].append(stream)
        if not its_port:
            (leaving if declaration.is_inlet else entering)[other, ""].append(stream)
    for (name, side), starts in entering.items():
        yield from (Process(sheet.components[name], start, end) for start in starts for end in leaving[name, side])


def circuits_of(result: Result) -> list[Circuit]:
    """Working fluids first, and of those the ones that boil. Fuel and injected water are not followed."""
    known = result._readout.layout.circuits
    found: dict[tuple[Hashable, str], list[Process]] = defaultdict(list)
    for process in _processes(result._readout.model.sheet):
        unknown = known.fluid[process.end].unknown
        flowing = min(stream_value(result, stream, "m") for stream in process[1:]) > 0
        if flowing and known.fluid[process.start].unknown == unknown:
            found[known.circuit[process.end], unknown].append(process)
    circuits = [
        Circuit(known.fluid[max((p.end for p in processes), key=lambda s: stream_value(result, s, "m"))], processes)
        for processes in found.values()
    ]
    return sorted(circuits, key=lambda one: (not one.machines, not one.fluid.boils, -len(one.processes)))


def chosen_circuit(result: Result, fluid: str | None) -> Circuit:
    """By the name of a fluid, of a component or of one side of an exchanger."""
    circuits = circuits_of(result)
    if not circuits:
        raise InputError(f"'{result.name}' has no stream that passes through equipment, so it has no such diagram.")
    if fluid is None:
        return circuits[0]
    sheet, known, by_name = result._readout.model.sheet, result._readout.layout.circuits, dict[str, Circuit]()
    for circuit in reversed(circuits):
        streams = set(circuit.streams)
        by_name |= {known.fluid[stream].name: circuit for stream in streams}
        for component, port, stream in sheet.ports():
            if stream in streams:
                side = getattr(component._port(port), "side", "")
                by_name |= dict.fromkeys((component.name, f"{component.name}.{side or port}"), circuit)
    wanted = str(fluid).strip()
    for name in sorted(by_name, key=lambda name: name != wanted):
        if name.casefold() == wanted.casefold():
            return by_name[name]
    raise InputError(f"'{result.name}' has no fluid or component '{fluid}' to follow.{suggestion(wanted, by_name)}")


def phase_changes(start: State, end: State) -> list[float]:
    """The shares of the way from `start` to `end` at which the fluid starts or ends boiling, or a gas's dew forms."""
    if start.fluid.condensing:
        return _dew_share(start, end)
    if not start.fluid.boils or max(start.p, end.p) >= start.fluid.critical_p:
        return []
    shares = []
    for x in (0.0, 1.0):
        first, last = start.h - start.saturated(x).h, end.h - end.saturated(x).h
        if first * last < 0:
            share = first / (first - last)
            middle = start.between(end, share)  # saturation is not quite linear in pressure
            shares.append(float(np.clip(share + (middle.h - middle.saturated(x).h) / (first - last), 0, 1)))
    return shares


def _dew_share(start: State, end: State) -> list[float]:
    def above_dew_point(share: float) -> float:
        state = start.between(end, share)
        return float(state.T - state.dew_point)

    return [brentq(above_dew_point, 0, 1, xtol=1e-9)] if above_dew_point(0) * above_dew_point(1) < 0 else []


def static_ends(result: Result, streams: Collection[str]) -> Iterator[tuple[Component, str, State]]:
    """Each intake or nozzle on one of the streams, with that stream and the static state of the air or the jet."""
    for component, _, stream in result._readout.model.sheet.ports():
        if component.symbol.beyond and stream in streams and not component.bypassed:
            total = state_of(result, stream)
            p, *T = (result[f"{component.name}.{name}"] for name in component.symbol.beyond)
            yield component, stream, total.at(p=p, T=T[0]) if T else total.isentropic(p)


def way_between(start: State, end: State, with_work: bool, count: int = 25) -> list[State]:
    """A machine is taken as polytropic; elsewhere enthalpy, pressure and composition change in step."""
    shares = sorted([*np.linspace(0, 1, count)[1:-1], *([] if with_work else phase_changes(start, end))])
    throttled = with_work or not 0.7 < end.p / start.p < 1.4
    states = [start]
    for share in shares:
        p = start.p * (end.p / start.p) ** share if throttled else start.p + share * (end.p - start.p)
        if dict(start.Y) != dict(end.Y) and end.fluid.varying:
            fractions = [(1 - share) * start.Y.get(one, 0.0) + share * end.Y[one] for one in end.fluid.varying]
            mixed = end.fluid.state(p, start.T + share * (end.T - start.T), fractions, numerically)
            states.append(mixed.at(s=start.s + share * (end.s - start.s)) if with_work else mixed)
        elif with_work:
            states.append(start.at(p=p, s=start.s + share * (end.s - start.s)))
        else:
            states.append(start.at(p=p, h=start.h + share * (end.h - start.h)))
    return [*states, end]
