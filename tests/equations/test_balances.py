"""Components of one's own: what they may add to the balances, and what the engine holds them to."""

import re
from functools import cache
from math import sqrt
from pathlib import Path

import cantera
import pytest
from CoolProp.CoolProp import PropsSI

from cyclesim import InputError, Network, SolveError, SpecificationError
from cyclesim.components import Compressor, Cooler, Heater, Sink, Source, Turbine
from cyclesim.modelling import (
    FRACTION,
    MASS_FLOW,
    POWER,
    Component,
    Expect,
    Inlet,
    Outlet,
    Quantity,
    Reaction,
    Transfer,
    law,
    species_named,
)


@cache
def manual():
    namespace = {"__name__": "manual"}
    for block in re.findall(r"(?s)```python\n(.*?)```", (Path(__file__).parents[2] / "docs/balances.md").read_text()):
        exec(block, namespace)
    return namespace


def duct(component, fluid="air", T=300):
    return Network().connect(Source("air", fluid=fluid, T=T, p=1e5, m=1), component, Sink("out"))


class Throttle(Component):
    inlet, outlet = Inlet(), Outlet()
    ratio = 0.9

    def equations(self):
        yield "pressure", self.outlet.p - self.ratio * self.inlet.p
        yield "energy", self.outlet.h - self.inlet.h


def test_the_manuals_fuel_cell_meets_faradays_law_and_canteras_enthalpies():
    result, oxygen = manual()["stack"].solve(), 400 * 60 / (4 * 96485.33212)
    hydrogen = 2 * oxygen / 0.8 * 2.01588e-3
    assert result["fuel.m"] == pytest.approx(hydrogen, rel=1e-6)
    assert result["exhaust.m"] == pytest.approx(0.08 - oxygen * 31.9988e-3, rel=1e-9)
    assert result["anode_gas.m"] * result["anode_gas.Y.H2O"] == pytest.approx(2 * oxygen * 18.01528e-3, rel=1e-6)
    assert (result["plant.power"], result.warnings) == (pytest.approx(18e3), [])

    gas = cantera.Solution("gri30.yaml")
    air = {"N2": 0.7553 * 0.08, "O2": 0.2314 * 0.08, "AR": 0.0129 * 0.08, "CO2": 0.0004 * 0.08}
    gas.TPY = 923.15, 1.1e5, air | {"H2": hydrogen}
    h = gas.h - 18e3 / (0.08 + hydrogen)
    gas.HPY = h, 1.1e5, air | {"H2": 0.2 * hydrogen, "O2": air["O2"] - oxygen * 0.032, "H2O": 2 * oxygen * 0.018015}
    assert result["exhaust.T"] == pytest.approx(gas.T, abs=0.5)


def test_a_fuel_cell_cannot_use_more_hydrogen_than_it_gets():
    with pytest.raises(SolveError, match="more of a species than there is"):
        manual()["stack"].copy().set({"stack.utilisation": "free", "fuel.m": 2e-4}).solve()


def test_the_manuals_ejector_meets_its_balances_worked_with_coolprop():
    result = manual()["jet"].solve()
    h_motive, s_motive = PropsSI(["H", "S"], "P", 10e5, "T", 523.15, "Water")
    share = 1 / (1 + result["ejector.entrainment"])
    speed = share * sqrt(2 * 0.9 * (h_motive - PropsSI("H", "P", 0.5e5, "S", s_motive, "Water")))
    h_out = share * h_motive + (1 - share) * PropsSI("H", "P", 0.5e5, "Q", 1, "Water")
    s_mixed = PropsSI("S", "P", 0.5e5, "H", h_out - speed**2 / 2, "Water")
    assert PropsSI("P", "H", h_out - 0.2 * speed**2 / 2, "S", s_mixed, "Water") == pytest.approx(1e5, rel=1e-6)
    assert result["header.h"] == pytest.approx(h_out, rel=1e-9)


class Isothermal(Component):
    def equations(self):
        for outlet in self.outlets():
            yield "pressure", outlet.p - (0.2 if outlet is getattr(self, "permeate", 0) else 1) * self.inlet.p
            yield "temperature", outlet.temperature_gap(self.inlet.T)

    def heat_added(self):
        return sum(outlet.m * outlet.h for outlet in self.outlets()) - self.inlet.m * self.inlet.h


