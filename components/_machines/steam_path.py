"""What a steam turbine adds to a plain expansion: governing valves, wetness and the exhaust loss."""

from itertools import accumulate
from math import isclose
from typing import Any

from cyclesim import InputError
from cyclesim.maths import Value, maximum, sqrt, where
from cyclesim.modelling import (
    FRACTION,
    NUMBER,
    RATIO,
    SPECIFIC_ENERGY,
    VOLUME_FLOW,
    Characteristic,
    Conditions,
    Equations,
    Expect,
    Option,
    Quantity,
    Require,
    State,
    law,
    to_si,
)

from ..relations.curves import Curve

_MOST_VALVES = 20


def _read_valves(value: Any, place: str) -> tuple[float, ...]:
    """Each valve's share of the nozzles."""
    if isinstance(value, list | tuple):
        shares = tuple(to_si(share, FRACTION, place) for share in value)
        if not (0 < len(shares) <= _MOST_VALVES and min(shares) > 0 and isclose(sum(shares), 1, abs_tol=1e-3)):
            raise InputError(f"{place}: up to {_MOST_VALVES} shares must be positive and add up to 1; got {value!r}.")
        return shares
    if isinstance(value, bool) or str(value).strip().removesuffix(".0") not in map(str, range(1, _MOST_VALVES + 1)):
        raise InputError(
            f"{place} is a number of valves from 1 (throttled) to {_MOST_VALVES}, or a list of their shares of the "
            f"nozzles; got {value!r}."
        )
    count = int(float(value))
    return (1 / count,) * count


class GoverningValves(Characteristic):
    """Valves that open one after another, each before its own share of the first stage's nozzles.

    Those that are wide open lose nothing. The one that is part open throttles its steam at constant enthalpy, to
    the pressure at which its nozzles swallow that much by Stodola's law. A single valve throttles all the steam.
    """

    valves = Option(
        "how many governing valves open in turn (1 throttles all the steam), or a list of their shares of the nozzles",
        read=_read_valves,
        write=lambda shares: len(shares) if len(set(shares)) == 1 else list(shares),
    )
    opening = Quantity(RATIO, "with `valves`: the flow over that with all of them wide open", default=1, typical=0.8)

    @property
    def freed(self) -> tuple[str, ...]:
        return ("opening",) if self.valves else ()

    @property
    def admission(self) -> Value:
        """What it swallows at given pressures, over that at design."""
        return self.opening / self.design.opening if self.valves else 1.0

    @property
    def relative_work(self) -> Value:
        """What throttling leaves of the isentropic drop, over what it left at design."""
        return self._work_left() / self.design._work_left() if self.valves and self.component.off_design else 1.0

    def _work_left(self) -> Value:
        wide_open, share = 0.0, self.valves[0]
        for point, following in zip(accumulate(self.valves), self.valves[1:], strict=False):
            wide_open, share = (
                where(self.opening > point, point, wide_open),
                where(self.opening > point, following, share),
            )
        throttled = self.opening - wide_open
        inlet, back_p = self.inlet, self.outlet.p
        # At constant enthalpy ρ ∝ p, so that Stodola's flow goes with √(p² − p₂²).
        chest = inlet.at(p=sqrt(back_p**2 + (throttled / share) ** 2 * maximum(inlet.p**2 - back_p**2, 0.0)), h=inlet.h)
        left = (inlet.h - chest.isentropic(p=back_p).h) / (inlet.h - inlet.isentropic(p=back_p).h)
        return (wide_open + throttled * left) / self.opening

    @law("eta_s", "eta_poly", applies=lambda self: self.valves and not self.component.given("eta_dry"))
    def throttled_efficiency(self) -> Equations:
        turbine = self.component
        share = self.relative_work * turbine.part_load.relative_efficiency
        yield "throttled efficiency", turbine.eta_s - turbine.design.eta_s * share

    def equations(self) -> Equations:
        if self.valves and self.component.map is not None:
            raise InputError("its valves need Stodola's law, so it cannot have a map as well")
        return iter(())

    def conditions(self) -> Conditions:
        if not self.valves:
            yield Expect(where(self.opening == 1, 0.0, -1.0), "its opening has no effect, since it has no valves")
            return
        message = "its valves cannot open beyond 100 %, and this flow needs {:.1%}; raise its inlet pressure"
        yield Require(1 + 1e-9 - self.opening, message, self.opening)
        if self.component.follows("throttled_efficiency"):
            yield from self.component.part_load.on_curve()


class WetExpansion(Characteristic):
    """Baumann's rule, that 1 % of mean wetness costs `baumann` % of the efficiency, and the exhaust loss."""

    eta_dry = Quantity(
        FRACTION,
        "in place of eta_s: the efficiency with no wetness or exhaust loss",
        optional=True,
        above=0,
        typical=0.9,
    )
    baumann = Quantity(NUMBER, "with eta_dry: efficiency lost per mean wetness; 1 is Baumann's", default=1, at_least=0)
    exhaust_loss = Option(
        "with eta_dry: the enthalpy lost against the outlet's volume flow",
        read=lambda value, place: Curve.of(value, place, VOLUME_FLOW, SPECIFIC_ENERGY),
        write=Curve.pairs,
        file=True,
    )

    @property
    def held(self) -> tuple[str, ...]:
        return ("eta_dry",)

    @property
    def freed(self) -> tuple[str, ...]:
        return ("eta_s",) if self.component.given("eta_dry") else ()

    def equations(self) -> Equations:
        turbine = self.component
        if self.eta_dry is None:
            if self.exhaust_loss is not None:
                raise InputError("its exhaust_loss needs eta_dry in place of eta_s, which has that loss in it already")
            return
        if turbine.map is not None or turbine.efficiency_curve is not None:
            raise InputError("eta_dry is held off design, so it takes no map or efficiency_curve; give eta_s instead")
        wetness = (_wetness(self.inlet) + _wetness(self.outlet)) / 2
        efficiency = self.eta_dry * (1 - self.baumann * wetness) * turbine.governing.relative_work
        loss = 0.0 if self.exhaust_loss is None else self.exhaust_loss(self.outlet.V)
        yield "wet expansion", (turbine.eta_s - efficiency) * turbine.ideal_drop + loss

    def conditions(self) -> Conditions:
        if self.exhaust_loss is not None:
            flow, (least, most) = self.outlet.V, self.exhaust_loss.span
            message = (
                f"its exhaust of {{:.4g}} m³/s is off its exhaust_loss, which spans {least:.4g} to {most:.4g} m³/s"
            )
            yield Expect((flow - least) * (most - flow) + 1e-9 * (most - least) ** 2, message, flow)


def _wetness(state: State) -> Value:
    return where(state.p < state.fluid.critical_p, 1 - state.x, 0.0) if state.fluid.boils else 0.0
