"""Solve a cyclesim network file with TESPy.

    peer = Peer("steam-rankine.toml").solve()
    peer["plant.efficiency"]
    peer.set({"turbine.inlet.T": "560 degC"}).solve()      # starts from the last solution
    peer.off_design("part_load").solve()["turbine.inlet.p"]

Paths, signs and units are cyclesim's. What TESPy has no counterpart for
(`eta_poly`, maps, Goldberg's law, the off-design loss law) raises NotImplementedError.
"""

from __future__ import annotations

import logging
import tomllib
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

import pint
from tespy import components as tc
from tespy.connections import Connection, Ref
from tespy.networks import Network
from tespy.tools import UserDefinedEquation

logging.getLogger("TESPyLogger").disabled = True
UNITS: Any = pint.UnitRegistry()

AIR = {"N2": 0.7553, "O2": 0.2314, "Ar": 0.0129, "CO2": 0.0004}
CO2_SECTIONS = 20  # other fluids are cut at their phase boundaries only
MACHINES = ("Compressor", "Pump", "Turbine")
EXCHANGERS = ("HeatExchanger", "Regenerator", "Intercooler", "Condenser")
CLASSES = {
    "Source": tc.Source, "Sink": tc.Sink, "Compressor": tc.Compressor, "Pump": tc.Pump,
    "Turbine": tc.Turbine, "Combustor": tc.DiabaticCombustionChamber, "Valve": tc.Valve,
    "Heater": tc.SimpleHeatExchanger, "Cooler": tc.SimpleHeatExchanger, "Mixer": tc.Merge,
    "Splitter": tc.Splitter, "Separator": tc.DropletSeparator, "Condenser": tc.Condenser,
}  # fmt: skip
PORTS = {
    "inlet": "in1", "outlet": "out1", "fuel": "in2", "liquid": "out1", "vapour": "out2",
    "hot_inlet": "in1", "hot_outlet": "out1", "cold_inlet": "in2", "cold_outlet": "out2",
}  # fmt: skip
RENAMED = {
    "V": "v", "superheat": "td_dew", "subcooling": "td_bubble", "power": "P", "loss": "pr",
    "efficiency": "eta", "excess_air": "lamb", "heat_input": "ti", "effectiveness": "eff_max",
    "pinch": "td_pinch", "hot_end_dT": "ttd_u", "cold_end_dT": "ttd_l", "ttd": "ttd_u",
    "hot_loss": "pr1", "cold_loss": "pr2", "hot_dp": "dp1", "cold_dp": "dp2", "rho": "vol",
}  # fmt: skip
DEFAULTS: dict[str, dict[str, float]] = {
    "Combustor": {"loss": 0, "efficiency": 1}, "Heater": {"loss": 0}, "Cooler": {"loss": 0},
    **{kind: {"hot_loss": 0, "cold_loss": 0} for kind in EXCHANGERS},
}  # fmt: skip
FREED_OFF_DESIGN = {
    "Turbine": ("pr",), "Compressor": ("pr", "dp"), "Pump": ("pr", "dp"),
    **dict.fromkeys(EXCHANGERS, ("Q", "effectiveness", "pinch", "hot_end_dT", "cold_end_dT", "ttd")),
}  # fmt: skip


class PeerError(RuntimeError):
    """TESPy did not reach a physically valid solution."""


def to_si(value: float | str) -> float:
    """A number, or a string such as "15 degC", in SI."""
    if not isinstance(value, str):
        return float(value)
    number, _, unit = value.partition(" ")
    return float(UNITS.Quantity(float(number), unit).to_base_units().magnitude)


def convert(kind: str, quantity: str, value: float) -> float:
    """Between cyclesim's convention and TESPy's; each rule is its own inverse."""
    if quantity.endswith("loss"):
        return 1 - value
    if quantity == "rho" or (kind, quantity) == ("Turbine", "pr"):
        return 1 / value
    if (kind, quantity) == ("Turbine", "power") or (quantity == "Q" and kind != "Heater"):
        return -value
    return value


