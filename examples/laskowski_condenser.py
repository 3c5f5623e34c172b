"""The condenser of a 200 MW unit off design, beside Tables 1 and 2 of Laskowski, Smyk and Rusowicz (2016).

The paper is doi:10.9734/BJAST/2016/20025, under CC BY 4.0; the PAPER_ figures below are its authors'.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq, curve_fit

from cyclesim import Network
from cyclesim.components.relations.laskowski import (
    Rating,
    RelationFit,
    TubeBundle,
    fit_relation,
    rate_condenser,
)
from cyclesim.networks import regenerative_steam_plant

ZERO_CELSIUS = 273.15

# The reference point. The steam's enthalpy is not printed: this one closes the tables' heat balance.
WATER_T, WATER_FLOW = ZERO_CELSIUS + 17, 7995.0
STEAM_T, STEAM_FLOW, STEAM_ENTHALPY = ZERO_CELSIUS + 29.56, 123.0, 2396e3

# The runs of Table 2 as (water inlet temperature, water flow, steam flow). The last ten are Table 1's.
RUNS = [
    *((ZERO_CELSIUS + t, WATER_FLOW, STEAM_FLOW) for t in range(10, 26)),
    *((WATER_T, WATER_FLOW, m) for m in range(70, 151, 10)),
    *((WATER_T, m, STEAM_FLOW) for m in range(6000, 10501, 500)),
]

UNIT_WATER = [5, 10, 15, 17, 20, 25, 30]  # °C

PAPER_EQUATION_15 = [28.08, 27.23, 26.51, 25.90, 25.35, 24.87, 24.44, 24.08, 23.71, 23.39]
PAPER_SUMMED_ERRORS = {"four-coefficient": 0.73, "three-coefficient": 3.86, "beckman": 1.81}
PAPER_TABLE_2 = pd.DataFrame(
    [
        (18.45, 18.47, 18.48, 18.52), (19.44, 19.44, 19.45, 19.48), (20.42, 20.42, 20.43, 20.45),
        (21.41, 21.40, 21.42, 21.43), (22.40, 22.39, 22.40, 22.42), (23.38, 23.38, 23.39, 23.41),
        (24.37, 24.37, 24.38, 24.40), (25.36, 25.33, 25.34, 25.36), (26.34, 26.32, 26.33, 26.35),
        (27.33, 27.31, 27.32, 27.34), (28.32, 28.32, 28.33, 28.35), (29.30, 29.29, 29.30, 29.33),
        (30.29, 30.29, 30.30, 30.33), (31.27, 31.28, 31.29, 31.33), (32.26, 32.26, 32.27, 32.31),
        (33.24, 33.26, 33.27, 33.31), (21.81, 21.89, 22.22, 22.03), (22.48, 22.52, 22.79, 22.62),
        (23.16, 23.15, 23.37, 23.22), (23.83, 23.80, 23.95, 23.84), (24.49, 24.48, 24.57, 24.51),
        (25.16, 25.14, 25.17, 25.17), (25.82, 25.83, 25.80, 25.87), (26.48, 26.55, 26.45, 26.60),
        (27.14, 27.26, 27.09, 27.35), (28.07, 28.06, 28.43, 28.16), (27.24, 27.21, 27.50, 27.27),
        (26.52, 26.49, 26.69, 26.53), (25.90, 25.88, 25.98, 25.90), (25.35, 25.33, 25.34, 25.36),
        (24.87, 24.85, 24.77, 24.89), (24.44, 24.42, 24.23, 24.47), (24.06, 24.05, 23.76, 24.12),
        (23.71, 23.70, 23.31, 23.78), (23.40, 23.38, 22.89, 23.48),
    ],
    columns=["model", *PAPER_SUMMED_ERRORS],
)  # fmt: skip


def reference_point(bundle: TubeBundle) -> Rating:
    return rate_condenser(bundle, WATER_T, WATER_FLOW, steam_flow=STEAM_FLOW, steam_enthalpy=STEAM_ENTHALPY)


def condenser() -> TubeBundle:
    """Brass tubes of a plausible size, as the paper gives none, tuned to its reference steam temperature."""
    bundle = TubeBundle(
        tubes=13800, length=9.0, outer_diameter=0.030, inner_diameter=0.028, wall_conductivity=110.0, passes=2
    )

    def miss(factor: float) -> float:
        return float(reference_point(replace(bundle, steam_side_factor=factor)).steam_T - STEAM_T)

    return replace(bundle, steam_side_factor=brentq(miss, 0.2, 1.0, xtol=1e-8))


def simulate(bundle: TubeBundle) -> Rating:
    """The physical model at the 35 runs."""
    water_T, water_flow, steam_flow = np.transpose(RUNS)
    return rate_condenser(bundle, water_T, water_flow, steam_flow=steam_flow, steam_enthalpy=STEAM_ENTHALPY)


def fit_all(bundle: TubeBundle) -> dict[str, RelationFit]:
    """Each relation fitted to the 35 runs, by the name of its model."""
    runs, reference = simulate(bundle), reference_point(bundle)
    return {model: fit_relation(model, runs, reference) for model in PAPER_SUMMED_ERRORS}


def table_1(runs: Rating) -> pd.DataFrame:
    """Outlet temperatures in °C against water flow, from the physical model and from equation (15)."""
    flow, outlet_T, steam_T = runs.water_flow[-10:], runs.water_outlet_T[-10:], runs.steam_T[-10:]

    def equation_15(m: np.ndarray, a5: float, a6: float) -> np.ndarray:
        return np.asarray(steam_T - a5 * (1 - np.exp(-a6 * m / WATER_FLOW)))

    coefficients, _ = curve_fit(equation_15, flow, outlet_T, p0=[4.0, 3.0])
    columns = {
        ("model", "paper"): PAPER_TABLE_2["model"].to_numpy()[-10:],
        ("model", "ours"): outlet_T - ZERO_CELSIUS,
        ("equation (15)", "paper"): PAPER_EQUATION_15,
        ("equation (15)", "ours"): equation_15(flow, *coefficients) - ZERO_CELSIUS,
    }
    return pd.DataFrame(columns, index=pd.Index(flow.astype(int), name="water, kg/s"))


def table_2(runs: Rating, fits: dict[str, RelationFit]) -> pd.DataFrame:
    """Outlet temperatures in °C at the 35 runs, from the physical model and from each relation."""
    ours = {"model": runs.water_outlet_T}
    ours |= {model: runs.water_outlet_T - fit.residuals for model, fit in fits.items()}
    columns = {
        ("water in", "°C"): runs.water_inlet_T - ZERO_CELSIUS,
        ("water", "kg/s"): runs.water_flow.astype(int),
        ("steam", "kg/s"): runs.steam_flow.astype(int),
        ("steam", "°C"): runs.steam_T - ZERO_CELSIUS,
    }
    for name, outlet_T in ours.items():
        columns[name, "paper"] = PAPER_TABLE_2[name].to_numpy()
        columns[name, "ours"] = outlet_T - ZERO_CELSIUS
    return pd.DataFrame(columns).set_axis(range(1, len(RUNS) + 1))


def summed_errors(fits: dict[str, RelationFit]) -> pd.DataFrame:
    """The last line of Table 2: each relation's absolute errors against the model, summed, in K."""
    ours = {model: fit.summed_error for model, fit in fits.items()}
    return pd.DataFrame({"paper": PAPER_SUMMED_ERRORS, "ours": ours})


