"""The room in each lane, as the moves that have been planned will leave it."""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from crane_twin.model.load import Load
from crane_twin.model.moves import LaneWait, Move
from crane_twin.model.names import quote
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import Blockage
from crane_twin.model.site import Place
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import Task


class Room(NamedTuple):
    """Room for one load, `seconds` after the move `after` has ended, or else at that time.

    `about` is an estimate of when that is.
    """

    about: float = -math.inf
    after: str = ""
    seconds: float = -math.inf


class Lanes:
    """A lane has room for `holds` loads. Each room is taken by a load, or will come free.

    A load that is dropped takes a room until it is taken away. One that comes in takes a room
    until its pick: from the start if it is listed there, and otherwise once it is ready.
    """

    def __init__(self, stacks: Stacks, loads: Iterable[Load]) -> None:
        self._stacks = stacks
        self._rooms: defaultdict[str, list[Room]] = defaultdict(list)  # A heap for each lane.
        self._standing: defaultdict[str, list[str]] = defaultdict(list)  # Until a pick or a word.
        self._coming: defaultdict[str, dict[str, Task]] = defaultdict(dict)
        self._named: defaultdict[str, set[str]] = defaultdict(set)
        # For each lane that a blocked task waits for, about when the first would use it.
        self._waited_for: dict[str, float] = {}
        leaving: defaultdict[str, list[Room]] = defaultdict(list)
        for load in loads:
            if lane := stacks.lane(load.place):
                if load.leaves_at is None or load.leaves_at == math.inf:
                    self._standing[lane.name].append(load.id)
                else:
                    leaving[lane.name].append(Room(load.leaves_at, seconds=load.leaves_at))
        for name, place in stacks.site.places.items():
            spare = max((place.holds or 0) - len(self._standing[name]), 0)
            rooms = [Room()] * spare + sorted(leaving[name])
            self._rooms[name] = rooms[len(rooms) - spare :]

    def expect(self, tasks: Iterable[Task]) -> None:
        """Note the loads that will come in, and are not listed in their lanes."""
        self._coming.clear()
        self._named.clear()
        for task in sorted(tasks, key=lambda task: task.ready_at):
            if lane := self._entrance(task):
                self._coming[lane.name][task.id] = task
            for lane in filter(None, map(self._stacks.lane, (task.origin, task.destination))):
                self._named[lane.name].add(task.id)

    def is_named(self, place: Place) -> bool:
        """Tell whether a task that is yet to be planned needs this very lane."""
        return bool(self._named[place.name])

    def forget(self, task: Task) -> bool:
        """Keep no room for a task's load. Tell whether any was kept."""
        lane = self._stacks.lane(task.origin)
        return lane is not None and self._coming[lane.name].pop(task.id, None) is not None

    @property
    def are_waited_for(self) -> bool:
        return bool(self._waited_for)

    def has_freed(self, place: Place) -> bool:
        """Tell whether a lane that was waited for has room now. If so, all waits are forgotten."""
        lane = self._stacks.lane(place)
        if lane is None or lane.name not in self._waited_for:
            return False
        if len(self._rooms[lane.name]) <= len(self._come_by(lane, self._waited_for[lane.name])):
            return False
        self._waited_for.clear()
        return True

    def free_at(self, place: Place, task: Task, about: float) -> float:
        """Return about when a place has room for a task's drop, which is due `about` then.

        That is infinity if it takes an operator, or a move that has not been planned.
        """
        lane = self._stacks.lane(place)
        if lane is None or self._stacks.lane(task.origin) is lane:
            return -math.inf
        rooms, waiting = self._rooms[lane.name], self._come_by(lane, about)
        return rooms[0].about if len(rooms) > len(waiting) else math.inf

    def lets_in(self, task: Task) -> bool:
        """Tell whether there will be room for a task's load to come in."""
        lane = self._entrance(task)
        return lane is None or bool(self._rooms[lane.name])

    def has_room_for(self, move: Move) -> bool:
        """Tell whether the lanes will have room for a move, whatever loads are expected."""
        source, goal = self._stacks.lane(move.origin), self._stacks.lane(move.destination)
        if (
            source
            and not move.committed
            and _name(move) not in self._standing[source.name]
            and not self._rooms[source.name]
        ):
            return False
        return goal is None or goal is source or bool(self._rooms[goal.name])

    def wait_for(self, places: Sequence[Place], about: float) -> Reason:
        """Note that a task waits for one of some lanes, and return why the first is full."""
        lanes = [self._stacks.lane(place) or place for place in places]
        for lane in lanes:
            self._waited_for[lane.name] = min(self._waited_for.get(lane.name, about), about)
        lane = lanes[0]
        if standing := self._standing[lane.name]:
            return Blockage.LANE_TAKEN(place=quote(lane.label), load=quote(standing[0]))
        first = self._come_by(lane, about)[0]
        return Blockage.LANE_AWAITED(place=quote(lane.label), task=quote(first.id))

    def take(self, move: Move) -> list[tuple[LaneWait, float]]:
        """Give a move the rooms that it needs. Return its waits, and about when each ends.

        Call `give_back` next.
        """
        waits = []
        source, goal = self._stacks.lane(move.origin), self._stacks.lane(move.destination)
        for lane in filter(None, (source, goal)):
            self._named[lane.name].discard(move.task.id)
        if source and not move.picked:
            self._coming[source.name].pop(move.task.id, None)
            if _name(move) in self._standing[source.name]:
                self._standing[source.name].remove(_name(move))
            elif self._rooms[source.name]:
                room = heapq.heappop(self._rooms[source.name])
                waits.append((LaneWait("pick", room.after, room.seconds), room.about))
        if goal and self._rooms[goal.name] and (goal is not source or move.picked):
            room = heapq.heappop(self._rooms[goal.name])
            waits.append((LaneWait("drop", room.after, room.seconds), room.about))
        return [(wait, about) for wait, about in waits if about > -math.inf]

    def give_back(self, move: Move, ends_about: float) -> None:
        """Note when the rooms that a move has used come free."""
        source, goal = self._stacks.lane(move.origin), self._stacks.lane(move.destination)
        if source and source is not goal and not move.picked:
            heapq.heappush(self._rooms[source.name], Room(ends_about, move.id, 0.0))
        if goal and goal.clears_after is None:
            self._standing[goal.name].append(_name(move))
        elif goal and goal.clears_after is not None:
            room = Room(ends_about + goal.clears_after, move.id, goal.clears_after)
            heapq.heappush(self._rooms[goal.name], room)

    def postpone(self, tasks: Sequence[Task], times: dict[str, float]) -> None:
        """Make each task's time no earlier than its room, as far as can be told without a plan."""
        free = {name: [room.about for room in rooms] for name, rooms in self._rooms.items()}
        coming = Counter(lane.name for lane in map(self._entrance, tasks) if lane)
        for task in sorted(tasks, key=lambda task: times[task.id]):
            if (source := self._entrance(task)) and free[source.name]:
                coming[source.name] -= 1
                times[task.id] = max(times[task.id], free[source.name][0])
            goals = list(map(self._stacks.lane, self._stacks.site.places_meant(task.destination)))
            lanes = [lane for lane in goals if lane and free[lane.name]]
            if lanes and all(goals):
                # Of lanes that are free as soon, a drop takes one that no load is to come in by.
                soonest = {lane: max(times[task.id], free[lane.name][0]) for lane in lanes}
                lane = min(lanes, key=lambda lane: (soonest[lane], coming[lane.name] > 0))
                times[task.id] = soonest[lane]
                heapq.heapreplace(free[lane.name], times[task.id] + (lane.clears_after or 0.0))

    def _entrance(self, task: Task) -> Place | None:
        """Return the lane by which a task's load comes in, unless it stands there already."""
        lane = self._stacks.lane(task.origin)
        return None if lane is None or task.load in self._standing[lane.name] else lane

    def _come_by(self, lane: Place, about: float) -> list[Task]:
        """Return the tasks whose loads will be in a lane by some time, as many as could be."""
        waiting: list[Task] = []
        for other in self._coming[lane.name].values():
            if other.ready_at > about or len(waiting) >= (lane.holds or 0):
                break
            waiting.append(other)
        return waiting


def _name(move: Move) -> str:
    return move.load or move.task.id
