import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from math import pi

import numpy as np
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cyclesim._errors import InputError
from cyclesim._quantities import dimensions as d
from cyclesim._quantities.unit_systems import SYSTEMS, display_unit
from cyclesim._quantities.unit_table import ATMOSPHERE, SYMBOLS
from cyclesim._quantities.units import conversion, from_si, to_si

PSI = 6894.757293168
DIMENSIONS = [value for value in vars(d).values() if isinstance(value, d.Dimension)]

TYPED = [
    (d.TEMPERATURE, 288.15, ["15 degC", "15 °C", "15°C", "15 C", "15c", "15 ºC", "15 ℃", "15 deg C", "59 F"]),
    (d.TEMPERATURE, 288.15, ["15° C", "15 degrees Celsius", " 288.15\u00a0K ", "518.67 °R", "１５ °C"]),
    (d.TEMPERATURE, 233.15, ["-40 °F", "−40 °C"]),
    (d.TEMPERATURE_DIFFERENCE, 10, ["10 °C", "18 F", "10 K", "10 delta_degC"]),
    (d.PRESSURE, 401325, ["3 barg", "3 bar(g)", "3 bar g", "3 BARG", "300 kPag", "3 bar (gauge)"]),
    (d.PRESSURE, 3e5, ["3 bar", "3 bara", "3 bar abs", "3 Bar", "0.3 MPa", "0,3 Mpa", "300 KPA", "3e5"]),
    (d.PRESSURE, 3e5, ["300 000 Pa", "300,000.0 Pa", "300.000,0 Pa", "300'000", "0.3 N/mm²", "3000 mbar"]),
    (d.PRESSURE, 145 * PSI, ["145 psia", "145 psi", "145 lbf/in^2"]),
    (d.PRESSURE, 14 * PSI + 101325, ["14 psig"]),
    (d.PRESSURE, 101300, ["1.013 bar", "1,0130 bar"]),
    (d.PRESSURE, 1e-3, ["1 mPa"]),
    (d.PRESSURE_DIFFERENCE, 3e5, ["3 barg", "3 bar"]),
    (d.PRESSURE_DIFFERENCE, 98.0665, ["10 mmH2O", "10 mm H2O"]),
    (d.MASS_FLOW, 750 / 3.6, ["750 t/h", "750 T/H", "750 tph", "750 tonnes per hour"]),
    (d.VOLUME_FLOW, 0.01, ["36 m3/h", "36 m³/h", "36 m**3/hr", "600 l/min"]),
    (d.FRACTION, 0.85, ["85 %", "85%", "0,85", ".85", "0,850", "+8.5E-1"]),
    (d.POWER, 16e6, ["16 MW", "16 Mw", "16000 kw", "16 MWe", "16,000,000 W"]),
    (d.POWER, 0.016, ["16 mW"]),
    (d.CONDUCTANCE, 2.4e6, ["2.4 MW/K", "2400 kW/°C"]),
    (d.ANGULAR_SPEED, 500 * pi, ["15000 rpm", "15000 RPM", "15 000 r/min", "250 rev/s"]),
    (d.AREA, 1e-4, ["1 cm²", "1 cm2", "1 cm^2", "100 mm**2"]),
    (d.SPECIFIC_HEAT, 4186.8, ["4.1868 kJ/kg K", "4.1868 kJ/kgK", "4.1868 kJ/(kg·°C)", "4.1868 kJ/kg/K"]),
    (d.SPECIFIC_HEAT, 4186.8, ["1 Btu/lb-F", "1 BTU/lb°F", "1 kcal/kg.K", "4186.8 J kg⁻¹ K⁻¹"]),
    (d.FILM_COEFFICIENT, 50, ["50 W/m2K", "50 W/m²K", "50 W/(m^2*K)", "50 W/m2 °C", "50 Wm-2K-1"]),
    (d.CONDUCTIVITY, 20, ["20 W/mK", "20 W/m K"]),
    (d.VISCOSITY, 1e-3, ["1 cP", "1 mPa s", "1 mPas", "1000 µPa·s"]),
    (d.FOULING_RESISTANCE, 1e-4, ["0.1 m2K/kW"]),
    (d.LENGTH, 0.0254, ["1 in", "25.4 mm", "25.4 MM"]),
]


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


@pytest.mark.parametrize(
    ("text", "dimension", "si"), [(text, dimension, si) for dimension, si, texts in TYPED for text in texts]
)
def test_a_value_reads_as_typed(text, dimension, si):
    assert to_si(text, dimension, "here") == pytest.approx(si, rel=1e-12)


