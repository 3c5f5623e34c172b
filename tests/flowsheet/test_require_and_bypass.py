import pytest

from cyclesim import InputError, Network, SpecificationError
from cyclesim.components import Combustor, Compressor, Cooler, Heater, Regenerator, Sink, Source, Turbine

GAS = {"model": "perfect gas", "R": 287, "cp": 1004.5}


def two_stages():
    return Network().connect(
        Source("in", fluid=GAS, T=300, p=1e5, m=1),
        Compressor("low", eta_s=1),
        Cooler("cooler", loss=0, **{"outlet.T": 300}),
        Compressor("high", eta_s=1),
        Sink("out", p=9e5),
    )


@pytest.mark.parametrize(
    "equation", ["low.power = high.power", "low.outlet.p = sqrt(in.p * out.p)", "log(low.pr) / log(high.pr) = 2**0"]
)
def test_an_equation_shares_the_pressure_ratio_evenly(equation):
    assert two_stages().require(equation).solve()["low.pr"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("equation", "ratio"),
    [
        ("low.pr = min(high.pr, 2.5)", 2.5),
        ("low.pr = min(high.pr, 4, 5)", 3),
        ("low.pr = max(high.pr, 4)", 4),
        ("max(low.outlet.T / 360, low.pr / 4) = 1", 1.2**3.5),
        ("max(low.outlet.T / 600, low.pr / 4) = 1", 4),
        ("low.pr = abs(-high.pr)", 3),
    ],
)
def test_an_equation_may_switch(equation, ratio):
    assert two_stages().require(equation).solve()["low.pr"] == pytest.approx(ratio)


def test_an_equation_counts_as_a_fixed_quantity():
    with pytest.raises(SpecificationError):
        two_stages().require("low.pr = high.pr").set({"low.pr": 2}).solve()


@pytest.mark.parametrize(
    "equation",
    [
        "low.pr",
        "low.rp = 3",
        "low.pr = sin(3)",
        "low.pr = = 3",
        "low.pr = min(3)",
        "low.pr = abs(2, 3)",
        "low.pr = 2,5",
    ],
)
def test_a_bad_equation_is_refused(equation):
    with pytest.raises(InputError):
        two_stages().require(equation).solve()


def test_a_bypassed_regenerator_gives_the_simple_cycle_and_comes_back():
    net = Network().add(
        Source("air", fluid=GAS, T=300, p=1e5, m=1),
        Compressor("compressor", pr=4, eta_s=1),
        Regenerator("regenerator", effectiveness=0.8, hot_loss=0.03, cold_loss=0.03),
        Heater("heater", **{"outlet.T": 1200}),
        Turbine("turbine", eta_s=1),
        Sink("stack", p=1e5),
    )
    net.connect("air", "compressor", "regenerator.cold", "heater", "turbine", "regenerator.hot", "stack")
    before = net.solve()["plant.efficiency"]
    bypassed = net.set({"regenerator.bypassed": True}).solve()
    assert bypassed["plant.efficiency"] == pytest.approx(1 - 4 ** (-2 / 7))
    assert bypassed["regenerator.Q"] == 0
    assert bypassed.exergy().destroyed == pytest.approx(0, abs=1e-3)
    assert net.set({"regenerator.bypassed": False}).solve()["plant.efficiency"] == pytest.approx(before)


def test_a_bypassed_burner_takes_no_fuel_and_a_bypassed_machine_no_power():
    net = Network().connect(
        Source("air", fluid="air", T=700, p=1e5, m=10),
        Compressor("fan", pr=1.1, eta_s=0.8, bypassed=True),
        Combustor("burner", excess_air=5, loss=0.02, bypassed=True),
        Sink("out"),
    )
    result = net.connect(Source("fuel", fluid="CH4", T=300, p=3e5), "burner.fuel").solve()
    assert (result["fuel.m"], result["plant.power"], result["plant.heat_input"]) == (0, 0, 0)
    assert (result["out.T"], result["out.p"]) == pytest.approx((700, 1e5))
