"""Keeps the live scene's loads in step with the statuses of tasks and moves, and the inventory."""

from __future__ import annotations

from collections.abc import Container, Mapping

from crane_twin.control.messages import MoveStatus, TaskState, TaskStatus
from crane_twin.model.errors import InputError
from crane_twin.model.places import locate
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import Stacks
from crane_twin.views.loads import Cell, Loads

_ON_THE_HOOK = TaskState.CARRYING, TaskState.DROPPING


class LoadTracker:
    """A task's load is marked from its acceptance. It is the task's moves that shift it."""

    def __init__(self, site: Site) -> None:
        self._site = site
        stacks = Stacks(site)
        self.loads = Loads(place for place in site.places.values() if stacks.key(place) is None)
        self._unfinished: dict[str, TaskStatus] = {}
        self._in_hand: dict[str, MoveStatus] = {}  # by crane
        self._stock: Mapping[Cell, str] | None = None
        self._stock_stamp = 0.0

    def task(self, status: TaskStatus) -> None:
        known = self._unfinished.pop(status.id, None)
        if not status.state.final:
            self._unfinished[status.id] = status
        if any(_name(move) == status.id for move in self._in_hand.values()):
            return
        if status.state.final:
            self.loads.forget(status.id)
        elif status.state is TaskState.ACCEPTED and (not known or known.load != status.load):
            self._expect(status.id, status)

    def move(self, status: MoveStatus) -> None:
        before = self._in_hand.pop(status.crane, None)
        if before is None or before.number != status.number:
            if before:  # Its last status was lost.
                self._finish(before, dropped=before.state in _ON_THE_HOOK)
            self._expect(_name(status), status)
        if status.state.final:
            self._finish(status, dropped=status.state is TaskState.DONE)
            return
        self._in_hand[status.crane] = status
        if status.state in _ON_THE_HOOK:
            self.loads.pick(_name(status))

    def inventory(
        self, stamp: float, standing: Mapping[Cell, str], types: Mapping[str, str] | None = None
    ) -> None:
        self._stock, self._stock_stamp = standing, stamp
        if types is not None:
            coming = {task.load: task.load_type for task in self._unfinished.values()}
            self.loads.types = {**coming, **types}
        self.loads.take_stock(standing)
        for move in self._in_hand.values():
            # The inventory changes at the end of a stop, so what the spreader did is done again.
            self._expect(_name(move), move)
            if move.state in _ON_THE_HOOK:
                self.loads.pick(_name(move))

    def spreader(self, crane: str, loaded: bool) -> str:
        """Shift a load when the spreader locks or unlocks, and return the id of that in hand."""
        move = self._in_hand.get(crane)
        if move and move.state is TaskState.PICKING and loaded:
            self.loads.pick(_name(move))
        elif move and move.state is TaskState.DROPPING and not loaded:
            self.loads.drop(_name(move), move.load)
        return move.load if move else ""

    def planned(self, tasks: Container[str], since: float) -> None:
        """Give up the older tasks that a plan lacks: their last status was lost."""
        for status in list(self._unfinished.values()):
            if status.id not in tasks and status.stamp < since and not status.blocked:
                self.task(status._replace(state=TaskState.CANCELLED))

    def _finish(self, move: MoveStatus, dropped: bool) -> None:
        if dropped:
            self.loads.drop(_name(move), move.load)
        self.loads.forget(_name(move))
        task = self._unfinished.get(_name(move))
        if task and not dropped and move.move != "second_leg":  # Another crane may yet make it.
            self._expect(task.id, task)
        if self._stock is not None and move.stamp <= self._stock_stamp:
            self.inventory(self._stock_stamp, self._stock)

    def _expect(self, name: str, status: TaskStatus | MoveStatus) -> None:
        if status.load and isinstance(status, TaskStatus):
            self.loads.want(name, status.load)
        if status.load_type:
            self.loads.types[status.load] = status.load_type
        if origin := self._place(status.origin):
            self.loads.expect(name, origin, self._place(status.destination) or origin, status.load)

    def _place(self, text: str) -> Place | None:
        """Return a place, unless it has yet to be chosen."""
        try:
            return locate(self._site, text)
        except InputError:
            return None


def _name(move: MoveStatus) -> str:
    """Return the name of a move's load in `Loads`. No task's id holds a line break."""
    return f"\n{move.number}" if move.move == "dig" else move.task
