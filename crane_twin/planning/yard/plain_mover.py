"""Moves for tasks without an inventory: each as it stands, or in two legs."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace

from crane_twin.model.load import Load
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import Blockage
from crane_twin.model.site import Place
from crane_twin.model.stacks import StackKey
from crane_twin.model.task import STOP_KINDS, Task, is_open
from crane_twin.planning.yard.sequence import BlockedError, MoveSequence, draft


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
        between_legs = (task.origin for task in tasks if task.id in sequence.between_legs)
        self._full.update(map(self._stacks.key, (*occupied, *between_legs)))

    def resume(self, move: Move, tasks: Sequence[Task], others: Sequence[Move]) -> Move | None:
        """Add a move that is under way and return it, unless it can no longer be made."""
        if is_open(move.destination):
            own = replace(move.task, crane=move.crane)
            move = replace(move, destination=self._sequence.gate_for(own, _load(own, move.origin)))
        goal = self._stacks.key(move.destination)
        if not move.committed and move.kind == "first_leg" and goal in self._full:
            return None
        self._carry(move.origin, move.destination)
        return self._sequence.add(move)

    def line_up(
        self, tasks: list[Task], now: float | None, held: Container[str]
    ) -> tuple[list[Task], dict[str, Reason]]:
        """Return the tasks in the order to `do` or `block` them. None is ruled out yet."""
        return self._sequence.ready_first(tasks, self._stacks.used_by, now), {}

    def do(self, task: Task) -> None:
        sequence, origin, goal = self._sequence, task.origin, task.destination
        sequence.check_turn(task, origin, goal)
        sequence.check_reach(task, origin)
        if self._stacks.leads_out(goal):
            goal = sequence.gate_for(task, _load(task, origin))
        sequence.check_reach(task, goal)
        key = self._stacks.key(goal)
        if self._stacks.is_handover(key) and key in self._full and key != self._stacks.key(origin):
            self._awaited.setdefault(key, []).append(task.id)
            raise BlockedError(Blockage.HANDOVER_FULL(place=quote(goal.label)))
        source = self._stacks.key(origin)
        if source in self._awaited and source not in self._full:
            bringer = quote(self._awaited[source][0])
            raise BlockedError(Blockage.LOAD_AFTER_BLOCKED(task=bringer))
        if not sequence.reach.cranes(task, origin, goal):
            self._hand_over(task, goal)
        elif task.id in sequence.between_legs or goal != task.destination:
            sequence.add(draft(task, sequence.last_kind(task), _load(task, origin), goal))
        else:
            sequence.add(Move.of(task))
        self._carry(origin, goal)

    def block(self, task: Task, reason: Reason) -> None:
        # A place that is only full must stay open to the task that empties it.
        waits_for_room = task.id in self._awaited.get(self._stacks.key(task.destination), ())
        places = [task.origin] if waits_for_room else [task.origin, task.destination]
        self._sequence.block(task, reason, places)

    def unblock(self) -> None:
        self._awaited.clear()
        self._sequence.unblock()

    def inventory(self) -> None:
        return None

    def _hand_over(self, task: Task, goal: Place) -> None:
        origin = task.origin
        self._sequence.check_legs(task)
        if task.id in self._sequence.between_legs:
            raise BlockedError(
                Blockage.NO_CRANE(origin=quote(origin.label), destination=quote(goal.label))
            )
        places = self._stacks.site.handover
        free = [place for place in places if self._stacks.key(place) not in self._full]
        via = self._sequence.handover_place(free, origin, goal)
        if via is None:
            raise self._sequence.no_handover(origin, goal, slots=False)
        self._sequence.add_legs(
            draft(task, "first_leg", _load(task, origin), via),
            draft(task, "second_leg", _load(task, via), goal),
        )

    def _carry(self, origin: Place, destination: Place) -> None:
        self._full.discard(self._stacks.key(origin))
        self._full.add(self._stacks.key(destination))


def _load(task: Task, place: Place) -> Load:
    return Load(task.load, place, task.weight, task.load_type)
