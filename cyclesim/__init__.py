"""Thermodynamic cycles and cooling networks, solved without starting values.

The names here, and those that `components`, `networks`, `plots`, `maths` and `modelling` export,
are public. Whatever starts with an underscore is not.
"""

from ._equations.specification import Specification
from ._errors import CyclesimError, InputError, InputWarning, RangeWarning, SolveError, SpecificationError
from ._flowsheet.component import Component
from ._flowsheet.subsystem import Subsystem
from ._network import Network, load
from ._quantities.settings import Link
from ._results.result import Result
from ._studies.answers import Calibration, Optimum, Reconciliation

__version__ = "0.2.0"
__all__ = [
    "Calibration",
    "Component",
    "CyclesimError",
    "InputError",
    "InputWarning",
    "Link",
    "Network",
    "Optimum",
    "RangeWarning",
    "Reconciliation",
    "Result",
    "SolveError",
    "Specification",
    "SpecificationError",
    "Subsystem",
    "load",
]  # fmt: skip
