"""The limits on a workbook, and the one line that its damage gives."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from crane_twin.files.reading import MEGABYTE
from crane_twin.files.tables.delimited import MAX_CELLS, MAX_ROWS, Row
from crane_twin.model.errors import InputError

MAX_UNPACKED = 200 * MEGABYTE
MAX_ELEMENTS = 8_000_000


@contextmanager
def library_errors(path: str | Path, cause: str) -> Iterator[None]:
    """Report damage in one line. The libraries let through whatever their parsers raise."""
    try:
        with warnings.catch_warnings():
            # Their warnings are about styles and extensions that they would drop on saving.
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: {cause}; save it as xlsx or CSV") from error


def open_archive(path: str | Path, data: bytes, share: float = 1.0) -> zipfile.ZipFile:
    """Open a zipped workbook that holds at most a share of the limit on XML elements."""
    archive, most = zipfile.ZipFile(io.BytesIO(data)), round(MAX_ELEMENTS * share)
    # zipfile never unpacks more of a member than its stated size.
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
        raise InputError(f"{path}: unpacks to more than the limit of {MAX_UNPACKED // MEGABYTE} MB")
    elements = 0
    for member in archive.infolist():
        with archive.open(member) as file:
            while chunk := file.read(MEGABYTE):
                elements += chunk.count(b"<") - chunk.count(b"</")
        if elements > most:
            raise InputError(f"{path}: holds more than the limit of {most:,} XML elements")
    return archive


class Merges:
    """For each row, the columns in which a merged cell carries on from the row above."""

    def __init__(self, path: str | Path) -> None:
        self.columns: dict[int, list[int]] = {}
        self._path, self._total = path, 0

    def add(self, column: int, *, top: int, bottom: int) -> None:
        self._total += abs(bottom - top)
        if self._total > MAX_ROWS:
            raise InputError(f"{self._path}: has more than the limit of {MAX_ROWS:,} merged cells")
        for row in range(top + 1, bottom + 1):
            self.columns.setdefault(row, []).append(column)


def numbered(path: str | Path, rows: Iterable[list[str]], merges: Merges) -> Iterator[Row]:
    """Yield the rows that have anything in them, with a merged cell's text in each of its rows."""
    above: list[str] = []
    total = 0
    for number, texts in enumerate(rows, 1):
        total += len(texts)
        if number > MAX_ROWS or total > MAX_CELLS:
            raise too_large(path)
        for at in merges.columns.get(number, ()):
            if at < len(above):
                texts += [""] * (at + 1 - len(texts))
                texts[at] = above[at]
        above = texts
        if any(texts):
            yield number, texts


def too_large(path: str | Path) -> InputError:
    return InputError(f"{path}: is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
