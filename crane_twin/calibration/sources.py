"""Where each of a site's signals stands in a log, and in which unit."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from crane_twin.calibration.log import TIME, signal_names
from crane_twin.files.units import LENGTH_UNITS, TIME_UNITS, Units, choices, unit_of
from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, hint, quote, squash
from crane_twin.model.site import Site

_TIME_HEADINGS = (TIME, "timestamp", "datetime", "stamp", "date")
_UNIT_IN_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_MOST_LISTED = 20


class Source(NamedTuple):
    """A signal's place among a log's headings, and its unit's size, if one is given."""

    column: int
    unit: float | None


@dataclass(frozen=True)
class Sources:
    """`headings` and `units` are what the user gave for some of the `names`."""

    names: Sequence[str]
    headings: Mapping[str, str]
    units: Mapping[str, float]

    @staticmethod
    def of(site: Site, columns: Sequence[str] = (), units: Sequence[str] = ()) -> Sources:
        """Read the texts of `--column NAME=HEADING` and `--unit NAME=UNIT`."""
        names = [TIME, *signal_names(site)]
        sizes = {}
        for name, text in _pairs("--unit", "UNIT", units, names).items():
            if (size := unit_of(text, _units_of(name))) is None:
                raise InputError(f"--unit {name}: {quote(text)}: use {choices(_units_of(name))}")
            sizes[name] = size
        return Sources(names, _pairs("--column", "HEADING", columns, names), sizes)

    def find(self, headings: Sequence[str]) -> dict[str, Source]:
        """Return the signals that a log has. A heading may end in its unit, in brackets."""
        split = [_UNIT_IN_BRACKETS.fullmatch(heading) for heading in headings]
        bare = [squash(m[1] if m else text) for m, text in zip(split, headings, strict=True)]
        folded = [fold(heading) for heading in headings]
        found = {}
        for name in self.names:
            usual = _TIME_HEADINGS if name == TIME else (name,)
            wanted = (self.headings[name],) if name in self.headings else usual
            matches = [
                known.index(key)
                for text in wanted
                for known, key in ((folded, fold(text)), (bare, squash(text)))
                if key and key in known
            ]
            if matches:
                unit = split[matches[0]]
                size = unit_of(unit[2], _units_of(name)) if unit else None
                found[name] = Source(matches[0], self.units.get(name, size))
        return found

    def problems(self, headings: Sequence[str], noun: str, timed: bool = False) -> list[str]:
        """Return what a log with these columns or joints lacks. A `timed` one needs no time."""
        found = self.find(headings)
        problems = [
            f"has no {noun} {quote(heading)} for {name}{hint(heading, headings)}"
            for name, heading in self.headings.items()
            if name not in found and not (timed and name == TIME)
        ]
        if not (timed or problems or TIME in found):
            problems.append(f"has no {noun} for the time; name it with --column time=HEADING")
        if found.keys() <= {TIME} and self.headings.keys() <= {TIME}:
            problems.append(
                f"has no {noun} for any of the site's axes; "
                f"name one with --column {self.names[1]}=HEADING"
            )
        if problems:
            more = ", ..." if len(headings) > _MOST_LISTED else ""
            problems.append(
                f"its {noun}s are {', '.join(map(quote, headings[:_MOST_LISTED]))}{more}"
            )
        return problems


def _units_of(name: str) -> Units:
    return TIME_UNITS if name == TIME else LENGTH_UNITS


def _pairs(option: str, noun: str, texts: Sequence[str], names: Sequence[str]) -> dict[str, str]:
    known = {squash(name): name for name in names}
    pairs: dict[str, str] = {}
    for text in texts:
        given, _, value = text.partition("=")
        if not value.strip():
            raise InputError(f"{option} {quote(text)}: write NAME={noun}")
        if (name := known.get(squash(given))) is None:
            raise InputError(f"{option}: {quote(given)} is none of {', '.join(names)}")
        if name in pairs:
            raise InputError(f"{option}: {name} is given twice")
        pairs[name] = value.strip()
    return pairs
