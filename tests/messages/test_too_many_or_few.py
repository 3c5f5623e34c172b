"""What is unset or in conflict is said in words, with a few quantities that help."""

import re
from pathlib import Path

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import cyclesim
from cyclesim import Network, SpecificationError, networks
from cyclesim.components import (
    Boundary,
    Compressor,
    Condenser,
    Cooler,
    Duct,
    Heater,
    Mixer,
    Orifice,
    Plenum,
    Pump,
    Sink,
    Source,
    Splitter,
    Turbine,
)


def complaint(net):
    with pytest.raises(SpecificationError) as caught:
        net.solve()
    assert str(caught.value) == str(net.check())
    assert len(str(caught.value)) <= 500
    return caught.value


def offered(error, verb):
    return re.findall(r"\w+(?:\.\w+)+", re.split(rf"(?i)\b{verb} ", str(error))[-1])


def rankine(pump=True, steam_side="hot", water_side="cold"):
    net = Network().add(Heater("boiler", Q="10 MW"), Condenser("condenser", ttd=5))
    pumps = [Pump("pump", eta_s=0.8)] * pump
    net.connect("boiler", Turbine("turbine", eta_s=0.85), f"condenser.{steam_side}", *pumps, "boiler")
    net.connect(Source("river", fluid="water", T=290, p=2e5), f"condenser.{water_side}", Sink("outfall", T=300))
    return net.set({"boiler.outlet.fluid": "water", "boiler.outlet.T": 720, "boiler.outlet.p": "60 bar"})


def air(name="supply", p="3 bar"):
    return Source(name, fluid="air", T=300, p=p, m=1)


@pytest.mark.parametrize(
    ("build", "path", "words"),
    [
        (rankine, "boiler.outlet.p", "the pressure between pump and turbine"),
        (rankine, "outfall.T", "the pressure between turbine and pump"),
        (rankine, "boiler.Q", "the size of the plant"),
        (networks.simple_gas_turbine, "turbine.eta_s", "the isentropic efficiency of turbine"),
        (networks.simple_gas_turbine, "combustor.outlet.T", "the temperature after combustor"),
        (networks.simple_gas_turbine, "fuel.T", "the temperature of fuel"),
        (networks.regenerative_gas_turbine, "regenerator.effectiveness", "the outlet temperatures of regenerator"),
    ],
)
def test_what_is_unset_is_said_and_every_offer_restores_it(build, path, words):
    known, error = build().solve(), complaint(build().set({path: "free"}))
    assert f"Nothing sets {words}" in str(error)
    offers = offered(error, "fix")
    assert 1 <= len(offers) <= 5
    assert error.paths[: len(offers)] == offers
    for offer in offers:
        assert build().set({path: "free"}).set({offer: known[offer]}).solve()[path] == approx(known[path], rel=1e-4)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("plant.power", "plant.power and air.m conflict, since each sets the size"),
        ("compressor.outlet.T", "compressor.outlet.T conflicts with compressor"),
        ("turbine.pr", "the change in pressure from air.p .* to stack.p .* is set twice"),
    ],
)
def test_what_conflicts_is_said_and_every_offer_resolves_it(path, words):
    value = networks.simple_gas_turbine().solve()[path]
    error = complaint(networks.simple_gas_turbine().set({path: value}))
    assert re.search(words, str(error))
    offers = offered(error, "free")
    assert 1 <= len(offers) <= 5
    for offer in offers:
        assert networks.simple_gas_turbine().set({path: value}).set({offer: "free"}).check().ok


def test_two_gaps_are_told_apart():
    error = complaint(networks.simple_gas_turbine().set({"fuel.T": "free", "compressor.eta_s": "free"}))
    assert re.search(r"efficiency of compressor: fix compressor.eta_s.*temperature of fuel: fix fuel.T", str(error))


