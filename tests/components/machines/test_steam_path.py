"""Wetness, the exhaust loss and governing valves, against CoolProp's states."""

from math import sqrt

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.optimize import brentq

import cyclesim
from cyclesim import InputError, Network, SolveError
from cyclesim.components import Sink, Source, Turbine, Valve

EXHAUST_LOSS = [["200 m3/s", "10 kJ/kg"], ["4000 m3/s", "60 kJ/kg"]]


def water(wanted, p, name, value):
    return PropsSI(wanted, "P", p, name, value, "water")


def ideal_drop(p, h, back_p):
    return h - water("H", back_p, "S", water("S", p, "H", h))


def low_pressure(**given):
    steam = Source("steam", fluid="water", p=4e5, T=500, m=100)
    return Network().connect(steam, Turbine("turbine", **given), Sink("exhaust", p=6e3))


def high_pressure(*before, **given):
    steam = Source("steam", fluid="water", p=160e5, T=813, m=100)
    return Network().connect(steam, *before, Turbine("turbine", **given), Sink("exhaust", p=110e5))


@pytest.mark.parametrize("back_p", [4e3, 6e3, 6e4])
def test_baumanns_rule_and_the_exhaust_loss(back_p):
    start = water("H", 4e5, "T", 500)

    def surplus(h):
        wetness, volume = 1 - water("Q", back_p, "H", h), 100 / water("D", back_p, "H", h)
        loss = 10e3 + 50e3 * (volume - 200) / 3800
        return start - h - (0.9 * (1 - 0.8 * wetness / 2) * ideal_drop(4e5, start, back_p) - loss)

    net = low_pressure(eta_dry=0.9, baumann=0.8, exhaust_loss=EXHAUST_LOSS)
    expected = brentq(surplus, 2e6, water("H", back_p, "Q", 0.9999))
    frozen = net.off_design(net.solve(), {"exhaust.p": back_p, "turbine.pr": 4e5 / back_p, "steam.p": "free"})
    for result in (frozen.solve(), net.set({"exhaust.p": back_p}).solve()):
        assert result["exhaust.h"] == approx(expected, rel=1e-7)


def test_an_exhaust_off_its_curve_is_warned_of():
    (warning,) = low_pressure(eta_dry=0.9, exhaust_loss=EXHAUST_LOSS).set({"steam.m": 5}).solve().warnings
    assert "off its exhaust_loss" in warning


def test_one_valve_is_a_throttle_before_a_plain_turbine():
    part_load = {"steam.m": 60, "exhaust.p": 66e5}
    governed, plain = high_pressure(eta_s=0.8, valves=1), high_pressure(Valve("throttle", pr=1), eta_s=0.8)
    governed = governed.off_design(governed.solve(), part_load).solve()
    plain = plain.off_design(plain.solve(), part_load | {"throttle.pr": "free"}).solve()
    assert governed["turbine.power"] == approx(plain["turbine.power"], rel=0.01)
    assert governed["turbine.opening"] == approx(0.6 * sqrt((1 - (110 / 160) ** 2) / (1 - (66 / 160) ** 2)))


@pytest.mark.parametrize("efficiency", ["eta_s", "eta_dry"])
def test_nothing_is_throttled_at_a_valve_point_and_one_valves_steam_between_them(efficiency):
    net = high_pressure(valves=[0.5, 0.25, 0.25], **{efficiency: 0.8})
    frozen = net.off_design(net.solve())
    assert [frozen.set({"steam.m": m}).solve()["turbine.eta_s"] for m in (100, 75, 50)] == approx([0.8] * 3)
    h, chest = water("H", 160e5, "T", 813), sqrt(110e5**2 + 0.4**2 * (160e5**2 - 110e5**2))
    work = 50 * ideal_drop(160e5, h, 110e5) + 10 * ideal_drop(chest, h, 110e5)
    assert frozen.set({"steam.m": 60}).solve()["turbine.power"] == approx(0.8 * work)


def test_valves_pass_no_more_than_when_wide_open_and_are_saved(tmp_path):
    net = high_pressure(eta_s=0.8, valves=4, opening=0.9)
    net.off_design(net.solve(), {"steam.m": 110}).save(tmp_path / "frozen.toml")
    frozen = cyclesim.load(tmp_path / "frozen.toml")
    assert frozen.solve()["turbine.opening"] == approx(0.99)
    with pytest.raises(SolveError, match="cannot open beyond"):
        frozen.set({"steam.m": 120}).solve()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"eta_s": 0.8, "exhaust_loss": EXHAUST_LOSS}, "needs eta_dry"),
        ({"eta_dry": 0.8, "efficiency_curve": [[1, 0.7], [90, 0.8]]}, "takes no map or efficiency_curve"),
        ({"eta_s": 0.8, "valves": [0.5, 0.4]}, "add up to 1"),
        ({"eta_s": 0.8, "valves": 2.5}, "number of valves"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(InputError, match=message):
        low_pressure(**given).solve()


@pytest.mark.parametrize(("p", "T", "warns"), [(90e5, 520, True), (250e5, 600, True), (250e5, 850, False)])
def test_liquid_entering_a_turbine_is_warned_of(p, T, warns):
    warnings = low_pressure(eta_s=0.85).set({"steam.p": p, "steam.T": T}).solve().warnings
    assert any("liquid enters it" in warning for warning in warnings) == warns
