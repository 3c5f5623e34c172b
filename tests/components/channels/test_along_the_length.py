"""Channels follow their fluid: against integrals along the pipe, and against themselves cut up or turned round."""

import math
import random

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from cyclesim import Network
from cyclesim.components import (
    Boundary,
    ControlValve,
    Cooler,
    CoolingTower,
    Orifice,
    Pipe,
    Plenum,
    Pump,
    Restriction,
    Sink,
    Source,
    Wall,
)

G = 9.80665
LIQUID = {"model": "liquid", "rho": 1000, "cp": 4200, "viscosity": 1e-3}
GAS = {"model": "perfect gas", "R": 287, "cp": 1004.5, "viscosity": 3e-5}


def line(*parts):
    return Network().connect(*parts)


def temperature(fluid, p, h):
    return PropsSI("T", "P", p, "H", h, fluid)


@pytest.mark.parametrize(("fluid", "p", "T"), [("CO2", 80e5, 305), ("CO2", 80e5, 330), ("Methane", 70e5, 283)])
@pytest.mark.parametrize(
    "channel",
    [
        lambda: Pipe("channel", length=20, diameter=0.2),
        lambda: Restriction("channel", diameter=0.2, zeta=1),
        lambda: Orifice("channel", diameter=0.2, cd=1),
        lambda: ControlValve("channel", Kv=1),
        lambda: Cooler("channel", Q=0),
    ],
)
def test_every_fluid_has_its_weight(channel, fluid, p, T):
    top = Boundary("top", fluid=f"HEOS::{fluid}", p=p, T=T, z=20)
    result = line(top, channel(), Plenum("foot", demand=0.1)).solve()
    assert result["foot.p"] - p == approx(PropsSI("D", "T", T, "P", p, fluid) * G * 20, rel=0.005)


def test_a_column_has_the_density_of_what_flows_in_it():
    def flow(**drain):
        supply, riser = Boundary("a", fluid="water", p=6e5, T=363.15), Pipe("pipe", length=40, diameter=0.1)
        return line(supply, riser, Boundary("b", p=2.1e5, z=40, **drain)).solve()["pipe.m"]

    assert flow(T=283.15) == approx(flow(), rel=1e-3)


def test_heat_where_the_heat_capacity_varies():
    pipe = Pipe("pipe", length=4, diameter=0.02, U=1500, T_ambient=295)
    result = line(Boundary("a", fluid="CO2", p=80e5, T=330), pipe, Plenum("b", demand=0.05)).solve()
    start = PropsSI("H", "P", 80e5, "T", 330, "CO2")
    rate = 1500 * math.pi * 0.02 / 0.05
    end = solve_ivp(lambda _, h: rate * (295 - temperature("CO2", 80e5, h[0])), (0, 4), [start], rtol=1e-6).y[0, -1]
    assert result["pipe.Q"] == approx(0.05 * (end - start), rel=0.01)


@pytest.mark.parametrize("arrangement", ["counter", "parallel"])
def test_a_wall_where_the_heat_capacity_varies(arrangement):
    net = Network().add(Wall("wall", between=["hot", "cold"], thickness=0, conductivity=20, area=0.2))
    for name, fluid, p, T in ("hot", "CO2", 80e5, 350), ("cold", "water", 5e5, 295):
        pipe = Pipe(name, length=5, diameter=0.02, film_coefficient=2000)
        net.connect(Boundary(f"{name}_in", fluid=fluid, p=p, T=T), pipe, Plenum(f"{name}_out", demand=0.02))
    result = net.set({"wall.arrangement": arrangement}).solve()

    def least_UA(Q):
        q = np.linspace(0, Q, 60)
        taken = Q - q if arrangement == "counter" else q
        hot = temperature("CO2", 80e5, result["hot_in.h"] - q / 0.02)
        gaps = hot - temperature("Water", 5e5, result["cold_in.h"] + taken / 0.02)
        return np.trapezoid(1 / gaps, q) if gaps.min() > 0 else math.inf

    assert least_UA(0.98 * result["wall.Q"]) < 200 < least_UA(1.02 * result["wall.Q"])


def test_a_pipe_that_stands_for_many_tubes():
    pipe = Pipe("pipe", length=5, diameter=0.02, area=100 * math.pi * 1e-4, U=500, T_ambient=290)
    result = line(Boundary("a", fluid=LIQUID, p=3e5, T=350), pipe, Plenum("b", demand=30)).solve()
    assert result["pipe.Q"] == approx(30 * 4200 * 60 * math.expm1(-500 * math.pi * 0.1 / (0.3 * 4200)), rel=1e-3)


