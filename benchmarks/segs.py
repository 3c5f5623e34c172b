"""SEGS VI, a solar plant of 52 components, beside TESPy: python -m benchmarks.segs

The plant's data are those of Witte, Meier, Tuschy and Hofmann (github.com/fwitte/SEGS_exergy, MIT), after Lippke,
SAND95-1293. Neither program is given starting values, and TESPy skips its post-processing.

Off design each follows its own usual laws: both take Stodola's law and a constant loss coefficient, and UA follows the
flows, in TESPy by its default curves and end temperatures, in cyclesim by Goldberg's law along the whole exchanger.
"""

import logging
import sys
from collections.abc import Callable
from typing import Any

from tespy import components as tc
from tespy.connections import Connection, Ref
from tespy.networks import Network as TespyNetwork

import cyclesim
from cyclesim import Network, Result

from .plants import resolving, stepper
from .tespy_peer import AIR, CLASSES, PORTS, RENAMED, convert
from .timing import ROOT, best_of, run, verdict

logging.getLogger("TESPyLogger").disabled = True

FILE = ROOT / "tests" / "cases" / "published" / "segs6.toml"
AT_DESIGN, OFF_DESIGN = "hp1.inlet.T", "field.outlet.m"
"""What is changed by 2 %."""
_CLASSES = CLASSES | {"HeatExchanger": tc.HeatExchanger, "Drum": tc.Drum}
_DRUM_PORTS = {"inlet": "in1", "riser": "in2", "downcomer": "out1", "outlet": "out2"}
_FLUIDS = {"hp1.inlet": {"water": 1}, "field.outlet": {"INCOMP::TVP1": 1}, "cw_pump.inlet": {"water": 1}}
"""Of each closed loop, by the port at which it is closed."""


class TespySegs:
    """The same graph and the same fixed quantities, in TESPy."""

    def __init__(self, net: Network, design: Result) -> None:
        self.network, self._design = TespyNetwork(iterinfo=False), design
        self._kinds = {name: type(node["component"]).__name__ for name, node in net.graph.nodes.items()}
        self._parts = {name: _CLASSES[kind](name) for name, kind in self._kinds.items() if kind in _CLASSES}
        self._ports: dict[str, Connection] = {}
        self._mode: dict[str, Any] = {"mode": "design"}
        self._connect(net)
        self._specify(net)

    def _connect(self, net: Network) -> None:
        for name, part in self._parts.items():
            if self._kinds[name] == "Splitter":
                part.set_attr(num_out=net.graph.out_degree(name))
            if self._kinds[name] == "Mixer":
                part.set_attr(num_in=net.graph.in_degree(name))
        for source, target, edge in net.graph.edges(data=True):
            outlet, inlet = f"{source}.{edge['outlet']}", f"{target}.{edge['inlet']}"
            start, streams = self._socket(source, edge["outlet"]), []
            if fluid := _FLUIDS.get(outlet) or _FLUIDS.get(inlet):
                closer = tc.CycleCloser(f"closer at {outlet}")
                streams.append(Connection(*start, closer, "in1"))
                start = closer, "out1"
            streams.append(Connection(*start, *self._socket(target, edge["inlet"])))
            self._ports[outlet] = self._ports[inlet] = streams[-1]
            if fluid:
                streams[-1].set_attr(fluid=fluid)
            self.network.add_conns(*streams)
        self._ports |= {"air": self._ports["air.outlet"], "plume": self._ports["plume.inlet"]}
        self._ports["drum"] = self._ports["drum.outlet"]
        self._ports["air"].set_attr(fluid=dict(AIR))

    def _socket(self, name: str, port: str) -> tuple[Any, str]:
        ports = _DRUM_PORTS if self._kinds[name] == "Drum" else PORTS
        return self._parts[name], ports.get(port, port.replace("let", ""))

    def _specify(self, net: Network) -> None:
        ports, design = self._ports, self._design
        apart = ("drum.approach", "drum.circulation_ratio", "oil_split.fraction2", "evaporator.cold_exponent", "fan.dp")
        paths = [path for path in net.check().fixed if path not in apart and not path.endswith(".efficiency")]
        for name in self._named("HeatExchanger", "Condenser"):
            paths += [path for side in ("hot", "cold") if design[path := f"{name}.{side}_loss"] == 0]
        paths.remove("evaporator.cold_loss")  # TESPy's Drum has one pressure on all its ports
        self.set({path: design[path] for path in paths})
        self._parts["fan"].set_attr(dp=-design["fan.dp"])
        ports["drum.inlet"].set_attr(td_bubble=design["drum.approach"])
        ports["drum.downcomer"].set_attr(m=Ref(ports["drum.inlet"], design["drum.circulation_ratio"], 0))
        ports["oil_split.outlet2"].set_attr(m=Ref(ports["oil_split.inlet"], design["oil_split.fraction2"], 0))

    def _named(self, *kinds: str) -> list[str]:
        return [name for name, kind in self._kinds.items() if kind in kinds]

    def set(self, values: dict[str, float | None]) -> "TespySegs":
        for path, value in values.items():
            owner, _, quantity = path.rpartition(".")
            number = None if value is None else convert(self._kinds.get(owner, ""), quantity, value)
            (self._ports.get(owner) or self._parts[owner]).set_attr(**{RENAMED.get(quantity, quantity): number})
        return self

    def solve(self, fast: bool = True) -> float:
        """The turbines' power."""
        self.network.solve(**self._mode, print_results=False, skip_postprocess=fast)
        assert self.network.status <= 1, f"TESPy ended with status {self.network.status}"
        ends = ((self._ports[f"{name}.inlet"], self._ports[f"{name}.outlet"]) for name in self._named("Turbine"))
        return float(sum(inlet.m.val_SI * (inlet.h.val_SI - outlet.h.val_SI) for inlet, outlet in ends))

    def freeze(self, table: dict[str, Any]) -> None:
        """Swap the design choices for TESPy's off-design laws, and apply the file's table."""
        self.solve(fast=False)
        self._mode = {"mode": "offdesign", "design_path": self.network.save(as_dict=True)}
        for name in self._named("Turbine"):
            self._parts[name].set_attr(offdesign=["cone"])
        self._parts["fan"].set_attr(dp=None)
        self._parts["field"].set_attr(offdesign=["zeta_d4"])
        for name in self._named("HeatExchanger", "Condenser"):
            sides = [number for number, side in ((1, "hot"), (2, "cold")) if self._design[f"{name}.{side}_loss"] > 0]
            laws = ["UA_char", *(f"zeta{number}_d4" for number in sides)]
            self._parts[name].set_attr(design=["ttd_u", "ttd_l", *(f"pr{number}" for number in sides)], offdesign=laws)
        self._ports["drum.inlet"].set_attr(td_bubble=None)
        self._ports["drum.downcomer"].set_attr(m=None, offdesign=["v"])
        self._ports["oil_split.outlet2"].set_attr(m=None)
        ours = {path: word for path, word in table.items() if not path.startswith("oil_split")}
        self.set({path: self._design[path] if word == "design" else None for path, word in ours.items()})


