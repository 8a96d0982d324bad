"""A PLC's program round a simulated crane: the PLC's side of the handshake."""

from __future__ import annotations

import math
from itertools import count

from crane_twin.control.messages import DriveAction, DriveCommand, DriveMode, DriveState
from crane_twin.plc.signals import (
    NO_SESSION,
    POSITIONS,
    SPEEDS,
    TARGETS,
    VELOCITIES,
    WITH_HOIST,
    WRAP,
    Raw,
    Result,
    checksum,
    is_later,
)
from crane_twin.plc.tag_map import CraneMap
from crane_twin.plc.tags import Tag
from crane_twin.simulation.crane import SimulatedCrane


class PlcProgram:
    """Knows nothing but its signals. A scan is `take`, then the crane's motion, then `status`."""

    def __init__(self, plc: CraneMap, crane: SimulatedCrane, watchdog: float) -> None:
        self._plc, self.crane, self._watchdog = plc, crane, watchdog
        self._numbers = count(1)
        # Retained, or a count from before a restart could pass for a recent one.
        self.heartbeat = 0
        self._judged: float | None = None  # The checksum of the last whole command.
        self.running = True  # If not, its server still answers, with values that stand still.
        self.restart()

    def restart(self) -> None:
        """Forget the session and its command, as after a power cut."""
        self.crane.restart()
        # When each heartbeat was shown. Simulated scans are uneven, so its count is not its age.
        self._shown: dict[float, float] = {}
        self._session, self._sequence, self._result = NO_SESSION, 0, Result.STARTED
        self._dated = -math.inf

    def take(self, command: Raw) -> None:
        """Run the watchdog, and judge the command signals as they stand."""
        if self._session and self._stale(self._dated):
            self._session, self._result = NO_SESSION, Result.WATCHDOG
        self._judge(command)

    def _stale(self, dated: float) -> bool:
        return self.crane.time - dated > self._watchdog

    def _judge(self, raw: Raw) -> None:
        if raw["session"] == NO_SESSION:
            return
        if raw["checksum"] != checksum(raw):
            self._result = Result.TORN
            return
        if raw["checksum"] == self._judged:
            return
        self._judged, sequence = raw["checksum"], int(raw["sequence"])
        if self._session:
            if raw["session"] != self._session or not is_later(sequence, self._sequence):
                return
        elif raw["action"] not in (DriveAction.BRAKE, WITH_HOIST):
            return
        dated = self._shown.get(raw["heartbeat_echo"], -math.inf)
        if self._stale(dated):
            self._result = Result.LATE
        elif self._obey(raw, dated):
            self._session, self._sequence, self._dated = int(raw["session"]), sequence, dated
            self._result = Result.ACCEPTED
        else:
            self._result = Result.REFUSED

    def _obey(self, raw: Raw, stamp: float) -> bool:
        """Hand a command to the drives, and tell whether they took it. If not, they brake."""
        code, targets, speeds = int(raw["action"]), list(TARGETS), list(SPEEDS)
        if code >= WITH_HOIST and self._flies(self.crane.state()):
            code -= WITH_HOIST
            targets.append("hoist_target")
            speeds.append("hoist_speed")
        known = code in tuple(DriveAction)

        def value(name: str) -> float:
            return self._plc.tags[name].to_si(raw[name])

        number = next(self._numbers)
        command = DriveCommand(
            stamp=stamp,
            epoch=1,
            sequence=number,
            action=DriveAction(code) if known else DriveAction.BRAKE,
            targets=tuple(map(value, targets)),
            speeds=tuple(map(value, speeds)),
            stop=int(raw["stop"]),
            height=value("height"),
            dwell=value("dwell"),
        )
        self.crane.accept(command)
        return known and self.crane.state().sequence == number

    def _flies(self, state: DriveState) -> bool:
        return state.flies and self._plc.maps_flight

    def status(self, state: DriveState) -> dict[Tag, float]:
        """Count a heartbeat, and return the status signals for what the sensors show."""
        plc, self.heartbeat = self._plc, (self.heartbeat + 1) % WRAP
        self._shown[self.heartbeat] = self.crane.time
        modes = {DriveMode.AUTO: plc.auto[0], DriveMode.MANUAL: plc.manual[0]}
        fault = next(mode for mode in count() if mode not in plc.auto + plc.manual)
        values: dict[str, float] = {
            "constant": plc.constant,
            "heartbeat": self.heartbeat,
            "mode": modes.get(state.mode, fault),
            "fault_code": state.mode not in modes,
            "result": self._result,
            "loaded": state.loaded,
            "handling": state.handling,
            "flies": self._flies(state),
            "stop_echo": state.stop,
            **dict.fromkeys(POSITIONS + VELOCITIES, 0.0),  # For a hoist that the crane lacks.
            **dict(zip(POSITIONS, state.positions, strict=False)),
            **dict(zip(VELOCITIES, state.velocities, strict=False)),
            "session_echo": self._session,
            "sequence_echo": self._sequence,
        }
        if "heartbeat" in plc.tags and plc.tags["heartbeat"].type in ("bool", "uint8"):
            values["heartbeat"] = int(state.stamp) % 2
        return {tag: tag.to_raw(values[tag.name]) for tag in plc.among(tuple(values))}
