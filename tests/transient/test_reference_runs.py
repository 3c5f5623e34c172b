"""Runs against closed forms, other integrations and the papers' own models."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import cyclesim
from cyclesim import Network
from cyclesim.components import Boundary, HeatExchangerChannel, Orifice, Plenum, Regenerator, Sink, Source
from cyclesim.components.relations import goldberg
from cyclesim.modelling import HEAT_CAPACITY, TEMPERATURE, Component, Holdup, Inlet, Outlet, Quantity, rate

CASES = sorted((Path(__file__).parents[1] / "cases" / "time").glob("*.toml"))
GAS = {"model": "perfect gas", "R": 287, "cp": 1000, "viscosity": 2e-5}


@pytest.mark.parametrize("file", CASES, ids=lambda file: file.stem)
def test_a_run_matches_its_reference(file):
    case = json.loads(file.with_suffix(".json").read_text())
    for name, run in case["transient"].items():
        history = cyclesim.load(file).simulate(name, times=run["times"], outputs=list(run["expect"]))
        assert list(history.index) == run["times"]
        for path, values in run["expect"].items():
            allowed = case["tolerance"].get(path.rpartition(".")[2].rstrip("0123456789"))
            close = {"abs": allowed} if allowed else {"rel": case["tolerance"]["relative"], "abs": 1e-9}
            assert history[path].to_numpy() == pytest.approx(values, **close), path


def exchanger(cells, arrangement):
    net = Network()
    hx = Regenerator("hx", UA=3e3, hot_share=0.6, wall_capacity=2e5, cells=cells, arrangement=arrangement)
    net.add(hx).connect(Source("hot", fluid=GAS, p=1e5, T=700, m=1), "hx.hot", Sink("hot_end"))
    return net.connect(Source("cold", fluid=GAS, p=1e5, T=400, m=1.25), "hx.cold", Sink("cold_end"))


@pytest.mark.parametrize(("arrangement", "angle"), [("counter", np.pi), ("parallel", 0.0)])
def test_an_exchangers_cells_near_goldbergs_matrix_at_second_order(arrangement, angle):
    times, hot, cold = [0, 20, 50, 100, 200, 500], [(0, 700), (10, 700), (10, 800)], [(0, 400), (30, 400), (90, 350)]
    residence = 1e-3  # the streams store nothing
    expected = goldberg.matrix_transient(
        *(3 / 0.6, 3 / 0.4 / 1.25, 1 / 1.25, angle, hot, cold, times),
        matrix_capacity=2e5 / (1000 * residence),
        hot_residence=residence,
        cold_residence=residence,
    )
    errors = []
    for cells in (10, 20):
        run = exchanger(cells, arrangement).simulate(
            times=times, inputs={"hot.T": hot, "cold.T": cold}, outputs=["hot_end.T", "cold_end.T"]
        )
        errors.append(np.abs(run.to_numpy().T - expected).max())
    assert errors[1] < 0.4
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.25)


def test_tarasovs_channel_takes_its_coolant_from_a_table_and_a_volume_lags_behind_it():
    net = Network()
    cooler = HeatExchangerChannel("cooler", diameter=0.03, coolant_T=293.15, coolant_capacity=900)
    net.connect(Boundary("bleed", fluid="air", p=6e5, T=620), cooler, Plenum("header", volume=2))
    net.connect("header", Orifice("holes", area=2e-4, cd=0.8), Boundary("gas", p=4e5))
    coolant = pd.DataFrame({"time [s]": [0, 1], "cooler.coolant_T [degC]": [20, 45]})
    before, after = net.solve(), net.copy().set({"cooler.coolant_T": "45 degC"}).solve()
    residence = 2 * before["header.rho"] / before["holes.m"]
    history = net.simulate(times=[0, 0.5 + residence, 20 * residence], inputs=coolant, outputs=["header.T"])
    share = (history["header.T"] - before["header.T"]) / (after["header.T"] - before["header.T"])
    assert share.to_numpy() == pytest.approx([0, 1 - np.exp(-1), 1], abs=0.03)  # the pressure shifts too


def test_what_stays_in_a_vessel_of_real_gas_expands_isentropically():
    net = Network()
    net.connect(Plenum("vessel", volume=0.5), Orifice("leak", diameter=0.004, cd=0.8))
    net.connect("leak", Boundary("outside", fluid="CO2", p=40e5, T=400))
    history = net.simulate(until=60, start={"vessel.p": 150e5, "vessel.T": 420}, outputs=["vessel.p", "vessel.T"])
    entropy = PropsSI("S", "P", 150e5, "T", 420, "CO2")
    assert history["vessel.p"].iloc[-1] < 120e5
    expected = PropsSI("T", "P", history["vessel.p"].to_numpy(), "S", entropy, "CO2")
    assert history["vessel.T"].to_numpy() == pytest.approx(expected, abs=2e-3)


class Thermowell(Component):
    """The stream leaves at the temperature of a lump of metal."""

    inlet = Inlet()
    outlet = Outlet()
    capacity = Quantity(HEAT_CAPACITY, "of the metal")
    T = Quantity(TEMPERATURE, "of the metal")

    def equations(self):
        yield "pressure", self.outlet.p - self.inlet.p
        yield "contact", self.outlet.T - self.T
        yield "energy", self.inlet.m * (self.inlet.h - self.outlet.h) - rate(self.capacity * self.T)

    def transfers(self):
        yield Holdup(energy=self.capacity * self.T)


def test_a_users_component_stores_through_rate():
    net = Network().connect(Source("air", fluid=GAS, p=1e5, T=300, m=2), Thermowell("well", capacity=1e4), Sink("out"))
    history = net.simulate(until=20, inputs={"air.T": 400})
    assert list(history) == ["well.T", "air.T"]
    assert history["well.T"].to_numpy() == pytest.approx(400 - 100 * np.exp(-history.index.to_numpy() / 5), abs=1e-4)
