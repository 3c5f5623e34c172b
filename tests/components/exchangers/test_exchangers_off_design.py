import ht
import pytest
from CoolProp.CoolProp import PropsSI

from cyclesim import InputError, Network, SolveError, SpecificationError
from cyclesim.components import Heater, HeatExchanger, Sink, Source
from cyclesim.components.relations import ntu

HOT_GAS = {"model": "perfect gas", "R": 287, "cp": 1100, "viscosity": 2e-5}
COLD_GAS = {**HOT_GAS, "cp": 1000}
HT_NAMES = {
    "counter": "counterflow",
    "parallel": "parallel",
    "cross": "crossflow",
    "shell": "S&T",
}


def rig(hot=HOT_GAS, cold=COLD_GAS, cold_flow=3, **given):
    """The hot side has 2200 W/K, and the inlets are 300 K apart."""
    net = Network().add(
        Source("hot", fluid=hot, T=600, p=2e5, m=2),
        Source("cold", fluid=cold, T=300, p=50e5, m=cold_flow),
        HeatExchanger("hx", **given),
        Sink("hot_out"),
        Sink("cold_out"),
    )
    return net.connect("hot", "hx.hot", "hot_out").connect("cold", "hx.cold", "cold_out")


def frozen(settings, **given):
    net = rig(**given)
    design = net.solve()
    return design, net.off_design(design, settings).solve()


def reference_effectiveness(units, cold_capacity, arrangement, passes):
    """From `ht`, with the passes chained by the textbook rule."""
    ratio, n = min(2200, cold_capacity) / max(2200, cold_capacity), units / passes
    if arrangement == "cross, both mixed":
        one = ht.temperature_effectiveness_basic(ratio, n, "crossflow, mixed 1&2")
    else:
        smaller_is_mixed = ("hot" in arrangement) == (cold_capacity > 2200)
        name = HT_NAMES.get(arrangement, f"crossflow, mixed {'Cmin' if smaller_is_mixed else 'Cmax'}")
        one = ht.effectiveness_from_NTU(n, ratio, name)
    growth = ((1 - ratio * one) / (1 - one)) ** passes
    return (growth - 1) / (growth - ratio)


@pytest.mark.parametrize("passes", [1, 3])
@pytest.mark.parametrize("arrangement", ntu.ARRANGEMENTS)
def test_each_arrangement_is_sized_rated_and_frozen_as_ht_has_it(arrangement, passes):
    layout = {"arrangement": arrangement, "passes": passes}
    effectiveness = reference_effectiveness(1.5, 3000, **layout)
    assert rig(UA=3300, **layout).solve()["hx.effectiveness"] == pytest.approx(effectiveness, abs=1e-6)

    # The cold stream becomes the smaller.
    design, result = frozen({"cold.m": 1.2}, effectiveness=effectiveness, **layout)
    UA = 3300 / (0.5 + 0.5 / 0.4**0.8)
    assert design["hx.UA"] == pytest.approx(3300, rel=1e-5)
    assert result["hx.Q"] == pytest.approx(reference_effectiveness(UA / 1200, 1200, **layout) * 1200 * 300, rel=1e-5)


@pytest.mark.parametrize(
    ("arrangement", "most"),
    [("parallel", "0.5769"), ("shell", "0.6726"), ("cross, hot mixed", "0.7443"), ("cross, cold mixed", "0.7087")],
)
def test_an_effectiveness_out_of_reach_is_refused_with_the_limit(arrangement, most):
    with pytest.raises(SolveError, match=f"hx: '{arrangement}' in one pass can reach .* of {most}, not 0.95"):
        rig(arrangement=arrangement, effectiveness=0.95).solve()


def test_any_two_of_surface_coefficient_and_duty_give_the_third():
    effectiveness = ht.effectiveness_from_NTU(2.0, 2200 / 3000)
    assert rig(U=40, effectiveness=effectiveness).solve()["hx.area"] == pytest.approx(110)
    assert rig(area=110, effectiveness=effectiveness).solve()["hx.U"] == pytest.approx(40)
    assert rig(U=40, area=110).solve()["hx.effectiveness"] == pytest.approx(effectiveness)
    assert rig(UA=4400, area=110).solve()["hx.U"] == pytest.approx(40)
    assert rig(UA=4400, U=40).solve()["hx.area"] == pytest.approx(110)
    assert rig(U="free", area=110, effectiveness=effectiveness).solve()["hx.U"] == pytest.approx(40)


