"""CSV and xlsx that a spreadsheet opens without running any of it."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from crane_twin.files.atomic import write_whole
from crane_twin.model.names import printable, squash

# Apostrophes count too, so that text which looks guarded already reads back unchanged.
_FORMULA = re.compile(r"'*\s*(?![+-]\d+(\.\d+)?\Z)[=+@-]")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

Extras = Sequence[tuple[str, str]]


def write_table(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table as xlsx if its name ends so, and else as CSV."""
    write = _write_xlsx if Path(path).suffix.lower() == ".xlsx" else write_csv
    write(path, header, rows)


def with_extras(
    header: Sequence[str], rows: Sequence[Sequence[object]], extras: Sequence[Extras]
) -> tuple[list[str], list[list[object]]]:
    """Return a table with each row's own headings and cells added, as further columns."""
    keyed = [dict(_numbered(pairs)) for pairs in extras]
    keys = list(dict.fromkeys(key for cells in keyed for key in cells))
    taken = set(map(squash, header))
    headings = [f"{name} in list" if squash(name) in taken else name for name, _ in keys]
    longer = [[*row, *map(cells.get, keys)] for row, cells in zip(rows, keyed, strict=True)]
    return [*header, *headings], longer


def _numbered(pairs: Extras) -> Iterable[tuple[tuple[str, int], str]]:
    """Tell the columns of one heading apart by their count."""
    seen: Counter[str] = Counter()
    for heading, text in pairs:
        seen[heading] += 1
        yield (heading, seen[heading]), text


def _write_xlsx(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet(re.sub(r"[\W_]+", " ", Path(path).stem)[:31].strip() or "table")

    def cell(value: object) -> object:
        # A cell cannot hold a zone.
        if isinstance(value, datetime) and value.tzinfo:
            return str(value)
        if not isinstance(value, str):
            return value
        text = _NOT_IN_XML.sub(lambda match: printable(match[0]), value)
        made = WriteOnlyCell(sheet, guard(text) if text.startswith("'") else text)
        made.data_type = "s"
        if _FORMULA.match(text):
            made.quotePrefix = True  # So that it stays text when it is edited.
        return made if text else None

    table = [header, *rows]
    for at, cells in enumerate(zip(*table[:100], strict=True), 1):
        # A date in too narrow a column shows as ####.
        longest = max(len(str(value)) for value in cells)
        sheet.column_dimensions[get_column_letter(at)].width = min(longest + 2, 40)
    sheet.freeze_panes = "A2"
    for row in table:
        sheet.append([cell(value) for value in row])
    book.save(data := io.BytesIO())
    write_whole(path, data.getvalue())


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table whole. None is an empty cell, and numbers keep their full precision."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (header, *rows):
        writer.writerow(guard(cell) if isinstance(cell, str) else cell for cell in row)
    write_whole(path, text.getvalue())


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    """Undo `guard`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
