"""Drawing an operating point of a plant, and then swapping which of its quantities are fixed."""

import itertools
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from cyclesim import CyclesimError, Link, Network, Result, SpecificationError
from cyclesim._equations.evaluator import Evaluator
from cyclesim._equations.groups import groups_of
from cyclesim._equations.parts import Output, ValuePart
from cyclesim._quantities.quantity import Derived
from cyclesim._solver.model import Model
from cyclesim.components import Combustor, Cooler, Heater, Reactor, Turbine

SAME, SECOND_ROOT, WRONG, FAILED = "same answer", "second root", "wrong", "failed"
_EXTENSIVE = ("m", "V", "power", "Q", "UA", "heat_input")
_DIFFERENCES = ("pinch", "ttd", "hot_end_dT", "cold_end_dT", "superheat", "subcooling")
_SWAPPED = (
    *_EXTENSIVE, *_DIFFERENCES, "p", "T", "h", "s", "rho", "x", "O2", "pr", "dp", "eta_s", "eta_poly", "efficiency",
    "effectiveness", "excess_air", "loss", "hot_loss", "cold_loss", "hot_dp", "cold_dp", "fraction1", "fraction2",
)  # fmt: skip
_MOST_DRAWS = 5000


@dataclass
class Problem:
    """Settings for a fresh copy of a plant, and an answer that they are known to have."""

    build: Callable[[], Network]
    point: dict[str, float]
    swaps: dict[str, Any]
    answer: Result

    def network(self) -> Network:
        return self.build().set(self.point).set(self.swaps)


@dataclass
class Outcome:
    plant: str
    seed: int
    verdict: str
    seconds: float
    note: str


def _name(path: str) -> str:
    return path.rpartition(".")[2]


def _varied(path: str, value: float, random: np.random.Generator) -> float:
    name, uniform = _name(path), random.uniform
    if name == "T":
        return (
            value * uniform(0.85, 1.15)
            if value > 700
            else value + uniform(-25, 25) * (1 if value > 350 or "air" in path else 0.4)
        )
    if name == "pr":
        return float(value ** uniform(0.65, 1.3))
    if name == "p" and value > 1.1e5:
        return value * float(np.exp(uniform(-0.4, 0.3)))
    if name in _DIFFERENCES or name.endswith(("loss", "dp")):
        return value * float(np.exp(uniform(-1.2, 0.9)))
    if name in ("eta_s", "eta_poly", "effectiveness"):
        return uniform(0.5, 0.97) if name == "effectiveness" else uniform(0.72, 0.95)
    return value * uniform(0.7, 1.3) if name.startswith("fraction") or name == "UA" else value


@cache
def solved(build: Callable[[], Network]) -> tuple[Network, Result]:
    net = build()
    return net, net.solve()


def operating_point(
    build: Callable[[], Network], random: np.random.Generator, is_small: bool
) -> tuple[dict[str, float], Result]:
    """A point that is reached from the plant's own, so that it surely exists.

    A small plant is varied widely, and scaled to between 1 kW and 1 GW. One whose figures are tuned to each other
    keeps its size, and is varied ever less until it works.
    """
    net, nominal = solved(build)
    for failures in itertools.count():
        size = 10 ** random.uniform(3, 9) / abs(nominal["plant.power"]) if is_small else 1.0
        share = 1.0 if is_small else 0.3 ** (1 + failures)
        point = {path: nominal[path] for path in net.check().fixed}
        point = {path: value + share * (_varied(path, value, random) - value) for path, value in point.items()}
        point = {path: value * (size if _name(path) in _EXTENSIVE else 1) for path, value in point.items()}
        sized = net.copy().set({path: nominal[path] * size for path in point if _name(path) in _EXTENSIVE})
        with suppress(CyclesimError):  # such a plant cannot exist, as when its exhaust is too cool for its boiler
            sized.solve()
            if _continues(sized.set(point)):
                return point, sized.solve()
    raise AssertionError


def _continues(net: Network) -> bool:
    """Whether its last solution leads to one at its new values. That is far quicker to learn than why not."""
    model = Model(net._sheet)
    with np.errstate(all="ignore"):
        return not len(model.rows) or model.continued(net._carried_start(model)) is not None


def _is_linked(result: Result, path: str) -> bool:
    """Fixing such a quantity would replace its link, or be set aside by its controller, and leave one too few."""
    sheet = result._readout.model.sheet
    if sheet.place(path) in (sheet.place(controller.drive) for controller in sheet.controllers()):
        return True
    ends = [sheet.locate(path)]
    ends += filter(None, [sheet.far_side(*ends[0])])
    return any(isinstance(component._settings.get(key), Link) for component, key in ends)


