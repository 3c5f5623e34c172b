"""A gas with water vapour in it, reckoned per kilogram of the dry gas."""

from cyclesim import InputError
from cyclesim.maths import Value, minimum, smoothstep
from cyclesim.modelling import TEMPERATURE, Quantity, Require, State, saturation_pressure, species_named

WATER = species_named("H2O")
FREEZING_T = 273.16
_LIQUID_CP, _FUSION = 4186.0, 333.4e3


def wet_bulb_quantity() -> Quantity:
    return Quantity(TEMPERATURE, "the entering air's adiabatic saturation temperature", typical=290)


def require_water(stream: State, port: str) -> None:
    if not stream.fluid.boils or WATER not in stream.Y:
        raise InputError(f"its {port} must be 'water', not {stream.fluid.name}")


def pressed_in(water: State, air: State, port: str) -> Require:
    """Water has a supply pressure of its own, which has only to reach the air's."""
    message = f"its {port} comes at {{:.4g}} bar, too little to enter air at {{:.4g}} bar; raise its pressure"
    return Require(water.p - air.p * (1 - 1e-9), message, water.p / 1e5, air.p / 1e5)


class MoistAir:
    """Water's enthalpy is zero for the liquid at its triple point, as on a psychrometric chart."""

    def __init__(self, state: State) -> None:
        if not state.fluid.species:
            raise InputError(f"its air must be 'air' or another gas mixture, not {state.fluid.name}")
        self._state, vapour = state, state.Y.get(WATER, 0.0)
        self._dry = 1 - vapour
        self._dry_moles = sum(Y / one.molar_mass for one, Y in state.Y.items() if one != WATER) / self._dry
        self.humidity_ratio = vapour / self._dry

    @property
    def dry_flow(self) -> Value:
        return self._state.m * self._dry

    def uptake(self, T: Value) -> Value:
        """The water that it takes up on becoming saturated at `T`."""
        share = minimum(saturation_pressure(T) / self._state.p, 0.999)
        return WATER.molar_mass * self._dry_moles * share / (1 - share) - self.humidity_ratio

    def relative_humidity(self, uptake: Value, at: State) -> Value:
        """At the temperature and pressure of another state, once it has taken up that much water."""
        moles = (self.humidity_ratio + uptake) / WATER.molar_mass
        return moles / (moles + self._dry_moles) * at.p / saturation_pressure(at.T)

    def enthalpy_to_saturate(self, T: Value) -> Value:
        """The enthalpy of saturated air at `T`, less its own."""
        warming = (self._state.at(T=T).h - self._state.h) / self._dry
        return warming + self.uptake(T) * WATER.enthalpy(T)

    def wet_bulb_gap(self, T: Value) -> Value:
        """Zero where water, or ice, at `T` saturates it at `T` with no heat."""
        condensed = _LIQUID_CP * (T - FREEZING_T) - _FUSION * (1 - smoothstep(T, FREEZING_T - 1, FREEZING_T))
        return self.enthalpy_to_saturate(T) - self.uptake(T) * condensed
