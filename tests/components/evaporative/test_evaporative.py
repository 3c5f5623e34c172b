"""CoolProp's humid air is a real gas, which holds 0.4 % more water than the ideal one does."""

import pytest
from CoolProp.CoolProp import PropsSI
from CoolProp.HumidAirProp import HAPropsSI
from scipy.integrate import quad, solve_ivp

from cyclesim import InputError, Network, SolveError
from cyclesim.components import (
    Combustor,
    Compressor,
    Condenser,
    CoolingTower,
    EvaporativeCooler,
    Heater,
    Pump,
    Sink,
    Source,
    Turbine,
)

P = 101325


def cooler(T=308.15, humidity=0.3, **given):
    air = Source("air", fluid="air", T=T, p=P, m=100, relative_humidity=humidity)
    net = Network().connect(air, EvaporativeCooler("cooler", **given), Sink("out"))
    return net.connect(Source("water", fluid="water", T=293.15, p=3e5), "cooler.water")


def with_tower(net, T=298.15, humidity=0.5, **given):
    air = Source("air", fluid="air", T=T, p=P, relative_humidity=humidity)
    net.add(air, CoolingTower("tower", **given), Sink("plume"), Source("makeup", fluid="water", T=288.15, p=2e5))
    return net.connect("air", "tower.air", "plume").connect("makeup", "tower.makeup")


def tower(**given):
    net = with_tower(Network(), **given).add(Source("hot", fluid="water", T=313.15, p=P, m=1000), Sink("cold"))
    return net.connect("hot", "tower.water", "cold")


@pytest.mark.parametrize(("T", "humidity"), [(308.15, 0.3), (318.15, 0.08), (288.15, 0.9), (268.15, 0.5), (380, 0.02)])
def test_the_wet_bulb_is_coolprops(T, humidity):
    result = cooler(T, humidity, effectiveness=0.85).solve()
    assert result["cooler.wet_bulb"] == pytest.approx(HAPropsSI("B", "T", T, "R", humidity, "P", P), abs=0.05)
    assert bool(result.warnings) == (T < 273)


def test_the_cooler_evaporates_what_coolprop_says():
    result = cooler(effectiveness=0.85).solve()
    entering = ("T", 308.15, "R", 0.3, "P", P)
    wet_bulb, ratio = HAPropsSI("B", *entering), HAPropsSI("W", *entering)
    leaving = ("T", 308.15 - 0.85 * (308.15 - wet_bulb), "B", wet_bulb, "P", P)
    assert result["out.T"] == pytest.approx(leaving[1], abs=0.05)
    assert result["water.m"] == pytest.approx(100 / (1 + ratio) * (HAPropsSI("W", *leaving) - ratio), rel=0.01)
    assert result["out.relative_humidity"] == pytest.approx(HAPropsSI("R", *leaving), abs=3e-3)


def test_the_cooler_refuses_fog_and_what_is_not_water():
    with pytest.raises(SolveError, match="cannot take up"):
        cooler().set({"water.m": 0.8}).solve()
    with pytest.raises(InputError, match="must be 'water'"):
        cooler(effectiveness=0.85).set({"water.fluid": "air"}).solve()


def test_saturated_air_takes_no_water():
    assert cooler(humidity=1, effectiveness=0.85).solve()["water.m"] == pytest.approx(0, abs=1e-7)


def test_a_slower_flow_comes_closer_to_its_wet_bulb():
    net = cooler(effectiveness=0.85)
    half = net.off_design(net.solve()).set({"air.m": 50}).solve()
    assert half["cooler.effectiveness"] == pytest.approx(1 - 0.15 ** (2**0.2))


def test_the_cooler_raises_a_gas_turbines_power():
    net = Network().connect(
        Source("air", fluid="air", T="38 degC", p=P, relative_humidity=0.2),
        EvaporativeCooler("cooler", effectiveness=0.9),
        Compressor("compressor", pr=15, eta_s=0.87, **{"inlet.V": 100}),
        Combustor("combustor", loss=0.03, **{"outlet.T": 1500}),
        Turbine("turbine", eta_s=0.89),
        Sink("stack", p=P),
    )
    net.connect(Source("water", fluid="water", T=293.15, p=3e5), "cooler.water")
    net.connect(Source("fuel", fluid="CH4", T=288, p=30e5), "combustor.fuel")
    cooled, plain = net.solve(), net.set({"cooler.bypassed": True}).solve()
    assert plain["water.m"] == 0
    assert 1.07 < cooled["plant.power"] / plain["plant.power"] < 1.15
    assert abs(cooled.exergy().imbalance) < 1e-9


