"""The nodes of a cooling network."""

from cyclesim import symbols
from cyclesim.modelling import MASS_FLOW, POWER, Node, Quantity, Value


class Boundary(Node):
    """Where a network meets the outside, at a given pressure. Its `T` is that of what flows out of it."""

    symbol = symbols.BOUNDARY

    m = Quantity(MASS_FLOW, "flow supplied to the network; negative if it receives")
    is_open = True

    def supply(self) -> Value:
        return self.m


class Plenum(Node):
    """A chamber at one total pressure, in which what flows in mixes perfectly."""

    demand = Quantity(MASS_FLOW, "flow drawn off", default=0)
    Q = Quantity(POWER, "heat added", default=0)

    def supply(self) -> Value:
        return -self.demand

    def heat(self) -> Value:
        return self.Q
