"""Subsystems, in Python and in files. A perfect gas gives closed forms to expect."""

import pickle

import pytest

from cyclesim import InputError, Link, Network, Subsystem, load
from cyclesim.components import (
    Boundary,
    Compressor,
    Cooler,
    HeatExchanger,
    Plenum,
    Restriction,
    Shaft,
    Sink,
    Source,
    Splitter,
)

CP, K = 1004.5, 287 / 1004.5
GAS = {"model": "perfect gas", "R": 287, "cp": CP}


def work(pr, eta=0.8):
    return CP * 300 * (pr**K - 1) / eta


@pytest.fixture
def stage():
    stage = Subsystem("stage").add(
        Compressor("compressor", pr=2, eta_s=0.8), Cooler("cooler"), Shaft("shaft", machines=["compressor"])
    )
    stage.connect("compressor", "cooler").set({"cooler.outlet.T": Link("compressor.inlet.T")})
    return stage.expose(inlet="compressor", outlet="cooler")


def train(*steps):
    return Network().connect(Source("air", fluid=GAS, T=300, p=1e5, m=1), *steps, Sink("out"))


def test_each_copy_has_its_own_settings_links_and_members(stage):
    result = train(stage.named("lp"), stage.named("hp").set({"compressor.pr": 3}), stage).solve()
    powers = [-result[f"{name}.shaft.power"] for name in ("lp", "hp", "stage")]
    assert powers == pytest.approx([work(2), work(3), work(2)])
    assert (result["hp.inlet.p"], result["hp.outlet.p"], result["out.T"]) == pytest.approx((2e5, 6e5, 300))


def test_subsystems_nest_and_their_equations_follow_them(stage, tmp_path):
    pair = Subsystem("pair").connect(stage.named("1st"), stage.named("2nd").set({"compressor.pr": "free"}))
    pair.require("sqrt(2nd.compressor.pr) = 1st.compressor.pr * 1e-0 + 0 * plant.heat_input")
    pair.expose(inlet="1st", outlet="2nd")
    net = train(pair.named("north train"), pair.named("it's").set({"1st.compressor.pr": 1.5}))
    net.save(tmp_path / "net.toml")
    for network in (net, load(tmp_path / "net.toml"), pickle.loads(pickle.dumps(net))):
        result = network.solve()
        assert (result["north train.outlet.p"], result["it's.outlet.p"]) == pytest.approx((8e5, 27e5))


def test_a_placed_copy_is_set_and_frozen_like_any_other_part(stage):
    net = train(stage).set({"stage.compressor.pr": "free", "stage.outlet.p": "5 bar"})
    stage.set({"compressor.eta_s": 0.5})
    assert net.solve()["plant.power"] == pytest.approx(-work(5))
    assert net.off_design(net.solve(), {"air.m": 2}).solve()["plant.power"] == pytest.approx(-2 * work(5))


def test_sides_pass_through_and_an_exposed_port_is_kept_free():
    unit = Subsystem("unit").add(
        HeatExchanger("hx", effectiveness=0.5), Splitter("tap", fraction1=0.25), Cooler("c", Q=0)
    )
    unit.expose(hot="hx.hot", cold_inlet="hx.cold", cold_outlet="c", bleed="tap.outlet1").connect("hx.cold", "tap", "c")
    net = Network().add(unit, *(Source(n, fluid=GAS, T=T, p=1e5, m=1) for n, T in (("a", 500), ("b", 300))))
    net.connect("a", "unit.hot", Sink("x")).connect("b", "unit.cold", Sink("y")).connect("unit.bleed", Sink("z"))
    result = net.solve()
    assert [result[path] for path in ("x.T", "y.T", "y.m", "unit.bleed.m")] == pytest.approx([400, 400, 0.75, 0.25])


def test_a_node_may_be_a_port():
    leg = Subsystem("leg").connect(Restriction("bend", area=1e-3, zeta=2), Plenum("end"))
    leg.expose(inlet="bend", outlet="end")
    liquid = {"model": "liquid", "rho": 1000, "cp": 4200}
    tank, drain = Boundary("tank", fluid=liquid, p=3e5, T=300), Boundary("drain", p=1e5, T=300)
    result = Network().connect(tank, leg, Restriction("exit", area=1e-3, zeta=2), drain).solve()
    assert (result["exit.m"], result["leg.outlet.p"]) == pytest.approx((10, 2e5), rel=1e-5)


