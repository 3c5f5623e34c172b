"""Where the exergy of a solved plant comes from, and where it goes."""

from collections.abc import Collection
from dataclasses import dataclass
from math import nan
from typing import TYPE_CHECKING, Any

import numpy as np

from .._flowsheet.points import Point
from .._quantities.unit_table import ATMOSPHERE
from .boundary import LOST, SUPPLIED, USEFUL, crossings_of, roles_of
from .channels import enter_networks
from .environment import Environment
from .equipment import enter_equipment
from .flight import flight_of
from .ledger import Ledger

if TYPE_CHECKING:
    import pandas as pd

    from .._results.result import Result

_LONGEST_LIST = 25
_USUAL_T = 298.15


@dataclass(frozen=True, eq=False, repr=False)
class ExergyBalance:
    """supplied = useful + lost + destroyed, in W, against surroundings at `T` and `p`."""

    name: str
    T: float
    p: float
    components: "pd.DataFrame"
    """By component: its `type`, the exergy `destroyed`, its `share` of that, and the `work` and `heat` taken in."""
    streams: "pd.DataFrame"
    """By stream and node: `m`, the `physical` and `chemical` exergy in J/kg, and the flow of `exergy` in W."""
    boundary: "pd.DataFrame"
    """What enters and leaves the plant: its `kind`, its `role` (supplied, useful or lost) and its `exergy` in W."""

    @property
    def supplied(self) -> float:
        """What fuel, heat, power and streams bring in."""
        return self._total(SUPPLIED)

    @property
    def useful(self) -> float:
        """What leaves as a product."""
        return self._total(USEFUL)

    @property
    def lost(self) -> float:
        """What leaves unused."""
        return self._total(LOST)

    @property
    def destroyed(self) -> float:
        """T₀ × the entropy generated. It is not taken as the remainder of the others."""
        return float(self.components["destroyed"].to_numpy().sum())

    @property
    def efficiency(self) -> float:
        """Useful over supplied."""
        return self._share(self.useful)

    @property
    def imbalance(self) -> float:
        """What the four totals fail to close by, over the exergy supplied."""
        return self._share(self.supplied - self.useful - self.lost - self.destroyed)

    def _total(self, role: str) -> float:
        return float(self.boundary["exergy"].to_numpy()[self.boundary["role"] == role].sum())

    def _share(self, exergy: float) -> float:
        return exergy / self.supplied if self.supplied > 0 else nan

    def __repr__(self) -> str:
        return f"<ExergyBalance of '{self.name}'>"

    def __str__(self) -> str:
        unit, size = next((pair for pair in (("MW", 1e6), ("kW", 1e3)) if self.supplied >= 10 * pair[1]), ("W", 1.0))
        sections = {
            role: [
                (f"{name} ({kind})", exergy) for name, kind, its, exergy in self.boundary.itertuples() if its == role
            ]
            for role in (SUPPLIED, USEFUL, LOST)
        } | {"destroyed": [(str(name), exergy) for name, exergy in self.components["destroyed"].items()]}
        rows = [row for title, entries in sections.items() for row in _section(title, entries, 5e-4 * size)]
        width, supplied = max(len(label) for label, _ in rows), self.supplied or nan
        lines = [f"{label:<{width}} {exergy / size:z12.3f} {100 * exergy / supplied:z7.2f}" for label, exergy in rows]
        heading = f"Exergy of '{self.name}', against {self.T - 273.15:.4g} °C and {self.p / 1e5:.6g} bar"
        closing = f"The balance closes to {abs(self.imbalance):.0e} of the exergy supplied."
        return "\n".join([heading, f"{'':<{width}} {unit:>12} {'%':>7}", *lines, closing])


def _section(title: str, entries: list[tuple[str, float]], least: float) -> list[tuple[str, float]]:
    """A total, and under it the greatest of its parts."""
    ranked = sorted((entry for entry in entries if abs(entry[1]) >= least), key=lambda entry: -entry[1])
    shown, rest = ranked[:_LONGEST_LIST], ranked[_LONGEST_LIST:]
    shown += [(f"{len(rest)} more", sum(exergy for _, exergy in rest))] if rest else []
    return [(title, sum(exergy for _, exergy in entries)), *((f"  {name}", exergy) for name, exergy in shown)]


def exergy_balance(
    result: "Result", T: Any, p: Any, *, relative_humidity: Any = 0.7, useful: Collection[str] | None = None
) -> ExergyBalance:
    """`useful` names the Sinks, Coolers and so on whose exergy is a product, beside the net power."""
    flight = flight_of(result)
    T, p = (flight.T or _USUAL_T) if T is None else T, (flight.p or ATMOSPHERE) if p is None else p
    environment = Environment.of(T, p, relative_humidity)
    ledger = Ledger(result, environment, flight)
    enter_equipment(ledger)
    enter_networks(ledger)
    tables = _components(ledger), _streams(ledger), _boundary(ledger, useful)
    return ExergyBalance(result.name, environment.T, environment.p, *tables)


def _frame(names: list[str], **columns: Any) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns, pd.Index(names, name="name"))


def _components(ledger: Ledger) -> "pd.DataFrame":
    number = ledger.layout.number
    members = [component for name, component in ledger.sheet.components.items() if ledger.inside[number[name]]]
    rows = [number[member.name] for member in members]
    destroyed = ledger.T0 * ledger.generated[rows]
    return _frame(
        [member.name for member in members],
        type=[type(member).__name__ for member in members],
        destroyed=destroyed,
        share=destroyed / (destroyed.sum() or nan),
        work=ledger.work[rows] + 0.0,
        heat=ledger.heat[rows],
    )


def _streams(ledger: Ledger) -> "pd.DataFrame":
    layout, points, components = ledger.layout, ledger.points, ledger.sheet.components
    streams = list(dict.fromkeys(stream for _, _, stream in ledger.sheet.ports()))
    names = streams + [name for name, component in components.items() if isinstance(component, Point)]
    rows = [layout.number[name] for name in names]
    m = np.where(np.arange(len(rows)) < len(streams), points.m[rows], nan)
    return _frame(
        names, m=m, physical=points.physical[rows], chemical=points.chemical[rows], exergy=m * points.exergy[rows]
    )


def _boundary(ledger: Ledger, useful: Collection[str] | None) -> "pd.DataFrame":
    roles = roles_of(crossings_of(ledger), useful)
    return _frame(
        [crossing.name for crossing in roles],
        kind=[crossing.kind for crossing in roles],
        role=list(roles.values()),
        exergy=np.array([abs(crossing.exergy) for crossing in roles], float),
    )
