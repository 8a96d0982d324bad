"""Check a plan against its site and tasks, without trusting how it was made."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from crane_twin.model.inventory import Inventory
from crane_twin.model.motion import Knot, Trajectory
from crane_twin.model.moves import Move, by_move, by_task
from crane_twin.model.plan import TOLERANCE, CranePlan, Plan, Stop
from crane_twin.model.precedence import StopKey
from crane_twin.model.site import Axis, Site
from crane_twin.model.task import STOP_KINDS, Task
from crane_twin.model.task_checks import located
from crane_twin.planning.clearance import clearance_faults
from crane_twin.planning.separation import least_gap
from crane_twin.planning.yard.inference import stops_out_of_turn
from crane_twin.planning.yard.replay import yard_faults

_INSTANT = 1e-7


def verify(
    site: Site,
    tasks: Sequence[Task],
    plan: Plan,
    *,
    rescheduled: bool = False,
    inventory: Inventory | None = None,
) -> list[str]:
    """Return the plan's faults in plain words; a valid plan has none.

    With `rescheduled`, tasks may change crane and order, but must use each stack in list order.
    With an `inventory`, every stop is replayed on the stacks.
    """
    tasks = located(site, tasks)
    if faults := [*_shape_faults(site, plan), *_count_faults(tasks, plan)]:
        return faults
    plan, moves = by_move(plan, tasks)
    by_id, stops = {move.id: move for move in moves}, _stops(plan)
    for crane in (0, 1):
        faults += _motion_faults(site, crane, plan.cranes[crane])
        faults += _stop_faults(site, crane, plan.cranes[crane], by_id)
    faults += [
        f"task {move.id} starts before task {earlier} is done"
        for move in moves
        for earlier in move.after
        if stops[move.id, "pick"].start < stops[earlier, "drop"].end - TOLERANCE
    ]
    if not rescheduled:
        faults += _list_faults(tasks, moves, plan)
    elif inventory is None:
        faults += map(str, stops_out_of_turn(site, tasks, by_task(plan, moves)))
    faults += yard_faults(site, tasks, moves, stops, inventory)
    if site.has_flight:
        faults += clearance_faults(site, plan, by_id, inventory)
    gap, needed = least_gap(site, plan), site.separation.distance
    if gap.distance < needed - TOLERANCE:
        faults.append(f"the gap is {gap.distance:.3f} m at {gap.time:.2f} s, below {needed:g} m")
    return faults


def _stops(plan: Plan) -> dict[StopKey, Stop]:
    return {(stop.task, stop.kind): stop for crane in plan.cranes for stop in crane.stops}


def _shape_faults(site: Site, plan: Plan) -> Iterator[str]:
    """Yield the faults that make every other check meaningless."""
    for limits, crane in zip(site.cranes, plan.cranes, strict=True):
        if crane.name != limits.name or crane.axes.keys() != limits.axes.keys():
            yield f"{crane.name}: the site has {limits.name} here, with {', '.join(limits.axes)}"
        for axis, trajectory in crane.axes.items():
            values = [value for knot in trajectory.knots for value in knot]
            if not values or not all(map(math.isfinite, values)):
                yield f"{crane.name} {axis}: knots are missing or not finite"
            elif any(later < time for time, later in pairwise(trajectory.times)):
                yield f"{crane.name} {axis}: time runs backwards"
        if not all(math.isfinite(stop.start + stop.end) for stop in crane.stops):
            yield f"{crane.name}: a stop's time is not finite"
        made = [
            (stop.kind, stop.task, stop.move, stop.load, not stop.place) for stop in crane.stops
        ]
        if made != [(kind, *pick[1:]) for pick in made[::2] for kind in STOP_KINDS]:
            yield f"{crane.name}: a pick is not followed by its drop"


def _count_faults(tasks: Sequence[Task], plan: Plan) -> Iterator[str]:
    made: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for stop in (stop for crane in plan.cranes for stop in crane.stops if stop.kind == "pick"):
        made[stop.task][stop.move if stop.place else "direct"] += 1
    for task in tasks:
        kinds = made.pop(task.id, Counter())
        if (count := kinds["direct"] + kinds["second_leg"]) != 1:
            yield f"task {task.id} is done {count} times"
        elif kinds["first_leg"] != kinds["second_leg"]:
            yield f"task {task.id} does not have one first leg and one second leg"
    yield from (f"task {unknown} is not in the task list" for unknown in made)


def _list_faults(tasks: Sequence[Task], moves: Sequence[Move], plan: Plan) -> Iterator[str]:
    direct = {move.id for move in moves if move.kind == "direct"}
    for number, crane in enumerate(plan.cranes):
        wanted = [task.id for task in tasks if task.crane == number]
        own = direct.intersection(wanted)
        if [stop.task for stop in crane.stops[::2] if stop.task in own] != wanted:
            yield f"{crane.name} does not do the tasks given to it, in list order"


def _motion_faults(site: Site, number: int, crane: CranePlan) -> Iterator[str]:
    limits = site.cranes[number]
    homes = limits.home.x, limits.home.y, limits.hoist.travel_height if limits.hoist else 0.0
    carries = list(zip(crane.stops[::2], crane.stops[1::2], strict=True))
    for (name, trajectory), axis, home in zip(
        crane.axes.items(), limits.axes.values(), homes, strict=False
    ):
        label = f"{crane.name} {name}"
        yield from (f"{label} {fault}" for fault in _axis_faults(trajectory, axis, home))
        # A hoist has its load from half-way through the pick; `_hoist_faults` sees to that.
        for pick, drop in carries if name != "hoist" else ():
            if _top_speed(trajectory, pick.end, drop.start) > axis.speed_loaded + TOLERANCE:
                yield f"{label} exceeds its loaded speed in task {pick.task}"
        empty = pairwise([0.0, *(t for pick, drop in carries for t in (pick.end, drop.start))])
        for start, end in list(empty)[::2] if name != "hoist" else ():
            if _top_speed(trajectory, start, end) > axis.speed_empty + TOLERANCE:
                yield f"{label} exceeds its empty speed after {start:.2f} s"
    for bounds, track, (low, high) in (
        ("the runway", crane.gantry, site.runway),
        ("its range", crane.gantry, limits.range),
        ("its trolley's range", crane.trolley, limits.trolley_range),
        ("its hoist's range", crane.hoist, (0.0, homes[2])),
    ):
        if track is None:
            continue
        for time in track.breaks():
            if not low - TOLERANCE <= track.at(time).position <= high + TOLERANCE:
                yield f"{crane.name} leaves {bounds} at {time:.2f} s"


def _axis_faults(trajectory: Trajectory, axis: Axis, home: float) -> Iterator[str]:
    first, last = trajectory.knots[0], trajectory.knots[-1]
    top_speed = max(axis.speed_empty, axis.speed_loaded)
    speed_jump = math.inf if axis.acceleration == math.inf else TOLERANCE
    jump = speed_jump if top_speed == math.inf else TOLERANCE
    if max(abs(first.time), abs(first.position - home)) > TOLERANCE or (
        abs(first.velocity) > speed_jump
    ):
        yield "does not start at home, at rest, at time 0"
    if abs(last.velocity) > TOLERANCE or last.acceleration:
        yield "does not end at rest"
    for knot, following in pairwise(trajectory.knots):
        _, x, v, a = knot.at(following.time)
        if abs(x - following.position) > jump or abs(v - following.velocity) > speed_jump:
            yield f"jumps at {following.time:.2f} s"
        if abs(a) > axis.acceleration + TOLERANCE:
            yield f"exceeds its acceleration at {knot.time:.2f} s"
        if max(abs(v), abs(knot.velocity)) > top_speed + TOLERANCE:
            yield f"exceeds its speed after {knot.time:.2f} s"


def _stop_faults(
    site: Site, number: int, crane: CranePlan, moves: dict[str, Move]
) -> Iterator[str]:
    free_at = 0.0
    for stop in crane.stops:
        move, label = moves[stop.task], f"{crane.name}: the {stop.kind} of task {stop.task}"
        place = move.place(stop.kind)
        if stop.start < free_at - TOLERANCE:
            yield f"{label} starts before the stop ahead of it ends"
        if stop.start < move.ready_at - TOLERANCE:
            yield f"{label} starts before its release"
        if stop.end - stop.start < move.stop_time(site, number, stop.kind) - TOLERANCE:
            yield f"{label} is too short"
        if not (
            _stays(crane.gantry, place.x, stop.start, stop.end)
            and _stays(crane.trolley, place.y, stop.start, stop.end)
        ):
            yield f"{label} is not made at rest over {place.label}"
        if crane.hoist:
            faults = _hoist_faults(site, number, crane.hoist, move, stop, free_at)
            yield from (f"{label} {fault}" for fault in faults)
        free_at = stop.end


def _hoist_faults(
    site: Site, number: int, trajectory: Trajectory, move: Move, stop: Stop, free_at: float
) -> Iterator[str]:
    hoist, height = site.cranes[number].hoist, move.height(site, stop.kind)
    assert hoist is not None
    flies = site.flies(number)
    if not flies and not (
        _stays(trajectory, hoist.travel_height, free_at, stop.start)
        and _stays(trajectory, hoist.travel_height, stop.end, stop.end)
    ):
        yield "does not leave the hoist at travel height before and after"
    states = [trajectory.at(stop.start), *_states(trajectory, stop.start, stop.end)]
    down = [state.time for state in states if abs(state.position - height) <= TOLERANCE]
    needed = move.handling_time(site, stop.kind)
    if not down or down[-1] - down[0] < needed - TOLERANCE:
        yield f"does not hold the hoist at {height:g} m for {needed:g} s"
        return
    dropping = stop.kind == "drop"
    for start, end, loaded in (free_at, down[0], dropping), (down[-1], stop.end, not dropping):
        if _top_speed(trajectory, start, end) > hoist.speed(loaded) + TOLERANCE:
            yield f"exceeds the hoist's {'loaded' if loaded else 'empty'} speed"


def _states(trajectory: Trajectory, start: float, end: float) -> list[Knot]:
    """Return the states that bound an axis's speed strictly between two times."""
    start, end = start + _INSTANT, end - _INSTANT
    if start > end:
        return []
    times = trajectory.times
    inner = trajectory.knots[bisect_right(times, start) : bisect_left(times, end)]
    return [trajectory.at(start), *inner, trajectory.at(end)]


def _top_speed(trajectory: Trajectory, start: float, end: float) -> float:
    return max((abs(state.velocity) for state in _states(trajectory, start, end)), default=0.0)


def _stays(trajectory: Trajectory, position: float, start: float, end: float) -> bool:
    if states := _states(trajectory, start, end):
        return all(max(abs(x - position), abs(v)) <= TOLERANCE for _, x, v, _ in states)
    # A stop of no length: an axis of infinite speed may be at several places in that instant.
    times = trajectory.times
    near = slice(bisect_left(times, start - _INSTANT), bisect_right(times, end + _INSTANT))
    states = [trajectory.at(start - _INSTANT), trajectory.at(start), *trajectory.knots[near]]
    return any(
        abs(x - position) <= TOLERANCE and (abs(v) <= TOLERANCE or not a) for _, x, v, a in states
    )
