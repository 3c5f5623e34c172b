"""Polynomials in p and h that stand for a real liquid, checked against CoolProp as they are made."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...maths import Value, clip, polynomial
from .backend import Backend
from .registry import backend_of
from .tangent import EXACT

Floats = NDArray[np.float64]

_REDUCED_T = 0.4, 0.74
_REDUCED_P = 0.25
"""The range of a fluid that boils, as shares of its critical point: for water, 0 to 205 °C and up to 55 bar."""
_HIGHEST_P = 50e5
"""That of a brine or an oil."""
_TEMPERATURES, _PRESSURES = 45, 5
"""The grid of states. Every second temperature is kept out of the fit, and serves only the check."""
_SAFETY = 0.8
"""The share of a tolerance that may be used on the grid."""
_DEGREES = range(1, 17)
_SHAPES = (1,), (1, 0.3), (1, 0.6), (1, 0.6, 0.1), (1, 0.8, 0.3), (1, 1, 0.7, 0.3)
"""For each power of the pressure, the degree in the other variable as a share of the highest."""

TOLERANCES = {"T": 5e-3, "rho": 3e-5, "cp": 1e-3, "log viscosity": 2e-3, "conductivity": 3e-3, "sound_speed": 5e-3}
"""In kelvin for the temperature, and relative for the others."""
_FIRST_GUESS = 400.0
"""In J/kg: the tolerance of h(p, T), which one step of Newton's method then corrects."""


class Surface(NamedTuple):
    """A polynomial in two variables. Row n holds the coefficients that go with the nth power of the second."""

    rows: list[list[float]]

    def __call__(self, first: Value, second: Value) -> Value:
        return polynomial([polynomial(row, first) for row in self.rows], second)


@dataclass(frozen=True)
class Box:
    """The range of a fit, and the variables on it, which stay level past its sides."""

    coldest: float
    hottest: float
    highest_p: float
    lowest_heat: float
    highest_heat: float
    volume: float
    """A usual one. With it the heat, h − pv, depends on little but the temperature."""

    @property
    def mean_cp(self) -> float:
        return (self.highest_heat - self.lowest_heat) / (self.hottest - self.coldest)

    def covers(self, T: float) -> bool:
        """Also if `T` is unknown."""
        return not (self.coldest > T or self.hottest < T)

    def of_pressure(self, p: Value) -> Value:
        """From 0 to 1."""
        return clip(p * (1 / self.highest_p), 0.0, 1.0)

    def of_enthalpy(self, p: Value, h: Value) -> tuple[Value, Value]:
        """A variable from −1 to 1, and the enthalpy that lies past its ends."""
        heat = h - self.volume * p
        inside = clip(heat, self.lowest_heat, self.highest_heat)
        return _scaled(inside, self.lowest_heat, self.highest_heat), heat - inside

    def of_temperature(self, T: Value) -> tuple[Value, Value]:
        """The same for a temperature."""
        inside = clip(T, self.coldest, self.hottest)
        return _scaled(inside, self.coldest, self.hottest), T - inside


def _scaled(x: Value, low: float, high: float) -> Value:
    return (x - (low + high) / 2) * (2 / (high - low))


class LiquidFit(NamedTuple):
    box: Box
    surfaces: dict[str, Surface]
    """For each of `TOLERANCES` that CoolProp has, by the variables of enthalpy and of pressure."""
    heat: Surface
    """By those of temperature and of pressure."""


@cache
def liquid_fit(fluid: str) -> LiquidFit | None:
    """That of the fluid with this name in CoolProp, or None if a property cannot be fitted to its tolerance."""
    p, h, properties = _sampled(backend_of(fluid))
    T = properties["T"]
    if not (np.isfinite(T).all() and np.ptp(T) > 10):
        return None
    volume = 1 / float(properties["rho"].mean())
    heat = h - volume * p
    box = Box(*np.array([T.min(), T.max(), p.max(), heat.min(), heat.max(), volume]).tolist())
    by_h, by_T, by_p = box.of_enthalpy(p, h)[0], box.of_temperature(T)[0], box.of_pressure(p)
    surfaces = {}
    for name, values in properties.items():
        if np.isfinite(values).any():
            tolerance = TOLERANCES[name] * (1.0 if name in ("T", "log viscosity") else values)
            if (surface := _surface(by_h, by_p, values, tolerance)) is None:
                return None
            surfaces[name] = surface
    inverse = _surface(by_T, by_p, heat, _FIRST_GUESS)
    return inverse and LiquidFit(box, surfaces, inverse)


def _sampled(backend: Backend) -> tuple[Floats, Floats, dict[str, Floats]]:
    """The pressure, the enthalpy and the other properties of the liquid, with a row for each temperature."""
    limits = backend.limits
    coldest, hottest, highest_p = limits.coldest, limits.hottest, _HIGHEST_P
    if np.isfinite(limits.critical_T):
        coldest = max(coldest, limits.freezing_T, limits.demixing_T, _REDUCED_T[0] * limits.critical_T)
        hottest, highest_p = _REDUCED_T[1] * limits.critical_T, _REDUCED_P * limits.critical_p
    states, near = [], None
    for share in ((1 - np.cos(np.linspace(0, np.pi, _TEMPERATURES))) / 2).tolist():
        T = coldest + share * (hottest - coldest)
        lowest_p = 1.1 * float(backend.vapour_pressure(T)) + 1e3
        for p in np.linspace(lowest_p, highest_p, _PRESSURES).tolist():
            near = backend.tangent("T", p, T, near if near and near.T > 0 else None, EXACT)
            if not near.x < 0.5:
                return np.zeros(0), np.zeros(0), {"T": np.full(1, np.nan)}
            h = near.h + near.enthalpy_step("T", p - near.p, T)
            found = backend.properties(near, p, h, conducting=True)
            viscosity = np.log(found.viscosity) if found.viscosity > 0 else np.nan
            conductivity = found.conductivity or np.nan
            states.append((p, h, T, 1 / near.v, found.cp, viscosity, conductivity, found.sound_speed))
    pressures, enthalpies, *properties = np.array(states).T.reshape(-1, _TEMPERATURES, _PRESSURES)
    return pressures, enthalpies, dict(zip(TOLERANCES, properties, strict=True))


def _surface(first: Floats, second: Floats, values: Floats, tolerance: Floats | float) -> Surface | None:
    """The shortest polynomial that is within `tolerance` everywhere, also at the states that it was not fitted to."""
    if not np.isfinite(values).all():
        return None
    weights = 1 / np.broadcast_to(tolerance, values.shape)
    shapes = {tuple(1 + round(share * degree) for share in shape) for degree in _DEGREES for shape in _SHAPES}
    for counts in sorted(shapes, key=lambda counts: (sum(counts), counts)):
        terms = np.stack([first**i * second**j for j, count in enumerate(counts) for i in range(count)], -1)
        terms, targets = terms * weights[..., None], values * weights
        coefficients = np.linalg.lstsq(terms[::2].reshape(-1, sum(counts)), targets[::2].ravel(), rcond=None)[0]
        if np.abs(terms @ coefficients - targets).max() < _SAFETY:
            return Surface([row.tolist() for row in np.split(coefficients, np.cumsum(counts)[:-1])])
    return None