def _compare(label: str, net: Network, peer: TespySegs, path: str, goal: float, agreement: float) -> None:
    base = net.solve()[path]
    peer.solve()
    ours, theirs = resolving(stepper(net), path, base, 40), resolving(lambda new: peer.set(new).solve(), path, base, 2)
    mine, its = (seconds / count for seconds, count in zip(best_of(3, ours, theirs), (40, 2), strict=True))
    changed = {path: 1.02 * base}
    gap = abs(net.set(changed).solve()["generator.mechanical_power"] / peer.set(changed).solve() - 1)
    assert gap < agreement, gap
    net.set({path: base}), peer.set({path: base})
    print(f"  {label:24}{mine * 1e3:8.2f} ms{its * 1e3:8.1f} ms{verdict(its / mine, least=goal)}  {gap:.0e}")


def first_solve(program: str) -> None:
    """Print the seconds of a process's first solve, with its imports done."""
    import CoolProp.CoolProp  # noqa: F401

    import cyclesim._files.network_reader
    import cyclesim._fluids.real.pure

    work: Callable[[], object] = lambda: cyclesim.load(FILE).solve()  # noqa: E731
    if program == "tespy":
        net = cyclesim.load(FILE)
        design = net.solve()
        work = lambda: TespySegs(net, design).solve()  # noqa: E731
    print(best_of(1, work)[0])


def main() -> None:
    print("SEGS VI: cyclesim, TESPy, ratio, and the relative gap between their powers")
    mine, its = (min(float(run("-m", __spec__.name, who)) for _ in range(2)) for who in ("cyclesim", "tespy"))
    print(f"  {'first solve':24}{mine * 1e3:8.2f} ms{its * 1e3:8.1f} ms{verdict(its / mine, least=5)}")
    net = cyclesim.load(FILE)
    design = net.solve()
    peer = TespySegs(net, design)
    _compare("re-solve at design", net, peer, AT_DESIGN, goal=150, agreement=1e-4)
    peer.freeze(net._sheet.tables["part_load"])
    _compare("re-solve off design", net.off_design(design, "part_load"), peer, OFF_DESIGN, goal=100, agreement=5e-3)


if __name__ == "__main__":
    first_solve(sys.argv[1]) if sys.argv[1:] else main()
