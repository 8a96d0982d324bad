"""The visualizer: it publishes the scene and the plan ahead, and sends the goals that are clicked.

Until the first viewer subscribes it follows only the loads, so a run without one pays nothing
for the cranes' fast topics.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import Any

from rclpy.duration import Duration

from crane_twin.control.messages import (
    MoveStatus,
    Restrictions,
    TaskStatus,
)
from crane_twin.model.plan import Plan
from crane_twin.monitoring.proximity import LOOK_AHEAD, Level, Lookout
from crane_twin.ros import topics
from crane_twin.ros.block_listener import BlockListener
from crane_twin.ros.click_goals import ClickGoals
from crane_twin.ros.crane_listener import CraneListener, Newest, newest_restrictions
from crane_twin.ros.messages.convert import from_message, to_seconds
from crane_twin.ros.messages.markers import Markers
from crane_twin.ros.node import OK, TwinNode, run
from crane_twin.ros.prediction_topics import PredictionTopics
from crane_twin.views import crane_view
from crane_twin.views.board import Board
from crane_twin.views.clicks import Clicks
from crane_twin.views.crane_view import CraneView, Sign
from crane_twin.views.load_tracker import LoadTracker
from crane_twin.views.scene import Scene

# Seconds of wall time between frames when nothing moves or nobody watches. Even a still scene is
# sent again, since RViz keeps nothing of a layer that was switched off.
_REFRESH = 1.0
_LIFETIME = 5  # s after its last frame at which RViz clears the scene, should this node vanish
_IDS_INTERVAL, _IDS_REFRESH = 0.25, 10.0  # s; a full yard's ids keep RViz busy for a while
_LOOKOUT = 0.25  # s between looks for the first viewer
_PATIENCE = 1.5  # s for which the first frame waits to hear from every topic
# Seconds after which a block that is not ready no longer counts as starting.
_LONGEST_START, _AFTER_THE_PLAN = 120.0, 10.0


class VisualizerNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("visualizer")
        draw_cranes = self.parameter("draw_cranes", True, "Draw the cranes, for use without TF")
        rate = self.parameter("frame_rate", 30.0, "Frames a second of wall time", (1.0, 60.0))
        look_ahead = self.parameter("look_ahead", LOOK_AHEAD, "As the monitor's", (0.0, 60.0))
        self._click_goals = self.parameter(
            "click_goals", self.simulated, "Send the goals that are clicked in RViz"
        )
        self._scene, self._tracker = Scene(self.site, draw_cranes), LoadTracker(self.site)
        self._lookout = Lookout(self.site, self.settings, look_ahead)
        self._clicks = Clicks(self.site, self._tracker.loads)
        self._markers = Markers(self.site.pose, _LIFETIME)
        self._ids = Markers(self.site.pose, round(_IDS_REFRESH) + _LIFETIME)
        self._cranes: list[CraneListener] = []
        self._starts_until = time.monotonic() + _LONGEST_START
        self._plan: Plan | None = None
        self._origin = self._stamp = 0.0  # of the plan, and of the last joint state
        self._sent = self._ids_sent = -math.inf
        self._labelled: object = None

        self._publisher = self.publisher(topics.MARKERS)
        self._ids_publisher = self.publisher(topics.LOAD_IDS)
        self._predictions = [PredictionTopics(self, crane) for crane in (0, 1)]
        tracker = self._tracker
        self.subscribe(topics.TASK_STATUS, self._on_task)
        self.subscribe(topics.MOVE_STATUS, lambda new: tracker.move(from_message(MoveStatus, new)))
        self._interval = 1 / rate
        self._timer = self.wall_timer(_LOOKOUT, self._await_viewer)
        self.report(OK, "waiting for a viewer")

    def close(self) -> None:
        """Leave a last frame that does not expire, and shows that nothing in it is current."""
        if not self._cranes:
            return
        cranes = [crane_view.silent(crane.view(math.inf)) for crane in self._cranes]
        frame = self._scene.frame(
            cranes=[replace(crane, limit=None, giving_way="") for crane in cranes],
            loads=self._tracker.loads,
            restrictions=newest_restrictions(self._cranes),
            sign=crane_view.SILENT._replace(words="the visualizer has ended"),
            board=Board(self._block.board(starting=False).clock),
        )
        lasting = Markers(self.site.pose)
        lasting.update(frame)
        self._publisher.publish(lasting.message())
        self._publisher.wait_for_all_acked(Duration(seconds=1))

    def _on_task(self, message: Any) -> None:
        status = from_message(TaskStatus, message)
        self._tracker.task(status)
        self._clicks.status(time.monotonic(), status)

    def _viewers(self) -> int:
        publishers = self._publisher, self._ids_publisher
        return sum(publisher.get_subscription_count() for publisher in publishers)

    def _is_published(self, topic: topics.Topic) -> bool:
        return bool(self.count_publishers(self.resolve_topic_name(topic.name)))

    def _await_viewer(self) -> None:
        plans_wanted = any(any(crane.subscribers) for crane in self._predictions)
        if not (self._viewers() or plans_wanted or self._is_published(topics.CLICKED_POINT)):
            return
        self._timer.cancel()
        self._plans = Newest(self, topics.PLAN, qos=topics.PLAN.requested)
        self._inventories = Newest(self, topics.INVENTORY, qos=topics.INVENTORY.requested)
        self._joints = Newest(self, topics.JOINT_STATES, keep=2)  # Each bridge sends its own.
        self._cranes = [CraneListener(self, crane) for crane in (0, 1)]
        self._block = BlockListener(self)
        ClickGoals(self, self._clicks, self._click_goals)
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
        self._block.follow(now)
        if self._block.clock_is_dead:
            now = math.inf  # By that clock, the last messages would stay fresh for ever.
        cranes = [self._view(crane, now, restrictions) for crane in (0, 1)]
        silent = not any(crane.is_heard(now) for crane in self._cranes)
        sign = self._sign(restrictions, silent, self._starting(cranes))
        starting = sign is not None and sign.headline == crane_view.STARTING.headline
        frame = self._scene.frame(
            cranes=[crane_view.starting(crane) for crane in cranes] if starting else cranes,
            loads=self._tracker.loads,
            plan=None if silent else self._plan,
            time=self._stamp - self._origin,
            restrictions=restrictions,
            sign=sign,
            board=self._block.board(starting),
            note=self._clicks.note(time.monotonic()),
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

    def _starting(self, cranes: list[CraneView]) -> str:
        """Return what a block that is starting still waits for. It starts only once."""
        if time.monotonic() > self._starts_until:
            return ""
        if not all(crane.was_heard for crane in self._cranes):
            begun = self._is_published(topics.JOINT_STATES) or self._is_published(topics.ORDERS)
            return "waiting for the cranes' first reports" if begun else ""
        if not any(crane.sign is crane_view.HALTED for crane in cranes):
            self._starts_until = -math.inf
            return ""
        if self._plan is None:
            return "waiting for the first plan"
        self._starts_until = min(self._starts_until, time.monotonic() + _AFTER_THE_PLAN)
        return "waiting until every node is ready"

    def _sign(self, restrictions: Restrictions, silent: bool, awaited: str) -> Sign | None:
        """Return the rail's sign. Commanded cranes brake in time, so their course is no warning."""
        if silent and any(crane.was_heard for crane in self._cranes):
            return crane_view.SILENT._replace(words="all is drawn as it was last seen")
        proximity = self._lookout.assess(self._stamp)
        if proximity.level is Level.TOO_CLOSE:
            return crane_view.TOO_CLOSE._replace(words=proximity.message)
        if restrictions.hold:
            return crane_view.HOLD._replace(words=restrictions.hold)
        if awaited:
            return crane_view.STARTING._replace(words=awaited)
        if proximity.level is Level.ON_COURSE and not any(c.status for c in self._cranes):
            return crane_view.CLOSING_IN._replace(words=proximity.message)
        return None


def main() -> None:
    run(VisualizerNode)


if __name__ == "__main__":
    main()