def pressure_needed(m, T, T_ambient, U, back_p, spin=0.0, length=1.0, D=0.01, zeta=3.0):
    """The inlet's total pressure, by the momentum balance of the gas from the exit back, with f = 0."""
    flux, units = m / (math.pi / 4 * D * D), U * math.pi * D * length / (m * 1004.5)

    def total_T(x):
        by_work = quad(lambda y: spin * y / 1004.5 * math.exp(-units * (x - y)), 0, x)[0] if spin else 0.0
        return T_ambient + (T - T_ambient) * math.exp(-units * x) + by_work

    def speed(x, impulse):  # impulse = c + RT/c, with the static T
        return (impulse - math.sqrt(max(impulse**2 - 24 / 7 * 287 * total_T(x), 0))) * 7 / 12

    def total_p(x, c):
        static_T = total_T(x) - c * c / 2009
        return flux * 287 * static_T / c * (total_T(x) / static_T) ** 3.5

    sonic = math.sqrt(7 / 6 * 287 * total_T(1))
    c = sonic if total_p(1, sonic) >= back_p else brentq(lambda c: total_p(1, c) - back_p, 1e-3, sonic)
    start = [c + 287 * (total_T(1) - c * c / 2009) / c]
    found = solve_ivp(lambda x, J: [-zeta * speed(x, J[0]) / 2 + spin * x / speed(x, J[0])], (1, 0), start, rtol=1e-7)
    return total_p(0, speed(0, found.y[0, -1]))


@pytest.mark.parametrize(
    ("T", "T_ambient", "U", "back_p", "spin"),
    [(300, 900, 200, 9.5e5, 0), (300, 1200, 3000, 6e5, 0), (300, 1200, 3e4, 1e5, 0), (1200, 300, 3000, 1e5, 0),
     (600, 1100, 1000, 9e5, 2e5)],
)  # fmt: skip
def test_a_heated_gas_keeps_its_momentum_balance_up_to_choking(T, T_ambient, U, back_p, spin):
    rotation = {"speed": math.sqrt(spin), "inlet_radius": 0, "outlet_radius": 1} if spin else {}
    heat = {"U": U, "T_ambient": T_ambient}
    pipe = Pipe("pipe", length=1, diameter=0.01, zeta=3, friction_multiplier=1e-9, **heat, **rotation)
    m = line(Boundary("a", fluid=GAS, p=10e5, T=T), pipe, Boundary("b", p=back_p)).solve()["pipe.m"]
    slower, faster = (pressure_needed(share * m, T, T_ambient, U, back_p, spin) for share in (0.985, 1.015))
    assert slower < 10e5 < faster


def test_cooling_that_would_raise_the_total_pressure_warns():
    pipe = Pipe("pipe", length=0.05, diameter=0.02, U=5e4, T_ambient=300)
    (warning,) = line(Boundary("a", fluid=GAS, p=5e5, T=1200), pipe, Plenum("b", demand=0.05)).solve().warnings
    assert "cooling would raise" in warning


def test_a_short_laminar_pipe_warns_of_its_film():
    pipe = Pipe("pipe", length=0.5, diameter=0.01, T_wall=330)
    (warning,) = line(Boundary("a", fluid=LIQUID, p=2e5, T=300), pipe, Plenum("b", demand=0.01)).solve().warnings
    assert "Graetz" in warning


@pytest.mark.parametrize("pumped", [False, True])
def test_an_open_basin_does_not_regain_the_towers_fall(pumped):
    net = Network().add(CoolingTower("tower", water_air_ratio=1, approach=6))
    pump = [Pump("pump", dp=1e5, eta_s=0.8)] if pumped else []
    sprays = Boundary("sprays", fluid="water", p=1.5e5, T=308, z=12)
    net.connect(sprays, "tower.water", *pump, Plenum("basin", demand=100))
    net.connect(Source("air", fluid="air", T=293, p=101325, relative_humidity=0.5), "tower.air", Sink("plume"))
    result = net.connect(Source("makeup", fluid="water", T=293, p=2e5), "tower.makeup").solve()
    assert result["basin.p"] == approx(101325 + pumped * 1e5)


# For each fluid: its pressure, and the range of its own temperature and of its surroundings'.
FLUIDS = {
    "air": (8e5, (300, 1100)),
    "HEOS::Methane": (80e5, (260, 380)),
    "CO2": (100e5, (295, 380)),
    "water": (20e5, (285, 440)),
    "INCOMP::MEG-40%": (12e5, (260, 360)),
    "R407C": (15e5, (335, 420)),
}


def drawn_at_random(fluid, seed):
    draw = random.Random(f"{fluid} {seed}")
    p, temperatures = FLUIDS[fluid]
    diameter = draw.choice([0.01, 0.03, 0.1])
    length = diameter * draw.uniform(100, 1500)
    outside = draw.uniform(*temperatures)
    heat = [{"U": 10 ** draw.uniform(1.5, 3.3), "T_ambient": outside}, {"T_wall": outside}, {}][seed % 3]
    ends = {"p": p, "T": draw.uniform(*temperatures), "back_p": p * draw.uniform(0.8, 0.97)}
    rise = draw.uniform(-1, 1) * min(length, 3)
    return (
        ends | {"fluid": fluid, "rise": rise, "length": length, "zeta": draw.uniform(0, 5), "diameter": diameter} | heat
    )


