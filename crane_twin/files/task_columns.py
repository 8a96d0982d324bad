"""The columns of a task list, and the headings that they go by."""

from __future__ import annotations

from dataclasses import replace

from crane_twin.files.tables.columns import END_WORDS, Column, Form
from crane_twin.files.tables.vocabulary import (
    LOAD,
    LOAD_TYPE,
    NUMBER_WORDS,
    PLACE_WORDS,
    WEIGHT,
    date_column,
    enough_parts,
    pairs,
    place_parts,
)
from crane_twin.files.units import TIME_UNITS

ENDS = ("origin", "destination")
MOMENTS = ("arrival", "release", "due")
HANDLING_TIMES = ("pick_time", "drop_time")


def _place_columns(end: str, *instead: set[str]) -> list[Column]:
    words = END_WORDS[end]
    whole = Column(
        end,
        aliases=pairs(words, PLACE_WORDS),
        weak=pairs(words, ("cell",)),
        required=True,
        instead=[*enough_parts(end), *instead],
    )
    return [whole, *place_parts(end, words)]


_COLUMNS = (
    Column(
        "id",
        aliases=pairs(("task", "job", "move"), NUMBER_WORDS),
        vague=("task", "job", "number", "no", "nr", "name", "task name"),
    ),
    *_place_columns("origin", {"load"}),
    *_place_columns("destination"),
    Column(
        "crane",
        aliases=(
            *("allocated crane", "assigned crane", "crane allocation"),
            *pairs(("crane",), (*NUMBER_WORDS, "name")),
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
    *(date_column(name, on_request=name == "release") for name in MOMENTS),
    Column("priority", aliases=("prio",), tolerant=True),
    replace(LOAD, tolerant=True),
    replace(WEIGHT, tolerant=True),
    LOAD_TYPE,
)
TASKS = Form("tasks", _COLUMNS)
