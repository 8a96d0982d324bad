"""The rows of a CSV or TSV file."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from crane_twin.model.errors import InputError

# A spreadsheet's own limit, so that a sheet saved with all its empty rows still passes.
MAX_ROWS = 2**20
MAX_CELLS = 20_000_000
MAX_COLUMNS = 2**14
MAX_LINE = 2**20

# A row's number in the file, and its cells.
Row = tuple[int, list[str]]


def delimiters(text: str) -> str:
    """Return the delimiter that a `sep=` line names, or else all the usual ones."""
    named = re.match(r'"?sep=([^"\n])', text, re.IGNORECASE)
    return named[1] if named else ",;\t|"


def delimited_rows(path: str | Path, text: str, delimiter: str) -> Iterator[Row]:
    """Yield each row that has anything in it, numbered by the line on which it begins."""
    if text.count("\n") > MAX_ROWS + 1:
        raise InputError(f"{path}: has more than the limit of {MAX_ROWS:,} rows")
    if text.count(delimiter) > MAX_CELLS:
        raise InputError(f"{path}: has more than the limit of {MAX_CELLS:,} cells")
    # Strict, because a quote that is never closed would swallow the rows after it.
    reader = csv.reader(
        _lines(text, delimiter), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 1
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise csv.Error("limit")
            if any(cells):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        cause = (
            "is too long, or has a quote that is never closed"
            if "limit" in str(error)
            else "has a quote that is not closed at the end of its cell"
        )
        raise InputError(f"{path}: row {number}: {cause}") from None


def _lines(text: str, delimiter: str) -> Iterator[str]:
    """Yield lines without the spaces after a closing quote, which strict reading refuses."""
    quoted = re.compile(rf'("[^"]*(?:""[^"]*)*")(?:[ \xa0]+(?={re.escape(delimiter)}|$))?')
    for line in chain.from_iterable(io.StringIO(piece, newline="\n") for piece in _pieces(text)):
        if len(line) > MAX_LINE:
            raise csv.Error("limit")
        yield quoted.sub(r"\1", line) if '"' in line else line


def _pieces(text: str) -> Iterator[str]:
    """Yield whole lines, a few at a time: StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + MAX_LINE // 16) + 1 or len(text)
        yield text[start:end]
        start = end
