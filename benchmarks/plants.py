"""Plants beside TESPy, whose post-processing is skipped: python -m benchmarks.plants"""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import cyclesim
from cyclesim import Link, Network
from cyclesim._equations.rows import Block
from cyclesim.components import Combustor, Compressor, Cooler, Regenerator, Sink, Source, Turbine

from .timing import ROOT, best_of, run, verdict

CASES = ROOT / "tests" / "cases" / "plants"
READ = "plant.power"  # TESPy has no heat input without its post-processing
# The quantity that is changed by 2 %, and how many times TESPy's speed is the goal.
PLANTS = {
    "gas-simple": ("compressor.pr", 700),
    "gas-recuperated": ("compressor.pr", 700),
    "gas-two-shaft": ("compressor.pr", 700),
    "gas-intercooled-reheat": ("lp_compressor.pr", 700),
    "combined-cycle": ("compressor.pr", 170),
    "sco2-recompression": ("turbine.inlet.T", 250),
    "steam-regenerative": ("hp_turbine.inlet.T", 100),
}
STARTING_VALUES = {"gas-two-shaft": {"air.outlet.m": 70}}
"""For TESPy, where it fails without."""


def resolving(step: Callable[[dict[str, float]], object], path: str, base: float, count: int) -> Callable[[], None]:
    """`count` re-solves, the value going up by 2 % and back in turn."""

    def work() -> None:
        for number in range(1, count + 1):
            step({path: base * (1 + 0.02 * (number % 2))})

    return work


def stepper(net: Network) -> Callable[[dict[str, float]], object]:
    return lambda change: net.set(change).solve()[READ]


def share_in_equations(work: Callable[[], None]) -> float:
    """Of a re-solve, the share spent in evaluating the equations, their Jacobian and the properties."""
    evaluate, spent = Block.evaluate_nearby, [0.0]

    def timed(*arguments: Any, **options: Any) -> Any:
        start = time.perf_counter()
        answer = evaluate(*arguments, **options)
        spent[0] += time.perf_counter() - start
        return answer

    Block.evaluate_nearby = timed  # type: ignore[method-assign, assignment]
    try:
        total = best_of(1, work)[0]
        return spent[0] / total
    finally:
        Block.evaluate_nearby = evaluate  # type: ignore[method-assign]


def _solved_by_tespy(name: str) -> Any:
    from .tespy_peer import Peer

    return Peer(CASES / f"{name}.toml", STARTING_VALUES.get(name)).solve(fast=True)


def resolves() -> None:
    print("Re-solve after a 2 % change: cyclesim, TESPy, ratio, share in the equations and properties")
    for name, (path, goal) in PLANTS.items():
        net, peer = cyclesim.load(CASES / f"{name}.toml"), _solved_by_tespy(name)
        base = net.solve()[path]
        ours = resolving(stepper(net), path, base, 100)
        theirs = resolving(lambda change, peer=peer: peer.set(change).solve(fast=True)[READ], path, base, 2)  # type: ignore[misc]
        mine, its = (seconds / count for seconds, count in zip(best_of(4, ours, theirs), (100, 2), strict=True))
        assert abs(net.solve()[READ] / peer[READ] - 1) < 0.006, name
        print(
            f"  {name:24}{mine * 1e3:8.3f} ms{its * 1e3:8.1f} ms"
            f"{verdict(its / mine, least=goal)}{share_in_equations(ours):6.0%}"
        )


def first_solve(program: str, name: str) -> None:
    """Print the seconds of a process's first solve, with its imports done."""
    import CoolProp.CoolProp  # noqa: F401

    import cyclesim._files.network_reader
    import cyclesim._fluids.real.pure

    from . import tespy_peer  # noqa: F401

    file = CASES / f"{name}.toml"
    solve = (lambda: _solved_by_tespy(name)) if program == "tespy" else (lambda: cyclesim.load(file).solve())
    print(best_of(1, lambda: solve()[READ])[0])


def first_solves() -> None:
    print("Load and first solve, each in a fresh process with its imports done")
    for name in PLANTS:
        mine, its = (min(float(run("-m", __spec__.name, who, name)) for _ in range(3)) for who in ("cyclesim", "tespy"))
        print(f"  {name:24}{mine * 1e3:8.1f} ms{its * 1e3:8.1f} ms{verdict(its / mine, least=5)}")


def whole_process() -> None:
    file = CASES / "gas-simple.toml"
    script = f"from benchmarks.tespy_peer import Peer; print(Peer({str(file)!r}).solve(fast=True)[{READ!r}])"
    commands = [("-m", "cyclesim", "solve", file), ("-m", "cyclesim", "solve", CASES / "steam-regenerative.toml")]
    gas, steam, its = best_of(3, *(partial(run, *command) for command in [*commands, ("-c", script)]))
    print("`cyclesim solve` of a gas turbine as a whole process, and another process")
    print(f"  {'a TESPy script':24}{gas:9.2f} s{its:9.2f} s{verdict(its / gas, least=3)}")
    print(f"  {'a steam plant':24}{gas:9.2f} s{steam:9.2f} s{verdict(steam / gas, most=2)}")


def staged_engine(stages: int) -> Network:
    """One regenerative engine with so many intercooled compressors and reheated turbines, all in one loop."""
    net, pr = Network().add(Regenerator("regenerator", effectiveness=0.8)), 20 ** (1 / stages)
    path: list[Any] = [Source("air", fluid="air", T=288, p=1e5)]
    for n in range(stages):
        path += [Compressor(f"compressor{n}", pr=Link("compressor0.pr") if n else pr, eta_s=0.87)]
        path += [Cooler(f"cooler{n}", **{"outlet.T": 285})]
    path += ["regenerator.cold"]
    for n in range(stages):
        path += [Combustor(f"combustor{n}", **{"outlet.T": 1200})]
        path += [Turbine(f"turbine{n}", eta_s=0.9, pr=Link("turbine0.pr") if n else "free")]
    net.connect(*path, "regenerator.hot", Sink("stack", p=1e5))
    for n in range(stages):
        net.connect(Source(f"fuel{n}", fluid="CH4", T=300, p=5e6), f"combustor{n}.fuel")
    return net.set({"plant.power": 1e7})


def growth() -> None:
    small, large = staged_engine(3), staged_engine(36)
    times = len(large.graph) / len(small.graph)
    print(f"A plant of {len(large.graph)} components against one of {len(small.graph)}, {times:.1f} times as many")
    works = [resolving(stepper(net), "air.T", 288.0, 20) for net in (small, large)]
    for label, pair in (("first solve", [lambda n=n: staged_engine(n).solve() for n in (3, 36)]), ("re-solve", works)):
        few, many = best_of(3, *pair)
        print(f"  {label:24}{many / few:7.1f} x")


def main() -> None:
    resolves()
    first_solves()
    whole_process()
    growth()


if __name__ == "__main__":
    first_solve(*sys.argv[1:]) if sys.argv[1:] else main()
