"""How a sender knows which of its commands can still take effect."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from random import Random
from typing import Generic, TypeVar

T = TypeVar("T")

# An epoch is a count in its high bits and chance in its low bits, so two senders that have seen
# the same epochs still pick different ones.
_CHANCE_BITS = 32
_ONE_COUNT = 1 << _CHANCE_BITS


def epoch_after(highest: int, rng: Random) -> int:
    """Return an epoch that is higher than a given one."""
    return epoch_floor(highest) + _ONE_COUNT + rng.getrandbits(_CHANCE_BITS)


def epoch_floor(epoch: int) -> int:
    """Return the lowest number that has an epoch's count."""
    return epoch - epoch % _ONE_COUNT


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


class Rival:
    """Tells from a crane's echoes whether another controller is still commanding it."""

    # A simulated clock stands until every node is ready, so states are counted as well as timed.
    _MOST_STATES = 100

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._echo, self._since, self._states = (0, 0), 0.0, 0

    def at_work(self, stamp: float, epoch: int, sequence: int) -> bool:
        if (epoch, sequence) != self._echo:
            self._echo, self._since, self._states = (epoch, sequence), stamp, 0
        self._states += 1
        quiet = abs(stamp - self._since) > self._timeout or self._states > self._MOST_STATES
        return bool(epoch) and not quiet
