"""The question of section 5.2, put to the optimiser on the full cycle."""

from collections.abc import Iterable, Mapping
from typing import Any

from cyclesim import InputError, Network, Result, SolveError
from cyclesim.components import TubularRegenerator

from ._question import read_efficiency, read_passes, read_pr
from ._unregenerated import regenerator_of, stages

_PERFORMANCE = {
    "regenerator.effectiveness": (0.05, 0.99),
    "regenerator.hot_loss": (1e-4, 0.25),
    "regenerator.cold_loss": (1e-4, 0.25),
}
"""These three stand for the bundle's three sizes, which follow from them, and have bounds that suit any engine."""


def direct_search(
    engine: Network,
    efficiency: Any,
    *,
    pr: Any = (2, 40),
    vary: Mapping[str, Any] | None = None,
    passes: int | Iterable[int] | None = None,
    subject_to: Mapping[str, Any] | None = None,
) -> Result:
    """The full cycle with the lightest regenerator that gives a `general_engine` at least this efficiency.

    It chooses the pressure ratio, where `pr` is a range, and the bundle's sizes. `vary` and `subject_to` add to
    those of `Network.optimize`, which is run once for each number of `passes`.
    """
    regenerator, target = regenerator_of(engine), read_efficiency(efficiency)
    for name, given in (("vary", vary), ("subject_to", subject_to)):
        if not isinstance(given, Mapping | None):
            raise InputError(f"{name} is a dict of paths and their bounds; got {given!r}.")
    low, high = (ratio ** (1 / stages(engine, "compressor")) for ratio in read_pr(pr))
    start = {"regenerator.effectiveness": 0.85, "regenerator.hot_loss": 0.02, "regenerator.cold_loss": 0.02}
    solved = ("tubes", "tubes_across", "pass_length", *TubularRegenerator.freed)
    net = engine.copy().set({f"regenerator.{name}": "free" for name in solved} | start)
    if low == high:
        net.set({"compressor1.pr": low})
    bounds = {**({"compressor1.pr": (low, high)} if low < high else {}), **_PERFORMANCE, **(vary or {})}
    limits = {"plant.efficiency": (target, None), **(subject_to or {})}

    optima, failures = [], []
    for count in read_passes(passes, regenerator):
        try:
            net.set({"regenerator.passes": count})
            optima.append(net.optimize(minimize="regenerator.mass", vary=bounds, subject_to=limits))
        except SolveError as error:
            failures.append(error)
    if not optima:
        raise failures[-1]
    return min(optima, key=lambda result: result["regenerator.mass"])
