"""A client's link to a block: requests that are sent again until they are answered."""

from __future__ import annotations

import itertools
import math
import os
import time
from collections.abc import Callable
from typing import Any
from uuid import uuid4

import rclpy
from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import String

from crane_twin.control.messages import TaskGoal, TaskStatus
from crane_twin.ros import topics
from crane_twin.ros.bringup.checks import check_address
from crane_twin.ros.discovery import client_range
from crane_twin.ros.messages.convert import from_message, to_message

_RESEND = 1.0  # s; requests may be repeated freely, so a lost answer costs only time.
_SPIN = 0.05  # s
_IDLE_SPINS = 5  # One spin that brings no status may have been spent on something else.
_NUMBERS = itertools.count(1)  # One process may have several clients, and names must differ.


class Connection:
    """A node in a ROS context of its own. It works only while one of its calls is waiting."""

    def __init__(self, namespace: str, patience: float) -> None:
        check_address(namespace)
        self.patience = patience
        self._context = rclpy.Context()
        with client_range(namespace):
            self._context.init(args=[])
            self._node = node = rclpy.create_node(
                f"crane_twin_client_{os.getpid()}_{next(_NUMBERS)}",
                namespace=namespace,
                context=self._context,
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
        self._clients: dict[topics.Service, Any] = {}
        self._awaited: dict[str, TaskStatus | None] = {}
        self._requests: dict[str, TaskGoal | None] = {}
        self._decisive: Callable[[TaskStatus], bool] = bool
        self._heard = 0.0

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.try_shutdown()

    def ask(
        self,
        requests: dict[str, TaskGoal | None],
        decisive: Callable[[TaskStatus], bool],
        timeout: float = math.inf,
    ) -> list[TaskStatus]:
        """Send goals, or cancels for None, again and again until each has a decisive answer.

        Only a status that names a request answers it. An enquiry also takes any change of its task.
        """
        self._drop_old_statuses()
        requests = {
            name: goal and goal._replace(request=uuid4().hex) for name, goal in requests.items()
        }
        self._requests = requests
        self._awaited, self._decisive = dict.fromkeys(requests), decisive
        self._heard = time.monotonic()
        deadline = self._heard + timeout
        while not all(self._awaited.values()):
            if time.monotonic() - self._heard > self.patience:
                raise self._no_answer("the predictor")
            if time.monotonic() > deadline:
                raise TimeoutError(f"task {next(iter(requests))} is not over after {timeout:g} s")
            # A goal sent before the predictor is found would be overtaken by the next.
            if not self._goals.get_subscription_count():
                self._executor.spin_once(timeout_sec=_SPIN)
                continue
            for task_id, goal in requests.items():
                if self._awaited[task_id] is None and goal:
                    self._goals.publish(to_message(goal))
                elif self._awaited[task_id] is None:
                    self._cancels.publish(String(data=task_id))
            self.spin(min(_RESEND, deadline - time.monotonic()), self._all_answered)
        return [status for status in self._awaited.values() if status]

    def call(self, service: topics.Service, **fields: object) -> Any:
        """Return a service's response. Of a request that was repeated, it is the first to come."""
        if service not in self._clients:
            self._clients[service] = self._node.create_client(service.type, service.name)
        client, request = self._clients[service], service.type.Request(**fields)
        replies: list[Any] = []
        deadline = time.monotonic() + self.patience
        try:
            while time.monotonic() < deadline:
                self.spin(_RESEND, client.service_is_ready)
                if client.service_is_ready():
                    replies.append(client.call_async(request))
                    self.spin(_RESEND, lambda: any(reply.done() for reply in replies))
                for reply in replies:
                    if reply.done():
                        return reply.result()
        finally:
            for reply in replies:
                client.remove_pending_request(reply)
        raise self._no_answer(service.name)

    def spin(self, seconds: float, done: Callable[[], bool] = bool) -> None:
        """Take in messages for some time, or until `done`."""
        deadline = time.monotonic() + seconds
        while not done() and time.monotonic() <= deadline:
            self._executor.spin_once(timeout_sec=_SPIN)

    def _drop_old_statuses(self) -> None:
        """Those that came between two calls must not pass for the answers to the second."""
        self._awaited, idle = {}, 0
        for _ in range(topics.QUEUED.depth + _IDLE_SPINS):
            heard = self._heard
            self._executor.spin_once(timeout_sec=0.0)
            idle = idle + 1 if self._heard == heard else 0
            if idle == _IDLE_SPINS:
                return

    def _all_answered(self) -> bool:
        return all(self._awaited.values())

    def _on_status(self, message: Any) -> None:
        self._heard = time.monotonic()
        if message.id in self._awaited and self._awaited[message.id] is None:
            status = from_message(TaskStatus, message)
            if _answers(status, self._requests[status.id]) and self._decisive(status):
                self._awaited[status.id] = status

    def _no_answer(self, who: str) -> TimeoutError:
        if ("monitor", self._node.get_namespace()) in self._node.get_node_names_and_namespaces():
            return TimeoutError("this block runs in monitor mode, in which it takes no commands")
        return TimeoutError(
            f"no answer from {who} in ROS domain {self._context.get_domain_id()}, namespace "
            f"{self._node.get_namespace()}, within {self.patience:g} s; is the block running? "
            "On its own machine, only the user who runs it can reach it"
        )


def _answers(status: TaskStatus, goal: TaskGoal | None) -> bool:
    if goal is None:
        return status.request == "cancel"
    is_enquiry = not (goal.origin or goal.destination)
    return status.request == goal.request or (is_enquiry and not status.request)
