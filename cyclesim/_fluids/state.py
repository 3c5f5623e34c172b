"""What every fluid offers: a state, whose properties are numbers or symbols as its inputs are."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from math import inf, nan
from typing import Any, ClassVar, Literal, NamedTuple, Self

from .._errors import InputError
from .._quantities.conditions import Condition, Require
from ..maths import Value, sqrt
from .species import Fractions, Species

Linearise = Callable[[Any, str, Value, Value], Sequence[Value]]
"""Gives a real fluid's properties and their derivatives near (fluid, kind of input, p, that input)."""


class Departure(NamedTuple):
    """How far a real gas is from the ideal one."""

    volume: Value
    """Relative: Z − 1."""
    h: Value


class Fluid(ABC):
    """A working fluid. Ask it what it can do, never what class it is.

    Equal fluids share their traced equations, so each is a frozen dataclass.
    """

    unknown: ClassVar[Literal["T", "h"]] = "T"
    """What the solver finds beside the pressure."""
    boils: ClassVar[bool] = False
    """Whether it has saturated states."""
    is_compressible: ClassVar[bool] = True
    is_liquid: ClassVar[bool] = False
    """Whether it is one in every state."""
    has_constant_cp: ClassVar[bool] = False
    is_perfect_gas: ClassVar[bool] = False
    is_flashed: ClassVar[bool] = False
    """Whether each state costs a call of the property library, where other fluids have a formula."""
    may_be_fitted: bool = False
    """Whether polynomials may stand for its liquid in a large network."""
    species: tuple[Species, ...] = ()
    """Those of a gas mixture, whose mass fractions its states report. Any other fluid has none."""
    heating_value: float = 0.0
    """The lower one, of a fuel that is known by it and not by its species."""
    condensing: bool = False
    """Whether it is a gas whose water condenses below its dew point."""

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    def composition(self) -> Mapping[Species, float] | None:
        """The mass fractions with which it joins a gas mixture, or None if it cannot."""
        return None

    @property
    def as_gas(self) -> "Fluid":
        """The ideal gas that may stand for it on its way to being mixed with a gas, or burnt."""
        return self

    @property
    def as_reactant(self) -> "Fluid":
        """Itself, with h and s on the reference of the gas mixtures."""
        return self

    @property
    def critical_p(self) -> float:
        return inf

    @property
    def critical_T(self) -> float:
        return inf

    @property
    def lowest_boiling_p(self) -> float:
        return 0.0

    @property
    def conductivity_doubt(self) -> str:
        """A warning, if it has only another fluid's conductivity."""
        return ""

    @property
    def temperature_range(self) -> tuple[float, float]:
        """Within which it has states at all."""
        return 0.0, inf

    @property
    def varying(self) -> tuple[Species, ...]:
        """The species whose mass fractions the solver finds."""
        return ()

    @property
    def has_transport(self) -> bool:
        return True

    def modelled(self, *switches: str) -> "Fluid":
        """A gas mixture with those of its fields switched on, such as "real". Any other fluid stays as it is."""
        return self

    def span(self) -> tuple[float, float, float]:
        """The least value of `unknown` that the solver may try, a usual one, and the greatest."""
        return 1.0, 300.0, inf

    def usual_fractions(self) -> list[float]:
        """A first guess at the mass fractions of the `varying` species."""
        return []

    def usual_pressure(self) -> float:
        return 1e5

    def usual_temperature(self) -> float:
        return 300.0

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

    def with_composition(self, Y: Mapping[Species, Value]) -> "State":
        """A gas of other mass fractions, at the same pressure and temperature."""
        raise self._no_mixture("a change of composition")

    def equilibrated(self, flows: Mapping[Species, Value], inert: Collection[Species] = ()) -> Fractions:
        """What `flows` of species become in chemical equilibrium at this state's temperature and pressure."""
        raise self._no_mixture("equilibrium")

    def isentropic_equilibrium(self, p: Value, near: "State | None" = None) -> "State":
        """The state of this entropy at pressure `p`, in chemical equilibrium. A state `near` it speeds the search."""
        raise self._no_mixture("equilibrium")

    def _no_mixture(self, what: str) -> InputError:
        return InputError(f"{what} needs a gas mixture, but this fluid is {self.fluid.name}")

    def saturated(self, x: Value) -> Self:
        """The state at this pressure with the vapour quality `x`."""
        raise self._no_saturation("a saturated state")

    def subcooled(self, by: Value) -> Self:
        """The liquid at this pressure, `by` kelvin below its bubble point."""
        raise self._no_saturation("subcooling")

    def superheated(self, by: Value) -> Self:
        """The vapour at this pressure, `by` kelvin above its dew point."""
        raise self._no_saturation("superheat")

    def boiling(self, what: str) -> Self:
        """This state, provided that its fluid has the saturation line which `what` needs."""
        if not self.fluid.boils:
            raise self._no_saturation(what)
        return self

    def below_critical(self, what: str) -> Require:
        """The condition that there is a saturated state at this pressure, as `what` needs."""
        fluid = self.boiling(what).fluid
        return Require(
            fluid.critical_p - self.p,
            f"{what} needs a saturated state, but {fluid.name} has none at {{:.2f temperature}} and {{:.4g}} bar: its "
            f"critical temperature is {fluid.critical_T:.2f} K ({fluid.critical_T - 273.15:.2f} °C) "
            f"and its critical pressure {fluid.critical_p / 1e5:.4g} bar",
            self.T,
            self.p / 1e5,
        )

    def _no_saturation(self, what: str) -> InputError:
        return InputError(f"{what} needs a real fluid that boils, but this one is {self.fluid.name}")

    @property
    def u(self) -> Value:
        """Specific internal energy."""
        return self.h - self.p / self.rho

    @property
    def sound_speed(self) -> Value:
        """Infinite in a model liquid."""
        return sqrt(self.gamma * self.p / self.rho)

    @property
    def vapour_pressure(self) -> Value:
        """The pressure below which the liquid would boil at this temperature, or 0 if the fluid has none."""
        return 0.0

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
    def dew_point(self) -> Value:
        """The temperature at which a gas's water, of both phases, would just all be vapour."""
        return nan

    @property
    def liquid(self) -> Value:
        """The mass fraction of a condensing gas that is liquid water."""
        return nan

    @property
    def liquid_h(self) -> Value:
        """The enthalpy of that water."""
        return nan

    @property
    def neglected(self) -> Departure | None:
        """An estimate of what an ideal mixture leaves out."""
        return None

    @property
    def Y(self) -> Fractions:
        """Mass fractions as part of a gas mixture, by species or by name."""
        return Fractions(self.fluid.composition or {})

    @property
    def liquidness(self) -> Value:
        """1 where the fluid flows as a liquid, 0 where it flows as a gas."""
        return 0.0

    @property
    def frozen_cp(self) -> Value:
        """`cp` without the latent heat of the water that condenses from a gas."""
        return self.cp

    @property
    def prandtl(self) -> Value:
        return self.frozen_cp * self.viscosity / self.conductivity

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

    def temperature_conditions(self, T: Value) -> Iterator[Condition]:
        """Those on a temperature that is asked of it, which may be so far out that no state is found."""
        return iter(())
