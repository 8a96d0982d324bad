"""The columns of a task list, and the headings that they go by."""

from __future__ import annotations

from collections.abc import Iterator

from crane_twin.files.tables.columns import Column, ColumnMap, Form
from crane_twin.files.units import LENGTH_UNITS, MASS_UNITS, TIME_UNITS
from crane_twin.model.names import squash

ENDS = ("origin", "destination")
MOMENTS = ("arrival", "release", "due")
HANDLING_TIMES = ("pick_time", "drop_time")

_END_WORDS = {
    "origin": ("origin", "original", "from", "source", "src", "pick", "pickup"),
    "destination": ("destination", "dest", "to", "target", "dst", "drop", "dropoff"),
}
_PLACE_WORDS = ("", "position", "pos", "location", "place", "slot")
_NUMBER_WORDS = ("id", "number", "no", "nr")


def _pairs(firsts: tuple[str, ...], seconds: tuple[str, ...]) -> list[str]:
    return [f"{first} {second}" for first in firsts for second in seconds]


def _place_columns(end: str) -> Iterator[Column]:
    words = _END_WORDS[end]
    yield Column(end, aliases=_pairs(words, _PLACE_WORDS), required=True)
    for part in ("bay", "row", "tier", "x", "y"):
        yield Column(
            f"{end}_{part}",
            aliases=_pairs(words, (part,)) + _pairs((part,), words),
            units=LENGTH_UNITS if part in ("x", "y") else None,
        )


LOAD_HEADINGS = _pairs(("load", "container", "cntr", "coil", "slab"), ("", "nbr", *_NUMBER_WORDS))
WEIGHT_HEADINGS = ["mass", *_pairs(("gross", "load", "container", "coil"), ("weight", "mass"))]
_HEIGHTS = {
    squash(heading)
    for words in _END_WORDS.values()
    for heading in _pairs(words, ("z",)) + _pairs(("z",), words)
}

_COLUMNS = (
    Column(
        "id",
        aliases=_pairs(("task", "job", "move"), _NUMBER_WORDS),
        vague=("task", "job", "number", "no", "nr", "name", "task name"),
    ),
    *_place_columns("origin"),
    *_place_columns("destination"),
    Column(
        "crane",
        aliases=(
            *("allocated crane", "assigned crane", "crane allocation"),
            *_pairs(("crane",), (*_NUMBER_WORDS, "name")),
        ),
    ),
    Column("type", aliases=("task type", "job type", "move type"), vague=("kind",)),
    Column(
        "release",
        aliases=("release time", "release at", "ready time", "earliest start", "not before"),
        vague=("ready", "earliest"),
        units=TIME_UNITS,
        clock=True,
    ),
    Column(
        "after",
        aliases=("after task", "after tasks", "predecessor", "predecessors", "depends on"),
        vague=("dependencies",),
    ),
    Column(
        "pick_time",
        aliases=("pick duration", "pickup time", "picking time", "loading time"),
        units=TIME_UNITS,
    ),
    Column(
        "drop_time",
        aliases=("drop duration", "dropoff time", "dropping time", "unloading time"),
        units=TIME_UNITS,
    ),
    # Lists have such columns for other programs too, with anything in them.
    Column(
        "arrival",
        aliases=("arrival time", "arrives", "arrived"),
        vague=("eta",),
        units=TIME_UNITS,
        clock=True,
        tolerant=True,
    ),
    Column(
        "due",
        aliases=("due time", "due at", "due by"),
        vague=("deadline",),
        units=TIME_UNITS,
        clock=True,
        tolerant=True,
    ),
    Column("arrival_date", units=TIME_UNITS, clock=True, tolerant=True),
    Column("due_date", units=TIME_UNITS, clock=True, tolerant=True),
    Column("priority", aliases=("prio",), tolerant=True),
    Column("load", aliases=LOAD_HEADINGS, vague=("unit id", "unit nbr"), tolerant=True),
    Column("weight", aliases=WEIGHT_HEADINGS, vague=("vgm",), units=MASS_UNITS, tolerant=True),
)


def is_height(heading: str) -> bool:
    """Tell whether a heading is like `from_z`."""
    return squash(heading.partition("(")[0].partition("[")[0]) in _HEIGHTS


class _TaskForm(Form):
    """A place may come in several columns, and the load may stand for the origin."""

    def missing(self, present: set[str]) -> Iterator[str]:
        for end in ENDS:
            forms = [{end}, {f"{end}_bay", f"{end}_row"}, {f"{end}_x"}]
            forms += [{"load"}] if end == "origin" else []
            if not any(form <= present for form in forms):
                yield end

    def needs(self, column: str, heading: str, layout: ColumnMap) -> bool:
        end, _, part = column.partition("_")
        given_whole = end in layout.positions and part != "tier"
        return column not in layout.positions and not given_whole and not is_height(heading)


TASKS = _TaskForm("tasks", _COLUMNS)
