import random
from collections import Counter

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.quiver import Quiver
from plots.picture_cases import (
    HOSTILE,
    assert_legible,
    blade_cooling,
    cooled_engine,
    drawn_texts,
    hostile_names,
    large_steam_plant,
    mesh,
    new_axes,
    solved,
)

from cyclesim import InputError, Network, plots
from cyclesim.components import (
    Boundary,
    Compressor,
    Heater,
    Mixer,
    Orifice,
    Pipe,
    Plenum,
    Sink,
    Source,
    Splitter,
    Turbine,
)
from cyclesim.modelling import Component, Inlet, Outlet
from cyclesim.networks import combined_cycle, regenerative_steam_plant
from cyclesim.symbols import COMPRESSOR, PLAIN_BOX


@pytest.fixture(autouse=True)
def no_windows():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def arrow_heads(ax):
    """The tip and the direction of each."""
    triangles = [p.get_path().vertices for p in ax.patches if len(p.get_path().vertices) == 4 and p.get_zorder() == 3.5]
    return [(tip, tip - (left + right) / 2) for tip, left, right, _ in triangles]


def place_of(ax, name):
    return np.array(next(text for text in ax.texts if text.get_text() == name).get_position())


@pytest.mark.parametrize(
    "make", [combined_cycle, regenerative_steam_plant, pytest.param(large_steam_plant, marks=pytest.mark.slow)]
)
def test_every_stream_of_a_plant_is_labelled_clear_of_all_else(make):
    result = solved(make)
    ax = plots.flowsheet(result)
    texts = assert_legible(ax)
    units = Counter(text.rpartition(" ")[2] for text in texts)
    assert units["bar"] == units["°C"] == units["kg/s"] == len(result.streams) - texts.count("no flow")
    assert len(arrow_heads(ax)) == len(result.streams)
    equipment = result.components.index[result.components["type"] != "Controller"]
    assert all(name in "".join(texts) for name in equipment)
    paths = [patch.get_transform().transform_path(patch.get_path()) for patch in ax.patches]
    assert [text for text, box in drawn_texts(ax) if any(p.intersects_bbox(box, filled=False) for p in paths)] == []
    assert min(text.get_fontsize() for text in ax.texts) == pytest.approx(8, rel=0.01)
    assert ax.figure.get_figwidth() < 22


def test_the_labels_hold_the_states_in_the_units_asked_for():
    result = solved(combined_cycle)
    assert {"1.013 bar", "15 °C", "200 kg/s", "1200 °C"} <= set(assert_legible(plots.flowsheet(result)))
    assert {"14.69 psia", "59 °F", "440.9 lb/s"} <= set(assert_legible(plots.flowsheet(result, units="US")))
    assert {"101300 Pa", "6000000 Pa"} <= set(assert_legible(plots.flowsheet(result, units="SI")))


def test_it_shrinks_with_the_axes_that_it_is_given():
    ax = new_axes((7, 4))
    assert plots.flowsheet(solved(combined_cycle), ax) is ax
    assert "60 bar" in assert_legible(ax)


def test_an_unsolved_and_unfinished_network_shows_what_is_fixed():
    net = Network().add(Turbine("spare")).connect(Source("air", T="20 degC"), Compressor("compressor"))
    assert sorted(assert_legible(plots.flowsheet(net))) == ["20 °C", "air", "compressor", "spare"]


def test_a_symbol_follows_the_class_or_its_bases():
    class Fan(Compressor):
        pass

    class Filter(Component):
        inlet, outlet = Inlet(), Outlet()

    assert Fan.symbol is COMPRESSOR
    assert Filter.symbol is PLAIN_BOX
    net = Network().connect(Source("in"), Fan("fan"), Filter("filter"), Sink("out"))
    ax = plots.flowsheet(net)
    assert sorted(assert_legible(ax), key=lambda name: place_of(ax, name)[0]) == ["in", "fan", "filter", "out"]


