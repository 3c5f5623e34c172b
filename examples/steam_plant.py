"""A simple steam plant, to copy and change: its heat balance, and what warmer cooling water costs its design."""

from cyclesim import Link, Network
from cyclesim.components import Condenser, Heater, Pump, Sink, Source, Turbine


def main() -> None:
    net = Network("steam plant").add(
        Heater("boiler", loss="5 %"),
        Turbine("turbine", eta_s=0.86),
        Condenser("condenser", ttd="4 K"),
        Pump("pump", eta_s=0.78),
        Source("river", fluid="water", T="15 degC", p="2 bar"),
        Sink("outfall", T=Link("river.T", offset="10 K")),
    )
    net.connect("boiler", "turbine", "condenser.hot", "pump", "boiler")
    net.connect("river", "condenser.cold", "outfall")
    net.set(
        {
            "turbine.inlet.fluid": "water",  # a closed loop takes its fluid on any one port
            "turbine.inlet.p": "60 bar",
            "turbine.inlet.T": "500 degC",
            "plant.power": "20 MW",
        }
    )
    result = net.solve()
    print(result)

    warm = net.set({"river.T": "28 degC"}).solve()
    print(f"\nFor a river at 28 degC: {warm['plant.efficiency']:.1%}, in place of {result['plant.efficiency']:.1%}.")


if __name__ == "__main__":
    main()
