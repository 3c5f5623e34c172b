"""Switches in networks, against closed forms. The cases in tests/cases/hydraulics hold EPANET's answers."""

import math

import pytest
from pytest import approx

from cyclesim import InputError, Link, Network, SolveError
from cyclesim.components import (
    Boundary,
    ControlValve,
    FlowControlValve,
    Pipe,
    Plenum,
    PressureReducingValve,
    PressureSustainingValve,
    Pump,
    PumpChannel,
    Restriction,
    Shaft,
)
from cyclesim.modelling import Channel

G = 9.80665
LIQUID = {"model": "liquid", "rho": 1000, "cp": 4000, "viscosity": 1e-3}
CURVE = {"shutoff_head": 40, "rated_head": 30, "rated_V": 0.02, "eta_s": 0.8}


def line(*parts, p=3e5, fluid=LIQUID):
    return Network().connect(Boundary("in", fluid=fluid, p=p, T=300), *parts)


def loss(name, **more):
    """It loses 1000 m² Pa."""
    return Restriction(name, area=1e-3, zeta=2, **more)


def test_closing_sets_aside_what_was_fixed_and_opening_brings_it_back():
    net = line(Restriction("valve", area=1e-3, m=5), Boundary("out", p=2e5, T=320))
    net.connect("in", Pipe("pipe", length=1, diameter=0.02, U=5, T_ambient=280, closed=True), "out")
    shut = net.set({"valve.closed": True}).solve()
    assert [shut[path] for path in ("valve.m", "pipe.m", "pipe.Q", "pipe.velocity")] == [0, 0, 0, 0]
    assert (shut["valve.dp"], shut["pipe.diameter"]) == (1e5, 0.02)
    assert net.set({"valve.m": 10}).solve()["valve.m"] == 0
    assert net.set({"valve.closed": False}).solve()["valve.zeta"] == approx(2)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_users_own_channel_can_be_one_way_whatever_the_sign_of_its_law(sign):
    class Linear(Channel):
        flow_scale = 3.0

        def flow_law(self):
            return sign * 1e-9 * (self.m - 1e-5 * self.dp)

    net = line(Linear("plug", one_way=True), Boundary("out", p=2e5, T=300))
    assert net.solve()["plug.m"] == approx(1)
    assert net.set({"out.p": 4e5}).solve()["plug.m"] == approx(0, abs=1e-12)


def test_trapped_water_solves_with_a_warning_and_cannot_be_drawn_on():
    net = line(loss("first", closed=True), Plenum("a"), Pipe("pipe", length=5, diameter=0.3), Plenum("b", z=2))
    result = net.connect("b", loss("last", one_way=True), Boundary("out", p=6e5, T=300)).solve()
    (warning,) = result.warnings
    assert "a and b" in warning and "trapped" in warning
    assert result["a.p"] - result["b.p"] == approx(2000 * G)
    assert result.channels.m.abs().max() < 1e-9
    with pytest.raises(SolveError):
        net.set({"b.demand": 1}).solve()


def test_a_pump_follows_its_curve_and_warms_its_flow_by_its_losses():
    net = line(PumpChannel("pump", **CURVE), Boundary("out", p=3e5, z=30))
    result = net.solve()
    assert (result["pump.m"], result["pump.head"], result["pump.power"]) == approx((20, 30, 20 * G * 30 / 0.8))
    assert result["out.T"] - 300 == approx(G * 30 * 0.25 / 4000)
    assert net.set({"pump.relative_speed": "free", "pump.m": 40}).solve()["pump.relative_speed"] == approx(1.75**0.5)


def test_a_pump_against_a_closed_valve_gives_its_shutoff_head():
    net = line(PumpChannel("pump", **CURVE), Plenum("header"), loss("valve"), Boundary("out", p=3e5, T=300))
    net.solve()
    assert net.set({"valve.closed": True}).solve()["header.p"] == approx(3e5 + 40e3 * G)
    stalled = net.set({"valve.closed": False, "out.z": 45}).solve()
    assert stalled["pump.m"] == approx(0, abs=1e-12) and "5 m of head short" in stalled.warnings[0]


@pytest.mark.parametrize("fixed", [{"head": 1e5 / 1000 / G}, {"power": 1250}, {"m": 10}])
def test_a_pump_with_no_curve(fixed):
    result = line(PumpChannel("pump", eta_s=0.8, **fixed), Plenum("a"), loss("loss"), Boundary("out", p=3e5)).solve()
    assert (result["pump.m"], result["pump.power"], result["a.p"]) == approx((10, 1250, 4e5))


@pytest.mark.parametrize(
    ("given", "text"),
    [({"shutoff_head": 40}, "go together"), (CURVE | {"curve": [[0, 30], [1, 10]]}, "not both")],
)
def test_a_pump_described_badly(given, text):
    with pytest.raises(InputError, match=text):
        line(PumpChannel("pump", **given), Boundary("out", p=3e5)).solve()


