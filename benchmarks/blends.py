"""Every predefined refrigerant blend beside CoolProp, from 0.1 bar to 0.97 of its critical pressure.

python -m benchmarks.blends [NAME ...]
"""

import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from CoolProp import CoolProp

from cyclesim import CyclesimError, Network
from cyclesim._fluids.parsing import parse_fluid
from cyclesim.components import Sink, Source

TOLERANCE = 0.1
SETTINGS = {"x": (0.0, 0.5, 1.0), "subcooling": (2.0,), "superheat": (2.0,)}


class Point(NamedTuple):
    """`error` is in kelvin, and NaN where CoolProp has no sound value; a gap has none."""

    blend: str
    p: float
    setting: str
    error: float | None


def blends() -> list[str]:
    """Those that CoolProp can open, as mixtures and as pseudo-pure fluids."""
    names = ["R404A", "R407C", "R410A", "R507A"]
    for name in sorted(CoolProp.get_global_param_string("predefined_mixtures").split(",")):
        if name.startswith("R") and name.endswith(".mix"):
            try:
                CoolProp.AbstractState("HEOS", name)
            except ValueError:  # it lacks the parameters of some pair of species
                continue
            names.append(name)
    return names


def sound_temperature(reference: Any, phase: Any, p: float, x: float) -> float:
    """CoolProp's saturation temperature, if its two phases differ, are stable, and have equal fugacities at `p`."""
    try:
        reference.update(CoolProp.PQ_INPUTS, p, x)
        if len(reference.fluid_names()) == 1:
            return float(reference.T())
        densities = [
            output(CoolProp.iDmolar)
            for output in (reference.saturated_liquid_keyed_output, reference.saturated_vapor_keyed_output)
        ]
        is_sound, fugacities = densities[0] > 1.1 * densities[1], []
        for fractions, density in zip(
            (reference.mole_fractions_liquid(), reference.mole_fractions_vapor()), densities, strict=True
        ):
            phase.set_mole_fractions(fractions)
            phase.update(CoolProp.DmolarT_INPUTS, density, reference.T())
            is_sound &= abs(phase.p() / p - 1) < 1e-3 and phase.cpmolar() > phase.cvmolar() > 0
            fugacities.append(phase.fugacities())
        # Away from the dome each phase's isotherm must keep rising, or it is one of the equation's false roots.
        for fractions, isotherm in (
            (reference.mole_fractions_liquid(), densities[0] + np.linspace(0, 1, 11) * phase.rhomolar_reducing()),
            (reference.mole_fractions_vapor(), densities[1] * np.linspace(0.1, 1, 11)),
        ):
            phase.set_mole_fractions(fractions)
            pressures = []
            for density in isotherm:
                phase.update(CoolProp.DmolarT_INPUTS, density, reference.T())
                pressures.append(phase.p())
            is_sound &= (np.diff(pressures) > 0).all()
    except ValueError:
        return np.nan
    return float(reference.T()) if is_sound and np.allclose(*fugacities, rtol=1e-3) else np.nan


def scan(blend: str, pressures: int) -> Iterator[Point]:
    """Solve a stream at each pressure and setting. Its temperature comes from a second flash, by p and h."""
    critical_p = parse_fluid(blend, "blend").critical_p
    reference, phase = CoolProp.AbstractState("HEOS", blend), CoolProp.AbstractState("HEOS", blend)
    phase.specify_phase(CoolProp.iphase_gas)
    lowest = 1e4
    if len(reference.fluid_names()) == 1:  # a pseudo-pure fluid's model ends at 200 K
        lowest = CoolProp.PropsSI("P", "T", reference.Tmin() + 2.1, "Q", 0, blend)
    low = np.geomspace(lowest, 0.3 * critical_p, pressures // 3, endpoint=False)
    for name, values in SETTINGS.items():
        net = Network().connect(Source("source", fluid=blend, m=1), Sink("sink"))
        for p in np.append(low, np.linspace(0.3, 0.97, pressures - len(low)) * critical_p).tolist():
            for value in values:
                x, shift = {"x": (value, 0), "subcooling": (0, -value), "superheat": (1, value)}[name]
                try:
                    T = net.set({"source.p": p, f"source.{name}": value}).solve()["sink.T"]
                    error = abs(T - shift - sound_temperature(reference, phase, p, x))
                except CyclesimError:
                    error = None
                yield Point(blend, p, f"{name} = {value:g}", error)


def main(*names: str) -> None:
    chosen = names or blends()
    points = [point for blend in chosen for point in scan(blend, 15)]
    errors = np.array([point.error for point in points if point.error is not None])
    for point in points:
        if point.error is None or point.error > TOLERANCE:
            verdict = "a gap" if point.error is None else f"{point.error:.3f} K out"
            print(f"  {point.blend} at {point.p / 1e5:.3f} bar, {point.setting}: {verdict}")
    print(f"{len(chosen)} blends at {len(points)} states: {len(points) - len(errors)} gaps")
    print(f"CoolProp has a sound value at {np.isfinite(errors).sum()}; the greatest error is {np.nanmax(errors):.1g} K")


if __name__ == "__main__":
    main(*sys.argv[1:])
