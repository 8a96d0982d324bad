"""Read off the plan what a crane should do now, and how far it is from keeping to it."""

from __future__ import annotations

from crane_twin.control.dispatch.forecast import Forecast, Leg
from crane_twin.control.dispatch.task_queue import Job, TaskQueue
from crane_twin.control.messages import CraneStatus, Order
from crane_twin.control.settings import Settings
from crane_twin.model.motion import TINY, Knot, move
from crane_twin.model.site import TOWARD, Site


def order_for(site: Site, crane: int, time: float, queue: TaskQueue, forecast: Forecast) -> Order:
    order, (low, high) = _order_for(site, crane, time, queue, forecast), site.runway
    return order._replace(gantry=min(max(order.gantry, low), high))


def _order_for(site: Site, crane: int, time: float, queue: TaskQueue, forecast: Forecast) -> Order:
    """Return a crane's order at a time. It never heads past a stop that the plan puts first."""
    job = queue.head(crane)
    leg = forecast.legs.get(job.number()) if job else None
    if job is None or leg is None:
        return _idle_order(crane, forecast)
    place, toward = job.task.place(job.kind), TOWARD[crane]
    order = Order(
        task=job.task.id,
        gantry=place.x,
        trolley=place.y,
        kind=job.kind,
        loaded=job.carrying,
        height=site.height(place),
        dwell=job.task.handling_time(site, job.kind),
    )
    if job.stop_began is not None:
        return order._replace(stop=job.number())
    if time < leg.depart and toward * (place.x - leg.wait_at) > TINY:
        return order._replace(gantry=leg.wait_at, yielding=bool(leg.reason), reason=leg.reason)
    room, first = _room(site, crane, queue, leg)
    if room < toward * place.x - TINY:
        reason = f"gives way to {site.cranes[1 - crane].name}'s task {first}, which comes first"
        return order._replace(gantry=toward * room, yielding=True, reason=reason)
    if reason := _held_back(time, job, queue):
        return order._replace(reason=reason)
    return order._replace(stop=job.number())


def lateness(
    site: Site, now: float, job: Job, leg: Leg, status: CraneStatus, settings: Settings
) -> float:
    """Return the least time by which a crane's next stop will now end after its planned end."""
    if job.stop_began is not None:
        return max(job.stop_began - leg.start, now - leg.end)
    limits, place = site.cranes[job.entry.crane], job.task.place(job.kind)
    arrival = max(
        move(Knot(0.0, x, v), target, axis.speed(job.carrying), axis.acceleration)[-1].time
        for x, v, target, axis in (
            (status.gantry, status.gantry_velocity, place.x, limits.gantry),
            (status.trolley, status.trolley_velocity, place.y, limits.trolley),
        )
    )
    return now + arrival - leg.start - settings.lag


def _idle_order(crane: int, forecast: Forecast) -> Order:
    plan = forecast.plan.cranes[crane]
    reasons = (
        item.phrase
        for item in reversed(forecast.plan.avoidances)
        if item.crane == plan.name and not item.task
    )
    reason = next(reasons, "")
    return Order(
        reason=reason or "has no task",
        yielding=bool(reason),
        gantry=plan.gantry.knots[-1].position,
        trolley=plan.trolley.knots[-1].position,
    )


def _room(site: Site, crane: int, queue: TaskQueue, leg: Leg) -> tuple[float, str]:
    """Return the depth that is clear of the other crane's earlier stops, and the deepest's task."""
    deepest, task = -float("inf"), ""
    for job in queue.of_crane(1 - crane):
        if job.number() > leg.behind:
            break
        for kind in dict.fromkeys((job.kind, "drop")):
            depth = TOWARD[1 - crane] * job.task.place(kind).x
            if job.number(kind) <= leg.behind and depth > deepest:
                deepest, task = depth, job.task.id
    return -deepest - site.separation.distance - 0.1, task


def _held_back(time: float, job: Job, queue: TaskQueue) -> str:
    if job.cancelling:
        return f"waits while task {job.task.id} is being cancelled"
    if job.carrying:
        return ""
    if time < job.task.release:
        return f"waits for the release of task {job.task.id}"
    waits = (f"waits for task {earlier}" for earlier in job.task.after if earlier in queue.jobs)
    return next(waits, "")
