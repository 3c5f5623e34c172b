import pickle
import re

import casadi
import numpy as np
import pytest
from scipy.interpolate import CubicSpline, RectBivariateSpline
from scipy.optimize import fsolve

from cyclesim._errors import InputError, RangeWarning
from cyclesim.components.relations.maps import CompressorMap, TurbineMap

off_the_map = pytest.mark.filterwarnings("ignore::cyclesim._errors.RangeWarning")

SMALL = """\
99 a small fan
Reynolds: RNI=1 f=1
Mass Flow
4.004 0.0 0.5 1.0
0.6 6.5 6.0 5.0
0.8 8.4 8.0 7.2
1.0 10.2 10.0 9.5

Efficiency
4.004 0.0 0.5 1.0
0.6 0.70 0.78 0.74
0.8 0.72 0.84 0.80
1.0 0.71 0.82 0.79

Pressure Ratio
4.004 0.0 0.5 1.0
0.6 1.1 1.2 1.3
0.8 1.2 1.4 1.6
1.0 1.4 1.8 2.1

Surge Line
2.004 5.0 7.2 9.5
1.0 1.3 1.6 2.1
"""


def table(name, rows, columns, values):
    lines = [[len(rows) + 1 + (len(columns) + 1) / 1000, *columns]]
    lines += [[row, *line] for row, line in zip(rows, values, strict=True)]
    return "\n".join([name, *(" ".join(map(str, line)) for line in lines), ""])


def rough_turbine(speed_count, beta_count):
    """Random values on uneven axes: no spline but the right one comes near."""
    random = np.random.default_rng(1)
    speeds = 0.4 + np.cumsum(random.uniform(0.01, 0.1, speed_count))
    betas = np.linspace(0, 1, beta_count) ** 1.3
    values = random.uniform(0.5, 0.9, (speed_count, beta_count))
    text = (
        table("Min Pressure Ratio", [0], speeds, [1 + values[:, 0]])
        + table("Max Pressure Ratio", [0], speeds, [4 + values[:, 1]])
        + table("Mass Flow", speeds, betas, 20 * values)
        + table("Efficiency", speeds, betas, values)
    )
    return TurbineMap.parse(text), speeds, betas, values


@pytest.mark.parametrize("shape", [(2, 2), (3, 4), (5, 3), (14, 9), (40, 30)])
def test_the_spline_is_scipys(shape):
    turbine, speeds, betas, values = rough_turbine(*shape)
    spline = RectBivariateSpline(speeds, betas, values, kx=min(3, shape[0] - 1), ky=min(3, shape[1] - 1))
    speed, beta = np.linspace(*turbine.speeds, 41)[:, None], np.linspace(0, 1, 23)
    assert turbine.efficiency(speed, beta) == pytest.approx(spline(speed, beta), abs=1e-11)
    assert turbine.flow(speed, beta) == pytest.approx(20 * spline(speed, beta), abs=1e-10)
    least, most = CubicSpline(speeds, 1 + values[:, 0])(speed), CubicSpline(speeds, 4 + values[:, 1])(speed)
    assert turbine.pressure_ratio(speed, beta) == pytest.approx(least + beta * (most - least), abs=1e-11)


@off_the_map
def test_symbols_give_scipys_slopes_on_every_knot_and_its_tangents_off_the_map():
    turbine, speeds, betas, values = rough_turbine(7, 6)
    spline = RectBivariateSpline(speeds, betas, values)
    x = casadi.SX.sym("x", 2)
    efficiency = turbine.efficiency(x[0], x[1])
    traced = casadi.Function("traced", [x], [casadi.vertcat(efficiency, casadi.gradient(efficiency, x))])
    for speed in [0.1, *speeds, 0.63, 2.0]:
        for beta in [-0.4, *betas, 0.33, 1.5]:
            edge = np.clip(speed, speeds[0], speeds[-1]), np.clip(beta, 0, 1)
            u, v = speed - edge[0], beta - edge[1]
            f, fv, fu, fuv = (spline.ev(*edge, dx=i, dy=j) for i in (0, 1) for j in (0, 1))
            expected = [f + fu * u + fv * v + fuv * u * v, fu + fuv * v, fv + fuv * u]
            assert traced([speed, beta]).full().ravel() == pytest.approx(expected, abs=1e-9)
            assert turbine.efficiency(speed, beta) == pytest.approx(expected[0], abs=1e-9)


@pytest.mark.parametrize("kind", [CompressorMap, TurbineMap])
def test_a_traced_map_is_a_few_hundred_operations(kind):
    generic, speed, beta = kind.generic(), casadi.SX.sym("speed"), casadi.SX.sym("beta")
    for method in generic.flow, generic.efficiency, generic.pressure_ratio:
        traced = casadi.Function("traced", [speed, beta], [method(speed, beta)])
        assert traced.n_instructions() < 600
        assert float(traced(0.93, 0.4)) == pytest.approx(method(0.93, 0.4))
        assert float(casadi.evalf(casadi.substitute(method(0.93, beta), beta, 0.4))) == pytest.approx(method(0.93, 0.4))


