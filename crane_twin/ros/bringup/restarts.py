"""What follows when a node's process ends. The runner and the launch files both go by this."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from crane_twin.model.errors import BAD_INPUT
from crane_twin.ros.bringup.processes import POWER_CUT, Process

RESPAWN_DELAY = 0.5  # s
_REST = 10.0  # s before an optional node that keeps failing is tried again
_MOST_CRASHES, _CRASH_WINDOW = 5, 20.0  # A node that fails this often, in s, will not recover.


class Sequel(NamedTuple):
    """With a `run_status` the run is over. Without, the node starts again, and `kill` die first."""

    run_status: int | None = None
    remark: str = ""
    kill: tuple[str, ...] = ()
    delay: float = RESPAWN_DELAY


class Restarts:
    def __init__(self, processes: Sequence[Process]) -> None:
        self._processes = processes
        self._crashes: dict[str, list[float]] = defaultdict(list)
        self._unpowered: set[str] = set()

    def after(self, process: Process, status: int, now: float) -> Sequel:
        """Judge an exit. A negative status is that of a death by signal."""
        name = process.name
        if (status == BAD_INPUT and not process.optional) or (process.ends_run and status >= 0):
            return Sequel(run_status=status)
        if status == POWER_CUT:
            others = [p.name for p in self._processes if p is not process and not p.onlooker]
            self._unpowered.update(others)
            return Sequel(remark="the power is cut; restarting every node", kill=tuple(others))
        if name in self._unpowered:
            self._unpowered.remove(name)
            return Sequel()
        recent = [time for time in self._crashes[name] if now - time < _CRASH_WINDOW]
        self._crashes[name] = [*recent, now] if status else recent
        hopeless = status == BAD_INPUT or len(self._crashes[name]) >= _MOST_CRASHES
        if hopeless and process.optional:
            remark = f"{name} keeps failing; the run goes on, and tries it again in {_REST:g} s"
            return Sequel(remark=remark, delay=_REST)
        if hopeless:
            return Sequel(run_status=1, remark=f"{name} keeps failing, so the run ends")
        return Sequel(remark=f"{name} ended with status {status}; restarting it")
