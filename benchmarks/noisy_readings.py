"""Whether a reconciliation's stated errors are true: 1,000 simulated readings of a gas turbine with sound meters."""

from examples.reconcile_meters import METERS, UNKNOWN, plant, simulated_readings

COUNT = 1000


def main() -> None:
    paths = [*METERS, *UNKNOWN, "plant.efficiency"]
    table = plant().reconcile(simulated_readings(COUNT), METERS, fit=UNKNOWN, outputs=paths)
    if (table["error"] != "").any():
        raise RuntimeError("Some readings were not reconciled.")
    ratios = [table[path].std() / table[f"error of {path}"].mean() for path in paths]
    print(f"scatter over stated error, of {len(paths)} quantities: {min(ratios):.3f} to {max(ratios):.3f} (0.9 to 1.1)")
    print(f"{1 - table['passed'].mean():.1%} of {COUNT:,} sound readings fail the chi-square test (about 5 %)")
