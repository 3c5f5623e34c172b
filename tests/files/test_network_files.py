"""Network files: what is saved comes back, and what is wrong is named."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cyclesim import Component, InputError, Link, Network, SpecificationError, load, networks
from cyclesim._files import text as text_files
from cyclesim.components import (
    Boundary,
    Compressor,
    Condenser,
    Heater,
    HeatExchanger,
    Mixer,
    Pipe,
    Plenum,
    Pump,
    Shaft,
    Sink,
    Source,
    Splitter,
    Turbine,
    Valve,
    Wall,
)
from cyclesim.components.relations.maps import CompressorMap
from cyclesim.modelling import Option

DATA = Path(__file__).parent / "data"
GAS_TURBINE = """\
format = 1
name = "gas turbine"
paths = [
    ["air", "compressor", "combustor", "turbine", "stack"],
    ["fuel", "combustor.fuel"],
]

[components]
air = { type = "Source", fluid = "air", T = "15 °C", p = "1.013 bar", m = 70 }
compressor = { type = "Compressor", pr = 15, eta_s = 0.86 }
fuel = { type = "Source", fluid = "CH4", T = "15 degC" }
combustor = { type = "Combustor", loss = 0.03 }
turbine = { type = "Turbine", eta_s = 0.89 }
stack = { type = "Sink", p = "1.013 bar" }

[set]
"combustor.outlet.T" = "1200 degC"
"fuel.p" = { link = "compressor.outlet.p", factor = 1.2 }

[off_design.part_load]
"combustor.outlet.T" = "1050 degC"
"""


def contents(net):
    """All that a network has been told."""
    sheet = net._sheet
    owners = {
        one.name: (type(one), {k: getattr(v, "fluid", v) for k, v in one._settings.items()}, one._options, one._joined)
        for one in sheet.owners()
    }
    return sheet.name, list(owners.items()), sheet.equations, sheet.aliases, sheet.design, sheet.tables


@pytest.fixture
def file(tmp_path):
    return tmp_path / "plant.toml"


@pytest.fixture
def loads(file):
    def loads(text, encoding="utf-8"):
        file.write_bytes(text.encode(encoding))
        return load(file)

    return loads


def assert_round_trip(net, file):
    net.save(file)
    first, again = file.read_text("utf-8"), load(file)
    assert contents(again) == contents(net)
    assert contents(again.save(file) or load(file)) == contents(net)
    return first


def test_the_first_format_opens_for_ever():
    """The expected values are the closed forms for a perfect gas and for a liquid's restriction."""
    net = load(DATA / "format_1.toml")
    result, cp, k = net.solve(), 1004.5, 287 / 1004.5
    compression = 10 * cp * (300 * (2**k - 1) / 0.8 + 310 * (3**k - 1) / 0.75)
    drop = 0.9 * 1200 * (1 - 5.8**-k)
    assert result["plant.power"] == pytest.approx(9 * cp * drop - compression)
    assert result["exhaust.T"] == pytest.approx(1200 - drop)
    assert result["heater.inlet.T"] == pytest.approx(320 + 0.8 * (1200 - drop - 320))
    assert result["Düse 1.a.m"] == pytest.approx(1e-3 * math.sqrt(2 * 1000 * 2e5 / 4))
    cooler = net.off_design(result, "cooler_firing").solve()
    assert (cooler["heater.outlet.T"], cooler["lp.compressor.pr"]) == pytest.approx((1100, 2))
    assert cooler["hp.compressor.pr"] < 3


def test_every_feature_of_the_format_is_saved_again(file):
    assert_round_trip(load(DATA / "format_1.toml"), file)


@pytest.mark.parametrize("plant", ["regenerative_steam_plant", "combined_cycle", "sco2_cycle", "simple_gas_turbine"])
def test_a_ready_plant_comes_back(plant, file):
    assert_round_trip(getattr(networks, plant)(), file)


