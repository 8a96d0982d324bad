"""Which of a table's headings stands for which column."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from crane_twin.files.times.dates import describes_a_clock
from crane_twin.files.units import TIME_UNITS, Units, choices
from crane_twin.model.names import fold, quote, squash

# A column's own name beats its aliases, and they beat the vague ones.
_OWN, _ALIAS, _VAGUE, _SIGN = range(4)
_REMARK = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")
_SUFFIX = re.compile(r"(.*?)(?: in |[ _/]+)([a-z]+)")
_ANY_SUFFIX = {*TIME_UNITS, "m", "cm", "mm", "ft"}
_NO_UNIT = re.compile(r"|optional|h+:mm:ss")


@dataclass(frozen=True)
class Column:
    """A column and its other headings.

    A heading may name one of its `units`, or for a `clock` column a zone or a form such as hh:mm.
    No heading of a `tolerant` column is a reason to refuse a table.
    """

    name: str
    _: KW_ONLY
    aliases: Sequence[str] = ()
    vague: Sequence[str] = ()
    units: Units | None = None
    required: bool = False
    clock: bool = False
    tolerant: bool = False


@dataclass
class ColumnMap:
    """Where each column is, and what its heading says of its values."""

    headings: Sequence[str]
    positions: dict[str, int] = field(default_factory=dict)
    units: dict[str, float] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    ignored: list[int] = field(default_factory=list)
    misspelt: set[str] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)
    # Why a tolerant column cannot be read.
    flaws: dict[str, str] = field(default_factory=dict)

    def heading(self, column: str) -> str:
        return self.headings[self.positions[column]]


class _Claim(NamedTuple):
    rank: int
    column: str
    remark: str = ""


class Form:
    """A kind of table. `name` is what its sheet, or its list in JSON, is called."""

    def __init__(self, name: str, columns: Sequence[Column]) -> None:
        self.name = name
        self.columns = {column.name: column for column in columns}
        self._claims = {
            squash(heading): _Claim(rank, column.name)
            for rank in (_VAGUE, _ALIAS, _OWN)
            for column in columns
            for heading in ([column.name], column.aliases, column.vague)[rank]
        }
        self._recognise = lru_cache(maxsize=4096)(self._claim)
        self.near_miss = lru_cache(maxsize=4096)(self._near_miss)

    def missing(self, present: set[str]) -> Iterator[str]:
        """Yield the needed columns that are not among those present."""
        needed = (name for name, column in self.columns.items() if column.required)
        return (name for name in needed if name not in present)

    def needs(self, column: str, heading: str, layout: ColumnMap) -> bool:
        """Tell whether a heading that is close to a column's must be that column, misspelt."""
        return column not in layout.positions

    def column_of(self, heading: str) -> str | None:
        claim = self._recognise(heading)
        return claim.column if claim else None

    def score(self, headings: Sequence[str]) -> int:
        """Return how many different columns a row would name, were it the header."""
        named = {claim.column for heading in headings if (claim := self._recognise(heading))}
        strict = sum(not self.columns[name].tolerant for name in named)
        # Tolerant columns may complete a header, but never make one row win over another.
        return strict if strict != 1 else min(len(named), 2)

    def map(self, headings: Sequence[str]) -> ColumnMap:
        layout = ColumnMap(headings)
        claims = [
            (claim, at) for at, text in enumerate(headings) if (claim := self._recognise(text))
        ]
        ranks: dict[str, int] = {}
        for (rank, name, remark), at in sorted(claims, key=lambda claim: claim[0].rank):
            column = self.columns[name]
            if name not in ranks:
                ranks[name], layout.positions[name] = rank, at
                _read_remark(layout, column, remark)
            elif rank == ranks[name]:
                both = f"{quote(layout.heading(name))} and {quote(headings[at])}"
                _complain(layout, column, f"{both} both give {name}; keep one")
        layout.ignored = sorted(set(range(len(headings))) - set(layout.positions.values()))
        for at in layout.ignored:
            self._check_spelling(layout, headings[at])
        return layout

    def _claim(self, heading: str) -> _Claim | None:
        key = fold(heading[:100])
        if key == "#" and "id" in self.columns:
            return _Claim(_SIGN, "id")
        if claim := self._claims.get(squash(key)):
            return claim
        match = _REMARK.fullmatch(key) or _SUFFIX.fullmatch(key)
        if not match or not (claim := self._claims.get(squash(match[1]))):
            return None
        remark = match[2].strip()
        is_unit = remark in _ANY_SUFFIX or remark in (self.columns[claim.column].units or ())
        return claim._replace(remark=remark) if is_unit or match.re is _REMARK else None

    def _near_miss(self, heading: str, tolerant: bool = False) -> str | None:
        """Return the column, of the strict or the tolerant ones, that a heading may misspell."""
        key = fold(heading[:100])
        key = squash(match[1] if (match := _REMARK.fullmatch(key)) else key)
        known = [
            name
            for name, claim in self._claims.items()
            if self.columns[claim.column].tolerant == tolerant
        ]
        for close in get_close_matches(key, known, n=1, cutoff=0.8):
            # Another name is a weaker clue than the column's own, so it must be a closer match.
            if self._claims[close].rank == _OWN or get_close_matches(key, [close], cutoff=0.88):
                return self._claims[close].column
        return None

    def _check_spelling(self, layout: ColumnMap, heading: str) -> None:
        """Refuse a near miss for an absent column, which would else be taken for an extra one."""
        column = self.near_miss(heading)
        if column and self.needs(column, heading, layout):
            layout.misspelt.add(column)
            layout.problems.append(
                f"{quote(heading)} is an unknown column; did you mean {quote(column)}? "
                "If not, give it a less similar name"
            )


def unknown_unit(heading: str, units: Units) -> str:
    return f"the unit of {quote(heading)} is unknown; use {choices(units)}"


def _read_remark(layout: ColumnMap, column: Column, remark: str) -> None:
    if column.units is None or _NO_UNIT.fullmatch(remark):
        return
    if remark in column.units:
        layout.units[column.name] = column.units[remark]
    elif column.clock and describes_a_clock(remark):
        layout.remarks[column.name] = remark
    else:
        _complain(layout, column, unknown_unit(layout.heading(column.name), column.units))


def _complain(layout: ColumnMap, column: Column, cause: str) -> None:
    if column.tolerant:
        layout.flaws[column.name] = cause
    else:
        layout.problems.append(cause)
