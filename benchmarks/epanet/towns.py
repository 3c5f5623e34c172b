"""Seeded water networks with pumps, check valves and regulating valves, as EPANET input files."""

from random import Random

FOOT = 0.3048
# In m³/s, and whether lengths are then metric.
FLOW_UNITS = {
    "LPS": (1e-3, True),
    "LPM": (1e-3 / 60, True),
    "MLD": (1 / 86.4, True),
    "CMH": (1 / 3600, True),
    "CMD": (1 / 86400, True),
    "CFS": (0.0283168, False),
    "GPM": (6.30902e-5, False),
    "MGD": (0.0438126, False),
    "IMGD": (0.0526168, False),
    "AFD": (0.0142764, False),
}
_SECTIONS = "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES STATUS PATTERNS CURVES CONTROLS TIMES OPTIONS COORDINATES"

Place = tuple[int, int]


class Town:
    """Streets on a square grid: a tree of mains from the first pumping station, and some more pipes that close loops.

    Sizes are drawn in SI, and written in the units that the seed picks. `devices` is the chance that a link is a
    valve or a booster; by default one in fifty in a large town, and more in a small.
    """

    def __init__(self, seed: int, side: int | None = None, devices: float | None = None) -> None:
        self._random = random = Random(seed)
        self._side = side or random.randint(4, 12)
        self._devices = devices or max(0.02, 1.5 / self._side)
        self._unit = list(FLOW_UNITS)[seed % len(FLOW_UNITS)]
        self._flow, is_metric = FLOW_UNITS[self._unit]
        self._length, self._bore = (1.0, 1e-3) if is_metric else (FOOT, 0.0254)
        self._pressure, self._power = (1.0, 1e3) if is_metric else (0.7034, 745.7)
        self._formula = random.choice(["H-W", "H-W", "D-W"])
        self._sections: dict[str, list[str]] = {name: [] for name in _SECTIONS.split()}
        self._at_valves: set[Place] = set()
        self._places = [(row, column) for row in range(self._side) for column in range(self._side)]
        self._demand = {place: random.choice([0, 1, 1, 1]) * random.uniform(0.3e-3, 3e-3) for place in self._places}
        self._elevation = {place: random.uniform(0, 20) for place in self._places}

    def text(self) -> str:
        random = self._random
        for place in self._places:
            pattern = random.choice(["", "", "night"])
            self._add(
                "JUNCTIONS",
                _id(place),
                self._elevation[place] / self._length,
                self._demand[place] / self._flow,
                pattern,
            )
            self._add("COORDINATES", _id(place), 100 * place[1], 100 * place[0])
        others = random.sample(self._places[1:], max(random.randint(1, 4), len(self._places) // 60))
        stations = [self._places[0], *others[1::2]]
        self._streets(stations)
        for place in stations:
            self._station(place, sum(self._demand.values()) / len(stations))
        for place in others[::2]:
            self._tank(place)
        self._add("PATTERNS", 1, 0.9, 1.2, 0.7)
        self._add("PATTERNS", "night", 0.5, 0.3)
        self._add("TIMES", f"Pattern Start {random.randint(0, 5)}:30")
        self._add("OPTIONS", f"Units {self._unit}\nHeadloss {self._formula}\nAccuracy 1e-6\nTrials 500")
        self._add("OPTIONS", "Specific Gravity", random.choice([1, 1, 1.05]))
        return "".join(f"[{name}]\n" + "\n".join(lines) + "\n\n" for name, lines in self._sections.items()) + "[END]\n"

    def _add(self, section: str, *words: object) -> None:
        self._sections[section].append(" ".join(f"{w:.6g}" if isinstance(w, float) else str(w) for w in words))

    def _streets(self, stations: list[Place]) -> None:
        random, feeder = self._random, {place: place for place in stations}
        frontier, loops = [(place, other) for place in stations for other in self._neighbours(place)], set()
        while frontier:
            start, end = frontier.pop(random.randrange(min(len(frontier), 4 * len(stations))))
            if end not in feeder:
                feeder[end] = start
                frontier += [(end, other) for other in self._neighbours(end) if other != start]
            elif (end, start) not in loops:
                loops.add((start, end))
        carried = dict(self._demand)
        for end, start in reversed(feeder.items()):
            if start != end:
                carried[start] += carried[end]
                self._link(start, end, carried[end], is_main=True)
        for start, end in sorted(loops):
            if random.random() < 0.4:
                self._link(start, end, random.uniform(1e-3, 6e-3), is_main=False)

    def _neighbours(self, place: Place) -> list[Place]:
        row, column = place
        near = [(row + 1, column), (row, column + 1), (row - 1, column), (row, column - 1)]
        return [other for other in near if min(other) >= 0 and max(other) < self._side]

    def _link(self, start: Place, end: Place, flow: float, is_main: bool) -> None:
        """A pipe, or by chance a valve or a booster."""
        random, name = self._random, f"{_id(start)}-{_id(end)}"
        diameter = max(0.08, (flow / random.uniform(0.5, 1.2)) ** 0.5)
        is_special = random.random() < self._devices and self._at_valves.isdisjoint((start, end))
        kinds = ["PRV", "PRV", "TCV", "PUMP", "CV"] if is_main else ["PRV", "PSV", "PSV", "FCV", "CV", "PUMP", "Closed"]
        kind = random.choice(kinds) if is_special else "Open"
        if kind in ("Open", "Closed", "CV"):
            self._pipe(name, _id(start), _id(end), diameter, kind)
        elif kind == "PUMP":
            self._pump(name, _id(start), _id(end), max(flow, 2e-3), random.uniform(8, 20))
        else:
            self._at_valves |= {start, end}
            setting = {"FCV": flow / 10 / self._flow, "TCV": random.uniform(1, 30)}.get(kind)
            setting = setting or random.uniform(35, 70) / self._pressure
            loss = 0.0 if kind == "FCV" else random.choice([0.0, 2.5])
            self._add("VALVES", name, _id(start), _id(end), diameter / self._bore, kind, setting, loss)

    def _pipe(self, name: str, start: str, end: str, diameter: float, status: str = "Open") -> None:
        random = self._random
        roughness = random.uniform(90, 140) if self._formula == "H-W" else random.uniform(0.02, 1) / self._length
        length, loss = random.uniform(50, 400) / self._length, random.choice([0.0, 0.0, 3.0])
        self._add("PIPES", name, start, end, length, diameter / self._bore, roughness, loss, status)

    def _pump(self, name: str, start: str, end: str, flow: float, head: float, by_power: bool = False) -> None:
        curves = [[(1, 1)], [(0, 1.3), (1, 1), (1.7, 0.55)], [(0, 1.35), (0.6, 1.2), (1.2, 0.9), (2.5, 0.05)]]
        speed = self._random.choice(["", "", "SPEED 0.95", "SPEED 1.1"])
        self._add(
            "PUMPS",
            name,
            start,
            end,
            *(("POWER", 9.8e3 * flow * head / self._power) if by_power else ("HEAD", name)),
            speed,
        )
        for flow_share, head_share in [] if by_power else self._random.choice(curves):
            self._add("CURVES", name, flow_share * flow / self._flow, head_share * head / self._length)

    def _station(self, place: Place, flow: float) -> None:
        random, well = self._random, f"well{_id(place)}"
        self._add("RESERVOIRS", well, 5 / self._length)
        count = random.randint(1, 3)
        for number in range(count):
            self._pump(
                f"{well}.{number}", well, _id(place), flow / count, random.uniform(68, 78), random.random() < 0.15
            )
        if count == 3:
            self._add("STATUS", f"{well}.2", "Closed")
            self._add("CONTROLS", f"LINK {well}.2 OPEN AT TIME {random.choice([0, 6])}")

    def _tank(self, place: Place) -> None:
        random, tank = self._random, f"tank{_id(place)}"
        sizes = (random.uniform(60, 70), random.choice([1.0, 3.0, 4.0, 5.0, 6.0, 8.0]), 1.0, 8.0, 15.0)
        self._add("TANKS", tank, *(size / self._length for size in sizes), 0)
        self._pipe(f"to{tank}", *random.sample([tank, _id(place)], 2), 0.15)


def _id(place: Place) -> str:
    return f"{place[0]}x{place[1]}"
