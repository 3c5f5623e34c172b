from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from plots.picture_cases import HOSTILE, assert_legible, blade_cooling, hostile_names, new_axes, solved

import cyclesim
from cyclesim import InputError, Network, plots
from cyclesim.components import HeatExchanger, Sink, Source
from cyclesim.networks import combined_cycle, regenerative_steam_plant, sco2_cycle, simple_gas_turbine


def line(ax, name):
    return np.vstack([one.get_xydata() for one in ax.lines if name in (one.get_label(), one.get_gid())])


@pytest.mark.parametrize(
    ("diagram", "make", "units", "titles"),
    [
        (plots.ts_diagram, regenerative_steam_plant, "engineering", ("[kJ/(kg·K)]", "[°C]")),
        (plots.hs_diagram, regenerative_steam_plant, "US", ("[Btu/(lb·°R)]", "[Btu/lb]")),
        (plots.ph_diagram, sco2_cycle, "SI", ("[J/kg]", "[Pa]")),
    ],
)
def test_diagrams_are_legible_and_have_units(diagram, make, units, titles):
    ax = new_axes()
    assert diagram(solved(make), ax, units=units) is ax
    assert any("turbine" in text for text in assert_legible(ax))
    assert ax.get_xlabel().endswith(titles[0])
    assert ax.get_ylabel().endswith(titles[1])
    assert (ax.get_yscale() == "log") == (diagram is plots.ph_diagram)


def test_the_dome_and_the_states_are_those_of_the_steam_tables():
    ax = plots.ts_diagram(solved(regenerative_steam_plant), new_axes())
    s, T = line(ax, "saturation").T
    top = T.argmax()
    assert T[top] == pytest.approx(373.946, abs=0.05)
    assert np.interp(100, T[:top], s[:top]) == pytest.approx(1.3072, abs=0.003)
    assert np.interp(100, T[:top:-1], s[:top:-1]) == pytest.approx(7.3541, abs=0.005)
    live_steam = PropsSI("S", "P", 130e5, "T", 808.15, "Water") / 1e3, 535
    assert np.abs(line(ax, "cycle") - live_steam).sum(axis=1).min() < 1e-3


def test_boiling_is_level_from_one_side_of_the_dome_to_the_other():
    result = solved(combined_cycle)
    ax, p = plots.ts_diagram(result, new_axes(), units="SI"), result["evaporator.cold_outlet.p"]
    points = np.vstack([one.get_xydata() for one in ax.lines if one.get_linewidth() > 1.5])
    level = points[np.abs(points[:, 1] - PropsSI("T", "P", p, "Q", 0, "Water")) < 1e-3, 0]
    assert (level.min(), level.max()) == pytest.approx(
        [PropsSI("S", "P", p, "Q", x, "Water") for x in (0, 1)], rel=1e-4
    )


@pytest.mark.parametrize(("fluid", "hottest"), [("air", 1200), ("gas_turbine", 1200), ("condenser.cold", 27)])
def test_the_circuit_can_be_chosen(fluid, hottest):
    ax = plots.ts_diagram(solved(combined_cycle), new_axes(), fluid=fluid)
    assert line(ax, "cycle")[:, 1].max() == pytest.approx(hottest)


def test_the_pinch_of_a_boiler_is_where_the_water_starts_to_boil():
    result = solved(combined_cycle)
    ax = plots.tq_diagram(result, ax=new_axes())
    assert {"pinch 10 K", "economiser", "evaporator", "superheater", "Heat passed [MW]"} <= set(assert_legible(ax))
    p, m = result["evaporator.cold_outlet.p"], result["pump.outlet.m"]
    heat = m * (PropsSI("H", "P", p, "Q", 0, "Water") - result["pump.outlet.h"]) / 1e6
    boiling = PropsSI("T", "P", p, "Q", 0, "Water") - 273.15
    assert line(ax, "pinch") == pytest.approx(np.array([(heat, boiling), (heat, boiling + 10)]), abs=0.01)


