"""Goldberg (2004): Table 1, and the dimensionless rating of a two-section air cooler against a full one.

The paper gives the cooler's flows. Its temperatures, pressures and surface here are our own.
"""

from functools import cache
from itertools import product

import numpy as np
from CoolProp.CoolProp import PropsSI
from numpy.typing import NDArray
from scipy.optimize import brentq

from cyclesim.components.relations import goldberg
from cyclesim.components.relations.ntu import ntu_expression
from cyclesim.maths import Value

# Table 1 as printed: F/A at effectiveness 0.1, 0.2, … for each arrangement and capacity ratio.
TABLE_1 = {
    ("counter", 0): [0.104, 0.223, 0.357, 0.513, 0.692, 0.914, 1.205, 1.609, 2.300],
    ("parallel", 1): [0.111, 0.256, 0.471, 0.805],
    ("counter", 1): [0.111, 0.250, 0.429, 0.668, 1.000, 1.500, 2.333, 4.000, 9.000],
    ("cross, hot mixed", 1): [0.122, 0.253, 0.441, 0.716, 1.176, 2.450],
    ("cross, both mixed", 1): [0.223, 0.512, 0.942, 1.610, np.inf],
}

AIR_INLET, WATER_INLET, HEATING_INLET, HEATING_FLOW = 423.15, 293.15, 298.15, 0.2
UA, AIR_SHARE, WALL_SHARE = 400e3, 0.75, 0.05  # of one section, at the design flows and mean temperatures
AIR_FLOWS, WATER_FLOWS = (0.09, 0.2, 0.5, 1, 2, 5), (0.3, 0.5, 1, 2, 5, 20)
NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)


class Stream:
    """One side of a section, with Nu ∝ Reⁿ Prᵐ and CoolProp's properties at every half kelvin."""

    def __init__(self, fluid: str, p: float, flow: float, mean: float, n: float, m: float) -> None:
        self.flow, self.mean, self.n, self.m = flow, mean, n, m
        self.T = np.arange(WATER_INLET - 1, AIR_INLET + 1, 0.5)
        names = ["H", "C", "V", "Prandtl", "L"]
        self.h, cp, mu, pr, k = np.transpose(PropsSI(names, "T", self.T, "P", p, fluid))
        self.capacity = flow * float(np.interp(mean, self.T, cp))
        self.transport = mu, pr, k

    def enthalpy(self, T: Value) -> Value:
        return np.interp(T, self.T, self.h)

    def temperature(self, h: Value) -> Value:
        return np.interp(h, self.h, self.T)

    def properties(self, T: Value) -> Value:
        """The dimensionless method's correction f(t)."""
        mu, pr, k = (np.interp(T, self.T, x) / np.interp(self.mean, self.T, x) for x in self.transport)
        return goldberg.property_factor(mu, pr, k, self.n, self.m)

    def film(self, flow: float, T: Value) -> Value:
        """The full rating's local film coefficient, λ Reⁿ Prᵐ, less the constants of the geometry."""
        mu, pr, k = (np.interp(T, self.T, x) for x in self.transport)
        return k * (flow / mu) ** self.n * pr**self.m


@cache
def streams() -> tuple[Stream, Stream]:
    """Air across finned tubes, and water inside them, at 750 t/h through each section."""
    return Stream("Air", 3e5, 225.7, 343.15, 0.65, 1 / 3), Stream("Water", 6e5, 750 / 3.6, 303.15, 0.8, 0.4)


def table_1(arrangement: str, ratio: int) -> Value:
    """Our values for one column of the table."""
    return ntu_expression(np.arange(1, len(TABLE_1[arrangement, ratio]) + 1) / 10, ratio, arrangement)


def full_section(air_flow: float, water_flow: float, air_in: float, water_in: float) -> NDArray[np.float64]:
    """Heat, air outlet and water outlet: the heat at which ∫dQ/(U ΔT), with local U, is the whole surface."""
    air, water = streams()
    m_air, m_water = air_flow * air.flow, water_flow * water.flow

    def profiles(heat: float, passed: Value) -> tuple[Value, Value]:
        return (
            air.temperature(air.enthalpy(air_in) - heat * passed / m_air),
            water.temperature(water.enthalpy(water_in) + heat * (1 - passed) / m_water),
        )

    def spare_surface(heat: float) -> float:
        hot, cold = profiles(heat, (NODES + 1) / 2)
        air_side = AIR_SHARE * air.film(air.flow, air.mean) / air.film(m_air, hot)
        water_side = (1 - AIR_SHARE - WALL_SHARE) * water.film(water.flow, water.mean) / water.film(m_water, cold)
        return float(1 - heat / UA * WEIGHTS @ ((air_side + WALL_SHARE + water_side) / (hot - cold)) / 2)

    most = min(m * (s.enthalpy(air_in) - s.enthalpy(water_in)) for m, s in [(m_air, air), (m_water, water)])
    heat = brentq(spare_surface, 0, most * (1 - 1e-9), rtol=1e-9)
    return np.array([heat, profiles(heat, 1)[0], profiles(heat, 0)[1]])


