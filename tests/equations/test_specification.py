"""Errors that say what to change."""

import math

import pytest

from cyclesim import InputError, Link, Network, SolveError, SpecificationError, networks
from cyclesim.components import (
    Boundary,
    Combustor,
    Compressor,
    Heater,
    Mixer,
    Orifice,
    Pipe,
    Plenum,
    Pump,
    Regenerator,
    Shaft,
    Sink,
    Source,
    Splitter,
    Turbine,
    Valve,
)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"compresor.pr": 3}, "compresor.*Did you mean 'compressor'"),
        ({"compressor.eta": 0.8}, r"compressor\.eta.*Did you mean 'eta_s'"),
        ({"compressor.outlet.t": 600}, r"compressor\.outlet\.t.*Did you mean 'T'"),
        ({"compressor.outlt.T": 600}, r"Did you mean 'outlet\.T'"),
        ({"compressor.T": 600}, r"Did you mean 'outlet\.T'"),
        ({"compressor": 600}, "is a component"),
        ({"plant.eficiency": 0.3}, "Did you mean 'efficiency'"),
        ({"air.T": "15 bar"}, r"air\.T.*bar"),
        ({"air.T": "-300 degC"}, r"air\.T.*above 0"),
        ({"air.m": math.nan}, r"air\.m"),
        ({"air.m": math.inf}, r"air\.m"),
        ({"air.m": True}, r"air\.m"),
        ({"air.m": -1}, r"air\.m.*at least 0"),
        ({"air.m": "design"}, "off_design"),
        ({"compressor.eta_s": 83}, r"compressor\.eta_s.*0\.83"),
        ({"compressor.pr": 0.5}, r"compressor\.pr.*above 1"),
        ({"air.fluid": "watter"}, r"air\.fluid.*Did you mean '[Ww]ater'"),
        ({"air.fluid": {"N2": 0.7, "O2": 0.2}}, "add up to 0.9"),
        ({"air.fluid": {"N2": 0.8, "O3": 0.2}}, "'O3'"),
        ({"fuel.p": Link("compressor.outlet.q")}, r"link of fuel\.p"),
        ({"fuel.p": {"link": "air.p", "facter": 2}}, "Did you mean 'factor'"),
        ({3: 3}, "path"),
    ],
)
def test_bad_settings_are_named_and_change_nothing(settings, words):
    net = networks.simple_gas_turbine()
    power = net.solve()["plant.power"]
    for _ in range(2):  # the second time through the quick route for plain numbers
        with pytest.raises(InputError, match=words):
            net.set({"turbine.eta_s": 0.5} | settings)
        assert net.solve()["plant.power"] == pytest.approx(power, rel=1e-12)
        net.set({"turbine.eta_s": 0.89, "air.m": 80.0, "compressor.eta_s": 0.87, "compressor.pr": 15})


def line(*middle, **source):
    return Network().connect(
        Source("in", **({"fluid": "air", "T": 300, "p": 1e5, "m": 1} | source)), *middle, Sink("out")
    )


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Network().solve(), "no components"),
        (lambda: line(Combustor("burner")).solve(), r"burner\.fuel is not connected"),
        (lambda: line(Splitter("s")).connect("s.outlet3", Sink("more")).solve(), r"s\.outlet2 is not connected"),
        (lambda: line(Splitter("s", fraction2=0.5)).solve(), r"s\.fraction2"),
        (lambda: line(Regenerator("hx")), r"hx\.hot or hx\.cold"),
        (lambda: line().add(Regenerator("hx")).connect("hx.hott", "out"), "Did you mean 'hot'"),
        (lambda: line().connect("in", Sink("other")), r"in\.outlet is already connected to out"),
        (lambda: line().connect("out", "in"), "Sink has no outlet"),
        (lambda: line().add(Sink("out")), "already a component"),
        (lambda: Network().add(Sink("plant")), "whole network"),
        (lambda: line(fluid=None).solve(), "No fluid"),
        (lambda: line(x=0.5, T=None).solve(), "x needs a real fluid"),
        (lambda: line(Mixer("m"), fluid="R134a").connect(Source("b", fluid="water"), "m").solve(), "cannot mix"),
        (lambda: line(Combustor("c")).connect(Source("f", fluid="N2"), "c.fuel").solve(), "nothing in its fuel"),
        (lambda: line(Turbine("t")).add(Shaft("s", machines=["tt"])).solve(), r"s\.machines.*Did you mean 't'"),
        (lambda: line(Turbine("t")).add(Shaft("a", machines=["t"]), Shaft("b", machines=["t"])).solve(), "only one"),
        (lambda: Turbine("t", eta=0.9), r"t\.eta.*eta_s"),
        (lambda: line().require("in.m = __import__('os')"), "no function"),
        (lambda: line().require("in.m + in.q = 1"), r"in\.q"),
        (lambda: line().require("(" * 500 + "in.m" + ")" * 500 + " = 1"), "nested"),
        (lambda: line().solve()["out.temperature"], r"out\.temperature"),
        (lambda: line().solve().get("out.T", "bar"), r"out\.T"),
        (lambda: line().solve().derivative("out.T", "out.h"), "not fixed"),
        (lambda: Network().connect(Plenum("a"), Plenum("b")), "put a channel between"),
        (lambda: Network().connect(Orifice("o"), Sink("s")), "must end at a node"),
        (lambda: Pipe("p", length=-1), r"p\.length"),
    ],
)
def test_bad_drawings_are_named(build, words):
    with pytest.raises(InputError, match=words):
        build()


