"""The `move_load` action, as rclpy's own action client sees it on the real graph."""

import os
import signal

import pytest
from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from support.graph import CLI, PATIENCE, Onlooker, Run, own_domain
from support.small_block import THRIFTY, small_block

from crane_twin import Client, TaskState
from crane_twin.action import MoveLoad
from crane_twin.msg import TaskGoal


class Block:
    def __init__(self, seen, run, client):
        self.seen, self.run, self.client = seen, run, client
        self.action = ActionClient(seen.node, MoveLoad, "move_load")
        self.feedback = []

    def send(self, name, origin="Entrance", destination="3", **fields):
        """Send a goal until a server takes it, as DDS may lose one while it connects."""
        task = TaskGoal(id=name, origin=origin, destination=destination, **fields)
        self.seen.until(self.action.server_is_ready)
        sent = []

        def again():
            sent.append(self.action.send_goal_async(MoveLoad.Goal(task=task), self._note))

        again()
        timer = self.seen.node.create_timer(5.0, again)
        taken = self.seen.until(lambda: [future for future in sent if future.done()])
        self.seen.node.destroy_timer(timer)
        return taken[0].result()

    def wait(self, future):
        self.seen.until(future.done)
        return future.result()

    def end_of(self, goal):
        outcome = self.wait(goal.get_result_async())
        return outcome.status, outcome.result.status

    def states(self, name):
        return [status.state for status in self.feedback if status.id == name]

    def _note(self, message):
        self.feedback.append(message.feedback.status)


@pytest.fixture(scope="module")
def block(tmp_path_factory):
    site, _ = small_block(tmp_path_factory.mktemp("block"))
    with (
        own_domain(),
        Onlooker(executor=SingleThreadedExecutor) as seen,
        Run(*CLI, "sim", "--site", site, "--speed", 12, "--settings", THRIFTY) as run,
        Client(patience=PATIENCE) as client,
    ):
        seen.until(lambda: seen.plans)
        yield Block(seen, run, client)
        assert "Traceback" not in run.output


def test_goal_gives_feedback_cannot_be_cancelled_under_load_and_succeeds(block):
    goal = block.send("moved", destination="7")
    block.seen.until(lambda: TaskState.CARRYING in block.states("moved"))
    assert block.wait(goal.cancel_goal_async()).goals_canceling == []
    verdict, status = block.end_of(goal)
    assert (verdict, status.state) == (GoalStatus.STATUS_SUCCEEDED, TaskState.DONE)
    assert {TaskState.ACCEPTED, TaskState.PICKING, TaskState.CARRYING} <= set(block.states("moved"))
    assert block.end_of(block.send("moved", destination="7"))[0] == GoalStatus.STATUS_SUCCEEDED
    verdict, status = block.end_of(block.send("moved", destination="8"))
    assert (verdict, status.refused) == (GoalStatus.STATUS_ABORTED, True)


def test_cancelling_the_goal_cancels_the_task(block):
    goal = block.send("dropped", release=1e5)
    assert len(block.wait(goal.cancel_goal_async()).goals_canceling) == 1
    assert block.end_of(goal)[0] == GoalStatus.STATUS_CANCELED
    assert block.client.status("dropped").state is TaskState.CANCELLED


def test_goal_is_aborted_with_the_cause_if_it_is_bad_or_someone_else_cancels_it(block):
    verdict, status = block.end_of(block.send("bad", destination="999"))
    assert (verdict, status.state) == (GoalStatus.STATUS_ABORTED, TaskState.REJECTED)
    assert "slots run from 1 to 18" in status.reason
    goal = block.send("taken away", release=1e5)
    block.seen.until(lambda: block.states("taken away"))
    block.client.cancel("taken away")
    verdict, status = block.end_of(goal)
    assert (verdict, status.state) == (GoalStatus.STATUS_ABORTED, TaskState.CANCELLED)


def test_task_outlives_the_server_and_its_id_picks_it_up(block):
    block.client.pause()
    block.send("kept", "Exit", "17")
    block.seen.until(lambda: block.states("kept"))
    os.kill(block.run.nodes()["action_server"], signal.SIGKILL)
    block.seen.until(lambda: "action_server ended" in block.run.output)
    goal = block.send("kept", "", "")
    block.client.resume()
    verdict, status = block.end_of(goal)
    assert (verdict, status.destination) == (GoalStatus.STATUS_SUCCEEDED, "17")
