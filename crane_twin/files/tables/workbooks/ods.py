"""The OpenDocument workbook, through odfpy."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import redirect_stdout
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from dateutil.parser import isoparse
from odf import opendocument, teletype
from odf.namespaces import OFFICENS, STYLENS, TABLENS, TEXTNS
from odf.style import Style, TableProperties
from odf.table import Table, TableRow

from crane_twin.files.tables.cells import UNCALCULATED, cell_text
from crane_twin.files.tables.delimited import MAX_COLUMNS, Row
from crane_twin.files.tables.workbooks.limits import (
    Merges,
    library_errors,
    numbered,
    open_archive,
    too_large,
)

_DAMAGED = "is damaged, has a password, or is not an .ods workbook"
# odfpy holds the whole document, at about a kilobyte for each element.
_SHARE_OF_ELEMENTS = 0.25
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def sheets(path: str | Path, data: bytes) -> dict[str, Iterator[Row]]:
    """Return the rows of each visible sheet."""
    with library_errors(path, _DAMAGED):
        open_archive(path, data, _SHARE_OF_ELEMENTS)
        # odfpy prints broken XML, and goes on with what it has read so far.
        with redirect_stdout(io.StringIO()) as complaints:
            book = opendocument.load(io.BytesIO(data))
        if complaints.getvalue():
            raise ValueError("broken XML")
        hidden = {
            style.getAttrNS(STYLENS, "name")
            for style in book.automaticstyles.getElementsByType(Style)
            for properties in style.getElementsByType(TableProperties)
            if properties.getAttrNS(TABLENS, "display") == "false"
        }
        return {
            sheet.getAttrNS(TABLENS, "name"): _rows(path, sheet)
            for sheet in book.spreadsheet.getElementsByType(Table)
            if sheet.getAttrNS(TABLENS, "style-name") not in hidden
        }


def _rows(path: str | Path, sheet: Any) -> Iterator[Row]:
    merges = Merges(path)

    def texts() -> Iterator[list[str]]:
        number, empty = 1, 0
        for row in sheet.getElementsByType(TableRow):
            with library_errors(path, _DAMAGED):
                cells, copies = _cells(path, row, number, merges), _count(row, "rows-repeated")
            # A sheet often ends with a million empty rows, written as one.
            if cells:
                yield from ([] for _ in range(empty))
                yield from (list(cells) for _ in range(copies))
            number, empty = number + copies, 0 if cells else empty + copies

    return numbered(path, texts(), merges)


def _cells(path: str | Path, row: Any, number: int, merges: Merges) -> list[str]:
    cells: list[str] = []
    at = 0
    for cell in row.childNodes:
        if cell.nodeType != cell.ELEMENT_NODE:
            continue
        copies = _count(cell, "columns-repeated")
        if text := _text(cell):
            if at + copies > MAX_COLUMNS:
                raise too_large(path)
            cells += [""] * (at - len(cells)) + [text] * copies
            merges.add(at, top=number, bottom=number + _count(cell, "rows-spanned") - 1)
        at += copies
    return cells


def _count(element: Any, what: str) -> int:
    return max(int(element.getAttrNS(TABLENS, f"number-{what}") or 1), 1)


def _text(cell: Any) -> str:
    """Return a cell's value. The file has no number formats, but has the text that they gave."""
    paragraphs = (
        child for child in cell.childNodes if getattr(child, "qname", ()) == (TEXTNS, "p")
    )
    seen = "\n".join(map(teletype.extractText, paragraphs))
    kind = cell.getAttrNS(OFFICENS, "value-type")
    if re.fullmatch(r"Err:\d+|#[A-Z/0]+[!?]?", seen):
        return "#VALUE!" if seen.startswith("Err:") else seen
    if kind == "time":
        return cell_text(_duration(cell.getAttrNS(OFFICENS, "time-value")), _time_format(seen))
    if kind == "date":
        moment: datetime = isoparse(cell.getAttrNS(OFFICENS, "date-value"))
        return cell_text(moment, _time_format(seen))
    if kind in ("float", "percentage", "currency"):
        value = float(cell.getAttrNS(OFFICENS, "value"))
        if value.is_integer() and re.fullmatch(r"0\d+|\d+(:\d\d)+", seen):
            return cell_text(int(value), re.sub(r"\d", "0", seen))
        return cell_text(value, re.sub(r"^.*\d", "0", seen[:100]))
    if kind is None and not seen and cell.getAttrNS(TABLENS, "formula") and not cell.childNodes:
        return UNCALCULATED
    return seen or cell.getAttrNS(OFFICENS, "string-value") or ""


def _time_format(seen: str) -> str:
    # With no text to go by, nothing of the value is left out.
    parts = ("", "h:mm", "h:mm:ss")[min(seen.count(":"), 2) if seen else 2]
    return parts + (" AM/PM" if seen.upper().endswith(("AM", "PM")) else "")


def _duration(text: str) -> timedelta:
    match = _DURATION.fullmatch(text)
    if not match:
        raise ValueError(text)
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    duration = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return -duration if match[1] else duration
