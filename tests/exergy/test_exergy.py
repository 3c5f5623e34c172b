from math import log

import cantera
import pytest
from CoolProp.CoolProp import PropsSI

from cyclesim import InputError, Network, Result, networks
from cyclesim.components import (
    Boundary,
    Combustor,
    Compressor,
    Cooler,
    ForcedVortex,
    FreeVortex,
    Heater,
    HeatExchanger,
    Mixer,
    Orifice,
    Pipe,
    Plenum,
    Pump,
    Sink,
    Source,
    Turbine,
    Valve,
    Wall,
)
from cyclesim.modelling import GRAVITY, POWER, Component, Inlet, Outlet, Quantity

T0, P0, R = 298.15, 101325, 8.314462618
GAS = {"model": "perfect gas", "R": 287, "cp": 1004.5, "viscosity": 2e-5}
LIQUID = {"model": "liquid", "rho": 1000, "cp": 4200, "viscosity": 1e-3}
AIR = {"N2": 0.7553, "O2": 0.2314, "AR": 0.0129, "CO2": 0.0004}


def through(*components, fluid=GAS, T=400, p=5e5, m=2, **leaving):
    return Network().connect(Source("in", fluid=fluid, T=T, p=p, m=m), *components, Sink("out", **leaving))


def closed(result, **given):
    balance = result.exergy(**given)
    assert balance.useful + balance.lost + balance.destroyed == pytest.approx(balance.supplied, rel=1e-6)
    assert balance.components["destroyed"].min() > -1e-7 * balance.supplied
    return balance


def burner(fuel, **given):
    net = through(Combustor("combustor", **given), fluid="air", T=700, p=15e5, m=50)
    return net.connect(Source("fuel", fluid=fuel, T=T0, p=15e5, m=1), "combustor.fuel")


# Szargut's standard chemical exergies of 1988, as TESPy tabulates them, in kJ/mol, with molar masses in g/mol.
@pytest.mark.parametrize(
    ("fluid", "molar_mass", "published", "tolerance"),
    [
        ({"CH4": 1}, 16.043, 831.65, 0.8),
        ({"C2H6": 1}, 30.069, 1495.84, 1.5),
        ({"C3H8": 1}, 44.096, 2154.0, 5),
        ({"H2": 1}, 2.0159, 236.1, 0.1),
        ({"CO": 1}, 28.010, 275.1, 0.1),
        ({"CO2": 1}, 44.010, 19.87, 0.1),
        ("CO2", 44.010, 19.87, 0.1),
        ({"O2": 1}, 31.999, 3.97, 0.06),
        ({"N2": 1}, 28.013, 0.72, 0.06),
        ({"H2O": 1}, 18.015, 9.5, 0.06),
        ("water", 18.015, 0.9, 0.03),
        ({"model": "fuel", "C": 0.8412, "H": 0.1588, "lhv": 44.43e6}, 114.23, 5413.1, 15),  # octane
        ({"model": "fuel", "C": 0.8461, "H": 0.1539, "lhv": 44.11e6}, 170.33, 8029.4, 24),  # dodecane
        ({"model": "fuel", "C": 0.9125, "H": 0.0875, "lhv": 40.53e6}, 92.138, 3931.0, 12),  # toluene
        ({"model": "fuel", "C": 0.5214, "H": 0.1313, "O": 0.3473, "lhv": 26.81e6}, 46.068, 1357.7, 4),  # ethanol
    ],
)
def test_chemical_exergies_are_the_published_ones(fluid, molar_mass, published, tolerance):
    stream = through(fluid=fluid, T=T0, p=P0).solve().exergy().streams.loc["in.outlet"]
    assert stream["chemical"] * molar_mass / 1e6 == pytest.approx(published, abs=tolerance)
    assert stream["physical"] == pytest.approx(0, abs=1e-3)


def test_physical_exergy_of_steam():
    h, s, h0, s0 = (PropsSI(name, "T", T, "P", p, "water") for T, p in ((800, 1e7), (288, 1e5)) for name in "HS")
    balance = through(fluid="water", T=800, p=1e7).solve().exergy(T=288, p="1 bar")
    assert balance.streams["physical"]["in.outlet"] == pytest.approx(h - h0 - 288 * (s - s0))


