"""The base of the channels that join the nodes of a cooling network."""

from functools import cached_property
from typing import Any, ClassVar, Self

import casadi

from .. import symbols
from .._fluids.state import State
from .._quantities import dimensions as dim
from .._quantities.conditions import Conditions, Expect, Require
from .._quantities.quantity import Assumed, Derived, Quantity, derived
from ..maths import Value, absolute, complementary, homotopy, minimum, sqrt, tanh, where
from .component import Component
from .declarations import Inlet, Outlet, Switch
from .points import GRAVITY, Term, inflow_terms
from .roles import FLOW_LAW, MASS

_SEEPAGE = 1e-7
"""Of the flow scale: so much passes both ways in a still channel, and gives dead ends a temperature."""
_REVERSAL = 1e-4
_VAST = 1e11
"""In kg/s. Beyond this flow scale the seepage is so great that its rounding hides an error in the nodes' energy."""
_CLOSED_SEEPAGE = 1e-13
"""In kg/s: the same for a closed channel, whose size may not be known."""
_LEAK = 1e-16
"""In kg/s for each Pa that a shut channel holds back. It is in the nodes' balances alone, and not in `m`,
and gives trapped fluid a pressure."""
_CRACKING = 1e4
"""In Pa. A one-way channel leaks as if it held back so much more, which keeps it just open when it feeds a dead end."""


