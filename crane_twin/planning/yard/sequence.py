"""The moves worked out so far, and the tasks that have had to be left."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from crane_twin.model.load import Load
from crane_twin.model.moves import Move, with_own_id
from crane_twin.model.names import quote
from crane_twin.model.precedence import Ties, tied_order
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import Blockage
from crane_twin.model.site import Place
from crane_twin.model.stacks import StackKey, Stacks
from crane_twin.model.task import STOP_KINDS, MoveKind, Task
from crane_twin.planning.yard.lanes import Lanes
from crane_twin.planning.yard.reach import Reach


class BlockedError(Exception):
    """A task cannot be done now."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason = reason


def draft(task: Task, kind: MoveKind, load: Load, destination: Place) -> Move:
    """Return a move that takes a load from where it stands. It gets its id when it is added."""
    return Move(
        id=task.id,
        task=task,
        kind=kind,
        origin=load.place,
        destination=destination,
        crane=task.crane,
        load=load.id,
        weight=load.weight,
        load_type=load.load_type,
        after=task.after,
    )


class MoveSequence:
    """Moves in an order in which they could be done one at a time.

    Every `after` and every turn points back in this order. So whatever a planner does within
    them, the first unfinished move can always go on, and nothing deadlocks.

    It keeps a rough clock for each crane, which only guides choices.
    """

    def __init__(
        self,
        stacks: Stacks,
        reach: Reach,
        lanes: Lanes,
        task_ids: Iterable[str],
        between_legs: Iterable[str] = (),
        now: float = 0.0,
        ranks: Mapping[str, float] | None = None,
    ) -> None:
        self.stacks, self.reach, self.lanes = stacks, reach, lanes
        self.between_legs = set(between_legs)  # Tasks whose first leg is done, or under way.
        self.moves: list[Move] = []
        self.choices: dict[str, tuple[int, ...]] = {}
        self.blocked: dict[str, Reason] = {}
        self.barred: dict[StackKey, str] = {}  # The first blocked task at each stack.
        self._crane_waits_for: dict[int | None, str] = {}
        self._ids = set(task_ids)
        self._free_at, self._ranks = [now, now], ranks or {}
        self._last_at: dict[StackKey | None, int] = {}

    def add(self, move: Move, after: Iterable[str] = ()) -> Move:
        """Append a move, and return it with its id."""
        move = with_own_id(move, self._ids)
        self._ids.add(move.id)
        rooms = self.lanes.take(move)
        waits = tuple(wait for wait, _ in rooms)
        after = [*after, *(wait.after for wait in waits if wait.after)]
        later = dict.fromkeys(name for name in after if name not in move.after)
        if later or waits != move.waits:
            move = replace(move, after=(*move.after, *later), waits=waits)
        cranes = self.choices[move.id] = self.reach.cranes(move, move.origin, move.destination)
        crane = min(cranes, key=self._free_at.__getitem__, default=move.crane or 0)
        self._free_at[crane] = max([self.ends_about(move, [crane]), *(about for _, about in rooms)])
        self.lanes.give_back(move, self._free_at[crane])
        for key in self.stacks.used_by(move):
            self._last_at[key] = len(self.moves)
        self.moves.append(move)
        return move

    def add_legs(self, first: Move, second: Move, after: Iterable[str] = ()) -> None:
        """Add a handover. It begins only when the work ahead of it at its destination is over.

        A load between its legs therefore waits for no other task, and so frees its place.
        """
        ahead = self._last_at.get(self.stacks.key(second.destination))
        leg = self.add(first, after if ahead is None else [*after, self.moves[ahead].id])
        self.add(second, [leg.id])

    def ends_about(self, move: Move, cranes: Sequence[int]) -> float:
        """Return about when a move would end, if the first of some cranes to be free made it."""
        site, crane = self.stacks.site, min(cranes, key=self._free_at.__getitem__)
        way = site.cranes[crane].gantry.travel_time(move.destination.x - move.origin.x, True)
        stops = sum(move.stop_time(site, crane, kind) for kind in STOP_KINDS)
        return max(self._free_at[crane], move.ready_at) + 2 * way + stops

    def is_idle_before(self, task: Task) -> bool:
        return min(self._free_at) < task.ready_at

    def ready_first(self, tasks: list[Task], ties: Ties, now: float | None) -> list[Task]:
        """Return tasks with those that must wait for their time or their lane put back."""
        if now is None:
            return tasks
        times = {task.id: max(self._ranks.get(task.id, task.ready_at), now) for task in tasks}
        self.lanes.postpone(tasks, times)
        if all(time <= now for time in times.values()):
            return tasks
        return tied_order(tasks, ties, lambda task: times[task.id])

    def last_at(self, stacks: Iterable[StackKey]) -> list[str]:
        """Return the last move so far at each of some stacks."""
        return [self.moves[self._last_at[key]].id for key in stacks if key in self._last_at]

    def gate_for(self, task: Task, load: Load) -> Place:
        """Return the gate, of those that a task may mean, that can take its load soonest."""
        gates = self.stacks.site.places_meant(task.destination)
        served = [gate for gate in gates if self.reach.cranes(task, gate)]
        if not served:
            raise BlockedError(self.reach.why_not(task, gates[0]))

        def rank(gate: Place) -> tuple[bool, bool, bool, float]:
            direct = self.reach.cranes(task, load.place, gate)
            due = self._drop_about(task, load, gate)
            at = max(self.lanes.free_at(gate, task, due), due)
            return at == math.inf, not direct, self.lanes.is_named(gate), at

        gate = min(served, key=rank) if len(served) > 1 else served[0]
        if self.stacks.lane(gate):
            due = self._drop_about(task, load, gate)
            if self.lanes.free_at(gate, task, due) == math.inf:
                raise BlockedError(self.lanes.wait_for(served, due))
        return gate

    def _drop_about(self, task: Task, load: Load, gate: Place) -> float:
        return self.ends_about(draft(task, "direct", load, gate), self.reach.cranes(task, gate))

    def last_kind(self, task: Task) -> MoveKind:
        """Return the kind of the one move that would end a task."""
        return "second_leg" if task.id in self.between_legs else "direct"

    def block(self, task: Task, reason: Reason, places: Iterable[Place]) -> None:
        """Leave a task, and keep its stacks for it."""
        self.blocked[task.id] = reason
        for key in map(self.stacks.key, places):
            if key is not None:
                self.barred.setdefault(key, task.id)

    def keep_list(self, task: Task) -> None:
        """Let no later task of a blocked one's crane pass it."""
        if task.crane is not None:
            self._crane_waits_for.setdefault(task.crane, task.id)

    def unblock(self) -> None:
        self.blocked.clear()
        self.barred.clear()
        self._crane_waits_for.clear()

    def check_turn(self, task: Task, *places: Place) -> None:
        """Refuse a task that must follow a blocked one, by `after` or at one of some places."""
        for earlier in task.after:
            if earlier in self.blocked:
                raise BlockedError(Blockage.AFTER_BLOCKED(task=quote(earlier)))
        if (ahead := self._crane_waits_for.get(task.crane)) is not None:
            raise BlockedError(Blockage.AFTER_BLOCKED(task=quote(ahead)))
        if not self.lanes.lets_in(task):
            raise BlockedError(self.lanes.wait_for([task.origin], -math.inf))
        for place in places:
            if (key := self.stacks.key(place)) in self.barred:
                ahead = quote(self.barred[key])
                raise BlockedError(
                    Blockage.TURN_AFTER_BLOCKED(place=quote(place.label), task=ahead)
                )

    def check_reach(self, task: Task | Move, *places: Place) -> None:
        for place in places:
            if not self.reach.cranes(task, place):
                raise BlockedError(self.reach.why_not(task, place))

    def check_legs(self, task: Task) -> None:
        """Refuse a handover of a load that one of the cranes may not lift."""
        for limits in self.stacks.site.cranes:
            if not limits.lifts(task.weight):
                name, load = limits.name, quote(task.load or task.id)
                raise BlockedError(Blockage.TOO_HEAVY(load=load, weight=task.weight, cranes=name))

    def handover_place(self, free: Sequence[Place], origin: Place, goal: Place) -> Place | None:
        """Return the free place that both cranes serve and that has rested longest, if any."""

        def rank(place: Place) -> tuple[int, float]:
            detour = abs(place.x - origin.x) + abs(place.x - goal.x)
            return self._last_at.get(self.stacks.key(place), -1), detour

        usable = (
            place
            for place in free
            if self.is_shared(place) and self.stacks.key(place) not in self.barred
        )
        return min(usable, key=rank, default=None)

    def is_shared(self, place: Place) -> bool:
        return self.reach.serves(0, place) and self.reach.serves(1, place)

    def no_handover(self, origin: Place, goal: Place, slots: bool) -> BlockedError:
        shared = [
            quote(place.label) for place in self.stacks.site.handover if self.is_shared(place)
        ]
        kind = "handover place or slot" if slots else "handover place"
        taken = f" ({' and '.join(shared)} cannot take a load now)" if shared else ""
        return BlockedError(
            Blockage.NO_HANDOVER(
                origin=quote(origin.label), destination=quote(goal.label), kind=kind, taken=taken
            )
        )
