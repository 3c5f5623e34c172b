"""A gas turbine together with its cooling-air system."""

from math import pi
from typing import Any, NamedTuple

from cyclesim import InputError, Link, Network
from cyclesim.components import (
    Compressor,
    ForcedVortex,
    FrameChange,
    FreeVortex,
    HeatExchangerChannel,
    LabyrinthSeal,
    Orifice,
    Pipe,
    Plenum,
    Turbine,
)

from .._plants.controls import add_engine_controls
from .._plants.gas import ENGINE_AT_PART_LOAD, engine
from ._arguments import count


class _Stage(NamedTuple):
    """Areas are in m², for the whole row."""

    pr: float | None
    vane_supply: str
    vane_feed: float
    vane_holes: float
    nozzles: float
    blade_holes: float
    tip_radius: float


# The first vanes face nearly the compressor's pressure, so their air cannot afford the way through the cooler.
_STAGES = (
    _Stage(2.2, "casing", 0.03, 0.010, 0.0016, 0.0032, 0.90),
    _Stage(2.4, "manifold", 0.0015, 0.0028, 0.0007, 0.0030, 1.00),
    _Stage(None, "manifold", 0.0006, 0.0026, 0.0004, 0.0030, 1.12),
)
_NOZZLE_RADIUS, _DISC_RADIUS, _ROOT_RADIUS, _CASING_RADIUS = 0.35, 0.5, 0.75, 1.2
_PASSAGE = 0.004
"""The hydraulic diameter inside an aerofoil."""
_GAS_TO_AIR = 350.0
"""The heat transfer coefficient from the gas to the air in such a passage, on the passage's own surface."""
_SPEED = Link("shaft.speed")


def air_cooled_gas_turbine(
    *,
    sectors: int = 4,
    pr: Any = 15,
    firing_T: Any = "1300 degC",
    cooler: HeatExchangerChannel | None = None,
    pre_swirl: Any = None,
) -> Network:
    """A three-stage engine of 100 kg/s, whose vanes and blades are cooled by air bled after the compressor.

    Each row is cut into `sectors` round the axis, which gives 18 × `sectors` + 20 channels and the same total areas.
    `cooler` takes the place of the air cooler on Tarasov's curves; it passes about 12 kg/s. The heat that the air
    takes up comes out of the gas, and the work of pumping it outwards comes off the shaft.

    The blades' air is taken to reach each disc at the totals that it has in the casing. With `pre_swirl`, the angle
    of the nozzles that feed the discs, it passes a FrameChange instead.

    At "part_load" and when "operated", `plant.power` is the load and `air.T` the weather.
    """
    sectors = count(sectors, "sectors", least=2)
    if cooler is None:
        cooler = HeatExchangerChannel("cooler", diameter=0.2, coolant_T="20 degC", coolant_capacity="45 kW/K")
    if not isinstance(cooler, HeatExchangerChannel):
        raise InputError(f"cooler is a HeatExchangerChannel, such as a Reduction's `channel`; got {cooler!r}.")
    numbers = range(1, len(_STAGES) + 1)
    turbines = [f"turbine{number}" for number in numbers]

    net = engine("air-cooled gas turbine", 100, ["compressor", *turbines])
    net.connect("air", Compressor("compressor", pr=pr, eta_s=0.87, map="generic"), Plenum("casing"), "combustor")
    net.connect("casing", Pipe("bleed", length=6, diameter=0.2, zeta=2), Plenum("cooler_inlet"))
    net.connect("cooler_inlet", cooler, Plenum("manifold"))
    net.connect("combustor", Plenum("gas1", Q="free"))
    for number, stage in zip(numbers, _STAGES, strict=True):
        turbine = Turbine(f"turbine{number}", pr=stage.pr, eta_s=0.88)
        net.connect(f"gas{number}", turbine, Plenum(f"gas{number + 1}", Q="free"))
    net.connect(f"gas{len(_STAGES) + 1}", "stack")

    # Air gives its heat back where it rejoins the gas, so that is where the gas is charged for it.
    heated: list[list[str]] = [[] for _ in range(len(_STAGES) + 1)]
    on_shaft = ["compressor", *turbines]
    for number, stage in zip(numbers, _STAGES, strict=True):
        heated[number - 1] += _add_vanes(net, number, stage, sectors)
        blades, rotating = _add_rotor(net, number, stage, sectors, pre_swirl)
        heated[number] += blades
        _add_seal(net, number)
        on_shaft += rotating
    for number, pipes in enumerate(heated, start=1):
        net.require(f"gas{number}.Q + {' + '.join(f'{pipe}.Q' for pipe in pipes)} = 0")

    net.define_off_design("part_load", ENGINE_AT_PART_LOAD)
    net.define_off_design("operated", add_engine_controls(net, "compressor", turbines[-1]))
    return net.set({"combustor.outlet.T": firing_T, "shaft.machines": on_shaft})


