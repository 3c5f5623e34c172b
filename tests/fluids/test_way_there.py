"""An answer does not depend on what was solved before it, nor on how the caller has set CoolProp."""

import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI
from pytest import approx

from cyclesim import Network
from cyclesim._fluids.parsing import parse_fluid
from cyclesim.components import Boundary, Heater, Mixer, Pipe, Plenum, Pump, Sink, Source, Turbine, Valve

# The least and the greatest pressure, and then temperature.
RANGES = {
    "air": (1e5, 30e5, 250, 1200),
    "water": (0.1e5, 250e5, 280, 800),
    "INCOMP::MEG[0.3]": (2e5, 20e5, 270, 350),
    "CO2": (50e5, 120e5, 280, 330),
    "R407C": (3e5, 50e5, 250, 380),
    "R455A": (3e5, 50e5, 230, 380),
    "Methane[0.7]&Propane[0.3]": (10e5, 120e5, 190, 330),
}


def stream(fluid, **given):
    return Network().connect(Source("in", fluid=fluid, m=1, **given), Sink("out"))


def throttled(fluid):
    return Network().connect(Source("in", fluid=fluid, m=1), Heater("heater"), Valve("valve", pr=0.8), Sink("out"))


def drawn(fluid, random):
    """Any state, or one a hair from the bubble or the dew point."""
    low_p, high_p, *temperatures = RANGES[fluid]
    model, p = parse_fluid(fluid, ""), random.uniform(low_p, high_p)
    start, end = np.sort(random.uniform(*temperatures, 2))
    if model.boils and p < 0.95 * model.critical_p and random.uniform() < 0.6:
        end = model.at(p, x=random.integers(2)).T + random.choice([-1, 1]) * 10 ** random.uniform(-6, -1)
        start = end - 5
    return {"in.p": p, "in.T": float(start), "heater.outlet.T": float(end)}


def ring(fluid, count):
    """Both ways round from a supply, losing heat. Friction outweighs buoyancy, or it could circulate either way."""
    nodes = [Plenum(f"n{n}", z=0.5 * (n % 3)) for n in range(count)]
    pipes = [Pipe(f"p{n}", length=100 / count, diameter=0.025, U=20, T_ambient=285) for n in range(count + 1)]
    parts = [part for pair in zip(pipes, nodes, strict=False) for part in pair]
    return Network().connect(Boundary("supply", fluid=fluid), *parts, pipes[-1], "supply")


@pytest.mark.parametrize(
    ("fluid", "p", "count"),
    [
        ("air", 20e5, 3),
        ({"model": "liquid", "rho": 998, "cp": 4180, "viscosity": 1e-3, "expansion": 4e-4}, 5e5, 3),
        ("water", 5e5, 32),
        pytest.param("CO2", 100e5, 3, marks=pytest.mark.slow),
        pytest.param("R454B", 45e5, 3, marks=pytest.mark.slow),
    ],
)
def test_a_warm_solve_of_a_network_equals_a_fresh_one(fluid, p, count):
    random, warm = np.random.default_rng(3), ring(fluid, count)
    for _ in range(3):
        settings = {"supply.p": p * random.uniform(1, 1.3), "supply.T": random.uniform(295, 330)}
        settings |= {f"n{n}.demand": random.uniform(0.1, 1) / count for n in range(count)}
        results = warm.set(settings).solve(), ring(fluid, count).set(settings).solve()
        for path in "p0.m", "p1.dp", "p2.Q", "n1.T", "n2.rho":
            assert results[0][path] == approx(results[1][path], rel=1e-6), settings


@pytest.mark.parametrize("fluid", RANGES)
def test_a_warm_solve_equals_a_fresh_one(fluid):
    random, warm = np.random.default_rng(2), throttled(fluid)
    for _ in range(8):
        settings = drawn(fluid, random)
        results = warm.set(settings).solve(), throttled(fluid).set(settings).solve()
        for path in "heater.Q", "heater.outlet.rho", "out.T", "out.rho", "out.x":
            assert results[0][path] == approx(results[1][path], rel=1e-6, abs=1e-8, nan_ok=True), settings