@pytest.mark.parametrize(
    ("valve", "state", "m"),
    [
        (lambda: PressureReducingValve("valve", set_p=1.25e5), 1, 5),
        (lambda: PressureReducingValve("valve", set_p=2.5e5), 2, 10),
        (lambda: PressureReducingValve("valve", set_p=0.9e5), 0, 0),
        (lambda: PressureSustainingValve("valve", set_p=2.75e5), 1, 5),
        (lambda: PressureSustainingValve("valve", set_p=1.5e5), 2, 10),
        (lambda: PressureSustainingValve("valve", set_p=3.5e5), 0, 0),
        (lambda: FlowControlValve("valve", set_m=5), 1, 5),
        (lambda: FlowControlValve("valve", set_m=15), 2, 10),
    ],
)
def test_regulating_valves_find_their_state(valve, state, m):
    result = line(loss("before"), Plenum("a"), valve(), Plenum("b"), loss("after"), Boundary("out", p=1e5)).solve()
    assert (result["valve.state"], result["valve.m"]) == approx((state, m), abs=1e-6)


def test_two_linked_openings_are_a_three_way_valve():
    net = line(ControlValve("hot", Kv="36 m3/h", opening="free"), Plenum("mixed", T=315, demand=4))
    cold = ControlValve("cold", Kv="36 m3/h", opening=Link("hot.opening", factor=-1, offset=1))
    result = net.connect(Boundary("other", p=3e5, T=320), cold, "mixed").solve()
    assert result["hot.opening"] == approx(0.25, abs=1e-3)


def test_channels_of_no_length_and_no_loss():
    net = line(Pipe("short", length=0, diameter=0.05), Plenum("a"), Restriction("open", area=1e-3, zeta=0), Plenum("b"))
    result = net.connect("b", loss("loss"), Boundary("out", p=2e5)).solve()
    assert (result["loss.m"], result["b.p"], result["short.velocity"]) == approx((10, 3e5, 0.01 / (math.pi * 0.025**2)))


def test_multipliers():
    net = line(Pipe("pipe", length=50, diameter=0.05, T_wall=320), Plenum("out", demand=2))
    plain = net.solve()
    scaled = net.set({"pipe.friction_multiplier": 1.5, "pipe.film_multiplier": 0.5}).solve()
    assert scaled["pipe.dp"] == approx(1.5 * plain["pipe.dp"])
    assert scaled["pipe.film_coefficient"] == approx(0.5 * plain["pipe.film_coefficient"])


def test_a_negative_demand_enters_at_its_own_temperature():
    net = line(loss("feed"), Plenum("tee", demand=-1, T_supply=340), loss("main"), Plenum("out", demand=4))
    assert net.solve()["tee.T"] == approx(310, abs=0.01)


def test_an_inflow_at_a_pump_says_that_it_has_no_temperature():
    parts = Plenum("well", demand=-5), Pump("pump", dp=2e5, eta_s=0.75), Plenum("header"), loss("main")
    result = Network().connect(*parts, Boundary("tank", fluid=LIQUID, p=3e5, T=293)).solve()
    assert result["main.m"] == approx(5) and "T_supply" in result.warnings[0]


@pytest.mark.parametrize("Q", [2000, 0.01, -0.01])
def test_heat_into_a_dead_end_is_refused(Q):
    with pytest.raises(SolveError, match=r"b: .* nothing flows"):
        line(Pipe("pipe", length=1, diameter=0.025), Plenum("b", Q=Q)).solve()


@pytest.mark.parametrize("back_p", [5.5e5, 3e5, 1e5])
def test_a_control_valve_passes_a_gas_by_iec_60534(back_p):
    gas = {"model": "perfect gas", "R": 287, "cp": 1200, "viscosity": 2e-5}
    valve = ControlValve("valve", Kv="40 m3/h", opening=0.5, xT=0.6)
    result = line(valve, Boundary("out", p=back_p), p=6e5, fluid=gas).solve()
    choking = 0.6 * 1200 / 913 / 1.4
    x = min(1 - back_p / 6e5, choking)
    per_hour = 3.16 * 20 * (1 - x / (3 * choking)) * math.sqrt(x * 600 * 6e5 / (287 * 300))  # the standard's N₆
    assert (result["valve.m"], result["valve.choked"]) == approx((per_hour / 3600, float(x == choking)), rel=1e-3)


def test_a_regulator_with_no_kv_passes_any_flow_of_gas():
    net = line(PressureReducingValve("valve", set_p=5e5), Plenum("out", demand=200), fluid="air")
    assert net.solve()["out.p"] == approx(3e5, rel=3e-3)
    assert net.set({"valve.set_p": 1.5e5}).solve()["out.p"] == approx(1.5e5)


def test_cavitation_is_warned_of_in_a_valve_and_in_a_pump():
    net = line(ControlValve("valve", Kv="10 m3/h"), Boundary("out", p=2e5), p=10e5, fluid="water")
    assert net.solve().warnings == []
    assert "cavitate" in net.set({"valve.FL": 0.7}).solve().warnings[0]
    net = line(PumpChannel("pump", npsh_required=6, **CURVE), Boundary("out", p=3e5), p=1e5, fluid="water")
    assert net.solve().warnings == []
    assert "cavitate" in net.set({"in.T": 355}).solve().warnings[0]


def test_a_pumps_power_is_the_plants_with_or_without_a_shaft():
    net = line(PumpChannel("pump", **CURVE), Boundary("out", p=3e5, z=30))
    for result in net.solve(), net.add(Shaft("shaft", machines=["pump"])).solve():
        assert result["plant.power"] == approx(-20 * G * 30 / 0.8)
        assert result.exergy(T=300).destroyed == approx(-0.2 * result["plant.power"], rel=1e-3)
