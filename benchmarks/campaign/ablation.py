"""What each strategy of the solver is worth: python -m benchmarks.campaign.ablation [COUNT [FAMILY …]]

Every solve that the campaign makes from nothing, or across a change, is made again without each strategy that it tried.
"""

import sys
from collections import Counter
from contextlib import suppress
from unittest.mock import patch

from cyclesim import CyclesimError, Network, Result
from cyclesim._solver import strategies

from .families import FAMILIES

_SOLVE = Network.solve
_INDISPENSABLE = {"block by block", "warm start", "damped Newton", "staggered iteration"}
"""The first is the frame of the others. The rest are Newton's method itself, on a plant or a network."""
tried, lost, evaluations, evaluations_without = (Counter[str]() for _ in range(4))


def _solve_without(net: Network, name: str) -> Result | None:
    others = tuple(strategy for strategy in strategies.STRATEGIES if strategy.name != name)
    strategies.strategies_for.cache_clear()
    try:
        with patch.object(strategies, "STRATEGIES", others), suppress(CyclesimError):
            return _SOLVE(net)
        return None
    finally:
        strategies.strategies_for.cache_clear()


def _solve_and_compare(net: Network) -> Result:
    unsolved = net.copy()
    result = _SOLVE(net)
    for name in set(result.statistics["strategies"]) - _INDISPENSABLE:
        tried[name] += 1
        if (other := _solve_without(unsolved.copy(), name)) is None:
            lost[name] += 1
        else:
            evaluations[name] += result.statistics["evaluations"]
            evaluations_without[name] += other.statistics["evaluations"]
    return result


def main(count: str = "100", *families: str) -> None:
    with patch.object(Network, "solve", _solve_and_compare):
        for family in families or FAMILIES:
            for seed in range(int(count)):
                FAMILIES[family](seed)
    print(f"{'strategy':28}{'tried in':>9}{'lost without it':>17}{'effort of the rest without it':>31}")
    for name in dict.fromkeys(one.name for one in strategies.STRATEGIES if one.name in tried):
        ratio = f"{evaluations_without[name] / evaluations[name]:.2f} x" if evaluations[name] else ""
        print(f"{name:28}{tried[name]:9}{lost[name]:17}{ratio:>31}")


if __name__ == "__main__":
    main(*sys.argv[1:])
