"""Solve generated problems that are known to have a solution, from nothing: python -m benchmarks.campaign"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from .families import FAMILIES
from .problems import FAILED, SAME, SECOND_ROOT, WRONG, Outcome

GOAL = 0.995


def _report(title: str, outcomes: list[Outcome]) -> bool:
    counts, seconds = Counter(outcome.verdict for outcome in outcomes), [outcome.seconds for outcome in outcomes]
    share = (counts[SAME] + counts[SECOND_ROOT]) / len(outcomes)
    denied = sum(outcome.verdict == FAILED and "There is no" in outcome.note for outcome in outcomes)
    verdicts = (f"{verdict} {counts[verdict]}," for verdict in (SAME, SECOND_ROOT, WRONG, FAILED))
    print(f"{title}: {share:.2%} of {len(outcomes)} solved;", *verdicts, f"said to have no solution {denied}")
    median, slow, slowest = np.percentile(seconds, (50, 99, 100))
    print(f"  seconds a solve: median {median:.3f}, 99th percentile {slow:.2f}, most {slowest:.1f}", flush=True)
    return share >= GOAL and not counts[WRONG] and not denied


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=f"any of {', '.join(FAMILIES)}; by default all")
    parser.add_argument("--count", type=int, default=500, help="how many problems of each family")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int, default=2)
    options, met = parser.parse_args(), True
    if unknown := set(options.families) - FAMILIES.keys():
        parser.error(f"there is no family {min(unknown)}")
    with ProcessPoolExecutor(options.workers) as pool:
        for family in options.families or FAMILIES:
            outcomes = []
            for outcome in pool.map(FAMILIES[family], range(options.seed, options.seed + options.count)):
                outcomes.append(outcome)
                if outcome.verdict in (FAILED, WRONG):
                    print(f"{outcome.verdict}: {outcome.plant}, seed {outcome.seed}: {outcome.note[:400]}", flush=True)
            met &= _report(family, outcomes)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