def test_swapped_sides():
    error = complaint(rankine(steam_side="cold", water_side="hot"))
    assert "exchange condenser.hot and condenser.cold" in str(error)


def test_a_missing_pump():
    assert "nothing raises the pressure in the circuit" in str(complaint(rankine(pump=False)))
    line = Network().connect(air(), Heater("heater", Q=1), Sink("out", p="5 bar"))
    assert "nothing raises the pressure from supply.p (3 bar) to out.p (5 bar)" in str(complaint(line))


def test_a_missing_valve():
    net = Network().connect(Compressor("compressor", eta_s=0.7), Cooler("hot", Q=1e4), Heater("cold"), "compressor")
    net.set({"cold.outlet.fluid": "R134a", "cold.outlet.T": 273, "cold.outlet.x": 1})
    assert "nothing lets down the pressure" in str(complaint(net.set({"hot.outlet.T": 318, "hot.outlet.x": 0})))


def test_parallel_branches_with_nothing_to_take_up_their_difference():
    net = Network().connect(air(), Splitter("tee", fraction1=0.5), Duct("duct", dp=100), Mixer("join"), Sink("out"))
    assert re.search(r"branches from tee to join.*Valve", str(complaint(net.connect("tee", "join"))))


def test_streams_that_meet_at_two_pressures():
    net = Network().connect(air("high", "4 bar"), Mixer("join"), Sink("out")).connect(air("low"), "join")
    assert re.search(r"meet in join.*high.p \(4 bar\).*Valve", str(complaint(net)))


def test_a_plenum_with_both_pressure_and_demand():
    supply, user = Boundary("supply", fluid="air", p=3e5, T=300), Plenum("user", p=2e5, demand=0.01)
    error = complaint(Network().connect(supply, Orifice("hole", area=1e-4, cd=1), user))
    assert error.paths[:2] == ["user.p", "user.demand"], str(error)


def test_off_design_the_flow_is_offered_and_then_the_load():
    net = networks.simple_gas_turbine()
    design = net.solve()
    assert complaint(net.off_design(design, {"air.m": 50})).paths[0] == "air.m"
    error = complaint(net.off_design(design, {"air.m": "free", "combustor.outlet.T": "free"}))
    assert "Nothing sets the operating point" in str(error)
    assert {"combustor.outlet.T", "plant.power"} <= set(error.paths[:5])


def test_a_drive_is_not_offered_and_its_value_is_said_not_to_count():
    net = cyclesim.load(Path(__file__).parents[1] / "cases" / "operated" / "spray.toml")
    with pytest.raises(SpecificationError, match=r"control drives water\.m, so a value for that does not") as caught:
        net.set({"water.T": "free", "water.m": 1}).solve()
    assert "water.T" in caught.value.paths and "water.m" not in caught.value.paths


def test_a_fixed_output_lets_another_input_meet_the_setpoint():
    net = cyclesim.load(Path(__file__).parents[1] / "cases" / "operated" / "spray.toml")
    result = net.set({"steam.T": "free", "control.output": 1}).solve()
    header, spray = (PropsSI("H", "P", p, "T", T, "water") for p, T in ((60e5, 773.15), (80e5, 423.15)))
    assert result["steam.h"] == approx((51 * header - spray) / 50, rel=1e-6)


def test_a_curve_of_the_flow_can_set_the_size():
    turbine = Turbine("turbine", eta_dry=0.9, exhaust_loss=[["10 m3/s", "10 kJ/kg"], ["110 m3/s", "60 kJ/kg"]])
    h, s = PropsSI(["H", "S"], "P", 10e5, "T", 750, "water")
    leaving = h - 0.9 * (h - PropsSI("H", "P", 2e5, "S", s, "water")) + 35e3
    net = Network().connect(Source("steam", fluid="water", p=10e5, T=750), turbine, Sink("out", p=2e5, h=leaving))
    assert net.solve()["out.V"] == approx(60, rel=1e-5)
