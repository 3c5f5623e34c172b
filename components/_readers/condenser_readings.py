"""A condenser's operating points, from a plant's table."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cyclesim import InputError
from cyclesim.maths import Value
from cyclesim.modelling import MASS_FLOW, PRESSURE, TEMPERATURE, Dimension, Table, listing, read_table

_FREEZING_T = 273.15
_TRIPLE_P, _CRITICAL_P = 611.657, 22.064e6


class Readings(NamedTuple):
    water_inlet_T: Value
    steam_T: Value
    water_flow: Value
    water_outlet_T: Value


def read_readings(source: Value, saturation_temperature: Callable[[Value], Value]) -> Readings:
    """Flat arrays in SI, from a DataFrame or file with one steady reading to a row."""
    table = read_table(source, expected=[*Readings._fields, "steam_p"], what="readings")
    inlet, outlet, water = (_heading(table, name) for name in ("water_inlet_T", "water_outlet_T", "water_flow"))
    inlet_T, outlet_T = _temperature(table, inlet), _temperature(table, outlet)
    flow = _column(table, water, MASS_FLOW)
    _refuse(table, water, flow <= 0, "the flow must be above 0")
    _refuse(table, outlet, outlet_T <= inlet_T, "the water must leave warmer than it enters")

    heading = _heading(table, "steam_T", "steam_p")
    if _letters(heading) == _letters("steam_T"):
        steam_T = _temperature(table, heading)
    else:
        p = _column(table, heading, PRESSURE)
        _refuse(
            table,
            heading,
            (p < _TRIPLE_P) | (p >= _CRITICAL_P),
            "steam does not condense at this absolute pressure. Give the unit, as in 'steam_p [kPa]'",
        )
        steam_T = saturation_temperature(p) if len(table) else p
    _refuse(table, heading, steam_T <= outlet_T, "the steam must be warmer than the water that leaves")
    return Readings(inlet_T, steam_T, flow, outlet_T)


def _heading(table: Table, *names: str) -> str:
    """The heading of the first of these columns that the table has, however its words are joined."""
    for name in names:
        alike = (heading for heading in table.headings if _letters(heading) == _letters(name))
        if heading := table.find(name) or next(alike, None):
            return heading
    wanted, found = listing(map(repr, names), "or"), listing(map(repr, table.headings)) or "none"
    raise InputError(f"{table.name}: there is no column {wanted}. Add it, or rename one; the columns are {found}.")


def _letters(heading: str) -> str:
    return "".join(filter(str.isalnum, heading.casefold()))


def _temperature(table: Table, heading: str) -> Value:
    T = _column(table, heading, TEMPERATURE)
    _refuse(table, heading, T <= _FREEZING_T, f"this is ice. Give the unit, as in '{heading} [degC]'")
    return T


def _column(table: Table, heading: str, dimension: Dimension) -> Value:
    values = table.numbers(heading, dimension)
    _refuse(table, heading, np.isnan(values), "the cell is empty. Fill it, or remove the row")
    return values


def _refuse(table: Table, heading: str, faulty: Value, problem: str) -> None:
    if faulty.any():
        raise InputError(f"{table.place(int(faulty.argmax()), heading)}: {problem}.")
