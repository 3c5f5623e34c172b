"""Initial guesses: what the equations give one by one and, where they are stuck, what is usual."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._equations.groups import groups_of
from .._equations.kinds import PRESSURE, UNKNOWN
from .._equations.layout import Floats, Indices, Mask
from .._equations.parts import GuessesPart
from .._equations.rows import Rows
from .._equations.system import System
from .._flowsheet.channel import Channel
from .._flowsheet.points import Stream
from .._flowsheet.roles import Role
from .interpolation import interpolate_nodes
from .ranges import Ranges
from .scalar import solve_scalar_equations

_LAST_CONFIDENT_RANK = 3
_GUESS_TOLERANCE = 1e-3


def with_one_unknown(incidence: tuple[Indices, Indices], allowed: Mask, z: Floats) -> tuple[Indices, Indices]:
    """The allowed rows in which just one variable has no value yet, and that variable."""
    rows, variables = incidence
    missing = np.isnan(z[variables]) & allowed[rows]
    rows, variables = rows[missing], variables[missing]
    alone = np.bincount(rows, minlength=len(allowed))[rows] == 1
    return rows[alone], variables[alone]


class Hints:
    """The components' guesses as rows, with the element, the spread and the rank of each."""

    def __init__(self, system: System) -> None:
        layout = system.layout
        families = (f for f in layout.families if f.kind.links and f.kind.type._has_guesses())
        families = (family for family in families if not issubclass(family.kind.type, Channel))
        groups = [g for family in families for g in groups_of(layout, family, GuessesPart()) if g.template.labels]
        table = [(element, *label) for g in groups for element in g.elements.tolist() for label in g.template.labels]
        elements, self.spreads, self.ranks = np.array(table).reshape(-1, 3).T
        self.elements, self.confident = elements.astype(np.intp), self.ranks <= _LAST_CONFIDENT_RANK
        self.rows = Rows(groups, np.arange(len(table)), len(table), system.root, ~system.fixed, system.flashes)


