"""Run the convergence campaigns: python -m benchmarks.campaign"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from .air_networks import attempt_network
from .plants import all_plants
from .problems import FAILED, SAME, SECOND_ROOT, WRONG, Outcome, attempt


def _plant_problem(seed: int) -> Outcome:
    plants = all_plants()
    name = list(plants)[seed % len(plants)]
    return attempt(name, plants[name], seed)


def _report(title: str, outcomes: list[Outcome]) -> float:
    for outcome in outcomes:
        if outcome.verdict in (FAILED, WRONG):
            print(f"{outcome.verdict}: {outcome.plant}, seed {outcome.seed}: {outcome.note[:400]}")
    counts, seconds = Counter(outcome.verdict for outcome in outcomes), [outcome.seconds for outcome in outcomes]
    share = (counts[SAME] + counts[SECOND_ROOT]) / len(outcomes)
    print(
        f"{title}: {share:.2%} of {len(outcomes)} solved;",
        *(f"{v} {counts[v]}," for v in (SAME, SECOND_ROOT, WRONG, FAILED)),
    )
    median, slow, slowest = np.percentile(seconds, (50, 99, 100))
    print(f"  seconds a solve: median {median:.3f}, 99th percentile {slow:.2f}, most {slowest:.1f}")
    return 0.0 if counts[WRONG] else share


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", type=int, default=2800, help="how many plant problems")
    parser.add_argument("--networks", type=int, default=200, help="how many air networks")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    met = True
    with ProcessPoolExecutor(options.workers) as pool:
        for title, solve, count, goal in (
            ("Plants", _plant_problem, options.plants, 0.995),
            ("Air networks", attempt_network, options.networks, 1.0),
        ):
            if count:
                met &= _report(title, list(pool.map(solve, range(options.seed, options.seed + count)))) >= goal
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
