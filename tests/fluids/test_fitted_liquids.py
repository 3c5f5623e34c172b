"""The fits that stand for real liquids in large networks, against CoolProp."""

import pickle
from math import nan

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from cyclesim import Network, SolveError
from cyclesim._fluids.parsing import parse_fluid
from cyclesim._fluids.real.fitted_liquid import fitted
from cyclesim._fluids.real.fluid import numerically
from cyclesim.components import Boundary, Heater, Pipe, Plenum, Pump, Sink

LIQUIDS = ["water", "INCOMP::MEG[0.3]", "INCOMP::MPG[0.5]", "INCOMP::MCA[0.2]", "INCOMP::T66", "ammonia", "ethanol"]


def main(fluid, p=10e5, T=360, count=32):
    parts = [Boundary("n0", fluid=fluid, p=p, T=T)]
    for n in range(1, count):
        parts += [Pipe(f"p{n}", length=100, diameter=0.06, U=5, T_ambient=270), Plenum(f"n{n}", demand=0.1, z=n % 3)]
    return Network().connect(*parts)


def is_fitted(result):
    return result._readout.layout.circuits.has_fits


@pytest.mark.parametrize("name", LIQUIDS)
def test_its_properties_have_the_stated_accuracy(name):
    fluid, random = fitted(parse_fluid(name, ""), [(nan, nan)]), np.random.default_rng(0)
    box = fluid.fit.box
    T = random.uniform(box.coldest + 0.5, box.hottest, 60)
    p = random.uniform(1.01 * fluid.at(box.highest_p, T=T).vapour_pressure + 1e3, box.highest_p)
    h, rho, cp, viscosity, conductivity = PropsSI(["H", "D", "C", "V", "L"], "P", p, "T", T, name).T
    state = fluid.state(p, h, (), numerically)
    assert np.abs(state.T - T).max() < 5e-3
    assert state.rho == approx(rho, rel=3e-5)
    assert (state.cp, state.viscosity) == (approx(cp, rel=1e-3), approx(viscosity, rel=2e-3))
    assert state.conductivity == approx(conductivity, rel=3e-3)
    assert (state.at(T=T).h - h) / cp == approx(0, abs=5e-3)


def test_a_large_network_has_the_answer_of_the_full_equation():
    quick, full = main("water").solve(), main("HEOS::water").solve()
    assert (is_fitted(quick), is_fitted(full), is_fitted(main("water", count=5).solve())) == (True, False, False)
    assert quick["n31.T"] == approx(full["n31.T"], abs=0.02)
    for path in "p1.dp", "p31.dp", "p31.Q", "n31.s", "n31.subcooling", "n31.x", "n31.rho":
        assert quick[path] == approx(full[path], rel=1e-3), path
    assert quick.derivative("n31.T", "n0.T") == approx(full.derivative("n31.T", "n0.T"), rel=3e-3)
    assert pickle.loads(pickle.dumps(quick))["n31.T"] == quick["n31.T"]


def test_equipment_beside_it_keeps_the_full_equation_and_may_boil():
    net = main("water").connect("n31", Pump("pump", eta_s=0.8), Heater("boiler")).set({"pump.outlet.m": 0.1})
    result = net.connect("boiler", Sink("steam", p=20e5, T=700)).solve()
    assert is_fitted(result)
    assert result["boiler.outlet.h"] == approx(PropsSI("H", "P", result["boiler.outlet.p"], "T", 700, "water"))


@pytest.mark.parametrize(("p", "T"), [pytest.param(10e5, 470, marks=pytest.mark.slow), (100e5, 400), (50e5, 500)])
def test_what_is_given_past_the_fit_has_the_full_equation(p, T):
    net = main("water", p, T).set({f"p{n}.U": 0 for n in range(1, 32)} | {f"n{n}.demand": 0.01 for n in range(1, 32)})
    assert net.solve()["n0.rho"] == approx(PropsSI("D", "P", p, "T", T, "water"), rel=1e-8)


def test_a_solution_past_the_fit_is_found_with_the_full_equation():
    net = main("water", p=50e5).set({"n31.Q": 0})
    assert is_fitted(net.solve())
    with pytest.raises(SolveError, match="would boil"):
        net.set({"n31.Q": 150e3}).solve()
    assert is_fitted(net.set({"n31.Q": 0}).solve())
    hot = net.set({"n31.Q": 90e3}).solve()
    assert hot["n31.T"] > 490
    assert hot["n31.T"] == approx(PropsSI("T", "P", hot["n31.p"], "H", hot["n31.h"], "water"), abs=1e-6)


@pytest.mark.slow
def test_boiling_within_a_pipe_is_found():
    net = main("water", p=3e5).set({f"n{n}.demand": 0.01 for n in range(1, 32)})
    with pytest.raises(SolveError, match="would boil"):
        net.connect("n0", Pipe("heated", length=50, diameter=0.002, U=500, T_ambient=450), "n1").solve()
