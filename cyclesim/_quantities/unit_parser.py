"""Reads the text of a unit. Nothing is evaluated: pint only ever sees a single word."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from itertools import product as combinations
from typing import Any, NamedTuple

from .unit_table import AMBIGUOUS, AMBIGUOUS_CUBED, SYMBOLS, Unit, product

MAX_UNIT_WORDS = 6


class UnitTextError(Exception):
    """The text is no unit; the message says why."""


class UnitWord(NamedTuple):
    """A word of a unit and the power to which it is raised."""

    word: str
    exponent: float
    side: int = 1
    """-1 below the line. Kept apart, since in kJ/kgK it covers both kg and K and an exponent would not."""


_TOKEN = re.compile(r"(?P<word>(?:mm|m|in)[Hh]2[Oo]|(?:[^\W\d]|°)+|[%‰])|(?P<operator>[*/()])|(?P<gap>[-. ·⋅×]+)")
_EXPONENT = re.compile(r"(?: ?(?:\*\*|\^) ?(\()?)?([-+]?[0-9](?:\.[0-9]{1,3})?)(?(1)\))(?![0-9])")
_RESPELLINGS = (
    (re.compile(r"(?:°|\bdeg(?:rees?)?\.?)[ _]?([CFKR])(?:elsius|ahrenheit|elvin|ankine)?\b", re.I), r"°\1"),
    (re.compile(r"(bar|psi|Pa) ?(?:\((?=\w+\)$)|(?=\w+$))(?:(g)(?:auge)?|(a)(?:bs)?)\)?$", re.I), r"\1\2\3"),
    (re.compile(r"\b(mm|m|in) (Hg|H2O)\b", re.I), r"\1\2"),
    (re.compile(r"^r/min$", re.I), "rpm"),
    (re.compile(r" per ", re.I), "/"),
    (re.compile(r"^(?:1 ?(?=/)|[-–1]$)"), ""),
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


def _parses(text: str) -> list[list[UnitWord]]:
    """By the rules of arithmetic, then as engineers write: in kJ/kg K all after the slash is below it."""
    # NFKC turns ² into 2 and ℃ into °C, but would turn the look-alikes of ° into other things.
    plain = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text)).replace("−", "-")
    plain = " ".join(plain.split())
    for pattern, replacement in _RESPELLINGS:
        plain = pattern.sub(replacement, plain)
    strict, customary = _terms(plain, slash_persists=False), _terms(plain, slash_persists=True)
    return [strict] if strict == customary else [strict, customary]


def _terms(text: str, slash_persists: bool) -> list[UnitWord]:
    terms: list[UnitWord] = []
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
                terms.append(UnitWord(token[0], exponent, side))
            else:
                start, side = open_groups.pop()
                terms[start:] = [UnitWord(t.word, t.exponent * exponent, t.side * side) for t in terms[start:]]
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


def _refuse_ambiguous_words(terms: list[UnitWord]) -> None:
    for word, exponent, _ in terms:
        if reason := AMBIGUOUS.get(word.casefold()):
            raise UnitTextError(f"'{word}' {reason}")
        if exponent == 3 and (reason := AMBIGUOUS_CUBED.get(word.casefold())):
            raise UnitTextError(f"'{word}³' {reason}")
        if word in ("Mm", "Mbar", "Ml"):
            raise UnitTextError(f"the capital M in '{word}' means a million. Did you mean '{word.lower()}'?")


def _meanings(terms: list[UnitWord], spell: Callable[[UnitWord], list[list[UnitWord]]]) -> dict[Unit, str]:
    meanings: dict[Unit, str] = {}
    for choice in combinations(*(spell(term) for term in terms)):
        powers = [(term.word, term.exponent * term.side) for part in choice for term in part]
        try:
            unit = product((_unit_named(word), power) for word, power in powers)
        except OverflowError:
            continue
        meanings.setdefault(unit, " ".join(w if power == 1 else f"{w}^{power:g}" for w, power in powers))
    return meanings


def _as_written(term: UnitWord) -> list[list[UnitWord]]:
    return [[term]] if term.word in SYMBOLS else []


def _loosely(term: UnitWord) -> list[list[UnitWord]]:
    """The term in another letter case or, failing that, as two symbols run together (kgK, Pas)."""
    word = term.word
    if symbols := _in_any_case(word):
        return [[term._replace(word=symbol)] for symbol in symbols]
    return [
        [UnitWord(head, 1, term.side), term._replace(word=ending)]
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
    return symbols


def _with_pint(term: UnitWord) -> list[list[UnitWord]]:
    if symbols := _in_any_case(term.word):
        return [[term._replace(word=symbol)] for symbol in symbols]
    return [[term]] if _ask_pint(term.word) else []


def _unit_named(word: str) -> Unit:
    unit = SYMBOLS.get(word) or _ask_pint(word)
    assert unit is not None
    return unit


@lru_cache(maxsize=1024)
def _ask_pint(word: str) -> Unit | None:
    import pint

    registry = _registry()
    try:
        name = registry.get_name(word)
        zero, one = (registry.Quantity(value, registry.UnitsContainer({name: 1})) for value in (0.0, 1.0))
        origin, step = zero.to_base_units(), (one - zero).to_base_units()
    except (pint.PintError, ValueError):
        return None
    # Decibels and the like have no factor.
    if origin.magnitude and dict(origin.unit_items()) != {"kelvin": 1}:
        return None
    return Unit(step.magnitude, frozenset(step.unit_items()), origin.magnitude, name.startswith("delta_"))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
