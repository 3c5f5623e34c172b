"""Checking a root for physical sense, and wording what is wrong with it or stretched."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._equations.evaluator import Evaluator
from .._equations.groups import Group, groups_of
from .._equations.layout import Floats, Indices, Mask
from .._equations.parts import ConditionsPart, Margin
from .._equations.rows import Block
from .._equations.system import System
from .._errors import InputError, listing
from .._flowsheet.channel import Shut
from .._quantities.conditions import Expect, Invariant, Require, RequireInput, Unless
from .._quantities.quantity import Quantity
from .._quantities.wording import Wording, field_for
from .ranges import Ranges
from .stagnation import Stagnation

_SLACK = 1e-8
"""Of a variable's usual size: by so much rounding may take it past a bound."""
_STANDSTILL = 1e-2
"""Of the flow that its sizes suggest: what rounding is measured against where a whole plant stands still."""
_REPEATS = 5


class Finding(NamedTuple):
    element: str
    text: str
    shown: Sequence[float] = ()
    condition: type = Require
    source: tuple[int, str] | int | None = None
    """The element and the method that state the condition; or the variable that is out of its bounds."""

    def __str__(self) -> str:
        return self.sentence(Wording())

    def sentence(self, wording: Wording) -> str:
        joint = " " if isinstance(self.source, int) else ": "
        return f"{self.element}{joint}{wording.filled(self.text, self.shown)}."


class Verdict(NamedTuple):
    faults: list[Finding]
    warnings: list[Finding]


def worded(findings: Sequence[Finding], wording: Wording | None = None) -> list[str]:
    """Sentences, of which no more than a few say the same thing of different places."""
    total, seen, sentences = Counter(f.text for f in findings), Counter[str](), []
    wording = wording or Wording()
    for sentence, finding in {finding.sentence(wording): finding for finding in findings}.items():
        seen[finding.text] += 1
        if seen[finding.text] <= _REPEATS:
            more = total[finding.text] - _REPEATS
            sentences.append(
                sentence + (f" Likewise at {more} more." if seen[finding.text] == _REPEATS and more else "")
            )
    return sentences


class CompiledConditions:
    """The conditions of some groups, compiled."""

    def __init__(self, system: System, groups: list[Group], method: str = "conditions") -> None:
        self.method = method
        self._root, self.groups = system.root, groups
        self._evaluator = Evaluator(groups, system.root, None, system.flashes)
        self.plan = self._evaluator.plan()
        is_margin = [np.tile([label is not None for label in g.template.labels], len(g.elements)) for g in groups]
        self.margins = np.flatnonzero(np.concatenate([np.zeros(0, bool), *is_margin]))
        self._met: dict[int, tuple[int, Margin]] = {}

    def unmet(self, z: Floats, partial: bool) -> Iterator[tuple[int, Margin, list[float]]]:
        self.plan(z)
        outputs = self._evaluator.outputs
        margins = outputs[self.margins]
        if np.count_nonzero(is_met := margins >= 0) < len(margins):
            unmet = self.margins[~is_met]
            if partial:
                unmet = unmet[~self._waits(np.isnan(z[self._root]))[unmet]]
            for output in unmet.tolist():
                element, margin = self._met.get(output) or self._met.setdefault(output, self.describe(output))
                if not issubclass(margin.type, Expect) or outputs[output] < 0:
                    yield element, margin, outputs[output + 1 : output + 1 + margin.shown].tolist()

    def least_margin(self, z: Floats, text: str) -> float:
        """Of the conditions that have this message."""
        self.plan(z)
        chosen = [output for output in self.margins.tolist() if self.describe(output)[1].text == text]
        return float(np.fmin.reduce(self._evaluator.outputs[chosen], initial=np.nan))

    def _waits(self, is_missing: Mask) -> Mask:
        """Whether each output depends on a variable that is missing."""
        tables = []
        for group in self.groups:
            rows, columns = group.template.pattern
            depends = np.zeros((group.variables.shape[1], len(group.template.labels)))
            depends[columns, rows] = 1.0
            tables.append(((is_missing[group.variables] & (group.variables >= 0)) @ depends).ravel() > 0)
        return np.concatenate(tables)

    def describe(self, output: int) -> tuple[int, Margin]:
        starts = self._evaluator.starts
        number = int(np.searchsorted(starts, output, side="right")) - 1
        group = self.groups[number]
        member, position = divmod(output - int(starts[number]), len(group.template.labels))
        return int(group.elements[member]), group.template.labels[position]


