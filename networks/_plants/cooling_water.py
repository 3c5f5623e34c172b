"""The cooling water that several plants share."""

from cyclesim import Link, Network
from cyclesim.components import Condenser, Sink, Source

STEADY_COOLING_WATER = {"cooling_water.m": "design", "cooling_return.T": "free"}
"""Off design its pumps keep their flow, and its rise follows the load."""


def add_condenser(net: Network) -> None:
    """A condenser whose cooling water warms by 10 K."""
    net.add(
        Condenser("condenser", ttd="4 K"),
        Source("cooling_water", fluid="water", T="17 degC", p="2 bar"),
        Sink("cooling_return", T=Link("cooling_water.T", offset=10)),
    )
    net.connect("cooling_water", "condenser.cold", "cooling_return")
