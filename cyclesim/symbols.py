"""The standard symbols of a flowsheet, in points about their centres, with the flow from left to right."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

EAST, NORTH, WEST, SOUTH = range(4)
STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))
Stroke = tuple[tuple[float, float], ...]

WARM, COOL, METAL, WHITE, DARK = "#fde6d8", "#dcecf9", "#e6e9ed", "#ffffff", "#1f2933"


@dataclass(frozen=True, eq=False)
class Symbol:
    outline: Stroke
    fill: str = WHITE
    details: tuple[Stroke, ...] = ()
    letter: str = ""
    sides: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """The sides on which a port may lie; any, for a port that is not listed."""
    turns: tuple[float, ...] = (0.0,)
    """How much it displeases to point it east, north, west and south; one entry keeps it upright."""


def _stroke(*numbers: float) -> Stroke:
    return tuple(zip(numbers[::2], numbers[1::2], strict=True))


def _arc(radius: float, start: float = 0, end: float = 360, x: float = 0, y: float = 0) -> Stroke:
    angles = np.radians(np.linspace(start, end, 2 + int(abs(end - start) / 12)))
    return tuple((round(x + radius * np.cos(a), 2), round(y + radius * np.sin(a), 2)) for a in angles)


def _box(x: float, y: float) -> Stroke:
    return _stroke(-x, -y, x, -y, x, y, -x, y)


_IN_LINE = {"inlet": (WEST,), "outlet": (EAST,)}
_CROSSED = {"cold_inlet": (WEST,), "cold_outlet": (EAST,), "hot_inlet": (NORTH,), "hot_outlet": (SOUTH,)}
_ANY_WAY, _LEVEL = (0.0, 0.0, 0.0, 0.0), (0.0, 5.0, 2.5, 4.0)
_COIL = _stroke(-15, 0, -9, 0, -4, 7, 4, -7, 9, 0, 15, 0)
_FLAME = _stroke(0, -9, -5, -7, -7, -2, -5, 3, -3, 1, -2, 6, 1, 10, 2, 5, 6, 1, 7, -3, 5, -7, 0, -9)
_DROP = (*_arc(4.5, 150, 390, y=-2), (0, 7), (-3.9, 0.25))
_TAG = _stroke(-11, -7, 4, -7, 11, 0, 4, 7, -11, 7)
_VESSEL = (*_arc(10, 0, 180, y=7), *_arc(10, 180, 360, y=-7))
_PHASES = {"vapour": (NORTH,), "liquid": (SOUTH,), "downcomer": (SOUTH,)}


def _channel(outline: Stroke, *details: Stroke, fill: str = WHITE) -> Symbol:
    return Symbol(outline, fill, details, sides=_IN_LINE, turns=(0.0, 0.1, 0.25, 0.05))


def _vortex(fill: str) -> Symbol:
    angles = np.linspace(0, 4 * np.pi, 40)
    return _channel(_arc(10), tuple((0.6 * a * np.cos(a), 0.6 * a * np.sin(a)) for a in angles), fill=fill)


TEE = Symbol(_arc(2), DARK)
PLAIN_BOX = Symbol(_box(16, 13), METAL)
NETWORK = Symbol(
    _box(16, 16),
    COOL,
    tuple(_stroke(*ends) for at in (-8, 0, 8) for ends in ((-11, at, 11, at), (at, -11, at, 11))),
)
COMPRESSOR = Symbol(_stroke(-15, -17, 15, -8, 15, 8, -15, 17), COOL, sides=_IN_LINE, turns=_LEVEL)
TURBINE = Symbol(_stroke(-15, -8, 15, -17, 15, 17, -15, 8), WARM, sides=_IN_LINE, turns=_LEVEL)
PUMP = Symbol(_arc(12), COOL, (_stroke(0, 12, 12, 0, 0, -12),), sides=_IN_LINE, turns=_ANY_WAY)
COMBUSTOR = Symbol(_box(15, 14), WARM, (_FLAME,))
HEATER = Symbol(_box(15, 14), WARM, (_stroke(-10, -5, -5, 6, 0, -5, 5, 6, 10, -5),))
COOLER = Symbol(_box(15, 14), COOL, (_stroke(-10, 5, -5, -6, 0, 5, 5, -6, 10, 5),))
EXCHANGER = Symbol(_box(15, 15), WHITE, (_COIL,), sides=_CROSSED, turns=_ANY_WAY)
CONDENSER = Symbol(_arc(15), COOL, (_COIL,), sides=_CROSSED, turns=(0.0, 0.6, 0.0, 0.6))
VALVE = Symbol(_stroke(-10, -7, 10, 7, 10, -7, -10, 7), sides=_IN_LINE, turns=_ANY_WAY)
SPLITTER = Symbol(_arc(3.2), DARK)
MIXER = Symbol(_arc(7), WHITE, (_stroke(-4, 0, 4, 0), _stroke(0, -4, 0, 4)))
SEPARATOR = Symbol(_VESSEL, COOL, (_stroke(-10, -3, 10, -3),), sides=_PHASES)
DRUM = Symbol(
    _arc(15),
    COOL,
    (_stroke(-15, 0, 15, 0), _stroke(-8, -5, 8, -5), _stroke(-3, -10, 3, -10)),
    sides=_PHASES | {"outlet": (NORTH,)},
)
COOLING_TOWER = Symbol(_stroke(-16, -16, 16, -16, 11, -4, 9, 6, 11, 16, -11, 16, -9, 6, -11, -4), COOL, (_DROP,))
EVAPORATIVE_COOLER = Symbol(_box(15, 14), COOL, (_DROP,))
SOURCE = Symbol(_TAG, WHITE, sides=_IN_LINE, turns=(0.0, 0.3, 0.2, 0.3))
SINK = Symbol(_TAG, METAL, sides=_IN_LINE, turns=(0.0, 0.3, 0.2, 0.3))
SHAFT = Symbol(_arc(11), METAL, (_arc(3), _arc(7, 20, 290), _stroke(-1.5, -4.5, 2.4, -6.6, -1, -9.3)))
GENERATOR = Symbol(_arc(12), METAL, letter="G")
MOTOR = Symbol(_arc(12), METAL, letter="M")
BOUNDARY = Symbol(_box(9, 9), METAL)
NODE = Symbol(_arc(7), COOL)
CHANNEL = _channel(_box(10, 6), fill=METAL)
PIPE = _channel(_box(14, 4))
ORIFICE = _channel(_box(7, 9), _stroke(0, 9, 0, 2.5), _stroke(0, -9, 0, -2.5))
RESTRICTION = _channel(_stroke(-11, -8, -3, -3, 3, -3, 11, -8, 11, 8, 3, 3, -3, 3, -11, 8))
LABYRINTH_SEAL = _channel(_box(12, 7), *(_stroke(x, -7, x, 3) for x in (-7.2, -2.4, 2.4, 7.2)))
FORCED_VORTEX = _vortex(METAL)
FREE_VORTEX = _vortex(WHITE)
HEAT_EXCHANGER_CHANNEL = _channel(_box(15, 10), _COIL)
WALL = Symbol(_box(12, 6), METAL, tuple(_stroke(x, -6, x + 6, 6) for x in (-12, -6, 0, 6)))
JUNCTIONS = [NETWORK, SPLITTER, MIXER, NODE, BOUNDARY]


def turned(stroke: Stroke, turn: int) -> np.ndarray:
    """The points after so many quarter turns anticlockwise."""
    cos, sin = STEPS[turn]
    return np.array([(cos * x - sin * y, sin * x + cos * y) for x, y in stroke], float)
