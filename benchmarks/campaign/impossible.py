"""Impossible problems: python -m benchmarks.campaign.impossible

One fixed input of a sound network is pushed until the network fails. The error is that of a fresh copy, which
does not know which input was changed.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

import cyclesim
from cyclesim import CyclesimError, Network, Result, SolveError, SpecificationError, networks

from .air_networks import assemble, draw_network
from .plants import all_plants

_STRIDES, _DRAWS_A_NETWORK = 8, 12
_NAMED, _GOAL = 3, 0.95


class Push(NamedTuple):
    network: str
    path: str
    value: float

    def fresh(self) -> Network:
        return sound_networks()[self.network]().set({self.path: self.value})


class Refusal(NamedTuple):
    push: Push
    rank: int | None
    """The place of the pushed input among the error's `paths`, from 1."""
    cost: float
    """The time of the refusal, with its message, over that of the sound network's first solve."""
    message: str


@cache
def sound_networks() -> dict[str, Callable[[], Network]]:
    return all_plants() | {
        "cooling-network": partial(cyclesim.load, Path(networks.__file__).parent / "examples" / "cooling-network.toml"),
        "air-network": lambda: assemble(*draw_network(1, channels=12)),
    }


def _pushed(result: Result, path: str, growth: float) -> float:
    """A temperature moves by a fifth as much as the rest, and a fraction stays within 0 and 1."""
    quantity, value = result._readout.spot(path).quantity, result[path]
    if quantity.dimension.name == "temperature":
        return float(value * growth**0.2)
    if quantity.highest <= 1:
        return float(value * growth / (1 - value + value * growth))
    return float(1 + (value - 1) * growth if quantity.above == 1 else value * growth)


def pushes(seed: int) -> Iterator[Push]:
    """Values that the sound network cannot follow. Many inputs can be pushed without end, so they are drawn anew."""
    random, builders = np.random.default_rng(seed), sound_networks()
    for draw in count():
        name = list(builders)[(seed + draw // _DRAWS_A_NETWORK) % len(builders)]
        if draw % _DRAWS_A_NETWORK == 0:
            sound = (net := builders[name]()).solve()
            paths, model = [path for path in net.check().fixed if sound[path] not in (0, 1)], sound._readout.model
        path, factor = str(random.choice(paths)), random.uniform(1.4, 2.2) ** random.choice((-1, 1))
        z, variable = sound._z, sound._readout.spot(path).variable
        for stride in range(1, _STRIDES + 1):
            model.values[variable] = value = _pushed(sound, path, factor**stride)
            with np.errstate(all="ignore"):
                if (found := model.continued(z)) is None:
                    yield Push(name, path, value)
                    break
            z = found[0]
        model.values[variable] = sound[path]


def _timed(net: Network) -> tuple[float, CyclesimError | None]:
    began = time.process_time()
    try:
        net.solve()
    except CyclesimError as error:
        return time.process_time() - began, error
    return time.process_time() - began, None


def refusal(push: Push) -> Refusal | None:
    """None if the value is bad input, or has a solution after all."""
    try:
        net = push.fresh()
    except CyclesimError:
        return None
    seconds, error = _timed(net)
    if not isinstance(error, SolveError | SpecificationError):
        return None
    rank = error.paths.index(push.path) + 1 if push.path in error.paths else None
    return Refusal(push, rank, seconds / _timed(sound_networks()[push.network]())[0], str(error))


def attempt_refusal(seed: int) -> Refusal:
    return next(filter(None, map(refusal, pushes(seed))))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    refusals = []
    for seed in range(options.seed, options.seed + options.problems):
        refusals.append(one := attempt_refusal(seed))
        if (one.rank or np.inf) > _NAMED:
            print(f"missed: seed {seed}, {one.push}, rank {one.rank}: {one.message}", flush=True)
    first, named = (np.mean([(one.rank or np.inf) <= most for one in refusals]) for most in (1, _NAMED))
    print(f"Of {len(refusals)} refusals, {named:.1%} name the input among the first {_NAMED}, and {first:.1%} first.")
    median, high, most = np.percentile([one.cost for one in refusals], (50, 95, 100))
    print(f"  a refusal over a first solve: median {median:.1f}, 95th percentile {high:.1f}, most {most:.1f}")
    return 0 if named >= _GOAL else 1


if __name__ == "__main__":
    sys.exit(main())
