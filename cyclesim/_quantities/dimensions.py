"""The kinds of number that a quantity can be."""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Dimension:
    """A kind of number, with the range that physics allows it and the size it usually has."""

    name: str
    unit: str
    """The SI unit, as pint writes it; empty for a pure number."""
    typical: float = 1.0
    """The usual size; for an extensive dimension, that in a plant with a flow of 1 kg/s."""
    above: float = -inf
    at_least: float = -inf
    at_most: float = inf
    extensive: bool = False
    """Whether it grows in step with the size of the plant."""
    difference: bool = False
    """Whether a unit's offset (°C, barg) is to be left out."""


NUMBER = Dimension("number", "")
RATIO = Dimension("ratio", "", above=0)
FRACTION = Dimension("fraction", "", 0.8, at_least=0, at_most=1)
HEAT_RATE = Dimension("heat rate", "J/J", 2.5, above=0)
"""Its unit marks it as a quotient of energies: it takes kJ/kWh, which a pure number refuses."""

PRESSURE = Dimension("pressure", "Pa", 1e5, above=0)
PRESSURE_DIFFERENCE = Dimension("pressure difference", "Pa", 1e4, difference=True)
TEMPERATURE = Dimension("temperature", "K", 300, above=0)
TEMPERATURE_DIFFERENCE = Dimension("temperature difference", "K", 10, difference=True)
SPECIFIC_ENERGY = Dimension("specific energy", "J/kg", 3e5)
SPECIFIC_HEAT = Dimension("specific heat or entropy", "J/(kg*K)", 1e3)
DENSITY = Dimension("density", "kg/m**3", 1, above=0)
VISCOSITY = Dimension("viscosity", "Pa*s", 1e-4, above=0)
CONDUCTIVITY = Dimension("thermal conductivity", "W/(m*K)", 1, above=0)

MASS_FLOW = Dimension("mass flow", "kg/s", 1, extensive=True)
VOLUME_FLOW = Dimension("volume flow", "m**3/s", 0.1, extensive=True)
POWER = Dimension("power", "W", 3e5, extensive=True)
FORCE = Dimension("force", "N", 400, extensive=True)
CONDUCTANCE = Dimension("conductance or heat capacity rate", "W/K", 1e4, at_least=0, extensive=True)

LENGTH = Dimension("length", "m", 0.05)
AREA = Dimension("area", "m**2", 1e-3, above=0)
FLOW_AREA = Dimension("area", "m**2", 5e-3, above=0, extensive=True)
"""That of a plant's whole stream, so that to fix it is to size the plant."""
VOLUME = Dimension("volume", "m**3", 1, above=0)
MASS = Dimension("mass", "kg", 1e3, at_least=0)
HEAT_CAPACITY = Dimension("heat capacity", "J/K", 1e6, at_least=0)
MOMENT_OF_INERTIA = Dimension("moment of inertia", "kg*m**2", 100, above=0)
TIME = Dimension("time", "s", 1)
VELOCITY = Dimension("velocity", "m/s", 10)
ANGLE = Dimension("angle", "rad")
ANGULAR_SPEED = Dimension("speed of rotation", "rad/s", 300)
SPECIFIC_FUEL_CONSUMPTION = Dimension("specific fuel consumption", "kg/(N*s)", 2e-5, above=0)
FILM_COEFFICIENT = Dimension("heat transfer coefficient", "W/(m**2*K)", 100, at_least=0)
FOULING_RESISTANCE = Dimension("thermal resistance of unit area", "m**2*K/W", 1e-4, at_least=0)

OF_MEASURE = Dimension("what a controller measures", "")
OF_DRIVE = Dimension("what a controller drives", "")
"""These two stand for the dimension of a path, which only a network knows."""
