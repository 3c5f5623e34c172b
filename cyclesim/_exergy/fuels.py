"""The entropy of a fuel known by analysis, which its exergy needs and its analysis does not give."""

from .._fluids.species import SPECIES, Species

_PER_MOLE_OF_ATOMS = {"C": 15.8, "H": 13.0, "O": 55.0, "N": 30.0, "S": 32.1}
"""In J/(mol K). They add up to the entropies of liquid octane and benzene, and nearly to those of the alcohols.
Sulphur has that of the element."""
_HYDROGEN_GAS = 130.68
"""Its third-law entropy at 25 °C and 1 bar, in J/(mol K)."""


def standard_entropy(fuel: Species) -> float:
    """At 25 °C and 1 bar, per kilogram, on the reference of the other species."""
    hydrogen = SPECIES["H2"]
    shift = {"H": (hydrogen.standard_s * hydrogen.molar_mass - _HYDROGEN_GAS) / 2}
    return sum(n * (_PER_MOLE_OF_ATOMS[element] + shift.get(element, 0)) for element, n in fuel.atoms) / fuel.molar_mass
