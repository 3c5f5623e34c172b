"""Heating and cooling consumers, against the first law and a main's exponential loss of heat."""

import io
import math
from random import Random

import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.optimize import brentq

from cyclesim import InputError, Network, SolveError, SpecificationError
from cyclesim.components import Boundary, CoolingConsumer, HeatConsumer, Pipe, Plenum, PumpChannel

RHO, CP = 1000, 4200
LIQUID = {"model": "liquid", "rho": RHO, "cp": CP, "viscosity": 5e-4}
THROTTLING = 1e5 / RHO
"""What the liquid's enthalpy falls by with the pressure, across a consumer between the two boundaries."""


def alone(consumer, T=350.0, fluid=LIQUID):
    return Network().connect(Boundary("supply", fluid=fluid, p=3e5, T=T), consumer, Boundary("back", p=2e5))


def at_the_end_of_a_main(Q):
    main = Pipe("main", length=1000, diameter=0.1, U=2.5, T_ambient=283.0)
    house = HeatConsumer("house", Q=Q, T_return=333.0)
    supply = Boundary("supply", fluid=LIQUID, p=2.1e5, T=358.0)
    return Network().connect(supply, main, Plenum("gate"), house, Boundary("back", p=2e5))


@pytest.mark.parametrize("given", [("Q", "m"), ("Q", "T_return"), ("Q", "dT"), ("m", "T_return"), ("m", "dT")])
@pytest.mark.parametrize(("kind", "sign", "T"), [(HeatConsumer, -1, 350.0), (CoolingConsumer, 1, 280.0)])
def test_any_two_give_the_others(given, kind, sign, T):
    right = {"m": 2.0, "dT": 8.0, "T_return": T + sign * 8, "Q": 2 * (CP * 8 - sign * THROTTLING)}
    result = alone(kind("load", **{name: right[name] for name in given}), T).solve()
    assert {name: result[f"load.{name}"] for name in right} == pytest.approx(right, rel=1e-7)
    assert result["back.T"] == pytest.approx(right["T_return"]) and not result.warnings


def test_real_water_has_its_own_enthalpies():
    result = alone(HeatConsumer("load", Q=1e5, T_return=310.0), fluid="water").solve()
    drop = PropsSI("H", "P", 3e5, "T", 350, "Water") - PropsSI("H", "P", 2e5, "T", 310, "Water")
    assert result["load.m"] == pytest.approx(1e5 / drop, rel=1e-5)


@pytest.mark.parametrize("Q", [2e5, 5e3, 50.0, 0.5])
def test_at_a_low_load_the_loss_of_the_main_sets_the_flow(Q):
    def surplus(m):
        return m * CP * (283 + 75 * math.exp(-2.5 * math.pi * 0.1 * 1000 / (m * CP)) - 333) - Q

    assert at_the_end_of_a_main(Q).solve()["house.m"] == pytest.approx(brentq(surplus, 0.1, 10), rel=1e-3)


def test_no_load_takes_no_flow_and_a_load_brings_it_back():
    net = at_the_end_of_a_main(5e3)
    flow = net.solve()["house.m"]
    for idle in (net.set({"house.Q": 0}).solve(), at_the_end_of_a_main(0).solve()):
        assert (idle["house.m"], idle["gate.T"]) == pytest.approx((0, 283), abs=0.1) and abs(idle["house.m"]) < 1e-9
    assert net.set({"house.Q": 5e3}).solve()["house.m"] == pytest.approx(flow)
    assert net.set({"house.closed": True}).solve()["house.Q"] == 0


def district(seed, load):
    """A closed circuit: a pump, a boiler, and a tree of mains with a consumer at each of its nodes."""
    random, net = Random(seed), Network()
    net.connect(Boundary("vessel", fluid=LIQUID, p=3e5, T=283), Pipe("feed", length=2, diameter=0.05), Plenum("r0"))
    pump = PumpChannel("pump", shutoff_head=70, rated_head=60, rated_V=0.03, eta_s=0.8)
    net.connect("r0", pump, Plenum("s0", T=358, Q="free"))
    for n in range(1, 25):
        before, main = (
            random.randrange(n),
            {"length": random.uniform(30, 400), "diameter": 0.1, "U": 2, "T_ambient": 283},
        )
        house = HeatConsumer(f"house{n}", Q=load * random.choice([0, 2e4, 9e4]), T_return=random.uniform(313, 333))
        net.connect(f"s{before}", Pipe(f"out{n}", **main), Plenum(f"s{n}"), house, Plenum(f"r{n}"))
        net.connect(f"r{n}", Pipe(f"back{n}", **main), f"r{before}")
    return net


