"""The report: one page that needs no other file, no network and no script."""

import os
from functools import partial
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING

from ... import __version__
from ..._errors import CyclesimError
from ..._files.text import as_path, write_atomically
from ..._quantities.dimensions import POWER, PRESSURE, TEMPERATURE
from ..._results.presentation import Column, Listing, limits
from ..._results.result import Result
from .._axes import require_result
from .._diagrams import draw_circuit
from .._exergy import exergy_chart
from .._figures import key_figures, percent
from .._flowsheet.drawing import Drawing
from .._flowsheet.overview import Overview
from .._flowsheet.subject import Subject
from .._flowsheet.views import has_large_network, laid_out
from .._heat import chains_of, tq_diagram
from .._maps import machine_map, mapped_machines
from .._states import circuits_of
from .._wording import Units
from . import markup
from .contents import result_tables

if TYPE_CHECKING:
    from ..._exergy.balance import ExergyBalance

_MOST_ROWS, _MOST_OF_A_KIND = 2000, 8
_TOTALS = ("supplied", "useful", "lost", "destroyed")
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_NARROW_PAGE = 11.0
"""In inches."""
_FIT_SWITCH = '<input type="checkbox" id="fit"><label for="fit">Fit the whole sheet to the page</label>'


def report(result: Result, path: str | os.PathLike[str], *, units: str = "engineering") -> Path:
    """Write one self-contained HTML page: key figures, warnings, flowsheet, diagrams, exergy and tables."""
    file = as_path(path)
    write_atomically(path, _page(require_result(result, "report"), Units(units)))
    return file


def _page(result: Result, units: Units) -> str:
    sections = {
        "Warnings": markup.bullets(result.warnings),
        "Limits": markup.bullets(limits(result), "limits"),
        "Flowsheet": _flowsheet(result, units),
        "Diagrams": _diagrams(result, units),
        "Exergy": _exergy(result, units),
        **result_tables(result, units, _MOST_ROWS),
    }
    sections = {title: content for title, content in sections.items() if content}
    links = "".join(f'<a href="#{title.lower()}">{title}</a>' for title in sections)
    body = "\n".join(f'<section id="{t.lower()}"><h2>{t}</h2>\n{content}</section>' for t, content in sections.items())
    point = "Design point" if result._readout.model.sheet.design is None else "Off design"
    about = f"{point} · {units.system} units{'' if result.warnings else ' · no warnings'} · cyclesim {__version__}"
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{markup.text(result.name)}</title>
{markup.style_sheet()}</head>
<body><main class="cyclesim page">
<header><h1>{markup.text(result.name)}</h1>{markup.note(about)}<nav>{links}</nav></header>
{markup.cards(key_figures(result, units))}
{body}
</main></body></html>
"""


def _flowsheet(result: Result, units: Units) -> str:
    subject = Subject(result, "report")
    picture = laid_out(subject, units)
    figures = markup.sheet(picture, markup.network_svg(picture))
    if markup.least_width(picture) > _NARROW_PAGE:
        figures = _FIT_SWITCH + figures
    if isinstance(picture, Drawing) and has_large_network(subject):
        figures += f'<figure class="sheet">{markup.network_svg(Overview(subject, units))}</figure>'
    return figures


def _diagrams(result: Result, units: Units) -> str:
    pictures = []
    for circuit in [one for one in circuits_of(result) if one.machines and len(one.processes) > 1][:_MOST_OF_A_KIND]:
        refrigerates = circuit.fluid.boils and any(process.component.compresses_vapour for process in circuit.processes)
        for names in ("sT", "hp" if refrigerates else "sh"):
            pictures.append(markup.svg(partial(draw_circuit, result, circuit, units=units, names=names)))
    chains, machines = chains_of(result), list(mapped_machines(result))
    pictures += [markup.svg(partial(tq_diagram, result, c, units=units.system)) for c in chains[:_MOST_OF_A_KIND]]
    pictures += [markup.svg(partial(machine_map, result, m, units=units.system)) for m in machines[:_MOST_OF_A_KIND]]
    cut = max(len(chains), len(machines)) > _MOST_OF_A_KIND
    return _charts(pictures) + (markup.note(f"At most {_MOST_OF_A_KIND} diagrams of a kind are shown.") if cut else "")


def _charts(pictures: list[str], beside: str = "") -> str:
    figures = "".join(f"<figure>{picture}</figure>" for picture in pictures)
    return f'<div class="charts">{figures}{beside}</div>' if pictures else ""


def _exergy(result: Result, units: Units) -> str:
    try:
        balance = result.exergy()
    except CyclesimError as error:
        return markup.note(f"There is no exergy balance. {error}")
    figures = [(name.capitalize(), units.text(getattr(balance, name), POWER)) for name in _TOTALS]
    if isfinite(balance.efficiency) and balance.useful > 0:
        figures.append(("Exergy efficiency", percent(balance.efficiency)))
    surroundings = f"{units.text(balance.T, TEMPERATURE)} and {units.text(balance.p, PRESSURE)}"
    chart = markup.svg(partial(exergy_chart, balance, units=units.system))
    return (
        markup.note(f"Against surroundings at {surroundings}.")
        + markup.cards(figures)
        + _charts([chart], f"<div>{_destruction_table(balance, units)}</div>")
    )


def _destruction_table(balance: "ExergyBalance", units: Units) -> str:
    destroyed = balance.components["destroyed"].sort_values(ascending=False)
    destroyed = destroyed[destroyed.abs() > 1e-9 * abs(balance.supplied)]
    if destroyed.empty:
        return ""
    unit, watts = units.power_unit(destroyed.max())
    columns = [
        Column("destroyed", unit, destroyed.to_numpy() / watts),
        Column("share of all destroyed", "%", (100 * destroyed.to_numpy() / destroyed.sum()).round(2)),
    ]
    return markup.table(Listing("component", list(destroyed.index), columns), _MOST_ROWS)
