"""A ground-source heat pump: which refrigerant, where its exergy goes, and how it runs as the ground cools."""

from cyclesim import Link, Network
from cyclesim.components import Compressor, HeatExchanger, Motor, Sink, Source, Valve


def heat_pump(refrigerant: str) -> Network:
    """12 kW for floor heating. The two pinches set the two pressures."""
    net = Network(f"{refrigerant} heat pump")
    net.add(
        Compressor("compressor", eta_s=0.72),
        Motor("motor", machines=["compressor"], efficiency=0.93),
        HeatExchanger("condenser", Q="12 kW", pinch="2 K"),
        Valve("valve"),
        HeatExchanger("evaporator", pinch="2 K"),
        Source("brine", fluid="INCOMP::MEG-30%", T="4 degC", p="2 bar"),
        Sink("borehole", T=Link("brine.T", offset="-3 K")),
        Source("return", fluid="water", T="30 degC", p="2 bar"),
        Sink("floor", T="35 degC"),
    )
    net.connect("compressor", "condenser.hot", "valve", "evaporator.cold", "compressor")
    net.connect("brine", "evaporator.hot", "borehole")
    net.connect("return", "condenser.cold", "floor")
    return net.set(
        {"compressor.inlet.fluid": refrigerant, "compressor.inlet.superheat": "5 K", "valve.inlet.subcooling": "3 K"}
    )


def compare_refrigerants() -> None:
    print("refrigerant   COP  suction, bar  discharge, °C  suction flow, m³/h")
    for refrigerant in ("propane", "R134a", "R410A", "R407C", "R454B"):
        result = heat_pump(refrigerant).solve()
        print(
            f"{refrigerant:<11} {result['plant.cop']:5.2f} {result.get('compressor.inlet.p', 'bar'):13.2f}"
            f" {result.get('compressor.outlet.T', 'degC'):14.1f} {result.get('compressor.inlet.V', 'm3/h'):19.1f}"
        )


def run_through_winter(net: Network) -> None:
    """The compressor sweeps a fixed volume, so the heat falls with the density of what it draws."""
    built = net.off_design(net.solve())
    built.set({"compressor.inlet.V": "design"})
    print("brine, °C  heat, kW   COP")
    for celsius in (8, 4, 0, -4):
        result = built.set({"brine.T": f"{celsius} degC"}).solve()
        print(f"{celsius:9} {result.get('condenser.Q', 'kW'):9.2f} {result['plant.cop']:5.2f}")


if __name__ == "__main__":
    compare_refrigerants()
    propane = heat_pump("propane")
    print(f"\n{propane.solve().exergy(T='4 degC')}\n")
    run_through_winter(propane)
