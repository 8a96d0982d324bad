"""How a sender knows which of its commands can still take effect."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from random import Random
from typing import Generic, TypeVar

T = TypeVar("T")


def epoch_after(highest: int, rng: Random) -> int:
    """Return a higher epoch. Its low half is random, so two senders do not pick the same one."""
    return ((highest >> 32) + 1) << 32 | rng.getrandbits(32)


class Outbox(Generic[T]):
    """Numbers commands, and remembers the one acknowledged last and all that were sent since."""

    def __init__(self, in_force: T) -> None:
        self.sequence = 0
        self._runs = deque([(0, in_force)])  # Equal commands in a row share one entry.

    def send(self, content: T) -> int:
        self.sequence += 1
        if content != self._runs[-1][1]:
            self._runs.append((self.sequence, content))
        return self.sequence

    def acknowledge(self, sequence: int) -> None:
        while len(self._runs) > 1 and self._runs[1][0] <= sequence:
            self._runs.popleft()

    @property
    def in_force(self) -> T:
        return self._runs[0][1]

    def __iter__(self) -> Iterator[T]:
        return (content for _, content in self._runs)
