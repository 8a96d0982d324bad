"""A small blocking client for a running block."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import rclpy
from rcl_interfaces.srv import GetParameters
from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import String
from std_srvs.srv import Trigger

from crane_twin.control.dispatch.goals import SITE_TIME
from crane_twin.control.messages import TaskGoal, TaskStatus
from crane_twin.ros import topics
from crane_twin.ros.bringup.checks import check_address
from crane_twin.ros.messages.convert import from_message, to_message

_RESEND = 1.0  # s; goals and cancels may be repeated freely, so a lost answer costs only time.
_BATCH = 100


class Client:
    """Submits, follows and cancels tasks. Use it in a `with` block, from one thread.

    It has a ROS context of its own, and works only while a call is waiting. A call raises
    `TimeoutError` if the block does not answer within `patience` seconds.
    """

    def __init__(self, namespace: str = "", patience: float = 15.0) -> None:
        check_address(namespace)
        os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
        self._patience = patience
        self._context = rclpy.Context()
        self._context.init(args=[])
        self._node = node = rclpy.create_node(
            f"crane_twin_client_{os.getpid()}", namespace=namespace, context=self._context
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(node)
        self._goals, self._cancels = (
            node.create_publisher(topic.type, topic.name, topic.offered)
            for topic in (topics.TASK_GOALS, topics.TASK_CANCELS)
        )
        # Not latched: an old status must not pass for the answer to a new request.
        status = topics.TASK_STATUS
        node.create_subscription(status.type, status.name, self._on_status, topics.QUEUED)
        self._awaited: dict[str, TaskStatus | None] = {}
        self._decisive: Callable[[TaskStatus], bool] = bool
        self._heard = 0.0

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.try_shutdown()

    def submit(
        self,
        id: str,
        origin: str | int,
        destination: str | int,
        *,
        crane: str | int = "",
        type: str = "",
        release: float = 0.0,
        after: Sequence[str] = (),
        pick_time: float = SITE_TIME,
        drop_time: float = SITE_TIME,
    ) -> TaskStatus:
        """Send a goal, with the fields of `TaskGoal`. If the answer is `refused`, see `reason`."""
        after = (after,) if isinstance(after, str) else tuple(after)
        texts = str(id), str(origin), str(destination), str(crane), type
        return next(self.submit_all([TaskGoal(*texts, release, after, pick_time, drop_time)]))

    def status(self, id: str) -> TaskStatus:
        """Return a task's status. An unknown id is REJECTED."""
        return self.submit(id, "", "")

    def wait(self, id: str, timeout: float = math.inf) -> TaskStatus:
        """Return a task's status once it is done or cancelled, or raise `TimeoutError`."""
        goal = TaskGoal(str(id), "", "")
        return self._ask({goal.id: goal}, lambda status: status.state.final, timeout)[0]

    def cancel(self, id: str) -> TaskStatus:
        """Cancel a task, and those that come after it. Once its pick has begun, it is `refused`."""
        return self._ask(
            {str(id): None}, lambda status: status.refused or status.state.final, self._patience
        )[0]

    def pause(self) -> None:
        """Brake both cranes, and hold them until `resume`."""
        self._trigger(topics.PAUSE.name)

    def resume(self) -> None:
        """Let the cranes go on. Raise `RuntimeError` with the cause if they cannot yet."""
        self._trigger(topics.RESUME.name)

    def submit_all(self, goals: Sequence[TaskGoal]) -> Iterator[TaskStatus]:
        """Send many goals in order, and yield their answers."""
        for start in range(0, len(goals), _BATCH):
            yield from self._ask({goal.id: goal for goal in goals[start : start + _BATCH]}, bool)

    def site_path(self) -> str:
        """Return the site file that the predictor runs on; empty for the study's site."""
        reply = self._call(GetParameters, "predictor/get_parameters", names=["site"])
        return str(reply.values[0].string_value)

    def _trigger(self, name: str) -> None:
        if not (reply := self._call(Trigger, name)).success:
            raise RuntimeError(reply.message)

    def _ask(
        self,
        requests: dict[str, TaskGoal | None],
        decisive: Callable[[TaskStatus], bool],
        timeout: float = math.inf,
    ) -> list[TaskStatus]:
        """Send goals, or cancels for None, again and again until each has a decisive answer."""
        self._awaited, self._decisive = dict.fromkeys(requests), decisive
        self._heard = time.monotonic()
        deadline = self._heard + timeout
        while not all(self._awaited.values()):
            if time.monotonic() - self._heard > self._patience:
                raise self._no_answer("the predictor")
            if time.monotonic() > deadline:
                raise TimeoutError(f"task {next(iter(requests))} is not over after {timeout:g} s")
            # A goal sent before the predictor is found would be overtaken by the next.
            if not self._goals.get_subscription_count():
                self._executor.spin_once(timeout_sec=0.05)
                continue
            for task_id, goal in requests.items():
                if self._awaited[task_id] is None and goal:
                    self._goals.publish(to_message(goal))
                elif self._awaited[task_id] is None:
                    self._cancels.publish(String(data=task_id))
            resend = min(time.monotonic() + _RESEND, deadline)
            while not all(self._awaited.values()) and time.monotonic() <= resend:
                self._executor.spin_once(timeout_sec=0.05)
        return [status for status in self._awaited.values() if status]

    def _on_status(self, message: Any) -> None:
        self._heard = time.monotonic()
        status = from_message(TaskStatus, message)
        if self._awaited.get(status.id, status) is None and self._decisive(status):
            self._awaited[status.id] = status

    def _call(self, service: Any, name: str, **fields: object) -> Any:
        client = self._node.create_client(service, name)
        deadline = time.monotonic() + self._patience
        try:
            while time.monotonic() < deadline:
                if client.wait_for_service(timeout_sec=_RESEND):
                    reply = client.call_async(service.Request(**fields))
                    self._executor.spin_until_future_complete(reply, timeout_sec=_RESEND)
                    if reply.done():
                        return reply.result()
        finally:
            self._node.destroy_client(client)
        raise self._no_answer(name)

    def _no_answer(self, who: str) -> TimeoutError:
        return TimeoutError(
            f"no answer from {who} in ROS domain {self._context.get_domain_id()}, namespace "
            f"{self._node.get_namespace()}, within {self._patience:g} s; is the block running?"
        )
