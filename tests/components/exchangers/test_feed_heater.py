"""The three-zone heater, against CoolProp's enthalpies and against the three exchangers that it stands for."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.integrate import quad

from cyclesim import Network, SolveError
from cyclesim.components import Condenser, FeedHeater, Sink, Source


def h(p, **given):
    ((name, value),) = given.items()
    return PropsSI("H", "P", p, name, value, "water")


def saturation(p):
    return PropsSI("T", "P", p, "Q", 0, "water")


def heater(kind=FeedHeater, drains=True, **given):
    net = Network().add(kind("heater", **given))
    net.connect(Source("steam", fluid="water", p=60e5, T=623.15), "heater.hot", Sink("drain"))
    net.connect(Source("feed", fluid="water", p=280e5, T=524.15, m=465), "heater.cold", Sink("out"))
    return net.connect(Source("cascade", fluid="water", p=80e5, T=553.15, m=20), "heater.drains") if drains else net


def true_surfaces(result):
    """∫dQ/ΔT over each zone, were the steam just saturated as it leaves the first."""
    p, steam, drain, feed = (result[path] for path in ("steam.p", "steam.m", "drain.m", "feed.m"))
    first, last = steam * (result["steam.h"] - h(p, Q=1)), drain * (h(p, Q=0) - result["drain.h"])

    def hot(Q):
        if first < Q < result["heater.Q"] - last:
            return saturation(p)
        enthalpy = result["steam.h"] - Q / steam if first >= Q else result["drain.h"] + (result["heater.Q"] - Q) / drain
        return PropsSI("T", "P", p, "H", enthalpy, "water")

    def inverse(Q):
        return 1 / (hot(Q) - PropsSI("T", "P", result["feed.p"], "H", result["out.h"] - Q / feed, "water"))

    edges = np.array([0, first, result["heater.Q"] - last, result["heater.Q"]])
    return [quad(inverse, *edges[n : n + 2], epsrel=1e-3)[0] for n in range(3)]


def test_a_top_heater_reaches_a_negative_ttd():
    result = heater(ttd=-1.7, dca=5.6).solve()
    Q = 465 * (h(280e5, T=saturation(60e5) + 1.7) - h(280e5, T=524.15))
    drain = h(60e5, T=524.15 + 5.6)
    assert result["heater.Q"] == approx(Q, rel=1e-6)
    assert result["steam.m"] == approx((Q - 20 * (h(80e5, T=553.15) - drain)) / (h(60e5, T=623.15) - drain), rel=1e-6)
    assert result["drain.m"] == approx(result["steam.m"] + 20)
    assert result.warnings == []
    assert abs(result.exergy().imbalance) < 1e-9


def test_the_zones_are_near_the_integral_of_the_true_temperatures():
    result = heater(ttd=1, dca=5.6).solve()
    zones = [result[f"heater.UA_{zone}"] for zone in ("desuperheating", "condensing", "drain_cooling")]
    assert zones[1:] == approx(true_surfaces(result)[1:], rel=0.03)
    assert zones[0] == approx(true_surfaces(result)[0], rel=0.15)  # steam's heat capacity doubles towards saturation


@pytest.mark.parametrize(
    "design", [{"ttd": -1.7, "dca": 5.6}, {"ttd": 3, "dca": 8, "hot_loss": 0.02, "cold_dp": 1e5}, {"ttd": 0, "dca": 20}]
)
def test_frozen_it_gives_its_design_point_again(design):
    net = heater(**design)
    result = net.solve()
    assert net.off_design(result).solve().to_dict() == approx(result.to_dict(), rel=1e-6, abs=1e-6, nan_ok=True)


def test_with_wet_steam_and_no_drain_cooler_it_is_a_condenser():
    wet, part_load = {"steam.T": "free", "steam.x": 0.95}, {"feed.m": 250, "steam.p": 40e5, "feed.T": 500}
    ours = heater(drains=False, ttd=3).set(wet | {"drain.x": 0})
    ours = ours.off_design(ours.solve(), {"drain.x": "free", **part_load}).solve()
    plain = heater(Condenser, drains=False, ttd=3, hot_share=0.4, property_correction=False).set(wet)
    plain = plain.off_design(plain.solve(), part_load).solve()
    assert [ours[path] for path in ("heater.ttd", "steam.m")] == approx(
        [plain["heater.ttd"], plain["steam.m"]], rel=1e-5
    )
    assert ours["drain.T"] == approx(saturation(40e5), abs=1e-6)


def test_at_part_load_both_differences_close_and_fouling_opens_them():
    net = heater(ttd=0, dca=5.6)
    frozen = net.off_design(net.solve(), {"feed.m": 230, "cascade.m": 8, "steam.p": 30e5, "feed.T": 485})
    clean, fouled = frozen.solve(), frozen.set({"heater.fouling_factor": 0.6}).solve()
    assert clean["heater.ttd"] < fouled["heater.ttd"] and clean["heater.ttd"] < 0
    assert 0 < clean["heater.dca"] < 5.6 and clean["heater.dca"] < fouled["heater.dca"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"heater.ttd": -6}, r"superheat allows no ttd below -3\.\d+ K"),
        ({"cascade.p": 50e5, "cascade.T": 520}, "too little to enter its shell"),
        ({"heater.dca": 40}, r"dca of 40 K can be at most 24\.\d"),
        ({"feed.p": 50e5}, "feedwater boils"),
    ],
)
def test_what_no_heater_can_do_is_refused(change, message):
    with pytest.raises(SolveError, match=message):
        heater(ttd=-1.7, dca=5.6).set(change).solve()


@pytest.mark.parametrize("ttd", [0, -1.7])
def test_a_condenser_with_no_positive_ttd_points_here(ttd):
    (warning,) = heater(Condenser, drains=False, ttd=ttd).solve().warnings
    assert "FeedHeater" in warning
    with pytest.raises(SolveError, match="FeedHeater"):
        heater(Condenser, drains=False, ttd=ttd - 8).solve()
