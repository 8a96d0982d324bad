"""When a simulated clock starts."""

import subprocess
import sys

from support.graph import PATIENCE, own_domain

from crane_twin.simulation.rail import SETTLING_CREEPS

# Plays a predictor that is ready, and catches up with 9 answers at once. Prints the creeps since.
SCRIPT = """
from crane_twin.msg import Orders
from crane_twin.ros import topics
from crane_twin.ros.lockstep import Lockstep
from crane_twin.ros.messages.convert import to_time
from crane_twin.ros.node import TwinNode, run
from crane_twin.simulation.rail import START_UP

class Node(TwinNode):
    def __init__(self):
        super().__init__("trial")
        self.orders, self.creeps = self.publisher(topics.ORDERS), 0
        self.lockstep = Lockstep(self, [], self.step)

    def step(self, time):
        if time > START_UP and self.exit_status is None:
            print(self.creeps - 1)
            self.exit_status = 0
        elif self.orders.get_subscription_count():
            for _ in range(1 if self.creeps else 9):
                self.orders.publish(Orders(stamp=to_time(time), ready=True))
            self.creeps += 1
        return time

run(Node)
"""


def test_burst_of_answers_does_not_start_the_clock_before_onlookers_have_seen_time_0():
    with own_domain():
        done = subprocess.run(
            [sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=PATIENCE
        )
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) >= SETTLING_CREEPS
