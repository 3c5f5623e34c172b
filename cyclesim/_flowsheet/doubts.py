"""Input that is valid, but is probably not what was meant."""

import re
from collections.abc import Iterator

from .._errors import CyclesimError, listing
from .._quantities.dimensions import TEMPERATURE
from .._quantities.plausibility import is_typed, without_unit
from .._quantities.settings import FREE, Bare, Written, is_in_doubt
from .._quantities.wording import unit_of
from .channel import Channel
from .circuits import Circuits
from .component import Component
from .flowsheet import Flowsheet, path_of

_DEGREES = re.compile(r"(?:°|deg)?\s*([CF])", re.IGNORECASE)


def doubtful_numbers(sheet: Flowsheet) -> dict[str, str]:
    """The warning about each, by its path."""
    return {
        path_of(component, key): setting.doubt
        for component in sheet.owners()
        for key, setting in component._settings.items()
        if is_in_doubt(setting)
    }


def mention_doubts(error: CyclesimError, sheet: Flowsheet) -> None:
    """Add to an error the first doubt that it does not speak of already."""
    doubts = doubtful_numbers(sheet)
    if doubts and not any(doubt in str(error) for doubt in doubts.values()):
        path, doubt = next(iter(doubts.items()))
        error.args = (f"{error} {path}: {doubt}",)


def doubt_odd_temperatures(sheet: Flowsheet) -> None:
    """In a file whose temperatures are in °C or °F, mark the few that have no unit."""
    bare: list[tuple[Component, str]] = []
    scales: list[str] = []
    for component in sheet.owners():
        for key, setting in component._settings.items():
            if isinstance(setting, float) and getattr(component._declaration(key), "dimension", None) is TEMPERATURE:
                if not isinstance(setting, Written):
                    bare.append((component, key))
                elif degrees := _DEGREES.match(unit_of(setting)):
                    scales.append(f"deg{degrees[1].upper()}")
    for component, key in bare if len(bare) <= len(scales) and sheet.design is None else ():
        if is_typed(number := component._settings[key]):
            component._settings[key] = Bare.of(number, without_unit(number, "K", scales[0]))


def left_off_the_shaft(sheet: Flowsheet, circuits: Circuits) -> Iterator[str]:
    """Machines that share a circuit with those on a plant's only shaft, and are not on it."""
    equipment = [one for one in sheet.components.values() if "machines" in one._options or one._does_work()]
    machines = {one.name: one for one in equipment if one._does_work() and not isinstance(one, Channel)}
    shafts = [one for one in equipment if machines.keys() & set(one._options.get("machines", ()))]
    if len(shafts) != 1 or shafts[0].bypassed:
        return
    shaft, carried = shafts[0], shafts[0]._options["machines"]

    def circuit(machine: Component) -> int:
        return circuits.circuit[sheet.stream_at(machine, next(iter(machine._joined)))]

    served = {circuit(machines[name]) for name in carried if name in machines and not machines[name].pumps_liquid}
    # A gas generator's shaft has its power fixed, and leaves the power turbine free on purpose.
    is_balanced = shaft._settings.get("power", FREE) is not FREE
    left = [
        name
        for name, one in machines.items()
        if not (name in carried or one.bypassed or one.pumps_liquid) and circuit(one) in served
        if one.compresses_vapour or not is_balanced
    ]
    if left:
        kind, (they, them) = type(shaft).__name__, ("it is", "it") if len(left) == 1 else ("they are", "them")
        yield (
            f"{listing(left, most=4)}: {they} not on the plant's only {kind}, so {shaft.name}.power leaves {them} out."
            f" List {them} in {shaft.name}.machines, or give {them} another {kind}."
        )
