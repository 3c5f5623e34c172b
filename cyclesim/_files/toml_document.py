"""TOML within limits, with advice on the usual slips, its dotted keys, and the line on which a key is given."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from .._errors import InputError

MAX_NESTING = 50

_KEY_PART = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_KEY = rf"(?:{_KEY_PART})(?:[ \t]*+\.[ \t]*+(?:{_KEY_PART}))*+"
_ENDLESS_KEY = re.compile(rf"\.(?:[ \t]*+(?:{_KEY_PART})[ \t]*+\.){{{MAX_NESTING}}}")
_HEADING_OR_KEY = re.compile(rf"[ \t]*+(?:\[[ \t]*+(?P<heading>{_KEY})[ \t]*+\]|(?P<key>{_KEY})[ \t]*+=)")
_STRING_OR_COMMENT = re.compile(
    r'''"""(?:[^\\]|\\.)*?"{3,5}|"(?:[^"\\\n]|\\.)*+"|''' r"""'''.*?'{3,5}|'[^'\n]*+'|(#[^\n]*)""", re.DOTALL
)
_SLIPS = (
    (r"[“”„‘’]", 'Use straight quotes, ".'),
    (r"[\u00a0\u2009\u200b\u202f\u3000]", "The line holds a special space, as from a word processor; type it again."),
    (r'"[^"]*\\', "Write a file's path with / in place of \\."),
    (r"=\s*-?\d+,\d", "A number takes a decimal point."),
    (r"=\s*-?(\.\d|\d+\.(?!\d))", "A number needs a digit on each side of its point."),
    (r"=\s*-?[\d.]++(?:[eE][-+]?\d+)?+ *[^\s,}\]#]", 'A value with a unit needs quotes, as in "15 degC".'),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters."),
    (r"=\s*(?!true|false)[^\W\d]", 'Text needs quotes, as in "air".'),
    (r"\{[^}]*$|,\s*\}", "A table in braces keeps to one line, with no comma at its end."),
    (r"^\s*[\w.-]*([^\x00-\x7f]| +\w)[^=\"']*=", "A name with a space or an accent needs quotes."),
)


def parse_toml(text: str) -> dict[str, Any]:
    too_deep = InputError(f"its lists or tables are nested more than {MAX_NESTING} deep.")
    if _ENDLESS_KEY.search(text):  # on which the parser would spend minutes
        raise too_deep
    try:
        document = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"this is not valid TOML: {str(error)[:300]}.{_advice(str(error), text)}") from None
    except RecursionError:
        raise too_deep from None
    level: list[Any] = [document]
    for _ in range(MAX_NESTING + 1):
        level = [
            inner
            for outer in level
            for inner in (outer.values() if type(outer) is dict else outer)
            if type(inner) is dict or type(inner) is list
        ]
    if level:
        raise too_deep
    return document


def _advice(message: str, text: str) -> str:
    if re.match("Cannot (overwrite|declare|redefine)|Duplicate", message):
        return " That name is already given above."
    at = re.search(r"\(at line (\d+)", message)
    line = text.split("\n")[int(at[1]) - 1 if at else -1][:2000]
    return next((f" {advice}" for slip, advice in _SLIPS if re.search(slip, line)), "")


def comments_in(text: str) -> list[str]:
    """The comments of a valid document."""
    return [comment.rstrip() for comment in _STRING_OR_COMMENT.findall(text) if comment]


def line_of(text: str, keys: Sequence[str], quoted: str | None = None) -> int | None:
    """The line that says most of the nested `keys`; with `quoted`, the first from there on with that text."""
    wanted, lines = _joined(keys), text.split("\n")
    table: list[str] = []
    longest, found = "", None
    for number, line in enumerate(lines):
        if match := _HEADING_OR_KEY.match(line):
            parts = [part.strip("\"'") for part in re.findall(_KEY_PART, match["heading"] or match["key"])]
            table = parts if match["heading"] else table
            given = _joined(parts if match["heading"] else table + parts)
            if wanted.startswith(given) and len(given) > len(longest):
                longest, found = given, number
    if found is None:
        return None
    if quoted is not None:
        spellings = (f'"{quoted}"', f"'{quoted}'")
        found = next((n for n in range(found, len(lines)) if any(s in lines[n] for s in spellings)), found)
    return found + 1


def _joined(keys: Sequence[str]) -> str:
    section, *rest = (key.strip() for key in keys)
    return ".".join([section.casefold(), *rest, ""])


def flattened(
    table: Mapping[str, Any], prefix: str = "", is_value: Callable[[str, Any], bool] = lambda key, table: False
) -> Iterator[tuple[str, Any]]:
    """Nested tables as dotted keys, since TOML reads an unquoted path as nested tables."""
    for key, value in table.items():
        if isinstance(value, Mapping) and not is_value(key, value):
            yield from flattened(value, f"{prefix}{key}.", is_value)
        else:
            yield f"{prefix}{key}", value
