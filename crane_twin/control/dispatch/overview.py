"""A running block as plain data, for `crane-twin status`."""

from __future__ import annotations

from typing import Any

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.forecast import Forecast
from crane_twin.control.dispatch.jobs import Job
from crane_twin.control.dispatch.news import News
from crane_twin.control.dispatch.task_queue import TaskQueue
from crane_twin.control.safety.stretches import confinement, withdrawal_of

VERSION = 1


def overview(
    now: float,
    dispatch: str,
    queue: TaskQueue,
    cranes: Cranes,
    forecast: Forecast | None,
    news: News,
    alarms: list[str],
) -> dict[str, Any]:
    """Times are on the graph's clock, and None where there is none. Tasks are in planned order."""
    restrictions = cranes.restrictions
    jobs = sorted(queue.jobs.values(), key=lambda job: (not job.finish, job.finish))
    ahead = _ahead(queue, forecast)
    return {
        "version": VERSION,
        "site": queue.site.name,
        "time": now,
        "dispatch": dispatch,
        "hold": restrictions.hold,
        "alarms": alarms,
        "closures": [
            {"name": closure.name, "from": closure.low, "to": closure.high}
            for closure in restrictions.closures
        ],
        "cranes": [_crane(crane, queue, cranes) for crane in (0, 1)],
        "tasks": [_task(now, job, queue, news, ahead.get(job.task.id, "")) for job in jobs],
        "failed": [{"id": e.goal.id, "reason": e.reason} for e in queue.journal.failed()],
        "loads": None if queue.inventory is None else len(queue.inventory.loads),
    }


def _crane(crane: int, queue: TaskQueue, cranes: Cranes) -> dict[str, Any]:
    status, move = cranes.statuses.get(crane), queue.moves.get(crane)
    located = status if status and status.located else None
    within = confinement(cranes.restrictions, crane)
    heard = status is not None and (crane in cranes.trusted or bool(status.problem))
    return {
        "name": queue.site.cranes[crane].name,
        "activity": status.activity if status and heard else "has a controller that is silent",
        "alarm": status.alarm if status and heard else "",
        "gantry": located.gantry if located else None,
        "trolley": located.trolley if located else None,
        "loaded": located.loaded if located else None,
        "task": move.entry.task if move else None,
        "move": move.entry.kind if move else None,
        "load": move.entry.load or None if move else None,
        "withdrawn": withdrawal_of(cranes.restrictions, crane) is not None,
        "within": list(within) if within else None,
    }


def _task(now: float, job: Job, queue: TaskQueue, news: News, ahead: str) -> dict[str, Any]:
    status, task = news.status(now, job.entry), job.task
    earlier = [name for name in task.after if name in queue.jobs]
    waits_for = ""
    if status.blocked:
        waits_for = status.reason
    elif earlier:
        waits_for = f"task {', '.join(earlier)}"
    elif task.ready_at > now:
        waits_for = "its release"
    elif not queue.moves_of(task.id):
        waits_for = ahead or status.reason
    return {
        "id": task.id,
        "state": status.state.name.lower(),
        "crane": status.crane,
        "origin": status.origin,
        "destination": status.destination,
        "load": task.load or None,
        "priority": task.priority,
        "ready_at": task.ready_at,
        "due": task.due,
        "predicted_finish": job.finish or None,
        "blocked": status.blocked,
        "waits_for": waits_for,
    }


def _ahead(queue: TaskQueue, forecast: Forecast | None) -> dict[str, str]:
    """Return what the plan puts just before each task's first move that is still to come."""
    ahead: dict[str, str] = {}
    for crane, legs in enumerate(forecast.legs if forecast else ()):
        assert forecast is not None
        name, before = queue.site.cranes[crane].name, ""
        for leg in legs[forecast.done(crane, queue.stops_made) :]:
            task_id = leg.move.task.id
            if forecast.done(1 - crane, queue.stops_made) < leg.needs:
                ahead.setdefault(task_id, f"task {leg.needed_task}")
            elif before not in ("", task_id):
                ahead.setdefault(task_id, f"{name}, after task {before}")
            before = task_id
    return ahead
