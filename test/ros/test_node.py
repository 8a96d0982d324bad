"""How a node's process ends, and what it does with its parameters."""

import signal
import subprocess
import sys

import pytest
from support.graph import PATIENCE, own_domain

SCRIPT = """
from threading import Thread
from rclpy.parameter import Parameter
from crane_twin import InputError
from crane_twin.ros.node import TwinNode, run

class Node(TwinNode):
    def __init__(self):
        super().__init__("trial")
        self.timer = self.wall_timer(0.01, self.begin)

    def begin(self):
        self.timer.cancel()
        {body}

def fail(kind):
    raise kind("the cause")

run(Node)
"""


def ended(body):
    line = [sys.executable, "-c", SCRIPT.format(body=body)]
    with own_domain():
        return subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE)


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ("fail(KeyError)", 1, "KeyError: 'the cause'"),
        ("Thread(target=self.soon, args=[lambda: fail(KeyError)]).start()", 1, "KeyError: 'the c"),
        ("self.soon(lambda: fail(InputError))", 2, "the cause"),
    ],
    ids=["in a callback", "in deferred work", "bad input"],
)
def test_exception_ends_a_node_with_its_message_and_a_status(body, status, words):
    done = ended(body)
    assert (done.returncode, words in done.stderr) == (status, True), done.stderr
    assert ("Traceback" in done.stderr) == (status == 1)


def test_node_that_hangs_shows_where_and_dies():
    done = ended(
        "import crane_twin.ros.node as node, time; node._LONGEST_CALLBACK = 3; "
        "self.wall_timer(2.0, lambda: time.sleep(600))"
    )
    assert (done.returncode, "in <lambda>" in done.stderr) == (-signal.SIGALRM, True), done.stderr


def test_only_a_parameter_that_asks_for_it_can_be_set_and_only_within_its_range():
    done = ended(
        "self.exit_status = 0; self.parameter('rate', 1.0, '', (1.0, 9.0), on_change=print); "
        "print([self.set_parameters([Parameter(name, value=value)])[0].successful for name, value "
        "in [('rate', 5), ('rate', 10), ('rate', 'x'), ('period', 0.1)]])"
    )
    assert done.stdout.splitlines() == ["5.0", "[True, False, False, False]"], done.stderr
