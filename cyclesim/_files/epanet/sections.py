"""The sections of an EPANET input file, as lines of words that know their place."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from ..._errors import InputError, listing, suggestion

_SECTIONS = (
    *("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "EMITTERS", "LEAKAGE", "DEMANDS", "CURVES"),
    *("PATTERNS", "STATUS", "CONTROLS", "RULES", "ENERGY", "OPTIONS", "TIMES", "COORDINATES", "END"),
    *("TITLE", "QUALITY", "REACTIONS", "SOURCES", "MIXING", "ROUGHNESS", "REPORT", "VERTICES", "LABELS", "BACKDROP"),
    "TAGS",
)
_BY_START = {name[:4]: name for name in _SECTIONS}
"""EPANET knows a heading, like any keyword, by its first letters."""
_WORD = re.compile(r'"([^"]*)"|(\S+)')
DAY = 86400
_HALF_DAY = DAY // 2
_SECONDS = {"SEC": 1, "MIN": 60, "HOU": 3600, "DAY": DAY}


class Line(NamedTuple):
    """A line of data, without its comment. Its methods raise errors that name it."""

    file: str
    number: int
    section: str
    words: list[str]

    @property
    def id(self) -> str:
        return self.words[0]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.file}, line {self.number}, in [{self.section}]: {cause}")

    def require(self, layout: str) -> None:
        """Refuse too few or too many words for a layout such as "ID, elevation, (demand)"; brackets mark options."""
        most = layout.count(",") + 1
        if not most - layout.count("(") <= len(self.words) <= most:
            raise self.error(f"expected {layout}; found '{' '.join(self.words)[:200]}'.")

    def word(self, index: int, what: str) -> str:
        if index >= len(self.words):
            raise self.error(f"the {what} is missing after '{' '.join(self.words)[:200]}'.")
        return self.words[index]

    def value(self, index: int, what: str, default: float | None = None) -> float:
        if default is not None and index >= len(self.words):
            return default
        word = self.word(index, what)
        try:
            number = float(word)
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or "_" in word:
            advice = " Write it with a decimal point and no comma." if re.fullmatch(r"[-+\d.]*,[\d.,]+", word) else ""
            raise self.error(f"the {what} must be a number, not '{word[:40]}'.{advice}")
        return number

    def positive(self, index: int, what: str) -> float:
        if (number := self.value(index, what)) <= 0:
            raise self.error(f"the {what} must be above 0, not {number:g}.")
        return number

    def not_negative(self, index: int, what: str, default: float | None = None) -> float:
        if (number := self.value(index, what, default)) < 0:
            raise self.error(f"the {what} must be at least 0, not {number:g}.")
        return number

    def keyword(self, index: int, what: str, choices: Collection[str]) -> str:
        """The choice whose first four letters the word begins with, in any letter case."""
        word = self.word(index, what).upper()
        fitting = [choice for choice in choices if word.startswith(choice[:4])]
        if not fitting:
            raise self.error(f"the {what} cannot be '{self.words[index][:40]}'. Write {listing(choices, 'or', 30)}.")
        return word if word in fitting else fitting[0]

    def says(self, index: int, *starts: str) -> bool:
        return index < len(self.words) and self.words[index].upper().startswith(starts)

    def look_up[Item](self, index: int, what: str, items: Mapping[str, Item]) -> Item:
        """The item that a word is the ID of."""
        if (word := self.word(index, what)) not in items:
            offer = suggestion(word, items)
            raise self.error(f"there is no {what} '{word[:40]}'.{offer if offer.endswith('?') else ''}")
        return items[word]

    def seconds(self, index: int) -> int:
        """A time in hours or as h:mm:ss, perhaps followed by a unit, AM or PM."""
        parts = self._replace(words=self.word(index, "time").split(":", 2))
        numbers = [parts.not_negative(place, "time") for place in range(len(parts.words))]
        seconds = sum(number * size for number, size in zip(numbers, (3600, 60, 1), strict=False))
        if self.says(index + 1, "AM", "PM"):
            if seconds >= _HALF_DAY + 3600:
                raise self.error(f"'{' '.join(self.words[index:])}' is not a time of day.")
            seconds = seconds % _HALF_DAY + _HALF_DAY * self.says(index + 1, "PM")
        elif len(self.words) > index + 1 and len(numbers) == 1:
            seconds = numbers[0] * _SECONDS[self.keyword(index + 1, "unit of time", _SECONDS)]
        return round(min(seconds, 1e15))


Sections = defaultdict[str, list[Line]]


def split_sections(text: str, file: str) -> Sections:
    """The lines under each heading, up to [END]. A heading may come more than once."""
    sections: Sections = defaultdict(list)
    section = ""
    for number, written in enumerate(text.split("\n"), start=1):
        data = written.partition(";")[0]
        words = [quoted or bare for quoted, bare in _WORD.findall(data)] if '"' in data else data.split()
        if not words:
            continue
        if words[0].startswith("["):
            heading = data.strip().strip("[] \t").upper()
            if heading[:4] not in _BY_START:
                raise InputError(
                    f"{file}, line {number}: there is no section [{heading[:40]}].{suggestion(heading, _SECTIONS)}"
                )
            if (section := _BY_START[heading[:4]]) == "END":
                break
        elif section:
            sections[section].append(Line(file, number, section, words))
        else:
            raise InputError(f"{file}, line {number}: expected a heading such as [JUNCTIONS]. Is this an EPANET file?")
    return sections
