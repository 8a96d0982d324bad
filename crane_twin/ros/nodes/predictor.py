"""The predictor: goals in; statuses, the plan and orders out."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from crane_twin.control.dispatch.dispatcher import Dispatcher
from crane_twin.control.dispatch.forecast import Forecast
from crane_twin.control.dispatch.goals import goals_from
from crane_twin.control.dispatch.journal import Journal
from crane_twin.control.messages import TaskGoal
from crane_twin.files.tasks import load_tasks
from crane_twin.planning.predict import POLICIES
from crane_twin.ros import topics
from crane_twin.ros.bringup.processes import DISPATCHES
from crane_twin.ros.control_period import ControlPeriod
from crane_twin.ros.messages.convert import from_message, plan_message, to_message
from crane_twin.ros.node import ERROR, OK, TwinNode, run


class PredictorNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("predictor")
        policy = self.choice("policy", POLICIES, "Right of way")
        self.choice("dispatch", DISPATCHES, "How tasks are served")
        journal = self.parameter("journal", "", "The journal file; empty keeps tasks in memory")
        self._journal = Journal(Path(journal) if journal else None)
        self._dispatcher = Dispatcher(self.site, self.settings, policy, self._journal)
        self._intake = self._dispatcher.intake
        tasks = self.parameter("tasks", "", "A task file to start with")
        self._initial = goals_from(load_tasks(tasks, self.site)) if tasks else []
        self._warn_if_stricter()

        # Planning takes longer than a control period, so it runs beside the callbacks.
        self._planner = ThreadPoolExecutor(max_workers=1)
        self._planning: Future[Forecast] | None = None
        self._statuses = self.publisher(topics.TASK_STATUS)
        self._plans = self.publisher(topics.PLAN)
        self._orders = self.publisher(topics.ORDERS)
        self._stepped = 0.0
        self._requests: deque[Callable[[float], None]] = deque()
        self.subscribe(topics.TASK_GOALS, self._on_goal)
        self.subscribe(topics.TASK_CANCELS, self._on_cancel)
        ControlPeriod(self, self._dispatcher.observe, self._step)
        self.wall_timer(1.0, self._keep_the_clock_waiting)

    def close(self) -> None:
        self._planner.shutdown()
        self._journal.close()

    def _warn_if_stricter(self) -> None:
        given, live = self.site_as_given.separation, self.site.separation
        if given != live:
            self.get_logger().warning(
                f"planning with braking on and a time margin of {live.time_margin:g} s, "
                "which is more than the site asks for"
            )

    def _on_goal(self, message: Any) -> None:
        self._enqueue(partial(self._intake.submit, goal=from_message(TaskGoal, message)))

    def _on_cancel(self, message: Any) -> None:
        self._enqueue(partial(self._intake.cancel, task_id=message.data))

    def _enqueue(self, request: Callable[[float], None]) -> None:
        """Queue a request. Past the topic's own depth it is dropped unanswered, as DDS would."""
        if not self._requests:
            self.soon(self._serve)
        if len(self._requests) < topics.QUEUED.depth:
            self._requests.append(request)

    def _serve(self) -> None:
        """Answer one request. Each waits for the disk, so a flood must not hold up the orders."""
        self._take_initial_tasks()
        self._requests.popleft()(self.now())
        self._publish_news()
        if self._requests:
            self.soon(self._serve)

    def _take_initial_tasks(self) -> None:
        """Accept the task file, once the node has learnt the time from which releases count."""
        goals, self._initial = self._initial, []
        for goal in goals:
            self._intake.submit(self.now(), goal, past_limit=True)

    def _step(self, now: float) -> None:
        self._take_initial_tasks()
        self._stepped = now
        self._dispatcher.step(now)
        if work := self._dispatcher.replan(now):
            self._planning = self._planner.submit(work)
            self._planning.add_done_callback(lambda _: self.soon(self._on_planned))
        self._publish_orders()
        self._publish_news()
        if trouble := next(filter(None, self._dispatcher.trouble), ""):
            self.report(ERROR, trouble)
        else:
            self.report(OK, f"{len(self._dispatcher.queue.jobs)} unfinished tasks")

    def _on_planned(self) -> None:
        if self._planning is None:
            return
        forecast, self._planning = self._planning.result(), None
        self._dispatcher.adopt(self._stepped, forecast)
        self._plans.publish(plan_message(forecast.plan, forecast.origin, forecast.cause))
        self._publish_news()
        self._publish_orders()
        self.details["last plan"] = f"at {forecast.origin:.1f} s, as {forecast.cause}"
        if forecast.drifted:
            self.get_logger().info(f"replanned: {forecast.cause}", throttle_duration_sec=5.0)

    def _keep_the_clock_waiting(self) -> None:
        if self._planning:
            self._publish_orders()

    def _publish_orders(self) -> None:
        self._orders.publish(to_message(self._dispatcher.orders(self._stepped)))

    def _publish_news(self) -> None:
        for status in self._intake.news():
            self._statuses.publish(to_message(status))


def main() -> None:
    run(PredictorNode)


if __name__ == "__main__":
    main()
