"""The level, adiabatic duct that passes as much gas as a heated, rising or rotating one.

Along any duct of constant section, with the totals p and ρ and the mass flux G (Shapiro's influence coefficients),

    −d(p²) = G² (p/ρ) φ(M) (dK + dv/v by heat) − 2pρ d(work)        φ = (1 + (γ − 1)M²/2)^((γ + 1)/(γ − 1))

So each cell counts in Fanno's law as its own p/ρ and φ compare with those of a duct that has the exit's p/ρ all along.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

from cyclesim.maths import Value, absolute, exp, log, maximum, minimum, sqrt
from cyclesim.modelling import State

from ..relations import gas_flow
from .course import Cell
from .resistance import LEAST_GAS_LOSS

_FASTEST = 0.97
"""The greatest share of the sonic flux at which φ is taken; at 1 it has no derivative."""


@dataclass(frozen=True)
class EquivalentDuct:
    cells: Sequence[Cell]
    losses: Sequence[Value]
    """Each cell's K."""
    rises: Sequence[Value]
    """Of ln p in each cell, by weight and rotation."""
    entry: Any
    leaving: State
    back_p: Value
    mass_flux: Value
    gamma: Value
    is_uneven: bool
    """Whether heat or rotation changes its temperature. If not, φ needs no correction and the exit is the fastest."""
    smoothing: Value

    @cached_property
    def loss(self) -> Value:
        """Its K."""
        slow = sum(loss * weight for loss, weight in zip(self.losses, self._weights, strict=True))
        if not self.is_uneven:
            return maximum(slow, LEAST_GAS_LOSS)
        fast = self._at_speed()
        return maximum(fast + self.smoothing * (slow - fast), 0.1 * slow, LEAST_GAS_LOSS)

    @cached_property
    def exit_flux(self) -> Value:
        """G²/ρp at the exit, if that is at the back pressure."""
        return (self.mass_flux**2 + 1e-20) * self.leaving.p / (self.leaving.rho * self.back_p**2)

    def needed_drop(self) -> Value:
        """The fall of ln p that its flow needs. From the entry on, each of many short pipes would seem to choke."""
        needed = gas_flow.fanno_drop(self.exit_flux, self.loss, self.gamma)
        return maximum(needed, log(self.exit_flux / self._sonic_entry) / 2) if self.is_uneven else needed

    def flux(self, drop: Value) -> Value:
        flux = gas_flow.fanno_flux(drop, self.loss, self.gamma)
        return minimum(flux, self._sonic_entry) if self.is_uneven else flux

    def entry_flux(self, drop: Value) -> Value:
        """By the entry's own totals, where cooling or rotation could make that the fastest place."""
        return self.flux(drop) * self._entry_weight if self.is_uneven else 0.0

    @cached_property
    def _weights(self) -> list[Value]:
        """Each cell's p/ρ over the exit's, and the square of the pressure ratio that its gas has still to gain."""
        total, at_exit = sum(self.rises), self.leaving.p / self.leaving.rho
        return [
            cell.state.p / cell.state.rho / at_exit * exp(2 * (total - risen) + own)
            for cell, own, risen in zip(self.cells, self.rises, accumulate(self.rises), strict=True)
        ]

    @cached_property
    def _entry_weight(self) -> Value:
        return self.entry.p / self.entry.rho * self.leaving.rho / self.leaving.p * exp(2 * sum(self.rises))

    @cached_property
    def _sonic_entry(self) -> Value:
        return gas_flow.sonic_flux(self.gamma) / self._entry_weight

    def _at_speed(self) -> Value:
        """The K with the ratios of φ. Fluxes are shares of the sonic one, and p² goes as one over them."""
        share = self.exit_flux / gas_flow.sonic_flux(self.gamma)
        at_entry, at_exit = share * (self.back_p / self.entry.p / exp(sum(self.rises))) ** 2, minimum(share, 1.0)
        falls = [loss * weight for loss, weight in zip(self.losses, self._weights, strict=True)]
        for _ in range(2):  # p² falls as the losses times φ, and φ needs p
            sizes = [absolute(fall) + 1e-12 for fall in falls]
            passed = [(total - size / 2) / sum(sizes) for total, size in zip(accumulate(sizes), sizes, strict=True)]
            fluxes = [at_entry / (1 + x * (at_entry / at_exit - 1)) for x in passed]
            falls = [
                loss * weight * _compressibility(flux * weight)
                for loss, weight, flux in zip(self.losses, self._weights, fluxes, strict=True)
            ]
        return sum(fall / _compressibility(flux) for fall, flux in zip(falls, fluxes, strict=True))


def _compressibility(flux: Value) -> Value:
    """φ at that share of the sonic flux: a fit for γ = 1.4, of which only ratios are used."""
    w = 1 - sqrt(1 - minimum(flux, _FASTEST))
    return exp(w * (0.8 + 0.27 * w))
