"""Cooling networks: detailed exchangers, their reduction to one channel, and plants that are coupled to them."""

from ._exchangers import plate_exchanger, tubular_exchanger
from ._gas_turbine import air_cooled_gas_turbine
from ._reduction import Reduction, reduce_exchanger
from ._series import solve_in_time
from ._water_loop import water_cooled_combined_cycle

__all__ = [
    "Reduction",
    "air_cooled_gas_turbine",
    "plate_exchanger",
    "reduce_exchanger",
    "solve_in_time",
    "tubular_exchanger",
    "water_cooled_combined_cycle",
]
