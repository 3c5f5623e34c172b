import pytest
from CoolProp.CoolProp import PropsSI

from cyclesim import InputError, Network, SolveError
from cyclesim.components import Condenser, Drum, Heater, HeatExchanger, Pump, Sink, Source, Turbine

LIQUID, VAPOUR = (PropsSI("H", "P", 60e5, "Q", x, "water") for x in (0, 1))
FEED = PropsSI("H", "P", 60e5, "T", 530, "water")


def boiler(*loop, **given):
    net = Network().connect(Source("feed", fluid="water", p=60e5, T=530), Drum("drum", **given), Sink("steam"))
    return net.connect("drum.downcomer", *(loop or [Heater("furnace", Q=30e6)]), "drum.riser")


def combined(drum):
    net = Network().add(
        Source("exhaust", fluid="air", T=830, p=1.05e5, m=200),
        HeatExchanger("superheater", hot_end_dT=35, cold_loss=0.03),
        HeatExchanger("evaporator", pinch=10),
        HeatExchanger("economiser", cold_loss=0.03),
        Sink("stack"),
        Turbine("turbine", eta_s=0.86),
        Condenser("condenser", ttd=4),
        Pump("pump", eta_s=0.77),
        Source("river", fluid="water", T=288, p=2e5),
        Sink("outfall", T=298),
    )
    net.connect("exhaust", "superheater.hot", "evaporator.hot", "economiser.hot", "stack")
    net.connect("superheater.cold", "turbine", "condenser.hot", "pump", "economiser.cold")
    net.connect("river", "condenser.cold", "outfall")
    if drum:
        net.connect("economiser.cold", Drum("drum", p=60e5, approach=0, circulation_ratio=8), "superheater.cold")
        net.connect("drum.downcomer", "evaporator.cold", "drum.riser")
    else:
        net.connect("economiser.cold", "evaporator.cold", "superheater.cold")
        net.set({"evaporator.cold_inlet.x": 0, "evaporator.cold_outlet.x": 1, "evaporator.cold_outlet.p": 60e5})
    return net.set({"pump.inlet.fluid": "water"})


def test_steam_and_blowdown_follow_from_the_steam_tables():
    result = boiler(circulation_ratio=6, blowdown_fraction=0.02).connect("drum.blowdown", Sink("drain")).solve()
    feed = 30e6 / (0.98 * VAPOUR + 0.02 * LIQUID - FEED)
    assert (result["steam.m"], result["drain.m"]) == pytest.approx((0.98 * feed, 0.02 * feed))
    assert result["drain.h"] == pytest.approx(LIQUID)
    assert result["drum.riser.x"] == pytest.approx(30e6 / (6 * 0.98 * feed) / (VAPOUR - LIQUID))
    assert result["drum.approach"] == pytest.approx(PropsSI("T", "P", 60e5, "Q", 0, "water") - 530)
    assert abs(result.exergy().imbalance) < 1e-9


def test_a_circulating_pump_adds_its_work():
    result = boiler(Pump("pump", dp=3e5, eta_s=0.7), Heater("furnace", Q=30e6, dp=2e5), circulation_ratio=4).solve()
    assert result["steam.m"] == pytest.approx((30e6 + result["pump.power"]) / (VAPOUR - FEED))
    assert result.exergy().components["destroyed"].min() > 0


def test_what_cannot_circulate_is_refused():
    with pytest.raises(SolveError, match="put a Pump in the downcomer"):
        boiler(Heater("furnace", Q=30e6, loss=0.01), circulation_ratio=6).solve()
    with pytest.raises(SolveError, match="boil dry"):
        boiler(circulation_ratio=1.02).solve()
    with pytest.raises(SolveError, match="critical"):
        boiler(circulation_ratio=6).set({"feed.p": 230e5}).solve()
    with pytest.raises(InputError, match="blowdown port"):
        boiler(circulation_ratio=6, blowdown_fraction=0.02).solve()


def test_with_saturated_feed_a_closed_cycle_is_the_once_through_one():
    with_drum, without = combined(True).solve(), combined(False).solve()
    for path in ("plant.power", "stack.T", "turbine.inlet.m"):
        assert with_drum[path] == pytest.approx(without[path])


def test_off_design_the_pressure_slides_and_the_circulation_stays():
    net = combined(True).set({"drum.approach": 12})
    design = net.solve()
    part = net.off_design(design).set({"drum.p": "free", "exhaust.T": 780}).solve()
    assert part["drum.p"] < 0.9 * 60e5
    assert part["drum.downcomer.V"] == pytest.approx(design["drum.downcomer.V"])
    assert part["drum.circulation_ratio"] > 8
