"""Replay a plan's stops on the stacks, without trusting how its moves were chosen."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from crane_twin.model.contents import Contents
from crane_twin.model.inventory import Inventory
from crane_twin.model.load import Load
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.plan import TOLERANCE, Stop
from crane_twin.model.precedence import StopKey, in_task_order
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import StackKey, Stacks
from crane_twin.model.task import ANY_SLOT, WHEREVER, StopKind, Task
from crane_twin.planning.yard.naming import name_loads


def yard_faults(
    site: Site,
    tasks: Sequence[Task],
    moves: Sequence[Move],
    stops: Mapping[StopKey, Stop],
    inventory: Inventory | None,
) -> Iterator[str]:
    """Yield where a plan's moves do not do their tasks, or could not be made on the stacks.

    Each task has one direct move, or a first and a second leg. `stops` are by move, crane by crane.
    """
    stacks = Stacks(site)
    if inventory is not None:
        tasks, unfound = name_loads(site, in_task_order(site, tasks), inventory)
        if unfound:
            yield from (f"task {name}: {cause}" for name, cause in unfound.items())
            return
        # A plan that was made without the inventory names no loads.
        loads = {task.id: task.load for task in tasks}
        moves = [move if move.load else replace(move, load=loads[move.task.id]) for move in moves]
    moves = _with_true_loads(tasks, moves, inventory)
    legs: defaultdict[str, list[Move]] = defaultdict(list)
    for move in sorted(moves, key=lambda move: move.ends_task):
        if move.delivers:
            legs[move.task.id].append(move)
        yield from _place_faults(stacks, move, inventory is not None)
    if inventory is not None:
        yield from _order_faults(stacks, tasks, legs, stops)
    for task in tasks:
        faults = _task_faults(stacks, task, legs[task.id], stops, inventory is not None)
        yield from (f"task {task.id} {fault}" for fault in faults)
    by_id = {move.id: move for move in moves}
    in_time = [(by_id[stop.task], stop) for stop in sorted(stops.values(), key=lambda s: s.start)]
    if inventory is None:
        yield from _handover_faults(stacks, in_time)
    else:
        yield from _stack_faults(stacks, inventory, in_time)
    yield from _lane_faults(stacks, inventory, in_time)


def _with_true_loads(
    tasks: Sequence[Task], moves: Sequence[Move], inventory: Inventory | None
) -> list[Move]:
    """Return moves with the weights and types that the list and the inventory give."""
    by_id = {task.id: task for task in tasks}
    known: dict[str, Load | Task] = {task.load: task for task in tasks}
    known.update(inventory.loads if inventory else {})
    true = []
    for move in moves:
        given = by_id[move.task.id] if move.delivers else known.get(move.load, move)
        true.append(replace(move, weight=given.weight, load_type=given.load_type))
    return true


def _place_faults(stacks: Stacks, move: Move, with_inventory: bool) -> Iterator[str]:
    """Yield what is wrong with the places that the twin has chosen for a move."""
    slots, goal = stacks.site.slots, stacks.key(move.destination)
    for place in (move.origin, move.destination) if not move.as_listed else ():
        if place.slot is not None and not (
            slots and 1 <= place.slot <= slots.count and _above(place, slots.place(place.slot))
        ):
            yield f"task {move.id}: slot {place.slot} is not at x = {place.x:g}, y = {place.y:g}"
    crane = stacks.site.cranes[move.crane or 0]
    if not crane.lifts(move.weight):
        yield f"task {move.id}: {move.weight:,.0f} kg is above the rated load of {crane.name}"
    if goal is not None and not with_inventory and not stacks.admits(goal, move.load_type):
        yield f"task {move.id} ends at {quote(move.destination.label)}, outside its load's zones"
    in_slot = with_inventory and isinstance(goal, int)
    if move.kind == "dig" and not with_inventory:
        yield f"task {move.task.id} has a dig, which it takes the inventory to check"
    elif move.kind == "dig" and not in_slot:
        yield f"task {move.id} ends at {quote(move.destination.label)}, which is no slot"
    elif move.kind == "first_leg" and not (in_slot or stacks.is_handover(goal)):
        yield f"task {move.id} ends at {quote(move.destination.label)}, which is no handover place"


def _task_faults(
    stacks: Stacks,
    task: Task,
    legs: Sequence[Move],
    stops: Mapping[StopKey, Stop],
    with_inventory: bool,
) -> Iterator[str]:
    first, last = legs[0], legs[-1]
    for end, asked, made in (
        ("starts", task.origin, first.origin),
        ("ends", task.destination, last.destination),
    ):
        if not _fulfils(stacks, asked, made, with_inventory):
            yield f"{end} at {quote(made.label)}, not at {quote(asked.label or 'a stack')}"
    if with_inventory and (wrong := [leg.load for leg in legs if leg.load != task.load]):
        yield f"moves load {quote(wrong[0])}, not {quote(task.load)}"
    if first is not last:
        if not _above(first.destination, last.origin):
            yield "has a second leg that does not start where the first ends"
        if stops[last.id, "pick"].start < stops[first.id, "drop"].end - TOLERANCE:
            yield "has a second leg that starts before the first is done"


def _fulfils(stacks: Stacks, asked: Place, made: Place, with_inventory: bool) -> bool:
    key = stacks.key(made)
    if asked == WHEREVER:
        return with_inventory and key is not None
    if zone := stacks.site.zone_meant(asked):
        in_zone = with_inventory and key is not None and stacks.in_zone(key, zone)
        return in_zone or any(_above(place, made) for place in zone.places)
    if asked == ANY_SLOT:
        return with_inventory and isinstance(key, int)
    if with_inventory and key is not None:
        return key == stacks.key(asked)
    return _above(asked, made) and asked.tier == made.tier


def _above(one: Place, other: Place) -> bool:
    return math.dist((one.x, one.y), (other.x, other.y)) <= TOLERANCE


def _order_faults(
    stacks: Stacks,
    tasks: Sequence[Task],
    legs: Mapping[str, Sequence[Move]],
    stops: Mapping[StopKey, Stop],
) -> Iterator[str]:
    """Yield the breaches of list order among tasks with one load, or with one stack to drop on."""
    last: dict[Hashable, str] = {}
    for task in tasks:
        uses: list[tuple[Hashable, StopKey, str]] = [
            (task.load, (legs[task.id][0].id, "pick"), f"moves load {quote(task.load)}")
        ]
        key = stacks.key(task.destination)
        if key is not None:
            uses.append((key, (task.id, "drop"), f"drops at {quote(task.destination.label)}"))
        for shared, stop, deed in uses:
            if shared in last and stops[stop].start < stops[last[shared], "drop"].end - TOLERANCE:
                yield f"task {task.id} {deed} before task {last[shared]}, which the list puts first"
            last[shared] = task.id


def _handover_faults(stacks: Stacks, stops: Sequence[tuple[Move, Stop]]) -> Iterator[str]:
    """Yield each second load at a handover place, where either is between its legs."""
    holds: dict[StackKey | None, Move] = {}
    for move, stop in stops:
        place = move.place(stop.kind)
        if stacks.is_handover(key := stacks.key(place)):
            other = holds.pop(key, None)
            if stop.kind == "drop":
                holds[key] = move
            taken_on = stop.kind == "pick" and other and other.task.id == move.task.id
            if other and not taken_on and "first_leg" in (move.kind, other.kind):
                name = quote(place.label)
                yield f"task {move.id} finds the load of task {other.task.id} at {name}"


def _stack_faults(
    stacks: Stacks, inventory: Inventory, stops: Sequence[tuple[Move, Stop]]
) -> Iterator[str]:
    """Yield the first stop that is not made at the top of its stack. Later ones mean little."""
    contents = Contents(stacks, (load for load in inventory if stacks.is_stack(load.place)))
    for move, stop in stops:
        if cause := _stop_fault(contents, move, stop.kind):
            yield _cannot(move, stop, cause)
            return


def _stop_fault(contents: Contents, move: Move, kind: StopKind) -> str:
    """Make a stop on the stacks, or return why it cannot be made."""
    stacks, place = contents.stacks, move.place(kind)
    key, level, pile = stacks.key(place), stacks.level(place), contents.pile(place)
    if move.as_listed and stacks.means_top(place):
        level = len(pile) + (kind == "drop")
    if key is None:
        if move.load in contents.loads:
            return "it stands in the yard"
        true_place = contents.measured(place, move.load_type)
    elif kind == "drop":
        if not len(pile) < level <= stacks.capacity(key):
            return f"there is no room, as the stack is {len(pile)} high"
        if level > len(pile) + 1:
            return f"it would float, as the stack is {len(pile)} high"
        if refusal := contents.refusal(move.dropped):
            return str(refusal)
        contents.put(move.dropped)
        true_place = contents.loads[move.load].place
    elif pile[level - 1 : level] != [move.load]:
        return "it is not there"
    elif level < len(pile):
        return f"it is under load {quote(pile[level])}"
    else:
        true_place = contents.loads[move.load].place
        contents.take(move.load)
    site = stacks.site
    planned, real = move.height(site, kind), site.height(true_place)
    if site.cranes[move.crane or 0].hoist and abs(planned - real) > TOLERANCE:
        return f"the spreader stops at {planned:g} m, and the load's top is at {real:g} m"
    return ""


def _lane_faults(
    stacks: Stacks, inventory: Inventory | None, stops: Sequence[tuple[Move, Stop]]
) -> Iterator[str]:
    """Yield each stop at a lane that has no room for its load."""
    leave_at: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for load in inventory or ():
        if lane := stacks.lane(load.place):
            leave_at[lane.name][load.id] = math.inf if load.leaves_at is None else load.leaves_at
    for move, stop in stops:
        lane = stacks.lane(move.place(stop.kind))
        if lane is None or lane.holds is None:
            continue
        name, now = move.load or move.task.id, stop.start + TOLERANCE
        others = {load: at for load, at in leave_at[lane.name].items() if at > now and load != name}
        if len(others) >= lane.holds:
            yield _cannot(move, stop, f"there is no room beside load {quote(next(iter(others)))}")
        stays = math.inf if lane.clears_after is None else lane.clears_after
        leave_at[lane.name] = {**others, name: stop.end + (stays if stop.kind == "drop" else 0.0)}


def _cannot(move: Move, stop: Stop, cause: str) -> str:
    load = f"load {quote(move.load)}" if move.load else "its load"
    return (
        f"task {move.task.id} cannot {stop.kind} {load} at "
        f"{quote(move.place(stop.kind).label)} at {stop.start:.2f} s: {cause}"
    )