def test_every_kind_of_setting_and_option_comes_back(file):
    net = Network('a "plant"\nof two lines').add(
        Source(
            "gas", fluid={"N2": np.float64(0.79), "O2": "21 %", "basis": "mole"}, T="59 F", m=np.int64(3), p=1e5 / 3
        ),
        Source("oil", fluid={"model": "fuel", "C": 0.86, "H": 0.14, "lhv": "42.8 MJ/kg"}, **{"Y.O2": 0}),
        HeatExchanger("hx", arrangement="cross, hot mixed", passes=3, hot_loss="free", cold_dp="5 kPa"),
        Condenser("condenser", property_correction=False, subcooling=None),
        Pump("pump", curve=[["0 m3/h", "50 m"], ["400 m3/h", "45 m"], ["800 m3/h", "30 m"]], curve_flow="400 m3/h"),
        Compressor("compressor", map="generic", map_speed=1, map_beta=0.5, pr=Link("pump.pr", 0.5, -0.25)),
        Valve("valve", bypassed=True, pr=0.5),
        Shaft("shaft", machines=["pump", "compressor"], speed="3000 rpm"),
    )
    net.connect("gas", "hx.hot", "compressor", "valve")
    net.set({"plant.power": "-1 MW", "hx.hot_outlet.T": Link("gas.T", offset="-5 degC"), "pump.outlet.fluid": "air"})
    net.require("sqrt(gas.m) + 2 ** oil.m = 3e-1")
    net.define_off_design("at 50 %.b", {"gas.m": "design", "gas.T": None, "hx.passes": 2, "gas.p": Link("oil.p")})
    net.define_off_design("empty", {})
    text = assert_round_trip(net, file)
    assert 'T = "59 F"' in text


def test_pint_quantities_are_saved_as_their_values(file):
    import pint

    Q = pint.get_application_registry().Quantity
    liquid = {"model": "liquid", "rho": Q(62.0, "lb/ft**3"), "cp": Q(4.2, "kJ/kg/K"), "viscosity": Q(1, "cP")}
    Network().add(Source("a", fluid=liquid, T=Q(20, "degC"), p=1e5, m=1)).connect("a", Sink("b")).save(file)
    result = load(file).solve()
    assert (result["a.T"], result["a.rho"]) == pytest.approx((293.15, 62 * 0.45359237 / 0.3048**3))


def test_loops_numbered_ports_and_cooling_networks_keep_their_wiring(file):
    net = Network().add(Splitter("s"), Mixer("m"), Heater("ring"), Heater("one"), Heater("two"), Compressor("c"))
    net.connect("s.outlet3", "m.inlet1").connect("s.outlet1", "m.inlet2").connect("m", "s")
    net.connect("ring", "ring").connect("one", "two", "one")
    net.add(Plenum("a"), Boundary("b"), Pipe("p"), Pipe("q"), Wall("w", between=["q", "p"]))
    net.connect("s.outlet2", "a", "p", "b", "q", "a", "c", "b")
    assert_round_trip(net, file)


def test_a_conflict_between_two_ends_of_a_stream_is_not_lost(file):
    net = Network().connect(Source("a", T=300), Heater("h", **{"inlet.T": 310}), Sink("b"))
    assert_round_trip(net, file)


NAMES = (
    st.text(st.characters(exclude_categories=["Cs"]), min_size=1, max_size=6)
    .map(str.strip)
    .filter(lambda name: name != "plant" and all(part.strip() for part in name.split(".")))
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(
        NAMES | st.sampled_from(["link", "type", "a.Y", "1.5", "set", "x.text"]), min_size=3, max_size=3, unique=True
    )
)
def test_any_name_comes_back(tmp_path_factory, names):
    first, second, third = names
    net = Network(first).connect(Source(first, m=1), Heater(second), Sink(third, p=Link(f"{first}.p")))
    net.set({f"{second}.outlet.T": 400}).define_off_design(third, {f"{first}.m": 2})
    assert_round_trip(net, tmp_path_factory.getbasetemp() / "names.toml")