def cut(shares, *, fluid, p, T, back_p, rise, length, zeta, backwards=False, **pipe):
    """The flow, and the enthalpy that it gains, with the pipe in pieces of those `shares`."""
    parts, covered = [Boundary("a", fluid=fluid, p=p, T=T)], 0
    for number, share in enumerate(shares):
        covered += share
        parts += [Pipe(f"pipe{number}", length=share * length, zeta=share * zeta, **pipe)]
        parts += [Plenum(f"joint{number}", z=covered * rise)]
    parts[-1] = Boundary("b", p=back_p, z=rise)
    result = line(*(parts[::-1] if backwards else parts)).solve()
    return result["a.m"], result["b.h"] - result["a.h"]


@pytest.mark.parametrize("seed", [0, 1, 2, *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 9))])
@pytest.mark.parametrize("fluid", FLUIDS)
def test_cutting_a_pipe_or_drawing_it_the_other_way_changes_little(fluid, seed):
    case, share = drawn_at_random(fluid, seed), random.Random(seed).uniform(0.1, 0.9)
    whole = cut([1], **case)
    assert cut([1], backwards=True, **case) == approx(whole, rel=1e-5, abs=1e-3)
    assert cut([share, 1 - share], **case) == approx(whole, rel=0.02)
    assert cut([1 - 1e-6, 1e-6], **case) == approx(whole, rel=0.002)


@pytest.mark.parametrize("fluid", ["air", "water", "INCOMP::MEG-40%"])
def test_one_pipe_is_a_hundred(fluid):
    case = drawn_at_random(fluid, 1) | ({"back_p": 1e5} if fluid == "air" else {})
    assert cut([1], **case) == approx(cut([0.01] * 100, **case), rel=0.02)


@pytest.mark.parametrize("fluid", FLUIDS)
def test_a_warm_solve_is_a_fresh_one_though_the_flow_turns_round(fluid):
    p, (cold, hot) = FLUIDS[fluid]

    def net(back_p):
        pipe = Pipe("pipe", length=20, diameter=0.03, U=300, T_ambient=(cold + hot) / 2)
        parts = pipe, Plenum("joint", z=2), Restriction("bend", diameter=0.03, zeta=3)
        return line(Boundary("a", fluid=fluid, p=p, T=hot), *parts, Boundary("b", p=back_p, T=cold))

    warm = net(0.9 * p)
    warm.solve()
    again, fresh = warm.set({"b.p": 1.1 * p}).solve(), net(1.1 * p).solve()
    assert [again[path] for path in ("pipe.m", "pipe.Q")] == approx([fresh[path] for path in ("pipe.m", "pipe.Q")])


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("fluid", "p", "T"), [("CO2", 90e5, 315), ("Methane", 70e5, 290), ("Water", 2e5, 330)])
def test_a_deep_well_at_rest_is_isentropic(fluid, p, T, backwards):
    parts = Boundary("top", fluid=f"HEOS::{fluid}", p=p, T=T), Pipe("well", length=2000, diameter=0.1)
    parts += (Plenum("foot", z=-2000),)
    h, s = PropsSI(["H", "S"], "P", p, "T", T, fluid)
    found = line(*(parts[::-1] if backwards else parts)).solve()["foot.p"]
    assert found - p == approx(PropsSI("P", "H", h + 2000 * G, "S", s, fluid) - p, rel=0.01)


@pytest.mark.parametrize(
    ("fluid", "heat", "text"),
    [
        ("water", {"length": 500, "U": 50, "T_ambient": 240}, "below its lowest"),
        ("INCOMP::MEG-20%", {"length": 500, "U": 50, "T_ambient": 240}, "below its lowest"),
        ("water", {"length": 0.3, "T_wall": 450}, "on its wall"),
    ],
)
def test_a_change_of_phase_that_no_node_shows_is_warned_of(fluid, heat, text):
    pipe = Pipe("pipe", diameter=0.02, **heat)
    (warning,) = line(Boundary("a", fluid=fluid, p=5e5, T=280), pipe, Boundary("b", p=4.9e5, T=290)).solve().warnings
    assert text in warning


@pytest.mark.parametrize(
    ("fluid", "p", "T"), [("air", 5e5, 1200), pytest.param("CO2", 76e5, 340, marks=pytest.mark.slow)]
)
def test_one_wall_is_many(fluid, p, T):
    def heat_and_loss(count):
        net = Network()
        for side, supply, m in ("hot", (fluid, p, T), 0.02), ("cold", ("water", 5e5, 285), 0.3):
            parts = [Boundary(f"{side}_in", **dict(zip(("fluid", "p", "T"), supply, strict=True)))]
            for n in range(count):
                parts += [Pipe(f"{side}{n}", length=3 / count, diameter=0.015), Plenum(f"{side}_end{n}")]
            net.connect(*parts).set({f"{side}_end{count - 1}.demand": m})
        sizes = {"area": 0.14 / count, "thickness": 1e-3, "conductivity": 20}
        net.add(*(Wall(f"wall{n}", between=[f"hot{n}", f"cold{count - 1 - n}"], **sizes) for n in range(count)))
        result = net.solve()
        return [result[f"hot_in.{name}"] - result[f"hot_end{count - 1}.{name}"] for name in "hp"]

    assert heat_and_loss(1) == approx(heat_and_loss(8), rel=0.02)
