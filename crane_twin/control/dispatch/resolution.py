"""What people decide about a task or a load: cancel, resolve, and correcting the inventory."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from crane_twin.control.dispatch.entries import Entry
from crane_twin.control.dispatch.goals import task_from
from crane_twin.control.dispatch.jobs import Job, Move, coordinates_of
from crane_twin.control.dispatch.journal import Journal, JournalError
from crane_twin.control.dispatch.news import News, rejection
from crane_twin.control.dispatch.task_queue import Change, TaskQueue
from crane_twin.control.dispatch.transitions import PICK_HAS_BEGUN, Transitions
from crane_twin.control.messages import Answer, CraneStatus, TaskState, TaskStatus, Verdict
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.names import fold, quote
from crane_twin.model.site import Site
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import ANY_SLOT, STOP_KINDS

OUTCOMES = "done", "retry", "cancel"
_NEARLY_THERE = 2.0  # m; the last of its way takes a crane some seconds.
_REASONS = {
    TaskState.DONE: "marked as done by an operator",
    TaskState.CANCELLED: "cancelled by request",
}


class Resolution(NamedTuple):
    answer: Answer
    status: TaskStatus


class Resolver:
    """`trusted` returns a crane's status if it is fit to act on.

    A task is taken from a crane that is heard only once that has confirmed it. For one that is
    not, `cancel` is refused after `patience` seconds, while `resolve` takes the operator's word.
    """

    def __init__(
        self,
        queue: TaskQueue,
        news: News,
        trusted: Callable[[int], CraneStatus | None],
        patience: float = 0.0,
    ) -> None:
        self._queue, self._news, self._trusted, self._patience = queue, news, trusted, patience
        self._transitions, self._stacks = Transitions(queue, news), Stacks(queue.site)
        self._closing: dict[str, Job] = {}

    def cancel(self, now: float, task_id: str) -> None:
        entry = None
        try:
            entry = self._find(task_id)
            own = [move for move in self._queue.moves_of(task_id) if move.entry.kind != "dig"]
            if entry.state is TaskState.DONE:
                raise InputError("it is done")
            if any(move.state is not TaskState.ACCEPTED and not move.load_lost for move in own):
                raise InputError(PICK_HAS_BEGUN)
            if entry.state is TaskState.CANCELLED:
                self._news.tell(now, entry)
            else:
                self._close(now, entry, TaskState.CANCELLED)
        except InputError as error:
            if entry:
                self._news.tell(now, entry, str(error))
            else:
                self._news.reject(now, task_id, str(error))

    def resolve(self, now: float, task_id: str, outcome: str) -> Resolution:
        """Mark a task done, retry it or cancel it. Ask again while the answer is PENDING."""
        try:
            if outcome not in OUTCOMES:
                raise InputError(f"{quote(outcome)} is no outcome; write {', '.join(OUTCOMES)}")
            entry = self._find(task_id)
        except InputError as error:
            refusal = rejection(now, task_id, str(error))
            return Resolution(Answer(Verdict.INVALID, str(error)), refusal)
        try:
            if outcome == "retry":
                self._retry(now, entry)
            else:
                self._settle(
                    now, entry, TaskState.DONE if outcome == "done" else TaskState.CANCELLED
                )
        except InputError as error:
            refusal = self._news.status(now, entry, str(error))
            return Resolution(Answer(Verdict.REFUSED, str(error)), refusal)
        job = self._queue.jobs.get(task_id)
        answer = Answer(Verdict.DONE, "")
        if job and job.closing:
            answer = Answer(Verdict.PENDING, "its crane has yet to give it back")
        return Resolution(answer, self._news.status(now, self._find(task_id)))

    def correct(self, now: float, load_id: str, load: Load | None) -> None:
        """Say where a load really is, or with None that it is not in the yard."""
        queue, inventory = self._queue, self._queue.inventory
        if inventory is None:
            raise InputError("this block keeps no inventory; start it with one")
        site = queue.site
        corrected = inventory.with_load(site, load) if load else inventory.without(site, load_id)
        known = inventory.loads.get(load_id)
        stacks = {self._stacks.key(item.place) for item in (known, load) if item} - {None}
        for crane, move in queue.moves.items():
            kinds = () if self._can_be_recalled(move) else STOP_KINDS[move.entry.picked :]
            used = {self._stacks.key(move.task.place(kind)) for kind in kinds if move.task}
            if kinds and (move.entry.load == load_id or stacks & used):
                raise InputError(
                    f"{site.cranes[crane].name} is moving load {quote(move.entry.load)} there, for "
                    f"task {quote(move.entry.task)}; wait for its drop, or resolve that task"
                )
        queue.apply(Change(inventory=corrected))

    def step(self, now: float) -> None:
        """End each task that its crane has given back, and give up on a crane that is silent."""
        for task_id, job in list(self._closing.items()) if self._closing else ():
            if job.closing is None or self._queue.jobs.get(task_id) is not job:
                del self._closing[task_id]
                continue
            moves = self._in_the_way(task_id)
            statuses = [self._trusted(move.entry.crane) for move in moves]
            if all(
                move.load_lost and status and status.revision >= (move.recalled or 0)
                for move, status in zip(moves, statuses, strict=True)
            ):
                self._end_or_refuse(now, job, job.closing, moves)
            elif all(statuses):
                job.closing_since = now
            elif abs(now - job.closing_since) > self._patience:
                job.closing = None
                name = self._queue.site.cranes[moves[statuses.index(None)].entry.crane].name
                reason = (
                    f"{name} cannot be heard, and may have begun its pick; look, and resolve it"
                )
                self._news.tell(now, job.entry, reason)

    def _end_or_refuse(self, now: float, job: Job, state: TaskState, moves: list[Move]) -> None:
        try:
            self._end(now, job.entry, state, moves)
        except JournalError:
            raise
        except InputError as error:  # Its destination has filled up since it was asked for.
            job.closing = None
            self._news.tell(now, job.entry, str(error))

    def _find(self, task_id: str) -> Entry:
        if (entry := self._queue.journal.find(task_id)) is None:
            raise InputError("no task has this id")
        return entry

    def _in_the_way(self, task_id: str) -> list[Move]:
        """Return the moves that keep a task from ending. A dig that has begun just goes on."""
        return [
            move
            for move in self._queue.moves_of(task_id)
            if move.entry.kind != "dig" or move.state is TaskState.ACCEPTED or move.load_lost
        ]

    def _close(self, now: float, entry: Entry, state: TaskState) -> None:
        """End a task now, or as soon as its crane has given it back."""
        if not (moves := self._in_the_way(entry.goal.id)):
            self._end(now, entry, state, [])
            return
        for move in moves:
            self._transitions.recall(move)
        job = self._closing[entry.goal.id] = self._queue.jobs[entry.goal.id]
        if job.closing is None:
            job.closing_since = now
        job.closing = state

    def _can_be_recalled(self, move: Move) -> bool:
        """Tell whether a new plan would be in time to keep a crane from its pick."""
        status, place = self._trusted(move.entry.crane), move.place
        if move.state is not TaskState.ACCEPTED or status is None or place is None:
            return move.state is TaskState.ACCEPTED
        way = max(abs(status.gantry - place.x), abs(status.trolley - place.y))
        return status.halted or way > _NEARLY_THERE

    def _is_stuck(self, move: Move) -> bool:
        """Tell whether only an operator's word can settle a move."""
        status = self._trusted(move.entry.crane)
        if status is None or move.entry.drop_failed or move.load_lost:
            return True
        job = self._queue.jobs.get(move.entry.task)
        standing = status.halted or status.alarm or move.task is None or (job and job.blocked)
        return bool(standing) and (move.state is not TaskState.ACCEPTED or status.loaded)

    def _settle(self, now: float, entry: Entry, state: TaskState) -> None:
        moves = self._queue.moves_of(entry.goal.id)
        stuck = [move for move in moves if self._is_stuck(move)]
        # Marking a task done says that the load which it left at a handover place is gone.
        left_behind = state is TaskState.DONE and entry.goal.id in self._queue.left
        if entry.state is state and not (stuck or left_behind):
            return
        if entry.state in _REASONS and not (stuck or left_behind):
            raise InputError("it is done" if entry.state is TaskState.DONE else "it was cancelled")
        for move in moves:
            if objection := self._objection(move, move in stuck, state):
                raise InputError(f"{self._queue.site.cranes[move.entry.crane].name} {objection}")
        if state is TaskState.DONE and self._queue.inventory is not None:
            self._delivered(self._queue.inventory, entry, moves)  # Refuse before anything changes.
        if len(stuck) == len(moves):
            self._end(now, entry, state, stuck)
        else:
            for move in stuck:
                self._transitions.give_back(now, move)
            self._close(now, entry, state)

    def _objection(self, move: Move, stuck: bool, state: TaskState) -> str:
        """Return why a task cannot be settled while its crane has a move, to follow its name."""
        status = self._trusted(move.entry.crane)
        if status and status.handling and move.stop_began is not None and not move.interrupted:
            return f"would go on with its {move.kind}; let that end, or abandon it in manual mode"
        if not stuck and move.state is not TaskState.ACCEPTED:
            return "is at work on it; pause first, or wait"
        if state is TaskState.DONE and move.entry.kind == "dig" and move.entry.picked:
            return (
                f"has lifted load {quote(move.entry.load)} out of its way; land that at "
                f"{quote(move.entry.destination)}, or put it back and retry"
            )
        return ""

    def _end(self, now: float, entry: Entry, state: TaskState, moves: list[Move]) -> None:
        change, reason = Change(moves={move.entry.crane: None for move in moves}), _REASONS[state]
        if (inventory := self._queue.inventory) is not None:
            if state is TaskState.DONE:
                change.inventory = self._delivered(inventory, entry, moves)
                goes_anywhere = fold(entry.goal.destination) == ANY_SLOT.name
                if goes_anywhere and entry.load not in change.inventory.loads:
                    reason += f"; load {quote(entry.load)} is in no stack, so correct the inventory"
            elif lifted := [quote(move.entry.load) for move in moves if move.entry.picked]:
                reason += f"; load {lifted[0]} is in no stack, so correct the inventory"
        self._transitions.end(now, entry, state, reason, change)

    def _delivered(self, inventory: Inventory, entry: Entry, moves: list[Move]) -> Inventory:
        """Return the inventory once a task's load has been taken to its destination by hand."""
        site, name = self._queue.site, entry.load or entry.goal.id
        job = Job.of(site, entry, with_inventory=True)
        places = [move.task.destination for move in moves if move.task and move.ends_task]
        place = places[0] if places else ANY_SLOT if job.misfit else job.task.destination
        rest = inventory.without(site, name) if name in inventory.loads else inventory
        if place == ANY_SLOT:
            return rest
        try:
            return rest.after_drop(site, Load(name, place, job.task.weight))
        except InputError as error:
            raise InputError(f"{error}; correct the inventory first") from None

    def _retry(self, now: float, entry: Entry) -> None:
        queue, transitions = self._queue, self._transitions
        job = queue.jobs.get(entry.goal.id)
        if entry.state is TaskState.FAILED:
            for earlier in entry.goal.after:
                if self._find(earlier).state is TaskState.FAILED:
                    raise InputError(
                        f"it comes after task {earlier}, which has failed; resolve that"
                    )
            transitions.reopen(now, entry)
        elif job and job.misfit:
            task = task_from(queue.site, entry.goal, with_inventory=queue.inventory is not None)
            moves = {move.entry.crane: move.entry for move in queue.moves_of(entry.goal.id)}
            queue.apply(Change([entry._replace(coordinates=coordinates_of(task))], dict(moves)))
        elif job is None and not queue.moves_of(entry.goal.id):
            raise InputError("it is done" if entry.state is TaskState.DONE else "it was cancelled")
        else:
            for move in queue.moves_of(entry.goal.id):
                if move.entry.drop_failed and not move.load_lost:
                    transitions.try_again(now, move)
                elif move.load_lost or self._is_stranded(move, job):
                    transitions.give_back(now, move)

    def _is_stranded(self, move: Move, job: Job | None) -> bool:
        """Tell whether a move waits for its pick on a confined crane that cannot give it back."""
        silent = self._trusted(move.entry.crane) is None
        return silent and not move.entry.picked and bool(job and job.blocked)


def resolve_in_journal(path: Path, site: Site, task_id: str, outcome: str) -> Resolution:
    """Resolve a task in a journal that no predictor has open. No crane is asked."""
    if not path.exists():
        raise JournalError(f"{path}: cannot be opened: there is no such file")
    with closing(Journal(path)) as journal:
        queue = TaskQueue(site, journal)
        entry = journal.find(task_id)
        resolver = Resolver(queue, News(queue), trusted=lambda _: None)
        return resolver.resolve(entry.changed if entry else 0.0, task_id, outcome)
