"""The cost of a large water network with pumps, beside EPANET's."""

import itertools
import time
import warnings
from collections.abc import Callable
from importlib import resources
from pathlib import Path

import cyclesim

from ..timing import verdict
from . import oracle

ROUNDS = 5


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    """WNTR's Net6 has 3,892 links, of which 61 are pumps. The two programs take turns, and each one's best counts."""
    warnings.simplefilter("ignore", cyclesim.InputWarning)
    file = Path(str(resources.files("wntr") / "library" / "networks" / "Net6.inp"))
    net = cyclesim.load(file)
    result = net.solve()
    drawn = {f"{name}.demand": demand for name, demand in result.nodes["demand"].items() if demand > 0}
    largest, factors = max(drawn, key=drawn.__getitem__), itertools.cycle([1.02, 1.0])

    def re_solve(paths: list[str]) -> float:
        """Twice, so that the demands end as they began."""
        changes = [{path: factor * drawn[path] for path in paths} for factor in itertools.islice(factors, 2)]
        return min(_seconds(lambda change=change: net.set(change).solve()) for change in changes)

    rounds = []
    for _ in range(ROUNDS):
        with oracle.opened(file) as toolkit:
            theirs = oracle.solve(toolkit)
        fresh = cyclesim.load(file)
        times = _seconds(lambda: cyclesim.load(file)), _seconds(fresh.solve), re_solve([largest]), re_solve(list(drawn))
        rounds.append((theirs, *times))
    theirs, load, first, one, every = map(min, zip(*rounds, strict=True))
    faults = oracle.differences(result, oracle.answer(file))
    print(f"A town of {len(result.channels):,} links, against EPANET's hydraulic solve of {theirs:.4f} s")
    print(f"  {len(faults)} flows, heads and states differ; reading the file takes {load:.3f} s")
    print(f"  first solve                        {first:7.3f} s{verdict(first / theirs, most=15)}")
    print(f"  re-solve, one demand 2 % higher    {one:7.3f} s{verdict(one / theirs, most=2)}")
    print(f"  re-solve, every demand 2 % higher  {every:7.3f} s{verdict(every / theirs, most=2)}")
