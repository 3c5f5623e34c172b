"""Numbers as people type them: 1e5, 0,85, 1 234,5, 1,234.5."""

import re

from .._errors import InputError

_NUMERAL = re.compile(
    r"(?P<sign>[-+−–]?)"
    r"(?P<digits>(?:[0-9]{1,3}(?:[ \u00a0\u2009\u202f'’_][0-9]{3})+(?![0-9])|[0-9]+|(?=[.,][0-9]))"
    r"(?:[.,][0-9]+)*\.?)"
    r"(?P<exponent>[eE][-+−]?[0-9]+)?"
)
_GROUP_SPACES = str.maketrans("", "", " \u00a0\u2009\u202f'’_")
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+") for mark in ".,"}
# East Asian keyboards type their own digits and signs.
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋－", "0123456789.,+-")
OTHER_MARK = {".": ",", ",": "."}


def split_numeral(text: str) -> tuple[str, str] | None:
    """The numeral that `text` begins with and what follows it, or None if it begins with none."""
    if not text.isascii():
        text = text.translate(_FULL_WIDTH)
    match = _NUMERAL.match(text)
    return (match[0], text[match.end() :].strip()) if match else None


def is_doubtful(numeral: str) -> bool:
    """Whether its one mark could as well separate thousands as decimals, as in 1,234 and 1.234."""
    bare = numeral.lstrip("-+−–")
    return 5 <= len(bare) <= 7 and bare[-4] in _GROUPED and bool(_GROUPED[bare[-4]].fullmatch(bare))


def marks(numeral: str) -> tuple[str, str]:
    """The decimal and thousands marks in a numeral ("" where absent); a lone mark counts as decimal."""
    last = numeral[max(numeral.rfind("."), numeral.rfind(","))]
    if last not in OTHER_MARK:
        return "", ""
    if numeral.count(last) > 1:
        return "", last
    return last, OTHER_MARK[last] if OTHER_MARK[last] in numeral else ""


def numeral_value(numeral: str, place: str, decimal_marks: str = ".", thousands_marks: str = "") -> float:
    """The value of a numeral from `split_numeral`.

    The marks given settle a doubtful numeral only; any other speaks for itself.
    """
    match = _NUMERAL.fullmatch(numeral)
    assert match is not None
    digits = match["digits"].translate(_GROUP_SPACES)
    decimal, thousands = marks(digits)
    if is_doubtful(numeral):
        if (decimal in decimal_marks) == (decimal in thousands_marks):
            raise InputError(
                f"{place}: '{numeral}' is ambiguous, as the '{decimal}' may mark decimals or thousands."
                f" Write {numeral.replace(decimal, '')} or {numeral}0."
            )
        if decimal in thousands_marks:
            decimal, thousands = "", decimal
    whole, _, fraction = digits.partition(decimal) if decimal else (digits, "", "")
    if thousands:
        if not _GROUPED[thousands].fullmatch(whole):
            raise InputError(f"{place}: '{numeral}' is not a number. Write it like 1234.5.")
        whole = whole.replace(thousands, "")
    exponent = (match["exponent"] or "").replace("−", "-")
    size = float(f"{whole}.{fraction}{exponent}")
    return size if match["sign"] in ("", "+") else -size
