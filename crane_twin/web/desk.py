"""The block as the server sees it: blocking clients, each behind a short queue of its own."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from typing import TYPE_CHECKING, Any, TypeVar

from crane_twin.model.errors import InputError
from crane_twin.ros.answers import PendingError
from crane_twin.web.refusal import RefusalError

if TYPE_CHECKING:
    from crane_twin.ros.client import Client

T = TypeVar("T")

PATIENCE = 5.0  # s that a request may wait for its turn, and again for the block's answer
_LONGEST_QUEUE = 200
_OVERVIEW_LIFE = 0.5  # s for which one overview serves all who ask


class Line:
    """One client in a thread of its own. The block gets one request at a time from it."""

    def __init__(self, connect: Callable[[], Client] | None) -> None:
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._client = self._thread.submit(connect) if connect else None
        self._waiting = 0

    async def call(self, work: Callable[[Client], T]) -> T:
        """Return what a call of the client returns, or raise `RefusalError`."""
        if (client := self._client) is None:
            reason = "the block only monitors the cranes: it has no tasks and takes no commands"
            raise RefusalError(HTTPStatus.CONFLICT, "monitor_mode", reason)
        busy = RefusalError(HTTPStatus.SERVICE_UNAVAILABLE, "busy", "too many requests are waiting")
        if self._waiting >= _LONGEST_QUEUE:
            raise busy
        deadline = time.monotonic() + PATIENCE

        def in_turn() -> T:
            if time.monotonic() > deadline:  # A command must not take effect long after it came.
                raise busy
            try:
                return work(client.result())
            except InputError as error:
                reason = "; ".join(error.problems)
                raise RefusalError(HTTPStatus.UNPROCESSABLE_ENTITY, "invalid", reason) from None
            except PendingError as error:
                raise RefusalError(HTTPStatus.CONFLICT, "pending", str(error)) from None
            except TimeoutError as error:
                raise RefusalError(
                    HTTPStatus.SERVICE_UNAVAILABLE, "no_answer", str(error)
                ) from None
            except RuntimeError as error:
                raise RefusalError(HTTPStatus.CONFLICT, "refused", str(error)) from None

        self._waiting += 1
        try:
            return await asyncio.wrap_future(self._thread.submit(in_turn))
        finally:
            self._waiting -= 1

    def close(self) -> None:
        if client := self._client:
            self._thread.submit(lambda: client.result().close())
        self._thread.shutdown()


class Desk:
    """A pause never waits behind tasks, nor an event behind either, as each has its own line.

    Without `connect` there is nothing to ask, as in monitor mode.
    """

    def __init__(self, connect: Callable[[], Client] | None) -> None:
        self.commands = connect is not None
        self.tasks, self.cranes, self.news = Line(connect), Line(connect), Line(connect)
        self._overview: asyncio.Task[dict[str, Any]] | None = None
        self._overview_until = 0.0

    async def overview(self) -> dict[str, Any]:
        """Return an overview that is newer than every command which has been answered."""
        if self._overview is None or (
            self._overview.done() and time.monotonic() > self._overview_until
        ):
            self._overview_until = time.monotonic() + _OVERVIEW_LIFE
            self._overview = asyncio.create_task(self.tasks.call(lambda block: block.overview()))
        return await asyncio.shield(self._overview)

    def changed(self) -> None:
        self._overview = None

    def close(self) -> None:
        for line in self.tasks, self.cranes, self.news:
            line.close()
