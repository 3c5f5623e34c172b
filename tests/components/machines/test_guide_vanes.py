import pytest
from pytest import approx
from scipy.optimize import brentq

from cyclesim import Network
from cyclesim.components import Compressor, Shaft, Sink, Source
from cyclesim.components.relations.maps import CompressorMap


def frozen(**given):
    compressor = Compressor("compressor", pr=15, eta_s=0.87, **given)
    net = Network().connect(Source("air", fluid="air", T=288.15, p=1e5, m=100), compressor, Sink("out"))
    net.add(Shaft("shaft", machines=["compressor"], speed=314))
    return net.off_design(net.solve(), {"out.p": "design"} | ({"air.m": "free"} if "map" in given else {}))


@pytest.mark.parametrize(("vanes", "pr"), [(1, 15), (0.8, 11.5), (0.7, 10)])
def test_vanes_scale_the_map_and_its_surge_line(vanes, pr):
    chart = CompressorMap.generic()
    speed, beta = chart.design_point
    rise = 14 * (1 - 0.9 * (1 - vanes)) / (chart.pressure_ratio(speed, beta) - 1)
    found = brentq(lambda at: 1 + rise * (chart.pressure_ratio(speed, at) - 1) - pr, 0, 1)
    efficiency = 0.87 * chart.efficiency(speed, found) / chart.efficiency(speed, beta) * (1 - 0.5 * (1 - vanes) ** 2)
    surge = 1 + rise * (chart.surge_pressure_ratio(chart.flow(speed, found)) - 1)

    net = frozen(map="generic", vane_pressure=0.9, vane_loss=0.5)
    result = net.set({"compressor.vanes": vanes, "out.p": pr * 1e5}).solve()
    assert result["air.m"] == approx(100 * vanes * chart.flow(speed, found) / chart.flow(speed, beta))
    assert (result["compressor.eta_s"], result["compressor.surge_margin"]) == approx((efficiency, surge / pr - 1))


def test_vanes_that_are_part_shut_at_design_give_that_point_again():
    assert frozen(map="generic", vanes=0.9).solve()["air.m"] == approx(100)


@pytest.mark.parametrize(
    ("given", "change", "message"),
    [
        ({}, {"compressor.vanes": 0.8}, "vanes have no effect"),
        ({}, {"shaft.speed": 250}, "of its design speed"),
        (
            {"map": "generic"},
            {"air.fluid": {"N2": 0.8, "H2O": 0.2}, "air.T": 340, "out.p": 10e5},
            "corrected for p and T alone",
        ),
    ],
)
def test_what_a_map_leaves_out_is_warned_of(given, change, message):
    warnings = frozen(**given).set(change).solve().warnings
    assert any(message in warning for warning in warnings)
