"""Gas mixtures, which can mix and burn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from ..maths import Value
from .ideal_gas import Composition, GasState, Mixture
from .real_gas import RealGasState
from .species import RADICALS, SPECIES, Species, in_order
from .state import Linearise
from .wet_gas import WetGasState


@dataclass(frozen=True)
class GasMixture(Mixture):
    """A mixture of the given mass fractions or, without them, of fractions that the solver finds.

    It is ideal unless it is `real`, and its water stays vapour unless it is `condensing`.
    """

    @classmethod
    def of(cls, fractions: Mapping[Species, float]) -> Self:
        species = in_order([one for one, fraction in fractions.items() if fraction > 0])
        total = sum(fractions.values())
        return cls(species, tuple(fractions[one] / total for one in species))

    @property
    def name(self) -> str:
        if (self.species, self.fractions) == (AIR.species, AIR.fractions):
            return "air"
        return self.species[0].name if len(self.species) == 1 else "gas mixture"

    @property
    def is_flashed(self) -> bool:  # type: ignore[override]
        return self.real

    @property
    def composition(self) -> Mapping[Species, float] | None:
        return None if self.fractions is None else dict(zip(self.species, self.fractions, strict=True))

    @property
    def varying(self) -> tuple[Species, ...]:
        return self.species if self.fractions is None else ()

    def modelled(self, *switches: str) -> Self:
        on: dict[str, Any] = dict.fromkeys(switches, True)
        return replace(self, **on)

    def usual_fractions(self) -> list[float]:
        # What can burn in a dissociated gas is a trace, or its heating value would swamp the guess at a temperature.
        in_air, dissociates = AIR.composition or {}, not RADICALS.isdisjoint(self.species)
        shares = [in_air.get(one, 0.0) + (1e-6 if dissociates and one.combustion else 0.01) for one in self.varying]
        return [share / sum(shares) for share in shares]

    def span(self) -> tuple[float, float, float]:
        return 20.0, 300.0, 6000.0

    def at(self, p: Value, T: Value, fractions: Sequence[Value] = ()) -> GasState:
        model = WetGasState if self.condensing else RealGasState if self.real else GasState
        return model(Composition(self, self.fractions or fractions), p, T)

    def state(self, p: Value, unknown: Value, fractions: Sequence[Value], linearise: Linearise) -> GasState:
        return self.at(p, unknown, fractions)


AIR = GasMixture.of({SPECIES["N2"]: 0.7553, SPECIES["O2"]: 0.2314, SPECIES["Ar"]: 0.0129, SPECIES["CO2"]: 0.0004})
