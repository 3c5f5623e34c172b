import pytest

import cyclesim
from cyclesim import InputError, Network, SolveError
from cyclesim.components import Compressor, Generator, Heater, Motor, Pump, Shaft, Sink, Source, Turbine

GAS = {"model": "perfect gas", "R": 287, "cp": 1004.5}
LIQUID = {"model": "liquid", "rho": 1000, "cp": 4200}
CURVE = [[0.25, 0.90], [0.5, 0.94], [0.75, 0.955], [1.0, 0.96]]
COMPRESSOR_POWER = 10 * 1004.5 * 300 * (8 ** (2 / 7) - 1) / 0.85
TURBINE_POWER = 10 * 1004.5 * 1300 * (1 - 8 ** (-2 / 7)) * 0.9


def engine(*others):
    net = Network().add(*others)
    return net.connect(
        Source("air", fluid=GAS, T=300, p=1e5, m=10),
        Compressor("compressor", pr=8, eta_s=0.85),
        Heater("heater", **{"outlet.T": 1300}),
        Turbine("turbine", eta_s=0.9),
        Sink("stack", p=1e5),
    )


def pump_set(**motor):
    """The pump absorbs 1 kW for each kg/s."""
    net = Network().add(Motor("motor", machines=["pump"], **motor))
    return net.connect(Source("well", fluid=LIQUID, T=290, p=1e5, m=50), Pump("pump", eta_s=0.8), Sink("main", p=9e5))


def test_a_generator_on_a_shaft_is_counted_once():
    shaft = Shaft("shaft", machines=["compressor", "turbine"], efficiency=0.99)
    result = engine(shaft, Generator("generator", machines=["shaft"], efficiency=0.98)).solve()
    mechanical = 0.99 * TURBINE_POWER - COMPRESSOR_POWER
    assert result["shaft.power"] == pytest.approx(mechanical)
    assert result["plant.power"] == result["generator.power"] == pytest.approx(0.98 * mechanical)
    destroyed = result.exergy().components["destroyed"]
    assert destroyed["generator"] == pytest.approx(0.02 * mechanical)
    assert destroyed["shaft"] == pytest.approx(0.01 * TURBINE_POWER)


def test_a_generator_and_a_motor_each_with_its_own_machine():
    generator = Generator("generator", machines=["turbine"], efficiency=0.98)
    result = engine(generator, Motor("motor", machines=["compressor"], efficiency=0.95)).solve()
    assert result["plant.power"] == pytest.approx(0.98 * TURBINE_POWER - COMPRESSOR_POWER / 0.95)
    assert abs(result.exergy().imbalance) < 1e-9


def test_the_electric_power_can_size_the_plant():
    net = engine(Generator("generator", machines=["compressor", "turbine"], efficiency=0.98, power="5 MW"))
    result = net.set({"air.m": "free"}).solve()
    assert result["air.m"] == pytest.approx(10 * 5e6 / (0.98 * (TURBINE_POWER - COMPRESSOR_POWER)))


def test_the_curve_gives_the_efficiency_at_design_and_off_design():
    net = pump_set(efficiency_curve=CURVE, rated_power="100 kW")
    design = net.solve()
    assert (design["motor.load"], design["plant.power"]) == pytest.approx((0.5, -50e3 / 0.94))
    assert net.off_design(design).set({"well.m": 25}).solve()["motor.power"] == pytest.approx(25e3 / 0.90)


def test_the_curve_is_scaled_to_a_given_efficiency():
    net = pump_set(efficiency_curve=CURVE, efficiency=0.9)
    half = net.off_design(net.solve()).set({"well.m": 25}).solve()
    assert half["motor.efficiency"] == pytest.approx(0.9 * 0.94 / 0.96)


def test_without_a_curve_the_losses_are_constant_and_quadratic():
    net = pump_set(efficiency=0.95)
    frozen = net.off_design(net.solve()).set({"well.m": 25})
    assert frozen.solve()["motor.heat_loss"] == pytest.approx((50e3 / 0.95 - 50e3) * (0.4 + 0.6 / 4))
    held = frozen.set({"motor.efficiency": "design"}).solve()
    assert (held["motor.power"], held["motor.load"]) == pytest.approx((25e3 / 0.95, 0.5))


def test_overload_and_leaving_the_curve_draw_warnings():
    warnings = " ".join(pump_set(efficiency_curve=CURVE, rated_power="40 kW").solve().warnings)
    assert "overloaded, at 125%" in warnings
    assert "off its efficiency_curve" in warnings


def test_a_generator_cannot_drive_and_a_motor_cannot_gain():
    with pytest.raises(SolveError, match="generator"):
        engine(Generator("generator", machines=["compressor"], efficiency=0.98)).solve()
    with pytest.raises(SolveError, match="more than it takes"):
        pump_set(power="40 kW").solve()


def test_a_machine_is_coupled_to_one_thing_only():
    with pytest.raises(InputError, match="only one"):
        engine(Shaft("shaft", machines=["turbine"]), Generator("g", machines=["turbine"], efficiency=0.98)).solve()


def test_a_curve_survives_saving(tmp_path):
    pump_set(efficiency_curve=CURVE, rated_power="100 kW").save(tmp_path / "pump.toml")
    assert cyclesim.load(tmp_path / "pump.toml").solve()["motor.efficiency"] == pytest.approx(0.94)


@pytest.mark.parametrize(
    ("holder", "cause"),
    [
        (Shaft("shaft", machines=["turbine", "heater"]), "takes no power"),
        (Shaft("shaft", machines=["turbine", "shaft"]), "cannot be among"),
        (Generator("generator", machines=["generator"], efficiency=0.98), "takes no power"),
    ],
)
def test_only_what_does_work_can_be_coupled(holder, cause):
    with pytest.raises(InputError, match=cause):
        engine(holder).solve()
