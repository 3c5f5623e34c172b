"""The polytropic efficiency of a machine, for an ideal gas and a real fluid alike."""

from itertools import accumulate, pairwise
from math import nan

from cyclesim.maths import Value, absolute, log, log_mean, where
from cyclesim.modelling import FRACTION, Characteristic, Conditions, Equations, Require, State, derived

_REAL_FLUID_STAGES = 6


class _Polytropic(Characteristic):
    def conditions(self) -> Conditions:
        if self.component.given("eta_poly"):  # with no change of pressure, any value of it would do
            change = absolute(self.outlet.p / self.inlet.p - 1)
            yield Require(change - 1e-9, "it would not change the pressure, so it has no eta_poly; bypass it instead")


class PolytropicCompression(_Polytropic):
    """η_poly = v dp/dh at every step of the way, so that η_poly Δs = (1 − η_poly) ∫(v/T) dp."""

    @derived(FRACTION, "polytropic efficiency", above=0, typical=0.88)
    def eta_poly(self) -> Value:
        return polytropic_ratio(self.inlet, self.outlet)

    @eta_poly.when_fixed
    def _entropy_created(self, eta: Value) -> Equations:
        yield "eta_poly", eta * (self.outlet.s - self.inlet.s) - (1 - eta) * _flow_work_over_T(self.inlet, self.outlet)


class PolytropicExpansion(_Polytropic):
    """η_poly = dh/(v dp) at every step of the way, so that Δs = −(1 − η_poly) ∫(v/T) dp."""

    @derived(FRACTION, "polytropic efficiency", above=0, typical=0.85)
    def eta_poly(self) -> Value:
        return 1 / polytropic_ratio(self.inlet, self.outlet)

    @eta_poly.when_fixed
    def _entropy_created(self, eta: Value) -> Equations:
        yield "eta_poly", self.outlet.s - self.inlet.s + (1 - eta) * _flow_work_over_T(self.inlet, self.outlet)


def polytropic_ratio(inlet: State, outlet: State) -> Value:
    """∫v dp over ∫dh, along the path on which every small step has that same ratio."""
    reversible = _flow_work_over_T(inlet, outlet)
    return where(outlet.p == inlet.p, nan, reversible / (reversible + outlet.s - inlet.s))


def _flow_work_over_T(inlet: State, outlet: State) -> Value:
    """∫(v/T) dp along the polytrope, which is R ln(p₂/p₁) for an ideal gas.

    There T ds = dh − v dp makes the entropy grow in step with it. A real fluid's is summed over stages,
    whose entropies a first pass puts in place.
    """
    stages = _REAL_FLUID_STAGES if inlet.fluid.is_flashed else 1
    span, rise = log(outlet.p / inlet.p), outlet.s - inlet.s
    shares = [stage / stages for stage in range(stages + 1)]
    pressures = [inlet.p * (outlet.p / inlet.p) ** share for share in shares[1:-1]]
    for _ in range(2 if stages > 1 else 1):
        inside = [inlet.at(p=p, s=inlet.s + rise * share) for p, share in zip(pressures, shares[1:-1], strict=True)]
        constants = [state.p / (state.rho * state.T) for state in (inlet, *inside, outlet)]
        sums = list(accumulate((log_mean(*pair) for pair in pairwise(constants)), initial=0.0))
        shares = [total / sums[-1] for total in sums]
    return sums[-1] * span / stages
