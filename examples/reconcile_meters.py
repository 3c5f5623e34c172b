"""A gas turbine's meters reconciled: every reading corrected so that all obey the plant, and a faulty one sought.

The readings are SIMULATED, not taken from a plant: they are this model's own values, with random noise added.
"""

import numpy as np
import pandas as pd

from cyclesim import Network, Reconciliation
from cyclesim.networks import regenerative_gas_turbine

METERS = {
    "air.T": 0.5,
    "air.m": 1.0,
    "fuel.m": 0.005,
    "compressor.outlet.p": 2000.0,
    "compressor.outlet.T": 1.5,
    "regenerator.cold_outlet.T": 3.0,
    "turbine.outlet.T": 3.0,
    "stack.T": 2.0,
    "plant.power": 50e3,
}
"""The standard deviation of each, in SI."""
UNKNOWN = ["compressor.eta_s", "turbine.eta_s", "regenerator.effectiveness", "combustor.outlet.T"]


def plant() -> Network:
    """A fixed quantity that has no meter is exact, unless it is one of the unknown."""
    return regenerative_gas_turbine().set({"compressor.pr": "free", "compressor.outlet.p": "6 bar"})


def simulated_readings(count: int) -> pd.DataFrame:
    true = plant().set({"compressor.eta_s": 0.85, "turbine.eta_s": 0.875}).solve()
    noise = np.random.default_rng(0).standard_normal((count, len(METERS))) * list(METERS.values())
    return pd.DataFrame(noise + [true[path] for path in METERS], columns=list(METERS))


def report(title: str, reading: dict[str, float], state: Reconciliation) -> None:
    print(f"\n{title}: chi-square {state.chi_square:.1f} on {state.degrees_of_freedom} degrees of freedom")
    print(f"{'in SI':28}{'read':>12}{'+/-':>9}{'reconciled':>12}{'+/-':>9}{'test':>6}")
    for path, test in state.tests.items():
        print(
            f"{path:28}{reading[path]:12.5g}{METERS[path]:9.2g}{state[path]:12.5g}{state.errors[path]:9.2g}{test:6.1f}"
        )
    for path in (*UNKNOWN, "plant.efficiency"):
        print(f"{path:49}{state[path]:12.5g}{state.errors[path]:9.2g}")
    print("It passes." if state.passed else f"It fails. Suspects, worst first: {', '.join(state.suspects)}.")


def main() -> None:
    sound = simulated_readings(1).iloc[0].to_dict()
    report("Sound meters", sound, plant().reconcile(sound, METERS, fit=UNKNOWN))

    faulty = sound | {"turbine.outlet.T": sound["turbine.outlet.T"] - 25}
    state = plant().reconcile(faulty, METERS, fit=UNKNOWN)
    report("The turbine's thermocouple reads 25 K low", faulty, state)

    # A suspect is only a suspect. Where leaving out any of several makes the rest agree, the readings cannot say which.
    print()
    for suspect in state.suspects:
        without = plant().reconcile(faulty | {suspect: None}, METERS, fit=UNKNOWN)
        verdict = (
            f"pass, and it reads {faulty[suspect] - without[suspect]:+.3g} off" if without.passed else "still fail"
        )
        print(f"Without {suspect} the others {verdict}.")


if __name__ == "__main__":
    main()
