"""Least-squares fits of the short relations."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cyclesim import InputError, RangeWarning, SolveError
from cyclesim.maths import Value
from cyclesim.modelling import listing

from ..._readers.condenser_readings import Readings, read_readings
from . import _water
from ._checks import ZERO_CELSIUS
from ._rating import Rating
from ._relations import Beckman, CondenserRelation, FourCoefficient, ThreeCoefficient, relation_named

if TYPE_CHECKING:
    from collections.abc import Callable

    import pandas as pd

_LEAST_SPREAD_T, _LEAST_SPREAD_FLOW = 0.5, 0.02
"""In K, and over the mean flow: a plant's instruments may scatter this much at one steady point. An assumption."""


@dataclass(frozen=True, eq=False)
class RelationFit:
    """A fitted relation, and how well it meets the readings."""

    relation: CondenserRelation
    residuals: NDArray[np.float64]
    """Each reading's water outlet temperature less the relation's, in K."""

    @property
    def summed_error(self) -> float:
        """The sum of the residuals' sizes, which is the paper's measure."""
        return float(np.abs(self.residuals).sum())

    @property
    def rms_error(self) -> float:
        """The root of the residuals' mean square."""
        return float(np.sqrt(np.mean(self.residuals**2)))


def fit_relation(
    model: str, readings: Rating | pd.DataFrame | str | PathLike[str], reference: Rating | None = None
) -> RelationFit:
    """Fit "beckman", "four-coefficient" or "three-coefficient" by least squares in the outlet temperature.

    `readings` is a Rating of many points, or a table (DataFrame, CSV or Excel) with the columns
    `water_inlet_T`, `water_outlet_T`, `water_flow` and either `steam_T` or `steam_p`, in SI or with
    units as in `steam_p [kPa]`.

    `reference`, a Rating of one point, gives the reference values, and Beckman's law then passes through
    it. Without one the readings' means serve, and Beckman's ε₀ is fitted along with his exponents.

    A RangeWarning says where a table's inputs vary too little to tell a coefficient from the instruments' noise.
    """
    kind = relation_named(model, "fit_relation")
    points = _readings_of(readings)
    if reference is not None and not (isinstance(reference, Rating) and np.size(reference.Q) == 1):
        raise InputError("fit_relation: the reference must be a Rating of one operating point.")
    _require_variety(points, kind)
    if not isinstance(readings, Rating):  # a model's points have no noise
        _warn_if_narrow(points, kind)
    typical = points if reference is None else _readings_of(reference)
    centre = Readings(*(float(np.mean(column)) for column in typical))

    relation: CondenserRelation
    if kind is Beckman:
        relation = _fit_beckman(points, centre, through_centre=reference is not None)
    elif kind is FourCoefficient:
        relation = _fit_four_coefficients(points, centre.water_flow)
    else:
        (b1, b2, b3), _ = _fit_approach(points, points.water_flow / centre.water_flow)
        relation = ThreeCoefficient(b1, b2, b3, centre.water_flow)
    predicted = relation.outlet_temperature(points.water_inlet_T, points.steam_T, points.water_flow)
    return RelationFit(relation, points.water_outlet_T - predicted)


def _readings_of(source: Value) -> Readings:
    if isinstance(source, Rating):
        return Readings(*(np.ravel(getattr(source, name)) for name in Readings._fields))
    return read_readings(source, _water.saturation_temperature)


def _inputs(points: Readings, kind: type[CondenserRelation]) -> dict[str, Value]:
    """Those for which the relation has a coefficient."""
    inputs = {"water inlet temperature": points.water_inlet_T, "steam temperature": points.steam_T}
    if kind is not ThreeCoefficient:
        inputs["water flow"] = points.water_flow
    return inputs


def _require_variety(points: Readings, kind: type[CondenserRelation]) -> None:
    """Each input must vary independently of the others, or its coefficient would be arbitrary."""
    inputs = _inputs(points, kind)
    cannot = f"The {kind.model} relation cannot be fitted"
    if (count := len(points.steam_T)) <= len(inputs):
        raise InputError(f"{cannot} to {count} readings: it needs at least {len(inputs) + 1}.")

    columns = [np.ones(count)]
    for name, values in inputs.items():
        columns.append(values / values.mean())
        if np.linalg.matrix_rank(np.array(columns), rtol=1e-7) < len(columns):
            advice = "Add readings where it does"
            if name == "water flow":
                advice += ", or fit the three-coefficient relation"
            raise InputError(f"{cannot}: the {name} does not vary on its own in these readings. {advice}.")