def _add_vanes(net: Network, number: int, stage: _Stage, sectors: int) -> list[str]:
    """A ring duct, fed at one place, supplies the vanes, which blow into the gas ahead of the rotor."""
    ring = [f"ring{number}_{sector + 1}" for sector in range(sectors)]
    net.add(*map(Plenum, ring))
    net.connect(stage.vane_supply, Orifice(f"vane_feed{number}", area=stage.vane_feed, cd=0.8), ring[0])
    vanes = []
    for sector, (here, following) in enumerate(zip(ring, [*ring[1:], ring[0]], strict=True), start=1):
        tag, area = f"{number}_{sector}", stage.vane_holes / sectors
        net.connect(here, Pipe(f"ring_duct{tag}", length=2 * pi * _CASING_RADIUS / sectors, diameter=0.15), following)
        vane = _aerofoil(f"vane{tag}", number, 3 * area, stage.tip_radius - _ROOT_RADIUS)
        net.connect(here, vane, Plenum(f"vane_core{tag}"), Orifice(f"film{tag}", area=area, cd=0.75), f"gas{number}")
        vanes.append(vane.name)
    return vanes


def _add_rotor(net: Network, number: int, stage: _Stage, sectors: int, pre_swirl: Any) -> tuple[list[str], list[str]]:
    """Nozzles feed a cavity, from which the disc pumps the air out to the blades. Returns those, and all that turns."""
    cavity, disc, behind = f"cavity{number}", f"disc{number}", f"gas{number + 1}"
    vortex = ForcedVortex(f"vortex{number}", speed=_SPEED, inlet_radius=_NOZZLE_RADIUS, outlet_radius=_DISC_RADIUS)
    nozzles = Orifice(f"nozzles{number}", area=stage.nozzles, cd=0.85, angle=0 if pre_swirl is None else pre_swirl)
    net.connect("manifold", nozzles, Plenum(cavity))
    blades, rotating, on_rotor = [], [vortex.name], cavity
    if pre_swirl is not None:
        swirl, on_rotor = Link(f"{nozzles.name}.swirl_velocity"), f"receiver{number}"
        frame = FrameChange(f"frame{number}", speed=_SPEED, radius=_NOZZLE_RADIUS, swirl_velocity=swirl)
        net.connect(cavity, frame, Plenum(on_rotor))
        rotating.append(frame.name)
    net.connect(on_rotor, vortex, Plenum(disc))
    for sector in range(1, sectors + 1):
        tag, area = f"{number}_{sector}", stage.blade_holes / sectors
        hole = Pipe(
            f"disc_hole{tag}",
            length=_ROOT_RADIUS - _DISC_RADIUS,
            diameter=0.012,
            area=3 * area,
            zeta=1.5,
            **_turning(_DISC_RADIUS, _ROOT_RADIUS),
        )
        span = stage.tip_radius - _ROOT_RADIUS
        blade = _aerofoil(f"blade{tag}", number, 2 * area, span, **_turning(_ROOT_RADIUS, stage.tip_radius))
        tip = Orifice(f"tip_hole{tag}", area=area, cd=0.75)
        net.connect(disc, hole, Plenum(f"root{tag}"), blade, Plenum(f"tip{tag}"), tip, behind)
        blades.append(blade.name)
        rotating += [hole.name, blade.name]
    return blades, rotating


def _add_seal(net: Network, number: int) -> None:
    """Air leaks along the shaft from seal to seal. What the next does not take keeps the gas out of the rim."""
    net.connect(
        "manifold" if number == 1 else f"wheel_space{number - 1}",
        LabyrinthSeal(f"seal{number}", fins=5, diameter=2 * _NOZZLE_RADIUS, clearance="0.4 mm", pitch="6 mm", cd=0.7),
        Plenum(f"wheel_space{number}"),
        FreeVortex(f"swirl{number}", inlet_radius=_NOZZLE_RADIUS, outlet_radius=_ROOT_RADIUS, swirl_velocity=55),
        Plenum(f"rim{number}"),
        Orifice(f"rim_gap{number}", area=2 * pi * _ROOT_RADIUS * 0.002, cd=0.6),
        f"gas{number + 1}",
    )


def _aerofoil(name: str, number: int, area: float, span: float, **rotation: Any) -> Pipe:
    """Many narrow passages side by side."""
    return Pipe(
        name,
        length=span,
        diameter=_PASSAGE,
        area=area,
        zeta=1.5,
        U=_GAS_TO_AIR,
        T_ambient=Link(f"gas{number}.T"),
        **rotation,
    )


def _turning(inlet_radius: float, outlet_radius: float) -> dict[str, Any]:
    return {"speed": _SPEED, "inlet_radius": inlet_radius, "outlet_radius": outlet_radius}
