"""The pieces of HTML that the report and the notebook views are made of. All text is escaped here."""

import html
import io
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from importlib.resources import files
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._results.presentation import Listing
from .._axes import CHART_SIZE
from .._flowsheet.drawing import Drawing
from .._flowsheet.overview import OVERVIEW_SIZE, Overview
from .._wording import drawable, number

_SVG_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "cyclesim", "font.sans-serif": ["DejaVu Sans", "Verdana"]}
_MOST_VECTORS = 5000
_LEAST_SCALE = 0.72
"""A flowsheet that would be drawn smaller than this scrolls instead."""


def text(value: object) -> str:
    return html.escape(drawable(str(value)))


def style_sheet() -> str:
    return f"<style>{files(__package__).joinpath('style.css').read_text(encoding='utf-8')}</style>"


def svg(draw: Callable[[Axes], object], size: tuple[float, float] = CHART_SIZE, framed: bool = True) -> str:
    """A picture whose text stays text, in the same style whatever the user's settings. It needs no pyplot."""
    with matplotlib.style.context(["default", _SVG_STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")  # browsers do
        figure = Figure(size, layout="constrained" if framed else None)
        ax = figure.add_subplot() if framed else figure.add_axes((0, 0, 1, 1))
        draw(ax)
        for collection in ax.collections:
            collection.set_rasterized(max(len(collection.get_paths()), len(collection.get_offsets())) > _MOST_VECTORS)  # type: ignore[arg-type]
        figure.savefig(out := io.StringIO(), format="svg", dpi=200, metadata={"Date": None})
    drawn = out.getvalue()
    drawn = re.sub(r"<(metadata|style)\b.*?</\1>", "", drawn[drawn.index("<svg") :], flags=re.DOTALL)
    drawn = re.sub(r'<g id="[^"]*">', "<g>", drawn).replace("'DejaVu Sans'\"", "'DejaVu Sans', Verdana, sans-serif\"")
    return drawn.replace("<svg ", '<svg stroke-linejoin="round" ', 1)


def network_svg(picture: Drawing | Overview) -> str:
    if isinstance(picture, Drawing):
        return svg(picture.draw, picture.size, framed=False)
    return svg(picture.draw, OVERVIEW_SIZE)


def least_width(picture: Drawing | Overview) -> float:
    """In inches."""
    return _LEAST_SCALE * picture.size[0] if isinstance(picture, Drawing) else 0.0


def sheet(picture: Drawing | Overview, content: str) -> str:
    return f'<figure class="sheet" style="--least: {least_width(picture):.1f}in">{content}</figure>'


def cards(figures: Iterable[tuple[str, str]]) -> str:
    cells = "".join(f"<div><dt>{text(name)}</dt><dd>{text(value)}</dd></div>" for name, value in figures)
    return f'<dl class="figures">{cells}</dl>' if cells else ""


def bullets(lines: Sequence[str], kind: str = "warnings") -> str:
    return f'<ul class="{kind}">{"".join(f"<li>{text(line)}</li>" for line in lines)}</ul>' if lines else ""


def note(sentence: str) -> str:
    return f'<p class="note">{text(sentence)}</p>'


def table(listing: Listing, most: int) -> str:
    """The first `most` rows, without the columns that are empty."""
    heading, names, columns = listing
    heads, rows = [f"<th>{text(heading)}</th>"], [[f"<th>{text(name)}</th>"] for name in names[:most]]
    for name, unit, values in columns:
        cells = [_cell(value) for value in list(values[:most])]
        if any(cells):
            kind = ' class="number"' if np.asarray(values[:1]).dtype.kind == "f" else ""
            heads.append(f"<th{kind}>{text(name)}<small>{text(unit)}</small></th>")
            for row, cell in zip(rows, cells, strict=True):
                row.append(f"<td{kind}>{text(cell)}</td>")
    if len(heads) == 1:
        return ""
    body = "\n".join(f"<tr>{''.join(row)}</tr>" for row in rows)
    rest = note(f"The first {most:,} of {len(names):,} rows; an export holds them all.") if len(names) > most else ""
    return (
        f'<div class="table"><table><thead><tr>{"".join(heads)}</tr></thead><tbody>{body}</tbody></table></div>{rest}'
    )


def _cell(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else ""
    return number(value, 5) if isinstance(value, float) else str(value)
