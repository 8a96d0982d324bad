"""Which of a task list's headings stands for which column."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache

from crane_twin.files.quantities import LENGTH_UNITS, TIME_UNITS
from crane_twin.model.names import fold, quote, squash

ENDS = ("origin", "destination")
TIMES = ("release", "pick_time", "drop_time")

_END_WORDS = {
    "origin": ("origin", "original", "from", "source", "src", "pick", "pickup"),
    "destination": ("destination", "dest", "to", "target", "dst", "drop", "dropoff"),
}
_PLACE_WORDS = ("", "position", "pos", "location", "place", "slot")

# Other names for each column. A column's own name beats them, and they beat the vague ones.
_ALIASES = {
    "id": [
        f"{noun} {word}"
        for noun in ("task", "job", "move")
        for word in ("id", "number", "no", "nr")
    ],
    **{
        end: [f"{word} {noun}" for word in words for noun in _PLACE_WORDS]
        for end, words in _END_WORDS.items()
    },
    **{
        f"{end}_{part}": [f"{word} {part}" for word in words] + [f"{part} {word}" for word in words]
        for end, words in _END_WORDS.items()
        for part in ("bay", "row", "tier", "x", "y")
    },
    "crane": [
        *("allocated crane", "assigned crane", "crane allocation"),
        *(f"crane {word}" for word in ("id", "number", "no", "nr", "name")),
    ],
    "type": ["task type", "job type", "move type"],
    "release": ["release time", "release at", "ready time", "earliest start", "not before"],
    "after": ["after task", "after tasks", "predecessor", "predecessors", "depends on"],
    "pick_time": ["pick duration", "pickup time", "picking time", "loading time"],
    "drop_time": ["drop duration", "dropoff time", "dropping time", "unloading time"],
}
_VAGUE = {
    "id": ["task", "job", "number", "no", "nr", "name", "task name"],
    "type": ["kind"],
    "release": ["ready", "earliest"],
    "after": ["dependencies"],
}
_COLUMNS = {
    squash(name): (rank, column)
    for rank, table in ((2, _VAGUE), (1, _ALIASES), (0, {column: [column] for column in _ALIASES}))
    for column, names in table.items()
    for name in names
}
_REMARK = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")
_SUFFIX = re.compile(rf"(.*?)(?: in |[ _/]+)({'|'.join([*TIME_UNITS, *LENGTH_UNITS])})")
_NO_UNIT = re.compile(r"|optional|h+:mm:ss")


@dataclass
class ColumnMap:
    """Where each column is, and the unit of those that name one, in seconds or metres."""

    positions: dict[str, int] = field(default_factory=dict)
    units: dict[str, float] = field(default_factory=dict)
    ignored: list[int] = field(default_factory=list)
    misspelt: set[str] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)

    def missing(self) -> Iterator[str]:
        """Yield the needed columns that are not there, not even misspelt."""
        present = {*self.positions, *self.misspelt}
        if "id" not in present:
            yield "id"
        for end in ENDS:
            forms = {end}, {f"{end}_bay", f"{end}_row"}, {f"{end}_x", f"{end}_y"}
            if not any(form <= present for form in forms):
                yield end


def known_columns(headings: Sequence[str]) -> int:
    """Return how many different columns a row would name, were it the header."""
    return len({found[1] for heading in headings if (found := _recognise(heading))})


def column_map(headings: Sequence[str]) -> ColumnMap:
    layout = ColumnMap()
    claims = [(*found, at) for at, heading in enumerate(headings) if (found := _recognise(heading))]
    ranks: dict[str, int] = {}
    for rank, column, remark, at in sorted(claims, key=lambda claim: claim[0]):
        if column not in ranks:
            ranks[column], layout.positions[column] = rank, at
            _read_unit(layout, column, remark, headings[at])
        elif rank == ranks[column]:
            first = quote(headings[layout.positions[column]])
            layout.problems.append(
                f"{first} and {quote(headings[at])} both give {column}; keep one"
            )
    layout.ignored = sorted(set(range(len(headings))) - set(layout.positions.values()))
    for at in layout.ignored:
        _check_spelling(layout, headings[at])
    return layout


@lru_cache(maxsize=4096)
def _recognise(heading: str) -> tuple[int, str, str] | None:
    """Return a heading's rank, its column, and the unit or remark that follows its name."""
    key = fold(heading[:100])
    if key == "#":
        return 3, "id", ""
    if found := _COLUMNS.get(squash(key)):
        return *found, ""
    match = _REMARK.fullmatch(key) or _SUFFIX.fullmatch(key)
    if match and (found := _COLUMNS.get(squash(match[1]))):
        return *found, match[2].strip()
    return None


def _read_unit(layout: ColumnMap, column: str, remark: str, heading: str) -> None:
    if (column in TIMES or column.endswith(("_x", "_y"))) and not _NO_UNIT.fullmatch(remark):
        units = TIME_UNITS if column in TIMES else LENGTH_UNITS
        if remark in units:
            layout.units[column] = units[remark]
        else:
            usual = "s, min or h" if column in TIMES else "m, mm or ft"
            layout.problems.append(f"the unit of {quote(heading)} is unknown; use {usual}")


@lru_cache(maxsize=4096)
def _near_miss(heading: str) -> str | None:
    key = fold(heading[:100])
    key = squash(match[1] if (match := _REMARK.fullmatch(key)) else key)
    for close in get_close_matches(key, _COLUMNS, n=1, cutoff=0.8):
        rank, column = _COLUMNS[close]
        # Another name is a weaker clue than the column's own, so it must be a closer match.
        if rank == 0 or get_close_matches(key, [close], cutoff=0.88):
            return column
    return None


def _check_spelling(layout: ColumnMap, heading: str) -> None:
    """Refuse a near miss for an absent column, which would else be dropped as an extra one."""
    column = _near_miss(heading)
    if column is None:
        return
    end, _, part = column.partition("_")
    if column in layout.positions or (end in layout.positions and part != "tier"):
        return
    layout.misspelt.add(column)
    layout.problems.append(
        f"{quote(heading)} is an unknown column; did you mean {quote(column)}? "
        "If not, give it a less similar name"
    )
