"""Running the strategies in their order, until one gives a root that passes the checks."""

import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import cached_property

import numpy as np

from .._equations.layout import Floats
from .._errors import CyclesimError
from .._flowsheet.flowsheet import Flowsheet, Place
from .._quantities.conditions import Branch
from .buoyancy import likeliest_solution
from .checks import Finding
from .diagnosis import Explanation, explain
from .independence import require_a_size, require_independence
from .problem import Failure, Problem
from .strategies import Search, Stage, strategies_for

ASTRAY = Finding("plant", "this solution does not continue from the design point, so the plant may not reach it")

_PATIENCE, _PATIENCE_AFTER_A_REFUSAL = 12, 2
"""How many roots that are not physical a search from nothing finds before it gives up. If one that continues
from a solution was refused already, there is most likely no other."""

Solution = tuple[Floats, list[Finding]]
"""A checked root, and its warnings."""


def _is_off_branch(solution: Solution) -> bool:
    return any(finding.condition is Branch for finding in solution[1])


class Model(Problem):
    """It lasts until the structure of its network changes."""

    def __init__(
        self, sheet: Flowsheet, kept: Collection[Place] = (), start: Mapping[str, float] | None = None
    ) -> None:
        super().__init__(sheet, kept, start=start)
        self.lock = threading.RLock()
        self._earlier: list[Floats] = []
        self._refusals: list[Failure] = []
        self._explanation: Explanation | None = None
        """These three are of the search from nothing that is under way."""
        self.refused: Floats | None = None
        """The root that the checks refused, if that is why the last solve failed. It may be only a part of one."""
        self._ambiguities: list[Finding] = []
        """What the last such search found of other solutions. It holds for all that continue from it."""
        self._has_only_that_branch = False
        self._is_determined = start is not None  # or the steady solution has shown it

    @cached_property
    def _search(self) -> Search:
        return Search(self)

    def solve(self, last: Floats | None) -> Solution:
        """`last` is an earlier solution, which the answer continues from."""
        with self.lock, np.errstate(all="ignore"):
            self.log.begin()
            self.refused = None
            try:
                if not self._is_determined:
                    require_a_size(self.system, self.ranges, self.values)
                z, warnings = self._solution(last)
                if not self._is_determined:
                    require_independence(self, z)
                    self._is_determined = True
            except CyclesimError:
                self.log.end("not solved")
                raise
            self.log.end("solved")
            return z, [*warnings, *self._ambiguities] if self._ambiguities else warnings

    def continued(self, last: Floats) -> Solution | None:
        """The solution that continues from `last`, if it is physical; no other is searched for."""
        self.log.begin()
        found = self._from(last, [])
        self.log.end("solved" if found else "not solved")
        return found

    @property
    def has_controllers(self) -> bool:
        return bool(self._search.loops.count)

    def checked(self, z: Floats) -> Solution | None:
        """A root that was found in another way, if it passes the checks."""
        return self._judged(z, [])

    def _solution(self, last: Floats | None) -> Solution:
        failures: list[Failure] = []
        if not self._is_determined:
            self.checks.require_valid_inputs(self.values)
        for origin in self._origins(last):
            if found := self._from(origin, failures):
                return self._on_its_branch(found) if found[1] else found
        self.checks.require_valid_inputs(self.values)
        self._earlier, self._refusals, self._explanation = list(self._origins(last)), failures, None
        patience = _PATIENCE_AFTER_A_REFUSAL if failures else _PATIENCE
        for strategy in strategies_for(Stage.FROM_NOTHING):
            try:
                if (z := strategy.run(self._search, patience)) is not None and (found := self._judged(z, failures)):
                    return self._chosen(found)
            except Failure as failure:
                failures.append(failure)
            patience = _PATIENCE_AFTER_A_REFUSAL if failures else patience
        # The last search's own refusal tells most, then any other, and a search that did not converge least.
        explanation = self._explanation
        telling = min(reversed(failures), key=lambda failure: not failure.faults)
        if explanation is None or (explanation.root is None and telling.faults and not explanation.is_of_a_root):
            explanation = self._explained(telling)
        if explanation.root is not None and (found := self._judged(explanation.root, failures)):
            return self._chosen(found)
        raise explanation.error

    def _on_its_branch(self, found: Solution) -> Solution:
        """A long step may land on a root of the wrong `Branch`, so the first such is set against a fresh one."""
        if _is_off_branch(found) and not self._has_only_that_branch:
            z = self._trial(None)
            if z is not None and (fresh := self._judged(z, [])) and not _is_off_branch(fresh):
                return fresh
            self._has_only_that_branch = True
        return found

    def _chosen(self, found: Solution) -> Solution:
        """One that continues from no other may be one of several."""
        z, self._ambiguities = likeliest_solution(self, found[0], lambda other: not self.checks.verdict(other).faults)
        warnings = found[1] if z is found[0] else self.checks.verdict(z).warnings
        return z, warnings if self.design_point is None else [*warnings, ASTRAY]

    def _origins(self, last: Floats | None) -> Iterator[Floats]:
        if last is not None and len(self.rows):
            yield last
        if self.design_point is not None and self.design_point is not last:
            yield self.design_point

    def _from(self, origin: Floats, failures: list[Failure]) -> Solution | None:
        search = self._search
        if search.loops.count:
            origin = search.loops.primed(origin)
        for strategy in strategies_for(Stage.FROM_A_SOLUTION):
            if (z := strategy.run(search, origin)) is not None:
                return self._judged(z, failures)
        return None

    def _judged(self, z: Floats, failures: list[Failure]) -> Solution | None:
        doubts = self._search.loops.confirm(z) if self._search.loops.count else ()
        faults, warnings = self.checks.verdict(z)
        if faults:
            failures.append(Failure(z, faults))
            return None
        return z, [*warnings, *doubts] if doubts else warnings

    def review(self, failure: Failure) -> None:
        """If a plant next to this one works, and cannot be followed to it, that is worth more than further search."""
        if self._explanation is None or self._explanation.root is None:
            self._explanation = self._explained(self._refusals[0] if self._refusals and not failure.faults else failure)
            if self._explanation.is_conclusive:
                raise self._explanation.error

    def _explained(self, failure: Failure) -> Explanation:
        self.refused = failure.z.copy() if failure.faults else self.refused
        try:
            return explain(self, failure, self._earlier, self._trial)
        finally:
            self._search.loops.forget()

    def _trial(self, origin: Floats | None) -> Floats | None:
        """A brief search, which may be at values other than the user's."""
        if origin is not None:
            return found[0] if (found := self._from(origin, [])) else None
        for strategy in strategies_for(Stage.FROM_NOTHING):
            with suppress(Failure, CyclesimError):
                if (z := strategy.run(self._search, 1)) is not None and (found := self._judged(z, [])):
                    return found[0]
        return None