def test_gouy_stodola_in_a_valve_a_turbine_and_an_exchanger():
    net = through(Valve("valve", pr=0.8), Turbine("turbine", pr=3, eta_s=0.8), T=1000)
    ratio = 1 - 0.8 * (1 - 3 ** (-2 / 7))
    balance = closed(net.solve())
    assert balance.components["destroyed"]["valve"] == pytest.approx(-2 * T0 * 287 * log(0.8))
    assert balance.components["destroyed"]["turbine"] == pytest.approx(2 * T0 * (1004.5 * log(ratio) + 287 * log(3)))
    assert balance.useful == pytest.approx(2 * 1004.5 * 1000 * (1 - ratio))

    net = Network().add(HeatExchanger("hx", effectiveness=0.75))
    for side, T in (("hot", 700), ("cold", 300)):
        net.connect(Source(side, fluid=GAS, T=T, p=1e5, m=1), f"hx.{side}", Sink(f"{side}_out"))
    balance = closed(net.solve())
    assert balance.destroyed == pytest.approx(T0 * 1004.5 * log(400 / 700 * 600 / 300))
    assert balance.useful == pytest.approx(1004.5 * (300 - T0 * log(2)))


def test_heat_crosses_at_the_streams_temperature_and_only_friction_destroys():
    balance = closed(through(Heater("heater", loss=0.1), T=400).set({"out.T": 800}).solve())
    assert balance.supplied == pytest.approx(2 * 1004.5 * (400 - T0 * log(2)))
    assert balance.destroyed == pytest.approx(-2 * T0 * 287 * log(0.9))


def test_mixing_two_gases_destroys_their_entropy_of_mixing():
    net = through(Mixer("mixer"), fluid={"N2": 1}, T=T0, m=0.0280134)
    net.connect(Source("oxygen", fluid={"O2": 1}, T=T0, m=0.0319988), "mixer")
    assert closed(net.solve()).destroyed == pytest.approx(2 * R * T0 * log(2))


def test_a_flame_destroys_what_cantera_says():
    gas = cantera.Solution("gri30.yaml")

    def entropy(m, T, fractions):
        gas.TPY = T, 15e5, fractions
        return m * gas.s

    result = burner("CH4").solve()
    burnt = {name: result[f"out.Y.{name}"] for name in ("N2", "O2", "AR", "CO2", "H2O")}
    generated = entropy(51, result["out.T"], burnt) - entropy(50, 700, AIR) - entropy(1, T0, {"CH4": 1})
    assert closed(result).destroyed == pytest.approx(T0 * generated, rel=2e-3)


def test_a_combustors_lost_heat_is_destroyed_in_the_surroundings():
    result = burner({"model": "fuel", "C": 0.86, "H": 0.14, "lhv": 42.8e6}, efficiency=0.97).solve()
    balance = closed(result)
    assert balance.components["heat"]["combustor"] == pytest.approx(-0.03 * 42.8e6)
    assert set(balance.boundary["kind"]) == {"stream"}


@pytest.mark.parametrize("T", [300, 700])
def test_water_and_steam_injection_close(T):
    net = through(Mixer("mixer"), fluid="air", T=900, m=20)
    balance = closed(net.connect(Source("water", fluid="water", T=T, m=1), "mixer").solve())
    assert balance.components["heat"]["mixer"] == 0
    assert balance.destroyed > 0


@pytest.mark.parametrize("plant", ["combined_cycle", "sco2_cycle"])
def test_ready_plants_close_in_summer_and_in_frost(plant):
    result = getattr(networks, plant)().solve()
    for T in ("35 degC", "-15 degC"):
        balance = closed(result, T=T)
        assert balance.useful == pytest.approx(result["plant.power"])
        others = balance.components[~balance.components["type"].isin(["Heater", "Cooler", "Shaft"])]
        assert not others["heat"].any()


def test_a_wrong_composition_does_not_close():
    result = burner("CH4").solve()
    z = result._z.copy()
    z[result._readout.spot("out.Y.CO2").variable] *= 1.01
    assert abs(Result(result._readout, z, []).exergy().imbalance) > 1e-5


def test_the_user_names_the_product():
    net = through(Compressor("compressor", pr=4, eta_s=0.8), Cooler("cooler"), T=T0, p=P0).set({"out.T": T0})
    result = net.solve()
    assert closed(result).useful == pytest.approx(2 * 287 * T0 * log(4))
    assert closed(result, useful=["out", "cooler"]).lost == 0
    assert closed(result, useful=[]).useful == 0
    with pytest.raises(InputError, match="'cooler'"):
        result.exergy(useful=["coller"])


class Leaky(Component):
    inlet, outlet = Inlet(), Outlet()

    def equations(self):
        yield "pressure", self.outlet.p - self.inlet.p
        yield "leak", self.outlet.T - self.inlet.T + 50


class ElectricHeater(Component):
    inlet, outlet = Inlet(), Outlet()
    power = Quantity(POWER, "drawn")

    def equations(self):
        yield "pressure", self.outlet.p - self.inlet.p
        yield "energy", self.power - self.inlet.m * (self.outlet.h - self.inlet.h)


class CountedHeater(ElectricHeater):
    def plant_power(self):
        return -self.power


