"""A running block as plain data, for `crane-twin status`."""

from __future__ import annotations

from collections.abc import Sequence

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.ledger.ledger import Ledger
from crane_twin.control.dispatch.ledger.records import Plain, TaskRecord
from crane_twin.control.dispatch.planner.forecast import Forecast
from crane_twin.control.dispatch.planner.planner import Planner
from crane_twin.control.messages import Restrictions
from crane_twin.control.safety.stretches import confinement, withdrawal_of
from crane_twin.control.settings import Settings
from crane_twin.model.reasons.orders import Wait
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.site import Site

VERSION = 1


def overview(
    now: float,
    settings: Settings,
    ledger: Ledger,
    cranes: Cranes,
    planner: Planner,
    alarms: Sequence[tuple[str, Reason]],
) -> Plain:
    """Times are on the graph's clock, and None where there is none. Tasks are in planned order."""
    ahead = _ahead(ledger, planner.forecast) if planner.forecast else {}
    tasks = [_task(now, record, ledger, ahead) for record in ledger.records.values()]
    tasks.sort(key=lambda task: (not task["predicted_finish"], task["predicted_finish"] or 0))
    return {
        "version": VERSION,
        "site": ledger.site.name,
        "time": now,
        "dispatch": planner.dispatch.name,
        **restrictions_in_force(ledger.site, cranes.restrictions),
        **alarms_in_force(alarms),
        "cranes": [_crane(now, settings, crane, ledger, cranes) for crane in (0, 1)],
        "tasks": tasks,
        "done": ledger.journal.tasks_done,
        "failed": [
            {"id": r.id, "reason": r.reason, "code": r.code} for r in ledger.journal.failed()
        ],
        "loads": None if ledger.inventory is None else len(ledger.inventory.loads),
        "last_entry": ledger.journal.last_entry,
    }


def restrictions_in_force(site: Site, restrictions: Restrictions) -> Plain:
    return {
        "hold": restrictions.hold,
        "hold_codes": [cause._asdict() for cause in restrictions.causes],
        "closures": [
            {"name": closure.name, "from": closure.low, "to": closure.high}
            for closure in restrictions.closures
        ],
        "closing": list(restrictions.closing),
        "withdrawals": [
            {"crane": site.cranes[out.crane].name, "within": confinement(restrictions, out.crane)}
            for out in restrictions.withdrawals
        ],
    }


def alarms_in_force(alarms: Sequence[tuple[str, Reason]]) -> Plain:
    return {
        "alarms": [f"{crane} {alarm}".lstrip() for crane, alarm in alarms],
        "alarm_codes": [
            {"crane": crane, "code": alarm.name, "task": alarm.values.get("task")}
            for crane, alarm in alarms
        ],
    }


def _crane(now: float, settings: Settings, crane: int, ledger: Ledger, cranes: Cranes) -> Plain:
    status, move = cranes.statuses.get(crane), ledger.moves.get(crane)
    located = status if status and status.located else None
    heard = status if status and settings.fresh(status.stamp, now) else None
    within, silent = confinement(cranes.restrictions, crane), Wait.SILENT()
    return {
        "name": ledger.site.cranes[crane].name,
        "activity": heard.activity if heard else str(silent),
        "code": heard.code if heard else silent.name,
        "alarm": heard.alarm if heard else "",
        "gantry": located.gantry if located else None,
        "trolley": located.trolley if located else None,
        "loaded": located.loaded if located else None,
        "task": move.task.id if move else None,
        "move": move.kind if move else None,
        "load": move.load or None if move else None,
        "load_type": move.load_type or None if move else None,
        "withdrawn": withdrawal_of(cranes.restrictions, crane) is not None,
        "within": list(within) if within else None,
    }


def _task(now: float, record: TaskRecord, ledger: Ledger, ahead: dict[str, str]) -> Plain:
    status, task = ledger.status(now, record), ledger.tasks[record.id]
    earlier = [name for name in task.after if name in ledger.tasks]
    waits_for = ""
    if status.blocked:
        waits_for = status.reason
    elif earlier:
        waits_for = f"task {', '.join(earlier)}"
    elif task.ready_at > now:
        waits_for = "its release"
    elif not ledger.moves_of(task.id):
        waits_for = ahead.get(task.id) or status.reason
    return {
        "id": task.id,
        "state": status.state.name.lower(),
        "crane": status.crane,
        "origin": status.origin,
        "destination": status.destination,
        "load": task.load or None,
        "load_type": task.load_type or None,
        "priority": task.priority,
        "ready_at": task.ready_at,
        "due": task.due,
        "predicted_finish": status.predicted_finish or None,
        "blocked": status.blocked,
        "code": status.code,
        "waits_for": waits_for,
    }


def _ahead(ledger: Ledger, forecast: Forecast) -> dict[str, str]:
    """Return what the plan puts just before each task's first move that is still to come."""
    ahead: dict[str, str] = {}
    for crane, approaches in enumerate(forecast.approaches):
        name, before = ledger.site.cranes[crane].name, ""
        for approach in approaches[forecast.done(crane, ledger.stops_made) :]:
            task_id = approach.move.task.id
            if forecast.done(1 - crane, ledger.stops_made) < approach.needs:
                ahead.setdefault(task_id, f"task {approach.needed_task}")
            elif before not in ("", task_id):
                ahead.setdefault(task_id, f"{name}, after task {before}")
            before = task_id
    return ahead