@pytest.mark.parametrize(("seed", "load"), [(0, 1), (1, 0.1), (2, 1e-2), (3, 1e-4), (4, 0)])
def test_a_district_solves_from_nothing_and_its_boiler_pays_for_the_rest(seed, load):
    result = district(seed, load).solve()
    taken = sum(result[f"house{n}.Q"] - result[f"out{n}.Q"] - result[f"back{n}.Q"] for n in range(1, 25))
    assert result["s0.Q"] + result["pump.power"] == pytest.approx(taken, rel=1e-4, abs=30)
    assert result.statistics["strategies"][-1] == "consumers outermost"


def test_the_supply_pressure_can_follow_the_farthest_consumer():
    result = at_the_end_of_a_main(2e5).set({"supply.p": "free", "house.dp": 5e4}).solve()
    assert result["supply.p"] == pytest.approx(2.5e5 + result["main.dp"]) and not result.warnings


def test_its_heat_is_the_product_and_its_valve_destroys_exergy():
    balance = alone(HeatConsumer("load", m=2, T_return=320)).solve().exergy(T=290)
    assert balance.useful == pytest.approx(2 * CP * (30 - 290 * math.log(350 / 320)), rel=2e-3)
    assert balance.destroyed == pytest.approx(2 * THROTTLING * 290 / 335, rel=0.01)


def test_too_little_pressure_draws_a_warning():
    (warning,) = alone(HeatConsumer("load", Q=1e5, dT=20, dp_min="1.5 bar")).solve().warnings
    assert "leaves it 1 bar where it needs 1.5 bar" in warning


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ({"m": 1}, InputError, "two of Q, m, T_return and dT"),
        ({"Q": 1e5}, SpecificationError, "load.m"),
        ({"Q": 1e5, "m": 1, "dT": 20}, SpecificationError, "too many"),
        ({"Q": 1e5, "dT": 20, "one_way": True}, InputError, "takes no one_way"),
        ({"m": 1, "T_return": 360}, SolveError, "colder than its T_return"),
        pytest.param({"Q": 1e5, "T_return": 360}, SolveError, "load.T_return", marks=pytest.mark.slow),
        ({"m": 0, "Q": 1e3}, SolveError, "load"),
    ],
)
def test_what_cannot_be_is_refused(given, error, message):
    with pytest.raises(error, match=message):
        alone(HeatConsumer("load", **given)).solve()


def test_a_consumer_passes_no_pressure_on():
    supply, house = Boundary("supply", fluid=LIQUID, p=3e5, T=350), HeatConsumer("house", Q=1e5, dT=20)
    net = Network().connect(
        supply, house, Plenum("tee"), Pipe("drain", length=1, diameter=0.1), Plenum("end", demand=1)
    )
    with pytest.raises(SpecificationError, match=r"tee.* no pressure"):
        net.solve()


NODES = """\
name,type,p [bar],T [degC]
works,Boundary,4,110
back,Boundary,3.9,
hot_in,Plenum,,
flow,Boundary,3,45
warmed,Plenum,,
drain,Boundary,2.9,
"""
CHANNELS = """\
name,type,from,to,cold_from,cold_to,area [cm2],zeta,UA [kW/K],cold_outlet.T [degC]
valve,Restriction,works,hot_in,,,10,5,,
substation,HeatExchanger,hot_in,back,flow,warmed,,,10,
street,Restriction,warmed,drain,,,10,5,,
"""


def tables(channels=CHANNELS):
    return Network.from_tables(pd.read_csv(io.StringIO(NODES)), pd.read_csv(io.StringIO(channels)), fluid=LIQUID)


def test_one_row_puts_an_exchanger_between_two_circuits():
    units = 1e4 / (2 * CP)  # 2 kg/s on either side
    assert tables().solve()["substation.Q"] == pytest.approx(units / (1 + units) * 2 * CP * 65, rel=1e-3)
    sized = tables(CHANNELS.replace(",10,\n", ",,80\n").replace("cold_outlet.T", "Cold_Outlet.t")).solve()
    assert sized["substation.UA"] == pytest.approx(2 * CP * 35 / 30, rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("flow,warmed,,", "flow,warm,,", "column 'cold_to': substation ends at 'warm', which is no node.*warmed"),
        ("flow,warmed,,", "flow,,,", "column 'cold_to': the cell is empty"),
        ("works,hot_in,,", "works,hot_in,flow,", "column 'cold_from': a Restriction has no 'cold_from'"),
        ("cold_to", "remarks", "the cold side of substation needs the columns 'cold_from' and 'cold_to'"),
    ],
)
def test_a_faulty_exchanger_row_is_named(old, new, message):
    with pytest.raises(InputError, match=message):
        tables(CHANNELS.replace(old, new))
