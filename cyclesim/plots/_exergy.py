"""Where the exergy goes."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from .._errors import InputError
from .._results.result import Result
from ._axes import CHART_SIZE, GREEN, GREY, INK, RED, axes_or_new, finish, legend_below, plain
from ._wording import Units, number, shortened

if TYPE_CHECKING:
    from .._exergy.balance import ExergyBalance

_MOST_BARS = 14
_KINDS = {GREEN: "useful", GREY: "lost to the surroundings", RED: "destroyed"}


def exergy_chart(source: "Result | ExergyBalance", ax: Axes | None = None, *, units: str = "engineering") -> Axes:
    """Bars for the exergy that is useful, lost, and destroyed in each component, with their shares of the supply.

    For surroundings other than the standard ones, pass `result.exergy(T, p)`.
    """
    shown, balance = Units(units), source.exergy() if isinstance(source, Result) else source
    if not hasattr(balance, "supplied"):
        raise InputError(f"exergy_chart() takes a Result or its exergy(); got {type(source).__name__}.")
    destroyed = balance.components["destroyed"].sort_values(ascending=False)
    notable = int((destroyed > 1e-7 * abs(balance.supplied)).sum())
    named = notable if notable <= _MOST_BARS else _MOST_BARS - 1
    bars = [("useful", balance.useful, GREEN), ("lost", balance.lost, GREY)]
    bars += [(shortened(str(name), 28), power, RED) for name, power in destroyed.iloc[:named].items()]
    if named < notable:
        bars.append((f"{len(destroyed) - named} others", destroyed.iloc[named:].sum(), RED))
    names, powers, colours = zip(*bars, strict=True)
    unit, watts = shown.power_unit(max(map(abs, powers)))
    ax = axes_or_new(ax, CHART_SIZE)
    drawn = ax.barh(range(len(bars)), [power / watts for power in powers], color=colours, height=0.68)
    shares = [f" ({number(round(100 * p / balance.supplied, 2), 3)} %)" if balance.supplied > 0 else "" for p in powers]
    labels = [number(round(power / watts, 4), 3) + share for power, share in zip(powers, shares, strict=True)]
    ax.bar_label(drawn, labels, padding=4, fontsize=8, color=INK)
    ax.set_yticks(range(len(bars)), [plain(name) for name in names])
    ax.set_ylim(len(bars) - 0.4, -0.6)
    ax.margins(x=0.24)
    key = [Patch(color=colour, label=label) for colour, label in _KINDS.items()]
    legend_below(ax, key)
    finish(ax, f"Exergy: {number(balance.supplied / watts)} {unit} supplied", f"Exergy [{unit}]", "")
    ax.grid(False, axis="y")
    return ax
