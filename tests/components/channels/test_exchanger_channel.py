"""The single channel against the paper's example and against closed forms."""

from math import exp, log, pi, sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cyclesim import InputError, Network, SolveError, load
from cyclesim.components import Boundary, HeatExchangerChannel, Plenum
from cyclesim.components.relations.tarasov import Formula, cooled_share
from cyclesim.networks.cooling import solve_in_time

GAS = {"model": "perfect gas", "R": 287, "cp": 1004.5, "viscosity": 3e-5}
LIQUID = {"model": "liquid", "rho": 1000, "cp": 4000, "viscosity": 1e-3}
AREA = pi / 4 * 0.02**2


def cooler(**given):
    return HeatExchangerChannel("cooler", **{"diameter": 0.02, "coolant_T": 293.15, "coolant_capacity": 200, **given})


def rig(fluid=GAS, T=623.15, m=None, p=None, **given):
    return Network().connect(Boundary("a", fluid=fluid, p=3e5, T=T, m=m), cooler(**given), Boundary("b", p=p))


def test_the_papers_example():
    result = rig(m=0.04, coolant_capacity=4.159 * 0.04 * 1004.5).solve()
    assert result.get("b.T", "degC") == approx(140.2, abs=0.05)
    assert result["cooler.exit_T"] == approx(result["b.T"])
    assert (result["cooler.coolant_exit_T"] - 293.15) / 330 == approx(0.153, abs=5e-4)
    assert result.warnings == []


@pytest.mark.parametrize(("fluid", "T", "m"), [("air", 623.15, 0.04), ("water", 360, 0.012)])
def test_heat_is_E_times_the_coolants_capacity_where_cp_varies(fluid, T, m):
    result = rig(fluid, T, m=m).solve()
    E = 0.2327 - 0.056 * log(result["cooler.capacity_ratio"])
    assert -result["cooler.Q"] == approx(E * 200 * (T - 293.15), rel=1e-3)
    assert result["cooler.Q"] == approx(m * (result["b.h"] - result["a.h"]))


@pytest.mark.parametrize(("fluid", "m", "rho", "rel"), [(LIQUID, 0.5, 1000, 1e-6), (GAS, 0.002, 3e5 / 287 / 350, 1e-3)])
def test_loss_follows_11_and_15(fluid, m, rho, rel):
    zeta = 51.242 * (m * 0.02 / (AREA * fluid["viscosity"])) ** -0.143
    assert rig(fluid, 350, m=m).solve()["cooler.dp"] == approx(zeta * m**2 / (2 * rho * AREA**2), rel=rel)


def test_chokes_with_a_sonic_exit():
    """With a constant ζ the exit's total pressure follows from the inlet's Mach number."""
    from scipy.optimize import brentq

    def flow(mach, p):
        return AREA * p * sqrt(1.4 / (287 * 623.15)) * mach * (1 + 0.2 * mach**2) ** -3

    mach = brentq(lambda M: flow(M, 3e5) - flow(1, 3e5 * (1 + 0.2 * M**2) ** (-3.5 * 5)), 0.01, 1)
    for p in (5e4, 1e4):
        result = rig(p=p, resistance={"form": "power", "a": 5, "b": 0}).solve()
        assert (result["cooler.m"], result["cooler.choked"]) == (approx(flow(mach, 3e5), rel=1e-5), 1)


@pytest.mark.parametrize("fluid", ["air", "water"])
def test_reversed_flow_is_cooled_alike(fluid):
    ends = Boundary("a", fluid=fluid, p=3e5, T=360), Boundary("b", p=2.5e5)
    along, against = (Network().connect(first, cooler(), last).solve() for first, last in (ends, ends[::-1]))
    assert against["cooler.m"] == approx(-along["cooler.m"])
    for path in ("b.T", "cooler.Q", "cooler.exit_T", "cooler.capacity_ratio", "cooler.Re"):
        assert against[path] == approx(along[path])


def test_a_dead_end_takes_the_coolants_temperature():
    result = Network().connect(Boundary("a", fluid="air", p=3e5, T=600), cooler(), Plenum("end")).solve()
    assert (result["cooler.m"], result["cooler.Q"]) == approx((0, 0), abs=1e-6)
    assert result["end.T"] == approx(293.15)
    assert result.warnings == []


def test_no_coolant_cools_nothing():
    result = rig(m=0.04, coolant_capacity=0).solve()
    assert (result["b.T"], result.warnings) == (approx(623.15), [])


@pytest.mark.parametrize("ratio", [9.3, 20, 50, 100, 1e4])
def test_beyond_its_range_14_stops_at_the_coolant_and_warns(ratio):
    result = rig(m=0.01, coolant_capacity=ratio * 0.01 * 1004.5).solve()
    assert result["b.T"] == approx(293.15)
    assert "outside the range of its effectiveness curve" in result.warnings[0]


def test_an_impossible_curve_is_bounded_and_warns():
    result = rig(m=0.04, effectiveness=Formula("power", 0.9, 0)).solve()
    assert result["b.T"] == approx(293.15)
    assert "Q/Q_max" in result.warnings[0]


