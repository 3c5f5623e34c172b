"""The nodes of a cooling network."""

from cyclesim import symbols
from cyclesim.modelling import MASS_FLOW, POWER, TEMPERATURE, VOLUME, GasModel, Node, Quantity, State, Value


class Boundary(Node):
    """Where a network meets the outside, at a given pressure. Its `T` is that of what flows out of it."""

    symbol = symbols.BOUNDARY

    m = Quantity(MASS_FLOW, "flow supplied to the network; negative if it receives")
    condensing = GasModel("in its network and downstream, a gas's water beyond saturation travels as liquid")
    real = GasModel("in its network and downstream, a gas is a real mixture, by CoolProp's multi-fluid model")
    is_open = True

    def supply(self) -> Value:
        return self.m


class Plenum(Node):
    """A chamber at one total pressure, in which what flows in mixes perfectly.

        Σ m_in − Σ m_out − demand = dM/dt        Σ m_in (h_in − h) + Q = M dh/dt − volume dp/dt

    A negative `demand` is one more inflow, at `T_supply` or else at the chamber's own state. With a `volume`
    it holds the mass M = ρ volume, between rigid walls that store no heat.
    """

    demand = Quantity(MASS_FLOW, "flow drawn off", default=0)
    T_supply = Quantity(TEMPERATURE, "of what a negative demand brings in", optional=True)
    Q = Quantity(POWER, "heat added", default=0)
    volume = Quantity(VOLUME, "in time: what it holds", optional=True)

    def held_volume(self) -> Value:
        return self.volume

    def supply(self) -> Value:
        return -self.demand

    def supplied_state(self) -> State | None:
        return None if self.T_supply is None else self.state.at(T=self.T_supply)

    def heat(self) -> Value:
        return self.Q
