"""The base of the channels that join the nodes of a cooling network."""

from functools import cached_property
from typing import Any, ClassVar

from .. import symbols
from .._fluids.state import State
from .._quantities import dimensions as dim
from .._quantities.conditions import Conditions, Require
from .._quantities.quantity import Quantity, derived
from ..maths import Value, absolute, homotopy, maximum, sqrt, tanh, where
from .component import Component
from .declarations import Inlet, Outlet
from .points import GRAVITY, Term, inflow_terms
from .roles import FLOW_LAW, MASS

_SEEPAGE = 1e-7
"""Of the flow scale: so much passes both ways in a still channel, and gives dead ends a temperature."""
_REVERSAL = 1e-4


class Either:
    """Reads as one state where `condition` holds, and as the other where it does not."""

    def __init__(self, condition: Value, first: State, second: State) -> None:
        self._condition, self._first, self._second, self.fluid = condition, first, second, first.fluid
        self._warmed: dict[int, tuple[Value, Any]] = {}

    def at(self, *, T: Value) -> Any:
        """The same fluid and pressure at another temperature."""
        if self.fluid.is_flashed:  # one flash serves both, and every call with this T
            return self._warmed.setdefault(id(T), (T, self._first.at(p=self.p, T=T)))[1]
        return Either(self._condition, self._first.at(T=T), self._second.at(T=T))

    def __getattr__(self, name: str) -> Value:
        first, second = getattr(self._first, name), getattr(self._second, name)
        same = isinstance(first, float | int) and first == second
        value = self.__dict__[name] = first if same else where(self._condition, first, second)
        return value


class Channel(Component):
    """A passage between two nodes, whose flow may have either sign.

    A subclass gives its `flow_law` and its `flow_scale`, and `delivered` if it is heated or does work.
    """

    symbol = symbols.CHANNEL

    inlet = Inlet()
    outlet = Outlet()
    m = Quantity(dim.MASS_FLOW, "mass flow, positive from inlet to outlet")

    resists: ClassVar[bool] = True
    """Whether the flow law has a slope by the flow, so that the solver may eliminate the flow with it."""

    @derived(dim.PRESSURE_DIFFERENCE, "inlet less outlet pressure")
    def dp(self) -> Value:
        return self.inlet.p - self.outlet.p

    def flow_law(self) -> Value:
        """A residual that ties the flow to the two pressures."""
        raise NotImplementedError

    @property
    def flow_scale(self) -> Value:
        """Roughly the flow with the whole pressure across the channel."""
        raise NotImplementedError

    def delivered(self, source: State, sense: int) -> Value:
        """The enthalpy that the flow from `source` gains by heat and work; `sense` is −1 from the outlet."""
        return 0.0

    def conditions(self) -> Conditions:
        if self.inlet.fluid.boils:  # the node that it flows into may be cold enough to hide this
            forward, backward = (
                self._phase_kept(self.inlet, self.outlet, 1),
                self._phase_kept(self.outlet, self.inlet, -1),
            )
            margin = where(absolute(self.m) > _REVERSAL * self.flow_scale, where(self.m >= 0, forward, backward), 0.0)
            message = f"{self.inlet.fluid.name} would boil or condense in it; channels carry one phase"
            yield Require(margin, message)

    def _phase_kept(self, source: State, target: State, sense: int) -> Value:
        """Positive if the flow arrives on the side of the dome that it came from."""
        critical_p = source.fluid.critical_p
        h = source.h + self.delivered(source, sense) - sense * self.lift
        liquid, vapour = target.saturated(0.0).h - h, h - target.saturated(1.0).h
        from_above = source.p >= critical_p
        margin = where(from_above, maximum(liquid, vapour), where(source.h < source.saturated(0.5).h, liquid, vapour))
        return where(target.p < critical_p, margin + 1e-3, 0.0)

    @cached_property
    def upstream(self) -> Any:
        """The state of the node that the flow comes from."""
        return Either(self.m > -1e-12, self.inlet, self.outlet)  # at rest, rounding must not choose

    @cached_property
    def lift(self) -> Value:
        """g × the height gained from inlet to outlet; a gas ignores it."""
        return (self.inlet.liquidness + self.outlet.liquidness) / 2 * GRAVITY * (self.outlet.z - self.inlet.z)

    @cached_property
    def through_flow(self) -> Value:
        """|m|, rounded so that it is never quite zero."""
        return sqrt(self.m * self.m + self._seepage_squared)

    @cached_property
    def _seepage_squared(self) -> Value:
        seepage = (_SEEPAGE + 0.1 * homotopy(0, 1) ** 2) * self.flow_scale
        return seepage * seepage

    def by_direction(self, forward: Value, backward: Value) -> Value:
        """One value or the other as the flow goes, blended near zero so that a root always exists."""
        width = homotopy(_REVERSAL, 1 + _REVERSAL) * self.flow_scale
        return backward + (forward - backward) * (1 + tanh(self.m / width)) / 2

    @property
    def gained(self) -> Value:
        """The heat and work that the flow takes up."""
        forward, backward = self.delivered(self.inlet, 1), self.delivered(self.outlet, -1)
        return absolute(self.m) * where(self.m >= 0, forward, backward)

    def equations(self) -> Any:
        yield FLOW_LAW, self.flow_law()
        for sense, source, link, node in (
            (1, self.inlet, "outlet", self.outlet),
            (-1, self.outlet, "inlet", self.inlet),
        ):
            yield Term(link, MASS), sense * self.m
            h = source.h + self.delivered(source, sense) - sense * self.lift
            yield from inflow_terms(link, node, self._share(sense * self.m), h, source.Y)

    def _share(self, m: Value) -> Value:
        """max(m, 0), rounded; written so that the seepage against the flow is not lost to rounding."""
        against = self._seepage_squared / (2 * (self.through_flow + absolute(m)))
        return (m + absolute(m)) / 2 + against

    def _key(self, written: str) -> str:
        if self._port(written.partition(".")[0]):
            raise self._unknown(written, [], [])
        return super()._key(written)
