"""The paper's general engine, of its Fig. 1."""

from collections.abc import Mapping
from numbers import Integral
from types import MappingProxyType
from typing import Any

from cyclesim import Component, InputError, Link, Network
from cyclesim.components import (
    Combustor,
    Compressor,
    Cooler,
    Mixer,
    Shaft,
    Sink,
    Source,
    Splitter,
    TubularRegenerator,
    Turbine,
    Valve,
)
from cyclesim.modelling import FRACTION, RATIO, to_si

SCHEMES: Mapping[str, Mapping[str, int]] = MappingProxyType(
    {
        "R": MappingProxyType({"intercoolers": 0, "reheats": 0}),
        "R+IC": MappingProxyType({"intercoolers": 1, "reheats": 0}),
        "R+IH": MappingProxyType({"intercoolers": 0, "reheats": 1}),
        "R+IC+IH": MappingProxyType({"intercoolers": 1, "reheats": 1}),
    }
)
"""The four engines of section 6, as arguments of `general_engine`."""

_AMBIENT_P, _COOLER_LOSS = "1.013 bar", 0.02


def general_engine(
    *,
    pr: Any = 6,
    firing_T: Any = "1000 degC",
    power: Any = "16 MW",
    effectiveness: Any = 0.85,
    hot_loss: Any = 0.02,
    cold_loss: Any = 0.02,
    compressor_eta: Any = 0.84,
    turbine_eta: Any = 0.86,
    intercoolers: int = 0,
    reheats: int = 0,
    inlet_cooler_T: Any = None,
    final_cooler: bool = False,
    cooled_T: Any = "30 degC",
    cooler_water: Any = 0,
    combustor_water: Any = 0,
    combustor_steam: Any = 0,
    air_bleed: Any = 0,
    cooling_air: Any = 0,
    gas_bleed: Any = 0,
    last_turbine_pr: Any = None,
) -> Network:
    """A gas turbine on methane with a TubularRegenerator, sized for `power`.

    `pr` is the product of the compressors' ratios. Those follow "compressor1.pr", and the turbines before the
    regenerator have equal ratios too. Every reheat returns to `firing_T`.

    The intercoolers, and the `final_cooler` before the regenerator, cool to `cooled_T`; with `cooler_water` each
    is a spray instead. `combustor_water` and `combustor_steam` enter before the first combustor. All three are
    shares of the air flow. Of the compressed air, the share `air_bleed` leaves the engine and `cooling_air` rejoins
    after the first turbine. The share `gas_bleed` of the gas leaves before the regenerator.
    With `last_turbine_pr` the regeneration is intermediate: a turbine of that ratio follows the regenerator.
    """
    compressors, combustors = _count(intercoolers, "intercoolers") + 1, _count(reheats, "reheats") + 1
    overall = to_si(pr, RATIO, "pr")
    if overall <= 1:
        raise InputError(f"pr is {overall:g}, but must be above 1.")
    spray, bled, cooling = (
        _share(value, name)
        for name, value in (("cooler_water", cooler_water), ("air_bleed", air_bleed), ("cooling_air", cooling_air))
    )
    if spray and not (intercoolers or final_cooler):
        raise InputError("cooler_water needs a cooler to spray into: give intercoolers or final_cooler too.")

    line = _Line()
    line.then(Source("air", fluid="air", T="15 degC", p=_AMBIENT_P), Valve("intake", pr=0.98))
    if inlet_cooler_T is not None:
        line.cool("inlet_cooler", inlet_cooler_T, spray=0)
    for n in range(1, compressors + 1):
        ratio = overall ** (1 / compressors) if n == 1 else Link("compressor1.pr")
        line.then(Compressor(f"compressor{n}", pr=ratio, eta_s=compressor_eta))
        if n < compressors or final_cooler:
            line.cool(f"intercooler{n}" if n < compressors else "final_cooler", cooled_T, spray)
    line.bleed("cooling_air", cooling, Valve("cooling_passages"))
    if bled + cooling >= 1:
        raise InputError("air_bleed and cooling_air leave no air for the combustor.")
    line.bleed("air_bleed", bled / (1 - cooling), Sink("bled_air"))

    line.net.add(TubularRegenerator("regenerator", effectiveness=effectiveness, hot_loss=hot_loss, cold_loss=cold_loss))
    line.then("regenerator.cold")
    line.inject("combustor_water", _share(combustor_water, "combustor_water"), "15 degC", mist=True)
    line.inject("combustor_steam", _share(combustor_steam, "combustor_steam"), "300 degC")
    for n in range(1, combustors + 1):
        line.burn(n, firing_T if n == 1 else Link("combustor1.outlet.T"), loss=0.05 if n == 1 else 0.03)
        line.then(Turbine(f"turbine{n}", eta_s=turbine_eta, **({"pr": Link("turbine1.pr")} if n > 1 else {})))
        if n == 1 and cooling:
            line.then(Mixer("cooling_return"))
            line.net.connect("cooling_passages", "cooling_return")
    line.bleed("gas_bleed", _share(gas_bleed, "gas_bleed"), Sink("bled_gas"))
    line.then("regenerator.hot")
    if last_turbine_pr is not None:
        line.then(Turbine("last_turbine", pr=last_turbine_pr, eta_s=turbine_eta))
    line.then(Valve("exhaust", pr=0.97), Sink("stack", p=_AMBIENT_P))
    return line.net.add(Shaft("shaft", machines=line.machines)).set({"plant.power": power})


class _Line:
    """The engine's main stream, laid one component after another."""

    def __init__(self) -> None:
        self.net = Network("Gorbov's general engine")
        self.machines: list[str] = []
        self._end: str | Component | None = None

    def then(self, *steps: str | Component) -> None:
        self.net.connect(*([self._end] if self._end else []), *steps)
        self.machines += [step.name for step in steps if isinstance(step, Compressor | Turbine)]
        self._end = steps[-1]

    def cool(self, name: str, T: Any, spray: float) -> None:
        if spray:
            self.inject(name, spray, "15 degC")
        else:
            self.then(Cooler(name, loss=_COOLER_LOSS, **{"outlet.T": T}))

    def inject(self, name: str, share: float, T: str, mist: bool = False) -> None:
        if share:
            self.then(Mixer(name, mist=mist))
            self.net.connect(Source(f"{name}_supply", fluid="water", T=T, m=Link("air.m", share)), name)

    def bleed(self, name: str, share: float, destination: Component) -> None:
        if share:
            self.then(Splitter(name, fraction2=share))
            self.net.connect(f"{name}.outlet2", destination)
            self._end = f"{name}.outlet1"

    def burn(self, number: int, T: Any, loss: float) -> None:
        name = f"combustor{number}"
        self.then(Combustor(name, loss=loss, **{"outlet.T": T}))
        fuel = Source(f"fuel{number}", fluid="CH4", T="15 degC", p=Link(f"{name}.inlet.p", 1.2))
        self.net.connect(fuel, f"{name}.fuel")


def _count(value: object, name: str) -> int:
    if not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{name} is a whole number, 0 or more; got {value!r}.")
    return int(value)


def _share(value: object, name: str) -> float:
    share = to_si(value, FRACTION, name)
    if not 0 <= share < 1:
        raise InputError(f"{name} is a share, from 0 to below 1; got {share:g}.")
    return share