def test_fouling_scales_the_counterflow_UA():
    def counter(N):
        return (1 - exp(-N * 0.75)) / (1 - 0.25 * exp(-N * 0.75))

    assert cooled_share(4.0, Formula("power", counter(1.5) / 4, 0), 0.6) == approx(counter(0.9))


def test_tables_are_met_at_their_points_and_saved(tmp_path):
    (tmp_path / "E.csv").write_text("ratio,E\n2,0.3\n4,0.18\n6,0.13\n")
    net = rig(LIQUID, 350, m=0.1, coolant_capacity=1600, effectiveness=tmp_path / "E.csv")
    net.set({"cooler.resistance": [[1e4, 12], [1e5, 9]]}).save(tmp_path / "net.toml")
    (tmp_path / "E.csv").unlink()
    result = load(tmp_path / "net.toml").solve()
    assert -result["cooler.Q"] == approx(0.18 * 1600 * (350 - 293.15))
    assert result["cooler.zeta"] == 12
    assert "Re is 6366, outside the range" in result.warnings[0]


def test_a_formula_is_saved_with_its_span(tmp_path):
    rig(m=0.04, effectiveness=Formula("exponential", 0.3, -0.1, (1, 3))).save(tmp_path / "net.toml")
    result = load(tmp_path / "net.toml").solve()
    assert result["b.T"] == approx(623.15 - 330 * 3 * 0.3 * exp(-0.3))
    assert "1 to 3" in result.warnings[0]


def test_sizing_the_coolant():
    result = rig(m=0.04, coolant_capacity="free").set({"cooler.exit_T": "140.2 degC"}).solve()
    assert result["cooler.coolant_capacity"] == approx(4.159 * 0.04 * 1004.5, rel=1e-3)


def test_water_may_not_boil_in_it():
    with pytest.raises(SolveError, match="boil"):
        rig("water", 380, m=0.01, coolant_T=600).solve()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"effectiveness": {"form": "logaritmic", "a": 1, "b": 1}}, "cooler.effectiveness.*'logarithmic'"),
        ({"effectiveness": {"form": "power", "a": 1}}, "lacks b"),
        ({"effectiveness": {"form": "power", "a": 1, "b": 1, "span": [3, 1]}}, "span must rise"),
        ({"effectiveness": [[1, 0.5], [2, 1.5]]}, "at most 1"),
        ({"resistance": {"form": "power", "a": -1, "b": 0}}, "cooler.resistance.*a > 0"),
        ({"coolant_capacity": -1}, "cooler.coolant_capacity"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(InputError, match=message):
        cooler(**given)


@pytest.mark.parametrize(
    ("form", "law"),
    [
        ("exponential", lambda x: 0.4 * np.exp(-0.2 * x)),
        ("logarithmic", lambda x: 0.4 - 0.2 * np.log(x)),
        ("power", lambda x: 0.4 * x**-0.2),
    ],
)
def test_a_fit_recovers_its_formula(form, law):
    x = np.linspace(1, 5, 6)
    formula = Formula.fit(form, x, law(x))
    assert (formula.a, formula.b, *formula.span) == approx((0.4, -0.2, 1, 5))


def test_a_coolant_in_time(tmp_path):
    text = "time [min],cooler.coolant_T [degC],cooler.coolant_capacity\n0,20,200\n5,,100\n10,40,100\n"
    (tmp_path / "coolant.csv").write_text(text)
    net = rig(m=0.04)
    table = solve_in_time(net, tmp_path / "coolant.csv", ["b.T"], times=[0, "2.5 min", 600])
    ratio, coolant = np.array([200, 150, 100]) / (0.04 * 1004.5), np.array([293.15, 298.15, 313.15])
    assert table.index.tolist() == [0, 150, 600]
    assert table["b.T"].to_numpy() == approx(623.15 - (0.2327 - 0.056 * np.log(ratio)) * ratio * (623.15 - coolant))
    assert net.solve()["cooler.coolant_T"] == 293.15


def test_a_state_without_a_solution_costs_only_its_row():
    table = solve_in_time(rig(m=0.04), pd.DataFrame({"time": [0, 1, 2], "a.m": [0.04, 5, 0.01]}), ["b.T"])
    assert (table["error"] != "").tolist() == table["b.T"].isna().tolist() == [False, True, False]
    assert "outside the range" in table["warnings"][2]


@pytest.mark.parametrize(
    ("columns", "times", "message"),
    [
        ({"time": [0, 0], "cooler.coolant_T": [290, 300]}, None, "row 1.*later"),
        ({"time": [0, 1], "cooler.coolant_T": [290, None]}, None, "last row need a value"),
        ({"time": [0, 1], "cooler.coolant_t": [290, 300]}, None, "coolant_T"),
        ({"time": [0, 1], "cooler.coolant_T": [290, 300]}, [2], "outside the schedule"),
        ({"time": [0, 1], "cooler.coolant_capacity": [9, -9]}, None, "at 1 s"),
        ({"time": [0, 1]}, None, "needs a column"),
    ],
)
def test_bad_schedules(columns, times, message):
    with pytest.raises(InputError, match=message):
        solve_in_time(rig(m=0.04), pd.DataFrame(columns), ["b.T"], times=times)
