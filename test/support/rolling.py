"""A stream of tasks played against a planner alone: ideal cranes follow each plan to the next."""

from dataclasses import replace
from typing import NamedTuple

from crane_twin.model.moves import Move
from crane_twin.model.precedence import stack_turns
from crane_twin.planning.allocation import Allocator
from crane_twin.planning.start import Start


class Situation(NamedTuple):
    """A planner's arguments at one moment, with times counted from it."""

    now: float
    tasks: list
    starts: list
    options: dict
    order: list
    recent: list
    pinned: list


def roll(site, stream, planner, *, lag=0.0, patience=float("inf")):
    """Plan at each arrival, and when a crane runs out of work. Yield each situation and solution.

    With them comes the time from the situation to the next. A task is pinned once it is its
    crane's first and is released.
    """
    coming, queue, recent = sorted(stream, key=lambda task: task.arrival), [], []
    now, order, waited = 0.0, [], [0.0, 0.0]
    starts = [Start.at_home(site, crane) for crane in (0, 1)]
    while coming or queue:
        tasks = [_from(now, task) for task in queue]
        heads = {task.crane: task for task in reversed(tasks)}
        pinned = [task.id for task in heads.values() if task.ready_at <= 0]
        allocator = Allocator(site, tasks, starts)
        while coming and coming[0].arrival <= now:
            recent.append(coming.pop(0))
            tasks.append(allocator.append(_from(now, recent[-1])))
        left = {task.id for task in tasks}
        accepted = [task for task in recent if task.id in left]
        options = {
            "lag": lag,
            "turns": stack_turns(site, accepted),
            "patience": patience,
            "waited": waited,
        }
        situation = Situation(now, tasks, starts, options, order, recent[-50:], pinned)
        solution = planner(situation)
        ends = [stops[-1].end + 0.01 for stops in solution.stops if stops]
        then = min([now + end for end in ends] + [task.arrival for task in coming[:1]])
        step, plan = then - now, solution.plan()
        yield situation, solution, step

        starts = [_start(crane, step) for crane in plan.cranes]
        waited = [_waited(plan, crane, step, waited[crane]) for crane in (0, 1)]
        done = finished(solution, step)
        given = {task.id: task for task in accepted}
        queue = [replace(given[t.id], crane=t.crane) for t in solution.moves if t.id not in done]
        now, order = then, solution.order


def finished(solution, time):
    """The ends of the drops that are over by a time."""
    stops = solution.stops[0] + solution.stops[1]
    return {stop.move.id: stop.end for stop in stops if stop.kind == "drop" and stop.end <= time}


def finishes(steps):
    """When each task of a whole run is done."""
    return {
        name: situation.now + end
        for situation, solution, step in steps
        for name, end in finished(solution, step).items()
    }


def _from(now, task):
    due = None if task.due is None else task.due - now
    return Move.of(replace(task, arrival=task.arrival - now, release=task.release - now, due=due))


def _start(crane, time):
    stop = next((stop for stop in crane.stops if stop.end > time), None)
    return Start(
        gantry=crane.gantry.at(time)._replace(time=0.0),
        trolley=crane.trolley.at(time)._replace(time=0.0),
        carrying=bool(stop and stop.kind == "drop"),
        stop_began=stop.start - time if stop and stop.start <= time else None,
    )


def _waited(plan, crane, time, before):
    """How long a crane has stood clear for the other since its last stop began."""
    own = plan.cranes[crane]
    since = max((stop.start for stop in own.stops if stop.start <= time), default=None)
    stood = (
        max(min(item.end, time) - max(item.clear, since or 0.0), 0.0)
        for item in plan.avoidances
        if item.crane == own.name and item.task
    )
    return sum(stood) + (before if since is None else 0.0)
