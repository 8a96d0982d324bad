"""The monitor: it warns when the cranes are on course to come too close. It commands nothing."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from crane_twin.control.messages import DriveMode, DriveState
from crane_twin.model.names import printable
from crane_twin.monitoring.proximity import LOOK_AHEAD, Level, assess
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import to_seconds
from crane_twin.ros.node import ERROR, OK, WARN, TwinNode, run

_LEVELS = {Level.CLEAR: OK, Level.ON_COURSE: WARN, Level.TOO_CLOSE: ERROR, Level.BLIND: ERROR}


class MonitorNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("monitor")
        self._look_ahead = self.parameter(
            "look_ahead", LOOK_AHEAD, "Seconds that a driver may take to start braking", (0.0, 60.0)
        )
        self._states: list[DriveState | None] = [None, None]
        self.subscribe(topics.JOINT_STATES, self._on_joints)
        for crane in (0, 1):
            self.subscribe(topics.DRIVE_STATE, partial(self._on_drive, crane), crane)
        self.wall_timer(self.settings.period, self._assess)

    def _on_joints(self, message: Any) -> None:
        stamp = to_seconds(message.header.stamp)
        joints = zip(message.name, message.position, message.velocity, strict=False)
        found = {name: (x, v) for name, x, v in joints if math.isfinite(x + v)}
        for index, crane in enumerate(self.site.cranes):
            if crane.joints[0] in found:
                x, v = found[crane.joints[0]]
                state = DriveState(stamp, DriveMode.AUTO, positions=(x,), velocities=(v,))
                self._states[index] = state

    def _on_drive(self, crane: int, message: Any) -> None:
        if message.mode == DriveMode.UNKNOWN:
            stamp = to_seconds(message.stamp)
            self._states[crane] = DriveState(stamp, DriveMode.UNKNOWN, printable(message.reason))

    def _assess(self) -> None:
        proximity = assess(self.site, self.settings, self.now(), self._states, self._look_ahead)
        gaps = {"gap": proximity.gap, "least gap on this course": proximity.least_gap}
        self.details = {name: f"{gap:.2f} m" for name, gap in gaps.items() if gap is not None}
        self.report(_LEVELS[proximity.level], proximity.message)


def main() -> None:
    run(MonitorNode)


if __name__ == "__main__":
    main()
