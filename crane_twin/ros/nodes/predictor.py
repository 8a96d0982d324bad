"""The predictor: goals in; statuses, the inventory, the plan and orders out."""

from __future__ import annotations

import json
import sys
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from crane_twin import msg
from crane_twin.control.dispatch.dispatcher import Dispatcher
from crane_twin.control.dispatch.ledger.journal import Journal
from crane_twin.control.dispatch.planner.forecast import Forecast
from crane_twin.control.dispatch.planner.rules import DISPATCHES
from crane_twin.control.dispatch.requests.desk import Request
from crane_twin.control.goals import given
from crane_twin.control.messages import CraneStatus, TaskGoal, TaskState, TaskStatus
from crane_twin.model.clock import Clock
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.names import printable
from crane_twin.model.task import Amendment
from crane_twin.own_rule import kept_apart
from crane_twin.planning.predict import POLICIES
from crane_twin.ros import topics
from crane_twin.ros.clock_steps import ClockSteps
from crane_twin.ros.control_period import ControlPeriod
from crane_twin.ros.leader_services import LeaderServices
from crane_twin.ros.messages.convert import (
    from_message,
    inventory_message,
    plan_message,
    to_message,
)
from crane_twin.ros.node import ERROR, OK, WARN, Responder, TwinNode, run
from crane_twin.ros.script import script_of
from crane_twin.simulation.player import Player

# Seconds for which the planner may keep the interpreter from a callback, each time that one has
# waited for the disk or for DDS. Python's own 5 ms would add up to a late answer.
_SWITCH_INTERVAL = 0.0005

_ENTRIES_AT_ONCE = 300