def test_a_map_is_found_beside_the_file_and_saved_inside_it(tmp_path, loads):
    (tmp_path / "maps").mkdir()
    own = CompressorMap.generic().text().replace("\n", "\r\n")
    (tmp_path / "maps" / "own.map").write_text(own, "utf-8", newline="")
    net = loads(GAS_TURBINE.replace("[set]", "[set]\ncompressor.map = 'maps\\own.map'"))
    (tmp_path / "maps" / "own.map").unlink()
    assert net._sheet.components["compressor"].map == CompressorMap.parse(own, "own")
    assert_round_trip(net, tmp_path / "maps" / "moved.toml")


def test_a_frozen_network_solves_alike_in_another_process(file):
    net = networks.regenerative_gas_turbine()
    frozen = net.off_design(net.solve(), "part_load").set({"air.T": "30 degC"})
    assert_round_trip(frozen, file)
    command = [sys.executable, "-m", "cyclesim", "solve", file, "--json"]
    values = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["values"]
    here = {path: value for path, value in frozen.solve().to_dict().items() if math.isfinite(value)}
    assert {path: values[path] for path in here} == pytest.approx(here, rel=1e-7, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (GAS_TURBINE, "utf-8-sig"),
        (GAS_TURBINE, "utf-16"),
        (GAS_TURBINE.replace("\n", "\r\n"), "cp1252"),
        (GAS_TURBINE.replace("[components]", "[Components]").replace("[off_design", "[Off-Design"), "utf-8"),
        (GAS_TURBINE.replace('type = "Turbine"', 'TYPE = " turbine "').replace('"stack"]', '" stack "]'), "utf-8"),
        (GAS_TURBINE.replace('"combustor.outlet.T"', "combustor.outlet.T").replace('"fuel.p"', "fuel.p"), "utf-8"),
        (GAS_TURBINE.replace("format = 1\n", "").replace("m = 70", 'outlet.m = "70,0 kg/s"'), "utf-8"),
    ],
    ids=["BOM", "UTF-16", "Windows", "headings", "types", "unquoted paths", "no format"],
)
def test_a_file_reads_alike_however_it_was_typed(loads, text, encoding):
    assert contents(loads(text, encoding)) == contents(loads(GAS_TURBINE))


