"""Valid input that was probably not meant, and names that do not exist."""

import pytest

import cyclesim
from cyclesim import InputError, Network, SpecificationError, networks
from cyclesim._command.main import main
from cyclesim._quantities import dimensions as dim
from cyclesim._quantities.wording import Wording, messages_in
from cyclesim.components import Boundary, Combustor, Compressor, HeatExchanger, Pipe, Plenum, Source

ENGINE = """
format = 1
paths = [["air", "compressor", "heater", "turbine", "stack"]]

[components]
air = { type = "Source", fluid = "air", T = "15 degC", p = "1 bar", m = 1 }
compressor = { type = "Compressor", pr = 8, eta_s = 0.85 }
heater = { type = "Heater" }
turbine = { type = "Turbine", eta_s = 0.88 }
stack = { type = "Sink", p = "1 bar" }
shaft = { type = "Shaft", machines = ["compressor", "turbine"] }

[set]
"heater.outlet.T" = "900 degC"
"""


@pytest.fixture
def engine(tmp_path):
    def written(old="", new=""):
        assert old in ENGINE
        (tmp_path / "engine.toml").write_text(ENGINE.replace(old, new))
        return tmp_path / "engine.toml"

    return written


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"1 bar"', "1.013", "air.p and stack.p: 1.013 has no unit, so it is 1.013 Pa"),
        ('"900 degC"', "900", "heater.outlet.T: 900 has no unit, so it is 900 K"),
        ('"turbine"] }', '"turbine"], speed = 3000 }', "shaft.speed: 3000 has no unit, so it is 3000 rad/s"),
        ('["compressor", "turbine"]', '["turbine"]', "compressor: it is not on the plant's only Shaft"),
        ('["compressor", "turbine"]', '["compressor"]', "turbine: it is not on the plant's only Shaft"),
    ],
)
def test_a_likely_slip_warns(engine, old, new, words):
    (warning,) = cyclesim.load(engine(old, new)).solve().warnings
    assert warning.startswith(words)


@pytest.mark.parametrize(
    ("old", "new"), [("", ""), ('"1 bar"', '"2 Pa"'), ('"1 bar"', "1e5"), ('"900 degC"', '"900 K"')]
)
def test_a_unit_or_a_plausible_number_does_not(engine, old, new):
    assert cyclesim.load(engine(old, new)).solve().warnings == []


def test_a_doubt_comes_and_goes_with_its_number():
    supply = Boundary("supply", fluid="air", p=2e5, T=300)
    net = Network().connect(supply, Pipe("pipe", length=10, diameter=0.08), Plenum("user", demand=0.1))
    for diameter, is_doubted in ((0.08, False), (0.07, False), (80, True), ("80 mm", False), (80, True), (0.08, False)):
        assert any("has no unit" in one for one in net.set({"pipe.diameter": diameter}).solve().warnings) == is_doubted


def test_a_doubted_number_is_saved_as_it_was(engine, tmp_path):
    cyclesim.load(engine('"900 degC"', "900")).save(tmp_path / "again.toml")
    assert cyclesim.load(tmp_path / "again.toml").solve()["heater.outlet.T"] == 900


def test_a_doubt_is_added_to_any_error():
    with pytest.raises(SpecificationError, match=r"too few.*air\.p: 1\.013 has no unit"):
        networks.simple_gas_turbine().set({"air.p": 1.013, "air.m": "free"}).solve()
    with pytest.raises(InputError, match=r"above 0 K.*'-10 degC'"):
        Source("air", T=-10)


@pytest.mark.parametrize(
    ("old", "new", "meant"),
    [
        ('"Heater"', '"Boiler"', "Heater"),
        ('"Heater"', '"Combustion Chamber"', "Combustor"),
        ('"Turbine"', '"GasTurbine"', "Turbine"),
        ('"Turbine"', '"Turbnie"', "Turbine"),
        ('fluid = "air"', 'fluid = "T66"', "INCOMP::T66"),
    ],
)
def test_a_type_or_a_fluid_is_suggested_by_its_meaning(engine, old, new, meant):
    with pytest.raises(InputError, match=f"Did you mean '{meant}'"):
        cyclesim.load(engine(old, new))


@pytest.mark.parametrize(
    ("cls", "written", "meant"),
    [
        (Compressor, "efficiency", "eta_s"),
        (Compressor, "pressure_ratio", "pr"),
        (HeatExchanger, "efficiency", "effectiveness"),
        (HeatExchanger, "kA", "UA"),
        (Combustor, "T_out", "outlet.T"),
        (Source, "mass_flow", "m"),
        (Plenum, "flow", "demand"),
    ],
)
def test_a_quantity_is_suggested_by_its_meaning(cls, written, meant):
    with pytest.raises(InputError, match=f"Did you mean '{meant}'"):
        cls("one", **{written: 1})


def test_the_command_words_an_error_in_the_units_asked_for(engine, capsys):
    file = str(engine('"900 degC"', '"100 degC"'))
    assert main(["solve", file]) == 1
    assert "°F" not in capsys.readouterr().err
    assert main(["solve", file, "--units", "US"]) == 1
    assert "°F" in capsys.readouterr().err


def test_fields_follow_the_reader_and_a_plain_kelvin_is_left_alone():
    text, values = (
        "{:.1f temperature}, {:.4g} bar, {:.3g} K, {:.3g} kg/s, {:.2f}",
        (373.15, 2.0, 10.0, 1.0, float("nan")),
    )
    assert Wording().filled(text, values) == "373.1 K, 2 bar, 10 K, 1 kg/s, undefined"
    typed = Wording([(dim.TEMPERATURE, "degC"), (dim.PRESSURE, "kPa"), (dim.MASS_FLOW, "t/h")])
    assert typed.filled(text, values) == "100.0 degC, 200 kPa, 10 K, 3.6 t/h, undefined"
    with messages_in("US"):
        assert typed.filled(text, values) == "212.0 °F, 29.01 psia, 10 K, 2.205 lb/s, undefined"
