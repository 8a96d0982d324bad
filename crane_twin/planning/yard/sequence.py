"""The moves worked out so far, and the tasks that have had to be left."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from crane_twin.model.inventory import Load
from crane_twin.model.moves import Move, with_own_id
from crane_twin.model.names import quote
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import TaskCode
from crane_twin.model.site import Place
from crane_twin.model.stacks import StackKey, Stacks
from crane_twin.model.task import MoveKind, Task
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
    """

    def __init__(
        self,
        stacks: Stacks,
        reach: Reach,
        task_ids: Iterable[str],
        between_legs: Iterable[str] = (),
    ) -> None:
        self.stacks, self.reach = stacks, reach
        self.between_legs = set(between_legs)  # Tasks whose first leg is done, or under way.
        self.moves: list[Move] = []
        self.choices: dict[str, tuple[int, ...]] = {}
        self.blocked: dict[str, Reason] = {}
        self.barred: dict[StackKey, str] = {}  # The first blocked task at each stack.
        self._ids = set(task_ids)
        self._last_at: dict[StackKey | None, int] = {}

    def add(self, move: Move, after: Iterable[str] = ()) -> Move:
        """Append a move, and return it with its id."""
        move = with_own_id(move, self._ids)
        self._ids.add(move.id)
        if later := [name for name in after if name not in move.after]:
            move = replace(move, after=(*move.after, *dict.fromkeys(later)))
        self.choices[move.id] = self.reach.cranes(move, move.origin, move.destination)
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

    def last_kind(self, task: Task) -> MoveKind:
        """Return the kind of the one move that would end a task."""
        return "second_leg" if task.id in self.between_legs else "direct"

    def block(self, task: Task, reason: Reason, places: Iterable[Place]) -> None:
        """Leave a task, and keep its stacks for it."""
        self.blocked[task.id] = reason
        for key in map(self.stacks.key, places):
            if key is not None:
                self.barred.setdefault(key, task.id)

    def check_turn(self, task: Task, *places: Place) -> None:
        """Refuse a task that must follow a blocked one, by `after` or at one of some places."""
        for earlier in task.after:
            if earlier in self.blocked:
                raise BlockedError(TaskCode.AFTER_BLOCKED(task=quote(earlier)))
        for place in places:
            if (key := self.stacks.key(place)) in self.barred:
                ahead = quote(self.barred[key])
                raise BlockedError(
                    TaskCode.TURN_AFTER_BLOCKED(place=quote(place.label), task=ahead)
                )

    def check_reach(self, task: Task, *places: Place) -> None:
        for place in places:
            if not self.reach.cranes(task, place):
                raise BlockedError(self.reach.why_not(task, place))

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
            TaskCode.NO_HANDOVER(
                origin=quote(origin.label), destination=quote(goal.label), kind=kind, taken=taken
            )
        )
