"""The visualizer: it only listens, and publishes the scene as latched markers, and the plan ahead.

Until the first viewer subscribes it follows only the loads, so a run without one pays nothing
for the cranes' fast topics.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace

from crane_twin.control.messages import (
    MoveStatus,
    Restrictions,
    TaskStatus,
)
from crane_twin.model.plan import Plan
from crane_twin.monitoring.proximity import LOOK_AHEAD, Level, Lookout
from crane_twin.ros import topics
from crane_twin.ros.crane_listener import CraneListener, Newest, newest_restrictions
from crane_twin.ros.messages.convert import from_message, to_seconds
from crane_twin.ros.messages.markers import Markers
from crane_twin.ros.node import OK, TwinNode, run
from crane_twin.ros.prediction_topics import PredictionTopics
from crane_twin.views import crane_view
from crane_twin.views.crane_view import CraneView, Sign
from crane_twin.views.load_tracker import LoadTracker
from crane_twin.views.scene import Scene

# Seconds of wall time between frames when nothing moves or nobody watches. Even a still scene is
# sent again, since RViz keeps nothing of a layer that was switched off.
_REFRESH = 1.0
_IDS_INTERVAL, _IDS_REFRESH = 0.25, 10.0  # s; a full yard's ids keep RViz busy for a while
_LOOKOUT = 0.25  # s between looks for the first viewer
_PATIENCE = 1.5  # s for which the first frame waits to hear from every topic


class VisualizerNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("visualizer")
        draw_cranes = self.parameter("draw_cranes", True, "Draw the cranes, for use without TF")
        rate = self.parameter("frame_rate", 30.0, "Frames a second of wall time", (1.0, 60.0))
        look_ahead = self.parameter("look_ahead", LOOK_AHEAD, "As the monitor's", (0.0, 60.0))
        self._scene, self._tracker = Scene(self.site, draw_cranes), LoadTracker(self.site)
        self._lookout = Lookout(self.site, self.settings, look_ahead)
        self._markers, self._ids = Markers(self.site.pose), Markers(self.site.pose)
        self._plan: Plan | None = None
        self._origin = self._stamp = 0.0  # of the plan, and of the last joint state
        self._sent = self._ids_sent = -math.inf
        self._labelled: object = None

        self._publisher = self.publisher(topics.MARKERS)
        self._ids_publisher = self.publisher(topics.LOAD_IDS)
        self._predictions = [PredictionTopics(self, crane) for crane in (0, 1)]
        tracker = self._tracker
        self.subscribe(topics.TASK_STATUS, lambda new: tracker.task(from_message(TaskStatus, new)))
        self.subscribe(topics.MOVE_STATUS, lambda new: tracker.move(from_message(MoveStatus, new)))
        self._interval = 1 / rate
        self._timer = self.wall_timer(_LOOKOUT, self._await_viewer)
        self.report(OK, "waiting for a viewer")

    def _viewers(self) -> int:
        publishers = self._publisher, self._ids_publisher
        return sum(publisher.get_subscription_count() for publisher in publishers)

    def _await_viewer(self) -> None:
        if not (self._viewers() or any(any(crane.subscribers) for crane in self._predictions)):
            return
        self._timer.cancel()
        self._plans = Newest(self, topics.PLAN, qos=topics.PLAN.requested)
        self._inventories = Newest(self, topics.INVENTORY, qos=topics.INVENTORY.requested)
        self._joints = Newest(self, topics.JOINT_STATES, keep=2)  # Each bridge sends its own.
        self._cranes = [CraneListener(self, crane) for crane in (0, 1)]
        self._first_frame_by = time.monotonic() + _PATIENCE
        self.wall_timer(self._interval, self._draw)
        self.wall_timer(_IDS_INTERVAL, self._draw_ids)
        self.wall_timer(_REFRESH, self._predict)
        self.report(OK, "drawing the scene")

    def _draw(self) -> None:
        due = time.monotonic() - self._sent >= _REFRESH
        if not (due or self._viewers()):
            return
        self._read()
        complete = self._plan and self._stamp and all(c.status and c.command for c in self._cranes)
        if not (complete or time.monotonic() > self._first_frame_by):
            return
        restrictions, now = newest_restrictions(self._cranes), self.now(self._stamp)
        frame = self._scene.frame(
            cranes=[self._view(crane, now, restrictions) for crane in (0, 1)],
            loads=self._tracker.loads,
            plan=self._plan,
            time=self._stamp - self._origin,
            restrictions=restrictions,
            sign=self._sign(restrictions),
        )
        if self._markers.update(frame) or due:
            self._sent = time.monotonic()
            self._publisher.publish(self._markers.message())

    def _draw_ids(self) -> None:
        loads, changed = self._tracker.loads, False
        if loads.cells() is not self._labelled:
            self._labelled = loads.cells()
            changed = self._ids.update(self._scene.load_ids(loads))
        if changed or time.monotonic() - self._ids_sent >= _IDS_REFRESH:
            self._ids_sent = time.monotonic()
            self._ids_publisher.publish(self._ids.message())

    def _predict(self) -> None:
        self._read()
        if self._plan:
            for prediction, plan in zip(self._predictions, self._plan.cranes, strict=True):
                prediction.update(plan, self._origin, self._stamp)

    def _read(self) -> None:
        for message in self._plans.read():
            self._plan, self._origin = from_message(Plan, message), to_seconds(message.header.stamp)
            planned = {stop.task for crane in self._plan.cranes for stop in crane.stops}
            self._tracker.planned(planned, since=self._origin - self.settings.timeout)
        for message in self._inventories.read():
            standing = {(load.x, load.y, load.tier): load.id for load in message.loads}
            types = {load.id: load.load_type for load in message.loads}
            self._tracker.inventory(to_seconds(message.stamp), standing, types)
        joints = self._joints.read()
        for message in joints:
            self._stamp = to_seconds(message.header.stamp)
            self._lookout.joints(self._stamp, message.name, message.position, message.velocity)
        for crane in self._cranes:
            crane.joints(joints)
            crane.read()

    def _view(self, crane: int, now: float, restrictions: Restrictions) -> CraneView:
        view = self._cranes[crane].view(now)
        load = self._tracker.spreader(self.site.cranes[crane].name, view.loaded)
        return crane_view.restricted(replace(view, load=load), crane, restrictions)

    def _sign(self, restrictions: Restrictions) -> Sign | None:
        """Return the rail's sign. Commanded cranes brake in time, so their course is no warning."""
        proximity = self._lookout.assess(self._stamp)
        if proximity.level is Level.TOO_CLOSE:
            return crane_view.TOO_CLOSE._replace(words=proximity.message)
        if restrictions.hold:
            return crane_view.HOLD._replace(words=restrictions.hold)
        if proximity.level is Level.ON_COURSE and not any(c.status for c in self._cranes):
            return crane_view.CLOSING_IN._replace(words=proximity.message)
        return None


def main() -> None:
    run(VisualizerNode)


if __name__ == "__main__":
    main()
