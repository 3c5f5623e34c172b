"""A gas that expands from rest with no loss."""

from collections.abc import Callable
from functools import cached_property

from cyclesim.maths import Value, sqrt
from cyclesim.modelling import State

_STEP = 5e-4
"""Of the pressure, for a central difference."""
_CREEPING = 1e-2
"""In m/s. Below this speed the square root is rounded, so that it has a derivative at rest."""


class Jet:
    """The stream of the total state `total`, at the static pressure `p`. Its composition shifts if `in_equilibrium`."""

    def __init__(self, total: State, p: Value, in_equilibrium: bool = False) -> None:
        self._total, self._in_equilibrium, self.p = total, in_equilibrium, p
        self._expanded: Callable[[Value], State] = total.isentropic_equilibrium if in_equilibrium else total.isentropic
        self.static = self._expanded(p)

    @cached_property
    def velocity_squared(self) -> Value:
        return 2 * (self._total.h - self.static.h)

    @cached_property
    def velocity(self) -> Value:
        """Negative if `p` is above the total pressure, which keeps it defined for a solver that strays there."""
        return self.velocity_squared / (self.velocity_squared**2 + _CREEPING**4) ** 0.25

    @cached_property
    def mass_flux(self) -> Value:
        return self.static.rho * self.velocity

    @cached_property
    def sound_speed_squared(self) -> Value:
        """(∂p/∂ρ) along its own isentrope, on which a gas may react or condense."""
        fluid = self._total.fluid
        if not (self._in_equilibrium or fluid.boils or fluid.condensing):
            return self.static.gamma * self.p / self.static.rho
        higher, lower = self._expanded(self.p * (1 + _STEP)), self._expanded(self.p * (1 - _STEP))
        return 2 * _STEP * self.p / (higher.rho - lower.rho)

    @property
    def mach(self) -> Value:
        return self.velocity / sqrt(self.sound_speed_squared)