def full_rating(air_flow: float, water_flow: float, water: str) -> tuple[float, float]:
    """The cooler's heat and air outlet, with real properties all along both sections."""
    flow, inlet = (HEATING_FLOW, HEATING_INLET) if water == "heating" else (water_flow, WATER_INLET)

    def sections(first_inlet: float) -> tuple[Value, Value]:
        first = full_section(air_flow, flow, AIR_INLET, first_inlet)
        return first, full_section(air_flow, water_flow, first[1], WATER_INLET)

    if water == "series":
        inlet = brentq(lambda t: sections(t)[1][2] - t, WATER_INLET, AIR_INLET - 1, xtol=1e-3)
    first, second = sections(inlet)
    return first[0] + second[0], second[1]


def dimensionless_rating(air_flow: float, water_flow: float, water: str, corrected: bool = True) -> tuple[float, float]:
    """The same from the dimensionless curves, with constant heat capacities and no iteration."""
    air, coolant = streams()
    t = goldberg.air_cooler(
        air_flow,
        water_flow,
        AIR_INLET,
        WATER_INLET,
        design_ntu=UA / air.capacity,
        design_ratio=air.capacity / coolant.capacity,
        water=water,
        heating_flow=HEATING_FLOW,
        heating_inlet=HEATING_INLET if water == "heating" else None,
        air_properties=air.properties if corrected else None,
        water_properties=coolant.properties if corrected else lambda T: 1.0,
        hot_exponent=air.n,
        cold_exponent=coolant.n,
        hot_share=AIR_SHARE,
        wall_share=WALL_SHARE,
    )
    return air_flow * air.capacity * (AIR_INLET - t.air_outlet), t.air_outlet


def worst_errors(water: str) -> tuple[float, float, float]:
    """Over all the flows: the heat's error in %, the air outlet's in K, and the heat's without f(t)."""
    flows = list(product(AIR_FLOWS, WATER_FLOWS))
    full = np.array([full_rating(*point, water) for point in flows])
    quick = np.array([dimensionless_rating(*point, water) for point in flows])
    plain = np.array([dimensionless_rating(*point, water, corrected=False) for point in flows])
    heat, bare = (100 * np.abs(rating[:, 0] / full[:, 0] - 1).max() for rating in (quick, plain))
    return heat, np.abs(quick[:, 1] - full[:, 1]).max(), bare


def main() -> None:
    print("Table 1: surface F/A")
    print(f"{'effectiveness':33}" + "".join(f"{tenths / 10:7.1f}" for tenths in range(1, 10)))
    for (arrangement, ratio), printed in TABLE_1.items():
        title = f"{arrangement if ratio else 'any arrangement'}, ratio {ratio}"
        print(f"{title:28}paper" + "".join(f"{value:7.3f}" for value in printed))
        print(f"{'':28}ours " + "".join(f"{value:7.3f}" for value in table_1(arrangement, ratio)))
    print("The paper's last row comes from its equation (8), which is wrong.")

    print("\nDimensionless against full rating, for 0.09 to 5 times the air and 0.3 to 20 times the water")
    print(f"{'':10}{'at design flows, MW':>21}{'worst error':>30}")
    print(f"{'water':10}{'full':>7}{'dimensionless':>14}{'heat':>10}{'air outlet':>12}{'heat without f(t)':>19}")
    for water in ("parallel", "series", "heating"):
        full, quick = full_rating(1, 1, water)[0] / 1e6, dimensionless_rating(1, 1, water)[0] / 1e6
        heat, outlet, bare = worst_errors(water)
        print(f"{water:10}{full:7.2f}{quick:14.2f}{heat:8.2f} %{outlet:10.2f} K{bare:17.2f} %")


if __name__ == "__main__":
    main()
