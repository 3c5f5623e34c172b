"""The loss of pressure along one side of a component."""

from cyclesim.modelling import FRACTION, Quantity, State, Value


def loss_quantity(twin: str, side: str = "") -> Quantity:
    return Quantity(FRACTION, f"pressure lost{side}, over inlet pressure", default=0, twin=twin, below=1, typical=0.02)


def loss_law(inlet: State, loss: Value, design_inlet: State, design_loss: Value, factor: Value = 1.0) -> Value:
    """A residual of Δp ∝ m²/ρ."""
    design_drop = design_loss * design_inlet.p
    return loss * inlet.p - factor * design_drop * (inlet.m / design_inlet.m) ** 2 * design_inlet.rho / inlet.rho
