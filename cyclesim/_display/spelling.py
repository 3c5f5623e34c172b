"""Text that any terminal can show."""

import codecs
import re
import unicodedata

SPELL_OUT = "cyclesim.spell_out"
"""An encoding's error handler, which writes "degC" where there is no "°C"."""

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SPELLINGS = {
    "°": "deg", "·": "*", "×": "x", "−": "-", "–": "-", "—": "-", "─": "-", "√": "sqrt", "∝": "~", "≤": "<=",
    "≥": ">=", "→": "->", "∫": "integral of ", "Δ": "d", "‘": "'", "’": "'", "“": '"', "”": '"', "ß": "ss",
}  # fmt: skip


def printable(text: str, encoding: str = "utf-8") -> str:
    """With the control characters, by which a name could steer the terminal, made visible."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text).encode(encoding, SPELL_OUT).decode(encoding)


def _spelt(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (unaccented or character.encode("ascii", "backslashreplace")).decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)
