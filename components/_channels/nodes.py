"""The nodes of a cooling network."""

from cyclesim import InputError, symbols
from cyclesim.maths import absolute
from cyclesim.modelling import (
    ANGULAR_SPEED,
    LENGTH,
    MASS_FLOW,
    NUMBER,
    POWER,
    TEMPERATURE,
    VOLUME,
    GasModel,
    Node,
    Quantity,
    State,
    Value,
    derived,
)

from .given import all_or_none


class Boundary(Node):
    """Where a network meets the outside: a reservoir, which supplies or receives any flow.

        Σ m_in − Σ m_out + m = 0

    Give it `p` or `m`. Its `T` is that of what flows out of it; with none, it reports that of what arrives, mixed.
    """

    symbol = symbols.BOUNDARY

    m = Quantity(MASS_FLOW, "flow supplied to the network; negative if it receives")
    condensing = GasModel("in its network and downstream, a gas's water beyond saturation travels as liquid")
    real = GasModel("in its network and downstream, a gas is a real mixture, by CoolProp's multi-fluid model")
    is_open = True

    def supply(self) -> Value:
        return self.m


class Plenum(Node):
    """A chamber at one total pressure, in which what flows in mixes perfectly.

        Σ m_in − Σ m_out − demand = dM/dt        Σ m_in (h_in − h) + Q + windage = M dh/dt − volume dp/dt
        windage = ½ C_m ρ ω³ r⁵

    A negative `demand` is one more inflow, at `T_supply` or else at the chamber's own state. With a `volume`
    it holds the mass M = ρ volume, between rigid walls that store no heat. The windage is that of a disc which turns in
    it; name the Plenum among a Shaft's `machines`, and the Shaft pays for it.
    """

    demand = Quantity(MASS_FLOW, "flow drawn off", default=0)
    T_supply = Quantity(TEMPERATURE, "of what a negative demand brings in", optional=True)
    Q = Quantity(POWER, "heat added", default=0)
    volume = Quantity(VOLUME, "in time: what it holds", optional=True)
    windage_coefficient = Quantity(
        NUMBER, "C_m, the disc's moment coefficient", optional=True, at_least=0, typical=5e-3
    )
    speed = Quantity(ANGULAR_SPEED, "the disc's speed", optional=True)
    radius = Quantity(LENGTH, "the disc's radius", optional=True, at_least=0, typical=0.3)

    @derived(POWER, "heat from the disc's friction", at_least=0)
    def windage(self) -> Value:
        if not all_or_none(self, "windage_coefficient", "speed", "radius"):
            return 0.0
        return self.windage_coefficient * self.state.rho * absolute(self.speed) ** 3 * self.radius**5 / 2

    def shaft_power(self) -> Value:
        if self.windage_coefficient is None:
            raise InputError("a Plenum takes power from a Shaft only if it has a windage_coefficient")
        return -self.windage

    def held_volume(self) -> Value:
        return self.volume

    def supply(self) -> Value:
        return -self.demand

    def supplied_state(self) -> State | None:
        return None if self.T_supply is None else self.state.at(T=self.T_supply)

    def heat(self) -> Value:
        return self.Q + self.windage
