"""The bridge's side of the handshake. `emulator/program.py` is the PLC's side.

A PLC obeys one session at a time, which only its watchdog or a restart ends. A new bridge waits
for that and opens its own, so nothing that its predecessor wrote can take effect afterwards.
"""

from __future__ import annotations

import math
from collections import deque
from random import Random
from typing import NamedTuple

from crane_twin.control.command_range import range_problem
from crane_twin.control.messages import DriveAction, DriveCommand, DriveMode, DriveState
from crane_twin.control.settings import Settings
from crane_twin.model.site import TOWARD, Site
from crane_twin.plc.signals import (
    COMMAND,
    NO_SESSION,
    SPEEDS,
    TARGETS,
    WITH_HOIST,
    WRAP,
    Raw,
    Result,
    checksum,
)
from crane_twin.plc.tag_map import CraneMap

# A stamp comes back through ROS's nanoseconds, and a float of today's date keeps 0.2 µs.
SAME_STAMP = 5e-7
_MOST_BEATS = 1500  # The longest timeout at the shortest period.
_TOO_SLOW = "; `crane-twin plc probe` gives a timeout that fits, and `plc check` tries the watchdog"
_RESULTS: dict[float, str] = {
    Result.ACCEPTED: "",
    Result.STARTED: "the PLC has had no command since it restarted",
    Result.WATCHDOG: "the PLC's watchdog ran out",
    Result.TORN: "the PLC found a command half written: its checksum is wrong",
    Result.LATE: "a command reached the PLC too late" + _TOO_SLOW,
    Result.REFUSED: "the PLC refused a command as out of range",
}


class _Number(NamedTuple):
    """A command's number, as the controller gave it."""

    epoch: int = 0
    sequence: int = 0


class _Beat(NamedTuple):
    stamp: float
    heartbeat: float


class Handshake:
    """Turns drive commands into signals, and the PLC's small echo back into epoch and sequence."""

    def __init__(
        self, plc: CraneMap, site: Site, crane: int, settings: Settings, rng: Random
    ) -> None:
        self._plc, self._settings, self._rng = plc, settings, rng
        self._site, self._crane, self._toward = site, crane, TOWARD[crane]
        self._beats: deque[_Beat] = deque(maxlen=_MOST_BEATS)
        self._latest = self._echo = _Number()  # Of the command last taken, and last echoed.
        self._refusal, self._written_at = "", -math.inf
        self._starved = False  # The last session ended while commands were still being written.
        self._flies = False
        self._session, self._sequence = NO_SESSION, 0
        self._new_session()

    def interrupt(self) -> None:
        """Write nothing more until the PLC has been read again."""
        self._beats.clear()

    def observe(self, state: DriveState, raw: Raw) -> DriveState:
        """Return a state with its echo. The echo's signals must have been read before the rest."""
        session = raw["session_echo"]
        if raw["constant"] != self._plc.constant:
            self.interrupt()
            return state
        if session == self._session:
            self._open = True
            self._echo = max(self._echo, self._sent.get(raw["sequence_echo"], self._echo))
        elif self._open:
            self._starved = self._settings.fresh(self._written_at, state.stamp)
            self._new_session()
        if session not in (NO_SESSION, self._session):
            self.interrupt()
            return DriveState(state.stamp, DriveMode.UNKNOWN, "another bridge's session is open")
        if state.mode is DriveMode.UNKNOWN:
            return state
        self._flies = state.flies
        self._beats.append(_Beat(state.stamp, raw["heartbeat"]))
        while not self._settings.fresh(self._beats[0].stamp, state.stamp):
            self._beats.popleft()
        result = _RESULTS.get(raw["result"], f"the PLC reports result {raw['result']}")
        if raw["result"] == Result.WATCHDOG and self._starved:
            result += " although commands were written" + _TOO_SLOW
        reason = state.reason or self._refusal or result
        return state._replace(reason=reason, epoch=self._echo.epoch, sequence=self._echo.sequence)

    def signals(self, now: float, command: DriveCommand) -> Raw | None:
        """Return what to write for a command, or None if it is old.

        It must answer one of this bridge's own states, whose heartbeat dates it for the PLC.
        """
        number = _Number(command.epoch, command.sequence)
        # The newest first, since stamps come again after the clock has stepped back.
        beats = reversed(self._beats)
        beat = next((b for b in beats if abs(b.stamp - command.stamp) < SAME_STAMP), None)
        if beat is None or number <= self._latest or not self._settings.fresh(beat.stamp, now):
            return None
        self._latest, self._sequence = number, (self._sequence + 1) % WRAP
        self._sent.pop(self._sequence, None)
        self._written_at = now
        raw = {tag.name: tag.to_raw(tag.offset) for tag in self._plc.among(COMMAND)}  # A brake.
        self._refusal = range_problem(self._site, self._crane, command)
        moving = command.action is not DriveAction.BRAKE
        if moving and self._open and not self._refusal:
            try:
                raw.update(self._move(command))
            except ValueError as error:
                self._refusal = f"refused a command: {error}"
        if not self._refusal and (self._open or not moving):
            self._sent[self._sequence] = number
        raw.update(session=self._session, sequence=self._sequence)
        raw["heartbeat_echo"] = int(beat.heartbeat) % WRAP
        return {**raw, "checksum": checksum(raw)}

    def _new_session(self) -> None:
        """Choose another session's number. Only brakes are sent until the PLC echoes it."""
        first, second = self._rng.sample(range(1, WRAP), 2)
        self._session = second if first == self._session else first
        self._open = False
        self._sent: dict[float, _Number] = {}

    def _move(self, command: DriveCommand) -> Raw:
        numbers = *command.targets[:2], *command.speeds[:2], command.height, command.dwell
        values = dict(zip((*TARGETS, *SPEEDS, "height", "dwell"), numbers, strict=True))
        values.update(action=command.action, stop=command.stop)
        if len(command.targets) > len(TARGETS):
            if not self._flies:
                raise ValueError("it has a hoist target, and the PLC does not show flies")
            values.update(hoist_target=command.targets[2], hoist_speed=command.speeds[2])
            values["action"] += WITH_HOIST
        # Rounding must not take the gantry past its limit.
        return {
            name: self._plc.tags[name].to_raw(value, self._toward if name == TARGETS[0] else 0.0)
            for name, value in values.items()
        }