@pytest.mark.parametrize("given", [{"U": 40, "area": 110}, {"U": 40, "UA": 4400}, {"area": 110, "UA": 4400}])
def test_off_design_the_area_stays_and_the_coefficient_follows_the_flows(given):
    _, result = frozen({"hot.m": 1, "cold.m": 1.5}, **given)
    assert (result["hx.area"], result["hx.U"]) == pytest.approx((110, 40 * 0.5**0.8))


def test_off_design_another_area_or_coefficient_can_be_tried():
    assert frozen({"hx.area": 220}, U=40, area=110)[1]["hx.UA"] == pytest.approx(8800)
    assert frozen({"hx.U": 30, "hot.m": 1}, U=40, area=110)[1]["hx.UA"] == pytest.approx(3300)
    with pytest.raises(SolveError, match="no area at design"):
        frozen({"hx.area": 220}, UA=4400)


def test_goldbergs_law_with_every_term():
    law = {"hot_exponent": 0.6, "cold_exponent": 0.9, "hot_share": 0.6, "wall_share": 0.1}
    wear = {"hx.fouling_factor": 0.85, "hx.plugged": 0.2}
    _, result = frozen({"hot.m": 1.4, "cold.m": 1.5, **wear}, UA=4000, hot_loss=0.02, cold_dp=1e4, **law)
    assert result["hx.UA"] == pytest.approx(4000 * 0.85 * 0.8 / (0.6 / 0.7**0.6 + 0.1 + 0.3 / (0.5 / 0.8) ** 0.9))
    assert result["hx.hot_dp"] == pytest.approx(4000 * 0.7**2)
    assert result["hx.cold_dp"] == pytest.approx(1e4 * (0.5 / 0.8) ** 2)


def test_plugs_on_the_hot_side_count_from_those_at_design():
    _, result = frozen({"hx.plugged": 0.28}, UA=4000, hot_dp=1000, tube_side="hot", plugged=0.1)
    assert result["hx.UA"] == pytest.approx(4000 * 0.8 / (0.5 * 0.8**0.8 + 0.5))
    assert result["hx.hot_dp"] == pytest.approx(1000 / 0.8**2)


def test_the_films_follow_coolprops_properties_at_the_mean_temperatures():
    weather = {"hot.T": 800, "cold.T": 350}
    design, result = frozen(weather, hot="air", cold="water", UA=3000)

    def film(point, side, fluid):
        T = (point[f"hx.{side}_inlet.T"] + point[f"hx.{side}_outlet.T"]) / 2
        viscosity, prandtl, conductivity = PropsSI(["V", "Prandtl", "L"], "T", T, "P", point[f"{side}.p"], fluid)
        return viscosity**-0.8 * prandtl**0.4 * conductivity

    resistance = sum(0.5 * film(design, *side) / film(result, *side) for side in (("hot", "Air"), ("cold", "Water")))
    assert resistance < 0.9
    assert result["hx.UA"] == pytest.approx(3000 / resistance, rel=5e-3)  # our air is a mixture of its species
    _, plain = frozen(weather, hot="air", cold="water", UA=3000, property_correction=False)
    assert plain["hx.UA"] == pytest.approx(3000)


def test_the_fouling_is_found_from_a_measured_duty():
    measured = ht.effectiveness_from_NTU(0.8 * 2.0, 2200 / 3000) * 2200 * 300
    _, result = frozen({"hx.fouling_factor": "free", "hx.Q": measured}, UA=4400)
    assert result["hx.fouling_factor"] == pytest.approx(0.8)


def test_a_flow_outside_the_laws_limits_draws_a_warning():
    assert frozen({"hot.m": 0.4}, UA=3000, cold="water")[1].warnings == []
    (gas,) = frozen({"hot.m": 0.1}, UA=3000)[1].warnings
    (liquid,) = frozen({"cold.m": 0.6}, UA=3000, cold="water")[1].warnings
    assert "hot flow is 0.05" in gas and "0.09 to 5" in gas
    assert "cold flow is 0.2" in liquid and "0.3 to 20" in liquid
    assert frozen({"hot.m": 0.1, "hx.UA": "design"}, UA=3000)[1].warnings == []


@pytest.mark.parametrize("name", ["UA", "effectiveness", "pinch", "cold_end_dT", "hot_loss", "hot_dp", "cold_dp"])
def test_fixing_a_governed_quantity_switches_its_law_off(name):
    design, result = frozen({"hot.m": 1.5, f"hx.{name}": "design"}, effectiveness=0.7, hot_loss=0.02, cold_dp=1e4)
    assert result[f"hx.{name}"] == pytest.approx(design[f"hx.{name}"])
    assert result["hx.Q"] < 0.9 * design["hx.Q"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"hot.T": 290}, "colder than its cold stream"), ({"hx.hot_share": 0.8, "hx.wall_share": 0.5}, "more than 1")],
)
def test_impossible_conditions_are_named(settings, message):
    with pytest.raises(SolveError, match=message):
        frozen(settings, UA=3000)


