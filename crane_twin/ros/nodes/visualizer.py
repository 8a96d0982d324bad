"""The visualizer: it only listens, and publishes the whole scene as latched markers.

Until the first viewer subscribes it follows only the tasks, so a run without one pays nothing
for the cranes' fast topics.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from crane_twin.control.messages import Action, TaskState, TaskStatus
from crane_twin.model.errors import InputError
from crane_twin.model.places import locate
from crane_twin.model.plan import Plan
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import by_joint, from_message, to_seconds
from crane_twin.ros.messages.markers import Markers
from crane_twin.ros.node import OK, TwinNode, run
from crane_twin.ros.topics import Topic
from crane_twin.views.loads import Loads
from crane_twin.views.scene import CraneView, Scene

_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# Seconds of wall time between frames when nothing moves or nobody watches. Even a still scene is
# sent again, since RViz keeps nothing of a layer that was switched off.
_REFRESH = 1.0
_LOOKOUT = 0.25  # s between looks for the first viewer
_PATIENCE = 1.5  # s for which the first frame waits to hear from every topic


class _Newest:
    """A topic's last message. It is decoded only if read, as a fast simulation outruns the eye."""

    def __init__(
        self, node: TwinNode, topic: Topic, crane: int = 0, qos: QoSProfile = _NEWEST
    ) -> None:
        self._type, self._inbox = topic.type, dict[str, bytes]()
        self.message: Any = None
        self.read_at = -math.inf  # wall time
        node.subscribe(topic, partial(self._inbox.__setitem__, "newest"), crane, qos, raw=True)

    def read(self) -> bool:
        """Bring `message` up to date, and tell whether it is a new one."""
        if data := self._inbox.pop("newest", None):
            self.message, self.read_at = deserialize_message(data, self._type), time.monotonic()
        return bool(data)


class VisualizerNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("visualizer")
        draw_cranes = self.parameter("draw_cranes", True, "Draw the cranes, for use without TF")
        rate = self.parameter("frame_rate", 10.0, "Frames a second of wall time", (1.0, 60.0))
        self._scene, self._markers = Scene(self.site, draw_cranes), Markers(self.site.pose)
        self._views = [CraneView(crane.home.x, crane.home.y) for crane in self.site.cranes]
        self._loads = Loads()
        self._unfinished: dict[str, TaskStatus] = {}
        self._handling: dict[str, str] = {}  # The task whose stop each crane last began.
        self._plan: Plan | None = None
        self._origin, self._sent = 0.0, -math.inf

        self._publisher = self.publisher(topics.MARKERS)
        self.subscribe(topics.TASK_STATUS, self._on_task)
        self._interval = 1 / rate
        self._timer = self.wall_timer(_LOOKOUT, self._await_viewer)
        self.report(OK, "waiting for a viewer")

    def _await_viewer(self) -> None:
        if not self._publisher.get_subscription_count():
            return
        self._timer.cancel()
        self._plans = _Newest(self, topics.PLAN, qos=topics.PLAN.requested)
        self._joints = _Newest(self, topics.JOINT_STATES)
        self._statuses = [_Newest(self, topics.STATUS, crane) for crane in (0, 1)]
        self._commands = [_Newest(self, topics.AVOIDANCE, crane) for crane in (0, 1)]
        self._first_frame_by = time.monotonic() + _PATIENCE
        self.wall_timer(self._interval, self._draw)
        self.report(OK, "drawing the scene")

    def _on_task(self, message: Any) -> None:
        status = from_message(TaskStatus, message)
        if status.id not in self._unfinished and not self._expect(status):
            return
        self._unfinished[status.id] = status
        if status.state in (TaskState.PICKING, TaskState.DROPPING):
            self._handling[status.crane] = status.id
        if status.state in (TaskState.CARRYING, TaskState.DROPPING):
            self._loads.pick(status.id)
        elif status.state is TaskState.DONE:
            self._loads.drop(status.id)
        if status.state.final:
            self._forget(status.id)

    def _expect(self, status: TaskStatus) -> bool:
        """Begin to follow a task. One that is already over is only being asked after."""
        if status.state.final:
            return False
        try:
            places = locate(self.site, status.origin), locate(self.site, status.destination)
        except InputError as error:
            self.get_logger().warning(f"cannot draw a task: {error}", throttle_duration_sec=10.0)
            return False
        self._loads.expect(status.id, *places)
        return True

    def _forget(self, task: str) -> None:
        del self._unfinished[task]
        self._loads.forget(task)

    def _draw(self) -> None:
        due = time.monotonic() - self._sent >= _REFRESH
        if not (due or self._publisher.get_subscription_count()):
            return
        if self._plans.read():
            self._adopt(self._plans.message)
        inputs = self._joints, *self._statuses, *self._commands
        news = [topic for topic in inputs if topic.read()]
        complete = self._plan and all(topic.message for topic in inputs)
        if (news or due) and (complete or time.monotonic() > self._first_frame_by):
            self._publish_frame(due)

    def _publish_frame(self, even_if_still: bool) -> None:
        joints = self._joints.message
        now = self.now(to_seconds(joints.header.stamp) if joints else None)
        self._views = [self._view(crane, now) for crane in (0, 1)]
        for crane, view in zip(self.site.cranes, self._views, strict=True):
            self._follow_spreader(self._handling.get(crane.name, ""), view.loaded)
        frame = self._scene.frame(self._views, self._loads, self._plan, now - self._origin)
        if self._markers.update(frame) or even_if_still:
            self._sent = time.monotonic()
            self._publisher.publish(self._markers.message())

    def _adopt(self, message: Any) -> None:
        """Take in a plan. An older task that it lacks is over, though its last status was lost."""
        self._plan, self._origin = from_message(Plan, message), to_seconds(message.header.stamp)
        planned = {stop.task for crane in self._plan.cranes for stop in crane.stops}
        for status in list(self._unfinished.values()):
            if status.id not in planned and status.stamp < self._origin - self.settings.timeout:
                if status.state in (TaskState.CARRYING, TaskState.DROPPING):
                    self._loads.drop(status.id)
                self._forget(status.id)

    def _follow_spreader(self, task: str, loaded: bool) -> None:
        """Hand a load over when the spreader locks or unlocks, which is before its stop ends."""
        status = self._unfinished.get(task)
        if status and status.state is TaskState.PICKING and loaded:
            self._loads.pick(task)
        elif status and status.state is TaskState.DROPPING and not loaded:
            self._loads.drop(task)

    def _view(self, crane: int, now: float) -> CraneView:
        """Return a crane as last seen. Words and limits that have gone stale are not shown."""
        view = self._moved(crane)
        status, command = self._statuses[crane].message, self._commands[crane].message
        # In a fast simulation even a status that has just come in can have an old stamp.
        silent = time.monotonic() - self._statuses[crane].read_at > _REFRESH
        if status is None or (silent and not self.settings.fresh(to_seconds(status.stamp), now)):
            return replace(view, limit=None, giving_way="", words="is not reporting")
        view = replace(view, loaded=status.loaded, words=status.activity)
        if not (status.supervised and command and math.isfinite(command.limit)):
            return replace(view, limit=None, giving_way="")
        return replace(view, limit=command.limit, giving_way=self._giving_way(command))

    def _moved(self, crane: int) -> CraneView:
        view, joints, own = self._views[crane], self._joints.message, self.site.cranes[crane]
        if joints is None:
            return view
        positions = by_joint(own.joints, joints.name, joints.position)
        measured = dict(zip(own.axes, positions, strict=True))
        measured["velocity"] = by_joint(own.joints, joints.name, joints.velocity)[0]
        usable: dict[str, Any] = {key: x for key, x in measured.items() if math.isfinite(x)}
        return replace(view, **usable)

    def _giving_way(self, command: Any) -> Literal["", "wait", "retreat"]:
        if command.action == Action.EVADE:
            return "retreat"
        held_short = abs(command.limit - command.order.gantry) > self.settings.position_tolerance
        waits = command.action == Action.WAIT and (command.order.yielding or held_short)
        return "wait" if waits else ""


def main() -> None:
    run(VisualizerNode)


if __name__ == "__main__":
    main()
