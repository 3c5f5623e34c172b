"""Everything that a component is written with, ours or a user's."""

from ._flowsheet.channel import GRAVITY, Channel, Either
from ._flowsheet.component import Component
from ._flowsheet.declarations import Inlet, Inlets, MemberOf, Members, Option, Outlet, Outlets, law
from ._flowsheet.points import Node
from ._fluids.state import State
from ._quantities.conditions import Conditions, Equations, Expect, Guess, Guesses, Require, Unless
from ._quantities.dimensions import NUMBER, RATIO, FRACTION, PRESSURE, PRESSURE_DIFFERENCE, TEMPERATURE, TEMPERATURE_DIFFERENCE, SPECIFIC_ENERGY, SPECIFIC_HEAT, DENSITY, VISCOSITY, CONDUCTIVITY, MASS_FLOW, VOLUME_FLOW, POWER, CONDUCTANCE, LENGTH, AREA, MASS, TIME, VELOCITY, ANGULAR_SPEED, FILM_COEFFICIENT, FOULING_RESISTANCE, Dimension
from ._quantities.quantity import Quantity, assumed, derived
from .maths import Value

__all__ = ['ANGULAR_SPEED', 'AREA', 'CONDUCTANCE', 'CONDUCTIVITY', 'Channel', 'Component', 'Conditions', 'DENSITY', 'Dimension', 'Either', 'Equations', 'Expect', 'FILM_COEFFICIENT', 'FOULING_RESISTANCE', 'FRACTION', 'GRAVITY', 'Guess', 'Guesses', 'Inlet', 'Inlets', 'LENGTH', 'MASS', 'MASS_FLOW', 'MemberOf', 'Members', 'NUMBER', 'Node', 'Option', 'Outlet', 'Outlets', 'POWER', 'PRESSURE', 'PRESSURE_DIFFERENCE', 'Quantity', 'RATIO', 'Require', 'SPECIFIC_ENERGY', 'SPECIFIC_HEAT', 'State', 'TEMPERATURE', 'TEMPERATURE_DIFFERENCE', 'TIME', 'Unless', 'VELOCITY', 'VISCOSITY', 'VOLUME_FLOW', 'Value', 'assumed', 'derived', 'law']
