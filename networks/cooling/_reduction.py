"""Reducing a detailed exchanger to one channel."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import pi, sqrt
from typing import TYPE_CHECKING, Any

import numpy as np

from cyclesim import InputError, Network, Result, SolveError
from cyclesim.components import Boundary, HeatExchangerChannel, Restriction
from cyclesim.components.relations.curves import Curve
from cyclesim.components.relations.tarasov import FORMS, Formula
from cyclesim.modelling import LENGTH, MASS_FLOW, NUMBER, Value, derived, suggestion

from ._arguments import items, size

if TYPE_CHECKING:
    import pandas as pd

_FORMS = ("best", *FORMS, "table")
_REACH = 1.03
"""A formula's span reaches this much beyond the runs, since the channel meets them only within the fit's error."""


@dataclass(frozen=True, eq=False)
class Reduction:
    """A `channel` that stands for an exchanger, its two curves, and how well it does so.

    The errors are the greatest relative ones of the channel against the model, between the same pressures.
    `runs` has a row for each flow, with both sets of figures.
    """

    channel: HeatExchangerChannel
    effectiveness: Formula | Curve
    resistance: Formula | Curve
    temperature_drop_error: float
    flow_error: float
    runs: pd.DataFrame = field(repr=False)

    def __str__(self) -> str:
        flows = self.runs["m"]
        E, zeta = (c if isinstance(c, Formula) else "a table" for c in (self.effectiveness, self.resistance))
        return (
            f"E(C₂/C₁) = {E}, ζ(Re) = {zeta}. From {flows.min():.4g} to {flows.max():.4g} kg/s the channel is within "
            f"{self.temperature_drop_error:.2%} in temperature drop and {self.flow_error:.2%} in flow."
        )


class _Gauge(Restriction):
    """Loses pressure as the channel does, so that a flow and two pressures give its ζ."""

    @derived(NUMBER, "Reynolds number")
    def Re(self) -> Value:
        return self.m * self.diameter / (self.area * self.inlet.viscosity)


def reduce_exchanger(
    model: Network,
    flows: Any,
    *,
    name: str = "cooler",
    diameter: Any = None,
    form: str = "best",
    carried: tuple[str, str] = ("hot_in", "hot_out"),
    coolant: tuple[str, str] = ("cold_in", "cold_out"),
) -> Reduction:
    """Run `model` at each of the `flows`, fit E(C₂/C₁) and ζ(Re), and check the resulting channel against it.

    `carried` and `coolant` name the Boundaries where each stream enters and leaves. Both inlet states and the
    coolant's flow are held as the model has them. ζ and Re refer to `diameter`, by default that of the whole area
    that leaves the inlet. `form` is that of E: one of `tarasov.FORMS`, the "best" of them, or "table" for both curves.
    """
    if form not in _FORMS:
        raise InputError(f"form cannot be {form!r}.{suggestion(str(form), _FORMS)}")
    flows = sorted({size(flow, MASS_FLOW, "each of flows") for flow in items(flows, "flows", "mass flows")})
    if len(flows) < 3:
        raise InputError(f"flows needs three different values or more to show a fit's error; got {len(flows)}.")
    _require_boundaries(model, carried, coolant)
    inlet = carried[0]
    fluid = model._sheet.components[inlet]._settings.get("fluid")
    if fluid is None:
        raise InputError(f"{inlet} needs a fluid of its own, for the channel to be tried on.")

    given = model.copy().solve()
    diameter = _inlet_diameter(given, inlet) if diameter is None else size(diameter, LENGTH, "diameter")
    runs = _run(model, given, flows, carried, coolant)
    source = Boundary("rig inlet", fluid=fluid.written, p=given[f"{inlet}.p"], T=given[f"{inlet}.T"])
    runs["Re"], runs["zeta"] = _losses(source, diameter, runs)

    effectiveness, resistance = _fitted(runs, form)
    channel = HeatExchangerChannel(
        name,
        diameter=diameter,
        coolant_T=given[f"{coolant[0]}.T"],
        coolant_capacity=float(runs["coolant_capacity"].mean()),
        effectiveness=effectiveness,
        resistance=resistance,
    )
    runs["channel_m"], runs["channel_T_drop"] = _tried(source, channel, runs)
    errors = (float((runs[f"channel_{column}"] / runs[column] - 1).abs().max()) for column in ("T_drop", "m"))
    return Reduction(channel, effectiveness, resistance, next(errors), next(errors), runs)


def _require_boundaries(model: Network, carried: Any, coolant: Any) -> None:
    if not isinstance(model, Network):
        raise InputError(f"reduce_exchanger() takes the Network of an exchanger; got {type(model).__name__}.")
    boundaries = [name for name, component in model._sheet.components.items() if isinstance(component, Boundary)]
    for argument, ends in (("carried", carried), ("coolant", coolant)):
        if len(items(ends, argument, "two Boundaries' names")) != 2:
            raise InputError(f"{argument} names two Boundaries, the inlet and the outlet; got {ends!r}.")
        for end in ends:
            if end not in boundaries:
                raise InputError(f"{argument}: the model has no Boundary '{end}'.{suggestion(str(end), boundaries)}")
    if len({*carried, *coolant}) < 4:
        raise InputError("carried and coolant must name four different Boundaries.")


def _inlet_diameter(result: Result, inlet: str) -> float:
    channels = result.channels
    areas = channels[(channels["from"] == inlet) | (channels["to"] == inlet)].get("area")
    if areas is None or areas.empty or areas.isna().any():
        raise InputError(f"Not every channel at {inlet} has an area; give the diameter that ζ is to refer to.")
    return sqrt(4 * areas.sum() / pi)


def _run(
    model: Network, given: Result, flows: list[float], carried: tuple[str, str], coolant: tuple[str, str]
) -> pd.DataFrame:
    """The model at each flow. The heat capacities are means, from the heat and the two changes of temperature."""
    import pandas as pd

    (inlet, outlet), (coolant_in, coolant_out) = carried, coolant
    if given[f"{coolant_in}.m"] <= 0:
        raise InputError(f"No coolant enters at {coolant_in}: its flow is {given[f'{coolant_in}.m']:.4g} kg/s.")
    difference = given[f"{inlet}.T"] - given[f"{coolant_in}.T"]
    if abs(difference) < 1:
        raise InputError(f"{inlet} and {coolant_in} are {abs(difference):.2g} K apart; a reduction needs 1 K or more.")
    net = model.copy()
    for start, end in (carried, coolant):
        _unfix(net, start, end)
        net.set({f"{start}.{quantity}": given[f"{start}.{quantity}"] for quantity in ("p", "T", "m")})

    rows = []
    for flow in flows:
        try:
            result = net.set({f"{inlet}.m": flow}).solve()
        except SolveError as error:
            raise SolveError(f"The model has no solution at {flow:.4g} kg/s. {error}") from None
        drop = result[f"{inlet}.T"] - result[f"{outlet}.T"]
        rise = result[f"{coolant_out}.T"] - result[f"{coolant_in}.T"]
        heat = flow * (result[f"{inlet}.h"] - result[f"{outlet}.h"])
        if min(drop / difference, rise / difference, heat / flow / difference) < 1e-6:
            raise InputError(f"At {flow:.4g} kg/s no heat passes between the streams from {inlet} and {coolant_in}.")
        rows.append((flow, result[f"{outlet}.p"], drop, heat, heat / rise, drop / rise, rise / difference))
    return pd.DataFrame(rows, columns=["m", "outlet_p", "T_drop", "Q", "coolant_capacity", "capacity_ratio", "E"])


def _unfix(net: Network, *boundaries: str) -> None:
    """Forget their states and flows, however those were given, so that an outlet shows what flows into it."""
    for name in boundaries:
        boundary = net._sheet.components[name]
        boundary._settings = {key: value for key, value in boundary._settings.items() if key in ("fluid", "z")}


def _losses(source: Boundary, diameter: float, runs: pd.DataFrame) -> Any:
    net = Network().connect(source, _Gauge("gauge", area=pi / 4 * diameter**2), Boundary("rig outlet"))
    rows = []
    for flow, p in zip(runs["m"], runs["outlet_p"], strict=True):
        try:
            result = net.set({"gauge.m": flow, "rig outlet.p": p}).solve()
        except SolveError:
            raise InputError(
                f"No ζ lets a duct of {diameter:.4g} m pass {flow:.4g} kg/s down to {p / 1e5:.4g} bar as the model "
                "does. If it would choke, give a greater diameter."
            ) from None
        rows.append((result["gauge.Re"], result["gauge.zeta"]))
    return np.transpose(rows)


def _fitted(runs: pd.DataFrame, form: str) -> tuple[Formula | Curve, Formula | Curve]:
    ratio, E = runs["capacity_ratio"].to_numpy(), runs["E"].to_numpy()
    if form == "table":
        return Curve.of(runs[["capacity_ratio", "E"]], "E"), Curve.of(runs[["Re", "zeta"]], "ζ")
    candidates = [Formula.fit(one, ratio, E) for one in (FORMS if form == "best" else (form,))]
    best = min(candidates, key=lambda formula: np.abs(formula(ratio) / E - 1).max())
    return _widened(best), _widened(Formula.fit("power", runs["Re"], runs["zeta"]))


def _widened(formula: Formula) -> Formula:
    least, most = formula.span
    return Formula(formula.form, formula.a, formula.b, (least / _REACH, most * _REACH))


def _tried(source: Boundary, channel: HeatExchangerChannel, runs: pd.DataFrame) -> Any:
    net = Network().connect(source, channel, Boundary("rig outlet"))
    results = (net.set({"rig outlet.p": p}).solve() for p in runs["outlet_p"])
    return np.transpose([(result["rig inlet.m"], result["rig inlet.T"] - result["rig outlet.T"]) for result in results])
