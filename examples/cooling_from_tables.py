"""The cooling air of one turbine stage, read from two CSV files: solve it, then size an orifice."""

from pathlib import Path

from cyclesim import Network

HERE = Path(__file__).parent


def stage():
    return Network.from_tables(HERE / "cooling_nodes.csv", HERE / "cooling_channels.csv", fluid="air")


def main():
    net = stage()
    result = net.solve()
    channels = result.channels
    print(result.nodes[["p", "T"]].round(1), channels[["from", "to", "m", "dp"]].round(4), sep="\n\n")
    print("\nReversed:", *channels.index[channels["reversed"]])
    print("Choked:", *channels.index[channels["choked"]])

    sized = net.set({"film_holes.area": "free", "film_holes.m": "0.4 kg/s"}).solve()
    before, after = (one.get("film_holes.area", "mm2") for one in (result, sized))
    print(f"\nFor 0.4 kg/s the film holes need {after:.0f} mm², not {before:.0f}.")


if __name__ == "__main__":
    main()
