"""Keep every release, due time and age as far from now as it was before the clock stepped."""

from __future__ import annotations

import math

from crane_twin.control.dispatch.replanning import Replanner
from crane_twin.control.dispatch.task_queue import Change, TaskQueue

_LEAST_STEP = 5.0  # s; a clock that goes back by less is waited for.


class ClockFollower:
    def __init__(self, queue: TaskQueue, replanner: Replanner) -> None:
        self._queue, self._replanner = queue, replanner
        self._latest = max((job.entry.changed for job in queue.jobs.values()), default=-math.inf)

    def follow(self, now: float, maybe_past: bool = False) -> None:
        """Notice a step back, whether it came just now or while no predictor ran.

        A task file's goal is accepted as of its arrival, which is `maybe_past`.
        """
        if maybe_past:
            now = max(now, self._latest)
        if now < self._latest - _LEAST_STEP:
            self.stepped(now - self._latest)
        self._latest = now

    def stepped(self, seconds: float) -> None:
        entries = [
            entry._replace(accepted=entry.accepted + seconds, changed=entry.changed + seconds)
            for entry in (job.entry for job in self._queue.jobs.values())
        ]
        self._queue.apply(Change(entries))
        self._latest += seconds
        for move in self._queue.moves.values():
            if move.stop_began is not None:
                move.stop_began += seconds
        self._replanner.ask(f"the clock stepped by {seconds:+.0f} s", urgent=True)
