"""A regenerated cycle's efficiency, from the unregenerated cycle and two numbers: ε and δP."""

from dataclasses import dataclass

import numpy as np

from cyclesim.maths import Value, is_symbolic, maximum, sqrt, where

from .._numbers import TOLERANCE, check_choice, checked, elementwise, warn_where

FORMS = ("linear", "power law", "fuel flow")


@dataclass(frozen=True)
class Coefficients:
    """What (37) needs to know of the cycle without its regenerator. Primes mark that cycle.

    The methods take a `form`. "linear" is the second line of (37), from which the paper takes (62);
    "power law" is its first line; "fuel flow" also keeps the terms of (23) and (28) for the fuel saved,
    which no longer passes through the turbines.
    """

    efficiency: Value
    """η′."""
    C_t: Value
    """(9): heat input saved, over heat regenerated."""
    C_Q: Value
    """The most heat that can be regenerated, over the heat input of all combustors."""
    C_v: Value
    """(31): N′_T2 / N′_e / (π′_T2^m − 1), of the turbine between the last combustor and the regenerator."""
    m: Value
    """R/c_p in that turbine."""
    C_eps: Value = 0.0
    """(36): zero unless a turbine follows the regenerator."""
    fuel_share: Value = 0.0
    """All the fuel, over the gas that leaves the last combustor."""
    turbine_share: Value = 0.0
    """(N′_T2 + N′_T3) / N′_e."""

    @elementwise
    def __post_init__(self) -> None:
        for name in ("efficiency", "C_t", "C_Q", "C_v", "m"):
            checked(name, getattr(self, name))
        for name in ("C_eps", "fuel_share", "turbine_share"):
            checked(name, getattr(self, name), "0 or more")

    @property
    def C_p(self) -> Value:
        """(34): the share of the power that is lost for each unit of δP."""
        return self.m * self.C_v

    @elementwise
    def power_loss(self, effectiveness: Value, hot_loss: Value, cold_loss: Value, form: str = "linear") -> Value:
        """(29): the share δN_e of the power that the regenerator costs, at the same air flow."""
        hot = checked("hot_loss", hot_loss, "from 0 to below 1")
        cold = checked("cold_loss", cold_loss, "from 0 to below 1")
        heat = self._heat(effectiveness)
        missing_gas = self._missing_gas(form) * heat
        expansion = self.m * (hot + cold) if form == "linear" else ((1 - hot) * (1 - cold)) ** -self.m - 1
        return (self.C_v * expansion + self.C_eps * heat) * (1 - missing_gas) + self.turbine_share * missing_gas

    @elementwise
    def gain(self, effectiveness: Value, hot_loss: Value, cold_loss: Value, form: str = "linear") -> Value:
        """(37): C_η = η/η′ = (1 − δN_e) / (1 − C_t C_Q ε).

        A RangeWarning says where the `form` is more than 2 % from "fuel flow".

        >>> round(float(Coefficients(0.25, C_t=1.0, C_Q=0.5, C_v=4.0, m=0.25).gain(0.8, 0.02, 0.02)), 6)
        1.6
        """
        power, fullest = (1 - self.power_loss(effectiveness, hot_loss, cold_loss, one) for one in (form, FORMS[-1]))
        message = f"The terms that the {form} form drops change the efficiency by {{:+.1%}}. Take form='{FORMS[-1]}'."
        if not is_symbolic(power):
            warn_where(abs(power - fullest) > TOLERANCE * abs(power), message, fullest / power - 1)
        return power / (1 - self.C_t * self._heat(effectiveness))

    @elementwise
    def regenerated_efficiency(
        self, effectiveness: Value, hot_loss: Value, cold_loss: Value, form: str = "linear"
    ) -> Value:
        """(13): η = C_η η′."""
        return self.efficiency * self.gain(effectiveness, hot_loss, cold_loss, form)

    @elementwise
    def allowed_loss(self, effectiveness: Value, gain: Value, form: str = "linear", cold_share: Value = 0.5) -> Value:
        """(62): the δP, both sides added, at which ε gives C_η = `gain`. It is negative where ε is too small.

        `cold_share` of it is lost on the cold side (half is an assumption); the linear form does not care.
        """
        share, heat = checked("cold_share", cold_share, "from 0 to 1"), self._heat(effectiveness)
        missing_gas = self._missing_gas(form) * heat
        power_loss = 1 - checked("gain", gain) * (1 - self.C_t * heat)
        expansion = ((power_loss - self.turbine_share * missing_gas) / (1 - missing_gas) - self.C_eps * heat) / self.C_v
        if form == "linear":
            return expansion / self.m
        lost = 1 - maximum(1 + expansion, 1e-3) ** (-1 / self.m)
        return 2 * lost / (1 + sqrt(1 - 4 * share * (1 - share) * lost))

    @elementwise
    def least_effectiveness(self, gain: Value, form: str = "linear") -> Value:
        """The ε that gives C_η = `gain` with no loss of pressure. From 1 upwards, no regenerator does."""
        gain, missing_gas = checked("gain", gain), self._missing_gas(form)
        slope = gain * self.C_t - self.C_eps - self.turbine_share * missing_gas
        twice_slope = slope + sqrt(maximum(slope**2 + 4 * self.C_eps * missing_gas * (gain - 1), 0.0))
        helps = twice_slope > 0
        return where(helps, 2 * (gain - 1) / (self.C_Q * where(helps, twice_slope, 1.0)), np.inf)

    def _heat(self, effectiveness: Value) -> Value:
        """Heat regenerated, over the heat input without it."""
        return self.C_Q * checked("effectiveness", effectiveness, "from 0 to 1")

    def _missing_gas(self, form: str) -> Value:
        """(G′_f − G_f)/G′₃ for each unit of `_heat`."""
        check_choice("form", form, FORMS)
        return self.C_t * self.fuel_share if form == "fuel flow" else 0.0
