"""Moves for tasks without an inventory: each as it stands, or in two legs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from crane_twin.model.names import quote
from crane_twin.model.precedence import ready_first
from crane_twin.model.site import Place
from crane_twin.model.stacks import StackKey
from crane_twin.model.task import STOP_KINDS, Task
from crane_twin.planning.yard.sequence import BlockedError, MoveSequence, Step


class PlainMover:
    """All that it knows of the yard is which handover places hold a load."""

    def __init__(
        self, sequence: MoveSequence, tasks: Sequence[Task], occupied: Iterable[Place]
    ) -> None:
        self._sequence, self._stacks = sequence, sequence.stacks
        self._awaited: dict[StackKey | None, list[str]] = {}  # Tasks that wait to drop there.
        # If the first that a list does at a place is to pick, a load stands there.
        first_stops: dict[StackKey | None, str] = {}
        for task in tasks if self._stacks.site.handover else ():
            for kind in STOP_KINDS:
                first_stops.setdefault(self._stacks.key(task.place(kind)), kind)
        self._full = {key for key, kind in first_stops.items() if kind == "pick"}
        between_legs = (task.origin for task in tasks if task.move == "second_leg")
        self._full.update(map(self._stacks.key, (*occupied, *between_legs)))

    def resume(self, move: Task, picked: bool) -> bool:
        """Take in a move that is under way. Tell whether it can still be made."""
        goal = self._stacks.key(move.destination)
        if not picked and move.move == "first_leg" and goal in self._full:
            return False
        self._carry(move.origin, move.destination)
        self._sequence.add(move)
        return True

    def line_up(self, tasks: list[Task], now: float | None) -> tuple[list[Task], dict[str, str]]:
        """Return the tasks in the order to `do` or `block` them. None is ruled out yet."""
        return ready_first(tasks, self._stacks.used_by, now), {}

    def do(self, task: Task) -> None:
        sequence, origin, goal = self._sequence, task.origin, task.destination
        sequence.check_turn(task, origin, goal)
        sequence.check_reach(task, origin, goal)
        key = self._stacks.key(goal)
        if self._stacks.is_handover(key) and key in self._full and key != self._stacks.key(origin):
            self._awaited.setdefault(key, []).append(task.id)
            raise BlockedError(f"handover place {quote(goal.label)} already holds a load")
        source = self._stacks.key(origin)
        if source in self._awaited and source not in self._full:
            bringer = quote(self._awaited[source][0])
            raise BlockedError(f"its load comes with task {bringer}, which cannot be done now")
        if not sequence.reach.cranes(task, origin, goal):
            self._hand_over(task)
        elif task.move == "second_leg":
            step = Step("second_leg", origin, goal, task.load, task.weight)
            sequence.add(sequence.draft(task, step))
        else:
            sequence.add(task)
        self._carry(origin, goal)

    def block(self, task: Task, reason: str) -> None:
        # A place that is only full must stay open to the task that empties it.
        waits_for_room = task.id in self._awaited.get(self._stacks.key(task.destination), ())
        places = [task.origin] if waits_for_room else [task.origin, task.destination]
        self._sequence.block(task, reason, places)

    def inventory(self) -> None:
        return None

    def _hand_over(self, task: Task) -> None:
        origin, goal = task.origin, task.destination
        if task.move == "second_leg":
            raise BlockedError(
                f"no crane reaches both {quote(origin.label)} and {quote(goal.label)}"
            )
        places = self._stacks.site.handover
        free = [place for place in places if self._stacks.key(place) not in self._full]
        via = self._sequence.handover_place(free, origin, goal)
        if via is None:
            raise self._sequence.no_handover(origin, goal, slots=False)
        self._sequence.add_legs(
            task,
            Step("first_leg", origin, via, task.load, task.weight),
            Step("second_leg", via, goal, task.load, task.weight),
        )

    def _carry(self, origin: Place, destination: Place) -> None:
        self._full.discard(self._stacks.key(origin))
        self._full.add(self._stacks.key(destination))
