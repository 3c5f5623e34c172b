"""Blends, real mixtures and brines, against CoolProp where it has a sound value."""

import numpy as np
import pytest
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI
from pytest import approx

from benchmarks import blends
from cyclesim import Network, SolveError
from cyclesim._fluids.parsing import parse_fluid
from cyclesim.components import Compressor, Cooler, Heater, HeatExchanger, Sink, Source, Valve

RICH_GAS = "Methane[0.9]&n-Butane[0.1]"


def stream(fluid, **given):
    return Network().connect(Source("in", fluid=fluid, m=1, **given), Sink("out")).solve()


def heat(fluid, p, start, end):
    return Network().connect(Source("in", fluid=fluid, p=p, T=start, m=1), Heater("heater"), Sink("out", T=end)).solve()


@pytest.mark.parametrize("blend", ["R454B.mix", "R455A.mix", "R508B.mix", "R407C"])
def test_a_sample_of_the_scan_has_no_gap(blend):
    errors = [point.error for point in blends.scan(blend, 6)]
    assert None not in errors
    assert np.isfinite(errors).sum() > 15
    assert np.nanmax(errors) < 1e-3


@pytest.mark.parametrize(
    ("fluid", "low", "high", "cop", "liquid_T"),
    [
        ("R454B", 7e5, 34e5, 3.211703, 324.937),
        ("R454B", 7e5, 40e5, 2.802744, 332.5058),
        ("R454C", 4e5, 33e5, 2.265452, 339.4087),
    ],
)
def test_a_heat_pump_condenses_where_coolprops_own_flash_fails(fluid, low, high, cop, liquid_T):
    """The values are CoolProp's, once it has built its phase envelope."""
    net = Network().connect(
        Compressor("compressor", eta_s=0.7), Cooler("condenser"), Valve("valve"), Heater("evaporator"), "compressor"
    )
    net.set(
        {
            f"compressor.inlet.{name}": value
            for name, value in {"fluid": fluid, "m": 1, "p": low, "superheat": 5}.items()
        }
    )
    result = net.set({"compressor.outlet.p": high, "condenser.outlet.subcooling": 5}).solve()
    assert (result["plant.cop"], result["condenser.outlet.T"]) == approx((cop, liquid_T), rel=1e-5)


def test_a_bubble_point_near_the_critical_point():
    fluid = "Propane[0.5]&Pentane[0.5]"
    assert stream(fluid, p=43e5, x=0)["out.T"] == approx(PropsSI("T", "P", 43e5, "Q", 0, fluid), abs=1e-3)


def test_the_critical_point_is_coolprops():
    (point,) = (
        one for one in CoolProp.AbstractState("HEOS", "R454B.mix").all_critical_points() if one.stable and one.T > 300
    )
    fluid = parse_fluid("R454B", "")
    assert (fluid.critical_T, fluid.critical_p) == approx((point.T, point.p), rel=1e-4)


def test_a_pinch_follows_the_curve_of_a_glide():
    net = Network().add(HeatExchanger("hx"))
    net.connect(Source("air", fluid="air", p=1e5, T=281), "hx.hot", Sink("y", T=265.15))
    result = net.connect(Source("a", fluid="R455A", p=5e5, x=0, m=1), "hx.cold", Sink("z", x=1)).solve()
    h, T = PropsSI(["H", "T"], "P", 5e5, "Q", np.linspace(0, 1, 41), "R455A.mix").T
    assert result["hx.pinch"] == approx(min(265.15 + 15.85 * (h - h[0]) / (h[-1] - h[0]) - T), abs=0.02)


@pytest.mark.parametrize(
    ("fluid", "p", "Q", "rho"),
    [
        ("Methane[0.95]&Ethane[0.05]", 80e5, 44455.33, 71.46354),
        ("Methane[0.5]&Propane[0.5]", 80e5, 63199.96, 368.1012),
        ("CO2[0.95]&Nitrogen[0.05]", 110e5, 38640.43, 891.2986),
    ],
)
def test_a_dense_mixture_has_coolprops_states(fluid, p, Q, rho):
    result = heat(fluid, p, 278.15, 293.15)
    assert (result["heater.Q"], result["in.rho"]) == approx((Q, rho), rel=1e-6)
    assert not result.warnings


def test_a_natural_gas_of_ten_species():
    """The duty is CoolProp's."""
    fluid = (
        "Methane[0.859]&Nitrogen[0.02]&CO2[0.015]&Ethane[0.06]&Propane[0.025]&n-Butane[0.008]&IsoButane[0.006]"
        "&n-Pentane[0.003]&Isopentane[0.002]&n-Hexane[0.002]"
    )
    assert heat(fluid, 60e5, 300, 330)["heater.Q"] == approx(75289.104, rel=1e-7)


def test_a_gas_condenses_above_its_critical_pressure():
    p = 1.03 * parse_fluid(RICH_GAS, "").critical_p
    result = stream(RICH_GAS, p=p, T=260)
    assert (result["out.x"], result["out.rho"]) == approx(PropsSI(["Q", "D"], "P", p, "T", 260, RICH_GAS), rel=1e-4)
    dew_T = stream(RICH_GAS, p=p, x=1)["out.T"]
    assert stream(RICH_GAS, p=p, T=dew_T - 0.1)["out.x"] < 1
    assert np.isnan(stream(RICH_GAS, p=p, T=dew_T + 0.1)["out.x"])
    with pytest.raises(SolveError, match="needs a saturated state"):
        stream(RICH_GAS, p=p, x=0)


def test_a_bubble_point_that_does_not_exist_is_refused():
    with pytest.raises(SolveError, match="quality"):
        stream("CO2[0.95]&Nitrogen[0.05]", p=2e5, x=0)


@pytest.mark.parametrize("blend", ["R410A", "R407C", "R404A"])
def test_a_liquid_blends_transport_properties_are_near_its_measured_ones(blend):
    """CoolProp's pseudo-pure fluids have correlations of measurements on the blend itself."""
    state = parse_fluid(f"{blend}.mix", "").at(25e5, T=270)
    assert (state.viscosity, state.conductivity) == approx(PropsSI(["V", "L"], "P", 25e5, "T", 270, blend), rel=0.1)


def test_a_brine_with_no_freezing_point():
    brine = "INCOMP::LiBr[0.55]"
    cold, hot = (PropsSI("H", "P", 1e5, "T", T, brine) for T in (308.15, 343.15))
    assert heat(brine, 1e5, 308.15, 343.15)["heater.Q"] == approx(hot - cold, rel=1e-6)


@pytest.mark.parametrize(
    ("fluid", "given", "words"),
    [
        ("CO2", {"p": 500e5, "T": 220}, "may be frozen"),
        ("CO2[0.95]&Nitrogen[0.05]", {"p": 100e5, "T": 200}, "may be frozen"),
        ("INCOMP::MEG[0.3]", {"p": 0.3e5, "T": 360}, "may boil"),
        ("R410A", {"p": 48.8e5, "x": 0.5}, "too near its critical point"),
        ("CO2[0.95]&Water[0.05]", {"p": 20e5, "T": 290}, "two liquids"),
    ],
)
def test_a_state_that_the_model_cannot_vouch_for_warns(fluid, given, words):
    (warning,) = stream(fluid, **given).warnings
    assert words in warning
