"""The events file: what an operator or the world does during a run, and when."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from crane_twin.files.reading import warn
from crane_twin.files.tables.columns import Column, Form
from crane_twin.files.tables.reader import build_records, read_table
from crane_twin.files.tables.records import Record
from crane_twin.files.tables.vocabulary import date_column
from crane_twin.files.times.dates import Stamp, stamp_of
from crane_twin.files.times.reader import Times, read_times
from crane_twin.files.units import LENGTH_UNITS, TIME_UNITS
from crane_twin.model.clock import Clock
from crane_twin.model.errors import InputError
from crane_twin.model.names import LONGEST_CLOSURE_NAME, hint, quote, squash
from crane_twin.model.places import FARTHEST
from crane_twin.model.site import Site
from crane_twin.model.task_checks import LONGEST_TIME, crane_index

# Each event, and what its subject must be.
SUBJECTS = {
    "withdraw": "a crane",
    "restore": "a crane",
    "close": "a name for the stretch",
    "open": "the name of a closed stretch",
    "cancel": "a task's id",
    "pause": None,
    "resume": None,
    "power_cut": None,
}

EVENTS = Form(
    "events",
    [
        Column("time", aliases=("at", "when"), units=TIME_UNITS, clock=True, required=True),
        date_column("time", on_request=True),
        Column("event", aliases=("action", "command"), required=True),
        Column("subject"),
        Column("from", aliases=("x0", "from x"), units=LENGTH_UNITS),
        Column("to", aliases=("x1", "to x"), units=LENGTH_UNITS),
    ],
)


@dataclass(frozen=True, kw_only=True)
class Event:
    """`time` is in seconds from the start, and `stretch` is a lowest and a highest x."""

    time: float
    event: str
    subject: str = ""
    stretch: tuple[float, float] | None = None


def load_events(path: str | Path, site: Site, clock: Clock | None = None) -> list[Event]:
    """Read events in order of time. Clock times among them need the `clock` of the run."""
    table = read_table(path, EVENTS, site)
    times = read_times(table.records, ["time"], start=_start(clock) if clock else None)
    indexes = {id(record): index for index, record in enumerate(table.records)}

    def build(record: Record) -> Event:
        time = _time(times, indexes[id(record)], record, clock)
        event = _name(record.cells.get("event", ""))
        subject, stretch = _subject(site, event, record), _stretch(event, record)
        return Event(time=time, event=event, subject=subject, stretch=stretch)

    events = build_records(path, table, build)
    for warning in (*times.ambiguities, *times.warnings):
        warn(path, warning)
    return sorted(events, key=lambda event: event.time)


def _start(clock: Clock) -> Stamp:
    stamp = stamp_of(clock.zero)
    if clock.zero.tzinfo and clock.zone:
        stamp = replace(stamp, zone=clock.zone, unix=clock.zero.timestamp())
    return stamp if clock.dated else replace(stamp, day=None)


def _time(times: Times, index: int, record: Record, clock: Clock | None) -> float:
    if cause := times.problems["time"].get(index):
        raise InputError(f"time {cause}")
    if (seconds := times.seconds["time"].get(index)) is None:
        raise InputError("time is empty")
    if clock is None and index in times.on_the_clock:
        found = quote(record.cells["time"])
        raise InputError(f"time {found} is a clock time, but the tasks have none; give --start")
    if not 0 <= seconds <= LONGEST_TIME:
        raise InputError(f"time must be from 0 to {LONGEST_TIME:,.0f} s, not {seconds:.12g}")
    return seconds


def _name(text: str) -> str:
    for event in SUBJECTS:
        if squash(event) == squash(text):
            return event
    advice = hint(text, SUBJECTS) or f"; write one of {', '.join(SUBJECTS)}"
    raise InputError(f"event {quote(text)} is unknown{advice}")


def _subject(site: Site, event: str, record: Record) -> str:
    wanted, text = SUBJECTS[event], str(record.cells.get("subject", ""))
    if wanted is None:
        return str(record.given("subject"))
    if wanted == "a crane":
        index = crane_index(site, text)
        text = "" if index is None else site.cranes[index].name
    if event in ("close", "open"):
        text = " ".join(text.split())
        if len(text) > LONGEST_CLOSURE_NAME or not text.isprintable():
            wanted = f"at most {LONGEST_CLOSURE_NAME} printable characters"
            raise InputError(f"the name {quote(text)} must be {wanted}")
    if not text:
        raise InputError(f"{event} needs {wanted} as its subject")
    return text


def _stretch(event: str, record: Record) -> tuple[float, float] | None:
    low, high = record.quantity("from"), record.quantity("to")
    if low is None and high is None and event != "close":
        return None
    if event not in ("close", "withdraw"):
        raise InputError(f"{event} takes no 'from' and 'to'")
    if low is None or high is None:
        raise InputError(f"{event} needs both 'from' and 'to'")
    if not -FARTHEST <= low <= high <= FARTHEST or (low == high and event == "close"):
        raise InputError(f"a stretch must run from lower x to higher, not from {low:g} to {high:g}")
    return low, high
