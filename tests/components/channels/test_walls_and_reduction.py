"""Walls against closed forms, the detailed exchangers built of them, and their reduction."""

from math import exp, pi

import ht
import numpy as np
import pytest
from fluids.friction import Colebrook
from pytest import approx

from cyclesim import InputError, Network, SolveError, load
from cyclesim.components import Boundary, Pipe, Wall
from cyclesim.networks.cooling import plate_exchanger, reduce_exchanger, tubular_exchanger

GAS = {"model": "perfect gas", "R": 287, "cp": 1000, "viscosity": 2e-5, "conductivity": 0.03}
RESISTANCE = 1 / 200 + 0.002 / 1.0 + 1 / 500


def pair(hot_flow, cold_flow, *, fluid=GAS, between=("hot", "cold"), backwards=False, **wall):
    net = Network()
    for side, T, m, film in (("hot", 600, hot_flow, 200), ("cold", 300, cold_flow, 500)):
        pipe = Pipe(side, length=1, diameter=0.05 * max(1, m) ** 0.5, film_coefficient=film)
        path = [Boundary(f"{side}_in", fluid=fluid, p=20e5, T=T, m=m), pipe, Boundary(f"{side}_out")]
        net.connect(*(path[::-1] if backwards else path))
    return net.add(Wall("wall", between=between, thickness=0.002, conductivity=1.0, area=1, **wall)).solve()


def test_between_steady_fluids_it_is_the_papers_1_to_3():
    result, q = pair(1e4, 1e4), 300 / RESISTANCE
    assert (result["wall.Q"], result["wall.T1"], result["wall.T2"]) == approx((q, 600 - q / 200, 300 + q / 500), 1e-4)


@pytest.mark.parametrize(("arrangement", "subtype"), [("counter", "counterflow"), ("parallel", "parallel")])
@pytest.mark.parametrize("backwards", [False, True])
def test_heat_follows_the_effectiveness(arrangement, subtype, backwards):
    result = pair(0.1, 0.25, arrangement=arrangement, backwards=backwards)
    heat = ht.effectiveness_from_NTU(1 / RESISTANCE / 100, 0.4, subtype) * 100 * 300
    assert (result["wall.Q"], result["hot.Q"], result["cold.Q"]) == approx((heat, -heat, heat))
    assert (result["hot_out.T"], result["cold_out.T"]) == approx((600 - heat / 100, 300 + heat / 250))


@pytest.mark.parametrize(("between", "sign"), [(("hot", "cold"), 1), (("cold", "hot"), -1)])
def test_the_hot_stream_is_the_hotter_one_in_either_order(between, sign):
    result = pair(0.1, 0.25, between=between, arrangement="cross, hot mixed")
    effectiveness = ht.effectiveness_from_NTU(1 / RESISTANCE / 100, 0.4, "crossflow, mixed Cmin")
    assert result["wall.Q"] == approx(sign * effectiveness * 100 * 300)


def test_surface_temperatures_are_means_along_the_wall():
    result, N = pair(0.1, 1e4), 1 / RESISTANCE / 100
    mean_excess = 300 * (1 - exp(-N)) / N
    q = mean_excess / RESISTANCE
    assert (result["wall.T1"], result["wall.T2"]) == approx((300 + mean_excess - q / 200, 300 + q / 500), 1e-4)


def test_a_trickle_of_air_leaves_at_the_other_temperature_though_cp_varies():
    assert pair(1e-4, 1.0, fluid="air")["hot_out.T"] == approx(300, abs=1)


@pytest.mark.parametrize("still", [("hot",), ("hot", "cold")])
@pytest.mark.parametrize("fluid", ["air", pytest.param("water", marks=pytest.mark.slow)])
def test_still_passages_pass_no_heat(still, fluid):
    net = plate_exchanger(hot_fluid=fluid, cold_fluid=fluid, hot_T=350, cold_T=290, branches=2)
    for side in still:
        net.set({f"{side}_out.p": "3 bar", f"{side}_out.T": 320})
    result = net.solve()
    assert result.components.query("type == 'Wall'")["Q"].abs().max() < 1
    assert result.nodes["T"].between(289.9, 350.1).all()


@pytest.mark.parametrize("branches", [1, 8])
def test_tubular_exchanger_against_a_rating_by_hand(branches):
    def film(m, area, diameter):
        Re = m * diameter / (area * 2e-5)
        return ht.turbulent_Gnielinski(Re, 2 / 3, Colebrook(Re, 0)) * 0.03 / diameter

    shell = pi / 4 * (0.036**2 - 7 * 0.01**2)
    films = film(0.04, 7 * pi / 4 * 0.008**2, 0.008), film(0.06, shell, 4 * shell / (pi * (0.036 + 0.07)))
    UA = 7 * pi * 0.002 / np.log(1.25) * 1.5 / (1 / films[0] + 0.001 / 20 + 1 / films[1])
    result = tubular_exchanger(hot_fluid=GAS, cold_fluid=GAS, cold_flow=0.06, branches=branches).solve()
    assert 623.15 - result["hot_out.T"] == approx(330 * ht.effectiveness_from_NTU(UA / 40, 2 / 3, "counterflow"), 1e-5)


