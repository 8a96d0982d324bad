"""A small blocking client for a running block."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any
from uuid import uuid4

from rclpy.parameter import parameter_value_to_python

from crane_twin.control.goals import SITE_TIME, due_field, or_not_given
from crane_twin.control.messages import Answer, TaskGoal, TaskStatus
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.task import priority_named
from crane_twin.ros import topics
from crane_twin.ros.answers import PendingError, is_done
from crane_twin.ros.connection import Connection
from crane_twin.ros.messages.convert import from_message, inventory_from

_BATCH = 100
_ASK_AGAIN = 0.1  # s, while a request is pending
_USUAL_WAIT = 1.0  # s; a request is pending for a few periods even when nothing is in its way.
_CONFIRMATION = 3.0  # s for which a pause waits for the cranes to store it
CLEARING_TIME = 600.0  # s for which a crane may be on its way out of a stretch, by default

Progress = Callable[[str], object]


class Client:
    """Gives a block tasks and an operator's commands. Use it in a `with` block, from one thread.

    A call raises `TimeoutError` if the block does not answer within `patience` seconds. An
    operator's command raises `InputError` if it is wrong, and `RuntimeError` if it is refused.
    Either way, nothing has changed.
    """

    def __init__(self, namespace: str = "", patience: float = 15.0) -> None:
        self._block = Connection(namespace, patience)

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the client. To close a stretch of rail, see `close_stretch`."""
        self._block.close()

    def submit(
        self,
        id: str,
        origin: str | int,
        destination: str | int,
        *,
        crane: str | int = "",
        type: str = "",
        release: float = 0.0,
        after: Sequence[str] = (),
        pick_time: float = SITE_TIME,
        drop_time: float = SITE_TIME,
        due: float | None = None,
        priority: float | str = 1.0,
        load: str = "",
        weight: float | None = None,
        load_type: str = "",
    ) -> TaskStatus:
        """Send a goal, with the fields of `TaskGoal`. If the answer is `refused`, see `reason`."""
        goal = TaskGoal(
            id=str(id),
            origin=str(origin),
            destination=str(destination),
            crane=str(crane),
            type=type,
            release=release,
            after=(after,) if isinstance(after, str) else tuple(after),
            pick_time=pick_time,
            drop_time=drop_time,
            due=due_field(due),
            priority=_weight_of(priority),
            load=str(load),
            weight=or_not_given(weight),
            load_type=load_type,
        )
        return next(self.submit_all([goal]))

    def submit_all(self, goals: Sequence[TaskGoal]) -> Iterator[TaskStatus]:
        """Send many goals in order, and yield their answers."""
        for start in range(0, len(goals), _BATCH):
            batch = goals[start : start + _BATCH]
            yield from self._block.ask({goal.id: goal for goal in batch}, bool)

    def status(self, id: str) -> TaskStatus:
        """Return a task's status. An unknown id is REJECTED."""
        return self.submit(id, "", "")

    def wait(self, id: str, timeout: float = math.inf) -> TaskStatus:
        """Return a task's status once it is done, cancelled or failed, or raise `TimeoutError`."""
        goal = TaskGoal(id=str(id), origin="", destination="")
        return self._block.ask({goal.id: goal}, lambda status: status.state.final, timeout)[0]

    def cancel(self, id: str) -> TaskStatus:
        """Cancel a task, and those that come after it. Once its pick has begun, it is `refused`."""
        return self._block.ask(
            {str(id): None},
            lambda status: status.refused or status.state.final,
            self._block.patience,
        )[0]

    def amend(
        self,
        id: str,
        *,
        destination: str | int | None = None,
        release: float | None = None,
        due: float | None = None,
        priority: float | str | None = None,
        crane: str | int | None = None,
    ) -> TaskStatus:
        """Change what is given, with times in seconds from now. `due=math.inf` means no due time.

        A carried load can be sent elsewhere until its drop begins.
        """
        weight = None if priority is None else _weight_of(priority)
        if weight is not None and not weight > 0:
            raise InputError(f"priority must be positive, not {weight:g}")
        fields = {
            "id": str(id),
            "destination": "" if destination is None else str(destination),
            "release": float(or_not_given(release and max(release, 0.0))),
            "due": float(due_field(due)),
            "priority": float(or_not_given(weight)),
            "crane": "" if crane is None else str(crane) or "any",
        }
        return from_message(TaskStatus, self._operate(topics.AMEND, fields).status)

    def resolve(self, id: str, outcome: str) -> TaskStatus:
        """Settle a task that has failed or cannot go on, as `done`, `retry` or `cancel`."""
        reply = self._operate(topics.RESOLVE, {"id": str(id), "outcome": outcome})
        return from_message(TaskStatus, reply.status)

    def pause(self) -> str:
        """Brake both cranes, and hold them until `resume`.

        The hold is then in force. Return "" once both cranes have stored it too, and
        otherwise why they have not. Raise `RuntimeError` if no node could store it.
        """
        deadline = time.monotonic() + min(_CONFIRMATION, self._block.patience)
        while (reply := self._block.call(topics.PAUSE)).message.startswith(topics.UNCONFIRMED):
            if time.monotonic() > deadline:
                cause = str(reply.message.removeprefix(topics.UNCONFIRMED))
                if not reply.success:
                    raise RuntimeError(
                        f"the pause is not stored, so a restart would end it: {cause}"
                    )
                return cause
            self._block.spin(_ASK_AGAIN)
        return ""

    def resume(self) -> None:
        """Let the cranes go on. Raise `RuntimeError` with the cause if they cannot yet."""
        if not (reply := self._block.call(topics.RESUME)).success:
            raise RuntimeError(reply.message)

    def withdraw(
        self,
        crane: str | int,
        within: tuple[float, float] | None = None,
        *,
        timeout: float = CLEARING_TIME,
        progress: Progress | None = None,
    ) -> str:
        """Take a crane out of work. With `within` it is not commanded, and must stay there.

        That returns once the other crane is clear of the stretch, as `close_stretch` does. It
        returns a warning if both cranes are then confined too near each other, and otherwise "".
        """
        ends = [float(x) for x in within or ()]
        fields = {"crane": str(crane), "within": ends}
        return str(self._operate(topics.WITHDRAW, fields, timeout, progress).answer.message)

    def restore(self, crane: str | int, *, timeout: float | None = None) -> None:
        """Put a withdrawn crane back to work."""
        self._operate(topics.RESTORE, {"crane": str(crane)}, timeout)

    def close_stretch(
        self,
        name: str,
        low: float,
        high: float,
        *,
        timeout: float = CLEARING_TIME,
        progress: Progress | None = None,
    ) -> None:
        """Bar both gantries from a stretch, and return once neither can still enter it.

        `progress` is told what that waits for. After a `TimeoutError` the stretch is not yet safe.
        """
        fields = {"name": name, "low": float(low), "high": float(high)}
        self._operate(topics.CLOSE, fields, timeout, progress)

    def open_stretch(self, name: str, *, timeout: float | None = None) -> None:
        """Lift a closure."""
        self._operate(topics.OPEN, {"name": name}, timeout)

    def overview(self) -> dict[str, Any]:
        """Return the state of the whole block, as `crane-twin status --json` prints it."""
        overview: dict[str, Any] = json.loads(self._block.call(topics.OVERVIEW).message)
        return overview

    def note_request(self, words: str, source: str, answer: str) -> None:
        """Put a command in the history, with where it came from and what it was answered."""
        fields = {"words": words, "source": source, "answer": answer, "token": uuid4().hex}
        self._operate(topics.NOTE_REQUEST, fields)

    def history(self, after: int = 0) -> list[dict[str, Any]]:
        """Return the ledger's entries that follow some number: a few hundred at most, or none."""
        entries = self._block.call(topics.GET_HISTORY, after=after).history.entries
        return [json.loads(entry) for entry in entries]

    def inventory(self) -> Inventory | None:
        """Return the loads that stand in the yard, or None if the block keeps no inventory."""
        reply = self._block.call(topics.GET_INVENTORY)
        return inventory_from(None, reply.inventory) if reply.kept else None

    def correct_inventory(
        self, load: str, place: str | int | None, weight: float | None = None, load_type: str = ""
    ) -> None:
        """Say where a load really is, or with no place that it is not in the yard."""
        fields = {
            "load": str(load),
            "place": "" if place is None else str(place),
            "weight": float(or_not_given(weight)),
            "load_type": load_type,
        }
        self._operate(topics.CORRECT_INVENTORY, fields)

    def site_path(self) -> str:
        """Return the site file that the predictor runs on; empty for the study's site."""
        return str(self.parameters()["site"])

    def parameters(self) -> dict[str, Any]:
        """Return the predictor's `site`, `policy`, `dispatch`, `journal` and `use_sim_time`."""
        names = ["site", "policy", "dispatch", "journal", "use_sim_time"]
        values = self._block.call(topics.PREDICTOR_PARAMETERS, names=names).values
        return dict(zip(names, map(parameter_value_to_python, values), strict=True))

    def _operate(
        self,
        service: topics.Service,
        fields: Mapping[str, object],
        timeout: float | None = None,
        progress: Progress | None = None,
    ) -> Any:
        """Ask until it is done. While both cranes stand nothing will come of that, so give up."""
        began = last_at_work = time.monotonic()
        patience, told = self._block.patience, ""
        while True:
            reply = self._block.call(service, **fields)
            if is_done(from_message(Answer, reply.answer)):
                return reply
            now, awaited, halt = time.monotonic(), reply.answer.message, getattr(reply, "halt", "")
            last_at_work = last_at_work if halt else now
            if (
                now - began > (patience if timeout is None else timeout)
                or now - last_at_work > patience
            ):
                raise PendingError(awaited + f"; both cranes stand: {halt}" * (halt not in awaited))
            if progress and awaited != told and now - began > _USUAL_WAIT:
                progress(told := awaited)
            self._block.spin(_ASK_AGAIN)


def _weight_of(priority: float | str) -> float:
    if not isinstance(priority, str):
        return priority
    try:
        return float(priority)
    except ValueError:
        return priority_named(priority)
