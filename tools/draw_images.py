"""Remake the pictures in docs/images: python tools/draw_images.py"""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import pyplot

from cyclesim import load, networks, plots

ROOT = Path(__file__).resolve().parent.parent


def diagrams() -> Any:
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(12, 4.8), layout="constrained")
    plots.ts_diagram(networks.regenerative_steam_plant().solve(), left)
    plots.tq_diagram(networks.combined_cycle().solve(), ax=right)
    return figure


def triple_pressure() -> Any:
    net = networks.triple_pressure_combined_cycle()
    design = net.solve()
    operated = net.off_design(design, "operated").set({"plant.power": 0.45 * design["plant.power"]})
    return plots.flowsheet(operated.solve()).figure


def history() -> Any:
    engine = networks.simple_gas_turbine().set({"shaft.inertia": 3000})
    design, paths = engine.solve(), ["shaft.speed", "turbine.inlet.T", "turbine.outlet.T"]
    running = engine.off_design(design, {"combustor.outlet.T": "free", "air.m": "free", "fuel.m": "design"})
    trip = running.simulate(
        until="10 s",
        inputs={"shaft.speed": "free", "shaft.power": [(1, 0)], "fuel.m": [(1.2, "start"), (2, 0.4)]},
        outputs=[*paths, "compressor.corrected_flow", "compressor.pr"],
    )
    figure = pyplot.figure(figsize=(12, 4.8), layout="constrained")
    left, right = figure.subfigures(1, 2)
    plots.history(trip, paths, left.subplots(2, sharex=True))
    plots.machine_map(design, "compressor", right.subplots(), line=trip)
    return figure


def main() -> None:
    matplotlib.use("agg")
    matplotlib.rcParams["svg.hashsalt"] = "cyclesim"  # so that an unchanged picture is an unchanged file
    figures: dict[str, Any] = {
        "combined-cycle": plots.flowsheet(networks.combined_cycle().solve()).figure,
        "triple-pressure": triple_pressure(),
        "cooling-network": plots.flowsheet(load(ROOT / "networks/examples/cooling-network.toml").solve()).figure,
        "diagrams": diagrams(),
        "history": history(),
    }
    for name, figure in figures.items():
        # Outlines look the same in every browser, but a thousand captions of them would make a large file.
        with matplotlib.rc_context({"svg.fonttype": "none" if name == "triple-pressure" else "path"}):
            figure.savefig(file := ROOT / "docs" / "images" / f"{name}.svg", metadata={"Date": None, "Creator": None})
        file.write_text(file.read_text("utf-8").replace("'DejaVu Sans'", "'DejaVu Sans', Verdana, sans-serif"), "utf-8")


if __name__ == "__main__":
    main()
