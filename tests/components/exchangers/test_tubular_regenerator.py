"""The bundle as a component."""

import ht
import pytest
from CoolProp.CoolProp import PropsSI

import cyclesim
from cyclesim import InputError, Network, SolveError
from cyclesim.components import Sink, Source, TubularRegenerator
from cyclesim.components.relations.gorbov import Bundle, Flow, Tubes
from cyclesim.networks.gorbov import general_engine

GAS = {"model": "perfect gas", "R": 287, "cp": 1100, "viscosity": 3.4e-5, "conductivity": 0.053}
SIZES = {"tubes": 5000, "tubes_across": 270, "pass_length": 3.5}
PERFORMANCE = ("effectiveness", "hot_loss", "cold_loss")


def rig(hot=GAS, cold=GAS, flow=1.0, cold_state=(500, 6e5), **given):
    net = Network().add(TubularRegenerator("r", **given))
    net.connect(Source("gas", fluid=hot, m=78 * flow, T=900, p=1.06e5), "r.hot", Sink("stack"))
    return net.connect(Source("air", fluid=cold, m=75 * flow, T=cold_state[0], p=cold_state[1]), "r.cold", Sink("out"))


def test_rating_follows_the_relations_and_the_exact_effectiveness():
    result, bundle = rig(**SIZES).solve(), Bundle(Tubes(), 5000, 270, 3.5)
    hot, cold = (
        Flow(m, p, (result[f"r.{side}_inlet.T"] + result[f"r.{side}_outlet.T"]) / 2, 287, 1100, 3.4e-5, 0.053)
        for side, m, p in (("hot", 78, 1.06e5), ("cold", 75, 6e5))
    )
    one = ht.effectiveness_from_NTU(bundle.conductance(hot, cold) / (75 * 1100) / 6, 75 / 78, "crossflow")
    chain = ((1 - one * 75 / 78) / (1 - one)) ** 6
    assert result["r.effectiveness"] == pytest.approx((chain - 1) / (chain - 75 / 78))
    assert result["r.hot_loss"] == pytest.approx(bundle.hot_loss(hot))
    assert result["r.cold_loss"] == pytest.approx(bundle.cold_loss(cold))
    assert result["r.mass"] == pytest.approx(bundle.mass)
    assert not result.warnings


@pytest.mark.parametrize("flow", [0.002, 1, 30])
@pytest.mark.parametrize("asked", [(0.4, 0.001, 0.1), (0.85, 0.02, 0.02), (0.95, 0.1, 0.002)])
def test_sizing_and_rating_undo_each_other_from_cold(flow, asked):
    sized = rig("air", "air", flow, **dict(zip(PERFORMANCE, asked, strict=True))).solve()
    rated = rig("air", "air", flow, **{name: sized[f"r.{name}"] for name in SIZES}).solve()
    assert [rated[f"r.{name}"] for name in PERFORMANCE] == pytest.approx(asked)


@pytest.mark.parametrize("names", [("mass", "hot_dp", "cold_velocity"), ("UA", "width", "pass_length")])
def test_other_quantities_can_size_it_and_are_freed_off_design(names):
    rated = rig(**SIZES).solve()
    net = rig(**{name: rated[f"r.{name}"] for name in names})
    part_load = net.off_design(net.solve(), {"air.m": 50}).solve()
    assert [part_load[f"r.{name}"] for name in SIZES] == pytest.approx(list(SIZES.values()))


def test_a_real_fluid_is_taken_at_its_mean_state():
    result = rig("air", "CO2", cold_state=(400, 2e7), **SIZES).solve()
    h, p = ((result[f"r.cold_inlet.{name}"] + result[f"r.cold_outlet.{name}"]) / 2 for name in "hp")
    section = Bundle(Tubes(), 5000, 270, 3.5).cold_section
    assert result["r.cold_Re"] == pytest.approx(75 / section * 0.02 / PropsSI("V", "H", h, "P", p, "CO2"), rel=1e-4)