class PredictorNode(TwinNode):
    """It answers and publishes nothing until it knows that no other predictor is in charge."""

    def __init__(self) -> None:
        super().__init__("predictor")
        policy = self.choice("policy", POLICIES, "Right of way")
        dispatch = self.parameter("dispatch", DISPATCHES[0], "in_order, reorder or module:function")
        journal = self.parameter("journal", "", "The journal file; empty keeps tasks in memory")
        script, origin = script_of(self, dispatch)
        self._player = Player(script, origin)
        self._journal = Journal(Path(journal) if journal else None)
        self._resources = ExitStack()
        self._dispatcher = Dispatcher(
            self.site,
            self.settings,
            policy,
            self._journal,
            dispatch=self._resources.enter_context(kept_apart(dispatch, self.settings)),
            inventory=script.inventory,
        )
        self._desk = self._dispatcher.desk
        self._note_stricter_rule()

        # Planning takes longer than a control period, so it runs beside the callbacks.
        self._planner = ThreadPoolExecutor(max_workers=1)
        self._planning: Future[Forecast] | None = None
        self._statuses = self.publisher(topics.TASK_STATUS)
        self._moves = self.publisher(topics.MOVE_STATUS)
        self._history = self.publisher(topics.HISTORY)
        self._inventories = self.publisher(topics.INVENTORY)
        self._plans = self.publisher(topics.PLAN)
        self._orders = self.publisher(topics.ORDERS)
        self._published: Inventory | None = None
        self._clock_steps = ClockSteps()
        self._stepped, self._heard = 0.0, False
        self._requests: deque[TaskGoal | str] = deque()  # Goals, and the ids of tasks to cancel.
        self._serving = False
        services = PredictorServices(
            self, self._dispatcher, self._publish_outbox, script.clock, origin
        )
        self._leader_services = LeaderServices(self, services.responders, lambda: self._desk.closed)
        self.subscribe(topics.TASK_GOALS, lambda goal: self._take(from_message(TaskGoal, goal)))
        self.subscribe(topics.TASK_CANCELS, lambda cancel: self._take(cancel.data))
        ControlPeriod(self, self._observe, self._step)
        self.wall_timer(1.0, self._keep_the_clock_waiting)

    def close(self) -> None:
        self._resources.close()  # First, or a rule that hangs would keep the planner.
        self._planner.shutdown()
        self._journal.close()

    def _note_stricter_rule(self) -> None:
        """Say why a live run is slower than `predict`. It is no fault, so it is no warning."""
        if self.site_as_given.separation != (live := self.site.separation):
            rule = f"with braking on and a time margin of {live.time_margin:g} s"
            self.details["separation"] = f"{rule}, which is more than the site asks for"

    def _observe(self, now: float, crane: int, status: CraneStatus) -> None:
        self._heard = True
        self._dispatcher.observe(now, crane, status)

    def _take(self, request: TaskGoal | str) -> None:
        """Queue a request. Past the topic's own depth it is dropped unanswered, as DDS would."""
        if len(self._requests) < topics.QUEUED.depth and not self._desk.closed:
            self._requests.append(request)
        self._serve_soon()

    def _serve_soon(self) -> None:
        if self._requests and self._leader_services.offered and not self._serving:
            self._serving = True
            self.soon(self._serve)

    def _serve(self) -> None:
        """Answer one request. Each waits for the disk, so a flood must not hold up the orders."""
        self._serving, request = False, self._requests.popleft()
        now = self._follow_the_clock(self.now())
        self._player.play(now, self._desk)
        self._publish_outbox()
        if isinstance(request, str):
            self._desk.cancel(now, request)
        else:
            self._desk.submit(now, request)
        is_enquiry = isinstance(request, TaskGoal) and not (request.origin or request.destination)
        self._publish_outbox(log_refusals=not is_enquiry)
        self._serve_soon()

    def _follow_the_clock(self, now: float) -> float:
        """Tell of any step of the system clock. Return the time, as it is after that step."""
        if self.simulated or not (step := self._clock_steps.take()):
            return now
        self.get_logger().warning(f"the system clock has stepped by {step:+.1f} s")
        self._dispatcher.clock_stepped(self.now(), step)
        self._player.clock_stepped(step)
        return self.now()

    def _step(self, now: float) -> None:
        dispatcher = self._dispatcher
        self._stepped = now = self._follow_the_clock(now)
        # Until then, a simulated clock may not be known.
        if self._heard or self._leader_services.offered:
            self._player.play(now, self._desk)
        dispatcher.step(now)
        if dispatcher.refusal:
            self.failure = InputError(dispatcher.refusal)
            return
        self._leader_services.review(self._heard)
        if work := dispatcher.replan(now):
            self._planning = self._planner.submit(work)
            self._planning.add_done_callback(lambda _: self.soon(self._on_planned))
        self._publish_orders()
        self._publish_outbox()
        self._serve_soon()
        alarms, unfinished = dispatcher.alarms, len(dispatcher.ledger.tasks)
        self.details |= {"unfinished tasks": str(unfinished), "alarms": str(len(alarms))}
        if self._desk.closed:
            self.report(WARN, "standing by: another predictor is in charge")
        elif alarms:
            self.report(ERROR, "; ".join(f"{crane} {alarm}".lstrip() for crane, alarm in alarms))
        else:
            self.report(OK, f"{unfinished} unfinished tasks")

    def _on_planned(self) -> None:
        if self._planning is None:
            return
        forecast, self._planning = self._planning.result(), None
        self._dispatcher.adopt(self._stepped, forecast)
        self._plans.publish(plan_message(forecast.plan, forecast.origin, forecast.cause))
        self._publish_outbox()
        self._publish_orders()
        self.details["last plan"] = f"at {forecast.origin:.1f} s, as {forecast.cause}"
        self.details["predicted finish"] = f"{forecast.origin + forecast.plan.makespan:.1f}"
        if forecast.drifted:
            self.get_logger().info(f"replanned: {forecast.cause}", throttle_duration_sec=5.0)

    def _keep_the_clock_waiting(self) -> None:
        if self._planning:
            self._publish_orders()

    def _publish_orders(self) -> None:
        self._orders.publish(to_message(self._dispatcher.orders(self._stepped)))

    def _publish_outbox(self, log_refusals: bool = True) -> None:
        """A task's status goes last, so that whoever waits for it has heard of the rest."""
        if not self._leader_services.offered:
            return
        outbox, journal = self._dispatcher.take_outbox(), self._journal
        for remark in outbox.remarks:
            self.get_logger().warning(printable(remark))
        inventory = self._dispatcher.inventory
        if inventory is not None and inventory is not self._published:
            self._published = inventory
            self._inventories.publish(inventory_message(inventory, self._stepped))
        if outbox.history:
            after = journal.last_entry - len(outbox.history)
            self._history.publish(
                msg.History(journal=journal.identity, after=after, entries=outbox.history)
            )
        for move in outbox.moves:
            self._moves.publish(to_message(move))
        for status in outbox.tasks:
            self._statuses.publish(to_message(status))
            if status.refused and log_refusals:
                self._log_refusal(status)

    def _log_refusal(self, status: TaskStatus) -> None:
        verdict = "is rejected" if status.state is TaskState.REJECTED else "stays as it is"
        self.get_logger().warning(printable(f"task {status.id[:80]} {verdict}: {status.reason}"))


