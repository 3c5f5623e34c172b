"""Which machine of a gas turbine has worn? Calibrate both efficiencies against a day of readings.

The readings in degraded_machine_readings.csv are SIMULATED, not taken from a plant. `simulate` makes them
from this same model, with one efficiency lowered and random noise added, and spoils one reading as a
loose thermocouple would. Run with --simulate to write the file again.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from cyclesim import Network
from cyclesim.networks import simple_gas_turbine

READINGS = Path(__file__).with_name("degraded_machine_readings.csv")
AS_NEW = {"compressor.eta_s": 0.87, "turbine.eta_s": 0.89}
INSTRUMENTS = {"compressor.outlet.T": "1.5 K", "compressor.outlet.p": "0.4 %", "stack.T": "3 K", "fuel.m": "0.7 %"}


def plant() -> Network:
    """The engine as built, run to a demanded power. Its maps give the flow, but the efficiencies are ours to find."""
    design = simple_gas_turbine()
    net = design.off_design(design.solve(), "part_load")
    return net.set({**AS_NEW, "combustor.outlet.T": "free", "plant.power": "design"})


def simulate() -> None:
    random, hours = np.random.default_rng(1), np.arange(24)
    daylight = np.sin((hours - 9) * np.pi / 12)
    duty = pd.DataFrame({"air.T": (286 + 7 * daylight).round(1), "plant.power": (23 + 3 * daylight).round(1) * 1e6})
    true = plant().set({"compressor.eta_s": 0.845}).sweep(duty, list(INSTRUMENTS))
    noise = random.standard_normal((4, len(hours)))
    noise[2, 14] -= 9
    table = pd.DataFrame(
        {
            "hour": hours,
            "air.T [degC]": true["air.T"] - 273.15,
            "plant.power [MW]": true["plant.power"] / 1e6,
            "compressor.outlet.T [degC]": (true["compressor.outlet.T"] + 1.5 * noise[0] - 273.15).round(1),
            "compressor.outlet.p [bar]": true["compressor.outlet.p"] * (1 + 0.004 * noise[1]) / 1e5,
            "stack.T [degC]": (true["stack.T"] + 3 * noise[2] - 273.15).round(1),
            "fuel.m [kg/s]": true["fuel.m"] * (1 + 0.007 * noise[3]),
        }
    )
    note = "# Simulated readings: made by find_degraded_machine.py --simulate\n"
    READINGS.write_text(note + table.to_csv(index=False, float_format="%.4g", lineterminator="\n"), encoding="utf-8")


def main() -> None:
    fit = plant().calibrate(READINGS, fit=list(AS_NEW), measured=INSTRUMENTS, drop_outliers=True)
    print(f"From {len(fit.residuals)} simulated readings:")
    for path, new in AS_NEW.items():
        now, error = fit.values[path], fit.errors[path]
        verdict = "DEGRADED" if new - now > 3 * error else "as new"
        print(f"  {path:17} new {new:.4f}, now {now:.4f} +/- {error:.4f}: {verdict}")
    for outlier in fit.outliers.itertuples():
        print(f"Left out: {outlier.quantity} at hour {outlier.reading}, {outlier.deviations:+.1f} deviations off.")
    print(f"Chi-square is {fit.chi_square:.0f} on {fit.degrees_of_freedom} degrees of freedom.")


if __name__ == "__main__":
    if "--simulate" in sys.argv:
        simulate()
    main()
