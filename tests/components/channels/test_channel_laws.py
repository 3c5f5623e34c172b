"""Each channel's law against a textbook solution, and networks of them."""

import math

import fluids
import ht
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from cyclesim import Network
from cyclesim.components import (
    Boundary,
    Combustor,
    ForcedVortex,
    FreeVortex,
    LabyrinthSeal,
    Orifice,
    Pipe,
    Plenum,
    Pump,
    Restriction,
    Sink,
    Source,
    Splitter,
    Valve,
    Wall,
)
from cyclesim.components.relations import gas_flow
from cyclesim.components.relations.friction import friction_factor, nusselt_number

GAS = {"model": "perfect gas", "R": 287, "cp": 1004.5, "viscosity": 3e-5}
LIQUID = {"model": "liquid", "rho": 1000, "cp": 4000, "viscosity": 1e-3}


def flux_at(mach, gamma):
    return gamma * mach**2 * (1 + (gamma - 1) / 2 * mach**2) ** (-(gamma + 1) / (gamma - 1))


def fanno(mach, gamma):
    return (1 - mach**2) / (gamma * mach**2) + (gamma + 1) / (2 * gamma) * math.log(
        (gamma + 1) * mach**2 / (2 + (gamma - 1) * mach**2)
    )


@pytest.mark.parametrize("gamma", [1.05, 1.4, 1.67])
@pytest.mark.parametrize("K", [1e-3, 0.05, 1, 30, 1e4, 1e8])
def test_fanno_flow_and_restrictions(K, gamma):
    for exit_mach in (0.02, 0.1, 0.5, 0.9, 0.99, 1):
        inlet_mach = brentq(
            lambda mach, last=exit_mach: fanno(mach, gamma) - fanno(last, gamma) - K, 1e-9, exit_mach, xtol=1e-16
        )
        flux = flux_at(inlet_mach, gamma)
        drop = math.log(flux_at(exit_mach, gamma) / flux) / 2
        assert gas_flow.fanno_flux(drop, K, gamma) == approx(flux, rel=2e-6)
        assert gas_flow.mach_number(flux_at(exit_mach, gamma), gamma) == approx(exit_mach, rel=1e-6)
    assert gas_flow.fanno_flux(drop + 1, K, gamma) == approx(flux, rel=1e-7)
    assert gas_flow.fanno_choking_drop(K, gamma) == approx(drop, rel=1e-6)

    def drop_at(mach):
        return K * gamma / (gamma - 1) * math.log1p((gamma - 1) / 2 * mach**2)

    sonic_exit = brentq(
        lambda mach: math.log(flux_at(mach, gamma) / flux_at(1, gamma)) + 2 * drop_at(mach), 1e-9, 1, xtol=1e-16
    )
    if K <= 1e4:
        assert gas_flow.restriction_flux(50.0, K, gamma) == approx(flux_at(sonic_exit, gamma), rel=1e-6)


@pytest.mark.parametrize("roughness", [0, 1e-4, 0.04])
def test_friction(roughness):
    for reynolds in (4200, 1e5, 1e8):
        assert friction_factor(reynolds, roughness) == approx(fluids.friction.Colebrook(reynolds, roughness), rel=1e-9)
    assert friction_factor(np.array([1e-3, 1900]), roughness) == approx([64e3, 64 / 1900], rel=1e-12)
    midway = math.sqrt(64 / 2000 * fluids.friction.Colebrook(4000, roughness))
    assert friction_factor(math.sqrt(2000 * 4000), roughness) == approx(midway, rel=1e-9)


def test_gnielinski():
    assert nusselt_number(2e4, 5.0, 0.026) == approx(ht.conv_internal.turbulent_Gnielinski(2e4, 5, 0.026))
    assert nusselt_number(500.0, 5.0, 0.128) == 3.66


def between(fluid, channel, high=3e5, low=2e5, T=400, **outlet):
    return Network().connect(Boundary("in", fluid=fluid, p=high, T=T), channel, Boundary("out", p=low, **outlet))