class PredictorServices:
    """`changed` is called after a request that may have left something to publish.

    `clock` is the clock time that the run was given for `origin`, if any.
    """

    def __init__(
        self,
        node: TwinNode,
        dispatcher: Dispatcher,
        changed: Callable[[], None],
        clock: Clock | None,
        origin: float,
    ) -> None:
        self._node, self._dispatcher, self._changed = node, dispatcher, changed
        self._start = clock and {"time": origin, "at": clock.zero.isoformat(), "dated": clock.dated}
        self.responders: dict[topics.Service, Responder] = {
            topics.RESOLVE: self._resolve,
            topics.AMEND: self._amend,
            topics.CORRECT_INVENTORY: self._correct_inventory,
            topics.NOTE_REQUEST: self._note_request,
            topics.OVERVIEW: self._overview,
            topics.GET_INVENTORY: self._get_inventory,
            topics.GET_HISTORY: self._get_history,
        }

    def _resolve(self, asked: Any) -> dict[str, Any]:
        return self._ask(Request("resolve", asked.id, asked.outcome))

    def _amend(self, asked: Any) -> dict[str, Any]:
        amendment = Amendment(
            destination=asked.destination or None,
            release=given(asked.release),
            due=given(asked.due),
            priority=given(asked.priority),
            crane=asked.crane or None,
        )
        return self._ask(Request("amend", asked.id, amendment=amendment.later_by(self._node.now())))

    def _correct_inventory(self, asked: Any) -> dict[str, Any]:
        request = Request("remove", asked.load)
        if asked.place:
            request = Request("put", asked.load, asked.place, given(asked.weight), asked.load_type)
        return {"answer": self._ask(request)["answer"]}

    def _note_request(self, asked: Any) -> dict[str, Any]:
        note = {name: getattr(asked, name) for name in ("words", "source", "answer", "token")}
        answer = self._dispatcher.desk.note(self._node.now(), note)
        self._changed()
        return {"answer": to_message(answer)}

    def _ask(self, request: Request) -> dict[str, Any]:
        answer, status = self._dispatcher.desk.ask(self._node.now(), request)
        self._changed()
        words = f"{request.verb} {request.subject} {request.to}".rstrip()
        return {**self._node.answered(words, answer), "status": to_message(status)}

    def _overview(self, _: Any) -> dict[str, Any]:
        overview = self._dispatcher.overview(self._node.now())
        overview.update(simulated=self._node.simulated, start=self._start)
        return {"success": True, "message": json.dumps(overview, ensure_ascii=False)}

    def _get_inventory(self, _: Any) -> dict[str, Any]:
        inventory = self._dispatcher.inventory
        if inventory is None:
            return {"kept": False}
        return {"kept": True, "inventory": inventory_message(inventory, self._node.now())}

    def _get_history(self, asked: Any) -> dict[str, Any]:
        journal = self._dispatcher.ledger.journal
        entries = journal.history(min(asked.after, journal.last_entry), _ENTRIES_AT_ONCE)
        return {
            "history": msg.History(journal=journal.identity, after=asked.after, entries=entries)
        }


def main() -> None:
    sys.setswitchinterval(_SWITCH_INTERVAL)
    run(PredictorNode)


if __name__ == "__main__":
    main()