class Guesser:
    def __init__(self, system: System, ranges: Ranges) -> None:
        self._system, self._ranges = system, ranges
        self._is_flow_law = system.rows_with(Role.FLOW_LAW)

    @cached_property
    def hints(self) -> Hints:
        return Hints(self._system)

    def guess(self, z: Floats, wanted: Indices, attempt: int = 0) -> None:
        """Give the `wanted` variables values in `z`, where NaN means none. Each later `attempt` strays further."""
        system, random = self._system, np.random.default_rng(attempt)
        rows, variables = system.incidence
        is_wanted = np.zeros(len(z), bool)
        is_wanted[wanted] = True
        near = np.zeros(len(system.layout.names), bool)
        near[system.row_element[rows[is_wanted[variables]]]] = True
        near[system.layout.owner(np.flatnonzero(is_wanted[system.root]))] = True
        untried = system.active & near[system.row_element]
        is_near = is_wanted.copy()
        is_near[variables[untried[rows]]] = True
        network = untried & system.network_rows
        untried &= ~network
        # Any sensible composition serves, and a guessed one must not be made to explain a flow or an enthalpy.
        fractions = np.flatnonzero(self._ranges.is_fraction & system.unknown & np.isnan(z))
        z[fractions] = self._ranges.usual[fractions]
        for some in (untried, network):
            some &= ~system.rows_with(Role.SPECIES)
        boldness = min(1.0, attempt / 3)
        for _ in self._assumptions(z, near, is_near, network, untried, random, boldness):
            self._propagate(z, untried, wanted)
            if not np.isnan(z[wanted]).any():
                return

    def _propagate(self, z: Floats, untried: Mask, wanted: Indices) -> None:
        while np.isnan(z[wanted]).any():
            if self._pass_through_idle(z, untried):
                continue
            rows, variables = with_one_unknown(self._system.incidence, untried, z)
            if not len(rows):
                return
            order = np.argsort(~self._is_flow_law[rows], kind="stable")
            variables, first = np.unique(variables[order], return_index=True)
            untried[rows[order][first]] = False
            self._try(self._system.equations, rows[order][first], variables, z)

    def _pass_through_idle(self, z: Floats, untried: Mask) -> bool:
        """A duty fixed at zero more likely says that a stream passes unchanged than that nothing flows."""
        system = self._system
        is_zero = system.fixed & self._ranges.extensive & ~system.layout.by_default & (z == 0)
        if not is_zero.any() or system.network_rows.any():
            return False
        is_idle, flowing = np.zeros(system.count, bool), z.copy()
        is_idle[system.fixed_incidence[0][is_zero[system.fixed_incidence[1]]]] = True
        flowing[system.stream_flows] = np.nan_to_num(z[system.stream_flows], nan=1.0)
        rows, variables = with_one_unknown(system.incidence, untried & is_idle, flowing)
        if len(rows):
            untried[rows] = False
            self._try(system.equations, rows, variables, flowing)
            z[variables] = flowing[variables]
        return bool(len(rows))

    def _try(self, source: Rows, rows: Indices, variables: Indices, z: Floats, offset: Floats | float = 0.0) -> None:
        """A value out of bounds shows that an earlier guess was poor, so it is left for another guess to give."""
        ranges = self._ranges
        solved = solve_scalar_equations(source, rows, variables, z, ranges, _GUESS_TOLERANCE, offset)
        plausible = solved & (z[variables] >= ranges.lowest[variables]) & (z[variables] <= ranges.highest[variables])
        z[variables[~plausible]] = np.nan

    def _assumptions(
        self,
        z: Floats,
        near: Mask,
        is_near: Mask,
        network: Mask,
        untried: Mask,
        random: np.random.Generator,
        boldness: float,
    ) -> Iterator[None]:
        """Make one assumption after another, the safest first, and yield after each."""
        system, ranges = self._system, self._ranges
        yield
        hints, elements, spreads, ranks = self.hints.rows, self.hints.elements, self.hints.spreads, self.hints.ranks
        unused = near[elements]
        unused[hints.incidence[0][is_near[hints.incidence[1]]]] = True
        shifts = boldness * spreads * random.uniform(-1, 1, len(spreads))
        order = ranks + boldness * random.uniform(0, 1.6, len(ranks)) * (ranks <= _LAST_CONFIDENT_RANK) - 1.6 * boldness
        typical = np.flatnonzero(is_near & np.isfinite(ranges.typical))
        typical_order = boldness * random.uniform(-1.6, 1.5, len(typical))
        size = ranges.plant_size(z) * 4 ** (boldness * random.uniform(-1, 1))
        while True:
            rows, variables = with_one_unknown(hints.incidence, unused, z)
            best = np.argmin(order[rows]) if len(rows) else None
            open_typical = np.flatnonzero(np.isnan(z[typical]))
            flows = system.stream_flows[np.isnan(z[system.stream_flows]) & is_near[system.stream_flows]]
            confident = best is not None and ranks[rows[best]] <= _LAST_CONFIDENT_RANK
            if len(open_typical) and not (confident and order[rows[best]] < typical_order[open_typical].min()):
                chosen = typical[open_typical[typical_order[open_typical] == typical_order[open_typical].min()]]
                z[chosen] = ranges.typical[chosen]
            elif not confident and len(flows):
                z[np.bincount(flows).argmax()] = size  # the flow that most streams share is the main one
            elif best is None and network.any() and interpolate_nodes(system, z):
                # A flow that only its own law waits for starts from rest; the search's first step is linear.
                waiting = with_one_unknown(system.incidence, network & self._is_flow_law, z)[1]
                z[waiting[np.isin(waiting, system.channel_flows)]] = 0.0
                untried |= network & self._is_flow_law
            elif best is None and (network & ~self._is_flow_law).any():
                untried |= network
                network &= self._is_flow_law
            elif best is not None:
                row = rows[best : best + 1]
                unused[row] = False
                self._try(hints, row, variables[best : best + 1], z, shifts[row])
            else:
                self._fall_back(z, np.flatnonzero(is_near & np.isnan(z) & system.unknown), random, boldness)
            yield

    def _fall_back(self, z: Floats, left: Indices, random: np.random.Generator, boldness: float) -> None:
        """With no guess to go by: a usual pressure for one stream, or else a usual state, or else usual values."""
        layout, ranges = self._system.layout, self._ranges
        for slot in (PRESSURE, UNKNOWN):
            for family in layout.of_type(Stream):
                chosen, fluid = np.intersect1d(family.table(self._system.root)[:, slot], left)[:1], family.kind.fluid
                if len(chosen) and fluid is not None:
                    shift = boldness * random.uniform(-1, 1)
                    warmer = ranges.usual[chosen] + (0.2 + 0.2 * shift) * (
                        np.abs(ranges.usual[chosen]) + ranges.floor(chosen, z)
                    )
                    z[chosen] = fluid.usual_pressure() * 8**shift if slot == PRESSURE else warmer
                    return
        sizes = left[~ranges.extensive[left]]
        chosen = sizes if len(sizes) else left
        z[chosen] = ranges.start(chosen, z)
