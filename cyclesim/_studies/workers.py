"""Where batches are solved: here, on local processes or on the user's executor. A lost worker loses no point."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor, as_completed
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, Self

from .._equations.layout import Indices
from .._errors import InputError
from .arguments import whole_number

if TYPE_CHECKING:
    from .._network import Network

WORKER_DIED = "The worker process died while it solved this point."

_held = threading.local()
"""What each thread last built from a parcel, since a worker is handed many batches of one job."""


class Divisible(Protocol):
    """A batch: some numbered rows of work."""

    @property
    def rows(self) -> Indices: ...

    def only(self, position: int) -> Self: ...


class Task[Batch, Answers](Protocol):
    """What is done with each batch. It is sent along with every one."""

    def solve(self, batch: Batch) -> Answers: ...

    def failed(self, rows: Indices, reason: str) -> Answers: ...


class Parcel:
    """A network and its last solution, without anything compiled."""

    def __init__(self, network: "Network") -> None:
        self._token = uuid.uuid4()
        self._network = partial(type(network)._of, network._sheet.copy())
        self._last = None
        if network._last is not None:
            restore, parts = network._last.__reduce__()
            self._last = partial(restore, *parts)

    def built[Built](self, key: object, build: Callable[["Network"], Built]) -> Built:
        """What `build` makes of the network. Each thread keeps it until another key is asked for."""
        if getattr(_held, "key", None) != (self._token, key):
            network = self._network()
            network._last = self._last() if self._last else None
            _held.built = build(network)
            _held.key = self._token, key
        built: Built = _held.built
        return built

    def release(self) -> None:
        _held.__dict__.clear()


class Workers:
    """This process, a number of local ones, or an executor. Local ones last until the `with` block ends."""

    def __init__(self, workers: Any, executor: Any) -> None:
        self._executor = None if executor is None else _read_executor(workers, executor)
        self._count = whole_number(workers, "workers")
        self.in_process = executor is None and workers == 1
        self._pool: Executor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        self._close(wait=error is None)

    def solve[Batch: Divisible, Answers](self, task: Task[Batch, Answers], batches: list[Batch]) -> Generator[Answers]:
        """The answers, as they come."""
        if self.in_process:
            yield from map(task.solve, batches)
            return
        if self._executor is not None:
            batches = yield from _gather(self._executor, task, batches, borrowed=True)
            if batches:
                count = sum(len(batch.rows) for batch in batches)
                message = f"The executor lost {count} points, so a local process solves them."
                warnings.warn(message, RuntimeWarning, stacklevel=4)
                self._executor = None
        while batches:
            lost = yield from self._on_processes(task, batches, min(self._count, len(batches)))
            if len(lost) == len(batches):
                yield from self._one_by_one(task, lost.pop(0))
            batches = lost

    def _on_processes[Batch, Answers](
        self, task: Task[Batch, Answers], batches: list[Batch], count: int
    ) -> Generator[Answers, None, list[Batch]]:
        """Solve on the local pool, and return what was lost. The death of any worker breaks a pool for good."""
        if self._pool is None:
            _require_picklable(task)
            self._pool = ProcessPoolExecutor(count, _process_context(), initializer=_follow_parent)
            try:
                self._pool.submit(int).result()
            except BrokenExecutor:
                advice = "In a script, put the study under `if __name__ == '__main__':`."
                raise InputError(f"The worker processes could not start. {advice}") from None
        if lost := (yield from _gather(self._pool, task, batches)):
            self._close()
        return lost

    def _one_by_one[Batch: Divisible, Answers](self, task: Task[Batch, Answers], batch: Batch) -> Iterator[Answers]:
        """Find the point that kills workers: with a single one, it is the first point that is lost."""
        points = [batch.only(position) for position in range(len(batch.rows))]
        while points:
            points = yield from self._on_processes(task, points, 1)
            if points:
                yield task.failed(points.pop(0).rows, WORKER_DIED)
        self._close()

    def _close(self, wait: bool = True) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=wait, cancel_futures=True)
            self._pool = None


def _process_context() -> multiprocessing.context.BaseContext:
    """On Linux a fork, unless the caller chose otherwise: it keeps the imports and the classes of a notebook."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    return multiprocessing.get_context(chosen or ("fork" if sys.platform == "linux" else "spawn"))


def _read_executor(workers: Any, executor: Any) -> Executor:
    if workers != 1:
        raise InputError("Give workers= or executor=, not both: an executor brings its own workers.")
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if not isinstance(executor, Executor):
        raise InputError(f"executor is a concurrent.futures.Executor or a Dask Client; got {type(executor).__name__}.")
    return executor


def _require_picklable(task: object) -> None:
    try:
        pickle.dumps(task)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        advice = "Define its component classes at the top level of a module."
        raise InputError(f"The network cannot be sent to other processes ({error}). {advice}") from None


def _gather[Batch, Answers](
    executor: Executor, task: Task[Batch, Answers], batches: list[Batch], borrowed: bool = False
) -> Generator[Answers, None, list[Batch]]:
    """Yield what is solved, and return the batches that were lost, in order."""
    futures: dict[Future[Answers], int] = {}
    left = dict(enumerate(batches))
    try:
        for number, batch in enumerate(batches):
            try:
                futures[executor.submit(partial(task.solve, batch))] = number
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
        # Our own pool cancels as it shuts down, and may hang if it breaks with futures cancelled from outside.
        for future in futures if borrowed else ():
            future.cancel()
    return list(left.values())


def _losses() -> tuple[type[BaseException], ...]:
    dask = sys.modules.get("distributed")
    return BrokenExecutor, CancelledError, *((dask.KilledWorker,) if dask else ())


def _follow_parent() -> None:
    """End quietly on Ctrl-C, and also when the parent is killed, which would otherwise leave the worker waiting."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