def test_the_surge_line_is_straight_between_its_points():
    fan = CompressorMap.parse(SMALL)
    assert fan.surge_pressure_ratio([2.8, 6.1, 9.5]) == pytest.approx([1.0, 1.45, 2.1])
    assert float(casadi.evalf(fan.surge_pressure_ratio(casadi.SX(6.1)))) == pytest.approx(1.45)


def test_numbers_off_the_map_draw_a_warning():
    fan = CompressorMap.parse(SMALL, "fan.map")
    assert fan.speeds == (0.6, 1.0)
    with pytest.warns(RangeWarning, match=r"fan\.map: speed 1\.1 is off the map"):
        fan.flow([0.9, 1.1], 0.5)
    with pytest.warns(RangeWarning, match=r"β -0\.1"):
        fan.pressure_ratio(0.9, -0.1)


@pytest.mark.parametrize(
    "original",
    [CompressorMap.generic(), TurbineMap.generic(), CompressorMap.parse(SMALL), rough_turbine(5, 4)[0]],
)
def test_a_map_survives_text_and_pickle(original):
    for copy in type(original).parse(original.text(), "copy"), pickle.loads(pickle.dumps(original)):
        assert (copy, hash(copy), copy.design_point) == (original, hash(original), original.design_point)
    assert original != CompressorMap.parse(SMALL.replace("10.2", "10.3"))
    with pytest.raises(AttributeError):
        original.name = "other"


@pytest.mark.parametrize(
    "content",
    [
        SMALL.encode("utf-8-sig"),
        SMALL.encode("utf-16"),
        SMALL.replace("\n", "\r\n").encode(),
        SMALL.replace("\n", "  \n\n\t").replace(" ", "  ").encode(),
        SMALL.upper().encode(),
        SMALL.replace(".", ",").encode(),
        SMALL.replace(".", ",").replace(" ", ";").encode(),
        SMALL.replace(" ", ",").encode(),
        SMALL.replace("0.5 1.0", "0.5\n1.0").encode(),
        SMALL.replace("10.2", "1.02D+01").replace("9.5\n", "9.5 # measured\n").encode(),
        SMALL.split("\n", 2)[2].encode(),
    ],
    ids="bom utf16 crlf spaces capitals decimal-commas semicolons commas wrapped fortran untitled".split(),  # noqa: SIM905
)
def test_other_spellings_read_the_same(content, tmp_path):
    (tmp_path / "fan.map").write_bytes(content)
    assert CompressorMap.read(tmp_path / "fan.map") == CompressorMap.parse(SMALL)


@pytest.mark.parametrize(
    ("old", "new", "line", "problem"),
    [
        (" 1.6 2.1\n", "", 23, "this row has 2 numbers"),
        ("0.8 8.4 8.0 7.2", "0.8 8.4 7.2", 6, "this row has 3 numbers"),
        ("0.8 8.4 8.0 7.2\n", "", 6, "ends after 12 numbers"),
        ("Flow\n4.004", "Flow\n5.004", 7, "size code 5.004 on line 4"),
        ("Flow\n4.004", "Flow\n4", 4, "4 is not a size code"),
        ("Flow\n4.004", "Flow\n4.0045", 4, "not a size code"),
        ("2.004", "3.004", 22, "exactly 2 rows"),
        (SMALL[SMALL.index("Surge") :], "", 19, "no table 'Surge Line'"),
        (SMALL[SMALL.index("2.004") :], "", 21, "holds no numbers"),
        (SMALL, "", 1, "no table 'Mass Flow'"),
        ("8.4", "8.A", 6, "'8.A' is not a number"),
        ("8.4", "nan", 6, "'nan' is not a number"),
        ("8.4", "-8.4", 6, "cannot be negative"),
        ("0.8 8.4", "0.6 8.4", 6, "speed must rise"),
        ("Flow\n4.004 0.0 0.5", "Flow\n4.004 0.0 1.5", 4, "β must rise"),
        ("Flow\n4.004 0.0 0.5 1.0", "Flow\n4.004 0 50 100", 4, "β must run from 0 to 1"),
        ("5.0 7.2 9.5", "5.0 9.6 9.5", 22, "flow must rise"),
        ("0.84", "84", 12, "found 84, but an efficiency"),
        ("Mass Flow", "Mass Flux", 3, "Did you mean 'Mass Flow'"),
        ("Efficiency", "Eficiency", 9, "Did you mean 'Efficiency'"),
        ("Pressure Ratio", "Efficiency", 15, "already given on line 9"),
    ],
)
def test_a_malformed_map_names_its_file_and_line(old, new, line, problem):
    with pytest.raises(InputError, match=rf"^fan\.map, line {line}\b.*{re.escape(problem)}"):
        CompressorMap.parse(SMALL.replace(old, new), "fan.map")


