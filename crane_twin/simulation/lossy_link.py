"""A seeded network that loses, delays, repeats and reorders messages."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import Any


@dataclass(frozen=True)
class LinkFaults:
    """The chance that each mishap befalls a message. The default is a perfect link."""

    loss: float = 0.0
    repeat: float = 0.0
    delay: float = 0.0
    mean_delay: float = 0.5  # s; delays are exponential, so a few are far longer.


class LossyLink:
    """Carries messages, each given as the call that delivers it and that call's arguments."""

    def __init__(self, faults: LinkFaults, rng: Random) -> None:
        self.faults, self._rng = faults, rng
        self._late: list[tuple[float, int, Callable[..., object], tuple[Any, ...]]] = []
        self._serials = count()

    def send(self, now: float, receive: Callable[..., object], *message: Any) -> None:
        """Send a message. Unless it is lost or delayed, it has arrived when this returns."""
        faults, chance = self.faults, self._rng.random
        if not (faults.loss or faults.repeat or faults.delay):
            receive(*message)
            return
        for _ in range(1 + (chance() < faults.repeat)):
            if chance() < faults.loss:
                continue
            if chance() < faults.delay:
                due = now + self._rng.expovariate(1 / faults.mean_delay)
                heapq.heappush(self._late, (due, next(self._serials), receive, message))
            else:
                receive(*message)

    def deliver(self, now: float) -> None:
        """Deliver every delayed message that is due."""
        while self._late and self._late[0][0] <= now:
            _, _, receive, message = heapq.heappop(self._late)
            receive(*message)
