"""A regenerator's mass, and what it does for a gas turbine's efficiency.

After V. Gorbov and D. Solomonuk, Decreasing the mass indices of gas turbine engines regenerators by means of
choosing rational parameters (2016), DOI 10.15587/1729-4061.2016.85458. Equation numbers are that paper's.
"""

from ._bundle import Bundle, Flow, Tubes
from ._efficiency import Coefficients
from ._estimates import estimated_effectiveness, estimated_specific_mass
from ._multipass import FlowScheme
from ._sizing import regenerator_mass, size_bundle

__all__ = [
    "Bundle",
    "Coefficients",
    "Flow",
    "FlowScheme",
    "Tubes",
    "estimated_effectiveness",
    "estimated_specific_mass",
    "regenerator_mass",
    "size_bundle",
]
