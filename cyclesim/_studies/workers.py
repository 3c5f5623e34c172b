"""Where batches are solved: here, on local processes or on the user's executor. A lost worker loses no point."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Generator, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial
from typing import Any

from .._errors import InputError
from .batch import Answers, Batch, Job
from .probe import whole_number

WORKER_DIED = "The worker process died while it solved this point."


def read_workers(workers: Any, executor: Any) -> int | Executor:
    """A number of local processes, or an executor."""
    if executor is None:
        return whole_number(workers, "workers")
    if workers != 1:
        raise InputError("Give workers= or executor=, not both: an executor brings its own workers.")
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if not isinstance(executor, Executor):
        raise InputError(f"executor is a concurrent.futures.Executor or a Dask Client; got {type(executor).__name__}.")
    return executor


def solve_batches(job: Job, batches: list[Batch], workers: int | Executor) -> Generator[Answers, None, None]:
    """The answers, as they come."""
    if isinstance(workers, Executor):
        if lost := (yield from _gather(workers, job, batches, borrowed=True)):
            count = sum(len(batch.rows) for batch in lost)
            message = f"The executor lost {count} points of the sweep, so a local process solves them."
            warnings.warn(message, RuntimeWarning, stacklevel=4)
            yield from _on_processes(job, lost, 1)
    elif workers > 1:
        yield from _on_processes(job, batches, workers)
    else:
        yield from map(job.solve, batches)


def _on_processes(job: Job, batches: list[Batch], workers: int) -> Iterator[Answers]:
    """A pool is broken by the death of any worker, so a new one takes over what is left."""
    try:
        pickle.dumps(job)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        advice = "Define its component classes at the top level of a module."
        raise InputError(f"The network cannot be sent to other processes ({error}). {advice}") from None
    while batches:
        with _pool(min(workers, len(batches))) as pool:
            lost = yield from _gather(pool, job, batches)
        if len(lost) == len(batches):
            yield from _one_by_one(job, lost.pop(0))
        batches = lost


def _one_by_one(job: Job, batch: Batch) -> Iterator[Answers]:
    """With a single worker, the first point that is lost is the one that brought it down."""
    points = [batch.only(position) for position in range(len(batch.rows))]
    while points:
        with _pool(1) as pool:
            points = yield from _gather(pool, job, points)
        if points:
            yield job.failed(points.pop(0).rows, WORKER_DIED)


def _gather(
    executor: Executor, job: Job, batches: list[Batch], borrowed: bool = False
) -> Generator[Answers, None, list[Batch]]:
    """Yields what is solved, and returns the batches that were lost, in order."""
    futures: dict[Future[Answers], int] = {}
    left = dict(enumerate(batches))
    try:
        for number, batch in enumerate(batches):
            try:
                futures[executor.submit(partial(job.solve, batch))] = number
            except BrokenExecutor:
                break
        for future in as_completed(futures):
            try:
                answers = future.result()
            except _losses():
                continue
            del left[futures[future]]
            yield answers
    finally:
        # Our own pool cancels as it shuts down. Python 3.11's hangs if it breaks with futures cancelled from outside.
        for future in futures if borrowed else ():
            future.cancel()
    return list(left.values())


def _losses() -> tuple[type[BaseException], ...]:
    dask = sys.modules.get("distributed")
    return BrokenExecutor, CancelledError, *((dask.KilledWorker,) if dask else ())


@contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    pool, finished = ProcessPoolExecutor(workers, initializer=_follow_parent), False
    try:
        try:
            pool.submit(int).result()
        except BrokenExecutor:
            advice = "In a script, put the sweep under `if __name__ == '__main__':`."
            raise InputError(f"The worker processes could not start. {advice}") from None
        yield pool
        finished = True
    finally:
        pool.shutdown(wait=finished, cancel_futures=True)


def _follow_parent() -> None:
    """End quietly on Ctrl-C, and also when the parent is killed, which would otherwise leave the worker waiting."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