@pytest.mark.parametrize("side", [None, "liquid"])
def test_an_outlet_with_a_fluid_of_its_own_takes_it_from_the_gas(side):
    class Dryer(Isothermal):
        inlet, outlet, drain = Inlet(), Outlet(), Outlet(side=side, fluid="water")

        def outlets(self):
            return self.outlet, self.drain

    net = duct(Dryer("dryer"), {"N2": 0.98, "H2O": 0.02}).connect("dryer.drain", Sink("drain", m=0.015))
    result = net.solve()
    assert (result["out.m"], result["out.Y.H2O"]) == pytest.approx((0.985, 0.005 / 0.985))
    assert result["drain.rho"] == pytest.approx(PropsSI("D", "P", 1e5, "T", 300, "Water"))
    with pytest.raises(SolveError, match="more of a species than there is"):
        net.set({"drain.m": 0.03}).solve()


def test_a_side_with_no_inlet_carries_what_is_transferred_to_it():
    class Membrane(Isothermal):
        inlet, outlet, permeate = Inlet(), Outlet(), Outlet(side="permeate")

        def outlets(self):
            return self.outlet, self.permeate

        def transfers(self):
            for name, share in (("O2", 0.5), ("N2", 0.1)):
                yield Transfer(name, mass=share * self.inlet.m * self.inlet.Y[name], target="permeate")

    result = duct(Membrane("membrane")).connect("membrane.permeate", Sink("rich")).solve()
    assert (result["rich.m"], result["rich.Y.O2"]) == pytest.approx((0.1157 + 0.07553, 0.1157 / 0.19123))
    assert result["out.Y.O2"] == pytest.approx(0.1157 / (1 - 0.19123))


@pytest.mark.parametrize(("fluids", "argon"), [(("water", "water"), None), (({"Ar": 1}, {"N2": 1}), 0.1 / 2.1)])
def test_a_leak_carries_what_enters_its_side(fluids, argon):
    class Leaky(Component):
        hot_inlet, hot_outlet, cold_inlet, cold_outlet = Inlet(), Outlet(), Inlet(), Outlet()
        leak = Quantity(MASS_FLOW, "from the hot side to the cold")

        def transfers(self):
            yield Transfer(mass=self.leak, source="hot", target="cold")

        def equations(self):
            hot, cold, mixed = self.hot_inlet, self.cold_inlet, self.cold_outlet
            yield from (("pressure", self.hot_outlet.p - hot.p), ("pressure", mixed.p - cold.p))
            yield "state", self.hot_outlet.h - hot.h
            yield "energy", mixed.m * mixed.h - cold.m * cold.h - self.leak * hot.h

    net = Network().add(Leaky("seal", leak=0.1))
    net.connect(Source("a", fluid=fluids[0], T=350, p=3e5, m=1), "seal.hot", Sink("b"))
    result = net.connect(Source("c", fluid=fluids[1], T=300, p=2e5, m=2), "seal.cold", Sink("d")).solve()
    assert (result["b.m"], result["d.m"], result.warnings) == (pytest.approx(0.9), pytest.approx(2.1), [])
    assert argon is None or result["d.Y.Ar"] == pytest.approx(argon)


@pytest.mark.parametrize(("factor", "into", "message"), [(2, "O2", "conserve mass"), (1, "N2", "the element")])
def test_a_conversion_must_conserve_mass_and_the_elements(factor, into, message):
    class Alchemist(Throttle):
        def species_leaving(self, entering):
            return entering

        def convert(self, flows):
            oxygen, made = species_named("O2"), species_named(into)
            leaving = {**flows, oxygen: 0.0}
            return leaving | {made: leaving[made] + factor * flows["O2"]}

    with pytest.raises(SolveError, match=f"Alchemist, does not.*{message}"):
        duct(Alchemist("a")).solve()


def test_energy_from_nowhere_is_refused_or_warned_of():
    class Warmer(Throttle):
        def equations(self):
            yield "pressure", self.outlet.p - self.inlet.p
            yield "energy", self.outlet.h - self.inlet.h - 5e3

    assert "Warmer, does not conserve energy: its streams gain 5000 W" in duct(Warmer("a")).solve().warnings[0]
    declared = type("Declared", (Warmer,), {"heat_added": lambda self: 5e3 * self.inlet.m})
    assert duct(declared("a")).solve().warnings == []
    with pytest.raises(SolveError, match="gain 1000 W beyond"):
        duct(type("Short", (Warmer,), {"heat_added": lambda self: 4e3})("a")).solve()


def test_the_second_law_outlasts_a_classs_own_conditions():
    class Perpetual(Throttle):
        ratio = 2

        def conditions(self):
            yield Expect(5e5 - self.outlet.p, "the pressure is high")

    with pytest.raises(SolveError, match="entropy"):
        duct(Perpetual("a")).solve()


def test_the_second_law_holds_for_a_machine():
    class Overachiever(Throttle):
        power = Quantity(POWER, "absorbed")

        def equations(self):
            yield "pressure", self.outlet.p - 2 * self.inlet.p
            yield "energy", self.power - self.inlet.m * (self.outlet.h - self.inlet.h)

    assert duct(Overachiever("a", power=70e3)).solve()["plant.power"] == -70e3  # 66 kW is isentropic
    with pytest.raises(SolveError, match="entropy"):
        duct(Overachiever("a", power=60e3)).solve()


