"""The Controller in a steady solve, against heat balances by hand."""

import pickle

import numpy as np
import pytest

import cyclesim
from cyclesim import InputError, Link, Network, SpecificationError, Subsystem
from cyclesim.components import Boundary, Controller, Cooler, Heater, Pipe, Plenum, Restriction, Sink, Source
from cyclesim.networks import simple_gas_turbine

LIQUID = {"model": "liquid", "rho": 1000, "cp": 4000, "viscosity": 1e-3}


def heated(**control):
    """4 kW warm it by a kelvin."""
    net = Network().connect(Source("a", fluid=LIQUID, p=2e5, T=300, m=1), Heater("heater", Q=1e3), Sink("b"))
    settings = {"measure": "b.T", "drive": "heater.Q", "setpoint": "37 degC", "low": "8 kW", "high": "80 kW"}
    return net.add(Controller("control", **settings | control))


@pytest.mark.parametrize("gain", [None, 3.0])
def test_it_holds_its_setpoint_or_rests_on_a_limit_whatever_came_before(gain):
    net = heated(gain=gain) if gain else heated()
    for setpoint in (310, 350, 290, 321, 301, 319.9, 350):
        expected = np.clip(4e3 * (setpoint - 300), 8e3, 80e3)
        for result in (net.set({"control.setpoint": setpoint}).solve(), heated(setpoint=setpoint).solve()):
            assert result["heater.Q"] == pytest.approx(expected)
            assert result["control.at_limit"] == (setpoint > 320) - (setpoint < 302)
            assert result.warnings == []


@pytest.mark.parametrize(("setpoint", "m", "at_limit"), [(310, 1, 0), (400, 0.5, -1), (301, 2, 1)])
def test_it_finds_that_more_flow_cools(setpoint, m, at_limit):
    result = heated(drive="a.m", low=0.5, high=2, setpoint=setpoint).set({"heater.Q": 40e3}).solve()
    assert (result["a.m"], result["control.at_limit"]) == (pytest.approx(m), at_limit)


def test_its_values_take_the_units_of_its_paths(tmp_path):
    net = heated()
    net.save(tmp_path / "plant.toml")
    assert '"37 degC"' in (tmp_path / "plant.toml").read_text()
    result = pickle.loads(pickle.dumps(cyclesim.load(tmp_path / "plant.toml").solve()))
    assert (result.get("control.setpoint", "degC"), result.get("control.output", "kW")) == pytest.approx((37, 40.6))
    net.solve()
    assert net.set({"control.setpoint": "104 degF"}).solve()["b.T"] == pytest.approx(313.15)
    with pytest.raises(InputError, match=r"control\.high"):
        heated(high="80 bar").solve()


def test_bypassed_it_gives_back_what_it_took_over():
    net = heated()
    assert "heater.Q" not in net.check().fixed
    assert net.solve()["heater.Q"] == pytest.approx(40.6e3)
    assert net.set({"heater.Q": 2e3}).solve()["heater.Q"] == pytest.approx(40.6e3)
    assert net.set({"control.bypassed": True}).solve()["heater.Q"] == 2e3


@pytest.mark.parametrize(("setpoint", "by_setpoint", "by_high"), [(310, 4e3, 0), (350, 0, 1)])
def test_derivatives_go_through_it(setpoint, by_setpoint, by_high):
    derivatives = heated(setpoint=setpoint).solve().derivatives(["heater.Q"]).loc["heater.Q"]
    assert (derivatives["control.setpoint"], derivatives["control.high"]) == pytest.approx((by_setpoint, by_high))


@pytest.mark.parametrize(("wanted", "reached"), [(305, 305), (330, 310), (280, 297)])
def test_one_may_drive_anothers_setpoint(wanted, reached):
    net = Network().connect(
        Source("a", fluid=LIQUID, p=2e5, T=300, m=1), Heater("heater"), Cooler("cooler", Q=20e3), Sink("b")
    )
    inner = Controller("inner", measure="heater.outlet.T", drive="heater.Q", low=8e3, high=80e3)
    outer = Controller("outer", measure="b.T", setpoint=wanted, drive="inner.setpoint", low="30 degC", high=315)
    result = net.add(inner, outer).solve()
    assert result["b.T"] == pytest.approx(max(reached, 298.15))


