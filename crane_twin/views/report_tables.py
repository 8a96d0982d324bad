"""The report's figures and tables. The page only writes out their values."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, Literal, NamedTuple

from crane_twin.model.activity import ACTIVITIES, RestrictionSpan, timeline
from crane_twin.model.moves import Move
from crane_twin.model.plan import Plan
from crane_twin.model.result import RunEnergy
from crane_twin.model.service import Service, late_by
from crane_twin.model.site import Place
from crane_twin.views.delays import Delays
from crane_twin.views.run import MOVE_NAMES, Made, describe, finishes, is_timed, made, tasks_of
from crane_twin.views.stays import Stay


class Value(NamedTuple):
    """What a cell or figure holds. `tint` names a colour of the page, to be shown beside it."""

    kind: Literal["text", "moment", "duration", "signed", "number"]
    value: str | float | None
    tint: str = ""


class Row(NamedTuple):
    """`at` is the moment that choosing the row leads to, and `key` is its move's or load's id."""

    cells: dict[str, Value]
    at: float | None = None
    key: str = ""


class Figure(NamedTuple):
    term: str
    value: Value
    note: str = ""


def text(words: str, tint: str = "") -> Value:
    return Value("text", words or None, tint)


def place_name(place: Place) -> str:
    return f"slot {place.label}" if place.label == str(place.slot) else place.label


def table(rows: Sequence[Row], always: Sequence[str] = ()) -> dict[str, Any]:
    """Return a table for the page, without the columns that have nothing to show."""
    headings = [
        heading
        for heading in (rows[0].cells if rows else ())
        if heading in always or any(row.cells[heading].value is not None for row in rows)
    ]

    def cell(value: Value) -> Any:
        rounded = round(value.value, 3) if isinstance(value.value, float) else value.value
        return [rounded, value.tint] if value.tint else rounded

    return {
        "columns": [{"heading": name, "kind": rows[0].cells[name].kind} for name in headings],
        "rows": [
            {"at": row.at, "key": row.key, "cells": [cell(row.cells[name]) for name in headings]}
            for row in rows
        ],
    }


def run_figures(
    moves: Sequence[Move],
    predicted: Plan | None,
    executed: Plan | None,
    done: Mapping[str, float],
    over: int,
) -> Iterator[Figure]:
    """`done` has the finish of each task that was done, and `over` counts all that have ended."""
    shown = executed or predicted
    assert shown
    tasks = len(tasks_of(moves))
    if predicted:
        term = "Predicted makespan" if executed else "Makespan"
        yield Figure(term, Value("duration", predicted.makespan), f"{predicted.makespan:.1f} s")
    if executed and over < tasks:
        yield Figure("Executed", text("unfinished"))
    elif executed:
        note = f"{executed.makespan - predicted.makespan:+.1f} s" if predicted else ""
        yield Figure("Executed", Value("duration", executed.makespan), note)
    kinds = Counter(move.kind for move in moves)
    extra = {"digs": kinds["dig"], "handovers": kinds["first_leg"]}
    note = ", ".join(f"{name}: {count}" for name, count in extra.items() if count)
    if executed or len(done) < tasks:
        yield Figure("Tasks done", text(f"{len(done)} of {tasks}"), note)
    else:
        yield Figure("Tasks", text(str(tasks)), note)
    if is_timed(moves) and (service := Service.of(tasks_of(moves), done)):
        longest = f"longest {service.longest_turn:.0f} s"
        yield Figure("Mean turn time", Value("duration", service.mean_turn), longest)
        if service.with_due:
            late = text(f"{service.late} of {service.with_due}", "alarm" if service.late else "")
            yield Figure("Late", late, f"by {service.lateness:.0f} s in all")
    yield Figure("Avoidances", text(str(len(shown.avoidances))))


def service_rows(moves: Sequence[Move], plan: Plan) -> Iterator[Row]:
    service = Service.of(tasks_of(moves), finishes(plan, moves))
    for name, own in service.groups() if service else ():
        late = f"{own.late} of {own.with_due}" if own.with_due else ""
        cells = {
            "Tasks of": text(name),
            "Done": text(str(own.count)),
            "Mean turn": Value("duration", own.mean_turn),
            "95th percentile": Value("duration", own.p95_turn),
            "Longest": Value("duration", own.longest_turn),
            "Late": text(late, "alarm" if own.late else ""),
        }
        yield Row(cells)


def move_rows(
    moves: Sequence[Move],
    predicted: Plan | None,
    executed: Plan | None,
    energy: RunEnergy | None,
    unfinished: Mapping[str, str],
    restrictions: Sequence[RestrictionSpan],
) -> Iterator[Row]:
    shown = executed or predicted
    assert shown
    planned, actual, timed = made(predicted) if predicted else {}, made(shown), is_timed(moves)
    delays = Delays(shown, moves, restrictions)
    for move in moves:
        own, plan = actual.get(move.id), planned.get(move.id)
        (start, end), (planned_start, planned_end) = _times(own), _times(plan)
        crane = (own or plan or Made(-1, None, None)).crane
        late = None if end is None else late_by(move, end)
        first = timed and move.begins_task
        cells = {
            "Task": text(move.task.id),
            "Move": text(MOVE_NAMES[move.kind], "dig" if move.kind == "dig" else ""),
            "Load": text(move.load),
            "Crane": text(shown.cranes[crane].name, f"crane-{crane}") if crane >= 0 else text(""),
            "From": text(place_name(move.origin)),
            "To": text(place_name(move.destination)),
            "Not done": text(unfinished.get(move.id, "")),
            "Ready": Value("moment", move.ready_at if first else None),
            "Waited": Value("duration", _less(start, move.ready_at) if first else None),
            "Start": Value("moment", start),
            "End": Value("moment", end),
            "Due": Value("moment", move.due),
            "Late by": Value("duration", late or None, "alarm" if late else ""),
            "Waited for": text(delays.words(move, crane, end) if late and end else ""),
            "kWh": Value("number", energy.move_kwh.get(move.id) if energy else None),
        }
        if executed and predicted:
            cells["Against plan"] = Value("signed", _less(end, planned_end))
        begun = planned_start if start is None else start
        yield Row(cells, at=move.ready_at if late else begun, key=move.id)


def load_rows(stays: Sequence[Stay]) -> Iterator[Row]:
    """Yield a row for each load that has an id: where it first stood, and where it went."""
    histories: dict[str, list[Stay]] = {}
    for stay in stays:
        if stay.load:
            histories.setdefault(stay.load, []).append(stay)
    for load, history in sorted(histories.items(), key=_moved_first):
        taken = [stay.taken_by for stay in history if stay.taken_by and stay.end < math.inf]
        cells = {
            "Load": text(load),
            "Type": text(history[0].load_type),
            "First at": text(place_name(history[0].place)),
            "Last taken to": text(place_name(taken[-1].destination) if taken else ""),
            "Picks": text(str(len(taken) or "")),
        }
        yield Row(cells, key=load)


def energy_rows(energy: RunEnergy) -> Iterator[Row]:
    for number, crane in enumerate(energy.cranes):
        figures = {
            "Drawn by the drives": crane.drawn_kwh,
            "Recovered": crane.recovered_kwh,
            "Idle power": crane.idle_kwh,
            "Total": crane.total_kwh,
            "Of that, giving way": crane.avoidance_kwh,
        }
        cells = {name: Value("number", kwh) for name, kwh in figures.items()}
        yield Row({"Crane": text(crane.name, f"crane-{number}"), **cells})


def avoidance_rows(plan: Plan) -> Iterator[Row]:
    for item in plan.avoidances:
        yield _event(item.start, item.end, text(str(item), item.kind))


def restriction_rows(restrictions: Sequence[RestrictionSpan]) -> Iterator[Row]:
    for span in sorted(restrictions, key=lambda span: span.start):
        yield _event(span.start, span.end, text(describe(span), span.kind))


def activity_totals(
    plan: Plan, crane: int, restrictions: Sequence[RestrictionSpan]
) -> dict[str, float]:
    """Measuring can begin long before the run does, and that time is no part of it."""
    totals = dict.fromkeys(map(str, ACTIVITIES), 0.0)
    for span in timeline(plan, crane, restrictions):
        totals[span.activity] += max(span.end, 0) - max(span.start, 0)
    return totals


def queue(
    moves: Sequence[Move], plan: Plan, ended: Mapping[str, float]
) -> dict[str, list[tuple[float, int]]]:
    """Return, as steps in time, how many tasks wait for their first pick and are past due."""
    actual, begun = made(plan), dict(ended)
    for move in moves:
        start, _ = _times(actual.get(move.id))
        if start is not None and move.delivers:
            begun[move.task.id] = min(start, begun.get(move.task.id, math.inf))
    tasks = {task.id: task for task in tasks_of(moves)}
    waits = [(task.ready_at, begun.get(name, math.inf)) for name, task in tasks.items()]
    dues = [(t.due, ended.get(name, math.inf)) for name, t in tasks.items() if t.due is not None]
    return {"waiting": _counts(waits), "overdue": _counts(dues)}


def _moved_first(entry: tuple[str, list[Stay]]) -> tuple[bool, str]:
    load, history = entry
    return history[0].end == math.inf, load


def _counts(periods: Sequence[tuple[float, float]]) -> list[tuple[float, int]]:
    steps = sorted(step for a, b in periods if a < b for step in ((a, 1), (b, -1)))
    totals = accumulate(change for _, change in steps)
    return [(round(t, 1), n) for (t, _), n in zip(steps, totals, strict=True) if t < math.inf]


def _event(start: float, end: float, words: Value) -> Row:
    cells = {"At": Value("moment", start), "For": Value("duration", end - start)}
    return Row({**cells, "What and why": words}, at=start)


def _times(move: Made | None) -> tuple[float | None, float | None]:
    pick, drop = (move.pick, move.drop) if move else (None, None)
    return pick.start if pick else None, drop.end if drop else None


def _less(later: float | None, earlier: float | None) -> float | None:
    return None if later is None or earlier is None else later - earlier