def test_a_port_quantity_left_fixed_is_named_with_its_alternatives():
    net = rig().set({"hot_out.T": 400})
    with pytest.raises(SpecificationError) as error:
        net.off_design(net.solve()).solve()
    assert all(path in str(error.value) for path in ("hot_out.T", "hot.m", "cold.m"))


@pytest.mark.parametrize("given", [{"loss": 0.05}, {"dp": "1 bar"}])
def test_a_loss_goes_with_the_flow_squared_over_the_inlets_density(given):
    net = Network().connect(Source("in", fluid="water", T=600, p=20e5, m=4), Heater("h", Q=1e5, **given), Sink("out"))
    result = net.off_design(net.solve(), {"in.m": 3, "in.p": 12e5, "in.T": 700}).solve()
    thinning = PropsSI("D", "T", 600, "P", 20e5, "Water") / PropsSI("D", "T", 700, "P", 12e5, "Water")
    assert result["h.dp"] == pytest.approx(1e5 * 0.75**2 * thinning)


def test_fouling_that_cannot_act_draws_a_warning():
    assert not frozen({"hx.UA": "design"}, UA=3000, fouling_factor=0.9)[1].warnings
    (warning,) = frozen({"hx.UA": "design", "hx.fouling_factor": 0.5}, UA=3000)[1].warnings
    assert "fouling_factor has no effect" in warning


@pytest.mark.parametrize("arrangement", ["shell", "cross"])
def test_mean_heat_capacities_draw_a_warning_where_a_stream_starts_to_boil(arrangement):
    def warnings(flow):
        net = rig(cold="water", cold_flow=flow, arrangement=arrangement, passes=3, Q=1.5e5)
        return net.set({"cold.p": 2e5}).solve().warnings

    assert not warnings(1.0)  # it leaves at 336 K
    (warning,) = warnings(0.07)  # it boils from a fifth of the way
    assert "mean heat capacities" in warning


def test_a_reading_that_no_surface_could_give_is_refused_with_the_limit():
    net = rig(UA=3000)
    worn = net.off_design(net.solve(), {"hot_out.T": 250, "hx.fouling_factor": "free"})
    with pytest.raises(SolveError, match=r"hot_out.T of 250 K .* at least 300(\.\d)? K, where hx.fouling_factor"):
        worn.solve()  # the hot side has the lesser capacity, so it can come down to the cold inlet


def test_a_change_at_design_that_goes_too_far_says_how_far_it_can_go():
    net = rig(Q=1e5)
    net.solve()
    with pytest.raises(SolveError, match=r"hx.Q of .* at most (659.\d|660) kW"):
        net.set({"hx.Q": 1e6}).solve()  # 2200 W/K × 300 K


def test_only_the_change_that_failed_is_named_and_its_limit_can_be_reached():
    net = rig(cold="water", UA=300)
    worn = net.off_design(net.solve(), {"hx.fouling_factor": 0.9, "hot.T": 580})
    worn.solve()
    with pytest.raises(SolveError, match=r"^[^.]*\. cold.T of .* at least 273.2 K"):
        worn.set({"cold.T": 260}).solve()
    assert worn.set({"cold.T": 273.2}).solve()["hx.Q"] > 0


@pytest.mark.parametrize("flow", [0.6, 0.7, 0.8, 0.9])
def test_a_closed_pinch_takes_an_infinite_surface_which_cannot_be_frozen(flow):
    net = rig(hot="CO2", cold="water", cold_flow=flow, pinch=0).set({"hot.p": 90e5, "hot.T": 390, "hot.m": 1})
    design = net.solve()
    assert design["hx.UA"] == float("inf")
    with pytest.raises(InputError, match=r"hx.UA is undefined at the design point"):
        net.off_design(design).solve()


@pytest.mark.parametrize("arrangement", ["counter", "parallel", "cross", "shell"])
def test_a_rated_exchanger_between_equal_temperatures_passes_nothing(arrangement):
    net = rig(UA=3000, arrangement=arrangement).set({"hot.T": 300})
    assert net.solve()["hx.Q"] == pytest.approx(0, abs=1e-3)
    assert net.set({"hot.T": 600}).solve()["hx.Q"] == pytest.approx(
        rig(UA=3000, arrangement=arrangement).solve()["hx.Q"]
    )
    assert net.set({"hot.T": 300}).solve()["hx.Q"] == pytest.approx(0, abs=1e-3)