@pytest.mark.parametrize(
    ("good", "bad", "said"),
    [
        ('"Turbine"', '"Turbin"', r"line 13: turbine: .*Did you mean 'Turbine'"),
        ("eta_s = 0.86", "eta = 0.86", r"line 10: compressor.eta: .*Did you mean 'eta_s'"),
        ("eta_s = 0.86", "eta_s = 86", r"line 10: compressor.eta_s is 86.*'86 %'"),
        ("pr = 15", "pr = nan", r"line 10: compressor.pr.*finite"),
        ("pr = 15", "pr = 2024-01-01", r"line 10: compressor.pr: expected a number"),
        ("pr = 15", "pr = 1" + "0" * 400, r"line 10: compressor.pr.*finite"),
        ("pr = 15", "pr = 15,5", r"line 10.*decimal point"),
        ("pr = 15", 'pr = { link = "turbin.pr" }', r"line 10: .*compressor.pr.*Did you mean 'turbine'"),
        ("pr = 15", 'map = "lost.map"', r"line 10: compressor.map.*lost.map: there is no such file"),
        ("pr = 15", 'map = "maps\\c.map"', r"line 10.*with / in place"),
        ('"1200 degC"', "1200 degC", r"line 17.*needs quotes"),
        ('"1200 degC"', "“1200 degC”", r"line 17.*straight quotes"),
        ('"1200 degC"', '"1200 bar"', r"line 17: combustor.outlet.T: 'bar' is not a unit of temperature"),
        ('"CH4"', "CH4", r"line 11.*Text needs quotes"),
        ('"fuel.p"', '"fule.p"', r"line 18: .*Did you mean 'fuel'"),
        ('"1050 degC"', '"-5 K"', r"line 21, in \[off_design.part_load\]: combustor.outlet.T is -5 K"),
        ("[off_design.part_load]", "[off_design]", r"line 21.*under a heading such as"),
        ('"combustor.fuel"', '"combustor.feul"', r"line 5: combustor.feul: .*Did you mean 'fuel'"),
        ('"turbine", "stack"', '"turbine", "stak"', r"line 4: .*Did you mean 'stack'"),
        ('["fuel", "combustor.fuel"]', '"fuel"', r"line 3: paths is a list of lists"),
        ('["fuel", "combustor.fuel"]', '["fuel", 3]', r"line 3: paths is a list of lists"),
        ("[set]", "[sett]", r"line 16: .*Did you mean 'set'"),
        ("[set]", "[SET]\n[set]", r"'set' is there twice"),
        ("[set]", "[set]\nfuel.p = 1e6", r"fuel.p is given twice"),
        ("[set]", "equations = []\n[set]", r"line 16: equations must come before \[components\]"),
        ("[set]", "[design]\nair = { m = nan }\n[set]", r"line 17: in \[design\], air.m must be a finite number"),
        ("[set]", "[ports]\n'air.x' = 'air'\n[set]", r"line 17: .*would hide"),
        ("[set]", "[ports]\na = 'b'\nb = 'a'\n[set]", r"line 17: .*no component 'b'"),
        ("format = 1", "format = 2", r"line 1: .*Upgrade"),
        ("format = 1", "equations = ['air.m = __import__(1)']", r"line 1: .*no function '__import__'"),
        ("format = 1", "equations = [3]", r"line 1: An equation is text"),
        ('name = "gas turbine"', "name = 3", r"line 2: name must be text"),
        ('type = "Sink", ', "", r"line 14: stack needs a type"),
        ("stack = {", "hall.stack = {", r"a name with a dot needs quotes"),
        ("stack = {", "plant = {", r"line 14: .*whole network"),
        ("stack = {", "air = {", r"line 14.*already given"),
        (GAS_TURBINE, "", r"it has no \[components\]"),
    ],
    ids=lambda text: text[:24],
)
def test_a_fault_is_named_with_its_line(loads, good, bad, said):
    with pytest.raises(InputError, match=rf"plant.toml.*{said}"):
        loads(GAS_TURBINE.replace(good, bad))


def test_a_quantity_set_from_both_ends_is_a_conflict(loads):
    with pytest.raises(SpecificationError, match=r"line 1[78]: .*fixed twice"):
        loads(GAS_TURBINE.replace("[set]", '[set]\n"turbine.inlet.T" = 1400'))


@pytest.mark.parametrize(
    "line",
    [
        "a = " + "[" * 100_000,
        "a = " + "[" * 60 + "]" * 60,
        "a = " + "{ a = " * 60 + "1" + " }" * 60,
        "a" + ".a" * 1_000_000 + " = 1",
        "[a" + ' . "a"' * 1_000_000 + "]",
    ],
    ids=["open lists", "lists", "tables", "dotted key", "dotted heading"],
)
def test_deep_nesting_is_refused(loads, line):
    with pytest.raises(InputError, match="nested more than 50 deep"):
        loads(GAS_TURBINE + line)


def test_too_large_a_file_is_refused_unread(file):
    with file.open("wb") as stream:
        stream.truncate(text_files.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        load(file)


def test_a_failed_save_leaves_the_old_file_whole(loads, file, monkeypatch):
    class Odd(Component):
        choice = Option("anything")

    net = loads(GAS_TURBINE)
    with pytest.raises(InputError, match=r"odd.choice: a network file cannot hold a frozenset"):
        net.copy().add(Odd("odd", choice=frozenset())).save(file)
    with pytest.raises(InputError, match="read back as cyclesim's own Turbine"):
        net.copy().add(type("Turbine", (Turbine,), {})("mine")).save(file)

    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="no space left"):
        net.save(file)
    assert file.read_text("utf-8") == GAS_TURBINE
    assert list(file.parent.iterdir()) == [file]
