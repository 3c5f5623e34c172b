"""Gases whose water condenses, against CoolProp's humid air and steam, and through whole plants."""

import numpy as np
import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI
from scipy.integrate import quad

from benchmarks.flames import imbalance
from cyclesim import InputError, Link, Network, SolveError
from cyclesim.components import (
    Boundary,
    Compressor,
    Cooler,
    HeatExchanger,
    KnockOut,
    Mixer,
    Pipe,
    Plenum,
    Sink,
    Source,
    Turbine,
)
from cyclesim.networks import two_section_intercooled_gas_turbine
from cyclesim.networks.gorbov import general_engine

MUGGY = {"air.condensing": True, "air.relative_humidity": 0.9, "air.T": 308}


def humid(T=330, p=2e5, relative_humidity=0.8, **more):
    return Source("air", fluid="air", T=T, p=p, m=1, relative_humidity=relative_humidity, condensing=True, **more)


def drained(source, component):
    return Network().connect(source, component, KnockOut("drum"), Sink("out")).connect("drum.drain", Sink("drain"))


def test_a_cooler_goes_through_the_dew_point_and_back_as_humid_air_does():
    net, W = drained(humid(), Cooler("cooler")), HAPropsSI("W", "T", 330, "P", 2e5, "R", 0.8)
    for T in (328, 320, 280, 324, 327):
        result, kept = net.set({"out.T": T}).solve(), min(W, HAPropsSI("W", "T", T, "P", 2e5, "R", 1))
        leaving = HAPropsSI("H", "T", T, "P", 2e5, "W", kept) + (W - kept) * PropsSI("H", "T", T, "P", 2e5, "Water")
        heat = (HAPropsSI("H", "T", 330, "P", 2e5, "W", W) - leaving) / (1 + W)
        assert result["drain.m"] == pytest.approx((W - kept) / (1 + W), rel=0.02, abs=1e-12)
        assert result["cooler.Q"] == pytest.approx(heat, rel=0.012)
        assert imbalance(result, ["air"], ["out", "drain"], -result["cooler.Q"]) < 1e-9
    assert result["air.dew_point"] == pytest.approx(HAPropsSI("D", "T", 330, "P", 2e5, "R", 0.8), abs=0.02)


@pytest.mark.parametrize("real", [False, True])
def test_steam_with_a_trace_of_gas_condenses_as_steam_does(real):
    steam = Source("steam", fluid={"H2O": 0.9999, "CO2": 1e-4}, T=400, p=1e5, m=1, condensing=True, real=real)
    result = drained(steam, Cooler("cooler", Q=1e6)).solve()
    left = PropsSI("H", "T", 400, "P", 1e5, "Water") - 1e6
    assert result["out.T"] == pytest.approx(PropsSI("T", "P", 1e5, "Q", 1, "Water"), abs=0.01)
    assert 1 - result["drain.m"] == pytest.approx(
        PropsSI("Q", "H", left, "P", 1e5, "Water"), rel=1e-3 if real else 1e-2
    )


def test_a_state_is_found_again_from_its_enthalpy_or_its_entropy():
    random = np.random.default_rng(0)
    gas = Network().connect(humid(), Sink("out")).solve().state("air")
    for water in 10 ** random.uniform(-3.5, -1e-3, 60):
        Y = {one: water if one.name == "H2O" else (1 - water) * y / (1 - gas.Y["H2O"]) for one, y in gas.Y.items()}
        hot = gas.with_composition(Y).at(p=10 ** random.uniform(4, 6.3), T=600)
        state = hot.at(T=max(hot.dew_point + random.choice([-1, -1, 1]) * 10 ** random.uniform(-3, 2), 230))
        assert max(abs(found.T - state.T) for found in (hot.at(h=state.h), hot.at(s=state.s))) < 1e-4


def test_an_isentropic_expansion_does_the_work_of_its_volume():
    """dh = v dp ties the wet entropy, enthalpy and density together."""
    result = drained(humid(p=4e5), Turbine("turbine", pr=2.5, eta_s=1)).solve()
    start = result.state("air")
    assert result["drain.m"] > 0.005
    assert result["turbine.power"] == pytest.approx(
        quad(lambda p: 1 / start.isentropic(p).rho, 1.6e5, 4e5)[0], rel=1e-3
    )


