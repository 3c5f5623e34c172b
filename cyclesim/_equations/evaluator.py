"""Evaluating many groups at once, on arrays that are allocated only once."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._fluids.real.cache import TangentCache
from .._fluids.real.tangent import SIZE
from .columnwise import FEWEST, Columnwise, program_of
from .fusion import fused, replaced_once_hot
from .groups import Group
from .layout import Floats, Indices, Mask
from .plan import Memory, Plan, Run, Wanted

FlashesByFluid = dict[str, TangentCache]
"""Those of one network, which its evaluators share."""


class _Small(NamedTuple):
    """A group that CasADi evaluates itself, with the places of its arguments in the memory and its own arrays."""

    function: Any
    sources: Indices
    argument: Floats
    outputs: Floats
    slopes: Floats


class Evaluator:
    """Gives each group's `outputs`, element by element, and their `slopes` by the variables in `by`.

    Its memory holds the variables, then constants, then flash inputs, then tangents. One gather
    from there fills the arguments of all small groups; a large one is evaluated column by column.
    """

    def __init__(self, groups: Sequence[Group], root: Indices, by: Mask | None, flashes: FlashesByFluid) -> None:
        self.groups, self._size = groups, len(root)
        self.evaluations = self.effort = 0
        """The work done so far, in flashes or their like. Unlike the time taken, it is the same in every run."""
        self._constants: list[float] = []
        places = [self._places(group, root) for group in groups]
        self._wanted: list[Wanted] = []
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._inputs_at: dict[int, int] = {}
        self._flashes_of = [self._number_flashes(n, places[n], flashes) for n in range(len(groups))]
        first_tangent = self._size + len(self._constants)
        self._memory = np.zeros(first_tangent + SIZE * len(self._wanted))
        self._memory[self._size : first_tangent] = self._constants
        self._variables, self._tangents = (
            self._memory[: self._size],
            self._memory[first_tangent:].reshape(-1, SIZE),
        )
        sources = [
            np.hstack([at, (first_tangent + SIZE * numbers[:, :, None] + np.arange(SIZE)).reshape(len(at), -1)])
            if numbers.size
            else at
            for at, numbers in zip(places, self._flashes_of, strict=True)
        ]
        self._compile(places, sources, by)

    def _places(self, group: Group, root: Indices) -> Indices:
        places = root[group.variables]
        if group.constants is not None:
            fixed = group.variables < 0
            places[fixed] = self._reserve(group.constants[fixed].tolist()) + np.arange(fixed.sum())
        return places

    def _reserve(self, values: list[float]) -> int:
        self._constants += values
        return self._size + len(self._constants) - len(values)

    def _number_flashes(self, index: int, places: Indices, shared: FlashesByFluid) -> Indices:
        group = self.groups[index]
        slots = group.template.flashes
        numbers = np.zeros((len(places), len(slots)), np.intp)
        if any(slot.plain is None for slot in slots):
            self._inputs_at[index] = self._reserve([0.0] * (2 * numbers.size))
        for position, slot in enumerate(slots):
            if slot.plain is None:
                starts = self._inputs_at[index] + 2 * (position + len(slots) * np.arange(len(places)))
                inputs = [(start, start + 1) for start in starts.tolist()]
                keys: list[Any] = [(group.template, element, position) for element in group.elements.tolist()]
            else:
                columns = [
                    [self._reserve([source])] * len(places) if isinstance(source, float) else places[:, source].tolist()
                    for source in slot.plain
                ]
                inputs = list(zip(*columns, strict=True))
                keys = [(slot.fluid, slot.given, *map(self._identity, pair)) for pair in inputs]
            of_fluid = shared.get(slot.fluid) or shared.setdefault(slot.fluid, TangentCache(slot.fluid))
            for key, (p, value) in zip(keys, inputs, strict=True):
                if key not in self._numbers:
                    number = self._numbers[key] = len(self._wanted)
                    self._wanted.append(Wanted(of_fluid, slot.level, *of_fluid.rows(key, slot.given), p, value, number))
            numbers[:, position] = [self._numbers[key] for key in keys]
        return numbers

    def _identity(self, place: int) -> int | str:
        return place if place < self._size else repr(self._constants[place - self._size])

    def _compile(self, places: list[Indices], sources: list[Indices], by: Mask | None) -> None:
        wanted = np.zeros(len(self._memory), bool)
        wanted[: self._size] = False if by is None else by
        compiled = [
            g.template.function(np.logical_or.reduce(wanted[at])) for g, at in zip(self.groups, places, strict=True)
        ]
        counts = np.array([len(at) for at in places], np.intp)
        programs = [program_of(f) if n >= FEWEST else None for (f, _, _), n in zip(compiled, counts, strict=True)]
        self._sources = _joined(at for at, program in zip(sources, programs, strict=True) if program is None)
        self._arguments = np.zeros(len(self._sources))
        widths = [
            (0 if program else f.nnz_in(0), f.nnz_out(0), f.nnz_out(1))
            for (f, _, _), program in zip(compiled, programs, strict=True)
        ]
        ends = np.cumsum(np.array([(0, 0, 0), *widths], np.intp) * np.append(0, counts)[:, None], axis=0)
        self.starts: Indices = ends[:, 1]
        """Where each group's outputs begin."""
        self._slope_starts: Indices = ends[:, 2]
        self.outputs, self.slopes = np.zeros(ends[-1, 1]), np.zeros(ends[-1, 2])
        self.slope_output, self.slope_variable = np.empty((2, len(self.slopes)), np.intp)
        self.operations = sum(f.n_instructions() * len(at) for (f, _, _), at in zip(compiled, places, strict=True))
        self._small: dict[int, _Small] = {}
        self._buffers: list[Any] = []
        self._calls: dict[int, Run] = {}
        self._large: dict[int, Columnwise] = {}
        self._input_calls: dict[int, Run] = {}
        for n, ((function, rows, columns), program) in enumerate(zip(compiled, programs, strict=True)):
            arrays, count = (self._arguments, self.outputs, self.slopes), int(counts[n])
            argument, outputs, slopes = (array[ends[n, i] : ends[n + 1, i]] for i, array in enumerate(arrays))
            if program is None:
                self._small[n] = _Small(function, sources[n], argument, outputs, slopes)
                self._calls[n] = self._bound(function, count, argument, [outputs, slopes])
            else:
                tables = outputs.reshape(count, -1), slopes.reshape(-1, count).T
                self._large[n] = Columnwise(program, self._memory, sources[n], tables)
            self._slope_table(self.slope_output, n)[:] = (
                self.starts[n] + widths[n][1] * np.arange(count)[:, None] + rows
            )
            self._slope_table(self.slope_variable, n)[:] = places[n][:, columns]
            if n in self._inputs_at:
                self._input_calls[n] = self._input_call(n, sources[n])

    def _slope_table(self, vector: Any, number: int) -> Any:
        """A group's part of a vector over all slopes, with a row for each element. A large one's lie by columns."""
        part = vector[self._slope_starts[number] : self._slope_starts[number + 1]]
        count = len(self.groups[number].elements)
        return part.reshape(-1, count).T if number in self._large else part.reshape(count, -1)

    def _input_call(self, number: int, sources: Indices) -> Run:
        """For the inputs of a group's flashes."""
        function, count = self.groups[number].template.flash_inputs, len(sources)
        inputs = self._memory[self._inputs_at[number] :][: 2 * self._flashes_of[number].size]
        if number not in self._large:
            return self._bound(function, count, self._small[number].argument, [inputs])
        if program := program_of(function):
            return Columnwise(program, self._memory, sources, [inputs.reshape(count, -1)]).call()
        argument = np.zeros(sources.size)
        call = self._bound(function, count, argument, [inputs])

        def run() -> None:
            self._memory.take(sources.ravel(), out=argument)
            call()

        return run

    def _bound(self, function: Any, count: int, argument: Floats, results: list[Floats]) -> Run:
        buffer, call = (function if count == 1 else function.map(int(count))).buffer()
        if len(argument):
            buffer.set_arg(0, argument.data)
        for number, result in enumerate(results):
            if len(result):
                buffer.set_res(number, result.data)
        self._buffers.append(buffer)
        return call  # type: ignore[no-any-return]

    def plan(self, outputs: Mask | None = None, slopes: Mask | None = None) -> Plan:
        """For evaluating, at given variables, at least the chosen outputs and slopes; by default all."""
        needed = np.full(len(self._wanted), outputs is None)
        chosen = list(range(len(self.groups)))
        if outputs is not None:
            chosen = np.flatnonzero(np.diff(np.searchsorted(np.flatnonzero(outputs), self.starts))).tolist()
            for n in chosen:
                if self._flashes_of[n].size:
                    needed[self._flashes_of[n][self._output_table(outputs, n) @ self.groups[n].template.needs]] = True
        wanted = [self._wanted[number] for number in np.flatnonzero(needed).tolist()]
        prepare = self._running([self._input_calls[n] for n in chosen if n in self._input_calls], 0)
        effort = 3 + len(wanted) + len(self.slopes) // 100
        calls = [self._calls.get(n) or self._large_call(n, outputs, slopes) for n in chosen]
        return Plan(
            Memory(self._memory, self._variables, self._tangents),
            wanted,
            prepare,
            self._finishing(calls, chosen, effort, with_slopes=True),
            lambda: self._finishing([self._plain_call(n, outputs) for n in chosen], chosen, effort, with_slopes=False),
        )

    def _finishing(self, calls: list[Run], chosen: list[int], effort: int, with_slopes: bool) -> Run:
        run = self._running(calls, effort)
        if self._large or len(chosen) < 2:
            return run
        return replaced_once_hot(run, lambda: self._running([self._fused(chosen, with_slopes)], effort, gathers=False))

    def _fused(self, chosen: list[int], with_slopes: bool) -> Run:
        parts, results = [], list[Floats]()
        for number in chosen:
            small = self._small[number]
            parts.append((small.function if with_slopes else self._plain_function(number), small.sources))
            results += small.outputs, small.slopes if with_slopes else small.slopes[:0]
        return self._bound(fused(parts, len(self._memory)), 1, self._memory, results)

    def _output_table(self, outputs: Mask, number: int) -> Mask:
        return outputs[self.starts[number] : self.starts[number + 1]].reshape(len(self.groups[number].elements), -1)

    def _large_call(self, number: int, outputs: Mask | None, slopes: Mask | None) -> Run:
        outputs = np.ones(len(self.outputs), bool) if outputs is None else outputs
        slopes = np.ones(len(self.slopes), bool) if slopes is None else slopes
        tables = self._output_table(outputs, number), self._slope_table(slopes, number)
        return self._large[number].call([np.logical_or.reduce(table) for table in tables])

    def _plain_call(self, number: int, chosen: Mask | None) -> Run:
        """For a group's outputs without their slopes."""
        if number in self._large:
            return self._large_call(number, chosen, np.zeros(len(self.slopes), bool))
        _, sources, argument, outputs, _ = self._small[number]
        return self._bound(self._plain_function(number), len(sources), argument, [outputs, outputs[:0]])

    def _plain_function(self, number: int) -> Any:
        template = self.groups[number].template
        return template.function(np.zeros(len(template.addresses), bool))[0]

    def _running(self, calls: list[Run], effort: int, gathers: bool = True) -> Run:
        memory, sources, arguments = self._memory, self._sources, self._arguments

        def run() -> None:
            self.effort += effort
            self.evaluations += effort > 0
            if calls and gathers:
                memory.take(sources, out=arguments, mode="wrap")
            for call in calls:
                call()

        return run


def _joined(tables: Any) -> Indices:
    return np.concatenate([np.zeros(0, np.intp), *(table.ravel() for table in tables)])
