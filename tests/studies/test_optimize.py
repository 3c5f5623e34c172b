import pickle

import numpy as np
import pytest

from cyclesim import InputError, Result, SolveError, SpecificationError
from cyclesim.networks import combined_cycle, intercooled_reheated_gas_turbine, sco2_cycle, simple_gas_turbine

MOST_WORK = (0.85 * 0.9 * 1200 / 300) ** (7 / 4)


def test_most_work_is_at_the_textbook_pressure_ratio(brayton):
    best = brayton.optimize(maximize="plant.power", vary={"compressor.pr": (1, 40)})
    assert isinstance(best, Result)
    assert best.varied == {"compressor.pr": pytest.approx(MOST_WORK, rel=1e-5)}
    assert best.binding == {} and best.warnings == []


def test_it_says_what_binds(brayton):
    best = brayton.optimize(
        maximize="plant.power",
        vary={"compressor.pr": (2, 40), "heater.outlet.T": (900, "1000 degC"), "heater.loss": (0, 0.1)},
        subject_to={"compressor.outlet.T": (None, 500), "stack.T": (400, None)},
    )
    assert best["compressor.pr"] == pytest.approx((1 + 0.85 * 200 / 300) ** 3.5, rel=1e-8)
    binding = {"heater.outlet.T": "upper", "heater.loss": "lower", "compressor.outlet.T": "upper"}
    assert best.binding == binding
    restored = pickle.loads(pickle.dumps(best))
    assert restored.binding == binding and restored.varied == best.varied


def test_an_equality_is_met(brayton, brayton_power):
    vary = {"compressor.pr": (2, 40), "air.m": (0.1, 100)}
    best = brayton.optimize(minimize="air.m", vary=vary, subject_to={"plant.power": "2 MW"})
    assert best["air.m"] == pytest.approx(2e6 / brayton_power(MOST_WORK), rel=1e-7)
    assert best.binding == {"plant.power": "equal"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("build", "vary", "limit"),
    [
        (intercooled_reheated_gas_turbine, {"lp_compressor.pr": (2, 5), "hp_compressor.pr": (2.5, 6)}, {}),
        (combined_cycle, {"steam_turbine.inlet.p": (20e5, 140e5)}, {"steam_turbine.outlet.x": (0.88, 1)}),
        (sco2_cycle, {"split.fraction2": (0.2, 0.45)}, {}),
    ],
)
def test_optima_agree_with_dense_scans(build, vary, limit):
    net, count = build(), 200 if len(vary) == 1 else 25
    best = net.optimize(maximize="plant.efficiency", vary=vary, subject_to=limit)
    scan = net.sweep({path: np.linspace(*ends, count) for path, ends in vary.items()}, ["plant.efficiency", *limit])
    for path, ends in limit.items():
        scan = scan[scan[path].between(*ends)]
        assert best[path] >= ends[0] - 1e-8
    top = scan.loc[scan["plant.efficiency"].idxmax()]
    assert -1e-9 <= best["plant.efficiency"] - top["plant.efficiency"] < 3e-4
    for path, (low, high) in vary.items():
        assert best[path] == pytest.approx(top[path], abs=1.5 * (high - low) / (count - 1))


def test_off_design_agrees_with_a_dense_scan():
    net = simple_gas_turbine()
    frozen = net.off_design(net.solve(), {"air.m": "free", "combustor.outlet.T": "free", "plant.power": "16 MW"})
    best = frozen.optimize(minimize="fuel.m", vary={"shaft.speed": ("2600 rpm", "3100 rpm")})
    scan = frozen.sweep({"shaft.speed": np.linspace(2600, 3100, 300) * np.pi / 30}, ["fuel.m"])
    assert best["fuel.m"] == pytest.approx(scan["fuel.m"].min(), rel=1e-4)
    assert best["fuel.m"] <= scan["fuel.m"].min() + 1e-9


def test_it_finds_its_way_from_a_start_that_does_not_solve(turbine):
    scan = turbine.sweep({"compressor.pr": np.linspace(4, 6, 201)}, ["plant.efficiency"])
    best = turbine.set({"compressor.pr": 30}).optimize(maximize="plant.efficiency", vary={"compressor.pr": (2, 35)})
    assert best["compressor.pr"] == pytest.approx(scan["compressor.pr"][scan["plant.efficiency"].idxmax()], abs=0.01)
    assert best.warnings == []


