"""Pictures of networks, results and sweeps, and the report.

Each picture is drawn in the matplotlib axes `ax`, or else in a new figure, and returns those axes.
`units` is "engineering", "SI" or "US".
"""

from ._diagrams import hs_diagram, ph_diagram, ts_diagram
from ._duty import duty_curves
from ._exergy import exergy_chart
from ._flowsheet.views import cooling_network, flowsheet
from ._heat import tq_diagram
from ._history import history
from ._maps import machine_map
from ._report.page import report
from ._sweeps import sweep_contours, sweep_lines

__all__ = [
    "cooling_network",
    "duty_curves",
    "exergy_chart",
    "flowsheet",
    "history",
    "hs_diagram",
    "machine_map",
    "ph_diagram",
    "report",
    "sweep_contours",
    "sweep_lines",
    "tq_diagram",
    "ts_diagram",
]
