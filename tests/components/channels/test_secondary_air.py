"""Pre-swirl, windage, ribs and holes. CalculiX's values are from ccx 2.20, with the gas below."""

import math

import pytest
from pytest import approx

from cyclesim import InputError, Link, Network, load
from cyclesim.components import Boundary, ForcedVortex, FrameChange, Orifice, Pipe, Plenum, Shaft
from cyclesim.networks.cooling import air_cooled_gas_turbine

GAS = {"model": "perfect gas", "R": 287, "cp": 1004.5, "viscosity": 3e-5, "conductivity": 0.04}
LIQUID = {"model": "liquid", "rho": 1000, "cp": 4000, "viscosity": 1e-3}


def line(*parts, p=7e5, fluid=GAS):
    return Network().connect(Boundary("in", fluid=fluid, p=10e5, T=600), *parts, Boundary("out", p=p, T=600))


@pytest.mark.parametrize(
    ("length", "corner_radius", "cross_velocity", "calculix"),
    [
        (0.02, 0, 0, 0.06430818),
        (0.005, 0.001, 0, 0.06363582),
        (0.03, 0.002, 100, 0.07695921),
        (0.02, 0, 200, 0.05766027),
    ],
)
def test_a_holes_discharge_coefficient_against_calculix(length, corner_radius, cross_velocity, calculix):
    shape = {"length": length, "corner_radius": corner_radius, "cross_velocity": cross_velocity}
    assert line(Orifice("hole", diameter=0.01, **shape), p=9e5).solve()["hole.m"] == approx(calculix, rel=1e-3)
    row = Orifice("holes", area=40 * math.pi / 4e4, hole_diameter=0.01, **shape)
    backwards = line(row, p=10e5).set({"in.p": 9e5}).solve()
    assert backwards["holes.m"] == approx(-40 * calculix, rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "p", "text"),
    [({"length": 0.2}, 9e5, "length over"), ({"length": 0}, 5e5, "slow gas"), ({"length": 0.02}, 10e5 - 50, "Re is")],
)
def test_a_hole_outside_its_relations_range_warns(shape, p, text):
    (warning,) = line(Orifice("hole", diameter=0.01, **shape), p=p).solve().warnings
    assert text in warning


@pytest.mark.parametrize("shut", [{"out.p": 10e5}, {"hole.closed": True}])
def test_a_hole_through_which_nothing_flows(shut):
    result = line(Orifice("hole", diameter=0.01, length=0.02, cross_velocity=50)).set(shut).solve()
    assert (result["hole.m"], result["hole.swirl_velocity"], result.warnings) == (approx(0, abs=1e-9), 0, [])


def test_into_a_rotor_and_out_of_it_against_calculix():
    holes = [Orifice(f"hole{n}", area=area, cd=1) for n, area in enumerate((5e-4, 8e-4, 9e-4))]
    net = Network().connect(Boundary("in", fluid=GAS, p=10e5, T=600), holes[0], Plenum("a"))
    net.connect(
        "a", FrameChange("onto", speed=1000, radius=0.3, swirl_velocity=100), Plenum("b"), holes[1], Plenum("c")
    )
    net.connect(Plenum("d"), FrameChange("off", speed=1000, radius=0.4, swirl_velocity=350), "c")
    result = net.connect("d", holes[2], Boundary("out", p=7e5)).add(Shaft("shaft", machines=["onto", "off"])).solve()
    found = [result[path] for path in ("in.m", "a.p", "b.p", "c.p", "d.p", "b.T", "d.T")]
    assert found == approx([0.7864659, 671783.1, 732144.0, 583231.4, 806771.4, 614.9328, 674.6640], rel=1e-3)
    assert -result["shaft.power"] == approx(result["in.m"] * 1004.5 * (result["d.T"] - 600))


@pytest.mark.parametrize(("p", "temperature_ratio"), [(7e5, 0.7 ** (2 / 7)), (2e5, 1 / 1.2)])
def test_a_nozzles_swirl_is_that_of_its_isentropic_jet(p, temperature_ratio):
    result = line(Orifice("nozzle", area=1e-4, cd=0.8, angle="70 deg"), p=p).solve()
    jet = math.sqrt(2 * 1004.5 * 600 * (1 - temperature_ratio))
    assert result["nozzle.swirl_velocity"] == approx(jet * math.sin(math.radians(70)))


