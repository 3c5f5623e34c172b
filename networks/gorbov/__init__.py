"""The lightest regenerator that gives a gas turbine a stated efficiency, after Gorbov and Solomonuk (2016).

The paper's relations on their own are in `cyclesim.components.relations.gorbov`.
"""

from ._direct import direct_search
from ._engine import SCHEMES, general_engine
from ._published import Design, published_search
from ._unregenerated import cycle_coefficients

__all__ = ["SCHEMES", "Design", "cycle_coefficients", "direct_search", "general_engine", "published_search"]
