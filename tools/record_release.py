"""Record what a release promises, for `tests/releases` to hold every later one to.

Run it once, on the commit that is released: python tools/record_release.py
"""

import argparse
import importlib
import inspect
import json
import math
import pkgutil
import re
from annotationlib import Format, get_annotations
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cyclesim
from cyclesim import Network, networks
from cyclesim._command.main import build_parser
from cyclesim._flowsheet.plant import Plant
from cyclesim._flowsheet.points import Stream
from cyclesim.components import Combustor, Compressor, Pump, Shaft, Sink, Source, Turbine
from cyclesim.components.relations.maps import CompressorMap
from cyclesim.modelling import Component
from cyclesim.networks import cooling

ROOT = Path(__file__).parents[1]
RECORDS = ROOT / "tests" / "releases"


def promises() -> set[str]:
    """A line for each name, argument, quantity and flag. A later release may only add lines."""
    lines = {*_flags(build_parser(), "cyclesim"), *_declarations("plant", Plant), *_declarations("port", Stream)}
    for module in _public_modules(cyclesim):
        for name in getattr(module, "__all__", ()):
            lines.update(_members(f"{module.__name__}.{name}", getattr(module, name)))
    return lines


def _public_modules(package: Any) -> Iterator[Any]:
    yield package
    for found in pkgutil.iter_modules(getattr(package, "__path__", [])):
        if not found.name.startswith("_"):
            yield from _public_modules(importlib.import_module(f"{package.__name__}.{found.name}"))


def _members(path: str, thing: Any) -> Iterator[str]:
    yield path
    if inspect.isfunction(thing):
        yield from _arguments(path, thing)
    elif inspect.isclass(thing) and path.startswith("cyclesim.components") and issubclass(thing, Component):
        yield from _declarations(path, thing)
    elif inspect.isclass(thing) and thing.__module__.startswith("cyclesim"):
        yield from _arguments(path, thing.__init__)
        annotated = (name for base in thing.__mro__ for name in get_annotations(base, format=Format.STRING))
        for name in {*dir(thing), *annotated}:
            if not name.startswith("_"):
                yield f"{path}.{name}"
                yield from _arguments(f"{path}.{name}", getattr(thing, name, None))


def _arguments(path: str, function: Any) -> Iterator[str]:
    if not (inspect.isfunction(function) or inspect.ismethod(function)):
        return
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{path}({parameter.name}) at position {position}"
        elif parameter.kind is parameter.VAR_POSITIONAL:
            yield f"{path}(*)"
        elif parameter.kind is parameter.VAR_KEYWORD:
            yield f"{path}(**)"
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{path}({parameter.name}=)"
        if parameter.default is not parameter.empty:
            yield f"{path}({parameter.name}) may be left out"


def _declarations(path: str, kind: type[Component]) -> Iterator[str]:
    yield from (f"{path} port {name}" for name in kind._declared_ports)
    for name in kind._quantity_names():
        quantity = kind._quantity(name)
        assert quantity is not None
        yield f"{path} quantity {name} [{quantity.dimension.unit}]"
        if quantity.default is not None:
            yield f"{path} quantity {name} defaults to {quantity.default:g}"
    for name, option in kind._declared_options.items():
        yield f"{path} option {name}"
        yield from (f"{path} option {name} = {choice}" for choice in option.choices)


def _flags(parser: argparse.ArgumentParser, command: str) -> Iterator[str]:
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for name, subparser in action.choices.items():
                yield from _flags(subparser, f"{command} {name}")
        else:
            for flag in action.option_strings or [action.dest.upper()]:
                yield f"{command} {flag}"
                yield from (f"{command} {flag} {choice}" for choice in action.choices or ())


def _networks() -> Iterator[tuple[str, Network]]:
    for name in networks.__all__:
        net = getattr(networks, name)()
        design = net.solve()
        yield name, net
        yield f"{name}-frozen", net.off_design(design, "part_load").set({"plant.power": 0.8 * design["plant.power"]})
    for name in ("air_cooled_gas_turbine", "water_cooled_combined_cycle"):
        yield name, getattr(cooling, name)()
    for name in ("cooling-network", "heat-pump"):
        yield name, cyclesim.load(ROOT / "networks" / "examples" / f"{name}.toml")
    yield "subsystems", cyclesim.load(ROOT / "examples" / "three_stage_compressor.toml")
    yield from _on_maps_and_curves()


def _on_maps_and_curves() -> Iterator[tuple[str, Network]]:
    # One number is changed, so that the map is saved in full and not by its name.
    own_map = CompressorMap.parse(re.sub(r"(?s)(Efficiency.*?0\.[78])\d+", r"\g<1>5", CompressorMap.generic().text()))
    speed, beta = CompressorMap.generic().design_point or (1.0, 0.5)
    engine = Network("on maps").connect(
        Source("air", fluid="air", T="15 degC", p="1.013 bar", m=70),
        Compressor("compressor", pr=12, eta_s=0.86, map=own_map, map_speed=speed, map_beta=beta),
        Combustor("combustor", loss="3 %"),
        Turbine("turbine", eta_s=0.89, map="generic"),
        Sink("stack", p="1.013 bar"),
    )
    engine.connect(Source("fuel", fluid="CH4", T="15 degC", p="30 bar"), "combustor.fuel")
    engine.add(Shaft("shaft", machines=["compressor", "turbine"], speed="3000 rpm")).set({"combustor.outlet.T": 1400})
    yield "maps", engine
    yield "maps-frozen", engine.off_design(engine.solve(), {"air.m": "free", "combustor.outlet.T": 1250})
    head = [["0 m3/h", "60 m"], ["36 m3/h", "51 m"], ["72 m3/h", "20 m"]]
    pump = Pump("pump", dp="5 bar", eta_s=0.75, curve=head)
    line = Network("on a curve").connect(Source("tank", fluid="water", T=293, p=1e5, m=10), pump, Sink("main"))
    yield "curve-frozen", line.off_design(line.solve(), {"tank.m": "free", "main.p": "6.5 bar"})


def _results(file: Path) -> dict[str, float]:
    """Of every component, and the state of each stream once."""
    result = cyclesim.load(file).solve()
    states = [f"{stream}.{name}" for stream in result.streams.index for name in "mpTh"]
    of_components = [path for path in result if path.rpartition(".")[0] in ("plant", *cyclesim.load(file).graph)]
    return {path: float(f"{result[path]:.9g}") for path in of_components + states if math.isfinite(result[path])}


def main() -> None:
    folder = RECORDS / cyclesim.__version__
    folder.mkdir()  # a record is never written over
    (folder / "promises.txt").write_text("\n".join(sorted(promises())) + "\n", "utf-8")
    for name, net in _networks():
        net.save(file := folder / f"{name}.toml")
        file.with_suffix(".json").write_text(json.dumps(_results(file), indent=0) + "\n", "utf-8")


if __name__ == "__main__":
    main()
