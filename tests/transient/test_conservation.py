"""Over a run, what is stored changes by what flows in and out; left alone nothing drifts; and a run settles."""

from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import simpson

import cyclesim
from cyclesim import Network
from cyclesim.components import (
    Boundary,
    Compressor,
    ControlValve,
    Cooler,
    Heater,
    HeatExchanger,
    Orifice,
    Pipe,
    Plenum,
    Restriction,
    Sink,
    Solid,
    Source,
    Tank,
    Turbine,
)

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases" / "time"
WATER = {"model": "liquid", "rho": 1000, "cp": 4200, "viscosity": 1e-3}


def total(flow):
    return simpson(flow.to_numpy(), x=flow.index.to_numpy())


def change(stored):
    return np.asarray(stored)[-1] - np.asarray(stored)[0]


def contents(history, name, volume):
    mass = volume * history[f"{name}.rho"]
    return mass, mass * history[f"{name}.h"] - volume * history[f"{name}.p"]


@pytest.mark.parametrize(("fluid", "p", "T"), [("air", 5e5, 400), ("CO2", 120e5, 330), ("water", 20e5, 600)])
def test_two_vessels_that_swap_their_fluid_back_and_forth_keep_its_mass_and_gain_the_heat(fluid, p, T):
    net = Network()
    net.connect(Boundary("main", fluid=fluid, p=p, T=T), ControlValve("cock", Kv="5 m3/h"), Plenum("a", volume=1))
    net.connect("a", Restriction("neck", area=1e-4, zeta=2), Plenum("b", volume=2))
    history = net.simulate(
        until=40,
        start={"a.p": 1.2 * p, "a.T": T + 40},
        inputs={"cock.opening": 0, "b.Q": [(10, 0), (20, p / 20), (30, 0)]},
        outputs=["neck.m", *(f"{name}.{quantity}" for name in "ab" for quantity in ("p", "rho", "h"))],
    )
    assert history["neck.m"].max() > 0 > history["neck.m"].min()
    mass, energy = np.add(contents(history, "a", 1), contents(history, "b", 2))
    assert mass == pytest.approx(mass[0], rel=1e-6)
    assert change(energy) == pytest.approx(p / 2, abs=1e-6 * (abs(energy[0]) + 3 * p))


def test_a_drum_keeps_account_of_its_water_and_its_heat():
    outputs = ["drum.p", "drum.level", "feed.m", "feed.h", "steam.m", "steam.h", "evaporator.Q"]
    inputs = {"drum.p": "free", "drum.level": "free", "steam.m": "start", "feed.m": 50, "evaporator.Q": 88e6}
    run = cyclesim.load(CASES / "drum-heat-step.toml").simulate(until=300, inputs=inputs, outputs=outputs)
    p, shares = run["drum.p"].to_numpy(), (run["drum.level"], 1 - run["drum.level"])
    masses = [40 * share * PropsSI("D", "P", p, "Q", x, "water") for x, share in enumerate(shares)]
    energy = sum(mass * PropsSI("U", "P", p, "Q", x, "water") for x, mass in enumerate(masses))
    energy += 50e6 * PropsSI("T", "P", p, "Q", 0, "water")
    gained = run["evaporator.Q"] + run["feed.m"] * run["feed.h"] - run["steam.m"] * run["steam.h"]
    assert change(sum(masses)) == pytest.approx(total(run["feed.m"] - run["steam.m"]), abs=1e-6 * sum(masses).iloc[0])
    assert change(energy) == pytest.approx(total(gained), abs=1e-6 * total(run["evaporator.Q"]))


def heat_store():
    net = Network().add(HeatExchanger("hx", UA=4e3, wall_capacity=3e5, cells=8))
    net.connect(Source("gas", fluid="air", p=1e5, T=500, m=2), Solid("casing", capacity=1e5, UA=900), "hx.hot")
    tank = Tank("tank", volume=0.3, cells=5, UA=30, T_ambient=290)
    net.connect("hx.hot", Sink("stack")).connect(Source("feed", fluid=WATER, p=9e5, T=290, m=1), "hx.cold", tank)
    return net.connect("tank", Sink("drain")).connect(
        Source("mains", fluid=WATER, p=9e5, T=285, m=0.5), "tank.draw", Sink("taps")
    )


def test_walls_solids_and_tanks_hold_the_heat_that_their_streams_lose():
    ends, layers = ("gas", "feed", "mains", "stack", "drain", "taps"), [f"tank.T{n}" for n in range(1, 6)]
    outputs = [*(f"{end}.{name}" for end in ends for name in "mh"), *layers, "hx.wall_T", "casing.T", "tank.heat_loss"]
    inputs = {"gas.T": 600, "gas.m": [(0, 2), (400, 3)], "mains.m": [(0, 0.5), (400, 1.5)]}
    run = heat_store().simulate(times=np.linspace(0, 400, 801), inputs=inputs, outputs=outputs)
    carried = [run[f"{end}.m"] * run[f"{end}.h"] for end in ends]
    stored = 3e5 * run["hx.wall_T"] + 1e5 * run["casing.T"] + 60 * 4200 * run[layers].sum(axis=1)
    gained = total(sum(carried[:3]) - sum(carried[3:]) - run["tank.heat_loss"])
    assert change(stored) == pytest.approx(gained, abs=1e-6 * total(carried[0] - carried[3]))


