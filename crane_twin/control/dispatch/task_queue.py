"""The unfinished tasks, the moves under way and the inventory, kept in step with the journal."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from crane_twin.control.dispatch import journal_format as form
from crane_twin.control.dispatch.entries import Entry, MoveEntry
from crane_twin.control.dispatch.jobs import Job, Move, coordinates_of
from crane_twin.control.dispatch.journal import Journal, JournalError, Records
from crane_twin.control.messages import TaskGoal
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.names import quote
from crane_twin.model.places import locate
from crane_twin.model.site import Place, Site
from crane_twin.model.task import Task


@dataclass
class Change:
    """All that one transaction changes. None ends a crane's move, or frees a task's left load."""

    entries: list[Entry] = field(default_factory=list)
    moves: dict[int, MoveEntry | None] = field(default_factory=dict)
    left: dict[str, str | None] = field(default_factory=dict)
    inventory: Inventory | None = None


class TaskQueue:
    """Every change is journalled before it is made here.

    `jobs` is in the order of acceptance, and `moves` is by crane. `left` is the handover place at
    which a finished task has left its load. A plan stays good while
    `generation` is the same: `stops_made` then says how far each crane has got with it.
    """

    def __init__(self, site: Site, journal: Journal) -> None:
        self.site, self.journal = site, journal
        block = journal.records(form.BLOCK)
        if (name := block.get(form.SITE, site.name)) != site.name:
            raise JournalError(
                f"{journal.name}: belongs to site {quote(name)}, not {quote(site.name)}; "
                "give this site a journal of its own, or its old name"
            )
        self._last_number: int = block.get(form.LAST_NUMBER, 0)
        self.unplaced: list[str] = []  # Loads whose place the site no longer has.
        self.inventory = self._read_inventory() if block.get(form.HAS_INVENTORY) else None
        self.left: dict[str, str] = journal.records(form.LEFT)
        self.jobs = {entry.goal.id: self._job(entry) for entry in journal.unfinished()}
        moves = (MoveEntry(**fields) for fields in journal.records(form.MOVE).values())
        self.moves = {entry.crane: self._move(entry) for entry in moves}
        self.generation, self.stops_made = 0, [0, 0]
        # A journal of the first release names no site. It takes the first that all its tasks fit.
        self._unnamed = form.SITE not in block

    def moves_of(self, task_id: str) -> list[Move]:
        return [move for move in self.moves.values() if move.entry.task == task_id]

    def occupied(self) -> list[Place]:
        """Return the handover places that hold a load of no unfinished task."""
        places = []
        for text in self.left.values():
            with suppress(InputError):
                places.append(locate(self.site, text))
        return places

    def next_number(self, unlike: int = 0) -> int:
        """Return a new number for a move or a stop. A crane's last echo must not pass for it."""
        self._last_number += 1 + (self._last_number + 1 == unlike)
        return self._last_number

    def add(self, now: float, goal: TaskGoal, asked: Task, admitted: Task, crane: int) -> Job:
        entry = self.journal.add(
            goal,
            crane,
            now,
            self._site_record(),
            coordinates=coordinates_of(asked),
            **admission(asked, admitted),
        )
        self._unnamed &= not self._site_record()
        job = self.jobs[goal.id] = self._job(entry)
        return job

    def apply(self, change: Change, *, as_planned: bool = False) -> None:
        """Journal a change and make it. Unless it is `as_planned`, the plan is void."""
        records: dict[tuple[str, str], object] = {
            **self._site_record(),
            (form.BLOCK, form.LAST_NUMBER): self._last_number,
            **{(form.MOVE, str(c)): move and move._asdict() for c, move in change.moves.items()},
            **{(form.LEFT, task): place for task, place in change.left.items()},
        }
        if change.inventory is not None:
            records.update(_load_records(self.inventory, change.inventory))
            records[form.BLOCK, form.HAS_INVENTORY] = True
        self.journal.revise(change.entries, records)
        self._unnamed &= (form.BLOCK, form.SITE) not in records
        if change.inventory is not None:
            self.inventory = change.inventory
        self.left = {task: place for task, place in {**self.left, **change.left}.items() if place}
        self._take_entries(change.entries)
        for crane, entry in change.moves.items():
            if entry:
                self.moves[crane] = self._move(entry)
            else:
                del self.moves[crane]
        self.generation += not as_planned

    def _take_entries(self, entries: Iterable[Entry]) -> None:
        reopened = False
        for entry in entries:
            task_id, known = entry.goal.id, self.jobs.get(entry.goal.id)
            if entry.state.final:
                self.jobs.pop(task_id, None)
            elif known:
                job = self._job(entry)
                known.entry, known.task, known.misfit = entry, job.task, job.misfit
            else:
                self.jobs[task_id], reopened = self._job(entry), True
        if reopened:
            self.jobs = dict(sorted(self.jobs.items(), key=lambda item: item[1].entry.serial))

    def _job(self, entry: Entry) -> Job:
        return Job.of(self.site, entry, with_inventory=self.inventory is not None)

    def _move(self, entry: MoveEntry) -> Move:
        return Move.of(self.site, entry, self.jobs.get(entry.task))

    def _site_record(self) -> Records:
        if self._unnamed and not any(job.misfit for job in self.jobs.values()):
            return {(form.BLOCK, form.SITE): self.site.name}
        return {}

    def _read_inventory(self) -> Inventory:
        loads = {}
        for name, fields in self.journal.records(form.LOAD).items():
            try:
                loads[name] = Load(name, locate(self.site, fields["place"]), fields["weight"])
            except InputError as error:
                self.unplaced.append(f"load {quote(name)} is left out of the inventory: {error}")
        return Inventory(loads)


def admission(asked: Task, admitted: Task) -> Mapping[str, Any]:
    """Return the fields of an `Entry` that hold what the inventory has added to a task."""
    origin = None if admitted.origin == asked.origin else admitted.origin.label
    return {"origin": origin, "load": admitted.load, "weight": admitted.weight}


def _load_records(old: Inventory | None, new: Inventory) -> Records:
    before = old.loads if old is not None else {}
    return {
        **{(form.LOAD, name): None for name in before.keys() - new.loads.keys()},
        **{
            (form.LOAD, name): {"place": load.place.label, "weight": load.weight}
            for name, load in new.loads.items()
            if before.get(name) is not load
        },
    }
