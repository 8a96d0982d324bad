"""Reading a file's bytes and text, within the limits that all readers share."""

from __future__ import annotations

import codecs
import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from crane_twin.model.errors import InputError
from crane_twin.model.names import printable

MEGABYTE = 2**20
MAX_BYTES = 50 * MEGABYTE
MAX_TASKS = 100_000
MAX_PROBLEMS = 1000

# UTF-32's marks come first because one of them begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [
    f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950)
]


def read_bytes(path: str | Path, limit: int = MAX_BYTES) -> bytes:
    """Return a file's bytes, never reading past the limit."""
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit // MEGABYTE} MB")
    return data


def decode(path: str | Path, data: bytes, names: Iterable[str] = ()) -> tuple[str, str | None]:
    """Return a file's text, and the encoding if that had to be assumed.

    A code page is not marked in a file. One that spells any of `names` is taken as proven.
    """
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if marked is None and 0 in data[:2]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    assumed = None
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(f"{path}: is not {marked} text at byte {error.start}") from None
        text, assumed = _from_code_page(data, names)
    # Joined files carry a mark each, and old Windows tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    if not text or text.isspace():
        raise InputError(f"{path}: is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), assumed


def _from_code_page(data: bytes, names: Iterable[str]) -> tuple[str, str | None]:
    telling = [name.casefold() for name in names if not name.isascii()]
    for page in _CODE_PAGES if telling else ():
        with suppress(UnicodeDecodeError):
            text = data.decode(page)
            folded = text.casefold()
            if any(name in folded for name in telling):
                return text, None
    # UTF-8 with a few bytes pasted in from elsewhere keeps its sound characters.
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * broken:
        return text, "UTF-8 with its broken bytes replaced"
    try:
        return data.decode("cp1252"), "Windows-1252"
    except UnicodeDecodeError:
        return data.decode("latin-1"), "Latin-1"


def warn(path: str | Path, remark: str) -> None:
    """Log something that a reader had to assume. Unless logging is set up, it goes to stderr."""
    logging.getLogger("crane_twin.files").warning(printable(f"Warning: {path}: {remark}"))


def warn_of_encoding(path: str | Path, assumed: str | None, texts: Iterable[str]) -> None:
    """Warn of an assumed encoding, if any of the text that was kept depends on it."""
    if assumed and not all(text.isascii() for text in texts):
        warn(path, f"is not valid UTF-8, and was read as {assumed}")


@contextmanager
def blaming_encoding(path: str | Path, assumed: str | None) -> Iterator[None]:
    """Name an assumed encoding as the likely cause of a syntax error.

    In Shift-JIS and its like, half of a letter may be a backslash, a bracket or a control code.
    """
    try:
        yield
    except InputError as error:
        if assumed is None:
            raise
        symptom = error.problems[0].removeprefix(f"{path}: ")
        raise InputError(
            f"{path}: its encoding is not UTF-8; save it as UTF-8 (read as {assumed}: {symptom})"
        ) from None


def refuse(path: str | Path, problems: Sequence[str]) -> None:
    """Raise a file's problems, if it has any, as one error of bounded length."""
    if len(problems) > MAX_PROBLEMS:
        problems = [*problems[:MAX_PROBLEMS], f"{path}: stopped after {MAX_PROBLEMS} problems"]
    if problems:
        raise InputError(*problems)


@contextmanager
def problems_in(path: str | Path) -> Iterator[None]:
    """Put a file's name before the problems that are raised by code which does not know it."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{path}: {problem}" for problem in error.problems)) from None
