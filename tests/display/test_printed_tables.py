"""A result as the terminal and the report print it."""

import html
import re
from pathlib import Path

import pytest

import cyclesim
from cyclesim import Network, networks
from cyclesim.components import Boundary, Heater, Orifice, Sink, Source

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture(params=["terminal", "page"])
def printed(request):
    """The words of a result."""
    if request.param == "terminal":
        return lambda result: str(result).split()
    return lambda result: html.unescape(
        re.sub(r"<style.*?</style>|<[^>]*>", " ", result._repr_html_(), flags=re.S)
    ).split()


def boiler(**outlet):
    feed = Source("feed", fluid="water", p="10 bar", T="50 degC", m=1)
    return Network().connect(feed, Heater("boiler"), Sink("out", **outlet)).solve()


def test_only_a_saturated_stream_has_a_quality(printed):
    assert "x" not in printed(boiler(T="300 degC"))
    assert {"x", "0.625"} <= set(printed(boiler(x=0.625)))


def test_small_sizes_are_in_millimetres(printed):
    net = Network().add(Boundary("high", fluid="air", p=1.2e5, T=300), Boundary("low", p=1e5, T=300))
    words = printed(net.connect("high", Orifice("hole", diameter=0.0125, cd=0.8), "low").solve())
    assert {"mm", "12.5"} <= set(words)


def test_limits_and_formulas_are_shown_and_rounding_noise_is_not(printed):
    net = networks.simple_gas_turbine()
    design = net.solve()
    net = net.off_design(design, "operated").set({"plant.power": 0.4 * design["plant.power"]})
    text = " ".join(printed(net.define("answer", "42.5 + 0 * air.m").solve()))
    assert "exhaust_control rests on its low limit of compressor.vanes" in text
    assert "answer 42.5" in text
    assert not re.search(r"\de[-−]\d\d", text)


def test_a_condensing_gas_shows_its_liquid_and_its_dew_point(printed):
    assert {"liquid", "dew_point"} <= set(printed(cyclesim.load(CASES / "gases/wet-condensing-boiler.toml").solve()))


def test_a_jet_engine_shows_its_thrust_and_no_heat_rate(printed):
    text = " ".join(printed(networks.turbojet().solve())).casefold()
    assert "tsfc" in text
    assert not re.search("heat.rate", text)
