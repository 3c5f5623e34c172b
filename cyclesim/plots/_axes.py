"""What the pictures share: colours, axes with units, and names that stay plain text."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from .._errors import InputError
from .._quantities.dimensions import Dimension
from .._results.result import Result
from ._wording import Units, drawable

INK, GREY, FAINT, PAPER = "#1f2933", "#66727f", "#c9d0d8", "#ffffff"
BLUE, RED, GREEN, ORANGE, PURPLE, TEAL = "#1769aa", "#c62f2f", "#2e7d4f", "#b85c00", "#7b4fa8", "#0b7d86"
SERIES = (BLUE, RED, GREEN, ORANGE, PURPLE, TEAL, GREY)
CHART_SIZE = (7.2, 4.8)


def plain(text: object) -> str:
    """Text that matplotlib will not read as mathematics."""
    return drawable(str(text)).replace("$", r"\$")


def axes_or_new(ax: Axes | None, size: tuple[float, float] = CHART_SIZE) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputError(f"ax is one matplotlib Axes; got {type(ax).__name__}.")
    return ax


def next_colours(ax: Axes, count: int) -> list[Any]:
    """For so many more lines: distinct ones for a few, and shades in order for many."""
    if count > len(SERIES):
        return [tuple(shade) for shade in colormaps["viridis"](np.linspace(0, 0.9, count))]
    return [SERIES[(len(ax.lines) + n) % len(SERIES)] for n in range(count)]


def require_result(result: object, picture: str) -> Result:
    if not isinstance(result, Result):
        raise InputError(f"{picture}() takes the Result of solve(); got {type(result).__name__}.")
    return result


def axis_title(name: str, dimension: Dimension, units: Units) -> str:
    return plain(f"{name} [{units.unit(dimension) or '–'}]")


def finish(ax: Axes, title: str, x_title: str, y_title: str) -> Axes:
    ax.set_title(plain(title), loc="left", fontsize=11, fontweight="bold", color=INK, wrap=True)
    ax.set_xlabel(x_title)
    ax.set_ylabel(y_title)
    ax.grid(color="#e8ebef", linewidth=0.7)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(labelsize=9, color=GREY)
    return ax


def legend(ax: Axes, handles: Sequence[Artist], **style: Any) -> None:
    """The labels are set afterwards, since matplotlib drops those that start with an underscore."""
    box = ax.legend(handles, ["label"] * len(handles), fontsize=8.5, edgecolor=FAINT, title_fontsize=8.5, **style)
    for text, handle in zip(box.get_texts(), handles, strict=True):
        text.set_text(str(handle.get_label()))


def legend_beside(ax: Axes, handles: Sequence[Artist], most: int = 12, **style: Any) -> None:
    """Of many lines, it names the first, the last and some between."""
    some = [handles[n] for n in np.linspace(0, len(handles) - 1, min(most, len(handles))).round().astype(int)]
    legend(ax, some, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, **style)


def legend_below(ax: Axes, handles: Sequence[Artist]) -> None:
    """Under the title of the x axis, where it hides nothing."""
    below = ax.transAxes + ScaledTranslation(0, -0.47 if ax.axison else 0, ax.figure.dpi_scale_trans)
    legend(ax, handles, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, ncols=3, frameon=False)