def closed_cycle():
    net = Network().add(Plenum("cold", volume=8, p=20e5, fluid="helium"), Plenum("hot", volume=4))
    net.connect("cold", Compressor("compressor", pr=2, eta_s=0.87), Heater("heater"), "hot")
    net.connect("hot", Turbine("turbine", eta_s=0.9), Cooler("cooler"), "cold")
    net.set({"heater.outlet.T": 1000, "cooler.outlet.T": 300, "compressor.inlet.m": 5})
    settings = {"compressor.pr": "free", "compressor.inlet.m": "design"}
    return net.off_design(net.solve(), settings)


def test_a_closed_loop_keeps_its_inventory_so_its_pressure_follows():
    outputs = ["cold.p", "cold.rho", "hot.rho"]
    history = closed_cycle().simulate(until=100, inputs={"heater.outlet.T": [(1, "start"), (11, 700)]}, outputs=outputs)
    inventory = 8 * history["cold.rho"] + 4 * history["hot.rho"]
    assert inventory.to_numpy() == pytest.approx(inventory.iloc[0], rel=1e-6)
    assert abs(change(history["cold.p"])) > 1e4


def flushed_vessel():
    net = Network().connect(
        Boundary("air", fluid="air", p=3e5, T=300), Orifice("a", area=1e-4, cd=1), Plenum("v", volume=0.1)
    )
    net.connect(Boundary("gas", fluid={"CO2": 1}, p=3e5, T=400), ControlValve("b", Kv="4 m3/h", opening=0.5), "v")
    return net.connect("v", Orifice("c", area=2e-4, cd=1), Boundary("outside", p=1e5))


def engine():
    net = cyclesim.load(ROOT / "examples" / "load_rejection.toml")
    return net.off_design(net.solve(), "island")


@pytest.mark.parametrize(
    ("build", "step", "until", "outputs"),
    [
        (heat_store, {"gas.T": 450, "feed.m": 0.3, "mains.m": 0.9}, 3e4, ["taps.T", "drain.T", "stack.T"]),
        (flushed_vessel, {"b.opening": 0}, 200, ["v.p", "v.T", "v.Y.O2"]),
        (flushed_vessel, {"gas.p": 12e5}, 200, ["v.p", "a.m", "v.Y.CO2"]),
        (engine, {"shaft.power": 8e6, "air.T": 305}, 200, ["fuel.m", "shaft.speed", "casing.p"]),
        (lambda: cyclesim.load(ROOT / "examples" / "drum_boiler.toml"), {"steam.m": 30}, 1e4, ["furnace.Q", "drum.p"]),
    ],
)
def test_nothing_drifts_and_after_a_step_a_run_settles_on_the_new_steady_solution(build, step, until, outputs):
    net = build()
    before, after = net.solve(), net.copy().set(step).solve()
    inputs = {path: [(until / 2, value)] for path, value in step.items()}
    history = net.simulate(times=[0, 0.49 * until, until], inputs=inputs, outputs=outputs)
    expected = [[result[path] for path in outputs] for result in (before, before, after)]
    assert history.to_numpy() == pytest.approx(np.array(expected), rel=1e-6)


def heating_main(fluid=WATER):
    main = Pipe("main", length=100, diameter=0.1, U=20, T_ambient=280, cells=12)
    return Network().connect(
        Boundary("a", fluid=fluid, T=350, m=2, z=10), main, Plenum("j"), Restriction("r", area=0.01, zeta=1)
    ).connect("r", Boundary("b", p=5e5, T=300))  # fmt: skip


@pytest.mark.parametrize("fluid", [WATER, "water"], ids=["model", "real"])
@pytest.mark.parametrize("flow", [0.5, -1.0])
def test_a_pipe_rests_and_settles_whichever_way_it_flows(fluid, flow):
    net = heating_main(fluid)
    expected = [result["main.Q"] for result in (net.solve(), net.solve(), net.copy().set({"a.m": flow}).solve())]
    history = net.simulate(times=[0, 900, 3e4], inputs={"a.m": [(1000, "start"), (1100, flow)]}, outputs=["main.Q"])
    assert history["main.Q"].to_list() == pytest.approx(expected, rel=1e-6)


def test_a_pipe_that_stops_cools_exponentially():
    history = heating_main().simulate(times=[0, 3000, 6000], inputs={"a.m": 0}, outputs=["main.Q"])
    time_constant = 1000 * 4200 * 0.1 / (4 * 20)
    assert history["main.Q"][6000] / history["main.Q"][3000] == pytest.approx(np.exp(-3000 / time_constant), rel=2e-3)


def test_a_wall_warms_to_its_hot_stream_once_the_cold_one_has_stopped():
    net = Network().add(HeatExchanger("hx", UA=4e3, wall_capacity=3e5, cells=5))
    net.connect(Source("gas", fluid="air", p=1e5, T=360, m=2), "hx.hot", Sink("stack"))
    net.connect(Source("feed", fluid=WATER, p=9e5, T=290, m=1), "hx.cold", Sink("drain"))
    history = net.simulate(until=3000, inputs={"feed.m": [(10, "start"), (60, 0)]}, outputs=["hx.wall_T", "stack.T"])
    assert history.iloc[-1].to_list() == pytest.approx([360, 360], abs=1e-3)
    assert history.attrs["steps"] < 1000
