"""A pre-swirl system: how much cooler the blades' air is, and what that does to the engine.

Nozzles aimed along the disc's motion give the cooling air its swirl, so the disc need not. The air reaches the
rotor cooler, and the shaft keeps the work.
"""

import pandas as pd

from cyclesim.networks.cooling import air_cooled_gas_turbine

STAGES = (1, 2, 3)


def aimed(angle):
    return {f"nozzles{stage}.angle": f"{angle} deg" for stage in STAGES}


def summary(result):
    return {
        "swirl [m/s]": result["nozzles1.swirl_velocity"],
        "blade air [kg/s]": sum(result[f"nozzles{stage}.m"] for stage in STAGES),
        "at the root [°C]": result.get("root1_1.T", "degC"),
        "at the tip [°C]": result.get("tip1_1.T", "degC"),
        "power [MW]": result.get("plant.power", "MW"),
        "efficiency [%]": 100 * result["plant.efficiency"],
    }


def main():
    engine = air_cooled_gas_turbine(pre_swirl=0)
    results = {angle: engine.set(aimed(angle)).solve() for angle in (0, 25, 50, 70)}
    table = pd.DataFrame({f"{angle}°": summary(result) for angle, result in results.items()})
    print("The first stage's blades, and the engine, against the nozzles' angle", table.round(2), sep="\n")
    axial, swirled = results[0], results[70]
    print(
        f"\nAt 70° the air reaches the blades {axial['root1_1.T'] - swirled['root1_1.T']:.0f} K cooler, "
        f"and the engine gives {(swirled['plant.power'] - axial['plant.power']) / 1e3:.0f} kW more."
    )

    sparing = engine.set({"tip1_1.T": axial["tip1_1.T"], "nozzles1.area": "free"}).solve()
    print(
        f"For air that leaves the first blades as hot as before, they need "
        f"{1 - sparing['nozzles1.m'] / axial['nozzles1.m']:.0%} less of it, "
        f"and the efficiency is {sparing['plant.efficiency']:.2%}."
    )


if __name__ == "__main__":
    main()