def test_many_thermostats_in_one_network_each_find_their_state():
    net, duties = (
        Network().add(Boundary("supply", fluid=LIQUID, p=3e5, T=300), Boundary("drain", p=1e5)),
        np.geomspace(2e3, 3e5, 30),
    )
    for n, Q in enumerate(duties):
        valve = Restriction(f"valve{n}", zeta=4)
        net.connect("supply", valve, Plenum(f"load{n}", Q=Q), Pipe(f"pipe{n}", length=1, diameter=0.3), "drain")
        net.add(Controller(f"c{n}", measure=f"load{n}.T", setpoint=320, drive=f"valve{n}.area", low=1e-5, high=2e-4))
    result = net.solve()
    assert [result[f"valve{n}.m"] for n in range(30)] == pytest.approx(
        np.clip(duties / (8e4 - 2e5 / 1000), 0.1, 2), rel=2e-3
    )
    assert {result[f"c{n}.at_limit"] for n in range(30)} == {-1, 0, 1}


@pytest.mark.parametrize(
    ("control", "error", "message"),
    [
        ({"measure": "b.Temp"}, InputError, r"control\.measure: b\.Temp"),
        ({"drive": "heatr.Q"}, InputError, r"control\.drive: .*Did you mean 'heater'"),
        ({"drive": "free"}, InputError, "needs a drive"),
        ({"low": 9e4}, InputError, "its low, 90000, is above its high, 80000"),
        ({"measure": "b.p", "setpoint": 1e5}, SpecificationError, r"does not move its measure: b\.p .* heater\.Q"),
        ({"measure": "b.p", "setpoint": 1e5, "gain": 1}, SpecificationError, "does not move its measure"),
        ({"override_setpoint": 320}, InputError, "override and override_setpoint go together"),
        ({"integral_time": 10}, InputError, "needs a gain"),
    ],
)
def test_a_mistake_gets_a_clear_error(control, error, message):
    with pytest.raises(error, match=message):
        heated(**control).solve()


def test_a_drive_that_only_scales_the_plant_is_found_out():
    loop = {"measure": "turbine.outlet.T", "setpoint": 800, "drive": "air.m", "low": 10, "high": 100}
    with pytest.raises(SpecificationError, match="does not move its measure"):
        simple_gas_turbine().add(Controller("control", **loop)).solve()
    (warning,) = simple_gas_turbine().add(Controller("control", **loop, gain=1)).solve().warnings
    assert "does not move its measure here" in warning


def test_a_demand_is_set_by_its_measure_and_warns_of_the_limit_that_denies_it():
    net = heated(demand=True)
    assert net.set({"b.T": 305}).solve()["heater.Q"] == pytest.approx(20e3)
    for T, side in ((330, "high"), (301, "low")):
        (warning,) = net.set({"heater.outlet.T": T}).solve().warnings
        assert f"heater.Q is on its {side} limit" in warning
    with pytest.raises(InputError, match=r"b\.T is the demand of control"):
        net.set({"b.T": "free"})


def test_a_demand_can_be_set_as_its_controller_is_put_in_service():
    net = heated(demand=True, bypassed=True).set({"heater.Q": "free", "b.T": 303})
    assert net.set({"control.bypassed": False, "b.T": 330}).solve()["b.T"] == pytest.approx(320)


@pytest.mark.parametrize(("most", "reached"), [(330, 310), (312, 307)])
def test_an_override_takes_over_where_it_asks_for_less(most, reached):
    net = heated(setpoint=310, override=Link("b.T", offset="5 K"), override_setpoint=most)
    assert net.solve()["b.T"] == pytest.approx(reached)


def test_two_cannot_share_a_drive():
    with pytest.raises(InputError, match=r"control and other both drive heater\.Q"):
        heated().add(Controller("other", measure="b.T", setpoint=310, drive="heater.Q")).solve()


def test_a_result_lists_its_active_limits():
    assert [heated(setpoint=T).solve().active_limits for T in (290, 310, 350)] == [
        {"control": "low"},
        {},
        {"control": "high"},
    ]


def test_in_a_subsystem_it_keeps_to_its_own_parts():
    stage = Subsystem("stage").add(
        Heater("heater"), Controller("control", measure="heater.outlet.T", drive="heater.Q", high=3e4)
    )
    stage.expose(inlet="heater", outlet="heater")
    first, second = (stage.named(name).set({"control.setpoint": T}) for name, T in (("first", 305), ("second", 330)))
    result = Network().connect(Source("a", fluid=LIQUID, p=2e5, T=300, m=1), first, second, Sink("b")).solve()
    assert (result["first.heater.Q"], result["second.heater.Q"]) == pytest.approx((2e4, 3e4))


def test_put_in_service_off_design_it_can_hold_the_design_value():
    net = heated(bypassed=True).set({"heater.Q": 40e3})
    frozen = net.off_design(net.solve(), {"control.bypassed": False, "control.setpoint": "design", "a.m": 0.5})
    assert frozen.solve()["heater.Q"] == pytest.approx(20e3)
