"""Short relations that stand in for the physical model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value, expm1, is_symbolic
from cyclesim.modelling import FRACTION, MASS_FLOW, NUMBER, TEMPERATURE, TEMPERATURE_DIFFERENCE, listing, suggestion

from .._numbers import elementwise, warn_outside, warn_where
from ._checks import ZERO_CELSIUS, Record, entry, require_above, require_warmer_steam


class CondenserRelation(Record, ABC):
    """A condenser's effectiveness from its water's inlet temperature and flow and its steam's temperature.

    Arguments are in SI, so temperatures are in K; the coefficients are those of formulas in °C.
    A relation holds over the range it was fitted to. Numbers that give an effectiveness outside
    0 to 1 draw a RangeWarning, and so does a flow outside its `FLOWS`.
    """

    model: ClassVar[str]
    """The relation's name in a file."""
    FLOWS: ClassVar[tuple[float, float]]
    """The water flows, over the reference, within which its form follows the physical model to about 1 K."""
    reference_flow: float

    @elementwise
    def effectiveness(self, water_inlet_T: Value, steam_T: Value, water_flow: Value, steam_flow: Value = None) -> Value:
        """The water's rise over the most it could be, T_steam − T_in.

        `steam_flow` follows from the other three by the heat balance, so the paper's relations ignore it.
        """
        water_inlet_T, steam_T, water_flow = _operating_point(water_inlet_T, steam_T, water_flow)
        return self._rise(water_inlet_T, steam_T, water_flow) / (steam_T - water_inlet_T)

    @elementwise
    def outlet_temperature(
        self, water_inlet_T: Value, steam_T: Value, water_flow: Value, steam_flow: Value = None
    ) -> Value:
        """The water's outlet temperature. Unlike `effectiveness`, it has no pole at T_steam = T_in."""
        water_inlet_T, steam_T, water_flow = _operating_point(water_inlet_T, steam_T, water_flow)
        return water_inlet_T + self._rise(water_inlet_T, steam_T, water_flow)

    def to_dict(self) -> dict[str, str | float]:
        """A plain table, in SI, that `from_dict` reads back."""
        return {"model": self.model, **super().to_dict()}

    @classmethod
    def from_dict(cls, table: object, place: str = "relation") -> Self:
        """The relation that a table's `model` names, with its fields. An InputError begins with `place`."""
        if not isinstance(table, Mapping) or "model" not in table:
            models = listing((f"'{model}'" for model in MODELS), "or")
            raise InputError(f"{place}: give a table of coefficients with a `model` of {models}.")
        kind = relation_named(table["model"], place)
        if not issubclass(kind, cls):
            raise InputError(f"{place}: the model is '{kind.model}', not '{cls.model}'.")
        coefficients = {key: value for key, value in table.items() if key != "model"}
        return super(CondenserRelation, kind).from_dict(coefficients, place)

    def _rise(self, water_inlet_T: Value, steam_T: Value, water_flow: Value) -> Value:
        t_in, t_steam = water_inlet_T - ZERO_CELSIUS, steam_T - ZERO_CELSIUS
        t_out = self._outlet_celsius(t_in, t_steam, water_flow)
        if is_symbolic(t_out):
            return t_out - t_in
        impossible = np.logical_or(t_out <= t_in, t_out >= t_steam)
        warn_where(
            impossible, f"The {self.model} relation gives an effectiveness outside 0 to 1: it does not hold here."
        )
        if not np.any(impossible):
            message = f"The water flow is {{:.3g}} of the reference; the {self.model} relation holds from {{}} to {{}}."
            warn_outside(water_flow / self.reference_flow, self.FLOWS, message)
        return t_out - t_in

    @abstractmethod
    def _outlet_celsius(self, t_in: Value, t_steam: Value, flow: Value) -> Value: ...


def _operating_point(water_inlet_T: Value, steam_T: Value, water_flow: Value) -> list[Value]:
    temperatures = require_above(ZERO_CELSIUS, "K", water_inlet_T=water_inlet_T, steam_T=steam_T)
    flows = require_above(0, "kg/s", water_flow=water_flow)
    require_warmer_steam(*temperatures)
    return temperatures + flows