class Peer:
    """The TESPy network equivalent to one network file.

    `hints` are starting values for `m`, `p`, `h`, `T` or `x` on ports. `sections` sets the
    number of sections in every exchanger whose `pinch` or `UA` the file fixes.
    """

    def __init__(self, path: str | Path, hints: Mapping[str, Any] | None = None, sections: int | None = None) -> None:
        self.network = Network(iterinfo=False)
        self._path, self._sections = Path(path), sections
        self._file = tomllib.loads(self._path.read_text(encoding="utf-8"))
        self._kinds: dict[str, str] = {}
        self._shafts: dict[str, list[str]] = {}
        self._parts: dict[str, Any] = {}
        self._ports: dict[str, Connection] = {}
        self._equations: dict[str, UserDefinedEquation] = {}
        self._given: dict[str, Any] = {}
        self._mode: dict[str, Any] = {"mode": "design"}

        values: dict[str, Any] = {}
        for name, entry in self._file["components"].items():
            entry = dict(entry)
            self._kinds[name] = entry.pop("type")
            if self._kinds[name] == "Shaft":
                self._shafts[name] = entry.pop("machines")
            if entry.pop("arrangement", "counter") != "counter":
                raise NotImplementedError(f"{name}.arrangement")
            values |= {f"{name}.{key}": value for key, value in entry.items()}
        values |= self._file.get("set", {})
        self._build(values)
        for name, kind in self._kinds.items():
            for quantity, default in DEFAULTS.get(kind, {}).items():
                self._apply(f"{name}.{quantity}", default)
        self.set(values)
        for hint, value in (hints or {}).items():
            port, _, quantity = hint.rpartition(".")
            self._ports[port].set_attr(**{f"{quantity}0": to_si(value)})

    def set(self, values: Mapping[str, Any]) -> Self:
        """Fix, link or free quantities."""
        for path, value in values.items():
            value = None if value == "free" else value
            self._given[path] = value
            twin = path.removesuffix("dp") + "loss"
            owner, _, quantity = twin.rpartition(".")
            has_default = quantity in DEFAULTS.get(self._kinds.get(owner, ""), {})
            if path.endswith("dp") and has_default and twin not in self._given:
                self._apply(twin, 0 if value is None else None)
            self._apply(path, value)
        return self

    def solve(self, fast: bool = False) -> Self:
        """Solve, or raise PeerError. Exchangers that are not sectioned are checked at their ends.

        `fast` skips TESPy's post-processing, as a user would in a long study.
        """
        try:
            self.network.solve(**self._mode, print_results=False, skip_postprocess=fast)
        except Exception as error:
            raise PeerError(f"TESPy raised {error!r}") from error
        if self.network.status != 0:
            raise PeerError(f"TESPy ended with status {self.network.status}")
        self._mode.pop("init_path", None)
        if fast:
            return self
        faults = [f"{port}.m" for port, stream in self._ports.items() if stream.m.val_SI < 0]
        faults += [f"{name}.Q" for name in self._named("Heater", "Cooler") if self[f"{name}.Q"] < 0]
        for name in self._named("Combustor"):
            if self[f"{name}.fuel.p"] < self[f"{name}.inlet.p"]:
                faults.append(f"{name}.fuel.p")
        if faults:
            raise PeerError(f"not physical: {', '.join(faults)}")
        return self

    def off_design(self, name: str) -> Peer:
        """A new, unsolved Peer: this solved design frozen, with the file's table `name` applied."""
        table = self._file["off_design"][name]
        frozen = Peer(self._path, sections=self._sections).set(self._given)
        for part, kind in self._kinds.items():
            for path in (f"{part}.{quantity}" for quantity in FREED_OFF_DESIGN.get(kind, ())):
                if path in self._given:
                    frozen.set({path: None})
            if kind in MACHINES:
                frozen.set({f"{part}.eta_s": self[f"{part}.eta_s"]})
            if kind == "Turbine" and f"{part}.pr" not in table:
                frozen._parts[part].set_attr(offdesign=["cone"])
            governed = [f"{part}.{q}" for q in DEFAULTS.get(kind, {}) if q.endswith("loss")]
            governed += [f"{part}.UA"] if kind in EXCHANGERS else []
            for path in governed:
                if path not in table and self[path] > 1e-9:
                    raise NotImplementedError(f"the off-design law of {path}")
        frozen.set({path: self[path] if v == "design" else v for path, v in table.items()})
        state = self.network.save(as_dict=True)
        frozen._mode = {"mode": "offdesign", "design_path": state, "init_path": state}
        return frozen

    def __getitem__(self, path: str) -> float:
        """A solved quantity in SI."""
        owner, _, quantity = path.rpartition(".")
        kind = self._kinds.get(owner, "")
        if owner.endswith(".Y"):
            return float(self._ports[owner[:-2]].fluid.val.get(quantity, 0))
        if quantity == "power":
            return float(sum(w * self._rise(name) for name, w in self._weights(owner).items()))
        if path == "plant.heat_input":
            fired = sum(self[f"{name}.heat_input"] for name in self._named("Combustor"))
            return float(fired + sum(self[f"{name}.Q"] for name in self._named("Heater")))
        if path == "plant.efficiency":
            return self["plant.power"] / self["plant.heat_input"]
        if kind == "Shaft" and quantity == "efficiency":
            return to_si(self._given.get(path, 1))
        if kind == "Splitter":
            return self[f"{owner}.outlet{quantity.removeprefix('fraction')}.m"] / self[f"{owner}.inlet.m"]
        if kind == "Condenser" and quantity == "subcooling":
            return self[f"{owner}.hot_outlet.subcooling"]
        if kind in EXCHANGERS and kind != "Condenser" and quantity in ("UA", "pinch"):
            return self._profile(owner)[quantity]
        if quantity == "pr":  # from the pressures, so that it can be linked
            inlet, outlet = self._ends(owner)
            return float(convert(kind, quantity, outlet.p.val_SI / inlet.p.val_SI))
        target = self._ports[owner] if owner in self._ports else self._parts[owner]
        return float(convert(kind, quantity, target.get_attr(RENAMED.get(quantity, quantity)).val_SI))

    def _named(self, *kinds: str) -> list[str]:
        return [name for name, kind in self._kinds.items() if kind in kinds]

    def _ends(self, name: str) -> tuple[Connection, Connection]:
        return self._ports[f"{name}.inlet"], self._ports[f"{name}.outlet"]

    def _edges(self) -> list[tuple[str, str]]:
        """The file's paths as (outlet port, inlet port) pairs."""
        taken = {step for steps in self._file["paths"] for step in steps}

        def port(step: str, end: str) -> str:
            name, _, detail = step.partition(".")
            if detail in ("hot", "cold"):
                return f"{step}_{end}"
            if detail:
                return step
            if (self._kinds[name], end) not in (("Splitter", "outlet"), ("Mixer", "inlet")):
                return f"{name}.{end}"
            unused = next(p for n in range(1, 99) if (p := f"{name}.{end}{n}") not in taken)
            taken.add(unused)
            return unused

        pairs = [pair for steps in self._file["paths"] for pair in pairwise(steps)]
        return [(port(a, "outlet"), port(b, "inlet")) for a, b in pairs]

    def _build(self, values: Mapping[str, Any]) -> None:
        """Make the components and connections; a loop is closed where its fluid is fixed."""
        edges = self._edges()
        fluids = {p.removesuffix(".fluid"): v for p, v in values.items() if p.endswith(".fluid")}
        has_co2 = any(str(fluid).upper() == "CO2" for fluid in fluids.values())
        sections = self._sections or (CO2_SECTIONS if has_co2 else None)
        fixed = set(values).union(*self._file.get("off_design", {}).values())
        for name, kind in self._kinds.items():
            if kind in CLASSES:
                self._parts[name] = CLASSES[kind](name)
            elif kind in EXCHANGERS and not {f"{name}.pinch", f"{name}.UA"} & fixed:
                self._parts[name] = tc.HeatExchanger(name)
            elif kind in EXCHANGERS and sections:
                self._parts[name] = tc.SectionedHeatExchanger(name, num_sections=sections)
            elif kind in EXCHANGERS:
                self._parts[name] = tc.MovingBoundaryHeatExchanger(name)
            if kind == "Splitter":
                self._parts[name].set_attr(num_out=sum(a.startswith(f"{name}.") for a, _ in edges))
            if kind == "Mixer":
                self._parts[name].set_attr(num_in=sum(b.startswith(f"{name}.") for _, b in edges))

        def socket(port: str) -> tuple[Any, str]:
            name, _, end = port.partition(".")
            return self._parts[name], PORTS.get(end, end.replace("let", ""))

        streams = []
        for a, b in edges:
            start = socket(a)
            if (a in fluids or b in fluids) and not isinstance(start[0], tc.Source):
                closer = tc.CycleCloser(f"closer at {a}")
                streams.append(Connection(*start, closer, "in1", label=f"{a} to closer"))
                start = closer, "out1"
            streams.append(Connection(*start, *socket(b), label=a))
            self._ports[a] = self._ports[b] = streams[-1]
        self._ports |= {name: self._ports[f"{name}.outlet"] for name in self._named("Source")}
        self._ports |= {name: self._ports[f"{name}.inlet"] for name in self._named("Sink")}
        self.network.add_conns(*streams)

    def _apply(self, path: str, value: Any) -> None:
        """Hand one specification to TESPy; None frees it."""
        owner, _, quantity = path.rpartition(".")
        kind, key = self._kinds.get(owner, ""), RENAMED.get(quantity, quantity)
        if quantity == "fluid":
            fluid = value if isinstance(value, dict) else {value.upper(): 1}
            self._ports[owner].set_attr(fluid=dict(AIR if "AIR" in fluid else fluid))
            return
        if path in self._equations:
            self.network.del_ude(self._equations.pop(path))
        if isinstance(value, dict):
            self._link(path, value["link"], value.get("factor", 1), to_si(value.get("offset", 0)))
            return
        number = None if value is None else convert(kind, quantity, to_si(value))
        if quantity == "power" and kind not in MACHINES:
            if number is not None:
                ends = [self._ends(name) for name in self._weights(owner)]
                variables = [v for inlet, outlet in ends for v in (inlet.m, inlet.h, outlet.h)]
                self._equate(path, lambda ude: self[path] - number, variables)
        elif kind == "Shaft" and quantity == "efficiency":
            pass  # read from what was given
        elif kind == "Splitter":
            share = None if number is None else Ref(self._ports[f"{owner}.inlet"], number, 0)
            self._ports[f"{owner}.outlet{quantity.removeprefix('fraction')}"].set_attr(m=share)
        elif kind == "Condenser" and quantity == "subcooling":
            self._parts[owner].set_attr(subcooling=number != 0)
            self._ports[f"{owner}.hot_outlet"].set_attr(td_bubble=number or None)
        elif owner in self._ports and quantity not in ("s", "rho"):
            self._ports[owner].set_attr(**{key: number})
        elif owner in self._parts and key in self._parts[owner].parameters:
            if quantity == "UA" and type(self._parts[owner]) is tc.HeatExchanger:
                raise NotImplementedError(f"{path} must be fixed in the file")
            self._parts[owner].set_attr(**{key: number})
        else:
            raise NotImplementedError(path)

    def _link(self, path: str, other: str, factor: float, offset: float) -> None:
        (owner, quantity), (partner, its) = path.rsplit(".", 1), other.rsplit(".", 1)
        if quantity == its == "pr":
            self._parts[owner].set_attr(pr=None)
            ends = [stream.p for stream in self._ends(owner) + self._ends(partner)]
            self._equate(path, lambda ude: self[path] - factor * self[other] - offset, ends)
        elif quantity == its and quantity in ("m", "p", "T", "h", "V"):
            reference = Ref(self._ports[partner], factor, offset)
            self._ports[owner].set_attr(**{RENAMED.get(quantity, quantity): reference})
        else:
            raise NotImplementedError(f"a link from {path} to {other}")

    def _equate(self, path: str, residual: Any, variables: list[Any]) -> None:
        self._equations[path] = UserDefinedEquation(path, residual, lambda ude: variables)
        self.network.add_ude(self._equations[path])

    def _rise(self, machine: str) -> float:
        """The power a machine gives to its fluid."""
        inlet, outlet = self._ends(machine)
        return float(inlet.m.val_SI * (outlet.h.val_SI - inlet.h.val_SI))

    def _weights(self, owner: str) -> dict[str, float]:
        """The factors on `_rise` that sum to the power of a machine, a Shaft or the plant."""
        if self._kinds.get(owner) in MACHINES:
            return {owner: -1 if self._kinds[owner] == "Turbine" else 1}
        weights = dict.fromkeys(self._named(*MACHINES) if owner == "plant" else self._shafts[owner], -1.0)
        for shaft, machines in self._shafts.items():
            for name in machines:
                if name in weights and self._kinds[name] == "Turbine":
                    weights[name] *= self[f"{shaft}.efficiency"]
        return weights

    def _profile(self, name: str) -> dict[str, float]:
        """Integral UA and pinch of a solved exchanger, worked out only when asked for."""
        probe = tc.SectionedHeatExchanger(name, num_sections=self._sections or 50)
        probe.inl, probe.outl = self._parts[name].inl, self._parts[name].outl
        probe._T_cache_hot, probe._T_cache_cold = {}, {}
        _, hot, cold, duties, differences = probe._calc_sections_SI()
        return {"UA": float(sum(duties / differences)), "pinch": float(min(hot - cold))}
