"""Where each load stood during a run, and from when to when."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move
from crane_twin.model.plan import Plan
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import Stacks
from crane_twin.views.run import made


@dataclass(eq=False)
class Stay:
    """A load at one place. `taken_by` is the move that takes it away, or was to."""

    load: str  # its id, or "" if it is not known
    place: Place
    start: float = -math.inf
    end: float = math.inf
    taken_by: Move | None = None
    load_type: str = ""


def stays(site: Site, moves: Sequence[Move], plan: Plan, inventory: Inventory | None) -> list[Stay]:
    """Replay a run's stops. A load that a pick finds unlisted is there from its task's arrival."""
    found = [Stay(load.id, load.place, load_type=load.load_type) for load in inventory or ()]
    by_id = {stay.load: stay for stay in found}
    by_cell: dict[tuple[float, float, int], list[Stay]] = defaultdict(list)
    in_lanes: dict[str, list[Stay]] = defaultdict(list)
    stacks, done = Stacks(site), made(plan)

    def pick(time: float, move: Move) -> None:
        place = move.origin
        here = by_cell[place.x, place.y, place.tier]
        stay = by_id.pop(move.load, None)
        if stay is None or stay.taken_by:
            # Of the task that brought a load and the one that takes it on, one may name no load.
            free = (one for one in reversed(here) if not one.taken_by)
            stay = next((one for one in free if not (one.load and move.load)), None)
        if stay is None:
            if not math.isfinite(place.x):
                return
            stay = Stay(move.load, place, move.task.arrival or -math.inf, load_type=move.load_type)
            if lane := stacks.lane(place):  # It comes once it is ready, and there is room.
                ends = sorted((other.end for other in in_lanes[lane.name]), reverse=True)
                stay.start = max([move.task.ready_at, *ends[(lane.holds or 1) - 1 :]])
                in_lanes[lane.name].append(stay)
            found.append(stay)
        stay.end, stay.taken_by, stay.load = time, move, stay.load or move.load

    def drop(time: float, move: Move) -> None:
        place = move.destination
        lane = stacks.lane(place)
        if inventory is not None and stacks.key(place) is None and not lane:
            return  # It has left through a gate.
        found.append(stay := Stay(move.load, place, start=time, load_type=move.load_type))
        if lane:
            stay.end = math.inf if lane.clears_after is None else time + lane.clears_after
            in_lanes[lane.name].append(stay)
            return
        by_cell[place.x, place.y, place.tier].append(stay)
        if move.load:
            by_id[move.load] = stay

    stops = []
    for move in moves:
        own = done.get(move.id)
        stops.append((own.pick.end if own and own.pick else math.inf, pick, move))
        if own and own.drop:
            stops.append((own.drop.end, drop, move))
    for time, make, move in sorted(stops, key=lambda stop: stop[0]):
        # Of a lane that an operator clears, all that is known is that it had room for each stop.
        lane = stacks.lane(move.origin if make is pick else move.destination)
        if lane and lane.holds and time < math.inf:
            latest = sorted(in_lanes[lane.name], key=lambda stay: stay.end)[-lane.holds :]
            in_lanes[lane.name], there = latest, [stay for stay in latest if stay.end > time]
            if len(there) >= lane.holds:
                there[0].end = time
        make(time, move)
    return found
