"""A whole exchanger as one channel."""

from .resistance import Resistance


class HeatExchangerChannel(Resistance):
    """Tarasov's single channel."""
