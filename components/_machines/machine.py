"""What compressors, pumps and turbines have in common."""

from itertools import accumulate, pairwise

import numpy as np

from cyclesim.maths import Value, absolute, clip, log, log_mean, maximum, where
from cyclesim.modelling import (
    FRACTION,
    VOLUME_FLOW,
    Component,
    Conditions,
    Equations,
    Expect,
    Inlet,
    Option,
    Outlet,
    Quantity,
    Require,
    State,
    law,
    to_si,
)

from ..relations.curves import Curve


class Machine(Component):
    """An adiabatic machine, which a Shaft can carry."""

    inlet = Inlet()
    outlet = Outlet()
    eta_s = Quantity(FRACTION, "isentropic efficiency", above=0, typical=0.85)
    efficiency_curve = Option(
        "off design: efficiency against inlet volume flow, scaled to the design point",
        read=lambda value, place: Curve.of(value, place, VOLUME_FLOW, FRACTION),
        write=Curve.pairs,
        file=True,
    )
    curve_flow = Option(
        "the flow on its curves that stands for the design point; by default the design flow itself",
        read=lambda value, place: to_si(value, VOLUME_FLOW, place),
    )

    held = ("eta_s",)

    def shaft_power(self) -> Value:
        """The power that it gives to its shaft; negative if it is driven."""
        return self.inlet.m * (self.inlet.h - self.outlet.h)

    def relative_speed(self) -> Value:
        """Its Shaft's speed over that at design, or 1 if it has none."""
        if not self.shafts or self.shafts[0].speed is None:
            return 1.0
        return self.shafts[0].speed / self.shafts[0].design.speed

    def on_curve(self, curve: Curve) -> Value:
        """A curve's value over that at design; the affinity laws carry the flow to the design speed."""
        return curve(self._flow_on_curves()) / curve(clip(self._design_flow_on_curves(), *curve.span))

    def _design_flow_on_curves(self) -> Value:
        return self.design.inlet.V if self.curve_flow is None else self.curve_flow

    def _flow_on_curves(self) -> Value:
        return self._design_flow_on_curves() * self.inlet.V / self.design.inlet.V / self.relative_speed()

    @law("eta_s", "eta_poly", applies=lambda machine: machine.efficiency_curve and not getattr(machine, "map", None))
    def part_load_efficiency(self) -> Equations:
        yield "efficiency curve", self.eta_s - self.design.eta_s * self.on_curve(self.efficiency_curve)

    def curves(self) -> dict[str, Curve]:
        """Those that it follows, by the names of their options."""
        return {"efficiency_curve": self.efficiency_curve} if self.follows("part_load_efficiency") else {}

    def conditions(self) -> Conditions:
        if self.given("eta_poly"):  # with no change of pressure, any value of it would do
            change = absolute(self.outlet.p / self.inlet.p - 1)
            yield Require(change - 1e-9, "it would not change the pressure, so it has no eta_poly; bypass it instead")
        if self.curves() and self.shafts and self.shafts[0].speed is not None:
            message = "its Shaft had no speed at design to compare this one with; fix one there"
            yield Require(where(self.shafts[0].design.speed > 0, 0.0, -1.0), message)
        for name, curve in self.curves().items():
            flow, design_flow, (least, most) = self._flow_on_curves(), self._design_flow_on_curves(), curve.span
            slack = 1e-9 * (most - least) ** 2
            off = f"{{:.4g}} m³/s is off its {name}, which spans {least:.4g} to {most:.4g} m³/s"
            yield Require(
                (design_flow - least) * (most - design_flow) + slack,
                f"its design flow of {off}; set curve_flow to the flow there that stands for the design point",
                design_flow,
            )
            yield Expect((flow - least) * (most - flow) + slack, f"its flow of {off}", flow)
            yield from self._scalable(name, curve)

    def _scalable(self, name: str, curve: Curve) -> Conditions:
        flow, (least, most) = self._design_flow_on_curves(), curve.span
        height = maximum(curve(clip(flow, least, most)), 0.0) / (max(abs(y) for _, y in curve.pairs()) or 1.0)
        message = (
            f"at the design flow of {{:.4g}} m³/s its {name} is at {{:.0%}} of its greatest value, too little to be "
            "scaled to the design point; set curve_flow to the flow there that stands for the design point"
        )
        yield Require(height - 1e-9, message, flow, height)
        yield Expect(height - 0.05, message, flow, height)
        if self.curve_flow is None:
            message = f"its design flow is only {{:.2g}} of the last on its {name}, {most:.4g} m³/s; check the unit"
            yield Expect(flow - 0.01 * most, message, flow / most)


def polytropic_ratio(inlet: State, outlet: State) -> Value:
    """∫v dp over ∫dh, along the path on which every small step has that same ratio."""
    reversible = flow_work_over_T(inlet, outlet)
    return where(outlet.p == inlet.p, np.nan, reversible / (reversible + outlet.s - inlet.s))


def flow_work_over_T(inlet: State, outlet: State) -> Value:
    """∫(v/T) dp along the polytrope, which is R ln(p₂/p₁) for an ideal gas.

    There T ds = dh − v dp makes the entropy grow in step with it. A real fluid's is summed over stages,
    whose entropies a first pass puts in place.
    """
    stages = 6 if inlet.fluid.is_flashed else 1
    span, rise = log(outlet.p / inlet.p), outlet.s - inlet.s
    shares = list(np.linspace(0, 1, stages + 1))
    pressures = [inlet.p * (outlet.p / inlet.p) ** float(share) for share in shares[1:-1]]
    for _ in range(2 if stages > 1 else 1):
        inside = [inlet.at(p=p, s=inlet.s + rise * share) for p, share in zip(pressures, shares[1:-1], strict=True)]
        constants = [state.p / (state.rho * state.T) for state in (inlet, *inside, outlet)]
        sums = list(accumulate((log_mean(*pair) for pair in pairwise(constants)), initial=0.0))
        shares = [total / sums[-1] for total in sums]
    return sums[-1] * span / stages
