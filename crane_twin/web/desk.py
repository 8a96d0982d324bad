"""The block as the server sees it: blocking clients, each behind a short queue of its own."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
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
_MOST_NOTES = 1000  # that wait for a predictor which is away
_NOTE_WAIT = 1.0  # s


def monitor_mode() -> RefusalError:
    reason = "the block only monitors the cranes: it has no tasks and takes no commands"
    return RefusalError(HTTPStatus.CONFLICT, "monitor_mode", reason)


class Line:
    """One client in a thread of its own. The block gets one request at a time from it."""

    def __init__(self, connect: Callable[[], Client] | None) -> None:
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._client = self._thread.submit(connect) if connect else None
        self._waiting = 0

    async def call(self, work: Callable[[Client], T]) -> T:
        """Return what a call of the client returns, or raise `RefusalError`."""
        if (client := self._client) is None:
            raise monitor_mode()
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

    A block that takes no `commands`, as in monitor mode, has only an overview.
    """

    def __init__(self, connect: Callable[[], Client] | None, commands: bool) -> None:
        self.commands = commands
        self.tasks, self.cranes = (Line(connect if commands else None) for _ in range(2))
        self.reading = Line(connect)
        self._overview: asyncio.Task[dict[str, Any]] | None = None
        self._overview_until = 0.0
        self._notes: set[asyncio.Task[None]] = set()
        self._noting = asyncio.Lock()  # Notes keep their order.

    async def overview(self) -> dict[str, Any]:
        """Return an overview that is newer than every command which has been answered."""
        if self._overview is None or (
            self._overview.done() and time.monotonic() > self._overview_until
        ):
            self._overview_until = time.monotonic() + _OVERVIEW_LIFE
            self._overview = asyncio.create_task(self.reading.call(lambda block: block.overview()))
        return await asyncio.shield(self._overview)

    async def record(self, words: str, source: str, answer: str) -> None:
        """Journal a command. If the predictor is away, that goes on after this has returned."""
        self._overview = None
        if self.commands and len(self._notes) < _MOST_NOTES:
            note = asyncio.create_task(self._note(words, source, answer))
            self._notes.add(note)
            note.add_done_callback(self._notes.discard)
            await asyncio.wait([note], timeout=_NOTE_WAIT)

    async def _note(self, words: str, source: str, answer: str) -> None:
        async with self._noting:
            while True:
                with suppress(RefusalError):
                    return await self.tasks.call(
                        lambda block: block.note_request(words, source, answer)
                    )
                await asyncio.sleep(_NOTE_WAIT)

    def close(self) -> None:
        for line in self.tasks, self.cranes, self.reading:
            line.close()