def test_a_header_with_many_branches():
    net = Network().connect(Source("in"), Splitter("split")).connect(Mixer("join"), Sink("out"))
    for n in range(4):
        net.connect("split", Heater(f"h{n}"), "join")
    ax = plots.flowsheet(net)
    assert len(assert_legible(ax)) == 8
    assert len(arrow_heads(ax)) == 10


def test_any_tangle_of_channels_is_drawn_whole():
    pick = random.Random(1)
    net = Network().add(*(Plenum(f"n{n}") for n in range(4)))
    for n in range(6):
        start, end = pick.sample(range(4), 2)
        net.connect(f"n{start}", Pipe(f"p{n}"), f"n{end}")
    assert len(assert_legible(plots.flowsheet(net))) == 10


@pytest.mark.parametrize("picture", [plots.flowsheet, plots.cooling_network])
@pytest.mark.parametrize("ends", [("high", "low"), ("low", "high")])
def test_arrows_follow_the_flow_not_the_drawing(picture, ends):
    net = Network().add(Boundary("high", fluid="air", p=1.2e5, T=300), Boundary("low", p=1e5, T=300))
    ax = picture(net.connect(ends[0], Orifice("hole", area=1e-4, cd=1), ends[1]).solve())
    if picture is plots.flowsheet:
        ((_, way),), downhill = arrow_heads(ax), place_of(ax, "low") - place_of(ax, "high")
    else:
        arrows, at = next(c for c in ax.collections if isinstance(c, Quiver)), {t.get_text(): t.xy for t in ax.texts}
        way, downhill = np.r_[arrows.U, arrows.V], np.subtract(at["low\n1 bar"], at["high\n1.2 bar"])
    assert way @ downhill > 0.9 * np.hypot(*way) * np.hypot(*downhill)
    assert not any("choked" in text for text in assert_legible(ax))


def test_choked_channels_are_marked():
    result = solved(blade_cooling)
    texts = assert_legible(plots.flowsheet(result))
    assert {texts[n - 2] for n, text in enumerate(texts) if text == "choked"} == {"tip", "slot"}
    assert "choked (2)" in assert_legible(plots.cooling_network(result))


def test_a_thousand_channels_become_an_overview():
    ax = plots.flowsheet(solved(mesh, 24))
    texts = assert_legible(ax)
    assert {"supply\n8 bar", "vent\n1 bar", "choked (1)", "Pressure [bar]"} <= set(texts)
    assert len(texts) < 30
    assert max(len(collection.get_paths()) for collection in ax.collections) == 2 * 24 * 23 + 2


def test_a_large_unsolved_network_has_no_flow_to_show():
    assert "Pressure [bar]" not in assert_legible(plots.flowsheet(mesh(6)))


def test_a_large_network_in_a_plant_becomes_one_box():
    result = solved(cooled_engine, 6)
    texts = assert_legible(plots.flowsheet(result))
    assert {"cooling network", "61 channels", "1 choked", "turbine", "n0_0"} <= set(texts)
    assert texts.count(f"{result['exit.m']:.4g} kg/s") == 2  # the bleed, and what the box takes from its node
    assert "bleed" in assert_legible(plots.cooling_network(result))


def test_names_stay_text():
    written = "".join(assert_legible(plots.flowsheet(solved(hostile_names))))
    assert all(name.replace(" ", "") in written.replace(" ", "") for name in HOSTILE)


def test_a_very_long_name_is_wrapped_and_cut():
    texts = assert_legible(plots.flowsheet(Network().connect(Source("W" * 500), Sink("line\nbreak\x00"))))
    assert max(map(len, texts)) <= 20
    assert "…" in "".join(texts)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plots.flowsheet("plant.toml"), "takes a Network or a Result; got str"),
        (lambda: plots.flowsheet(Network("empty")), "no components"),
        (lambda: plots.flowsheet(blade_cooling(), units="imperial"), "no system of units"),
        (lambda: plots.flowsheet(blade_cooling(), "US"), "ax is one matplotlib Axes"),
        (lambda: plots.cooling_network(combined_cycle()), "no nodes or channels"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
