"""The rows of an xlsx workbook's sheets, as the text that a person sees in them."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import repeat
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils.cell import column_index_from_string

from crane_twin.files.delimited import MAX_CELLS, MAX_ROWS, Row
from crane_twin.files.reading import MEGABYTE, UNCALCULATED
from crane_twin.model.errors import InputError

MAX_UNPACKED = 200 * MEGABYTE
MAX_ELEMENTS = 8_000_000

_DAY_ZERO = datetime(1899, 12, 31)
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')


def sheets(path: str | Path, data: bytes) -> dict[str, Iterator[Row]]:
    """Return the rows of each visible sheet. They are read only as far as they are asked for."""
    with _library_errors(path):
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check_size(path, archive)
        return {
            sheet.title: _rows(path, data, sheet, archive)
            for sheet in _open(data, values=True).worksheets
            if sheet.sheet_state == "visible"
        }


@contextmanager
def _library_errors(path: str | Path) -> Iterator[None]:
    """Report damage in one line. openpyxl lets through whatever zipfile and XML parsers raise."""
    try:
        with warnings.catch_warnings():
            # Its warnings are about styles and extensions that it would drop on saving.
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{path}: is damaged or not an xlsx workbook; save it as xlsx or CSV"
        ) from error


def _check_size(path: str | Path, archive: zipfile.ZipFile) -> None:
    # zipfile never unpacks more of a member than its stated size.
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
        raise InputError(f"{path}: unpacks to more than the limit of {MAX_UNPACKED // MEGABYTE} MB")
    elements = 0
    for member in archive.infolist():
        with archive.open(member) as file:
            while chunk := file.read(MEGABYTE):
                elements += chunk.count(b"<") - chunk.count(b"</")
        if elements > MAX_ELEMENTS:
            raise InputError(f"{path}: holds more than the limit of {MAX_ELEMENTS:,} XML elements")


def _open(data: bytes, values: bool) -> Any:
    return openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=values, keep_links=False
    )


def _rows(path: str | Path, data: bytes, sheet: Any, archive: zipfile.ZipFile) -> Iterator[Row]:
    with _library_errors(path):
        # Read-only sheets tell neither of these things, and whole sheets are not bounded.
        xml = archive.read(sheet._worksheet_path)
        merges = _merges(path, xml)
        sources = _cells(_open(data, False)[sheet.title]) if _FORMULA.search(xml) else repeat(())
        del xml
    rows = enumerate(zip(_cells(sheet), sources, strict=False), 1)
    above: list[str] = []
    total = 0
    while True:
        with _library_errors(path):
            number, (cells, formulas) = next(rows, (0, ((), ())))
            texts = [_text(cell) for cell in cells]
        total += len(texts)
        if not number:
            return
        if number > MAX_ROWS or total > MAX_CELLS:
            raise InputError(
                f"{path}: is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells"
            )
        for at, (cell, formula) in enumerate(zip(cells, formulas, strict=False)):
            # A formula that gave empty text is marked as a string.
            if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                texts[at] = UNCALCULATED
        for at in merges.get(number, ()):
            if at < len(above):
                texts += [""] * (at + 1 - len(texts))
                texts[at] = above[at]
        above = texts
        if any(texts):
            yield number, texts


def _cells(sheet: Any) -> Any:
    # Some programs state a wrong size, which would cut rows off.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _merges(path: str | Path, xml: bytes) -> dict[int, list[int]]:
    """Return, for each row, the columns in which a merged cell carries on from the row above."""
    merges: dict[int, list[int]] = {}
    total = 0
    for match in _MERGE.finditer(xml):
        left, top, bottom = (
            column_index_from_string(match[1].decode()),
            int(match[2]),
            int(match[3]),
        )
        total += abs(bottom - top)
        if total > MAX_ROWS:
            raise InputError(f"{path}: has more than the limit of {MAX_ROWS:,} merged cells")
        for row in range(top + 1, bottom + 1):
            merges.setdefault(row, []).append(left - 1)
    return merges


def _duration(value: time | timedelta | datetime) -> timedelta:
    """Return a cell's time. In a clock's format, one of 24 hours or more comes as a date."""
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value)
    return value if isinstance(value, timedelta) else value - _DAY_ZERO


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, time | timedelta) or (isinstance(value, datetime) and value.year <= 1900):
        minutes, seconds = divmod(round(_duration(value).total_seconds(), 3), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
        # Whoever typed 1:30 may not have meant the hour and a half that the cell holds.
        if "s" not in cell.number_format.lower():
            return clock
        return f"{clock}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest is rounding left by its formulas.
        return f"{value:.15g}"
    if isinstance(value, int) and cell.has_style and re.fullmatch("0+", cell.number_format):
        return f"{value:0{len(cell.number_format)}d}"
    return str(value)
