"""A tubular exchanger in detail and as one channel, and that channel in an engine's cooling system.

After Tarasov, Lytvynenko and Myhaylova (2019), whose channel is 6.49 % off in temperature and 7.1 % in flow.
"""

import numpy as np
import pandas as pd

from cyclesim import Network
from cyclesim.components import Boundary
from cyclesim.networks.cooling import air_cooled_gas_turbine, reduce_exchanger, solve_in_time, tubular_exchanger

# For each pair: how the exchanger is run, and the least and the greatest hot flow in kg/s.
PAIRS = {
    "air–air": ({"hot_fluid": "air", "cold_fluid": "air"}, 0.02, 0.05),
    "air–water": ({"hot_fluid": "air", "cold_fluid": "water"}, 0.02, 0.05),
    "water–water": ({"hot_fluid": "water", "cold_fluid": "water", "hot_T": "90 degC", "cold_flow": 0.5}, 0.25, 0.65),
}


def compare(conditions, least, most):
    """Fit at 5 flows. Then, at 17, put the channel between the pressures of the detailed model."""
    detailed = tubular_exchanger(**conditions, hot_flow=least)
    reduction = reduce_exchanger(detailed, np.geomspace(least, most, 5))
    given = detailed.solve()
    inlet = Boundary("hot_in", fluid=conditions["hot_fluid"], p=given["hot_in.p"], T=given["hot_in.T"])
    single = Network("single channel").connect(inlet, reduction.channel, Boundary("hot_out"))

    errors = []
    for flow in np.linspace(least, most, 17):
        full = detailed.set({"hot_in.m": flow}).solve()
        one = single.set({"hot_out.p": full["hot_out.p"]}).solve()
        drop, true_drop = (result["hot_in.T"] - result["hot_out.T"] for result in (one, full))
        errors.append([drop / true_drop - 1, one["hot_in.m"] / flow - 1])
    drop_error, flow_error = 100 * np.abs(errors).max(axis=0)
    return {
        "E(C₂/C₁)": str(reduction.effectiveness),
        "ζ(Re)": str(reduction.resistance),
        "drop error [%]": drop_error,
        "flow error [%]": flow_error,
    }


def comparison():
    return pd.DataFrame.from_dict({pair: compare(*case) for pair, case in PAIRS.items()}, orient="index")


def engine_cooler():
    """The same kind of exchanger at the engine's size, with the compressor's air in its tubes."""
    detailed = tubular_exchanger(
        hot_T="390 degC",
        hot_p="15 bar",
        hot_flow=12,
        cold_p="10 bar",
        cold_flow=20,
        tubes=600,
        bore="12 mm",
        shell_diameter="390 mm",
        duct_diameter="200 mm",
        length="2 m",
    )
    return reduce_exchanger(detailed, np.geomspace(8, 16, 5))


def engine_cases(engine):
    """The engine as drawn, with a worn seal, and with a fouled cooler: one solve each."""
    cases = {
        "as drawn": {},
        "first seal twice as wide": {"seal1.clearance": "0.8 mm"},
        "cooler fouled to 60 %": {"seal1.clearance": "0.4 mm", "cooler.fouling_factor": 0.6},
    }
    rows = {}
    for case, settings in cases.items():
        result = engine.set(settings).solve()
        channels = result.channels
        rows[case] = {
            "channels": len(channels),
            "reversed": channels["reversed"].sum(),
            "choked": channels["choked"].sum(),
            "cooled air [kg/s]": result["cooler.m"],
            "after cooler [degC]": result.get("manifold.T", "degC"),
            "efficiency [%]": 100 * result["plant.efficiency"],
            "warnings": len(result.warnings),
        }
    engine.set({"cooler.fouling_factor": 1.0})
    return pd.DataFrame.from_dict(rows, orient="index")


def warming_coolant(engine):
    schedule = pd.DataFrame({"time [h]": [0, 6, 12], "cooler.coolant_T [degC]": [15, 25, 40]})
    return solve_in_time(engine, schedule, ["manifold.T", "cooler.m", "plant.efficiency"])


def main():
    print("One channel against the detailed exchanger\n", comparison().round(2).to_string(), sep="")
    reduction = engine_cooler()
    print(f"\nThe engine's cooler\n{reduction}")
    engine = air_cooled_gas_turbine(sectors=56, cooler=reduction.channel)
    print("\nThe engine with its cooling system\n", engine_cases(engine).round(3).to_string(), sep="")
    print("\nAs the coolant warms\n", warming_coolant(engine).round(4).to_string(), sep="")


if __name__ == "__main__":
    main()
