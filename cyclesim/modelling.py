"""Everything that a component is written with, ours or a user's."""

from ._errors import listing, suggestion
from ._files.table import Table
from ._files.table_reader import read_table
from ._files.text import read_text
from ._flowsheet.channel import Channel, Either, Shut
from ._flowsheet.characteristic import Characteristic
from ._flowsheet.component import Component
from ._flowsheet.declarations import Inlet, Inlets, MemberOf, Members, Option, Outlet, Outlets, Switch, law
from ._flowsheet.feedback import Feedback
from ._flowsheet.points import GRAVITY, Node
from ._flowsheet.transfers import Holdup, Reaction, Transfer, Transfers
from ._fluids.humidity import saturation_pressure
from ._fluids.species import Species, species_named
from ._fluids.state import Fluid, State
from ._quantities.conditions import (
    TRICKLE,
    Conditions,
    Equations,
    Expect,
    Flowing,
    Guess,
    Guesses,
    Require,
    RequireInput,
    Unless,
)
from ._quantities.dimensions import (
    ANGULAR_SPEED,
    AREA,
    CONDUCTANCE,
    CONDUCTIVITY,
    DENSITY,
    FILM_COEFFICIENT,
    FOULING_RESISTANCE,
    FRACTION,
    LENGTH,
    MASS,
    MASS_FLOW,
    NUMBER,
    OF_DRIVE,
    OF_MEASURE,
    POWER,
    PRESSURE,
    PRESSURE_DIFFERENCE,
    RATIO,
    SPECIFIC_ENERGY,
    SPECIFIC_HEAT,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    TIME,
    VELOCITY,
    VISCOSITY,
    VOLUME_FLOW,
    Dimension,
)
from ._quantities.quantity import Quantity, assumed, derived
from ._quantities.settings import is_word
from ._quantities.units import to_si
from .maths import Value, complementary, homotopy, rate
from .symbols import Symbol

__all__ = [
    "ANGULAR_SPEED",
    "AREA",
    "CONDUCTANCE",
    "CONDUCTIVITY",
    "DENSITY",
    "FILM_COEFFICIENT",
    "FOULING_RESISTANCE",
    "FRACTION",
    "GRAVITY",
    "LENGTH",
    "MASS",
    "MASS_FLOW",
    "NUMBER",
    "OF_DRIVE",
    "OF_MEASURE",
    "POWER",
    "PRESSURE",
    "PRESSURE_DIFFERENCE",
    "RATIO",
    "SPECIFIC_ENERGY",
    "SPECIFIC_HEAT",
    "TEMPERATURE",
    "TEMPERATURE_DIFFERENCE",
    "TIME",
    "TRICKLE",
    "VELOCITY",
    "VISCOSITY",
    "VOLUME_FLOW",
    "Channel",
    "Characteristic",
    "Component",
    "Conditions",
    "Dimension",
    "Either",
    "Equations",
    "Expect",
    "Feedback",
    "Flowing",
    "Fluid",
    "Guess",
    "Guesses",
    "Holdup",
    "Inlet",
    "Inlets",
    "MemberOf",
    "Members",
    "Node",
    "Option",
    "Outlet",
    "Outlets",
    "Quantity",
    "Reaction",
    "Require",
    "RequireInput",
    "Shut",
    "Species",
    "State",
    "Switch",
    "Symbol",
    "Table",
    "Transfer",
    "Transfers",
    "Unless",
    "Value",
    "assumed",
    "complementary",
    "derived",
    "homotopy",
    "is_word",
    "law",
    "listing",
    "rate",
    "read_table",
    "read_text",
    "saturation_pressure",
    "species_named",
    "suggestion",
    "to_si",
]