@dataclass(frozen=True)
class Beckman(CondenserRelation):
    """Beckman's power law, equations (5) and (6), with t in °C and ₀ marking the reference point.

    ε = ε₀ (t_steam/t_steam₀)^α₁ (t_in/t_in₀)^α₂ (m/m₀)^α₃

    A power of the Celsius temperature runs to 0 or infinity as the water nears freezing, while a real
    condenser does nothing of the kind. Water below `COLDEST_WATER` therefore draws a RangeWarning.
    """

    model = "beckman"
    FLOWS = (0.6, 2.0)
    COLDEST_WATER: ClassVar[float] = ZERO_CELSIUS + 5

    alpha1: float = entry(NUMBER)
    alpha2: float = entry(NUMBER)
    alpha3: float = entry(NUMBER)
    reference_effectiveness: float = entry(FRACTION)
    reference_steam_T: float = entry(TEMPERATURE)
    reference_water_T: float = entry(TEMPERATURE)
    reference_flow: float = entry(MASS_FLOW)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_above(0, "kg/s", reference_flow=self.reference_flow)
        require_above(ZERO_CELSIUS, "K", reference_water_T=self.reference_water_T)
        require_above(self.reference_water_T, "K", reference_steam_T=self.reference_steam_T)
        if not is_symbolic(self.reference_effectiveness) and not 0 < self.reference_effectiveness < 1:
            raise InputError(
                f"reference_effectiveness must lie between 0 and 1, not at {self.reference_effectiveness:g}."
            )

    def _outlet_celsius(self, t_in: Value, t_steam: Value, flow: Value) -> Value:
        warn_where(
            t_in < self.COLDEST_WATER - ZERO_CELSIUS,
            "Beckman's law breaks down as the water nears 0 °C. Below 5 °C use another relation.",
        )
        effectiveness = (
            self.reference_effectiveness
            * (t_steam / (self.reference_steam_T - ZERO_CELSIUS)) ** self.alpha1
            * (t_in / (self.reference_water_T - ZERO_CELSIUS)) ** self.alpha2
            * (flow / self.reference_flow) ** self.alpha3
        )
        return t_in + effectiveness * (t_steam - t_in)


@dataclass(frozen=True)
class FourCoefficient(CondenserRelation):
    """The paper's own relation, equations (17) and (18), with t in °C.

    t_out = t_steam − (A₁ t_in + A₂ t_steam + A₃) (1 − exp(−A₄ m/m₀))
    """

    model = "four-coefficient"
    FLOWS = (0.3, 2.0)

    a1: float = entry(NUMBER)
    a2: float = entry(NUMBER)
    a3: float = entry(TEMPERATURE_DIFFERENCE)
    a4: float = entry(NUMBER)
    reference_flow: float = entry(MASS_FLOW)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_above(0, "kg/s", reference_flow=self.reference_flow)

    def _outlet_celsius(self, t_in: Value, t_steam: Value, flow: Value) -> Value:
        approach_at_endless_flow = self.a1 * t_in + self.a2 * t_steam + self.a3
        return t_steam + approach_at_endless_flow * expm1(-self.a4 * flow / self.reference_flow)


@dataclass(frozen=True)
class ThreeCoefficient(CondenserRelation):
    """The four-coefficient relation made linear in a flow near m₀: equations (20) and (21), with t in °C.

    t_out = t_steam − (B₁ t_in + B₂ t_steam + B₃) m/m₀
    """

    model = "three-coefficient"
    FLOWS = (0.3, 1.5)

    b1: float = entry(NUMBER)
    b2: float = entry(NUMBER)
    b3: float = entry(TEMPERATURE_DIFFERENCE)
    reference_flow: float = entry(MASS_FLOW)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_above(0, "kg/s", reference_flow=self.reference_flow)

    def _outlet_celsius(self, t_in: Value, t_steam: Value, flow: Value) -> Value:
        return t_steam - (self.b1 * t_in + self.b2 * t_steam + self.b3) * flow / self.reference_flow


MODELS: dict[str, type[CondenserRelation]] = {
    Beckman.model: Beckman,
    FourCoefficient.model: FourCoefficient,
    ThreeCoefficient.model: ThreeCoefficient,
}


def relation_named(model: object, place: str) -> type[CondenserRelation]:
    name = "-".join(str(model).casefold().replace("_", " ").split())
    if name not in MODELS:
        raise InputError(f"{place}: there is no condenser relation '{model}'.{suggestion(name, MODELS)}")
    return MODELS[name]