def draw(build: Callable[[], Network], seed: int, is_small: bool = True) -> Problem:
    """Up to three quantities are freed and as many others fixed, such that the new ones determine the old."""
    random = np.random.default_rng(seed)
    point, answer = operating_point(build, random, is_small)
    values = answer.to_dict()
    free = [path for path, value in values.items() if _name(path) in _SWAPPED and path not in point and value > 1e-9]
    free = [path for path in free if not _is_linked(answer, path)]
    of_ports = np.array([path.count(".") > 1 for path in free])
    weights = np.where(of_ports, 1 / of_ports.sum(), 1 / max((~of_ports).sum(), 1))
    weights /= weights.sum()
    # A value on its bound, such as x = 1, is a corner of the problem rather than a number to be found.
    freeable = [path for path, value in point.items() if _name(path) in _SWAPPED and value not in (0, 1)]
    count = min(int(random.choice(4, p=(0.1, 0.35, 0.35, 0.2))), len(freeable))
    for attempt in range(_MOST_DRAWS if count else 0):
        if attempt % 100 == 0:
            some = random.choice(free, min(16, len(free)), replace=False, p=weights).tolist()
            slopes = answer.derivatives(some, freeable).to_numpy() * [point[path] for path in freeable]
            slopes /= np.array([[values[path]] for path in some])
        rows, columns = (random.choice(len(paths), count, replace=False) for paths in (some, freeable))
        fixed, freed, relative = [some[n] for n in rows], [freeable[n] for n in columns], slopes[np.ix_(rows, columns)]
        if np.isfinite(relative).all() and np.linalg.svd(relative, compute_uv=False).min() > 0.01:
            twins = [
                path.removesuffix("dp") + "loss" for path in freed if path.endswith("dp")
            ]  # else their default returns
            swaps = {str(path): "free" for path in (*freed, *filter(values.__contains__, twins))}
            return Problem(build, point, swaps | {str(path): values[path] for path in fixed}, answer)
    return Problem(build, point, {}, answer)


def balances(net: Network, result: Result) -> bool:
    """Mass and energy of every component, from the reported streams alone."""
    streams, graph = result.streams, net.graph
    energy = streams.m * streams.h
    scale = max(abs(result["plant.power"]), streams.m.max() * 1e5)
    for name in graph:
        component = graph.nodes[name]["component"]
        entering, leaving = streams["to"] == name, streams["from"] == name
        if entering.any() and leaving.any():
            gain = 0.0
            if isinstance(component, Heater | Cooler | Reactor):
                gain = result[f"{name}.Q"] * (-1 if isinstance(component, Cooler) else 1)
            elif isinstance(component, Combustor):
                gain = (result[f"{name}.efficiency"] - 1) * result[f"{name}.heat_input"]
            elif f"{name}.power" in result:
                gain = result[f"{name}.power"] * (-1 if isinstance(component, Turbine) else 1)
            if abs(streams.m[entering].sum() - streams.m[leaving].sum()) > 1e-8 * streams.m.max():
                return False
            if abs(energy[entering].sum() + gain - energy[leaving].sum()) > 1e-6 * scale:
                return False
    return True


def _is_another_root(problem: Problem, found: Result) -> bool:
    """Whether the plant as first specified, given what was found for the freed quantities, gives the swapped ones."""
    freed = {path: found[path] for path, value in problem.swaps.items() if value == "free"}
    settings: dict[str, Any] = dict.fromkeys(problem.swaps, "free") | problem.point | freed
    for path in problem.point:
        # Neither of these tells a state in the dome, and above it there is no superheat.
        point = path.removesuffix(_name(path))
        is_wet = _name(path) == "T" and f"{point}x" in found and 0 < found[f"{point}x"] < 1
        if is_wet or (path in freed and _name(path) in ("superheat", "subcooling") and not found[path] > 0):
            settings |= {path: "free", f"{point}h": found[f"{point}h"]}
    net = problem.network()
    net.solve()
    try:
        back = net.set(settings).solve()
    except SpecificationError as error:
        return "not independent" in str(error)  # said only of a root: one of a line, as where T is fixed in the dome
    except CyclesimError:
        return False
    same = all(np.isclose(back[path], value, rtol=1e-4) for path, value in problem.swaps.items() if value != "free")
    return same or _meets_its_definitions(found)  # the first specification may have two roots there too


def _meets_its_definitions(result: Result) -> bool:
    """Whether each fixed quantity that has a formula, such as a pinch, gets that value from the states found."""
    system = result._readout.model.system
    for family in system.layout.families:
        for name in family.kind.present.difference(family.kind.state_names):
            if isinstance(family.kind.type._quantity(name), Derived):
                groups = list(groups_of(system.layout, family, _Definition(name)))
                evaluator = Evaluator(groups, system.root, None, {})
                evaluator.plan()(result._z)
                order = np.concatenate([group.elements for group in groups]) - family.first
                if not np.allclose(evaluator.outputs, result._column(family, name)[order], rtol=1e-6, atol=1e-6):
                    return False
    return True


@dataclass(frozen=True)
class _Definition(ValuePart):
    def outputs(self, view: Any) -> Iterator[Output]:
        yield Output(self.name, view._quantity(self.name).expression(view))


def attempt(plant: str, build: Callable[[], Network], seed: int, is_small: bool = True) -> Outcome:
    return judge(plant, seed, draw(build, seed, is_small))


def judge(plant: str, seed: int, problem: Problem) -> Outcome:
    net, start = problem.network(), time.process_time()
    try:
        found = net.solve()
    except CyclesimError as error:
        return Outcome(plant, seed, FAILED, time.process_time() - start, f"{list(problem.swaps)}: {error}")
    seconds, columns = time.process_time() - start, ["m", "p", "T"]
    same = np.allclose(found.streams[columns], problem.answer.streams[columns], rtol=1e-4, atol=0)
    verdict = (
        WRONG
        if not balances(net, found)
        else SAME
        if same
        else SECOND_ROOT
        if _is_another_root(problem, found)
        else WRONG
    )
    return Outcome(plant, seed, verdict, seconds, str(list(problem.swaps)))
