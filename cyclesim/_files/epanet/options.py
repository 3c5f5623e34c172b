"""What holds for the whole of an EPANET file: its units, its fluid, and its patterns and curves.

Keywords, defaults and constants are those of EPANET 2.2 (Rossman et al., 2020).
"""

from collections import defaultdict

from .sections import DAY, Line, Sections

FOOT = 0.3048
_US_GALLON, _IMPERIAL_GALLON, _ACRE_FOOT = 3.785411784e-3, 4.54609e-3, 43560 * FOOT**3
_US_FLOWS = {
    "CFS": FOOT**3,
    "GPM": _US_GALLON / 60,
    "MGD": 1e6 * _US_GALLON / DAY,
    "IMGD": 1e6 * _IMPERIAL_GALLON / DAY,
    "AFD": _ACRE_FOOT / DAY,
}
_METRIC_FLOWS = {
    "LPS": 1e-3,
    "LPM": 1e-3 / 60,
    "MLD": 1e3 / DAY,
    "CMS": 1.0,
    "CMH": 1 / 3600,
    "CMD": 1 / DAY,
    "SI": 1e-3,
}
_PSI = FOOT / 0.4333
_PRESSURES = {"PSI": _PSI, "KPA": _PSI / 6.895, "METERS": 1.0, "BAR": _PSI / 0.068948, "FEET": FOOT}
"""In metres of water, rounded as EPANET rounds them."""
_KILOWATTS_PER_HORSEPOWER = 0.7457
_WATER_VISCOSITY = 1.1e-5 * FOOT**2
"""In m²/s, at 20 °C."""
_LEAST_RELATIVE_VISCOSITY = 1e-3
"""A smaller one is the kinematic viscosity itself."""
_USUAL_EFFICIENCY = 75.0

_OPTIONS = ("UNITS", "PRESSURE", "HEADLOSS", "SPECIFIC", "VISCOSITY", "PATTERN", "DEMAND", "QUALITY")
_OTHER_OPTIONS = (
    *("HYDRAULICS", "TRIALS", "ACCURACY", "UNBALANCED", "TOLERANCE", "DIFFUSIVITY", "EMITTER", "MAP", "CHECKFREQ"),
    *("MAXCHECK", "DAMPLIMIT", "HEADERROR", "FLOWCHANGE", "MINIMUM", "REQUIRED", "HTOL", "QTOL", "RQTOL", "SEGMENTS"),
    *("VERIFY", "BACKFLOW", "PRECISION"),
)
_TIMES = ("PATTERN", "START", "DURATION", "HYDRAULIC", "QUALITY", "RULE", "MINIMUM", "REPORT", "STATISTIC")


