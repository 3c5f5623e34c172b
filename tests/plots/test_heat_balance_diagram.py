"""What an engineer expects of the diagram of a whole plant."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from plots.picture_cases import assert_legible, mesh, new_axes, solved

import cyclesim
from cyclesim import components, networks, plots, symbols

CASES = Path(__file__).parents[1] / "cases"


def drawn(source):
    FigureCanvasAgg(figure := Figure((30, 14)))
    return plots.flowsheet(source, figure.add_axes((0, 0, 1, 1)))


def centres(ax):
    return {one.get_label(): one.get_path().get_extents().get_points().mean(axis=0) for one in ax.patches}


def texts(ax):
    return [text.get_text() for text in ax.texts]


def row_of(ax, names):
    """The height of some symbols, which must stand level, and which way they run."""
    x, y = np.transpose([centres(ax)[name] for name in names])
    assert np.ptp(y) < 4
    (way,) = set(np.sign(np.diff(x)))
    return y[0], way


@cache
def at_part_load():
    net = networks.triple_pressure_combined_cycle()
    design = net.solve()
    result = net.off_design(design, "operated").set({"plant.power": 0.45 * design["plant.power"]}).solve()
    return result, drawn(result)


def test_the_gas_path_is_one_straight_duct_under_its_drums():
    result, ax = at_part_load()
    path, to = ["gas_turbine"], result.streams["to"]
    while path[-1] != "preheater":
        path.append(to.get(f"{path[-1]}.hot_outlet") or to[f"{path[-1]}.outlet"])
    assert len(path) == 14
    assert row_of(ax, ["air", "filter", "compressor", "combustor", *path, "stack"])[1] == 1
    assert [one.get_gid() for one in ax.collections] == ["duct"]
    for level in ("hp", "ip", "lp"):
        across, up = centres(ax)[f"{level}_drum"] - centres(ax)[f"{level}_evaporator"]
        assert abs(across) < 1 < up
    assert row_of(ax, ["hp_turbine", "ip_turbine", "lp_turbine"])[1] == 1


@pytest.mark.slow
def test_every_stream_has_its_line_and_its_caption():
    result, ax = at_part_load()
    written = assert_legible(ax)
    assert sum(one.get_gid() == "stream" for one in ax.patches) == len(result.streams)
    steam = result.streams[(result.streams["fluid"] == "Water") & (result.streams["m"] > 1e-6)]
    assert sum(text.endswith("kJ/kg") for text in written) == len(steam)
    assert [text for text in written if text.startswith("x = ")].count(f"x = {result['lp_turbine.outlet.x']:.3f}") == 1
    assert sum(text.startswith("x = ") for text in written) == steam["x"].between(0.001, 0.999).sum()


def test_signals_are_thin_and_dashed_and_limits_are_named():
    result, ax = at_part_load()
    signals = [one for one in ax.patches if one.get_gid() == "signal"]
    assert len(signals) == 2 * 6 - 1  # the plant's power is read from no one place
    assert all(one.get_linestyle() != "solid" for one in signals)
    assert texts(ax).count("at low limit") == len(result.active_limits) == 3


def test_a_bypassed_controller_is_left_out():
    assert "load" in networks.simple_gas_turbine().graph
    assert "load" not in texts(drawn(solved(networks.simple_gas_turbine)))


@pytest.mark.slow
def test_the_feed_train_is_a_line_below_the_turbines():
    ax = drawn(solved(networks.supercritical_steam_plant))
    turbines = row_of(ax, ["hp1", "hp2", "ip1", "ip2", "lp1", "lp2", "lp3", "lp4", "lp5"])
    feed = row_of(ax, ["heater1", "heater2", "heater3", "heater4", "deaerator", "feed_pump", "heater6", "heater8"])
    assert (turbines[1], feed[1]) == (1, -1)
    assert feed[0] < turbines[0]
    assert_legible(ax)


def test_a_mixer_that_gives_saturated_water_is_a_deaerator():
    shapes = {one.get_label(): one.get_path() for one in drawn(networks.regenerative_steam_plant()).patches}
    assert len(shapes["deaerator"]) - 1 == len(symbols.DEAERATOR.outline) != len(symbols.MIXER.outline)


def test_every_component_has_a_symbol_of_its_own():
    types = [one for one in map(vars(components).get, components.__all__) if hasattr(one, "symbol")]
    assert len(types) > 45
    assert [one.__name__ for one in types if one.symbol is symbols.PLAIN_BOX] == []


def test_positions_in_the_file_are_kept(tmp_path):
    networks.simple_gas_turbine().save(file := tmp_path / "plant.toml")
    file.write_text(file.read_text() + "\n[positions]\nturbine = [0, 0]\ncompressor = [3, 2]\nfuel = [3, -2]\n")
    at = centres(drawn(cyclesim.load(file)))
    assert at["fuel"][0] == pytest.approx(at["compressor"][0], abs=1)
    assert at["fuel"][1] < at["turbine"][1] < at["compressor"][1]
    assert at["turbine"][0] < at["compressor"][0]


def test_a_large_network_is_drawn_at_its_coordinates():
    places = {f"n{i}_{j}": (1000.0 + 35 * j**2, 90.0 * i) for i in range(6) for j in range(6)}
    ax = plots.flowsheet(mesh(6).pin(places), new_axes())
    dots = {tuple(point) for one in ax.collections for point in one.get_offsets().tolist()}
    assert set(places.values()) <= dots
    assert (
        max(abs(x - 1400) for x, _ in dots - {(0, 0)}) < 600
    )  # the two without a position are beside their neighbours


def test_a_network_shows_heads_and_demands():
    result = cyclesim.load(CASES / "hydraulics" / "water-parallel-pumps.toml").solve()
    assert {f"head {result['pump1.head']:.4g} m", "demand 20 kg/s", "no flow"} <= set(texts(drawn(result)))
    assert "pump" in assert_legible(plots.cooling_network(result, new_axes()))


def test_a_jet_engine_is_rated_by_its_thrust():
    written = texts(drawn(solved(networks.turbofan)))
    assert {"Thrust", "TSFC", "air", "fuel"} <= set(written)
    assert "Efficiency" not in written