def test_a_failed_connect_changes_nothing():
    net = Network().add(Source("in"), Valve("valve"))
    with pytest.raises(InputError):
        net.connect("in", "valve", Heater("heater"), "nowhere")
    assert (list(net.graph), list(net.graph.edges)) == (["in", "valve"], [])


def test_too_few_lists_what_could_be_fixed_and_each_of_them_serves():
    net = networks.regenerative_gas_turbine()
    known = net.solve()
    found = net.set({"regenerator.effectiveness": "free"}).check()
    assert (found.too_few, found.too_many) == (1, 0)
    assert {"regenerator.UA", "regenerator.pinch", "stack.T", "fuel.m", "plant.efficiency"} <= set(found.undetermined)
    assert "compressor.power" not in found.undetermined
    for path in ("regenerator.UA", "regenerator.pinch", "stack.T", "fuel.m", "plant.efficiency"):
        fresh = networks.regenerative_gas_turbine().set({"regenerator.effectiveness": "free", path: known[path]})
        assert fresh.solve()["regenerator.effectiveness"] == pytest.approx(0.85, rel=1e-6)


def test_too_many_lists_only_what_conflicts():
    found = networks.simple_gas_turbine().set({"compressor.outlet.p": "10 bar"}).check()
    assert set(found.conflicting) == {"compressor.outlet.p", "compressor.pr", "air.p"}


def test_one_flow_fixed_at_both_ends_conflicts():
    with pytest.raises(SpecificationError, match=r"(?=.*in\.m)(?=.*out\.m)"):
        line(Valve("valve", pr=0.9)).set({"out.m": 1}).solve()


def test_a_loss_that_is_zero_by_default_is_named():
    with pytest.raises(SpecificationError, match=r"heater\.loss"):
        line(Heater("heater", Q=1)).set({"out.p": 0.9e5}).solve()


def test_a_plant_with_no_size_says_so():
    with pytest.raises(SpecificationError, match="size"):
        networks.simple_gas_turbine().set({"air.m": "free", "plant.efficiency": 0.37}).solve()


def test_quantities_that_repeat_each_other_are_named_though_the_count_is_right():
    net = line(Splitter("s", fraction1=0.3, fraction2=0.7), Heater("h", Q=1e3), m=None).connect("s", Sink("other"))
    with pytest.raises(SpecificationError, match=r"s\.fraction1.*s\.fraction2.*undetermined"):
        net.solve()


@pytest.mark.parametrize(
    ("plant", "settings", "words"),
    [
        (networks.simple_gas_turbine, {"combustor.outlet.T": 500}, r"fuel\.m"),
        (networks.simple_gas_turbine, {"combustor.outlet.T": 3200}, "combustor.*oxygen"),
        (networks.simple_gas_turbine, {"fuel.p": "2 bar"}, "combustor.*fuel's pressure"),
        (networks.simple_gas_turbine, {"compressor.eta_s": "free", "compressor.outlet.T": 500}, r"compressor\.eta_s"),
        (networks.simple_gas_turbine, {"stack.p": "30 bar"}, r"turbine\.pr"),
        (networks.regenerative_gas_turbine, {"compressor.pr": 30}, "regenerator"),
        (
            networks.regenerative_gas_turbine,
            {"combustor.outlet.T": "free", "plant.efficiency": 0.9},
            r"plant\.efficiency",
        ),
        (networks.combined_cycle, {"evaporator.pinch": 400}, "evaporator"),
        (networks.regenerative_steam_plant, {"lp_turbine1.outlet.p": "10 bar"}, "lp_turbine1"),
        (networks.sco2_cycle, {"main_compressor.inlet.T": 100}, "main_compressor.inlet.*lowest temperature"),
    ],
)
def test_an_impossible_plant_ends_in_an_error_that_names_the_place(plant, settings, words):
    with pytest.raises(SolveError, match=words):
        plant().set(settings).solve()


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ({"fluid": {"CO2": 0.9, "N2": 0.1}, "p": "60 bar"}, "far from the ideal gas"),
        ({"fluid": {"N2": 0.9, "H2O": 0.1}}, "dew point"),
        ({"T": 3700}, "outside the range"),
        ({"fluid": "methane", "T": 700}, "past the range"),
    ],
)
def test_a_stretched_model_warns(source, words):
    (warning,) = line(**source).solve().warnings
    assert words in warning