@pytest.mark.slow
def test_it_slides_along_the_edge_of_what_solves_and_says_so(turbine):
    question = {"minimize": "turbine.outlet.T", "vary": {"compressor.pr": (2, 38), "turbine.eta_s": (0.8, 0.9)}}
    best = turbine.optimize(**question)
    held = turbine.optimize(**question, subject_to={"regenerator.Q": (1e4, None)})
    assert best["turbine.eta_s"] == pytest.approx(0.9)
    assert best["turbine.outlet.T"] == pytest.approx(best["compressor.outlet.T"], abs=0.1)
    assert best["turbine.outlet.T"] == pytest.approx(held["turbine.outlet.T"], abs=0.2)
    assert "edge of what solves" in best.warnings[0] and "regenerator" in best.warnings[0]


def test_more_starts_find_the_better_of_two_optima(brayton):
    question = {"minimize": "plant.power", "vary": {"compressor.pr": (1.5, 20)}}
    assert brayton.optimize(**question)["compressor.pr"] == 20
    assert brayton.optimize(**question, starts=6)["compressor.pr"] == 1.5


def test_an_infeasible_problem_raises_and_names_the_constraint(brayton, brayton_power):
    with pytest.raises(SolveError, match=rf"infeasible.*plant.power is {brayton_power(MOST_WORK):.0f} W.*at least"):
        brayton.optimize(minimize="stack.T", vary={"compressor.pr": (2, 20)}, subject_to={"plant.power": (1e6, None)})


@pytest.mark.slow
def test_bounds_in_which_nothing_solves(brayton):
    with pytest.raises(SolveError, match=r"solves at none.*heater"):
        brayton.optimize(minimize="stack.T", vary={"heater.outlet.T": (310, 400)})


def test_the_trade_off_runs_from_one_optimum_to_the_other(brayton, brayton_power):
    vary = {"compressor.pr": (2, 40)}
    curve = brayton.trade_off(maximize=["plant.efficiency", "plant.power"], vary=vary, points=5, outputs=["stack.T"])
    ratios = np.linspace(2, 40, 40_000)
    power = brayton_power(ratios)
    efficiency = power / (1004.5 * (900 - 300 * (ratios ** (2 / 7) - 1) / 0.85))
    front = [efficiency[power >= level - 0.01].max() for level in curve["plant.power"]]
    assert list(curve.columns) == ["plant.efficiency", "plant.power", "compressor.pr", "stack.T", "warnings"]
    np.testing.assert_allclose(curve["plant.efficiency"], front, atol=1e-4)
    ends = power[efficiency.argmax()], power.max()
    np.testing.assert_allclose(curve["plant.power"], np.linspace(*ends, 5), rtol=1e-4)


def test_goals_that_agree_give_one_point(brayton):
    assert len(brayton.trade_off(maximize="plant.power", minimize="stack.T", vary={"turbine.eta_s": (0.8, 0.9)})) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"minimize": "stack.T"}, "either minimize= or maximize="),
        ({"maximize": None}, "either minimize= or maximize="),
        ({"maximize": "plant.powr"}, "Did you mean"),
        ({"vary": {}}, "vary is a dict"),
        ({"vary": {"compressor.pr": 5}}, "are a pair"),
        ({"vary": {"compressor.pr": (9, 3)}}, "wrong order"),
        ({"vary": {"compressor.pr": (3, None)}}, "both ends"),
        ({"vary": {"turbine.eta_s": (0.8, 90)}}, "at most 1"),
        ({"subject_to": {"stack.T": (None, "3 bar")}}, "not a unit of temperature"),
        ({"starts": 0}, "at least 1"),
    ],
)
def test_bad_questions_are_refused(brayton, change, message):
    with pytest.raises(InputError, match=message):
        brayton.optimize(**{"maximize": "plant.power", "vary": {"compressor.pr": (2, 20)}, **change})


def test_varying_a_solved_quantity_says_what_to_free(brayton):
    with pytest.raises(SpecificationError, match=r"stack.T"):
        brayton.optimize(maximize="plant.power", vary={"stack.T": (600, 800)})