def test_a_liquid_jet_and_its_change_of_frame():
    frame = FrameChange("frame", speed=100, radius=0.1, swirl_velocity=Link("nozzle.swirl_velocity"))
    result = line(Orifice("nozzle", area=1e-4, cd=0.7, angle="30 deg"), Plenum("a"), frame, fluid=LIQUID).solve()
    swirl = math.sqrt(2 * (10e5 - result["a.p"]) / 1000) / 2
    assert 7e5 - result["a.p"] == approx(1000 * (50 - 10 * swirl))


def test_the_shaft_pays_eulers_work_and_the_windage(tmp_path):
    speed = Link("shaft.speed")
    net = line(
        Orifice("nozzle", area=3e-4, cd=0.9, angle="60 deg"),
        Plenum("cavity", windage_coefficient=0.004, speed=speed, radius=0.35),
        FrameChange("frame", speed=speed, radius=0.2, swirl_velocity=Link("nozzle.swirl_velocity")),
        Plenum("receiver"),
        ForcedVortex("disc", speed=speed, inlet_radius=0.2, outlet_radius=0.3),
        Plenum("root"),
        Pipe("blade", length=0.1, diameter=0.02, zeta=2, speed=speed, inlet_radius=0.3, outlet_radius=0.4),
    ).add(Shaft("shaft", machines=["cavity", "frame", "disc", "blade"], speed=1000))
    net.save(tmp_path / "rotor.toml")
    result = load(tmp_path / "rotor.toml").solve()
    m, windage = result["in.m"], 0.002 * result["cavity.p"] / (287 * result["cavity.T"]) * 1000**3 * 0.35**5
    assert (result["cavity.windage"], result["cavity.T"]) == approx((windage, 600 + windage / (m * 1004.5)))
    assert -result["plant.power"] == approx(windage + m * (400**2 / 2 - 200 * result["nozzle.swirl_velocity"]))
    assert result.exergy().imbalance == approx(0, abs=1e-6 * windage)


@pytest.mark.parametrize(("name", "text"), [("pipe", "speed"), ("cavity", "windage_coefficient"), ("hole", "no power")])
def test_a_shaft_cannot_drive_what_stands_still(name, text):
    net = line(Pipe("pipe", length=1, diameter=0.02), Plenum("cavity"), Orifice("hole", area=1e-4, cd=1))
    with pytest.raises(InputError, match=text):
        net.add(Shaft("shaft", machines=[name])).solve()


def test_ribs_follow_webbs_relations_and_warn_outside_them():
    """At e/D = 0.02, p/e = 10 and Re = 50,000, worked by hand: √(8/f) = 7.516, e⁺ = 133.0 and St = 0.006875."""
    m = 5e4 * 3e-5 * math.pi / 4 * 0.01
    pipe = Pipe("pipe", length=0.1, diameter=0.01, rib_height=2e-4, rib_pitch=2e-3, T_wall=601)
    net = Network().connect(Boundary("in", fluid=GAS, p=100e5, T=600), pipe, Plenum("out", demand=m))
    result, flux = net.solve(), m / (math.pi / 4e4)
    assert result["pipe.dp"] == approx(8 / 7.516**2 * 10 * flux**2 / (2 * 100e5 / (287 * 600)), rel=2e-3)
    assert result["pipe.film_coefficient"] == approx(0.006875 * flux * 1004.5, rel=2e-3)
    assert result.warnings == []
    assert "pitch" in net.set({"pipe.rib_pitch": 1e-3}).solve().warnings[0]


def test_pre_swirl_cools_an_engines_blades_by_eulers_work():
    result = air_cooled_gas_turbine(pre_swirl="70 deg").solve()
    u, c = 0.35 * 100 * math.pi, result["nozzles1.swirl_velocity"]
    assert result["receiver1.h"] - result["cavity1.h"] == approx(u * u / 2 - u * c)
    assert result["shaft.efficiency"] == 0.99
    assert abs(result.exergy().imbalance) < 1
