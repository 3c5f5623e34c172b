"""The search of section 5.2, which never solves the regenerated cycle."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from math import log
from typing import Any

import numpy as np

from cyclesim import InputError, Network, RangeWarning, SolveError
from cyclesim.components import TubularRegenerator
from cyclesim.components.relations.gorbov import Bundle, Flow, FlowScheme, Tubes, size_bundle
from cyclesim.modelling import FRACTION, suggestion

from ._iso_efficiency import IsoEfficiency, argmin
from ._question import read_efficiency, read_passes, read_pr, read_range
from ._unregenerated import regenerator_of

_TUBE_PATHS = {f"regenerator.{field.name}": field.name for field in fields(Tubes) if field.name != "passes"}
_GREATEST_LOSS = 0.5
"""Where (62) allows more, it is far outside what it was derived for."""
_TOLERANCE = 0.02


@dataclass(frozen=True)
class Design:
    """A regenerator, and the cycle that it was sized for."""

    pr: float
    gain: float
    """C_η, the efficiency over that of the unregenerated cycle."""
    effectiveness: float
    hot_loss: float
    cold_loss: float
    air_flow: float
    bundle: Bundle
    specific_mass: float
    """m_q, the mass over W_min, in kg per W/K."""
    settings: dict[str, Any]
    """For `Network.set`: puts this hardware into the engine, whose solution then shows how well it does."""

    @property
    def mass(self) -> float:
        return float(self.bundle.mass)

    @property
    def loss(self) -> float:
        """δP, both sides added."""
        return self.hot_loss + self.cold_loss


def published_search(
    engine: Network,
    efficiency: Any,
    *,
    pr: Any = (2, 40),
    effectiveness: Any = (0, 1),
    vary: Mapping[str, Any] | None = None,
    passes: int | Iterable[int] | None = None,
    form: str = "linear",
) -> Design:
    """The lightest regenerator that gives a `general_engine` an efficiency, by the paper's relations.

    For each ε, the pressure ratio is the one at which (62) allows the greatest δP. That δP is split between
    the sides, and the tubes are chosen, for the least mass by (50) and (61). The lightest ε wins.

    `pr` and `effectiveness` are each a range or one value. The tubes are the engine's own, but for the
    bounds in `vary`, such as {"regenerator.diameter": ("16 mm", "30 mm")}, and the choice of `passes`.
    `form` is that of `Coefficients`. The winner is tried in the full cycle, and a RangeWarning says where it
    misses the efficiency by more than 2 % of its value.
    """
    regenerator = regenerator_of(engine)
    line = IsoEfficiency(engine, read_efficiency(efficiency), read_pr(pr), form)
    low, high = read_range(effectiveness, FRACTION, "effectiveness")
    if low < 0 or high > 1:
        raise InputError(f"effectiveness is from 0 to 1; got {effectiveness!r}.")
    bounds = _read_tube_bounds(vary or {})
    searches = [_Search(line, regenerator, count, bounds) for count in read_passes(passes, regenerator)]
    least = line.least_effectiveness()
    spans = [(search, max(low, least), min(high, search.greatest_effectiveness())) for search in searches]
    with warnings.catch_warnings(action="ignore", category=RangeWarning):  # trials stray; the engine checks the winner
        designs = [design for search, *span in spans if span[0] <= span[1] and (design := search.lightest(*span))]
    if not designs:
        needs = f"an effectiveness of {least:.3f}" if least < 1 else "an effectiveness above 1"
        raise SolveError(
            f"No regenerator gives an efficiency of {line.efficiency:.4g}: with no loss of pressure it takes {needs},"
            f" and at most {max(span[2] for span in spans):.3f} is to be had. Ask for less, or fire hotter."
        )
    lightest = min(designs, key=lambda design: design.mass)
    _check_in_full_cycle(engine, lightest, line.efficiency)
    return lightest


def _check_in_full_cycle(engine: Network, design: Design, asked: float) -> None:
    try:
        built = engine.copy().set(design.settings).solve()
    except SolveError as error:
        doubts = [f"This regenerator does not work in the full cycle: {error}"]
    else:
        doubts, reached = list(built.warnings), built["plant.efficiency"]
        if abs(reached / asked - 1) > _TOLERANCE:
            doubts.append(
                f"In the full cycle this regenerator gives an efficiency of {reached:.3g}, not {asked:.3g}: the "
                "paper's relations leave out terms. Size real hardware with direct_search()."
            )
    for doubt in doubts:
        warnings.warn(doubt, RangeWarning, stacklevel=3)


class _Search:
    """The last two steps of the search, for one number of passes."""

    def __init__(
        self, line: IsoEfficiency, regenerator: TubularRegenerator, passes: int, bounds: dict[str, tuple[float, float]]
    ) -> None:
        self._line, self._arrangement, self._bounds = line, regenerator.arrangement, bounds
        given = {name: getattr(regenerator, name) for name in (*_TUBE_PATHS.values(), "fouling_factor", "plugged")}
        given |= {name: sum(ends) / 2 for name, ends in bounds.items()}
        for name, value in given.items():
            if not isinstance(value, float | int):
                raise InputError(f"regenerator.{name} must be fixed at a number for this search.")
        if (given.pop("fouling_factor"), given.pop("plugged")) != (1, 0):
            raise InputError("The paper sizes clean, open tubes. Allow for fouling with regenerator.surface_factor.")
        self._tubes = Tubes(passes=passes, **given)
        self._start = np.full(1 + len(bounds), 0.5)

    def greatest_effectiveness(self) -> float:
        """At the capacity ratio of the cycle that suits the highest effectiveness."""
        return self._limit(*self._line.best_ratio(1.0)[1].flows(1.0))[1]

    def lightest(self, low: float, high: float) -> Design | None:
        designs: dict[float, Design | None] = {}

        def log_mass(effectiveness: float) -> float:
            design = designs[effectiveness] = self._design(effectiveness)
            return log(design.mass) if design else 1e3

        log_mass(argmin(log_mass, low, high, 1e-4))
        return min(filter(None, designs.values()), key=lambda design: design.mass, default=None)

    def _limit(self, hot: Flow, cold: Flow) -> tuple[FlowScheme, float]:
        """The flow scheme of these streams, and the greatest ε that it gives them."""
        scheme = FlowScheme.fitted(self._arrangement, self._tubes.passes, hot.capacity < cold.capacity)
        smaller, larger = sorted((hot.capacity, cold.capacity))
        return scheme, min(float(scheme.greatest_effectiveness(smaller / larger)), 1.0)

    def _design(self, effectiveness: float) -> Design | None:
        """The lightest at one ε: over the cold side's share of δP, then each varied size, all from 0 to 1."""
        from scipy.optimize import minimize

        line = self._line
        pr, cycle = line.best_ratio(effectiveness)
        gas, air = cycle.flows(effectiveness)
        scheme, greatest = self._limit(gas, air)
        if line.loss(cycle, effectiveness) <= 0 or effectiveness >= greatest:
            return None

        def sized(point: Any) -> Design:
            share, *places = map(float, point)
            loss = min(line.loss(cycle, effectiveness, share), _GREATEST_LOSS)
            losses = (1 - share) * loss, share * loss
            lost_power = cycle.coefficients.power_loss(effectiveness, *losses, line.form)
            size = float(1 / (1 - lost_power)) if line.power_is_fixed else 1.0
            hot, cold = replace(gas, m=size * gas.m, p=gas.p / (1 - losses[0])), replace(air, m=size * air.m)
            ranges = zip(self._bounds.items(), places, strict=True)
            chosen: dict[str, Any] = {name: low + at * (high - low) for (name, (low, high)), at in ranges}
            tubes = replace(self._tubes, **chosen)
            bundle = size_bundle(tubes, hot, cold, effectiveness, *losses, scheme)
            specific_mass = float(bundle.mass / min(hot.capacity, cold.capacity))
            air_flow, settings = size * cycle.result["air.m"], _settings(pr ** (1 / line.compressors), bundle)
            return Design(pr, line.gain(cycle), effectiveness, *losses, air_flow, bundle, specific_mass, settings)

        box = [(0.01, 0.99), *[(0.0, 1.0)] * len(self._bounds)]
        options = {"eps": 1e-5, "ftol": 1e-8}
        self._start = minimize(lambda x: log(sized(x).mass), self._start, method="SLSQP", bounds=box, options=options).x
        return sized(self._start)


def _settings(stage_pr: float, bundle: Bundle) -> dict[str, Any]:
    return {
        "compressor1.pr": stage_pr,
        **{path: float(getattr(bundle.tubes, name)) for path, name in _TUBE_PATHS.items()},
        "regenerator.passes": bundle.tubes.passes,
        **{f"regenerator.{name}": "free" for name in TubularRegenerator.freed},
        "regenerator.tubes": float(bundle.count),
        "regenerator.tubes_across": float(bundle.across),
        "regenerator.pass_length": float(bundle.pass_length),
    }


def _read_tube_bounds(vary: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    if not isinstance(vary, Mapping):
        raise InputError("vary is a dict of paths and their bounds, such as {'regenerator.diameter': (0.016, 0.03)}.")
    for path in vary:
        if path not in _TUBE_PATHS:
            raise InputError(f"This search varies only the tubes, not '{path}'.{suggestion(str(path), _TUBE_PATHS)}")
    return {
        _TUBE_PATHS[path]: read_range(ends, getattr(TubularRegenerator, _TUBE_PATHS[path]).dimension, path)
        for path, ends in vary.items()
    }
