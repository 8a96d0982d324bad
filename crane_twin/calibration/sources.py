"""Where each of a site's signals stands in a log, and in which unit."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from crane_twin.calibration.log import TIME, signal_names
from crane_twin.files.table_options import with_options_for
from crane_twin.files.tables.columns import Column, Form, listed, split_remark
from crane_twin.files.units import LENGTH_UNITS, TIME_UNITS, Units, choices, unit_of
from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, hint, quote, squash
from crane_twin.model.site import Site

DATE, MILLISECONDS, TAG, VALUE = "date", "milliseconds", "tag", "value"

# The columns that are no signals, and their usual headings.
_USUAL = {
    TIME: ("time", "timestamp", "datetime", "stamp", "date", "time string", "t_stamp"),
    DATE: ("date",),
    MILLISECONDS: ("milliseconds", "millitm", "msec", "ms"),
    TAG: (
        "tag",
        "tag name",
        "tag path",
        "var name",
        "variable",
        "signal",
        "field",
        "point",
        "name",
    ),
    VALUE: ("value", "var value", "tag value", "real value", "float value", "val"),
}
_UNIT_SUFFIX = re.compile(r"(.+)[ _/](mm?|cm|ft|ms|s|sec|min)")


class Source(NamedTuple):
    """A signal's place among a log's headings, and its unit's size, if one is given.

    `suffix` is the size of a unit that the heading seems to end in, as `Time_ms` does.
    """

    column: int
    unit: float | None
    suffix: float | None = None


@dataclass(frozen=True)
class Sources:
    """`headings` and `units` are what the user gave. A log must have the `required` headings."""

    signals: Sequence[str]
    headings: Mapping[str, str]
    units: Mapping[str, float]
    required: Collection[str]
    date_order: str

    @staticmethod
    def of(
        site: Site, columns: Sequence[str] = (), units: Sequence[str] = (), date_format: str = ""
    ) -> Sources:
        """Add the texts of `--column`, `--unit` and `--date-format` to what the site states."""
        signals = signal_names(site)
        names = dict.fromkeys([TIME, *signals, *_USUAL, *map(own_time, signals)])
        form = Form("log", [Column(name) for name in names])
        stated = form.at(with_options_for([form], site, columns, date_format)).stated
        named = {text: form.named(text) or text for text in stated.columns}
        texts = {name: unit for text, name in named.items() if (unit := split_remark(text)[1])}
        sizes = {}
        for name, text in (texts | _unit_texts(form, units)).items():
            if (size := unit_of(text, _units_of(name))) is None:
                raise InputError(f"--unit {name}: {quote(text)}: use {choices(_units_of(name))}")
            sizes[name] = size
        return Sources(
            signals=signals,
            headings={name: stated.columns[text] for text, name in named.items()},
            units=sizes,
            required=[name for text, name in named.items() if text in stated.required],
            date_order=stated.date_order,
        )

    def find(self, headings: Sequence[str], names: Sequence[str] = ()) -> dict[str, Source]:
        """Return those of some names that a log has. A heading may end in its unit."""
        folded = [fold(heading) for heading in headings]
        bare = [squash(split_remark(heading)[0]) for heading in headings]
        suffixed = [_UNIT_SUFFIX.fullmatch(key) for key in folded]
        stems = [match and squash(match[1]) for match in suffixed]
        found = {}
        for name in names or dict.fromkeys([*_USUAL, *self.signals, *self.headings]):
            wanted = [self.headings[name]] if name in self.headings else []
            wanted += () if name in self.required else _USUAL.get(name, [name])
            matches = [
                known.index(key)
                for text in wanted
                for known, key in ((folded, fold(text)), (bare, squash(text)))
                if key and key in known
            ]
            matches += [stems.index(key) for key in map(squash, wanted) if key and key in stems]
            if matches:
                found[name] = self.source(name, headings, matches[0])
        return found

    def source(self, name: str, headings: Sequence[str], column: int) -> Source:
        units, suffix = _units_of(name), _UNIT_SUFFIX.fullmatch(fold(headings[column]))
        unit = self.units.get(name) or unit_of(split_remark(headings[column])[1], units)
        return Source(column, unit, unit_of(suffix[2], units) if suffix else None)

    def problems(self, found: Collection[str], headings: Sequence[str], noun: str) -> list[str]:
        """Return what a log lacks, given the names `found` among its columns, tags or joints."""
        problems = [
            f"has no {noun} {quote(heading)} for {name}{hint(heading, headings)}"
            for name, heading in self.headings.items()
            if name in self.required and name not in found
        ]
        if not (problems or TIME in found):
            problems.append("has no column for the time; name it with --column time=HEADING")
        if not any(name in found or name in self.required for name in self.signals):
            problems.append(
                f"has no {noun} for any of the site's axes; "
                f"name one with --column {self.signals[0]}=HEADING"
            )
        if problems:
            long = "; for a row to each value, give --column tag=HEADING --column value=HEADING"
            problems.append(f"its {noun}s are {listed(headings)}{long * (noun == 'column')}")
        return problems


def own_time(signal: str) -> str:
    """Return the name of the column that holds one signal's times alone."""
    return f"{signal}_{TIME}"


def _units_of(name: str) -> Units:
    return TIME_UNITS if name.endswith(TIME) else LENGTH_UNITS


def _unit_texts(form: Form, texts: Sequence[str]) -> dict[str, str]:
    units: dict[str, str] = {}
    for text in texts:
        given, _, unit = text.partition("=")
        if not unit.strip():
            raise InputError(f"--unit {quote(text)}: write NAME=UNIT")
        if (name := form.named(given)) is None:
            raise InputError(f"--unit: {quote(given)} is none of {', '.join(form.columns)}")
        if name in units:
            raise InputError(f"--unit: {name} is given twice")
        units[name] = unit.strip()
    return units
