"""A surface whose U follows from a film coefficient for each side and each phase."""

from math import nan

from cyclesim import InputError
from cyclesim.maths import Value
from cyclesim.modelling import FILM_COEFFICIENT, Equations, Quantity, assumed

from .surface import Surface

_FILMS = ("hot_film", "cold_film", "hot_film_two_phase", "cold_film_two_phase")


class FilmSurface(Surface):
    """1/U = 1/α_hot + 1/α_cold, each by the local phase, and averaged over the conductance dQ/ΔT.

    Off design a film in one phase goes with its flow to the power of its exponent. One that is given for two
    phases stays as it is.
    """

    hot_film = Quantity(FILM_COEFFICIENT, "in place of U: the hot side's film coefficient", optional=True, above=0)
    cold_film = Quantity(FILM_COEFFICIENT, "in place of U: the cold side's film coefficient", optional=True, above=0)

    @assumed(FILM_COEFFICIENT, "where the hot stream condenses; by default hot_film", above=0)
    def hot_film_two_phase(self) -> Value:
        return nan if self.hot_film is None else self.hot_film

    @assumed(FILM_COEFFICIENT, "where the cold stream boils; by default cold_film", above=0)
    def cold_film_two_phase(self) -> Value:
        return nan if self.cold_film is None else self.cold_film

    @property
    def has_films(self) -> bool:
        return any(map(self.component.given, _FILMS))

    @property
    def knows_U(self) -> bool:
        return self.has_films or super().knows_U

    def equations(self) -> Equations:
        if self.has_films and (self.hot_film is None or self.cold_film is None):
            raise InputError("it needs both hot_film and cold_film, or neither")
        if self.has_films and self.component.given("U"):
            raise InputError("its films give its U, so give either U or the films")
        return iter(())

    def found_U(self) -> Value:
        if not self.has_films:
            return super().found_U()
        return self.fouling_factor / (self._resistance("hot") + self._resistance("cold"))

    def conductance(self) -> Value:
        return self.U * self.area * (1 - self.plugged)

    def _resistance(self, side: str) -> Value:
        exchanger = self.component
        one_phase = 1 / getattr(self, f"{side}_film")
        if exchanger.follows("heat_transfer"):
            one_phase = one_phase / exchanger.part_load.relative_film(side)
        if not (exchanger.given(f"{side}_film_two_phase") and getattr(exchanger, f"{side}_inlet").fluid.boils):
            return one_phase
        wet = exchanger.streams.two_phase_share(side)
        return one_phase + wet * (1 / getattr(self, f"{side}_film_two_phase") - one_phase)
