"""Numbers with units, and names, as the pictures and the report write them."""

import math
import re
import textwrap
import unicodedata
from typing import Any

from .._quantities.dimensions import POWER, TEMPERATURE, Dimension
from .._quantities.unit_systems import display_unit
from .._quantities.units import from_si

_LONGEST_NAME = 64
_THOUSANDFOLD = {"W": ("W", "kW", "MW", "GW"), "kW": ("W", "kW", "MW"), "Btu/h": ("Btu/h", "kBtu/h", "MMBtu/h")}
_TIMES = (("min", 60.0, 900.0), ("h", 3600.0, 4 * 3600.0), ("d", 86400.0, 5 * 86400.0))
"""Each with its seconds, and the shortest run for which it is taken."""


class Units:
    """A system of units: "SI", "engineering" or "US"."""

    def __init__(self, system: str) -> None:
        display_unit(TEMPERATURE, system)  # refuses an unknown system
        self.system = system

    def unit(self, dimension: Dimension) -> str:
        return display_unit(dimension, self.system)

    def convert(self, values: Any, dimension: Dimension) -> Any:
        unit = self.unit(dimension)
        return from_si(values, unit, dimension, "picture") if unit else values

    def power_unit(self, largest: float) -> tuple[str, float]:
        """The multiple of the unit of power that suits `largest`, and its size in watts."""
        multiples = _THOUSANDFOLD[self.unit(POWER)]
        watts = 1 / from_si(1.0, multiples[0], POWER, "picture")
        step = min(int(math.log10(max(abs(largest) / watts, 1.0)) // 3), len(multiples) - 1)
        return multiples[step], watts * 1000**step

    def time_unit(self, duration: float) -> tuple[str, float]:
        """The unit that suits a run of so many seconds, and its size in seconds."""
        longer = [(unit, size) for unit, size, least in _TIMES if duration >= least and self.unit(TEMPERATURE) != "K"]
        return longer[-1] if longer else ("s", 1.0)

    def text(self, value: float, dimension: Dimension) -> str:
        """Such as "535 °C" or "12.5 MW"."""
        if dimension.unit == POWER.unit:
            unit, watts = self.power_unit(value)
            return f"{number(value / watts)} {unit}"
        shown = self.convert(value, dimension)
        if dimension.name == TEMPERATURE.name:
            shown = round(shown, 1)
        return f"{number(shown)} {self.unit(dimension)}".strip()


def number(value: float, digits: int = 4) -> str:
    """So many significant digits, with an exponent only for the very large and the very small."""
    if not math.isfinite(value):
        return ""
    text = f"{value:.0f}" if 10**digits - 1 <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"
    return re.sub(r"e\+?(-?)0*", r"e\1", text).replace("-", "−")


def drawable(text: str) -> str:
    """Without the control characters that no font has and that XML forbids."""
    return "".join(" " if c != "\n" and unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in text)


def shortened(name: str, longest: int = _LONGEST_NAME) -> str:
    name = name.replace("\n", " ")
    return name if len(name) <= longest else f"{name[: longest // 2]}…{name[1 - longest // 2 :]}"


def wrapped(name: str, width: int = 13) -> list[str]:
    """A name in short lines, broken after its underscores, dots and spaces."""
    lines = [""]
    for word in re.findall(r"[_. ]*[^_. ]+[_. ]*|[_. ]+", shortened(name)):
        for piece in textwrap.wrap(word, width + 7, drop_whitespace=False):
            if lines[-1] and len(lines[-1] + piece) > width:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]