def test_everyday_units_do_not_import_pint():
    script = (
        "import sys\n"
        "from cyclesim._quantities.dimensions import Dimension\n"
        "from cyclesim._quantities.units import to_si\n"
        "from math import inf\n"
        f"[to_si(text, dimension, '') for dimension, _, texts in {TYPED!a} for text in texts]\n"
        "assert 'pint' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("text", "dimension", "si"),
    [("2 GPa", d.PRESSURE, 2e9), ("36 mile/h", d.VELOCITY, 16.09344), ("80 degRe", d.TEMPERATURE, 373.15)],
)
def test_rare_units_come_from_pint(text, dimension, si):
    assert to_si(text, dimension, "here") == pytest.approx(si)


@pytest.mark.parametrize("value", [2, 2.0, np.float32(2), np.int64(2), np.array(2.0), Fraction(2)])
def test_a_number_is_si(value):
    number = to_si(value, d.PRESSURE, "here")
    assert type(number) is float
    assert number == 2


@pytest.mark.parametrize(
    ("value", "dimension", "message"),
    [
        (True, d.NUMBER, "not True"),
        (np.True_, d.NUMBER, "not True"),
        (None, d.NUMBER, "not None"),
        ([1], d.NUMBER, "not a list"),
        (1j, d.NUMBER, "not a complex"),
        (float("nan"), d.NUMBER, "finite"),
        (np.inf, d.NUMBER, "finite"),
        pytest.param(10**400, d.NUMBER, "finite", id="huge integer"),
        ("1e999 bar", d.PRESSURE, "finite"),
        ("nan", d.NUMBER, "not a number"),
        ("", d.NUMBER, "not a number"),
        ("4-", d.NUMBER, "not a number"),
        ("1.2.3", d.NUMBER, "not a number"),
        ("1,234 bar", d.PRESSURE, "ambiguous.*1234 or 1,2340"),
        ("3 mpa", d.PRESSURE, "'MPa' or 'mPa'"),
        ("3 mw", d.POWER, "'MW' or 'mW'"),
        ("3 Mbar", d.PRESSURE, "Did you mean 'mbar'"),
        ("50 Hz", d.ANGULAR_SPEED, "turns or radians"),
        ("50 1/s", d.ANGULAR_SPEED, "turns or radians"),
        ("5 ton/h", d.MASS_FLOW, "metric, short or long"),
        ("5 Nm3/h", d.VOLUME_FLOW, "reference conditions"),
        ("5 MBtu/h", d.POWER, "thousand or a million"),
        ("3 brr", d.PRESSURE, "not a known unit. Did you mean 'bar'"),
        ("3 kg/cm2", d.PRESSURE, "Did you mean 'kgf/cm²'"),
        ("3 bar", d.TEMPERATURE, "not a unit of temperature.*°C"),
        ("5 mm", d.AREA, "not a unit of area"),
        ("15 delta_degC", d.TEMPERATURE, "for differences"),
        ("1/2 in", d.LENGTH, "does not belong"),
        ("3 kg/", d.MASS_FLOW, "unfinished"),
        ("9**9**9 bar", d.PRESSURE, "does not belong"),
        ("1 m**9**9**9", d.LENGTH, "does not belong"),
        ("1 ((m^9)^9)^9", d.LENGTH, "power above 9"),
        ("1 __import__('os')", d.LENGTH, "does not belong"),
        pytest.param("1" * 10**6, d.NUMBER, "limit is 100", id="huge string"),
    ],
)
def test_a_bad_value_is_refused_with_its_cause(value, dimension, message):
    with pytest.raises(InputError, match=f"^here: .*{message}"):
        to_si(value, dimension, "here")


@settings(deadline=None, max_examples=300)
@given(st.text("0123456789.,eE-+ */^()°%²_mMkKgsWCPabrhdB", max_size=14) | st.text(), st.sampled_from(DIMENSIONS))
def test_any_text_gives_a_number_or_an_input_error(text, dimension):
    for value in (text, f"1 {text}"):
        try:
            assert np.isfinite(to_si(value, dimension, "here"))
        except InputError as error:
            assert str(error).startswith("here: ")


@pytest.mark.parametrize(
    ("magnitude", "unit", "dimension", "si"),
    [
        (15, "degC", d.TEMPERATURE, 288.15),
        (18, "degF", d.TEMPERATURE_DIFFERENCE, 10),
        (10, "delta_degC", d.TEMPERATURE_DIFFERENCE, 10),
        (1, "kJ/kg/degC", d.SPECIFIC_HEAT, 1000),
        (85, "percent", d.FRACTION, 0.85),
        (60, "rpm", d.ANGULAR_SPEED, 2 * pi),
    ],
)
def test_a_pint_quantity_converts(registry, magnitude, unit, dimension, si):
    assert to_si(registry.Quantity(magnitude, unit), dimension, "here") == pytest.approx(si)


