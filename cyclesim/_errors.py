"""The errors that cyclesim raises, and the wording they share."""

import difflib
import re
from collections.abc import Iterable

from ._synonyms import meanings


class CyclesimError(Exception):
    """The base of every error that cyclesim raises."""


class InputError(CyclesimError):
    """A bad name, value, unit or file."""


class _AboutQuantities(CyclesimError):
    paths: list[str]
    """The quantities to change, the likeliest first. The message names only the first few."""

    def __init__(self, *args: object, paths: Iterable[str] = ()) -> None:
        super().__init__(*args)
        self.paths = list(dict.fromkeys(paths))


class SpecificationError(_AboutQuantities):
    """Too many or too few fixed quantities."""


class SolveError(_AboutQuantities):
    """No physical solution was found."""


class RangeWarning(UserWarning):
    """A relation, called on its own, was used outside the range in which it holds."""


class InputWarning(UserWarning):
    """Input was taken, but may not mean what was intended, or is not modelled in full."""


def suggestion(name: str, valid: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the valid name nearest to `name`: in meaning, else in spelling."""
    candidates = list(valid)
    by_folded, folded = {candidate.casefold(): candidate for candidate in candidates}, name.casefold()
    same = [known for known in by_folded if folded in (known, known.rpartition("::")[2])]
    owner, dot, last = name.rpartition(".")
    meant = [owner + dot + one for one in meanings(last) if owner + dot + one in candidates]
    if meant and not same:
        return f" Did you mean '{meant[0]}'?"
    begun = sorted((known for known in by_folded if len(name) > 2 and known.startswith(folded)), key=len)
    # The last word of a compound says what it is: a FeedPump is a Pump.
    ended = sorted((known for known in by_folded if len(known) > 3 and folded.endswith(known)), key=len, reverse=True)
    slips = difflib.get_close_matches(folded, by_folded, n=1, cutoff=0.9)
    if nearest := same or begun or slips or ended or difflib.get_close_matches(folded, by_folded, n=1, cutoff=0.55):
        return f" Did you mean '{by_folded[nearest[0]]}'?"
    return f" Choose from {listing(by_folded.values(), 'or', most=20)}." if by_folded else ""


def is_typing_slip(written: str, meant: str) -> bool:
    """Whether two letters are swapped, one is doubled or a vowel is missing.

    Units and substances that look alike differ in other ways (gph and gpm, ethene and ethane, H2S and H2O), so this
    is the test of a hint for them. The first letter, which may be a prefix, must agree.
    """
    written, meant = written.casefold(), meant.casefold()
    if written[:1] != meant[:1] or written[:2] == 2 * meant[:1] != meant[:2]:
        return False
    letters = [n for n in range(1, len(meant)) if meant[n].isalpha()]
    swapped = [meant[:n] + meant[n + 1] + meant[n] + meant[n + 2 :] for n in letters if n + 1 in letters]
    # A last vowel tells psia from psi, but not methane from anything.
    vowels = [n for n in letters if meant[n] in "aeiou" and (n + 1 in letters or len(meant) > 5)]
    shortened = [meant[:n] + meant[n + 1 :] for n in vowels]
    lengthened = [f"{meant}e"] if len(meant) > 5 else []
    return _undoubled(written) in map(_undoubled, [meant, *swapped, *shortened, *lengthened])


def _undoubled(word: str) -> str:
    return re.sub(r"([^\W\d])\1", r"\1", word)


def slip_suggestion(name: str, valid: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers what `name` is a typing slip for; or nothing."""
    meant = [candidate for candidate in valid if is_typing_slip(name, candidate)]
    return f" Did you mean '{meant[0]}'?" if len({candidate.casefold() for candidate in meant}) == 1 else ""


def listing(names: Iterable[str], last: str = "and", most: int = 12) -> str:
    """Names joined as in a sentence, cut short after `most`."""
    items = list(names)
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)
