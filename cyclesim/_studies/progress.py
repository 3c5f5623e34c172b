"""A progress bar, on a terminal only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int, wanted: bool | None) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with the numbers of points done and failed so far."""
    if not (sys.stderr is not None and sys.stderr.isatty() if wanted is None else wanted):
        yield lambda done, failed: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        "points, {task.fields[failed]} failed",
        progress.TimeRemainingColumn(elapsed_when_finished=True),
    )
    # No thread refreshes it: worker processes may be forked while it is shown.
    with progress.Progress(*columns, console=Console(stderr=True), auto_refresh=False, redirect_stdout=False) as bar:
        task = bar.add_task("sweep", total=total, failed=0)
        yield lambda done, failed: bar.update(task, completed=done, failed=failed, refresh=True)
