"""The events file: what an operator or the world does during a run, and when."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from crane_twin.files.reading import warn
from crane_twin.files.tables.columns import Column, Form, split_remark
from crane_twin.files.tables.places import PlaceReader
from crane_twin.files.tables.reader import Rows, build_records, read_table, table_of
from crane_twin.files.tables.records import Record
from crane_twin.files.tables.vocabulary import date_column
from crane_twin.files.task_columns import TASKS
from crane_twin.files.task_details import out_of_range, read_priority, read_weight
from crane_twin.files.times.dates import Stamp, stamp_of
from crane_twin.files.times.reader import Times, read_times
from crane_twin.files.units import LENGTH_UNITS, TIME_UNITS
from crane_twin.model.clock import Clock
from crane_twin.model.errors import InputError
from crane_twin.model.names import LONGEST_CLOSURE_NAME, fold, hint, quote, squash
from crane_twin.model.places import FARTHEST
from crane_twin.model.site import Site
from crane_twin.model.task import OUTCOMES, Amendment
from crane_twin.model.task_checks import crane_index
from crane_twin.resources import find_file

OUTAGE = 30.0  # s that a power cut lasts

# Each event, and what its subject must be.
SUBJECTS = {
    "withdraw": "a crane",
    "restore": "a crane",
    "close": "a name for the stretch",
    "open": "the name of a closed stretch",
    "cancel": "a task's id",
    "amend": "a task's id",
    "resolve": "a task's id",
    "put": "a load's id",
    "remove": "a load's id",
    "pause": None,
    "resume": None,
    "power_cut": None,
}
_NAMES = {squash(event): event for event in SUBJECTS}

_TIMES = ("time", "release", "due")
_DESTINATION = [name for name in TASKS.columns if name.startswith("destination")]
# The columns of a task list that an event takes. On any other row, they are another program's.
_TAKES = {
    "amend": [*_DESTINATION, "release", "due", "due_date", "priority", "crane"],
    "put": [*_DESTINATION, "weight", "load_type"],
}
_BORROWED = [name for name in TASKS.columns if name in (*_TAKES["amend"], *_TAKES["put"])]

EVENTS = Form(
    "events",
    [
        *(replace(TASKS.columns[name], required=False, tolerant=True) for name in _BORROWED),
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
    """`time` is in seconds from the start, and `stretch` is a lowest and a highest x.

    `to` is one of `OUTCOMES`, or the place of a `put`, which may give `weight` and `load_type`.
    """

    time: float
    event: str
    subject: str = ""
    stretch: tuple[float, float] | None = None
    to: str = ""
    weight: float | None = None
    load_type: str = ""
    amendment: Amendment | None = None


def load_events(source: str | Path | Rows, site: Site, clock: Clock | None = None) -> list[Event]:
    """Read events in order of time. Clock times among them need the `clock` of the run."""
    if isinstance(source, str | Path):
        path = find_file(source, "events")
        table = read_table(path, EVENTS, site)
    else:
        path = Path("events")
        table = table_of(path, source, EVENTS, site)
    for record in table.records:
        taken = _TAKES.get(squash(record.cells.get("event", "")), ())
        for name in _BORROWED:
            if name not in taken and record.cells.pop(name, ""):
                table.ignored[record.layout.heading(name)] = None
    times = read_times(table.records, _TIMES, start=_start(clock) if clock else None)
    indexes = {id(record): index for index, record in enumerate(table.records)}
    places = PlaceReader(site)

    def build(record: Record) -> Event:
        time, release, due = (
            _time(times, name, indexes[id(record)], record, clock) for name in _TIMES
        )
        if time is None:
            raise InputError("time is empty")
        name = _name(record.cells.get("event", ""))
        event = Event(time=time, event=name, subject=_subject(site, name, record))
        if flaws := [
            flaw for column, flaw in record.layout.flaws.items() if column in record.cells
        ]:
            raise InputError(*flaws)
        if name not in ("resolve", "put", "amend"):
            return replace(event, stretch=_stretch(name, record))
        if record.given("from"):
            raise InputError(f"{name} takes no 'from'")
        if name == "resolve":
            return replace(event, to=_resolution(record))
        if name == "put":
            return _put(event, record, places)
        return replace(event, amendment=_amendment(record, places, release, due))

    events = build_records(path, table, build)
    for warning in (*times.ambiguities, *times.warnings, *places.warnings.values()):
        warn(path, warning)
    return sorted(events, key=lambda event: event.time)


def _start(clock: Clock) -> Stamp:
    stamp = stamp_of(clock.zero)
    if clock.zero.tzinfo and clock.zone:
        stamp = replace(stamp, zone=clock.zone, unix=clock.zero.timestamp())
    return stamp if clock.dated else replace(stamp, day=None)


def _time(
    times: Times, column: str, index: int, record: Record, clock: Clock | None
) -> float | None:
    if cause := times.problems[column].get(index):
        raise InputError(f"{column} {cause}")
    if (seconds := times.seconds[column].get(index)) is None:
        return None
    if clock is None and (column, index) in times.on_the_clock:
        found = quote(record.cells.get(column, ""))
        raise InputError(f"{column} {found} is a clock time, but the tasks have none; give --start")
    if cause := out_of_range(column, seconds):
        raise InputError(cause)
    return seconds


def _resolution(record: Record) -> str:
    if (word := fold(record.given("to"))) not in OUTCOMES:
        raise InputError(f"resolve needs one of {', '.join(OUTCOMES)} as 'to', not {quote(word)}")
    return word


def _has_place(record: Record) -> bool:
    """Tell whether a row gives a place. One under `to` becomes its destination."""
    if to := record.given("to"):
        if record.given("destination"):
            raise InputError("give a place as 'to' or as 'destination', not both")
        if squash(split_remark(heading := record.layout.heading("to"))[0]) in ("tox", "x1"):
            raise InputError(f"{quote(heading)} ends a stretch; give a place as 'destination'")
        positions = record.layout.positions | {"destination": record.layout.positions["to"]}
        record.cells["destination"], record.layout = to, replace(record.layout, positions=positions)
    return any(map(record.given, _DESTINATION))


def _put(event: Event, record: Record, places: PlaceReader) -> Event:
    if not _has_place(record):
        raise InputError("put needs a place as 'to'")
    weight = read_weight(record, "weight")
    place = places.spot(record, "destination")
    return replace(event, to=place.label, weight=weight, load_type=record.given("load_type"))


def _amendment(
    record: Record, places: PlaceReader, release: float | None, due: float | None
) -> Amendment:
    crane = crane_index(places.site, record.given("crane"))
    unnamed = "any" if record.given("crane") else None
    amendment = Amendment(
        destination=places.task_end(record, "destination").label if _has_place(record) else None,
        release=release,
        due=due,
        priority=read_priority(record, "priority") if record.given("priority") else None,
        crane=unnamed if crane is None else places.site.cranes[crane].name,
    )
    if amendment == Amendment():
        raise InputError(f"amend needs at least one of {', '.join(Amendment._fields)}")
    return amendment


def _name(text: str) -> str:
    if event := _NAMES.get(squash(text)):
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
