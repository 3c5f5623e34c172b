"""Problems that people pose, and a first guess does not solve. The campaigns have many more of each kind."""

import pytest
from scipy.optimize import brentq

from benchmarks.campaign.__main__ import FAMILIES
from benchmarks.campaign.problems import SAME
from cyclesim import Network
from cyclesim.components import Boundary, Plenum, Restriction

WATER = {"model": "liquid", "rho": 1000, "cp": 4200, "viscosity": 1e-3, "expansion": 3e-4, "T_reference": 300}


@pytest.mark.parametrize(
    ("family", "seed"), [("cooling", 1), ("cooling", 2), ("heating", 2), ("heating", 5), ("off-design", 2)]
)
def test_a_few_problems_of_the_campaign(family, seed):
    outcome = FAMILIES[family](seed)
    assert outcome.verdict == SAME, outcome.note


def loop(turned):
    """A tank 6 m up, two legs, and between them a heated chamber at their foot."""
    net = Network().add(Boundary("tank", fluid=WATER, p=2e5, T=300, z=6), Plenum("foot"))
    net.add(Plenum("heater", Q=4000))
    for name, ends in {"down": ("tank", "foot"), "across": ("foot", "heater"), "up": ("heater", "tank")}.items():
        first, second = ends[::-1] if turned else ends
        net.connect(first, Restriction(name, area=5e-4, zeta=3), second)
    return net.solve()


def circulation(height):
    """ρ β ΔT g H = Σζ m²/2ρA², with ΔT = Q/m c."""
    return brentq(lambda m: 0.3 * 4000 / (4200 * m) * 9.80665 * height - 9 * m * m / (2000 * 25e-8), 1e-3, 1)


@pytest.mark.parametrize("turned", [False, True])
def test_a_loop_that_runs_as_well_either_way_runs_as_drawn_and_warns(turned):
    result = loop(turned)
    assert result["up.m"] == pytest.approx(circulation(6), rel=0.01)
    assert "several solutions" in result.warnings[0]


def test_a_heated_leg_beside_a_forced_downflow_takes_one_of_its_two_ways_however_it_is_drawn():
    flows = []
    for turned in (False, True):
        net = Network().add(Boundary("supply", fluid=WATER, m=0.8, T=300, z=6), Plenum("top", z=6))
        net.add(Plenum("heater", Q=4000, z=3), Plenum("bottom"), Boundary("drain", p=2e5))
        ends = {
            "in": "supply top",
            "cold": "top bottom",
            "a": "top heater",
            "b": "heater bottom",
            "out": "bottom drain",
        }
        for name, pair in ends.items():
            first, second = pair.split()[:: -1 if turned else 1]
            net.connect(first, Restriction(name, area=2e-3, zeta=3 if name == "cold" else 1), second)
        result = net.solve()
        assert "several solutions" in result.warnings[0]
        flows.append(result["a.m"] * (-1 if turned else 1))
    assert flows[0] == pytest.approx(flows[1], rel=1e-6)
