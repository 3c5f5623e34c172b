import subprocess
import sys
import warnings
from dataclasses import replace
from fractions import Fraction
from math import pi

import numpy as np
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cyclesim import InputError, InputWarning, Network
from cyclesim._quantities import dimensions as d
from cyclesim._quantities.unit_systems import SYSTEMS, display_unit
from cyclesim._quantities.unit_table import ATMOSPHERE, SYMBOLS
from cyclesim._quantities.units import conversion, from_si, to_si
from cyclesim.components import Sink, Source
from cyclesim.networks import simple_gas_turbine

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
    (d.PRESSURE, 980665, ["10 kg/cm2", "10 kg/cm² (a)", "10 kgf/cm^2 abs", "10 KG/CM2A", "10 kp/cm2", "10 ata"]),
    (d.PRESSURE, 1081990, ["10 kg/cm2g", "10 kg/cm²(g)", "10 kgf/cm2 G", "10 kg/sq cm gauge", "10 atü"]),
    (d.PRESSURE, 2 * 3386.388640341, ["2 inHgA", "2 in Hg abs", "2 in.HgA", "2 inches of mercury"]),
    (d.PRESSURE, 101325 + 2490.8891, ["10 in wg", "254 mmWG"]),
    (d.PRESSURE_DIFFERENCE, 2989.06692, ["304.8 mmWC", "12 in wg", "12 in. w.c.", "1 ftH2O", "1 ft of water"]),
    (d.MASS_FLOW, 0.45359237, ["3600 pph", "3.6 kpph", "3.6 KPPH"]),
    (d.MASS_FLOW, 1, ["86.4 tpd", "86.4 TPD"]),
    (d.POWER, 5e6, ["5 MWt", "5 MWth", "5000 kWt"]),
    (d.POWER, 745.69987158227, ["1 bhp", "1 BHP"]),
    (d.AREA, 0.09290304, ["1 sq ft", "1 sqft", "1 sq. ft.", "1 square foot", "144 sq in"]),
    (d.VOLUME_FLOW, 0.028316846592, ["60 acfm", "1 cfs", "60 cu ft/min", "60 cubic feet per minute"]),
    (d.VOLUME_FLOW, 3785.411784 / 86400, ["1 MGD", "1 mgd"]),
    (d.VOLUME_FLOW, 5e3 / 86400, ["5 ML/d", "5 Ml/day", "5 MLD", "5000 Am3/d"]),
    (d.VOLUME_FLOW, 0.158987294928 / 86400, ["1 bbl/d", "1 bpd"]),
    (d.HEAT_RATE, 2.5, ["9000 kJ/kWh", "9 MJ/kWh", "9 GJ/MWh", "2.5", "2.5 kW/kW"]),
    (d.HEAT_RATE, 10550558.5262 / 3.6e6, ["10000 Btu/kWh", "10 MMBtu/MWh", "10000 Btu/kW-hr"]),
    (d.FRACTION, 0.01, ["10 g/kg", "0.01 kW/kW"]),
    (d.RATIO, 12 * 1055.05585262 / 3600, ["12 Btu/Wh"]),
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
    [
        ("2 GPa", d.PRESSURE, 2e9),
        ("36 mile/h", d.VELOCITY, 16.09344),
        ("80 degRe", d.TEMPERATURE, 373.15),
        ("2 kilowatts", d.POWER, 2e3),
        ("1 short_ton/s", d.MASS_FLOW, 907.18474),
        ("5 mN/m2", d.PRESSURE, 5e-3),
        ("3.6 Mg/h", d.MASS_FLOW, 1),
    ],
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
        ("3 Mbar", d.PRESSURE, "means a million"),
        ("5 ML/min", d.VOLUME_FLOW, "means a million"),
        ("5 MM3/d", d.VOLUME_FLOW, "means a million"),
        ("5 nl/min", d.VOLUME_FLOW, "reference conditions"),
        ("5 Mgal/d", d.VOLUME_FLOW, "thousands or millions"),
        ("5 km3/d", d.VOLUME_FLOW, "multiple of m³"),
        ("5 kft3/h", d.VOLUME_FLOW, "not a known unit"),
        ("5 barrels/day", d.VOLUME_FLOW, "several sizes"),
        ("5 st/h", d.MASS_FLOW, "not a known unit"),
        ("5 kilotons/day", d.MASS_FLOW, "not a known unit"),
        ("5 kVA", d.POWER, "apparent power"),
        ("9000 kJ/kWh", d.FRACTION, "heat rate"),
        ("9 Btu/Wh", d.FRACTION, "heat rate"),
        ("0.6 kW/TR", d.RATIO, "heat rate"),
        ("40 %", d.HEAT_RATE, "not a unit of heat rate"),
        ("0.2 mol/mol", d.FRACTION, "moles or volumes"),
        ("50 Hz", d.ANGULAR_SPEED, "turns or radians"),
        ("50 1/s", d.ANGULAR_SPEED, "turns or radians"),
        ("5 ton/h", d.MASS_FLOW, "metric, short or long"),
        ("5 Nm3/h", d.VOLUME_FLOW, "reference conditions"),
        ("5 MBtu/h", d.POWER, "thousand or a million"),
        ("3 brr", d.PRESSURE, "not a known unit. Did you mean 'bar'"),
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
    **{f"{unit}{kind}": unit for unit in ("kW", "MW", "GW") for kind in ("e", "el", "t", "th")},
    "TR": "refrigeration_ton",
    "MMBtu": "MBtu_it",
    **{symbol: f"{symbol}_it" for symbol in ("cal", "kcal", "Mcal", "Gcal", "Btu", "kBtu")},
    "inH2O": "25.4 * mm_H2O",
    "ftH2O": "304.8 * mm_H2O",
    "ksc": "at",
    "bbl": "oil_barrel",
    "bpd": "oil_barrel/day",
    "gph": "gal/h",
    "gpd": "gal/day",
    "MGD": "1e6 * gal/day",
    "MLD": "megaliter/day",
    "cfs": "ft**3/s",
    "acfm": "ft**3/min",
    "cfh": "ft**3/h",
    "acfh": "ft**3/h",
    "lps": "L/s",
    "lph": "L/h",
    "cmh": "m**3/h",
    "fpm": "ft/min",
    "tpd": "t/day",
    "pph": "lb/h",
    "kpph": "klb/h",
    "bhp": "hp",
    "shp": "hp",
    "PS": "metric_horsepower",
}