def test_a_map_of_the_wrong_machine_is_refused():
    with pytest.raises(InputError, match=r"line 3.*turbine map, but a compressor map is needed"):
        CompressorMap.parse(TurbineMap.generic().text())
    with pytest.raises(InputError, match=r"line 15.*compressor map, but a turbine map is needed"):
        TurbineMap.parse(SMALL)


def test_a_turbines_maximum_must_exceed_its_minimum():
    with pytest.raises(InputError, match=r"line 9.*1\.2 is not above the minimum, 1\.3"):
        TurbineMap.parse(TurbineMap.generic().text().replace(" 8.5", " 1.2"))


def test_the_generic_compressor_has_a_compressors_shape():
    generic = CompressorMap.generic()
    design = generic.design_point
    assert generic.surge_pressure_ratio(generic.flow(*design)) / 8 - 1 == pytest.approx(0.2, abs=0.01)
    assert generic.efficiency(*design) == pytest.approx((8 ** (1 / 3.5) - 1) / (8 ** (1 / 3.15) - 1), abs=1e-5)
    speed, beta = np.linspace(0.5, 1.15, 40)[:, None], np.linspace(0, 1, 41)
    flow, ratio = generic.flow(speed, beta), generic.pressure_ratio(speed, beta)
    assert np.gradient(np.log(flow), beta, axis=1).max() < -0.015
    assert np.diff(ratio, axis=1).min() > 0
    assert np.diff(flow, axis=0).min() > 0
    assert np.diff(ratio, axis=0).min() > 0
    assert (generic.surge_pressure_ratio(flow) > ratio)[:, :-1].all()


def test_the_generic_turbine_follows_its_stated_model():
    generic = TurbineMap.generic()
    assert generic.pressure_ratio(*generic.design_point) == pytest.approx(4)
    speed, beta = np.linspace(*generic.speeds, 30)[:, None], np.linspace(0, 1, 101)
    ratio = generic.pressure_ratio(speed, beta)
    nu = speed * np.sqrt((1 - 4**-0.25) / (1 - ratio**-0.25))
    assert generic.flow(speed, beta) == pytest.approx(np.sqrt((1 - ratio**-2) / (15 / 16)), abs=1e-3)
    assert generic.efficiency(speed, beta) == pytest.approx(1.8 * nu / (1 + nu**2), abs=3e-3)


def single_shaft_engine(design_ratio, load, ambient):
    """β of each machine and the surge margin of an air-standard engine at constant speed."""
    compressor, turbine, firing = CompressorMap.generic(), TurbineMap.generic(), 1400.0

    def scaled(machine, ratio, efficiency):
        methods = machine.flow, machine.pressure_ratio, machine.efficiency
        w0, pi0, eta0 = (method(*machine.design_point) for method in methods)

        def at(speed, beta):
            w, pi, eta = (method(speed, beta) for method in methods)
            return w / w0, 1 + (ratio - 1) * (pi - 1) / (pi0 - 1), efficiency * eta / eta0

        return at

    def work(t1, t3, pi_c, eta_c, pi_t, eta_t):
        return 1150 * t3 * eta_t * (1 - pi_t**-0.25) - 1005 * t1 * (pi_c ** (1 / 3.5) - 1) / eta_c

    compress, expand = scaled(compressor, design_ratio, 0.86), scaled(turbine, 0.96 * design_ratio, 0.89)
    design_power = work(288.15, firing, design_ratio, 0.86, 0.96 * design_ratio, 0.89)

    def residuals(unknowns):
        beta_c, beta_t, heat = unknowns
        w_c, pi_c, eta_c = compress((288.15 / ambient) ** 0.5, beta_c)
        w_t, pi_t, eta_t = expand(heat**-0.5, beta_t)
        m = w_c * (288.15 / ambient) ** 0.5
        power = m * work(ambient, heat * firing, pi_c, eta_c, pi_t, eta_t)
        return [pi_t / pi_c - 0.96, m * heat**0.5 * design_ratio / pi_c - w_t, power / design_power - load]

    solution = fsolve(residuals, [0.8, 0.375, 1.0], xtol=1e-6)
    assert residuals(solution) == pytest.approx([0, 0, 0], abs=1e-5)
    flow, ratio, _ = compress((288.15 / ambient) ** 0.5, solution[0])
    surge = 1 + (design_ratio - 1) * (compressor.surge_pressure_ratio(flow) - 1) / 7
    return solution[0], solution[1], surge / ratio - 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("design_ratio", [2, 8, 30])
@pytest.mark.parametrize(("load", "ambient"), [(0.4, 253.15), (1.05, 253.15), (0.4, 318.15), (1.05, 318.15)])
def test_a_single_shaft_engine_stays_on_the_generic_maps(design_ratio, load, ambient):
    compressor_beta, turbine_beta, surge_margin = single_shaft_engine(design_ratio, load, ambient)
    assert 0 < compressor_beta < 1
    assert 0 < turbine_beta < 1
    assert surge_margin > 0