def test_a_liquid_pipe_with_a_lift_and_heat_loss():
    pipe = Pipe("pipe", length=200, diameter=0.05, roughness=1e-4, zeta=3, U=20, T_ambient=280)
    result = between(LIQUID, pipe, T=350, z=4).solve()
    speed = result["pipe.m"] / (1000 * math.pi / 4 * 0.05**2)
    K = fluids.friction.Colebrook(1e6 * speed * 0.05, 2e-3) * 200 / 0.05 + 3
    assert K * 500 * speed**2 + 1000 * 9.80665 * 4 == approx(1e5, rel=1e-8)
    units, friction = 20 * math.pi * 0.05 * 200 / (result["pipe.m"] * 4000), K * speed**2 / 2 / 4000
    change = (70 - friction / units) * math.expm1(-units)
    assert result["out.T"] == approx(350 + change, abs=1e-6)
    assert result["pipe.Q"] == approx((change - friction) * 4000 * result["pipe.m"], rel=1e-8)


def test_a_hot_wall_heats_by_gnielinskis_coefficient_or_the_users():
    net = between("water", Pipe("pipe", length=2, diameter=0.02, T_wall=340), low=2.95e5, T=300)
    result = net.solve()

    def warming(_, T, m, film):
        cp, viscosity, conductivity = PropsSI(["C", "V", "L"], "P", 3e5, "T", T[0], "water")
        Re = 4 * m / (math.pi * 0.02 * viscosity)
        nusselt = ht.turbulent_Gnielinski(Re, cp * viscosity / conductivity, fluids.friction.Colebrook(Re, 0))
        return (film or nusselt * conductivity / 0.02) * math.pi * 0.02 * (340 - T) / (m * cp)

    for found, film in ((result, None), (net.set({"pipe.film_coefficient": 900}).solve(), 900)):
        exact = solve_ivp(warming, (0, 2), [300], args=(found["pipe.m"], film), rtol=1e-7).y[0, -1]
        assert found["out.T"] == approx(exact, abs=0.02)


def test_a_real_gas_chokes_like_the_mixture_and_a_real_liquid_does_not():
    real, ideal = (between(f, Orifice("hole", diameter=0.01, cd=0.8), low=0.5e5).solve() for f in ("HEOS::Air", "air"))
    assert real["hole.m"] == approx(ideal["hole.m"], rel=1e-3)
    water = between("water", Orifice("hole", area=1e-4, cd=0.8), high=200e5, T=300).solve()
    assert water["hole.m"] == approx(
        0.8e-4 * math.sqrt(2 * PropsSI("D", "P", 200e5, "T", 300, "water") * 198e5), rel=1e-6
    )
    assert (real["hole.choked"], water["hole.choked"]) == (1, 0)


def test_a_seal_never_passes_more_than_its_gap():
    seal = LabyrinthSeal("seal", fins=2, diameter=0.3, clearance=2e-3, pitch=2e-3, cd=1)
    result = between(GAS, seal, low=0.2e5).solve()
    assert result["seal.m"] == approx(math.pi * 6e-4 * 3e5 * math.sqrt(flux_at(1, 1.4) / (287 * 400)), rel=1e-8)
    assert result["seal.choked"]


@pytest.mark.parametrize("demand", [0.1, -0.1])
def test_vortices_in_either_direction(demand):
    def across(vortex):
        outer = Boundary("outer", T=500, m=-demand)
        return Network().connect(Boundary("inner", fluid=GAS, p=1e6, T=400), vortex, outer).solve()["outer.p"] / 1e6

    work = 800**2 * (0.3**2 - 0.1**2) / 2 / 1004.5
    inner_T = 400 if demand > 0 else 500 - work
    assert across(ForcedVortex("v", inlet_radius=0.1, outlet_radius=0.3, speed=1000, swirl_ratio=0.8)) == approx(
        (1 + work / inner_T) ** 3.5
    )
    work = 200**2 * (1 - 1 / 9) / 2 / 1004.5
    assert across(FreeVortex("v", inlet_radius=0.1, outlet_radius=0.3, swirl_velocity=200)) == approx(
        (1 + work / (400 if demand > 0 else 500)) ** 3.5
    )


