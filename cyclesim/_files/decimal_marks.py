"""Learns from a table's other numbers whether 1,234 and 1.234 in it are decimals or thousands."""

from collections.abc import Iterable
from typing import NamedTuple

from .._errors import InputError
from .._quantities.numerals import OTHER_MARK, is_doubtful, marks, numeral_value, split_numeral


class Marks(NamedTuple):
    """The marks that numbers were seen to use."""

    decimal: str = ""
    thousands: str = ""

    def settled(self) -> "Marks":
        """These marks if they agree with each other, else none."""
        return self if len(self.decimal) == 1 else Marks()


def marks_seen(cells: Iterable[object]) -> Marks:
    """The marks in those numbers that can be read in only one way."""
    decimals, thousands = set[str](), set[str]()
    for cell in cells:
        if not isinstance(cell, str):
            continue
        count = cell.count(".") + cell.count(",")
        if count == 0 or (count == 1 and ("." if "." in cell else ",") in decimals):
            continue
        numeral, rest = split_numeral(cell) or ("", "")
        if not numeral or is_doubtful(numeral) or rest[:1] in (".", ",", "-") or numeral.endswith("."):
            continue
        try:
            numeral_value(numeral, "")
        except InputError:
            continue  # A date, or a name such as 1.2.3.
        decimal, grouping = marks(numeral)
        if decimal or grouping:
            decimals.add(decimal or OTHER_MARK[grouping])
            thousands.add(grouping)
    return Marks("".join(sorted(decimals)), "".join(sorted(thousands)))
