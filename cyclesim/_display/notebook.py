"""How a network and a result show in Jupyter."""

import base64
from itertools import islice

from .._network import Network
from .._results.presentation import Column, Listing, limits
from .._results.result import Result
from ..plots._figures import key_figures
from ..plots._flowsheet.subject import Subject
from ..plots._flowsheet.views import laid_out
from ..plots._report import markup
from ..plots._report.contents import result_tables
from ..plots._wording import Units
from .terminal import given_of

_MOST_ROWS = 60
_MOST_DRAWN = 5000
_UNITS = Units("engineering")


def network_html(network: Network) -> str:
    """The flowsheet with the fixed states, and what is given of each component. Nothing is solved."""
    sheet = network._sheet
    if not sheet.components:
        return _view(network.name, markup.note("It has no components."))
    shown = list(islice(sheet.components.values(), _MOST_ROWS))
    columns = [
        Column("type", "", [type(component).__name__ for component in shown]),
        Column("given", "", [", ".join(given_of(component)) for component in shown]),
    ]
    table = markup.table(Listing("component", list(sheet.components), columns), _MOST_ROWS)
    others = [*(f"plant.{setting}" for setting in given_of(sheet.plant)), *sheet.equations]
    state = markup.note(f"{len(sheet.components):,} components{'' if sheet.design is None else ', off design'}")
    return _view(
        network.name, state, _picture(network), _folded("Components", table + "".join(map(markup.note, others)))
    )


def result_html(result: Result) -> str:
    """The key figures, warnings and flowsheet, with the tables folded beneath."""
    tables = (_folded(title, table) for title, table in result_tables(result, _UNITS, _MOST_ROWS).items())
    figures = markup.cards(key_figures(result, _UNITS))
    notes = markup.bullets(result.warnings) + markup.bullets(limits(result), "limits")
    return _view(result.name, figures, notes, _picture(result), *tables)


def _view(name: str, *parts: str) -> str:
    return f'{markup.style_sheet()}<div class="cyclesim"><h3>{markup.text(name)}</h3>{"".join(parts)}</div>'.replace(
        "$",
        "<span>$</span>",  # Jupyter would set what lies between two of them as mathematics
    )


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{title}</summary>{content}</details>"


def _picture(source: Network | Result) -> str:
    """As an image, which also shows in a notebook that is not trusted."""
    subject = Subject(source, "flowsheet")
    if len(subject.sheet.components) > _MOST_DRAWN:
        return markup.note("It is too large to draw unasked; cyclesim.plots.flowsheet() draws it.")
    picture = laid_out(subject, _UNITS)
    data = base64.b64encode(markup.network_svg(picture).encode()).decode()
    return markup.sheet(picture, f'<img alt="flowsheet" src="data:image/svg+xml;base64,{data}">')
