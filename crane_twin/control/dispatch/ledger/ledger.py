"""The ledger: unfinished tasks, moves under way and the inventory, in step with the journal."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from crane_twin.control.dispatch.ledger import journal_format as form
from crane_twin.control.dispatch.ledger.journal import Journal, JournalError, Records
from crane_twin.control.dispatch.ledger.records import (
    Plain,
    TaskRecord,
    load_from,
    move_from,
    plain_load,
    plain_move,
    plain_record,
    task_of,
)
from crane_twin.control.dispatch.ledger.statuses import (
    Expected,
    move_status,
    plain_status,
    task_status,
)
from crane_twin.control.messages import MoveStatus, TaskStatus
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.places import locate
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import Task, is_open

_LEAST_STEP = 5.0  # s; a clock that goes back by less is waited for.


@dataclass
class Change:
    """All that one transaction changes. A move in a final phase leaves its crane free."""

    records: list[TaskRecord] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    left: dict[str, str | None] = field(default_factory=dict)  # None: the load has gone.
    inventory: Inventory | None = None  # The new `Ledger.loads`.
    starts_inventory: bool = False
    notes: list[Plain] = field(default_factory=list)  # Further entries for the history.
    as_planned: bool = False  # Unless it is, the plan is void.


@dataclass
class Outbox:
    """What has yet to be sent: statuses, entries of the history as JSON, and lines for the log."""

    tasks: list[TaskStatus] = field(default_factory=list)
    moves: list[MoveStatus] = field(default_factory=list)
    history: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


class Ledger:
    """`commit` makes every change: first in the journal, then here, and only then is it told.

    `records` and `tasks` hold the unfinished tasks in the order of acceptance, with times on the
    graph's clock. `unfit` has why some cannot be done on this site. `moves` is by crane. `left`
    is the handover place at which a finished task has left its load. A plan stays good while
    `generation` is the same: `stops_made` then says how far each crane has got with it.

    `loads` is the inventory or, in a block that keeps none, just the loads that stand in lanes.
    `clears_at` is when the next of them is taken away.
    """

    def __init__(self, site: Site, journal: Journal) -> None:
        self.site, self.journal, self.outbox = site, journal, Outbox()
        self._stacks = Stacks(site)
        block = journal.records(form.BLOCK)
        if (name := block.get(form.SITE, site.name)) != site.name:
            raise JournalError(
                f"{journal.name}: belongs to site {quote(name)}, not {quote(site.name)}; "
                "give this site a journal of its own, or its old name"
            )
        # A journal of the first release names no site. It takes the first that all its tasks fit.
        self._named = form.SITE in block
        self._last_number: int = block.get(form.LAST_NUMBER, 0)
        self._has_inventory = bool(block.get(form.HAS_INVENTORY))
        self.loads = self._read_inventory()
        self.clears_at = self.loads.clears_at
        self.left: dict[str, str] = journal.records(form.LEFT)
        self.records: dict[str, TaskRecord] = {}
        self.tasks: dict[str, Task] = {}
        self.unfit: dict[str, Reason] = {}
        self.expected: dict[str, Expected] = {}
        for record in journal.unfinished():
            self._keep(record)
        self.moves: dict[int, Move] = {
            fields["crane"]: move_from(site, fields, self.task(fields["task"]))
            for fields in journal.records(form.MOVE).values()
        }
        self._recalls: dict[int, int] = {}  # The revision of each, by the number of its stop.
        self.generation, self.stops_made = 0, [0, 0]
        times = [*(record.changed for record in self.records.values()), *self._lane_drops()]
        self._latest = max(times, default=-math.inf)
        if not journal.last_entry and (earlier := journal.latest(form.KEPT_ENTRIES)):
            self.commit(earlier[-1].changed, Change(earlier))  # An earlier release kept no history.
            self.outbox.tasks.clear()

    @property
    def inventory(self) -> Inventory | None:
        return self.loads if self._has_inventory else None

    def keeps(self, place: Place) -> bool:
        """Tell whether the loads at a place are in `loads`."""
        return self._has_inventory or self._stacks.lane(place) is not None

    def clear_lanes(self, now: float) -> None:
        """Take away the loads whose time in a lane is over. The plan has foreseen that."""
        self.commit(now, Change(inventory=self.loads.cleared(now), as_planned=True))

    def find(self, task_id: str) -> TaskRecord | None:
        """Return the record of any task that was ever accepted."""
        return self.records.get(task_id) or self.journal.find(task_id)

    def task(self, task_id: str) -> Task:
        record = self.find(task_id)
        assert record, "only an accepted task has moves or followers"
        return self.tasks.get(task_id) or self.read(record)[0]

    def read(self, record: TaskRecord) -> tuple[Task, Reason | None]:
        return task_of(self.site, record, with_inventory=self.inventory is not None)

    def status(self, now: float, record: TaskRecord) -> TaskStatus:
        expected = self.expected.get(record.id, Expected())
        return task_status(self.site, now, record, self.moves.values(), expected)

    def moves_of(self, task_id: str) -> list[Move]:
        return [move for move in self.moves.values() if move.task.id == task_id]

    def fits(self, move: Move) -> bool:
        """Tell whether the site still has what a move under way needs."""
        return not (move.task.id in self.unfit or is_open(move.origin))

    def occupied(self) -> list[Place]:
        """Return the handover places that hold a load of no unfinished task."""
        places = []
        for text in self.left.values():
            with suppress(InputError):
                places.append(locate(self.site, text))
        return places

    def next_number(self, unlike: int = 0) -> int:
        """Return a new number for a move or a stop. A crane's last echo must not pass for it."""
        self._last_number += 1
        return self._last_number if self._last_number != unlike else self.next_number()

    def recall(self, move: Move) -> None:
        """Leave a move's next stop out of all orders from now on."""
        if move.stop not in self._recalls:
            self.journal.write(revise=True)
            self._recalls[move.stop] = self.journal.revision

    def recalled(self, move: Move) -> int:
        """Return the revision from which orders lack a move's next stop, or 0 if they have it."""
        return self._recalls.get(move.stop, 0)

    def commit(self, now: float, change: Change) -> None:
        """Make a change, or raise `JournalError` and make none. A changed move is not recalled."""
        moves = {**self.moves, **{move.crane or 0: move for move in change.moves}}
        moves = {crane: move for crane, move in moves.items() if not move.phase.final}
        told = Outbox()
        history = [*self._history(now, change, moves, told), *change.notes]
        told.history = self.journal.write(
            change.records,
            self._journal_records(change),
            [{"time": now, **entry} for entry in history],
            revise=bool(change.moves) or not change.as_planned,
        )
        self._named |= not self.unfit
        if change.inventory is not None:
            self.loads, self.clears_at = change.inventory, change.inventory.clears_at
        self._has_inventory |= change.starts_inventory
        self.left = {task: place for task, place in {**self.left, **change.left}.items() if place}
        self._keep_all(change.records)
        self.moves = {
            crane: replace(move, task=self.tasks.get(move.task.id, move.task))
            for crane, move in moves.items()
        }
        unchanged = {move.stop for move in moves.values()} - {move.stop for move in change.moves}
        self._recalls = {stop: at for stop, at in self._recalls.items() if stop in unchanged}
        self.generation += not change.as_planned
        self.outbox.tasks += told.tasks
        self.outbox.moves += told.moves
        self.outbox.history += told.history

    def follow_clock(self, now: float) -> None:
        """Notice a step back of the clock, whether it came just now or while no predictor ran."""
        if now < self._latest - _LEAST_STEP:
            self.clock_stepped(now, now - self._latest)
        self._latest = now

    def clock_stepped(self, now: float, seconds: float) -> None:
        """Keep every release, due time and age as far from now as it was before a step."""
        records = [
            record._replace(accepted=record.accepted + seconds, changed=record.changed + seconds)
            for record in self.records.values()
        ]
        recalls = self._recalls
        moves = [move.later_by(seconds) for move in self.moves.values()]
        loads = self.loads.later_by(seconds) if self.clears_at < math.inf else None
        self.commit(now, Change(records, moves, inventory=loads))
        self._latest, self._recalls = self._latest + seconds, recalls

    def _history(
        self, now: float, change: Change, moves: dict[int, Move], told: Outbox
    ) -> Iterator[Plain]:
        """Yield an entry for each move and task that changes, and note their new statuses."""
        records = {record.id: record for record in change.records}
        for move in change.moves:
            told.moves.append(move_status(self.site, now, move))
            yield {
                "kind": "move",
                "status": plain_status(told.moves[-1]),
                "record": plain_move(move),
            }
            if move.delivers and move.task.id in self.records:
                records.setdefault(move.task.id, self.records[move.task.id])
        for record in records.values():
            expected = self.expected.get(record.id, Expected(record.crane))
            status = task_status(self.site, now, record, moves.values(), expected)
            known = self.records.get(record.id)
            if changed := not known or status != self.status(now, known):
                told.tasks.append(status)
            if changed or record != known:
                yield {
                    "kind": "task",
                    "status": plain_status(status),
                    "record": plain_record(record),
                }

    def _journal_records(self, change: Change) -> Records:
        records: dict[tuple[str, str], object] = {(form.BLOCK, form.LAST_NUMBER): self._last_number}
        if not (self._named or self.unfit):
            records[form.BLOCK, form.SITE] = self.site.name
        for move in change.moves:
            records[form.MOVE, str(move.crane)] = None if move.phase.final else plain_move(move)
        for task_id, place in change.left.items():
            records[form.LEFT, task_id] = place
        if change.starts_inventory:
            records[form.BLOCK, form.HAS_INVENTORY] = True
        if change.inventory is not None:
            before = self.loads.loads
            for name in before.keys() - change.inventory.loads.keys():
                records[form.LOAD, name] = None
            for name, load in change.inventory.loads.items():
                if before.get(name) is not load:
                    records[form.LOAD, name] = plain_load(load)
        return records

    def _keep_all(self, records: list[TaskRecord]) -> None:
        last = next(reversed(self.records.values()), None)
        reopened = last and any(r.serial < last.serial for r in records if r.id not in self.records)
        for record in records:
            self._keep(record)
        if reopened:
            self.records = {record.id: record for record in sorted(self.records.values())}
            self.tasks = {task_id: self.tasks[task_id] for task_id in self.records}

    def _keep(self, record: TaskRecord) -> None:
        self.unfit.pop(record.id, None)
        if record.state.final:
            for known in self.records, self.tasks, self.expected:
                known.pop(record.id, None)
            return
        self.records[record.id] = record
        self.tasks[record.id], cause = self.read(record)
        self.expected.setdefault(record.id, Expected(record.crane))
        if cause:
            self.unfit[record.id] = cause

    def _lane_drops(self) -> Iterator[float]:
        """Yield when each load was dropped that will leave its lane by itself."""
        for load in self.loads:
            lane = self._stacks.lane(load.place)
            if lane and lane.clears_after is not None and load.leaves_at not in (None, math.inf):
                yield (load.leaves_at or 0.0) - lane.clears_after

    def _read_inventory(self) -> Inventory:
        loads = []
        for name, fields in self.journal.records(form.LOAD).items():
            try:
                loads.append(load_from(self.site, name, fields))
            except InputError as error:
                self.outbox.remarks.append(
                    f"load {quote(name)} is left out of the inventory: {error}"
                )
        return Inventory.measured(self.site, loads)
