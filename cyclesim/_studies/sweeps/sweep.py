"""A sweep from its arguments to its table: the points cut into batches, and the answers gathered."""

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._display.progress import progress_bar
from ..._errors import CyclesimError, InputError, InputWarning
from ..._files.table_reader import read_table
from ..._flowsheet.changes import demand_setpoints
from ..arguments import path_list, present_values
from ..point_tables import NUMBER, Points, every_combination, from_table
from ..workers import Workers
from .batch import Answers, Batch, Job, Setup
from .journal import Journal
from .ordering import outermost, snake_order

if TYPE_CHECKING:
    from ..._network import Network

WARNINGS = "warnings"
_BATCHES, _BATCH_SIZES = 48, (4, 2000)
"""The cut depends on the points alone, never on the workers, so that all of them give the same results."""
_CHANGED_BRANCH = (
    "The network has more than one solution, and the one that solve() gives does not continue to all of these points."
    " The whole sweep lies on another branch, which reaches more of them."
)


class _Tally:
    """The answers so far, by row."""

    def __init__(self, job: Job, count: int) -> None:
        self.answers, self.done, self.failed = job.failed(np.arange(count), ""), np.zeros(count, bool), 0
        self.changed_branch = False

    def add(self, answers: Answers) -> Answers:
        """Enter some answers, and return those that are new."""
        self.changed_branch |= answers.changed_branch
        new = _taken(answers, np.flatnonzero(~self.done[answers.rows]))
        self.done[new.rows], self.answers.outputs[new.rows] = True, new.outputs
        for row, warning, error in zip(new.rows.tolist(), new.warnings, new.errors, strict=True):
            self.answers.warnings[row], self.answers.errors[row] = warning, error
        self.failed += sum(map(bool, new.errors))
        return new

    def progress(self) -> tuple[int, str]:
        done = int(self.done.sum())
        return done, f"{done}/{len(self.done)} points, {self.failed} failed"


def sweep(
    network: "Network",
    source: Any,
    outputs: Any,
    workers: Any,
    executor: Any,
    file: str | os.PathLike[str] | None,
    progress: bool | None,
) -> pd.DataFrame:
    pool = Workers(workers, executor)
    points, wanted = _read_points(network, source), path_list(outputs, "outputs")
    inputs, with_warnings = points.shown(), WARNINGS in wanted
    headings = _output_headings(network, points, wanted)
    job, impossible = Job(network, list(headings.values()), with_warnings), points.out_of_range()
    batches, tally = list(_batches(network, points, impossible)), _Tally(job, points.count)
    journal = None if file is None else Journal(file, inputs, list(headings), with_warnings)
    try:
        _require_a_sound_setup(job, batches)
        for row, reason in impossible.items():
            tally.add(job.failed(np.array([row]), reason))
        if journal:
            _require_same_network(job, batches, tally.add(journal.read()), journal)
            journal.rewrite(_taken(tally.answers, np.flatnonzero(tally.done)))
        left = [batch for batch in batches if not tally.done[batch.rows].all()]
        with pool, progress_bar(progress, points.count) as show, closing(pool.solve(job, left)) as coming:
            show(*tally.progress())
            for answers in coming:
                new = tally.add(answers)
                if journal:
                    journal.append(new)
                show(*tally.progress())
    finally:
        job.release()
    if journal:
        journal.rewrite(tally.answers)
    if tally.changed_branch:
        warnings.warn(_CHANGED_BRANCH, InputWarning, stacklevel=3)
    columns = {
        **inputs,
        **dict(zip(headings, tally.answers.outputs.T, strict=True)),
        **({WARNINGS: tally.answers.warnings} if with_warnings else {}),
    }
    table = pd.DataFrame({**columns, "error": tally.answers.errors})
    if isinstance(source, pd.DataFrame) and len(source) == len(table) and not any(source.index.names):
        table.index = source.index
    return table


def _read_points(network: "Network", source: Any) -> Points:
    if isinstance(source, Mapping):
        return every_combination(network._sheet, source)
    if not isinstance(source, pd.DataFrame | str | os.PathLike):
        raise InputError(
            "sweep() takes a dict such as {'compressor.pr': [4, 6, 8]}, or a table with a row for each point;"
            f" got {type(source).__name__}."
        )
    table = read_table(source, what="points")
    points = from_table(network._sheet, table)
    if not (points.count and points.columns):
        raise InputError(f"{table.name}: there is nothing to sweep. It needs rows, under paths such as 'air.T [degC]'.")
    return points


def _output_headings(network: "Network", points: Points, wanted: list[str]) -> dict[str, str]:
    """The path under each heading. An input is not repeated, unless it is left to be solved at some points.

    A controller's demand may not be met, so what it comes to is always shown.
    """
    inputs = {column.path: column for column in points.columns}
    headings = {f"solved {path}": path for path in demand_setpoints(network._sheet, list(inputs))}
    for path in wanted:
        if path != WARNINGS:
            network._sheet.place(path)
            if path not in inputs:
                headings[path] = path
            elif (inputs[path].codes != NUMBER).any():
                headings[f"solved {path}"] = path
    return headings


def _batches(network: "Network", points: Points, impossible: Mapping[int, str]) -> Iterator[Batch]:
    size = int(np.clip(-(-points.count // _BATCHES), *_BATCH_SIZES))
    numeric = [column.path for column in points.columns if column.quantity is not None]
    present = dict(zip(numeric, present_values(network, numeric), strict=True))
    for number, (settings, paths, rows, values) in enumerate(points.variants(impossible)):
        anchor = np.array([present[path] for path in paths])
        setup = Setup(number, settings, paths, np.where(np.isnan(anchor), values[0], anchor), outermost(values))
        order = snake_order(values)
        for start in range(0, len(order), size):
            yield Batch(setup, rows[order[start : start + size]], values[order[start : start + size]])


def _require_a_sound_setup(job: Job, batches: list[Batch]) -> None:
    """Raise what is wrong at every point, such as one quantity too many fixed, as the whole sweep's error."""
    errors = []
    for setup in {batch.setup.number: batch.setup for batch in batches}.values():
        try:
            job.solver(setup)
        except CyclesimError as error:
            errors.append(error)
        else:
            return
    if errors:
        raise errors[0]


def _require_same_network(job: Job, batches: list[Batch], earlier: Answers, journal: Journal) -> None:
    """A few of the file's points are solved again, so that the results of two networks are not mixed."""
    solved = [position for position, error in enumerate(earlier.errors) if not error]
    if earlier.errors and not solved:
        solved = [0]
    for position in {solved[0], solved[len(solved) // 2], solved[-1]} if solved else ():
        row = earlier.rows[position]
        batch = next(batch for batch in batches if row in batch.rows)
        again = job.solve(batch.only(batch.rows.tolist().index(row)))
        if not np.allclose(again.outputs[0], earlier.outputs[position], rtol=1e-6, atol=1e-6, equal_nan=True):
            raise journal.refusal("it holds the results of a different network")


def _taken(answers: Answers, positions: Any) -> Answers:
    chosen = positions.tolist()
    texts = [answers.warnings[n] for n in chosen], [answers.errors[n] for n in chosen]
    return Answers(answers.rows[positions], answers.outputs[positions], *texts)