def test_a_users_own_components():
    balance = closed(through(Leaky("duct")).solve(), useful=[])
    assert (balance.lost, balance.destroyed) == pytest.approx((2009 * (50 - T0 * log(400 / 350)), 0), abs=1e-6)
    for heater in (ElectricHeater, CountedHeater):
        balance = closed(through(heater("heater", power=2009 * 100)).solve())
        assert (balance.supplied, balance.destroyed) == pytest.approx((2009 * 100, 2009 * T0 * log(500 / 400)))


def test_water_that_falls_through_a_pipe_destroys_its_height():
    top, bottom = Boundary("top", fluid=LIQUID, p=P0, T=T0, z=30), Boundary("bottom", p=P0)
    result = Network().connect(bottom, Pipe("pipe", length=200, diameter=0.1), top).solve()
    assert closed(result).destroyed == pytest.approx(-result["pipe.m"] * GRAVITY * 30, rel=2e-4)


def test_a_pump_between_nodes_and_a_pipe_that_loses_heat():
    net = Network().connect(
        Boundary("tank", fluid=LIQUID, p=P0, T=360, z=5),
        Pump("pump", dp=4e5, eta_s=0.7),
        Plenum("header", z=8),
        Pipe("main", length=900, diameter=0.05, U=8, T_ambient=280),
        Plenum("house", z=20, demand=1.5, Q=-2e4),
    )
    result = net.solve()
    balance = closed(result)
    mean_T = (result["header.T"] + result["house.T"] + 2e4 / (1.5 * 4200)) / 2
    assert balance.boundary["exergy"]["main"] == pytest.approx(-result["main.Q"] * (1 - T0 / mean_T), rel=1e-3)
    assert balance.boundary["role"]["main"] == "lost"


def test_a_wall_destroys_by_its_temperature_difference():
    net = Network().add(Wall("wall", between=["a", "b"], thickness=1e-3, conductivity=20, area=0.5))
    for name, T in (("a", 360), ("b", 300)):
        inlet = Boundary(f"{name}1", fluid=LIQUID, p=1.02e5, T=T)
        net.connect(inlet, Pipe(name, length=8, diameter=0.02), Boundary(f"{name}2", p=1e5))
    result = net.solve()
    balance = closed(result)
    generated = sum(result[f"{n}.m"] * 4200 * log(result[f"{n}2.T"] / result[f"{n}1.T"]) for n in "ab")
    assert balance.destroyed == pytest.approx(T0 * generated)
    assert balance.components["share"]["wall"] > 0.99
    assert "heat" not in set(balance.boundary["kind"])


def test_rotation_supplies_work():
    net = Network().connect(
        Boundary("bore", fluid=GAS, p=5e5, T=600),
        ForcedVortex("cavity", inlet_radius=0.1, outlet_radius=0.3, speed=1000),
        Plenum("rim"),
        FreeVortex("swirl", inlet_radius=0.3, outlet_radius=0.35, swirl_velocity=150),
        Plenum("root"),
        Orifice("holes", area=1e-4, cd=0.8),
        Boundary("gas_path", p=4.5e5),
    )
    result = net.solve()
    balance, m = closed(result), result["holes.m"]
    assert balance.boundary["exergy"]["cavity"] == pytest.approx(m * 1000**2 * (0.09 - 0.01) / 2)
    assert balance.destroyed == pytest.approx(m * T0 * 287 * log(result["root.p"] / 4.5e5))


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"T": 25}, "kelvin"), ({"p": 1}, "pascals"), ({"relative_humidity": 70}, "at most 1"), ({"useful": 3}, "list")],
)
def test_bad_surroundings_are_named(given, cause):
    with pytest.raises(InputError, match=cause):
        through(Valve("valve", pr=0.8)).solve().exergy(**given)


def test_the_text_lists_the_totals_and_their_parts():
    text = str(through(Valve("valve", pr=0.8)).solve().exergy())
    assert f"{-2 * T0 * 287 * log(0.8) / 1e3:.3f}" in text
    assert all(word in text for word in ("kW", "supplied", "in → out", "valve", "25 °C"))


class Exhauster(Component):
    inlet = Inlet()

    def plant_power(self):
        return 1e4 * self.inlet.m


def test_a_machine_that_ends_its_stream_still_closes():
    source = Source("in", fluid=GAS, T=400, p=5e5, m=2)
    closed(Network().connect(source, Valve("valve", pr=0.8), Exhauster("end")).solve())


def test_a_plant_under_control_has_the_balance_that_it_has_without():
    net = networks.simple_gas_turbine()
    design = net.solve()
    controlled = net.off_design(design, "operated").solve().exergy()
    assert controlled.supplied == pytest.approx(design.exergy().supplied, rel=0.01)
    assert abs(controlled.imbalance) < 1e-8