def test_a_spray_saturates_air_at_its_wet_bulb_and_the_rest_evaporates_in_the_compressor():
    wet_bulb = HAPropsSI("B", "T", 308, "P", 1e5, "R", 0.4)
    net = Network().connect(
        humid(308, 1e5, 0.4), Mixer("spray"), Compressor("compressor", pr=12, eta_s=0.88), Sink("z")
    )
    result = net.connect(Source("water", fluid="water", T=wet_bulb, m=0.02), "spray").solve()
    assert result["spray.outlet.T"] == pytest.approx(wet_bulb, abs=0.05)
    assert result["spray.outlet.liquid"] > 0.01
    assert result["z.liquid"] == 0


def exchanger(**settings):
    net = Network().add(HeatExchanger("hx", **settings)).connect(humid(420, 1e5, 0.05), "hx.hot", Sink("out"))
    return net.connect(Source("water", fluid="water", T=290, p=5e5, m=1.5), "hx.cold", Sink("return"))


def test_UA_follows_the_wet_gas():
    result = exchanger(UA=8e3).solve()
    gas, water, Q = result.state("air"), result.state("return"), result["hx.Q"]
    corner = gas.h - gas.at(T=gas.dew_point).h
    integral, _ = quad(lambda q: 1 / (gas.at(h=gas.h - q).T - water.at(h=water.h - q / 1.5).T), 0, Q, points=[corner])
    assert 0 < corner < Q
    assert integral == pytest.approx(8e3, rel=1e-3)


def test_crossflow_warns_that_a_wet_gas_has_no_mean_heat_capacity():
    assert "mean heat capacities" in exchanger(UA=8e3, arrangement="cross").solve().warnings[0]


def test_goldbergs_cooler_condenses_at_design_and_dries_off_design():
    net = two_section_intercooled_gas_turbine().set(MUGGY)
    design = net.solve()
    frozen = net.off_design(design, "part_load")
    half, arid = (
        frozen.copy().set(change).solve() for change in ({"plant.power": 5e7}, {"air.relative_humidity": 0.1})
    )
    for result in (design, half):
        cooled = result.state("second_section.hot_outlet")
        saturated = HAPropsSI("W", "T", cooled.T, "P", cooled.p, "R", 1)
        assert (cooled.Y["H2O"] - cooled.liquid) / (1 - cooled.Y["H2O"]) == pytest.approx(saturated, rel=0.015)
        assert cooled.liquid > 0.01
        assert result.warnings == []
    assert arid["second_section.hot_outlet.liquid"] == 0
    assert "less water condenses in it than at design" in arid.warnings[0]


def test_gorbovs_engine_condenses_in_its_intercooler():
    engine = general_engine(pr=10, intercoolers=1).set(MUGGY)
    design = engine.solve()
    part = engine.off_design(design, {"plant.power": 12e6, "compressor2.pr": Link("compressor1.pr")}).solve()
    for result in (design, part):
        assert result["intercooler1.outlet.liquid"] > 0.01
        assert imbalance(result, ["air", "fuel1"], ["stack"], -result["intercooler1.Q"] - result["plant.power"]) < 1e-9


def test_a_pipe_condenses_as_the_same_pipe_in_twenty_parts():
    def cooled(parts):
        line = [Boundary("supply", fluid={"air": 0.97, "H2O": 0.03}, T=380, p=5e5, condensing=True)]
        for n in range(1, parts + 1):
            line += [Pipe(f"pipe{n}", length=30 / parts, diameter=0.05, U=30, T_ambient=283), Plenum(f"node{n}")]
        result = Network().connect(*line).set({f"node{parts}.demand": 0.05}).solve()
        return result["supply.h"] - result[f"node{parts}.h"], result[f"node{parts}.liquid"]

    assert cooled(20)[1] > 0.01
    assert cooled(1) == pytest.approx(cooled(20), rel=0.03)


def test_its_limits_are_named():
    plain = Network().connect(humid(), Cooler("cooler"), Sink("out", T=300))
    assert "set condensing = true" in plain.copy().set({"air.condensing": False}).solve().warnings[0]
    assert "above 10 bar" in plain.copy().set({"air.p": 15e5}).solve().warnings[0]
    assert "would freeze" in plain.copy().set({"out.T": 260}).solve().warnings[0]
    with pytest.raises(SolveError, match="freeze rather than drain"):
        drained(humid(), Cooler("cooler")).set({"out.T": 260}).solve()
    with pytest.raises(InputError, match="set condensing = true"):
        drained(humid(), Cooler("cooler", Q=0)).set({"air.condensing": False}).solve()
