"""Ready-made plants. Each function returns a `Network` that solves as it is, and `set` changes the rest.

Each power plant has an off-design table called "operated", after which `plant.power` asks for a load, and its controls
give that within their limits. The smaller ones also have "part_load", with no controls and no limits; there
`plant.thrust` sets the load of a jet engine. Cooling systems are in `cyclesim.networks.cooling`, and the design of
regenerators in `cyclesim.networks.gorbov`.
"""

from ._plants.aero import turbofan, turbojet
from ._plants.combined import combined_cycle
from ._plants.full_size import supercritical_steam_plant, triple_pressure_combined_cycle
from ._plants.gas import intercooled_reheated_gas_turbine, regenerative_gas_turbine, simple_gas_turbine
from ._plants.sco2 import sco2_cycle
from ._plants.steam import regenerative_steam_plant
from ._plants.two_section import two_section_intercooled_gas_turbine

__all__ = [
    "combined_cycle",
    "intercooled_reheated_gas_turbine",
    "regenerative_gas_turbine",
    "regenerative_steam_plant",
    "sco2_cycle",
    "simple_gas_turbine",
    "supercritical_steam_plant",
    "triple_pressure_combined_cycle",
    "turbofan",
    "turbojet",
    "two_section_intercooled_gas_turbine",
]
