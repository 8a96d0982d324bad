"""What a crane is doing at each moment of a run, and what held the run back."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple, get_args

from crane_twin.model.motion import TINY
from crane_twin.model.plan import Plan

Activity = Literal["empty travel", "loaded travel", "pick", "drop", "retreat", "wait", "idle"]
ACTIVITIES: tuple[Activity, ...] = get_args(Activity)

RestrictionKind = Literal["closure", "withdrawal", "hold", "alarm"]


class Span(NamedTuple):
    """A stretch of one activity. `task` is the one in hand or next, and empty after the last."""

    activity: Activity
    start: float
    end: float
    task: str


@dataclass(frozen=True, kw_only=True)
class RestrictionSpan:
    """`subject` is a closure's name or a crane's, and empty for a hold.

    `stretch` is the rail that is closed, or to which a withdrawn crane is confined.
    """

    kind: RestrictionKind
    subject: str
    start: float
    end: float
    stretch: tuple[float, float] | None = None
    reason: str = ""
    closing: bool = False  # A closure that a gantry may still be in.


def timeline(plan: Plan, crane: int, restrictions: Sequence[RestrictionSpan] = ()) -> list[Span]:
    """Return a crane's activities, without gaps, from the start of the plan to its makespan.

    Waiting is giving way to the other crane. Standing for any other cause is idling, and so is
    a hold that falls in a stop.
    """
    own = plan.cranes[crane]
    avoidances = [avoidance for avoidance in plan.avoidances if avoidance.crane == own.name]
    holds = [span for span in restrictions if span.kind == "hold"]
    stop_ends = [stop.end for stop in own.stops]
    avoidance_ends = [avoidance.end for avoidance in avoidances]

    def at_a_stop(time: float) -> bool:
        index = bisect_right(stop_ends, time - TINY)
        return index < len(own.stops) and own.stops[index].start <= time + TINY

    def activity_at(time: float) -> tuple[Activity, str]:
        index = bisect_right(stop_ends, time)
        stop = own.stops[index] if index < len(own.stops) else None
        task = stop.task if stop else ""
        if stop and stop.start <= time:
            return "idle" if any(h.start <= time < h.end for h in holds) else stop.kind, task
        index = bisect_right(avoidance_ends, time)
        if index < len(avoidances) and avoidances[index].start <= time:
            return "retreat" if time < avoidances[index].clear else "wait", task
        if any(axis.at(time).velocity for axis in own.axes.values()):
            return "loaded travel" if stop and stop.kind == "drop" else "empty travel", task
        return "idle", task

    makespan = plan.makespan
    times = {0.0, makespan, *own.gantry.breaks(), *own.trolley.breaks()}
    times.update(time for stop in own.stops for time in (stop.start, stop.end))
    times.update(time for item in avoidances for time in (item.start, item.clear, item.end))
    times.update(time for hold in holds for time in (hold.start, hold.end))
    if own.hoist:  # It moves between stops only in flight.
        times.update(time for time in own.hoist.breaks() if not at_a_stop(time))
    spans: list[Span] = []
    for start, end in pairwise(sorted(time for time in times if time <= makespan)):
        if end - start <= TINY:
            continue
        activity, task = activity_at((start + end) / 2)
        if spans and (spans[-1].activity, spans[-1].task) == (activity, task):
            start = spans.pop().start
        spans.append(Span(activity, start, end, task))
    return spans


def time_by_activity(
    plan: Plan, crane: int, restrictions: Sequence[RestrictionSpan] = ()
) -> dict[Activity, float]:
    """Return the seconds that a crane spends on each activity."""
    totals = dict.fromkeys(ACTIVITIES, 0.0)
    for span in timeline(plan, crane, restrictions):
        totals[span.activity] += span.end - span.start
    return totals


def activity_table(plan: Plan, restrictions: Sequence[RestrictionSpan] = ()) -> list[str]:
    """Return the lines of a table of both cranes' time by activity."""
    totals = [time_by_activity(plan, crane, restrictions) for crane in (0, 1)]
    names = [crane.name for crane in plan.cranes]
    width = max(9, *map(len, names)) + 2
    rows = [("Time by activity, s", *names)]
    rows += [(f"  {name}", *(f"{total[name]:.1f}" for total in totals)) for name in ACTIVITIES]
    return [f"{label:<19}{first:>{width}}{second:>{width}}" for label, first, second in rows]
