"""Gorbov's regenerator chosen for the least cost of metal and fuel over a load profile, beside the lightest one.

The lightest regenerator that gives 40 % at full load knows nothing of prices, or of the hours at part load.
The prices and the profile are made up.
"""

from cyclesim import Network
from cyclesim.networks import gorbov

HOURS_AT_LOAD = {1.0: 1500, 0.7: 3000, 0.4: 1500}
DESIGN = {
    "compressor1.pr": (3, 16),
    "regenerator.effectiveness": (0.5, 0.97),
    "regenerator.hot_loss": (0.002, 0.1),
    "regenerator.cold_loss": (0.002, 0.1),
}
SHOWN = (*DESIGN, "regenerator.mass", "plant.efficiency", "metal_cost", "fuel_cost", "cost")


def priced_engine() -> Network:
    """Costs are in $ a year."""
    engine = gorbov.general_engine(firing_T="1000 degC", power="16 MW")
    engine.define("metal_price", 40)  # $/kg of finished bundle
    engine.define("capital_charge", 0.15)  # a year
    engine.define("fuel_price", 6)  # $/GJ
    engine.define("metal_cost", "capital_charge * metal_price * regenerator.mass")
    engine.define("fuel_cost", "fuel_price * total(3600 * plant.heat_input) / 1e9")
    return engine.define("cost", "metal_cost + fuel_cost")


def load_profile() -> dict[str, dict]:
    """At part load less air flows, at the same firing temperature, and the pressure slides."""
    return {
        f"{load:.0%}": {"weight": hours, "set": {"plant.power": load * 16e6}} for load, hours in HOURS_AT_LOAD.items()
    }


def main() -> None:
    engine, question = priced_engine(), {"vary": DESIGN, "cases": load_profile()}
    lightest = engine.optimize(minimize="regenerator.mass", subject_to={"plant.efficiency": (0.4, None)}, **question)
    cheapest = engine.optimize(minimize="cost", **question)

    print(f"{'':28}{'lightest':>12}{'cheapest':>12}")
    for path in SHOWN:
        print(
            f"{path:28}"
            + "".join(f"{best[path]:12{',.0f' if best[path] > 100 else '.3f'}}" for best in (lightest, cheapest))
        )
    for load in cheapest.cases:
        efficiencies = (best.cases[load]["plant.efficiency"] for best in (lightest, cheapest))
        print(f"{f'efficiency at {load} load':28}" + "".join(f"{efficiency:12.3f}" for efficiency in efficiencies))
    print(f"The cheapest saves {1 - cheapest['cost'] / lightest['cost']:.1%} of the year's cost.")
    for warning in (*lightest.warnings, *cheapest.warnings):
        print(f"Warning: {warning}")


if __name__ == "__main__":
    main()
