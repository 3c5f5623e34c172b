"""Flames, reactors and expansions in equilibrium. Cantera is the oracle."""

from math import log

import cantera
import pytest

from benchmarks.flames import FUELS, Flame, imbalance, products
from cyclesim import InputError, Network, SolveError
from cyclesim.components import Combustor, Nozzle, Reactor, Sink, Source, Turbine
from cyclesim.networks import simple_gas_turbine


def burner(fuel="CH4", **settings):
    combustor = Combustor("burner", equilibrium=True, **settings)
    net = Network().connect(Source("air", fluid="air", T=700, p=20e5, m=1), combustor, Sink("out"))
    return net.connect(Source("fuel", fluid=fuel, T=300, p=25e5), "burner.fuel")


def as_cantera(state):
    gas = products()
    gas.TPY = state.T, state.p, {species.name: max(fraction, 0) for species, fraction in state.Y.items()}
    return gas


def assert_like_cantera(flame):
    result = flame.solve()
    assert result["products.T"] == pytest.approx(flame.by_cantera().T, abs=1.5), flame
    assert imbalance(result, ["air", "fuel"], ["products"]) < 1e-9, flame


@pytest.mark.parametrize("seed", range(len(FUELS)))
def test_a_flame_of_each_fuel(seed):
    assert_like_cantera(Flame.seeded(seed))


def test_hydrogen_in_oxygen_where_coolprops_steam_was_7_K_out():
    assert_like_cantera(Flame({"H2": 1.0}, {"O2": 1.0}, 788, 54e5, 0.47))


@pytest.mark.slow
def test_many_flames():
    for seed in range(len(FUELS), 500):
        assert_like_cantera(Flame.seeded(seed))


def test_the_composition_is_canteras():
    result = burner(excess_air=0.9).solve()
    gas = as_cantera(result.state("out"))
    gas.equilibrate("TP")
    for name in ("CO", "H2", "OH", "NO", "O2", "H", "O"):
        assert result[f"out.Y.{name}"] == pytest.approx(gas.Y[gas.species_index(name)], rel=5e-3), name


@pytest.mark.parametrize("shifts", [True, False])
def test_an_expansion_is_canteras(shifts):
    net = Network().connect(
        Source("air", fluid="air", T=700, p=20e5, m=1),
        Combustor("burner", equilibrium=True, excess_air=1),
        Turbine("turbine", pr=10, eta_s=1, equilibrium=shifts),
        Nozzle("nozzle", shape="convergent-divergent", equilibrium=shifts, ambient_p=0.5e5),
    )
    result = net.connect(Source("fuel", fluid="CH4", T=300, p=25e5), "burner.fuel").solve()
    gas = as_cantera(result.state("burner.outlet"))
    enthalpies = [gas.h]
    for p in (2e5, 0.5e5):
        gas.SP = gas.s, p
        if shifts:
            gas.equilibrate("SP")
        enthalpies.append(gas.h)
    flow = result["nozzle.inlet.m"]
    assert result["turbine.power"] == pytest.approx(flow * (enthalpies[0] - enthalpies[1]), rel=3e-4)
    assert result["nozzle.thrust"] == pytest.approx(flow * (2 * (enthalpies[1] - enthalpies[2])) ** 0.5, rel=3e-4)


@pytest.mark.parametrize("path", ["burner.excess_air", "air.T", "air.p"])
def test_derivatives_are_exact(path):
    net = burner(excess_air=1.02)
    result, step = net.solve(), 1e-5 * net.solve()[path]
    low, high = (net.copy().set({path: result[path] + change}).solve() for change in (-step, step))
    for of in ("out.T", "out.Y.NO"):
        assert result.derivative(of, path) == pytest.approx((high[of] - low[of]) / (2 * step), rel=1e-5)


def test_a_temperature_has_a_lean_flame_and_a_rich_one():
    lean, rich = (burner(rich=is_rich, **{"outlet.T": 2100}).solve() for is_rich in (False, True))
    assert rich["burner.excess_air"] < 0.8 < 1.2 < lean["burner.excess_air"]
    assert lean.warnings == rich.warnings == []
    assert "set rich = true" in burner().set({"fuel.m": rich["fuel.m"]}).solve().warnings[0]


def test_a_change_of_fuel_stays_lean():
    net = simple_gas_turbine(firing_T=2200).set({"combustor.equilibrium": True})
    fresh = net.copy().set({"fuel.fluid": "H2"}).solve()
    net.solve()
    assert fresh["combustor.excess_air"] > 1
    assert net.set({"fuel.fluid": "H2"}).solve()["fuel.m"] == pytest.approx(fresh["fuel.m"])


def test_cracked_ammonia_obeys_its_equilibrium_constant():
    source = Source("ammonia", fluid={"NH3": 1}, T=700, p=10e5, m=1)
    cracked = Network().connect(source, Reactor("cracker"), Sink("out", T=700)).solve().state("out")
    moles = {one.name: fraction / one.molar_mass for one, fraction in cracked.Y.items()}
    log_p = {name: log(10 * n / sum(moles.values())) for name, n in moles.items()}
    gas = products()
    gas.TP = 700, 1e5
    gibbs = dict(zip(gas.species_names, gas.standard_gibbs_RT, strict=True))
    for_reaction = [values["N2"] / 2 + 1.5 * values["H2"] - values["NH3"] for values in (log_p, gibbs)]
    assert for_reaction[0] == pytest.approx(-for_reaction[1], abs=2e-3)


@pytest.mark.parametrize(("steam", "deposits"), [(0.7, True), (2.0, False)])
def test_soot_is_warned_of_where_graphite_is_stable(steam, deposits):
    feed = {"basis": "mole", "CH4": 1 / (1 + steam), "H2O": steam / (1 + steam)}
    net = Network().connect(Source("feed", fluid=feed, T=700, p=2e5, m=1), Reactor("reformer"), Sink("out", T=950))
    result = net.solve()
    mixture = cantera.Mixture([(as_cantera(result.state("out")), 1), (cantera.Solution("graphite.yaml"), 0)])
    mixture.T, mixture.P = 950, 2e5
    mixture.equilibrate("TP")
    assert (mixture.phase_moles(1) > 1e-6) == deposits == any("soot" in warning for warning in result.warnings)


def test_bad_input():
    with pytest.raises(SolveError, match="soot"):
        burner({"model": "fuel", "C": 0.99, "H": 0.01, "lhv": 33e6}, excess_air=0.3).solve()
    with pytest.raises(InputError, match="needs equilibrium"):
        burner(rich=True, excess_air=2).set({"burner.equilibrium": False}).solve()
    with pytest.raises(InputError, match="no species 'CH5'"):
        Reactor("reactor", inert=["CH5"])
