"""The one table of the API's commands. The server and the OpenAPI description both read it."""

from __future__ import annotations

import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from crane_twin.web import commands, schemas
from crane_twin.web.commands import Call, Reply
from crane_twin.web.schemas import Schema


@dataclass(frozen=True)
class Route:
    """`verb` names it in the record of commands. One without changes nothing."""

    method: str
    path: str
    handler: Callable[[Call], Awaitable[Reply]]
    summary: str
    verb: str = ""
    takes: Schema | None = None
    gives: Schema | None = None

    @property
    def subject(self) -> str:
        """Return the name of the path's parameter, if it has one."""
        return "".join(re.findall(r"{(\w+)}", self.path))


_PENDING = (
    "Only 200 means that no gantry can still enter the stretch. After 409 with the code pending, "
    "send the same request again."
)
ROUTES = (
    Route(
        "POST",
        "/api/tasks",
        commands.add_task,
        "Add a task. It is safe to send again: 201 once journalled, 200 for a repeat, 409 for that "
        "id with other contents, and 422 if it is rejected.",
        verb="add",
        takes=schemas.TASK,
        gives=schemas.TASK_STATUS,
    ),
    Route("GET", "/api/tasks/{id}", commands.get_task, "Read a task.", gives=schemas.TASK_STATUS),
    Route(
        "PATCH",
        "/api/tasks/{id}",
        commands.amend_task,
        "Amend a task. What is left out stays as it is.",
        verb="amend",
        takes=schemas.AMENDMENT,
        gives=schemas.TASK_STATUS,
    ),
    Route(
        "DELETE",
        "/api/tasks/{id}",
        commands.cancel_task,
        "Cancel a task. Those that come after it are cancelled too.",
        verb="cancel",
        gives=schemas.TASK_STATUS,
    ),
    Route(
        "POST",
        "/api/tasks/{id}/resolve",
        commands.resolve_task,
        "Settle a task that has failed or cannot go on.",
        verb="resolve",
        takes=schemas.RESOLUTION,
        gives=schemas.TASK_STATUS,
    ),
    Route("GET", "/api/inventory", commands.get_inventory, "List loads.", gives=schemas.INVENTORY),
    Route(
        "PUT",
        "/api/inventory/{load}",
        commands.correct_inventory,
        "Say where a load really is. No crane moves it.",
        verb="put",
        takes=schemas.CORRECTION,
    ),
    Route(
        "DELETE",
        "/api/inventory/{load}",
        commands.correct_inventory,
        "Say that a load is not in the yard.",
        verb="remove",
    ),
    Route(
        "POST",
        "/api/pause",
        commands.pause,
        "Brake both cranes until resume. This is no emergency stop. If the cranes have not yet "
        "stored the hold, `unconfirmed` says why.",
        verb="pause",
    ),
    Route("POST", "/api/resume", commands.resume, "Let the cranes go on.", verb="resume"),
    Route(
        "PUT",
        "/api/withdrawals/{crane}",
        commands.withdraw,
        f"Take a crane out of work. It parks, unless you give a stretch. {_PENDING}",
        verb="withdraw",
        takes=schemas.WITHDRAWAL,
    ),
    Route(
        "DELETE",
        "/api/withdrawals/{crane}",
        commands.restore,
        "Put a crane back to work.",
        verb="restore",
    ),
    Route(
        "PUT",
        "/api/closures/{name}",
        commands.close_stretch,
        f"Close a stretch of rail. This is no lock-out. {_PENDING}",
        verb="close",
        takes=schemas.CLOSURE,
    ),
    Route("DELETE", "/api/closures/{name}", commands.open_stretch, "Open a stretch.", verb="open"),
)