@pytest.mark.parametrize(("passes", "plates"), [((1,), 1), ((1, 1), 3)])
def test_plates_pass_the_heat_of_their_arrangement(passes, plates):
    """Two passages are pure counterflow. In two passes each, the middle plate has parallel flow."""
    net = plate_exchanger(hot_fluid=GAS, cold_fluid=GAS, hot_passes=passes, cold_passes=passes)
    result = net.solve()
    walls = result.components.query("type == 'Wall'")
    assert walls["area"].sum() == approx(0.5 * plates)
    least, most = sorted(1000 * result[f"{side}_in.m"] for side in ("hot", "cold"))
    counter, parallel = (
        140 * least * ht.effectiveness_from_NTU(walls["UA"].sum() / least, least / most, subtype)
        for subtype in ("counterflow", "parallel")
    )
    assert walls["Q"].sum() == approx(counter) if plates == 1 else parallel < walls["Q"].sum() < counter


def test_the_papers_plate_exchanger(tmp_path):
    plate_exchanger().save(tmp_path / "plates.toml")
    result, fine = load(tmp_path / "plates.toml").solve(), plate_exchanger(branches=32).solve()
    given, taken = (
        result[f"{side}_in.m"] * (result[f"{side}_in.h"] - result[f"{side}_out.h"]) for side in ("hot", "cold")
    )
    assert given == approx(-taken) == result.components.query("type == 'Wall'")["Q"].sum()
    assert sum(result[f"hot{n}_1.m"] for n in (1, 2, 3)) == approx(sum(result[f"hot{n}_8.m"] for n in (4, 5, 6, 7)))
    assert result["hot_in.m"] == approx(fine["hot_in.m"], rel=0.005)
    assert result["hot_out.T"] == approx(fine["hot_out.T"], abs=0.3)


@pytest.mark.parametrize("form", ["best", "exponential", "logarithmic", "power", "table"])
def test_a_reduction_reports_the_error_that_its_channel_has(form):
    model = tubular_exchanger(cold_fluid="air")
    reduction = reduce_exchanger(model, [0.02, "0.03 kg/s", 0.04, 0.05], form=form, name="single")
    assert model.solve()["hot_in.m"] == 0.04
    source = Boundary("in", fluid="air", p="3 bar", T="350 degC")
    single, errors = Network().connect(source, reduction.channel, Boundary("out")), []
    for flow in (0.02, 0.03, 0.04, 0.05):
        full = model.set({"hot_in.m": flow}).solve()
        one = single.set({"out.p": full["hot_out.p"]}).solve()
        errors.append([(623.15 - one["out.T"]) / (623.15 - full["hot_out.T"]) - 1, one["single.m"] / flow - 1])
        assert form == "table" or one.warnings == []
    assert [reduction.temperature_drop_error, reduction.flow_error] == approx(np.abs(errors).max(axis=0), abs=1e-6)
    assert np.abs(errors).max() < 0.02


def test_either_side_of_a_model_between_pressures_can_be_reduced():
    model = plate_exchanger(branches=3).set({"cold_out.T": 300})
    sides = {"carried": ("cold_in", "cold_out"), "coolant": ("hot_in", "hot_out")}
    reduction = reduce_exchanger(model, [1.2, 1.6, 2.0, 2.4], **sides)
    assert (reduction.runs["T_drop"] < 0).all()
    assert max(reduction.temperature_drop_error, reduction.flow_error) < 0.03


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plate_exchanger(hot_passes=(3, 3, 3)), "differ by one at most"),
        (lambda: plate_exchanger(hot_passes=3), "hot_passes is a list"),
        (lambda: plate_exchanger(gap="-6 mm"), "gap must be above 0"),
        (lambda: tubular_exchanger(branches=2.5), "branches is a whole number"),
        (lambda: tubular_exchanger(tubes=30), "too small for 30 tubes"),
        (lambda: reduce_exchanger(plate_exchanger(), [1, 2, 2]), "three different"),
        (lambda: reduce_exchanger(plate_exchanger(), [1, 2, 3], form="powr"), "'power'"),
        (lambda: reduce_exchanger(plate_exchanger(), [1, 2, 3], carried=("hot_inn", "hot_out")), "'hot_in'"),
        (lambda: reduce_exchanger(plate_exchanger(branches=1, hot_T="10 degC"), [1, 2, 3]), "K apart"),
        pytest.param(
            lambda: reduce_exchanger(plate_exchanger(branches=1), [1, 1.5, 2], diameter="20 mm"),
            "greater diameter",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_flow_that_the_model_cannot_pass_is_named():
    with pytest.raises(SolveError, match="at 1 kg/s"):
        reduce_exchanger(tubular_exchanger(cold_fluid="air", branches=1), [0.02, 0.04, 1])