def test_ordinary_plants_carry_no_warning():
    assert [warning for name in networks.__all__ for warning in getattr(networks, name)().solve().warnings] == []


def supply(fluid="air", **given):
    return Boundary("supply", **({"fluid": fluid, "p": "3 bar", "T": 300} | given))


def test_a_part_with_no_pressure_boundary_is_named():
    net = Network().connect(supply(), Orifice("a", area=1e-4, cd=1), Boundary("out", p=1e5))
    net.connect(Plenum("island", fluid="air"), Orifice("b", area=1e-4, cd=1), Plenum("islet"))
    with pytest.raises(SpecificationError, match=r"island and islet has no pressure boundary"):
        net.solve()


def test_a_part_with_neither_pressure_nor_fluid_is_named_for_the_pressure():
    net = Network().connect(supply(), Orifice("a", area=1e-4, cd=1), Boundary("out", p=1e5))
    net.connect(Plenum("island", demand=0.1), Orifice("b", area=1e-4, cd=1), Plenum("islet"))
    with pytest.raises(SpecificationError, match=r"island has no pressure boundary"):
        net.solve()


@pytest.mark.parametrize("fluid", ["air", "water", {"model": "liquid", "rho": 1000, "cp": 4184}])
def test_a_demand_that_cannot_be_passed_is_named(fluid):
    net = Network().connect(supply(fluid), Orifice("hole", area=1e-4, cd=1), Plenum("user", demand=10))
    with pytest.raises(SolveError, match=r"(?=.*user\.demand)(?=.*hole)"):
        net.solve()


def test_a_liquid_that_would_boil_is_named():
    net = Network().connect(supply("water", T=390), Orifice("a", area=1e-4, cd=1), Plenum("chamber"))
    with pytest.raises(SolveError, match=r"out\.p .* at least 1\.(8|799) bar.*boil"):
        net.connect("chamber", Orifice("b", area=1e-3, cd=1), Boundary("out", p=1e5, T=300)).solve()


def test_a_liquid_that_would_boil_on_its_way_into_a_boundary_is_named():
    pipe = Pipe("tube", length=10, diameter=0.005, T_wall=500)
    with pytest.raises(SolveError, match=r"tube.*boil"):
        Network().connect(supply("water"), pipe, Boundary("out", p=2.9e5, T=300)).solve()


def test_heat_into_a_dead_end_is_named():
    net = Network().connect(supply(), Orifice("hole", area=1e-4, cd=1), Plenum("end", Q=1000))
    with pytest.raises(SolveError, match="end"):
        net.solve()


def test_a_missing_size_is_named_first():
    net = Network().connect(supply(), Pipe("pipe", diameter=0.01), Boundary("out", p=1e5))
    assert net.check().undetermined[0] == "pipe.length"


def test_a_pump_cannot_be_asked_to_lower_the_pressure():
    with pytest.raises(SolveError, match=r"pump\.pr"):
        line(Pump("pump", eta_s=0.8), fluid="water").set({"out.p": 0.5e5}).solve()


def test_a_compressor_that_is_only_drawn_says_what_it_lacks():
    with pytest.raises(SpecificationError, match=r"2 quantities too few.*compressor\.(pr|eta_s)"):
        line(Compressor("compressor")).solve()


def water_cooler(**given):
    net = Network()
    net.add(Regenerator("hx", **given)).connect(
        Source("hot", fluid="air", T=360, p=1e5, m=1), "hx.hot", Sink("hot_out")
    )
    return net.connect(Source("cold", fluid="water", T=300, p=5e5, m=1), "hx.cold", Sink("cold_out"))


@pytest.mark.parametrize("idle", [{"cold.m": 0}, {"hot.m": 0}, {"hot.T": 300}])
def test_an_idle_exchanger_passes_nothing(idle):
    design = water_cooler(effectiveness=0.8)
    for net in (design.off_design(design.solve(), idle), water_cooler(UA=2000).set(idle)):
        result = net.solve()
        assert result["hx.Q"] == pytest.approx(0, abs=1e-3)
        assert math.isnan(result["hx.effectiveness"])


def test_a_pinch_wider_than_the_inlets_allow_says_so():
    with pytest.raises(SolveError, match="hx: its inlets differ by only 60 K"):
        water_cooler(pinch=70).solve()


@pytest.mark.parametrize(("equation", "flow"), [("sqrt(in.m - 500) = 2", 504), ("log(in.m - 100) = 0", 101)])
def test_an_equation_that_has_no_value_at_the_usual_start(equation, flow):
    assert line(m=None).require(equation).solve()["in.m"] == pytest.approx(flow)


def test_air_cannot_evaporate_more_water_than_the_second_law_allows():
    net = line(Mixer("spray")).connect(Source("water", fluid="water", T=300, m=0.05), "spray")
    with pytest.raises(SolveError, match="spray: the gas cannot take up"):
        net.solve()
