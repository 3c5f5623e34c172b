"""Flashes in batches, against CoolProp's own."""

import numpy as np
import pytest
from CoolProp import CoolProp
from pytest import approx

from cyclesim import networks
from cyclesim._fluids.real import cache as cache_module
from cyclesim._fluids.real.batch import step, terms
from cyclesim._fluids.real.cache import TangentCache
from cyclesim._fluids.real.fluid import RealFluid, RealState
from cyclesim._fluids.real.pure import PureFluid
from cyclesim._fluids.real.registry import backend_of, batch_step_of
from cyclesim._fluids.real.row import TANGENT

# Between them they have every form of term, residual and ideal.
FLUIDS = ["Water", "CarbonDioxide", "Ammonia", "R134a", "R125", "R13", "Methanol", "Hydrogen", "Helium", "n-Heptane"]
COUNT = 48


@pytest.fixture(autouse=True)
def _batches_at_once(monkeypatch):
    monkeypatch.setattr(cache_module, "_WORTH_PREPARING", 0)


class Batch:
    def __init__(self, name, given):
        self.fluid, self.given, self.cache = RealFluid(name), given, TangentCache(name)
        self.numbers, self.answers = np.array([self.cache.rows(key, given) for key in range(COUNT)]).T

    def at(self, p, value):
        self.cache.move(self.numbers, np.column_stack([p, value]))
        return RealState(self.fluid, lambda *_: self.cache.table[self.answers, TANGENT].T, self.given, p, value)


def drawn(name, random):
    """p, h, s, T, ρ of states all over the chart, wet ones, and ones a hair from the dome and its top."""
    reference, limits, rows = CoolProp.AbstractState("HEOS", name), backend_of(name).limits, []
    while len(rows) < COUNT:
        kind, p = random.integers(4), limits.critical_p * np.exp(random.uniform(-4, -0.02))
        try:
            reference.update(CoolProp.PQ_INPUTS, max(p, 2 * limits.lowest_boiling_p), random.uniform())
            if kind == 1:
                apart = random.choice([-1, 1]) * 10 ** random.uniform(-5, -2)
                reference.update(CoolProp.PT_INPUTS, reference.p(), reference.T() * (1 + apart))
            elif kind == 2:
                near = random.uniform(0.9, 1.2) * limits.critical_p, random.uniform(0.98, 1.03) * limits.critical_T
                reference.update(CoolProp.PT_INPUTS, *near)
            elif kind == 3:
                reference.update(CoolProp.PT_INPUTS, 4 * p, random.uniform(limits.coldest + 1, 1.5 * limits.critical_T))
        except ValueError:  # solid, or too near the dome for CoolProp
            continue
        if limits.coldest < reference.T() < limits.hottest:
            rows.append((reference.p(), reference.hmass(), reference.smass(), reference.T(), reference.rhomass()))
    return np.array(rows).T


@pytest.mark.parametrize("name", FLUIDS)
def test_the_equation_of_state_is_coolprops(name):
    reference, helmholtz = CoolProp.AbstractState("HEOS", name), batch_step_of(name)._helmholtz
    *_, T, rho = drawn(name, np.random.default_rng(0))
    ours = helmholtz.tangent(rho, T, 0.0, helmholtz.energies(np.column_stack([rho, T])).T)
    compared = 0
    for number, state in enumerate(zip(rho, T, strict=True)):
        reference.update(CoolProp.DmassT_INPUTS, *state)
        if reference.phase() != CoolProp.iphase_twophase:
            compared += 1
            assert ours.p[number] == approx(reference.p(), rel=1e-11, abs=0.01)
            assert (ours.h[number], ours.s[number]) == approx((reference.hmass(), reference.smass()), abs=1e-4)
            assert 1 / ours.T_h[number] == approx(reference.cpmass(), rel=1e-8)
            by_p = reference.first_partial_deriv(CoolProp.iDmass, CoolProp.iP, CoolProp.iHmass)
            assert -ours.v_p[number] * rho[number] ** 2 == approx(by_p, rel=1e-8)
    assert compared > COUNT / 2


@pytest.mark.parametrize("name", FLUIDS)
@pytest.mark.parametrize("given", ["h", "s"])
def test_a_batch_finds_any_states_from_any_others(name, given):
    random, batch = np.random.default_rng(1), Batch(name, given)
    for _ in range(6):
        p, h, s, T, rho = drawn(name, random)
        states = batch.at(p, h if given == "h" else s)
        assert np.array([states.T, states.rho]) == approx(np.array([T, rho]), rel=1e-6)
        assert states.h == approx(h, abs=0.05)


