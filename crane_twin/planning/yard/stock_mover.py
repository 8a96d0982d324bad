"""Moves for tasks with an inventory: the digs, and then the load itself in one leg or two."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Container, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice

from crane_twin.model.contents import Contents
from crane_twin.model.inventory import Inventory
from crane_twin.model.load import Load
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import ABOUT_ROOM, Blockage
from crane_twin.model.site import Place, Zone
from crane_twin.model.task import ANY_SLOT, WHEREVER, MoveKind, Task, is_open
from crane_twin.planning.yard.demand import Demand
from crane_twin.planning.yard.naming import name_loads
from crane_twin.planning.yard.sequence import BlockedError, MoveSequence, draft
from crane_twin.planning.yard.slot_choice import Search, SlotChooser

# A load is stacked this share of the way to where it is wanted next. Its next move is then the
# shorter one, as that is the one for which a vehicle waits.
_TOWARD_NEXT = 2 / 3
# Where no slot has room, so many are tried for whether they can be cleared.
_SLOTS_TO_CLEAR = 4
# Digs for later tasks are to end so many seconds before a task is ready, as their time is rough.
_MARGIN = 30.0


class StockMover:
    """Tries each task on a copy of the inventory, and takes its moves back if it fails."""

    def __init__(self, sequence: MoveSequence, inventory: Inventory) -> None:
        self._sequence, self._contents = sequence, Contents(sequence.stacks, inventory)
        self._stacks, self._reach = sequence.stacks, sequence.reach
        self._site = sequence.stacks.site
        self._last_move: dict[str, str] = {}  # Of each load.
        self._digs: defaultdict[str, list[str]] = defaultdict(list)  # Of each task.
        self._kept_for: dict[str, str] = {}  # The first blocked task of each load.
        self._steps: list[tuple[Move, Load | None]] = []  # Each with its load as it stood before.
        self._to_dig_ahead: deque[Task] = deque()
        self._demand = Demand(self._stacks)
        self._slots = SlotChooser(self._contents, self._reach, self._demand, sequence.barred)

    def resume(self, move: Move, tasks: Sequence[Task], others: Sequence[Move]) -> Move | None:
        """Add a move that is under way and return it, unless it can no longer be made.

        One that is committed goes elsewhere if it must, clear of the `others` that are under way.
        If it has nowhere to go, raise `BlockedError`.
        """
        if not (move.committed or (self._is_on_top(move) and self._fits(move))):
            return None
        fits = self._fits(move)
        self._contents.take(move.load)
        goal = move.destination if fits else self._redirect(move, tasks, others)
        move = replace(move, destination=self._contents.measured(goal, move.load_type))
        self._contents.drop(move.dropped)
        return self._add(move)

    def line_up(
        self, tasks: list[Task], now: float | None, held: Container[str]
    ) -> tuple[list[Task], dict[str, Reason]]:
        """Return the tasks with their loads, in the order to `do` or `block` them.

        Also return the cause for each task whose load cannot be found.
        """

        def ties(task: Task | Move) -> list[Hashable]:
            return [task.load, *self._stacks.used_by(replace(task, origin=self._origin_of(task)))]

        between_legs = self._sequence.between_legs
        tasks = [
            replace(t, origin=WHEREVER) if t.id in between_legs and t.load else t for t in tasks
        ]
        named, unfound = name_loads(self._site, tasks, self.inventory())
        named = self._sequence.ready_first(named, ties, now)
        self._demand.expect(named)
        self._to_dig_ahead.extend(t for t in named if t.id not in unfound and t.id not in held)
        return named, {name: Blockage.LOAD_NOT_FOUND(cause=why) for name, why in unfound.items()}

    def do(self, task: Task) -> None:
        self._sequence.check_turn(task, task.destination)
        has_time = self._sequence.is_idle_before(task) and self._may_dig_ahead()
        self._draft(task)
        if has_time:
            # The task can be done. Its crane will wait for it, and may dig for others till then.
            self._take_back(0)
            self._demand.add(task)
            self._dig_ahead(task)
            self._draft(task)
        self._commit(task)

    def block(self, task: Task, reason: Reason) -> None:
        self._kept_for.setdefault(task.load, task.id)
        self._sequence.block(task, reason, (self._origin_of(task), task.destination))

    def unblock(self) -> None:
        self._kept_for.clear()
        self._sequence.unblock()

    def inventory(self) -> Inventory:
        return Inventory(dict(self._contents.loads))

    def _origin_of(self, task: Task | Move) -> Place:
        load = self._contents.loads.get(task.load)
        return load.place if load else task.origin

    def _is_on_top(self, move: Move) -> bool:
        if not self._stacks.is_stack(move.origin):
            is_gone = move.task.origin == WHEREVER and move.load not in self._contents.loads
            return not (is_gone or self._stacks.is_stack(self._origin_of(move)))
        pile = self._contents.pile(move.origin)
        return pile[-1:] == [move.load] and len(pile) == self._stacks.level(move.origin)

    def _fits(self, move: Move) -> bool:
        """Tell whether a move's destination is still where its load would come to stand."""
        goal = move.destination
        if not self._stacks.is_stack(goal):
            return not is_open(goal)
        pile, level = self._contents.pile(goal), self._stacks.level(goal)
        if move.load in pile:
            return len(pile) == level
        return len(pile) + 1 == level and self._contents.refusal(move.dropped) is None

    def _redirect(self, move: Move, tasks: Sequence[Task], others: Sequence[Move]) -> Place:
        """Return a place for a load that is on the hook, which its own crane serves."""
        task = replace(move.task, crane=move.crane, weight=move.weight, load_type=move.load_type)
        goal = task.destination if move.ends_task else ANY_SLOT
        load = replace(move.dropped, place=goal)
        if self._stacks.leads_out(goal):
            return self._sequence.gate_for(task, replace(load, place=move.origin))
        if not is_open(goal):
            if refusal := self._refusal(task, load):
                raise BlockedError(refusal)
            return self._contents.top(goal, load.load_type)
        demand, shared = Demand(self._stacks), move.kind == "first_leg"
        demand.expect([other for other in tasks if other.id != task.id or not move.delivers])
        busy = {key for other in others for key in self._stacks.used_by(other)}
        search = Search(
            load=replace(load, place=WHEREVER),
            near=move.origin if is_open(move.destination) else move.destination,
            cranes=(0, 1) if shared else (move.crane or 0,),
            zone=self._site.zone_meant(goal),
            keep_free=self._origin_of(task) if move.kind == "dig" else None,
            shared=shared,
        )
        if choice := SlotChooser(self._contents, self._reach, demand, busy).choose(search):
            return choice.place
        raise BlockedError(Blockage.NO_ROOM())

    def _draft(self, task: Task) -> None:
        """Make all of a task's moves on the copy, or none."""
        with self._all_or_none():
            self._check_not_kept(task.load, *self._contents.above(task.load))
            if self._origin_of(task) == WHEREVER:
                raise BlockedError(Blockage.NOT_IN_YARD(load=quote(task.load)))
            self._sequence.check_reach(task, self._origin_of(task))
            for name in self._contents.above(task.load):
                if not self._dig(task, self._contents.loads[name], self._delivered(task)):
                    load, above = quote(task.load), quote(name)
                    raise BlockedError(Blockage.NO_ROOM_TO_DIG(load=load, above=above))
            self._demand.remove(task)
            try:
                self._deliver(task)
            except BlockedError:
                self._demand.add(task)
                raise

    def _check_not_kept(self, *loads: str) -> None:
        for load in loads:
            if load in self._kept_for:
                other = quote(self._kept_for[load])
                raise BlockedError(Blockage.LOAD_KEPT(load=quote(load), task=other))

    def _delivered(self, task: Task) -> Load:
        return Load(task.load, task.destination, task.weight, task.load_type)

    # Digging.

    def _dig(self, task: Task, load: Load, keep_clear: Load) -> bool:
        """Set a load down elsewhere, making room for it if need be. Tell whether that was done."""
        search = self._dig_search(task, load, keep_clear)
        spot = self._slot_for(task, search) or self._borrowed_slot(task, search)
        if spot:
            self._step(task, "dig", load, spot)
        return spot is not None

    def _borrowed_slot(self, task: Task, search: Search) -> Place | None:
        """Let a task that makes room dig onto the stacks of those that wait for room."""
        barred, blocked = self._sequence.barred, self._sequence.blocked
        kept = {key for key, name in barred.items() if blocked[name].code not in ABOUT_ROOM}
        if len(kept) == len(barred) or not self._stacks.leads_out(task.destination):
            return None
        choice = SlotChooser(self._contents, self._reach, self._demand, kept).choose(search)
        return choice.place if choice else None

    def _dig_search(
        self, task: Task, load: Load, keep_clear: Load, zone: Zone | None = None
    ) -> Search:
        lift = self._move(task, "dig", load, load.place)
        self._sequence.check_reach(lift, load.place)
        cranes = self._reach.cranes(lift, load.place)
        return Search(
            load=load,
            near=load.place,
            cranes=cranes,
            zone=zone,
            keep_clear=keep_clear,
            keep_free=self._origin_of(task),
        )

    def _may_dig_ahead(self) -> bool:
        """Tell whether any task's load is buried, having passed over those that are not."""
        while self._to_dig_ahead and not self._contents.above(self._to_dig_ahead[0].load):
            self._to_dig_ahead.popleft()
        return bool(self._to_dig_ahead)

    def _dig_ahead(self, awaited: Task) -> None:
        """Free the loads of a task and of later ones, as far as that delays nothing."""
        while self._to_dig_ahead:
            task = self._to_dig_ahead[0]
            until = math.inf if task is awaited else awaited.ready_at - _MARGIN
            if task.id not in self._sequence.blocked and not self.dig_out(task, until):
                return
            self._to_dig_ahead.popleft()

    def dig_out(self, task: Task, until: float = math.inf) -> bool:
        """Add those of a task's digs that do no harm. Tell whether there was time for them."""
        is_next = self._demand.next_task(task.load) is task
        for name in self._contents.above(task.load) if is_next else ():
            dig = self._harmless_dig(task, self._contents.loads[name])
            if dig is None:
                break
            cranes = self._reach.cranes(dig, dig.origin, dig.destination)
            if self._sequence.ends_about(dig, cranes) > until:
                return False
            self._contents.take(name)
            self._contents.drop(dig.dropped)
            self._add(dig)
        return True

    def _harmless_dig(self, task: Task, load: Load) -> Move | None:
        """Return the dig of a load that would otherwise still be there at a task's turn."""
        demand, turn = self._demand, self._demand.wanted_at[task.load]
        sooner = min(demand.first_wanted([load.id]), demand.first_drop(load.place))
        if sooner < turn or load.id in self._kept_for:
            return None
        try:
            choice = self._slots.choose(self._dig_search(task, load, self._delivered(task)))
        except BlockedError:
            return None
        if choice is None or any(choice.harm):
            return None
        return replace(self._move(task, "dig", load, choice.place), after=())

    # Making room.

    def _slot_for(self, task: Task, search: Search) -> Place | None:
        """Return a slot that has room, or else one from which the twin's own loads can go."""
        if choice := self._slots.choose(search):
            return choice.place
        if not (self._site.zones or self._site.load_types):
            return None  # Where this load has no room, no other has.
        for load in islice(self._clearable(search), _SLOTS_TO_CLEAR):
            with suppress(BlockedError), self._all_or_none():
                self._clear(task, load)
                return self._contents.top(load.place, load.load_type)
        return None

    def _clearable(self, search: Search) -> Iterator[Load]:
        """Yield a load at each slot where the load in its way could go where it cannot."""
        own = self._site.load_type(search.load.load_type)
        for place in self._slots.taken(search):
            load = replace(search.load, place=place)
            others = self._contents.in_the_way(load)
            if others and self._contents.fits_on(load.load_type, others[0].id):
                others = others[:1] if self._contents.pile(place) else others
            if not others or not all(other.chosen_in for other in others):
                continue
            confined = search.zone and others[0].chosen_in != search.zone.name
            if confined or self._site.load_type(others[0].load_type) is not own:
                yield load

    def _filled_by_choice(self, search: Search) -> Iterator[Place]:
        """Yield the slots whose top load stands where the twin chose to put it."""
        for place in self._slots.taken(search):
            pile = self._contents.pile(place)
            if pile and self._contents.loads[pile[-1]].chosen_in:
                yield place

    def _clear(self, task: Task, load: Load) -> None:
        """Take away what the twin has put in the way of a load, which is given at its goal."""
        while refusal := self._refusal(task, load):
            in_the_way = self._contents.in_the_way(load)
            if not (in_the_way and in_the_way[0].chosen_in):
                raise BlockedError(refusal)
            self._move_away(task, in_the_way[0], load)

    def _refusal(self, task: Task, load: Load) -> Reason | None:
        if refusal := self._contents.refusal(load):
            return refusal
        top = self._contents.top(load.place, load.load_type)
        lift = draft(task, "direct", load, top)
        return None if self._reach.cranes(lift, top) else self._reach.why_not(lift, top)

    def _move_away(self, task: Task, other: Load, load: Load) -> None:
        self._check_not_kept(other.id)
        search = self._dig_search(task, other, load, self._site.zones.get(other.chosen_in))
        can_go = other.id != task.load and not self._contents.above(other.id)
        choice = self._slots.choose(search) if can_go else None
        if choice is None:
            place = quote(load.place.label)
            raise BlockedError(Blockage.NO_ROOM_TO_CLEAR(load=quote(other.id), place=place))
        self._step(task, "dig", other, choice.place)

    def _clear_for_later_drops(self, task: Task, load: Load) -> None:
        """Take the twin's loads off a stack now, if they would be buried and yet in the way."""
        key, pile = self._stacks.key(load.place), self._contents.pile(load.place)
        if key is None or not (pile and self._contents.loads[pile[-1]].chosen_in):
            return
        capacity = self._stacks.capacity(key)
        needed = 1 + self._demand.most_dropped(load.place, capacity)
        with suppress(BlockedError):
            while pile and len(pile) + needed > capacity:
                if not (top := self._contents.loads[pile[-1]]).chosen_in:
                    break
                self._move_away(task, top, load)

    # Delivering.

    def _deliver(self, task: Task) -> None:
        origin = self._origin_of(task)
        if task.load not in self._contents.loads:
            origin = self._contents.measured(origin, task.load_type)
        load = Load(task.load, origin, task.weight, task.load_type)
        goal = self._goal(task, load)
        self._sequence.check_reach(task, goal)
        kind = self._sequence.last_kind(task)
        if not self._reach.cranes(task, origin, goal):
            via = self._handover_place(task, load, goal)
            self._step(task, "first_leg", load, via)
            kind, load = "second_leg", replace(load, place=via)
        self._step(task, kind, load, goal)

    def _goal(self, task: Task, load: Load) -> Place:
        """Return where a task's load will stand, once room has been made for it."""
        contents, goal = self._contents, task.destination
        if self._stacks.leads_out(goal):
            return contents.measured(self._sequence.gate_for(task, load), load.load_type)
        if is_open(goal):
            return self._free_slot(task, load)
        if task.load in contents.pile(goal):
            return load.place
        self._sequence.check_reach(task, self._stacks.cell(goal, 1))
        arriving = replace(load, place=goal)
        self._clear(task, arriving)
        self._clear_for_later_drops(task, arriving)
        return contents.top(goal, load.load_type)

    def _free_slot(self, task: Task, load: Load) -> Place:
        """Return a slot that one crane can take the load to, or else one that takes both."""
        zone, near = self._site.zone_meant(task.destination), load.place
        onward = self._demand.next_task(load.id)
        if onward and (ends := self._site.places_meant(onward.destination)):
            near = replace(near, x=near.x + _TOWARD_NEXT * (ends[0].x - near.x))
        for cranes in dict.fromkeys(
            (self._reach.cranes(task, load.place), self._reach.cranes(task))
        ):
            search = Search(load=load, near=near, cranes=cranes, zone=zone)
            if spot := self._slot_for(task, search):
                return spot
        if zone and self._stacks.in_zone(self._stacks.key(load.place) or 0, zone):
            return load.place
        raise BlockedError(
            Blockage.NO_ROOM_IN_ZONE(zone=quote(zone.name)) if zone else Blockage.NO_ROOM()
        )

    def _handover_place(self, task: Task, load: Load, goal: Place) -> Place:
        self._sequence.check_legs(task)
        contents, origin = self._contents, load.place
        tables = (contents.top(place, load.load_type) for place in self._site.handover)
        free = [place for place in tables if not contents.refusal(replace(load, place=place))]
        if via := self._sequence.handover_place(free, origin, goal):
            return via
        midway = Place("", (origin.x + goal.x) / 2, (origin.y + goal.y) / 2)
        delivered = replace(load, place=goal)
        search = Search(load=load, near=midway, cranes=(0, 1), keep_clear=delivered, shared=True)
        if choice := self._slots.choose(search):
            return choice.place
        for place in islice(self._filled_by_choice(search), _SLOTS_TO_CLEAR):
            with suppress(BlockedError), self._all_or_none():
                before = list(contents.pile(goal)), contents.refusal(delivered)
                self._clear(task, replace(load, place=place))
                if (contents.pile(goal), contents.refusal(delivered)) != before:
                    raise BlockedError(Blockage.NO_ROOM())  # That took the destination's room.
                return contents.top(place, load.load_type)
        raise self._sequence.no_handover(origin, goal, slots=self._site.slots is not None)

    # Trying moves on the copy, and adding them to the sequence.

    def _move(self, task: Task, kind: MoveKind, load: Load, goal: Place) -> Move:
        """A task that names its crane has that one dig, unless a load is too heavy for it."""
        move = draft(task, kind, load, goal)
        too_heavy = task.crane is not None and not self._site.cranes[task.crane].lifts(load.weight)
        return replace(move, crane=None) if kind == "dig" and too_heavy else move

    def _step(self, task: Task, kind: MoveKind, load: Load, goal: Place) -> None:
        move = self._move(task, kind, load, goal)
        self._steps.append((move, self._contents.take(load.id)))
        self._contents.drop(move.dropped)

    @contextmanager
    def _all_or_none(self) -> Iterator[None]:
        count = len(self._steps)
        try:
            yield
        except BlockedError:
            self._take_back(count)
            raise

    def _take_back(self, count: int) -> None:
        while len(self._steps) > count:
            move, before = self._steps.pop()
            self._contents.take(move.load)
            if before:
                self._contents.put(before)

    def _commit(self, task: Task) -> None:
        steps = [move for move, _ in self._steps]
        self._steps.clear()
        last = steps.pop()
        first_leg = steps.pop() if steps and steps[-1].kind == "first_leg" else None
        for dig in steps:
            self._add(dig)
        # The load waits for its digs to land, so that a done task has left none in the air.
        after = [*self._digs[task.id], *self._earlier_moves(last)]
        if first_leg:
            self._sequence.add_legs(first_leg, last, [*after, *self._earlier_moves(first_leg)])
        else:
            self._sequence.add(last, after)
        self._last_move[task.load] = task.id

    def _add(self, move: Move) -> Move:
        move = self._sequence.add(move, self._earlier_moves(move))
        self._last_move[move.load] = move.id
        if move.kind == "dig":
            self._digs[move.task.id].append(move.id)
        return move

    def _earlier_moves(self, move: Move) -> list[str]:
        """Return the last move of the same load, and those that clear the ground for its drop."""
        earlier = [self._last_move[move.load]] if move.load in self._last_move else []
        goal = move.destination
        if self._site.load_types and self._stacks.is_stack(goal) and self._stacks.level(goal) == 1:
            earlier += self._sequence.last_at(self._contents.neighbours(goal, move.load_type))
        return earlier
