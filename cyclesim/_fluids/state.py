"""What every fluid offers: a state, whose properties are numbers or symbols as its inputs are."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf, nan
from typing import Any, ClassVar, Literal, Self

from .._quantities.conditions import Condition
from ..maths import Value
from .species import Species

Linearise = Callable[[Any, str, Value, Value], Sequence[Value]]
"""Gives a real fluid's properties and their slopes near (fluid, kind of input, p, that input)."""


class Fluid(ABC):
    """A working fluid. Equal fluids share their traced equations, so each is a frozen dataclass."""

    unknown: ClassVar[Literal["T", "h"]] = "T"
    """What the solver finds beside the pressure."""
    boils: ClassVar[bool] = False

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    def composition(self) -> Mapping[Species, float] | None:
        """The mass fractions with which it joins a gas mixture, or None if it cannot."""
        return None

    @property
    def varying(self) -> tuple[Species, ...]:
        """The species whose mass fractions the solver finds."""
        return ()

    @property
    def has_transport(self) -> bool:
        return True

    def span(self) -> tuple[float, float, float]:
        """The least value of `unknown` that the solver may try, a usual one, and the greatest."""
        return 1.0, 300.0, inf

    def usual_fractions(self) -> list[float]:
        """A first guess at the mass fractions of the `varying` species."""
        return []

    def usual_pressure(self) -> float:
        return 1e5

    @abstractmethod
    def state(self, p: Value, unknown: Value, fractions: Sequence[Value], linearise: Linearise) -> "State": ...


class State(ABC):
    """The state of a fluid; on a port, `m` is its mass flow. All in SI."""

    fluid: Fluid
    m: Value
    z: Value
    """On a channel's end, the height of the node."""
    p: Value
    T: Value
    h: Value
    s: Value
    rho: Value
    cp: Value
    gamma: Value
    """The isentropic exponent, ρa²/p."""
    viscosity: Value
    conductivity: Value

    @abstractmethod
    def at(self, *, p: Value = None, T: Value = None, h: Value = None, s: Value = None) -> Self:
        """The same fluid at another pressure (this one's, if not given) and one of T, h and s."""

    def isentropic(self, p: Value) -> Self:
        """The state reached at pressure `p` with no change of entropy."""
        return self.at(p=p, s=self.s)

    def between(self, other: Self, share: Value) -> Self:
        """The state that `share` of the way to `other`, in pressure and in enthalpy."""
        return self.at(p=self.p + share * (other.p - self.p), h=self.h + share * (other.h - self.h))

    def saturated(self, x: Value) -> Self:
        """The state at this pressure with the vapour quality `x`."""
        raise NotImplementedError(f"{self.fluid.name} does not boil")

    @property
    def V(self) -> Value:
        """Volume flow."""
        return self.m / self.rho

    @property
    def x(self) -> Value:
        """Vapour quality."""
        return nan

    @property
    def relative_humidity(self) -> Value:
        return nan

    @property
    def Y(self) -> Mapping[Species, Value]:
        """Mass fractions, as part of a gas mixture."""
        return self.fluid.composition or {}

    @property
    def liquidness(self) -> Value:
        """1 where the fluid flows as a liquid, 0 where it flows as a gas."""
        return 0.0

    @property
    def prandtl(self) -> Value:
        return self.cp * self.viscosity / self.conductivity

    @property
    def unknown(self) -> Value:
        """T or h, whichever the solver finds."""
        return getattr(self, self.fluid.unknown)

    def temperature_gap(self, T: Value) -> Value:
        """A residual that is zero where this state has the temperature `T`."""
        return self.T - T

    def conditions(self) -> Iterator[Condition]:
        """What must hold for this state to be one that the fluid's model describes."""
        return iter(())
