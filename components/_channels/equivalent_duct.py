"""The level, adiabatic duct that passes what a heated, rising or rotating one does.

Along any duct of constant section, with the totals p and ρ and the mass flux G (Shapiro, 1953, chapter 8),

    −d(p²) = G² (p/ρ) φ(M) (dK + dv/v by heat) − 2pρ d(work)        φ = (1 + (γ − 1)M²/2)^((γ + 1)/(γ − 1))

So each cell counts in Fanno's law as its own p/ρ and φ compare with those of a duct that has the exit's p/ρ all along.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from cyclesim.maths import Value, absolute, exp, maximum, minimum, sqrt

_FASTEST = 0.97
"""The greatest share of the sonic flux at which φ is taken; beyond it φ has no derivative."""


class Stretch(NamedTuple):
    loss: Value
    """Its K, with the swelling by heat."""
    warmth: Value
    """Its p/ρ over the exit's."""
    rise: Value
    """Of ln p by weight and rotation, from its middle to the exit."""


def low_speed_losses(stretches: Sequence[Stretch]) -> list[Value]:
    return [one.loss * one.warmth * exp(2 * one.rise) for one in stretches]


def equivalent_loss(stretches: Sequence[Stretch], at_entry: Value, at_exit: Value) -> Value:
    """Its K. `at_entry` and `at_exit` are its flux at those ends over the sonic one, by their own totals."""
    losses = weighted = low_speed_losses(stretches)
    at_exit = minimum(at_exit, 1.0)
    for _ in range(2):  # p² falls as the losses times φ, and φ needs p
        falls = [absolute(loss) + 1e-12 for loss in weighted]
        passed = [(total - fall / 2) / sum(falls) for total, fall in zip(accumulate(falls), falls, strict=True)]
        fluxes = [at_entry * at_exit / maximum(at_exit + share * (at_entry - at_exit), 1e-30) for share in passed]
        weighted = [
            loss * _compressibility(flux * one.warmth * exp(2 * one.rise))
            for loss, flux, one in zip(losses, fluxes, stretches, strict=True)
        ]
    return sum(loss / _compressibility(flux) for loss, flux in zip(weighted, fluxes, strict=True))


def _compressibility(flux: Value) -> Value:
    """φ at that share of the sonic flux: a fit for γ = 1.4, of which only ratios are used."""
    w = 1 - sqrt(1 - minimum(flux, _FASTEST))
    return exp(w * (0.8 + 0.27 * w))
