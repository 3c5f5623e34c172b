"""Real gas mixtures against CoolProp's own routes, and the warnings of an ideal one."""

import cantera
import pytest
from CoolProp.CoolProp import PropsSI

from benchmarks.flames import imbalance
from cyclesim import Network
from cyclesim.components import (
    Combustor,
    Compressor,
    Cooler,
    KnockOut,
    Mixer,
    Regenerator,
    Sink,
    Source,
    Splitter,
    Turbine,
    Valve,
)

PIPELINE = {"basis": "mole", "CH4": 0.9, "C2H6": 0.07, "N2": 0.03}


def throttled(fluid, p, T, to, real=True):
    return (
        Network().connect(Source("a", fluid=fluid, p=p, T=T, m=1, real=real), Valve("valve"), Sink("z", p=to)).solve()
    )


@pytest.mark.parametrize(
    ("fluid", "name", "p", "T", "to"),
    [
        ("air", "Air", 70e5, 290, 10e5),
        ({"H2": 1}, "Hydrogen", 700e5, 300, 100e5),
        ({"CO2": 1}, "CO2", 300e5, 305, 90e5),
        (PIPELINE, "Methane[0.9]&Ethane[0.07]&Nitrogen[0.03]", 90e5, 300, 30e5),
    ],
)
def test_a_valve_changes_the_temperature_as_in_coolprop(fluid, name, p, T, to):
    result = throttled(fluid, p, T, to)
    state = result.state("a")
    h, rho, cp, sound, viscosity = PropsSI(["H", "D", "C", "A", "V"], "T", T, "P", p, name)
    assert PropsSI("H", "T", result["z.T"], "P", to, name) == pytest.approx(h, abs=0.15 * cp)
    assert (state.rho, state.cp, state.sound_speed) == pytest.approx((rho, cp, sound), rel=2e-3)
    assert state.viscosity == pytest.approx(viscosity, rel=0.15)
    assert result.warnings == []


def test_an_ideal_gas_warns_by_about_what_it_is_out():
    assert 290 - throttled("air", 70e5, 290, 50e5)["z.T"] == pytest.approx(4.2, abs=0.5)
    assert "worth about 4." in throttled("air", 70e5, 290, 50e5, real=False).warnings[0]
    assert 290 - throttled("air", 5e5, 290, 2e5)["z.T"] < 1
    assert throttled("air", 5e5, 290, 2e5, real=False).warnings == []


@pytest.mark.parametrize("moles", [{"H2": 0.5, "N2": 0.5}, {"H2": 0.5, "CO": 0.3, "CO2": 0.2}])
def test_a_gas_rich_in_hydrogen_conducts_as_in_cantera(moles):
    gas = cantera.Solution("gri30.yaml", transport_model="multicomponent")
    gas.TPX = 500, 2e5, moles
    state = throttled({"basis": "mole", **moles}, 2e5, 500, 1e5, real=False).state("a")
    assert state.conductivity == pytest.approx(gas.thermal_conductivity, rel=0.04)


def test_a_mixture_that_would_part_warns():
    assert "would part into liquid and vapour" in throttled({"CH4": 0.9, "C3H8": 0.1}, 60e5, 240, 15e5).warnings[0]


@pytest.mark.slow
def test_a_closed_allam_cycle_is_real_and_condensing():
    net = Network().add(Regenerator("recuperator", hot_loss=0.02, cold_loss=0.01, pinch=10))
    net.connect(
        Source("oxygen", fluid={"O2": 0.995, "Ar": 0.005}, T=373, real=True, condensing=True),
        Mixer("mixer"),
        Combustor("burner", loss=0.01, excess_air=1.02, **{"outlet.T": 1423}),
        Turbine("turbine", eta_s=0.89, **{"outlet.p": 30e5}),
        "recuperator.hot",
        Cooler("condenser", **{"outlet.T": 299}),
        KnockOut("drum"),
        Compressor("compressor", eta_s=0.85, **{"outlet.p": 90e5}),
        Cooler("cooler", **{"outlet.T": 299}),
        Splitter("splitter"),
        Sink("product"),
    )
    net.connect("splitter.outlet2", Compressor("pump", eta_s=0.85, **{"outlet.p": 300e5}), "recuperator.cold", "mixer")
    net.connect(Source("fuel", fluid="CH4", T=350, p=330e5, m=10), "burner.fuel").connect("drum.drain", Sink("water"))
    result = net.solve()
    assert result["water.m"] == pytest.approx(10 * 2 * 18.015 / 16.042, rel=2e-3)
    assert result["pump.inlet.rho"] == pytest.approx(PropsSI("D", "T", 299, "P", 90e5, "CO2"), rel=0.03)
    leaving = result["plant.power"] + result["condenser.Q"] + result["cooler.Q"]
    assert imbalance(result, ["oxygen", "fuel"], ["product", "water"], -leaving) < 1e-8
