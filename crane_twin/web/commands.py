"""Each command of the API, as calls of the client."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from http import HTTPStatus
from typing import TYPE_CHECKING, Any, NamedTuple

from crane_twin.control.messages import TaskState, TaskStatus
from crane_twin.web.desk import Desk
from crane_twin.web.refusal import RefusalError

if TYPE_CHECKING:
    from crane_twin.ros.client import Client

_PENDING_WAIT = 3.0  # s for which a request is put again before its caller is told what it awaits
_ASK_AGAIN = 0.1  # s
_REFUSED_AS = {
    "unknown_task": HTTPStatus.NOT_FOUND,
    "different_task": HTTPStatus.CONFLICT,
    "other_times": HTTPStatus.CONFLICT,
    "not_stored": HTTPStatus.SERVICE_UNAVAILABLE,
}
_OF_THE_MESSAGE = "stamp", "request", "refused", "repeat"  # HTTP has its own ways to say these.


class Call(NamedTuple):
    """`subject` is the task, load, crane or closure that the path names."""

    desk: Desk
    subject: str
    body: dict[str, Any]


class Reply(NamedTuple):
    """One that is a `repeat` has changed nothing, and is not recorded."""

    body: dict[str, Any]
    status: HTTPStatus = HTTPStatus.OK
    repeat: bool = False


_DONE = Reply({"done": True})


async def add_task(call: Call) -> Reply:
    fields = {"origin": "", **call.body}
    fields["release"] = max(fields.get("release", 0.0), fields.pop("arrival", 0.0))
    if isinstance(after := fields.get("after"), list):
        fields["after"] = list(map(str, after))
    status = await call.desk.tasks.call(lambda block: block.submit(**fields))
    body = _task(status, refused_as=HTTPStatus.UNPROCESSABLE_ENTITY)
    return Reply(body, repeat=True) if status.repeat else Reply(body, HTTPStatus.CREATED)


async def get_task(call: Call) -> Reply:
    return Reply(_task(await call.desk.tasks.call(lambda block: block.status(call.subject))))


async def amend_task(call: Call) -> Reply:
    await get_task(call)
    status = await call.desk.tasks.call(lambda block: block.amend(call.subject, **call.body))
    return Reply(_task(status))


async def cancel_task(call: Call) -> Reply:
    return Reply(_task(await call.desk.tasks.call(lambda block: block.cancel(call.subject))))


async def resolve_task(call: Call) -> Reply:
    await get_task(call)
    outcome = call.body["outcome"]
    status = await call.desk.tasks.call(lambda block: block.resolve(call.subject, outcome))
    return Reply(_task(status))


async def get_inventory(call: Call) -> Reply:
    inventory = await call.desk.tasks.call(lambda block: block.inventory())
    loads = [
        {
            "id": load.id,
            "place": load.place.label,
            "x": load.place.x,
            "y": load.place.y,
            "tier": load.place.tier,
            "weight": load.weight,
            "load_type": load.load_type,
        }
        for load in inventory or ()
    ]
    return Reply({"kept": inventory is not None, "loads": loads})


async def correct_inventory(call: Call) -> Reply:
    """With no place, the load is not in the yard."""
    fields: dict[str, Any] = {"place": None, **call.body}
    await call.desk.tasks.call(lambda block: block.correct_inventory(call.subject, **fields))
    return _DONE


async def pause(call: Call) -> Reply:
    unconfirmed = await call.desk.cranes.call(lambda block: block.pause())
    return Reply({"done": True, "unconfirmed": unconfirmed})


async def resume(call: Call) -> Reply:
    await call.desk.cranes.call(lambda block: block.resume())
    return _DONE


async def withdraw(call: Call) -> Reply:
    within = call.body.get("within")
    return await _until_done(call, lambda block: block.withdraw(call.subject, within, timeout=0))


async def restore(call: Call) -> Reply:
    return await _until_done(call, lambda block: block.restore(call.subject, timeout=0))


async def close_stretch(call: Call) -> Reply:
    stretch = call.subject, call.body["from"], call.body["to"]
    return await _until_done(call, lambda block: block.close_stretch(*stretch, timeout=0))


async def open_stretch(call: Call) -> Reply:
    return await _until_done(call, lambda block: block.open_stretch(call.subject, timeout=0))


async def _until_done(call: Call, ask: Callable[[Client], object]) -> Reply:
    """Leave the line free between two tries, so that a pause need not wait."""
    deadline = time.monotonic() + _PENDING_WAIT
    while True:
        try:
            warning = await call.desk.cranes.call(ask)
            return Reply({"done": True, "warning": warning}) if warning else _DONE
        except RefusalError as refusal:
            if refusal.code != "pending" or time.monotonic() > deadline:
                raise
        await asyncio.sleep(_ASK_AGAIN)


def _task(status: TaskStatus, refused_as: HTTPStatus = HTTPStatus.CONFLICT) -> dict[str, Any]:
    """Return a task's status as a body, or raise it if the request was refused."""
    body = {
        **{name: value for name, value in status._asdict().items() if name not in _OF_THE_MESSAGE},
        "state": status.state.name.lower(),
        "predicted_finish": status.predicted_finish or None,
    }
    if status.refused or status.state is TaskState.REJECTED:
        raise RefusalError(_REFUSED_AS.get(status.code, refused_as), **body)
    return body
