"""Problems that people pose, and a first guess does not solve. The campaigns have many more of each kind."""

import pytest
from CoolProp.CoolProp import PropsSI
from scipy.optimize import brentq

from benchmarks.campaign.families import FAMILIES
from benchmarks.campaign.problems import SAME
from cyclesim import Network
from cyclesim.components import Boundary, ControlValve, Pipe, Plenum, Restriction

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


@pytest.mark.parametrize(
    ("fluid", "p", "heat"), [("water", 2e5, 4000), ("water", 2e5, 50), ("CO2", 1e7, 3000), ("HEOS::Air", 1e5, 20)]
)
def test_a_real_fluid_circulates_by_its_heat_alone(fluid, p, heat):
    down, up = (Restriction(name, area=5e-4, zeta=3) for name in ("down", "up"))
    net = Network().connect(Boundary("tank", fluid=fluid, p=p, T=300, z=2), down, Plenum("heater", Q=heat), up, "tank")
    result, name = net.solve(), fluid.removeprefix("HEOS::")
    cold, h = PropsSI(["D", "H"], "P", p, "T", 300, name)

    def surplus(m):
        hot = PropsSI("D", "P", p, "H", h + heat / m, name)
        return (cold - hot) * 9.80665 * 2 - 3 * m * m / (2 * 25e-8) * (1 / cold + 1 / hot)

    assert result["up.m"] == pytest.approx(brentq(surplus, result["up.m"] / 1.5, 2), rel=0.02)
    assert "several solutions" in result.warnings[0]


def test_parallel_risers_all_run_upwards_and_share_one_downcomer():
    net = Network().add(Boundary("drum", fluid="water", p=5e5, T=320, z=8), Plenum("header"))
    net.connect("drum", Pipe("downcomer", length=8, diameter=0.1), "header")
    for n in range(6):
        lower, upper = (Pipe(f"{part}{n}", length=4, diameter=0.03) for part in ("lower", "upper"))
        net.connect("drum", upper, Plenum(f"fire{n}", Q=2000 * (1 + n), z=4), lower, "header")  # drawn downwards
    result = net.solve()
    rising = [-result[f"upper{n}.m"] for n in range(6)]
    assert rising[0] > 0 and rising == sorted(rising)
    assert result["downcomer.m"] == pytest.approx(sum(rising))


@pytest.mark.parametrize("was_flowing", [False, True])
def test_check_valves_between_equal_pressures_pass_nothing(was_flowing):
    net = Network().add(Boundary("supply", fluid="air", p=8e5, T=340), Plenum("tee"), Boundary("out", p=3e5, T=300))
    net.connect("supply", ControlValve("first", Kv="2 m3/h"), "tee", ControlValve("second", Kv="2 m3/h"), "out")
    net.connect("supply", Restriction("check", area=5e-5, zeta=2, one_way=True), "tee")
    if was_flowing:
        net.solve()
    result = net.set({"supply.p": 3e5}).solve()
    assert result.channels.m.tolist() == pytest.approx([0, 0, 0], abs=1e-10)
    assert 300 <= result["tee.T"] <= 340
