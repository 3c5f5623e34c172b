"""What a component adds to the balances of its sides: mass moved between them, reactions, and what it holds."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from .._errors import InputError, listing
from .._fluids.species import Species, species_named
from ..maths import Value

_TERM = re.compile(r"\s*(\d+\.?\d*|\.\d+)?\s*(\S.*?)\s*")


class Transfer:
    """A flow from the side `source` to the side `target`, in kg/s as `mass` or in mol/s as `moles`.

    It is of one species or, without one, a leak of whatever enters the source. The main side is called "".
    """

    def __init__(
        self,
        species: str | Species | None = None,
        *,
        mass: Value = None,
        moles: Value = None,
        source: str = "",
        target: str = "",
    ) -> None:
        self.species = None if species is None else species_named(species)
        if (mass is None) == (moles is None) or (self.species is None and mass is None):
            raise InputError("a Transfer takes its mass or, if it is of one species, its moles")
        self.mass = mass if self.species is None or moles is None else moles * self.species.molar_mass
        self.source, self.target = source, target

    @property
    def sides(self) -> tuple[str, ...]:
        return self.source, self.target


class Reaction:
    """A reaction such as "2 H2 + O2 -> 2 H2O", which runs `moles` times a second on one side."""

    def __init__(self, equation: str, *, moles: Value, side: str = "") -> None:
        self.side, self.sides = side, (side,)
        self.made = {species: count * species.molar_mass * moles for species, count in _stoichiometry(equation).items()}
        """In kg/s; negative for what is used."""


class Holdup:
    """The mass in kg, well mixed, and the internal energy in J that a side holds. They matter only in time.

    The engine adds the mass to its balances. The component's own energy balance has `rate(energy)` in it.
    """

    def __init__(self, *, mass: Value = None, energy: Value = None, side: str = "") -> None:
        self.mass, self.energy, self.side, self.sides = mass, energy, side, (side,)


type Transfers = Iterator[Transfer | Reaction | Holdup]


def _stoichiometry(equation: str) -> dict[Species, float]:
    halves = re.split(r"<?[-=]+>|=|→", equation)
    if len(halves) != 2:
        raise InputError(f"the reaction '{equation}' is not of the form '2 H2 + O2 -> 2 H2O'")
    counts: dict[Species, float] = defaultdict(float)
    surplus: dict[str, float] = defaultdict(float)
    for sign, half in zip((-1, 1), halves, strict=True):
        for text in half.split("+"):
            term: Any = _TERM.fullmatch(text) or ("", None, "")
            species, count = species_named(term[2]), sign * float(term[1] or 1)
            counts[species] += count
            for element, atoms in species.atoms:
                surplus[element] += count * atoms
    if unbalanced := [element for element, atoms in surplus.items() if abs(atoms) > 1e-9]:
        raise InputError(f"the reaction '{equation}' does not balance in {listing(unbalanced)}")
    return counts
