"""Start a table of processes and keep them running, where there is no `ros2 launch`."""

from __future__ import annotations

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence

from crane_twin.ros.bringup.checks import prepare_planner
from crane_twin.ros.bringup.placement import alone, on_this_host
from crane_twin.ros.bringup.processes import BlockConfig, Process
from crane_twin.ros.bringup.restarts import Restarts

_POLL = 0.05  # s
_GRACE = 5.0  # s for a node to end before it is killed
_REPORT_GRACE = 60.0
_PR_SET_PDEATHSIG = 1


def run_graph(
    block: BlockConfig,
    processes: Sequence[Process],
    environment: Mapping[str, str],
) -> int:
    """Run until a node ends the run, or until Ctrl-C or SIGTERM. Return the exit status."""
    processes = on_this_host(block, processes)
    prepare_planner(block)
    signalled: list[int] = []
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, lambda number, _: signalled.append(number))
    children: list[_Child] = []
    restarts = Restarts(processes)
    with alone(block, processes, block.namespace):
        if block.greeting:
            print(block.greeting, flush=True)
        try:
            for process in processes:
                children.append(_Child(command(block, process), process, environment))
            while not signalled:
                if (status := _tend(children, restarts)) is not None:
                    return status
                time.sleep(_POLL)
        finally:
            _stop(children)
    return int(bool(block.tasks))


def command(block: BlockConfig, process: Process) -> list[str]:
    """Return a node's command line."""
    remappings = [("__node", process.name), *block.remappings]
    if namespace := block.namespace.strip("/"):
        remappings.append(("__ns", f"/{namespace}"))
    line = [sys.executable, "-m", f"crane_twin.ros.nodes.{process.executable}", "--ros-args"]
    for source, target in remappings:
        line += ["-r", f"{source}:={target}"]
    for name, value in process.parameters.items():
        # ROS reads each value as YAML, and JSON's quoting keeps text from becoming a number.
        line += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return [*line, "--log-level", "info"]


class _Child:
    def __init__(self, line: list[str], process: Process, environment: Mapping[str, str]) -> None:
        self._line, self.process = line, process
        self._environment = {
            "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{name}] {message}",
            "OPENBLAS_NUM_THREADS": "1",
            **os.environ,
            **environment,
        }
        self.restart_at: float | None = None
        self.start()

    def start(self) -> None:
        # In a group of its own a node does not get the terminal's Ctrl-C, which would show a
        # traceback if it were still importing.
        prctl = getattr(ctypes.CDLL(None), "prctl", None)

        def detach() -> None:
            os.setpgid(0, 0)
            signal.signal(signal.SIGTTOU, signal.SIG_IGN)
            if prctl:
                prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

        self.restart_at = None
        self.popen = subprocess.Popen(
            self._line, env=self._environment, stdin=subprocess.DEVNULL, preexec_fn=detach
        )


def _tend(children: Sequence[_Child], restarts: Restarts) -> int | None:
    """Restart the nodes that have ended. Return an exit status if the run must end instead."""
    now = time.monotonic()
    for child in children:
        if child.restart_at is not None:
            if now >= child.restart_at:
                child.start()
        elif (status := child.popen.poll()) is not None:
            sequel = restarts.after(child.process, status, now)
            if sequel.remark:
                print(sequel.remark, file=sys.stderr)
            if sequel.run_status is not None:
                return sequel.run_status
            for other in children:
                if other.process.name in sequel.kill:
                    other.popen.kill()
            child.restart_at = now + sequel.delay
    return None


def _stop(children: Sequence[_Child]) -> None:
    for child in children:
        child.popen.terminate()
        child.popen.send_signal(signal.SIGCONT)
    for child in children:
        try:
            child.popen.wait(_REPORT_GRACE if child.process.ends_run else _GRACE)
        except subprocess.TimeoutExpired:
            child.popen.kill()
            child.popen.wait()
