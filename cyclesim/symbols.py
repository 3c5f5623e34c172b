"""How a flowsheet draws a component, and the standard symbols.

A component class declares `symbol = symbols.PUMP`, or a `Symbol` of its own. The pictures know
nothing else about equipment.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Literal, get_args

from ._errors import InputError, suggestion

__all__ = [
    "BOUNDARY",
    "CHANNEL",
    "COMBUSTOR",
    "COMPRESSOR",
    "CONDENSER",
    "CONSUMER",
    "CONTROLLER",
    "CONTROL_VALVE",
    "COOLER",
    "COOLING_TOWER",
    "DEAERATOR",
    "DRUM",
    "DUCT",
    "EVAPORATIVE_COOLER",
    "EXCHANGER",
    "FEED_HEATER",
    "FORCED_VORTEX",
    "FRAME_CHANGE",
    "FREE_VORTEX",
    "GENERATOR",
    "HEATER",
    "HEAT_EXCHANGER_CHANNEL",
    "INTAKE",
    "KNOCK_OUT",
    "LABYRINTH_SEAL",
    "MIXER",
    "MOTOR",
    "NODE",
    "NOZZLE",
    "ORIFICE",
    "PIPE",
    "PLAIN_BOX",
    "PUMP",
    "PUMP_CHANNEL",
    "REACTOR",
    "REGULATING_VALVE",
    "RESTRICTION",
    "SEPARATOR",
    "SHAFT",
    "SINK",
    "SOLID",
    "SOURCE",
    "SPLITTER",
    "TANK",
    "TURBINE",
    "VALVE",
    "WALL",
    "Symbol",
]

_Points = Sequence[tuple[float, float]]
_Side = Literal["right", "top", "left", "bottom"]
_Turning = Literal["never", "reluctantly", "freely"]
_Train = Literal["machines", "duct", "feed"]
_WARM, _COOL, _METAL, _WHITE, _DARK = "#fde6d8", "#dcecf9", "#e6e9ed", "#ffffff", "#1f2933"
_LARGEST = 30


@dataclass(frozen=True, eq=False)
class Symbol:
    """A shape about its centre, in points, with y upwards and the main flow from left to right.

    The standard ones reach about 15 points from the centre, and none may reach more than 30.

    >>> Symbol([(-12, -12), (12, -12), (12, 12), (-12, 12)], letter="F", sides={"inlet": "left"}).letter
    'F'
    """

    outline: _Points
    """The corners of a polygon."""
    fill: str = _WHITE
    """Any colour that matplotlib knows."""
    details: Sequence[_Points] = ()
    """Open lines, drawn over the outline."""
    _: KW_ONLY
    letter: str = ""
    sides: Mapping[str, _Side | tuple[_Side, ...]] = field(default_factory=dict)
    """The side or sides on which a port may lie; any, for one that is not listed. "inlet" covers inlet1, inlet2…"""
    turns: _Turning = "never"
    """Whether it may be turned to point up or down. It may always be mirrored from left to right."""
    train: _Train | None = None
    """The straight line in which it stands with its like, along the stream that enters at its left."""
    coil: tuple[str, str] | None = None
    """Two ports to join by a zigzag, wherever they come to lie."""
    junction: bool = False
    """Whether it is only a meeting of lines, so that one with many may be drawn out into a header."""
    shows: tuple[str, ...] = ("power", "Q", "heat_input")
    """Its caption gives the first of these quantities that the component has, and that is not zero."""
    signal: tuple[str, str] | None = None
    """The options that hold the path that it reads and the path that it sets. Dashed lines lead to them."""
    marker: tuple[str, str] | None = None
    """A word and a matplotlib marker, for a channel that should stand out where a network is drawn as mere lines."""
    beyond: tuple[str, ...] = ()
    """Its quantities for the static p, and T unless the way is isentropic, to which a T–s diagram follows its port."""
    variant: "Callable[[Callable[[str], float]], Symbol | None] | None" = None
    """May choose another symbol, given a function from a key such as "outlet.x" to its fixed value, or NaN."""

    def __post_init__(self) -> None:
        _check_points("outline", self.outline, least=3)
        for detail in self.details:
            _check_points("detail", detail, least=2)
        for port, sides in self.sides.items():
            for side in sides if isinstance(sides, tuple) and sides else (sides,):
                _check_word(f"side for '{port}'", side, get_args(_Side))
        _check_word("turns", self.turns, get_args(_Turning))
        if self.train is not None:
            _check_word("train", self.train, get_args(_Train))


def _check_points(what: str, points: _Points, least: int) -> None:
    try:
        fits = len(points) >= least and all(abs(x) <= _LARGEST and abs(y) <= _LARGEST for x, y in points)
    except TypeError, ValueError:
        fits = False
    if not fits:
        raise InputError(
            f"A Symbol's {what} is a list of at least {least} points (x, y), within {_LARGEST} of its centre; "
            f"got {points!r}."
        )


def _check_word(what: str, word: object, choices: Sequence[str]) -> None:
    if word not in choices:
        raise InputError(f"A Symbol's {what} cannot be {word!r}.{suggestion(str(word), choices)}")


def _line(*numbers: float) -> _Points:
    return tuple(zip(numbers[::2], numbers[1::2], strict=True))


def _arc(radius: float, start: float = 0, end: float = 360, x: float = 0, y: float = 0) -> _Points:
    steps = 1 + int(abs(end - start) / 12)
    angles = (math.radians(start + (end - start) * step / steps) for step in range(steps + 1))
    return tuple((round(x + radius * math.cos(a), 2), round(y + radius * math.sin(a), 2)) for a in angles)


def _box(x: float, y: float) -> _Points:
    return _line(-x, -y, x, -y, x, y, -x, y)


_IN_LINE: Mapping[str, _Side] = {"inlet": "left", "outlet": "right"}
_SHELL: Mapping[str, _Side] = {
    "cold_inlet": "left",
    "cold_outlet": "right",
    "hot_inlet": "top",
    "hot_outlet": "bottom",
}
_EITHER_END: tuple[_Side, ...] = ("left", "right")
_COLD = ("cold_inlet", "cold_outlet")
_ZIGZAG = _line(-15, 0, -9, 0, -4, 7, 4, -7, 9, 0, 15, 0)
_FLAME = _line(0, -9, -5, -7, -7, -2, -5, 3, -3, 1, -2, 6, 1, 10, 2, 5, 6, 1, 7, -3, 5, -7, 0, -9)
_DROP = (*_arc(4.5, 150, 390, y=-2), (0, 7), (-3.9, 0.25))
_TAG = _line(-11, -7, 4, -7, 11, 0, 4, 7, -11, 7)
_BOW_TIE = _line(-10, -7, 10, 7, 10, -7, -10, 7)
_COWL = _line(-13, 15, -8, 11, 13, 10, 13, -10, -8, -11, -13, -15)
_THROAT = _line(-14, 13, 4, 5, 14, 8, 14, -8, 4, -5, -14, -13)
_STANDING = (*_arc(11, 0, 180, y=7), *_arc(11, 180, 360, y=-7))
_SPIRAL = tuple((0.2 * n * math.cos(n / 3), 0.2 * n * math.sin(n / 3)) for n in range(39))


def _in_line(outline: _Points, *details: _Points, fill: str = _WHITE) -> Symbol:
    return Symbol(outline, fill, details, sides=_IN_LINE, turns="freely")


def _machine(outline: _Points, fill: str) -> Symbol:
    return Symbol(outline, fill, sides=_IN_LINE, turns="reluctantly", train="machines")


PLAIN_BOX = Symbol(_box(16, 13), _METAL)

# Machines and what they drive
COMPRESSOR = _machine(_line(-15, -17, 15, -8, 15, 8, -15, 17), _COOL)
TURBINE = _machine(_line(-15, -8, 15, -17, 15, 17, -15, 8), _WARM)
INTAKE = replace(_machine(_COWL, _WHITE), shows=("drag",), beyond=("ambient_p", "ambient_T"))
NOZZLE = replace(_machine(_THROAT, _METAL), shows=("thrust",), beyond=("exit_p",))
PUMP = _in_line(_arc(12), _line(0, 12, 12, 0, 0, -12), fill=_COOL)
SHAFT = Symbol(
    _arc(11), _METAL, (_arc(3), _arc(7, 20, 290), _line(-1.5, -4.5, 2.4, -6.6, -1, -9.3)), shows=("power", "speed")
)
GENERATOR = Symbol(_arc(12), _METAL, letter="G")
MOTOR = Symbol(_arc(12), _METAL, letter="M")
CONTROLLER = Symbol(_arc(10), letter="C", shows=(), signal=("measure", "drive"))

# Heat
COMBUSTOR = Symbol(_box(15, 14), _WARM, (_FLAME,))
REACTOR = Symbol(_STANDING, _WARM, (_line(-11, 7, 11, 7, -11, -7, 11, -7, -11, 7),))
HEATER = Symbol(_box(15, 14), _WARM, (_line(-10, -5, -5, 6, 0, -5, 5, 6, 10, -5),))
COOLER = Symbol(_box(15, 14), _COOL, (_line(-10, 5, -5, -6, 0, 5, 5, -6, 10, 5),))
EXCHANGER = Symbol(
    _box(15, 15),
    sides={
        "hot_inlet": "left",
        "hot_outlet": "right",
        "cold_inlet": ("bottom", "top"),
        "cold_outlet": ("top", "bottom"),
    },
    turns="freely",
    train="duct",
    coil=_COLD,
)
CONDENSER = Symbol(_arc(15), _COOL, sides=_SHELL, turns="reluctantly", train="feed", coil=_COLD)
FEED_HEATER = Symbol(
    (*_arc(13, -90, 90, x=8), (-21, 13), (-21, -13)),
    _COOL,
    (_line(-15, 13, -15, -13), _line(-15, -9, 17, -9)),
    sides={**_SHELL, "drains": "bottom"},
    train="feed",
    coil=_COLD,
)
DEAERATOR = Symbol(
    (*_arc(10, -90, 90, x=12, y=-3), *_arc(10, 0, 180, y=9), *_arc(10, 90, 270, x=-12, y=-3)),
    _COOL,
    (_line(-22, -3, 22, -3), _line(-10, 7, 5, 7), _line(-5, 11, 9, 11), _line(-8, 15, 3, 15), _line(-7, -8, 7, -8)),
    train="feed",
)
COOLING_TOWER = Symbol(_line(-16, -16, 16, -16, 11, -4, 9, 6, 11, 16, -11, 16, -9, 6, -11, -4), _COOL, (_DROP,))
EVAPORATIVE_COOLER = Symbol(_box(15, 14), _COOL, (_DROP,))
SOLID = _in_line(_box(14, 12), _line(-14, 3, 14, 3), _line(-14, -3, 14, -3), fill=_METAL)

# Vessels
DRUM = Symbol(
    _arc(15),
    _COOL,
    (_line(-15, 0, 15, 0), _line(-8, -5, 8, -5), _line(-3, -10, 3, -10)),
    sides={"outlet": "top", "downcomer": "bottom", "riser": "bottom", "inlet": _EITHER_END, "liquid": _EITHER_END},
)
SEPARATOR = Symbol(_STANDING, _COOL, (_line(-11, -3, 11, -3),), sides={"vapour": "top", "liquid": "bottom"})
KNOCK_OUT = Symbol(_STANDING, _WHITE, (_DROP, _line(-10, -10, 10, -10)), sides={**_IN_LINE, "drain": "bottom"})
TANK = Symbol(
    _line(-14, -18, 14, -18, 14, 14, 0, 18, -14, 14),
    _COOL,
    tuple(_line(-14, y, 14, y) for y in (-8, 2, 11)),
    shows=(),
)

# Piping
SOURCE = _in_line(_TAG)
SINK = _in_line(_TAG, fill=_METAL)
VALVE = _in_line(_BOW_TIE)
DUCT = _in_line(_box(14, 8), _line(-10, -8, -10, 8), _line(10, -8, 10, 8))
SPLITTER = Symbol(_arc(3.2), _DARK, junction=True)
MIXER = Symbol(
    _arc(7),
    details=(_line(-4, 0, 4, 0), _line(0, -4, 0, 4)),
    junction=True,
    variant=lambda fixed: DEAERATOR if fixed("outlet.x") == 0 else None,
)
"""One whose outlet is fixed as saturated liquid is an open feed heater, and is drawn as a deaerator."""

# Networks of nodes and channels
BOUNDARY = Symbol(_box(9, 9), _METAL, junction=True)
NODE = Symbol(_arc(7), _COOL, junction=True, shows=("demand", "Q"))
CHANNEL = _in_line(_box(10, 6), fill=_METAL)
PIPE = _in_line(_box(14, 4))
ORIFICE = _in_line(_box(7, 9), _line(0, 9, 0, 2.5), _line(0, -9, 0, -2.5))
RESTRICTION = _in_line(_line(-11, -8, -3, -3, 3, -3, 11, -8, 11, 8, 3, 3, -3, 3, -11, 8))
LABYRINTH_SEAL = _in_line(_box(12, 7), *(_line(x, -7, x, 3) for x in (-7.2, -2.4, 2.4, 7.2)))
FORCED_VORTEX = _in_line(_arc(10), _SPIRAL, fill=_METAL)
FREE_VORTEX = _in_line(_arc(10), _SPIRAL)
FRAME_CHANGE = _in_line(_box(10, 10), _arc(6, 20, 290), _line(-1.5, -3.5, 2.1, -5.6, -1, -8.3))
HEAT_EXCHANGER_CHANNEL = _in_line(_box(15, 10), _ZIGZAG)
CONSUMER = _in_line(_box(14, 10), *(_line(x, -10, x, 10) for x in (-7, 0, 7)), fill=_WARM)
CONTROL_VALVE = replace(VALVE, details=(_line(0, 0, 0, 9, -5, 9, 5, 9),), shows=("opening",), marker=("valve", "X"))
REGULATING_VALVE = replace(VALVE, details=(((0, 0), (0, 8), *_arc(5, 0, 180, y=8), (0, 8)),), marker=("valve", "X"))
PUMP_CHANNEL = replace(PUMP, shows=("head",), marker=("pump", "o"))
WALL = Symbol(_box(12, 6), _METAL, tuple(_line(x, -6, x + 6, 6) for x in (-12, -6, 0, 6)))
