"""The errors that cyclesim raises, and the wording they share."""

import difflib
from collections.abc import Iterable


class CyclesimError(Exception):
    """The base of every error that cyclesim raises."""


class InputError(CyclesimError):
    """A bad name, value, unit or file."""


class SpecificationError(CyclesimError):
    """Too many or too few fixed quantities."""


class SolveError(CyclesimError):
    """No physical solution was found."""


class RangeWarning(UserWarning):
    """A relation, called on its own, was used outside the range in which it holds."""


def suggestion(name: str, valid: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the valid name nearest to `name`."""
    by_folded = {candidate.casefold(): candidate for candidate in valid}
    begun = [known for known in by_folded if len(name) > 2 and known.startswith(name.casefold())]
    nearest = sorted(begun, key=len) or difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.55)
    if nearest:
        return f" Did you mean '{by_folded[nearest[0]]}'?"
    return f" Choose from {listing(by_folded.values(), 'or', most=20)}." if by_folded else ""


def listing(names: Iterable[str], last: str = "and", most: int = 12) -> str:
    """Names joined as in a sentence, cut short after `most`."""
    items = list(names)
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)
