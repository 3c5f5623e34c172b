"""A flowsheet made ready to solve, and the order in which the ways of solving it are tried."""

import threading
from collections.abc import Collection, Iterator
from functools import cached_property

import numpy as np

from .._equations.layout import Floats
from .._equations.natural import natural_partners
from .._equations.rows import Block
from .._equations.specification import match, require_square
from .._equations.system import System
from .._errors import SolveError
from .._flowsheet.flowsheet import Flowsheet, Place
from .._flowsheet.roles import Role
from .checks import Checks, Finding, Verdict
from .cold import ColdStart, Failure
from .diagnosis import explain, require_a_size, require_independence
from .guessing import Guesser
from .linear import Diagonal
from .newton import Newton
from .polishing import Polisher
from .ranges import Ranges
from .reach import how_far

ASTRAY = Finding("plant", "this solution does not continue from the design point, so the plant may not reach it")


class Model:
    """It lasts until the structure changes. A new value of a fixed quantity only changes `values`."""

    def __init__(self, sheet: Flowsheet, kept: Collection[Place] = ()) -> None:
        self.sheet, self.lock = sheet, threading.RLock()
        self.system = system = System(sheet, kept)
        self.matching = match(system)
        require_square(system, self.matching)
        self.values = system.layout.values
        self.ranges = Ranges(system)
        self.checks = Checks(system, self.ranges)
        self.guesser = Guesser(system, self.ranges)
        self._is_determined = False
        self.rows = np.flatnonzero(system.active)
        self.unknowns = self.matching.variable_of[self.rows]

    @cached_property
    def newton(self) -> Newton:
        """On the whole network."""
        return self.newton_on(Block(self.system.equations, self.rows, self.unknowns))

    @cached_property
    def _polish(self) -> Polisher:
        self.newton.block.plan.take_along(self.checks.plan)
        return Polisher(self.newton)

    def newton_on(self, block: Block) -> Newton:
        return Newton(block, self.ranges, self.diagonal)

    @cached_property
    def diagonal(self) -> Diagonal:
        system = self.system
        resists = np.array([getattr(family.kind.type, "resists", False) for family in system.layout.families])
        is_pivot = system.rows_with(Role.FLOW_LAW) & resists[system.layout.family_of[system.row_element]]
        return Diagonal(natural_partners(system), is_pivot)

    def solve(self, last: Floats | None) -> tuple[Floats, list[Finding]]:
        """A checked solution and its warnings. `last` is an earlier solution, which the answer continues from."""
        with self.lock, np.errstate(all="ignore"):
            if not self._is_determined:
                require_a_size(self.system, self.ranges, self.values)
            z, warnings = self._search(last)
            if not self._is_determined:
                require_independence(self, z)
                self._is_determined = True
            return z, warnings

    def _search(self, last: Floats | None) -> tuple[Floats, list[Finding]]:
        refused = None
        for origin in self._origins(last):
            if (z := self._root_near(origin)) is not None:
                verdict = self.checks.verdict(z)
                if not verdict.faults:
                    return z, verdict.warnings
                refused = verdict
        # A root that continues from a solution and is not physical most likely means that there is none.
        try:
            z = self._from_nothing(patience=12 if refused is None else 2, known=refused)
        except SolveError as error:
            raise SolveError(f"{error}{self._how_far(last)}") from None
        warnings = self.checks.verdict(z).warnings
        return z, warnings if self.design_point is None else [*warnings, ASTRAY]

    def _how_far(self, last: Floats | None) -> str:
        """From the last solution if it can be, since only what has changed after that is in doubt."""
        sentences = (
            how_far(self, origin, "the design point" if origin is self.design_point else "the last solution")
            for origin in self._origins(last)
        )
        return next(filter(None, sentences), "")

    def _origins(self, last: Floats | None) -> Iterator[Floats]:
        if last is not None and len(self.rows):
            yield last
        if self.design_point is not None and self.design_point is not last:
            yield self.design_point

    @cached_property
    def design_point(self) -> Floats | None:
        """Of a frozen network."""
        layout = self.system.layout
        return None if layout.design is None or not len(self.rows) else self.completed(layout.vector_of(layout.design))

    def continued(self, last: Floats) -> tuple[Floats, list[Finding]] | None:
        """The solution that continues from `last`, if it is physical; no other is searched for."""
        z = self._root_near(last)
        verdict = None if z is None else self.checks.verdict(z)
        return None if z is None or verdict is None or verdict.faults else (z, verdict.warnings)

    def _root_near(self, last: Floats) -> Floats | None:
        z, newton = self.values.copy(), self.newton
        z[self.unknowns] = last[self.unknowns]
        if self._polish(z):
            return z
        z[self.unknowns] = last[self.unknowns]
        # Off design there may be a second root, so the way from the last is taken in short strides.
        first_stride = 1.0 if self.system.layout.design is None else 0.2
        return z if newton.follow(z, np.where(np.isnan(last), z, last), first=first_stride) else None

    def _from_nothing(self, patience: int, known: Verdict | None) -> Floats:
        try:
            return ColdStart(self, patience).solve(self.values)
        except Failure as failure:
            if known is not None and not failure.faults:
                failure.faults = known.faults
            raise explain(self, failure) from None

    def completed(self, partial: Floats) -> Floats | None:
        """A solution of another structure, with first guesses for what it lacked; None if that is most of it."""
        z = np.where(np.isnan(partial), self.values, partial)
        missing = self.unknowns[np.isnan(z[self.unknowns])]
        if 2 * len(missing) > len(self.unknowns):
            return None
        if len(missing):
            with np.errstate(all="ignore"):
                self.guesser.guess(z, missing)
        return z
