"""A result's tables, for the report and the notebook alike."""

from functools import partial

from ..._results import presentation
from ..._results.result import Result
from .._wording import Units, number
from . import markup


def result_tables(result: Result, units: Units, most: int) -> dict[str, str]:
    """By title."""
    system = units.system
    listings = {
        "Streams": [presentation.streams(result, system, also=("rho", "V", "dew_point"))],
        "Composition": [presentation.composition(result)],
        "Equipment": presentation.equipment(result, system),
        "Controllers": [presentation.controllers(result, system, partial(number, digits=5))],
        "Nodes": [presentation.nodes(result, system)],
        "Channels": [presentation.channels(result, system)],
        "Formulas": [presentation.formulas(result)],
    }
    found = {title: "".join(markup.table(listing, most) for listing in some) for title, some in listings.items()}
    return {title: content for title, content in found.items() if content}
