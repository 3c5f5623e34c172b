"""Draw a combined cycle: its flowsheet and two diagrams. The files go to the working folder."""

from matplotlib import pyplot

from cyclesim import plots
from cyclesim.networks import combined_cycle


def main() -> None:
    result = combined_cycle().solve()
    plots.flowsheet(result).figure.savefig("flowsheet.svg")

    figure, (left, right) = pyplot.subplots(1, 2, figsize=(12, 4.8), layout="constrained")
    plots.ts_diagram(result, left, fluid="water")
    plots.tq_diagram(result, ["superheater", "evaporator", "economiser"], right)
    figure.savefig("diagrams.png", dpi=150)
    print("Wrote flowsheet.svg and diagrams.png")


if __name__ == "__main__":
    main()