class Shut(Expect):
    """Says that a channel passes no pressure on where `is_shut` holds, so that trapped fluid can be found."""

    def __init__(self, is_shut: Value) -> None:
        super().__init__(0.5 - is_shut, "it is shut")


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

    closed = Switch("passes nothing, and sets aside what was fixed on it")
    one_way = Switch("passes nothing backwards, as with a check valve")

    always_one_way: ClassVar[bool] = False
    operating: ClassVar[tuple[str, ...]] = ("m",)
    """The quantities that closing it sets aside, beside the derived ones."""
    sizes: ClassVar[tuple[str, ...]] = ()
    """The derived quantities that closing it leaves as they were given."""
    resists: ClassVar[bool] = True
    """Whether the flow law has a slope by the flow, so that the solver may eliminate the flow with it."""
    sets_flow: ClassVar[bool] = False
    """Whether it takes its flow whatever the pressures are, and so passes no pressure on."""

    @derived(dim.PRESSURE_DIFFERENCE, "inlet less outlet pressure")
    def dp(self) -> Value:
        return self.inlet.p - self.outlet.p

    def flow_law(self) -> Value:
        """A residual that ties the flow to the two pressures; None if the flow is to be given."""
        raise NotImplementedError

    def pressure_deficit(self) -> Value:
        """The flow law in Pa: how much more pressure its flow would need than there is to drive it."""
        law = self.flow_law()
        return 2 * law / (casadi.jacobian(law, self.outlet.p) - casadi.jacobian(law, self.inlet.p))

    def deficits(self) -> tuple[Value, ...]:
        """Of a channel that regulates itself, the two of which `pressure_deficit` is the greater; the first is
        that when it is wide open. They let the solver find the states of hundreds at once."""
        return (self._deficit,)

    def held_back(self) -> Value:
        """The pressure that it holds back while it is shut; 0 while it is open."""
        if self.closed:
            return self.dp
        return -(self._deficit + _CRACKING) if self._is_one_way else 0.0

    @cached_property
    def pressure_scale(self) -> Value:
        return (self.inlet.p + self.outlet.p) / 2

    @property
    def flow_scale(self) -> Value:
        """Roughly the flow with the whole pressure across the channel."""
        raise NotImplementedError

    def delivered(self, source: State, sense: int) -> Value:
        """The enthalpy that the flow from `source` gains by heat and work; `sense` is −1 from the outlet."""
        return 0.0

    def work(self) -> Value:
        """What rotation gives to a kilogram on its way from inlet to outlet; None if nothing turns."""
        return None

    def body_work(self) -> Value:
        """That of rotation and weight together. Times a difference of density, it is the buoyancy."""
        work = self.work()
        return -self.lift if work is None else work - self.lift

    def conditions(self) -> Conditions:
        if self.closed or self._is_one_way:
            yield Shut(self.closed or self.m <= 1e6 * _LEAK * _CRACKING)
        if not self.closed:
            yield Require(0.5 - (self.flow_scale > _VAST), "its size would have to grow without limit")
        fluid = self.inlet.fluid
        if fluid.boils and not self.closed:  # the node that it flows into may hide this
            changed = where(absolute(self.m) > _REVERSAL * self.flow_scale, self._change_of_phase(), 0.0)
            yield Require(1e-9 - changed, f"{fluid.name} would boil or condense in it; channels carry one phase")

    def _change_of_phase(self) -> Value:
        """How much of the flow arrives in another phase than it came in. A quality is undefined beyond the dome."""
        entering, p = self.upstream, where(self.is_forward, self.outlet.p, self.inlet.p)
        x = self.inlet.at(p=p, h=entering.h + self._gain_along - where(self.is_forward, self.lift, -self.lift)).x
        if isinstance(entering.liquidness, float):
            return x
        return where(x >= 0, where(entering.x >= 0, absolute(x - entering.x), minimum(x, 1 - x)), 0.0)

    @cached_property
    def is_forward(self) -> Value:
        """Whether the flow comes from the inlet. A still one does, so that rounding does not choose."""
        if self.closed:
            return self.m > -1.0
        vars(self)["is_forward"] = self.m >= 0  # meanwhile, for a flow scale that itself looks upstream
        seepage = _SEEPAGE * self.flow_scale
        vars(self).pop("upstream", None)
        # The law jumps a little where this changes. A run passes through there, so it has that nearer to rest.
        return self.m > -(0.01 if self.in_time else 0.5) * seepage

    @cached_property
    def upstream(self) -> Any:
        """The state of the node that the flow comes from."""
        return Either(self.is_forward, self.inlet, self.outlet)

    def entering(self, mixed: bool = False) -> State:
        """`upstream` as a State of its own. If `mixed`, that in a still channel is midway between the two nodes'."""
        inlet, outlet = self.inlet, self.outlet

        def pick(first: Value, second: Value) -> Value:
            if mixed:
                return second + (first - second) * self._share(self.m) / self.through_flow
            return where(self.is_forward, first, second)

        fractions = [pick(inlet.Y[species], outlet.Y[species]) for species in inlet.fluid.varying]
        unknown = pick(inlet.unknown, outlet.unknown)
        state: State = inlet.fluid.state(self.upstream.p, unknown, fractions, self._scope._trace.linearise)
        return state

    @cached_property
    def lift(self) -> Value:
        """g × the height gained from inlet to outlet."""
        return GRAVITY * (self.outlet.z - self.inlet.z)

    @cached_property
    def smoothing(self) -> Value:
        """0 in any answer. The solver starts a network at 1, where its laws should be smooth and nearly linear."""
        return self._scope._trace.homotopy_parameter()

    @cached_property
    def through_flow(self) -> Value:
        """|m|, rounded so that it is never quite zero."""
        return sqrt(self.m * self.m + self._seepage_squared)

    @cached_property
    def _seepage_squared(self) -> Value:
        if self.closed:
            return _CLOSED_SEEPAGE**2
        seepage = (_SEEPAGE + 0.1 * self.smoothing**2) * self.flow_scale
        return seepage * seepage

    def by_direction(self, forward: Value, backward: Value) -> Value:
        """One value or the other as the flow goes, blended near zero so that a root always exists."""
        width = (_REVERSAL + self.smoothing) * self.flow_scale
        return backward + (forward - backward) * (1 + tanh(self.m / width)) / 2

    @property
    def gained(self) -> Value:
        """The heat and work that the flow takes up."""
        return 0.0 if self.closed else absolute(self.m) * self._gain_along

    @cached_property
    def _gain_along(self) -> Value:
        return where(self.is_forward, self.delivered(self.inlet, 1), self.delivered(self.outlet, -1))

    def equations(self) -> Any:
        if self.closed:
            yield FLOW_LAW, self.m
        elif self._is_one_way:
            yield FLOW_LAW, complementary(self.m / self.flow_scale, self._deficit / self.pressure_scale)
        elif (law := self.flow_law()) is not None:
            yield FLOW_LAW, law
        passed = self.m + self._leak()
        for sense, source, link, node in (
            (1, self.inlet, "outlet", self.outlet),
            (-1, self.outlet, "inlet", self.inlet),
        ):
            yield Term(link, MASS), sense * passed
            h = source.h + (0.0 if self.closed else self.delivered(source, sense)) - sense * self.lift
            yield from inflow_terms(link, node, self._share(sense * self.m), h, source.Y)

    @property
    def _is_one_way(self) -> bool:
        return self.always_one_way or self.one_way

    @cached_property
    def _deficit(self) -> Value:
        return self.pressure_deficit()

    def _leak(self) -> Value:
        """A rounded switch always passes a little forwards, so while the solver rounds it, it leaks much more."""
        held = self.held_back()
        if self.closed or isinstance(held, float):
            return _LEAK * held
        return held * homotopy(_LEAK, 0.1 * self.flow_scale / self.pressure_scale)

    def _without_operating_settings(self) -> Self:
        """What the equations see of a closed channel."""
        other = self._copy()
        for name in self._settings:
            quantity = self._quantity(name)
            is_outcome = isinstance(quantity, Derived) and not isinstance(quantity, Assumed) and name not in self.sizes
            if name in self.operating or is_outcome:
                del other._settings[name]
        return other

    def _share(self, m: Value) -> Value:
        """max(m, 0), rounded; written so that the seepage against the flow is not lost to rounding."""
        against = self._seepage_squared / (2 * (self.through_flow + absolute(m)))
        return (m + absolute(m)) / 2 + against

    def _key(self, written: str) -> str:
        if self._port(written.partition(".")[0]):
            raise self._unknown(written, [], [])
        return super()._key(written)
