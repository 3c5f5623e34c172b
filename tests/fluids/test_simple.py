"""The fluids with constant properties: the liquid that expands against real water, and their assumptions."""

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from cyclesim import InputError, Network
from cyclesim.components import Boundary, Pipe, Plenum, Pump, Sink, Source, Valve

RHO, CP, BETA = PropsSI(["D", "C", "isobaric_expansion_coefficient"], "P", 5e5, "T", 323.15, "water")
WARM_WATER = {"model": "liquid", "rho": RHO, "cp": CP, "viscosity": 5e-4, "expansion": BETA, "T_reference": "50 degC"}


@pytest.mark.parametrize("T", [318.15, 323.15, 328.15])
def test_its_column_weighs_as_real_waters_does(T):
    top = Boundary("top", fluid=WARM_WATER, p=5e5, T=T, z=10)
    result = Network().connect(top, Pipe("pipe", length=10, diameter=1), Plenum("foot", demand=0.1)).solve()
    assert result["foot.p"] - 5e5 == approx(PropsSI("D", "P", 5e5, "T", T, "water") * 9.80665 * 10, rel=1e-4)


def test_pumping_and_throttling_warm_it_as_they_do_real_water():
    def warming(fluid):
        parts = Source("in", fluid=fluid, p=5e5, T=323.15, m=1), Pump("pump", pr=3, eta_s=1), Valve("valve", pr=1 / 3)
        result = Network().connect(*parts, Sink("out")).solve()
        return result["pump.outlet.T"] - 323.15, result["out.T"] - 323.15, result["pump.power"]

    assert warming(WARM_WATER) == approx(warming("water"), rel=2e-3)


@pytest.mark.parametrize("expansion", [-1e-4, 2.1])
def test_an_impossible_expansion_is_refused(expansion):
    with pytest.raises(InputError, match="expansion must lie between 0 and"):
        Source("in", fluid=WARM_WATER | {"expansion": expansion})


@pytest.mark.parametrize(
    ("fluid", "words"),
    [
        ({"model": "liquid", "rho": 870, "cp": 1900, "viscosity": 2e-3}, "water's conductivity"),
        ({"model": "perfect gas", "R": 461, "cp": 2000, "viscosity": 2e-5}, "air's Prandtl number"),
    ],
)
def test_a_film_that_rests_on_another_fluids_conductivity_warns(fluid, words):
    def warnings(fluid, **heating):
        pipe = Pipe("pipe", length=5, diameter=0.05, **heating)
        return (
            Network().connect(Boundary("a", fluid=fluid, p=20e5, T=400), pipe, Plenum("b", demand=0.5)).solve().warnings
        )

    assert words in warnings(fluid, T_wall=420)[0]
    assert not warnings(fluid, T_wall=420, U=100)
    assert not warnings(fluid | {"conductivity": 0.1}, T_wall=420)
