"""Joining the functions of many groups into one, for an evaluation that is repeated often.

Two neighbours each work out the state of the stream between them. Joined, they share it, which saves a quarter of the
work on the equations and half of that on the conditions. Joining costs as much as some hundreds of solver steps.
"""

from collections.abc import Callable, Iterable
from typing import Any

import casadi

from .layout import Indices
from .plan import Run

_RUNS_BEFORE = 250


def fused(parts: Iterable[tuple[Any, Indices]], size: int) -> Any:
    """From a memory of this `size` to the results of each function, which is run on each row of its places."""
    memory, results = casadi.SX.sym("memory", size), []
    for function, places in parts:
        arguments = memory.nz[places.ravel().tolist()].reshape(places.shape[::-1])
        results += function.map(len(places)).call([arguments])
    return casadi.Function("fused", [memory], results, {"cse": True})


def replaced_once_hot(run: Run, quicker: Callable[[], Run]) -> Run:
    left = _RUNS_BEFORE

    def counted() -> None:
        nonlocal run, left
        left -= 1
        if not left:
            run = quicker()
        run()

    return counted
