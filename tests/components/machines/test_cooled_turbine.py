import cantera
import pytest

from cyclesim import Network, SolveError
from cyclesim.components import Combustor, Compressor, CooledTurbine, Shaft, Sink, Source, Splitter, Turbine

GAS = {"model": "perfect gas", "R": 287, "cp": 1004.5}
AIR = {"N2": 0.7553, "O2": 0.2314, "Ar": 0.0129, "CO2": 0.0004}
BURNT = {"N2": 0.735, "O2": 0.125, "Ar": 0.012, "CO2": 0.07, "H2O": 0.058}


def stage(gas=GAS, coolant=GAS, **given):
    net = Network().connect(
        Source("gas", fluid=gas, T=1700, p=20e5, m=100),
        CooledTurbine("stage", pr=2.2, eta_s=0.89, **given),
        Sink("exit"),
    )
    return net.connect(Source("coolant", fluid=coolant, T=700, p=21e5), "stage.coolant")


def test_a_perfect_gas_follows_the_closed_form():
    result = stage(metal_T=1100).solve()
    coolant = 100 * 0.07 * 0.6 / 0.4
    working = 100 + 0.6 * coolant
    rotor_T = (100 * 1700 + 0.6 * coolant * 700) / working
    power = 0.89 * working * 1004.5 * rotor_T * (1 - 2.2 ** (-2 / 7))
    assert result["coolant.m"] == pytest.approx(coolant)
    assert result["stage.rotor_inlet_T"] == pytest.approx(rotor_T)
    assert result["plant.power"] == pytest.approx(power)
    assert result["exit.T"] == pytest.approx((100 * 1700 + coolant * 700 - power / 1004.5) / (100 + coolant))


def test_real_gases_agree_with_mixing_then_expanding_in_cantera():
    solution = cantera.Solution("gri30.yaml")

    def portion(mass, T, p, fractions):
        solution.TPY = T, p, {name.upper(): share for name, share in fractions.items()}
        return cantera.Quantity(solution, mass=mass, constant="HP")

    rotor = portion(100, 1700, 20e5, BURNT) + portion(7.2, 700, 20e5, AIR)
    rotor_T, h = rotor.T, rotor.h
    rotor.SP = rotor.s, 20e5 / 2.2
    drop = 0.89 * (h - rotor.h)
    rotor.HP = h - drop, 20e5 / 2.2
    leaving = rotor + portion(4.8, 700, 20e5 / 2.2, AIR)

    result = stage(BURNT, "air", coolant_ratio=0.12).solve()
    assert result["stage.rotor_inlet_T"] == pytest.approx(rotor_T, abs=0.3)
    assert result["stage.power"] == pytest.approx(107.2 * drop, rel=5e-4)
    assert result["exit.T"] == pytest.approx(leaving.T, abs=1)


def test_with_no_coolant_it_is_a_turbine():
    result = stage(BURNT, "air", coolant_ratio=0).solve()
    source = Source("gas", fluid=BURNT, T=1700, p=20e5, m=100)
    plain = Network().connect(source, Turbine("stage", pr=2.2, eta_s=0.89), Sink("exit")).solve()
    for path in ("stage.power", "stage.eta_poly", "exit.T"):
        assert result[path] == pytest.approx(plain[path])


def test_steam_cools_with_less_flow_than_air():
    by_air, by_steam = (stage(BURNT, coolant, metal_T=1100).solve() for coolant in ("air", "water"))
    assert 0.4 < by_steam["coolant.m"] / by_air["coolant.m"] < 0.55  # their heat capacities are 1.07 and 2.2


@pytest.mark.parametrize(
    ("changes", "cause"), [({"coolant.p": 15e5}, "too little to enter"), ({"stage.metal_T": 650}, "coolant")]
)
def test_impossible_cooling_is_refused(changes, cause):
    with pytest.raises(SolveError, match=cause):
        stage(metal_T=1100).set(changes).solve()


def test_in_an_engine_at_design_and_part_load():
    net = Network().add(Shaft("shaft", machines=["compressor", "first", "rest"]))
    net.connect(
        Source("air", fluid="air", T="15 degC", p=1e5, m=400),
        Compressor("compressor", pr=18, eta_s=0.88),
        Splitter("bleed"),
        Combustor("combustor", loss=0.04, **{"outlet.T": 1700}),
        CooledTurbine("first", pr=2.2, eta_s=0.88, metal_T=1120),
        Turbine("rest", eta_s=0.9),
        Sink("stack", p=1.03e5),
    )
    net.connect("bleed", "first.coolant").connect(Source("fuel", fluid="CH4", T=288, p=30e5), "combustor.fuel")
    design = net.solve()
    gas_flow = design["first.inlet.m"] + design["first.coolant.m"]
    leaving = gas_flow * design["stack.h"] - sum(design[f"{s}.m"] * design[f"{s}.h"] for s in ("air", "fuel"))
    assert design["plant.power"] == pytest.approx(-leaving)
    assert abs(design.exergy().imbalance) < 1e-9

    frozen = net.off_design(design)
    assert frozen.solve()["first.metal_T"] == pytest.approx(1120)
    part = frozen.set({"combustor.outlet.T": 1500}).solve()

    def reduced_flow(result):
        p, back = result["first.coolant.p"], result["first.outlet.p"]
        return result["first.coolant.m"] * (result["first.coolant.T"] / (p * p - back * back)) ** 0.5

    assert reduced_flow(part) == pytest.approx(reduced_flow(design))
    assert part["first.metal_T"] < 1060