@pytest.mark.parametrize("label", ["mass balance", "flow law", "relation", "N2 species balance"])
def test_the_name_of_an_equation_means_nothing(label):
    class Named(Throttle):
        def equations(self):
            yield label, self.outlet.p - 0.98 * self.inlet.p
            yield "energy", self.outlet.h - self.inlet.h

    parts = Compressor("a", pr=3, eta_s=0.86), Heater("b"), Named("c"), Turbine("d", eta_s=0.89), Cooler("e")
    net = Network().connect(*parts, "a").set({"a.inlet.fluid": "air", "a.inlet.p": 1e5, "a.inlet.T": 300})
    assert net.set({"a.inlet.m": 1, "b.outlet.T": 1200}).solve()["d.pr"] == pytest.approx(2.94)


def test_a_class_or_an_object_may_change_between_networks():
    kind = type("Changing", (Throttle,), {})
    assert duct(kind("a")).solve()["out.p"] == pytest.approx(9e4)
    kind.ratio, second = 0.5, kind("b")
    second.ratio = 0.4
    net = Network().connect(Source("air", fluid="air", T=300, p=1e5, m=1), kind("a"), second, Sink("out"))
    assert net.solve()["out.p"] == pytest.approx(2e4)


@pytest.mark.parametrize("name", ["pr", "bypassed"])
def test_a_quantity_or_an_option_cannot_be_assigned(name):
    with pytest.raises(AttributeError, match="set\\(\\)"):
        setattr(Compressor("compressor", pr=3), name, 10)


def _yielding(equation):
    def equations(self):
        yield "pressure", self.outlet.p - self.inlet.p
        yield equation(self)

    return {"equations": equations}


@pytest.mark.parametrize(
    ("members", "message"),
    [
        (_yielding(lambda self: ("energy", self.outlet.h == self.inlet.h)), "a - b for a == b"),
        (_yielding(lambda self: self.outlet.h - self.inlet.h), "as a pair"),
        (_yielding(lambda self: ("energy", None)), "one number"),
        (_yielding(lambda self: ("energy", self.outlet.enthalpy)), "enthalpy"),
        (_yielding(lambda self: ("energy", self.given("los"))), "given names 'los'.*Did you mean 'loss'"),
        ({"friction": law("los")(lambda self: ())}, "@law names 'los'.*Did you mean 'loss'"),
        ({"held": "loss"}, r"write \('loss',\)"),
        ({"transfers": lambda self: [Transfer("O2", mass=1, target="anode")]}, "no side 'anode'"),
    ],
)
def test_a_mistake_in_a_class_is_blamed_on_the_class(members, message):
    with pytest.raises(InputError, match=f"Faulty.*{message}"):
        duct(type("Faulty", (Throttle,), {"loss": Quantity(FRACTION, "lost", default=0)} | members)("a")).solve()


@pytest.mark.parametrize("missing", ["pressure rise", "efficiency"])
def test_an_equation_too_few_is_blamed_on_the_class(missing):
    class Fan(Component):
        inlet, outlet = Inlet(), Outlet()
        pr, efficiency, power = (Quantity(kind, "") for kind in (FRACTION, FRACTION, POWER))

        def equations(self):
            rise = self.outlet.h - self.inlet.h
            every = {
                "pressure rise": self.outlet.p * self.pr - self.inlet.p,
                "efficiency": self.efficiency * rise - (self.inlet.isentropic(p=self.outlet.p).h - self.inlet.h),
                "power": self.power - self.inlet.m * rise,
            }
            yield from ((name, residual) for name, residual in every.items() if name != missing)

    with pytest.raises(SpecificationError, match=r"The class Fan.*an equation too few"):
        duct(Fan("fan", pr=0.9, efficiency=0.8)).solve()


def test_a_reaction_must_balance_and_a_species_must_exist():
    with pytest.raises(InputError, match="does not balance in O"):
        Reaction("H2 + O2 -> H2O", moles=1)
    with pytest.raises(InputError, match="no species 'CH5'"):
        Transfer("CH5", mass=1)


def test_a_state_gives_its_internal_energy_and_speed_of_sound():
    class Probe(Throttle):
        def equations(self):
            yield "pressure", self.outlet.p - self.inlet.sound_speed
            yield "energy", self.outlet.h - self.inlet.h

    assert duct(Probe("a")).solve()["out.p"] == pytest.approx(PropsSI("A", "P", 1e3, "T", 300, "Air"), rel=1e-3)