def test_a_quantity_may_use_its_own_registrys_units():
    own = pint.UnitRegistry()
    own.define("bucket = 10 kg")
    assert to_si(own("2 bucket/s"), d.MASS_FLOW, "here") == 20


@pytest.mark.parametrize(
    ("magnitude", "unit", "dimension", "message"),
    [
        (50, "Hz", d.ANGULAR_SPEED, "turns or radians"),
        (1, "kg", d.PRESSURE, "not a unit of pressure"),
        (10, "delta_degC", d.TEMPERATURE, "for differences"),
        ([1, 2], "bar", d.PRESSURE, "expected a number"),
    ],
)
def test_a_wrong_pint_quantity_is_refused(registry, magnitude, unit, dimension, message):
    with pytest.raises(InputError, match=f"^here: .*{message}"):
        to_si(registry.Quantity(magnitude, unit), dimension, "here")


IN_PINT = {
    "C": "degC",
    "F": "degF",
    "R": "degR",
    "°K": "K",
    "°": "deg",
    "Δ°C": "delta_degC",
    "Δ°F": "delta_degF",
    "lbm": "lb",
    "tph": "t/h",
    "gpm": "gal/min",
    "cfm": "ft**3/min",
    "lpm": "L/min",
    "rev": "turn",
    "ata": "at",
    "psid": "psi",
    "mmH2O": "mm_H2O",
    "mH2O": "m_H2O",
    "kWe": "kW",
    "kWth": "kW",
    "MWe": "MW",
    "MWth": "MW",
    "TR": "refrigeration_ton",
    "MMBtu": "MBtu_it",
    **{symbol: f"{symbol}_it" for symbol in ("cal", "kcal", "Mcal", "Gcal", "Btu", "kBtu")},
    "inH2O": "25.4 * mm_H2O",
}


@pytest.mark.parametrize("symbol", SYMBOLS)
def test_the_table_agrees_with_pint(registry, symbol):
    unit = SYMBOLS[symbol]
    if symbol[-1] in "ga" and symbol[:-1] in ("Pa", "hPa", "kPa", "MPa", "bar", "mbar", "psi"):
        assert unit == SYMBOLS[symbol[:-1]]._replace(offset=ATMOSPHERE if symbol[-1] == "g" else 0)
        return
    scale, _, name = IN_PINT.get(symbol, symbol).rpartition(" * ")
    theirs = registry.Quantity(7.0 * float(scale or 1), name).to_base_units()
    assert 7 * unit.factor + unit.offset == pytest.approx(theirs.magnitude, rel=1e-6 if symbol == "TR" else 1e-12)
    assert dict(unit.powers) == dict(theirs.unit_items())


def test_conversion_gives_factor_and_offset():
    assert conversion("°C", d.TEMPERATURE, "here") == (1, 273.15)
    assert conversion("°C", d.TEMPERATURE_DIFFERENCE, "here") == (1, 0)
    assert conversion("-", d.RATIO, "here") == (1, 0)


def test_from_si_takes_floats_and_arrays():
    assert from_si(16e6, "MW", d.POWER, "here") == 16
    assert from_si(np.array([273.15, 373.15]), "°F", d.TEMPERATURE, "here") == pytest.approx([32, 212])


@pytest.mark.parametrize("dimension", DIMENSIONS, ids=lambda dimension: dimension.name)
def test_every_display_unit_converts(dimension):
    factors = [conversion(display_unit(dimension, system), dimension, "here") for system in SYSTEMS]
    assert factors[0] == (1, 0)


def test_display_units():
    assert display_unit(d.PRESSURE, "Engineering") == "bar"
    assert display_unit(replace(d.TEMPERATURE, above=200), "us") == "°F"
    with pytest.raises(InputError, match="Did you mean 'engineering'"):
        display_unit(d.PRESSURE, "enginering")


def test_a_users_own_dimension():
    torque = d.Dimension("torque", "N*m")
    assert display_unit(torque, "US") == "N*m"
    assert to_si("2 kNm", torque, "here") == 2000
    assert to_si("2 kV", d.Dimension("voltage", "V"), "here") == pytest.approx(2000)
    assert to_si("2 EUR", d.Dimension("cost", "EUR"), "here") == 2
