"""Remake the pictures in docs/images: python tools/draw_images.py"""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import pyplot

from cyclesim import load, plots
from cyclesim.networks import combined_cycle, regenerative_steam_plant

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    matplotlib.use("agg")
    matplotlib.rcParams["svg.hashsalt"] = "cyclesim"  # so that an unchanged picture is an unchanged file
    combined, steam = combined_cycle().solve(), regenerative_steam_plant().solve()
    diagrams, (left, right) = pyplot.subplots(1, 2, figsize=(12, 4.8), layout="constrained")
    plots.ts_diagram(steam, left)
    plots.tq_diagram(combined, ax=right)
    figures: dict[str, Any] = {
        "combined-cycle": plots.flowsheet(combined).figure,
        "cooling-network": plots.flowsheet(load(ROOT / "networks/examples/cooling-network.toml").solve()).figure,
        "diagrams": diagrams,
    }
    for name, figure in figures.items():
        figure.savefig(ROOT / "docs" / "images" / f"{name}.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