def test_boiling_is_refused():
    with pytest.raises(SolveError, match="boil or condense"):
        rig("air", "water", cold_state=(350, 6e5), **SIZES).solve()


def test_plugged_tubes_weigh_but_do_not_work():
    clean, plugged = rig(**SIZES).solve(), rig(**SIZES, plugged=0.2).solve()
    fewer = rig(**SIZES | {"tubes": 4000}).solve()
    assert plugged["r.mass"] == clean["r.mass"]
    assert plugged["r.UA"] == pytest.approx(fewer["r.UA"])
    assert plugged["r.cold_loss"] == pytest.approx(fewer["r.cold_loss"])
    assert plugged["r.hot_loss"] == pytest.approx(clean["r.hot_loss"], rel=0.02)
    assert rig(**SIZES, fouling_factor=0.8).solve()["r.UA"] == pytest.approx(0.8 * clean["r.UA"])


def test_off_design_in_the_full_cycle(tmp_path):
    general_engine().save(tmp_path / "engine.toml")
    net = cyclesim.load(tmp_path / "engine.toml")
    design = net.solve()
    assert net.off_design(design).solve()["plant.efficiency"] == pytest.approx(design["plant.efficiency"])
    part_load = net.off_design(design, {"plant.power": "10 MW"}).solve()
    assert part_load["regenerator.mass"] == pytest.approx(design["regenerator.mass"])
    assert part_load["regenerator.effectiveness"] > design["regenerator.effectiveness"]
    flow = part_load["air.m"] / design["air.m"]
    assert flow**0.8 < part_load["regenerator.UA"] / design["regenerator.UA"] < flow**0.5


def test_slopes_by_geometry_in_the_full_cycle():
    net = general_engine(effectiveness="free", hot_loss="free", cold_loss="free")
    result = net.set({f"regenerator.{name}": value for name, value in SIZES.items()}).solve()
    low, high = (net.set({"regenerator.pass_length": x}).solve()["plant.efficiency"] for x in (3.499, 3.501))
    assert result.derivative("plant.efficiency", "regenerator.pass_length") == pytest.approx((high - low) / 0.002, 1e-4)


def test_slow_flow_is_warned_of():
    assert "cold side's Reynolds number" in " ".join(rig(flow=0.2, **SIZES).solve().warnings)


def test_bad_input():
    with pytest.raises(InputError, match="cannot be 'counter'"):
        TubularRegenerator("r", arrangement="counter")
    with pytest.raises(InputError, match="hot_loss"):
        TubularRegenerator("r", hot_loss=0)
    with pytest.raises(InputError, match="has no 'hot_exponent'"):
        TubularRegenerator("r", hot_exponent=0.6)
    with pytest.raises(SolveError, match="no bore"):
        rig(**SIZES, wall="12 mm").solve()
    with pytest.raises(SolveError, match="tubes touch"):
        rig(**SIZES, transverse_pitch=1.1, longitudinal_pitch=0.6).solve()
    with pytest.raises(SolveError, match="add passes"):
        rig(effectiveness=0.9, hot_loss=0.02, cold_loss=0.02, passes=1, arrangement="cross, hot mixed").solve()


def test_a_shallow_bundle_draws_a_warning():
    (warning,) = rig(tubes=1500, tubes_across=1000, pass_length=3.5).solve().warnings[-1:]
    assert "crosses 9 rows" in warning


def test_a_fast_gas_draws_a_warning():
    """At 0.14 of the isothermal speed of sound, speeding up adds 2 % to the loss."""
    result = rig(tubes=1100, tubes_across=270, pass_length=2).solve()
    speed = 75 / result["r.cold_outlet.p"] * 287 * result["r.cold_outlet.T"] / (1100 * 3.1416e-4)
    assert speed / (287 * result["r.cold_outlet.T"]) ** 0.5 > 0.14
    assert any("cold flow is so fast" in warning for warning in result.warnings)
