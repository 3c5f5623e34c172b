"""The CGAM problem: 30 MW and 14 kg/s of saturated steam from a regenerative gas turbine, at the least cost.

It is the test case of thermoeconomics (Valero et al., Energy 19, 1994). The gases are its perfect ones, and the water
is real. The cost functions and the published optimum are quoted at second hand.
"""

from cyclesim import Network
from cyclesim.components import Combustor, Compressor, HeatExchanger, Regenerator, Sink, Source, Turbine

AIR = {"model": "perfect gas", "cp": 1004, "R": 1004 * 0.4 / 1.4}
GAS = {"model": "perfect gas", "cp": 1170, "R": 1170 * 0.33 / 1.33}
METHANE = {"model": "fuel", "lhv": "50 MJ/kg"}

PRICES = {  # of the equipment, in $
    "compressor_price": "39.5 * air.m / (0.9 - compressor.eta_s) * compressor.pr * log(compressor.pr)",
    "combustor_price": "25.6 * air.m / (combustor.loss - 0.005) * (1 + exp(0.018 * turbine.inlet.T - 26.4))",
    "turbine_price": "266.3 * stack.m / (0.92 - turbine.eta_s) * log(turbine.pr)"
    " * (1 + exp(0.036 * turbine.inlet.T - 54.4))",
    "preheater_price": "2290 * (preheater.UA / 18)**0.6",
    "boiler_price": "3650 * ((economiser_UA / 1000)**0.8 + (evaporator_UA / 1000)**0.8)"
    " + 11820 * steam.m + 658 * stack.m**1.2",
}
CHOICES = {  # their bounds, and the published optimum
    "compressor.pr": ((5, 16), 8.5234),
    "compressor.eta_s": ((0.75, 0.89), 0.8468),
    "turbine.eta_s": ((0.8, 0.91), 0.8786),
    "preheater.cold_outlet.T": ((700, 1000), 914.28),
    "turbine.inlet.T": ((1300, 1550), 1492.63),
}


def plant() -> Network:
    net = Network("CGAM").add(
        Source("air", fluid=AIR, T="25 degC", p="1.013 bar"),
        Compressor("compressor", pr=10, eta_s=0.86),
        Regenerator("preheater", cold_loss=0.05, hot_loss=0.03),
        Source("fuel", fluid=METHANE, T="25 degC", p="20 bar"),
        Combustor("combustor", loss=0.05, efficiency=0.98),
        Turbine("turbine", eta_s=0.86),
        HeatExchanger("evaporator", hot_loss=0.05),
        HeatExchanger("economiser"),
        Sink("stack", p="1.013 bar"),
        Source("water", fluid="water", T="25 degC", p="20 bar", m=14),
        Sink("steam", x=1),
    )
    net.connect("air", "compressor", "preheater.cold", "combustor", "turbine", "preheater.hot")
    net.connect("preheater.hot", "evaporator.hot", "economiser.hot", "stack")
    net.connect("fuel", "combustor.fuel")
    net.connect("water", "economiser.cold", "evaporator.cold", "steam")
    return net.set(
        {
            "combustor.outlet.fluid": GAS,
            "preheater.cold_outlet.T": 850,
            "turbine.inlet.T": 1520,
            "economiser.cold_outlet.subcooling": "15 K",
            "plant.power": "30 MW",
        }
    )


def with_costs(net: Network) -> Network:
    """In $/s. The problem sizes the boiler by the LMTD, and takes all the evaporator's water to be boiling."""
    for part, hot_end, cold_end in (
        ("economiser", "economiser.hot_end_dT", "economiser.cold_end_dT"),
        ("evaporator", "(evaporator.hot_inlet.T - steam.T)", "(evaporator.hot_outlet.T - steam.T)"),
    ):
        net.define(f"{part}_UA", f"{part}.Q * log({hot_end} / {cold_end}) / ({hot_end} - {cold_end})")
    for name, formula in PRICES.items():
        net.define(name, formula)
    net.define("investment", " + ".join(PRICES))
    net.define("capital_cost", "0.182 * 1.06 * investment / (8000 * 3600)")  # recovery, maintenance, hours a year
    net.define("fuel_cost", "4e-9 * plant.heat_input")
    return net.define("cost", "capital_cost + fuel_cost")


def main() -> None:
    best = with_costs(plant()).optimize(minimize="cost", vary={path: bounds for path, (bounds, _) in CHOICES.items()})
    print(f"{'':26}{'found':>10}{'published':>11}")
    for path, (_, published) in CHOICES.items():
        print(f"{path:26}{best[path]:10.6g}{published:11.6g}")
    for name in PRICES:
        print(f"{name:26}{best[name]:10,.0f} $")
    for name in ("capital_cost", "fuel_cost", "cost"):
        print(f"{name:26}{best[name]:10.6f} $/s")
    for warning in best.warnings:
        print(f"Warning: {warning}")


if __name__ == "__main__":
    main()
