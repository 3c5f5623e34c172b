"""Drawing, fixing and reading."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pint
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.integrate import quad, solve_ivp

import cyclesim
from cyclesim import Link, Network, SolveError, networks
from cyclesim.components import (
    Compressor,
    Cooler,
    Heater,
    HeatExchanger,
    Mixer,
    Separator,
    Shaft,
    Sink,
    Source,
    Splitter,
    Turbine,
)
from cyclesim.modelling import FRACTION, POWER, RATIO, TEMPERATURE_DIFFERENCE, Component, Inlet, Outlet, Quantity

PERFECT = {"model": "perfect gas", "R": 287, "cp": 1004.5}


def brayton(compressor=Compressor):
    net = Network().connect(
        compressor("compressor", pr=10, eta_s=1),
        Heater("heater"),
        Turbine("turbine", eta_s=1),
        Cooler("cooler"),
        "compressor",
    )
    return net.set({"cooler.outlet": {"fluid": PERFECT, "T": 300, "p": 1e5, "m": 2}, "heater.outlet.T": 1200})


def test_the_ideal_brayton_cycle_and_its_derivatives():
    result = brayton().solve()
    assert result["plant.efficiency"] == approx(1 - 10 ** (-2 / 7), rel=1e-12)
    assert result.derivative("plant.efficiency", "compressor.pr") == approx(2 / 7 * 10 ** (-9 / 7), rel=1e-10)
    by_loss = -2 * 1004.5 * 1200 * 2 / 7 * 10 ** (-2 / 7)
    assert result.derivative("plant.power", "heater.loss") == approx(by_loss, rel=1e-9)


class Blower(Component):
    """As a user would write it."""

    inlet = Inlet()
    outlet = Outlet()
    pr = Quantity(RATIO, "outlet over inlet pressure", above=1)
    eta_s = Quantity(FRACTION, "isentropic efficiency")
    power = Quantity(POWER, "shaft power absorbed")

    def equations(self):
        rise = self.outlet.h - self.inlet.h
        ideal_rise = self.inlet.isentropic(p=self.outlet.p).h - self.inlet.h
        yield "pressure ratio", self.outlet.p - self.pr * self.inlet.p
        yield "efficiency", self.eta_s * rise - ideal_rise
        yield "power", self.power - self.inlet.m * rise


@pytest.mark.parametrize("fluid", [PERFECT, "air", "CO2"])
def test_a_users_component_works_as_ours_do(fluid, tmp_path):
    ours, theirs = (
        brayton(cls).set({"cooler.outlet.fluid": fluid, "compressor.eta_s": 0.8}) for cls in (Compressor, Blower)
    )
    known = ours.solve()
    theirs.set({"compressor.pr": "free", "compressor.power": known["compressor.power"]}).save(tmp_path / "theirs.toml")
    result = cyclesim.load(tmp_path / "theirs.toml").solve()
    assert result["compressor.pr"] == approx(10, rel=1e-9)
    assert result["plant.power"] == approx(known["plant.power"], rel=1e-9)
    assert result.components.loc["compressor", "eta_s"] == 0.8
    shafted = theirs.add(Shaft("shaft", machines=["compressor", "turbine"])).solve()
    assert shafted["shaft.power"] == shafted["plant.power"] == approx(known["plant.power"], rel=1e-9)


class Demon(Component):
    inlet = Inlet()
    hot = Outlet()
    cold = Outlet()
    gap = Quantity(TEMPERATURE_DIFFERENCE, "between the outlets")

    def equations(self):
        yield "halves", self.hot.m - self.cold.m
        for outlet, sign in ((self.hot, 1), (self.cold, -1)):
            yield "pressure", outlet.p - self.inlet.p
            yield "sorting", outlet.T - self.inlet.T - sign * self.gap / 2


def test_a_users_component_cannot_destroy_entropy():
    net = Network().connect(Source("in", fluid=PERFECT, T=300, p=1e5, m=1), Demon("demon", gap=50))
    with pytest.raises(SolveError, match=r"demon.*entropy"):
        net.connect("demon.hot", Sink("a")).connect("demon.cold", Sink("b")).solve()


class Branching(Blower):
    def equations(self):
        yield "choice", self.pr - (2 if self.inlet.T > 300 else 3)


class WithMath(Blower):
    def equations(self):
        yield "root", self.pr - math.sqrt(self.inlet.T)


@pytest.mark.parametrize("cls", [Branching, WithMath])
def test_python_that_cannot_be_traced_is_explained(cls):
    with pytest.raises(cyclesim.InputError, match=r"compressor.*cyclesim\.maths"):
        brayton(cls).solve()


def test_the_graph_is_networkx_and_builds_the_same_plant():
    net = networks.regenerative_gas_turbine()
    assert isinstance(net.graph, nx.MultiDiGraph)
    assert nx.shortest_path(net.graph, "air", "stack") == ["air", "compressor", "regenerator", "stack"]
    assert Network.from_graph(net.graph).solve()["plant.power"] == approx(net.solve()["plant.power"], rel=1e-12)


def test_a_graph_of_components():
    parts = [Source("in", fluid=PERFECT, T=300, p=1e5, m=1), Heater("heater", Q=10045), Sink("out")]
    assert Network.from_graph(nx.path_graph(parts, nx.DiGraph)).solve()["out.T"] == approx(310)


def test_a_result_never_changes():
    net = networks.combined_cycle()
    expected, first = networks.combined_cycle().solve().to_dict(), net.solve()
    net.set({"compressor.pr": 12.0}).solve()
    net.set({"air.m": "free", "plant.power": "50 MW"}).solve()
    table = first.streams
    table["m"] = 0
    assert first.streams.m["air.outlet"] == first["air.m"] > 0
    for result in (first, pickle.loads(pickle.dumps(first))):
        assert result.to_dict() == approx(expected, rel=1e-9, abs=1e-6, nan_ok=True)
    assert net.off_design(first, "part_load").solve()["compressor.pr"] == approx(15)


def test_values_may_be_numbers_text_pint_quantities_or_links():
    net = brayton()
    for value in (
        1300,
        "1026.85 degC",
        pint.UnitRegistry().Quantity(1880.33, "degF"),
        Link("cooler.outlet.T", 4, "100 degC"),
    ):
        assert net.set({"heater.outlet.T": value}).solve()["turbine.inlet.T"] == approx(1300)


def test_either_end_of_a_stream_names_the_same_quantity():
    net = brayton().set({"turbine.inlet.T": 1000})
    assert net.solve()["heater.outlet.T"] == 1000
    assert net.set({"heater.outlet.T": "free", "heater.Q": 0}).solve()["plant.power"] == approx(0, abs=1e-6)


def test_a_default_gives_way_to_its_twin_and_returns():
    net = brayton()
    assert net.set({"heater.dp": "1 bar"}).solve()["heater.loss"] == approx(0.1)
    assert net.set({"heater.dp": "free"}).solve()["heater.loss"] == 0
    for loss in (0.05, 0.02, 0.0, 0.03):
        assert net.set({"heater.loss": loss}).solve()["heater.dp"] == approx(loss * 1e6)


def test_an_equation_can_be_required_and_released():
    equation = "-heater.Q + 2 * sqrt(cooler.Q**2) = 0"
    net = brayton().set({"compressor.pr": "free"}).require(equation)
    assert net.solve()["compressor.pr"] == approx(2**3.5)
    assert net.release(equation).check().too_few == 1


def test_parallel_branches_need_no_valve_if_neither_loses_pressure():
    net = Network().connect(
        Source("in", fluid=PERFECT, T=300, p=1e5, m=1),
        Splitter("split", fraction2=0.5),
        Heater("heater", Q=10045),
        Mixer("mix"),
        Sink("out"),
    )
    assert net.connect("split", "mix").solve()["out.T"] == approx(310)


def test_a_separator_follows_the_lever_rule():
    net = Network().connect(Source("in", fluid="water", p=1e6, h=1.5e6, m=2), Separator("drum"))
    result = net.connect("drum.liquid", Sink("water")).connect("drum.vapour", Sink("steam")).solve()
    assert result["steam.m"] == approx(2 * PropsSI("Q", "P", 1e6, "H", 1.5e6, "water"), rel=1e-9)
    assert (result["water.x"], result["steam.x"]) == approx((0, 1), abs=1e-9)


@pytest.mark.parametrize("arrangement", ["counter", "parallel"])
@pytest.mark.parametrize(
    ("hot", "cold"),
    [
        (("CO2", 80e5, 450, 1), ("water", 5e5, 290, 4)),
        (("HEOS::Air", 1e5, 900, 30), ("water", 40e5, 320, 1)),
        (("HEOS::Air", 1e5, 1000, 30), ("water", 240e5, 500, 1)),
        (("water", 10e5, 520, 0.2), ("R245fa", 10e5, 300, 1.8)),
    ],
)
def test_ua_and_pinch_are_the_integral_and_the_least_of_the_true_profile(hot, cold, arrangement):
    net = Network().add(HeatExchanger("hx", arrangement=arrangement, pinch=12, hot_loss=0.03, cold_loss=0.04))
    for side, (fluid, p, T, m) in (("hot", hot), ("cold", cold)):
        net.connect(Source(side, fluid=fluid, p=p, T=T, m=m), f"hx.{side}", Sink(f"{side}_out"))
    result = net.solve()

    def temperature(side, fluid, share):
        p, h = ((1 - share) * result[f"{side}.{name}"] + share * result[f"{side}_out.{name}"] for name in "ph")
        return PropsSI("T", "P", p, "H", h, fluid)

    seen = []

    def resistance(share):
        seen.append(
            temperature("hot", hot[0], share)
            - temperature("cold", cold[0], 1 - share if arrangement == "counter" else share)
        )
        return 1 / seen[-1]

    UA = result["hx.Q"] * quad(resistance, 0, 1, epsrel=1e-5, limit=200)[0]
    resistance(0), resistance(1)
    assert result["hx.UA"] == approx(UA, rel=1.5e-3)
    assert min(seen) == approx(12, abs=0.03)
    assert net.set({"hx.pinch": "free", "hx.UA": UA}).solve()["hx.pinch"] == approx(12, abs=0.05)


@pytest.mark.parametrize(
    ("cls", "fluid", "p", "T", "pr"), [(Compressor, "CO2", 80e5, 310, 3), (Turbine, "water", 100e5, 800, 200)]
)
def test_polytropic_efficiency_is_that_of_many_small_stages(cls, fluid, p, T, pr):
    result = (
        Network().connect(Source("in", fluid=fluid, p=p, T=T, m=1), cls("it", pr=pr, eta_poly=0.8), Sink("out")).solve()
    )
    factor = 1 / 0.8 if cls is Compressor else 0.8
    path = solve_ivp(
        lambda p, h: factor / PropsSI("D", "P", p, "H", h[0], fluid), (p, result["out.p"]), [result["in.h"]], rtol=1e-8
    )
    assert result["out.h"] - result["in.h"] == approx(path.y[0, -1] - result["in.h"], rel=5e-4)


def test_copies_solve_side_by_side_in_threads():
    net = networks.regenerative_steam_plant()

    def efficiency(T):
        return net.copy().set({"hp_turbine.inlet.T": T}).solve()["plant.efficiency"]

    temperatures = list(range(760, 840, 10))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(efficiency, temperatures)) == approx(list(map(efficiency, temperatures)), rel=1e-10)


def test_a_results_graph_carries_the_solved_values():
    net = Network().connect(
        Source("air", fluid="air", T=300, p=1e5, m=2), Compressor("fan", pr=3, eta_s=1), Sink("out")
    )
    graph = net.solve().graph
    (stream,) = graph["fan"]["out"].values()
    assert (graph.nodes["fan"]["pr"], stream["p"], stream["m"], stream["outlet"]) == (3, 3e5, 2, "outlet")
    assert stream["T"] == pytest.approx(300 * 3 ** (0.4 / 1.4), rel=2e-3)
    assert graph.nodes["fan"]["power"] == pytest.approx(2 * (stream["h"] - graph["air"]["fan"][0]["h"]))
