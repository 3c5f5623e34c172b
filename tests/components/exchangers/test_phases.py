"""Films by phase, a condenser's glide, and an economiser that steams."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from cyclesim import InputError, Network
from cyclesim.components import Condenser, HeatExchanger, Sink, Source

FILMS = {"hot_film": 100, "cold_film": 100, "hot_film_two_phase": 1000, "cold_film_two_phase": 1000}


def between(exchanger, hot, cold):
    net = Network().add(exchanger).connect(Source("hot", **hot), "hx.hot", Sink("hot_out"))
    return net.connect(Source("cold", **cold), "hx.cold", Sink("cold_out"))


def evaporator(**given):
    water = {"fluid": "water", "T": 330, "p": 101325, "m": 0.1}
    return between(HeatExchanger("hx", **given), water, {"fluid": "propane", "T": 275, "p": 997682.62, "m": 0.01})


@pytest.mark.parametrize(("area", "Q"), [(0.2, 451.8242), (1, 2289.3026), (2, 4163.4556), (7, 4581.5014)])
def test_an_area_with_films_gives_the_heat_of_bells_moving_boundaries(area, Q):
    """Bell et al. (2015), as tabulated in the tests of TESPy."""
    assert evaporator(area=area, **FILMS).solve()["hx.Q"] == approx(Q, rel=5e-3)
    if area < 7:
        assert evaporator(Q=Q, **FILMS).solve()["hx.area"] == approx(area, rel=5e-3)


@pytest.mark.parametrize("arrangement", ["counter", "parallel", "cross"])
def test_films_of_one_phase_are_two_resistances_in_series(arrangement):
    result = evaporator(area=0.1, hot_film=300, cold_film=100, arrangement=arrangement).solve()
    assert (result["hx.U"], result["hx.UA"]) == approx((75, 7.5))


def test_off_design_the_area_stays_and_the_films_follow_their_flows():
    net = evaporator(Q=3000, **FILMS)
    design = net.solve()
    assert net.off_design(design).solve()["hx.Q"] == approx(3000)
    slower = {"cold.m": 0.006, "hot.m": 0.08}
    films = FILMS | {"hot_film": 100 * 0.8**0.8, "cold_film": 100 * 0.6**0.8}
    rated = evaporator(area=design["hx.area"], **films).set(slower).solve()
    assert net.off_design(design, slower).solve()["hx.Q"] == approx(rated["hx.Q"])


@pytest.mark.parametrize(("given", "message"), [({"hot_film": 9}, "both"), (FILMS | {"U": 50}, "either U or")])
def test_films_come_in_pairs_and_in_place_of_U(given, message):
    with pytest.raises(InputError, match=message):
        evaporator(area=1, **given).solve()


def condenser(fluid, p, **given):
    net = between(
        Condenser("hx", **given), {"fluid": fluid, "p": p, "x": 1, "m": 1}, {"fluid": "water", "p": 3e5, "T": 298}
    )
    return net.set({"cold_out.T": 306})


@pytest.mark.parametrize(("fluid", "p"), [("R407C", 17e5), ("R410A", 24e5), ("R134a", 10e5)])
def test_a_condenser_follows_a_glide(fluid, p):
    result = condenser(fluid, p).solve()
    shares = (np.arange(50) + 0.5) / 50
    mean_inverse = np.mean(1 / (PropsSI("T", "P", p, "Q", shares, fluid) - (298 + 8 * shares)))
    assert result["hx.UA"] == approx(result["hx.Q"] * mean_inverse, rel=0.02)
    assert result.warnings == []
    rated = condenser(fluid, p, UA=result["hx.UA"]).set({"hot.p": "free"}).solve()
    assert rated["hot.p"] == approx(p)


@pytest.mark.parametrize("given", [{"hot_loss": 0.08}, {"subcooling": 13}])
def test_a_condenser_warns_where_its_mean_difference_is_out(given):
    (warning,) = condenser("R134a", 10e5, **given).solve().warnings
    assert "a HeatExchanger follows the true temperatures" in warning


def test_an_economiser_that_steams_off_design_is_warned_of():
    gas, feed = {"fluid": "air", "T": 520, "p": 1e5, "m": 50}, {"fluid": "water", "T": 330, "p": 20e5, "m": 8}
    net = between(HeatExchanger("hx"), gas, feed).set({"cold_out.subcooling": 5})
    frozen = net.off_design(net.solve(), {"cold_out.subcooling": "free"})
    assert frozen.solve().warnings == []
    (warning,) = frozen.set({"cold.m": 5}).solve().warnings
    assert "it steams" in warning
