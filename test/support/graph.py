"""A real graph of processes in a DDS domain of its own, and an onlooker that hears all of it."""

import fcntl
import os
import random
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path

import rclpy
from rclpy.qos import QoSProfile

from crane_twin.control.messages import TaskState
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import to_seconds
from crane_twin.ros.node import make_executor

CLI = [sys.executable, "-m", "crane_twin"]
PATIENCE = 120.0  # s; only a failing test waits this long.


@contextmanager
def own_domain():
    """Put this process and its children in a domain that no test or other graph is using."""
    before = dict(os.environ)
    for domain in random.SystemRandom().sample(range(30, 100), 70):
        with Path(tempfile.gettempdir(), f"crane_twin-test-{domain}.lock").open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            if _inhabited(domain):
                continue
            os.environ.update(
                ROS_DOMAIN_ID=str(domain),
                ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST",
                ROS_PYTHON_CHECK_FIELDS="1",
            )
            try:
                yield domain
            finally:
                os.environ.clear()
                os.environ.update(before)
            return
    raise RuntimeError("no ROS domain is free")


def _inhabited(domain):
    """Tell whether any of a domain's first ten participants holds its RTPS discovery port."""
    for participant in range(10):
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            try:
                probe.bind(("127.0.0.1", 7410 + 250 * domain + 2 * participant))
            except OSError:
                return True
    return False


class Run:
    """A command that starts nodes, such as `Run(*CLI, "sim")`. Leaving the block ends it."""

    def __init__(self, *line):
        self._output = tempfile.TemporaryFile("a+")  # noqa: SIM115
        self.process = subprocess.Popen(
            list(map(str, line)), stdout=self._output, stderr=self._output, start_new_session=True
        )

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        if self.running:
            self.interrupt()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(20)
            self.process.kill()
        if kind:
            print(self.output)
        self._output.close()

    @property
    def running(self):
        return self.process.poll() is None

    @property
    def output(self):
        return os.pread(self._output.fileno(), 2**24, 0).decode()

    def interrupt(self):
        """Press Ctrl-C."""
        os.killpg(self.process.pid, signal.SIGINT)

    def nodes(self):
        """Return the process id of each living node that this command started, by node name."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if os.getsid(int(folder.name)) == self.process.pid:
                    for word in (folder / "cmdline").read_text().split("\0"):
                        if word.startswith("__node:="):
                            found[word.removeprefix("__node:=")] = int(folder.name)
        return found


class Onlooker:
    """Collects a block's joint states, task statuses, plans and diagnostics."""

    def __init__(self, namespace="", executor=make_executor):
        self._context = rclpy.Context()
        self._context.init(args=[])
        self.node = rclpy.create_node("onlooker", namespace=namespace, context=self._context)
        self._executor = executor(context=self._context)
        self._executor.add_node(self.node)
        self.joints = defaultdict(list)  # (time, position, velocity) by joint
        self.statuses, self.plans, self.diagnostics = [], [], []
        self.listen(topics.JOINT_STATES, self._on_joints, QoSProfile(depth=5000))
        self.listen(topics.TASK_STATUS, self.statuses.append)
        self.listen(topics.PLAN, self.plans.append)
        self.listen(topics.DIAGNOSTICS, lambda array: self.diagnostics.extend(array.status))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()

    def listen(self, topic, callback, qos=None, crane=""):
        name = topic.name.format(crane=crane)
        self.node.create_subscription(topic.type, name, callback, qos or topic.requested)

    def until(self, condition, patience=PATIENCE):
        """Listen until a condition holds, and return its value."""
        deadline = time.monotonic() + patience
        while not (value := condition()):
            assert time.monotonic() < deadline, [status.message for status in self.diagnostics[-8:]]
            self._executor.spin_once(timeout_sec=0.05)
        return value

    def until_diagnosed(self, words):
        """Listen until a diagnostic from now on holds some words."""
        self.diagnostics.clear()
        self.until(lambda: any(words in status.message for status in self.diagnostics))

    def speed(self, joint):
        return abs(self.joints[joint][-1][2]) if self.joints[joint] else 0.0

    def ids(self, state=TaskState.DONE):
        return {status.id for status in self.statuses if status.state == state}

    def least_gap(self, site):
        first, second = (self.joints[crane.joints[0]] for crane in site.cranes)
        other = {stamp: x for stamp, x, _ in second}
        return min(other[stamp] - x for stamp, x, _ in first if stamp in other)

    def excesses(self, site):
        """Name each speed or acceleration beyond its limit, judged from positions and stamps."""
        for crane in site.cranes:
            for joint, axis in zip(crane.joints, crane.axes.values(), strict=True):
                for (t0, x0, v0), (t1, x1, v1) in pairwise(self.joints[joint]):
                    if t1 > t0 and max(abs(v1), abs(x1 - x0) / (t1 - t0)) > axis.speed_empty + 1e-6:
                        yield f"{joint} is too fast at {t1}"
                    if t1 > t0 and abs(v1 - v0) / (t1 - t0) > axis.acceleration + 1e-6:
                        yield f"{joint} accelerates too hard at {t1}"

    def _on_joints(self, message):
        stamp = to_seconds(message.header.stamp)
        for name, x, v in zip(message.name, message.position, message.velocity, strict=True):
            self.joints[name].append((stamp, x, v))
