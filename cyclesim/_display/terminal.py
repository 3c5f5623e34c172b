"""A result and a network as text."""

import io
import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from .._files.network_writer import strung_paths
from .._flowsheet.component import Component, FluidSetting
from .._flowsheet.flowsheet import path_of
from .._quantities.settings import FREE, Link, Written
from .._results import presentation
from .page import Column, Page

if TYPE_CHECKING:
    from .._network import Network
    from .._results.result import Result

_MOST_ROWS = 200
_DIGITS = 5


def result_text(result: "Result", units: str = "engineering") -> str:
    text = io.StringIO()
    print_result(result, units, Page(text))
    return text.getvalue().rstrip()


def network_text(network: "Network") -> str:
    text = io.StringIO()
    print_network(network, Page(text))
    return text.getvalue().rstrip()


def print_result(result: "Result", units: str, page: Page | None = None) -> None:
    """The streams, the equipment by type, any cooling network and, last, the plant's figures, limits and warnings."""
    page = page or Page()
    page.line(result.name, "bold")
    for listing in (
        presentation.streams(result, units),
        *presentation.equipment(result, units),
        presentation.controllers(result, units, figure),
        presentation.nodes(result, units),
        presentation.channels(result, units),
    ):
        _print_rows(page, listing)
    _print_plant(page, presentation.plant(result, units))
    formulas = presentation.formulas(result)
    _print_rows(page, formulas._replace(columns=formulas.columns[:1]))
    notes = [(f"Limit: {limit}", "") for limit in presentation.limits(result)]
    notes += [(f"Warning: {warning}", "yellow") for warning in result.warnings]
    if notes:
        page.line()
    for text, style in notes:
        page.line(text, style)


def _print_rows(page: Page, listing: presentation.Listing) -> None:
    columns = [_column(name, unit, list(values[:_MOST_ROWS])) for name, unit, values in listing.columns]
    if columns := [column for column in columns if any(column.cells)]:
        page.table(Column(listing.heading, listing.names[:_MOST_ROWS]), *columns)
        _say_left_out(page, len(listing.names), "export the tables to see them all")


def _column(name: str, unit: str, values: list[Any]) -> Column:
    if values and isinstance(values[0], str):
        return Column(name, values)
    if values and isinstance(values[0], bool | np.bool_):
        return Column(name, ["yes" if value else "" for value in values])
    return Column(f"{name}\n{unit}".rstrip(), list(map(figure, values)), numeric=True)


def _print_plant(page: Page, plant: presentation.Listing) -> None:
    if rows := [(name, figure(values[0]), unit) for name, unit, values in plant.columns if values[0] != 0]:
        names, figures, units = zip(*rows, strict=True)
        page.table(Column("plant", names), Column("", figures, numeric=True), Column("", units))


def figure(value: float) -> str:
    """Five significant digits, with an exponent only where plain digits would be hard to count."""
    if math.isnan(value):
        return ""
    if 10**_DIGITS - 1 <= abs(value) < 1e10:
        return f"{value:.0f}"
    return f"{value + 0.0:.{_DIGITS}g}"


def _say_left_out(page: Page, count: int, advice: str) -> None:
    if count > _MOST_ROWS:
        page.line(f"… and {count - _MOST_ROWS:,} more; {advice}.", "dim")


def print_network(network: "Network", page: Page | None = None) -> None:
    """The components with what is given of each, the paths and the user's equations."""
    page, sheet = page or Page(), network._sheet
    counts = Counter(type(component).__name__ for component in sheet.components.values())
    page.line(f"{sheet.name}{'' if sheet.design is None else ', off design'}", "bold")
    if not counts:
        page.line("It has no components.")
        return
    shown = [*islice(sheet.components.values(), _MOST_ROWS), *([sheet.plant] if sheet.plant._settings else [])]
    page.prose_table(
        Column("component", [component.name for component in shown]),
        Column("type", ["" if component is sheet.plant else type(component).__name__ for component in shown]),
        Column("given", [", ".join(given_of(component)) for component in shown]),
    )
    _say_left_out(page, counts.total(), "in all " + ", ".join(f"{n:,} {kind}" for kind, n in counts.items()))
    if counts.total() <= _MOST_ROWS:
        page.line()
        for steps in strung_paths(sheet):
            page.line(" → ".join(steps))
    for equation in sheet.equations:
        page.line(f"Equation: {equation}")
    for name, formula in sheet.formulas.items():
        page.line(f"Formula: {name} = {formula.written}")
    if sheet.tables:
        page.line(f"Off-design tables: {', '.join(sheet.tables)}")


def given_of(component: Component) -> Iterator[str]:
    """Its settings and options, each as "name = value"."""
    for key, setting in component._settings.items():
        quantity = component._declaration(key)
        name = path_of(component, key).removeprefix(f"{component.name}.")
        if setting is not FREE or (quantity is not None and quantity.default is not None):
            yield f"{name} = {_setting_text(setting, quantity.dimension.unit if quantity else '')}"
    for key, choice in component._options.items():
        if isinstance(choice, tuple) and all(isinstance(member, str) for member in choice):
            yield f"{key} = [{', '.join(choice)}]"
        else:
            yield f"{key} = {choice}" if isinstance(choice, str | int | float) else f"its {key}"


def _setting_text(setting: Any, unit: str) -> str:
    if isinstance(setting, FluidSetting):
        return setting.written if isinstance(setting.written, str) else setting.fluid.name
    if isinstance(setting, Link):
        factor = "" if setting.factor == 1 else f"{setting.factor:g} × "
        offset = f" {'+' if setting.offset > 0 else '−'} {abs(setting.offset):g} {unit}" if setting.offset else ""
        return f"{factor}{setting.path}{offset}".rstrip()
    if setting is FREE:
        return "free"
    return setting.text if isinstance(setting, Written) else f"{figure(setting)} {unit}".rstrip()
