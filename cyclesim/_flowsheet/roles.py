"""The equations that the engine writes itself, which it knows by their role and never by their name."""

from enum import Enum
from typing import NamedTuple

from .._fluids.species import Species


class Role(Enum):
    MASS = "mass balance"
    ENERGY = "energy balance"
    SPECIES = "species balance"
    FLOW_LAW = "flow law"
    CONTROL = "control law"
    RELATION = "relation"
    """A link, or an equation of the user's."""


class Label(NamedTuple):
    role: Role
    species: Species | None = None

    def __str__(self) -> str:
        return f"{self.species.name} {self.role.value}" if self.species else str(self.role.value)


MASS, ENERGY, FLOW_LAW, RELATION = (Label(role) for role in (Role.MASS, Role.ENERGY, Role.FLOW_LAW, Role.RELATION))
CONTROL = Label(Role.CONTROL)


def species_balance(species: Species) -> Label:
    return Label(Role.SPECIES, species)