@pytest.mark.parametrize(("arrangement", "pinch"), [("counter", "pinch 126 °F"), ("parallel", "pinch 72 °F")])
def test_the_pinch_follows_the_arrangement(arrangement, pinch):
    """Equal capacities, 100 K apart, each changing by 30 K: 70 K all along, or 40 K at the outlet."""
    gas = {"model": "perfect gas", "R": 287, "cp": 1000, "viscosity": 2e-5}
    net = Network().add(HeatExchanger("hx", Q=30e3, arrangement=arrangement))
    for side, T in (("hot", 400), ("cold", 300)):
        net.connect(Source(side, fluid=gas, T=T, p=1e5, m=1), f"hx.{side}", Sink(f"{side}_out"))
    assert pinch in assert_legible(plots.tq_diagram(net.solve(), "hx", new_axes(), units="US"))


def test_a_map_is_scaled_so_that_solved_points_lie_on_their_speed_line():
    net = simple_gas_turbine()
    part_load = net.off_design(net.solve(), {"air.m": "free"})
    results = [part_load.set({"combustor.outlet.T": T}).solve() for T in (1400, 1250, 1100)]
    ax = plots.machine_map(results[-1], "compressor", new_axes(), line=results)
    assert {"100 %", "surge line", "operating line", "Corrected flow [kg/s]"} <= set(assert_legible(ax))
    assert line(ax, "design point")[0] == pytest.approx((80 * 1.01325 / 1.013, 15))
    flow, pr = line(ax, "operating line").T
    speed_lines = [one.get_xydata() for one in ax.lines if len(one.get_xydata()) == 41]
    assert min(np.abs(np.interp(pr, one[:, 1], one[:, 0]) - flow).max() for one in speed_lines) < 0.02
    paths = ["turbine.corrected_flow", "turbine.pr", "turbine.corrected_speed"]
    table = part_load.sweep({"combustor.outlet.T": [1400, 1100]}, paths)
    ax = plots.machine_map(results[0], "turbine", new_axes(), line=table)
    assert_legible(ax)
    assert line(ax, "operating line")[:, 1] == pytest.approx([results[0]["turbine.pr"], results[2]["turbine.pr"]])


def plane():
    rows = [(p, T, 10 * p + 1e4 * T, "") for T in (273.15, 283.15, 293.15) for p in (1e5, 2e5, 3e5, 4e5)]
    table = pd.DataFrame(rows, columns=["air.p", "air.T", "plant.power", "error"])
    table.loc[11, ["plant.power", "error"]] = np.nan, "no solution"
    return table


def test_sweep_lines_convert_units_and_leave_gaps():
    ax = plots.sweep_lines(plane(), "air.p", "plant.power", new_axes(), by="air.T")
    assert {"air.p [bar]", "plant.power [MW]", "10 °C", "1 of 12 points did not solve"} <= set(assert_legible(ax))
    assert line(ax, "0 °C") == pytest.approx(np.array([(n, n + 2.7315) for n in (1, 2, 3, 4)]))
    assert np.isnan(line(ax, "20 °C")[-1, 1])


def test_a_column_of_the_users_is_left_in_si():
    table = plane().assign(cost=1.0, **{"hx.pinch": 10.0, "_case": ["$x$", "_b"] * 6})
    ax = plots.sweep_lines(table, "cost", "hx.pinch", new_axes(), by="_case", units="US")
    assert {"cost [SI]", "hx.pinch [°F]", "$x$", "_b", "_case"} <= set(assert_legible(ax))
    assert line(ax, "_b")[0, 1] == pytest.approx(18)


def test_contours_of_a_plane_are_its_level_lines():
    ax = plots.sweep_contours(plane(), "air.p", "air.T", "plant.power", new_axes())
    assert {"air.T [°C]", "plant.power [MW]", "no solution"} <= set(assert_legible(ax))
    contours = next(one for one in ax.collections if not one.filled)
    for level, path in zip(contours.levels, contours.get_paths(), strict=True):
        assert path.vertices @ (1, 0.01) + 2.7315 == pytest.approx(level)
    assert line(ax, "no solution") == pytest.approx(np.array([(4, 20)]))


