"""An engine that gives thrust: the air around it, and how fast it moves through that."""

from typing import TYPE_CHECKING, NamedTuple

from .._flowsheet.component import Component

if TYPE_CHECKING:
    from .._results.result import Result


class Flight(NamedTuple):
    propulsors: frozenset[str]
    """The intakes and the nozzles."""
    thrust_power: float = 0.0
    T: float | None = None
    p: float | None = None


def flight_of(result: "Result") -> Flight:
    """The first intake tells the speed and the air."""
    components = result._readout.model.sheet.components
    names = [name for name, one in components.items() if type(one).plant_thrust is not Component.plant_thrust]
    for name in names:
        if all(components[name]._quantity(quantity) for quantity in ("velocity", "ambient_T", "ambient_p")):
            power = result["plant.thrust"] * result[f"{name}.velocity"]
            return Flight(frozenset(names), power, result[f"{name}.ambient_T"], result[f"{name}.ambient_p"])
    return Flight(frozenset())
