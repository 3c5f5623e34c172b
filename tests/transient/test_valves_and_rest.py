"""Runs in which valves shut and open, pumps stop and start, and flows come to rest or turn round."""

from itertools import pairwise

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from cyclesim import Network
from cyclesim.components import (
    Boundary,
    ControlValve,
    FlowControlValve,
    Orifice,
    Pipe,
    Plenum,
    PressureReducingValve,
    PressureSustainingValve,
    PumpChannel,
    Restriction,
)

GAS = {"model": "perfect gas", "R": 287, "cp": 1004.5, "viscosity": 2e-5}


def test_a_dense_gas_blows_down_along_its_isentrope_and_comes_to_rest():
    outside = Boundary("out", fluid="methane", p=200e5 / 3, T=330)
    net = Network().connect(outside, Orifice("hole", diameter=0.005, cd=0.9), Plenum("vessel", volume=1))
    history = net.simulate(until=1500, start={"vessel.p": 200e5, "vessel.T": 330}, outputs=["vessel.T"], max_steps=3000)
    entropy = PropsSI("S", "P", 200e5, "T", 330, "methane")
    assert history["vessel.T"].iloc[-1] == approx(PropsSI("T", "P", 200e5 / 3, "S", entropy, "methane"), abs=0.01)


def test_a_relief_valve_lifts_on_a_vessel_and_holds_its_setting():
    net = Network().add(Boundary("feed", fluid=GAS, m=0.05, T=300), Plenum("vessel", volume=1), Boundary("out", p=1e5))
    net.connect("feed", Pipe("line", length=2, diameter=0.02), "vessel", ControlValve("user", Kv="5 m3/h"), "out")
    net.connect("vessel", PressureSustainingValve("relief", set_p=8e5, Kv="20 m3/h"), "out")
    history = net.simulate(until=5000, inputs={"user.opening": 0}, outputs=["vessel.p", "relief.m"])
    assert history["vessel.p"].max() == approx(8e5, rel=1e-6)
    assert history["relief.m"].iloc[-1] == approx(0.05, rel=1e-4)


def test_a_pump_starts_again_into_still_water():
    pump = PumpChannel("pump", shutoff_head=40, rated_head=30, rated_V=0.01, eta_s=0.7)
    main = Pipe("main", length=300, diameter=0.08, U=3, T_ambient=280, cells=5)
    net = Network().connect(Boundary("well", fluid="water", p=2e5, T=350), pump, Plenum("header"), main, Plenum("user"))
    net.connect("user", ControlValve("valve", Kv="40 m3/h"), Boundary("tank", p=3e5, T=300))
    speeds = [(10, 1), (30, 0.01), (400, 0.01), (410, 1)]
    history = net.simulate(until=3000, inputs={"pump.relative_speed": speeds}, outputs=["main.m", "user.T"])
    assert history["main.m"].min() == approx(0, abs=1e-8)
    assert history.iloc[-1].tolist() == approx(history.iloc[0].tolist(), rel=1e-6)


def vessels(seed):
    """Some in a row between two boundaries, with a bypass or two, and the inputs that shut and reverse them."""
    random, fluid = np.random.default_rng(seed), [GAS, "air", "CO2"][seed % 3]
    net = Network().add(Boundary("supply", fluid=fluid, p=8e5, T=340), Boundary("exhaust", p=3e5, T=300))
    names = ["supply", *(f"vessel{n}" for n in range(random.integers(1, 4))), "exhaust"]
    net.add(*(Plenum(name, volume=random.uniform(0.02, 0.3)) for name in names[1:-1]))
    row = list(pairwise(names))
    bypasses = [[names[n] for n in sorted(random.choice(len(names), 2, replace=False))] for _ in range(seed % 3)]
    inputs = {"supply.p": [(200, 8e5), (200 + random.choice([0, 50]), random.choice([2e5, 3e5, 10e5]))]}
    for number, (first, second) in enumerate(row + bypasses):
        name = f"channel{number}"
        kinds = [
            ControlValve(name, Kv="2 m3/h"),
            Pipe(name, length=20, diameter=0.012),
            Restriction(name, area=5e-5, zeta=2, one_way=True),
            FlowControlValve(name, set_m=0.01, Kv="4 m3/h"),
            PressureReducingValve(name, set_p=5e5, Kv="4 m3/h"),
        ]
        kind = random.integers(len(kinds)) if number else 0
        net.connect(first, kinds[kind], second)
        if kind == 0:
            shuts, takes = random.uniform(10, 200), random.choice([0, 20])
            inputs[f"{name}.opening"] = [(shuts, 1), (shuts + takes, 0), (shuts + 300, 0), (shuts + 300 + takes, 0.7)]
    return net, inputs


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 40))])
def test_any_row_of_vessels_settles_on_its_steady_flows(seed):
    net, inputs = vessels(seed)
    flows = [f"{name}.m" for name in net.solve().channels.index]
    history = net.simulate(until=20_000, inputs=inputs, outputs=flows, max_steps=8000)
    steady = net.set({path: pairs[-1][1] for path, pairs in inputs.items()}).solve()
    assert history.iloc[-1].tolist() == approx([steady[path] for path in flows], abs=1e-6)
