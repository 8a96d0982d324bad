"""Which of a table's headings stands for which column."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from crane_twin.files.times.dates import describes_a_clock
from crane_twin.files.units import TIME_UNITS, Units, choices
from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, hint, quote, squash
from crane_twin.model.site import Site, TableFormat

END_WORDS = {
    "origin": ("origin", "original", "from", "source", "src", "pick", "pickup"),
    "destination": ("destination", "dest", "to", "target", "dst", "drop", "dropoff"),
}
# Of two headings for one column, the one whose kind comes first here is read.
_STATED, _OWN, _ALIAS, _VAGUE, _WEAK = range(5)
_MOST_LISTED = 30
_REMARK = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")
_SUFFIX = re.compile(r"(.*?)(?: in |[ _/]+)([a-z]+)")
_ANY_SUFFIX = {*TIME_UNITS, "m", "cm", "mm", "ft"}
_ENDS = "|".join(word for words in END_WORDS.values() for word in words)
_HEIGHT = re.compile(rf"({_ENDS})z|z({_ENDS})")
_NO_UNIT = re.compile(r"|optional|h+:mm:ss")


@dataclass(frozen=True)
class Column:
    """A column and its other headings, from the surest to the weakest.

    A heading may name one of its `units`, or for a `clock` column a zone or a form such as hh:mm.
    A `required` column is not missed where one of the sets of columns `instead` is there.
    No heading of a `tolerant` column is a reason to refuse a table. One that is `on_request` is
    read only where the user states its heading.
    """

    name: str
    _: KW_ONLY
    aliases: Sequence[str] = ()
    vague: Sequence[str] = ()
    weak: Sequence[str] = ()
    units: Units | None = None
    required: bool = False
    instead: Sequence[set[str]] = ()
    part_of: str = ""
    on_request: bool = False
    clock: bool = False
    tolerant: bool = False


@dataclass
class ColumnMap:
    """Where each column is, and what its heading says of its values."""

    headings: Sequence[str]
    positions: dict[str, int] = field(default_factory=dict)
    units: dict[str, float] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    stated: set[str] = field(default_factory=set)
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

    def __init__(
        self, name: str, columns: Sequence[Column], stated: TableFormat | None = None
    ) -> None:
        self.name, self.stated = name, stated or TableFormat()
        self.columns = {column.name: column for column in columns}
        self._claims = {
            squash(heading): _Claim(rank, column.name)
            for rank, kind in ((_WEAK, "weak"), (_VAGUE, "vague"), (_ALIAS, "aliases"))
            for column in columns
            for heading in getattr(column, kind)
        }
        self._claims |= {squash(c.name): _Claim(_OWN, c.name) for c in columns if not c.on_request}
        self._recognise = lru_cache(maxsize=4096)(self._claims_of)
        self.near_miss = lru_cache(maxsize=4096)(self._near_miss)

    def at(self, site: Site) -> Form:
        """Return this form with the headings and dates that a site states for it."""
        if not (stated := site.tables.get(self.name)):
            return self
        for name in stated.columns:
            if self.named(name) is None:
                cause = f"{quote(name)} is no column's name{hint(name, self.columns)}"
                raise InputError(f"the site's tables.{self.name}.columns: {cause}")
        return Form(self.name, list(self.columns.values()), stated)

    def named(self, name: str) -> str | None:
        """Return the column that a user means by a name such as `weight (t)`."""
        key = squash(split_remark(name)[0])
        return next((column for column in self.columns if squash(column) == key), None)

    def missing(self, present: set[str]) -> list[str]:
        """Return the required columns that those present do not give."""
        return [
            name
            for name, column in self.columns.items()
            if column.required and not any(form <= present for form in ({name}, *column.instead))
        ]

    def option(self, name: str, heading: str = "HEADING") -> str:
        """Return the option that states a column's heading."""
        table = "" if self.name == "tasks" else f"{self.name}."
        return f"--column {shlex.quote(f'{table}{name}={heading}')}"

    def advice(self, missing: Sequence[str], headings: Iterable[str]) -> str:
        """Return the end of a refusal: what headings there are, and how to choose among them."""
        options = " ".join(map(self.option, missing))
        pairs = ", ".join(f"{name}: HEADING" for name in missing)
        return (
            f"; the headings are {listed(headings)}. Add {options}, or to the site file "
            f"tables: {{{self.name}: {{columns: {{{pairs}}}}}}}"
        )

    def column_of(self, heading: str) -> str | None:
        return next((claim.column for claim in self._recognise(heading)), None)

    def score(self, headings: Sequence[str]) -> int:
        """Return how many different columns a row would name, were it the header."""
        named = {claim.column for heading in headings for claim in self._recognise(heading)}
        strict = sum(not self.columns[name].tolerant for name in named)
        # Tolerant columns may complete a header, but never make one row win over another.
        return strict if strict != 1 else min(len(named), 2)

    def map(self, headings: Sequence[str]) -> ColumnMap:
        layout = ColumnMap(headings)
        claims = [
            (claim, at) for at, text in enumerate(headings) for claim in self._recognise(text)
        ]
        ranks: dict[str, int] = {}
        for (rank, name, remark), at in sorted(claims, key=lambda claim: claim[0].rank):
            column = self.columns[name]
            if name not in ranks:
                ranks[name], layout.positions[name] = rank, at
                _read_remark(layout, column, remark)
            elif rank == ranks[name]:
                both = f"{quote(layout.heading(name))} and {quote(headings[at])}"
                advice = f"keep one, or choose with {self.option(name)}"
                _complain(layout, column, f"{both} both give {name}; {advice}")
        layout.stated = {name for name, rank in ranks.items() if rank == _STATED}
        layout.ignored = sorted(set(range(len(headings))) - set(layout.positions.values()))
        for at in layout.ignored:
            self._check_spelling(layout, headings[at])
        return layout

    def _claims_of(self, heading: str) -> list[_Claim]:
        stated = [
            _Claim(_STATED, column, split_remark(name)[1] or remark)
            for name, wanted in self.stated.columns.items()
            if (remark := remark_if_meant(heading, wanted)) is not None
            and (column := self.named(name))
        ]
        return stated or list(filter(None, [self._usual_claim(heading)]))

    def _usual_claim(self, heading: str) -> _Claim | None:
        key = fold(heading[:100])
        if key == "#" and "id" in self.columns:
            return _Claim(_WEAK, "id")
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
        key = squash(split_remark(heading[:100])[0])
        known = [
            name
            for name, claim in self._claims.items()
            if self.columns[claim.column].tolerant == tolerant and claim.rank != _WEAK
        ]
        for close in get_close_matches(key, known, n=1, cutoff=0.8):
            # Another name is a weaker clue than the column's own, so it must be a closer match.
            if self._claims[close].rank == _OWN or get_close_matches(key, [close], cutoff=0.88):
                return self._claims[close].column
        return None

    def _check_spelling(self, layout: ColumnMap, heading: str) -> None:
        """Refuse a near miss for an absent column, which would else be taken for an extra one."""
        column = self.near_miss(heading)
        if column is None or column in layout.positions or is_height(heading):
            return
        if self.columns[column].part_of not in layout.positions:
            layout.misspelt.add(column)
            layout.problems.append(
                f"{quote(heading)} is an unknown column; did you mean {quote(column)}? If so, add "
                f"{self.option(column, heading)}. If not, give it a less similar name"
            )


def split_remark(heading: str) -> tuple[str, str]:
    """Return a heading in lower case, and apart from it what stands in brackets at its end."""
    key = fold(heading)
    match = _REMARK.fullmatch(key[:200])
    return (match[1], match[2].strip()) if match else (key, "")


def remark_if_meant(heading: str, wanted: str) -> str | None:
    """Return a heading's remark, which may be empty, if it is the heading that a user stated."""
    bare, remark = split_remark(heading)
    if fold(wanted) == fold(heading) or squash(wanted) in {squash(heading), squash(bare)} - {""}:
        return remark
    return None


def is_height(heading: str) -> bool:
    """Tell whether a heading is like `from_z`."""
    return bool(_HEIGHT.fullmatch(squash(split_remark(heading)[0])))


def listed(names: Iterable[str]) -> str:
    """Return some names for a message."""
    known = list(filter(None, names))
    return ", ".join(map(quote, known[:_MOST_LISTED])) + ", ..." * (len(known) > _MOST_LISTED)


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