@pytest.mark.parametrize(("fluid", "p"), [("water", 1e5), ("water", 1e3), ("CO2", 70e5), ("R134a", 5e5)])
def test_a_small_change_of_temperature_changes_the_phase(fluid, p):
    boiling_T = PropsSI("T", "P", p, "Q", 0, fluid)
    net = stream(fluid, p=p)
    for apart in 1e-5, -5e-5, 1e-6, -1e-6, 1e-3:
        h = PropsSI("H", "P", p, "Q", apart > 0, fluid)
        assert net.set({"in.T": boiling_T + apart}).solve()["out.h"] == approx(h, rel=1e-3)
        assert stream(fluid, p=p, T=boiling_T + apart).solve()["out.h"] == approx(h, rel=1e-3)


def test_the_density_just_inside_the_dome():
    net, saturated = stream("water", p=1e3), PropsSI("H", "P", 1e3, "Q", 0, "water")
    for h in saturated + np.array([-0.01, 0.04, 0, 0.09, -0.005]):
        assert net.set({"in.h": float(h)}).solve()["out.rho"] == approx(
            PropsSI("D", "P", 1e3, "H", h, "water"), rel=1e-5
        )


@pytest.mark.parametrize("fluid", ["water", "R407C", "R455A"])
@pytest.mark.parametrize(
    ("name", "value", "step"), [("x", 1, -1e-6), ("x", 0, 1e-6), ("superheat", 0, 1e-4), ("subcooling", 0, 1e-4)]
)
def test_a_derivative_on_the_edge_is_taken_the_only_way_that_its_input_can_move(fluid, name, value, step):
    result, moved = (stream(fluid, p=8e5, **{name: at}).solve() for at in (value, value + step))
    for path in "out.T", "out.rho", "out.s":
        assert result.derivative(path, f"in.{name}") == approx((moved[path] - result[path]) / step, rel=1e-3, abs=1e-4)


def test_a_derivative_along_the_edge():
    net = Network().connect(Source("in", fluid="water", p=1e5, x=0, m=1), Pump("pump", eta_s=0.8, pr=10), Sink("out"))
    low, high = (net.copy().set({"in.p": 1e5 + step}).solve()["pump.power"] for step in (-100, 100))
    assert net.solve().derivative("pump.power", "in.p") == approx((high - low) / 200, rel=1e-5)


@pytest.mark.parametrize("fluid", ["CO2[0.3]&Propane[0.7]", "R407C"])
def test_a_derivative_within_a_glide(fluid):
    net = Network().connect(
        Source("in", fluid=fluid, p=15e5, x=0.7, m=1), Turbine("turbine", eta_s=0.8), Sink("out", p=5e5)
    )
    for path, value, step in ("out.p", 5e5, 500), ("in.p", 15e5, 500), ("in.x", 0.7, 1e-3):
        low, high = (net.copy().set({path: value + sense * step}).solve()["turbine.power"] for sense in (-1, 1))
        assert net.solve().derivative("turbine.power", path) == approx((high - low) / (2 * step), rel=1e-4)


def test_a_callers_reference_state_changes_nothing():
    def solved():
        net = Network().connect(Source("air", fluid="air", T=700, p=10e5, m=10), Mixer("mixer"), Sink("out"))
        answers.append([net.connect(Source("water", fluid="water", T=300, m=0.5), "mixer").solve()["out.T"]])
        for fluid in "R32", "R454B":
            answers[-1] += [stream(fluid, p=8e5, x=x).solve()[path] for x in (0.5, 1) for path in ("out.h", "out.s")]

    answers = []
    solved()
    try:
        for fluid in "Water", "R32":
            CoolProp.set_reference_state(fluid, "NBP")
        (thread := threading.Thread(target=solved)).start()  # a new thread opens each fluid anew
        thread.join()
    finally:
        for fluid in "Water", "R32":
            CoolProp.set_reference_state(fluid, "DEF")
    assert answers[0][0] == approx(561.1, abs=0.3)
    assert answers[1] == approx(answers[0], rel=1e-9)


def test_loading_coolprop_lazily_changes_no_digit():
    """The command does so. CoolProp announces it on the standard output, which must stay clean."""
    fluids = ["water", "R407C", "CO2[0.3]&Propane[0.7]"]
    program = f"""
from cyclesim import Network, components as c
for fluid in {fluids}:
    print(Network().connect(c.Source("in", fluid=fluid, p=8e5, x=0.5, m=1), c.Sink("out")).solve()["out.rho"])"""
    environment = os.environ | {"CYCLESIM_LAZY_COOLPROP": "1"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    expected = [stream(fluid, p=8e5, x=0.5).solve()["out.rho"] for fluid in fluids]
    assert list(map(float, printed.split())) == approx(expected, rel=1e-13)