def test_the_exergy_bars_add_up_to_the_supply():
    result = solved(combined_cycle)
    ax = plots.exergy_chart(result, new_axes())
    assert "Exergy [MW]" in assert_legible(ax)
    assert [label.get_text() for label in ax.get_yticklabels()[:3]] == ["useful", "lost", "combustor"]
    assert ax.patches[0].get_width() == pytest.approx(result.get("plant.power", "MW"))
    assert sum(bar.get_width() for bar in ax.patches) == pytest.approx(result.exergy().supplied / 1e6, rel=1e-5)


def test_names_stay_text_in_charts():
    result = solved(hostile_names)
    assert set(HOSTILE[1:]) <= set(assert_legible(plots.ts_diagram(result, new_axes())))
    assert {"$x$", "_under"} <= set(assert_legible(plots.exergy_chart(result.exergy(), new_axes())))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda cc: plots.ts_diagram(combined_cycle()), "takes the Result of solve"),
        (lambda cc: plots.ts_diagram(cc, fluid="watr"), "Did you mean 'Water'"),
        (lambda cc: plots.hs_diagram(solved(blade_cooling)), "no stream that passes through equipment"),
        (lambda cc: plots.tq_diagram(cc, "evaporater"), "Did you mean 'evaporator'"),
        (lambda cc: plots.tq_diagram(solved(blade_cooling)), "no exchanger"),
        (lambda cc: plots.machine_map(cc, "steam_turbine"), "no machine 'steam_turbine' with a map"),
        (lambda cc: plots.machine_map(cc, "compressor", line=plane()), "no column for compressor.corrected_flow"),
        (lambda cc: plots.sweep_lines(plane(), "air.p", "plant.powr"), "Did you mean 'plant.power'"),
        (lambda cc: plots.sweep_lines(plane(), "air.p", "error"), "does not hold numbers"),
        (lambda cc: plots.sweep_contours(plane()[:4], "air.p", "air.T", "plant.power"), "need both"),
        (lambda cc: plots.sweep_contours(pd.concat([plane()] * 2), "air.p", "air.T", "plant.power"), "Several rows"),
        (lambda cc: plots.exergy_chart(None), "takes a Result"),
    ],
)
def test_bad_input_to_a_chart(call, message):
    with pytest.raises(InputError, match=message):
        call(solved(combined_cycle))


def case(name):
    return cyclesim.load(Path(__file__).parents[1] / "cases" / f"{name}.toml").solve()


def test_the_pinch_of_a_condensing_gas_is_at_its_dew_point():
    result = case("gases/wet-condensing-boiler")
    cold, hot = line(plots.tq_diagram(result, ax=new_axes(), units="SI"), "pinch")[:, 1]
    assert hot - cold == pytest.approx(4, abs=0.01)
    assert hot == pytest.approx(result["economiser.hot_inlet.dew_point"], abs=0.25)


def test_a_jet_engine_is_followed_from_the_still_air_to_its_jets():
    ax = plots.ts_diagram(case("aero/aero-turbofan"), new_axes(), units="SI")
    assert line(ax, "cycle")[:, 1].min() == pytest.approx(288.15 - 6.5 * 10.668, abs=0.01)
    assert {"intake", "hpc", "combustor", "hpt", "core_nozzle"} <= set(assert_legible(ax))


@pytest.mark.parametrize("name", ["gases/real-allam", "gases/equilibrium-gas-turbine"])
def test_a_turbine_never_loses_entropy_on_its_way(name):
    result = case(name)
    ax = plots.ts_diagram(result, new_axes(), units="SI")
    (expansion,) = (one for one in ax.lines if one.get_ydata()[0] == pytest.approx(result["turbine.inlet.T"]))
    assert (np.diff(expansion.get_xdata()) > 0).all()