def _warn_if_narrow(points: Readings, kind: type[CondenserRelation]) -> None:
    """Noise lets an input pass for varying. The fit then meets the readings well and predicts nothing."""
    inputs = {name: values - values.mean() for name, values in _inputs(points, kind).items()}
    narrow = {}
    for name, values in inputs.items():
        others = np.column_stack([column for other, column in inputs.items() if other != name])
        spread = np.std(values - others @ np.linalg.lstsq(others, values)[0])
        if name != "water flow" and spread < _LEAST_SPREAD_T:
            narrow[name] = f"the {name} by {spread:.2f} K"
        elif name == "water flow" and spread < _LEAST_SPREAD_FLOW * points.water_flow.mean():
            narrow[name] = f"the {name} by {100 * spread / points.water_flow.mean():.1f} %"
    if narrow:
        advice = "Add readings at other loads, water temperatures and water flows"
        if list(narrow) == ["water flow"]:
            advice = "Add readings at other water flows, or fit the three-coefficient relation"
        warnings.warn(
            f"The {kind.model} relation may be fitted to noise, as its inputs hardly vary on their own: "
            f"{listing(narrow.values())} (rms). {advice}.",
            RangeWarning,
            stacklevel=3,
        )


def _fit_approach(points: Readings, flow_factor: Value) -> tuple[Value, Value]:
    """c and the residuals in t_steam − t_out = (c₁ t_in + c₂ t_steam + c₃) × `flow_factor`."""
    t_in, t_steam = points.water_inlet_T - ZERO_CELSIUS, points.steam_T - ZERO_CELSIUS
    terms = np.column_stack([t_in * flow_factor, t_steam * flow_factor, flow_factor])
    approach = points.steam_T - points.water_outlet_T
    coefficients = np.linalg.lstsq(terms, approach)[0]
    return coefficients, terms @ coefficients - approach


def _fit_four_coefficients(points: Readings, reference_flow: float) -> FourCoefficient:
    # Given A₄ the rest is linear, so only A₄ has to be searched for.
    def linear_fit(a4: float) -> tuple[Value, Value]:
        return _fit_approach(points, -np.expm1(-a4 * points.water_flow / reference_flow))

    (a4,) = _least_squares(lambda trial: linear_fit(trial[0])[1], start=[1.0])
    (a1, a2, a3), _ = linear_fit(a4)
    return FourCoefficient(a1, a2, a3, a4, reference_flow)


def _fit_beckman(points: Readings, centre: Readings, through_centre: bool) -> Beckman:
    # The law is linear in logarithms: ln ε/ε₀ = terms · unknowns, with a last unknown that corrects ε₀.
    ratios = [
        (points.steam_T - ZERO_CELSIUS) / (centre.steam_T - ZERO_CELSIUS),
        (points.water_inlet_T - ZERO_CELSIUS) / (centre.water_inlet_T - ZERO_CELSIUS),
        points.water_flow / centre.water_flow,
    ]
    terms = np.column_stack([*np.log(ratios), *([] if through_centre else [np.ones(len(points.steam_T))])])
    effectiveness = (centre.water_outlet_T - centre.water_inlet_T) / (centre.steam_T - centre.water_inlet_T)
    rise = points.water_outlet_T - points.water_inlet_T
    plain_rise = effectiveness * (points.steam_T - points.water_inlet_T)

    alpha1, alpha2, alpha3, *correction = _least_squares(
        lambda trial: plain_rise * np.exp(terms @ trial) - rise,
        start=np.linalg.lstsq(terms, np.log(rise / plain_rise))[0],
    )
    effectiveness *= np.exp(sum(correction))
    return Beckman(alpha1, alpha2, alpha3, effectiveness, centre.steam_T, centre.water_inlet_T, centre.water_flow)


def _least_squares(residuals: Callable[[Value], Value], start: Value) -> Value:
    from scipy.optimize import least_squares

    solution = least_squares(residuals, start, xtol=1e-12, ftol=1e-12, gtol=1e-12, max_nfev=1000)
    if not solution.success:
        raise SolveError("The fit did not settle. Check the readings for outliers.")
    return solution.x