@pytest.mark.parametrize("symbol", SYMBOLS)
def test_the_table_agrees_with_pint(registry, symbol):
    unit = SYMBOLS[symbol]
    symbol = "kscg" if symbol in ("atü", "atg") else symbol
    if symbol[-1] in "ga" and SYMBOLS.get(symbol[:-1], SYMBOLS["m"]).powers == SYMBOLS["Pa"].powers:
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


@pytest.mark.parametrize(
    ("text", "dimension"),
    [
        ("3 mlpm", d.VOLUME_FLOW),
        ("3 gps", d.VOLUME_FLOW),
        ("3 tpy", d.MASS_FLOW),
        ("3 MMW", d.POWER),
        ("3 osi", d.PRESSURE),
    ],
)
def test_a_hint_offers_no_unit_of_another_size(text, dimension):
    with pytest.raises(InputError, match="Use a unit such as"):
        to_si(text, dimension, "here")


@pytest.mark.parametrize("fluid", [{"N2O": 1}, {"NO2": 1}, {"C2H2": 1}, "butadiene", "R135a", "propanol"])
def test_a_hint_offers_no_other_gas(fluid):
    with pytest.raises(InputError) as refusal:
        Source("a", fluid=fluid)
    assert "Did you mean" not in str(refusal.value)


def test_a_heat_rate_is_no_efficiency():
    with pytest.raises(InputError, match="heat rate"):
        simple_gas_turbine().solve().get("plant.efficiency", "kJ/kWh")


@pytest.mark.parametrize(
    ("text", "dimension", "doubtful"),
    [
        ("36.000 kg/h", d.MASS_FLOW, True),
        ("1.200 degC", d.TEMPERATURE, True),
        ("101.325 Pa", d.PRESSURE, True),
        ("1.485 rpm", d.ANGULAR_SPEED, True),
        ("1.013 bar", d.PRESSURE, False),
        ("101.325 kPa", d.PRESSURE, False),
        ("288.150 K", d.TEMPERATURE, False),
        ("0.500 kg/s", d.MASS_FLOW, False),
        ("85.000 %", d.FRACTION, False),
    ],
)
def test_a_point_that_may_mark_thousands_draws_a_warning(text, dimension, doubtful):
    with warnings.catch_warnings(record=True, action="always") as caught:
        to_si(text, dimension, "here")
    assert [warning.category for warning in caught] == [InputWarning] * doubtful


def test_a_result_warns_of_a_doubtful_number_for_as_long_as_it_is_set():
    liquid = {"model": "liquid", "rho": "1.000 kg/m3", "cp": 4200}
    with pytest.warns(InputWarning):
        net = Network().connect(Source("a", fluid=liquid, p=1e5, T=300, m="36.000 kg/h"), Sink("z"))
    first = net.solve()
    assert [warning.split(":")[0] for warning in net.set({"a.m": 10}).solve().warnings] == ["a.fluid"]
    assert first["a.m"] == pytest.approx(0.01)
    assert first.warnings[1].startswith("a.m: '36.000 kg/h' is read with a decimal point")
