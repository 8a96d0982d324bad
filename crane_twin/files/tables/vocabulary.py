"""The columns that several kinds of table have, under the same headings in each."""

from __future__ import annotations

from collections.abc import Sequence

from crane_twin.files.tables.columns import Column
from crane_twin.files.units import LENGTH_UNITS, MASS_UNITS, TIME_UNITS

NUMBER_WORDS = ("id", "number", "no", "nr")
PLACE_WORDS = ("", "position", "pos", "location", "place", "slot")
PARTS = ("bay", "row", "x", "y", "tier")


def pairs(firsts: Sequence[str], seconds: Sequence[str]) -> list[str]:
    return [f"{first} {second}" for first in firsts for second in seconds]


LOAD = Column(
    "load",
    aliases=pairs(("load", "container", "cntr", "coil", "slab"), ("", "nbr", *NUMBER_WORDS)),
    weak=("unit id", "unit nbr"),
)
LOAD_TYPE = Column("load_type")
WEIGHT = Column(
    "weight",
    aliases=["mass", *pairs(("gross", "load", "container", "coil"), ("weight", "mass"))],
    vague=("vgm",),
    weak=("unit weight",),
    units=MASS_UNITS,
)


def date_column(time: str, *, on_request: bool) -> Column:
    """Return the column that holds the dates of a column of times."""
    return Column(
        f"{time}_date", units=TIME_UNITS, clock=True, tolerant=True, on_request=on_request
    )


def part_name(place: str, part: str) -> str:
    return part if place == "place" else f"{place}_{part}"


def place_parts(place: str, words: Sequence[str], *, tolerant: bool = False) -> list[Column]:
    """Return the columns that give a place in parts, each headed by its part and one of `words`."""

    def headings(*parts: str) -> list[str]:
        return pairs(words, parts) + pairs(parts, words)

    tier = Column(part_name(place, "tier"), aliases=headings("tier"), weak=headings("level"))
    return [
        *(
            Column(
                part_name(place, part),
                aliases=headings(part),
                units=LENGTH_UNITS if part in ("x", "y") else None,
                part_of=place,
                tolerant=tolerant,
            )
            for part in ("bay", "row", "x", "y")
        ),
        tier,
    ]


def enough_parts(place: str) -> list[set[str]]:
    """Return the sets of parts that give a place."""
    return [{part_name(place, "bay"), part_name(place, "row")}, {part_name(place, "x")}]
