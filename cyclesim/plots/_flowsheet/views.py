"""The two pictures of a network, and the choice between them."""

from matplotlib.axes import Axes

from ..._errors import InputError
from ..._network import Network
from ..._results.result import Result
from .._axes import axes_or_new
from .._wording import Units
from .drawing import Drawing
from .overview import OVERVIEW_SIZE, Overview
from .scheme import Scheme
from .subject import Subject

MOST_OF_NETWORKS = 64
"""Nodes and channels beyond which symbols and captions no longer help."""
MOST_SYMBOLS = 400


def flowsheet(source: Network | Result, ax: Axes | None = None, *, units: str = "engineering") -> Axes:
    """Equipment symbols, laid out automatically, with each stream's p, T and m: those fixed, if it is unsolved.

    In a cooling network the arrows follow the flow and choked channels are red. One of more than 64 nodes
    and channels is drawn as by `cooling_network` or, where it is coupled to a plant, as a single box.
    """
    picture = laid_out(Subject(source, "flowsheet"), Units(units))
    if ax is None and isinstance(picture, Drawing):
        ax = axes_or_new(None, picture.size)
        ax.get_figure().set_layout_engine("none")  # type: ignore[union-attr]
        ax.set_position((0, 0, 1, 1))
    return picture.draw(axes_or_new(ax, OVERVIEW_SIZE))


def cooling_network(source: Network | Result, ax: Axes | None = None, *, units: str = "engineering") -> Axes:
    """A network of any size as lines coloured by pressure, with flow directions, boundaries and choked channels."""
    subject, shown = Subject(source, "cooling_network"), Units(units)
    if not subject.networks():
        raise InputError(f"'{subject.sheet.name}' has no nodes or channels; flowsheet() draws a plant.")
    return Overview(subject, shown).draw(axes_or_new(ax, OVERVIEW_SIZE))


def has_large_network(subject: Subject) -> bool:
    return sum(map(len, subject.networks())) > MOST_OF_NETWORKS


def laid_out(subject: Subject, units: Units) -> Drawing | Overview:
    count, networks = len(subject.sheet.components), subject.networks()
    if not count:
        raise InputError(f"'{subject.sheet.name}' has no components to draw.")
    inside = sum(map(len, networks))
    folded = inside > MOST_OF_NETWORKS or count > MOST_SYMBOLS
    if not folded or 0 < count - inside <= MOST_SYMBOLS:
        scheme = Scheme(subject, units, folded)
        if not folded or len(scheme.items) <= MOST_SYMBOLS:
            return Drawing(scheme)
    return Overview(subject, units, whole=True)
