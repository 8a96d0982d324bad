"""A run in a few plain lines, for people and for grep, and as plain data."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

from crane_twin.control.messages import TaskState
from crane_twin.model.activity import activity_table, time_by_activity
from crane_twin.model.names import capped
from crane_twin.model.service import Service
from crane_twin.model.task import MoveKind
from crane_twin.monitoring.outcome import Outcome
from crane_twin.monitoring.run_record import RunRecord

_FATES: dict[TaskState | None, str] = {
    TaskState.FAILED: "failed",
    TaskState.REJECTED: "was rejected",
}
_EXTRA_MOVES: tuple[tuple[MoveKind, str], ...] = ("dig", "digs"), ("first_leg", "handovers")


def summary(record: RunRecord) -> list[str]:
    """Return what a manager asks of a run. Only a detailed record has all of it."""
    clock = record.script.clock
    outcome = Outcome(record) if record.detailed else None
    lines = capped(_undone(record, outcome)) if outcome and record.has_list else []
    lines.append(f"Tasks done: {record.count()}")
    if outcome and outcome.service and outcome.made:
        lines += [_throughput(outcome), *outcome.service.lines()]
    if clock and record.last_drop > record.origin:
        lines += [f"Start: {clock.text(0)}", f"End: {clock.text(record.last_drop - record.origin)}"]
    lines += _makespans(record)
    needed = record.site.separation.distance
    if not record.restrictions.gap_is_known:
        lines.append(f"Least gap: not known, as a gantry's position failed ({needed:g} m required)")
    elif record.motion.least_gap < math.inf:
        lines.append(f"Least gap: {record.motion.least_gap:.2f} m ({needed:g} m required)")
    if outcome and outcome.executed and outcome.made:
        lines += outcome.energy.lines(clock) if outcome.energy else []
        lines += ["", *activity_table(outcome.executed, outcome.restrictions)]
    return lines


def figures(record: RunRecord, outcome: Outcome, rule_failure: str = "") -> dict[str, Any]:
    """Return the summary of a listed run, for a program. A figure that it lacks is None."""
    clock, prediction, executed = record.script.clock, record.prediction, outcome.executed
    makespan = max(outcome.finishes.values(), default=None)
    kinds = Counter(move.kind for move in outcome.made)
    service, names = outcome.service, [crane.name for crane in record.site.cranes]
    return {
        "succeeded": succeeded(record),
        "tasks": len(record.listed),
        **service_figures(service),
        "not_done": [
            {"id": name, "state": outcome.state(name), "reason": outcome.reason(name)}
            for name in record.listed
            if outcome.state(name) != "done"
        ],
        "moves": len(outcome.made),
        **{name: kinds[kind] for kind, name in _EXTRA_MOVES},
        "moves_per_hour": 3600 * len(outcome.made) / makespan if makespan else None,
        "makespan": makespan,
        "predicted_makespan": prediction
        and prediction.origin + prediction.plan.makespan - record.origin,
        "start": clock.text(0) if clock else None,
        "least_gap": record.motion.least_gap if record.motion.least_gap < math.inf else None,
        "energy_kwh": outcome.energy.total_kwh if outcome.energy else None,
        "time_by_activity": {
            name: dict(time_by_activity(executed, crane)) if executed else {}
            for crane, name in enumerate(names)
        },
        "by_type": {
            name: service_figures(own) for name, own in (service.by_type if service else {}).items()
        },
        "by_hour": {
            str(hour): service_figures(own)
            for hour, own in (service.by_hour if service else {}).items()
        },
        "rule_failure": rule_failure or None,
    }


def service_figures(service: Service | None) -> dict[str, float | None]:
    return {
        "tasks_done": service.count if service else 0,
        "mean_turn_time": service.mean_turn if service else None,
        "p95_turn_time": service.p95_turn if service else None,
        "longest_turn_time": service.longest_turn if service else None,
        "late_tasks": service.late if service else 0,
        "lateness": service.lateness if service else 0.0,
    }


def succeeded(record: RunRecord) -> bool:
    """Tell whether every task was done, or was cancelled by a run that meant to cancel."""
    good = {TaskState.DONE, TaskState.CANCELLED} if record.script.cancels else {TaskState.DONE}
    return all(record.state(task_id) in good for task_id in record.listed)


def _undone(record: RunRecord, outcome: Outcome) -> list[str]:
    lines = []
    for task_id in record.listed:
        if (state := outcome.state(task_id)) != "done":
            fate = _FATES.get(record.state(task_id), f"was {state}")
            lines.append(f"Task {task_id} {fate}: {outcome.reason(task_id)}".removesuffix(": "))
    return lines


def _throughput(outcome: Outcome) -> str:
    count, hours = len(outcome.made), max(outcome.finishes.values()) / 3600
    kinds = Counter(move.kind for move in outcome.made)
    extra = [f"{name} {kinds[kind]}" for kind, name in _EXTRA_MOVES if kinds[kind]]
    rate = f", {count / hours:.1f} an hour" if hours else ""
    return f"Moves: {count}{rate}" + (f" ({', '.join(extra)})" if extra else "")


def _makespans(record: RunRecord) -> list[str]:
    """Compare the run with its prediction, if one plan foresaw all of it."""
    prediction = record.prediction
    if prediction is None:
        executed = record.last_drop - record.origin
        return [f"Executed makespan: {executed:.1f} s"] if executed > 0 else []
    start = record.origin if record.has_list else prediction.origin
    predicted = prediction.origin + prediction.plan.makespan - start
    executed = record.last_drop - start
    lines = [f"Predicted makespan: {predicted:.1f} s"]
    if not record.unfinished and executed > 0:
        lines.append(f"Executed makespan: {executed:.1f} s ({executed / predicted - 1:+.2%})")
    return lines
