"""A table as one record of text for each row, whatever its format."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from crane_twin.files.quantities import Notation
from crane_twin.files.tables.cells import UNCALCULATED, damage, is_nothing, shown
from crane_twin.files.tables.columns import ColumnMap, Form
from crane_twin.model.errors import InputError

# With more extra columns than this, a record lists only those that it fills.
MOST_EMPTY_EXTRAS = 50


@dataclass(kw_only=True, slots=True)
class Record:
    """One row. `cells` are those that are not empty, by column, and `row` is all of them.

    `fault` says why they cannot be trusted.
    """

    table: Table
    layout: ColumnMap
    where: str
    number: int
    row: list[str]
    cells: dict[str, str] = field(init=False)
    fault: str = ""

    def __post_init__(self) -> None:
        row, positions = self.row, self.layout.positions
        self.cells = {name: row[at] for name, at in positions.items() if at < len(row) and row[at]}

    def given(self, column: str) -> str:
        """Return a cell's text, or nothing for one such as `n/a`."""
        text = self.cells.get(column, "")
        return "" if is_nothing(text) else text

    def quantity(self, column: str) -> float | None:
        """Return a cell's number in SI units, by its own unit or else its heading's."""
        if not (text := self.given(column)):
            return None
        units, unit = self.table.form.columns[column].units, self.layout.units.get(column, 1.0)
        try:
            return self.table.notation(column).quantity(shown(text), units or {}, unit)
        except InputError as error:
            raise InputError(f"{column} {error}") from None

    def damage(self, columns: Collection[str]) -> Iterator[str]:
        """Yield why any of some columns has no value."""
        for column, text in self.cells.items():
            if column in columns and (cause := damage(text)):
                yield f"{column} {cause}"

    def extras(self, also: Collection[str] = ()) -> tuple[tuple[str, str], ...]:
        """Return the headings and cells of the table's own columns, and of `also`."""
        layout, row = self.layout, self.row
        places = [*layout.ignored, *(layout.positions[name] for name in also)]
        keep_empty = len(places) <= MOST_EMPTY_EXTRAS
        extras = []
        for at in sorted(places):
            text = shown(row[at]) if at < len(row) and row[at] != UNCALCULATED else ""
            if text or (keep_empty and layout.headings[at]):
                extras.append((heading_at(layout, at), text))
        return tuple(extras)


@dataclass
class Table:
    """A file's records. `titles` stand above the header, and `skipped` fill no strict column."""

    form: Form
    records: list[Record] = field(default_factory=list)
    titles: list[Record] = field(default_factory=list)
    skipped: list[Record] = field(default_factory=list)
    ignored: dict[str, None] = field(default_factory=dict)
    header: str = ""  # Where the header is.
    semicolons: bool = False
    encoding: str | None = None
    _notations: dict[str, Notation] = field(default_factory=dict)

    def notation(self, column: str) -> Notation:
        """Return a column's decimal mark. A tolerant column's numbers settle only its own."""
        if column not in self._notations:
            numeric = (about for about in self.form.columns.values() if about.units)
            names = {column, *(about.name for about in numeric if not about.tolerant)}
            texts = (record.cells.get(name) for record in self.records for name in names)
            self._notations[column] = Notation.of(filter(None, texts), self.semicolons)
        return self._notations[column]


def heading_at(layout: ColumnMap, at: int) -> str:
    return layout.headings[at] or f"column {at + 1}"