class Options:
    """`flow`, `length`, `diameter` and `pressure` are the file's units in m³/s, m, m, and m of head of its liquid."""

    def __init__(self, sections: Sections) -> None:
        lines = _by_keyword(sections["OPTIONS"])
        self.omissions: list[str] = []
        self.specific_gravity = lines["SPECIFIC"].positive(2, "specific gravity") if "SPECIFIC" in lines else 1.0
        self._read_units(lines)
        self.formula = lines["HEADLOSS"].keyword(1, "formula", ("H-W", "D-W", "C-M")) if "HEADLOSS" in lines else "H-W"
        viscosity = lines["VISCOSITY"].positive(1, "viscosity") if "VISCOSITY" in lines else 1.0
        is_relative = viscosity > _LEAST_RELATIVE_VISCOSITY
        self.kinematic_viscosity = viscosity * (_WATER_VISCOSITY if is_relative else self.length**2)

        self._read_times(sections["TIMES"])
        self.patterns = self._factors_at_time_zero(sections["PATTERNS"])
        usual = lines["PATTERN"].words[1:] if "PATTERN" in lines else []
        self.usual_factor = self.patterns.get(usual[0] if usual else "1", 1.0)
        self.demand_multiplier = lines["DEMAND"].not_negative(2, "demand multiplier") if "DEMAND" in lines else 1.0
        self.curves = _curves(sections["CURVES"])
        self.pump_efficiency = _pump_efficiency(sections["ENERGY"])

        if "MODEL" in lines and lines["MODEL"].keyword(2, "demand model", ("DDA", "PDA")) == "PDA":
            self.omissions.append("pressure-driven demand (PDA) is not modelled, so every demand is met in full")
        if "QUALITY" in lines and lines["QUALITY"].words[1:] and not lines["QUALITY"].says(1, "NONE"):
            self.omissions.append("water quality is not modelled")

    def _read_units(self, lines: dict[str, Line]) -> None:
        flows = _US_FLOWS | _METRIC_FLOWS
        name = lines["UNITS"].keyword(1, "unit of flow", flows) if "UNITS" in lines else "GPM"
        is_metric = name in _METRIC_FLOWS
        self.flow = flows[name]
        self.length, self.diameter = (1.0, 1e-3) if is_metric else (FOOT, FOOT / 12)
        self.horsepower = 1 / _KILOWATTS_PER_HORSEPOWER if is_metric else 1.0
        usual = "METERS" if is_metric else "PSI"
        pressure = lines["PRESSURE"].keyword(1, "unit of pressure", _PRESSURES) if "PRESSURE" in lines else usual
        if pressure in (("PSI",) if is_metric else ("METERS", "KPA")):
            self.omissions.append(
                f"with flows in {name}, pressures are read in {usual}, not {pressure}, as by EPANET 2.2"
            )
            pressure = usual
        self.pressure = _PRESSURES[pressure] / self.specific_gravity

    def _read_times(self, lines: list[Line]) -> None:
        self.clock, self._pattern_start, self._pattern_step = 0, 0, 3600
        for line in lines:
            keyword = line.keyword(0, "keyword", _TIMES)
            if keyword == "START":
                self.clock = line.seconds(2 if line.says(1, "CLOC", "TIME") else 1) % DAY
            elif keyword == "PATTERN" and line.keyword(1, "keyword", ("TIMESTEP", "START")) == "START":
                self._pattern_start = line.seconds(2)
            elif keyword == "PATTERN":
                self._pattern_step = line.seconds(2) or 3600

    def _factors_at_time_zero(self, lines: list[Line]) -> dict[str, float]:
        factors: defaultdict[str, list[float]] = defaultdict(list)
        for line in lines:
            factors[line.id] += [line.value(index, "factor") for index in range(1, len(line.words))]
        period = self._pattern_start // self._pattern_step
        return {name: values[period % len(values)] if values else 1.0 for name, values in factors.items()}

    def factor(self, line: Line, index: int, default: float) -> float:
        """That of the pattern which the line names at `index`, if it is so long."""
        return line.look_up(index, "pattern", self.patterns) if index < len(line.words) else default


def _by_keyword(lines: list[Line]) -> dict[str, Line]:
    """The last line for each option. An unknown one is refused, as it may be UNITS misspelt."""
    found = {}
    for line in lines:
        keyword = line.keyword(0, "option", (*_OPTIONS, *_OTHER_OPTIONS))
        if line.says(1, "MODEL", "EXP") and keyword in ("DEMAND", "PRESSURE"):
            keyword = "MODEL" if keyword == "DEMAND" else "EXPONENT"
        found[keyword] = line
    return found


def _pump_efficiency(lines: list[Line]) -> float:
    percent = _USUAL_EFFICIENCY
    for line in lines:
        if line.says(0, "GLOB") and line.says(1, "EFFI") and (percent := line.positive(2, "efficiency")) > 100:
            raise line.error(f"the efficiency must be at most 100, not {percent:g}.")
    return percent / 100


def _curves(lines: list[Line]) -> dict[str, list[tuple[float, float]]]:
    curves: dict[str, list[tuple[float, float]]] = {}
    for line in lines:
        line.require("ID, x, y, (type)")
        curves.setdefault(line.id, []).append((line.value(1, "x"), line.value(2, "y")))
    return curves
