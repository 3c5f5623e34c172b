"""A steam condenser away from its design point: a physical model, and short relations fitted to it.

R. Laskowski, A. Smyk and A. Rusowicz, "An approximate relation for describing the performance of a
condenser in off-design conditions", 2016, doi:10.9734/BJAST/2016/20025. Equation numbers are the paper's.
"""

from ._fitting import RelationFit, fit_relation
from ._generic import generic_relation
from ._rating import Rating, rate_condenser
from ._relations import Beckman, CondenserRelation, FourCoefficient, ThreeCoefficient
from ._tubes import LiquidProperties, TubeBundle, condenser_effectiveness

__all__ = [
    "Beckman", "CondenserRelation", "FourCoefficient", "LiquidProperties", "Rating", "RelationFit",
    "ThreeCoefficient", "TubeBundle", "condenser_effectiveness", "fit_relation", "generic_relation", "rate_condenser",
]  # fmt: skip
