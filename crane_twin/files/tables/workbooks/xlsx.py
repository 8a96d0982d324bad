"""Excel's workbook, through openpyxl."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import time, timedelta
from itertools import repeat
from pathlib import Path
from typing import Any, cast

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import column_index_from_string
from openpyxl.xml.functions import fromstring, tostring

from crane_twin.files.tables.cells import UNCALCULATED, cell_text
from crane_twin.files.tables.delimited import Row
from crane_twin.files.tables.workbooks.limits import Merges, library_errors, numbered, open_archive
from crane_twin.model.errors import InputError

_DAMAGED = "is damaged or not an xlsx workbook"
_STRICT = b"purl.oclc.org/ooxml/spreadsheetml"
_ZEROS = (0, time(), timedelta())
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
# Programs that write formulas without working them out ask for this, and store each result as 0.
_TO_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def sheets(path: str | Path, data: bytes) -> dict[str, Iterator[Row]]:
    """Return the rows of each visible sheet. They are read only as far as they are asked for."""
    with library_errors(path, _DAMAGED):
        book = _Book(path, data, open_archive(path, data))
        visible = (sheet for sheet in book.values.worksheets if sheet.sheet_state == "visible")
        return {sheet.title: book.rows(sheet) for sheet in visible}


class _Plain(zipfile.ZipFile):
    """A workbook without its looks, as openpyxl refuses some that spreadsheets accept."""

    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        data = super().read(name, pwd)
        if name == "xl/styles.xml":
            styles = fromstring(data)
            styles[:] = [part for part in styles if part.tag.endswith(("}numFmts", "}cellXfs"))]
            return cast(bytes, tostring(styles))
        return data


class _Book:
    def __init__(self, path: str | Path, data: bytes, archive: zipfile.ZipFile) -> None:
        self.path, self.data, self.archive = path, data, archive
        reader = self._read(values=True)
        self.values = reader.wb
        self.members = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        settings = archive.read(reader.parser.workbook_part_name)
        if _STRICT in settings:
            raise InputError(f"{path}: is Strict Open XML; save it as an ordinary xlsx or as CSV")
        self.calculated = not _TO_BE_CALCULATED.search(settings)

    def rows(self, sheet: Any) -> Iterator[Row]:
        with library_errors(self.path, _DAMAGED):
            # Read-only sheets tell neither of these things, and whole sheets are not bounded.
            xml = self.archive.read(self.members[sheet.title])
            merges = Merges(self.path)
            for match in _MERGE.finditer(xml):
                column = column_index_from_string(match[1].decode()) - 1
                merges.add(column, top=int(match[2]), bottom=int(match[3]))
            formulas = self._read(values=False).wb[sheet.title] if _FORMULA.search(xml) else None
            del xml
        yield from numbered(self.path, self._texts(sheet, formulas), merges)

    def _read(self, values: bool) -> Any:
        reader = ExcelReader(
            io.BytesIO(self.data), read_only=True, data_only=values, keep_links=False
        )
        reader.archive = _Plain(io.BytesIO(self.data))
        reader.read()
        return reader

    def _texts(self, sheet: Any, formulas: Any) -> Iterator[list[str]]:
        rows = zip(_cells(sheet), _cells(formulas) if formulas else repeat(()), strict=False)
        while True:
            with library_errors(self.path, _DAMAGED):
                if (row := next(rows, None)) is None:
                    return
                cells, sources = row
                texts = [_text(cell) for cell in cells]
            for at, (cell, source) in enumerate(zip(cells, sources, strict=False)):
                if source.data_type == "f" and not self._has_result(cell):
                    texts[at] = UNCALCULATED
            yield texts

    def _has_result(self, cell: Any) -> bool:
        if cell.value is None:
            # A formula that gave empty text is marked as a string.
            return bool(cell.data_type != "n")
        return self.calculated or cell.data_type == "b" or cell.value not in _ZEROS


def _cells(sheet: Any) -> Any:
    # Some programs state a wrong size, which would cut rows off.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        return value or ""
    return cell_text(value, cell.number_format if cell.has_style or cell.is_date else "")