def unit(bundle: TubeBundle) -> Network:
    """A steam plant with the paper's condenser and water flow, held at the steam flow that gives 200 MW at 17 °C."""
    net = regenerative_steam_plant(power="200 MW")
    net.set({"cooling_water.T": WATER_T, "cooling_water.m": WATER_FLOW, "cooling_return.T": "free"})
    frozen = net.off_design(net.solve(), "part_load")
    frozen.set({"condenser.relation": bundle, "condenser.scale_relation": False})
    return frozen.set({"boiler.inlet.m": frozen.solve()["boiler.inlet.m"], "plant.power": "free"})


def unit_power(bundle: TubeBundle, fits: dict[str, RelationFit]) -> pd.DataFrame:
    """The unit's power in MW against its cooling water's temperature, under the tube model and each relation."""
    net, power = unit(bundle), {}
    for name, relation in {"model": bundle, **fits}.items():
        net.set({"condenser.relation": relation})
        power[name] = [net.set({"cooling_water.T": ZERO_CELSIUS + t}).solve()["plant.power"] / 1e6 for t in UNIT_WATER]
    return pd.DataFrame(power, index=pd.Index(UNIT_WATER, name="water, °C"))


def show(title: str, table: pd.DataFrame) -> None:
    print(f"{title}\n{table.to_string(float_format='{:.2f}'.format)}\n")


def main() -> None:
    bundle = condenser()
    runs, fits = simulate(bundle), fit_all(bundle)
    print(f"{bundle.area:.0f} m² of tubes, with a steam-side factor of {bundle.steam_side_factor:.3f}\n")
    show("Table 1. Water outlet temperature, °C", table_1(runs))
    show("Table 2. Water outlet temperature, °C", table_2(runs, fits))
    show("Summed absolute errors, K", summed_errors(fits))
    show("Power of a 200 MW unit, MW", unit_power(bundle, fits))


if __name__ == "__main__":
    main()
