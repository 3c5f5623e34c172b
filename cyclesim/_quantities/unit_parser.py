"""Reads the text of a unit. Nothing is evaluated: pint only ever sees a single word."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import product as combinations
from typing import NamedTuple

from .unit_fallback import rare_unit
from .unit_table import AMBIGUOUS, AMBIGUOUS_CAPITALS, AMBIGUOUS_CUBED, SYMBOLS, Unit, product

MAX_UNIT_WORDS = 6


class UnitTextError(Exception):
    """The text is no unit; the message says why."""


class _Word(NamedTuple):
    """A word of a unit and the power to which it is raised."""

    word: str
    exponent: float
    side: int = 1
    """-1 below the line. Kept apart, since in kJ/kgK it covers both kg and K and an exponent would not."""


_TOKEN = re.compile(
    r"(?P<word>(?i:(?:[mc]?m|in|ft)H2O[ga]?)|(?:[^\W\d]|°)+|[%‰])|(?P<operator>[*/()])|(?P<gap>[-. ·⋅×]+)"
)
_EXPONENT = re.compile(r"(?: ?(?:\*\*|\^) ?(\()?)?([-+]?[0-9](?:\.[0-9]{1,3})?)(?(1)\))(?![0-9])")
_LENGTH = r"([mc]?m|in|ft|yd)\.?"
_SQUARED = r" ?(?:\^|\*\*)?2"
_RESPELLINGS = tuple(
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r" per ", "/"),
        (r"(?:°|\bdeg(?:rees?)?\.?)[ _]?([CFKR])(?:elsius|ahrenheit|elvin|ankine)?\b", r"°\1"),
        (r"\bf(?:ee|oo)t\b", "ft"),
        (r"\binch(?:es)?\b", "in"),
        (r"\bmet(?:er|re)s?\b", "m"),
        (rf"\b(?:sq\.?|square) ?{_LENGTH}(?!\w)", r"\1^2"),
        (rf"\b(?:cu\.?|cubic) ?{_LENGTH}(?!\w)", r"\1^3"),
        (r"^a(m|ft)(?=\^?3)", r"\1"),  # actual, as against standard, volume
        (r"^(?-i:M)l ?/ ?d(?:ay)?$", "MLD"),
        (rf"^k(?:gf?|p) ?/ ?cm{_SQUARED}", "ksc"),
        (rf"^lb[fs]? ?/ ?in{_SQUARED}", "psi"),
        (rf"\b{_LENGTH} ?(?:w\.?g\.?|water gauge)$", r"\1H2Og"),
        (rf"\b{_LENGTH} ?(?:of )?(?:H2O|w\.?c\.?|(?-i:WS)|Aq|water(?: column)?)", r"\1H2O"),
        (rf"\b{_LENGTH} ?(?:of )?(?:Hg|mercury)", r"\1Hg"),
        (r"(bar|psi|Pa|ksc|Hg|H2O) ?(?:\((?=\w+\)$)|(?=\w+$))(?:(g)(?:auge)?|(a)(?:bs(?:olute)?)?)\)?$", r"\1\2\3"),
        (r"^r/min$", "rpm"),
        (r"^(?:1 ?(?=/)|[-–1]$)", ""),
    )
)
_GLUED_ENDINGS = ("°C", "°F", "°R", "°K", "degC", "degF", "K", "C", "F", "R", "s", "h", "m")
_BY_FOLDED: dict[str, list[str]] = {}
for _symbol in SYMBOLS:
    _BY_FOLDED.setdefault(_symbol.casefold(), []).append(_symbol)


def readings(text: str) -> Iterator[dict[Unit, str]]:
    """What the text may mean, each with a plain spelling, in groups from the most literal to the least."""
    parses = _parses(text)
    _refuse_ambiguous_words(parses[0])
    for spell in (_as_written, _loosely, _with_pint):
        for terms in parses:
            yield _meanings(terms, spell)


def is_everyday_unit(text: str) -> bool:
    """Whether the text is a unit made of the table's symbols alone."""
    try:
        return all(_loosely(term) for term in _parses(text)[0])
    except UnitTextError:
        return False


def unknown_words(text: str) -> list[str]:
    """The words in the text that name no unit."""
    return [term.word for term in _parses(text)[0] if not _with_pint(term) and not _loosely(term)]


