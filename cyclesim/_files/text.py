"""Reads and writes users' files: the one place that decodes them."""

import codecs
import contextlib
import locale
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from .._errors import InputError, suggestion

MAX_FILE_BYTES = 200_000_000
"""A network file of 100,000 channels takes about 15 MB."""

# UTF-32 comes first, as its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_BINARY_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-", b"\x89PNG", b"\x1f\x8b")
_CONTROL_CHARACTERS = [chr(code) for code in (*range(9), *range(14, 27), *range(28, 32))]
_NOT_WESTERN = re.compile(
    rb"[\xa1-\xff]{4}"  # Cyrillic, Greek, Chinese or Korean words
    rb"|(?:[\x81-\x9f][\x40-\xff]){4}"  # Japanese words
    rb"|\xa1[\xc6\xc9\xe3\xe6]"  # Chinese and Korean degree signs
    rb"|[\xc2\xc3][\xa0-\xbf]"  # UTF-8 accents, in a file that mixes encodings
)
_INPUTS: ContextVar[set[Path] | None] = ContextVar("inputs", default=None)


@contextlib.contextmanager
def protecting_inputs() -> Iterator[None]:
    """Within this block, a file that has been read cannot be written."""
    token = _INPUTS.set(set())
    try:
        yield
    finally:
        _INPUTS.reset(token)


def require_not_an_input(path: str | os.PathLike[str]) -> None:
    if any(is_same_file(path, read) for read in _INPUTS.get() or ()):
        raise InputError(f"{os.fspath(path)} is one of the inputs, and is left as it is. Name another output.")


def is_same_file(first: str | os.PathLike[str], second: str | os.PathLike[str]) -> bool:
    """Whether writing to one would replace the other, through links too. Neither has to exist yet."""
    one, other = as_path(first), as_path(second)
    try:
        return one.samefile(other) and one.is_file()
    except OSError, ValueError:
        return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file in any usual encoding, with "\\n" for every line end."""
    return decode(read_bytes(path), os.fspath(path))


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file of at most `MAX_FILE_BYTES`."""
    file = as_path(path)
    name = os.fspath(path)
    try:
        if file.is_dir():
            raise InputError(f"{name}: this is a folder, not a file.")
        with file.open("rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES
            # A pipe reports no size, so the read is bounded too.
            data = b"" if too_large else stream.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file.{_similar_file(file)}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: the file cannot be read: {_cause(error)}.") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{name}: the file is larger than the limit of {MAX_FILE_BYTES / 1e6:g} MB.")
    if (inputs := _INPUTS.get()) is not None:
        inputs.add(file)
    return data


def decode(data: bytes, name: str) -> str:
    """The text in the bytes of the file called `name`."""
    not_text = InputError(f"{name}: this is not a text file.")
    if data.startswith(_BINARY_SIGNATURES):
        raise not_text
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding).count("\n") + 1
            raise InputError(
                f"{name}, line {line}: the file begins as {encoding.upper()} but is damaged or cut short"
                " here. Save it again as UTF-8."
            ) from None
        if b"\0" in data:
            raise not_text from None
        text = _from_code_page(data, name)
    # Old Windows programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for character in _CONTROL_CHARACTERS:
        if character in text:
            line = text.count("\n", 0, text.index(character)) + 1
            raise InputError(
                f"{name}: this is not a text file, as line {line} holds the control character {character!r}."
            )
    return text


def write_atomically(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Writes the whole file, text as UTF-8, or leaves the old one as it was."""
    file = as_path(path)
    require_not_an_input(file)
    problem = f"{os.fspath(path)}: the file cannot be written"
    try:
        content = data.encode() if isinstance(data, str) else data
        if file.is_dir():
            raise InputError(f"{problem}: it is a folder.")
        if file.exists() and not file.is_file():
            file.write_bytes(content)  # A pipe or a terminal must not be replaced by a file.
            return
        target = Path(os.path.realpath(file))
        if not target.parent.is_dir():
            raise InputError(f"{problem}: there is no folder {target.parent}.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{problem}: it is read-only.")
        _replace(target, content)
    except (OSError, ValueError) as error:
        raise InputError(f"{problem}: {_cause(error)}.") from None


def as_path(path: str | os.PathLike[str]) -> Path:
    """The path, with ~ standing for the home folder."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    if not os.fspath(path):
        raise InputError("Expected the path of a file, but it is empty.")
    return Path(os.path.expanduser(path))


def _replace(target: Path, content: bytes) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _unicode_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 give away."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 10, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_code_page(data: bytes, name: str) -> str:
    """A file does not name its code page: take that of this Windows, else the Western one if it fits."""
    own = locale.getencoding()
    if re.fullmatch(r"cp(125[013-8]|874|9\d\d)", own):
        with contextlib.suppress(UnicodeDecodeError):
            return data.decode(own)
    if foreign := _NOT_WESTERN.search(data):
        position = foreign.start()
    else:
        try:
            return data.decode("cp1252")
        except UnicodeDecodeError as error:
            position = error.start
    line = data.count(b"\n", 0, position) + 1
    raise InputError(
        f"{name}, line {line}: the encoding is neither UTF-8, UTF-16 nor Western Windows (1252)"
        " throughout, and the file does not say which it is. Save it as UTF-8."
    )


def _similar_file(file: Path) -> str:
    try:
        names = [entry.name for entry in file.parent.iterdir() if entry.name[:1].lower() == file.name[:1].lower()]
    except OSError:
        return ""
    offer = suggestion(file.name, names)
    return offer if offer.endswith("?") else ""


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
