"""Inputs that break cycle simulators. The values come from CoolProp 8.1 and scalar root finding."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from cyclesim import Link, Network, SolveError, SpecificationError
from cyclesim.components import (
    Boundary,
    Combustor,
    Compressor,
    Cooler,
    Heater,
    HeatExchanger,
    Mixer,
    Orifice,
    Pipe,
    Plenum,
    Pump,
    Restriction,
    Sink,
    Source,
    Turbine,
    Valve,
)


def flame(excess_air):
    net = Network().connect(
        Source("air", fluid={"O2": 0.2, "N2": 0.8}, T="25 degC", p="1 bar", m=1),
        Combustor("burner", excess_air=excess_air),
        Sink("flue"),
    )
    return net.connect(Source("fuel", fluid="CH4", T="25 degC", p="1 bar"), "burner.fuel")


@pytest.mark.parametrize(("excess_air", "T"), [(1.10, 1980.1), (1.05, 2041.0), (1.00, 2106.6)])
def test_hot_flame(excess_air, T):
    result = flame(excess_air).solve()
    assert result["flue.T"] == approx(T, abs=2)
    assert any("dissociation" in warning for warning in result.warnings)


def test_rich_flame_names_the_combustor():
    with pytest.raises(SolveError, match=r"burner.*oxygen"):
        flame(0.95).solve()


def test_frost():
    air = Source("air", fluid={"N2": 0.7676, "O2": 0.2320, "H2O": 0.0004}, T="-20 degC", p="1 bar", m=1)
    result = Network().connect(air, Compressor("compressor", pr=15, eta_s=0.85), Sink("out")).solve()
    assert result["compressor.power"] == approx(349.92e3, rel=3e-3)
    assert result["out.T"] == approx(593.82, rel=3e-3)
    assert result.warnings == []


def exchanger(hot, cold, **given):
    net = Network().add(Source("hot", **hot), Source("cold", **cold), HeatExchanger("hx", **given))
    return net.connect("hot", "hx.hot", Sink("hot_out")).connect("cold", "hx.cold", Sink("cold_out"))


@pytest.mark.parametrize("warm", [False, True])
@pytest.mark.parametrize(("gas", "water"), [(1, 0.4789), (0.1, 0.04788), (0.001, 0.0004788)])
def test_deep_turndown(gas, water, warm):
    net = exchanger(
        {"fluid": "water", "p": "2.5 bar", "T": "55 degC"},
        {"fluid": "methane", "p": "80 bar", "T": "5 degC", "m": 1},
        UA=46287,
    ).set({"cold_out.T": "40 degC"})
    if warm:
        net.solve()
    result = net.set({"cold.m": gas}).solve()
    assert result["hot.m"] == approx(water, rel=3e-3)
    assert result["hx.cold_end_dT"] > -1e-6


def test_hidden_cross():
    net = exchanger(
        {"fluid": "air", "p": "1 bar", "T": "300 degC"}, {"fluid": "water", "p": "10 bar", "T": "50 degC", "m": 1}
    )
    with pytest.raises(SolveError, match=r"hx.*cross.*-3[67]\.\d+ K"):
        net.set({"cold_out.T": "200 degC", "hot_out.T": "100 degC"}).solve()
    result = net.set({"hot_out.T": "free", "hx.pinch": 10}).solve()
    assert result["hot.m"] == approx(18.15, abs=0.01)
    assert result.get("hot_out.T", "degC") == approx(160.06, abs=0.01)


@pytest.mark.parametrize("helium", ["helium", {"He": 1}])
def test_balanced_exchanger(helium):
    side = {"fluid": helium, "p": "1 bar", "m": 1}
    result = exchanger(side | {"T": 800}, side | {"T": 400}, UA=20772.4).solve()
    assert (result["hot_out.T"], result["cold_out.T"]) == approx((480, 720), abs=0.01)
    # ε = N/(1 + N) at N = 4, and dε/dC = −N²/2(1 + N)² where the capacities are equal.
    assert result.derivative("cold_out.T", "hx.UA") == approx(400 / 25 / 5193.1, rel=1e-3)
    assert result.derivative("cold_out.T", "hot.m") == approx(400 * 16 / 50, rel=1e-3)


@pytest.mark.parametrize("warm", [False, True])
@pytest.mark.parametrize(("flows", "celsius"), [((1, 1), 50.027), ((1, 0), 20.0), ((0, 0), None)])
def test_idle_branch(flows, celsius, warm):
    net = Network().connect(Source("a", fluid="water", T="20 degC", p="2 bar", m=2), Mixer("mixer"), Sink("out"))
    net.connect(Source("b", fluid="water", T="80 degC", m=3), "mixer")
    if warm:
        net.solve()
    result = net.set({"a.m": flows[0], "b.m": flows[1]}).solve()
    assert result["out.m"] == approx(sum(flows), abs=1e-12)
    if celsius is None:
        assert any("mixer" in warning and "undefined" in warning for warning in result.warnings)
    else:
        assert result.get("out.T", "degC") == approx(celsius, abs=1e-3)
        assert result.warnings == []


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(
    ("zeta", "flow", "a", "b"), [(4, 0.14736, 80, 29.72), (2, 0, 80, 20), (1, -0.17060, 70.56, 20)]
)
def test_reversed_flow(zeta, flow, a, b, sense):
    liquid = {"model": "liquid", "rho": 1000, "cp": 4184}
    net = Network().add(
        Boundary("hot", fluid=liquid, p="3 bar", T="80 degC"), Boundary("cold", p="3 bar", T="20 degC"),
        Boundary("drain", p="1 bar", T="20 degC"), Plenum("A"), Plenum("B"),
    )  # fmt: skip
    for name, ends in {"1": ("hot", "A"), "2": ("cold", "B"), "3": ("A", "drain"), "4": ("B", "drain")}.items():
        net.connect(ends[0], Restriction(name, area="1 cm**2", zeta=zeta if name == "2" else 2), ends[1])
    result = net.connect(*("A", Restriction("bridge", area="1 cm**2", zeta=2), "B")[::sense]).solve()
    assert sense * result["bridge.m"] == approx(flow, abs=1e-5)
    if flow:
        mixed, celsius = ("B.T", b) if flow > 0 else ("A.T", a)
        assert result.get(mixed, "degC") == approx(celsius, abs=0.01)
    assert result.channels.reversed.sum() == (sense * flow < 0)


def test_flow_regimes():
    pipe = Pipe("pipe", length=100, diameter="50 mm", roughness="0.1 mm")
    net = Network().connect(Boundary("in", fluid="water", p="2 bar", T="20 degC"), pipe, Plenum("out"))
    assert net.set({"out.demand": 0.0196657}).solve()["pipe.dp"] == approx(12.863, abs=1e-3)
    assert net.set({"out.demand": 3.93314}).solve()["pipe.dp"] == approx(100.92e3, abs=10)

    net = Network().connect(Boundary("in", fluid="water", p="2 bar", T="20 degC"), pipe, Boundary("out", T="20 degC"))
    flows = np.linspace(-0.25, 0.25, 201)
    losses = np.array([net.set({"pipe.m": m}).solve()["pipe.dp"] for m in flows])
    assert losses == approx(-losses[::-1], rel=1e-4, abs=1e-6)
    assert 0 < np.diff(losses).min() < np.diff(losses).max() < 0.025 * losses.max()


@pytest.mark.parametrize(("back", "flow"), [(18, 0.1883), (10.5, 0.3033), (1, 0.3033), (0.001, 0.3033)])
def test_choking(back, flow):
    supply = Boundary("in", fluid="air", p="20 bar", T=700)
    result = Network().connect(supply, Orifice("hole", area="1 cm**2", cd=1), Boundary("out", p=back * 1e5)).solve()
    assert result["hole.m"] == approx(flow, rel=7e-3)
    assert result["hole.choked"] == (back < 10.6) == (result["hole.mach"] == 1)
    assert result["hole.mach"] <= 1


@pytest.mark.parametrize(("h", "T"), [(300e3, 303.562), (500e3, 354.798)])
def test_critical_point(h, T):
    source = Source("in", fluid="CO2", p=PropsSI("pcrit", "CO2"), h=h, m=1)
    assert Network().connect(source, Sink("out")).solve()["out.T"] == approx(T, abs=1e-3)


def test_any_fluid_with_no_guesses():
    net = Network().connect(
        Compressor("compressor", eta_s=0.7),
        Cooler("condenser", Q="10 kW"),
        Valve("valve"),
        Heater("evaporator"),
        "compressor",
    )
    net.set(
        {
            "evaporator.inlet.T": "0 degC",
            "evaporator.outlet.superheat": 5,
            "valve.inlet.T": "60 degC",
            "valve.inlet.x": 0,
        }
    )
    for fluid, cop in (("propane", 3.09852), ("R134a", 3.16381)):
        assert net.set({"valve.inlet.fluid": fluid}).solve()["plant.cop"] == approx(cop, abs=1e-5)
    with pytest.raises(SolveError, match=r"condenser\.outlet \(to valve\.inlet\).*critical temperature is 374\.21 K"):
        net.set({"valve.inlet.T": "105 degC"}).solve()


def rankine():
    net = Network().connect(
        Heater("boiler"), Turbine("turbine", eta_s=0.85), Cooler("condenser"), Pump("pump", eta_s=0.8), "boiler"
    )
    return net.set(
        {
            "turbine.inlet.fluid": "water",
            "turbine.inlet.m": 1,
            "turbine.inlet.p": "100 bar",
            "turbine.inlet.T": "500 degC",
        }
        | {"condenser.outlet.p": "0.1 bar", "condenser.outlet.x": 0}
    )


def test_a_failure_leaves_no_trace():
    net = rankine()
    first = net.solve()
    with pytest.raises(SolveError):
        net.set({"condenser.outlet.p": "300 bar"}).solve()
    net.set({"condenser.outlet.p": "0.1 bar"})
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).solve()['plant.efficiency'])"
    elsewhere = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(net), capture_output=True, check=True)
    for efficiency in (first["plant.efficiency"], net.solve()["plant.efficiency"], float(elsewhere.stdout)):
        assert efficiency == approx(0.340627, abs=1e-6)


def test_conflicting_specification():
    net = rankine().set({"turbine.outlet.x": 0.9})
    with pytest.raises(SpecificationError) as error:
        net.solve()
    for path in ("turbine.outlet.x", "turbine.eta_s", "turbine.inlet.T", "turbine.inlet.p", "condenser.outlet.p"):
        assert path in str(error.value)
    assert "pump.eta_s" not in str(error.value)
    assert "too few" not in str(error.value)
    with pytest.raises(SpecificationError, match=r"(?s)turbine\.outlet\.x conflicts.*Nothing sets the size.*\.m\b"):
        net.set({"turbine.inlet.m": "free"}).solve()


def test_a_temperature_that_fixes_the_boiling_pressure_and_one_that_does_not():
    net = Network().connect(
        Source("in", fluid="water", m=1, p="50 bar", x=0), Valve("valve"), Heater("heater"), Sink("out")
    )
    result = net.set({"valve.outlet.T": 400, "out.T": Link("valve.outlet.T", offset=0.01)}).solve()
    assert result["out.p"] == approx(PropsSI("P", "T", 400, "Q", 0, "water"), rel=1e-8)
    assert result["out.h"] == approx(PropsSI("H", "T", 400.01, "P", result["out.p"], "water"), rel=1e-8)
