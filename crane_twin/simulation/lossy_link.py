"""A seeded network that loses, delays, repeats and reorders messages."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from random import Random


@dataclass(frozen=True)
class LinkFaults:
    """The chance that each mishap befalls a message. The default is a perfect link."""

    loss: float = 0.0
    repeat: float = 0.0
    delay: float = 0.0
    mean_delay: float = 0.5  # s; delays are exponential, so a few are far longer.


class LossyLink:
    def __init__(self, faults: LinkFaults, rng: Random) -> None:
        self.faults, self._rng = faults, rng
        self._under_way: list[tuple[float, int, Callable[[], object]]] = []
        self._serials = count()

    def send(self, now: float, deliver: Callable[[], object]) -> None:
        """Send a message, given as the call that delivers it."""
        faults, chance = self.faults, self._rng.random
        for _ in range(1 + (chance() < faults.repeat)):
            if chance() >= faults.loss:
                late = chance() < faults.delay
                delay = self._rng.expovariate(1 / faults.mean_delay) if late else 0.0
                heapq.heappush(self._under_way, (now + delay, next(self._serials), deliver))

    def deliver(self, now: float) -> None:
        """Deliver every message that is due."""
        while self._under_way and self._under_way[0][0] <= now:
            heapq.heappop(self._under_way)[2]()
