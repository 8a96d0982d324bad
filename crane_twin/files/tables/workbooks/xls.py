"""Excel's workbook from before 2007, through xlrd."""

from __future__ import annotations

import io
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import xlrd

from crane_twin.files.tables.cells import cell_text
from crane_twin.files.tables.delimited import Row
from crane_twin.files.tables.workbooks.limits import Merges, library_errors, numbered

_DAMAGED = "is damaged, has a password, or is not an old .xls workbook"
# A time with more days than this is taken for a date.
_LONGEST_DURATION = 366


def sheets(path: str | Path, data: bytes) -> dict[str, Iterator[Row]]:
    """Return the rows of each visible sheet."""
    with library_errors(path, _DAMAGED):
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        return {sheet.name: _rows(path, sheet) for sheet in book.sheets() if not sheet.visibility}


def _rows(path: str | Path, sheet: Any) -> Iterator[Row]:
    merges = Merges(path)
    for first_row, end_row, column, _ in sheet.merged_cells:
        merges.add(column, top=first_row + 1, bottom=end_row)
    with library_errors(path, _DAMAGED):
        texts = [[_text(sheet.book, cell) for cell in row] for row in sheet.get_rows()]
    yield from numbered(path, texts, merges)


def _text(book: Any, cell: Any) -> str:
    value = cell.value
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[value])
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(value))
    if isinstance(value, str):
        return value
    if cell.ctype == xlrd.XL_CELL_DATE:
        is_date = value > _LONGEST_DURATION
        value = xlrd.xldate_as_datetime(value, book.datemode) if is_date else timedelta(days=value)
    elif value.is_integer():
        value = int(value)
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return cell_text(value, (style and style.format_str) or "")
