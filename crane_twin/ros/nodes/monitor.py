"""The monitor: it warns when the cranes are on course to come too close. It commands nothing."""

from __future__ import annotations

import json
from functools import partial
from pathlib import Path
from typing import Any

from crane_twin.control.messages import DriveMode, DriveState
from crane_twin.monitoring.proximity import LOOK_AHEAD, Level, Lookout
from crane_twin.monitoring.trace import MeasuredTrace
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import by_joint, to_seconds
from crane_twin.ros.node import ERROR, OK, WARN, TwinNode, run

_LEVELS = {Level.CLEAR: OK, Level.ON_COURSE: WARN, Level.TOO_CLOSE: ERROR, Level.BLIND: ERROR}


class MonitorNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("monitor")
        look_ahead = self.parameter(
            "look_ahead", LOOK_AHEAD, "Seconds that a driver may take to start braking", (0.0, 60.0)
        )
        self._lookout = Lookout(self.site, self.settings, look_ahead)
        trace = self.parameter("trace", "", "A CSV file to write, with a row for each period")
        origin = self.parameter("origin", 0.0, "The time at which the run began")
        period = self.settings.period
        self._trace = MeasuredTrace(Path(trace), self.site, origin, period) if trace else None
        self.subscribe(topics.JOINT_STATES, self._on_joints)
        for crane in (0, 1):
            self.subscribe(topics.DRIVE_STATE, partial(self._on_drive, crane), crane)
        self.wall_timer(period, self._assess)
        self.serve(topics.OVERVIEW, self._overview)

    def _overview(self, _: Any) -> dict[str, Any]:
        findings = [self._lookout.assess(self.now()).message]
        findings += [f"{name}: {value}" for name, value in self.details.items()]
        overview = {"version": 1, "mode": "monitor", "site": self.site.name, "findings": findings}
        return {"success": True, "message": json.dumps(overview, ensure_ascii=False)}

    def _on_joints(self, message: Any) -> None:
        stamp = to_seconds(message.header.stamp)
        self._lookout.joints(stamp, message.name, message.position, message.velocity)
        for index, crane in enumerate(self.site.cranes):
            if self._trace and set(crane.joints) <= set(message.name):
                self._trace.add(
                    index, stamp, by_joint(crane.joints, message.name, message.position)
                )

    def _on_drive(self, crane: int, message: Any) -> None:
        mode = DriveMode(min(message.mode, DriveMode.UNKNOWN))
        self._lookout.drive(crane, DriveState(to_seconds(message.stamp), mode, message.reason))
        if self._trace and mode is not DriveMode.UNKNOWN:
            self._trace.loaded[crane] = message.loaded

    def _assess(self) -> None:
        proximity = self._lookout.assess(self.now())
        gaps = {"gap": proximity.gap, "least gap on this course": proximity.least_gap}
        self.details = {name: f"{gap:.2f} m" for name, gap in gaps.items() if gap is not None}
        for index, crane in enumerate(self.site.cranes):
            if trouble := self._lookout.trouble(index):
                self.details[crane.name] = trouble
        self.report(_LEVELS[proximity.level], proximity.message)


def main() -> None:
    run(MonitorNode)


if __name__ == "__main__":
    main()
