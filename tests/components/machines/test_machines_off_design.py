from math import sqrt

import pytest
from CoolProp.CoolProp import PropsSI
from scipy.optimize import brentq

import cyclesim
from cyclesim import InputError, Network, SolveError
from cyclesim.components import Compressor, Pump, Shaft, Sink, Source, Turbine
from cyclesim.components.relations.maps import CompressorMap, TurbineMap

GAS = {"model": "perfect gas", "R": 287, "cp": 1004.5, "viscosity": 2e-5}
LIQUID = {"model": "liquid", "rho": 1000, "cp": 4200, "viscosity": 1e-3}
HEAD = [[0, 60], [0.01, 50], [0.02, 40]]


def alone(machine, speed=300, **inlet):
    net = Network().add(Source("in", **inlet), machine, Sink("out"), Shaft("shaft", machines=[machine.name]))
    return net.connect("in", machine.name, "out").set({"shaft.speed": speed} if speed else {})


def frozen(net, settings):
    return net.off_design(net.solve(), settings)


def pump(speed=300, **given):
    return alone(Pump("pump", dp=5e5, eta_s=0.75, **given), speed, fluid=LIQUID, T=293, p=1e5, m=10)


def compressor(**given):
    return alone(Compressor("c", pr=12, eta_s=0.85, **{"map": "generic", **given}), fluid=GAS, T=288.15, p=101325, m=40)


@pytest.mark.parametrize("efficiency", [{"eta_s": 0.88}, {"eta_poly": 0.86}])
def test_stodolas_law_on_steam(efficiency):
    net = alone(Turbine("t", pr=4, **efficiency), fluid="water", T=800, p=100e5, m=50)
    result = frozen(net, {"in.m": "free", "in.p": 60e5, "in.T": 750, "out.p": 30e5}).solve()

    def swallowed(p, T, back):
        return sqrt(p * PropsSI("D", "P", p, "T", T, "Water") * (1 - (back / p) ** 2))

    assert result["in.m"] == pytest.approx(50 * swallowed(60e5, 750, 30e5) / swallowed(100e5, 800, 25e5))
    assert result["t.eta_s"] == pytest.approx(net.solve()["t.eta_s"])


@pytest.mark.parametrize("chosen", [None, "generic"])
def test_a_fixed_pressure_ratio_leaves_a_turbines_flow_to_the_plant(chosen):
    net = alone(Turbine("t", pr=4, eta_s=0.88, map=chosen), fluid=GAS, T=1200, p=8e5, m=50)
    result = frozen(net, {"t.pr": "design", "in.m": 80}).solve()
    assert (result["out.p"], result["t.eta_s"]) == pytest.approx((2e5, 0.88))


@pytest.mark.parametrize(("machine", "sign"), [(Compressor, 1), (Turbine, -1)])
def test_a_fixed_polytropic_efficiency_gives_the_closed_form(machine, sign):
    result = alone(machine("m", pr=5, eta_poly=0.9), fluid=GAS, T=900, p=8e5, m=1).solve()
    assert result["out.T"] == pytest.approx(900 * 5 ** (sign * 287 / 1004.5 / 0.9**sign))


def test_a_compressor_without_a_map_keeps_only_its_efficiency():
    result = frozen(compressor(map=None), {"out.p": 4 * 101325, "in.m": 13}).solve()
    assert result["out.T"] == pytest.approx(288.15 * (1 + (4 ** (287 / 1004.5) - 1) / 0.85))


def test_a_compressor_follows_its_scaled_map_with_speed_and_weather():
    result = frozen(compressor(), {"in.m": "free", "in.T": 310, "in.p": 9e4, "shaft.speed": 280, "out.p": 7e5}).solve()
    chart, speed = CompressorMap.generic(), 280 / 300 * sqrt(288.15 / 310)
    beta = brentq(lambda b: 1 + 11 * (chart.pressure_ratio(speed, b) - 1) / 7 - 7 / 0.9, 0, 1)
    flow = chart.flow(speed, beta)
    assert (result["c.corrected_speed"], result["c.beta"]) == pytest.approx((speed, beta))
    assert result["in.m"] == pytest.approx(40 * flow * 9e4 / 101325 / sqrt(310 / 288.15))
    assert result["c.eta_s"] == pytest.approx(0.85 * chart.efficiency(speed, beta) / chart.efficiency(1, 0.8))
    surge = 1 + 11 * (chart.surge_pressure_ratio(flow) - 1) / 7
    assert result["c.surge_margin"] == pytest.approx(surge / (7 / 0.9) - 1)
    assert result.warnings == []


def test_a_turbine_follows_its_scaled_map():
    net = alone(Turbine("t", pr=7, eta_s=0.88, map="generic"), fluid=GAS, T=1200, p=7e5, m=50)
    result = frozen(net, {"in.m": "free", "in.p": 4e5, "out.p": 1e5, "shaft.speed": 210}).solve()
    chart, beta = TurbineMap.generic(), (2.5 - 1.3) / 7.2
    assert result["t.beta"] == pytest.approx(beta)
    assert result["in.m"] == pytest.approx(50 * 4 / 7 * chart.flow(0.7, beta))
    assert result["t.eta_s"] == pytest.approx(0.88 * chart.efficiency(0.7, beta) / chart.efficiency(1, 0.375))


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"c.beta": 1.1}, "beyond its surge line"),
        ({"c.beta": -0.1}, "β = -0.1"),
        ({"shaft.speed": 390}, "speed of 1.3"),
    ],
)
def test_leaving_the_map_draws_a_warning(settings, warning):
    result = frozen(compressor(), {"in.m": "free", "c.beta": 0.5, **settings}).solve()
    assert any(warning in text for text in result.warnings)


