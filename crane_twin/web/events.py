"""The block's history as server-sent events. An event's id is its number in the journal."""

from __future__ import annotations

import asyncio
import json
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from crane_twin.control.goals import given
from crane_twin.web.desk import Desk
from crane_twin.web.refusal import RefusalError

Event = dict[str, Any]

_POLL = 1.0  # s between two looks at the journal, if nothing says that it has grown
_KEPT = 2000  # events, from which every client that keeps up is served
_COMMANDS = 200
_OF_A_COMMAND = "number", "time", "words", "source", "answer"
_INTERNAL = "status", "record", "token", "stamp", "request", "refused", "repeat"
_KEEP_ALIVE = 5.0  # s


class History:
    """Follows the journal with one stream of requests, however many clients listen.

    `hear` is called once with each event.
    """

    def __init__(self, desk: Desk, hear: Callable[[Event], None]) -> None:
        self._desk, self._hear = desk, hear
        self._recent: deque[tuple[int, bytes]] = deque(maxlen=_KEPT)
        self._grown, self._told = asyncio.Event(), asyncio.Event()
        self._catching_up = asyncio.Lock()  # So that the follower waits behind one client at most.
        self.last = 0
        self.commands: deque[Event] = deque(maxlen=_COMMANDS)

    def wake(self) -> None:
        """Say that the journal has grown."""
        self._told.set()

    async def follow(self) -> None:
        while True:
            self._told.clear()
            events = []
            with suppress(RefusalError):
                events = await self._after(self.last)
            for event in events:
                self.last = event["number"]
                self._recent.append((self.last, _framed(event)))
                self._hear(event)
                self._list_command(event)
            if events:
                self._grown.set()
                self._grown = asyncio.Event()
            else:
                with suppress(asyncio.TimeoutError):
                    await asyncio.wait_for(self._told.wait(), _POLL)

    async def check(self, number: int) -> None:
        """Refuse a number that the journal has not reached: it is from another journal."""
        if not await self._after(max(number - 1, 0)):
            reason = f"the journal has no event {number}; if it is a new one, start again from 0"
            raise RefusalError(HTTPStatus.CONFLICT, "unknown_event", reason)

    async def stream(self, after: int) -> AsyncIterator[bytes]:
        """Yield every event after a number, for ever, and a comment when there is none."""
        while True:
            if after >= self.last:
                try:
                    await asyncio.wait_for(self._grown.wait(), _KEEP_ALIVE)
                except asyncio.TimeoutError:
                    yield b": still here\n\n"
                continue
            try:
                frames = await self._frames(after)
            except RefusalError:
                yield b": the predictor is away\n\n"
                continue
            after = frames[-1][0]
            yield b"".join(frame for _, frame in frames)

    def _list_command(self, event: Event) -> None:
        """The predictor records all that it is asked, but without a source. Ours take its place."""
        if event["kind"] == "request":
            source = "the run's files" if event["scripted"] else "ROS"
            words = f"{event['verb'].replace('submit', 'add')} {event['subject']}"
            answer = f"refused: {event['message']}" if event["message"] else "done"
            event = {**event, "words": words, "source": source, "answer": answer}
        elif event["kind"] == "command":
            for other in reversed(self.commands):
                if other["source"] == "ROS" and f"{event['words']}:".startswith(
                    f"{other['words']}:"
                ):
                    self.commands.remove(other)
                    break
        else:
            return
        self.commands.append({name: event[name] for name in _OF_A_COMMAND})

    async def _frames(self, after: int) -> list[tuple[int, bytes]]:
        if self._recent[0][0] <= after + 1:
            return [entry for entry in self._recent if entry[0] > after]
        async with self._catching_up:
            events = await self._after(after)
        return [(event["number"], _framed(event)) for event in events] or list(self._recent)

    async def _after(self, number: int) -> list[Event]:
        return list(map(_event, await self._desk.reading.call(lambda block: block.history(number))))


def _event(entry: Event) -> Event:
    """Return an entry of the journal as the API gives it: flat, and without how it is stored."""
    event = {**entry.get("status", {}), **entry}
    if entry["kind"] == "task":
        accepted, goal = entry["record"]["accepted"], entry["record"]["goal"]
        event["ready_at"] = accepted + goal["release"]
        event["due"] = None if (due := given(goal["due"])) is None else accepted + due
        event["predicted_finish"] = event["predicted_finish"] or None
    elif entry["kind"] == "move":
        event["move_number"] = entry["status"]["number"]
        event["weight"] = given(event["weight"])
    return {name: value for name, value in event.items() if name not in _INTERNAL}


def _framed(event: Event) -> bytes:
    return f"id: {event['number']}\nevent: {event['kind']}\ndata: {json.dumps(event)}\n\n".encode()
