"""Moves for tasks with an inventory: the digs, and then the load itself in one leg or two."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

from crane_twin.model.inventory import Inventory, Load, full_stack
from crane_twin.model.names import quote
from crane_twin.model.precedence import ready_first
from crane_twin.model.site import Place
from crane_twin.model.task import ANY_SLOT, WHEREVER, MoveKind, Task
from crane_twin.planning.yard.contents import Contents
from crane_twin.planning.yard.naming import name_loads
from crane_twin.planning.yard.sequence import BlockedError, MoveSequence, Step
from crane_twin.planning.yard.slot_choice import Demand, SlotChooser


class StockMover:
    """Tries each task on a copy of the inventory, and takes its moves back if it fails."""

    def __init__(self, sequence: MoveSequence, inventory: Inventory) -> None:
        self._sequence, self._contents = sequence, Contents(sequence.stacks, inventory)
        self._stacks, self._reach = sequence.stacks, sequence.reach
        self._last_move: dict[str, str] = {}  # Of each load.
        self._digs: defaultdict[str, list[str]] = defaultdict(list)  # Of each task.
        self._kept_for: dict[str, str] = {}  # The first blocked task of each load.
        self._steps: list[tuple[Step, Load | None]] = []  # Each with its load as it stood before.
        self._demand = Demand(self._stacks)
        self._slots = SlotChooser(self._contents, self._reach, self._demand, sequence.barred)

    def resume(self, move: Task, picked: bool) -> bool:
        """Take in a move that is under way. Tell whether it can still be made."""
        if not (picked or self._still_fits(move)):
            return False
        self._contents.take(move.load)
        self._contents.drop(Load(move.load, self._contents.top(move.destination), move.weight))
        self._add(move)
        return True

    def line_up(self, tasks: list[Task], now: float | None) -> tuple[list[Task], dict[str, str]]:
        """Return the tasks with their loads, in the order to `do` or `block` them.

        Also return the cause for each task whose load cannot be found.
        """

        def ties(task: Task) -> list[Hashable]:
            return [task.load, *self._stacks.used_by(replace(task, origin=self._origin_of(task)))]

        named, unfound = name_loads(self._stacks.site, tasks, self.inventory())
        named = ready_first(named, ties, now)
        self._demand.expect(named)
        return named, unfound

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

    def block(self, task: Task, reason: str) -> None:
        self._demand.pass_over(task)
        self._kept_for.setdefault(task.load, task.id)
        self._sequence.block(task, reason, (self._origin_of(task), task.destination))

    def inventory(self) -> Inventory:
        return Inventory(dict(self._contents.loads))

    def _origin_of(self, task: Task) -> Place:
        load = self._contents.loads.get(task.load)
        return load.place if load else task.origin

    def _still_fits(self, move: Task) -> bool:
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
                raise BlockedError(
                    f"load {quote(load)} is kept for task {quote(self._kept_for[load])}, "
                    "which cannot be done now"
                )
        if origin == WHEREVER:
            raise BlockedError(f"load {quote(task.load)} is not in the yard")
        self._sequence.check_reach(task, origin)
        for load in in_the_way:
            self._dig(task, self._contents.loads[load])
        self._deliver(task, origin)

    def _dig(self, task: Task, load: Load) -> None:
        self._sequence.check_reach(task, load.place)
        cranes = self._reach.cranes(task, load.place)
        spot = self._slots.choose(load.id, load.place, cranes, load.place, task.destination)
        if spot is None:
            raise BlockedError(
                f"load {quote(task.load)} is under load {quote(load.id)}, "
                "and no slot in reach has room for that"
            )
        self._step("dig", load.id, load.place, spot, load.weight)

    def _deliver(self, task: Task, origin: Place) -> None:
        goal = self._free_slot(task, origin) if task.destination == ANY_SLOT else self._top(task)
        self._sequence.check_reach(task, goal)
        kind: MoveKind = task.move
        if not self._reach.cranes(task, origin, goal):
            via = self._handover_place(task, origin, goal)
            self._step("first_leg", task.load, origin, via, task.weight)
            kind, origin = "second_leg", via
        self._step(kind, task.load, origin, goal, task.weight)

    def _free_slot(self, task: Task, origin: Place) -> Place:
        """Return a slot that one crane can take the load to, or else one that takes both."""
        for cranes in dict.fromkeys((self._reach.cranes(task, origin), self._reach.cranes(task))):
            if spot := self._slots.choose(task.load, origin, cranes, origin):
                return spot
        raise BlockedError("no slot in reach has room")

    def _top(self, task: Task) -> Place:
        goal, pile = task.destination, self._contents.pile(task.destination)
        if task.load in pile:
            return self._contents.loads[task.load].place
        if self._contents.is_full(goal):
            raise BlockedError(full_stack(goal, pile))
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

    def _step(
        self, kind: MoveKind, load: str, origin: Place, goal: Place, weight: float | None
    ) -> None:
        self._steps.append((Step(kind, origin, goal, load, weight), self._contents.take(load)))
        self._contents.drop(Load(load, goal, weight))

    def _commit(self, task: Task, steps: list[Step]) -> None:
        last = steps.pop()
        first_leg = steps.pop() if steps and steps[-1].kind == "first_leg" else None
        for dig in steps:
            self._add(self._sequence.draft(task, dig))
        # The load waits for its digs to land, so that a done task has left none in the air.
        after = [*self._digs[task.id], *self._earlier_move(task.load)]
        if first_leg:
            self._sequence.add_legs(task, first_leg, last, after)
        else:
            self._sequence.add(self._sequence.draft(task, last), after)
        self._last_move[task.load] = task.id

    def _add(self, move: Task) -> None:
        self._sequence.add(move, self._earlier_move(move.load))
        self._last_move[move.load] = move.id
        if move.move == "dig":
            self._digs[move.part_of].append(move.id)

    def _earlier_move(self, load: str) -> list[str]:
        return [self._last_move[load]] if load in self._last_move else []