def _parses(text: str) -> list[list[_Word]]:
    """By the rules of arithmetic, then as engineers write: in kJ/kg K all after the slash is below it."""
    # NFKC turns ² into 2 and ℃ into °C, but would turn the look-alikes of ° into other things.
    plain = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text)).replace("−", "-")
    plain = " ".join(plain.split())
    for pattern, replacement in _RESPELLINGS:
        plain = pattern.sub(replacement, plain)
    strict, customary = _terms(plain, slash_persists=False), _terms(plain, slash_persists=True)
    return [strict] if strict == customary else [strict, customary]


def _terms(text: str, slash_persists: bool) -> list[_Word]:
    terms: list[_Word] = []
    open_groups: list[tuple[int, int]] = []
    side, position, awaiting_word = 1, 0, False
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None or (token[0] == ")" and not open_groups):
            raise UnitTextError(f"'{text[position:]}' does not belong in a unit")
        position = token.end()
        if token["word"] or token[0] == ")":
            power = _EXPONENT.match(text, position)
            exponent, position = (float(power[2]), power.end()) if power else (1.0, position)
            if token["word"]:
                terms.append(_Word(token[0], exponent, side))
            else:
                start, side = open_groups.pop()
                terms[start:] = [_Word(t.word, t.exponent * exponent, t.side * side) for t in terms[start:]]
            side, awaiting_word = side if slash_persists else 1, False
        elif token[0] == "(":
            open_groups.append((len(terms), side))
            side = 1
        elif token["operator"]:
            side, awaiting_word = -1 if token[0] == "/" else side, True
        elif not terms and token[0].strip():
            raise UnitTextError(f"'{text}' is not a unit")
    if open_groups or awaiting_word:
        raise UnitTextError(f"the unit '{text}' is unfinished")
    if len(terms) > MAX_UNIT_WORDS or any(abs(term.exponent) > 9 for term in terms):
        raise UnitTextError(f"the unit '{text}' has more than {MAX_UNIT_WORDS} parts or a power above 9")
    return terms


def _refuse_ambiguous_words(terms: list[_Word]) -> None:
    for word, exponent, _ in terms:
        if reason := AMBIGUOUS.get(word.casefold()):
            raise UnitTextError(f"'{word}' {reason}")
        if exponent == 3 and (reason := AMBIGUOUS_CUBED.get(word.casefold())):
            raise UnitTextError(f"'{word}³' {reason}")
        if word in AMBIGUOUS_CAPITALS or (word, exponent) == ("MM", 3):
            raise UnitTextError(f"the capital M in '{word}' means a million, where a small m means a thousandth")


def _meanings(terms: list[_Word], spell: Callable[[_Word], list[list[_Word]]]) -> dict[Unit, str]:
    meanings: dict[Unit, str] = {}
    for choice in combinations(*(spell(term) for term in terms)):
        powers = [(term.word, term.exponent * term.side) for part in choice for term in part]
        try:
            unit = product((_unit_named(word), power) for word, power in powers)
        except OverflowError:
            continue
        meanings.setdefault(unit, " ".join(w if power == 1 else f"{w}^{power:g}" for w, power in powers))
    return meanings


def _as_written(term: _Word) -> list[list[_Word]]:
    return [[term]] if term.word in SYMBOLS else []


def _loosely(term: _Word) -> list[list[_Word]]:
    """The term in another letter case or, failing that, as two symbols run together (kgK, Pas)."""
    word = term.word
    if symbols := _in_any_case(word):
        return [[term._replace(word=symbol)] for symbol in symbols]
    return [
        [_Word(head, 1, term.side), term._replace(word=ending)]
        for ending in _GLUED_ENDINGS
        if word.casefold().endswith(ending.casefold())
        for head in _in_any_case(word[: -len(ending)])
    ]


def _in_any_case(word: str) -> list[str]:
    if word in SYMBOLS:
        return [word]
    symbols = _BY_FOLDED.get(word.casefold(), [])
    # One who writes Mpa has chosen the capital; mpa and MPA say nothing about it.
    if word.istitle():
        return [symbol for symbol in symbols if symbol[0] == word[0]] or symbols
    if word.startswith("m") and not word.islower():  # likewise the small letter of mN
        return [symbol for symbol in symbols if not symbol.startswith("M") or symbol.startswith("MM")]
    return symbols


def _with_pint(term: _Word) -> list[list[_Word]]:
    if symbols := _in_any_case(term.word):
        return [[term._replace(word=symbol)] for symbol in symbols]
    return [[term]] if rare_unit(term.word) else []


def _unit_named(word: str) -> Unit:
    unit = SYMBOLS.get(word) or rare_unit(word)
    assert unit is not None
    return unit
