"""A regenerator whose performance follows from its tubes."""

from .heat_exchanger import Regenerator


class TubularRegenerator(Regenerator):
    """Gorbov's plain-tube bundle."""