@pytest.mark.parametrize("name", ["Water", "CarbonDioxide"])
def test_small_steps_cross_the_dome_with_no_flash_left_to_go_singly(name, monkeypatch):
    batch, p = Batch(name, "h"), backend_of(name).limits.critical_p * np.linspace(0.2, 0.8, COUNT)
    monkeypatch.setattr(cache_module, "_FEWEST", 1)
    liquid, vapour = (CoolProp.PropsSI("H", "P", p, "Q", x, name) for x in (0, 1))
    batch.at(p, liquid - 2e4)
    monkeypatch.setattr(backend_of(name), "tangent", None)
    for x in (-0.1, -0.01, -1e-5, 1e-5, 0.5, 1 - 1e-5, 1 + 1e-5, 1.01, 1.1, 0.99, 0.01, -0.01):
        h = liquid + x * (vapour - liquid)
        assert batch.at(p, h).rho == approx(CoolProp.PropsSI("D", "P", p, "H", h, name), rel=1e-7)


@pytest.mark.parametrize(("given", "x", "sign"), [("T of liquid", 0, -1), ("T of vapour", 1, 1)])
def test_a_phase_that_is_named_is_kept_up_to_its_edge_and_past_it(given, x, sign):
    batch, p = Batch("Water", given), np.geomspace(1e4, 1e7, COUNT)
    edge_T, edge_h, cp = CoolProp.PropsSI(["T", "H", "C"], "P", p, "Q", x, "Water").T
    T = edge_T + 5 * sign
    assert batch.at(p, T).h == approx(CoolProp.PropsSI("H", "P", p, "T", T, "Water"), rel=1e-8)
    assert batch.at(p, edge_T).h == approx(edge_h, rel=1e-8)
    assert batch.at(p, edge_T - 0.01 * sign).h == approx(edge_h - 0.01 * sign * cp, rel=1e-8)


def test_saturated_states():
    p, x = np.geomspace(1e3, 2.2e7, COUNT), np.linspace(0, 1, COUNT)
    states = Batch("Water", "x").at(p, x)
    expected = CoolProp.PropsSI(["T", "H", "D"], "P", p, "Q", x, "Water")
    assert np.column_stack([states.T, states.h, states.rho]) == approx(expected, rel=1e-8)


def test_an_input_with_no_state_spoils_only_its_own_row():
    batch, p, h = Batch("Water", "h"), np.full(COUNT, 1e5), np.full(COUNT, 2e5)
    with np.errstate(all="ignore"):
        T = batch.at(np.append([np.nan, -1.0, 1e5], p[3:]), np.append([2e5, 2e5, np.nan], h[3:])).T
    expected = CoolProp.PropsSI("T", "P", 1e5, "H", 2e5, "Water")
    assert np.isnan(T[:3]).all()
    assert T[3:] == approx(expected)
    assert approx(expected) == batch.at(p, h).T


def test_an_equation_that_is_not_known_or_not_reproduced_is_left_to_coolprop(monkeypatch):
    monkeypatch.delitem(terms._FORMS, "Gaussian")
    assert step.batch_step(PureFluid("Water")) is None
    monkeypatch.setitem(terms._FORMS, "Gaussian", lambda c: terms.ResidualTerm(0.0, terms.Shape((1, 1))))
    assert step.batch_step(PureFluid("Water")) is None
    assert batch_step_of("R410A") is None


@pytest.mark.parametrize("build", [networks.combined_cycle, networks.regenerative_steam_plant, networks.sco2_cycle])
def test_a_chain_of_quick_re_solves_ends_where_a_plain_solve_does(build, monkeypatch):
    net = build()
    design = net.solve()
    frozen, loads = net.off_design(design, "part_load"), design["plant.power"] * np.linspace(0.99, 0.85, 8)
    quick = [frozen.set({"plant.power": float(load)}).solve() for load in loads][-1]
    monkeypatch.setattr(cache_module, "batch_step_of", lambda _: None)
    monkeypatch.setattr("cyclesim._solver.warm_start.WarmStart.__call__", lambda *_: False)
    plain = net.off_design(design, "part_load").set({"plant.power": float(loads[-1])}).solve()
    for name in ("T", "p", "m"):
        assert quick.streams[name].to_numpy() == approx(plain.streams[name].to_numpy(), rel=1e-8)


@pytest.mark.parametrize("given", ["h", "s", "T"])
@pytest.mark.parametrize("name", ["INCOMP::TVP1", "INCOMP::T66", "INCOMP::MEG[0.3]"])
def test_a_batch_of_an_incompressible_liquid_is_coolprops(name, given):
    random, limits, batch = np.random.default_rng(0), backend_of(name).limits, Batch(name, given)
    assert batch_step_of(name) is not None
    for _ in range(3):
        p, T = random.uniform(2e5, 60e5, COUNT), random.uniform(limits.coldest, min(limits.hottest, 550), COUNT)
        right = {key: CoolProp.PropsSI(key.upper(), "P", p, "T", T, name) for key in ("h", "s", "D")} | {"T": T}
        state = batch.at(p, right[given])
        assert (state.T, state.rho) == (approx(T, rel=1e-9), approx(right["D"], rel=1e-9))
        assert state.h == approx(right["h"], abs=1e-2)
