"""The curves against volume flow that a machine follows off design: its efficiency, and a pump's head."""

from typing import Any

from cyclesim import InputError
from cyclesim.maths import Value, absolute, clip, maximum, where
from cyclesim.modelling import (
    FRACTION,
    LENGTH,
    PRESSURE_DIFFERENCE,
    VOLUME_FLOW,
    Characteristic,
    Component,
    Conditions,
    Equations,
    Expect,
    Option,
    Require,
    law,
    to_si,
)

from ..relations.curves import Curve


def relative_speed(machine: Component) -> Value:
    """The speed of a machine's Shaft over that at design, or 1 if it has none."""
    if not machine.shafts or machine.shafts[0].speed is None:
        return 1.0
    return machine.shafts[0].speed / machine.shafts[0].design.speed


def at_design_speed(machine: Component) -> Conditions:
    """For a machine with no map or curve that would tell its flow or its head at another speed."""
    if machine.shafts and machine.shafts[0].speed is not None:
        speed = relative_speed(machine)
        message = "it runs at {:.0%} of its design speed, but has no map or curve by which its pressures would follow"
        yield Expect(where(absolute(speed - 1) > 0.1, -1.0, 0.0), message, speed)


class _FlowCurve(Characteristic):
    """A curve that is scaled to meet the design point. The affinity laws carry the flow to the design speed."""

    curve_flow = Option(
        "the flow on its curves that stands for the design point; by default the design flow itself",
        read=lambda value, place: to_si(value, VOLUME_FLOW, place),
    )

    def share_of_design(self, curve: Curve) -> Value:
        """The curve's value over that at design."""
        return curve(self._flow) / curve(clip(self._design_flow, *curve.span))

    @property
    def _design_flow(self) -> Value:
        return self.design.inlet.V if self.curve_flow is None else self.curve_flow

    @property
    def _flow(self) -> Value:
        return self._design_flow * self.inlet.V / self.design.inlet.V / relative_speed(self.component)

    def within(self, curve: Curve, name: str) -> Conditions:
        """That the machine is on the curve of the option `name`, now and at design."""
        shafts = self.component.shafts
        if shafts and shafts[0].speed is not None:
            message = "its Shaft had no speed at design to compare this one with; fix one there"
            yield Require(where(shafts[0].design.speed > 0, 0.0, -1.0), message)
        flow, design_flow, (least, most) = self._flow, self._design_flow, curve.span
        slack = 1e-9 * (most - least) ** 2
        off = f"{{:.4g}} m³/s is off its {name}, which spans {least:.4g} to {most:.4g} m³/s"
        yield Require(
            (design_flow - least) * (most - design_flow) + slack,
            f"its design flow of {off}; set curve_flow to the flow there that stands for the design point",
            design_flow,
        )
        yield Expect((flow - least) * (most - flow) + slack, f"its flow of {off}", flow)
        yield from self._scalable(curve, name)

    def _scalable(self, curve: Curve, name: str) -> Conditions:
        flow, (least, most) = self._design_flow, curve.span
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


class EfficiencyCurve(_FlowCurve):
    """η_s/η_s,design = curve(V/n)/curve(V_design), at the relative speed n. The options `unless` overrule it."""

    efficiency_curve = Option(
        "off design: efficiency against inlet volume flow, scaled to the design point",
        read=lambda value, place: Curve.of(value, place, VOLUME_FLOW, FRACTION),
        write=Curve.pairs,
        file=True,
    )

    def __init__(self, unless: tuple[str, ...] = ()) -> None:
        super().__init__()
        self._unless = unless

    def _is_chosen(self) -> bool:
        return self.efficiency_curve is not None and not any(getattr(self.component, name) for name in self._unless)

    @property
    def relative_efficiency(self) -> Value:
        return 1.0 if self.efficiency_curve is None else self.share_of_design(self.efficiency_curve)

    @law("eta_s", "eta_poly", applies=_is_chosen)
    def part_load_efficiency(self) -> Equations:
        yield "efficiency curve", self.component.eta_s - self.component.design.eta_s * self.relative_efficiency

    def on_curve(self) -> Conditions:
        if self.efficiency_curve is not None:
            yield from self.within(self.efficiency_curve, "efficiency_curve")

    def conditions(self) -> Conditions:
        if self.component.follows("part_load_efficiency"):
            yield from self.on_curve()


def _read_head_curve(value: Any, place: str) -> Curve:
    """Only the curve's shape counts, so it may give a head or a pressure."""
    try:
        return Curve.of(value, place, VOLUME_FLOW, LENGTH)
    except InputError as as_head:
        try:
            return Curve.of(value, place, VOLUME_FLOW, PRESSURE_DIFFERENCE)
        except InputError as as_pressure:
            raise (as_pressure if "length" in str(as_head) else as_head) from None


class HeadCurve(_FlowCurve):
    """H/H_design = n² curve(V/n)/curve(V_design), at the relative speed n."""

    curve = Option(
        "off design: head or pressure rise against volume flow, scaled to the design point",
        read=_read_head_curve,
        write=Curve.pairs,
        file=True,
    )

    @law("pr", "dp", applies=lambda self: self.curve is not None)
    def head(self) -> Equations:
        pump = self.component
        design_head = pump.design.dp / self.design.inlet.rho
        head = design_head * relative_speed(pump) ** 2 * self.share_of_design(self.curve)
        yield "pump curve", pump.dp / self.inlet.rho - head

    def conditions(self) -> Conditions:
        if self.component.follows("head"):
            yield from self.within(self.curve, "curve")
        elif self.curve is None:
            yield from at_design_speed(self.component)
