"""Bytes to text, and text to names and numbers."""

import codecs
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError, unknown, warn_once
from ..limits import MAX_FILE_BYTES

# UTF-32 first: its little-endian mark starts like UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")

NAMED_FAULTS = 20


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a place in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


class Faults:
    """Gathers input errors, so that one message can name them all."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    @contextmanager
    def at(self, place: object) -> Iterator[None]:
        try:
            with located(place):
                yield
        except InputError as error:
            self.messages.append(str(error))

    def refuse_any(self) -> None:
        count = len(self.messages)
        if count == 1:
            raise InputError(self.messages[0])
        if count:
            more = f" | and {count - NAMED_FAULTS:,} more" if count > NAMED_FAULTS else ""
            raise InputError(f"{count:,} faults: {' | '.join(self.messages[:NAMED_FAULTS])}{more}")


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """A file to read bytes from. Errors leave naming the file to the caller."""
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def read_bytes(path: Path) -> bytes:
    """Errors leave naming the file to the caller."""
    with opened(path) as file:
        too_large = path.stat().st_size > MAX_FILE_BYTES
        data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    return data


def read_text(path: Path, encoding: str | None = None) -> str:
    """A file's text with Unix line ends. Errors leave naming the file to the caller."""
    return decoded(path, read_bytes(path), encoding)


def decoded(path: Path, data: bytes, encoding: str | None = None) -> str:
    """The same, from the content that this file had."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive; save it as CSV")
    encoding = encoding or _detect(path, data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not {encoding}; save the file as UTF-8") from None
    if "\0" in text:
        raise InputError("holds NUL bytes, so it is not a text file")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("the file is empty")
    return unicodedata.normalize("NFC", text)


def _detect(path: Path, data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > len(data[:400]) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Windows text is hardly ever valid UTF-8 in part, so that points to a damaged file.
        readable = data.decode("utf-8", "ignore")
        if len(readable.encode()) - len(readable) > len(data) - len(readable.encode()):
            return "utf-8"
        warn_once(
            f"{path}: not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8"
        )
        return "cp1252"
    return "utf-8"


def fold(name: str) -> str:
    """A name without its letter case, spacing and punctuation: "Wi-Fi" is "wifi"."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


class Vocabulary:
    """Finds known names in other spellings. An exact match wins."""

    def __init__(self, what: str, names: Iterable[str]) -> None:
        self.what, self.names = what, dict.fromkeys(names)
        self.folded: dict[str, list[str]] = {}
        for name in self.names:
            self.folded.setdefault(fold(name), []).append(name)

    def __contains__(self, given: str) -> bool:
        return given in self.names or (fold(given) != "" and fold(given) in self.folded)

    def find(self, given: object) -> str:
        text = str(given).strip()
        if text in self.names:
            return text
        if text not in self:
            raise InputError(unknown(self.what, given, self.names))
        matches = self.folded[fold(text)]
        if len(matches) > 1:
            raise InputError(f"{self.what} {given!r} could be any of {', '.join(matches)}")
        return matches[0]


def parse_number(text: str, decimal_mark: str = ".") -> float:
    """A finite number, with a decimal point or comma.

    "1,234" and "1.234" could hold a thousands separator, so they need `decimal_mark` to agree.
    """
    clean = text.strip().replace("\u2212", "-")
    if not NUMBER.fullmatch(clean):
        raise InputError(f"{text!r} is not a number" if clean else "a number is missing")
    if decimal_mark not in clean and MAYBE_THOUSANDS.fullmatch(clean):
        whole = re.sub("[.,]", "", clean)
        raise InputError(
            f"{text!r} is ambiguous; write {whole} or {re.sub('[.,]', decimal_mark, clean)}"
        )
    number = float(clean.replace(",", "."))
    if not math.isfinite(number):
        raise InputError(f"{text!r} is too large")
    return number
