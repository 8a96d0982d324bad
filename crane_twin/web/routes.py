"""Each route of the API, as calls of the client. The server and the description both read them."""

from __future__ import annotations

import asyncio
import re
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import TYPE_CHECKING, Any, NamedTuple

from crane_twin.control.messages import TaskState, TaskStatus
from crane_twin.web.desk import Desk
from crane_twin.web.refusal import RefusalError
from crane_twin.web.schemas import (
    AMENDMENT,
    CLOSURE,
    CORRECTION,
    INVENTORY,
    RESOLUTION,
    TASK,
    TASK_STATUS,
    WITHDRAWAL,
    Schema,
)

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


Handler = Callable[[Call], Awaitable[Reply]]


@dataclass(frozen=True)
class Route:
    """`verb` names it in the record of commands. One without changes nothing."""

    method: str
    path: str
    handler: Handler
    summary: str
    verb: str = ""
    takes: Schema | None = None
    gives: Schema | None = None

    @property
    def subject(self) -> str:
        """Return the name of the path's parameter, if it has one."""
        return "".join(re.findall(r"{(\w+)}", self.path))


ROUTES: list[Route] = []
_DONE = Reply({"done": True})


def _route(method: str, path: str, **details: Any) -> Callable[[Handler], Handler]:
    """Add a handler to `ROUTES`. Its docstring describes it to the API's users."""

    def add(handler: Handler) -> Handler:
        summary = " ".join((handler.__doc__ or "").split())
        ROUTES.append(Route(method, path, handler, summary, **details))
        return handler

    return add


@_route("POST", "/api/tasks", verb="add", takes=TASK, gives=TASK_STATUS)
async def add_task(call: Call) -> Reply:
    """Add a task.

    It is safe to send again: 201 once journalled, 200 for a repeat, 409 for that id with other
    contents, and 422 if it is rejected.
    """
    fields = {"origin": "", **call.body}
    fields["release"] = max(fields.get("release", 0.0), fields.pop("arrival", 0.0))
    if isinstance(after := fields.get("after"), list):
        fields["after"] = list(map(str, after))
    status = await call.desk.tasks.call(lambda block: block.submit(**fields))
    body = _task(status, refused_as=HTTPStatus.UNPROCESSABLE_ENTITY)
    return Reply(body, repeat=True) if status.repeat else Reply(body, HTTPStatus.CREATED)


@_route("GET", "/api/tasks/{id}", gives=TASK_STATUS)
async def get_task(call: Call) -> Reply:
    """Read a task."""
    return Reply(_task(await call.desk.tasks.call(lambda block: block.status(call.subject))))


@_route("PATCH", "/api/tasks/{id}", verb="amend", takes=AMENDMENT, gives=TASK_STATUS)
async def amend_task(call: Call) -> Reply:
    """Amend a task. What is left out stays as it is."""
    await get_task(call)
    status = await call.desk.tasks.call(lambda block: block.amend(call.subject, **call.body))
    return Reply(_task(status))


@_route("DELETE", "/api/tasks/{id}", verb="cancel", gives=TASK_STATUS)
async def cancel_task(call: Call) -> Reply:
    """Cancel a task. Those that come after it are cancelled too."""
    return Reply(_task(await call.desk.tasks.call(lambda block: block.cancel(call.subject))))


@_route("POST", "/api/tasks/{id}/resolve", verb="resolve", takes=RESOLUTION, gives=TASK_STATUS)
async def resolve_task(call: Call) -> Reply:
    """Settle a task that has failed or cannot go on."""
    await get_task(call)
    outcome = call.body["outcome"]
    status = await call.desk.tasks.call(lambda block: block.resolve(call.subject, outcome))
    return Reply(_task(status))


@_route("GET", "/api/inventory", gives=INVENTORY)
async def get_inventory(call: Call) -> Reply:
    """List loads."""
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


@_route("PUT", "/api/inventory/{load}", verb="put", takes=CORRECTION)
async def put_load(call: Call) -> Reply:
    """Say where a load really is. No crane moves it."""
    await call.desk.tasks.call(lambda block: block.correct_inventory(call.subject, **call.body))
    return _DONE


@_route("DELETE", "/api/inventory/{load}", verb="remove")
async def remove_load(call: Call) -> Reply:
    """Say that a load is not in the yard."""
    await call.desk.tasks.call(lambda block: block.correct_inventory(call.subject, None))
    return _DONE


@_route("POST", "/api/pause", verb="pause")
async def pause(call: Call) -> Reply:
    """Brake both cranes until resume.

    This is no emergency stop. If the cranes have not yet stored the hold, `unconfirmed` says why.
    """
    unconfirmed = await call.desk.cranes.call(lambda block: block.pause())
    return Reply({"done": True, "unconfirmed": unconfirmed})


@_route("POST", "/api/resume", verb="resume")
async def resume(call: Call) -> Reply:
    """Let the cranes go on."""
    await call.desk.cranes.call(lambda block: block.resume())
    return _DONE


@_route("PUT", "/api/withdrawals/{crane}", verb="withdraw", takes=WITHDRAWAL)
async def withdraw(call: Call) -> Reply:
    """Take a crane out of work.

    It parks, unless you give a stretch. Only 200 means that no gantry can still enter the stretch.
    After 409 with the code pending, send the same request again.
    """
    within = call.body.get("within")
    return await _until_done(call, lambda block: block.withdraw(call.subject, within, timeout=0))


@_route("DELETE", "/api/withdrawals/{crane}", verb="restore")
async def restore(call: Call) -> Reply:
    """Put a crane back to work."""
    return await _until_done(call, lambda block: block.restore(call.subject, timeout=0))


@_route("PUT", "/api/closures/{name}", verb="close", takes=CLOSURE)
async def close_stretch(call: Call) -> Reply:
    """Close a stretch of rail.

    This is no lock-out. Only 200 means that no gantry can still enter the stretch. After 409 with
    the code pending, send the same request again.
    """
    stretch = call.subject, call.body["from"], call.body["to"]
    return await _until_done(call, lambda block: block.close_stretch(*stretch, timeout=0))


@_route("DELETE", "/api/closures/{name}", verb="open")
async def open_stretch(call: Call) -> Reply:
    """Open a stretch."""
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
