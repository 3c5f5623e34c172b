"""A flowsheet made ready to solve: what every strategy works on."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._equations.layout import Floats, Indices
from .._equations.natural import natural_partners
from .._equations.rows import Block
from .._equations.specification import match
from .._equations.system import System
from .._flowsheet.flowsheet import Flowsheet, Place
from .._flowsheet.roles import Role
from .checks import Checks, Finding
from .freedoms import require_square
from .initial_guess import Guesser
from .linear import Diagonal
from .log import Log
from .newton import Newton
from .ranges import Ranges


@dataclass
class Failure(Exception):
    """Why there is no answer: the `faults` of a root or, if none was found, where the search for `rows` ended."""

    z: Floats
    faults: list[Finding] = field(default_factory=list)
    rows: Indices | None = None
    starts: list[Floats] = field(default_factory=list)


class Problem:
    """A new value of a fixed quantity only changes `values`. A `simplified` one has the simple forms alone."""

    def __init__(
        self,
        sheet: Flowsheet,
        kept: Collection[Place] = (),
        simplified: bool = False,
        log: Log | None = None,
        start: Mapping[str, float] | None = None,
    ) -> None:
        self.sheet, self.kept, self.log = sheet, kept, log or Log()
        self.system = system = System(sheet, kept, simplified, start)
        self.matching = match(system)
        require_square(sheet, system, self.matching)
        self.values = system.layout.values
        self.ranges = Ranges(system)
        self.checks = Checks(system, self.ranges)
        self.guesser = Guesser(system, self.ranges)
        self.rows = np.flatnonzero(system.active)
        self.unknowns = self.matching.variable_of[self.rows]
        self.log.evaluators.append(system.equations.evaluator)

    @cached_property
    def newton(self) -> Newton:
        """On the whole network."""
        return self.newton_on(self.rows, self.unknowns)

    def newton_on(self, rows: Indices, variables: Indices) -> Newton:
        return Newton(Block(self.system.equations, rows, variables), self.ranges, self.diagonal, self.log)

    @cached_property
    def diagonal(self) -> Diagonal:
        system = self.system
        resists = np.array([getattr(family.kind.type, "resists", False) for family in system.layout.families])
        is_pivot = system.rows_with(Role.FLOW_LAW) & resists[system.layout.family_of[system.row_element]]
        return Diagonal(natural_partners(system), is_pivot)

    @cached_property
    def design_point(self) -> Floats | None:
        """Of a frozen network."""
        layout = self.system.layout
        return (
            None
            if layout.design is None or layout.in_time or not len(self.rows)
            else self.completed(layout.vector_of(layout.design))
        )

    def review(self, failure: Failure) -> None:
        """A search that is going badly calls this. It may end the search by raising an error."""

    def started_from(self, origin: Floats) -> Floats:
        """The fixed values, with the unknowns as they are at `origin`."""
        z = self.values.copy()
        z[self.unknowns] = origin[self.unknowns]
        return z

    def completed(self, partial: Floats) -> Floats | None:
        """A solution of another structure, with initial guesses for what it lacked; None if that is most of it."""
        z = np.where(np.isnan(partial), self.values, partial)
        missing = self.unknowns[np.isnan(z[self.unknowns])]
        if 2 * len(missing) > len(self.unknowns):
            return None
        if len(missing):
            with np.errstate(all="ignore"):
                self.guesser.guess(z, missing)
        return z
