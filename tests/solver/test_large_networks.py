"""Hundreds of pumps and valves from nothing, and the evaluation of large families by columns."""

from random import Random

import pytest
from scipy.optimize import brentq

from benchmarks.grid import WATER, Grid, water_pipes
from cyclesim import Network, SolveError
from cyclesim._equations import evaluator
from cyclesim._solver.network_search import NetworkSearch
from cyclesim.components import Boundary, Plenum, PressureReducingValve, PumpChannel, Restriction

LIQUID = {"model": "liquid", "rho": 1000, "cp": 4200, "viscosity": 1e-3}


def test_of_200_pumps_on_one_header_those_that_can_lift_do():
    random, net = Random(0), Network().add(Boundary("sump", fluid=LIQUID, p=1e5, T=290), Plenum("header", demand=400))
    pumps = [(random.uniform(20, 60), random.uniform(0.005, 0.02)) for _ in range(200)]
    for n, (shutoff, V) in enumerate(pumps):
        net.connect("sump", PumpChannel(f"pump{n}", shutoff_head=shutoff, rated_head=0, rated_V=V, eta_s=0.8), "header")

    def flows(head):
        return [1000 * V * max(1 - head / shutoff, 0) ** 0.5 for shutoff, V in pumps]

    right, result = flows(brentq(lambda head: sum(flows(head)) - 400, 0, 60)), net.solve()
    assert 50 < right.count(0) < 150
    assert [result[f"pump{n}.m"] for n in range(200)] == pytest.approx(right, rel=1e-5, abs=1e-6)
    assert result.statistics["iterations"] < 40


def test_a_tree_of_200_reducing_valves_finds_its_states():
    random, net = Random(1), Network().add(Boundary("zone0", fluid=LIQUID, p=20e5, T=290))
    pressures, states = [20e5], []
    for n in range(1, 201):
        before, setting = random.randrange(n), random.uniform(3e5, 25e5)
        net.connect(f"zone{before}", PressureReducingValve(f"valve{n}", set_p=setting), Plenum(f"zone{n}", demand=0.1))
        pressures.append(min(pressures[before], setting))
        states.append(1 if setting < pressures[before] else 2)
    result = net.solve()
    assert [result[f"zone{n}.p"] for n in range(201)] == pytest.approx(pressures, rel=1e-6)
    assert [result[f"valve{n}.state"] for n in range(1, 201)] == states


def test_a_size_that_would_have_to_be_infinite_is_no_answer():
    supply, drain = Boundary("supply", fluid=LIQUID, p=2e5, T=290), Boundary("drain", p=1e5)
    net = Network().connect(supply, Restriction("gate", area=1e12, zeta=1), Plenum("tee"))
    net.connect("tee", Restriction("nozzle", area=1e-3, zeta=1), drain)
    with pytest.raises(SolveError, match=r"gate.*without limit"):
        net.solve()


def grid():
    made = Grid(700)
    nodes = {"type": ["Boundary" if supplies else "Plenum" for supplies in made.supplies]}
    nodes |= {name: [value if s else None for s in made.supplies] for name, value in (("p", 1e6), ("T", 360))}
    nodes["demand"] = [None if supplies else 0.2 for supplies in made.supplies]
    pipes = {"type": "Pipe", "length": made.length, "diameter": made.diameter, "U": 2, "T_ambient": 283}
    return Network.from_tables(*made.tables(nodes, pipes), fluid=WATER)


def test_columns_give_what_casadi_gives_element_by_element(monkeypatch):
    change, paths = {"n5.demand": 3.0, "c9.diameter": 0.05}, ["n0.p", "n0.T", "c9.m", "c500.Q", "c9.Re"]
    net = grid()
    net.solve()
    by_columns = net.set(change).solve()
    found = [by_columns[path] for path in paths] + [by_columns.derivative("n0.T", "n5.demand")]
    monkeypatch.setattr(evaluator, "FEWEST", 10**9)
    singly = grid().set(change).solve()
    assert found == pytest.approx([singly[path] for path in paths] + [singly.derivative("n0.T", "n5.demand")], rel=1e-7)


def test_real_water_solved_in_turn_agrees_with_newtons_method_on_the_whole(monkeypatch):
    def corner():
        return water_pipes(Grid(1000), "water")()

    verdicts, in_turn = [], NetworkSearch._converges_in_turn
    monkeypatch.setattr(
        NetworkSearch, "_converges_in_turn", lambda *given: verdicts.append(in_turn(*given)) or verdicts[-1]
    )
    staggered = corner()
    monkeypatch.setattr(NetworkSearch, "_converges_in_turn", lambda *given: False)
    assert verdicts == [True]
    assert staggered == pytest.approx(corner(), rel=1e-8)
