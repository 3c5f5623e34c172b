"""A gas turbine rejects its load under a governor. Draws the history, and its path on the compressor's map."""

from pathlib import Path

import cyclesim
from cyclesim import plots

net = cyclesim.load(Path(__file__).with_suffix(".toml"))
history = net.simulate("trip", times=[tenth / 10 for tenth in range(301)])

speed = history["shaft.speed"]
print(
    f"The speed peaks {speed.max() / speed.iloc[0] - 1:.1%} high, {speed.idxmax() - 1:.1f} s after the breaker opens."
)
print(f"The least surge margin is {history['compressor.surge_margin'].min():.1%}.")

plots.history(history)[0].figure.savefig("load_rejection.png")
plots.machine_map(net.solve(), "compressor", line=history).figure.savefig("load_rejection_map.png")
