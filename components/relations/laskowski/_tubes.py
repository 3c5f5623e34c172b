"""The physical model: a condenser's conductance from its tubes."""

# `entry` is `dataclasses.field` with a dimension, not a shared default.
# ruff: noqa: RUF009

from dataclasses import dataclass
from math import pi
from typing import NamedTuple

from cyclesim import InputError
from cyclesim.maths import Value, expm1, is_symbolic, log
from cyclesim.modelling import CONDUCTIVITY, FOULING_RESISTANCE, LENGTH, NUMBER

from .._numbers import elementwise, warn_where
from ._checks import Record, as_numbers, entry, require_above

_GRAVITY = 9.80665
LAMINAR_FILM = 3600.0
"""The greatest Reynolds number of the condensate for which Nusselt's theory holds."""
LIGHT_VAPOUR = 0.06
"""The vapour's density over the liquid's at which its buoyancy, which is left out, lowers the film by 2 %."""


class LiquidProperties(NamedTuple):
    """What heat transfer needs to know of a liquid, in SI."""

    density: Value
    viscosity: Value
    conductivity: Value
    cp: Value


def _liquid(name: str, liquid: object) -> LiquidProperties:
    if not isinstance(liquid, LiquidProperties):
        raise InputError(f"{name} must be LiquidProperties(density, viscosity, conductivity, cp), not {liquid!r}.")
    return LiquidProperties(*require_above(0, "", **liquid._asdict()))


@elementwise
def condenser_effectiveness(UA: Value, water_capacity: Value) -> Value:
    """ε = 1 − exp(−UA/(m c_p)), for steam at one temperature throughout: equation (4).

    >>> round(float(condenser_effectiveness(UA=1e6, water_capacity=1e6)), 4)
    0.6321
    """
    UA, water_capacity = require_above(0, "W/K", UA=UA, water_capacity=water_capacity)
    return -expm1(-UA / water_capacity)


@dataclass(frozen=True)
class TubeBundle(Record):
    """Horizontal plain tubes, with water inside and steam condensing outside.

    A field is a number in SI, a string with a unit or a symbol.
    """

    tubes: Value = entry(NUMBER)
    """How many there are, in all passes together."""
    length: Value = entry(LENGTH)
    """Of one tube."""
    outer_diameter: Value = entry(LENGTH)
    inner_diameter: Value = entry(LENGTH)
    wall_conductivity: Value = entry(CONDUCTIVITY)
    passes: Value = entry(NUMBER, 2.0)
    """Two is an assumption."""
    steam_side_factor: Value = entry(NUMBER, 0.5)
    """The bundle's steam-side coefficient over a lone tube's: what falling condensate and air leave of it.

    The default is an assumption; 0.509 meets the paper's reference point.
    """
    fouling: Value = entry(FOULING_RESISTANCE, 0.0)
    """Referred to the outer surface. By default the tubes are clean."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require_above(0, "", **{name: value for name, value in self.to_dict().items() if name != "fouling"})
        for broken, rule in (
            (self.inner_diameter >= self.outer_diameter, "inner_diameter must be less than outer_diameter."),
            (self.passes > self.tubes, "There cannot be more passes than tubes."),
            (self.fouling < 0, "fouling cannot be negative."),
        ):
            if not is_symbolic(broken) and broken:
                raise InputError(rule)

    @property
    def area(self) -> Value:
        """The outer surface of all the tubes."""
        return pi * self.outer_diameter * self.length * self.tubes

    @elementwise
    def UA(self, water_flow: Value, water: LiquidProperties, steam_flow: Value, condensate: LiquidProperties) -> Value:
        """The conductance, from equation (9) with its wall term corrected and fouling added.

        1/U = d_o/(α_water d_i) + d_o ln(d_o/d_i)/2λ + 1/α_steam + R_fouling

        Take `water` at its mean temperature and `condensate` as saturated liquid.
        """
        outer, inner = self.outer_diameter, self.inner_diameter
        water_side = outer / (inner * self.water_coefficient(water_flow, water))
        wall = outer * log(outer / inner) / (2 * self.wall_conductivity)
        steam_side = 1 / self.steam_coefficient(steam_flow, condensate)
        return self.area / (water_side + wall + steam_side + self.fouling)

    @elementwise
    def water_reynolds(self, water_flow: Value, water: LiquidProperties) -> Value:
        """The Reynolds number in a tube."""
        flow_in_tube = as_numbers("water_flow", water_flow) * self.passes / self.tubes
        return 4 * flow_in_tube / (pi * self.inner_diameter * _liquid("water", water).viscosity)

    @elementwise
    def film_reynolds(self, steam_flow: Value, condensate: LiquidProperties) -> Value:
        """4Γ/μ, with Γ the steam condensed on a metre of tube."""
        condensed = as_numbers("steam_flow", steam_flow) / (self.tubes * self.length)
        return 4 * condensed / _liquid("condensate", condensate).viscosity

    @elementwise
    def water_coefficient(self, water_flow: Value, water: LiquidProperties) -> Value:
        """Dittus and Boelter's Nu = 0.023 Re^0.8 Pr^0.4, for a heated fluid at Re above 10,000."""
        require_above(0, "kg/s", water_flow=water_flow)
        water = _liquid("water", water)
        reynolds = self.water_reynolds(water_flow, water)
        prandtl = water.viscosity * water.cp / water.conductivity
        warn_where(reynolds < 1e4, "The cooling water's Re is below 10,000, the least for Dittus–Boelter.")
        return 0.023 * reynolds**0.8 * prandtl**0.4 * water.conductivity / self.inner_diameter

    @elementwise
    def steam_coefficient(self, steam_flow: Value, condensate: LiquidProperties) -> Value:
        """Nusselt's film on a horizontal tube, times `steam_side_factor`.

        α = 1.52 λ (g ρ²/μ²)^⅓ Re^−⅓, with Re = 4Γ/μ and Γ the steam condensed on a metre of tube.

        This is 0.728 (g ρ² λ³ h_fg/(μ d ΔT))^¼ with the wall's temperature eliminated by the heat balance.
        It holds for vapour much lighter than its liquid and a laminar film, Re below 3,600.
        """
        (steam_flow,) = require_above(0, "kg/s", steam_flow=steam_flow)
        condensate = _liquid("condensate", condensate)
        reynolds = self.film_reynolds(steam_flow, condensate)
        warn_where(reynolds > LAMINAR_FILM, "The condensate film's Re is above 3,600, the most for Nusselt's theory.")
        film_length = ((condensate.viscosity / condensate.density) ** 2 / _GRAVITY) ** (1 / 3)
        return self.steam_side_factor * 1.52 * condensate.conductivity / (film_length * reynolds ** (1 / 3))
