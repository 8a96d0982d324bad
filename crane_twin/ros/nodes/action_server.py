"""The `move_load` action, on top of the topics for goals, cancels and statuses.

It stores nothing. A task lives in the predictor's journal, so it outlives this node.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import SingleThreadedExecutor
from rclpy.task import Future
from std_msgs.msg import String

from crane_twin import action, msg
from crane_twin.control.messages import TaskState
from crane_twin.ros import topics
from crane_twin.ros.node import OK, TwinNode, run

_RESEND = 1.0  # s until a goal or a cancel that has no answer is sent again
_SILENCE = 5.0  # s until a task is asked after, since a dying predictor can lose a last status
_ASKED_AT_ONCE = 50


@dataclass(eq=False)
class _Goal:
    """An action's goal, and what has been heard of its task."""

    handle: ServerGoalHandle
    status: Any = None
    heard: float = 0.0  # on the steady clock
    over: Future = field(default_factory=Future)
    cancel: Future | None = None  # While a cancel waits for its answer.

    @property
    def task(self) -> Any:
        return self.handle.request.task


class ActionServerNode(TwinNode):
    """A goal succeeds if its task is done, and is cancelled if it cancelled its task.

    Otherwise it is aborted, and the result's status has the cause. That includes a bad goal, as
    an action's own rejection cannot carry one.
    """

    def __init__(self) -> None:
        super().__init__("action_server")
        self._goals: dict[str, list[_Goal]] = {}  # By task id, in the order of their arrival.
        self._submit = self.publisher(topics.TASK_GOALS)
        self._cancel = self.publisher(topics.TASK_CANCELS)
        # Not latched: an old status must not pass for the answer to a new goal.
        self.subscribe(topics.TASK_STATUS, self._on_status, qos=topics.QUEUED)
        self._server = ActionServer(
            self,
            topics.MOVE_LOAD.type,
            topics.MOVE_LOAD.name,
            self._execute,
            handle_accepted_callback=self._on_goal,
            cancel_callback=self._on_cancel,
            callback_group=ReentrantCallbackGroup(),
        )
        self.wall_timer(_RESEND, self._ask_again)

    def _on_goal(self, handle: ServerGoalHandle) -> None:
        goal = _Goal(handle)
        self._goals.setdefault(goal.task.id, []).append(goal)
        goal.task.request = uuid4().hex
        self._submit.publish(goal.task)
        handle.execute()

    async def _execute(self, handle: ServerGoalHandle) -> Any:
        goal = self._goal_of(handle)
        await goal.over
        self._goals[goal.task.id].remove(goal)
        if not self._goals[goal.task.id]:
            del self._goals[goal.task.id]
        if handle.is_cancel_requested:
            handle.canceled()
        elif goal.status.state == TaskState.DONE and not goal.status.refused:
            handle.succeed()
        else:
            handle.abort()
        return action.MoveLoad.Result(status=goal.status)

    async def _on_cancel(self, handle: ServerGoalHandle) -> CancelResponse:
        """Answer as the predictor does, which refuses once the pick has begun."""
        goal = self._goal_of(handle)
        if goal.over.done():
            return CancelResponse.REJECT
        if goal.cancel is None:
            goal.cancel = Future()
            self._ask(goal)
        await goal.cancel
        goal.cancel = None
        if TaskState(goal.status.state).final:
            goal.over.set_result(None)
        cancelled = goal.status.state == TaskState.CANCELLED
        return CancelResponse.ACCEPT if cancelled else CancelResponse.REJECT

    def _goal_of(self, handle: ServerGoalHandle) -> _Goal:
        return next(goal for goal in self._goals[handle.request.task.id] if goal.handle is handle)

    def _on_status(self, status: Any) -> None:
        for goal in self._goals.get(status.id, ()):
            if not goal.over.done():
                self._follow(goal, status)

    def _follow(self, goal: _Goal, status: Any) -> None:
        first, goal.heard = goal.status is None, time.monotonic()
        if first and status.request != goal.task.request:
            return
        if status.refused and not (first or status.request == "cancel"):
            return  # That answers somebody else.
        if first and status.refused:
            goal.status = status
            goal.over.set_result(None)
        elif first or not status.refused or goal.cancel:
            self._note(goal, status)
        if goal.cancel and first and not status.refused:
            self._ask(goal)
        if goal.cancel and (status.refused or TaskState(status.state).final):
            goal.cancel.set_result(None)
        elif TaskState(goal.status.state).final and not goal.over.done():
            goal.over.set_result(None)

    def _note(self, goal: _Goal, status: Any) -> None:
        if goal.status:
            goal.status.stamp, goal.status.request = status.stamp, status.request
            goal.status.repeat = status.repeat
        if status != goal.status:
            goal.handle.publish_feedback(action.MoveLoad.Feedback(status=status))
        goal.status = status

    def _ask_again(self) -> None:
        goals = [goal for same_id in self._goals.values() for goal in same_id]
        self.report(OK, f"{len(goals)} goals")
        for goal in goals:
            if goal.status is None or goal.cancel:
                self._ask(goal)
        silent = (g for g in goals if g.status and time.monotonic() - g.heard > _SILENCE)
        for goal in sorted(silent, key=lambda goal: goal.heard)[:_ASKED_AT_ONCE]:
            self._submit.publish(msg.TaskGoal(id=goal.task.id))

    def _ask(self, goal: _Goal) -> None:
        """Send what has no answer. A cancel waits for its goal's, or it could hit another task."""
        if goal.status is None:
            self._submit.publish(goal.task)
        else:
            self._cancel.publish(String(data=goal.task.id))


def main() -> None:
    run(ActionServerNode, SingleThreadedExecutor)


if __name__ == "__main__":
    main()
