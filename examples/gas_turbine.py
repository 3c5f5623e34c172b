"""A simple gas turbine, to copy and change: its heat balance, and then its size for a given power."""

from cyclesim import Network
from cyclesim.components import Combustor, Compressor, Sink, Source, Turbine


def main() -> None:
    net = Network("gas turbine").add(
        Source("air", fluid="air", T="15 degC", p="1.013 bar", m="70 kg/s"),
        Compressor("compressor", pr=15, eta_s=0.86),
        Source("fuel", fluid="CH4", T="15 degC", p="30 bar"),
        Combustor("combustor", loss="3 %"),
        Turbine("turbine", eta_s=0.89),
        Sink("stack", p="1.013 bar"),
    )
    net.connect("air", "compressor", "combustor", "turbine", "stack")
    net.connect("fuel", "combustor.fuel")
    net.set({"combustor.outlet.T": "1200 degC"})
    print(net.solve())

    sized = net.set({"air.m": "free", "plant.power": "40 MW"}).solve()
    print(f"\n40 MW takes {sized['air.m']:.1f} kg/s of air and {sized['fuel.m']:.2f} kg/s of fuel.")


if __name__ == "__main__":
    main()