def series(fluid):
    net = Network().connect(
        Boundary("in", fluid=fluid, p=8e5, T=320), Pipe("pipe", length=2, diameter=0.02), Plenum("a")
    )
    net.connect(
        "a",
        Orifice("hole", diameter=0.01, cd=0.7),
        Plenum("b"),
        Restriction("bend", area=2e-4, zeta=2),
        Boundary("out", p=1e5),
    )
    return net.connect("a", LabyrinthSeal("seal", fins=3, diameter=0.1, clearance=2e-4, pitch=4e-3, cd=0.7), "out")


@pytest.mark.parametrize("fluid", ["air", "water", LIQUID])
@pytest.mark.parametrize(
    ("size", "goal"),
    [
        ("hole.diameter", "hole.m"),
        ("pipe.diameter", "a.p"),
        ("pipe.length", "in.m"),
        ("seal.clearance", "seal.m"),
        ("bend.zeta", "b.p"),
        ("in.p", "bend.m"),
    ],
)
def test_sizing_is_the_same_call(fluid, size, goal):
    known = series(fluid).solve()
    assert series(fluid).set({size: "free", goal: known[goal]}).solve()[size] == approx(known[size], rel=1e-6)


@pytest.mark.parametrize("fluid", ["air", "water", LIQUID])
def test_dead_ends_and_still_rings_take_the_state_beside_them(fluid):
    net = series(fluid).connect(
        "b", Orifice("c", area=1e-5, cd=1), Plenum("end"), Pipe("d", length=1, diameter=0.01), Plenum("far")
    )
    net.connect("far", Restriction("e", area=1e-4, zeta=1), "end")
    result = net.connect("a", Pipe("stub", length=1, diameter=0.01, U=5, T_ambient=290), Plenum("cap")).solve()
    assert result.channels.m[["c", "d", "e", "stub"]].abs().max() < 1e-9
    assert (result["far.p"], result["far.T"]) == approx((result["b.p"], result["b.T"]), rel=1e-6)
    assert result["cap.T"] == approx(290, abs=0.1)
    assert result["in.m"] == approx(series(fluid).solve()["in.m"], rel=1e-7)


def test_nothing_flows_between_equal_pressures():
    result = series("air").set({"out.p": 8e5, "out.T": 400}).solve()
    assert result.channels.m.abs().max() < 1e-9
    assert result.nodes["T"].between(320, 400).all()


def test_air_and_burnt_gas_mix_in_a_node():
    net = Network().connect(
        Source("air", fluid="air", T=600, p=1e6, m=10), Splitter("bleed"),
        Combustor("burner", loss=0.05, excess_air=2.5),
        Plenum("rim"), Valve("valve", pr=0.5), Sink("out"),
    )  # fmt: skip
    net.connect("bleed", Plenum("cavity"), Orifice("hole", area=2e-3, cd=0.8), "rim")
    result = net.connect(Source("fuel", fluid="CH4", T=300, p=2e6), "burner.fuel").solve()
    assert 0.2 < result["hole.m"] < 2
    assert result["cavity.Y.O2"] == approx(0.2314)
    assert result["out.m"] * result["out.Y.O2"] == approx(2.314 - result["fuel.m"] * 2 * 31.9988 / 16.04246, rel=1e-8)
    assert result["out.m"] * result["out.h"] == approx(
        sum(result[f"{s}.m"] * result[f"{s}.h"] for s in ("air", "fuel"))
    )