def test_a_map_needs_a_speed_and_a_design_point(tmp_path):
    with pytest.raises(InputError, match="Shaft whose speed is fixed"):
        alone(Compressor("c", pr=5, eta_s=0.8, map="generic"), None, fluid=GAS, T=288, p=1e5, m=1).solve()
    with pytest.raises(InputError, match="map_beta from 0 to 1"):
        compressor(map_beta=1.5).solve()
    (tmp_path / "bad.map").write_text(CompressorMap.generic().text().replace("0.45", "O.45", 1))
    with pytest.raises(InputError, match=r"c\.map: .*bad\.map.*line \d+"):
        compressor(map=tmp_path / "bad.map")


def test_a_saved_network_carries_its_map(tmp_path):
    (tmp_path / "own.map").write_text(CompressorMap.generic().text().replace("0.45", "0.44", 1))
    net = frozen(compressor(map=tmp_path / "own.map", map_speed=0.9, map_beta=0.6), {"in.m": 38})
    net.save(tmp_path / "frozen.toml")
    (tmp_path / "own.map").unlink()
    assert cyclesim.load(tmp_path / "frozen.toml").solve()["c.pr"] == pytest.approx(net.solve()["c.pr"])


def test_a_pump_follows_its_curves_and_the_affinity_laws():
    net = pump(curve=HEAD, efficiency_curve=[[0, 0.4], [0.02, 0.8]])
    result = frozen(net, {"in.m": 12, "shaft.speed": 240}).solve()
    assert result["pump.dp"] == pytest.approx(5e5 * 0.8**2 * 45 / 50)
    assert result["pump.eta_s"] == pytest.approx(0.75 * 0.7 / 0.6)


def test_a_pumps_flow_is_found_against_a_back_pressure(tmp_path):
    (tmp_path / "head.csv").write_text("flow [m3/h],rise [bar]\n0,6\n36,5\n72,4\n")
    result = frozen(pump(curve=tmp_path / "head.csv"), {"in.m": "free", "out.p": 6.5e5}).solve()
    assert result["in.m"] == pytest.approx(5)


def test_curve_flow_places_the_design_point_on_another_pumps_curve():
    other = [[1, 60], [2, 50], [3, 40]]
    assert frozen(pump(curve=other, curve_flow=2), {"in.m": 15}).solve()["pump.dp"] == pytest.approx(4e5)
    with pytest.raises(SolveError, match=r"design flow of 0\.01 m³/s is off its curve.*curve_flow"):
        frozen(pump(curve=other), {"in.m": 15}).solve()


def test_leaving_a_curve_draws_a_warning_unless_it_is_switched_off():
    assert "off its curve" in frozen(pump(curve=HEAD), {"in.m": 25}).solve().warnings[0]
    result = frozen(pump(curve=HEAD), {"in.m": 25, "pump.dp": "design"}).solve()
    assert (result["pump.dp"], result.warnings) == (5e5, [])


def test_a_speed_means_nothing_without_one_at_design():
    with pytest.raises(SolveError, match="no speed at design"):
        frozen(pump(None, curve=HEAD), {"shaft.speed": 200}).solve()


def test_a_back_pressure_above_the_shut_off_head_is_refused_with_that_head():
    with pytest.raises(SolveError, match=r"out.p of .* at most (6.99\d*|7) bar, where in.m falls to nothing"):
        frozen(pump(curve=HEAD), {"in.m": "free", "out.p": 8e5}).solve()  # 1 bar, and 5 bar × 60 m / 50 m


@pytest.mark.parametrize(
    "curves",
    [
        {"curve": [[0, 60], [0.01, 0], [0.02, -5]]},
        {"efficiency_curve": [[0, 0], [0.02, 0.7]], "curve": HEAD, "curve_flow": 0},
    ],
)
def test_a_curve_that_is_nothing_at_the_design_flow_cannot_be_scaled(curves):
    with pytest.raises(SolveError, match="at 0% of its greatest value"):
        frozen(pump(**curves), {"in.m": 12}).solve()


@pytest.mark.parametrize(
    ("curve", "warning"),
    [([[0, 60], [0.01, 1], [0.02, 0]], "at 2% of its greatest"), ([[0, 60], [72, 20]], "the unit")],
)
def test_a_design_point_at_the_fringe_of_a_curve_draws_a_warning(curve, warning):
    (said,) = frozen(pump(curve=curve), {}).solve().warnings
    assert warning in said


def test_a_map_cannot_be_scaled_from_where_it_does_not_compress():
    table = "3.003 0 1\n0.5 {} {}\n1 {} {}\n"
    text = "".join(
        f"{name}\n{table.format(*values)}"
        for name, values in (("Mass Flow", (2, 1, 4, 3)), ("Efficiency", [0.8] * 4), ("Pressure Ratio", (0.9, 2, 3, 4)))
    )
    chosen = CompressorMap.parse(text + "Surge Line\n2.003 1 3\n1 2 4\n")
    with pytest.raises(InputError, match=r"c: at map_speed 0.5 and map_beta 0 its map has a pressure ratio of 0.9 "):
        compressor(map=chosen, map_speed=0.5, map_beta=0).solve()


def test_a_maps_methods_refuse_what_is_not_a_number():
    with pytest.raises(InputError, match="speed must be a number"):
        CompressorMap.generic().flow("fast", 1)
    with pytest.raises(InputError, match="takes the text of a map"):
        CompressorMap.parse(b"abc")