class Checks:
    def __init__(self, system: System, ranges: Ranges) -> None:
        self._system, self._ranges, layout = system, ranges, system.layout
        checked = (family for family in layout.families if family.kind.type._has_conditions())
        groups = (group for family in checked for group in groups_of(layout, family, ConditionsPart()))
        stated = [group for group in groups if group.template.labels]
        self.conditions = CompiledConditions(system, stated)
        self._has_input_conditions = any(m and m.type is RequireInput for g in stated for m in g.template.labels)
        self.plan = self.conditions.plan
        self._closer: dict[tuple[int, str], CompiledConditions] = {}
        self.bounded = np.flatnonzero(
            (system.unknown | system.stored) & (np.isfinite(ranges.lowest) | np.isfinite(ranges.highest))
        )
        self._lowest, self._highest = ranges.lowest[self.bounded], ranges.highest[self.bounded]
        # Only at a node can flow be drawn from a closed circuit.
        may_leak = len(system.spare) and system.network_rows.any()
        self._spare = Block(system.equations, system.spare, system.spare[:0]) if may_leak else None
        self.stagnation = Stagnation(system) if system.network_rows.any() else None

    def verdict(self, z: Floats, partial: bool = False) -> Verdict:
        """With `partial`, conditions on variables that are still NaN are passed over."""
        verdict = Verdict([], [])
        self._examine(self.conditions, z, partial, verdict)
        if self.stagnation is not None:
            self._examine_stagnation(self.stagnation, z, verdict)
        values = z[self.bounded]
        if np.count_nonzero(on_a_bound := (values <= self._lowest) | (values >= self._highest)):
            verdict.faults.extend(self._out_of_bounds(z, self.bounded[on_a_bound]))
            # A backward flow turns every other condition on its head, so it is the whole story.
            verdict.faults[:] = [f for f in verdict.faults if f.element.endswith(".m")][:2] or verdict.faults
        if self._spare is not None:
            lost = self._spare.evaluate(z)[0]
            flows = np.abs(z[self._system.flows])
            for row in np.flatnonzero(np.abs(lost) > _SLACK * np.fmax.reduce(flows)):
                owner = self._system.layout.names[self._system.row_element[self._spare.rows[row]]]
                verdict.faults.append(Finding(owner, "its circuit is closed, yet would gain {:.4g} kg/s", [lost[row]]))
        if verdict.faults:
            verdict.faults[:] = [f for f in verdict.faults if f.condition is not Invariant] or verdict.faults
        return verdict

    def margin_of(self, fault: Finding) -> Callable[[Floats], float]:
        """A function of the variables that is negative where they have this fault; NaN if it has no measure."""
        source, ranges = fault.source, self._ranges
        if isinstance(source, int):
            return lambda z: float(min(z[source] - ranges.lowest[source], ranges.highest[source] - z[source]))
        return lambda z: np.nan if source is None else self.closer(*source).least_margin(z, fault.text)

    def require_valid_inputs(self, values: Floats) -> None:
        if self._has_input_conditions:
            faults = self.verdict(values.copy(), partial=True).faults
            if bad := [fault for fault in faults if fault.condition is RequireInput]:
                raise InputError(" ".join(worded(bad)))

    def _examine(self, conditions: CompiledConditions, z: Floats, partial: bool, verdict: Verdict) -> None:
        layout = self._system.layout
        for element, margin, shown in list(conditions.unmet(z, partial)):
            if margin.type is not Unless:
                findings = verdict.warnings if issubclass(margin.type, Expect) else verdict.faults
                source = element, conditions.method
                findings.append(Finding(layout.label(element), margin.text, shown, margin.type, source))
            else:
                self._examine(self.closer(element, margin.text), z, partial, verdict)

    def closer(self, element: int, method: str) -> CompiledConditions:
        """Those of one element, such as the more expensive ones that an `Unless` names."""
        if (element, method) not in self._closer:
            layout = self._system.layout
            groups = groups_of(layout, layout.family(element), ConditionsPart(method), np.array([element]))
            self._closer[element, method] = CompiledConditions(self._system, list(groups), method)
        return self._closer[element, method]

    def _examine_stagnation(self, stagnation: Stagnation, z: Floats, verdict: Verdict) -> None:
        layout = self._system.layout
        shut = [layout.number[finding.element] for finding in verdict.warnings if finding.condition is Shut]
        verdict.warnings[:] = [finding for finding in verdict.warnings if finding.condition is not Shut]
        for nodes in stagnation.trapped(shut):
            place = listing([layout.names[node] for node in nodes], most=4)
            text = "the fluid there is trapped between shut channels, so it has no one pressure"
            verdict.warnings.append(Finding(place, text, (), Expect))
        for node, heat in stagnation.heated(z):
            text = "it is given {:.4g} W, but nothing flows through it, so it has no steady temperature"
            verdict.faults.append(Finding(layout.names[node], text, [heat]))

    def _out_of_bounds(self, z: Floats, suspects: Indices) -> Iterator[Finding]:
        """A value that only rounding puts past a bound which it may reach is moved onto it."""
        system, ranges = self._system, self._ranges
        floor = ranges.floor(suspects, z, least_flow=_STANDSTILL * ranges.plant_size(z))
        slack = _SLACK * 1e4 * floor * np.where(ranges.extensive[suspects], 1, 1e-3)
        nearest = np.clip(z[suspects], ranges.lowest[suspects], ranges.highest[suspects])
        z[suspects] = np.where(np.abs(z[suspects] - nearest) <= slack, nearest, z[suspects])
        for variable in suspects[z[suspects] != nearest][:100].tolist():
            for alias in np.flatnonzero(system.root == variable).tolist():
                if not ranges.own_lowest[alias] <= z[variable] <= ranges.own_highest[alias]:
                    place = system.layout.place(alias)
                    text, limit = _broken_bound(place.quantity, z[variable])
                    yield Finding(system.layout.path(place), text, [z[variable], limit], source=variable)
                    break


def _broken_bound(quantity: Quantity, value: float) -> tuple[str, float]:
    """A message with fields for the value and the bound, and that bound."""
    field = field_for(quantity.dimension)
    if value < quantity.lowest:
        word, limit = (
            "above" if quantity.above >= quantity.at_least else "at least",
            max(quantity.above, quantity.at_least),
        )
    else:
        word, limit = (
            "below" if quantity.below <= quantity.at_most else "at most",
            min(quantity.below, quantity.at_most),
        )
    if quantity.name == "m" and value < 0:
        return f"would be {field}: the flow would run backwards", limit
    return f"would be {field}, but must be {word} {field}", limit