@pytest.mark.parametrize(("T", "humidity", "cold", "ratio"), [(298.15, 0.5, 298.15, 1.2), (278.15, 0.8, 293.15, 0.8)])
def test_merkels_integral_and_the_evaporation_with_coolprops_air(T, humidity, cold, ratio):
    result = tower(T=T, humidity=humidity, water_air_ratio=ratio, exit_humidity=1).set({"cold.T": cold}).solve()
    entering, cp = ("T", T, "R", humidity, "P", P), PropsSI("C", "T", 305, "P", P, "water")
    h, humidity_ratio = HAPropsSI("H", *entering), HAPropsSI("W", *entering)
    merkel, _ = quad(
        lambda t: cp / (HAPropsSI("H", "T", t, "R", 1, "P", P) - h - ratio * cp * (t - cold)), cold, 313.15
    )
    assert result["tower.merkel"] == pytest.approx(merkel, rel=0.012)

    h += ratio * (cp * (313.15 - cold) + result["makeup.m"] / 1000 * PropsSI("H", "T", 288.15, "P", 2e5, "water"))
    assert result["plume.T"] == pytest.approx(HAPropsSI("T", "H", h, "R", 1, "P", P), abs=0.1)
    taken_up = HAPropsSI("W", "H", h, "R", 1, "P", P) - humidity_ratio
    assert result["tower.evaporation"] == pytest.approx(1000 / ratio * taken_up, rel=5e-3)


@pytest.mark.parametrize(
    ("T", "humidity", "cold", "ratio"),
    [(313.15, 0.15, 303.15, 0.8), (318.15, 0.05, 298.15, 0.4), (288.15, 0.6, 298.15, 1.2)],
)
def test_the_evaporation_follows_merkels_transfer_law(T, humidity, cold, ratio):
    def rates(water_T, air):
        W, h = (HAPropsSI(key, "T", water_T, "P", P, "R", 1) for key in "WH")
        return ratio * 4180 * (W - air[0]) / (h - air[1]), ratio * 4180

    start = [HAPropsSI(key, "T", T, "P", P, "R", humidity) for key in "WH"]
    uptake = solve_ivp(rates, (cold, 313.15), start, rtol=1e-5, atol=1e-9).y[0, -1] - start[0]
    result = tower(T=T, humidity=humidity, water_air_ratio=ratio).set({"cold.T": cold}).solve()
    assert result["tower.evaporation"] == pytest.approx(1000 / ratio * uptake, rel=0.02)
    assert result["tower.exit_humidity"] == pytest.approx(result["plume.relative_humidity"])
    assert result.warnings == []


def test_fog_in_a_frost_is_warned_of():
    (warning,) = tower(T=258.15, humidity=0.9, water_air_ratio=1).set({"cold.T": 298.15}).solve().warnings
    assert "fog" in warning


def test_rating_finds_the_temperature_that_sizing_began_with():
    merkel = tower(water_air_ratio=1.2, approach=5).solve()["tower.merkel"]
    assert tower(water_air_ratio=1.2, merkel=merkel).solve()["tower.approach"] == pytest.approx(5)
    assert tower(approach=5, merkel=merkel).solve()["tower.water_air_ratio"] == pytest.approx(1.2)


def test_too_little_air_is_refused():
    with pytest.raises(SolveError, match="would saturate"):
        tower(water_air_ratio=3, approach=4).solve()


def test_a_closed_loop_behind_a_steam_plant_at_design_and_on_a_cold_day():
    net = with_tower(Network(), approach=6, cooling_range=10, water_air_ratio=1.1)
    net.add(Heater("boiler"), Turbine("turbine", eta_s=0.87), Condenser("condenser", ttd=4, cold_loss=0.2))
    net.add(Pump("feed_pump", eta_s=0.8), Pump("water_pump", eta_s=0.8, dp=1.5e5))
    net.connect("boiler", "turbine", "condenser.hot", "feed_pump", "boiler")
    net.connect("water_pump", "condenser.cold", "tower.water", "water_pump")
    steam = {"turbine.inlet.fluid": "water", "turbine.inlet.p": 100e5, "turbine.inlet.T": 800, "turbine.inlet.m": 50}
    design = net.set(steam | {"water_pump.inlet.fluid": "water"}).solve()
    assert design["tower.Q"] == pytest.approx(design["condenser.Q"] + design["water_pump.power"])
    assert design["condenser.hot_outlet.T"] == pytest.approx(design["tower.wet_bulb"] + 6 + 10 + 4, abs=0.01)
    assert 0.75 < design["makeup.m"] * 2.44e6 / design["tower.Q"] < 1
    balance = design.exergy(relative_humidity=0.5)
    assert abs(balance.imbalance) < 1e-9
    assert balance.components["destroyed"]["tower"] > 0

    frozen = net.off_design(design).set(
        {"turbine.inlet.p": "free", "tower.cooling_range": "free", "water_pump.inlet.m": "design"}
    )
    assert frozen.solve()["tower.approach"] == pytest.approx(6)
    cold = frozen.set({"air.T": "5 degC", "tower.water_air_ratio": 1.32}).solve()
    assert cold["tower.merkel"] == pytest.approx(design["tower.merkel"] * 1.2**-0.6)
    assert cold["turbine.outlet.p"] < 0.8 * design["turbine.outlet.p"]
