"""A second node of a kind, or one with another site, joins the real graph."""

import os
import signal
from dataclasses import replace

import pytest
from support.graph import CLI, PATIENCE, Onlooker, Run, own_domain
from support.small_block import SITE, THRIFTY, small_block

from crane_twin import Client, TaskState
from crane_twin.ros import topics
from crane_twin.ros.bringup.checks import checked_block
from crane_twin.ros.bringup.processes import simulation
from crane_twin.ros.bringup.runner import command


class Block:
    def __init__(self, folder, seen, run, client):
        self.folder, self.seen, self.run, self.client = folder, seen, run, client

    def second(self, name):
        """Start a node as the block did, but under another name and with files of its own."""
        block = checked_block(
            site=self.folder / "site.yaml", journal=self.folder / name / "own", settings=THRIFTY
        )
        (process,) = (process for process in simulation(block, 1.0) if process.name == name)
        return Run(*command(block, replace(process, name="second")))

    def until_second_says(self, words):
        self.seen.until(
            lambda: any(s.name == "/second" and words in s.message for s in self.seen.diagnostics)
        )

    def carries_out(self, name):
        self.client.submit(name, "Entrance", 3)
        return self.client.wait(name, PATIENCE).state is TaskState.DONE


@pytest.fixture
def block(tmp_path):
    site, _ = small_block(tmp_path)
    with (
        own_domain(),
        Onlooker() as seen,
        Run(*CLI, "sim", "--site", site, "--speed", 15, "--settings", THRIFTY) as run,
        Client(patience=PATIENCE) as client,
    ):
        seen.until_diagnosed("both cranes are supervised")
        yield Block(tmp_path, seen, run, client)
        assert "Traceback" not in run.output


def test_second_supervisor_offers_nothing_until_it_takes_over_and_then_keeps_the_hold(block):
    seen = block.seen

    def offers_pause(node):
        return "/pause" in dict(seen.node.get_service_names_and_types_by_node(node, "/"))

    block.client.pause()
    block.client.submit("a", "Entrance", 9)
    with block.second("supervisor"):
        block.until_second_says("standing by")
        seen.until(lambda: "second" in seen.node.get_node_names() and offers_pause("supervisor"))
        assert not offers_pause("second")
        first = block.run.nodes()["supervisor"]
        os.kill(first, signal.SIGSTOP)
        block.until_second_says("paused by request")
        since = seen.joints["west_gantry"][-1][0]
        seen.until(lambda: seen.joints["west_gantry"][-1][0] > since + 10)
        assert block.client.status("a").state is TaskState.ACCEPTED
        assert not any(speed for _, _, speed in seen.joints["west_hoist"])

        seen.until(lambda: offers_pause("second"))
        os.kill(first, signal.SIGCONT)  # Either may end up in charge.
        seen.until_diagnosed("standing by")
        seen.until(lambda: offers_pause("second") != offers_pause("supervisor"))
        block.client.resume()
        assert block.client.wait("a", PATIENCE).state is TaskState.DONE


def test_second_predictor_is_refused_by_name_and_the_first_goes_on(block):
    with block.second("predictor") as second:
        assert second.process.wait(PATIENCE) == 2
        assert "another predictor" in second.output
        assert "Traceback" not in second.output
    assert block.carries_out("a")


def test_second_controller_stands_by_in_silence_and_says_so(block):
    sessions, epochs = set(), set()
    block.seen.listen(topics.STATUS, lambda status: sessions.add(status.session), crane="west")
    block.seen.listen(topics.DRIVE_COMMAND, lambda sent: epochs.add(sent.epoch), crane="west")
    with block.second("west_controller"):
        block.until_second_says("commanded by another controller, so this one stands by")
        assert block.carries_out("a")
        block.seen.until(lambda: "a" in block.seen.ids())
    assert len(sessions) == len(epochs) == 1


def test_node_that_restarts_on_an_edited_site_is_named_and_both_cranes_stand(block):
    def restart_with(text):
        (block.folder / "site.yaml").write_text(text)
        os.kill(block.run.nodes()["east_controller"], signal.SIGKILL)

    restart_with(SITE.replace("distance: 6.0", "distance: 7.0"))
    block.seen.until_diagnosed("east's controller and the supervisor differ in the separation")
    block.seen.until(lambda: "differ in the separation" in block.run.output)
    restart_with(SITE)
    assert block.carries_out("a")
