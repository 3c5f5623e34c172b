"""An impossible plant is told which input to change, and to what."""

import pickle
import re

import pytest
from pytest import approx

from cyclesim import Network, SolveError, networks
from cyclesim.components import Boundary, Compressor, Heater, HeatExchanger, Orifice, Plenum, Sink, Source, Turbine

AIR = {"model": "perfect gas", "R": 287, "cp": 1004.5}
LIQUID = {"model": "liquid", "rho": 1000, "cp": 4000}


def brayton(settings):
    net = Network().connect(
        Source("air", fluid=AIR, T=300, p="1 bar", m=1),
        Compressor("compressor", pr=10, eta_s=1),
        Heater("heater"),
        Turbine("turbine", eta_s=0.9),
        Sink("stack", p="1 bar"),
    )
    return net.set({"heater.outlet.T": 1200} | settings)


def cooler(hot="hot", cold="cold", **given):
    net = Network().add(HeatExchanger("hx", **given))
    net.connect(Source("oil", fluid=LIQUID, T="90 degC", p="2 bar", m=1), f"hx.{hot}", Sink("oil_out"))
    return net.connect(Source("water", fluid=LIQUID, T="20 degC", p="2 bar", m=2), f"hx.{cold}", Sink("water_out"))


def refusal(net):
    with pytest.raises(SolveError) as caught:
        net.solve()
    assert not re.search(r"\bnan\b|\[\]", str(caught.value))
    assert len(str(caught.value)) <= 500
    return caught.value


def limit(error, path):
    return float(
        re.search(rf"{re.escape(path)} (?:of [^;]*; it \w+ be )?at (?:most|least) (-?[\d.]*\d)", str(error))[1]
    )


def test_the_limits_are_those_of_the_closed_form():
    error = refusal(brayton({"heater.outlet.T": 500}))
    assert set(error.paths[:3]) == {"heater.outlet.T", "compressor.pr", "air.T"}
    assert limit(error, "heater.outlet.T") == approx(300 * 10 ** (2 / 7), rel=2e-3)
    assert limit(error, "compressor.pr") == approx((500 / 300) ** 3.5, rel=4e-3)
    assert limit(error, "air.T") == approx(500 / 10 ** (2 / 7), rel=2e-3)


def test_every_limit_quoted_can_be_reached():
    error = refusal(brayton({"heater.outlet.T": 500}))
    for path in error.paths[:3]:
        assert brayton({"heater.outlet.T": 500, path: limit(error, path)}).solve()["heater.Q"] >= 0


def test_a_pinch_wider_than_the_inlets_allow_is_named_with_their_difference():
    error = refusal(cooler(pinch=100))
    assert str(error).count("hx.pinch of 100 K is more than the plant allows; it can be at most") == 1
    assert limit(error, "hx.pinch") == approx(70, rel=4e-3)


def test_a_strange_value_is_suspected_before_a_usual_one():
    assert refusal(brayton({"heater.loss": 0.95})).paths[0] == "heater.loss"
    assert refusal(brayton({"stack.p": "12 bar"})).paths[0] == "stack.p"


def test_after_a_change_that_change_is_named():
    net = brayton({})
    net.solve()
    error = refusal(net.set({"compressor.pr": 200}))
    assert error.paths[0] == "compressor.pr"
    assert limit(error, "compressor.pr") == approx(4**3.5, rel=2e-3)
    assert net.set({"compressor.pr": 10}).solve()["compressor.outlet.T"] == approx(300 * 10 ** (2 / 7))


def test_a_demand_is_held_against_the_choked_flow_at_little_cost():
    supply = Boundary("supply", fluid=AIR, p="3 bar", T=300)
    net = Network().connect(supply, Orifice("hole", area=1e-4, cd=1), Plenum("user", demand=10))
    error = refusal(net)
    choked = 1e-4 * 3e5 * (1.4 / (287 * 300)) ** 0.5 * (2 / 2.4) ** 3
    assert error.paths[0] == "user.demand"
    assert limit(error, "user.demand") == approx(choked, rel=0.01)
    assert net._readout.model.log.last.evaluations < 2000


def test_no_solution_is_claimed_only_where_the_equations_have_one_root():
    assert str(refusal(brayton({"stack.p": "12 bar"}))).startswith("There is no physical solution.")
    assert str(refusal(networks.regenerative_gas_turbine(pr=30))).startswith("No solution was found.")


def test_swapped_sides_are_recognised():
    assert "exchange hx.hot and hx.cold" in str(refusal(cooler("cold", "hot", effectiveness=0.7)))


def test_it_speaks_in_the_units_that_were_typed():
    net = networks.simple_gas_turbine().set({"air.p": "14.7 psia", "stack.p": "14.7 psia", "fuel.p": "100 psig"})
    message = str(refusal(net))
    assert "psig" in message
    assert "its fuel comes at 114.7 psia" in message
    assert " bar" not in message


def test_a_bare_number_is_mentioned_in_the_error_that_follows():
    error = refusal(networks.simple_gas_turbine().set({"air.T": 15}))
    assert error.paths[0] == "air.T"
    assert "air.T: 15 has no unit" in str(error)


def test_an_error_keeps_its_paths_between_processes():
    error = refusal(cooler(pinch=100))
    assert pickle.loads(pickle.dumps(error)).paths == error.paths != []