def test_a_long_line_from_tables_has_the_loss_of_one_pipe():
    names = [f"n{n}" for n in range(2001)]
    nodes = pd.DataFrame({"name": names, "type": "Plenum", "p": np.nan, "T": np.nan})
    nodes.loc[[0, 2000], ["type", "p", "T"]] = [["Boundary", 3e5, 400], ["Boundary", 2e5, 400]]
    pipes = pd.DataFrame(
        {
            "name": [f"p{n}" for n in range(2000)],
            "type": "Pipe",
            "from": names[:-1],
            "to": names[1:],
            "length": 0.1,
            "diameter": 0.05,
        }
    )
    whole = between(LIQUID, Pipe("pipe", length=200, diameter=0.05)).solve()
    assert Network.from_tables(nodes, pipes, LIQUID).solve().channels.m.to_numpy() == approx(whole["pipe.m"], rel=1e-9)


@pytest.mark.parametrize(
    ("fluid", "p", "T", "ambient"),
    [
        ("air", 5e5, 1200, 300),
        ("air", 5e5, 300, 1200),
        ("CO2", 90e5, 313, 400),
        ("INCOMP::T66", 5e5, 450, 330),
        ("water", 1e7, 570, 300),
    ],
)
def test_a_long_pipe_reaches_its_surroundings_and_no_further(fluid, p, T, ambient):
    pipe = Pipe("pipe", length=300, diameter=0.05, U=500, T_ambient=ambient)
    net = Network().connect(Boundary("in", fluid=fluid, p=p, T=T), pipe, Plenum("out", demand=0.01))
    assert net.solve()["out.T"] == approx(ambient, abs=0.05)
    # A short one, against dT/dx = U π D (T_ambient − T)/(m c_p) integrated with CoolProp's c_p.
    slope = lambda _, t: 500 * math.pi * 0.05 * (ambient - t) / (0.01 * PropsSI("C", "P", p, "T", t[0], fluid))  # noqa: E731
    exact = solve_ivp(slope, (0, 0.08), [T], rtol=1e-7).y[0, -1]
    assert net.set({"pipe.length": 0.08}).solve()["out.T"] - T == approx(exact - T, rel=0.04)


@pytest.mark.parametrize(("cold", "hot"), [(290, 336), (300, 326), (313, 400)])
def test_a_wall_never_heats_past_the_hot_stream(cold, hot):
    net = Network().add(Wall("wall", between=["a", "b"], area=200, thickness=1e-3, conductivity=20))
    for name, fluid, p, T, m in (("a", "water", 10e5, hot, 5), ("b", "CO2", 90e5, cold, 0.05)):
        net.connect(
            Boundary(f"{name}_in", fluid=fluid, p=p, T=T),
            Pipe(name, length=1, diameter=0.05),
            Plenum(f"{name}_out", demand=m),
        )
    assert hot - 0.5 < net.solve()["b_out.T"] <= hot + 1e-3


def test_a_pump_between_nodes_pays_for_the_height():
    net = Network().connect(
        Boundary("sump", fluid=LIQUID, p=1e5, T=300), Pump("pump", eta_s=1), Boundary("tank", p=1e5, z=50)
    )
    result = net.set({"pump.inlet.m": 2}).solve()
    assert (result["pump.power"], result["tank.T"]) == approx((2 * 9.80665 * 50, 300))


def test_a_dense_gas_through_an_orifice_warns():
    (warning,) = between("CO2", Orifice("hole", area=1e-4, cd=1), high=200e5, low=100e5, T=380).solve().warnings
    assert "perfect gas" in warning


@pytest.mark.parametrize("fluid", ["air", GAS, LIQUID])
@pytest.mark.parametrize("share", [0.9, 0.999])
def test_a_demand_just_within_reach_is_met(fluid, share):
    def line(end):
        net = Network().connect(
            Boundary("in", fluid=fluid, p=8e5, T=320), Pipe("pipe", length=2, diameter=0.02), Plenum("a")
        )
        return net.connect("a", Orifice("hole", diameter=0.01, cd=0.7), end)

    most = line(Boundary("end", p=100)).solve()["hole.m"]
    pressure = line(Plenum("end", demand=share * most)).solve()["end.p"]
    assert line(Boundary("end", p=pressure)).solve()["hole.m"] == approx(share * most, rel=1e-7)
