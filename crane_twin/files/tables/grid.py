"""A table's header and rows, from delimited text or from a workbook."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from crane_twin.files.reading import MAX_BYTES, decode, read_bytes
from crane_twin.files.tables.cells import clean
from crane_twin.files.tables.delimited import MAX_LINE, Row, delimited_rows, delimiters
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

HEADER_SEARCH_ROWS = 100
MAX_HEADINGS = 1000

# How many columns a row would name, were it the header. A header names at least two.
Score = Callable[[Sequence[str]], int]

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Programs write these under the name of an .xls file.
_NO_TABLES = {
    "HTML": r"\s*(<(!doctype|html|head|body|meta|style|table|div)\b|mime-version:)",
    "XML, such as an XML Spreadsheet 2003": r"\s*<(\?xml|workbook)\b",
    "a PDF document": "%PDF-",
}


@dataclass(kw_only=True)
class Grid:
    """`titles` stand above the header. The `rows` below it are read as they are asked for."""

    headings: list[str]
    header_row: int
    titles: list[Row]
    rows: Iterator[Row]
    sheet: str = ""  # Only where there are several.
    delimited: bool = False
    semicolons: bool = False
    encoding: str | None = None  # Only where it had to be assumed.

    def where(self, row: int) -> str:
        return f"sheet {quote(self.sheet)}, row {row}" if self.sheet else f"row {row}"


@dataclass(frozen=True)
class Header:
    """How to know a table: by the `score` of its header, or by its sheet's `name`."""

    score: Score
    name: str = "table"

    def rate(self, cells: list[str]) -> tuple[int, int]:
        """Return a row's score, and how much it looks like a header if no row has a good one."""
        texts = list(filter(None, map(clean, cells)))[:MAX_HEADINGS]
        score = self.score(texts)
        return (score, 0) if score >= 2 else (0, sum(text[0].isalpha() for text in texts))


def open_grid(
    path: str | Path, score: Score, *, names: Iterable[str] = (), max_bytes: int = MAX_BYTES
) -> Grid:
    """Find a file's header. `names` are words that it may hold, by which to tell its code page."""
    data, header = read_bytes(path, max_bytes), Header(score)
    if is_workbook(data):
        return workbook_grid(path, data, header)
    return text_grid(path, *decode(path, data, names), header)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _XLS))


def text_grid(path: str | Path, text: str, encoding: str | None, header: Header) -> Grid:
    head = text[: 4 * MAX_LINE]
    for kind, pattern in _NO_TABLES.items():
        if re.match(pattern, head, re.IGNORECASE):
            raise InputError(f"{path}: is {kind}; save it from a spreadsheet as xlsx or CSV")

    def fit(delimiter: str) -> tuple[int, int]:
        scores = [(0, 0)]
        with suppress(InputError):
            for _, cells in islice(delimited_rows(path, head, delimiter), HEADER_SEARCH_ROWS):
                scores.append(header.rate(cells))
        return max(scores)

    delimiter = max(delimiters(text), key=fit)
    grid = _below_header(path, delimited_rows(path, text, delimiter), header)
    grid.delimited, grid.semicolons, grid.encoding = True, delimiter == ";", encoding
    return grid


def workbook_grid(path: str | Path, data: bytes, header: Header) -> Grid:
    sheets = _sheets(path, data)
    tops = {title: list(islice(rows, HEADER_SEARCH_ROWS)) for title, rows in sheets.items()}
    scores = {title: [header.rate(cells) for _, cells in top] for title, top in tops.items() if top}
    if not scores:
        raise InputError(f"{path}: is empty")
    best = max(scores, key=lambda title: max(scores[title]))
    enough = min(3, max(2, max(scores[best])[0]))
    fitting = [title for title in scores if max(scores[title])[0] >= enough]
    named = [title for title in fitting if title.strip().lower() == header.name]
    with_rows = [title for title in fitting if max(scores[title][:-1], default=(0,))[0] >= enough]
    titles = named or with_rows or fitting or [best]
    if len(titles) > 1:
        raise InputError(
            f"{path}: the sheets {' and '.join(map(quote, titles))} could each be the "
            f"{header.name.removesuffix('s')} list; name the right one {quote(header.name)}"
        )
    [title] = titles
    grid = _below_header(path, chain(tops[title], sheets[title]), header)
    grid.sheet = title if len(sheets) > 1 else ""
    return grid


def _sheets(path: str | Path, data: bytes) -> dict[str, Iterator[Row]]:
    """Return the rows of each visible sheet. Each format's library is slow to import."""
    try:
        if data.startswith(_XLS):
            from crane_twin.files.tables.workbooks.xls import sheets
        elif _is_ods(data):
            from crane_twin.files.tables.workbooks.ods import sheets
        else:
            from crane_twin.files.tables.workbooks.xlsx import sheets
    except ImportError as error:
        raise InputError(
            f"{path}: an .xls or .ods workbook needs the package {error.name}; "
            "pip install 'crane_twin[sheets]', or save it as CSV or as xlsx with no password"
        ) from None
    return sheets(path, data)


def _is_ods(data: bytes) -> bool:
    with suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
        return "content.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
    return False


def _below_header(path: str | Path, rows: Iterator[Row], header: Header) -> Grid:
    top = list(islice(rows, HEADER_SEARCH_ROWS))
    scores = [header.rate(cells) for _, cells in top]
    if not top:
        raise InputError(f"{path}: is empty")
    at = scores.index(max(scores))
    number, cells = top[at]
    headings = [clean(cell) for cell in cells]
    if sum(map(bool, headings)) > MAX_HEADINGS:
        raise InputError(
            f"{path}: row {number}: has more than the limit of {MAX_HEADINGS:,} columns"
        )
    return Grid(
        headings=headings, header_row=number, titles=top[:at], rows=chain(top[at + 1 :], rows)
    )
