"""Moves for tasks with an inventory: the digs, and then the load itself in one leg or two."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

from crane_twin.model.contents import Contents
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.precedence import ready_first
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import TaskCode
from crane_twin.model.site import Place
from crane_twin.model.task import ANY_SLOT, WHEREVER, MoveKind, Task
from crane_twin.planning.yard.naming import name_loads
from crane_twin.planning.yard.sequence import BlockedError, MoveSequence, draft
from crane_twin.planning.yard.slot_choice import Demand, SlotChooser


class StockMover:
    """Tries each task on a copy of the inventory, and takes its moves back if it fails."""

    def __init__(self, sequence: MoveSequence, inventory: Inventory) -> None:
        self._sequence, self._contents = sequence, Contents(sequence.stacks, inventory)
        self._stacks, self._reach = sequence.stacks, sequence.reach
        self._last_move: dict[str, str] = {}  # Of each load.
        self._digs: defaultdict[str, list[str]] = defaultdict(list)  # Of each task.
        self._kept_for: dict[str, str] = {}  # The first blocked task of each load.
        self._steps: list[tuple[Move, Load | None]] = []  # Each with its load as it stood before.
        self._demand = Demand(self._stacks)
        self._slots = SlotChooser(self._contents, self._reach, self._demand, sequence.barred)

    def resume(self, move: Move) -> Move | None:
        """Add a move that is under way and return it, unless it can no longer be made."""
        if not (move.picked or self._still_fits(move)):
            return None
        self._contents.take(move.load)
        self._contents.drop(Load(move.load, self._contents.top(move.destination), move.weight))
        return self._add(move)

    def line_up(self, tasks: list[Task], now: float | None) -> tuple[list[Task], dict[str, Reason]]:
        """Return the tasks with their loads, in the order to `do` or `block` them.

        Also return the cause for each task whose load cannot be found.
        """

        def ties(task: Task | Move) -> list[Hashable]:
            return [task.load, *self._stacks.used_by(replace(task, origin=self._origin_of(task)))]

        between_legs = self._sequence.between_legs
        tasks = [
            replace(t, origin=WHEREVER) if t.id in between_legs and t.load else t for t in tasks
        ]
        named, unfound = name_loads(self._stacks.site, tasks, self.inventory())
        named = ready_first(named, ties, now)
        self._demand.expect(named)
        return named, {name: TaskCode.LOAD_NOT_FOUND(cause=why) for name, why in unfound.items()}

    def do(self, task: Task) -> None:
        self._demand.pass_over(task)
        self._sequence.check_turn(task, task.destination)
        self._steps = []
        try:
            self._draft(task)
        except BlockedError:
            for step, before in reversed(self._steps):
                self._contents.take(step.load)
                if before:
                    self._contents.put(before)
            raise
        self._commit(task, [step for step, _ in self._steps])

    def block(self, task: Task, reason: Reason) -> None:
        self._demand.pass_over(task)
        self._kept_for.setdefault(task.load, task.id)
        self._sequence.block(task, reason, (self._origin_of(task), task.destination))

    def inventory(self) -> Inventory:
        return Inventory(dict(self._contents.loads))

    def _origin_of(self, task: Task | Move) -> Place:
        load = self._contents.loads.get(task.load)
        return load.place if load else task.origin

    def _still_fits(self, move: Move) -> bool:
        stacks, pile = self._stacks, self._contents.pile(move.origin)
        key, goal = stacks.key(move.origin), stacks.key(move.destination)
        if key is None:
            found = stacks.key(self._origin_of(move)) is None
        else:
            found = pile[-1:] == [move.load] and len(pile) == stacks.level(move.origin)
        below = len(self._contents.pile(move.destination)) - (goal == key)
        return found and (goal is None or below + 1 == stacks.level(move.destination))

    def _draft(self, task: Task) -> None:
        origin, in_the_way = self._origin_of(task), self._contents.above(task.load)
        for load in (task.load, *in_the_way):
            if load in self._kept_for:
                other = quote(self._kept_for[load])
                raise BlockedError(TaskCode.LOAD_KEPT(load=quote(load), task=other))
        if origin == WHEREVER:
            raise BlockedError(TaskCode.NOT_IN_YARD(load=quote(task.load)))
        self._sequence.check_reach(task, origin)
        for load in in_the_way:
            self._dig(task, self._contents.loads[load])
        self._deliver(task, origin)

    def _dig(self, task: Task, load: Load) -> None:
        self._sequence.check_reach(task, load.place)
        cranes = self._reach.cranes(task, load.place)
        spot = self._slots.choose(load.id, load.place, cranes, load.place, task.destination)
        if spot is None:
            raise BlockedError(TaskCode.NO_ROOM_TO_DIG(load=quote(task.load), above=quote(load.id)))
        self._step(task, "dig", load, spot)

    def _deliver(self, task: Task, origin: Place) -> None:
        goal = self._free_slot(task, origin) if task.destination == ANY_SLOT else self._top(task)
        self._sequence.check_reach(task, goal)
        kind = self._sequence.last_kind(task)
        if not self._reach.cranes(task, origin, goal):
            via = self._handover_place(task, origin, goal)
            self._step(task, "first_leg", Load(task.load, origin, task.weight), via)
            kind, origin = "second_leg", via
        self._step(task, kind, Load(task.load, origin, task.weight), goal)

    def _free_slot(self, task: Task, origin: Place) -> Place:
        """Return a slot that one crane can take the load to, or else one that takes both."""
        for cranes in dict.fromkeys((self._reach.cranes(task, origin), self._reach.cranes(task))):
            if spot := self._slots.choose(task.load, origin, cranes, origin):
                return spot
        raise BlockedError(TaskCode.NO_ROOM())

    def _top(self, task: Task) -> Place:
        goal, pile = task.destination, self._contents.pile(task.destination)
        if task.load in pile:
            return self._contents.loads[task.load].place
        if refusal := self._contents.refusal(Load(task.load, goal)):
            raise BlockedError(refusal)
        return self._contents.top(goal)

    def _handover_place(self, task: Task, origin: Place, goal: Place) -> Place:
        site = self._stacks.site
        free = [place for place in site.handover if not self._contents.pile(place)]
        midway = Place("", (origin.x + goal.x) / 2, (origin.y + goal.y) / 2)
        via = self._sequence.handover_place(free, origin, goal) or self._slots.choose(
            task.load, midway, (0, 1), origin, goal, shared=True
        )
        if via is None:
            raise self._sequence.no_handover(origin, goal, slots=site.slots is not None)
        return via

    def _step(self, task: Task, kind: MoveKind, load: Load, goal: Place) -> None:
        self._steps.append((draft(task, kind, load, goal), self._contents.take(load.id)))
        self._contents.drop(replace(load, place=goal))

    def _commit(self, task: Task, steps: list[Move]) -> None:
        last = steps.pop()
        first_leg = steps.pop() if steps and steps[-1].kind == "first_leg" else None
        for dig in steps:
            self._add(dig)
        # The load waits for its digs to land, so that a done task has left none in the air.
        after = [*self._digs[task.id], *self._earlier_move(task.load)]
        if first_leg:
            self._sequence.add_legs(first_leg, last, after)
        else:
            self._sequence.add(last, after)
        self._last_move[task.load] = task.id

    def _add(self, move: Move) -> Move:
        move = self._sequence.add(move, self._earlier_move(move.load))
        self._last_move[move.load] = move.id
        if move.kind == "dig":
            self._digs[move.task.id].append(move.id)
        return move

    def _earlier_move(self, load: str) -> list[str]:
        return [self._last_move[load]] if load in self._last_move else []