@pytest.mark.parametrize(
    ("act", "said"),
    [
        (lambda s: s.expose(bleed="compressor.outlt"), r"port 'bleed'.*Did you mean 'outlet'"),
        (lambda s: s.expose(second_inlet="cooler.outlet"), r"cooler.outlet is not an inlet"),
        (lambda s: s.expose(mid="cooler.inlet", cooler="cooler.inlet"), r"already a component called 'cooler'"),
        (lambda s: s.expose(inlet="cooler"), r"already a port called 'inlet'"),
        (lambda s: s.add(Sink("new"), Sink("shaft")), r"already a component called 'shaft'"),
        (lambda s: s.connect(Sink("new"), "cooler"), r"no outlet"),
        (lambda s: s.set({"compressor.pr": 9, "plant.power": 1}), r"whole network"),
        (lambda s: s.require("air.m = 1"), r"no component 'air'"),
        (lambda s: s.add("cooler"), r"takes components and subsystems"),
    ],
)
def test_a_refused_change_changes_nothing(stage, act, said):
    with pytest.raises(InputError, match=said):
        act(stage)
    assert list(stage._sheet.aliases) == ["inlet", "outlet"]
    assert train(stage).solve()["out.p"] == pytest.approx(2e5)


@pytest.mark.parametrize(
    ("part", "said"),
    [
        (Cooler("x", Q=Link("air.m")), r"link of stage.x.Q, which must stay inside"),
        (Shaft("x", machines=["compresor"]), r"stage.x.machines.*Did you mean 'compressor'"),
        (Cooler("taken"), r"already a component called 'stage.taken'"),
    ],
)
def test_a_refused_placing_adds_nothing(stage, part, said):
    net = Network().add(Cooler("stage.taken"))
    with pytest.raises(InputError, match=said):
        net.add(stage.add(part))
    assert list(net.graph) == ["stage.taken"]


FILE = """\
paths = [["air", "train", "out"]]
[components]
air = { type = "Source", fluid = { model = "perfect gas", R = 287, cp = 1004.5 }, T = 300, p = 1e5, m = 1 }
train = { type = "pair", hp.machine.eta_s = 0.5 }
out = { type = "Sink" }
[subsystems.Pair]
paths = [["lp", "hp"]]
ports = { inlet = "lp", outlet = "hp" }
components = { lp = { type = "compressor" }, hp = { type = "compressor", "machine.pr" = 3 } }
[subsystems.compressor]
paths = [["machine", "cooler"]]
ports = { inlet = "machine", outlet = "cooler" }
set = { "outlet.T" = 300 }
[subsystems.compressor.components]
machine = { type = "Compressor", pr = 2, eta_s = 0.8 }
cooler = { type = "Cooler" }
"""


@pytest.fixture
def loads(tmp_path):
    def loads(text):
        (tmp_path / "net.toml").write_text(text, "utf-8")
        return load(tmp_path / "net.toml")

    return loads


def test_a_file_defines_its_subsystems_in_any_order(loads):
    assert loads(FILE).solve()["plant.power"] == pytest.approx(-work(2) - work(3, 0.5))


@pytest.mark.parametrize(
    ("good", "bad", "said"),
    [
        ("pr = 2", "pr = 0.2", r"line 15, in \[subsystems.compressor\]: machine.pr is 0.2"),
        ("hp.machine.eta_s", "hp.machine.eta", r"line 4: hp.machine.eta.*Did you mean 'eta_s'"),
        ('"pair"', '"Pare"', r"line 4: train.*The subsystems are Pair and compressor"),
        ('"Cooler"', '"Pair"', r"contains itself: Pair → compressor → Pair"),
        ('outlet = "hp"', 'outlet = "ip"', r"line 8, in \[subsystems.Pair\]: For the port 'outlet'"),
        ("set =", "sets =", r"line 13.*Did you mean 'set'"),
        ('"outlet.T"', '"plant.power"', r"whole network"),
    ],
)
def test_a_fault_in_a_subsystem_is_named(loads, good, bad, said):
    with pytest.raises(InputError, match=said):
        loads(FILE.replace(good, bad))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("levels", "copies", "said"), [(12, 10, "more than 1,000,000 components"), (2000, 1, "nested more than 20 deep")]
)
def test_a_few_lines_cannot_stand_for_endless_components(loads, levels, copies, said, order):
    tables = [
        f"[subsystems.s{level}.components]\n" + "".join(f"c{n} = {{ type = 's{level + 1}' }}\n" for n in range(copies))
        for level in range(levels)
    ]
    with pytest.raises(InputError, match=said):
        loads("components.all = { type = 's0' }\n" + "".join(tables[::order]))
