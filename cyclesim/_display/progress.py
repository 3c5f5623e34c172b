"""The progress bar of a long piece of work."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_REFRESH = 0.1
"""In seconds."""


@contextmanager
def progress_bar(wanted: bool | None, total: float) -> Iterator[Callable[[float, str], None]]:
    """By default on a terminal only. It is a function to call with how much is done, and words to show beside that."""
    if not (sys.stderr is not None and sys.stderr.isatty() if wanted is None else wanted):
        yield lambda done, words: None
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(), "{task.description}", progress.TimeRemainingColumn(elapsed_when_finished=True))
    # No thread refreshes it: worker processes may be forked while it is shown.
    with progress.Progress(*columns, console=Console(stderr=True), auto_refresh=False, redirect_stdout=False) as bar:
        task, shown_at = bar.add_task("", total=total), 0.0

        def show(done: float, words: str) -> None:
            nonlocal shown_at
            is_due = time.monotonic() > shown_at + _REFRESH
            bar.update(task, completed=done, description=words, refresh=is_due)
            shown_at = time.monotonic() if is_due else shown_at

        yield show
